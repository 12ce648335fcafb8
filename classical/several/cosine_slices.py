"""Slices whose law is a cosine series, found from weighted points, and the mixture that goes with them.

A lattice that integrates a smooth density also gives its cosine transform along any direction. That is how a sum over
points, which has no distribution function of its own, gets one that is smooth and good to about six decimals.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from classical.integration.mixture import TAIL_ERROR, Distribution, GridMixture, Typical
from classical.integration.quadrature import Quadrature
from classical.integration.slices import Slices
from classical.model.errors import NotComputed
from classical.numerics import panels
from classical.numerics.arrays import Array, Bools, Floats, Mask, Signed
from classical.numerics.floats import HUGE
from classical.numerics.roots import find_root

#: The error allowed in a probability. A series ends when several terms in a row add less than this.
ERROR, _IN_A_ROW = 1e-6, 5
_MOST_TERMS = 200
#: A mean is given if its error is below this share of its size.
_MEAN_ERROR = 1e-4
#: Quantiles are given this far into a tail, where the error is 1% of the probability.
_LEAST_TAIL = 100 * ERROR
#: Points with less than this share of the heaviest's weight do not widen a slice's span.
_NO_WEIGHT = 1e-9
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(128)


@dataclass(frozen=True)
class CosineSlices(Slices):
    """With x running from 0 to 1 over the span, the density is ``1 + Σ terms[k-1]·cos(π·k·x)``. The mean of w is 0."""

    low: Array
    width: Array
    deviation: Array
    terms: Array

    @classmethod
    def of(cls, shape: Array, log_rate: Array, log_weight: Array, peak: float, terms: int | None) -> Self | None:
        """From points along a last axis. `peak` is the log weight of the heaviest slice there is.

        The series has so many `terms`, or as many as it needs. It is None if it does not die away, as happens when
        the points are too far apart.
        """
        top = log_weight.max(-1, keepdims=True)
        weight = np.nan_to_num(np.exp(log_weight - top))
        held = (weight > _NO_WEIGHT) | np.isinf(top)
        low, high = np.where(held, log_rate, np.inf).min(-1), np.where(held, log_rate, -np.inf).max(-1)
        mass = np.maximum(weight.sum(-1), 1.0)
        weight /= mass[..., None]
        log_density = top[..., 0] + np.log(mass)
        mean = (weight * log_rate).sum(-1)
        deviation = np.sqrt((weight * (log_rate - mean[..., None]) ** 2).sum(-1))

        first = np.cos(np.pi * np.clip((log_rate - low[..., None]) / (high - low)[..., None], 0, 1))
        before, cosine, found, quiet_terms = np.ones(first.shape), first, [], 0
        for k in range(1, (terms or _MOST_TERMS) + 1):
            found.append(2 * np.einsum("...i,...i->...", weight, cosine))
            adds = np.abs(found[-1]) * np.exp(log_density - peak) / (np.pi * k)
            quiet_terms = quiet_terms + 1 if np.fmax.reduce(adds, axis=None) < ERROR else 0
            if k == terms or (terms is None and quiet_terms == _IN_A_ROW):
                return cls(shape, log_density, -mean, low - mean, high - low, deviation, np.array(found))
            before, cosine = cosine, 2 * first * cosine - before
        return None

    @property
    def centre(self) -> Array:
        return np.zeros(self.low.shape)

    @property
    def spread(self) -> Array:
        return self.deviation

    def _waves(self, w: Floats) -> tuple[Array, Array, Array]:
        """The place in the span; and π·k and the terms, along a new first axis."""
        x = np.clip((w - self.low) / self.width, 0, 1)
        spare = [1] * (x.ndim - self.low.ndim)
        frequency = np.pi * np.arange(1, len(self.terms) + 1).reshape(-1, *[1] * x.ndim)
        return x, frequency, self.terms.reshape(len(self.terms), *spare, *self.low.shape)

    def _density(self, w: Floats) -> Array:
        x, frequency, terms = self._waves(w)
        return (1 + (terms * np.cos(frequency * x)).sum(0)) / self.width

    def log_pdf(self, w: Floats) -> Array:
        inside = (w >= self.low) & (w <= self.low + self.width)
        return np.log(np.where(inside, np.maximum(self._density(w), 0), 0.0))

    def cdf(self, w: Floats) -> Array:
        x, frequency, terms = self._waves(w)
        return np.clip(x + (terms / frequency * np.sin(frequency * x)).sum(0), 0, 1)

    def expect(self, function: Callable[[Array], Signed], log_weight: object = None, bounded: bool = False) -> Signed:
        """A function that is large where the density is lost in the series' error has no mean that can be trusted."""
        x = (_POINTS + 1) / 2
        log, sign = function(self.low + np.multiply.outer(x, self.width))
        waves = np.cos(np.pi * np.outer(x, np.arange(1, len(self.terms) + 1))) * _WEIGHTS[:, None] / 2
        weight = np.einsum("ik,k...->i...", waves, self.terms) + (_WEIGHTS / 2).reshape(-1, *[1] * self.low.ndim)
        unit = np.maximum((log + 0 * weight).max(0), -HUGE)
        sizes = np.exp(log - unit) * weight
        mean = Signed.of((sizes * sign).sum(0))
        share = np.exp(self.log_density - self.log_density.max())
        trusted = bounded | (ERROR * share < _MEAN_ERROR * np.abs(sizes).sum(0)) | (unit == -HUGE)
        return Signed(np.where(trusted, mean.log + unit, np.nan), mean.sign)

    def draw(self, rng: np.random.Generator) -> Array:
        share = rng.random(self.low.shape)
        x = find_root(lambda x: self.cdf(self.deviation * x) - share, np.zeros(share.shape), slope=0.4, tolerance=1e-4)
        return np.clip(self.deviation * x, self.low, self.low + self.width)


def _require_reach(p: Array) -> None:
    if (np.minimum(p, 1 - p) < _LEAST_TAIL).any():
        raise NotComputed(f"A posterior over slopes gives quantiles from {_LEAST_TAIL:g} to {1 - _LEAST_TAIL:g} only.")


class CosineGrid(GridMixture):
    def quantile(self, distribution: Distribution, p: Array, typical: Typical, error: float = TAIL_ERROR) -> Array:
        _require_reach(p)
        return super().quantile(distribution, p, typical, error)


class CosineQuadrature(Quadrature):
    """Its panels cover the bulk of the shape alone, and split only down to the error of the slices."""

    def refined(self, values: Array, allowed: Floats) -> tuple[Self | None, Bools]:
        return super().refined(values, np.maximum(1e4 * allowed, 10 * ERROR * self._mass))

    def quantile(self, distribution: Distribution, p: Array, typical: Typical, error: float = TAIL_ERROR) -> Array:
        _require_reach(p)
        return super().quantile(distribution, p, typical, error)

    def beyond(self, log_terms: Array) -> tuple[Mask, Array]:
        """An integrand that has not died away at an open end is not known."""
        undecayed = self.open_ends & (panels.at_ends(log_terms) > panels.flat(log_terms).max(0) + np.log(_MEAN_ERROR))
        return np.zeros(undecayed.shape, dtype=bool), np.where(undecayed, np.nan, -np.inf)

    def runs_away(self, log_values: Array) -> Mask:
        return np.zeros((2, 1), dtype=bool)

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """The shapes are the nodes, each drawn by its weight. That is as good for any average."""

        def on_one_panel(array: Array, _: Array) -> Array:
            return array.reshape(*array.shape[:-3], -1, 1, 1)

        slices = self.slices.merged(self.slices, on_one_panel)
        weighed = replace(slices, log_density=np.log(on_one_panel(self.weights, self.weights)))
        return GridMixture(weighed).draw(size, rng)
