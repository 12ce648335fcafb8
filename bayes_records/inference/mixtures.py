"""From a likelihood and priors to the posterior mixture. Either may be a batch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from bayes_records.priors.base import Prior, PriorTerms
from bayes_records.priors.matching import hazard_power, proper_in_shape
from classical.fitting.tabulated import tabulated
from classical.integration.mixture import GridMixture, Mixture
from classical.integration.quadrature import Quadrature
from classical.integration.slices import Slices, update
from classical.model import limits
from classical.model.errors import TooLarge
from classical.model.likelihood import Likelihood
from classical.numerics.arrays import Array, quiet


def possible_shapes(prior: Prior) -> Array | None:
    """A grid's shapes that have weight. One with none must not decide whether an estimate exists."""
    return None if prior.grid is None else prior.grid[prior.terms(prior.grid).log_weight > -np.inf]


def layout(prior: Prior) -> tuple[bool, int]:
    """Priors with the same layout can share a batch."""
    shapes = possible_shapes(prior)
    return shapes is None, len(prior.breaks if shapes is None else shapes)


def _terms(priors: Sequence[Prior], shape: Array) -> PriorTerms:
    if len(priors) == 1:
        return priors[0].terms(shape)
    terms = np.empty((3, *shape.shape))
    for column, prior in enumerate(priors):
        for row, part in enumerate(prior.terms(shape[..., column])):
            terms[row, ..., column] = part
    return PriorTerms(*terms)


def _raised(terms: PriorTerms, power: float) -> PriorTerms:
    """A density in (log shape, log rate) to a power, which is again a weight times a gamma density.

    In the plain rate a power would act as a strong prior of its own, whose pull depends on the unit of the data.
    """
    log_weight, a, log_b = terms
    constants = gammaln(power * a) - power * (gammaln(a) + a * np.log(power))
    return PriorTerms(power * log_weight + np.where(log_b > -np.inf, constants, 0.0), power * a, log_b + np.log(power))


@dataclass(frozen=True)
class _Update:
    """Bayes' rule at any shapes. It is a class, not a closure, so that a posterior can be pickled."""

    likelihood: Likelihood
    priors: Sequence[Prior]
    prior_power: float
    likelihood_power: float

    def at(self, shape: Array, jacobian: Array | float = 0.0) -> Slices:
        log_weight, a, log_b = _terms(self.priors, shape)
        terms = PriorTerms(log_weight + jacobian, a, log_b)
        terms = terms if self.prior_power == 1 else _raised(terms, self.prior_power)
        hazard_powers = np.hstack([hazard_power(prior) for prior in self.priors]) * self.prior_power
        return update(self.likelihood, shape, *terms, self.likelihood_power, hazard_powers)

    def at_log(self, log_shape: Array) -> Slices:
        return self.at(np.exp(log_shape), log_shape)


@quiet
def posterior_mixture(
    likelihood: Likelihood, priors: Sequence[Prior], *, prior_power: float = 1.0, likelihood_power: float = 1.0
) -> tuple[Mixture, Array]:
    """The posterior of each member of the batch, and whether it is proper."""
    if not likelihood.conjugate and likelihood.rows > limits.NESTED_ROWS:
        raise TooLarge(
            f"The {likelihood.family.name} family has no closed form under the {likelihood.sample.scheme} scheme, and "
            f"its nested quadrature takes up to {limits.NESTED_ROWS:,} rows. Merge equal rows, or use classical.mle."
        )
    batch = np.zeros(max(len(priors), np.size(likelihood.top)))

    if priors[0].grid is not None:
        shapes = np.stack([possible_shapes(prior) for prior in priors], axis=-1)  # type: ignore[misc]
        grid = GridMixture(_Update(likelihood, priors, prior_power, likelihood_power).at(shapes[:, None] + batch))
        return grid, np.isfinite(grid.log_normaliser)
    rule = _Update(tabulated(likelihood), priors, prior_power, likelihood_power)
    bounds = np.log([prior.bounds for prior in priors]).T
    breaks = np.log([prior.breaks for prior in priors]).T
    guess = likelihood.first_guess() + batch
    mixture = Quadrature.of(rule.at_log, guess, (bounds[0], bounds[1]), breaks)
    # With no spread the density climbs until it overflows, which could pass for decay.
    bounded = np.array([proper_in_shape(prior) for prior in priors]) | (likelihood.spread > 0)
    return mixture, bounded & ~mixture.improper
