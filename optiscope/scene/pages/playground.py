"""The Playground's settings."""

from optiscope.scene.examples import EXAMPLES
from optiscope.scene.problem import PROBLEM

SETTINGS = (*PROBLEM,)

OPENING = next(iter(EXAMPLES.values()))
