"""Progressive type-II censoring."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from classical.model.family import Family
from classical.model.samples.base import Sample, Stages
from classical.model.samples.design import Design, arrivals
from classical.model.samples.empirical import at_risk_before
from classical.model.samples.observations import Observations, Units
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Floats, frozen


def stages_of(times: Array, counts: Array, removed: Array, upper: bool) -> Stages | None:
    """The stages of sorted failures. With no removal they can as well be met from the top down."""
    if upper:
        return Stages(times, counts, at_risk_before(counts + removed))
    return None if removed.any() else Stages(times[..., ::-1], counts[::-1], at_risk_before(counts[::-1]))


class Progressive(Sample):
    """A life test in which a planned number of surviving units is withdrawn at each failure.

    Parameters
    ----------
    times : array_like
        The failure times, in order.
    removed : array_like
        The number withdrawn at each failure. The last includes all that were left.

    Examples
    --------
    >>> import classical
    >>> data = classical.Progressive([0.19, 0.78, 1.31], removed=[0, 3, 2])
    >>> data.units, data.events
    (8, 3)
    """

    scheme = "progressive"
    _details = ("removed",)
    _default_family = "chen"
    removed: Array

    def __init__(self, times: ArrayLike, removed: ArrayLike, *, source: Source = UNNAMED) -> None:
        values = source.numbers("times", times)
        withdrawn = source.counts("removed", removed, len(values))
        source.require_positive(values)
        source.require(
            values[1:] >= values[:-1],
            lambda i: (
                f"{values[i]:.15g} is before the failure above it, {values[i - 1]:.15g}. "
                "List the failures in order of time, each with its own removals."
            ),
            offset=1,
        )
        vars(self).update(values=values, removed=withdrawn, complete=not withdrawn.any(), source=source)

    @staticmethod
    def design(removed: ArrayLike) -> Design:
        """The plan that withdraws these numbers of units at successive failures."""
        return ProgressiveDesign(tuple(int(count) for count in UNNAMED.counts("removed", removed)))

    @property
    def times(self) -> Array:
        """The failure times, in order."""
        return self.values

    @property
    def units(self) -> int:
        """The number of units, failed or not."""
        return len(self.removed) + int(self.removed.sum())

    def _observations(self) -> Observations:
        withdrawn = None if self.complete else Units(self.values, self.removed)
        return Observations(exact=Units(self.values), right=withdrawn)

    def _stopped_by_clock(self) -> None:
        """Each unit is withdrawn at a failure."""

    def _in_words(self) -> str:
        return self._failures_among_units("withdrawn along the way")

    def stages(self, upper: bool) -> Stages | None:
        """The stages for the exact pivots, if they hold.

        @private
        """
        return stages_of(self.values, np.ones(len(self.removed)), self.removed, upper)

    def plan(self) -> Design:
        """The design with the same removals."""
        return self.design(self.removed)


@dataclass(frozen=True)
class ProgressiveDesign(Design):
    """A test that withdraws so many units at each successive failure."""

    removed: tuple[int, ...]

    def __str__(self) -> str:
        runs = [(count, len(list(run))) for count, run in groupby(self.removed)]
        parts = (f"{count}*{length}" if length > 3 else ", ".join([str(count)] * length) for count, length in runs)
        return f"progressive({', '.join(parts)})"

    @property
    def size(self) -> int:
        return len(self.removed)

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        removed = frozen(np.array(self.removed, dtype=float))
        times = arrivals(family, shape, log_rate, rng, size, at_risk_before(removed + 1))
        return Progressive._trusted(values=times, removed=removed, complete=not removed.any())

    def first(self, batch: Sample) -> Sample:
        return Progressive(batch.values[0], self.removed)
