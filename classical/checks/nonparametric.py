"""Estimates that assume no family: Kaplan-Meier, Turnbull's, and the mean cumulative number of repairs."""

from dataclasses import dataclass

import numpy as np

from classical.checks.innermost import Intervals, innermost_intervals
from classical.checks.lives import Lives, lives_of, require_lives, unwatched
from classical.model.errors import DataError, NoEstimate, number
from classical.model.notes import Note
from classical.model.samples import Repairs, Sample
from classical.model.samples.empirical import product_limit
from classical.numerics.arrays import Array, frozen

#: A step is fragile if fewer units than the first survive it, and the second times as many survive a later one.
_FEW_SURVIVORS, _MANY_MORE = 5, 4


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """The `reliability` just after each distinct failure time in `times`, with `notes` on late entry."""

    times: Array
    reliability: Array
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Turnbull:
    """The intervals in which the estimate of the reliability falls. The data do not say where within one it does.

    Attributes
    ----------
    lower, upper : ndarray
        The ends of each interval, in order. Equal ends are a timed failure.
    reliability : ndarray
        From the end of each interval to the start of the next. Before the first it is 1.
    notes : tuple of str
    """

    lower: Array
    upper: Array
    reliability: Array
    notes: tuple[str, ...] = ()


def _on_late_entry(lives: Lives, intervals: Intervals, way_out: str) -> tuple[str, ...]:
    """Where the estimate is not the reliability from new, or hangs on a few units that entered early."""
    notes = []
    starts, ends = unwatched(lives)
    if (first := lives.entry.min()) > -np.inf:
        text = f"No unit was watched before age {first:g}, so this is the reliability of units that reach that age."
        notes.append(Note("conditional", text))
        starts, ends = starts[1:], ends[1:]
    if len(starts):
        others = f", or in {len(starts) - 1:,} later stretches" if len(starts) > 1 else ""
        text = (
            f"No unit was watched from age {starts[0]:g} to {ends[0]:g}{others}. The estimate takes it that none would "
            "have failed there, so it is too high from then on."
        )
        notes.append(Note("few-at-risk", text))
    _, ages, hazard, survivors = intervals
    most_later = np.maximum.accumulate(survivors[::-1])[::-1]
    fragile = (survivors < _FEW_SURVIVORS) & (most_later >= _MANY_MORE * (survivors + 1))
    if len(falls := ages[np.isinf(hazard) & (ages <= lives.entry.max())]):
        text = f"The estimate falls to 0 at age {falls[0]:g}, which no unit under watch survived, though others entered"
        notes.append(Note("few-at-risk", f"{text} later. {way_out}"))
    elif fragile.any():
        text = (
            f"At age {ages[fragile][-1]:g} only {survivors[fragile][-1]:.0f} of the units under watch survived, as "
            "most had yet to enter. Every later value hangs on that step."
        )
        notes.append(Note("few-at-risk", f"{text} {way_out}"))
    return tuple(notes)


def _reliability(intervals: Intervals) -> Array:
    return frozen(np.exp(-np.cumsum(intervals.hazard)))


def kaplan_meier(data: Sample, *, given: float | None = None) -> KaplanMeier:
    """The Kaplan-Meier estimate of the reliability from a life test.

    Parameters
    ----------
    data : Sample
        Units that fail once. At a tie, failures come before withdrawals and entries.
    given : float, optional
        Estimate the reliability of units that outlive this age. With late entry, that leaves out the first ages, at
        which few units were under watch.

    Returns
    -------
    KaplanMeier

    Raises
    ------
    NoEstimate
        For records and repairs, and if some failures are known only to lie between two ages.

    References
    ----------
    Kaplan and Meier (1958), Journal of the American Statistical Association 53, 457-481.

    Examples
    --------
    >>> import classical
    >>> estimate = classical.kaplan_meier(classical.Lifetimes([3, 5, 8, 9], failed=[1, 0, 1, 0]))
    >>> estimate.times.tolist(), estimate.reliability.tolist()
    ([3.0, 8.0], [0.75, 0.375])
    """
    require_lives(data, "Kaplan-Meier")
    lives = lives_of(data)
    if (lives.lower < lives.last_seen).any():
        raise NoEstimate(
            "Kaplan-Meier needs the time of each failure, and some are known only to lie between two ages. "
            "Use turnbull.",
            code="wrong-scheme",
        )
    if given is not None:
        if (age := number("given", given)) >= lives.lower.max():
            raise DataError(f"given is {age:g}, and no unit was seen past age {lives.lower.max():g}. Give a lower age.")
        lives = lives._replace(entry=np.maximum(lives.entry, age or -np.inf)).rows(lives.lower > age)
    if lives.entry.max() > -np.inf:
        intervals = innermost_intervals(lives)
        notes = _on_late_entry(lives, intervals, "Start from a later age, with given.")
        return KaplanMeier(frozen(intervals.upper), _reliability(intervals), notes)
    times, failures, reliability = product_limit(lives.lower, lives.failed * lives.counts, lives.counts)
    times, reliability = times[failures > 0], reliability[failures > 0]
    last_of_tie = np.diff(times, append=np.inf) > 0
    return KaplanMeier(frozen(times[last_of_tie]), frozen(reliability[last_of_tie]))


def turnbull(data: Sample) -> Turnbull:
    """Turnbull's estimate: the reliability that is most likely for any life sample, with no family assumed.

    Where every failure is timed it is Kaplan and Meier's. It is returned only once the conditions for the maximum
    hold to nine digits.

    Parameters
    ----------
    data : Sample
        Units that fail once, censored in any way, with or without late entry.

    Returns
    -------
    Turnbull

    Raises
    ------
    NoEstimate
        For records and repairs.
    TooLarge
        If the failures lie in more than 100,000 different brackets, some of which overlap.

    References
    ----------
    Turnbull (1976), Journal of the Royal Statistical Society B 38, 290-295.
    Frydman (1994), Journal of the Royal Statistical Society B 56, 71-74.

    Examples
    --------
    >>> import classical
    >>> from math import inf
    >>> estimate = classical.turnbull(classical.Inspections([0, 10, 0, 20], [10, inf, 20, inf], counts=[1, 9, 3, 2]))
    >>> estimate.upper.tolist(), estimate.reliability.round(6).tolist()
    ([10.0, 20.0], [0.9, 0.4])
    """
    require_lives(data, "Turnbull's estimate")
    lives = lives_of(data)
    intervals = innermost_intervals(lives)
    notes = _on_late_entry(lives, intervals, "Leave out the units that entered before that age, or rely on a family.")
    lower = np.where(intervals.lower > -np.inf, intervals.lower, 0.0 if data.timed else -np.inf)
    return Turnbull(frozen(lower), frozen(intervals.upper), _reliability(intervals), notes)


def mean_cumulative_repairs(data: Repairs) -> tuple[Array, Array]:
    """The ages at failure in order, and the mean number of failures per system by each.

    Each failure adds one over the number of systems still watched at its age.
    """
    ages = np.sort(data.values)
    watched = data.units - np.searchsorted(np.sort(data.ends), ages)
    return ages, np.cumsum(1 / watched)
