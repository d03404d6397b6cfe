"""The feasible set of the SVM dual."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Vector
from engine.sets.base import ConvexSet


@dataclass(frozen=True, eq=False)
class BalancedBox(ConvexSet):
    """0 <= x <= high with labels.x = 0, for labels of -1 and +1. `high` may be infinite."""

    labels: Vector
    high: float

    def project(self, z: Vector) -> Vector:
        return self._clipped(z, self._shift(z))

    def _clipped(self, z: Vector, beta: float) -> Vector:
        return np.minimum(np.maximum(z - beta * self.labels, 0), self.high)

    def _shift(self, z: Vector) -> float:
        """The root of labels.clip(z - beta labels), which falls piecewise linearly with beta."""
        signed = self.labels * z
        high = min(self.high, (len(z) + 1) * 2 * float(np.abs(z).max()))  # no entry of the projection exceeds this
        # Entry i moves with beta between these two kinks.
        first = signed - high * (self.labels > 0)
        kinks = np.concatenate([first, signed + high * (self.labels < 0)])
        order = kinks.argsort()
        kinks, moving = kinks[order], np.where(order < len(z), 1, -1).cumsum()
        fallen = (moving[:-1] * (kinks[1:] - kinks[:-1])).cumsum()
        piece = min(int(fallen.searchsorted(high * np.count_nonzero(self.labels > 0))), len(fallen) - 1)
        # From the nearer end of the piece, since the running sum is only good enough to find it.
        beta = float(min(kinks[piece : piece + 2], key=abs))
        return beta + float(self.labels.dot(self._clipped(z, beta))) / max(1, int(moving[piece]))

    def linear_minimizer(self, g: Vector) -> Vector:
        """Fill one entry of each class at a time, cheapest first, while the pair lowers g.x."""
        plus, minus = (side[g[side].argsort()] for side in map(np.flatnonzero, (self.labels > 0, self.labels < 0)))
        pairs = min(len(plus), len(minus))
        worthwhile = np.count_nonzero(g[plus[:pairs]] + g[minus[:pairs]] < 0)
        vertex = np.zeros(len(g))
        vertex[plus[:worthwhile]] = vertex[minus[:worthwhile]] = self.high
        return vertex

    @property
    def diameter(self) -> float:
        return self.high * math.sqrt(len(self.labels))

    def violation(self, x: Vector) -> float:
        return max(abs(float(self.labels.dot(x))), -float(x.min()), float(x.max()) - self.high)
