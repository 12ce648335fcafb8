"""A whole series of values, from which records are taken."""

import heapq
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from classical.model.errors import one_of
from classical.model.family import Family
from classical.model.quantities import Quantity, ReturnLevel
from classical.model.samples.base import Design, Sample, Stages, counted, require_support
from classical.model.samples.observations import Observations, Units
from classical.model.samples.progressive import Progressive, ProgressiveDesign, stages_of
from classical.model.samples.source import UNNAMED, Source
from classical.model.samples.spacing import step_of_labels
from classical.numerics.arrays import Array, frozen

Tail = Literal["upper", "lower"]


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

    Examples
    --------
    >>> import classical
    >>> peaks = classical.Series([31, 18, 44, 27], labels=[2001, 2002, 2003, 2004])
    >>> peaks.units, peaks.source.step
    (4, 'year')
    """

    scheme = "series"
    complete = True
    timed = False
    _default_family = "chen"
    labels: Array | None
    tail: Tail = "upper"

    def __init__(
        self, values: ArrayLike, labels: ArrayLike | None = None, *, tail: Tail = "upper", source: Source = UNNAMED
    ) -> None:
        column = source.numbers("the series", values)
        if labels is not None:
            source.numbers("labels", np.zeros(np.shape(labels)), len(column))
            if source.lines is None:  # the reader of a file has found the step already
                source = replace(source, step=step_of_labels(labels))
        vars(self).update(values=column, labels=None if labels is None else frozen(labels), source=source)
        vars(self).update(tail=one_of("tail", tail, ("upper", "lower")))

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
        """The number of values."""
        return len(self.values)

    def check_support(self, family: Family) -> None:
        """Refuse a family that cannot take these values.

        @private
        """
        require_support(self, family)

    def _observations(self) -> Observations:
        return Observations(exact=Units(self.values))

    def stages(self, upper: bool) -> Stages | None:
        """The stages for the exact pivots, if they hold.

        @private
        """
        return stages_of(np.sort(self.values), np.ones(self.units), np.zeros(self.units), upper)

    def _in_words(self) -> str:
        return f"A series of {counted(self.units, 'value')}"

    def _usual_quantities(self, family: Family) -> list[Quantity]:
        """A series of lows keeps the high as well, since programs read it from the JSON."""
        return [*super()._usual_quantities(family), ReturnLevel(100, self.tail)]

    def _whole_series(self) -> Self:
        return self

    def plan(self) -> Design:
        """The design that draws as many values. They come out sorted, as a `Progressive` sample with no removal."""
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
