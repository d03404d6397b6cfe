"""Sets whose projection has a closed form in any dimension."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Vector, norm
from engine.sets.base import ConvexSet


@dataclass(frozen=True, eq=False)
class Box(ConvexSet):
    """low <= x <= high; with infinite ends, an orthant or the whole space."""

    low: Vector
    high: Vector

    def project(self, z: Vector) -> Vector:
        return np.minimum(np.maximum(z, self.low), self.high)

    def linear_minimizer(self, g: Vector) -> Vector:
        return np.where(g < 0, self.high, self.low)

    @property
    def diameter(self) -> float:
        return norm(self.high - self.low)


@dataclass(frozen=True)
class L1Ball(ConvexSet):
    radius: float

    def project(self, z: Vector) -> Vector:
        sizes = np.abs(z)
        return z if sizes.sum() <= self.radius else np.copysign(project_on_simplex(sizes, self.radius), z)

    def linear_minimizer(self, g: Vector) -> Vector:
        steepest = np.abs(g).argmax()
        vertex = np.zeros(len(g))
        vertex[steepest] = -math.copysign(self.radius, g[steepest])
        return vertex

    @property
    def diameter(self) -> float:
        return 2 * self.radius

    def violation(self, x: Vector) -> float:
        return max(0.0, float(np.abs(x).sum()) - self.radius)


@dataclass(frozen=True, eq=False)
class Sphere(ConvexSet):
    """Not convex. From its centre every point is nearest, and the first axis is taken."""

    center: Vector
    radius: float
    convex = False

    def project(self, z: Vector) -> Vector:
        away = z - self.center
        away = away if away.any() else np.eye(len(z))[0]
        return self.center + away * (self.radius / norm(away))

    def linear_minimizer(self, g: Vector) -> Vector:
        return self.project(self.center - g)

    @property
    def diameter(self) -> float:
        return 2 * self.radius


def project_on_simplex(z: Vector, total: float) -> Vector:
    """The nearest point with entries >= 0 that sum to `total`: lower all by one level, and clip at 0."""
    levels = (np.sort(z)[::-1].cumsum() - total) / np.arange(1, len(z) + 1)
    return np.maximum(z - levels.max(), 0)
