"""Recognises polynomials, and expands them into coefficients."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from engine.formula.tree import Node
from engine.functions import Quadratic

Polynomial = dict[tuple[int, int], float]
"""The coefficient of x^i y^j under the key (i, j); zeros are left out."""

MAX_DEGREE = 12
CANCELLED = 1e-14  # a sum this much smaller than its terms is rounding error


@lru_cache(maxsize=4096)
def polynomial(node: Node) -> Polynomial | None:
    """The expanded form of a bound tree; None if it is no polynomial, or of too high a degree to expand."""
    if node.is_number:
        return {(0, 0): node.value} if node.value else {}
    if node.op == "variable":
        return {(0, 1) if node.value else (1, 0): 1.0}
    args = node.args
    if node.op == "power":
        base, exponent = args
        if not (exponent.is_number and exponent.value.is_integer() and 1 <= exponent.value <= MAX_DEGREE):
            return None
        if exponent.value == 2 and base.calls("abs", "norm"):
            return polynomial(Node("sum", tuple(Node("power", (arg, exponent)) for arg in base.args)))
        args = (base,) * int(exponent.value)
    elif node.op not in ("sum", "product", "negative"):
        return None
    parts = [part for arg in args if (part := polynomial(arg)) is not None]
    if len(parts) < len(args):
        return None
    if node.op in ("sum", "negative"):
        result = combine((-1.0 if node.op == "negative" else 1.0, part) for part in parts)
    elif sum(map(degree, parts)) > MAX_DEGREE:
        return None
    else:
        result = parts[0]
        for part in parts[1:]:
            result = multiply(result, part)
    return result if all(map(math.isfinite, result.values())) else None


def degree(p: Polynomial) -> int:
    return max((i + j for i, j in p), default=0)


def combine(parts: Iterable[tuple[float, Polynomial]]) -> Polynomial:
    return _collect((powers, weight * value) for weight, part in parts for powers, value in part.items())


def multiply(p: Polynomial, q: Polynomial) -> Polynomial:
    return _collect(((i + k, j + m), a * b) for (i, j), a in p.items() for (k, m), b in q.items())


def derivative(p: Polynomial, axis: int) -> Polynomial:
    return {(i - (axis == 0), j - (axis == 1)): value * (i, j)[axis] for (i, j), value in p.items() if (i, j)[axis]}


def _collect(terms: Iterable[tuple[tuple[int, int], float]]) -> Polynomial:
    groups = defaultdict(list)
    for powers, value in terms:
        groups[powers].append(value)
    sums = {powers: sum(values) for powers, values in groups.items()}
    return {
        powers: value
        for powers, value in sums.items()
        if not math.isfinite(value) or abs(value) > CANCELLED * max(map(abs, groups[powers]))
    }


def quadratic(node: Node) -> Quadratic | None:
    """The coefficients of a tree of degree two or less."""
    p = polynomial(node)
    if p is None or degree(p) > 2:
        return None
    xx, xy, yy, x, y, constant = (p.get(key, 0.0) for key in ((2, 0), (1, 1), (0, 2), (1, 0), (0, 1), (0, 0)))
    return Quadratic(np.array([[2 * xx, xy], [xy, 2 * yy]]), np.array([x, y]), constant)


def is_affine(node: Node) -> bool:
    p = polynomial(node)
    return p is not None and degree(p) <= 1
