"""Records whose positions in their series are known.

Each value that set no record lay on the near side of the standing one, and is censored there. The positions have the
same law under every family. Given them, the records, read from the last back to the first, are a progressive type-II
sample: record lows are a life test, and record highs its mirror image.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from classical.model import limits
from classical.model.errors import DataError, whole
from classical.model.family import Family
from classical.model.samples.base import Sample, Spells, Stages, counted
from classical.model.samples.design import Design, arrivals
from classical.model.samples.empirical import Steps, at_risk_before, lifetime_steps
from classical.model.samples.observations import Observations, Units
from classical.model.samples.records import LowerRecords, Records, UpperRecords
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Floats, frozen, quiet


def checked_positions(
    positions: ArrayLike | None, length: int | None, records: int | None, source: Source = UNNAMED
) -> tuple[Array, int]:
    if positions is None:
        raise DataError("length goes with positions. Give the position of each record too, or leave length out.")
    places = source.counts("positions", positions, records)
    source.require(
        places[:1] == 1,
        lambda i: (
            f"the first record is at position {places[0]:.15g}, but the first value watched is always a record. "
            "Count from 1: for years, give year - first year + 1."
        ),
    )
    source.require(
        places[1:] > places[:-1],
        lambda i: f"position {places[i]:.15g} is not after {places[i - 1]:.15g}. List the records oldest first.",
        offset=1,
    )
    if length is None:
        raise DataError(
            "positions need length, the number of values watched, since the time for which the last record has "
            f"stood is evidence too. If the watch ended at that record, give length={places[-1]:.15g}."
        )
    return places, whole("length", length, least=int(places[-1]), most=limits.ROWS)


class Dated(Records):
    """What dated highs and lows share. In a batch, a position past the `length` pads a sample that has fewer."""

    counts_events = False
    _details = ("positions", "length")
    _pivot_condition = (
        "Dated records have exact pivots only for given positions, and for highs under a family such as gumbel, or "
        "lows under one such as weibull"
    )
    positions: Array
    length: int

    def __init__(
        self,
        values: ArrayLike,
        k: int = 1,
        *,
        positions: ArrayLike | None = None,
        length: int | None = None,
        source: Source = UNNAMED,
    ) -> None:
        super().__init__(values, k, source=source)
        require_ordinary(self.k)
        places, length = checked_positions(positions, length, len(self.values), source)
        vars(self).update(positions=places, length=length)

    def __repr__(self) -> str:
        """It names the class that the user called."""
        return ("UpperRecords" if self.upper else "LowerRecords") + super().__repr__().removeprefix(type(self).__name__)

    @property
    def _watches_upper_tail(self) -> bool:
        """The values that set no record high are in the lower tail."""
        return not self.upper

    @property
    def _stood(self) -> Array:
        """For how many values each record stood, its own among them."""
        return np.diff(self.positions, append=self.length + 1)

    def _observations(self) -> Observations:
        is_record = np.minimum(self._stood, 1)
        records = Observations(exact=Units(self.values, is_record if self.positions.ndim == 2 else None))
        others = Units(self.values, self._stood - is_record)
        return records._replace(left=others) if self.upper else records._replace(right=others)

    def _in_words(self) -> str:
        records = counted(self.events, f"record {'high' if self.upper else 'low'}")
        return f"{records}, with their positions among {counted(self.length, 'value')}"

    def stages(self, upper: bool) -> Stages | None:
        """The stages for the exact pivots, if they hold.

        @private
        """
        if upper == self.upper or self.positions.ndim == 2:
            return None
        return Stages(self.values[..., ::-1], np.ones(self.units), at_risk_before(self._stood[::-1]))

    def spells(self) -> Spells:
        """The terms of the likelihood: each record, and the values that failed to beat it.

        @private
        """
        counts = np.append(np.ones(self.units), self._stood - 1)
        end, event, kept = np.tile(self.values, 2), np.arange(len(counts)) < self.units, counts > 0
        return Spells(np.full(kept.sum(), np.nan), end[kept], event[kept], counts[kept])

    def steps(self, family: Family, shape: Floats, log_rate: Floats) -> Steps:
        """Kaplan and Meier's estimate, from the last record back to the first.

        @private
        """
        is_record = np.minimum(self._stood, 1)
        return lifetime_steps(self.values, is_record, self._stood, family, shape, log_rate, not self.upper)

    def plan(self) -> Design:
        """The design with records at the same positions."""
        return self.design(positions=self.positions, length=self.length)


class DatedHighs(Dated, UpperRecords):
    """Record highs with their positions."""

    _default_family = "gumbel"


class DatedLows(Dated, LowerRecords):
    """Record lows with their positions."""

    _default_family = "weibull"


def require_ordinary(k: int) -> None:
    if k != 1:
        raise DataError(f"Positions are used only with ordinary records, and k is {k}. Leave out k, or the positions.")


def dated_design(kind: type[Dated], k: int, positions: ArrayLike | None, length: int | None) -> Design:
    require_ordinary(k)
    if positions is None:
        return DatedDesign(kind, whole("length", length, most=limits.ROWS), None)
    places, length = checked_positions(positions, length, None)
    return DatedDesign(kind, length, tuple(int(place) for place in places))


@dataclass(frozen=True)
class DatedDesign(Design):
    """A watch of so many values, which notes when each record is set. With no `positions`, they fall by chance."""

    kind: type[Dated]
    length: int
    positions: tuple[int, ...] | None

    def __str__(self) -> str:
        where = "dated" if self.positions is None else f"at {', '.join(map(str, self.positions))}"
        return f"{self.kind.scheme}({where}, length={self.length})"

    @property
    def size(self) -> int:
        return len(self.positions) if self.positions else int(2 * np.log(self.length)) + 3

    def _drawn_positions(self, rng: np.random.Generator, size: int) -> Array:
        """A record at position i still stands at j with chance i/j."""
        places = [np.ones(size)]
        while (following := np.floor(places[-1] / (1 - rng.random(size))) + 1).min() <= self.length:
            places.append(np.minimum(following, self.length + 1))
        return np.column_stack(places)

    @quiet
    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        places = frozen(np.array(self.positions, dtype=float)) if self.positions else self._drawn_positions(rng, size)
        # A record is the most extreme of the values before the next one. Padding meets no hazard, and so has no value.
        reach = np.append(places[..., 1:], np.full((*places.shape[:-1], 1), self.length + 1), -1) - 1
        at_risk = np.where(places > self.length, np.inf, reach)[..., ::-1]
        values = arrivals(family, shape, log_rate, rng, size, at_risk.T, not self.kind.upper)[:, ::-1]
        values = np.where(places > self.length, values[:, :1], values)
        return self.kind._trusted(values=values, positions=places, length=self.length, k=1)

    def first(self, batch: Dated) -> Sample:
        places = np.broadcast_to(batch.positions, batch.values.shape)[0]
        held = places <= self.length
        return self.kind(batch.values[0, held], positions=places[held], length=self.length)
