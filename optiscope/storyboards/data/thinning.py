"""Drawing less than was computed: fewer points, and fewer frames of a heavy mark."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array

_PIXEL = 1 / 500  # of a panel's side


def some_rows(count: int, most: int) -> Array:
    """The rows to draw: all of them, or a fixed random choice."""
    return np.arange(count) if count <= most else np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def thinned_note(drawn: int, count: int, things: str = "points") -> tuple[str, ...]:
    if drawn == count:
        return ()
    return (f"The picture shows {drawn:,} of the {count:,} {things}. The computation uses them all.",)


@dataclass(frozen=True, eq=False)
class KeyFrames:
    steps: Array  # the steps that get a frame of their own
    index: Array  # for each step, its frame
    is_coarse: bool  # whether the eye could tell


def key_frames(positions: Array, most: int, unseen: float = _PIXEL) -> KeyFrames:
    """A new frame whenever the picture has moved visibly; later than that, if it would take more than `most`.

    `positions` has a row a step, of whatever places the picture, in units of the panel's side.
    """
    flat = np.nan_to_num(positions.reshape(len(positions), -1)).clip(-1e6, 1e6)
    travelled = np.append(0, np.abs(np.diff(flat, axis=0)).max(axis=1, initial=0).cumsum())
    stride = unseen
    while True:
        is_key = np.diff(travelled // stride, prepend=-1) > 0
        is_key[: most // 3] = is_key[-1] = True  # the first steps are the ones that people step through
        if is_key.sum() <= most:
            return KeyFrames(np.flatnonzero(is_key), is_key.cumsum() - 1, stride > 4 * unseen)
        stride *= 1.3


def frames_of_changes(states: Array) -> KeyFrames:
    """A frame for each step whose row differs from the one before."""
    is_key = np.append(True, (states[1:] != states[:-1]).any(axis=1))
    return KeyFrames(np.flatnonzero(is_key), is_key.cumsum() - 1, False)


def coarse_note(frames: Iterable[KeyFrames], what: str) -> tuple[str, ...]:
    if not any(each.is_coarse for each in frames):
        return ()
    return (f"Late in a long run, {what} redrawn only every few steps. Captions and plots have every step.",)
