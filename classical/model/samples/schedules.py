"""When units are inspected. Rows show only the inspections on either side of a failure, so a rule supplies the rest."""

from dataclasses import dataclass

import numpy as np

from classical.model.samples.cohorts import ages_in_words
from classical.numerics.arrays import Array, Mask
from classical.numerics.floats import TINY


@dataclass(frozen=True, eq=False)
class SetAges:
    """Every unit is inspected at each of the `ages` that it reaches, and when its watch stops."""

    ages: Array
    #: For each stretch between the ages, and beyond them: whether a failure there is timed exactly.
    timed: Mask

    @classmethod
    def at(cls, ages: Array) -> "SetAges":
        return cls(ages, np.zeros(len(ages) + 1, dtype=bool))

    def brackets(self, lives: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The inspections on either side of each life, were its watch to have no start or end."""
        stretch = np.searchsorted(self.ages, lives)
        edges = np.concatenate([[0.0], self.ages, [np.inf]])
        timed = self.timed[stretch] & (lives > 0)
        return np.where(timed, lives, edges[stretch]), np.where(timed, lives, edges[stretch + 1])

    def __str__(self) -> str:
        return f"at={ages_in_words(self.ages)}" if len(self.ages) else "once each"


@dataclass(frozen=True, eq=False)
class OwnGaps:
    """Each unit is inspected at even gaps of its own, drawn from `gaps` by their `shares`. A gap of 0 is exact."""

    gaps: Array
    shares: Array

    def brackets(self, lives: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The inspections on either side of each life, were its watch to have no start or end."""
        gap = rng.choice(self.gaps, lives.shape, p=self.shares)
        lower = np.maximum(lives, TINY) - gap * rng.random(lives.shape)
        return lower, lower + gap

    def __str__(self) -> str:
        return "at gaps as observed"


Schedule = SetAges | OwnGaps


def inferred_schedule(start: Array, upper: Array, entry: Array, counts: Array) -> Schedule:
    """The schedule behind the rows of failures, each of which lies after `start` and by `upper`.

    1. If no failure was seen working after its entry, each unit was inspected once.
    2. If no bracket has the end of another, or a timed failure, inside it, all units share those ends. Where some
       failures are timed, so is any that falls outside the brackets. A row of no units counts here.
    3. Otherwise each unit has gaps of its own, as wide as one of the brackets.
    """
    timed = start == upper
    if (start == entry).all():
        return SetAges.at(np.empty(0))
    ages = np.union1d(upper[~timed], start[~timed & (start > entry)])
    marks = np.union1d(ages, upper[timed])
    if (np.searchsorted(marks, upper) > np.searchsorted(marks, start, side="right")).any():
        return OwnGaps(upper - start, counts / counts.sum())
    bracketed = np.isin(np.arange(len(ages) + 1), np.searchsorted(ages, upper[~timed]))
    return SetAges(ages, ~bracketed & timed.any())
