"""How nearly a point meets the KKT conditions, and what kind of point it is if it does."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Matrix, Vector, directions, norm, perpendicular
from engine.constraints import Rows
from engine.formula.formula import Formula
from engine.problem import Problem
from engine.subproblems import nonnegative_least_squares

ACTIVE = 1e-4  # interior methods end about this far from a constraint whose multiplier is zero
FLIPPED = {"minimum": "maximum", "maximum": "minimum"}


@dataclass(frozen=True, eq=False)
class Fit:
    """The best-fitting multipliers, one a relation, and the three ways in which they can fall short."""

    multipliers: Vector | None
    gradient: float
    violation: float
    complementarity: float = 0.0

    @property
    def residual(self) -> float:
        return max(self.gradient, self.violation, self.complementarity)


def fit(problem: Problem, x: Vector, g: Vector | None = None) -> Fit:
    """`gradient` is the Lagrangian's, relative to max(1, |grad f|). At a kink any subgradient may be used."""
    f, violation = problem.objective, problem.violation_at(x)
    g = f.gradient(x) if g is None else g
    if not math.isfinite(norm(g) + violation):
        return Fit(None, math.inf, violation)
    if not problem.constraints:
        feasible, split = problem.feasible_set, f.split
        if feasible is not None:
            return Fit(None, feasible.stationarity(x, g), violation)
        if f.derivatives:
            return Fit(None, min(1.0, norm(g)), 0.0)
        if split is not None and split[1] is not None and split[1].matrix is None:
            g = split[0].gradient(x)
            return Fit(None, norm(x - split[1].shrink(x - g, 1.0)) / max(1.0, norm(g)), 0.0)
    slopes, distance = (g[None], 0.0) if f.derivatives else f.subgradients(x)
    return _fit_rows(problem, x, slopes, distance, violation)


def _fit_rows(problem: Problem, x: Vector, slopes: Matrix, distance: float, violation: float) -> Fit:
    """One non-negative least-squares problem, in the multipliers and the weights of the subgradients."""
    rows = problem.region.typed
    values, normals, owners = rows.values(x), rows.jacobian(x), rows.owners
    for i, c in rows.curved:
        if not c.derivatives:
            fan, away = c.subgradients(x)
            normals, owners = np.vstack([normals, fan]), np.append(owners, [i] * len(fan))
            distance = max(distance, away if values[i] > -ACTIVE else 0.0)
    usable = np.isfinite(normals).all(axis=1)
    normals, owners = normals[usable], owners[usable]
    free = rows.is_equality[owners]
    signs = np.concatenate([np.ones(len(owners)), -np.ones(free.sum())])
    normals, owners = np.vstack([normals, -normals[free]]), np.append(owners, owners[free])
    slack = np.where(rows.is_equality, 0.0, np.abs(values))

    scale, count = max(1.0, float(np.linalg.norm(slopes, axis=1).max())), len(owners)
    system = np.zeros((len(x) + count + 1, count + len(slopes)))
    system[: len(x)] = np.vstack([normals, slopes]).T / scale
    system[len(x) + np.arange(count), np.arange(count)] = slack[owners]
    system[-1, count:] = 1.0
    # The last row asks the subgradients' weights to sum to 1; rescaling afterwards makes that exact.
    weights = nonnegative_least_squares(system, np.eye(len(system))[-1])
    if not weights[count:].sum() > 0:
        return Fit(None, 1.0, violation)
    weights /= weights[count:].sum()
    multipliers = np.bincount(owners, signs * weights[:count], len(rows)) + 0.0
    gradient = max(norm(system[: len(x)] @ weights), distance)
    complementarity = float(np.abs(multipliers * slack).max(initial=0.0))
    return Fit(multipliers if len(rows) else None, gradient, violation, complementarity)


def residuals(problem: Problem, points: Matrix) -> Vector:
    """The residual at each of many points. With no constraints and no kinks it is |g|, not capped at 1."""
    f = problem.objective
    if problem.is_constrained or not f.derivatives:
        return np.array([fit(problem, x).residual for x in points])
    return np.linalg.norm(f.gradients(points) if isinstance(f, Formula) else [f.gradient(x) for x in points], axis=1)


def is_within(problem: Problem, x: Vector, g: Vector, tol: float) -> bool:
    """Whether the residual is at most `tol`. A cheap test settles most iterates before any fit."""
    f = problem.objective
    if f.derivatives and not problem.is_constrained:
        return norm(g) <= tol
    has_one_gradient = f.derivatives or (isinstance(f, Formula) and not f.is_near_kink(x))
    if isinstance(f, Formula) and has_one_gradient and _plainly_fails(problem.region.rows, x, g, tol):
        return False
    return fit(problem, x, g).residual <= tol


def _plainly_fails(rows: Rows, x: Vector, g: Vector, tol: float) -> bool:
    """Whether x is infeasible, or -g is further from the near rows' cone than the far rows could make up.

    It runs at every step, so it works in plain floats.
    """
    (u, v), (gx, gy), near = x.tolist(), g.tolist(), []
    length = math.hypot(gx, gy)
    allowed = 2 * tol * max(1.0, length)
    for nx, ny, b, is_equality, curve in rows.plain:
        value = nx * u + ny * v - b
        if curve is not None:
            if not curve.derivatives:
                return False
            value, (nx, ny) = curve.value(x), curve.gradient(x).tolist()
        size = math.hypot(nx, ny)
        slack = abs(value) - 4 * tol * (1 + size)
        if slack > 0 and (value > 0 or is_equality):
            return True
        if slack > 0 and tol * size < 0.1 * length * slack:
            allowed += tol * size / slack  # the most that it can carry without breaking complementarity
        elif size > 0:
            near += [(nx / size, ny / size), (-nx / size, -ny / size)][: 1 + is_equality]
    if length <= allowed or any(abs(nx * gy - ny * gx) <= allowed and nx * gx + ny * gy < 0 for nx, ny in near):
        return False
    # Otherwise -g is in the cone only if a normal on its left and one on its right have it between them.
    turns = [math.atan2(nx * gy - ny * gx, -nx * gx - ny * gy) for nx, ny in near]
    return not any(0 < left - right < math.pi for left in turns if left > 0 for right in turns if right < 0)


@dataclass(frozen=True, eq=False)
class SecondOrder:
    """The Lagrangian's Hessian on the critical cone, for the minimising form.

    `curvatures` are its least and greatest values on the cone's unit vectors; None if the cone is the origin alone.
    """

    kind: str
    hessian: Matrix | None = None
    cone: Matrix | None = None
    curvatures: tuple[float, float] | None = None


def kind_of(problem: Problem, x: Vector, multipliers: Vector | None) -> str:
    """ "minimum", "maximum", "saddle" or "undecided", for a KKT point, speaking of the objective as typed."""
    if not problem.constraints and len(x) > 2:
        kind = "minimum" if problem.is_convex else "undecided"
    elif problem.is_convex:
        kind = "undecided" if _slides_on(problem, x) else "minimum"
    else:
        kind = second_order(problem, x, multipliers).kind
    return FLIPPED.get(kind, kind) if problem.maximize else kind


def _slides_on(problem: Problem, x: Vector) -> bool:
    """Whether the gradient is small only because f flattens out while it goes on falling, as exp(x) does."""
    f = problem.objective
    if f.is_quadratic or f.derivatives < 2 or not f.has_hessian:
        return False
    hessian = f.hessian(x)
    if not np.isfinite(hessian).all():
        return False
    curvatures, axes = np.linalg.eigh(hessian)
    ways = [*axes.T[curvatures < 1e-4], *-axes.T[curvatures < 1e-4]]
    if len(ways) and problem.constraints:
        normals = np.nan_to_num(problem.region.typed.jacobian(x))
        ways += [way / norm(way) for way in (*perpendicular(normals), *-perpendicular(normals)) if way.any()]
    value, far = f.value(x), 10 * max(1.0, norm(x))
    noise = 1e-14 * abs(value)
    for way in ways:
        ahead, behind = x + far * way, x - far * way
        is_open = problem.violation_at(ahead) <= problem.violation_at(x) + 1e-9
        if is_open and f.value(ahead) <= value + noise and not f.value(behind) <= value + 1e-9 * max(1.0, abs(value)):
            return True
    return False


def second_order(problem: Problem, x: Vector, multipliers: Vector | None, reach: float = ACTIVE) -> SecondOrder:
    """`reach` is how far x may be from the exact KKT point."""
    f, rows = problem.objective, problem.region.typed
    multipliers = np.zeros(len(rows)) if multipliers is None else multipliers
    normals = np.nan_to_num(rows.jacobian(x))
    lengths = np.linalg.norm(normals, axis=1)
    active = rows.is_equality | (rows.values(x) >= -reach * lengths)
    kinked = [f, *(c for i, c in rows.curved if active[i])]
    if any(not c.derivatives and np.ptp(c.subgradients(x)[0], axis=0).any() for c in kinked):
        return SecondOrder(_kind_at_kink(problem, x))
    g, hessian = f.gradient(x), f.hessian(x) + rows.hessian(x, multipliers)
    if not np.isfinite(hessian).all() or (lengths[active] == 0).any():
        return SecondOrder("undecided")

    pushing = active & (np.abs(multipliers) * lengths > reach * max(norm(g), 1.0))
    units = normals / np.where(active, lengths, 1.0)[:, None]
    tight = pushing | rows.is_equality
    # On an arc of directions, a quadratic form is extreme at an end or along an eigenvector.
    candidates = np.vstack([np.linalg.eigh(hessian)[1].T, perpendicular(units[active]), -units[active]])
    candidates = np.vstack([candidates, -candidates])
    in_cone = (candidates @ units[active].T <= 1e-7).all(axis=1) & (candidates @ units[tight].T >= -1e-7).all(axis=1)
    cone = candidates[in_cone]
    if not len(cone):
        return SecondOrder("minimum", hessian, cone)
    curvatures = np.einsum("ki,ij,kj->k", cone, hessian, cone)
    signs = [_trusted_sign(problem, x, multipliers, d, bend) for d, bend in zip(cone, curvatures, strict=True)]
    blocked = (pushing & ~rows.is_equality).any()  # f rises off such a constraint, so this is no maximum
    if min(signs) > 0:
        kind = "minimum"
    elif min(signs) < 0 and (blocked or max(signs) > 0):
        kind = "saddle"
    else:
        kind = "maximum" if max(signs) < 0 else "undecided"
    if kind != "minimum" and active.sum() > 1 and np.linalg.matrix_rank(units[active], 1e-7) < min(2, active.sum()):
        kind = kind if not any(active[i] for i, _ in rows.curved) else "undecided"  # tangent curves: no regularity
    return SecondOrder(kind, hessian, cone, (float(curvatures.min()), float(curvatures.max())))


def _trusted_sign(problem: Problem, x: Vector, multipliers: Vector, d: Vector, bend: float) -> int:
    """The sign of a curvature, or 0 if it could vanish at the exact stationary point, as it does for x^3."""
    f, rows = problem.objective, problem.region.typed
    size = np.abs(f.hessian(x)).max() + np.abs(rows.hessian(x, multipliers)).max()
    if abs(bend) <= 1e-11 * size:
        return 0
    slope = abs((f.gradient(x) + multipliers @ np.nan_to_num(rows.jacobian(x))) @ d)
    reach = 3 * slope / abs(bend) + 1e-9 * max(1.0, norm(x))
    nearby = [d @ (f.hessian(y) + rows.hessian(y, multipliers)) @ d for y in (x - reach * d, x + reach * d)]
    return 0 if any(abs(other - bend) > abs(bend) / 2 for other in nearby) else int(np.sign(bend))


def _kind_at_kink(problem: Problem, x: Vector) -> str:
    """With no Hessian, compares f on a small ring of feasible points; only a clear slope decides."""
    radius = 1e-4 * max(1.0, norm(x))
    ring = [y for y in x + radius * directions(720) if problem.violation_at(y) <= problem.violation_at(x) + 1e-12]
    slopes = np.array([problem.objective.value(y) - problem.objective.value(x) for y in ring]) / radius
    slopes = slopes[np.isfinite(slopes)]
    if not len(slopes) or problem.region.typed.is_equality.any():
        return "undecided"
    clear = 0.01 * np.abs(slopes).max()
    if slopes.min() > clear:
        return "minimum"
    if slopes.max() < -clear:
        return "maximum"
    return "saddle" if slopes.min() < -clear and slopes.max() > clear else "undecided"
