"""Lives that are known only to lie between two ages."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from classical.model import limits
from classical.model.errors import DataError, whole
from classical.model.samples.base import Sample, Stages, stopped_by_clock
from classical.model.samples.cohorts import Cohorts, Fates
from classical.model.samples.design import Design
from classical.model.samples.lifetimes import FleetDesign, Lifetimes, on_late_entry
from classical.model.samples.observations import Brackets, Observations, Units, as_starts
from classical.model.samples.schedules import Schedule, SetAges, inferred_schedule
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Mask, frozen


def _last_seen(lower: Array, upper: Array) -> Array:
    return np.where(upper < np.inf, upper, lower)


def _check_ends(lower: Array, upper: Array, source: Source) -> None:
    source.require(
        lower >= 0, lambda i: f"the lower end {lower[i]:.15g} is negative. Give 0 for a unit that was found failed."
    )
    source.require(
        lower <= upper,
        lambda i: (
            f"the lower end, {lower[i]:.15g}, is above the upper end, {upper[i]:.15g}. The lower is the last age at "
            "which the unit was seen working, and the upper the age at which it was found failed."
        ),
    )
    source.require_positive(upper)


class Inspections(Sample):
    """Units that failed after a `lower` age and by an `upper` one. The order of the rows does not matter.

    Parameters
    ----------
    lower : array_like
        The last age at which a unit was seen working; 0 if it had failed by its first inspection.
    upper : array_like
        The age at which it was found failed; infinite if it was still running. Equal ends are an exact time.
    counts : array_like, optional
        The number of units in each row. By default one.
    entry : array_like, optional
        The age at which watching began, for units that would have been missed had they failed before it.

    Notes
    -----
    The inspections must not depend on how near a unit is to failing.

    Examples
    --------
    >>> import classical
    >>> from math import inf
    >>> data = classical.Inspections([0, 100, 200, 300], [100, 200, 300, inf], counts=[1, 3, 4, 12])
    >>> data.units, data.events
    (20, 8)
    >>> round(classical.mle(data, "weibull").shape, 2)
    2.07
    """

    scheme = "inspections"
    _pivot_condition = "Inspections have no exact pivots"
    lower: Array
    upper: Array  # type: ignore[assignment, misc]
    _watches_upper_tail = True
    counts: Array
    entry: Array | None = None

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        source: Source = UNNAMED,
    ) -> None:
        after = source.numbers("lower", lower)
        by = source.numbers("upper", upper, len(after), endless=True)
        units = frozen(np.ones(len(after))) if counts is None else source.counts("counts", counts, len(after))
        _check_ends(after, by, source)
        values = frozen(_last_seen(after, by))
        ages = source.entry_ages(entry, values, by < np.inf)
        if ages is not None:
            source.require(
                (after >= ages) | (after == 0),
                lambda i: (
                    f"the lower end, {after[i]:.15g}, is before the entry age, {ages[i]:.15g}. A unit is working when "
                    "it enters, so give that age as its lower end."
                ),
            )
        vars(self).update(values=values, lower=after, upper=by, counts=units, entry=ages, source=source)
        if not self._informative.any():
            raise DataError("No unit has any time in service. Give at least one positive age with a count.")

    @staticmethod
    def design(
        units: int, at: ArrayLike = (), *, end: ArrayLike | None = None, entry: ArrayLike | None = None
    ) -> Design:
        """The plan that inspects `units` at each of the ages `at`, and when their watch ends.

        The `end` is by default the last of those ages. With several ends or entry ages, the units are dealt to them
        in turn. With ends and no `at`, each unit is inspected once.
        """
        ages = np.unique(UNNAMED.numbers("at", np.ravel(at))) if np.size(at) else np.empty(0)
        if (ages <= 0).any() or (end is None and not len(ages)):
            raise DataError("Give the ages of the inspections, all above 0, as at; or each unit's only one as end.")
        cohorts = Cohorts.planned(whole("units", units, most=limits.UNITS), ages[-1] if end is None else end, entry)
        return InspectionDesign(cohorts, SetAges.at(ages))

    def __repr__(self) -> str:
        return f"Inspections({len(self.values):,} rows, units={self.units}, events={self.events})"

    @property
    def times(self) -> Array:
        """The age of each row, when it was found failed or last seen running."""
        return self.values

    @property
    def failed(self) -> Mask:
        """Whether each row has failed."""
        return self.upper < np.inf

    @property
    def _entry(self) -> Array:
        return np.zeros(self.values.shape) if self.entry is None else self.entry

    @property
    def _start(self) -> Array:
        """The last age at which each row is known to have been working."""
        return np.maximum(self.lower, self._entry)

    @property
    def _informative(self) -> Mask:
        """Rows of no units, and units that were not watched for any time, say nothing."""
        return (self.counts > 0) & (self.values > self._entry)

    def _rows_of(self, kind: Mask) -> Brackets | None:
        """The rows of one kind. In a batch, a sample that lacks a row has no units there, at its own earliest age."""
        kind = kind & self._informative
        if kind.ndim == 1:
            entry = None if self.entry is None else as_starts(self.entry[kind])
            return Brackets(self._start[kind], self.values[kind], self.counts[kind], entry) if kind.any() else None
        if not (rows := kind.any(0)).any():
            return None
        earliest = np.where(self._informative, self.values, np.inf).min(-1, keepdims=True)
        start, value, counts, entry = (
            np.where(kind[:, rows], column[:, rows], spare)
            for column, spare in (
                (self._start, earliest / 2),
                (self.values, earliest),
                (self.counts, 0.0),
                (self._entry, 0.0),
            )
        )
        return Brackets(start, value, counts, as_starts(entry))

    @cached_property
    def _sorted_by_kind(self) -> Observations:
        running, timed, from_new = self.upper == np.inf, self.lower == self.upper, self._start == 0
        exact, right, left, between = map(
            self._rows_of, (timed, running, from_new & ~running, ~(timed | running | from_new))
        )
        return Observations(exact and exact.when_found, right and right.when_found, left and left.when_found, between)

    def _observations(self) -> Observations:
        return self._sorted_by_kind

    @cached_property
    def _as_lifetimes(self) -> Lifetimes | None:
        """The same sample, if every failure is timed. How the test stopped can then be told from its rows."""
        seen = self._observations()
        if self.values.ndim > 1 or seen.left or seen.interval or not seen.exact:
            return None
        return Lifetimes(self.values, self.failed, self.counts, self.entry)

    def _stopped_by_clock(self) -> Units | None:
        return stopped_by_clock(self._as_lifetimes) if self._as_lifetimes else super()._stopped_by_clock()

    def stages(self, upper: bool) -> Stages | None:
        """The stages for the exact pivots, if they hold.

        @private
        """
        return self._as_lifetimes.stages(upper) if self._as_lifetimes else None

    def _in_words(self) -> str:
        exact = self._observations().exact
        found = self.events - (0 if exact is None else int(exact.sizes.sum()))
        inspected = "each failure was" if found == self.events else f"{found:,} of the failures were"
        return (
            super()._in_words()
            + (f"; {inspected} found at an inspection" if found else "")
            + on_late_entry(self._entry, self.counts)
        )

    def _design(self, most_cohorts: int | None) -> Design:
        failed, kept = self.failed, self._informative
        entry, ages, counts = self._entry, self.values, self.counts
        schedule = inferred_schedule(self._start[failed], ages[failed], entry[failed], counts[failed])
        # A unit that is inspected once was due to stop there, whatever was found.
        hidden = failed & (not isinstance(schedule, SetAges) or len(schedule.ages) > 0)
        cohorts = Cohorts.like(entry[kept], ages[kept], hidden[kept], counts[kept], self.events, most_cohorts)
        return InspectionDesign(cohorts, schedule)

    def plan(self) -> Design:
        """The design that inspects and stops units as these were. docs/methods.md gives the rule for its schedule."""
        return self._as_lifetimes.plan() if self._as_lifetimes else self._design(None)

    def _quick_plan(self, most_cohorts: int) -> Design:
        return self._as_lifetimes._quick_plan(most_cohorts) if self._as_lifetimes else self._design(most_cohorts)


def _tallied(lower: Array, upper: Array, counts: Array, entry: Array) -> tuple[Array, Array, Array, Array]:
    """A batch's rows as counts on the distinct brackets that occur, if those are fewer."""
    held = counts > 0
    columns = [column[held] for column in (lower, upper, entry)]
    code = np.zeros(held.sum(), dtype=np.int64)
    for column in columns:
        distinct = np.unique(column)
        if len(distinct) > lower.shape[1]:
            return lower, upper, counts, entry
        code = code * len(distinct) + np.searchsorted(distinct, column)
    _, first, row = np.unique(code, return_index=True, return_inverse=True)
    if len(first) >= lower.shape[1]:
        return lower, upper, counts, entry
    layout = len(lower), len(first)
    tally = np.bincount(np.nonzero(held)[0] * layout[1] + row, counts[held], np.prod(layout)).reshape(layout)
    lower, upper, entry = (np.broadcast_to(column[first], layout) for column in columns)
    return lower, upper, tally, entry


@dataclass(frozen=True, eq=False)
class InspectionDesign(FleetDesign):
    """Cohorts whose failures are found by a `schedule`."""

    schedule: Schedule

    def __str__(self) -> str:
        return f"inspections({self.cohorts.words}, {self.schedule})"

    def _recorded(self, fates: Fates, rng: np.random.Generator) -> Sample:
        lower, upper = self.schedule.brackets(fates.lives, rng)
        entry = fates.of_failures(fates.entry)
        # A unit that is never stopped may outlive its last inspection. It is then running, with an upper end of inf.
        lower, upper = np.maximum(lower, entry), np.minimum(upper, fates.of_failures(fates.stop))
        lower, upper, counts, entry = _tallied(
            np.hstack([lower, fates.stop]),
            np.hstack([upper, np.full(fates.stop.shape, np.inf)]),
            np.hstack([fates.real, fates.survivors]),
            np.hstack([entry, fates.entry]),
        )
        late = entry if entry.any() else None
        return Inspections._trusted(
            values=_last_seen(lower, upper), lower=lower, upper=upper, counts=counts, entry=late
        )

    def first(self, batch: Any) -> Sample:
        kept = batch.counts[0] > 0
        entry = None if batch.entry is None else batch.entry[0, kept]
        return Inspections(batch.lower[0, kept], batch.upper[0, kept], batch.counts[0, kept], entry)
