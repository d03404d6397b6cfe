"""Turns a bound tree into straight-line code for its value, gradient and Hessian.

Each node is differentiated once, by the chain rule on its arguments' results, so the code grows in proportion
to the formula. It is built from numbers and the fixed vocabulary only: none of the user's text is in it.
"""

import re
from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any, NamedTuple

from engine.formula.arithmetic import Operations
from engine.formula.tree import Node
from engine.formula.vocabulary import ELEMENTARY

ZERO, ONE = "0.0", "1.0"
PAIRS = ((0, 0), (0, 1), (1, 1))


class Jet(NamedTuple):
    """The names that hold a node's value, its gradient (x, y) and its Hessian (xx, xy, yy)."""

    value: str
    gradient: tuple[str, ...] = (ZERO, ZERO)
    hessian: tuple[str, ...] = (ZERO, ZERO, ZERO)


class Program:
    def __init__(self, root: Node) -> None:
        self._names: dict[str, str] = {}
        self._result = self._jet(root)

    def function(self, order: int, operations: Operations) -> Callable[[Any, Any], Any]:
        """(x, y) -> the value (order 0), the gradient's 2 entries (1), or the Hessian's 3 (2)."""
        returned = self._result.value if order == 0 else ", ".join(self._result[order])
        needed, lines = set(re.findall(r"t\d+", returned)), [f"return {returned}"]
        for code, name in reversed(self._names.items()):
            if name in needed:
                needed.update(re.findall(r"t\d+", code))
                lines.append(f"{name} = {code}")
        scope: dict[str, Any] = {"__builtins__": {}, **operations}
        exec("def evaluate(x, y):\n " + "\n ".join(reversed(lines)), scope)
        evaluate: Callable[[Any, Any], Any] = scope["evaluate"]
        return evaluate

    def _let(self, code: str) -> str:
        return code if code in (ZERO, ONE) else self._names.setdefault(code, f"t{len(self._names)}")

    def _times(self, *factors: str) -> str:
        kept = [factor for factor in factors if factor != ONE]
        return ZERO if ZERO in kept else ONE if not kept else kept[0] if len(kept) == 1 else self._let(" * ".join(kept))

    def _plus(self, *terms: str) -> str:
        kept = [term for term in terms if term != ZERO]
        return reduce(lambda a, b: self._let(f"{a} + {b}"), kept) if kept else ZERO

    def _jet(self, node: Node) -> Jet:
        if node.is_number:
            return Jet(repr(node.value) if node.value >= 0 else f"({node.value!r})")
        if node.op == "variable":
            return Jet("y", (ZERO, ONE)) if node.value else Jet("x", (ONE, ZERO))
        if node.op == "power":
            return self._power(*node.args)
        args = [self._jet(arg) for arg in node.args]
        u = args[0]
        match node.name or node.op:
            case "sum":
                return self._mix(self._plus(*(arg.value for arg in args)), [(ONE, arg) for arg in args])
            case "product":
                return reduce(self._product, args)
            case "negative":
                return self._chain(u, "-{u}", "-1.0", ZERO)
            case "reciprocal":
                return self._chain(u, "inverse({u})", "-{v} ** 2", "2 * {v} ** 3")
            case "max" | "min":
                return reduce(lambda a, b: self._extreme(node.name, a, b), args)
            case "norm":
                return self._norm(args)
        return self._elementary(node.name, u)

    def _elementary(self, name: str, u: Jet) -> Jet:
        return self._chain(u, name + "({u})", ELEMENTARY[name].first, ELEMENTARY[name].second)

    def _mix(self, value: str, parts: list[tuple[str, Jet]]) -> Jet:
        """A jet whose derivatives are a weighted sum of other jets' derivatives."""
        gradient = tuple(self._plus(*(self._times(w, jet.gradient[i]) for w, jet in parts)) for i in range(2))
        hessian = tuple(self._plus(*(self._times(w, jet.hessian[i]) for w, jet in parts)) for i in range(3))
        return Jet(value, gradient, hessian)

    def _outer(self, a: Jet, b: Jet) -> Jet:
        """The outer product of two gradients, as a Hessian."""
        return Jet(ZERO, hessian=tuple(self._times(a.gradient[i], b.gradient[j]) for i, j in PAIRS))

    def _chain(self, u: Jet, value: str, first: str, second: str) -> Jet:
        v = self._let(value.format(u=u.value))
        slope, bend = (self._let(code.format(u=u.value, v=v)) for code in (first, second))
        return self._mix(v, [(slope, u), (bend, self._outer(u, u))])

    def _product(self, a: Jet, b: Jet) -> Jet:
        value = self._let(f"{a.value} * {b.value}")  # written out: 0 * NaN must stay NaN
        return self._mix(value, [(b.value, a), (a.value, b), (ONE, self._outer(a, b)), (ONE, self._outer(b, a))])

    def _power(self, base: Node, exponent: Node) -> Jet:
        if not exponent.is_number:
            return self._elementary("exp", self._product(self._jet(exponent), self._elementary("log", self._jet(base))))
        p = exponent.value
        if p == 2 and base.calls("abs", "norm"):  # smooth at 0, which the chain rule would not see
            # Python's ** raises where a number overflows, and its * does not.
            squares = (Node("product", (u, u)) if u.is_number else Node("power", (u, exponent)) for u in base.args)
            return self._jet(Node("sum", tuple(squares)))
        if p == 0:
            return self._chain(self._jet(base), "0.0 * {u} + 1.0", ZERO, ZERO)

        def term(weight: float, q: float) -> str:
            raised = ONE if q == 0 else f"{{u}} ** {int(q)}" if q.is_integer() and 0 < q < 1e3 else f"power({{u}}, {q})"
            return raised if weight == 1 else f"{min(max(weight, -1e308), 1e308)} * {raised}"

        return self._chain(self._jet(base), term(1, p), term(p, p - 1), term(p * (p - 1), p - 2))

    def _extreme(self, name: str, a: Jet, b: Jet) -> Jet:
        """The winner's derivatives; at a tie their average, which is a subgradient."""
        share = self._let(f"0.5 {'+' if name == 'max' else '-'} 0.5 * sign({a.value} - {b.value})")
        return self._mix(self._let(f"{name}({a.value}, {b.value})"), [(share, a), (self._let(f"1 - {share}"), b)])

    def _norm(self, entries: list[Jet]) -> Jet:
        value = self._let(f"norm({', '.join(entry.value for entry in entries)})")
        inverse = self._let(f"inverse_or_zero({value})")
        linear = self._mix(value, [(self._times(entry.value, inverse), entry) for entry in entries])
        bends = [(inverse, self._outer(entry, entry)) for entry in entries]
        return self._mix(value, [(ONE, linear), *bends, (self._let(f"-{inverse}"), self._outer(linear, linear))])


@lru_cache(maxsize=512)
def compiled(root: Node) -> Program:
    return Program(root)
