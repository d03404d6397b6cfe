"""Type a problem, and watch methods solve it."""

import streamlit as st

from optiscope.controls import shell
from optiscope.controls.page import Page
from optiscope.controls.problem import problem_controls
from optiscope.scene.examples import EXAMPLES


def body(page: Page) -> None:
    with st.sidebar:
        problem_controls(page, EXAMPLES)
    page.show()


shell.page("playground", body)
