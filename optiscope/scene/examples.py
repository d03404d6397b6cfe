"""The Playground's examples. The first is drawn on arrival."""

from typing import Any

EXAMPLES: dict[str, dict[str, Any]] = {
    "Projected gradient meets a wall": {
        "objective": "(x - 3)^2 + k(y - x/4)^2",
        "constraints": "x + y/2 <= 2; y <= 2; y >= -3/2; x >= -3",
        "parameters": {"k": 10},
        "start": (-2.6, 0.7),
        "methods": "projected-gradient(step=constant,step_size=0.085)",
    },
    "Frank-Wolfe zig-zags to an edge": {
        "objective": "x^2 + k(y + 1/4)^2",
        "constraints": "y >= 0; y <= 2 + x; y <= 2 - x",
        "parameters": {"k": 1},
        "start": (-0.4, 1.5),
        "methods": "frank-wolfe(step=exact,max_iter=200)",
    },
    "The central path": {
        "objective": "x + k y",
        "maximize": True,
        "constraints": "y >= 0; x >= 0; y <= 3 + x/2; x + 4y <= 18; x + y <= 8; 3x - y <= 18",
        "parameters": {"k": 1.2},
        "start": (0.6, 0.6),
        "methods": "barrier(t0=0.1,mu=3,tol=1e-6)",
    },
    "Three ways into a corner": {
        "objective": "(x - 3)^2 + k(y - 1/2)^2",
        "constraints": "x <= 2; x + 2y <= 4; y >= -1; y - x <= 2; x >= -2",
        "parameters": {"k": 10},
        "start": (-1.5, -0.5),
        "methods": "projected-gradient,frank-wolfe,barrier",
    },
}
