"""A whole series of values, from which records are taken."""

import heapq
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from classical.model.errors import DataError, one_of
from classical.model.family import Family
from classical.model.quantities import Quantile, Quantity, ReturnLevel
from classical.model.samples.base import Sample, Stages, counted, require_support
from classical.model.samples.design import Design
from classical.model.samples.history import Bounded, HistoryDesign, checked_rows, observations_with, periods_of
from classical.model.samples.observations import Observations, Units
from classical.model.samples.progressive import Progressive, ProgressiveDesign, stages_of
from classical.model.samples.source import UNNAMED, Source
from classical.model.samples.spacing import first_out_of_order, step_of_labels
from classical.numerics.arrays import Array, frozen

Tail = Literal["upper", "lower"]
Rows = Sequence[Sequence[float]]
#: The main job's family for a series that is known to be of maxima or of minima.
_FAMILY_OF_EXTREMES = {"upper": "gev", "lower": "weibull"}
#: Past so many kinds of bounded row, the description of a series only counts them.
_MOST_LISTED = 3
_FOR_DRY_YEARS = "; or if 0 means too small to measure, give it as a bound, such as <0.01"


class Series(Sample):
    """Independent values in order of time, of any sign, such as annual maxima.

    Parameters
    ----------
    values : array_like
        Oldest first.
    labels : array_like, optional
        The year or date of each value.
    tail : {"upper", "lower"}
        "lower" for minima, such as low flows. The main job then gives the lows that recur. The fit is the same.
    bounded : list of (lower, upper, count), optional
        Years outside the gauged record. ``(-inf, 300, 348)`` is 348 years known only to lie below 300, and
        ``(240, 400, 1)`` one flood known within a range. Give an old flood of known size equal ends: in `values` it
        would count as gauged, in the test for a trend and in simulations.

    Examples
    --------
    >>> import classical
    >>> peaks = classical.Series([31, 18, 44, 27], labels=[2001, 2002, 2003, 2004])
    >>> peaks.units, peaks.source.step
    (4, 'year')
    >>> classical.Series.maxima([31, 18, 44, 27], bounded=[(-float("inf"), 60, 95), (70, 90, 1)]).units
    100
    """

    scheme = "series"
    complete = True
    timed = False
    _default_family = "chen"
    _pivot_condition = "A series has exact pivots only if every value is gauged"
    labels: Array | None
    tail: Tail = "upper"
    bounded: tuple[Bounded, ...] = ()

    def __init__(
        self,
        values: ArrayLike,
        labels: ArrayLike | None = None,
        *,
        tail: Tail = "upper",
        bounded: Rows | None = None,
        source: Source = UNNAMED,
    ) -> None:
        column = source.numbers("the series", values)
        if labels is not None:
            source.numbers("labels", np.zeros(np.shape(labels)), len(column))
            if source.lines is None:  # the reader of a file has found the step already
                source = replace(source, step=step_of_labels(labels))
        vars(self).update(values=column, labels=None if labels is None else frozen(labels), source=source)
        vars(self).update(tail=one_of("tail", tail, ("upper", "lower")))
        if rows := checked_rows(bounded):
            vars(self).update(bounded=rows, complete=False, _default_family=_FAMILY_OF_EXTREMES[tail])

    @classmethod
    def maxima(
        cls,
        values: ArrayLike,
        labels: ArrayLike | None = None,
        *,
        bounded: Rows | None = None,
        source: Source = UNNAMED,
    ) -> Self:
        """A series of maxima, such as annual floods. The main job's family for it is "gev"."""
        return cls(values, labels, bounded=bounded, source=source)._of_extremes()

    @classmethod
    def minima(
        cls,
        values: ArrayLike,
        labels: ArrayLike | None = None,
        *,
        bounded: Rows | None = None,
        source: Source = UNNAMED,
    ) -> Self:
        """A series of minima, such as annual low flows. The main job's family for it is "weibull"."""
        return cls(values, labels, tail="lower", bounded=bounded, source=source)._of_extremes()

    def _of_extremes(self) -> Self:
        if self.source.lines is None and (late := first_out_of_order(self.labels)) is not None:
            raise DataError(
                f"Position {late + 1}: this year or date is before the one above it. Sort the values oldest first, "
                "since their order is tested for a trend."
            )
        vars(self)["_default_family"] = _FAMILY_OF_EXTREMES[self.tail]
        return self

    @property
    def _tail(self) -> Tail:
        return self.tail

    def record_positions(self, upper: bool, k: int = 1) -> tuple[Array, Array]:
        """When the k-th most extreme value so far became more extreme, and the position of that value."""
        values = self.values if upper else -self.values
        if k == 1:
            when = np.flatnonzero(np.concatenate([[True], values[1:] > np.maximum.accumulate(values)[:-1]]))
            return when, when
        best: list[tuple[float, int]] = []
        found: list[tuple[int, int]] = []
        for time, value in enumerate(values.tolist()):
            (heapq.heappush if len(best) < k else heapq.heappushpop)(best, (value, time))
            if len(best) == k and (not found or best[0][0] > values[found[-1][1]]):
                found.append((time, best[0][1]))
        when, which = np.array(found, dtype=int).reshape(-1, 2).T
        return when, which

    def source_of(self, positions: Array) -> Source:
        """The source of the values at some positions.

        @private
        """
        lines = self.source.lines
        return self.source if lines is None else replace(self.source, lines=np.asarray(lines)[positions])

    @property
    def units(self) -> int:
        """The number of values, with those that are only bounded."""
        return len(self.values) + sum(row.years for row in self.bounded)

    @property
    def events(self) -> int:
        """The number of values that are known, exactly or within a finite range."""
        return len(self.values) + self._floods

    @property
    def _floods(self) -> int:
        return sum(row.years for row in self.bounded if np.isfinite(row.upper - row.lower))

    def running(self) -> tuple[Array, Array]:
        """Nothing: a value that is known only to be above a threshold is no running unit."""
        return np.empty(0), np.empty(0)

    def _stopped_by_clock(self) -> None:
        """A threshold is not a clock."""

    def check_support(self, family: Family) -> None:
        """Refuse a family that cannot take these values.

        @private
        """
        instead = "gumbel" if self.tail == "upper" else "gev, which is mirrored for minima"
        is_dry = self.values.min(initial=np.inf) == 0
        require_support(self, family, instead + (_FOR_DRY_YEARS if is_dry else ""))
        for lower, upper, _ in self.bounded if family.positive else ():
            if upper <= 0 or -np.inf < lower <= 0:
                raise DataError(
                    f"The bounded row from {lower:g} to {upper:g} has an end that is not positive, and the "
                    f"{family.name} family takes positive values only. Give -inf for no lower end, or use {instead}."
                )

    def _observations(self) -> Observations:
        return observations_with(self.values, self.bounded) if self.bounded else Observations(exact=Units(self.values))

    def stages(self, upper: bool) -> Stages | None:
        """The stages for the exact pivots, if they hold.

        @private
        """
        if self.bounded:
            return None
        return stages_of(np.sort(self.values), np.ones(self.units), np.zeros(self.units), upper)

    def _in_words(self) -> str:
        if not self.bounded:
            return f"A series of {counted(self.units, 'value')}"
        more = [f"{self._floods:,} known exactly or within a range"] if self._floods else []
        for lower, upper, years in self.bounded:
            if np.isinf(upper - lower):
                side = f"below {upper:g}" if np.isinf(lower) else f"above {lower:g}"
                more.append(f"{years:,} known only to lie {side}")
        if len(more) > _MOST_LISTED:
            more = [f"{self.units - len(self.values):,} known within bounds"]
        return f"A series of {self.units:,} values: {', '.join(more)}, and {len(self.values):,} gauged"

    def _usual_quantities(self, family: Family) -> list[Quantity]:
        """A series of lows keeps the high as well, since programs read it from the JSON."""
        return [Quantile(0.5), ReturnLevel(100), ReturnLevel(100, self.tail)]

    def _whole_series(self) -> Self:
        return self

    def plan(self) -> Design:
        """The design that draws as many values. They come out sorted, as a `Progressive` sample with no removal.

        With bounded rows it draws a series, in whose ungauged years a value is seen if it passes their threshold.
        """
        if self.bounded:
            upper = self.tail == "upper"
            build = Series.maxima if upper else Series.minima
            return HistoryDesign(build, len(self.values), periods_of(self.bounded, upper), self._floods)
        return SeriesDesign((0,) * self.units)


class SortedValues(Progressive):
    """A simulated series with values that no life could have. It is not a `Series`, whose order is that of time."""

    timed = False

    def check_support(self, family: Family) -> None:
        """Refuse a family that cannot take these values.

        @private
        """
        require_support(self, family)

    def _in_words(self) -> str:
        return f"A sorted sample of {counted(self.units, 'value')}"

    def plan(self) -> Design:
        """The design that draws as many values."""
        return SeriesDesign((0,) * self.units)


class SeriesDesign(ProgressiveDesign):
    """Independent values of any sign, in rising order."""

    def first(self, batch: Sample) -> Sample:
        values = UNNAMED.numbers("the series", batch.values[0])
        if values.min() > 0:
            return super().first(batch)
        return SortedValues._trusted(values=values, removed=frozen(np.zeros(len(values))), complete=True)
