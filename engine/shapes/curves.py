"""Balls and ellipses, and the two kinds of objective that can be dragged."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bounds, Matrix, Vector, directions, norm, perpendicular
from engine.shapes.base import Drag, Grip, Shape, middle_of, size_of
from engine.shapes.tidy import Names, Ruler, figures, write_number, write_offsets, write_sum

_AROUND = directions(48)[[*range(48), 0]]
_UPRIGHT = 0.06  # an axis this close to upright or level, in radians, is made so


@dataclass(frozen=True, eq=False)
class Ball(Shape):
    """The points within `radius` of `centre` in the norm of this `order`; with another symbol, on or outside it."""

    centre: Vector
    radius: float
    order: float = 2
    symbol: str = "<="

    @property
    def title(self) -> str:  # type: ignore[override]
        return {1: "ℓ₁ ball", 2: "disc"}.get(int(min(self.order, 3)), "square")

    def write(self, names: Names) -> list[str]:
        x, y = write_offsets(names, self.centre, bracketed=self.order == 2)
        radius = write_number(self.radius)
        if self.order != 2:
            return [f"{f'|{x}| + |{y}|' if self.order == 1 else f'max(|{x}|, |{y}|)'} {self.symbol} {radius}"]
        return [f"{x}^2 + {y}^2 {self.symbol} {min(write_number(self.radius**2), f'{radius}^2', key=len)}"]

    def grips(self, view: Bounds) -> Iterator[Grip]:
        rim = self.centre + self.radius * _AROUND / np.linalg.norm(_AROUND, self.order, axis=1)[:, None]
        yield Grip("edge", "edge", rim)
        yield Grip("centre", "centre", self.centre)
        for position in {1: (0, 12, 24, 36), 2: (0,)}.get(int(min(self.order, 3)), (6, 18, 30, 42)):
            yield Grip(f"size{position}", "size", rim[position], self.centre[None])

    def dragged(self, part: str, drag: Drag) -> "Ball":
        if part == "centre":
            return replace(self, centre=drag.point)
        return replace(self, radius=drag.ruler.length(float(np.linalg.norm(drag.target - self.centre, self.order))))


@dataclass(frozen=True, eq=False)
class Bowl(Shape):
    """(x - centre)' matrix (x - centre) + height: a bowl, a dome or a saddle."""

    centre: Vector
    matrix: Matrix
    height: float = 0.0
    title = "objective"

    def write(self, names: Names) -> list[str]:
        (a, b), (_, c) = self.matrix
        x, y = write_offsets(names, self.centre, bracketed=True)
        product = f"{x} {y}" if x[-1].isdigit() else x + y
        return [write_sum([(a, f"{x}^2"), (2 * b, product), (c, f"{y}^2"), (self.height, "")])]

    def level(self, view: Bounds) -> float:
        """The rise to the curve that carries the grips. As a power of ten, it stays the same through most drags."""
        gentlest = float(np.abs(np.linalg.eigvalsh(self.matrix)).min())
        return 10.0 ** math.floor(math.log10(gentlest * (0.45 * size_of(view)) ** 2))

    def axes(self, view: Bounds) -> Matrix:
        """The half-axes of that curve, one a row, the nearer to level first."""
        values, vectors = np.linalg.eigh(self.matrix)
        order = np.argsort(-np.abs(vectors[0]), kind="stable")
        axes = (vectors * np.sqrt(self.level(view) / np.abs(values))).T[order]
        return axes * np.where(np.diag(axes) < 0, -1, 1)[:, None]

    def grips(self, view: Bounds) -> Iterator[Grip]:
        for index, axis in enumerate(self.axes(view)):
            in_view = (np.abs(self.centre + axis - middle_of(view)) < np.ptp(view, axis=1) / 2).all()
            yield Grip(f"axis{index}", "size", self.centre + (axis if in_view else -axis), self.centre[None])
        yield Grip("centre", "centre", self.centre)

    def dragged(self, part: str, drag: Drag) -> "Bowl":
        if part == "centre":
            return replace(self, centre=drag.point)
        axes, index = self.axes(drag.view), int(part[-1])
        held = drag.target - self.centre
        if not held.any():
            return self
        length = drag.ruler.length(norm(held))
        held = np.where(np.abs(held) < _UPRIGHT * norm(held), 0.0, held)
        held, other = held / norm(held), perpendicular(held) / norm(held)
        bend, other_bend = (float(axis @ self.matrix @ axis / (axis @ axis)) for axis in (axes[index], axes[1 - index]))
        bend = math.copysign(self.level(drag.view) / length**2, bend)
        return replace(self, matrix=_tidy_matrix(bend * np.outer(held, held) + other_bend * np.outer(other, other)))


@dataclass(frozen=True, eq=False)
class Oval(Bowl):
    """The ellipse where a bowl has risen by `rise`, and by its symbol the inside or the outside."""

    rise: float = 1.0
    symbol: str = "<="
    title = "ellipse"

    def write(self, names: Names) -> list[str]:
        return [f"{super().write(names)[0]} {self.symbol} {write_number(self.rise)}"]

    def level(self, view: Bounds) -> float:
        return self.rise

    def grips(self, view: Bounds) -> Iterator[Grip]:
        yield Grip("edge", "edge", self.centre + _AROUND @ self.axes(view))
        yield from super().grips(view)

    def dragged(self, part: str, drag: Drag) -> Bowl:
        if part != "edge":
            return super().dragged(part, drag)
        offset = drag.target - self.centre
        return replace(self, rise=figures(float(offset @ self.matrix @ offset), 2) or self.rise)


@dataclass(frozen=True, eq=False)
class Slope(Shape):
    """The linear objective gradient . x + height. Its arrow, the gradient, starts in the middle of the view."""

    gradient: Vector
    height: float = 0.0
    title = "objective"

    def write(self, names: Names) -> list[str]:
        return [write_sum([*zip(self.gradient, names, strict=True), (self.height, "")])]

    def scale(self, view: Bounds) -> float:
        """The arrow's length for a gradient of 1. As a power of four, it stays the same through most drags."""
        return 4.0 ** math.floor(math.log(0.45 * size_of(view) / norm(self.gradient), 4))

    def grips(self, view: Bounds) -> Iterator[Grip]:
        yield Grip("arrow", "direction", middle_of(view) + self.scale(view) * self.gradient, middle_of(view)[None])

    def dragged(self, part: str, drag: Drag) -> "Slope":
        scale = self.scale(drag.view)
        gradient = Ruler.at_least(*np.divide(drag.ruler.steps, scale)).point(
            (drag.target - middle_of(drag.view)) / scale
        )
        return replace(self, gradient=gradient) if gradient.any() else self


def _tidy_matrix(matrix: Matrix) -> Matrix:
    """With the fewest figures in its formula that keep both curvatures within a twentieth."""
    written = matrix * [[1, 2], [2, 1]]
    for count in range(2, 11):
        rounded = np.vectorize(figures)(written, count) / [[1, 2], [2, 1]]
        if np.allclose(np.linalg.eigvalsh(rounded), np.linalg.eigvalsh(matrix), rtol=0.05, atol=0):
            break
    return rounded
