"""Whether a column goes with the lives: log-rank tests, with the variance that shuffling the column would give."""

import numpy as np
from scipy.special import chdtrc

from classical.numerics.arrays import Array


def log_rank_scores(times: Array, failures: Array, units: Array) -> Array:
    """Each row's failures less those that the Nelson-Aalen hazard expects of it, for each of its units."""
    _, place = np.unique(times, return_inverse=True)
    at_risk = np.cumsum(np.bincount(place, units)[::-1])[::-1]
    hazard = np.cumsum(np.bincount(place, failures) / at_risk)
    return failures / units - hazard[place]


def _centred(values: Array, units: Array) -> Array:
    return values - np.dot(values, units) / units.sum()


def _p_value(explained: float, scores: Array, units: Array, freedom: int) -> float:
    """The chance that shuffled labels explain as much of the centred scores' sum of squares."""
    total = np.dot(scores**2, units)
    if total < 1e-12 or freedom < 1:
        return 1.0
    return float(chdtrc(freedom, (units.sum() - 1) * explained / total))


def p_of_groups(labels: Array, scores: Array, units: Array) -> float:
    """The p-value of no difference between the rows of each label."""
    _, group = np.unique(labels, return_inverse=True)
    scores = _centred(scores, units)
    between = np.sum(np.bincount(group, scores * units) ** 2 / np.bincount(group, units))
    return _p_value(between, scores, units, int(group.max()))


def p_of_trend(values: Array, scores: Array, units: Array) -> float:
    """The p-value of no trend in the scores with the rank of a covariate."""
    _, place = np.unique(values, return_inverse=True)
    if not place.any():
        return 1.0
    tied = np.bincount(place, units)
    ranks, scores = _centred((np.cumsum(tied) - tied / 2)[place], units), _centred(scores, units)
    return _p_value(np.dot(ranks * scores, units) ** 2 / np.dot(ranks**2, units), scores, units, 1)
