"""The dual function of a linear or quadratic program, as a formula in the multipliers."""

from __future__ import annotations

from functools import lru_cache

import sympy

from engine.analysis.lagrange import DualFunction
from engine.formula.symbolic import VARIABLES

MOST_MULTIPLIERS = 8
MOST_CURVED = 3


@lru_cache(maxsize=32)
def closed_form(function: DualFunction) -> str | None:
    """The right-hand side of g(λ) = ..., in LaTeX; None where there is no short one."""
    curved = sum(not part.is_affine for part in function.priced)
    if not function.quadratics or len(function.priced) > MOST_MULTIPLIERS or curved > MOST_CURVED:
        return None
    value, equations, positives = dual_expression(function)
    if value is None:
        return r"-\infty"
    conditions = [f"{sympy.latex(each)} = 0" for each in equations] + [f"{sympy.latex(each)} > 0" for each in positives]
    if not conditions:
        return str(sympy.latex(value))
    # On the edge of a strict condition the infimum may be finite still, so nothing is claimed there.
    otherwise = "outside this and its edge" if positives else "otherwise"
    stated = r",\;\; ".join(conditions)
    return (
        rf"\begin{{cases}} {sympy.latex(value)} & \text{{if }} {stated} \\ -\infty & \text{{{otherwise}}} \end{{cases}}"
    )


def dual_expression(function: DualFunction) -> tuple[sympy.Expr | None, list[sympy.Expr], list[sympy.Expr]]:
    """The value, what must be zero, and what must be positive. The value is None if it is -inf everywhere."""
    prices = [sympy.Symbol(f"lambda_{i + 1}", real=True) for i in function.dualised]
    parts = [function.problem.formula.symbolic, *(part.symbolic for part in function.priced)]
    total = sympy.expand(parts[0] + sum(price * part for price, part in zip(prices, parts[1:], strict=True)))
    origin = dict.fromkeys(VARIABLES, 0)
    b = sympy.Matrix([total.diff(variable).subs(origin) for variable in VARIABLES])
    hessians = sympy.Matrix.vstack(*(sympy.hessian(sympy.expand(part), VARIABLES) for part in parts))
    # Along a direction in which nothing bends, the Lagrangian is affine, and its slope must vanish.
    equations = [slope for flat in hessians.nullspace() if (slope := sympy.expand(flat.dot(b))) != 0]
    value, positives = total.subs(origin), []
    if bending := hessians.rowspace():
        basis = sympy.eye(2) if len(bending) == 2 else (bending[0] / max(map(abs, bending[0]))).T
        Q, slopes = basis.T * sympy.hessian(total, VARIABLES) * basis, basis.T * b
        minors = list(Q.diagonal()) if Q.is_diagonal() else [Q[0, 0], sympy.factor(Q.det())]
        if any(minor.is_number and minor <= 0 for minor in minors):
            return None, [], []
        positives = list(dict.fromkeys(minor.as_content_primitive()[1] for minor in minors if not minor.is_number))
        drop = (slopes.T * Q.adjugate() * slopes)[0] / (2 * Q.det())
        value = value - sympy.factor(drop) if positives else sympy.expand(value - drop)
    return (None, [], []) if any(slope.is_number for slope in equations) else (value, equations, positives)
