"""Proves convexity by composition rules, and by the Hessian of polynomial parts.

"Convex" here includes the domain: the points of the rectangle where the tree is defined form a convex set.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bounds
from engine.formula import polynomial as poly
from engine.formula import tree
from engine.formula.interval import value_range
from engine.formula.tree import Node


class Shape(NamedTuple):
    """What is proved of a function; both at once means affine."""

    convex: bool = False
    concave: bool = False

    def times(self, weight: float) -> "Shape":
        return self if weight >= 0 else Shape(self.concave, self.convex)


UNKNOWN, CONVEX, CONCAVE, AFFINE = Shape(), Shape(convex=True), Shape(concave=True), Shape(True, True)
RISING, FALLING, NEITHER = 1, -1, 0


def shape(node: Node, bounds: Bounds) -> Shape:
    """What the rules prove of a bound tree on a rectangle."""
    expanded = poly.polynomial(node)
    found = UNKNOWN if expanded is None else _polynomial_shape(expanded, bounds)
    if found != UNKNOWN or (expanded is not None and poly.degree(expanded) <= 2):
        return found
    terms = tree.weighted_terms(node)
    if terms != [(1.0, node)]:
        return _sum_shape(terms, bounds)
    found = _known_form(node, bounds)
    if found != UNKNOWN or node.op == "product":
        return found
    if node.calls("max", "min", "norm"):
        outer = CONCAVE if node.name == "min" else CONVEX
        trends = [_away_from_zero(arg, bounds) if node.name == "norm" else RISING for arg in node.args]
        return _all([_compose(outer, trend, shape(arg, bounds)) for trend, arg in zip(trends, node.args, strict=True)])
    return _compose(*_outer_function(node, bounds), shape(node.args[0], bounds))


def _all(shapes: list[Shape]) -> Shape:
    return Shape(all(found.convex for found in shapes), all(found.concave for found in shapes))


def _compose(outer: Shape, trend: int, inner: Shape) -> Shape:
    """The composition rule: a rising convex function of a convex one is convex, and its mirror images."""
    if inner == AFFINE:
        return outer
    return _all([outer, inner.times(trend)]) if trend else UNKNOWN


def _sum_shape(terms: list[tuple[float, Node]], bounds: Bounds) -> Shape:
    """Term by term; or with the polynomial terms pooled, since x^2 + xy + y^2 is convex though xy is not."""
    shapes = [shape(term, bounds).times(weight) for weight, term in terms]
    found = _all(shapes)
    for limit in (2, poly.MAX_DEGREE):
        if found != UNKNOWN:
            break
        pool, rest = [], []
        for (weight, term), own in zip(terms, shapes, strict=True):
            expanded = poly.polynomial(term)
            if expanded is not None and poly.degree(expanded) <= limit:
                pool.append((weight, expanded))
            else:
                rest.append(own)
        found = _all([_polynomial_shape(poly.combine(pool), bounds), *rest])
    return found


def _polynomial_shape(p: poly.Polynomial, bounds: Bounds) -> Shape:
    """A 2 x 2 Hessian is semidefinite when its determinant is not negative and its diagonal has one sign."""
    xx, xy, yy = (poly.derivative(poly.derivative(p, i), j) for i, j in ((0, 0), (0, 1), (1, 1)))
    size = max((abs(value) for entry in (xx, xy, yy) for value in entry.values()), default=1.0)
    xx, xy, yy = (poly.combine([(1 / size, entry)]) for entry in (xx, xy, yy))
    determinant = poly.combine([(1, poly.multiply(xx, yy)), (-1, poly.multiply(xy, xy))])
    if not math.isfinite(size) or not _never_negative(determinant, bounds):
        return UNKNOWN
    return Shape(*(all(_never_negative(poly.combine([(s, d)]), bounds) for d in (xx, yy)) for s in (1, -1)))


def _never_negative(p: poly.Polynomial, bounds: Bounds) -> bool:
    if poly.degree(p) == 0:
        return p.get((0, 0), 0.0) >= 0
    x, y = Node("variable", value=0.0), Node("variable", value=1.0)
    terms = [
        tree.product(tree.number(value), *(tree.power(v, tree.number(n)) for v, n in ((x, i), (y, j)) if n))
        for (i, j), value in p.items()
    ]
    return value_range(tree.total(*terms), bounds)[0] >= 0


def _away_from_zero(node: Node, bounds: Bounds) -> int:
    """How an even function that grows with |u| follows u."""
    low, high = value_range(node, bounds)
    return RISING if low >= 0 else FALLING if high <= 0 else NEITHER


def _outer_function(node: Node, bounds: Bounds) -> tuple[Shape, int]:
    """The shape and trend of a one-argument operation, over the values that its argument takes."""
    low, high = value_range(node.args[0], bounds)
    side = _away_from_zero(node.args[0], bounds)
    if node.op == "reciprocal":
        return _power_function(-1.0, side)
    if node.op == "power":
        return _power_function(node.args[1].value, side) if node.args[1].is_number else (UNKNOWN, NEITHER)
    if node.name in ("abs", "cosh"):
        return CONVEX, side
    if node.name == "exp":
        return CONVEX, RISING
    if node.name in ("log", "log2", "log10", "sqrt", "acosh"):
        return CONCAVE, RISING
    if node.name in ("atan", "tanh", "asinh", "cbrt", "sinh") and side:
        return (CONVEX if node.name == "sinh" else CONCAVE).times(side), RISING
    if node.name in ("sin", "cos") and math.isfinite(high - low):
        shift = 0.5 * (node.name == "cos")
        half_turn = math.floor(low / math.pi + shift)
        if high / math.pi + shift <= half_turn + 1:
            return (CONVEX if half_turn % 2 else CONCAVE), NEITHER
    return UNKNOWN, NEITHER


def _power_function(p: float, side: int) -> tuple[Shape, int]:
    if p == 0:
        return UNKNOWN, NEITHER
    if not p.is_integer():  # defined for u >= 0 only; above 1, a convex u could cut a hole in the domain
        return (CONVEX, FALLING) if p < 0 else (CONCAVE, RISING) if p < 1 else (CONVEX, int(side == RISING))
    if p % 2 == 0:
        return (CONVEX, side) if p > 0 else (CONVEX if side else UNKNOWN, -side)
    return (CONVEX.times(side) if side else UNKNOWN), (RISING if p > 0 else FALLING)


def _known_form(node: Node, bounds: Bounds) -> Shape:
    """Functions that are convex though no rule reaches them."""
    if node.calls("log", "log2", "log10") and _is_sum_of_exponentials(node.args[0], bounds):
        return CONVEX
    if node.calls("sqrt") and _is_square_of_norm(node.args[0]):
        return CONVEX
    if node.op == "product" and len(node.args) == 2:
        for u, other in (node.args, node.args[::-1]):
            if poly.is_affine(u) and other.calls("log", "log2", "log10") and _is_multiple(other.args[0], u):
                return CONVEX
            if poly.is_affine(u) and other == tree.call("exp", u) and value_range(u, bounds)[0] >= -2:
                return CONVEX
    return _monomial_shape(node, bounds)


def _is_multiple(node: Node, of: Node) -> bool:
    weight, rest = tree.factored(node)
    return weight > 0 and rest == of


def _is_sum_of_exponentials(node: Node, bounds: Bounds) -> bool:
    return all(
        weight > 0 and (term.value > 0 if term.is_number else term.calls("exp") and shape(term.args[0], bounds).convex)
        for weight, term in tree.weighted_terms(node)
    )


def _is_square_of_norm(node: Node) -> bool:
    q = poly.quadratic(node)
    if q is None:
        return False
    lifted = np.block([[q.Q, q.linear[:, None]], [q.linear, 2 * q.constant]])
    return bool(np.isfinite(lifted).all() and np.linalg.eigvalsh(lifted)[0] >= -1e-15 * np.abs(lifted).max())


def _monomial_shape(node: Node, bounds: Bounds) -> Shape:
    """Products of powers of affine terms that keep their sign, such as x^2/y or sqrt(xy): the exponents decide."""
    powers = _powers(node, 1.0)
    if not powers or not all(poly.is_affine(base) for base, _ in powers):
        return UNKNOWN
    exponents = [p for _, p in powers]
    signed = [base for base, _ in powers if value_range(base, bounds)[0] < 0 and not _is_under_a_root(base, node)]
    if any(node.op != "product" or tree.power(base, tree.number(2)) not in node.args for base in signed):
        return UNKNOWN
    if any(base in signed and p != 2 for base, p in powers):
        return UNKNOWN
    positive = [p for p in exponents if p > 0]
    if not positive or (len(positive) == 1 and sum(exponents) >= 1):
        return CONVEX
    return CONCAVE if not signed and len(positive) == len(exponents) and sum(exponents) <= 1 else UNKNOWN


def _is_under_a_root(base: Node, product: Node) -> bool:
    """Whether a factor is defined only where the base is not negative, as in x^0.3 y^0.7."""
    return any(
        factor.args[:1] == (base,)
        and (factor.calls("sqrt") or (factor.op == "power" and factor.args[1].is_number and factor.args[1].value % 1))
        for factor in (product.args if product.op == "product" else ())
    )


def _powers(node: Node, exponent: float) -> list[tuple[Node, float]]:
    if node.op == "product":
        return [found for factor in node.args for found in _powers(factor, exponent)]
    if node.op == "reciprocal":
        return _powers(node.args[0], -exponent)
    if node.calls("sqrt"):
        return _powers(node.args[0], exponent / 2)
    if node.op == "power" and node.args[1].is_number:
        return _powers(node.args[0], exponent * node.args[1].value)
    return [] if node.is_number and node.value > 0 else [(node, exponent)]
