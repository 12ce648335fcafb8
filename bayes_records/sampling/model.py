"""The PyMC model: the plain pointwise likelihood and the prior. Conjugacy would make the check circular."""

from typing import Any

import numpy as np
import pymc
import pytensor.tensor as pt
from pytensor.gradient import disconnected_grad
from scipy.special import gammaincinv

from bayes_records.inference.estimates import parameter_draws
from bayes_records.inference.posteriors import Posterior
from bayes_records.priors.base import known_shape_of, log_rate_kernel
from bayes_records.priors.life_belief import LifeBelief
from bayes_records.priors.matching import hazard_power
from bayes_records.priors.quantile import life_belief
from bayes_records.sampling.prior_table import (
    KNOTS,
    LANDMARKS,
    columns_at,
    cubic_pieces,
    life_pieces,
    spread_varies,
    unskewed,
)
from classical.fitting.condensed import condensed
from classical.model.likelihood import Likelihood, Pointwise, likelihood_of
from classical.numerics.arrays import Array, Term, quiet

#: Past the ends of the table the log density falls by this times the squared distance, which turns NUTS back.
_WALL = 1e6
#: The rate's coordinate is laid out for a gamma law of at least this shape. A smaller one has too long a tail.
_LEAST_GAMMA_SHAPE = 0.5
#: Draws from the quadrature that lay out a life's coordinate.
_TREND_DRAWS = 2000


def looked_up(pieces: Array, x: Term) -> tuple[Term, Term]:
    """A table's columns at x, and the log of the wall that stands past its ends. A vector x takes one column."""
    t = pt.arcsinh(x)
    inside = pt.clip(t, KNOTS[0], KNOTS[-2])
    step = KNOTS[1] - KNOTS[0]
    piece = pt.cast(pt.floor(disconnected_grad(inside - KNOTS[0]) / step), "int64")
    piece = pt.clip(piece, 0, len(KNOTS) - 2)  # a NaN from a wild step must not index outside the table
    along = inside - (KNOTS[0] + step * piece)
    cubic = pt.constant(pieces[..., 0])[piece].T if x.ndim else pt.constant(pieces)[piece]
    return ((cubic[0] * along + cubic[1]) * along + cubic[2]) * along + cubic[3], -_WALL * (t - inside) ** 2


def _shape_terms(reference: Posterior, likelihood: Likelihood) -> list[Term]:
    """The columns of the prior's table, at the sampler's coordinate for the shape."""
    prior = reference.prior
    if (known := known_shape_of(prior)) is not None:
        return [pt.constant(value) for value in columns_at(np.array([known]), np.zeros(1), prior, likelihood)[0]]
    pieces = cubic_pieces(prior, likelihood, reference.quantile("shape", LANDMARKS))
    values, wall = looked_up(pieces, pymc.Flat("shape_coordinate"))
    return [values[0], values[1] + wall, values[2], values[3], values[4], values[5]]


def _gamma_rate(
    reference: Posterior, likelihood: Likelihood, a: Term, log_b: Term, offset: Term, log_spread: Term
) -> tuple[Term, Term]:
    """The log rate, and its coordinate's log prior, where the rate is gamma or vague.

    The coordinate is about ``log(rate·(b + T(shape)))``: the log rate plus a function of the shape, which adds no
    Jacobian.
    """
    prior = reference.prior
    # Given the shape, rate·(b + T) is about Gamma(m + a).
    typical_a = np.ravel(prior.terms(np.array([reference.median("shape")])).a)[0]
    likely_w = np.log(gammaincinv(max(float(likelihood.m + typical_a), _LEAST_GAMMA_SHAPE), LANDMARKS))
    w, log_prior = unskewed(pymc.Flat("rate_coordinate"), likely_w, pt)
    if spread_varies(likelihood):
        w = likely_w[1] + (w - likely_w[1]) * pt.exp(log_spread)
        log_prior = log_prior + log_spread
    if prior.proper:  # a vague prior is flat in the log rate
        log_prior = log_prior + log_rate_kernel(a, log_b, w - offset, pt) - pt.gammaln(a)
    return w - offset, log_prior


@quiet
def _rate_from_life(reference: Posterior, belief: LifeBelief, log_shape: Term) -> tuple[Term, Term]:
    """The same under a belief about a life. The coordinate is the life's own, less its trend in the log shape."""
    family = reference.family
    shapes, log_rates = parameter_draws(reference, _TREND_DRAWS, np.random.default_rng(0))
    drawn = belief.coordinate(belief.inside(belief.life_at(family, shapes, log_rates)))
    trend = float(np.polyfit(np.log(shapes), drawn, 1)[0])
    v, log_slope = unskewed(pymc.Flat("rate_coordinate"), np.quantile(drawn - trend * np.log(shapes), LANDMARKS), pt)
    v = v + trend * log_shape
    centre, spread = float(drawn.mean()), float(drawn.std())
    values, wall = looked_up(life_pieces(belief, centre, spread), (v - centre) / spread)
    return belief.log_rate(family, pt.exp(log_shape), belief.life(v, pt), pt), values[0] + wall + log_slope


def build(reference: Posterior) -> Any:
    """The model, in coordinates that NUTS finds easy.

    The quadrature `reference` and its likelihood only place and stretch them, which cannot change the law that is
    sampled.
    """
    prior = reference.prior
    pointwise = Pointwise(reference.data, reference.family)
    likelihood = condensed(likelihood_of(reference.data, reference.family))
    with pymc.Model() as model:
        log_shape, log_prior, *columns = _shape_terms(reference, likelihood)
        shape = pymc.Deterministic("shape", pt.exp(log_shape))
        if (belief := life_belief(prior)) is None:
            log_rate, of_rate = _gamma_rate(reference, likelihood, *columns)
        else:
            log_rate, of_rate = _rate_from_life(reference, belief, log_shape)
        log_rate = pymc.Deterministic("log_rate", log_rate)
        pymc.Deterministic("log_shape", log_shape)
        pymc.Deterministic("rate", pt.exp(log_rate))
        log_prior = log_prior + of_rate
        if power := hazard_power(prior):
            log_prior = log_prior + power * pointwise.log_total_hazard(shape, log_rate, pt)
        pymc.Potential("prior", log_prior)
        pymc.Potential("likelihood", pt.sum(pointwise.counts * pointwise.terms(shape, log_rate, pt)))
    return model
