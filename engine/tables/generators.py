"""Seeded example data. Every generator takes the same three settings, so that one control serves them all."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator as Random
from numpy.typing import NDArray

from engine.errors import InputError
from engine.tables.table import Table, listed, quoted

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Generator:
    title: str
    make: Callable[[Random, int, float], Columns]
    rows: int
    noise: float
    max_rows: int = 100_000
    seen: float = 1.0  # the share of a matrix's entries that are given


def generate(
    name: str, rows: int | None = None, noise: float | None = None, seed: int = 0, whole: bool = False
) -> Table:
    """With `whole`, a matrix comes with the entries that are otherwise missing."""
    import pandas as pd

    if name not in GENERATORS:
        raise InputError(f"There is no generator {quoted(name)}; there are {listed(GENERATORS, 20)}.")
    generator = GENERATORS[name]
    rows = generator.rows if rows is None else rows
    if not 2 <= rows <= generator.max_rows:
        raise InputError(f"{generator.title} takes from 2 to {generator.max_rows:,} rows.")
    random = np.random.default_rng(seed)
    columns = generator.make(random, rows, generator.noise if noise is None else noise)
    if generator.seen < 1 and not whole:
        columns = {name: np.where(random.random(rows) < generator.seen, each, np.nan) for name, each in columns.items()}
    return Table(pd.DataFrame(columns, index=np.arange(1, rows + 1)))


def _curve(shape: Callable[[NDArray[Any]], NDArray[Any]], low: float, high: float) -> Callable[..., Columns]:
    def make(random: Random, rows: int, noise: float) -> Columns:
        x = random.uniform(low, high, rows)
        return {"x": x, "y": shape(x) + noise * random.standard_normal(rows)}

    return make


def _labelled(points: NDArray[Any], second: NDArray[Any]) -> Columns:
    return {"x": points[:, 0], "y": points[:, 1], "class": np.where(second, "B", "A")}


def _two_clouds(random: Random, rows: int, noise: float) -> Columns:
    second = np.arange(rows) % 2 == 1
    centres = np.where(second[:, None], [1.4, 1.1], [-0.6, -0.5])
    return _labelled(centres + noise * random.standard_normal((rows, 2)), second)


def _separable(random: Random, rows: int, noise: float) -> Columns:
    """Two clouds on either side of an empty strip."""
    second = np.arange(rows) % 2 == 1
    across = 1.5 + np.where(second, 1, -1) * (0.15 + noise * random.rayleigh(1.0, rows))
    along = 1.2 * random.standard_normal(rows)
    return _labelled(np.outer(across, [0.6, 0.8]) + np.outer(along, [0.8, -0.6]), second)


def _moons(random: Random, rows: int, noise: float) -> Columns:
    second = np.arange(rows) % 2 == 1
    angle = random.uniform(0, np.pi, rows)
    arc = np.column_stack([np.cos(angle), np.sin(angle)])
    points = 2 * np.where(second[:, None], [0.5, 0.25] - arc, arc - [0.5, 0.25])
    return _labelled(points + noise * random.standard_normal((rows, 2)), second)


def _blobs(centres: list[tuple[float, float]], spreads: list[float]) -> Callable[..., Columns]:
    def make(random: Random, rows: int, noise: float) -> Columns:
        blob = np.arange(rows) % len(centres)
        points = np.array(centres)[blob] + noise * np.array(spreads)[blob, None] * random.standard_normal((rows, 2))
        return {"x": points[:, 0], "y": points[:, 1]}

    return make


def _uniform(random: Random, rows: int, noise: float) -> Columns:
    x, y = random.uniform(-3, 3, (2, rows)) + noise * random.standard_normal((2, rows))
    return {"x": x, "y": y}


def _regression(features: int, weights: list[float], correlation: float) -> Callable[..., Columns]:
    """Correlated features, of which only as many matter as there are weights."""

    def make(random: Random, rows: int, noise: float) -> Columns:
        design = random.standard_normal((features, rows))
        design = np.sqrt(1 - correlation) * design + np.sqrt(correlation) * random.standard_normal(rows)
        chosen = np.sort(random.choice(features, len(weights), replace=False))
        target = weights @ design[chosen] + noise * random.standard_normal(rows)
        return {f"x{j}": column for j, column in enumerate(design, start=1)} | {"y": target}

    return make


def _noisy(matrix: Callable[[Random, int], NDArray[Any]]) -> Callable[..., Columns]:
    def make(random: Random, rows: int, noise: float) -> Columns:
        values = matrix(random, rows)
        values = values + noise * random.standard_normal(values.shape)
        return {str(j): column for j, column in enumerate(values.T, start=1)}

    return make


def _low_rank(random: Random, size: int) -> NDArray[Any]:
    left, right = random.standard_normal((2, size, 3))
    return np.asarray((left * [1.0, 0.7, 0.4]) @ right.T)


def _waves(random: Random, size: int) -> NDArray[Any]:
    """Rank 3, and smooth, so that the eye can tell when it has been recovered."""
    t, phase = np.linspace(0, np.pi, size), random.uniform(0, 0.5, 3)
    terms = zip((2.0, 1.3, 0.8), (1, 3, 5), (2, 1, 4), phase, strict=True)
    return np.sum([a * np.outer(np.cos(p * t + shift), np.cos(q * t - shift)) for a, p, q, shift in terms], axis=0)


_SPARSE = [3.0, -2.2, 1.6, -1.0, 0.7]

GENERATORS = {
    "parabola": Generator("Noisy parabola", _curve(lambda x: 0.8 * x**2 - 1.5 * x + 1, -1, 3), 200, 0.35),
    "line": Generator("Noisy line", _curve(lambda x: 0.8 * x + 1.5, -1, 4), 60, 0.45),
    "wave": Generator("Noisy wave", _curve(lambda x: np.sin(2 * x), -2, 2), 200, 0.2),
    "separable": Generator("Separable classes", _separable, 60, 0.7),
    "overlapping": Generator("Overlapping classes", _two_clouds, 80, 0.9),
    "moons": Generator("Two moons", _moons, 100, 0.25),
    "blobs": Generator("Four blobs", _blobs([(-3, -1.4), (-1.4, 1.8), (1.3, -1.6), (3.2, 1.5)], [1] * 4), 300, 0.65),
    "uneven": Generator("Uneven blobs", _blobs([(-2, 0), (2, 1.2), (2.4, -1.2)], [2, 0.7, 0.7]), 300, 0.55),
    "uniform": Generator("No clusters", _uniform, 400, 0.0),
    "sparse": Generator("30 features, 5 matter", _regression(30, _SPARSE, 0.2), 60, 0.5, 20_000),
    "two-features": Generator("Two features", _regression(2, [1.6, 0.7], 0.5), 20, 0.4),
    "wide": Generator("5,000 features, 5 matter", _regression(5000, _SPARSE, 0.0), 200, 0.5, 1000),
    "waves": Generator("Waves of rank 3, 40% seen", _noisy(_waves), 40, 0.02, 1000, seen=0.4),
    "low-rank": Generator("Random of rank 3, 50% seen", _noisy(_low_rank), 30, 0.05, 1000, seen=0.5),
    "scarce": Generator("Random of rank 3, 5% seen", _noisy(_low_rank), 400, 0.05, 1000, seen=0.05),
}
