"""Type a problem, and watch methods solve it."""

import streamlit as st

from optiscope.controls import shell
from optiscope.controls.page import Page
from optiscope.controls.problem import problem_controls
from optiscope.drawing.controls import Drawing
from optiscope.scene.examples import EXAMPLES


def body(page: Page) -> None:
    drawing = Drawing(page)
    with st.sidebar:
        problem_controls(page, EXAMPLES)
    page.show(drawing.on_gesture, drawing.buttons, drawing.toolbar, drawing.decorate)


shell.page("playground", body)
