"""The Optimality page's settings and examples."""

from typing import Any

from optiscope.scene.problem import PROBLEM
from optiscope.scene.settings import Choice, Integer, Numbers

VIEWS = {
    "kkt": "KKT",
    "cases": "Cases",
    "projection": "Projection",
    "taylor": "Taylor",
    "convexity": "Chords",
    "extreme": "Extreme points",
}

SETTINGS = (
    *PROBLEM,
    Choice("show", "Show", "kkt", VIEWS),
    Numbers("probe", "Probe", None, length=2, help="Drag it on the plot, or type x, y. Left blank, it sits at x*."),
    Numbers("multipliers", "Multipliers", None, help="Your own, one a relation, to test at the probe."),
    Numbers("chord", "Chord", None, length=4, help="Its two ends, as x₀, y₀, x₁, y₁. Left blank, one is chosen."),
    Integer("chord_of", "Function to test", None, 0, 50),  # 0 is the objective
)

EXAMPLES: dict[str, dict[str, Any]] = {
    "A corner holds it": {
        "objective": "(x - 3)^2 + (y - 2)^2",
        "constraints": "x^2 + y^2 <= 5; x + 2y <= 4; x, y >= 0",
    },
    "A linear program": {
        "objective": "3x + 2y",
        "maximize": True,
        "constraints": "x + y <= 4; x + 3y <= 9; x <= 3; x, y >= 0",
    },
    "On a circle": {"objective": "x + 2y", "constraints": "x^2 + y^2 = 5"},
    "Nine stationary points": {"objective": "(x^2 - 1)^2 + (y^2 - 1)^2", "show": "taylor", "probe": (1, 0)},
    "A zero multiplier hides a way down": {"objective": "x^2 - y^2", "constraints": "0 <= y <= 1", "probe": (0, 0)},
    "No multipliers at a cusp": {"objective": "-x", "constraints": "y <= (1 - x)^3; x, y >= 0"},
    "Three constraints meet": {"objective": "(x - 2)^2 + (y - 2)^2", "constraints": "x <= 1; y <= 1; x + y <= 2"},
    "On a box": {
        "objective": "(x - 3)^2 + 2(y - x/4)^2",
        "constraints": "0 <= x <= 2; 0 <= y <= 1",
        "show": "projection",
    },
    "On a simplex": {"objective": "2x^2 + y^2", "constraints": "x + y = 1; x, y >= 0", "show": "projection"},
    "A convex maximum": {
        "objective": "(x - 1/2)^2 + y^2",
        "maximize": True,
        "constraints": "x + 2y <= 4; x >= -1; y >= -1; x <= 2",
        "show": "extreme",
    },
    "Not convex": {"objective": "x^4 - 2x^2 + x/2 + y^2", "show": "convexity"},
    "Infeasible": {"objective": "x^2 + y^2", "constraints": "x^2 + y^2 <= 1; x + y >= 2"},
    "Unbounded": {"objective": "x - y^2", "constraints": "x >= 0"},
    "Never attained": {"objective": "exp(x) + y^2"},
}

OPENING = next(iter(EXAMPLES.values()))
