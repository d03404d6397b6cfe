"""Interval arithmetic: limits that hold for every point of a rectangle, which sampling can't give.

The ends are arrays, so one pass covers many rectangles. Rounding is not directed: limits hold to working precision.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from engine.arrays import Bounds
from engine.formula.arithmetic import Operations
from engine.formula.compiler import compiled
from engine.formula.tree import Node


@dataclass(frozen=True)
class Interval:
    low: Any
    high: Any

    @staticmethod
    def of(value: Interval | float) -> Interval:
        return value if isinstance(value, Interval) else Interval(np.float64(value), np.float64(value))

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low)

    def __add__(self, other: Interval | float) -> Interval:
        other = Interval.of(other)
        return Interval(self.low + other.low, self.high + other.high)

    def __sub__(self, other: Interval | float) -> Interval:
        return self + -other

    def __rsub__(self, other: float) -> Interval:
        return -self + other

    def __mul__(self, other: Interval | float) -> Interval:
        other = Interval.of(other)
        ends = [
            np.where((a == 0) | (b == 0), 0.0, a * b) for a in (self.low, self.high) for b in (other.low, other.high)
        ]
        return Interval(reduce(np.minimum, ends), reduce(np.maximum, ends))

    def __truediv__(self, other: Interval | float) -> Interval:
        return self * Interval.of(other).inverse()

    def __rtruediv__(self, other: float) -> Interval:
        return self.inverse() * other

    def __abs__(self) -> Interval:
        return Interval(np.maximum(0.0, np.maximum(self.low, -self.high)), np.maximum(-self.low, self.high))

    def __pow__(self, p: float) -> Interval:
        if p < 0:
            return (self**-p).inverse()
        base = abs(self) if p % 2 == 0 else self if p % 2 == 1 else self.within(0, np.inf)
        return Interval(base.low**p, base.high**p)

    __radd__ = __add__
    __rmul__ = __mul__

    def inverse(self) -> Interval:
        spans_zero = (self.low < 0) & (self.high > 0)
        return Interval(
            np.where(spans_zero | (self.high == 0), -np.inf, np.divide(1, self.high)),
            np.where(spans_zero | (self.low == 0), np.inf, np.divide(1, self.low)),
        )

    def within(self, low: float, high: float) -> Interval:
        return Interval(np.clip(self.low, low, high), np.clip(self.high, low, high))


def _increasing(f: Callable[[Any], Any], low: float = -np.inf, high: float = np.inf) -> Callable[[Any], Interval]:
    def apply(u: Interval | float) -> Interval:
        inside = Interval.of(u).within(low, high)
        return Interval(f(inside.low), f(inside.high))

    return apply


def _reaches(u: Interval, angle: float, period: float) -> Any:
    return np.floor((u.high - angle) / period) >= np.ceil((u.low - angle) / period)


def _sin(u: Interval) -> Interval:
    ends = np.sin(u.low), np.sin(u.high)
    return Interval(
        np.where(_reaches(u, -np.pi / 2, 2 * np.pi), -1.0, np.minimum(*ends)),
        np.where(_reaches(u, np.pi / 2, 2 * np.pi), 1.0, np.maximum(*ends)),
    )


def _tan(u: Interval) -> Interval:
    pole = _reaches(u, np.pi / 2, np.pi)
    return Interval(np.where(pole, -np.inf, np.tan(u.low)), np.where(pole, np.inf, np.tan(u.high)))


def _endwise(f: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Interval]:
    return lambda a, b: Interval(f(Interval.of(a).low, Interval.of(b).low), f(Interval.of(a).high, Interval.of(b).high))


INTERVAL: Operations = {
    **{name: _increasing(getattr(np, name)) for name in ("exp", "cbrt", "atan", "sinh", "tanh", "asinh", "sign")},
    **{name: _increasing(getattr(np, name), 0) for name in ("log", "log2", "log10", "sqrt")},
    **{name: _increasing(getattr(np, name), -1, 1) for name in ("asin", "atanh")},
    "acosh": _increasing(np.acosh, 1),
    "acos": lambda u: np.pi / 2 - INTERVAL["asin"](u),
    "cosh": lambda u: _increasing(np.cosh)(abs(u)),
    "sin": _sin,
    "cos": lambda u: _sin(u + np.pi / 2),
    "tan": _tan,
    "abs": abs,
    "max": _endwise(np.maximum),
    "min": _endwise(np.minimum),
    "norm": lambda *entries: reduce(Interval.__add__, (Interval.of(entry) ** 2 for entry in entries)) ** 0.5,
    "power": lambda u, p: Interval.of(u) ** p,
    "inverse": lambda u: Interval.of(u).inverse(),
    "inverse_or_zero": lambda u: Interval.of(u).inverse(),
}


def value_range(node: Node, bounds: Bounds) -> tuple[float, float]:
    """Limits on a bound tree's values where it is defined in a rectangle."""
    with np.errstate(all="ignore"):
        sides = (Interval(np.float64(low), np.float64(high)) for low, high in bounds)
        found = Interval.of(compiled(node).function(0, INTERVAL)(*sides))
    return -np.inf if np.isnan(found.low) else float(found.low), np.inf if np.isnan(found.high) else float(found.high)


def eigenvalue_range(node: Node, bounds: Bounds, cells: int = 48) -> tuple[float, float]:
    """Limits on the Hessian's eigenvalues over a rectangle, on which the tree must be defined and smooth."""
    xs, ys = (np.linspace(*side, cells + 1) if np.isfinite(side).all() else np.array(side) for side in bounds)
    with np.errstate(all="ignore"):
        sides = Interval(xs[:-1, None], xs[1:, None]), Interval(ys[None, :-1], ys[None, 1:])
        xx, xy, yy = map(Interval.of, compiled(node).function(2, INTERVAL)(*sides))
        mixed = abs(xy).high
        low, high = np.min(-_top(-xx.low, -yy.low, mixed)), np.max(_top(xx.high, yy.high, mixed))
    return -np.inf if np.isnan(low) else float(low), np.inf if np.isnan(high) else float(high)


def _top(a: Any, c: Any, b: Any) -> Any:
    """The larger eigenvalue of [[a, b], [b, c]], which grows with a, c and |b|."""
    return np.where(b == 0, np.maximum(a, c), (a + c) / 2 + np.hypot((a - c) / 2, b))
