"""Walks downhill on each face from many starts at once, and judges where a walk that never settles is heading."""

from __future__ import annotations

import numpy as np

from engine.analysis.landscape import SMALL, Landscape, Spots, size
from engine.analysis.newton import newton_step
from engine.arrays import Array, Matrix, Vector

LENGTHS = np.array([1, 2, 8, 64, 0.99, 0.5, 0.2, 0.04, 4e-3, 1e-4])  # multiples of Newton's step; the best is taken
FAR = 1e15
BOTTOMLESS = -1e60


def descend(land: Landscape, spots: Spots, steps: int) -> tuple[Array, Matrix]:
    """The paths, shaped (steps + 1, n, 2), and the costs along them. Each walk stays feasible and on its face."""
    x, costs, caution = spots.x.copy(), land.costs(spots, strict=True), np.ones(len(spots))
    paths, heights = [x.copy()], [costs.copy()]
    live = np.flatnonzero(np.isfinite(costs))
    for _ in range(steps):
        if not len(live):
            break
        here = spots.moved_to(x)[live]
        move = newton_step(land, here, downhill=True).move * caution[live, None]
        trials = here[np.repeat(np.arange(len(live)), len(LENGTHS))]
        trials = land.onto_wall(trials.moved_to(trials.x + (move[:, None] * LENGTHS[:, None]).reshape(-1, 2)), 6)
        found = land.costs(trials, strict=True).reshape(len(live), -1)
        best = found.argmin(axis=1) + len(LENGTHS) * np.arange(len(live))
        better = found.flat[best] < costs[live]
        x[live[better]], costs[live[better]] = trials.x[best[better]], found.flat[best[better]]
        # A walk pressed against a constraint or a kink needs ever shorter steps.
        taken = np.where(better, LENGTHS[best % len(LENGTHS)], 1e-5)
        caution[live] = np.minimum(1.0, caution[live] * np.where(taken < 0.1, 10 * taken, np.maximum(taken, 1.0)))
        moving = better | (np.abs(move) > 1e-11 * np.abs(here.x) + 1e-30).any(axis=1)
        live = live[moving & (size(x[live]) < FAR) & (costs[live] > BOTTOMLESS)]
        paths.append(x.copy())
        heights.append(costs.copy())
    return np.array(paths), np.array(heights)


def leaves_for_infinity(path: Matrix) -> bool:
    return bool(size(path[-1]) > 1e9)


def falls_without_limit(path: Matrix, costs: Vector) -> bool:
    """Whether the cost falls about as much in each further decade of the way, be it outward or in to a pole."""
    if costs[-1] <= BOTTOMLESS:
        return True
    if leaves_for_infinity(path):
        decades = np.log10(size(path) + 1)
    else:
        decades = -np.log10(size(path - path[-1]) + 1e-15 * (size(path[-1]) + SMALL))
    decades = np.maximum.accumulate(decades)
    first = max(decades[0], min(0.0, decades[-1] - 9))
    early, middle, late = np.interp(first + (decades[-1] - first) * np.array([1, 2, 3]) / 3, decades, costs)
    return bool(decades[-1] - first > 5 and middle - late > max(0.45 * (early - middle), 1e-9 * abs(late), 1e-12))
