"""Puts the parameters' values into a tree and works out its constant parts."""

import math
from collections.abc import Mapping

from engine.errors import InputError
from engine.formula import tree
from engine.formula.arithmetic import SCALAR
from engine.formula.tree import Node


def bind(node: Node, parameters: Mapping[str, float]) -> Node:
    """The same function with numbers as its only constants, and roots of sums of squares as norms."""
    if node.op == "parameter":
        return tree.number(parameters[node.name])
    if node.op == "variable":
        return Node("variable", value=node.value)
    if not node.args:
        return tree.number(node.value)
    node = node._replace(args=tuple(bind(arg, parameters) for arg in node.args))
    if all(arg.is_number for arg in node.args):
        return tree.number(_constant(node))
    if node.op == "power":
        base, exponent = node.args
        if base.is_number and base.value > 0:
            return tree.call("exp", tree.scaled(math.log(base.value), exponent))
        if exponent == tree.number(1):
            return base
        if exponent == tree.number(0.5):
            node = tree.call("sqrt", base)
    if node.calls("sqrt"):
        node = _as_norm(node.args[0]) or node
    return tree.call("abs", *node.args) if node.calls("norm") and len(node.args) == 1 else node


def _constant(node: Node) -> float:
    values = [arg.value for arg in node.args]
    try:
        match node.op:
            case "sum":
                result = math.fsum(values)
            case "product":
                result = math.prod(values)
            case "negative":
                result = -values[0]
            case "reciprocal":
                result = 1 / values[0]
            case _:
                result = SCALAR[node.name or node.op](*values)
    except OverflowError:
        result = math.inf
    except ZeroDivisionError:
        raise InputError("This formula divides by zero, so it is undefined everywhere.") from None
    except ValueError:
        shown = f"{node.name}({values[0]:g})" if node.name else f"({values[0]:g})^{values[1]:g}"
        raise InputError(f"{shown} is not a real number, so this formula is undefined everywhere.") from None
    if not math.isfinite(result):
        raise InputError("A number in this formula is too large: the largest is about 1e308.")
    return float(result)


def _as_norm(radicand: Node) -> Node | None:
    entries = []
    for weight, term in tree.weighted_terms(radicand):
        if term.is_number and 0 <= weight * term.value < math.inf:
            entries += [tree.number(math.sqrt(weight * term.value))] if weight * term.value else []
        elif 0 < weight < math.inf and term.op == "power" and term.args[1] == tree.number(2):
            entries.append(tree.scaled(math.sqrt(weight), term.args[0]))
        else:
            return None
    return tree.call("norm", *entries) if entries else None
