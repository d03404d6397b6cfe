"""A problem in the plane, cut into faces on which it is smooth.

A *wall* is a curve on which something changes: a constraint turns active, or a formula has a kink or ends. A *face*
is the open plane, one wall, or the meeting of two. Every solution is a stationary point of the face that it lies on.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import PLANE, Array, Bounds, Matrix, Vector
from engine.constraints import Rows
from engine.formula import pieces, tree
from engine.formula.formula import Formula

NO_WALL = -1
MAX_CREASES = 60
MAX_CORNERS = 6000
SMALL = 1e-5  # the size given to a point at the origin, where relative tolerances would vanish


@dataclass(frozen=True, eq=False)
class Spots:
    """Many points, each on a face, and each belonging to one member of a family of problems."""

    x: Matrix
    walls: Array  # (n, 2), padded with NO_WALL
    member: Array

    @classmethod
    def on(cls, faces: Array, points: Matrix, members: int = 1) -> Spots:
        """Every point, on every face, for every member."""
        member, face, point = np.indices((members, len(faces), len(points))).reshape(3, -1)
        return cls(points[point], faces[face], member)

    @classmethod
    def joined(cls, *parts: Spots) -> Spots:
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("x", "walls", "member")))

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, chosen: Array | slice) -> Spots:
        return Spots(self.x[chosen], self.walls[chosen], self.member[chosen])

    def moved_to(self, x: Matrix) -> Spots:
        return Spots(x, self.walls, self.member)

    @property
    def depth(self) -> Array:
        """How many walls each point lies on."""
        return (self.walls != NO_WALL).sum(axis=1)


class Landscape:
    """Minimise `objective + prices[k] . priced` subject to `rows <= shifts[k]`, for each member k of a family.

    An ordinary problem is a family of one. The dual function varies the prices, and sensitivity the shifts.
    """

    def __init__(
        self,
        objective: Formula,
        rows: Rows,
        bounds: Bounds = PLANE,
        *,
        priced: Sequence[Formula] = (),
        prices: Matrix | None = None,
        shifts: Matrix | None = None,
    ) -> None:
        self.objective, self.rows, self.bounds, self.priced = objective, rows, bounds, tuple(priced)
        self.members = len(prices) if prices is not None else len(shifts) if shifts is not None else 1
        self.prices = np.zeros((self.members, 0)) if prices is None else prices
        self.formulas = (objective, *priced, *rows.functions)
        creases = _creases(self.formulas)
        self.walls = Rows([*rows.functions, *creases], [*rows.is_equality, *[False] * len(creases)], [])
        self.shifts = np.zeros((self.members, len(self.walls)))
        if shifts is not None:
            self.shifts[:, : len(rows)] = shifts
        self.is_curved = np.array([not wall.is_affine for wall in self.walls.functions] + [False])
        self.is_quadratic = all(part.is_quadratic for part in (objective, *priced)) and not self.walls.curved

    @cached_property
    def faces(self) -> Array:
        """The faces that can hold a feasible point: with equalities, only those on the first of them."""
        real = [i for i in range(len(self.walls)) if self.is_curved[i] or self.walls.A[i].any()]
        equality = next((i for i in real if self.walls.is_equality[i]), None)
        if equality is not None:
            faces = [(equality, NO_WALL), *((equality, i) for i in real if i != equality)]
        else:
            corners = itertools.islice(itertools.combinations(real, 2), MAX_CORNERS)
            faces = [(NO_WALL, NO_WALL), *((i, NO_WALL) for i in real), *corners]
        return np.array(faces)

    @cached_property
    def holes(self) -> list[Formula]:
        """Divisors and the arguments of logarithms: where one is zero, a formula is undefined."""
        nodes = [node for formula in self.formulas for node in formula.bound.walk()]
        divides = [node for node in nodes if node.op == "reciprocal" or (node.op == "power" and node.args[1].value < 0)]
        logs = [node for node in nodes if node.calls("log", "log2", "log10")]
        return [Formula(argument) for argument in dict.fromkeys(node.args[0] for node in divides + logs)]

    def values(self, spots: Spots) -> Vector:
        return self._weighted("values", spots)

    def gradients(self, spots: Spots) -> Matrix:
        return self._weighted("gradients", spots)

    def hessians(self, spots: Spots) -> Array:
        return self._weighted("hessians", spots)

    def _weighted(self, name: str, spots: Spots) -> Array:
        total = getattr(self.objective, name)(spots.x)
        for part, price in zip(self.priced, self.prices.T, strict=True):
            total += (getattr(part, name)(spots.x).T * price[spots.member]).T
        return total

    def wall(self, spots: Spots, side: int = 0) -> tuple[Vector, Matrix]:
        """The value and the gradient of each point's first or second wall."""
        index = spots.walls[:, side]
        normals = self.walls.A[index]
        values = dot(normals, spots.x) - self.walls.b[index]
        for curve, chosen in self._curves_among(index):
            values[chosen], normals[chosen] = curve.values(spots.x[chosen]), curve.gradients(spots.x[chosen])
        return values - self.shifts[spots.member, index], normals

    def wall_hessians(self, spots: Spots, side: int = 0) -> Array:
        found = np.zeros((len(spots), 2, 2))
        for curve, chosen in self._curves_among(spots.walls[:, side]):
            found[chosen] = curve.hessians(spots.x[chosen])
        return found

    def _curves_among(self, index: Array) -> list[tuple[Formula, Array]]:
        curved = np.unique(index[self.is_curved[index]]) if self.walls.curved else ()
        return [(self.walls.functions[i], np.flatnonzero(index == i)) for i in curved]

    def onto_wall(self, spots: Spots, steps: int) -> Spots:
        """Points on one wall, moved back to it along its gradient; NaN where that fails."""
        x, moving = spots.x.copy(), np.flatnonzero(spots.depth == 1)
        for _ in range(steps):
            if not len(moving):
                break
            values, normals = self.wall(spots.moved_to(x)[moving])
            move = np.where(values == 0, 0.0, values / dot(normals, normals))[:, None] * normals
            x[moving] -= move
            arrived = ~(size(move) > 1e-9 * size(x[moving])) & ~(np.abs(move) > 1e-6 * np.abs(x[moving])).any(axis=1)
            moving = moving[self.is_curved[spots.walls[moving, 0]] & ~arrived]
        x[moving] = np.nan
        return spots.moved_to(x)

    def broken(self, spots: Spots, strict: bool = False) -> Array:
        """(n, rows): where a constraint fails by more than rounding.

        `strict` allows only the rounding of that very sum, so that a search can't creep past the tip of a cusp.
        """
        rows, x = self.rows, spots.x
        excess = np.abs(rows.clip(rows.values_over(x) - self.shifts[spots.member, : len(rows)]))
        reach = 2e-15 * np.abs(x) if strict else 1e-11 * np.abs(x) + 1e-14 * (size(x)[:, None] + 0.1)
        allowed = reach @ np.abs(rows.A).T
        for i, curve in rows.curved:
            if len(doubtful := np.flatnonzero(excess[:, i] > 0)):
                slopes = np.nan_to_num(np.abs(curve.gradients(x[doubtful])), posinf=0)
                allowed[doubtful, i] = dot(slopes, reach[doubtful])
        own = (spots.walls[:, :, None] == np.arange(len(rows))).any(axis=1)
        return ~((excess <= allowed) | (own & np.isfinite(excess)))

    def costs(self, spots: Spots, strict: bool = False) -> Vector:
        """The objective; infinite where it is undefined or the point is infeasible."""
        values = self.values(spots)
        refused = np.isnan(values) | np.isnan(size(spots.x))
        if len(self.rows):
            refused |= self.broken(spots, strict).any(axis=1)
        return np.where(refused, np.inf, values)


def dot(a: Matrix, b: Matrix) -> Vector:
    """Row by row."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Matrix, b: Matrix) -> Vector:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def size(x: Matrix) -> Vector:
    """The length of each row."""
    return np.hypot(x[..., 0], x[..., 1])


def _creases(formulas: Sequence[Formula]) -> list[Formula]:
    """The kinks of some formulas, and the edges of their domains."""
    found = [entry.bound for formula in formulas for kink in formula.kinks for entry in kink]
    for formula in formulas:
        for argument, *limits in pieces.restrictions(formula.bound):
            found += [tree.total(argument, tree.number(-limit)) for limit in limits if math.isfinite(limit)]
    return [Formula(node) for node in list(dict.fromkeys(found))[:MAX_CREASES]]
