"""The dual function: the infimum of the Lagrangian, over the constraints that are not dualised."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.analysis.landscape import Landscape, size
from engine.analysis.outcomes import Lowest
from engine.analysis.report import typed
from engine.analysis.search import search
from engine.arrays import Matrix, Vector
from engine.errors import InputError
from engine.functions import Quadratic
from engine.problem import Problem, TypedProblem
from engine.region import Region

CANCELLED = 1e-10  # a coefficient this much smaller than its parts is zero


def dual_value(problem: Problem, multipliers: ArrayLike) -> float:
    """The infimum of f + sum(m_i c_i) for the minimising form, with one multiplier a relation; it may be -inf."""
    count = len(typed(problem).constraints)
    try:
        prices = np.array(multipliers, float).ravel()
    except (TypeError, ValueError, OverflowError):
        prices = np.array([np.nan])
    if len(prices) != count or not np.isfinite(prices).all():
        raise InputError(f"The multipliers must be finite numbers, one for each relation; this problem has {count}.")
    return DualFunction(typed(problem), range(count)).at(prices).value


class DualFunction:
    """Its argument has one entry for each of `dualised`, the positions of the relations that are priced."""

    def __init__(self, problem: TypedProblem, dualised: Sequence[int]) -> None:
        self.problem, self.dualised = problem, tuple(dualised)
        self.priced = [problem.constraints[i].function for i in self.dualised]
        self.is_free = problem.region.typed.is_equality[list(self.dualised)]
        self.kept = Region([c for i, c in enumerate(problem.constraints) if i not in self.dualised])

    @cached_property
    def quadratics(self) -> list[Quadratic] | None:
        """The objective's coefficients, then each priced constraint's, when the dual function has a closed form."""
        parts = [part.quadratic for part in (self.problem.formula, *self.priced)]
        return None if self.kept.constraints or not all(parts) else [part for part in parts if part]

    def at(self, prices: Vector) -> Lowest:
        return self.over(prices[None])[0]

    def over(self, prices: Matrix, hints: Matrix | None = None) -> list[Lowest]:
        """The Lagrangian's infimum for each row of multipliers."""
        if self.quadratics:
            return _quadratic_infima(self.quadratics, prices)
        land = Landscape(self.problem.formula, self.kept.rows, self.kept.bounds, priced=self.priced, prices=prices)
        return search(land, hints).lowest

    def pairs(self, points: Matrix) -> tuple[Matrix, Vector]:
        """The priced constraints' values, and the objective's, at many points."""
        values = np.array([part.values(points) for part in self.priced]).reshape(len(self.priced), len(points))
        return values.T, self.problem.formula.values(points)

    def lagrangian(self, prices: Vector, points: Matrix) -> Vector:
        total = self.problem.formula.values(points)
        return total + sum(price * part.values(points) for price, part in zip(prices, self.priced, strict=True))


def _quadratic_infima(parts: Sequence[Quadratic], prices: Matrix) -> list[Lowest]:
    """1/2 x'Qx + b.x + c has the infimum c - 1/2 b'Q⁺b if Q is semidefinite with b in its range, and else -inf."""
    weights = np.column_stack([np.ones(len(prices)), prices])

    def pooled(name: str) -> tuple[Matrix, Matrix]:
        coefficients = np.array([getattr(part, name) for part in parts])
        total, bulk = np.tensordot(weights, coefficients, 1), np.tensordot(np.abs(weights), np.abs(coefficients), 1)
        return np.where(np.abs(total) <= CANCELLED * bulk, 0.0, total), bulk

    (Q, _), (b, b_bulk), (c, _) = pooled("Q"), pooled("linear"), pooled("constant")
    bends, axes = np.linalg.eigh(Q)
    is_flat = np.abs(bends) <= 1e-13 * np.einsum("kia,kij,kja->ka", np.abs(axes), np.abs(Q), np.abs(axes))
    slopes = np.einsum("ki,kia->ka", b, axes)
    tilted = is_flat & (np.abs(slopes) > CANCELLED * np.einsum("ki,kia->ka", b_bulk, np.abs(axes)))
    x = np.einsum("kia,ka->ki", axes, np.where(is_flat, 0.0, -slopes / np.where(is_flat, 1.0, bends))) + 0.0
    values = c + (b * x).sum(axis=1) / 2
    ways = (axes * np.where(slopes > 0, -1.0, 1.0)[:, None] * (tilted | (~is_flat & (bends < 0)))[:, None]).sum(axis=2)
    return [
        Lowest("unbounded", -np.inf, path=np.array([at, at + 1e9 * way / size(way)]))
        if way.any()
        else Lowest("optimal", float(value), at)
        for at, value, way in zip(x, values, ways, strict=True)
    ]
