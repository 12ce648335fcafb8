"""Any continuous prior as a smooth table, so that a SciPy or PreliZ distribution gets a gradient inside PyMC."""

from typing import Any

import numpy as np
from scipy.special import expit, log_expit, logit, ndtr

from bayes_records.priors import Prior
from bayes_records.priors.soland import SpreadGrid
from classical.model.likelihood import Likelihood
from classical.numerics.arrays import Array, Term, quiet, softplus

#: Knots lie evenly in t, where the sampler's coordinate is sinh(t).
KNOTS = np.linspace(-6, 6, 2401)
#: The probabilities at two standard deviations below the middle, the middle, and two above.
LANDMARKS = ndtr(np.array([-2.0, 0.0, 2.0]))


def unskewed(x: Term, landmarks: Array, xp: Any = np) -> tuple[Term, Term]:
    """A smooth rising map that takes -2, 0 and 2 about to the landmarks, and the log of its slope.

    The posteriors have one long tail and one steep wall. Evening them out keeps NUTS from diverging at the wall.
    """
    low, middle, high = landmarks
    mean = (high - low) / 4
    tilt = np.clip((high + low - 2 * middle) / (4 * np.log(np.cosh(1.0))), -0.7 * mean, 0.7 * mean)
    bend = softplus(x, xp) + softplus(-x, xp) - 2 * np.log(2)
    return middle + mean * x + tilt * bend, xp.log(mean + tilt * xp.tanh(x / 2))


def _unbounded(prior: Prior, shape: Array) -> Array:
    """The shape's log, or its logit between bounds.

    A spread grid has jumps in its density, on which NUTS stalls, so it is sampled by the logit of its own probability.
    """
    low, high = prior.bounds
    if isinstance(prior, SpreadGrid):
        return logit(np.interp(shape, prior.edges, prior.below))
    return np.log(shape - low) if high == np.inf else logit((shape - low) / (high - low))


def _shape_and_log_density(prior: Prior, v: Array) -> tuple[Array, Array]:
    low, high = prior.bounds
    log_slope = log_expit(v) + log_expit(-v)
    if isinstance(prior, SpreadGrid):
        return prior.shape_quantile(expit(v)), log_slope
    shape, log_slope = (low + np.exp(v), v) if high == np.inf else (low + (high - low) * expit(v), log_slope)
    shape = np.clip(shape, np.nextafter(max(low, 1e-100), np.inf), np.nextafter(min(high, 1e100), 0))
    return shape, prior.terms(shape).log_weight + log_slope


@quiet
def columns_at(shape: Array, log_density: Array, prior: Prior, likelihood: Likelihood) -> Array:
    """For each shape: its log, its log prior density, the rate prior's a and log b, and about log(b + T)."""
    _, a, log_b = prior.terms(shape)
    log_T = np.log(likelihood.m) - likelihood.profile(shape).log_rate if likelihood.m else likelihood.offset(shape)
    rest = np.broadcast_arrays(a, log_b if prior.proper else 0.0, np.logaddexp(log_T, log_b))
    usable = np.isfinite(log_density) & (np.abs(rest) < 1e12).all(0)
    log_density = np.where(usable, np.maximum(log_density - log_density[len(shape) // 2], -1e9), -1e9)
    return np.stack([np.log(shape), log_density, *np.where(usable, rest, 1.0)], axis=1)


@quiet
def cubic_pieces(prior: Prior, likelihood: Likelihood, likely: Array) -> Array:
    """`columns_at` between the knots, with axes (piece, power, column).

    `likely` holds the posterior's shapes at the `LANDMARKS`. They only set the coordinate.
    """
    from scipy.interpolate import PchipInterpolator

    v, log_slope = unskewed(np.sinh(KNOTS), _unbounded(prior, likely))
    shape, log_density = _shape_and_log_density(prior, v)
    return (
        PchipInterpolator(KNOTS, columns_at(shape, log_density + log_slope, prior, likelihood))
        .c.transpose(1, 0, 2)
        .copy()
    )
