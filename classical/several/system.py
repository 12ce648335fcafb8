"""A system that fails by the first of several independent modes. Its cumulative hazard is the sum of theirs.

Each function takes the modes' shapes and log rates, which may be arrays, and gives a link.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy.special import logsumexp

from classical.model.family import Family, log_hazard, w_at_hazard
from classical.model.quantities import Hazard, MeanLife, Quantile, Quantity, Reliability, ReturnLevel
from classical.numerics.arrays import Array, Floats
from classical.numerics.roots import find_root

Laws = Sequence[tuple[Array, Array]]
#: The quantities that a system has.
OF_A_SYSTEM = (Reliability, Hazard, Quantile, ReturnLevel, MeanLife)

#: Integrals over the log age have panels that end where the leading mode's cumulative hazard has these logs. Twelve
#: Gauss points on each give six digits where one shape is ten times another.
_EDGES = np.array([-26, -12, -6, -3, -1.5, -0.5, 0.5, 1.5, 2.5, 3.7])
#: A mean can come from further out in the tail.
_FAR_EDGES = np.append(_EDGES, [4.5, 5.3, 6.1, 7.0])
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(12)
#: An integrand that is still above this share of its integral, in logs, at the last edge has not died away.
_UNDECAYED = -16.0


def log_cumulative_hazard(family: Family, laws: Laws, log_age: Floats) -> Array:
    each = (
        family.log_cumulative_hazard(log_rate + family.log_G_on_axis(log_age, shape), True) for shape, log_rate in laws
    )
    return reduce(np.logaddexp, each)


def _first_to_reach(family: Family, laws: Laws, log_hazard: Floats) -> Array:
    """The log age at which some mode, by itself, has this cumulative hazard."""
    return reduce(np.minimum, (family.axis_at_hazard(log_hazard, *law, True) for law in laws))


def _log_age_at(family: Family, laws: Laws, log_hazard: float) -> Array:
    """The system gets there no later than its leading mode does, and no sooner than K modes like that one would."""
    latest = _first_to_reach(family, laws, log_hazard)
    span = latest - _first_to_reach(family, laws, log_hazard - np.log(len(laws) + 1))
    return latest + span * find_root(
        lambda x: log_cumulative_hazard(family, laws, latest + span * x) - log_hazard, 0 * span
    )


def _nodes(edges: Array) -> tuple[Array, Array]:
    """Gauss points between edges that lie along the first axis, and the logs of their weights."""
    half = np.diff(edges, axis=0) / 2
    points = edges[:-1] + np.multiply.outer(_POINTS + 1, half)
    return points.reshape(-1, *half.shape[1:]), np.log(np.multiply.outer(_WEIGHTS, half)).reshape(-1, *half.shape[1:])


def _along_first_axis(values: Array, laws: Laws) -> Array:
    return values.reshape(-1, *[1] * np.ndim(laws[0][1]))


def _log_mean(family: Family, laws: Laws) -> Array:
    """The integral of the reliability, which is 1 to rounding before the first edge."""

    def log_integrand(log_age: Array) -> Array:
        return log_age - np.exp(log_cumulative_hazard(family, laws, log_age))

    edges = _first_to_reach(family, laws, _along_first_axis(_FAR_EDGES, laws))
    log_age, log_weight = _nodes(edges)
    log_mean = np.logaddexp(edges[0], logsumexp(log_weight + log_integrand(log_age), axis=0))
    before, last = log_integrand(edges[-2:])
    return np.where(last < log_mean + _UNDECAYED, log_mean, np.where(last >= before, np.inf, np.nan))


def system_link(quantity: Quantity, family: Family, laws: Laws) -> Array:
    if isinstance(quantity, Reliability):
        w = w_at_hazard(family, log_cumulative_hazard(family, laws, np.log(quantity.t)), True)
        return -w if family.upper else w
    if isinstance(quantity, Hazard):
        return reduce(np.logaddexp, (quantity.link(family, *law) for law in laws))
    if isinstance(quantity, MeanLife):
        return _log_mean(family, laws)
    # A level is where the cumulative hazard has a set value, which any one law shows.
    any_law = np.array(1.0), np.array(0.0)
    return _log_age_at(family, laws, float(log_cumulative_hazard(family, [any_law], quantity.link(family, *any_law))))


def share_link(family: Family, laws: Laws, mode: int, age: float) -> Array:
    """The log odds that a unit which has failed by an age did so by this mode: ∫ h·R for it, against the others."""
    end = np.minimum(np.log(age), _first_to_reach(family, laws, _EDGES[-1]))
    shortfall = np.minimum(log_cumulative_hazard(family, laws, end) - _EDGES[-1], 0)
    edges = np.minimum(_first_to_reach(family, laws, _along_first_axis(_EDGES, laws) + shortfall), end)
    edges[-1] = end
    log_age, log_weight = _nodes(edges)
    base = log_weight + log_age - np.exp(log_cumulative_hazard(family, laws, log_age))
    z = log_age if family.takes_log else np.exp(log_age)
    by_mode = [logsumexp(base + log_hazard(family, z, *law), axis=0) for law in laws]
    return by_mode.pop(mode) - reduce(np.logaddexp, by_mode)
