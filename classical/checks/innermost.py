"""The nonparametric likelihood of any life sample, and its maximum.

The maximum puts all its hazard on Turnbull's innermost intervals. With h the cumulative hazard across each,

    log-likelihood = Σ brackets count·log(1 - exp(-Σ h inside)) - Σ intervals h·(units seen to survive it).

That is concave in h, even with late entry, which it is not in the probabilities. So a point at which no h can usefully
move is the maximum, and that is what is checked: a small step is never taken for convergence.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from classical.checks.lives import Lives
from classical.model import limits
from classical.model.errors import NotComputed, TooLarge
from classical.numerics.arrays import Array, Indices, Mask, quiet

#: At the maximum, each interval's gain from more hazard is within this share of its loss.
_TOLERANCE = 1e-9
#: A loss counts as no more than this, or a billion survivors would hide the pull of the one unit that places a failure.
_MANY = 1e4
#: A running sum carries the rounding of its largest term so far, which a huge fleet makes the greater bound.
_ROUNDING = 1e-14
#: An interval that accounts for so small a part of one failure has none.
_TRACE = 1e-6
#: Samples settle in tens of rounds, or hundreds. This is a backstop.
_MOST_ROUNDS = 2_000
_MOST_HALVINGS = 30
#: After the first of these rounds Newton's method joins in, if at most the second of these intervals have hazard.
_CHEAP_ROUNDS, _MOST_FOR_NEWTON = 20, 600
#: At one age: a timed failure opens, then brackets close and units enter, then survivors leave.
_BEFORE, _AT, _AFTER = 0, 1, 2


class Intervals(NamedTuple):
    """The innermost intervals that have any hazard. It is infinite where no unit was seen to survive."""

    lower: Array
    upper: Array
    hazard: Array
    survivors: Array


def _sums_over(first: Indices, stop: Indices, weights: Array, size: int) -> Array:
    """For each interval, the weight of the runs ``first:stop`` that hold it."""
    return np.cumsum(np.bincount(first, weights, size + 1) - np.bincount(stop, weights, size + 1))[:size]


@dataclass(frozen=True)
class _Problem:
    """So many `counts` failed within each run ``first:stop`` of the intervals, all of which have `survivors`."""

    first: Indices
    stop: Indices
    counts: Array
    survivors: Array

    def inside(self, hazard: Array) -> Array:
        total = np.append(0.0, np.cumsum(hazard))
        return np.where(self.stop == self.first + 1, hazard[self.first], total[self.stop] - total[self.first])

    def spread(self, weights: Array) -> Array:
        return _sums_over(self.first, self.stop, weights, len(self.survivors))

    def gain(self, hazard: Array) -> Array:
        """The slope of the brackets' terms in each h. That of the other terms is minus the survivors."""
        return self.spread(self.counts / np.expm1(self.inside(hazard)))

    def is_maximum(self, hazard: Array) -> bool:
        slope, bend = self.slopes(hazard)
        # A wide bracket's hazard is a difference of running totals, whose rounding reaches the slope too.
        blur = self.spread(np.where(self.stop > self.first + 1, bend * np.cumsum(hazard)[self.stop - 1], 0.0))
        largest = np.maximum.accumulate(self.survivors + blur)
        allowed = _TOLERANCE * np.minimum(self.survivors, _MANY) + _ROUNDING * largest
        return bool((np.where(hazard > 0, np.abs(slope), slope) <= allowed).all())

    def em_step(self, hazard: Array) -> Array:
        """EM, with each failure as one or more Poisson events. It suits timed failures, and crawls on wide brackets."""
        failing = self.spread(self.counts)
        return hazard * (self.gain(hazard) + failing) / (self.survivors + failing)

    def slopes(self, hazard: Array) -> tuple[Array, Array]:
        """The log-likelihood's slope in each h, and minus its second derivative in each bracket's total."""
        return self.gain(hazard) - self.survivors, self.counts / (2 * np.sinh(self.inside(hazard) / 2)) ** 2

    def uphill(self, hazard: Array, move: Array, slope: Array) -> Array:
        """The move, halved until the likelihood rises."""
        # Near the top the log-likelihood changes by less than its rounding, so the change is formed term by term.
        odds, widening = np.expm1(self.inside(hazard)), self.inside(move)
        for share in 0.5 ** np.arange(_MOST_HALVINGS):
            rise = np.sum(self.counts * np.log1p(-np.expm1(-share * widening) / odds))
            if rise - share * np.sum(self.survivors * move) > 0.1 * share * np.sum(slope * move):
                moved = np.maximum(hazard + share * move, 0)
                if (self.inside(moved) > 0).all():
                    return moved
        return hazard

    def minorant_step(self, hazard: Array) -> Array:
        """A step of the iterative convex minorant: Newton's in the running total of h, with a diagonal Hessian."""
        from scipy.optimize import isotonic_regression

        size, (slope, bend) = len(hazard), self.slopes(hazard)
        weights = (np.bincount(self.first, bend, size + 1) + np.bincount(self.stop, bend, size + 1))[1:]
        weights = np.maximum(weights, _TOLERANCE)
        target = np.cumsum(hazard) - np.diff(slope, append=0.0) / weights
        totals = np.maximum(isotonic_regression(target, weights=weights).x, 0)
        return self.uphill(hazard, np.diff(totals, prepend=0.0) - hazard, slope)

    def newton_step(self, hazard: Array) -> Array:
        """A step with the whole Hessian, where there is hazard. Counts of very different sizes stall the other two."""
        held, (slope, bend) = hazard > 0, self.slopes(hazard)
        size = held.sum()
        by_ends = np.zeros((size + 1, size + 1))
        np.add.at(by_ends, (_before(held)[self.first], size - _before(held)[self.stop]), bend)
        # Two intervals share the brackets that start by the earlier and stop after the later.
        shared = np.triu(by_ends.cumsum(0).cumsum(1)[:size, size - 1 :: -1])
        hessian = shared + shared.T - np.diag(np.diag(shared) * (1 - _ROUNDING) - _TOLERANCE)
        move = np.zeros(len(hazard))
        move[held] = np.linalg.solve(hessian, slope[held])
        return self.uphill(hazard, move / max(np.max(-move[held] / hazard[held]), 1.0), slope)

    def maximum(self) -> Array:
        # If every bracket holds one interval, this is Kaplan-Meier's answer, and the maximum.
        widths = self.stop - self.first
        hazard = np.log1p(np.maximum(self.spread(self.counts / widths), 0) / self.survivors)
        if (widths == 1).all():
            return hazard
        if len(widths) > limits.TURNBULL_BRACKETS:
            raise TooLarge(
                f"The failures lie in {len(widths):,} different brackets, and the limit for Turnbull's estimate is "
                f"{limits.TURNBULL_BRACKETS:,}. Round the ages, or use a random part of the data."
            )
        for done in range(_MOST_ROUNDS):
            hazard = self.minorant_step(self.em_step(hazard))
            if done >= _CHEAP_ROUNDS and np.count_nonzero(hazard) <= _MOST_FOR_NEWTON:
                hazard = self.newton_step(hazard)
            if self.is_maximum(hazard):
                # Where two fractions failed are equal, the interval between them is left with a trace of hazard.
                cleaned = np.where(hazard * self.survivors < _TRACE, 0.0, hazard)
                return cleaned if self.is_maximum(cleaned) else hazard
        raise NotComputed(
            f"Turnbull's estimate did not settle in {_MOST_ROUNDS:,} rounds. Round the ages more coarsely."
        )


def _runs(lives: Lives) -> tuple[Array, Array, Indices]:
    """The intervals' ends; and for each row's entry, lower end and upper end, how many intervals lie before it.

    An interval runs from a lower end to the very next end, if that is an upper one or, as Frydman showed, an entry.
    """
    ages, rank = np.unique([lives.entry, lives.lower, lives.upper], return_inverse=True)
    places = 3 * rank.reshape(3, -1) + _AT
    places[1] += np.where(lives.lower == lives.upper, _BEFORE, _AFTER) - _AT
    marks = np.unique(places)
    closes = marks % 3 == _AT
    innermost = ~closes[:-1] & closes[1:]
    opening, closing = marks[:-1][innermost], marks[1:][innermost]
    return ages[opening // 3], ages[closing // 3], np.searchsorted(closing, places, side="right")


def _before(chosen: Mask) -> Indices:
    return np.append(0, np.cumsum(chosen))


@quiet
def innermost_intervals(lives: Lives) -> Intervals:
    """The nonparametric MLE."""
    lower, upper, (entered, first, stop) = _runs(lives)
    size = len(lower)
    survivors = _sums_over(entered, first, lives.counts, size)
    first, stop, counts = first[lives.failed], stop[lives.failed], lives.counts[lives.failed]
    # Hazard is free where no unit survives, so it is infinite there, and explains every bracket that holds it.
    fatal = (survivors == 0) & (_sums_over(first, stop, counts, size) > 0)
    open_still = _before(fatal)[first] == _before(fatal)[stop]
    first, stop, counts = first[open_still], stop[open_still], counts[open_still]
    free = _sums_over(first, stop, counts, size) > 0
    hazard = np.where(fatal, np.inf, 0.0)
    if free.any():
        runs, row = np.unique(_before(free)[first] * (size + 1) + _before(free)[stop], return_inverse=True)
        hazard[free] = _Problem(*np.divmod(runs, size + 1), np.bincount(row, counts), survivors[free]).maximum()
    return Intervals(*(column[hazard > 0] for column in (lower, upper, hazard, survivors)))
