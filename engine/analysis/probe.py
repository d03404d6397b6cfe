"""The first-order picture at any point: its cones, the KKT conditions, and the variational inequality."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.analysis.landscape import Spots, size
from engine.analysis.multipliers import active_rows, are_independent, balance, normals_of
from engine.analysis.report import Report
from engine.analysis.search import landscape_of
from engine.arrays import Array, Bounds, Matrix, Vector, norm
from engine.problem import TypedProblem
from engine.sets.base import PlaneSet, rectangle


@dataclass(frozen=True, eq=False)
class Condition:
    name: str
    amount: float  # by how much it fails
    holds: bool
    culprit: int | None = None  # the relation most at fault


@dataclass(frozen=True, eq=False)
class Probe:
    """All is of the minimising form. `normals` has a row for each of `owners`; a corner of |.| gives several."""

    x: Vector
    gradient: Vector
    active: tuple[int, ...]
    normals: Matrix
    owners: Array
    is_equality: Array
    multipliers: Vector  # one a relation; those that solve the equations if that can be done, whatever their sign
    independent: bool
    conditions: tuple[Condition, Condition, Condition, Condition]

    @property
    def is_kkt_point(self) -> bool:
        return all(condition.holds for condition in self.conditions)

    @property
    def is_feasible(self) -> bool:
        return self.conditions[1].holds

    def allows(self, headings: Matrix) -> Array:
        """Which unit directions the active constraints allow, to first order."""
        rates = headings @ (self.normals / np.maximum(size(self.normals), 1e-300)[:, None]).T
        return (np.where(self.is_equality, np.abs(rates), rates) <= 1e-9).all(axis=1)


@np.errstate(all="ignore")
def probe(problem: TypedProblem, x: Vector) -> Probe:
    typed, rows = problem.region.typed, problem.region.rows
    active, walls = active_rows(typed, x), active_rows(rows, x)
    walls = walls[np.isin(rows.owners[walls], active)]
    normals = np.array([normals_of(rows.functions[i], x).mean(axis=0) for i in walls]).reshape(-1, 2)
    best, independent = balance(problem, x), are_independent(normals)
    multipliers, residual = best.multipliers, best.residual
    stationary = best.holds
    if not stationary and independent and 0 < len(walls) == len(active) and np.isfinite(best.gradient).all():
        own = typed.jacobian(x)[active]
        multipliers = np.zeros(len(typed))
        multipliers[active] = np.linalg.lstsq(own.T, -best.gradient, rcond=None)[0]
        residual = best.gradient + multipliers[active] @ own
        stationary = norm(residual) <= 1e-7 * norm(best.gradient)
    values = typed.values(x)
    values[active] = 0.0
    conditions = (
        Condition("stationarity", 0.0 if stationary else norm(residual), stationary),
        _worst("primal feasibility", np.nan_to_num(np.abs(typed.clip(values)), nan=np.inf)),
        _worst("dual feasibility", np.where(typed.is_equality, 0.0, -multipliers)),
        _worst("complementary slackness", np.abs(multipliers * np.nan_to_num(values))),
    )
    shown = np.isfinite(normals).all(axis=1)
    owners = rows.owners[walls[shown]]
    is_equality = typed.is_equality[owners]
    return Probe(
        x,
        best.gradient,
        tuple(active.tolist()),
        normals[shown],
        owners,
        is_equality,
        multipliers,
        independent,
        conditions,
    )


def _worst(name: str, amounts: Vector) -> Condition:
    amount = float(amounts.max(initial=0.0)) + 0.0
    return Condition(name, amount, amount == 0, int(amounts.argmax()) if amount else None)


def corners(report: Report) -> Matrix:
    """The feasible points where two constraints meet."""
    count = len(report.problem.region.rows)
    found = [
        case.x
        for case in report.cases
        if len(case.walls) == 2 and max(case.walls) < count and case.x is not None and case.verdict != "infeasible"
    ]
    points = np.array(found).reshape(-1, 2)
    return points[np.sort(np.unique(np.round(points, 9) + 0.0, axis=0, return_index=True)[1])]


@np.errstate(all="ignore")
def snapped(report: Report, at: Vector, reach: float) -> Vector | None:
    """The solution or corner within reach of a point, or else the nearest point of an edge or a kink within reach."""
    land = landscape_of(report.problem)
    solutions = np.array([*(point.x for point in report.points), *([] if report.x is None else [report.x])])
    solutions = np.vstack([solutions.reshape(-1, 2), corners(report)])
    edges = land.onto_wall(
        Spots.on(np.array([(i, -1) for i in range(len(land.walls))], int).reshape(-1, 2), at[None]), 30
    )
    for points, allowed in ((solutions, 1.3 * reach), (edges.x[~land.broken(edges).any(axis=1)], reach)):
        if len(points) and size(points - at).min() <= allowed:
            return points[size(points - at).argmin()] + 0.0
    return None


@dataclass(frozen=True, eq=False)
class Variation:
    """The variational inequality g.(z - x) >= 0 at x, for a convex set."""

    step: float
    projection: Vector  # of x - step g
    worst: Vector  # the feasible z, within the view, with the least g.(z - x)
    least: float


def variation(problem: TypedProblem, at: Probe, length: float, view: Bounds) -> Variation | None:
    """The gradient step has this `length`. None unless the set is convex and has a point in view."""
    feasible, g = problem.region.set, at.gradient
    if not isinstance(feasible, PlaneSet) or not feasible.convex or not np.isfinite(g).all():
        return None
    seen = feasible.cut(*rectangle(view))
    if seen.is_empty:
        return None
    step = length / (norm(g) or 1.0)
    if at.is_kkt_point:
        return Variation(step, at.x, at.x, 0.0)
    worst = seen.linear_minimizer(g)
    return Variation(step, feasible.project(at.x - step * g), worst, float(g @ (worst - at.x)))


def special_form(problem: TypedProblem) -> str | None:
    """ "bounds" or "simplex" if the set is one, for on those the inequality reads coordinate by coordinate."""
    rows = problem.region.rows
    if rows.curved or not len(rows):
        return None
    is_bound = (np.count_nonzero(rows.A, axis=1) == 1) & ~rows.is_equality
    if is_bound.all():
        return "bounds"
    corners = problem.region.polygon.vertices
    ends = corners[np.argsort(corners[:, 0])]
    is_simplex = len(ends) == 2 and ends[1, 0] > 0 and np.allclose(ends / ends[1, 0], [[0, 1], [1, 0]], atol=1e-12)
    return "simplex" if is_simplex and problem.region.polygon.is_bounded else None


def extreme_arcs(problem: TypedProblem, outline: Matrix) -> Array:
    """Which points of a convex set's outline are extreme because the boundary bends there."""
    found = np.zeros(len(outline), bool)
    for _, curve in problem.region.rows.curved:
        normals = curve.gradients(outline)
        tangents = normals[:, ::-1] * [-1, 1]
        bends = np.einsum("ki,kij,kj->k", tangents, curve.hessians(outline), tangents)
        on_curve = np.abs(curve.values(outline)) <= 1e-7 * size(normals) * (size(outline) + 1)
        found |= on_curve & (bends > 1e-9 * size(normals) ** 3 / (size(outline) + 1))
    return found
