"""Checks on the arrays that users hand to a model."""

import math
from typing import Any

import numpy as np

from engine.arrays import Array, Matrix, Vector
from engine.errors import InputError
from engine.tables.table import listed, quoted

_LARGEST = 1e100  # so that squares stay finite


def numbers(values: Any, name: str, gaps: bool = False) -> Array:
    """A private copy as floats, so that later changes to the user's array do not reach the model."""
    try:
        array = np.array(values.toarray() if hasattr(values, "toarray") else values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold numbers only, in rows of one length.") from None
    if not array.size or not array.ndim:
        raise InputError(f"{name} must be an array with at least one entry.")
    bad = np.abs(array) > _LARGEST if gaps else ~(np.abs(array) <= _LARGEST)
    if bad.any():
        place = tuple(int(i) for i in np.argwhere(bad)[0])
        raise InputError(f"{name}{list(place)} is {array[place]:g}. Values must be numbers below {_LARGEST:g} in size.")
    return array


def matrix(values: Any, name: str, gaps: bool = False) -> Matrix:
    """A row a point. A plain list of numbers is one column."""
    array = numbers(values, name, gaps)
    if array.ndim > 2:
        raise InputError(f"{name} must have rows and columns, but its shape is {array.shape}.")
    return array.reshape(len(array), -1)


def vector(values: Any, name: str, length: int) -> Vector:
    return _one_a_row(numbers(values, name), name, length)


def signs(labels: Any, length: int) -> Vector:
    """Any two labels as -1 and +1; the one that sorts last is +1."""
    import pandas as pd

    codes, classes = pd.factorize(_one_a_row(np.asarray(labels, dtype=object), "labels", length), sort=True)
    if (codes < 0).any():
        raise InputError(f"labels[{(codes < 0).argmax()}] is missing.")
    if len(classes) == 1:
        raise InputError(f"There is only one class, {quoted(classes[0])}. A boundary needs points of two classes.")
    if len(classes) > 2:
        raise InputError(f"There are {len(classes):,} classes ({listed(map(quoted, classes))}). Keep two of them.")
    return 2.0 * codes - 1


def positive(value: Any, name: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 < number <= _LARGEST:
        raise InputError(f"{name} must be a positive number, not {quoted(value)}.")
    return number


def one_of(value: Any, name: str, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(quoted, choices))}, not {quoted(value)}.")
    return value


def _one_a_row(array: Array, name: str, length: int) -> Array:
    if array.shape not in ((length,), (length, 1)):
        raise InputError(f"{name} must have one entry for each of the {length:,} rows, but its shape is {array.shape}.")
    return array.ravel()
