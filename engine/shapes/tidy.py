"""Rounding what a hand has drawn, and writing it as a person would."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from engine.arrays import Vector

Names = tuple[str, str]
"""What the two variables are called."""

_LARGEST_WHOLE = 200  # past this, whole coefficients are harder to read than rounded decimals


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, or of their tenths, that is `least` or more."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(lead * power for lead in (1, 2, 5, 10) if lead * power >= least * (1 - 1e-9))


def snapped(value: float, step: float) -> float:
    return figures(round(value / step) * step, 14)


def figures(value: float, count: int) -> float:
    return float(f"{value:.{count}g}") + 0.0


@dataclass(frozen=True)
class Ruler:
    """The grid that drawn points fall on."""

    steps: tuple[float, float]

    @classmethod
    def at_least(cls, across: float, up: float) -> "Ruler":
        return cls((round_step(across), round_step(up)))

    def point(self, point: Vector) -> Vector:
        return np.array([snapped(value, step) for value, step in zip(point, self.steps, strict=True)])

    def length(self, length: float) -> float:
        """Never zero, so that a shape cannot be dragged out of existence."""
        return max(snapped(length, min(self.steps)), min(self.steps))

    def level(self, normal: Vector, point: Vector) -> float:
        """`normal . point`, rounded so that the line of that level moves by about one step at most."""
        return snapped(float(normal @ point), round_step(0.7 * float(np.abs(normal * self.steps).max())))


def tidy_direction(direction: Vector, within: float = 1e-9) -> Vector:
    """About the same direction, in small whole numbers if some are `within` that of its slope, or else in decimals."""
    main = int(np.abs(direction).argmax())
    unit = direction / abs(direction[main])
    slope = float(unit[1 - main])
    for largest in (1, 2, 3, 4, 5, 10, _LARGEST_WHOLE):
        ratio = Fraction(slope).limit_denominator(largest)
        if abs(ratio - slope) <= within:
            unit[1 - main], unit[main] = ratio.numerator, unit[main] * ratio.denominator
            return unit + 0.0
    unit[1 - main] = figures(slope, 3)
    return unit


def write_number(value: float) -> str:
    """Ten figures at most: enough for what was typed, and too few to show rounding error."""
    value = figures(value, 10)
    return np.format_float_positional(value, trim="-") if value == 0 or 1e-6 <= abs(value) < 1e12 else f"{value:.10g}"


def write_sum(terms: Iterable[tuple[float, str]]) -> str:
    """Coefficients and what they multiply, as in `2x - y + 1`."""
    text = ""
    for coefficient, factor in terms:
        size = write_number(abs(coefficient))
        if size != "0":
            sign = (" - " if text else "-") if coefficient < 0 else (" + " if text else "")
            text += sign + (factor if size == "1" and factor else size + factor)
    return text or "0"


def write_offsets(names: Names, centre: Vector, bracketed: bool = False) -> list[str]:
    """Each variable's distance from the centre, as in `x - 3`."""
    texts = [write_sum([(1, name), (-value, "")]) for name, value in zip(names, centre, strict=True)]
    return [f"({text})" if bracketed and text not in names else text for text in texts]
