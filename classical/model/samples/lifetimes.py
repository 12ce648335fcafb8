"""Right-censored lifetimes, watched from new or from a later age."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from classical.model import limits
from classical.model.errors import DataError, number, whole
from classical.model.family import Family
from classical.model.samples.base import Sample, Spells, Stages
from classical.model.samples.cohorts import Censoring, Cohorts, Fates, merged
from classical.model.samples.design import Design, arrivals
from classical.model.samples.observations import Observations, Units, as_starts
from classical.model.samples.progressive import ProgressiveDesign, stages_of
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Floats


class _Rows(NamedTuple):
    """The rows that say something. None is all ones, or all from new."""

    times: Array
    failed: Array
    counts: Array | None
    starts: Array | None


def _status(failed: ArrayLike | None, length: int, source: Source) -> Array:
    if failed is None:
        status = np.ones(length, dtype=bool)
    elif type(failed) is np.ndarray and failed.dtype == bool and failed.shape == (length,):
        status = failed.copy()
    else:
        codes = source.numbers("failed", failed, length)
        status = codes == 1
        source.require(
            status | (codes == 0),
            lambda i: f"{codes[i]:g} in failed is not a status. Give 1 for a failure and 0 for a unit still running.",
        )
    status.flags.writeable = False
    return status


def on_late_entry(entry: Array | None, counts: Array) -> str:
    """A clause for a sample's description, if some units came under watch late."""
    late = 0 if entry is None else counts[entry > 0].sum()
    return f"; {'all' if late == counts.sum() else f'{late:,.0f}'} entered late" if late else ""


class Lifetimes(Sample):
    """Times to failure, some of which may be right-censored. The order of the rows does not matter.

    Parameters
    ----------
    times : array_like
    failed : array_like of bool, optional
        False where a unit was still running. By default all failed.
    counts : array_like, optional
        The number of units in each row. By default one.
    entry : array_like, optional
        The age at which watching began, for units that would have been missed had they failed before it. The `times`
        are still ages, counted from new. By default 0.

    Notes
    -----
    The exact pivots hold if the sample is complete, or censored only at its last failure, with no late entry.

    Examples
    --------
    >>> import classical
    >>> data = classical.Lifetimes([120, 340, 500], failed=[1, 1, 0], counts=[1, 2, 17])
    >>> data.units, data.events
    (20, 3)
    """

    scheme = "lifetimes"
    _details = ("failed",)
    _default_family = "chen"
    _pivot_condition = (
        "Lifetimes have exact pivots only if they are complete, or censored only at the last failure, with no late "
        "entry (declare a progressive plan with Progressive)"
    )
    failed: Array
    #: None if every unit was watched from new.
    entry: Array | None = None
    _counts: Array | None = None

    def __init__(
        self,
        times: ArrayLike,
        failed: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        source: Source = UNNAMED,
    ) -> None:
        values = source.numbers("times", times)
        status = _status(failed, len(values), source)
        units = None if counts is None else source.counts("counts", counts, len(values))
        vars(self).update(values=values, failed=status, _counts=units, source=source)
        if values.min() <= 0:
            source.require_positive(values, exempt=(values == 0) & ~status)
        if (ages := source.entry_ages(entry, values, status)) is not None:
            vars(self).update(entry=ages, _default_family="weibull")
        if units is not None or ages is not None or values.min() == 0:
            # Rows of no units, and units that were not watched for any time, say nothing.
            informative = (values > (0 if ages is None else ages)) & (self.counts > 0)
            if not informative.any():
                raise DataError("No unit has any time in service. Give at least one positive time with a count.")
            if not informative.all():
                starts = None if ages is None else as_starts(ages[informative])
                vars(self)["_rows"] = _Rows(values[informative], status[informative], self.counts[informative], starts)
        vars(self)["complete"] = self._rows.starts is None and bool(self._rows.failed.all())

    @staticmethod
    def design(
        units: int, *, failures: int | None = None, end: ArrayLike | None = None, entry: ArrayLike | None = None
    ) -> Design:
        """The plan that tests `units` until all fail, or until a number of `failures` or the age `end`.

        With both, the test stops at whichever comes first. With several ends, or with `entry` ages, the units are
        dealt to them in turn, as in a fleet of staggered ages.
        """
        if entry is not None or (end is not None and np.ndim(end)):
            if failures is not None:
                raise DataError("A test that stops at a number of failures has one end and no late entry. Drop one.")
            return FleetDesign(Cohorts.planned(whole("units", units, most=limits.UNITS), end, entry))
        units = whole("units", units, most=limits.SIMULATED_UNITS)
        wanted = units if failures is None else whole("failures", failures, most=units)
        if end is None:
            return _type_two_design(units, wanted)
        age = number("end", end, above=0)
        return CensoredDesign(units, age) if failures is None else HybridDesign(units, wanted, age)

    @property
    def times(self) -> Array:
        """The age of each row, at its failure or when last seen."""
        return self.values

    @property
    def counts(self) -> Array:
        """The number of units in each row."""
        return np.broadcast_to(1.0, self.values.shape[-1]) if self._counts is None else self._counts

    @property
    def units(self) -> int:
        """The number of units, failed or not."""
        return int(self.counts.sum())

    @cached_property
    def _rows(self) -> _Rows:
        return _Rows(self.values, self.failed, self._counts, as_starts(self.entry))

    @cached_property
    def _sorted_by_kind(self) -> Observations:
        times, failed, counts, starts = self._rows
        if times.ndim > 1:  # the samples of a batch have different numbers of failures
            sizes = 1.0 if counts is None else counts
            return Observations(exact=Units(times, failed * sizes, starts), right=Units(times, ~failed * sizes, starts))

        def chosen(rows: Array) -> Units | None:
            index = np.flatnonzero(rows)
            columns = (None if column is None else column.take(index) for column in (counts, starts))
            return Units(times.take(index), *columns) if len(index) else None

        return Observations(exact=chosen(failed), right=chosen(~failed))

    def _observations(self) -> Observations:
        return self._sorted_by_kind

    def _stopped_by_clock(self) -> Units | None:
        """None of them, in a test from new that ended at its last failure."""
        times, failed, counts, starts = self._rows
        running = self._observations().right
        if running is None or starts is not None:
            return running
        last_failure = np.where(failed, times, 0.0).max(-1, keepdims=True)
        in_step = failed | (times == last_failure)
        ended_by_a_failure = (in_step if counts is None else in_step | (counts == 0)).all(-1, keepdims=True)
        return running._replace(counts=np.where(ended_by_a_failure, 0.0, running.sizes))

    def _in_words(self) -> str:
        return super()._in_words() + on_late_entry(self.entry, self.counts)

    def _merged(self, failed: bool) -> tuple[Array, Array]:
        times, status, counts, _ = self._rows
        chosen = status == failed
        distinct, group = np.unique(times[chosen], return_inverse=True)
        return distinct, np.bincount(group, None if counts is None else counts[chosen], len(distinct)) * 1.0

    def running(self) -> tuple[Array, Array]:
        """The distinct ages of the units that had not failed, and the number at each."""
        return self._merged(failed=False)

    @cached_property
    def _type_two(self) -> tuple[Array, Array, Array] | None:
        times, failed, _, starts = self._rows
        if times.ndim > 1 or starts is not None or not failed.any() or (times[~failed] != times[failed].max()).any():
            return None
        times, counts = self._merged(failed=True)
        removed = np.zeros(len(times))
        removed[-1] = self.running()[1].sum()
        return times, counts, removed

    def stages(self, upper: bool) -> Stages | None:
        """The stages for the exact pivots, if they hold.

        @private
        """
        return None if self._type_two is None else stages_of(*self._type_two, upper)

    def spells(self) -> Spells:
        """The terms of the likelihood, one by one.

        @private
        """
        if self._rows.starts is None:
            (times, failures), (ages, running) = self._merged(failed=True), self.running()
            end, counts = np.concatenate([times, ages]), np.concatenate([failures, running])
            return Spells(end * np.nan, end, np.arange(len(end)) < len(times), counts)
        each = super().spells()
        kinds = [
            merged(np.nan_to_num(each.start[rows]), each.end[rows], each.counts[rows])
            for rows in (each.event, ~each.event)
        ]
        entry, end, counts = map(np.concatenate, zip(*kinds, strict=True))
        return Spells(np.where(entry > 0, entry, np.nan), end, np.arange(len(end)) < len(kinds[0][0]), counts)

    def plan(self) -> Design:
        """The design that repeats this test: to the same number of failures, or censored as these units were."""
        if self._rows.starts is not None:
            return self._as_a_fleet(None)
        units = int(self.spells().counts.sum())
        if self._type_two is not None:
            failures = whole("the number of failures to simulate", self.events, most=limits.SIMULATED_UNITS)
            return _type_two_design(units, failures)
        return CensoredDesign(whole("the number of units to simulate", units, most=limits.SIMULATED_UNITS), like=self)

    def _quick_plan(self, most_cohorts: int) -> Design:
        return self._as_a_fleet(most_cohorts) if self._type_two is None else self.plan()

    def _as_a_fleet(self, most_cohorts: int | None) -> Design:
        start, end, failed, counts, _ = self.spells()
        return FleetDesign(Cohorts.like(np.nan_to_num(start), end, failed, counts, self.events, most_cohorts))


def pooled(data: Lifetimes, most_ages: int) -> Lifetimes:
    """The sample with running units of nearly the same ages put at their mean, if they have more ages than this."""
    start, end, failed, counts, _ = data.spells()
    columns = np.nan_to_num(start), end, counts
    running = merged(columns[0][~failed], end[~failed], counts[~failed], most_ages)
    entry, times, units = (np.append(column[failed], rest) for column, rest in zip(columns, running, strict=True))
    return Lifetimes(times, np.arange(len(times)) < failed.sum(), units, entry)


def _type_two_design(units: int, failures: int) -> Design:
    return ProgressiveDesign((0,) * (failures - 1) + (units - failures,))


@dataclass(frozen=True)
class CensoredDesign(Design):
    """Units that each have a time at which watching stops: one `end` for all, or the pattern of a sample `like`."""

    units: int
    end: float | None = None
    like: Lifetimes | None = None

    def __str__(self) -> str:
        return f"lifetimes({self.units}, {f'end={self.end:g}' if self.end else 'censored as observed'})"

    @property
    def size(self) -> int:
        return self.units

    def _stops(self, rng: np.random.Generator, size: int) -> Floats:
        """A censored unit keeps its time. A failed one draws a later time from the Kaplan-Meier law of censoring."""
        if self.like is None:
            return np.inf if self.end is None else self.end
        spells = self.like.spells()
        own, failed = (np.repeat(column, spells.counts.astype(int)) for column in (spells.end, spells.event))
        censoring = Censoring.of(spells.end, spells.event, spells.counts)
        later = censoring.later_stops(own[:, None], rng.random((len(own), size)))
        return np.where(failed[:, None], later, own[:, None])

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        log_hazard = np.log(rng.standard_exponential((self.units, size)))
        lives = family.from_axis(family.axis_at_hazard(log_hazard, shape, log_rate, True))
        stops = self._stops(rng, size)
        return Lifetimes._trusted(values=np.minimum(lives, stops).T, failed=(lives <= stops).T)

    def first(self, batch: Lifetimes) -> Sample:
        return Lifetimes(batch.values[0], batch.failed[0])


def _first_with_counts(batch: Lifetimes) -> Sample:
    kept = batch.counts[0] > 0
    entry = None if batch.entry is None else batch.entry[0, kept]
    return Lifetimes(batch.values[0, kept], batch.failed[0, kept], batch.counts[0, kept], entry)


def _batch_with_counts(times: Array, failed: Array, counts: Array, entry: Array | None = None) -> Sample:
    # At the earliest time, a row of no units changes neither the likelihood's scale nor Kaplan-Meier's range.
    held = counts > 0
    times = np.where(held, times, np.where(held, times, np.inf).min(-1, keepdims=True))
    late = np.where(held, entry, 0.0) if entry is not None and entry.any() else None
    return Lifetimes._trusted(values=times, failed=failed, _counts=counts, entry=late)


@dataclass(frozen=True)
class HybridDesign(Design):
    """A test that stops at a number of `failures` or at the time `end`, whichever comes first."""

    units: int
    failures: int
    end: float

    def __str__(self) -> str:
        return f"lifetimes({self.units}, failures={self.failures}, end={self.end:.15g})"

    @property
    def size(self) -> int:
        return self.failures + 1

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        lives = arrivals(family, shape, log_rate, rng, size, self.units - np.arange(self.failures, dtype=float))
        seen = lives <= self.end
        times = np.column_stack([lives, np.minimum(lives[:, -1], self.end)])
        failed = np.column_stack([seen, np.zeros(size, dtype=bool)])
        return _batch_with_counts(times, failed, np.column_stack([seen, self.units - seen.sum(-1)]).astype(float))

    def first(self, batch: Lifetimes) -> Sample:
        return _first_with_counts(batch)


@dataclass(frozen=True, eq=False)
class FleetDesign(Design):
    """Cohorts that enter and stop at their own ages. A batch has a row for each failure, then one for each cohort."""

    cohorts: Cohorts

    def __str__(self) -> str:
        return f"lifetimes({self.cohorts.words})"

    @property
    def size(self) -> int:
        return self.cohorts.rows

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        return self._recorded(self.cohorts.draw(family, shape, log_rate, rng, size), rng)

    def _draw_with_events(
        self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int, least: int
    ) -> Sample:
        return self._recorded(self.cohorts.draw(family, shape, log_rate, rng, size, least), rng)

    def _recorded(self, fates: Fates, rng: np.random.Generator) -> Sample:
        """What is written down of what happened."""
        return _batch_with_counts(
            np.hstack([fates.lives, fates.stop]),
            np.hstack([fates.real, np.zeros(fates.stop.shape, dtype=bool)]),
            np.hstack([fates.real, fates.survivors]),
            np.hstack([fates.of_failures(fates.entry), fates.entry]),
        )

    def first(self, batch: Any) -> Sample:
        return _first_with_counts(batch)
