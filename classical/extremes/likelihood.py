"""The GEV likelihood, in coordinates in which the support always holds the data.

Minima are mirrored into maxima. The support must hold a `low` and a `high` value, which become 0 and 1, so that the
unit and the offset drop out. The coordinates are ξ; the *span*, by which log G falls from the low value to the high;
and the log rate, with G = 1 at the low value. Then ``G^-ξ = (1 - y) + y·exp(ξ·span)``, which is positive between the
two for every ξ and span. The span is about the log of the sample's size, whatever ξ is.

Rows are on the last axis. A batch adds a leading axis to them, which is the last axis of the coordinates.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from classical.model import limits
from classical.model.errors import DataError, TooLarge
from classical.model.gev import GevAt, Parameters, gev_at, nonzero
from classical.model.samples import Brackets, Observations, Sample, Several, Units, observations_of, tail_of
from classical.model.samples.base import as_sample
from classical.numerics.arrays import BLOCK, Array, AsGiven, Floats, Indices, log1mexp, log_extreme_cdf
from classical.numerics.floats import LOG_HUGE


class Point(NamedTuple):
    """A log rate of None stands for the best one, where the likelihood is conjugate."""

    xi: AsGiven
    log_span: AsGiven
    log_rate: AsGiven


class Rows(NamedTuple):
    """Values and their counts. A row that only pads a batch has the count 0."""

    values: Array
    counts: Array

    def total(self, chosen: Array | bool = True) -> Array:
        return np.where(chosen, self.counts, 0).sum(-1)


class Kinds(NamedTuple):
    """The rows by the term that they contribute, for maxima. A record of a process is an `event` and a `record`."""

    events: Rows
    records: Rows
    below: Rows
    above: Rows
    #: The two ends of the values that are known within a range.
    starts: Rows
    ends: Rows


class Slice(NamedTuple):
    """The log-likelihood at some values of ξ and the span, as a function of the log rate."""

    constant: Array
    events: Array
    #: The sum of G over the terms that have the factor exp(-rate·G).
    exposure: Array
    #: For each factor 1 - exp(-rate·gap): the log of the gap, and the power. With none, the rate is gamma.
    log_gaps: Array
    powers: Array

    def at(self, log_rate: Floats) -> Array:
        total = self.constant + self.events * log_rate - self.exposure * np.exp(log_rate)
        for rows in _blocks(self.powers.shape[-1], total.size):
            terms = log_extreme_cdf(np.asarray(log_rate)[..., None] + self.log_gaps[..., rows])
            total = total + np.einsum("...r,...r->...", terms, self.powers[..., rows])
        return total

    def at_best_rate(self) -> Array:
        """Where there are no gaps."""
        return self.constant + self.events * (np.log(self.events / self.exposure) - 1)

    @property
    def usual_log_rate(self) -> Array:
        """The best log rate where there are no gaps, and otherwise near it."""
        return np.log((self.events + self.powers.sum(-1)) / self.exposure)


def _blocks(rows: int, points: int) -> Iterator[slice]:
    step = max(2 * BLOCK // points, 1)
    return (slice(start, start + step) for start in range(0, rows, step))


def _rows(units: Units | None, way: int) -> Rows:
    return Rows(np.empty(0), np.empty(0)) if units is None else Rows(way * units.values, units.sizes)


def _joined(*kinds: Rows) -> Rows:
    present = [rows for rows in kinds if rows.values.shape[-1]] or [kinds[0]]
    if len(present) == 1:
        return present[0]
    batch = np.broadcast_shapes(*(column.shape[:-1] for rows in present for column in rows))
    columns = zip(*present, strict=True)
    return Rows(*(np.concatenate([np.broadcast_to(x, (*batch, x.shape[-1])) for x in each], -1) for each in columns))


def _kinds(seen: Observations, way: int) -> Kinds:
    ranges = seen.interval or Brackets(np.empty(0), np.empty(0))
    below, above = (_rows(units, way) for units in (seen.left, seen.right)[::way])
    starts, ends = (_rows(Units(end, ranges.counts), way) for end in (ranges.lower, ranges.upper)[::way])
    records = _rows(seen.recurrent, way)
    return Kinds(_joined(_rows(seen.exact, way), records), records, below, above, starts, ends)


@dataclass(frozen=True)
class GevLikelihood:
    """The likelihood of one sample, or of each in a batch. `kinds`, `low` and `high` are mirrored by `way`."""

    kinds: Kinds
    low: Array
    high: Array
    way: int
    log_constant: float

    @classmethod
    def of(cls, sample: Sample, way: int) -> Self:
        seen = observations_of(sample)
        kinds = _kinds(seen, way)
        # A threshold that values stayed below may lie beyond the upper end point, but not beyond the lower.
        lows, highs = _joined(kinds.events, kinds.below, kinds.ends), _joined(kinds.events, kinds.above, kinds.starts)
        low = np.where(lows.counts > 0, lows.values, np.inf).min(-1, initial=np.inf)
        high = np.where(highs.counts > 0, highs.values, -np.inf).max(-1, initial=-np.inf)
        return cls(kinds, low, high, way, seen.log_constant)

    def holding(self, value: float) -> "GevLikelihood":
        """The same likelihood, in coordinates whose support holds one more value."""
        low, high = np.minimum(self.low, self.way * value), np.maximum(self.high, self.way * value)
        return GevLikelihood(self.kinds, low, high, self.way, self.log_constant)

    def take(self, members: Indices) -> "GevLikelihood":
        """Some members of a batch, in order. One sample serves them all."""
        if np.ndim(self.low) == 0 or len(members) == len(self.low):
            return self
        kinds = Kinds(*(Rows(*(x[members] if x.ndim == 2 else x for x in rows)) for rows in self.kinds))
        return GevLikelihood(kinds, self.low[members], self.high[members], self.way, self.log_constant)

    @cached_property
    def events(self) -> Array:
        """The number of values that are known exactly."""
        return self.kinds.events.total()

    @cached_property
    def is_conjugate(self) -> bool:
        return not any(rows.values.shape[-1] for rows in (self.kinds.records, self.kinds.above, self.kinds.starts))

    @cached_property
    def log_unit(self) -> Array:
        """What the log-likelihood gains in the data's own unit."""
        return self.log_constant - self.events * np.log(self.high - self.low)

    @property
    def usual_log_span(self) -> Array:
        """About the range of as many standard Gumbel values, or of as many records."""
        kinds = self.kinds
        values = kinds.events.total() + kinds.below.total() + kinds.starts.total()
        if kinds.records.values.shape[-1]:
            return np.log(1 + values / kinds.above.total())
        return np.log(0.5 + np.log(values * np.log(2 + values)))

    def ties(self, at_low: bool) -> tuple[Array, Array]:
        """The events at one end of the data, and the values that keep the law from collapsing on to them.

        As the span grows, the log-likelihood's slope in it tends to ``|ξ|·ties - others``. The end is the low one if
        ξ is positive.
        """
        kinds, end = self.kinds, (self.low if at_low else self.high)[..., None]

        def beyond(rows: Rows) -> Array:
            return rows.total(rows.values > end if at_low else rows.values >= end)

        others = beyond(kinds.events) - beyond(kinds.records) + beyond(kinds.above) + beyond(kinds.starts)
        return kinds.events.total(kinds.events.values == end), others

    @cached_property
    def _scaled(self) -> Kinds:
        low, width = self.low[..., None], (self.high - self.low)[..., None]
        return Kinds(
            *(Rows(np.where(n > 0, (x - low) / width, 0.0), n) if x.size else Rows(x, n) for x, n in self.kinds)
        )

    def slice(self, xi: Floats, log_span: Floats) -> Slice:
        """In the unit in which the data run from 0 to 1."""
        kinds, log_G = self._scaled, _LogG(xi, np.exp(log_span))
        log_sum, exposure = 0.0, 0.0
        for rows, are_events in ((kinds.events, True), (kinds.below, False), (kinds.ends, False)):
            for block in _blocks(rows.values.shape[-1], log_G.bend.size):
                logs, counts = log_G(rows.values[..., block]), rows.counts[..., block]
                if are_events:
                    log_sum = log_sum + np.einsum("...r,...r->...", logs, counts)
                exposure = exposure + np.einsum("...r,...r->...", np.exp(logs), counts)
        constant = self.events * log_shape_at(xi, log_span) + (1 + xi) * log_sum
        if self.is_conjugate:
            return Slice(constant, self.events, np.asarray(exposure), np.empty(0), np.empty(0))
        at_starts = log_G(kinds.starts.values)
        # A record's term is its density over the chance of passing it.
        log_gaps = (
            log_G(kinds.records.values),
            log_G(kinds.above.values),
            at_starts + log1mexp(log_G(kinds.ends.values) - at_starts),
        )
        return Slice(
            constant,
            self.events,
            np.asarray(exposure),
            np.minimum(np.concatenate(log_gaps, -1), LOG_HUGE),
            self._powers,
        )

    @cached_property
    def _powers(self) -> Array:
        kinds = self.kinds
        return _joined(kinds.records._replace(counts=-kinds.records.counts), kinds.above, kinds.starts).counts

    def log_G(self, value: float, xi: Floats, log_span: Floats) -> Array:
        """At one value, in the data's own unit."""
        y = (self.way * value - self.low) / (self.high - self.low)
        return _LogG(xi, np.exp(log_span))(y[..., None])[..., 0]

    def as_family(self, point: Point) -> tuple[GevAt, Array, Array]:
        """A point as a family, a shape and a log rate, in the data's own unit."""
        shape = np.exp(log_shape_at(point.xi, point.log_span)) / (self.high - self.low)
        return gev_at(point.xi, self.way * self.low, self.way), shape, point.log_rate

    def completed(self, point: Point) -> Point:
        """A point with its log rate, if that was left to the closed form."""
        if point.log_rate is not None:
            return point
        return point._replace(log_rate=self.slice(point.xi, point.log_span).usual_log_rate)

    def parameters(self, point: Point) -> Parameters:
        family, shape, log_rate = self.as_family(self.completed(point))
        assert family.inverse and family.log_scale
        return Parameters(family.inverse(-log_rate, shape), np.exp(family.log_scale(shape, log_rate)), point.xi)


class _LogG:
    """log G at values scaled to run from 0 to 1. It is worked from the end nearer the end point, so nothing cancels."""

    def __init__(self, xi: Floats, span: Floats) -> None:
        self.xi = np.asarray(nonzero(xi))[..., None]
        self.bend = self.xi * np.asarray(span)[..., None]

    def __call__(self, y: Array) -> Array:
        falls = self.bend < 0
        logs = np.where(falls, 1 - y, y) * np.expm1(np.abs(self.bend))
        np.log1p(np.maximum(logs, -1.0, out=logs), out=logs)
        logs += self.bend * falls
        logs /= -self.xi
        return logs


def log_shape_at(xi: Floats, log_span: Floats) -> Array:
    """The log of ``(exp(ξ·span) - 1) / ξ``: the shape, for data that run from 0 to 1."""
    xi = nonzero(xi)
    return np.log(np.expm1(xi * np.exp(log_span)) / xi)


def way_of(data: Sample) -> int:
    """1 for maxima and record highs, and -1 for minima and record lows."""
    return 1 if tail_of(data) == "upper" else -1


def takes_gev(data: Sample) -> bool:
    """Whether the data are one series, or one set of records."""
    return not isinstance(data, Several) and not data.timed


def gev_likelihood(data: Sample) -> GevLikelihood:
    """The likelihood of a user's sample, with the GEV standing the way that its extremes go."""
    if not takes_gev(as_sample(data)):
        raise DataError(
            f"The gev family is for one series of maxima or minima, or for its records, and these data are "
            f"{data.scheme}. For lives use weibull, lognormal or inverse-weibull; for annual extremes, give a Series.",
            code="wrong-family",
        )
    likelihood = GevLikelihood.of(data, way_of(data))
    kinds = likelihood.kinds
    for rows, most, noun in (
        (len(kinds.events.values) + len(kinds.below.values), limits.GEV_ROWS, "values"),
        (len(_joined(kinds.records, kinds.above, kinds.starts).values), limits.GEV_GAP_ROWS, "records or ranges"),
    ):
        if rows > most:
            raise TooLarge(f"The gev family takes up to {most:,} {noun}, and there are {rows:,}. Give annual extremes.")
    return likelihood
