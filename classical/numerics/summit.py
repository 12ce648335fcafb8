"""The highest point of a function of a few variables, for a batch of such functions at once.

It is Newton's method on finite differences, so the function needs no derivatives, and may hide a search of its own.
The variables must be scaled so that a move of 1 is a modest one.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from classical.numerics.arrays import Array, Indices, Mask, quiet

#: Heights at points with axes (variable, point, member), for the members of the batch that are named.
Heights = Callable[[Array, Indices], Array]

#: The differences' step. It leaves the peak's place good to about nine digits.
_STEP = 1e-4
#: The longest move of any variable in one pass.
_LONGEST_MOVE = 2.0
#: Enough to reach a peak from afar, or to climb a slope that levels off until it has nothing left to give.
_MOST_PASSES = 80
#: Less curvature than this is the rounding of the differences.
_LEAST_BEND = 1e-7
#: A step that has been cut to this share, and still does not rise, never will.
_LEAST_SHARE = 1e-6
#: A fall smaller than this share of the height is rounding, not an overshoot.
_ROUNDING = 1e-13


class Summit(NamedTuple):
    """Where each climb ended. It is `settled` if no more height was promised, whether at a peak or toward a limit."""

    point: Array
    height: Array
    settled: Mask


@cache
def _stencil(variables: int) -> Array:
    """The centre; a step along each variable and each pair; and the same steps backward. Axes: (variable, point)."""
    unit = np.eye(variables)
    forward = [*unit, *(unit[i] + unit[j] for i, j in combinations(range(variables), 2))]
    return np.array([np.zeros(variables), *forward, *np.negative(forward)]).T


def derivatives(heights: Heights, point: Array, members: Indices, step: float = _STEP) -> tuple[Array, Array, Array]:
    """The height, the gradient (member, variable) and the Hessian (member, variable, variable)."""
    variables = len(point)
    found = heights(point[:, None] + step * _stencil(variables)[:, :, None], members)
    centre, (ahead, behind) = found[0], found[1:].reshape(2, -1, len(members))
    bends = (ahead + behind - 2 * centre) / step**2
    hessian = np.empty((len(members), variables, variables))
    for i in range(variables):
        hessian[:, i, i] = bends[i]
    for both, (i, j) in zip(bends[variables:], combinations(range(variables), 2), strict=True):
        hessian[:, i, j] = hessian[:, j, i] = (both - bends[i] - bends[j]) / 2
    return centre, ((ahead - behind)[:variables] / (2 * step)).T, hessian


def _outlook(heights: Heights, point: Array, members: Indices) -> tuple[Array, Array, Array]:
    """The height, Newton's step, and the gain that it promises. All are NaN beside a place that has no height."""
    height, gradient, hessian = derivatives(heights, point, members)
    known = np.asarray(np.isfinite(hessian).all((1, 2)))
    hessian = np.where(known[:, None, None], hessian, 0.0)
    bends, ways = (hessian[:, 0], np.ones(hessian.shape)) if len(point) == 1 else np.linalg.eigh(hessian)
    slopes = np.einsum("nij,ni->nj", ways, gradient)
    # Taking every bend as downward makes the step go uphill where the function is not concave.
    moves = np.clip(slopes / np.maximum(np.abs(bends), _LEAST_BEND), -_LONGEST_MOVE, _LONGEST_MOVE)
    gain = (moves * (slopes - np.abs(bends) * moves / 2)).sum(-1)
    return np.where(known, height, np.nan), np.einsum("nij,nj->in", ways, moves), gain


def has_risen(before: Array, after: Array) -> Mask:
    """Whether a step may be kept. One to a place with no height may not."""
    return after >= before - _ROUNDING * np.abs(before)


@quiet
def climb(heights: Heights, start: Array, last_gain: float) -> Summit:
    """Climb from `start`, with axes (variable, member), until a step promises no more than `last_gain`.

    That last step is taken on trust. A step that does not rise is halved. One sample's shape and rate have exact
    derivatives, and so have quicker climbs of their own, in `classical.fitting`.
    """
    members: Array = np.arange(start.shape[1])
    if not len(start):
        return Summit(start, heights(start[:, None], members)[0], np.ones(len(members), dtype=bool))
    found = Summit(np.empty(start.shape), np.empty(len(members)), np.zeros(len(members), dtype=bool))
    point = start
    share: Array = np.ones(len(members))
    height, step, gain = _outlook(heights, point, members)
    for passes_left in range(_MOST_PASSES, -1, -1):
        going = (gain > last_gain) & (share > _LEAST_SHARE) & (passes_left > 0)
        if not going.all():
            settled, ended = (gain <= last_gain)[~going], members[~going]
            found.point[:, ended] = point[:, ~going] + np.where(settled, step[:, ~going], 0.0)
            found.height[ended] = height[~going] + np.where(settled, gain[~going], 0.0)
            found.settled[ended] = settled
            if not going.any():
                break
            members, point, height, step, gain, share = (
                each[..., going] for each in (members, point, height, step, gain, share)
            )
        trial = point + share * step
        trial_height, trial_step, trial_gain = _outlook(heights, trial, members)
        rose = has_risen(height, trial_height)
        point, height = np.where(rose, trial, point), np.where(rose, trial_height, height)
        step, gain = np.where(rose, trial_step, step), np.where(rose, trial_gain, gain)
        share = np.where(rose, 1.0, share / 2)
    return found
