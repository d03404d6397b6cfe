"""Marks that several pictures share. Each is made for all the steps at once."""

import numpy as np

from engine.arrays import Array, perpendicular
from optiscope.storyboards.marks import Arrow, Ellipse, Line, Mark, Point, Segment
from optiscope.storyboards.pictures.steps import Steps, dots, lengths, only
from optiscope.storyboards.style import Style
from optiscope.storyboards.text import Text

GRADIENT = Style("gradient", 2.6)
MODEL = Style("model", 1.8)
HELPER = Style("muted", 1.5, "dash")
MOVE = Style(width=3.6)

POINTER = 0.15  # of the view: the length of an arrow that shows only a direction
SEEN = 0.045  # of the view: a shorter arrow is hidden by the markers at its ends


def move_arrow(steps: Steps, label: str | Text = "") -> Arrow:
    return Arrow(steps.before, steps.after, label, name="this step", style=MOVE)


def pointer(
    steps: Steps, tail: Array, way: Array, label: str | Text, colour: str | None, size: float = POINTER
) -> Arrow:
    """A direction, whatever its true length: a thin arrow, always as long."""
    return Arrow(tail, tail + steps.sized(way, size), label, name="a direction, not to scale", style=Style(colour, 1.7))


def downhill_pointer(steps: Steps) -> Arrow:
    return pointer(steps, steps.before, -steps.gradient, steps.downhill, "gradient")


def true_or_pointer(
    steps: Steps, tail: Array, vector: Array, labels: tuple[str, str], style: Style = GRADIENT
) -> tuple[Arrow, Arrow]:
    """The vector with the first label; once it is too short to see, also its direction, with the second."""
    is_seen = steps.share(vector) > SEEN
    label = Text(("", labels[0]), variant=is_seen.astype(int))
    return (
        pointer(steps, tail, only(~is_seen, vector), labels[1], style.colour),
        Arrow(tail, tail + vector, label, name=labels[0], style=style),
    )


def ring(at: Array, label: str | Text = "", colour: str | None = "ink", name: str = "", size: float = 11) -> Point:
    """A point of the construction that is not an iterate."""
    return Point(at, label, name=name, style=Style(colour, symbol="circle-open", size=size))


def right_angle(steps: Steps, corner: Array, first: Array, second: Array) -> Line:
    """The sign between two sides that leave a corner, at the steps where they do meet at a right angle."""
    is_right = np.abs(dots(first, second)) < 1e-5 * lengths(first) * lengths(second)
    size = np.minimum(0.028, 0.45 * np.minimum(steps.share(first), steps.share(second)))
    one, other = steps.sized(first, size), steps.sized(second, size)
    points = corner[:, None] + np.stack([one, one + other, other], axis=1)
    return Line(only(is_right & steps.window.equal, points), name="a right angle", style=Style("ink", 1.4))


def tangent(steps: Steps, at: Array, normal: Array, name: str = "tangent to the level curve") -> Segment:
    along = steps.sized(perpendicular(normal), 0.09)
    return Segment(at - along, at + along, name=name, style=Style("muted", 1.5))


def level_ellipse(
    at: Array, gradient: Array, hessian: Array, name: str, style: Style, rings: tuple[float, ...] = (1.0,)
) -> Ellipse:
    """The level curve through `at` of the quadratic with this gradient and Hessian there, where it is an ellipse."""
    to_centre = -solved(hessian, gradient)
    axes = inverse_root(hessian) * np.sqrt(-dots(gradient, to_centre))[:, None, None]
    return Ellipse(at + to_centre, axes, rings, name=name, style=style)


def own_level(steps: Steps, at: Array) -> Mark:
    """The objective's level curve through a point: all of it where it is an ellipse, or else its tangent."""
    f = steps.problem.formula
    if (curvatures := f.curvature_range()) and curvatures[0] > 0:
        return level_ellipse(at, f.gradients(at), f.hessians(at), "level curve", Style("muted", 1.5))
    return tangent(steps, at, f.gradients(at))


def determinants(matrices: Array) -> Array:
    return matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] * matrices[..., 1, 0]


def solved(matrices: Array, vectors: Array) -> Array:
    """Each 2 x 2 system by Cramer's rule, which gives NaN for a singular one where LAPACK would refuse them all."""
    columns = perpendicular(matrices[..., 1]), perpendicular(matrices[..., 0])
    return np.stack([-dots(columns[0], vectors), dots(columns[1], vectors)], -1) / determinants(matrices)[..., None]


def root(matrices: Array) -> Array:
    """The square root of each positive definite 2 x 2 matrix; NaN for the others."""
    middle = np.sqrt(only(determinants(matrices) > 0, determinants(matrices)))[..., None, None]
    traces = np.trace(matrices, axis1=-2, axis2=-1)[..., None, None]
    return (matrices + middle * np.eye(2)) / np.sqrt(np.where(traces > 0, traces, np.nan) + 2 * middle)


def inverse(matrices: Array) -> Array:
    return np.stack([solved(matrices, unit) for unit in np.eye(2)], axis=-1)


def inverse_root(matrices: Array) -> Array:
    return inverse(root(matrices))
