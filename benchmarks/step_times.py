"""Frank-Wolfe and projected gradient: the time of a step, with the trace recorded, beside copt's."""

import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import engine
from benchmarks.table import Row
from engine.arrays import Vector

_ROUNDS = 7


@dataclass(frozen=True)
class Case:
    name: str
    make: Callable[[], engine.Problem]
    value_and_gradient: Callable[[Vector], tuple[float, Vector]]  # for copt, in plain NumPy
    ball: Any  # copt's
    step_size: float  # small enough that no run ends early
    steps: dict[str, int]


def measure() -> Iterator[Row]:
    for case in (_lasso(20, 2), _lasso(200, 1000), _completion(200)):
        for method, steps in case.steps.items():
            runs = partial(_ours, case, method, steps), partial(_theirs, case, method, steps)
            ours, theirs = np.min([[run() for run in runs] for _ in range(_ROUNDS)], axis=0)
            title = method.replace("frank-wolfe", "Frank-Wolfe").replace("projected-", "Projected ")
            yield Row(f"{title}, a step: {case.name}", 1e6 * ours, "µs", 1e6 * theirs, "copt", at_most=1.0)


def _lasso(rows: int, columns: int) -> Case:
    from copt.constraint import L1Ball

    random = np.random.default_rng(0)
    A = random.standard_normal((rows, columns))
    weights = np.where(np.arange(columns) < 10, 1.0, 0.0)
    b, radius = A @ weights + 0.5 * random.standard_normal(rows), 0.7 * weights.sum()

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        residual = A @ x - b
        return float(residual @ residual) / 2, residual @ A

    make = partial(engine.models.lasso, A, b, radius)
    size = (0.02 if columns == 2 else 0.3) / np.linalg.norm(A, 2) ** 2
    steps = {"frank-wolfe": 500, "projected-gradient": 500}
    return Case(f"Lasso, {rows} × {columns:,}", make, value_and_gradient, L1Ball(radius), size, steps)


def _completion(side: int) -> Case:
    from copt.constraint import TraceBall

    random = np.random.default_rng(0)
    whole = random.standard_normal((side, 3)) @ random.standard_normal((3, side))
    seen, radius = random.random(whole.shape) < 0.3, float(np.linalg.norm(whole, "nuc"))
    mask, target = seen.ravel().astype(float), whole.ravel()

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        residual = mask * (x - target)
        return float(residual @ residual) / 2, residual

    make = partial(engine.models.matrix_completion, np.where(seen, whole, np.nan), radius)
    steps = {"frank-wolfe": 100, "projected-gradient": 20}
    return Case(f"completion, {side} × {side}", make, value_and_gradient, TraceBall(radius, whole.shape), 1.0, steps)


def _ours(case: Case, method: str, steps: int) -> float:
    """The whole of `solve`, with its verdict, on a problem that has nothing cached."""
    problem = case.make()
    options: dict[str, Any] = {"step": "open-loop"} if method == "frank-wolfe" else {"step_size": case.step_size}
    began = time.process_time()
    trace = engine.solve(problem, method, max_iter=steps, tol=0, **options)
    return (time.process_time() - began) / trace.steps


def _theirs(case: Case, method: str, steps: int) -> float:
    import copt

    start, trace = case.make().default_start, copt.utils.Trace()
    shared = {"jac": True, "max_iter": steps, "tol": 0, "callback": trace}
    began = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        if method == "frank-wolfe":
            # Its rule 2/(k+2) does not use the constant, but without one it would estimate it.
            copt.minimize_frank_wolfe(
                case.value_and_gradient, start, case.ball.lmo, step="sublinear", lipschitz=1.0, **shared
            )
        else:
            copt.minimize_proximal_gradient(
                case.value_and_gradient, start, case.ball.prox, step=lambda _: case.step_size, **shared
            )
    return (time.process_time() - began) / (len(trace.trace_x) - 1)
