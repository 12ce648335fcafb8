"""The GEV likelihood, times a prior that is flat in the location and the log scale, on a lattice.

The axes are ξ, the log span and the log rate (see `classical.extremes.likelihood`). At each ξ and span the rate is
gamma for a whole series, so that one table serves every slice, and is tabulated otherwise. The prior on ξ is not here:
it only weighs the nodes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import gammaln

from classical.extremes.likelihood import GevLikelihood, Point, Slice, log_shape_at
from classical.model.gev import GevAt
from classical.numerics.arrays import Array, Floats, bracket, nan_as_lowest, pick
from classical.numerics.summit import climb

#: A window ends where the log density has fallen this far.
DROP = 25.0
#: The nodes of a scan for a window, and the scans that may be needed to close in on a narrow peak.
SCAN_NODES, MOST_SCANS = 17, 12
_RATE_NODES = 40
#: Nodes are evenly spaced to about this many standard deviations, and then spread out.
_EVEN_TO = 2.0
#: The first scan of the log span, about its usual value. On two values the density falls only as the span does.
_SPAN_LADDER = np.array([-30, -14, -7, -4, -2.4, -1.5, -0.9, -0.5, -0.2, 0, 0.2, 0.5, 0.9, 1.5, 2.4, 3.6, 6])


class Line(NamedTuple):
    """Nodes at ``centre + width·sinh(start + step·place)``, for whole places from 0. The last axis has length 1."""

    centre: Array
    width: Array
    start: Array
    step: Array

    @classmethod
    def across(cls, centre: Floats, spread: Floats, below: Floats, above: Floats, nodes: int) -> Self:
        """From so far below the centre to so far above it."""
        width = _EVEN_TO * spread
        start, end = np.arcsinh(-below / width), np.arcsinh(above / width)
        return cls(*(np.asarray(each)[..., None] for each in (centre, width, start, (end - start) / (nodes - 1))))

    def offset(self, place: Array) -> Array:
        return self.width * np.sinh(self.start + self.step * place)

    def at(self, place: Array) -> Array:
        return self.centre + self.offset(place)

    def log_slope(self, place: Array) -> Array:
        return np.log(self.width * self.step * np.cosh(self.start + self.step * place))

    def place(self, value: Array) -> Array:
        return (np.arcsinh((value - self.centre) / self.width) - self.start) / self.step


def normalised(log_weights: Array) -> tuple[Array, Array]:
    """Weights that sum to 1 along the last axis, and the log of what they summed to. NaN has no weight."""
    log_weights = nan_as_lowest(log_weights)
    top = log_weights.max(-1, keepdims=True)
    weights = np.exp(log_weights - np.where(np.isfinite(top), top, 0.0))
    total = weights.sum(-1, keepdims=True)
    return weights / np.where(total > 0, total, 1.0), (top + np.log(total))[..., 0]


class Running(NamedTuple):
    """The running integral of chances that stand at whole places on the last axis, and vanish at both ends."""

    chances: Array
    totals: Array

    @classmethod
    def of(cls, chances: Array) -> Self:
        """The trapezoid rule, with Euler and Maclaurin's first correction."""
        return cls(chances, np.cumsum(chances, -1) - chances / 2 - np.gradient(chances, axis=-1) / 12)

    def at(self, place: Array) -> Array:
        """By the cubic that has the right values and slopes at the nodes. `place` has one value for each line."""
        nodes = self.chances.shape[-1]
        place = np.clip(np.nan_to_num(place), 0, nodes - 1)
        left = np.minimum(place.astype(np.intp), nodes - 2)
        t = place - left
        left += nodes * np.arange(self.chances.size // nodes).reshape(self.chances.shape[:-1])
        totals, chances = self.totals.ravel(), self.chances.ravel()
        start, slope = totals[left], chances[left]
        rise, end_slope = totals[left + 1] - start, chances[left + 1]
        return start + t * (slope + t * (3 * rise - 2 * slope - end_slope + t * (slope + end_slope - 2 * rise)))


def _rate_line(centre: Floats, spread: Floats, gamma_shape: Floats) -> Line:
    """Wide enough for the log of a gamma variable of this shape, and for means that lean on its left tail."""
    reach = DROP / gamma_shape + np.sqrt(2 * DROP / gamma_shape)
    return Line.across(centre, spread, reach, np.log1p(reach), _RATE_NODES)


def _rate_peak(section: Slice) -> tuple[Array, Array]:
    """The mode of the log rate, in which the likelihood is concave, and the spread there."""
    start = section.usual_log_rate
    gaps = section.log_gaps.reshape(start.size, -1)

    def heights(log_rate: Array, members: Array) -> Array:
        return Slice(np.zeros(()), section.events, section.exposure.ravel()[members], gaps[members], section.powers).at(
            log_rate[0]
        )

    mode = climb(heights, start.reshape(1, -1), 1e-3).point[0]
    step = 0.05
    behind, top, ahead = heights(np.array([[mode - step, mode, mode + step]]), np.arange(start.size))
    return mode.reshape(start.shape), step / np.sqrt(2 * top - ahead - behind).reshape(start.shape)


def _log_prior(xi: Array, log_span: Array) -> Array:
    """``1 / (shape²·rate)``, as a density in the log span and the log rate."""
    return log_span + xi * np.exp(log_span) - 2 * log_shape_at(xi, log_span)


def _rough_log_density(likelihood: GevLikelihood, xi: Array, log_span: Array) -> Array:
    """Of the log span, with the rate integrated out by Laplace's method, up to a constant."""
    section = likelihood.slice(xi, log_span)
    mode, spread = (section.usual_log_rate, 1.0) if likelihood.is_conjugate else _rate_peak(section)
    return nan_as_lowest(section.at(mode) + np.log(spread) + _log_prior(xi, log_span))


class Survey(NamedTuple):
    """At some values of ξ: where the log span has its weight, and about the log of the evidence."""

    xi: Array
    centre: Array
    spread: Array
    low: Array
    high: Array
    log_evidence: Array


def surveyed(likelihood: GevLikelihood, xi: Array) -> Survey:
    nodes = np.add.outer(_SPAN_LADDER, likelihood.usual_log_span + np.zeros(len(xi)))
    for _ in range(MOST_SCANS):
        heights = _rough_log_density(likelihood, xi, nodes)
        top, best = heights.max(0), np.clip(heights.argmax(0), 1, SCAN_NODES - 2)
        low, high = (pick(nodes, end) for end in bracket(heights > top - DROP))
        # The peak is resolved once a parabola can stand for it between its neighbours.
        (x0, x1, x2), (h0, h1, h2) = ([pick(each, best + k) for k in (-1, 0, 1)] for each in (nodes, heights))
        if not (unresolved := (top > -np.inf) & ~(2 * h1 - h0 - h2 < 3)).any():
            break
        nodes = np.where(unresolved, _closer(low, x1, high, x2 - x0), nodes)
    rise, fall = (h1 - h0) / (x1 - x0), (h2 - h1) / (x2 - x1)
    spread = np.fmin(np.sqrt((x2 - x0) / (2 * (rise - fall))), 1.0)
    centre = np.clip(np.nan_to_num((x0 + x1) / 2 + rise * spread**2), x0, x2)
    return Survey(xi, centre, spread, low, high, top + np.log(spread))


def _closer(low: Array, best: Array, high: Array, gap: Array) -> Array:
    """Nodes from low to high, which crowd about the best one so far."""
    return Line.across(best, gap / 8, best - low, high - best, SCAN_NODES).at(np.arange(SCAN_NODES)).T


@dataclass(frozen=True)
class Lattice:
    """Chances have the axes (ξ, span) and (ξ, span, rate), and sum to 1 on the last."""

    likelihood: GevLikelihood
    xi: Array
    log_evidence: Array
    spans: Line
    span_chances: Array
    rates: Line
    rate_chances: Array

    @classmethod
    def of(cls, likelihood: GevLikelihood, survey: Survey, xi: Array, span_nodes: int) -> Self:
        centre, spread, low, high = (np.interp(xi, survey.xi, column) for column in survey[1:5])
        spans, places = Line.across(centre, spread, centre - low, high - centre, span_nodes), np.arange(span_nodes)
        log_span = spans.at(places)
        rates, rate_chances, log_total = _rates_in(likelihood, likelihood.slice(xi[:, None], log_span))
        span_chances, log_evidence = normalised(log_total + _log_prior(xi[:, None], log_span) + spans.log_slope(places))
        return cls(likelihood, xi, log_evidence, spans, span_chances, rates, rate_chances)

    @cached_property
    def log_rates(self) -> Array:
        return self.rates.at(np.arange(_RATE_NODES))

    @property
    def family_and_shape(self) -> tuple[GevAt, Array]:
        """With axes (ξ, span, 1)."""
        log_span = self.spans.at(np.arange(self.span_chances.shape[1]))
        return self.likelihood.as_family(Point(self.xi[:, None, None], log_span[..., None], 0.0))[:2]

    @cached_property
    def running_rates(self) -> Running:
        return Running.of(self.rate_chances)

    def rate_below(self, log_rate: Array) -> Array:
        """The chance of this log rate or less in each slice. The argument's last axis, of length 1, is dropped."""
        return self.running_rates.at(self.rates.place(log_rate)[..., 0])


def _rates_in(likelihood: GevLikelihood, section: Slice) -> tuple[Line, Array, Array]:
    """The nodes of the log rate, their chances, and the log of the likelihood's integral over them."""
    places = np.arange(_RATE_NODES)
    if likelihood.is_conjugate:
        n = section.events
        line = _rate_line(section.usual_log_rate, n**-0.5, n)
        offsets = line.offset(places)
        chances, _ = normalised(n * (offsets - np.expm1(offsets)) + line.log_slope(places))
        return line, chances[None, None], section.constant + gammaln(n) - n * np.log(section.exposure)
    mode, spread = _rate_peak(section)
    # Away from its peak the law may be as wide as its exact values alone would leave it.
    exact = max(float(section.events - likelihood.kinds.records.total()), 1.0)
    line = _rate_line(mode, spread, np.minimum(spread**-2, exact))
    heights = np.moveaxis(section.at(np.moveaxis(line.at(places), -1, 0)), 0, -1)
    return line, *normalised(heights + line.log_slope(places))
