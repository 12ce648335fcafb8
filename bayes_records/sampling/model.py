"""The PyMC model: the plain pointwise likelihood and the prior. Conjugacy would make the check circular."""

from typing import Any

import numpy as np
import pymc
import pytensor.tensor as pt
from pytensor.gradient import disconnected_grad
from scipy.special import gammaincinv

from bayes_records.inference.posteriors import Posterior
from bayes_records.priors.base import known_shape_of, log_rate_kernel
from bayes_records.priors.matching import hazard_power
from bayes_records.sampling.prior_table import KNOTS, LANDMARKS, columns_at, cubic_pieces, unskewed
from classical.fitting.condensed import condensed
from classical.model.likelihood import Likelihood, Pointwise, likelihood_of
from classical.numerics.arrays import Term

#: Past the ends of the table the log density falls by this times the squared distance, which turns NUTS back.
_WALL = 1e6
#: The rate's coordinate is laid out for a gamma law of at least this shape. A smaller one has too long a tail.
_LEAST_GAMMA_SHAPE = 0.5


def _shape_terms(reference: Posterior, likelihood: Likelihood) -> list[Term]:
    """The columns of the prior's table, at the sampler's coordinate for the shape."""
    prior = reference.prior
    if (known := known_shape_of(prior)) is not None:
        return [pt.constant(value) for value in columns_at(np.array([known]), np.zeros(1), prior, likelihood)[0]]
    pieces = cubic_pieces(prior, likelihood, reference.quantile("shape", LANDMARKS))
    t = pt.arcsinh(pymc.Flat("shape_coordinate"))
    inside = pt.clip(t, KNOTS[0], KNOTS[-2])
    step = KNOTS[1] - KNOTS[0]
    piece = pt.cast(pt.floor(disconnected_grad(inside - KNOTS[0]) / step), "int64")
    piece = pt.clip(piece, 0, len(KNOTS) - 2)  # a NaN from a wild step must not index outside the table
    x = inside - (KNOTS[0] + step * piece)
    cubic = pt.constant(pieces)[piece]
    values = ((cubic[0] * x + cubic[1]) * x + cubic[2]) * x + cubic[3]
    return [values[0], values[1] - _WALL * (t - inside) ** 2, values[2], values[3], values[4]]


def build(reference: Posterior) -> Any:
    """The model, in coordinates that NUTS finds easy: about the log shape, and ``log(rate·(b + T(shape)))``.

    The second is the log rate plus a function of the shape, so it adds no Jacobian. The quadrature `reference`
    and its likelihood only place and stretch the coordinates, which cannot change the law that is sampled.
    """
    prior = reference.prior
    pointwise = Pointwise(reference.data, reference.family)
    likelihood = condensed(likelihood_of(reference.data, reference.family))
    # Given the shape, rate·(b + T) is about Gamma(m + a).
    typical_a = np.ravel(prior.terms(np.array([reference.median("shape")])).a)[0]
    likely_w = np.log(gammaincinv(max(float(likelihood.m + typical_a), _LEAST_GAMMA_SHAPE), LANDMARKS))
    with pymc.Model() as model:
        log_shape, log_prior, a, log_b, offset = _shape_terms(reference, likelihood)
        shape = pymc.Deterministic("shape", pt.exp(log_shape))
        w, log_slope = unskewed(pymc.Flat("rate_coordinate"), likely_w, pt)
        log_rate = pymc.Deterministic("log_rate", w - offset)
        pymc.Deterministic("log_shape", log_shape)
        pymc.Deterministic("rate", pt.exp(log_rate))
        log_prior = log_prior + log_slope
        if prior.proper:  # a vague prior is flat in the log rate
            log_prior = log_prior + log_rate_kernel(a, log_b, log_rate, pt) - pt.gammaln(a)
        if power := hazard_power(prior):
            log_prior = log_prior + power * pointwise.log_total_hazard(shape, log_rate, pt)
        pymc.Potential("prior", log_prior)
        pymc.Potential("likelihood", pt.sum(pointwise.counts * pointwise.terms(shape, log_rate, pt)))
    return model
