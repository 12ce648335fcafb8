"""Right-censored lifetimes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from classical.model import limits
from classical.model.errors import DataError, number, whole
from classical.model.family import Family
from classical.model.samples.base import Design, Sample, Spells, Stages
from classical.model.samples.empirical import product_limit
from classical.model.samples.observations import Observations, Units
from classical.model.samples.progressive import ProgressiveDesign, stages_of
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Floats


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


class Lifetimes(Sample):
    """Times to failure, some of which may be right-censored. The order of the rows does not matter.

    Parameters
    ----------
    times : array_like
    failed : array_like of bool, optional
        False where a unit was still running. By default all failed.
    counts : array_like, optional
        The number of units in each row. By default one.

    Notes
    -----
    The exact pivots hold if the sample is complete, or censored only at its last failure.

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
        "Lifetimes have exact pivots only if they are complete, or censored only at the last failure "
        "(declare a progressive plan with Progressive)"
    )
    failed: Array
    _counts: Array | None = None

    def __init__(
        self,
        times: ArrayLike,
        failed: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        *,
        source: Source = UNNAMED,
    ) -> None:
        values = source.numbers("times", times)
        status = _status(failed, len(values), source)
        units = None if counts is None else source.counts("counts", counts, len(values))
        vars(self).update(values=values, failed=status, _counts=units, source=source)
        if values.min() <= 0:
            source.require_positive(values, exempt=(values == 0) & ~status)
        if units is not None or values.min() == 0:
            # Rows of no units, and units still running at time 0, say nothing.
            informative = (values > 0) & (self.counts > 0)
            if not informative.any():
                raise DataError("No unit has any time in service. Give at least one positive time with a count.")
            if not informative.all():
                vars(self)["_rows"] = values[informative], status[informative], self.counts[informative]
        vars(self)["complete"] = bool(self._rows[1].all())

    @staticmethod
    def design(units: int, *, failures: int | None = None, end: float | None = None) -> Design:
        """The plan that tests `units` until all fail, until a number of `failures`, or until the time `end`."""
        units = whole("units", units, most=limits.SIMULATED_UNITS)
        if end is not None and failures is not None:
            raise DataError("A test stops at a number of failures or at a time. Give failures or end, not both.")
        if end is not None:
            return CensoredDesign(units, number("end", end, above=0))
        failures = units if failures is None else whole("failures", failures, most=units)
        return _type_two_design(units, failures)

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
    def _rows(self) -> tuple[Array, Array, Array | None]:
        return self.values, self.failed, self._counts

    @cached_property
    def _sorted_by_kind(self) -> Observations:
        times, failed, counts = self._rows
        if times.ndim > 1:  # the samples of a batch have different numbers of failures
            sizes = 1.0 if counts is None else counts
            return Observations(exact=Units(times, failed * sizes), right=Units(times, ~failed * sizes))

        def chosen(rows: Array) -> Units | None:
            index = np.flatnonzero(rows)
            return Units(times.take(index), None if counts is None else counts.take(index)) if len(index) else None

        return Observations(exact=chosen(failed), right=chosen(~failed))

    def _observations(self) -> Observations:
        return self._sorted_by_kind

    def _stopped_by_clock(self) -> Units | None:
        """None of them, in a test that ended at its last failure."""
        times, failed, _ = self._rows
        last_failure = np.where(failed, times, 0.0).max(-1, keepdims=True)
        ended_by_a_failure = (failed | (times == last_failure)).all(-1, keepdims=True)
        running = self._observations().right
        return running and running._replace(counts=np.where(ended_by_a_failure, 0.0, running.sizes))

    def _merged(self, failed: bool) -> tuple[Array, Array]:
        times, status, counts = self._rows
        chosen = status == failed
        distinct, group = np.unique(times[chosen], return_inverse=True)
        return distinct, np.bincount(group, None if counts is None else counts[chosen], len(distinct)) * 1.0

    def running(self) -> tuple[Array, Array]:
        """The distinct ages of the units that had not failed, and the number at each."""
        return self._merged(failed=False)

    @cached_property
    def _type_two(self) -> tuple[Array, Array, Array] | None:
        times, failed, _ = self._rows
        if times.ndim > 1 or not failed.any() or (times[~failed] != times[failed].max()).any():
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
        (times, failures), (ages, running) = self._merged(failed=True), self.running()
        end = np.concatenate([times, ages])
        return Spells(end * np.nan, end, np.arange(len(end)) < len(times), np.concatenate([failures, running]))

    def plan(self) -> Design:
        """The design that repeats this test: to the same number of failures, or censored as these units were."""
        units = int(self.spells().counts.sum())
        if self._type_two is not None:
            failures = whole("the number of failures to simulate", self.events, most=limits.SIMULATED_UNITS)
            return _type_two_design(units, failures)
        return CensoredDesign(whole("the number of units to simulate", units, most=limits.SIMULATED_UNITS), like=self)


def _type_two_design(units: int, failures: int) -> Design:
    return ProgressiveDesign((0,) * (failures - 1) + (units - failures,))


def later_stops(spells: Spells, ages: Array, rng: np.random.Generator, size: int) -> Array:
    """When watching would have stopped for units that failed at these ages, by the Kaplan-Meier law of censoring."""
    # A unit that fails at a censoring time was still at risk of censoring there, so censorings sort first.
    times, _, watched = product_limit(spells.end, ~spells.event * spells.counts, spells.counts)
    before = np.concatenate([[1.0], watched])[np.searchsorted(times, ages)]
    index = np.searchsorted(-watched, -(before[:, None] * rng.random((len(ages), size))))
    return np.append(times, np.inf)[index]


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
        return np.where(failed[:, None], later_stops(spells, own, rng, size), own[:, None])

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        log_hazard = np.log(rng.standard_exponential((self.units, size)))
        lives = family.from_axis(family.axis_at_hazard(log_hazard, shape, log_rate, True))
        stops = self._stops(rng, size)
        return Lifetimes._trusted(values=np.minimum(lives, stops).T, failed=(lives <= stops).T)

    def first(self, batch: Lifetimes) -> Sample:
        return Lifetimes(batch.values[0], batch.failed[0])
