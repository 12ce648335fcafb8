"""The years of a series that no gauge measured, of which only bounds are known, and how to replicate them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from classical.model import limits
from classical.model.errors import DataError, whole
from classical.model.family import Family
from classical.model.samples.base import Sample
from classical.model.samples.design import Design, arrivals
from classical.model.samples.observations import Brackets, Observations, Units, joined
from classical.numerics.arrays import Array, Floats, quiet


class Bounded(NamedTuple):
    """So many values that lay between two ends. One end may be infinite, and equal ends are a known value."""

    lower: float
    upper: float
    years: int

    def mirrored(self) -> "Bounded":
        return Bounded(-self.upper, -self.lower, self.years)


def _checked(row: Sequence[float], place: str) -> Bounded:
    try:
        lower, upper, count = (float(each) for each in row)
    except (TypeError, ValueError):
        raise DataError(f"{place} is not three numbers. Give (lower, upper, count), as in (-inf, 300, 348).") from None
    if not lower <= upper:
        raise DataError(f"{place} runs from {lower:g} to {upper:g}. Put the lower end first, with -inf if it has none.")
    if np.isinf(lower) and np.isinf(upper):
        raise DataError(f"{place} has no finite end, and so says nothing. Give a threshold, or leave those years out.")
    return Bounded(
        lower, upper, whole(f"The count in {place[0].lower()}{place[1:]}", count, least=0, most=limits.UNITS)
    )


def checked_rows(bounded: Sequence[Sequence[float]] | None) -> tuple[Bounded, ...]:
    """The rows that hold a value."""
    if bounded is None:
        return ()
    if not np.iterable(bounded):
        raise DataError("bounded is not a list. Give rows of (lower, upper, count), as in [(-inf, 300, 348)].")
    rows = (_checked(row, f"Row {index + 1} of bounded") for index, row in enumerate(bounded))
    return tuple(row for row in rows if row.years)


def observations_with(values: Array, bounded: tuple[Bounded, ...]) -> Observations:
    lower, upper, counts = np.array(bounded, dtype=float).reshape(-1, 3).T
    known, below, above = lower == upper, np.isinf(lower), np.isinf(upper)
    between = ~(known | below | above)

    def at(ends: Array, rows: Array) -> Units | None:
        return Units(ends[rows], counts[rows]) if rows.any() else None

    return Observations(
        exact=joined(Units(values), at(lower, known)),
        left=at(upper, below),
        right=at(lower, above),
        interval=Brackets(lower[between], upper[between], counts[between]) if between.any() else None,
    )


def periods_of(bounded: tuple[Bounded, ...], upper: bool) -> tuple[Bounded, ...]:
    """The periods that the rows came from. In each, a value is measured only if it lies between the two ends.

    Years below a threshold make a period in which any higher flood would have been noticed. Each flood belongs to the
    highest threshold that it may have passed. If none of a period's floods has a size, it only counts them.
    """
    if not upper:
        return tuple(each.mirrored() for each in periods_of(tuple(row.mirrored() for row in bounded), True))
    thresholds = sorted({row.upper for row in bounded if row.lower == -np.inf})
    members: dict[float, list[Bounded]] = {}
    for row in bounded:
        members.setdefault(max((each for each in thresholds if each <= row.upper), default=-np.inf), []).append(row)
    # With no threshold, a flood that overtopped the gauge sets the limit of its own year.
    periods = [
        Bounded(-np.inf, row.lower if row.upper == np.inf else np.inf, row.years) for row in members.pop(-np.inf, [])
    ]
    for threshold, rows in members.items():
        floods = [row for row in rows if row.lower > -np.inf]
        only_counted = bool(floods) and all(row.upper == np.inf for row in floods)
        periods.append(Bounded(threshold, threshold if only_counted else np.inf, sum(row.years for row in rows)))
    return tuple(periods)


class Histories(Sample):
    """A batch of replicates: the gauged `values`, the `floods` that were noticed, and the counts beyond each end."""

    scheme = "series"
    timed = False
    floods: Array
    #: 1 for a flood, and 0 where a replicate has fewer than the longest.
    noticed: Array
    lower_ends: Array
    upper_ends: Array
    below: Array
    above: Array
    design: "HistoryDesign"

    def _observations(self) -> Observations:
        def beyond(ends: Array, counts: Array) -> Units | None:
            finite = np.isfinite(ends)
            return Units(ends[finite], counts[..., finite]) if finite.any() else None

        exact = joined(Units(self.values), Units(self.floods, self.noticed))
        return Observations(exact, left=beyond(self.lower_ends, self.below), right=beyond(self.upper_ends, self.above))

    def _stopped_by_clock(self) -> None:
        """A threshold is not a clock."""

    def plan(self) -> Design:
        return self.design


@dataclass(frozen=True)
class HistoryDesign(Design):
    """So many gauged years, and periods in which a value is measured only if it passes a threshold of perception."""

    #: Makes a checked series of the values, and of the keyword ``bounded``.
    build: Callable[..., Sample]
    gauged: int
    periods: tuple[Bounded, ...]
    #: About how many values the periods add.
    floods: int

    def __str__(self) -> str:
        periods = (f"{years} seen from {lower:g} to {upper:g}" for lower, upper, years in self.periods)
        return f"series({self.gauged}, {', '.join(periods)})"

    @property
    def size(self) -> int:
        return self.gauged + 3 * (self.floods + len(self.periods))  # a batch is as long as its longest sample

    @quiet
    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        def chance_above(end: float) -> Array:
            chance = float(end < 0) if np.isinf(end) else np.exp(-np.exp(family.log_hazard_to(end, shape, log_rate)))
            return np.broadcast_to(chance, size)

        values = arrivals(family, shape, log_rate, rng, size, np.arange(self.gauged, 0, -1.0))
        drawn = []
        for lower, upper, years in self.periods:
            # Only the counts of the quiet years are drawn, so that a thousand of them cost nothing.
            most, least = chance_above(lower), chance_above(upper)
            below, seen, above = rng.multinomial(years, np.column_stack([1 - most, most - least, least])).T
            noticed = np.arange(seen.max())[:, None] < seen
            log_hazard = np.log(-np.log(least + (most - least) * rng.random(noticed.shape)))
            floods = family.from_axis(family.axis_at_hazard(log_hazard, shape, log_rate, True))
            drawn.append((np.where(noticed, floods, values[:, 0]), noticed, below[None], above[None]))
        floods, noticed, below, above = (np.concatenate(each).T.astype(float) for each in zip(*drawn, strict=True))
        lower_ends, upper_ends, _ = np.array(self.periods).T
        ends = {"lower_ends": lower_ends, "upper_ends": upper_ends, "below": below, "above": above}
        return Histories._trusted(values=values, floods=floods, noticed=noticed, design=self, **ends)

    def first(self, batch: Histories) -> Sample:
        rows = [(flood, flood, 1.0) for flood in batch.floods[0, batch.noticed[0] > 0]]
        rows += [(-np.inf, end, count) for end, count in zip(batch.lower_ends, batch.below[0], strict=True) if count]
        rows += [(end, np.inf, count) for end, count in zip(batch.upper_ends, batch.above[0], strict=True) if count]
        return self.build(batch.values[0], bounded=rows)
