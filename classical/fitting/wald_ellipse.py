"""The Wald confidence ellipse, on the papers' scale of (shape, rate)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from classical.fitting.maximum_likelihood import Curvature, Maximum
from classical.model.results import Readable, percent
from classical.numerics.arrays import Array, AsGiven


@dataclass(frozen=True, repr=False, eq=False)
class WaldEllipse(Readable):
    """The region where the quadratic approximation to the log-likelihood is within half a χ²(2) quantile of its top.

    On few events it covers far less than its `level`, and reaches negative rates. Prefer `joint_region`.
    """

    _maximum: Maximum
    _curvature: Curvature
    level: float
    method = "wald"
    exact = False

    @property
    def _radius_squared(self) -> float:
        return -2 * np.log1p(-self.level)

    @property
    def area(self) -> AsGiven:
        """Its area, in units of shape × rate."""
        variance, _, rest = self._curvature
        return np.pi * self._radius_squared * np.sqrt(variance * rest) * np.exp(self._maximum.log_rate)

    def contains(self, shape: ArrayLike, rate: ArrayLike) -> AsGiven:
        """Whether each (shape, rate) is in the ellipse."""
        variance, drift, rest = self._curvature
        along = np.asarray(shape) - self._maximum.shape
        across = np.asarray(rate) / np.exp(self._maximum.log_rate) - 1 - drift * along
        inside = along**2 / variance + across**2 / rest <= self._radius_squared
        return inside if inside.ndim else bool(inside)

    def boundary(self, points: int = 200) -> tuple[Array, Array]:
        """The shapes and rates of a closed outline."""
        variance, drift, rest = self._curvature
        angle = np.linspace(0, 2 * np.pi, points)
        along = np.sqrt(self._radius_squared * variance) * np.cos(angle)
        across = np.sqrt(self._radius_squared * rest) * np.sin(angle)
        return self._maximum.shape + along, np.exp(self._maximum.log_rate) * (1 + drift * along + across)

    def __str__(self) -> str:
        return f"{percent(self.level)} Wald ellipse for (shape, rate): area {self.area:.6g} (approximate)"
