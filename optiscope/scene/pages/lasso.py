"""The Lasso page's settings."""

from dataclasses import replace

from optiscope.scene.data import RADIUS, STANDARDIZE, data_settings
from optiscope.scene.methods import Methods
from optiscope.scene.settings import Integer

ON_THE_BALL = ("frank-wolfe", "projected-gradient")
PENALIZED = ("proximal-gradient", "nesterov", "admm")

SETTINGS = (
    *data_settings("sparse", "two-features", "wide"),
    replace(
        STANDARDIZE,
        help="Shift and scale each column to mean 0 and standard deviation 1, and centre the target, which makes an "
        "intercept needless. Unless you choose, it is done for all but generated data.",
    ),
    RADIUS,
    Integer("steps", "Steps", 300, 1, 5000, log=True),
    Methods("methods", "Methods", "frank-wolfe,projected-gradient", allowed=ON_THE_BALL + PENALIZED),
)

OPENING = {"methods": "frank-wolfe(step=exact),frank-wolfe(step=open-loop),projected-gradient"}
