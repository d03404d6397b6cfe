"""The global search: samples at every scale, descents from the best of them, and Newton's method on every face."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.analysis.descent import descend, falls_without_limit, leaves_for_infinity
from engine.analysis.landscape import SMALL, Landscape, Spots, size
from engine.analysis.newton import newton_step, stationary_points
from engine.arrays import PLANE, Array, Bounds, Matrix, Vector, scattered

SAMPLES = 8000


@dataclass(frozen=True, eq=False)
class Lowest:
    """The least cost found for one member. `status` is "optimal", "unbounded", "unattained" or "infeasible"."""

    status: str
    value: float
    x: Vector | None = None  # the minimiser; without one, the last point of `path`
    path: Matrix | None = None  # a feasible way down, where no minimum is attained


@dataclass(frozen=True, eq=False)
class Search:
    stationary: Spots  # feasible or not, with repeats
    is_flat: Array
    lowest: list[Lowest]


@lru_cache(maxsize=32)
def samples(bounds: Bounds, count: int) -> Matrix:
    """Points of a rectangle, in a seeded order: spread over it, at the scale that people draw, and at all others."""
    random = np.random.default_rng(1)
    low, high = np.transpose(bounds)
    near = np.clip(0.0, low, high) + random.uniform(-1, 1, (count, 2)) * random.choice([1.5, 4, 12], (count, 1))
    lopsided = random.choice([-1, 1], (count, 2)) * 10 ** random.uniform(-5, 7, (count, 2))
    kinds = np.stack([near, scattered(bounds, count), near[::-1], scattered(PLANE, count, 2), lopsided])
    points = kinds[np.resize([0, 1, 2, 3, 1, 4], count), np.arange(count)]
    outside = ((points < low) | (points > high)).any(axis=1)
    return np.where(outside[:, None], scattered(bounds, count, 3), points)


def search(land: Landscape, hints: Matrix | None = None) -> Search:
    """`hints` are points that may lie near a solution. A large family gets fewer starts for each member."""
    with np.errstate(all="ignore"):
        starts = _best_samples(land, hints)
        paths, costs = descend(land, starts, 14)
        ends = starts.moved_to(paths[-1])
        found, is_flat = stationary_points(land, Spots.joined(ends, _newton_starts(land, ends, hints)))
        # A walk that is already below every stationary point is on its way to something else.
        chosen = _promising(land, ends, costs[-1], _least(land, found))
        more_paths, more_costs = descend(land, ends[chosen], 250 if land.members == 1 else 30)
        ends = ends[chosen].moved_to(more_paths[-1])
        more, more_flat = stationary_points(land, _on_nearby_faces(land, ends))
        found, is_flat = Spots.joined(found, more), np.append(is_flat, more_flat)
        paths, costs = np.concatenate([paths[:, chosen], more_paths]), np.concatenate([costs[:, chosen], more_costs])
        return Search(found, is_flat, _verdicts(land, found, ends, paths, costs))


def _best_samples(land: Landscape, hints: Matrix | None) -> Spots:
    """On each face that has room to move, the best feasible sample of each of several groups."""
    chosen = []
    for depth in (0, 1):
        faces = land.faces[(land.faces >= 0).sum(axis=1) == depth]
        share = land.members * len(faces)
        if not share:
            continue
        groups = int(np.clip((24 if depth else 48) // share, 3, 2 if land.is_quadratic else 48))
        each = max((SAMPLES // 4 if depth else SAMPLES) // (share * groups), 12 if depth else 30)
        points = samples(land.bounds, groups * each)
        # Groups of like size, so that the far samples, where f may be vast or flat, don't crowd out the near ones.
        points = points[np.argsort(size(points))]
        spots = land.onto_wall(Spots.on(faces, points, land.members), 40)
        costs = land.costs(spots, strict=True).reshape(-1, each)
        chosen.append(spots[(costs.argmin(axis=1) + each * np.arange(len(costs)))[costs.min(axis=1) < np.inf]])
    if hints is not None:
        chosen.append(land.onto_wall(Spots.on(land.faces[land.faces[:, 1] < 0], hints, land.members), 40))
    return Spots.joined(*chosen)


def _newton_starts(land: Landscape, ends: Spots, hints: Matrix | None) -> Spots:
    """Starts inside the set's rectangle and outside it: the case table lists infeasible solutions too."""
    depth = (land.faces >= 0).sum(axis=1)
    straight = (depth == 2) & ~land.is_curved[land.faces].any(axis=1)
    parts = [Spots.on(land.faces[straight], np.zeros((1, 2)), land.members)]
    for chosen, budget, most in ((depth == 0, 500, 500), (depth == 1, 600, 150), ((depth == 2) & ~straight, 1500, 90)):
        if chosen.any():
            count = 8 if land.is_quadratic else int(np.clip(budget // (chosen.sum() * land.members), 6, most))
            points = np.vstack([samples(land.bounds, count - count // 3), samples(PLANE, count // 3)])
            points = points if hints is None else np.vstack([points, hints])
            parts.append(Spots.on(land.faces[chosen], points, land.members))
    return Spots.joined(*parts, _on_nearby_faces(land, ends))


def _on_nearby_faces(land: Landscape, spots: Spots) -> Spots:
    """Each point again on the faces of the two walls nearest to it."""
    if not len(land.walls) or not len(spots):
        return spots
    first, second = nearest_walls(land, spots, 2).T
    none = np.full(len(spots), -1)
    anchor = land.faces[0, 0]
    pairs = [(first, none), (np.minimum(first, second), np.maximum(first, second))]
    if anchor >= 0:
        pairs = [(np.full(len(spots), anchor), other) for other in (first, second)]
    moved = Spots.joined(spots, *(Spots(spots.x, np.column_stack(pair), spots.member) for pair in pairs))
    return moved[(moved.walls[:, 0] != moved.walls[:, 1]) | (moved.walls[:, 0] < 0)]


def nearest_walls(land: Landscape, spots: Spots, count: int) -> Array:
    """(n, count), nearest first; the last is repeated if there are too few."""
    slopes = np.tile(size(land.walls.A), (len(spots), 1))
    for i, curve in land.walls.curved:
        slopes[:, i] = size(curve.gradients(spots.x))
    order = np.argsort(np.abs(land.walls.values_over(spots.x) - land.shifts[spots.member]) / slopes, axis=1)
    return order[:, np.minimum(np.arange(count), len(land.walls) - 1)]


def _least(land: Landscape, spots: Spots) -> Vector:
    least = np.full(land.members, np.inf)
    np.minimum.at(least, spots.member, land.costs(spots))
    return least


def _clearly_below(costs: Array, level: Array) -> Array:
    return costs < level - np.where(np.isfinite(level), 1e-11 * np.abs(level) + 1e-24, 0.0)


def _promising(land: Landscape, ends: Spots, costs: Vector, least: Vector) -> Array:
    """The positions of each member's few best walks that are below its `least`."""
    order = np.lexsort((costs, ends.member))
    rank = np.arange(len(order)) - np.searchsorted(ends.member[order], ends.member[order])
    return order[(rank < (8 if land.members == 1 else 2)) & _clearly_below(costs[order], least[ends.member[order]])]


def _verdicts(land: Landscape, found: Spots, ends: Spots, paths: Array, costs: Matrix) -> list[Lowest]:
    lowest = [Lowest("infeasible", np.inf)] * land.members
    values = land.costs(found)
    order = np.lexsort((size(found.x), values, found.member))
    for i in order[np.unique(found.member[order], return_index=True)[1]]:
        if values[i] < np.inf:
            lowest[found.member[i]] = Lowest("optimal", float(values[i]), found.x[i])
    slides = size(newton_step(land, ends, downhill=True).move) > 1e-4 * (size(ends.x) + SMALL)
    for i in np.argsort(-costs[-1]):
        member, path = ends.member[i], paths[:, i]
        if not _clearly_below(costs[-1, i], np.array(lowest[member].value)):
            continue
        if falls_without_limit(path, costs[:, i]):
            lowest[member] = Lowest("unbounded", -np.inf, path[-1], path)
        elif leaves_for_infinity(path) or _runs_off(land, ends[i : i + 1], path, bool(slides[i])):
            lowest[member] = Lowest("unattained", float(costs[-1, i]), path[-1], path)
        else:
            lowest[member] = Lowest("optimal", float(costs[-1, i]), path[-1])
    return lowest


def _runs_off(land: Landscape, end: Spots, path: Matrix, slides: bool) -> bool:
    """Whether a walk that found no stationary point ended against a hole in the domain, or on an endless slope."""
    x, reach = end.x[0], size(end.x[0]) + SMALL
    for hole in land.holes:
        if abs(hole.value(x)) <= 1e-9 * size(hole.gradient(x)) * reach:
            return True
    before = path[size(path - x) > 0.05 * reach]
    onward = end.moved_to(end.x + (x - before[-1] if len(before) else x))
    level = land.costs(end)[0]
    return (slides and reach > 300) or bool(land.costs(land.onto_wall(onward, 20))[0] <= level + 1e-12 * abs(level))
