"""Frozen distributions, with the methods of those in scipy.stats."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from classical.model.errors import NotComputed, number
from classical.model.families import as_family
from classical.model.family import Family, law_of, log_hazard
from classical.model.gev import is_gev, two_parameters_only
from classical.model.quantities import MeanLife
from classical.model.samples.design import log_rate_from
from classical.numerics.arrays import Array, AsGiven, Floats, quiet
from classical.numerics.floats import HUGE, TINY


def log_limit(log_function: Callable[[Array], Array], extreme: float) -> float:
    """The limit of a function's log as x goes to 0 or to infinity, judged on the way to an extreme value."""
    first, second = log_function(np.array([extreme**0.8, extreme]))
    return second if abs(second - first) < 1e-9 else np.inf if second > first or second == np.inf else -np.inf


@dataclass(frozen=True)
class Distribution:
    """A family at fixed parameters. Methods take a number or an array, and keep their accuracy in both tails."""

    family: Family
    shape: float
    log_rate: float

    @quiet
    def _evaluate(self, x: ArrayLike, formula: Callable[[Array], Array], below: Floats, above: Floats) -> AsGiven:
        """A formula inside the support, with its limits outside it."""
        x = np.asarray(x, dtype=float)
        outside = x <= self.support()[0]
        return np.where(outside, below, np.where(x == np.inf, above, formula(self.family.argument(x))))[()]

    def _w(self, z: Array) -> Array:
        return self.log_rate + self.family.log_G(z, self.shape, np)

    def _log_tail(self, z: Array, upper: bool) -> Array:
        return -np.exp(self.family.log_cumulative_hazard(self._w(z), upper))

    def _log_ratio(self, z: Array, hazard: bool) -> Array:
        if hazard:
            return log_hazard(self.family, z, self.shape, self.log_rate)
        factor = law_of(self.family).log_density_factor(self._w(z))
        return np.where(factor == -np.inf, -np.inf, self.log_rate + self.family.log_g(z, self.shape, np) + factor)

    @quiet
    def _log_density_or_hazard(self, x: ArrayLike, hazard: bool) -> AsGiven:
        def at(x: Array) -> Array:
            return self._log_ratio(self.family.argument(x), hazard)

        below = np.where((np.asarray(x) == 0) & self.family.positive, log_limit(at, TINY), -np.inf)
        return self._evaluate(
            x, lambda z: self._log_ratio(z, hazard), below, log_limit(at, HUGE) if hazard else -np.inf
        )

    def support(self) -> tuple[float, float]:
        """The ends of the range of values."""
        return 0.0 if self.family.positive else -np.inf, np.inf

    def logpdf(self, x: ArrayLike) -> AsGiven:
        """The log of the density."""
        return self._log_density_or_hazard(x, hazard=False)

    def logcdf(self, x: ArrayLike) -> AsGiven:
        """The log of the distribution function."""
        return self._evaluate(x, lambda z: self._log_tail(z, False), -np.inf, 0.0)

    def logsf(self, x: ArrayLike) -> AsGiven:
        """The log of the reliability."""
        return self._evaluate(x, lambda z: self._log_tail(z, True), 0.0, -np.inf)

    @quiet
    def pdf(self, x: ArrayLike) -> AsGiven:
        """The density."""
        return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> AsGiven:
        """The probability of x or less."""
        return np.exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> AsGiven:
        """The reliability: the probability of more than x."""
        return np.exp(self.logsf(x))

    @quiet
    def hazard(self, x: ArrayLike) -> AsGiven:
        """The density over the reliability."""
        return np.exp(self._log_density_or_hazard(x, hazard=True))

    @quiet
    def _invert(self, probability: ArrayLike, upper: bool) -> AsGiven:
        p = np.asarray(probability, dtype=float)
        x = self.family.from_axis(self.family.axis_at_hazard(np.log(-np.log(p)), self.shape, self.log_rate, upper))
        at_zero, at_one = self.support()[:: -1 if upper else 1]
        return np.where(p == 0, at_zero, np.where(p == 1, at_one, np.where((p > 0) & (p < 1), x, np.nan)))[()]

    def ppf(self, q: ArrayLike) -> AsGiven:
        """The value with probability q below it."""
        return self._invert(q, upper=False)

    def isf(self, q: ArrayLike) -> AsGiven:
        """The value with probability q above it."""
        return self._invert(q, upper=True)

    def median(self) -> float:
        """The value with half the probability on each side."""
        return float(self.ppf(0.5))

    @quiet
    def mean(self) -> float:
        """The mean, which may be infinite."""
        mean = float(MeanLife().value(self.family, self.shape, self.log_rate))
        if np.isnan(mean):
            raise NotComputed(
                "The tail is too heavy to integrate, and the mean may be infinite. Give the Family a mean."
            )
        return mean

    def rvs(
        self, size: int | tuple[int, ...] | None = None, random_state: int | np.random.Generator | None = None
    ) -> AsGiven:
        """Random values. `random_state` is a seed or a NumPy generator."""
        rng = random_state if isinstance(random_state, np.random.RandomState) else np.random.default_rng(random_state)
        return self.ppf(rng.random(size))


def distribution(
    family: str | Family, shape: float, rate: float | None = None, *, log_rate: float | None = None
) -> Distribution:
    """A family frozen at a shape and a rate, for use like a frozen distribution of scipy.stats.

    Parameters
    ----------
    family : str or Family
    shape : float
    rate, log_rate : float
        Give one of them. The log serves a rate that is beyond the range of a float.

    Returns
    -------
    Distribution

    Examples
    --------
    >>> import classical
    >>> law = classical.distribution("weibull", shape=2, rate=0.01)
    >>> print(f"{law.sf(10):.4f} {law.median():.4f}")
    0.3679 8.3255
    """
    if is_gev(family):
        raise two_parameters_only()
    return Distribution(as_family(family), number("shape", shape, above=0), log_rate_from(rate, log_rate))
