"""Small problems that methods solve inside a step."""

import math

import numpy as np

from engine.arrays import Matrix, Vector, norm
from engine.functions import Function


def nonnegative_least_squares(A: Matrix, b: Vector) -> Vector:
    """The w >= 0 that minimises |Aw - b|."""
    from scipy.optimize import nnls  # slow to import, and an unconstrained run never needs it

    lengths = np.abs(A).max(axis=0, initial=0.0)
    lengths[lengths == 0] = 1.0
    if not A.size or not (np.isfinite(lengths).all() and np.isfinite(b).all()):
        return np.zeros(A.shape[1])
    try:
        weights: Vector = nnls(A / lengths, b, maxiter=30 * A.shape[1])[0] / lengths
    except RuntimeError:
        return np.zeros(A.shape[1])
    return weights


def positive_definite(hessian: Matrix, least: float = 0.0) -> tuple[Matrix, str]:
    """The Hessian with its eigenvalues made positive, and what was wrong with it: "", "singular" or "indefinite".

    A direction with no curvature is given `least`, if that is not tiny.
    """
    if not np.isfinite(hessian).all():
        return np.eye(len(hessian)), "singular"
    values, vectors = np.linalg.eigh(hessian)
    floor = 1e-15 * max(-values[0], values[-1])
    if values[0] > floor > 1e-300:
        return hessian, ""
    flat = max(1e7 * floor, least) if max(floor, least) > 1e-300 else 1.0
    mended = np.where(np.abs(values) > max(1e7 * floor, 1e-280), np.abs(values), flat)
    return (vectors * mended) @ vectors.T, "indefinite" if values[0] < -floor else "singular"


def newton_direction(hessian: Matrix, g: Vector) -> Vector:
    """Newton's step, made to lead downhill."""
    if len(g) == 2:  # the usual case, for which LAPACK's set-up costs far more than the sums
        (a, b), (_, c) = hessian.tolist()
        u, v = g.tolist()
        if a > 0 and math.inf > (determinant := a * c - b * b) > 1e-14 * a * c > 0:
            return np.array([(b * v - c * u) / determinant, (b * u - a * v) / determinant])
    if not np.isfinite(g).all():
        return -g
    return -np.linalg.lstsq(positive_definite(hessian)[0], g, rcond=0.0)[0]


def newton_direction_within(hessian: Matrix, g: Vector, basis: Matrix) -> Vector:
    """Newton's step among the directions that the columns of `basis` span."""
    if not basis.shape[1]:
        return np.zeros(len(g))
    if basis.shape[1] == len(g):
        return newton_direction(hessian, g)
    return basis @ newton_direction(basis.T @ hessian @ basis, basis.T @ g)


def minimize_smooth(f: Function, x: Vector) -> Vector | None:
    """A local minimiser near x, by damped Newton steps; None if f falls without limit."""
    value, far = f.value(x), 1e13 * max(1.0, norm(x))
    for _ in range(200):
        g, hessian = f.gradient(x), f.hessian(x)
        if not np.isfinite(g).all():
            break
        d = newton_direction(hessian, g)
        if norm(d) <= 1e-14 * max(1.0, norm(x)):
            way_off = _way_off_a_saddle(hessian)
            if way_off is None:
                return x + d if math.isfinite(f.value(x + d)) else x
            d = way_off
        noise, a = 1e-14 * abs(value), 1.0
        while a > 1e-30 and not (trial := f.value(x + a * d)) <= value + 1e-4 * a * (g @ d) + noise:
            a /= 2
        if a <= 1e-30:
            break
        # The model was far too cautious: stride on, which also finds out an unbounded f.
        while trial < value + 0.9 * a * (g @ d) - noise and a * norm(d) < far:
            if not (further := f.value(x + 4 * a * d)) < trial:
                break
            a, trial = 4 * a, further
        x, settled, value = x + a * d, trial >= value - noise, trial
        if norm(x) > far or value == -math.inf:
            return None
        if settled and not norm(f.gradient(x)) < norm(g) / 2:
            break
    return x


def _way_off_a_saddle(hessian: Matrix) -> Vector | None:
    if not np.isfinite(hessian).all():
        return None
    values, vectors = np.linalg.eigh(hessian)
    return vectors[:, 0] if values[0] < -1e-9 * abs(values[-1]) else None
