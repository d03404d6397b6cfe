"""Array types and the small helpers that the whole engine shares."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Vector: TypeAlias = Array
Matrix: TypeAlias = Array
Bounds: TypeAlias = tuple[tuple[float, float], tuple[float, float]]
"""A rectangle of the plane, ((x low, x high), (y low, y high)); its ends may be infinite."""

PLANE: Bounds = ((-math.inf, math.inf), (-math.inf, math.inf))


def norm(v: Vector) -> float:
    """The Euclidean length; several times quicker than `numpy.linalg.norm` on short vectors."""
    return math.sqrt(v.dot(v))


def directions(count: int, offset: float = 0.0) -> Matrix:
    """Unit vectors spread evenly round the circle, anticlockwise, one a row."""
    angles = offset + np.arange(count) * (2 * np.pi / count)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def perpendicular(v: Array) -> Array:
    """Plane vectors turned a quarter anticlockwise."""
    return np.stack([-v[..., 1], v[..., 0]], axis=-1)


def null_space(rows: Matrix) -> Matrix:
    """An orthonormal basis, in columns, of the directions at right angles to every row."""
    lengths = np.linalg.norm(rows, axis=1)
    rows = rows[lengths > 0] / lengths[lengths > 0, None]
    if not len(rows):
        return np.eye(rows.shape[1])
    _, singular, basis = np.linalg.svd(rows)
    return basis[int((singular > 1e-10).sum()) :].T


def triangular_factor(matrix: Matrix) -> Matrix:
    """The R of a QR factorisation: columns with the same inner products, in no more rows than they need."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def scattered(bounds: Bounds, count: int, seed: int = 0) -> Matrix:
    """Seeded points in a rectangle. Toward an infinite end they cover every scale from 0.001 to 10,000."""
    random = np.random.default_rng(seed)
    scale = 10 ** random.uniform(-3, 4, count)
    columns = []
    for low, high in bounds:
        spread = random.uniform(-1, 1, count)
        if math.isfinite(high - low):
            columns.append((low + high) / 2 + spread * (high - low) / 2)
        elif math.isfinite(low):
            columns.append(low + np.abs(spread) * scale)
        elif math.isfinite(high):
            columns.append(high - np.abs(spread) * scale)
        else:
            columns.append(spread * scale)
    return np.column_stack(columns)
