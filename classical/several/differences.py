"""The law of the difference between two groups' log rates. Given the shape they are independent."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import betainc, betaln, expit, gammaln, log_expit, ndtri

from classical.integration.gamma_slices import GammaSlices, log_gamma_draws
from classical.integration.slices import Slices
from classical.numerics.arrays import Array, Floats, Signed
from classical.numerics.roots import find_root

#: The normal scores at which the narrower law is taken. The trapezoid rule on them leaves out 2e-7 of it.
_SCORES = np.linspace(-5.2, 5.2, 27)[:, None, None, None]
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


@dataclass(frozen=True)
class _BetaPrime(Slices):
    """The log of the ratio of two gamma variates, of shapes `first` and `second`."""

    first: Array
    second: Array

    @property
    def centre(self) -> Array:
        return np.log(self.first / self.second)

    @property
    def spread(self) -> Array:
        return np.sqrt(1 / self.first + 1 / self.second)

    def log_pdf(self, w: Floats) -> Array:
        return self.first * log_expit(w) + self.second * log_expit(-w) - betaln(self.first, self.second)

    def cdf(self, w: Floats) -> Array:
        nearer_end = expit(-np.abs(w))  # the other rounds to 1
        above = np.asarray(w) > 0
        tail = betainc(np.where(above, self.second, self.first), np.where(above, self.first, self.second), nearer_end)
        return np.where(above, 1 - tail, tail)

    def draw(self, rng: np.random.Generator) -> Array:
        return log_gamma_draws(self.first, rng) - log_gamma_draws(self.second, rng)

    def log_moment(self, log_k: Floats, power: Floats) -> Array:
        first, second = self.first + power, self.second - power
        ratio = gammaln(first) + gammaln(second) - gammaln(self.first) - gammaln(self.second)
        return np.where((first > 0) & (second > 0), ratio + log_k - power * self.offset, np.inf)


@dataclass(frozen=True)
class _Convolved(Slices):
    """``way·(wide - narrow)``, averaged over quantiles of the narrower law. They cannot tell if a mean exists."""

    wide: Slices
    #: Axes: (score, node, panel, batch).
    narrow: Array
    way: int

    @property
    def centre(self) -> Array:
        return self.way * (self.wide.centre - self.narrow[len(_SCORES) // 2])

    @property
    def spread(self) -> Array:
        return self.wide.spread

    def merged(self, other: Self, join: Callable[[Array, Array], Array]) -> Self:
        return replace(super().merged(other, join), wide=self.wide.merged(other.wide, join))

    def cdf(self, w: Floats) -> Array:
        below = sum(weight * self.wide.cdf(self.way * w + at) for weight, at in zip(_WEIGHTS, self.narrow, strict=True))
        return np.asarray(below if self.way > 0 else 1 - below)

    def log_pdf(self, w: Floats) -> Array:
        return np.nan * (w + self.offset)

    def expect(self, function: Callable[[Array], Signed], log_weight: object = None, bounded: bool = False) -> Signed:
        return Signed(np.nan * self.offset)

    def draw(self, rng: np.random.Generator) -> Array:
        raise NotImplementedError("Draws are made of each group, and not of their difference.")


def _quantiles(slices: Slices) -> Array:
    def gap(x: Array) -> Array:
        return ndtri(slices.cdf(slices.centre + slices.spread * x)) - _SCORES

    start = np.where(slices.has_weight, _SCORES, np.nan)  # the other slices are not searched
    found = np.nan_to_num(find_root(gap, start, reach=1e3), posinf=0, neginf=0)
    # A slice with no table must give no probability, and not pass for a point. Its middle still places a search.
    return slices.centre + slices.spread * np.where(slices.resolved | (np.abs(_SCORES) < 1e-9), found, np.nan)


def difference(first: Slices, second: Slices, first_is_wider: bool) -> Slices:
    """Slices whose log rate is the first's less the second's. Both carry the joint density of the shape."""
    common = first.shape, first.log_density, first.offset - second.offset
    if isinstance(first, GammaSlices) and isinstance(second, GammaSlices):
        return _BetaPrime(*common, first.n, second.n)
    if first_is_wider:
        return _Convolved(*common, first, _quantiles(second), 1)
    return _Convolved(*common, second, _quantiles(first), -1)
