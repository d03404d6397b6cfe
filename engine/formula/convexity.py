"""Whether a formula is convex: proved, refuted with a witness chord, or undecided."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.arrays import PLANE, Array, Bounds, Matrix, scattered
from engine.formula.composition import shape
from engine.formula.interval import eigenvalue_range
from engine.formula.pieces import is_smooth_on

if TYPE_CHECKING:
    from engine.formula.formula import Formula

PointTest = Callable[[Matrix], Array]
SAMPLES = 1500


@dataclass(frozen=True, eq=False)
class Convexity:
    """`holds` is True (proved), False (refuted) or None. A `chord` holds two points, one a row, whose middle fails."""

    holds: bool | None
    reason: str
    chord: Matrix | None = None


def convexity(formula: Formula, bounds: Bounds = PLANE, allowed: PointTest | None = None) -> Convexity:
    """The verdict on a rectangle. A witness chord has its ends and its middle among the `allowed` points."""
    reason = proof(formula, bounds)
    if reason:
        return Convexity(True, reason)
    chord = _witness(formula, bounds, allowed)
    if chord is not None:
        return Convexity(False, "a chord lies below the graph", chord)
    return Convexity(None, "no rule proves it, and a search found no chord below the graph")


def proof(formula: Formula, bounds: Bounds = PLANE) -> str:
    """Why a formula is convex on a rectangle; empty if nothing proves it."""
    if formula.is_affine:
        return "it is affine"
    if shape(formula.bound, bounds).convex:
        if formula.is_quadratic:
            return "its Hessian is constant and positive semidefinite"
        return "it is built from convex pieces by rules that keep convexity"
    if is_smooth_on(formula.bound, bounds) and eigenvalue_range(formula.bound, bounds)[0] >= 0:
        return "interval arithmetic shows its Hessian to be positive semidefinite"
    return ""


def _witness(formula: Formula, bounds: Bounds, allowed: PointTest | None) -> Matrix | None:
    """Tries chords along the direction of least curvature, and chords between random points."""
    points = scattered(bounds, SAMPLES)
    points = points[np.isfinite(formula.values(points)) & (allowed(points) if allowed else True)]
    if len(points) < 2:
        return None
    with np.errstate(all="ignore"):
        hessians = np.nan_to_num(formula.hessians(points), posinf=0, neginf=0)
        flattest = np.linalg.eigh(hessians)[1][:, :, 0] * np.maximum(np.abs(points).max(axis=1), 1e-3)[:, None]
        halves = [flattest * length for length in (1, 0.25, 0.03, 0.002)]
        first = np.concatenate([points - half for half in halves] + [points])
        second = np.concatenate([points + half for half in halves] + [np.roll(points, 1, axis=0)])
        triples = np.stack([first, (first + second) / 2, second])
        left, middle, right = formula.values(triples)
        size = np.abs(left) + np.abs(middle) + np.abs(right)
        excess = middle - (left + right) / 2
        low, high = np.transpose(bounds)
        fails = (excess > 1e-7 * size + 1e-10) & ((triples >= low) & (triples <= high)).all(axis=(0, 2))
        if allowed:
            fails &= allowed(triples.reshape(-1, 2)).reshape(3, -1).all(axis=0)
        if not fails.any():
            return None
        # Of the failing chords, prefer a plain failure at the scale that people draw.
        oddness = np.abs(np.log(np.abs(triples).max(axis=(0, 2)) / 2)) + np.abs(
            np.log(np.abs(first - second).max(axis=1) / 2)
        )
        best = np.argmax(np.where(fails, np.log(excess / size) - 2 * oddness, -np.inf))
    return np.array([first[best], second[best]])
