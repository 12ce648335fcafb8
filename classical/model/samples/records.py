"""Upper and lower k-records."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from classical.model import limits
from classical.model.errors import DataError, whole
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.samples.base import Sample, Spells, Stages, counted, require_support
from classical.model.samples.design import Design, arrivals
from classical.model.samples.empirical import Steps, process_steps
from classical.model.samples.observations import Observations, Units
from classical.model.samples.series import Series, Tail
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Floats

if TYPE_CHECKING:
    from classical.model.samples.dated import Dated


class Records(Sample):
    """What upper and lower records share. Each record is an event of a counting process on the scale of hazard."""

    counts_events = True
    timed = False
    _default_family = "chen"
    k: int
    series: Series | None = None
    positions: Array | None = None
    length: int | None = None

    def __new__(
        cls,
        values: ArrayLike = (),
        k: int = 1,
        *,
        positions: ArrayLike | None = None,
        length: int | None = None,
        source: Source = UNNAMED,
    ) -> Self:
        """Records with their positions have another likelihood, and so a class of their own."""
        return cast(Self, object.__new__(cls if positions is None and length is None else cls._dated()))

    @classmethod
    def _dated(cls) -> "type[Dated]":
        from classical.model.samples.dated import DatedHighs, DatedLows

        return DatedHighs if cls.upper else DatedLows

    def __init__(
        self,
        values: ArrayLike,
        k: int = 1,
        *,
        positions: ArrayLike | None = None,
        length: int | None = None,
        source: Source = UNNAMED,
    ) -> None:
        x = source.numbers("the records", values)
        kind = "UpperRecords" if self.upper else "LowerRecords"
        way_out = "add --series" if source.lines is not None else f"use {kind}.from_series"
        source.require(
            x[1:] > x[:-1] if self.upper else x[1:] < x[:-1],
            lambda i: (
                f"{x[i]:.15g} is not {'above' if self.upper else 'below'} the record before it, {x[i - 1]:.15g}. "
                f"If this is a whole series, {way_out}."
            ),
            offset=1,
        )
        vars(self).update(values=x, k=whole("k", k), source=source)

    @classmethod
    def from_series(cls, values: ArrayLike | Series, k: int = 1, *, dated: bool = False) -> Self:
        """The records of a series given oldest first. The first value is a record; a tie is not.

        If `dated`, they keep their positions.
        """
        series = values if isinstance(values, Series) else Series(values)
        if whole("k", k) > len(series.values):
            raise DataError(f"A series of {len(series.values)} values has no {k}-record. Choose a smaller k.")
        _, positions = series.record_positions(cls.upper, int(k))
        places, length = (positions + 1, len(series.values)) if dated else (None, None)
        records = cls(series.values[positions], k, positions=places, length=length, source=series.source_of(positions))
        if series.tail != records._tail:
            series = Series(
                series.values, series.labels, tail=records._tail, bounded=series.bounded, source=series.source
            )
        vars(records)["series"] = series
        return records

    @classmethod
    def design(
        cls, records: int | None = None, k: int = 1, *, positions: ArrayLike | None = None, length: int | None = None
    ) -> Design:
        """The plan that waits for this many records; or that watches `length` values, and dates their records.

        Those fall by chance, unless their `positions` are given.
        """
        from classical.model.samples.dated import dated_design

        if (records is None) == (length is None and positions is None):
            raise DataError("Give either records, the number to wait for, or length, the number of values to watch.")
        if records is None:
            return dated_design(cls._dated(), k, positions, length)
        return RecordDesign(cls, whole("records", records, most=limits.SIMULATED_UNITS), whole("k", k))

    @property
    def _tail(self) -> Tail:
        return "upper" if self.upper else "lower"

    @property
    def units(self) -> int:
        """The number of records."""
        return self.values.shape[-1]

    def check_support(self, family: Family) -> None:
        """Refuse a family that cannot take these values.

        @private
        """
        require_support(self, family)

    def _observations(self) -> Observations:
        """Each record is an event among k values, and all k are still beyond the last one."""
        beyond = Units(self.values[..., -1:], np.array([float(self.k)]))
        events = Observations(recurrent=Units(self.values), log_constant=self.units * math.log(self.k))
        return events._replace(right=beyond) if self.upper else events._replace(left=beyond)

    def _stopped_by_clock(self) -> None:
        """The watch ends at a record."""

    def running(self) -> tuple[Array, Array]:
        """Nothing: a value that set no record is no running unit."""
        return np.empty(0), np.empty(0)

    def _in_words(self) -> str:
        noun = "record" if self.k == 1 else f"{self.k}-record"
        text = counted(self.events, f"{noun} {'high' if self.upper else 'low'}")
        return f"{text} among {len(self.series.values):,} values" if self.series else text

    def _whole_series(self) -> Series | None:
        return self.series

    def stages(self, upper: bool) -> Stages | None:
        """The stages for the exact pivots, if they hold.

        @private
        """
        ones = np.ones(self.units)
        return Stages(self.values, ones, self.k * ones) if upper == self.upper else None

    def spells(self) -> Spells:
        """The terms of the likelihood, one by one.

        @private
        """
        start = np.concatenate([[np.nan], self.values[:-1]])
        return Spells(start, self.values, np.ones(self.units, dtype=bool), np.ones(self.units), self.k)

    def steps(self, family: Family, shape: Floats, log_rate: Floats) -> Steps:
        """The events' shares of their process's cumulative hazard.

        @private
        """
        earlier: Array = self.values[..., :-1]
        counts = np.ones(self.units - 1)
        return process_steps(earlier, self.values[..., -1:], counts, family, shape, log_rate, self.upper)

    def plan(self) -> Design:
        """The design that waits for as many records."""
        return self.design(self.units, self.k)


class UpperRecords(Records):
    """Successive record highs.

    Parameters
    ----------
    values : array_like
        The records, oldest first. Each is strictly above the one before.
    k : int
        For k-records: the successive values of the k-th highest observation so far.
    positions : array_like, optional
        Where in the series each record was set, counted from 1. They say how many values failed to beat each record.
    length : int, optional
        With `positions`: the number of values watched, up to the present.

    Attributes
    ----------
    series : Series or None
        The whole series, if the records were taken from one by `from_series`.

    Examples
    --------
    >>> import classical
    >>> classical.UpperRecords.from_series([3, 1, 4, 1, 5]).values.tolist()
    [3.0, 4.0, 5.0]
    >>> classical.UpperRecords.from_series([3, 1, 4, 1, 5], dated=True).positions.tolist()
    [1.0, 3.0, 5.0]
    """

    scheme = "upper-records"


class LowerRecords(Records):
    """Successive record lows.

    Parameters
    ----------
    values : array_like
        The records, oldest first. Each is strictly below the one before.
    k : int
        For k-records: the successive values of the k-th lowest observation so far.
    positions : array_like, optional
        Where in the series each record was set, counted from 1. They say how many values failed to beat each record.
    length : int, optional
        With `positions`: the number of values watched, up to the present.

    Attributes
    ----------
    series : Series or None
        The whole series, if the records were taken from one by `from_series`.

    Examples
    --------
    >>> import classical
    >>> classical.LowerRecords.from_series([3, 4, 2, 2, 1]).values.tolist()
    [3.0, 2.0, 1.0]
    """

    scheme = "lower-records"
    upper = False
    _default_family = "inverse-weibull"


def inexact_notes(sample: Sample) -> tuple[str, ...]:
    """A note if the pivots, which are exact for a set number of records, are only approximate for this sample."""
    series = sample._whole_series()
    if series is None or series is sample or not sample.counts_events:
        return ()
    text = (
        "These records come from a series of fixed length, so their number is random and the pivots are not exact: "
        "one end of a 95% interval can miss about 5% of the time. The whole series has exact pivots."
    )
    return (Note("not-exact", text),)


@dataclass(frozen=True)
class RecordDesign(Design):
    """A watch that ends at a set number of k-records."""

    kind: type[Records]
    records: int
    k: int

    def __str__(self) -> str:
        return f"{self.kind.scheme}({self.records}{f', k={self.k}' if self.k > 1 else ''})"

    @property
    def size(self) -> int:
        return self.records

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        values = arrivals(family, shape, log_rate, rng, size, np.full(self.records, self.k), self.kind.upper)
        return self.kind._trusted(values=values, k=self.k)

    def first(self, batch: Sample) -> Sample:
        return self.kind(batch.values[0], self.k)
