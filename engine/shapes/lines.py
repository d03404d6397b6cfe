"""Half-planes, lines and boxes, and the polygon that half-planes make together."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from engine.arrays import Bounds, Matrix, Vector, norm, perpendicular
from engine.sets.polygon import Polygon
from engine.shapes.base import Drag, Grip, Shape, middle_of, size_of
from engine.shapes.tidy import Names, figures, round_step, snapped, tidy_direction, write_number, write_sum

_FLIPPED = {"<=": ">=", "=": "="}


@dataclass(frozen=True, eq=False)
class HalfPlane(Shape):
    """normal . x <= offset, or the line where they are equal."""

    normal: Vector
    offset: float
    symbol: str = "<="
    title = "constraint"

    @classmethod
    def through(cls, point: Vector, normal: Vector, within: float = 1e-9) -> "HalfPlane":
        normal = tidy_direction(normal, within)
        offset = float(normal @ point)
        return cls(normal, 0.0 if abs(offset) < 1e-12 * np.abs(normal * point).max() else offset)

    def write(self, names: Names) -> list[str]:
        sign = math.copysign(1, self.normal[0] or self.normal[1])
        symbol = self.symbol if sign > 0 else _FLIPPED[self.symbol]
        return [f"{write_sum(zip(sign * self.normal, names, strict=True))} {symbol} {write_number(sign * self.offset)}"]

    def foot(self, point: Vector) -> Vector:
        return point + (self.offset - self.normal @ point) / (self.normal @ self.normal) * self.normal

    def grips(self, view: Bounds) -> Iterator[Grip]:
        pivot, outward = self.foot(middle_of(view)), self.normal / norm(self.normal)
        yield Grip("edge", "edge", pivot + np.outer([-3, 3], np.ptp(view, axis=1).max() * perpendicular(outward)))
        yield Grip("turn", "direction", pivot + 0.12 * size_of(view) * outward, pivot[None])

    def dragged(self, part: str, drag: Drag) -> "HalfPlane":
        if part == "edge":
            return replace(self, offset=drag.ruler.level(self.normal, self.foot(drag.origin) + drag.shift))
        pivot = self.foot(middle_of(drag.view))
        if not (drag.target - pivot).any():
            return self
        normal = tidy_direction(drag.target - pivot, within=0.05)
        return replace(self, normal=normal, offset=drag.ruler.level(normal, pivot))


@dataclass(frozen=True, eq=False)
class Box(Shape):
    limits: Matrix  # a row a variable: low, high
    title = "box"

    def write(self, names: Names) -> list[str]:
        rows = zip(names, self.limits, strict=True)
        return [f"{write_number(low)} <= {name} <= {write_number(high)}" for name, (low, high) in rows]

    def distance(self, point: Vector) -> float:
        """To its outline, from inside or outside."""
        beyond = np.maximum(self.limits[:, 0] - point, point - self.limits[:, 1])
        return norm(np.maximum(beyond, 0)) or -float(beyond.max())

    def grips(self, view: Bounds) -> Iterator[Grip]:
        """A part's name says, for x and then y, which limit it moves: 0, 1, or n for neither."""
        corner = {(i, j): np.array([self.limits[0, i], self.limits[1, j]]) for i in (0, 1) for j in (0, 1)}
        for side in (0, 1):
            yield Grip(f"{side}n", "edge", np.array([corner[side, 0], corner[side, 1]]))
            yield Grip(f"n{side}", "edge", np.array([corner[0, side], corner[1, side]]))
        yield Grip("centre", "centre", self.limits.mean(axis=1))
        for (i, j), at in corner.items():
            yield Grip(f"{i}{j}", "corner", at)

    def dragged(self, part: str, drag: Drag) -> "Box":
        if part == "centre":
            low = drag.ruler.point(self.limits[:, 0] + drag.shift)
            return Box(np.column_stack([low, low + np.ptp(self.limits, axis=1)]))
        limits = self.limits.copy()
        for axis, side in enumerate(part):
            if side != "n":
                limits[axis, int(side)] = drag.ruler.point(self.limits[:, int(side)] + drag.shift)[axis]
                if limits[axis, 0] == limits[axis, 1]:
                    limits[axis, 1] += drag.ruler.steps[axis]
        return Box(np.sort(limits, axis=1))


@dataclass(frozen=True, eq=False)
class Side:
    """The stretch of a half-plane's line that bounds a polygon, anticlockwise. An end at infinity is None."""

    plane: HalfPlane
    first: Vector | None
    last: Vector | None

    def ends(self, view: Bounds) -> Matrix:
        reach = 3 * np.ptp(view, axis=1).max() * perpendicular(self.plane.normal) / norm(self.plane.normal)
        middle = self.plane.foot(middle_of(view))
        first = self.first if self.first is not None else (middle if self.last is None else self.last) - reach
        last = self.last if self.last is not None else (middle if self.first is None else self.first) + reach
        return np.array([first, last])


class Outline:
    """The polygon that some numbered half-planes cut out. Corner n is where side n ends."""

    def __init__(self, planes: Mapping[int, HalfPlane]) -> None:
        polygon = Polygon(np.array([p.normal for p in planes.values()]), np.array([p.offset for p in planes.values()]))
        sides: dict[int, Side] = {}
        for edge in np.argsort(np.arctan2(polygon.normals[:, 1], polygon.normals[:, 0])):
            first, last = polygon.firsts[edge], polygon.lasts[edge]
            number = min(planes, key=lambda n: _unlikeness(planes[n], polygon.normals[edge], polygon.offsets[edge]))
            if last - first > 1e-9 * (abs(polygon.offsets[edge]) + min(abs(first), abs(last))):
                ends = (
                    polygon.feet[edge] + s * polygon.tangents[edge] if math.isfinite(s) else None for s in (first, last)
                )
                sides[number] = Side(planes[number], *(None if end is None else _cleaned(end) for end in ends))
        self.sides = sides if polygon.flat_edge is None else {}
        self.following = dict(pairwise([*self.sides, *list(self.sides)[:1]]))

    def corners(self) -> Iterator[tuple[int, Grip]]:
        for number, side in self.sides.items():
            if side.last is not None:
                neighbours = [end for end in (side.first, self.sides[self.following[number]].last) if end is not None]
                yield number, Grip("corner", "corner", side.last, np.reshape(neighbours, (-1, 2)))

    def with_corner(self, number: int, point: Vector) -> dict[int, list[HalfPlane]]:
        """The half-planes that take the place of each side that changes when a corner moves. It stays convex."""
        after = self.following[number]
        if any(side.first is None or side.last is None for side in self.sides.values()):
            return {number: [_swung(self.sides[number], None, point)], after: [_swung(self.sides[after], point, None)]}
        corners = convex_hull(np.array([point if n == number else side.last for n, side in self.sides.items()]))
        if len(corners) < 3:
            return {}
        new = list(pairwise([*corners, corners[0]]))
        gone = []
        for n, side in self.sides.items():
            same = [i for i, ends in enumerate(new) if _coincide(np.array(ends), np.array([side.first, side.last]))]
            if same:
                del new[same[0]]
            else:
                gone.append(n)
        # Each new side takes the line of the old one that it most resembles.
        changes: dict[int, list[HalfPlane]] = {n: [] for n in gone}
        for first, last in new if gone else ():
            plane = side_between(first, last)
            free = [n for n in gone if not changes[n]] or gone
            changes[max(free, key=lambda n: _cosine(self.sides[n].plane.normal, plane.normal))].append(plane)
        return changes


def side_between(first: Vector, last: Vector) -> HalfPlane:
    """The half-plane to the left of the way from `first` to `last`, through the tidier of them exactly."""
    anchor = min(first, last, key=lambda point: sum(len(write_number(value)) for value in point))
    plane = HalfPlane.through(anchor, -perpendicular(last - first))
    return replace(plane, offset=figures(plane.offset, 8))


def convex_hull(points: Matrix) -> Matrix:
    """The corners, anticlockwise; fewer than three if the points lie on a line."""
    from scipy.spatial import ConvexHull, QhullError  # slow to import, and only drawing needs it

    try:
        return points[ConvexHull(points).vertices]
    except QhullError:
        return points[:2]


def _swung(side: Side, first: Vector | None, last: Vector | None) -> HalfPlane:
    """A side with one end moved: it turns about its other end, or keeps its direction if it has none."""
    first, last = side.first if first is None else first, side.last if last is None else last
    if first is not None and last is not None and (first != last).any():
        return side_between(first, last)
    return replace(side.plane, offset=float(side.plane.normal @ (last if first is None else first)))


def _cleaned(corner: Vector) -> Vector:
    """Without the rounding error of its computation, which would otherwise show in the text."""
    return np.array([snapped(value, round_step(1e-12 * np.abs(corner).max() or 1.0)) for value in corner])


def _unlikeness(plane: HalfPlane, normal: Vector, offset: float) -> float:
    length = norm(plane.normal)
    return norm(plane.normal / length - normal) + abs(plane.offset / length - offset)


def _coincide(one: Matrix, other: Matrix) -> bool:
    return bool(np.abs(one - other).max() <= 1e-9 * np.abs(other).max())


def _cosine(a: Vector, b: Vector) -> float:
    return float(a @ b) / (norm(a) * norm(b))
