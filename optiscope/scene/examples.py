"""The Playground's examples. The first is drawn on arrival."""

from typing import Any

EXAMPLES: dict[str, dict[str, Any]] = {
    "A polygon": {
        "objective": "(x - 3)^2 + k(y - 1/2)^2",
        "constraints": "x <= 2; x + 2y <= 4; y >= -1; y - x <= 2; x >= -2",
        "parameters": {"k": 10},
        "start": (-1.5, -0.5),
    },
}
