"""A whole series of values, from which records are taken."""

import heapq
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from classical.model.errors import one_of
from classical.model.family import Family
from classical.model.samples.base import Design, Sample, Stages, require_support
from classical.model.samples.observations import Observations, Units
from classical.model.samples.progressive import ProgressiveDesign, stages_of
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
    """

    scheme = "series"
    complete = True
    timed = False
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
        lines = self.source.lines
        return self.source if lines is None else replace(self.source, lines=np.asarray(lines)[positions])

    @property
    def units(self) -> int:
        return len(self.values)

    def check_support(self, family: Family) -> None:
        require_support(self, family)

    def _observations(self) -> Observations:
        return Observations(exact=Units(self.values))

    def stages(self, upper: bool) -> Stages | None:
        return stages_of(np.sort(self.values), np.ones(self.units), np.zeros(self.units), upper)

    def plan(self) -> Design:
        return ProgressiveDesign((0,) * self.units)


def tail_of(sample: Sample) -> Tail:
    """The tail whose extremes matter."""
    if isinstance(sample, Series):
        return sample.tail
    return "upper" if sample.upper else "lower"
