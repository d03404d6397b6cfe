"""Streamlit controls that pages share."""
