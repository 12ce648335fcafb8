"""Frozen distributions, with the methods of those in scipy.stats."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from classical.model.errors import number
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.quantities import MeanLife
from classical.model.samples.base import log_rate_from
from classical.numerics.arrays import Array, Term, quiet


@dataclass(frozen=True)
class Distribution:
    """A family at fixed parameters. Methods take a number or an array, and keep their accuracy in both tails."""

    family: Family
    shape: float
    log_rate: float

    @quiet
    def _evaluate(self, x: ArrayLike, formula: Callable[[Array], Array], below: Term, above: Term) -> Term:
        """A formula inside the support, with its limits outside it."""
        x = np.asarray(x, dtype=float)
        outside = x <= self.support()[0]
        return np.where(outside, below, np.where(x == np.inf, above, formula(self.family.argument(x))))[()]

    def _w(self, z: Array) -> Array:
        return self.log_rate + self.family.log_G(z, self.shape, np)

    def _log_tail(self, z: Array, upper: bool) -> Array:
        return -np.exp(self.family.log_cumulative_hazard(self._w(z), upper))

    def _log_ratio(self, z: Array, hazard: bool) -> Array:
        w = self._w(z)
        factor = self.family.log_hazard_factor(w, True) if hazard else -np.exp(w)
        return np.where(factor == -np.inf, -np.inf, self.log_rate + self.family.log_g(z, self.shape, np) + factor)

    @quiet
    def _log_density_or_hazard(self, x: ArrayLike, hazard: bool) -> Term:
        def limit(near: float, nearer: float) -> float:
            first, second = self._log_ratio(self.family.argument(np.array([near, nearer])), hazard)
            return second if abs(second - first) < 1e-9 else np.inf if second > first or second == np.inf else -np.inf

        at_zero = limit(1e-250, 1e-300) if self.family.positive else -np.inf
        below = np.where(np.asarray(x) == 0, at_zero, -np.inf)
        return self._evaluate(
            x, lambda z: self._log_ratio(z, hazard), below, limit(1e250, 1e300) if hazard else -np.inf
        )

    def support(self) -> tuple[float, float]:
        return 0.0 if self.family.positive else -np.inf, np.inf

    def logpdf(self, x: ArrayLike) -> Term:
        return self._log_density_or_hazard(x, hazard=False)

    def logcdf(self, x: ArrayLike) -> Term:
        return self._evaluate(x, lambda z: self._log_tail(z, False), -np.inf, 0.0)

    def logsf(self, x: ArrayLike) -> Term:
        return self._evaluate(x, lambda z: self._log_tail(z, True), 0.0, -np.inf)

    @quiet
    def pdf(self, x: ArrayLike) -> Term:
        return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Term:
        return np.exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> Term:
        return np.exp(self.logsf(x))

    @quiet
    def hazard(self, x: ArrayLike) -> Term:
        return np.exp(self._log_density_or_hazard(x, hazard=True))

    @quiet
    def _invert(self, probability: ArrayLike, upper: bool) -> Term:
        p = np.asarray(probability, dtype=float)
        log_own_tail = np.log(p) if upper == self.family.upper else np.log1p(-p)
        x = self.family.from_axis(self.family.axis_at(np.log(-log_own_tail) - self.log_rate, self.shape))
        at_zero, at_one = self.support()[:: -1 if upper else 1]
        return np.where(p == 0, at_zero, np.where(p == 1, at_one, np.where((p > 0) & (p < 1), x, np.nan)))[()]

    def ppf(self, q: ArrayLike) -> Term:
        return self._invert(q, upper=False)

    def isf(self, q: ArrayLike) -> Term:
        return self._invert(q, upper=True)

    def median(self) -> float:
        return float(self.ppf(0.5))

    @quiet
    def mean(self) -> float:
        return float(MeanLife().value(self.family, self.shape, self.log_rate))

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Term = None) -> Term:
        rng = random_state if isinstance(random_state, np.random.RandomState) else np.random.default_rng(random_state)
        return self.ppf(rng.random(size))


def distribution(
    family: str | Family, shape: float, rate: float | None = None, *, log_rate: float | None = None
) -> Distribution:
    """A family frozen at a shape and a rate (or its log), for use like a frozen distribution of scipy.stats."""
    return Distribution(as_family(family), number("shape", shape, above=0), log_rate_from(rate, log_rate))
