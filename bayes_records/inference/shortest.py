"""The shortest interval that holds a given probability. For a law with one peak it is the highest-density interval."""

import numpy as np

from bayes_records.inference.drawn import DrawnLaw
from classical.integration.marginal import Marginal
from classical.integration.replies import settled
from classical.numerics.arrays import Array

#: A sum of weights this close to the level reaches it, but for rounding.
_ROUNDING = 1e-12
#: The search starts this far out in the logit, where a ten-millionth of the leftover probability is on one side.
_REACH = 16.0
#: Each scan has this many points, and the next covers the two steps about its best. A parabola finishes the search.
_POINTS, _SCANS = 9, 5
#: An end within this share of the interval's length from the quantity's bound is the bound itself.
_AT_THE_BOUND = 1e-2


def among_points(values: Array, weights: Array, level: float) -> tuple[float, float]:
    """The shortest interval between two values of a discrete law."""
    order = np.argsort(values)
    values = values[order]
    running = np.cumsum(weights[order])
    ends = np.searchsorted(running, running - weights[order] + level - _ROUNDING)
    starts = np.flatnonzero(ends < len(values))
    best = starts[np.argmin(values[ends[starts]] - values[starts])]
    return float(values[best]), float(values[ends[best]])


def among_draws(law: Marginal, level: float) -> tuple[float, float]:
    assert isinstance(law, DrawnLaw)
    values = law.values()
    return among_points(values, np.full(len(values), 1 / len(values)), level)


def of_continuous(law: Marginal, level: float) -> tuple[float, float]:
    """Search over the share of the leftover probability that lies below the interval, on the logit scale."""
    low, high = -_REACH, _REACH
    last = _POINTS - 1

    def ends(logits: Array) -> Array:
        below = (1 - level) / (1 + np.exp(-logits))
        found = law.quantile(np.concatenate([below, below + level]))[:, 0]
        return settled(found, f"shortest interval for the {law.quantity}").reshape(2, -1)

    for scan in range(_SCANS):
        logits = np.linspace(low, high, _POINTS)
        lower, upper = ends(logits)
        lengths = np.nan_to_num(upper - lower, nan=np.inf, posinf=np.inf)
        best = int(lengths.argmin())
        if scan == 0 and best in (0, last):  # the density is highest at an end of the quantity's range
            bounds = law.quantity.bounds(law.family)
            near = _AT_THE_BOUND * lengths[best]
            start = bounds[0] if best == 0 and lower[best] - bounds[0] < near else lower[best]
            return float(start), float(bounds[1] if best == last and bounds[1] - upper[best] < near else upper[best])
        best = min(max(best, 1), last - 1)
        low, high = logits[best - 1], logits[best + 1]
    left, centre, right = lengths[best - 1 : best + 2]
    shift = np.clip(np.nan_to_num((left - right) / (2 * (left - 2 * centre + right))), -1, 1)
    (start,), (stop,) = ends(np.array([logits[best] + shift * (high - low) / 2]))
    return float(start), float(stop)
