"""A GEV at fixed parameters, with the methods of a frozen distribution of scipy.stats."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from classical.model.distributions import Distribution
from classical.model.family import Family
from classical.model.gev import GEV, Parameters
from classical.numerics.arrays import AsGiven, quiet


@dataclass(frozen=True)
class GevDistribution:
    """For maxima it is SciPy's ``genextreme(-xi, location, scale)``. With `tail` "lower" it is the mirror image."""

    location: float
    scale: float
    xi: float
    tail: str = "upper"

    @property
    def family(self) -> Family:
        """The gev family."""
        return GEV

    @property
    def shape(self) -> float:
        """Another name for `xi`."""
        return self.xi

    @property
    def _way(self) -> int:
        return 1 if self.tail == "upper" else -1

    @cached_property
    def _law(self) -> Distribution:
        return Distribution(*Parameters(self.location, self.scale, self.xi).as_family(self._way))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_law"}  # it holds closures

    def support(self) -> tuple[float, float]:
        """The ends of the range of values. Unless ξ is 0, one is finite."""
        if self.xi == 0:
            return -np.inf, np.inf
        end = self.location - self._way * self.scale / self.xi
        return (end, np.inf) if self._way * self.xi > 0 else (-np.inf, end)

    def _inside(self, x: ArrayLike, values: AsGiven, below: float, above: float) -> AsGiven:
        low, high = self.support()
        return np.where(np.less_equal(x, low), below, np.where(np.greater_equal(x, high), above, values))[()]

    def logpdf(self, x: ArrayLike) -> AsGiven:
        """The log of the density."""
        return self._inside(x, self._law.logpdf(x), -np.inf, -np.inf)

    def logcdf(self, x: ArrayLike) -> AsGiven:
        """The log of the distribution function."""
        return self._inside(x, self._law.logcdf(x), -np.inf, 0.0)

    def logsf(self, x: ArrayLike) -> AsGiven:
        """The log of the chance of more than x."""
        return self._inside(x, self._law.logsf(x), 0.0, -np.inf)

    def pdf(self, x: ArrayLike) -> AsGiven:
        """The density."""
        return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> AsGiven:
        """The probability of x or less."""
        return np.exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> AsGiven:
        """The probability of more than x."""
        return np.exp(self.logsf(x))

    @quiet
    def hazard(self, x: ArrayLike) -> AsGiven:
        """The density over the chance of more than x."""
        return self._inside(x, np.exp(self.logpdf(x) - self.logsf(x)), 0.0, np.nan)

    def ppf(self, q: ArrayLike) -> AsGiven:
        """The value with probability q below it."""
        return np.clip(self._law.ppf(q), *self.support())

    def isf(self, q: ArrayLike) -> AsGiven:
        """The value with probability q above it."""
        return np.clip(self._law.isf(q), *self.support())

    def median(self) -> float:
        """The value with half the probability on each side."""
        return self._law.median()

    def mean(self) -> float:
        """The mean, which is infinite from ξ = 1 up."""
        return self._law.mean()

    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: int | np.random.Generator | None = None
    ) -> AsGiven:
        """Random values. `random_state` is a seed or a NumPy generator."""
        return self._law.rvs(size, random_state)
