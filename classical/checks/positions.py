"""Where a life sample is drawn beside a fit: its nonparametric estimate, over the ages at which that holds."""

from typing import NamedTuple

import numpy as np

from classical.checks.innermost import Intervals, innermost_intervals
from classical.checks.lives import cumulative_hazard, lives_of, unwatched
from classical.fitting.fit import Fit
from classical.model.samples import Sample
from classical.numerics.arrays import Array, quiet


class Empirical(NamedTuple):
    """The estimate for units that reach the age `given`, which is minus infinity if it holds from new."""

    intervals: Intervals
    given: float
    #: The starts and ends of the stretches of age that it does not cover, the first of which ends at `given`.
    unseen: tuple[Array, Array]
    #: The distinct ages at which it is known, and a failure was timed or found.
    found: Array
    #: Whether every failure is timed, so that the estimate is Kaplan and Meier's.
    timed: bool

    def hazard_by(self, ages: Array) -> Array:
        """The cumulative hazard of the intervals that have ended by these ages."""
        totals = np.append(0.0, np.cumsum(self.intervals.hazard))
        return totals[np.searchsorted(self.intervals.upper, ages, side="right")]

    def hazard_unseen(self, ages: Array, fit: Fit) -> Array:
        """The fit's cumulative hazard up to these ages, over the stretches that the estimate does not cover."""
        starts, ends, reached = (
            cumulative_hazard(each, fit.family, fit.shape, fit.log_rate) for each in (*self.unseen, ages)
        )
        if not len(starts):
            return np.zeros(len(ages))
        totals = np.cumsum(ends - starts)
        return np.interp(reached, np.ravel([starts, ends], "F"), np.ravel([totals - (ends - starts), totals], "F"))


def empirical(data: Sample) -> Empirical:
    """The estimate from the first entry. If it falls to 0 and units enter later, from the run with most failures."""
    lives = lives_of(data)
    intervals = innermost_intervals(lives)
    failures = lives.rows(lives.failed)
    falls = intervals.upper[np.isinf(intervals.hazard)]
    run = np.bincount(np.searchsorted(falls, failures.entry, side="right"), failures.counts, 1).argmax()
    after, until = np.concatenate([[-np.inf], falls, [np.inf]])[run : run + 2]
    given = lives.entry[lives.entry >= after].min()
    in_run = (intervals.upper > after) & (intervals.upper <= until)
    intervals = Intervals(*(column[in_run] for column in intervals))

    starts, ends = unwatched(lives)
    starts, ends = starts[ends > given], ends[ends > given]
    if given > -np.inf:
        starts, ends = np.append(-np.inf, starts), np.append(given, ends)
    found = np.unique(failures.upper[(failures.upper > given) & (failures.upper <= until)])
    return Empirical(intervals, float(given), (starts, ends), found, bool((failures.lower == failures.upper).all()))


@quiet
def plotting_positions(fit: Fit) -> tuple[Array, Array]:
    """The ages at which failures were timed or found, and the fraction failed by each, which may be 1.

    A timed failure stands in the middle of its jump. The fit supplies the hazard at ages when no unit was watched.
    """
    estimate = empirical(fit.data)
    ages, (lower, upper, _, _) = estimate.found, estimate.intervals
    unseen = estimate.hazard_unseen(ages, fit)
    after, before = (-np.expm1(-unseen - estimate.hazard_by(each)) for each in (ages, np.nextafter(ages, -np.inf)))
    return ages, np.where(np.isin(ages, upper[lower == upper]), (before + after) / 2, after)
