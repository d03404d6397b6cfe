"""The constraints that a step touches."""

import numpy as np

from engine.arrays import Array
from optiscope.storyboards.pictures.steps import Steps, lengths, positions


def normals_at(steps: Steps, points: Array) -> Array:
    """The gradient of each smooth row, shaped (steps, rows, 2)."""
    rows = steps.problem.region.rows
    normals = np.repeat(rows.A[None], len(points), axis=0)
    for i, curved in rows.curved:
        normals[:, i] = curved.gradients(points)
    return normals


def active_at(steps: Steps, points: Array) -> Array:
    """Which smooth rows pass through each point."""
    values = steps.problem.region.rows.values_over(points)
    return np.abs(values) <= 1e-9 * steps.window.size * lengths(normals_at(steps, points))


def named(steps: Steps, mask: Array) -> tuple[Array, tuple[str, ...]]:
    """A caption's column and words for some rows a step: each constraint's edge, written as an equation."""
    names = tuple(name.translate(str.maketrans("≤≥<>", "====")) for name in steps.row_names)
    return positions(mask) if names else np.full((len(mask), 1), -1), names
