"""Slices in which the rate's law has no closed form, and is held as a table about its mode."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import ndtri

from classical.integration.slices import Slices, usable
from classical.numerics import line
from classical.numerics.arrays import Array, Bools, Floats, Indices, Signed
from classical.numerics.roots import find_root

#: Nodes that tabulate the law of w. They give its distribution function to nine digits even from one event.
_POINTS = 160
#: From this many events the law is close to normal, and these fewer nodes do as well.
_MANY_EVENTS, _POINTS_WITH_MANY_EVENTS = 50, 96
#: With no event the law can be a long plateau between two walls.
_POINTS_WITH_NO_EVENT = 1280
#: A backstop on time and memory, when a table is made finer.
_MOST_POINTS = 5120


@dataclass(frozen=True)
class TabulatedSlices(Slices):
    """Laws with no closed form, each held as a `line.Table` of x about its mode."""

    mode: Array
    width: Array
    log_total: Array
    low: Array
    high: Array
    harmonics: Array
    #: The log density per unit of t at the nodes of the span.
    samples: Array

    @property
    def resolved(self) -> Bools:
        return ~np.isnan(self.harmonics[0])

    @property
    def _bump(self) -> tuple[Array, Array]:
        return self.mode, self.width

    @property
    def _span(self) -> line.Span:
        return line.Span(self.mode, self.width, self.low, self.high)

    @cached_property
    def _far(self) -> tuple[Array, Array]:
        """The far probes, and the log density there."""
        far = line.far_probes(self.mode, self.width)
        return far, self.log_pdf(far)

    @abstractmethod
    def _log_kernel(self, x: Floats) -> Array:
        """The log density of x, but for `log_total`."""

    @abstractmethod
    def _with_samples(self, members: Indices | list[int]) -> Self:
        """These slices, with the likelihood of some members of the batch."""

    def log_pdf(self, x: Floats) -> Array:
        """Slices whose every x is NaN are skipped."""
        layout = self.mode.shape
        if np.shape(x)[1:] != layout or (wanted := ~np.isnan(x).all(0)).all():
            return self._log_kernel(x) - self.log_total
        log_pdf = np.full(np.shape(x), np.nan)
        if wanted.any():  # they become one flat batch
            some = self.merged(self, lambda array, _: np.broadcast_to(array, array.shape[:-3] + layout)[..., wanted])
            some = some._with_samples(np.nonzero(wanted)[-1])
            log_pdf[:, wanted] = some._log_kernel(np.asarray(x)[:, wanted]) - some.log_total
        return log_pdf

    def cdf(self, w: Floats) -> Array:
        return line.running_share(self._span, self.harmonics, self._x_at(w))

    def expect(
        self, function: Callable[[Array], Signed], log_weight: Floats | None = None, bounded: bool = False
    ) -> Signed:
        """The density costs a pass over the data at every node, so its stored nodes are tried first."""
        far, log_far = self._far
        beyond = np.fmax.reduce(function(self._w_at(far)).log + log_far)
        stored = line.reweighted(self._span, self.samples, lambda x: function(self._w_at(x)), beyond, log_weight)
        if not np.isnan(stored.log).any():
            return stored
        integrand = self._times_density(function)
        return line.integrate(integrand, *self._bump, log_weight=log_weight, converges=bounded, known=stored)

    def quantile(self, share: Array) -> Array:
        """The w below which each slice has this share."""

        def gap(steps: Array) -> Array:
            return ndtri(line.running_share(self._span, self.harmonics, self.mode + self.width * steps)) - score

        score = ndtri(share)  # on this scale the distribution function is nearly straight
        return self._w_at(self.mode + self.width * find_root(gap, score))

    def draw(self, rng: np.random.Generator) -> Array:
        return self.quantile(rng.random(self.mode.shape))


def tabulated(
    kernel: Callable[[Array], Array], mode: Array, width: Array, at_mode: Array, points: int, log_factor: Floats
) -> dict[str, Any]:
    """The table's fields of `TabulatedSlices`, and their log density: the kernel's integral, times a factor."""
    span, log_total, harmonics, samples = line.tabulate(lambda x: Signed(kernel(x)), mode, width, points)
    # A slice that has a peak but no table must keep about its weight, so that what depends on it is refused. With none
    # it would be left out in silence.
    log_total = np.where(log_total < np.inf, log_total, at_mode + np.log(width * np.sqrt(2 * np.pi)))
    return {
        "log_density": usable(log_factor + log_total),
        "mode": mode,
        "width": width + np.zeros(mode.shape),  # a complete lognormal sample has one width for all slices
        "log_total": log_total,
        "low": span.low,
        "high": span.high,
        "harmonics": harmonics,
        "samples": samples,
    }


def points_for(events: float, fineness: int) -> int:
    usual = _POINTS_WITH_MANY_EVENTS if events >= _MANY_EVENTS else _POINTS if events > 0 else _POINTS_WITH_NO_EVENT
    return min(usual * fineness, _MOST_POINTS)
