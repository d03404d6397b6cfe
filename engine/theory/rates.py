"""The rate at which a run's error was seen to fall."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.arrays import Vector

if TYPE_CHECKING:
    from engine.methods.trace import Trace


@dataclass(frozen=True)
class Rate:
    """`kind` is "finite", "superlinear", "linear" (`figure` is the factor a step) or "sublinear" (it is the slope)."""

    kind: str
    figure: float = math.nan

    def __str__(self) -> str:
        if self.kind == "linear":
            digits = max(2, 2 - math.floor(math.log10(max(1 - self.figure, 1e-9))) - 1)
            return f"linear, factor {self.figure:.{digits}g}"
        if self.kind == "sublinear":
            return f"sublinear, slope {self.figure:.2g}".replace("-", "−")
        return "exact after finitely many steps" if self.kind == "finite" else self.kind


def observed_rate(trace: Trace) -> Rate | None:
    """Of f - f*. None with no f*, or if the error is not falling."""
    if trace.reference is None or trace.status in ("diverged", "unbounded", "undefined", "infeasible"):
        return None
    errors = np.minimum.accumulate(trace.errors) if trace.method.name == "subgradient" else trace.errors
    floor = 2e-15 * max(abs(trace.reference.value), 1e-12 * errors.max())
    if trace.reference.value == 0 and not trace.reference.x.any():
        floor = 1e-30 * errors.max()
    return rate_of(errors, floor)


def rate_of(errors: Vector, floor: float) -> Rate | None:
    """Fits the later part of the errors that are above rounding, as a power of k and as a geometric sequence."""
    envelope = np.maximum.accumulate(errors[::-1])[::-1]  # an error may pass through zero on its way
    logs = np.log(envelope[envelope > 8 * floor])
    has_landed, falls = len(logs) < len(errors), -np.diff(logs)
    if has_landed and len(logs):
        last_fall = falls[-1] if len(falls) else 0.0
        if logs[-1] - math.log(max(8 * floor, 1e-300)) > 3 * last_fall + 12:
            return Rate("finite")
    if len(logs) < 4 or logs[-1] > logs[0] - 0.05:
        return None
    recent, earlier = falls[-2:], falls[:-2]
    if recent.min() > 1.5 and recent.max() > 1.1 * earlier.max() and recent.mean() > 1.4 * earlier[-4:].mean():
        return Rate("superlinear")
    first = max(1, len(logs) // 4)
    k, logs = np.arange(first, len(logs)), logs[first:]
    (factor, straight), (slope, bent) = _line(k, logs), _line(np.log(k), logs)
    if logs[0] - logs[-1] < 1e-3:
        return None
    return Rate("sublinear", slope) if bent < straight and slope > -4.5 else Rate("linear", math.exp(factor))


def steps_to(measure: Vector, accuracy: float) -> int | None:
    """The first step from which a measure stays within an accuracy."""
    outside = np.flatnonzero(~(measure <= accuracy))
    first = int(outside[-1]) + 1 if len(outside) else 0
    return first if first < len(measure) else None


def _line(x: Vector, y: Vector) -> tuple[float, float]:
    """The least-squares slope, and the squared misfit."""
    x, y = x - x.mean(), y - y.mean()
    slope = float(x @ y / (x @ x))
    return slope, float(((y - slope * x) ** 2).sum())
