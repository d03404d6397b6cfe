"""The Playground's settings."""

from optiscope.scene.examples import EXAMPLES
from optiscope.scene.problem import PROBLEM
from optiscope.scene.settings import Flag, Rectangle

SETTINGS = (
    *PROBLEM,
    Flag("surface", "3-D", False),
    Rectangle("window", "Part of the plane on show", None),
)

OPENING = next(iter(EXAMPLES.values()))
