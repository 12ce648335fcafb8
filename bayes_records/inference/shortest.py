"""The shortest interval that holds a given probability. For a law with one peak it is the highest-density interval."""

import numpy as np

from classical.integration.marginal import Marginal
from classical.integration.replies import settled
from classical.numerics.arrays import Array


def among_points(values: Array, weights: Array, level: float) -> tuple[float, float]:
    order = np.argsort(values)
    values, running = values[order], np.cumsum(weights[order])
    ends = np.searchsorted(running, running - weights[order] + level - 1e-12)
    starts = np.flatnonzero(ends < len(values))
    best = starts[np.argmin(values[ends[starts]] - values[starts])]
    return float(values[best]), float(values[ends[best]])


def of_continuous(law: Marginal, level: float) -> tuple[float, float]:
    """Search over the share of the leftover probability that lies below the interval, on the logit scale."""
    low, high = -16.0, 16.0

    def ends(logits: Array) -> Array:
        below = (1 - level) / (1 + np.exp(-logits))
        found = law.quantile(np.concatenate([below, below + level]))[:, 0]
        return settled(found, f"shortest interval for the {law.quantity}").reshape(2, -1)

    for zoom in range(5):
        logits = np.linspace(low, high, 9)
        lower, upper = ends(logits)
        lengths = np.nan_to_num(upper - lower, nan=np.inf, posinf=np.inf)
        best = int(lengths.argmin())
        if zoom == 0 and best in (0, 8):  # the density is highest at an end of the quantity's range
            bounds = law.quantity.bounds(law.family)
            near = 1e-2 * lengths[best]
            start = bounds[0] if best == 0 and lower[best] - bounds[0] < near else lower[best]
            return float(start), float(bounds[1] if best == 8 and bounds[1] - upper[best] < near else upper[best])
        best = min(max(best, 1), 7)
        low, high = logits[best - 1], logits[best + 1]
    left, centre, right = lengths[best - 1 : best + 2]
    shift = np.clip(np.nan_to_num((left - right) / (2 * (left - 2 * centre + right))), -1, 1)
    (start,), (stop,) = ends(np.array([logits[best] + shift * (high - low) / 2]))
    return float(start), float(stop)
