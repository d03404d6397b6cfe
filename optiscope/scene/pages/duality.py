"""The Duality page's settings and examples."""

from typing import Any

from optiscope.scene.problem import PROBLEM
from optiscope.scene.settings import Choice, Integer, Names, Number, Numbers, Points

VIEWS = {
    "dual": "Dual",
    "pairs": "Pairs",
    "sensitivity": "Sensitivity",
    "linear": "LP dual",
    "plan": "Production plan",
}

# Relations are numbered from 1, in the order typed. A number that the problem does not have is passed over.
SETTINGS = (
    *PROBLEM,
    Choice("show", "Show", "dual", VIEWS),
    Numbers("multipliers", "Multipliers", None, low=-1e12, high=1e12),  # one a relation; None is the best
    Numbers("dualize", "Dualise", None, low=1, high=50),  # None is all but a linear program's sign conditions
    Integer("constraint", "Constraint", None, 1, 50),
    Integer("against", "Second axis", None, 0, 50),  # 0 draws a curve
    Number("shift", "Add to its right-hand side", 0, -1e12, 1e12),
    Points("plan", "Production plan", "30,50,40,0;1,2,2,40;2,2,1,50", most=25),  # profits; then usage and stock
    Names("products", "Products", (), most=24),
    Names("materials", "Materials", (), most=24),
)

EXAMPLES: dict[str, dict[str, Any]] = {
    "One constraint": {"objective": "(x - 2)^2 + 2(y - 1)^2", "constraints": "x + y <= 1.5", "multipliers": (0.8,)},
    "Two constraints": {"objective": "(x - 3)^2 + (y - 2)^2", "constraints": "x^2 + y^2 <= 5; x + 2y <= 4"},
    "Least norm": {"objective": "x^2 + y^2", "constraints": "x + 2y = 5"},
    "On a circle": {"objective": "x + 2y", "constraints": "x^2 + y^2 = 5"},
    "A duality gap": {"objective": "x^4 - 3x^2 + x/2 + y^2", "constraints": "x = 0.2", "show": "pairs"},
    "No Slater point": {"objective": "y", "constraints": "(x - 1)^2 + y^2 <= 1; (x + 1)^2 + y^2 <= 1"},
    "Infeasible": {"objective": "x^2 + y^2", "constraints": "x^2 + y^2 <= 1; x + y >= 2"},
    "A linear program": {
        "objective": "3x + 4y",
        "maximize": True,
        "constraints": "x + 2y <= 8; x + y <= 6; x, y >= 0",
        "show": "linear",
    },
}

OPENING = next(iter(EXAMPLES.values()))
