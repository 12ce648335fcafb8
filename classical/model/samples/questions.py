"""What other packages ask of a sample. Each answer comes from the scheme's own file, or from its observations."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from classical.model.families import as_family
from classical.model.family import Family
from classical.model.quantities import Quantity
from classical.model.samples.base import Processes, Sample, Watched, has_plain_rows, stopped_by_clock
from classical.model.samples.design import Design
from classical.model.samples.observations import found_failed, joined, last_seen, timed_events
from classical.model.samples.records import Records, inexact_notes
from classical.model.samples.series import Series, Tail
from classical.numerics.arrays import Array, Bools, Floats

S = TypeVar("S", bound=Sample)
T = TypeVar("T")


def entry_for(sample: Sample, table: Mapping[type[Sample], T], default: T) -> T:
    """The entry for a sample's scheme, in a table of what only a higher layer knows, such as how to draw it."""
    return next((table[kind] for kind in type(sample).__mro__ if kind in table), default)


def default_family(sample: Sample) -> Family:
    return as_family(sample._default_family)


def in_words(sample: Sample) -> str:
    return sample._in_words()


def usual_quantities(sample: Sample, family: Family) -> list[Quantity]:
    return sample._usual_quantities(family)


def still_watched(sample: Sample) -> Watched:
    return sample._watched()


def processes_of(sample: Sample) -> Processes | None:
    return sample._processes()


def pivot_condition(sample: Sample) -> str:
    return sample._pivot_condition


def series_of(sample: Sample) -> Series | None:
    """The whole series that a sample is, or that its records were taken from."""
    return sample._whole_series()


def tail_of(sample: Sample) -> Tail:
    """The tail whose extremes matter."""
    return sample._tail


def length_of(sample: Sample) -> int | None:
    """How many values a series spans, or how many its records were set among. None if that is unknown."""
    if isinstance(sample, Records) and sample.length is not None:
        return sample.length
    series = series_of(sample)
    if series is None:
        return None
    return series.units if series is sample else len(series.values)


def standing_record(sample: Sample) -> float | None:
    """The most extreme value so far; None for k-records, or where it may be among values known only within bounds."""
    if isinstance(sample, Records):
        return float(sample.values[-1]) if sample.k == 1 else None
    if not isinstance(sample, Series):
        return None
    way = 1 if sample.tail == "upper" else -1
    known = [*(way * sample.values), *(way * row.lower for row in sample.bounded if row.lower == row.upper)]
    possible = [way * end for row in sample.bounded for end in row[:2]]
    return float(way * max(known)) if max(known) >= max(possible, default=-np.inf) else None


def values_seen(sample: Sample) -> Array:
    """Every value at which an event was timed, or a unit was last seen."""
    seen = sample._observations()
    rows = joined(seen.recurrent, last_seen(seen))
    return rows.values[rows.sizes > 0]


def first_failure_by(sample: Sample) -> float:
    """The earliest age by which a unit is known to have failed; infinite if none did."""
    failed = found_failed(sample._observations())
    return float(failed.values[failed.sizes > 0].min(initial=np.inf))


def watched_from(sample: Sample) -> float | None:
    """The earliest age at entry, or None if some unit was watched from new."""
    units = last_seen(sample._observations())
    earliest = float(units.starts[units.sizes > 0].min())
    return None if np.isnan(earliest) else earliest


def bounds_shape_below(sample: Sample) -> Bools:
    """Whether the likelihood vanishes as the law spreads out without limit, for a sample or for each of a batch.

    That takes an event that is timed or bracketed on both sides, and a unit that was watched from new. Without either,
    the rate can make up for any fall in the shape.
    """
    seen = sample._observations()
    pinned, units = joined(timed_events(seen), seen.interval and seen.interval.when_found), last_seen(seen)
    from_new = units.entry is None or (np.isnan(units.starts) & (units.sizes > 0)).any(-1)
    return pinned.sizes.any(-1) & from_new


def lists_its_values(sample: Sample) -> bool:
    """Whether the values are the events and stops themselves, and as many in every replicate of the sample's plan."""
    # The clock leaves a counting process with a random number of events.
    random_length = sample.counts_events and stopped_by_clock(sample) is not None
    has_history = isinstance(sample, Series) and bool(sample.bounded)
    return has_plain_rows(sample) and not random_length and not has_history


def failure_ages(sample: Sample) -> Array:
    """The age at which each failure was timed or found, in order. A batch's samples are padded with NaN."""
    failures = found_failed(sample._observations())
    batch = np.broadcast_shapes(*(x.shape[:-1] for x in (sample.values, failures.values, failures.sizes)))
    ages, counts = (np.broadcast_to(x, (*batch, failures.values.shape[-1])) for x in (failures.values, failures.sizes))
    totals = counts.sum(-1, keepdims=True)
    held = np.arange(max(totals.max(), 1 if batch else 0)) < totals
    listed = np.full(held.shape, np.nan)
    listed[held] = np.repeat(ages.ravel(), counts.ravel().astype(np.int64))
    return np.sort(listed)


def padded_values(batch: Sample) -> Array:
    """A batch's values, with NaN where a sample has fewer than the longest.

    Where a row stands for a varying number of units, perhaps none, they are the ages of the failures alone.
    """
    if np.ndim(getattr(batch, "counts", 1)) == 2:
        return failure_ages(batch)
    events = batch._observations().recurrent
    if events is None or events.counts is None:
        return batch.values
    return np.where(events.counts > 0, events.values, np.nan)


def unchecked(kind: type[S], **fields: Any) -> S:
    """A sample, or a batch of them, whose attributes are these fields. Its constructor's checks are not run."""
    return kind._trusted(**fields)


def with_columns(sample: S, **columns: Array) -> S:
    """A sample or a batch with some attributes replaced, unchecked. What it had worked out from them is dropped."""
    return unchecked(type(sample), **(sample._fields() | columns))


def stops_at_events(sample: Sample) -> bool:
    """Whether events alone ended every unit's watch, so that the experiment is the same in any unit of time."""
    return any(sample.stages(upper) is not None for upper in (True, False)) and not inexact_notes(sample)


def quick_plan(sample: Sample, most_cohorts: int) -> Design:
    """A design that repeats an experiment at a cost that follows its failures, and not its survivors."""
    return sample._quick_plan(most_cohorts)


def draw_with_events(
    design: Design, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int, least: int
) -> Sample:
    """A batch in which, if the design can see to it, each sample has `least` events or more."""
    return design._draw_with_events(family, shape, log_rate, rng, size, least)
