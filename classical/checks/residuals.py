"""Failures seen against failures expected, by age: distances that suit inspections and late entry, and take a batch.

Each unit adds its fitted cumulative hazard to the expected count for as long as it is watched. A failure in a bracket
is spread across it, and adds the hazard that it can be expected to have met there. The gap at any age is then the
score for multiplying the hazard up to that age, so it has mean 0 under the fit, whatever the schedule of inspections.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from classical.checks.lives import Lives, cumulative_hazard
from classical.model.family import Family
from classical.model.samples import Brackets, Observations
from classical.model.samples.empirical import per_row
from classical.model.samples.observations import joined
from classical.numerics.arrays import Array, Floats

#: A unit all but surely fails within this much cumulative hazard, so a wider bracket says no more.
_WIDEST = 40.0
#: A bracket with less than this share of the greatest hazard is a timed failure. Its slope would swamp the sums.
_NARROWEST = 1e-9
#: Failures added to each end of the weight, which is otherwise infinite where the oldest unit fails.
_CUSHION = 0.5


class Tally(NamedTuple):
    """Counts of failures at each end of a row, in order of age. Between those ages both are straight lines."""

    expected: Array
    before: Array
    after: Array


class _Knots(NamedTuple):
    """Points on the scale of cumulative hazard, with the changes there in the counts' slopes, and in the count seen."""

    hazard: Floats
    expected_slope: Floats
    seen_slope: Floats = 0.0
    jump: Floats = 0.0


def _knots_of_brackets(entry: Array, lower: Array, upper: Array, counts: Array) -> list[_Knots]:
    width = np.clip(upper - lower, 0, _WIDEST)
    wide = width > _NARROWEST * np.where(counts > 0, lower + width, 0).max(-1, keepdims=True)
    seen = np.where(wide, counts / width, 0.0)
    expected = np.where(wide, seen - counts / np.expm1(width), 0.0)
    return [
        _Knots(entry, counts),
        _Knots(lower, expected - counts, seen),
        _Knots(lower + width, -expected, -seen, np.where(wide, 0.0, counts)),
    ]


def _knots(seen: Observations, family: Family, shape: Floats, log_rate: Floats) -> list[_Knots]:
    def hazard(ages: Array) -> Array:
        return cumulative_hazard(ages, family, per_row(shape), per_row(log_rate))

    timed = joined(seen.exact, seen.right)
    failures = joined(seen.exact, seen.right and seen.right._replace(counts=0 * seen.right.sizes)).sizes
    knots = [_Knots(hazard(timed.starts), timed.sizes), _Knots(hazard(timed.values), -timed.sizes, jump=failures)]
    from_new = seen.left and Brackets(seen.left.starts, seen.left.values, seen.left.counts)
    for rows in filter(None, (from_new, seen.interval)):
        found = rows.when_found
        knots += _knots_of_brackets(hazard(found.starts), hazard(rows.lower), hazard(rows.upper), found.sizes)
    return knots


def tally(seen: Observations, family: Family, shape: Floats, log_rate: Floats) -> Tally:
    """The expected count is scaled to end at the count seen, as it does of itself at the MLE of Weibull's family."""
    return pooled_tally([(seen, shape, log_rate)], family)


def pooled_tally(samples: Iterable[tuple[Observations, Floats, Floats]], family: Family) -> Tally:
    """Of samples that have a shape and a log rate each, on the scale of cumulative hazard that they all share."""
    every = (each for seen, shape, log_rate in samples for each in _knots(seen, family, shape, log_rate))
    knots = [np.broadcast_arrays(*each) for each in every]
    hazard, *changes = (np.concatenate(column, -1) for column in zip(*knots, strict=True))
    order = np.argsort(hazard, -1)
    hazard, expected_slope, seen_slope, jump = (np.take_along_axis(each, order, -1) for each in (hazard, *changes))
    stretch = np.diff(hazard, axis=-1, prepend=0.0)

    def accrued(change: Array) -> Array:
        return np.cumsum(np.maximum(np.cumsum(change, -1) - change, 0) * stretch, -1)

    expected, after = accrued(expected_slope), accrued(seen_slope) + np.cumsum(jump, -1)
    return Tally(expected * (after[..., -1:] / expected[..., -1:]), after - jump, after)


def greatest_gap(counts: Tally) -> Array:
    """Kolmogorov and Smirnov's distance, as a share of all the failures."""
    gaps = np.maximum(counts.after - counts.expected, counts.expected - counts.before)
    return gaps.max(-1) / counts.after[..., -1]


def weighted_gap(counts: Tally) -> Array:
    """Anderson and Darling's: ∫ (seen - E)² / (E·(all - E)) dE over the expected count E, by Simpson's rule."""
    total = counts.after[..., -1:]

    def height(seen: Array, expected: Array) -> Array:
        return (seen - expected) ** 2 / ((expected + _CUSHION) * (total - expected + _CUSHION))

    start, end = counts.expected[..., :-1], counts.expected[..., 1:]
    first, last = counts.after[..., :-1], counts.before[..., 1:]
    heights = height(first, start) + 4 * height((first + last) / 2, (start + end) / 2) + height(last, end)
    return ((end - start) * heights).sum(-1) / 6


def measured_chances(lives: Lives) -> float:
    """How many separate chances of failure the rows measure; infinitely many if a failure is timed.

    A row ties the cumulative hazard at each of its ends to that at its entry. Of ages that are tied together, all but
    one are free.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if (lives.lower == lives.upper).any():
        return np.inf
    ages, node = np.unique([np.tile(lives.entry, 2), np.append(lives.lower, lives.last_seen)], return_inverse=True)
    ties = coo_array((np.ones(2 * len(lives.entry)), tuple(node.reshape(2, -1))), shape=(len(ages), len(ages)))
    return len(ages) - connected_components(ties, directed=False)[0]
