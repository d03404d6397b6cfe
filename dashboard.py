"""Optiscope's entry: `streamlit run dashboard.py`."""

from optiscope.controls import shell

shell.navigation().run()
