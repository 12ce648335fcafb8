"""Slices under a prior for the rate that is not gamma, such as a belief about a B-life makes.

Such a prior may have walls, at which no rule in w would converge. So it brings a coordinate of its own, in which it is
one smooth bump on the whole line, and each slice is tabulated in that.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from classical.integration.slices import Slices
from classical.integration.tabulated_slices import TabulatedSlices, points_for, tabulated
from classical.model.likelihood import Likelihood
from classical.numerics import line
from classical.numerics.arrays import Array, Floats, Indices, Signed

#: Where the peak is first looked for, in spreads from the prior's centre, and from the likelihood's.
_ABOUT_THE_PRIOR = np.sinh(np.linspace(-6, 6, 13))
_ABOUT_THE_LIKELIHOOD = np.array([-2.0, -1.0, 0.0, 1.0, 2.0])
#: A spread that is this share of its variable's size is known to six digits.
_LEAST_SPREAD = 1e-10


class RateLaw(ABC):
    """A law for the rate given the shape, as that of a coordinate x which rises with the rate.

    The law of x is the same at every shape, and has about this `centre` and `spread`.
    """

    centre: float
    spread: float

    @abstractmethod
    def log_density(self, x: Floats) -> Array: ...

    @abstractmethod
    def log_rate(self, shape: Floats, x: Floats) -> Array: ...

    @abstractmethod
    def coordinate(self, shape: Floats, log_rate: Floats) -> Array:
        """The inverse of `log_rate`. It is infinite beyond a wall."""

    @abstractmethod
    def log_slope(self, shape: Floats, x: Floats) -> Array:
        """The log of the derivative of `log_rate` in x."""


@dataclass(frozen=True)
class _Product:
    """The likelihood and the rate's prior, each to its power."""

    likelihood: Likelihood
    law: RateLaw
    power: float
    prior_power: float

    def kernel(self, shape: Array, offset: Array) -> Callable[[Floats], Array]:
        """The log density of x, up to a constant."""

        def kernel(x: Floats) -> Array:
            log_prior = self.law.log_density(x)
            if self.prior_power != 1:  # it is raised as a density of the log rate
                log_prior = self.prior_power * log_prior + (1 - self.prior_power) * self.law.log_slope(shape, x)
            w = self.law.log_rate(shape, x) + offset
            return log_prior + self.power * self.likelihood.rate_terms(shape, w, offset)

        return kernel


@dataclass(frozen=True)
class WarpedSlices(TabulatedSlices):
    product: _Product

    @property
    def centre(self) -> Array:
        return self._w_at(self.mode)

    @property
    def spread(self) -> Array:
        return self.width * np.exp(self.product.law.log_slope(self.shape, self.mode))

    def _w_at(self, x: Array) -> Array:
        return self.product.law.log_rate(self.shape, x) + self.offset

    def _x_at(self, w: Floats) -> Floats:
        return self.product.law.coordinate(self.shape, w - self.offset)

    def _log_kernel(self, x: Floats) -> Array:
        return self.product.kernel(self.shape, self.offset)(x)

    def _unless_blurred(self, mean: Signed, bounded: bool) -> Signed:
        """At extreme shapes a slice is narrower than the rounding of w or of x, whose noise could pass for growth."""
        sharp_in_w = self.spread > _LEAST_SPREAD * (1 + np.abs(self.centre) + np.abs(self.offset))
        sharp_in_x = self.width > _LEAST_SPREAD * (1 + np.abs(self.mode))
        return Signed(np.where(bounded | (sharp_in_w & sharp_in_x), mean.log, np.nan), mean.sign)

    def expect(
        self, function: Callable[[Array], Signed], log_weight: Floats | None = None, bounded: bool = False
    ) -> Signed:
        return self._unless_blurred(super().expect(function, log_weight, bounded), bounded)

    def expect_about(self, function: Callable[[Array], Signed], corner: Array, bounded: bool) -> Signed:
        return self._unless_blurred(super().expect_about(function, corner, bounded), bounded)

    def _with_samples(self, members: Indices | list[int]) -> Self:
        return replace(self, product=replace(self.product, likelihood=self.product.likelihood.take(members)))


def _first_scan(likelihood: Likelihood, law: RateLaw, shape: Array, offset: Array) -> Array:
    """Either factor may be far narrower than the other, so the points are laid about both."""
    zeros = np.zeros(offset.shape)
    best = likelihood.profile(shape).log_rate
    best = np.where(np.isfinite(best), best, -offset)  # with no peak, the likelihood has its wall about here
    steps = np.multiply.outer(_ABOUT_THE_LIKELIHOOD, zeros + np.maximum(likelihood.m, 1.0) ** -0.5)
    by_likelihood = law.coordinate(shape, best + steps)
    by_prior = law.centre + np.multiply.outer(_ABOUT_THE_PRIOR, zeros + law.spread)
    # A point beyond a wall is of no use, and takes the place of one that is already there.
    return np.sort(np.concatenate([by_prior, np.where(np.isfinite(by_likelihood), by_likelihood, by_prior[0])]), axis=0)


def update_warped(
    likelihood: Likelihood,
    shape: Array,
    log_prior: Floats,
    law: RateLaw,
    power: float = 1.0,
    prior_power: float = 1.0,
    fineness: int = 1,
) -> Slices:
    """Bayes' rule at each shape, as `update` is for a gamma law. `prior_power` raises the rate's law alone."""
    offset = likelihood.offset(shape)
    product = _Product(likelihood, law, power, prior_power)
    kernel = product.kernel(shape, offset)
    mode, width, at_mode = line.summit(kernel, _first_scan(likelihood, law, shape, offset))
    width = np.fmin(width, law.spread)  # the top of a plateau says nothing of its width
    points = points_for(np.min(likelihood.m * power), fineness)
    rest = log_prior + power * likelihood.shape_terms(shape, offset)
    return WarpedSlices(shape, offset=offset, product=product, **tabulated(kernel, mode, width, at_mode, points, rest))
