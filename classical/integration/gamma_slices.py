"""Slices in which the rate is gamma, so that its probabilities and moments have closed forms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammainc, gammaln, poch

from classical.integration.slices import Slices
from classical.numerics.arrays import Array, Floats
from classical.numerics.floats import LOG_BELOW_ROUNDING

#: A scan reaches a million spreads, so this share of a long tail's length keeps all of it in reach and the wall
#: resolved.
_SHARE_OF_TAIL = 1e-4
#: Above this n, two terms of Stirling's series are exact to rounding.
_STIRLING = 1e3


def log_gamma_draws(n: Array, rng: np.random.Generator) -> Array:
    """A gamma variate with n far below 1 underflows; this product does not."""
    return np.log(rng.standard_gamma(n + 1)) - rng.standard_exponential(n.shape) / n


@dataclass(frozen=True)
class GammaSlices(Slices):
    """rate | shape ~ Gamma(n, η), with offset = log η."""

    n: Array

    @cached_property
    def centre(self) -> Array:
        return np.log(self.n)

    @cached_property
    def spread(self) -> Array:
        # Below n = 1 the law is a wall of unit width beside a tail of length 1/n.
        return np.where(self.n < 1, np.maximum(1, _SHARE_OF_TAIL / self.n), self.n**-0.5)

    def log_pdf(self, w: Floats) -> Array:
        # Taken about the mode, with Stirling's series for large n, so that a million events lose no digits.
        n, move = self.n, w - self.centre
        peak = np.where(n > _STIRLING, 0.5 * np.log(n / (2 * np.pi)) - 1 / (12 * n), n * (np.log(n) - 1) - gammaln(n))
        return peak - n * (np.expm1(move) - move)

    def cdf(self, w: Floats) -> Array:
        # This is where a quantile's time goes, so the other slices are skipped.
        probability = gammainc(self.n, np.where(self.has_weight, np.exp(w), 0.0))
        if self.n.min() < 1:  # much of such a law lies where exp(w) underflows
            return np.where(w < LOG_BELOW_ROUNDING, np.exp(self.n * w - gammaln(self.n + 1)), probability)
        return probability

    def draw(self, rng: np.random.Generator) -> Array:
        return log_gamma_draws(self.n, rng)

    def log_moment(self, log_k: Floats, power: Floats) -> Array:
        ratio = np.log(poch(self.n, power))
        if not np.isfinite(ratio).all():
            ratio = np.where(np.isfinite(ratio), ratio, gammaln(self.n + power) - gammaln(self.n))
        return np.where(self.n + power > 0, ratio + log_k - power * self.offset, np.inf)

    def log_laplace(self, log_k: Floats, sign: float) -> Array:
        share = log_k - self.offset
        if sign > 0:
            return -self.n * np.logaddexp(0, share)
        return np.where(share >= 0, np.inf, -self.n * np.log1p(-np.exp(share)))
