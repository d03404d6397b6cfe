"""Points of two classes, which every classifier starts from."""

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Matrix
from engine.lazy import cached_property
from engine.models import inputs
from engine.models.features import with_ones
from engine.models.separation import Separation, separation


class Classes:
    def __init__(self, X: ArrayLike, labels: ArrayLike) -> None:
        self.points = inputs.matrix(X, "X")
        self.labels = inputs.signs(labels, len(self.points))

    @cached_property
    def signed(self) -> Matrix:
        """Each point with a 1 appended, times its label: a row times (w, b) is that point's margin."""
        return np.ascontiguousarray(self.labels[:, None] * with_ones(self.points))

    @cached_property
    def separation(self) -> Separation:
        return separation(self.points, self.labels)

    @property
    def weight_names(self) -> list[str]:
        return [*(f"w{j + 1}" for j in range(self.points.shape[1])), "b"]
