"""The inside of an ellipse or a circle."""

import math

import numpy as np

from engine.arrays import Matrix, Vector, directions
from engine.sets.base import ConvexSet


class Ellipse(ConvexSet):
    """(x - center)' shape^-1 (x - center) <= 1, for a positive definite `shape`."""

    def __init__(self, center: Vector, shape: Matrix) -> None:
        self.center, self.shape = center, shape
        self.squared_radii, self.axes = np.linalg.eigh(shape)

    def project(self, z: Vector) -> Vector:
        """In the axes' frame the nearest point is u_i r_i^2 / (r_i^2 + t); Newton's method finds the multiplier t."""
        u, v = ((z - self.center) @ self.axes).tolist()
        a, b = self.squared_radii.tolist()
        if u * u / a + v * v / b <= 1:
            return z
        t = 0.0
        for _ in range(100):
            p, q = u * math.sqrt(a) / (a + t), v * math.sqrt(b) / (b + t)
            length = math.hypot(p, q)
            step = (length - 1) / ((p / length) ** 2 / (a + t) + (q / length) ** 2 / (b + t))
            if not t + step > t:
                break
            t += step
        return self.center + self.axes @ (u * a / (a + t), v * b / (b + t))

    def linear_minimizer(self, g: Vector) -> Vector:
        g = g / np.abs(g).max() if g.any() else self.axes[:, 0]
        stretched = self.shape @ g
        return self.center - stretched / math.sqrt(g @ stretched)

    @property
    def diameter(self) -> float:
        return 2 * math.sqrt(self.squared_radii[-1])

    def boundary(self, count: int = 240) -> Matrix:
        return self.center + (directions(count) * np.sqrt(self.squared_radii)) @ self.axes.T
