"""A polygon cut by curved convex constraints.

Both oracles minimise weight/2 |x|^2 + g.x over the set. A candidate counts only when it meets the KKT conditions,
which for a convex set prove it to be the answer; supporting lines close in on it until one does.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.arrays import Matrix, Vector, directions, norm
from engine.formula.formula import Formula
from engine.lazy import cached_property
from engine.sets.base import PlaneSet, rectangle
from engine.sets.ellipse import Ellipse
from engine.sets.polygon import Polygon

FAR = 1e9  # a set that reaches this far, relative to its interior point, counts as unbounded
ROUNDING = 1e-13


class CurvedSet(PlaneSet):
    """The points of `polygon` where every convex formula of `curves` is <= 0; `inside` is strictly within."""

    def __init__(self, polygon: Polygon, curves: Sequence[Formula], inside: Vector) -> None:
        self.polygon, self.curves, self.inside = polygon, tuple(curves), inside
        self.ellipses = [ellipse for curve in curves if (ellipse := as_ellipse(curve))]
        self._reach = FAR * max(1.0, norm(inside))

    @property
    def ellipse(self) -> Ellipse | None:
        """This set as an ellipse, if it is nothing more."""
        is_alone = len(self.curves) == len(self.ellipses) == 1 and not len(self.polygon.normals)
        return self.ellipses[0] if is_alone else None

    def cut(self, normals: Matrix, offsets: Vector) -> PlaneSet:
        from engine.sets.intersection import intersection

        return intersection(self.polygon.cut(normals, offsets), self.curves)

    def project(self, z: Vector) -> Vector:
        # The nearest point of a larger set is the answer whenever it lies in this one.
        for larger in (self.polygon, *self.ellipses):
            if self._holds(x := larger.project(z)):
                return x
        return self._minimize(1.0, -z, self.polygon, guess=self._exit_toward(self.polygon.project(z)))

    def linear_minimizer(self, g: Vector) -> Vector:
        g = g / np.abs(g).max() if g.any() else np.array([1.0, 0.0])
        for larger in (self.polygon, *self.ellipses):
            if larger.is_bounded and self._holds(x := larger.linear_minimizer(g)):
                return x
        return self._minimize(0.0, g, self._fenced, guess=self._rim[(self._rim @ g).argmin()])

    @cached_property
    def is_bounded(self) -> bool:
        if self.polygon.is_bounded or self.ellipses:
            return True
        return all(np.abs(self.linear_minimizer(g)).max() < self._reach / 2 for g in directions(4))

    @cached_property
    def diameter(self) -> float:
        if not self.is_bounded:
            return math.inf
        if self.ellipse is not None:
            return self.ellipse.diameter
        normals = directions(72)
        touching = np.array([self.linear_minimizer(-normal) for normal in normals])
        return Polygon(normals, (normals * touching).sum(axis=1)).diameter

    def boundary(self) -> Matrix:
        points = np.vstack([[self.linear_minimizer(g) for g in directions(90, 0.01)], self._rim])
        away = points - self.inside
        return points[np.argsort(np.arctan2(away[:, 1], away[:, 0]))]

    @cached_property
    def _fenced(self) -> Polygon:
        return self.polygon.cut(*rectangle(((-self._reach, self._reach),) * 2))

    @cached_property
    def _rim(self) -> Matrix:
        """Where rays from the interior point leave the set: good first guesses."""
        rays = directions(128)
        low, high = np.full(len(rays), 1e-12), np.full(len(rays), 2 * self._reach)
        for _ in range(40):
            middle = np.sqrt(low * high)
            points = self.inside + middle[:, None] * rays
            within = (points @ self._fenced.normals.T <= self._fenced.offsets).all(axis=1)
            for curve in self.curves:
                within &= curve.values(points) <= 0
            low, high = np.where(within, middle, low), np.where(within, high, middle)
        return self.inside + low[:, None] * rays

    def _holds(self, x: Vector) -> bool:
        noise = ROUNDING * norm(x) + 1e-15
        if (self.polygon.normals @ x - self.polygon.offsets > noise).any():
            return False
        for curve in self.curves:
            value = curve.value(x)
            if not (value <= 0 or value <= noise * norm(curve.gradient(x)) < math.inf):
                return False
        return True

    def _exit_toward(self, x: Vector) -> Vector:
        """The last point of the set on the way from the interior point to x."""
        return self.inside + last_inside(self.curves, self.inside, x - self.inside, 1.0) * (x - self.inside)

    def _minimize(self, weight: float, g: Vector, outer: Polygon, guess: Vector) -> Vector:
        for attempt in range(120):
            if attempt % 3 == 0:
                for x in self._kkt_points(weight, g, guess):
                    if self._holds(x):
                        return x
            x = outer.project(-g) if weight else outer.linear_minimizer(g)
            if self._holds(x):
                return x
            guess = self._exit_toward(x)
            normal = max(self.curves, key=lambda curve: _signed_distance(curve, guess)).gradient(guess)
            tighter = outer.cut(normal[None], np.array([normal @ guess])) if np.isfinite(normal).all() else outer
            if tighter.is_empty or tighter is outer:
                break
            outer = tighter
        return guess

    def _kkt_points(self, weight: float, g: Vector, guess: Vector) -> Iterator[Vector]:
        """Solutions with one or two of the constraints nearest to the guess active, and no negative multiplier."""
        edges = zip(self.polygon.normals, self.polygon.offsets, strict=True)
        walls: list[Formula | _Edge] = [*self.curves, *itertools.starmap(_Edge, edges)]
        nearest = sorted(walls, key=lambda wall: -_signed_distance(wall, guess))[:3]
        for active in [*itertools.combinations(nearest[:2], 1), *itertools.combinations(nearest, 2)]:
            if not all(isinstance(wall, _Edge) for wall in active):
                x = _newton(weight, g, active, guess)
                if x is not None:
                    yield x


class _Edge:
    """A half-plane, with as much of a formula's interface as Newton's method needs."""

    def __init__(self, normal: Vector, offset: float) -> None:
        self.normal, self.offset = normal, offset

    def value(self, x: Vector) -> float:
        return float(self.normal @ x - self.offset)

    def gradient(self, x: Vector) -> Vector:
        return self.normal

    def hessian(self, x: Vector) -> Matrix:
        return np.zeros((2, 2))


def _signed_distance(wall: Formula | _Edge, x: Vector) -> float:
    distance = wall.value(x) / max(norm(wall.gradient(x)), 1e-300)
    return distance if math.isfinite(distance) else -math.inf


def _newton(weight: float, g: Vector, active: Sequence[Formula | _Edge], x: Vector) -> Vector | None:
    """Newton's method on weight x + g + sum(m_i grad c_i) = 0, c_i = 0."""
    system, multipliers = np.zeros((2 + len(active),) * 2), None
    for _ in range(25):
        normals = np.array([wall.gradient(x) for wall in active])
        if not np.isfinite(normals).all():
            return None
        try:
            if multipliers is None:
                multipliers = np.abs(np.linalg.solve(normals @ normals.T, normals @ (weight * x + g)))
            system[:2, :2] = weight * np.eye(2) + sum(
                m * c.hessian(x) for m, c in zip(multipliers, active, strict=True)
            )
            system[2:, :2], system[:2, 2:] = normals, normals.T
            solution = np.linalg.solve(system, -np.array([*(weight * x + g), *(wall.value(x) for wall in active)]))
        except np.linalg.LinAlgError:
            return None
        x, multipliers = x + solution[:2], solution[2:]
        if norm(solution[:2]) <= 1e-11 * norm(x) + 1e-15:
            return x if (multipliers >= 0).all() else None
    return None


def last_inside(curves: Sequence[Formula], x: Vector, d: Vector, limit: float) -> float:
    """The largest s up to `limit` for which x + s d satisfies convex curves that x satisfies; by bisection."""

    def holds(s: float) -> bool:
        return all(curve.value(x + s * d) <= 0 for curve in curves)

    low, high = 0.0, limit
    if holds(high):
        return high
    for _ in range(120):
        middle = (low + high) / 2
        if not low < middle < high:
            break
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def as_ellipse(curve: Formula) -> Ellipse | None:
    """The set curve <= 0, if it is an ellipse with an interior."""
    q, limits = curve.quadratic, curve.curvature_range()
    if q is None or limits is None or limits[0] <= 0:
        return None
    center = np.linalg.solve(q.Q, -q.linear)
    depth = -curve.value(center)
    return Ellipse(center, 2 * depth * np.linalg.inv(q.Q)) if depth > 0 else None
