"""The PyMC model: the plain pointwise likelihood and the prior. Conjugacy would make the check circular."""

from typing import Any

import numpy as np
import pymc
import pytensor.tensor as pt
from pytensor.gradient import disconnected_grad
from scipy.special import gammaincinv

from bayes_records.inference.posteriors import Posterior
from bayes_records.priors.matching import hazard_power
from bayes_records.sampling.prior_table import KNOTS, LANDMARKS, columns_at, cubic_pieces, unskewed
from classical.model.likelihood import Likelihood, Pointwise, likelihood_of
from classical.numerics.arrays import Term


def _shape_terms(reference: Posterior, likelihood: Likelihood) -> list[Term]:
    """The columns of the prior's table, at the sampler's coordinate for the shape."""
    prior = reference.prior
    if prior.grid is not None:  # a known shape
        return [pt.constant(value) for value in columns_at(prior.grid, np.zeros(1), prior, likelihood)[0]]
    pieces = cubic_pieces(prior, likelihood, reference.quantile("shape", LANDMARKS))
    t = pt.arcsinh(pymc.Flat("shape_coordinate"))
    inside = pt.clip(t, KNOTS[0], KNOTS[-2])
    step = KNOTS[1] - KNOTS[0]
    piece = pt.cast(pt.floor(disconnected_grad(inside - KNOTS[0]) / step), "int64")
    piece = pt.clip(piece, 0, len(KNOTS) - 2)  # a NaN from a wild step must not index outside the table
    x, cubic = inside - (KNOTS[0] + step * piece), pt.constant(pieces)[piece]
    values = ((cubic[0] * x + cubic[1]) * x + cubic[2]) * x + cubic[3]
    return [values[0], values[1] - 1e6 * (t - inside) ** 2, values[2], values[3], values[4]]


def build(reference: Posterior) -> Any:
    """The model, in coordinates that NUTS finds easy: about the log shape, and ``log(rate·(b + T(shape)))``.

    The second is the log rate plus a function of the shape, so it adds no Jacobian. The quadrature `reference`
    only places and stretches the coordinates, which cannot change the law that is sampled.
    """
    data, family, proper = reference.data, reference.family, reference.prior.proper
    likelihood, spells = likelihood_of(data, family), data.spells()
    with pymc.Model() as model:
        log_shape, log_prior, a, log_b, offset = _shape_terms(reference, likelihood)
        shape = pymc.Deterministic("shape", pt.exp(log_shape))
        median = reference.median("shape")
        n = float(likelihood.m + np.ravel(reference.prior.terms(np.array([median])).a)[0])
        w, log_slope = unskewed(pymc.Flat("rate_coordinate"), np.log(gammaincinv(max(n, 0.5), LANDMARKS)), pt)
        log_rate, log_prior = pymc.Deterministic("log_rate", w - offset), log_prior + log_slope
        pymc.Deterministic("log_shape", log_shape)
        pymc.Deterministic("rate", pt.exp(log_rate))
        if proper:  # the gamma density of the rate, per unit of log rate; the default prior is flat there
            log_prior = log_prior + a * (log_rate + log_b) - pt.exp(log_rate + log_b) - pt.gammaln(a)
        if power := hazard_power(reference.prior):
            log_prior = log_prior + power * Pointwise(data, family).log_total_hazard(shape, log_rate, pt)
        pymc.Potential("prior", log_prior)
        pymc.Potential(
            "likelihood", pt.sum(Pointwise(data, family).counts * Pointwise(data, family).terms(shape, log_rate, pt))
        )
    return model
