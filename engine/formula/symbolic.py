"""A typed tree as a SymPy expression, for exact forms and algebra. Numerical work never goes through it."""

from collections.abc import Mapping

import sympy

from engine.formula.tree import Node

VARIABLES = sympy.symbols("x y", real=True)
MAX_EXACT_EXPONENT = 64  # exact powers of rationals grow without limit
FUNCTIONS = {
    "abs": sympy.Abs,
    "max": sympy.Max,
    "min": sympy.Min,
    "norm": lambda *entries: sympy.sqrt(sum(entry**2 for entry in entries)),
    "cbrt": lambda u: sympy.real_root(u, 3),
    "log2": lambda u: sympy.log(u, 2),
    "log10": lambda u: sympy.log(u, 10),
    "sum": sympy.Add,
    "product": sympy.Mul,
    "negative": lambda u: -u,
    "reciprocal": lambda u: 1 / u,
    "power": lambda u, p: u ** (p.evalf() if p.is_number and (u.is_number and _is_long(u, p)) else p),
}


def _is_long(base: sympy.Expr, exponent: sympy.Expr) -> bool:
    return bool(abs(exponent) > MAX_EXACT_EXPONENT) or len(str(base)) > MAX_EXACT_EXPONENT


def to_sympy(node: Node, parameters: Mapping[str, float]) -> sympy.Expr:
    """Decimals become the fractions that were typed. SymPy may simplify part of the domain away."""
    if node.op in ("number", "parameter"):
        return sympy.Rational(repr(float(parameters[node.name]) if node.name else node.value))
    if node.op == "constant":
        return sympy.pi if node.name == "pi" else sympy.E
    if node.op == "variable":
        return VARIABLES[int(node.value)]
    name = node.name or node.op
    return (FUNCTIONS.get(name) or getattr(sympy, name))(*(to_sympy(arg, parameters) for arg in node.args))
