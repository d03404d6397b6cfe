"""The operations that compiled formulas call: once for plain floats, once for arrays."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.formula.vocabulary import ELEMENTARY

Operations = dict[str, Callable[..., Any]]

SCALAR: Operations = {
    **{name: getattr(math, name) for name in ELEMENTARY if name != "abs"},
    "abs": abs,
    "max": max,
    "min": min,
    "norm": math.hypot,
    "power": math.pow,
    "sign": lambda u: (u > 0) - (u < 0),
    "inverse": lambda u: 1 / u,
    "inverse_or_zero": lambda u: 1 / u if u else 0.0,
}
"""Quick, but these raise outside their domains; `ARRAY` then tells NaN from an overflow."""


def _logarithm(log: Callable[[Array], Array]) -> Callable[[Array], Array]:
    return lambda u: log(np.where(u > 0, u, np.nan))


ARRAY: Operations = {
    **{name: getattr(np, name) for name in ELEMENTARY},
    **{name: _logarithm(getattr(np, name)) for name in ("log", "log2", "log10")},
    "atanh": lambda u: np.atanh(np.where(np.abs(u) < 1, u, np.nan)),
    "max": np.maximum,
    "min": np.minimum,
    "norm": lambda *entries: reduce(np.hypot, entries),
    "power": lambda u, p: np.where(np.isnan(u + p) | ((u == 0) & (p < 0)), np.nan, np.power(u, p)),
    "sign": np.sign,
    "inverse": lambda u: 1 / np.where(u == 0, np.nan, u),
    "inverse_or_zero": lambda u: 1 / np.where(u == 0, np.inf, u),
}
