"""Upper and lower k-records."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from classical.model import limits
from classical.model.errors import DataError, whole
from classical.model.family import Family
from classical.model.samples.base import Design, Sample, Spells, Stages, arrivals, require_support
from classical.model.samples.empirical import Steps, process_steps
from classical.model.samples.observations import Observations, Units
from classical.model.samples.series import Series, tail_of
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Term


class Records(Sample):
    """Successive record values.

    Parameters
    ----------
    values : array_like
        The records, oldest first. Each is strictly beyond the one before.
    k : int
        For k-records: the successive values of the k-th most extreme observation so far.

    Attributes
    ----------
    series : Series or None
        The whole series, if the records were taken from one.
    """

    counts_events = True
    timed = False
    k: int
    series: Series | None = None

    def __init__(self, values: ArrayLike, k: int = 1, *, source: Source = UNNAMED) -> None:
        x = source.numbers("the records", values)
        way_out = "add --series" if source.lines is not None else f"use {type(self).__name__}.from_series"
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
    def from_series(cls, values: ArrayLike | Series, k: int = 1) -> Self:
        """The records of a series given oldest first. The first value is a record; a tie is not."""
        series = values if isinstance(values, Series) else Series(values)
        if whole("k", k) > series.units:
            raise DataError(f"A series of {series.units} values has no {k}-record. Choose a smaller k.")
        _, positions = series.record_positions(cls.upper, int(k))
        records = cls(series.values[positions], k, source=series.source_of(positions))
        if series.tail != tail_of(records):
            series = Series(series.values, series.labels, tail=tail_of(records), source=series.source)
        vars(records)["series"] = series
        return records

    @classmethod
    def design(cls, records: int, k: int = 1) -> Design:
        """The plan that waits for this many records."""
        return RecordDesign(cls, whole("records", records, most=limits.SIMULATED_UNITS), whole("k", k))

    @property
    def units(self) -> int:
        return self.values.shape[-1]

    def check_support(self, family: Family) -> None:
        require_support(self, family)

    def _observations(self) -> Observations:
        """Each record is an event among k values, and all k are still beyond the last one."""
        beyond = Units(self.values[..., -1:], np.array([float(self.k)]))
        events = Observations(recurrent=Units(self.values), log_constant=self.units * math.log(self.k))
        return events._replace(right=beyond) if self.upper else events._replace(left=beyond)

    def _stopped_by_clock(self) -> None:
        """The watch ends at a record."""

    def stages(self, upper: bool) -> Stages | None:
        ones = np.ones(self.units)
        return Stages(self.values, ones, self.k * ones) if upper == self.upper else None

    def spells(self) -> Spells:
        start = np.concatenate([[np.nan], self.values[:-1]])
        return Spells(start, self.values, np.ones(self.units, dtype=bool), np.ones(self.units), self.k)

    def steps(self, family: Family, shape: Term, log_rate: Term) -> Steps:
        earlier: Array = self.values[..., :-1]
        counts = np.ones(self.units - 1)
        return process_steps(earlier, self.values[..., -1:], counts, family, shape, log_rate, self.upper)

    def plan(self) -> Design:
        return self.design(self.units, self.k)


class UpperRecords(Records):
    """Successive record highs: ``UpperRecords(values, k=1)``, or ``UpperRecords.from_series(values)``."""

    scheme = "upper-records"


class LowerRecords(Records):
    """Successive record lows: ``LowerRecords(values, k=1)``, or ``LowerRecords.from_series(values)``."""

    scheme = "lower-records"
    upper = False


def series_of(sample: Sample) -> Series | None:
    """The whole series that a sample is, or that its records were taken from."""
    if isinstance(sample, Records):
        return sample.series
    return sample if isinstance(sample, Series) else None


def inexact_notes(sample: Sample) -> tuple[str, ...]:
    """A note if the pivots, which are exact for a set number of records, are only approximate for this sample."""
    if not isinstance(sample, Records) or sample.series is None:
        return ()
    return (
        "These records come from a series of fixed length, so their number is random and the pivots are not exact: "
        "one end of a 95% interval can miss about 5% of the time. The whole series has exact pivots.",
    )


@dataclass(frozen=True)
class RecordDesign(Design):
    kind: type[Records]
    records: int
    k: int

    def __str__(self) -> str:
        return f"{self.kind.scheme}({self.records}{f', k={self.k}' if self.k > 1 else ''})"

    @property
    def size(self) -> int:
        return self.records

    def draw(self, family: Family, shape: Term, log_rate: Term, rng: np.random.Generator, size: int) -> Sample:
        values = arrivals(family, shape, log_rate, rng, size, np.full(self.records, self.k), self.kind.upper)
        return self.kind._trusted(values=values, k=self.k)

    def first(self, batch: Sample) -> Sample:
        return self.kind(batch.values[0], self.k)
