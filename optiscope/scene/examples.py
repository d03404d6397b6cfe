"""The Playground's examples. The first is drawn on arrival, and its method copes with whatever is typed next."""

from typing import Any

EXAMPLES: dict[str, dict[str, Any]] = {
    "Zig-zag into a wall": {
        "objective": "(x - 3)^2 + k(y - x/2)^2",
        "constraints": "2x + y <= 5; y <= 2; y >= -2; x >= -2",
        "parameters": {"k": 6},
        "start": (-1.6, -1.1),
        "methods": "projected-gradient(step=exact)",
    },
    "Frank-Wolfe toward an edge": {
        "objective": "x^2 + k(y + 1)^2",
        "constraints": "y >= 0; y <= 4 - |x|; |x| <= 2",
        "parameters": {"k": 0.3},
        "start": (-0.6, 3.2),
        "methods": "frank-wolfe(step=exact,max_iter=100)",
    },
    "The central path": {
        "objective": "k x + y",
        "maximize": True,
        "constraints": "x, y >= 0; y <= 5 + x/2; x + 3y <= 20; 2x + y <= 15; x - y <= 4",
        "parameters": {"k": 0.25},
        "start": (1, 1),
        "methods": "barrier(t0=0.1,mu=2,tol=1e-4)",
    },
    "A race of three": {
        "objective": "(x - 3)^2 + k(y - 1/2)^2",
        "constraints": "|x| <= 2; x + 2y <= 4; y >= -2; y - x <= 3",
        "parameters": {"k": 4},
        "start": (-1.5, -1.5),
        "methods": "projected-gradient(step=constant),frank-wolfe(max_iter=200),barrier",
    },
    "A narrow valley": {
        "objective": "x^2 + k y^2",
        "parameters": {"k": 10},
        "start": (4, 1.5),
        "methods": "gradient-descent(step=constant,step_size=1/L),gradient-descent(step=constant,step_size=2/(mu+L))",
    },
    "Rosenbrock's banana": {
        "objective": "(1 - x)^2 + k(y - x^2)^2",
        "parameters": {"k": 100},
        "start": (-1.2, 1),
        "methods": "newton,bfgs,gradient-descent",
    },
    "Four minima": {
        "objective": "(x^2 + y - 11)^2 + (x + y^2 - 7)^2",
        "start": (-0.6, 0.2),
        "methods": "gradient-descent,newton(step=constant),heavy-ball",
    },
    "A linear programme": {
        "objective": "2x + 3y",
        "maximize": True,
        "constraints": "x, y >= 0; x + 4y <= 20; x + y <= 7; 2x - y <= 8",
        "start": (0.5, 0.5),
        "methods": "simplex,primal-dual",
    },
    "On a circle": {
        "objective": "(x - 2)^2 + k(y - 1)^2",
        "constraints": "x^2 + y^2 = 1",
        "parameters": {"k": 2},
        "start": (-1, 1),
        "methods": "sqp,penalty,augmented-lagrangian",
    },
    "A kink at the answer": {
        "objective": "(x - 2)^2 + 2(y - 1/2)^2 + k(|x| + |y|)",
        "parameters": {"k": 2.5},
        "start": (-1, 2),
        "methods": "proximal-gradient,subgradient(max_iter=200),admm",
    },
}
