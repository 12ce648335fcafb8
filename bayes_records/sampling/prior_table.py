"""Any continuous prior as a smooth table, so that a SciPy or PreliZ distribution gets a gradient inside PyMC."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, log_expit, logit, ndtr

from bayes_records.inference.bayes_rule import BayesRule
from bayes_records.priors import Prior
from bayes_records.priors.life_belief import LifeBelief
from bayes_records.priors.quantile import life_belief
from bayes_records.priors.soland import SpreadGrid
from classical.model.family import has_exponential_tail
from classical.model.likelihood import Likelihood
from classical.model.likelihood.plateaus import none_lasted_from_new
from classical.numerics.arrays import Array, Floats, MathModule, Term, quiet, softplus

#: Knots lie evenly in t, where the sampler's coordinate is sinh(t).
KNOTS = np.linspace(-6, 6, 2401)
#: The probabilities at two standard deviations below the middle, the middle, and two above.
LANDMARKS = ndtr(np.array([-2.0, 0.0, 2.0]))
#: The map's slope varies by at most this share of its mean, and so stays well above 0.
_MOST_TILT = 0.7
#: Shapes are kept within this factor of 1, where every family's formulas can still be evaluated.
_FURTHEST_SHAPE = 1e100
#: A column larger than this has lost its digits. The shape is then ruled out, by a log density that is still finite.
_LARGEST_COLUMN, _RULED_OUT = 1e12, -1e9


def unskewed(x: Term, landmarks: Array, maths: MathModule = np) -> tuple[Term, Term]:
    """A smooth rising map that takes -2, 0 and 2 about to the landmarks, and the log of its slope.

    The posteriors have one long tail and one steep wall. Evening them out keeps NUTS from diverging at the wall.
    """
    low, middle, high = landmarks
    mean = (high - low) / 4
    tilt = np.clip((high + low - 2 * middle) / (4 * np.log(np.cosh(1.0))), -_MOST_TILT * mean, _MOST_TILT * mean)
    bend = softplus(x, maths) + softplus(-x, maths) - 2 * np.log(2)
    return middle + mean * x + tilt * bend, maths.log(mean + tilt * maths.tanh(x / 2))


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
    if high == np.inf:
        shape = low + np.exp(v)
        log_slope = v
    else:
        shape = low + (high - low) * expit(v)
    shape = np.clip(
        shape, np.nextafter(max(low, 1 / _FURTHEST_SHAPE), np.inf), np.nextafter(min(high, _FURTHEST_SHAPE), 0)
    )
    return shape, prior.terms(shape).log_weight + log_slope


def spread_varies(likelihood: Likelihood) -> bool:
    """Whether the rate's spread changes much with the shape, as under late entry. NUTS would then meet a funnel."""
    return bool(none_lasted_from_new(likelihood)) and not has_exponential_tail(likelihood.family, upper=True)


def _layout(shape: Array, log_b: Floats, prior: Prior, likelihood: Likelihood) -> tuple[Array, Floats]:
    """About log(b + T), and the log of the log rate's spread as a multiple of what a gamma law's would be."""
    if spread_varies(likelihood):  # the likelihood alone may then have no best rate
        slices = BayesRule(likelihood, [prior], 1.0, 1.0).at(shape[:, None, None])
        log_n = np.log(np.maximum(likelihood.m + prior.terms(shape).a, 1.0))
        return log_n - np.ravel(slices.centre - slices.offset), np.log(np.ravel(slices.spread)) + log_n / 2
    log_T = np.log(likelihood.m) - likelihood.profile(shape).log_rate if likelihood.m else likelihood.offset(shape)
    return np.logaddexp(log_T, log_b), 0.0


@quiet
def columns_at(shape: Array, log_density: Array, prior: Prior, likelihood: Likelihood) -> Array:
    """For each shape: its log, its log prior density, the rate prior's a and log b, and the two of `_layout`."""
    _, a, log_b = prior.terms(shape)
    if life_belief(prior) is None:
        rest = np.broadcast_arrays(a, log_b if prior.proper else 0.0, *_layout(shape, log_b, prior, likelihood))
    else:  # the life sets the rate
        rest = (np.zeros(shape.shape),) * 4
    return tabled(shape, log_density, rest)


def tabled(shape: Array, log_density: Array, columns: Sequence[Floats]) -> Array:
    """The log shape, its log density and more columns, side by side. A shape at which any has failed is ruled out."""
    rest = np.broadcast_arrays(shape, *columns)[1:]
    usable = np.isfinite(log_density) & (np.abs(rest) < _LARGEST_COLUMN).all(0)
    log_density = np.where(usable, np.maximum(log_density - log_density[len(shape) // 2], _RULED_OUT), _RULED_OUT)
    return np.stack([np.log(shape), log_density, *np.where(usable, rest, 1.0)], axis=1)


@quiet
def cubic_pieces(prior: Prior, likelihood: Likelihood, likely: Array) -> Array:
    """`columns_at` between the knots, with axes (piece, power, column).

    `likely` holds the posterior's shapes at the `LANDMARKS`. They only set the coordinate.
    """
    return pieces_of(columns_at(*shapes_at_knots(prior, likely), prior, likelihood))


def shapes_at_knots(prior: Prior, likely: Array) -> tuple[Array, Array]:
    """The shape at each knot, and its log prior density per unit of the sampler's coordinate."""
    v, log_slope = unskewed(np.sinh(KNOTS), _unbounded(prior, likely))
    shape, log_density = _shape_and_log_density(prior, v)
    return shape, log_density + log_slope


@quiet
def life_pieces(belief: LifeBelief, centre: float, spread: float) -> Array:
    """The log density of a life's coordinate ``centre + spread·sinh(t)``, as one column between the knots in t."""
    log_density = belief.log_density(centre + spread * np.sinh(KNOTS))
    return pieces_of(np.fmax(log_density - log_density[len(KNOTS) // 2], _RULED_OUT)[:, None])


def pieces_of(columns: Array) -> Array:
    from scipy.interpolate import PchipInterpolator

    return PchipInterpolator(KNOTS, columns).c.transpose(1, 0, 2).copy()
