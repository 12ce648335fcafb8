"""A proper prior's law for the rate given the shape, whether it is gamma or follows from a belief about a life."""

import numpy as np
from scipy.special import gammaln

from bayes_records.priors.base import Prior, log_rate_kernel
from bayes_records.priors.quantile import life_belief
from bayes_records.priors.shape_laws import log_density, quantile
from classical.integration.gamma_slices import log_gamma_draws
from classical.model.family import Family
from classical.numerics import line
from classical.numerics.arrays import Array


def log_rate_density(prior: Prior, family: Family, shape: Array, log_rate: Array) -> Array:
    """The log density of the log rate, at parameters that the prior allows."""
    if (belief := life_belief(prior)) is not None:
        life = belief.inside(belief.life_at(family, shape, log_rate))
        return log_density(belief.law, life) - belief.log_steepness(family, shape, life)
    _, a, log_b = prior.terms(shape)
    return log_rate_kernel(a, log_b, log_rate) - gammaln(a)


def log_rate_draws(prior: Prior, family: Family, shape: Array, rng: np.random.Generator) -> Array:
    """One draw of the log rate at each shape."""
    if (belief := life_belief(prior)) is not None:
        return belief.log_rate(family, shape, quantile(belief.law, rng.random(shape.shape)))
    _, a, log_b = prior.terms(shape)
    return log_gamma_draws(a + np.zeros(shape.shape), rng) - log_b


def drop_from_peak(prior: Prior, family: Family, shape: Array, log_rate: Array) -> Array:
    """How far the log density is below its peak at that shape, in a coordinate in which the law is about normal."""
    if (belief := life_belief(prior)) is not None:
        centre, spread = belief.centre_and_spread
        _, _, peak = line.summit(belief.log_density, centre + spread * np.linspace(-4, 4, 33))
        return peak - belief.log_density(belief.coordinate(belief.inside(belief.life_at(family, shape, log_rate))))
    _, a, log_b = prior.terms(shape)
    move = log_rate + log_b - np.log(a)
    return a * (np.expm1(move) - move)
