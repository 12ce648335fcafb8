"""What each unit contributes to the likelihood: the one thing that a scheme must say about its data.

Arrays have rows on their last axis, and a simulated batch adds a leading one. Its samples may differ in their number of
failures, so a batch lists every unit under each kind that it could be, with a count of 0 where it is not.
"""

from typing import NamedTuple

import numpy as np

from classical.numerics.arrays import Array


class Units(NamedTuple):
    """Rows of units, each at one value."""

    values: Array
    #: The number of units in each row. None is all ones.
    counts: Array | None = None
    #: The age at which each row came under watch, which divides its term by R(entry). NaN is from new; None, all NaN.
    entry: Array | None = None

    @property
    def sizes(self) -> Array:
        """The counts, spelt out."""
        return np.ones(self.values.shape[-1]) if self.counts is None else self.counts

    @property
    def starts(self) -> Array:
        """The entry ages, spelt out."""
        return np.full(self.values.shape[-1], np.nan) if self.entry is None else self.entry


class Brackets(NamedTuple):
    """Rows of units that failed after `lower` and by `upper`. Both ends lie inside the family's range."""

    lower: Array
    upper: Array
    counts: Array | None = None
    entry: Array | None = None

    @property
    def when_found(self) -> Units:
        return Units(self.upper, self.counts, self.entry)


class Observations(NamedTuple):
    """A sample, sorted by the kind of term that each unit contributes. None is no unit of that kind."""

    #: Failed at t: f(t).
    exact: Units | None = None
    #: Still running at t: R(t).
    right: Units | None = None
    #: Failed before t: F(t). A unit that entered late failed after its entry, and so belongs under `interval`.
    left: Units | None = None
    #: Failed between a and b: R(a) - R(b).
    interval: Brackets | None = None
    #: An event after which the watch goes on, as a repair or a record does: the hazard, f(t)/R(t). That is an exact
    #: term and a new entry at once. For a scheme that watches the lower tail it is f(t)/F(t).
    recurrent: Units | None = None
    log_constant: float = 0.0


def as_starts(entry: Array | None) -> Array | None:
    """Entry ages as users give them, with 0 for a unit watched from new, as `Units` holds them."""
    return np.where(entry > 0, entry, np.nan) if entry is not None and entry.any() else None


def _side_by_side(columns: list[Array]) -> Array:
    batch = np.broadcast_shapes(*(column.shape[:-1] for column in columns))
    if batch:
        columns = [np.broadcast_to(column, (*batch, column.shape[-1])) for column in columns]
    return np.concatenate(columns, axis=-1)


def joined(*kinds: Units | None) -> Units:
    """Units of several kinds as one set of rows.

    Kinds that share the very same array of values, as a batch's do, share their rows too. That only saves work: a copy
    gives the same sums from twice the rows.
    """
    present = [units for units in kinds if units is not None]
    if len(present) <= 1:
        return present[0] if present else Units(np.empty(0))
    first = present[0]
    if all(units.values is first.values and units.entry is first.entry for units in present):
        return Units(first.values, sum(units.sizes for units in present[1:]) + first.sizes, first.entry)
    counted = any(units.counts is not None for units in present)
    late = any(units.entry is not None for units in present)
    return Units(
        _side_by_side([units.values for units in present]),
        _side_by_side([units.sizes for units in present]) if counted else None,
        _side_by_side([units.starts for units in present]) if late else None,
    )


def timed_events(seen: Observations) -> Units:
    """The events whose values are known."""
    return joined(seen.exact, seen.recurrent)


def bracketed_events(seen: Observations, upper: bool) -> Units:
    """The events whose values are not known, each at the lowest end that its bracket has.

    `upper` is the tail that the scheme watches. A unit that is censored in the other one has had its event.
    """
    between = seen.interval and Units(seen.interval.lower, seen.interval.counts)
    return joined(seen.left if upper else seen.right, between)


def found_failed(seen: Observations) -> Units:
    """Every event, at the earliest age by which it is known to have happened."""
    return joined(timed_events(seen), seen.left, seen.interval and seen.interval.when_found)


def last_seen(seen: Observations) -> Units:
    """Every unit, at the value where its watch ended."""
    return joined(seen.exact, seen.right, seen.left, seen.interval and seen.interval.when_found)


def late_entries(units: Units) -> Units | None:
    """The units that entered late, at their entry ages. The others keep a row of no units, so that a batch lines up."""
    if units.entry is None:
        return None
    fresh = np.isnan(units.entry)
    return Units(np.where(fresh, units.values, units.entry), np.where(fresh, 0.0, units.sizes))
