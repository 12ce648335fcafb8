"""Bayes' rule, one shape at a time.

At a fixed shape the prior is a weight times a law for the rate. The likelihood turns that into a slice of the
posterior: a new weight, and a new law for the rate. Either the priors or the likelihood may be a batch.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from bayes_records.priors.base import Prior, PriorTerms
from bayes_records.priors.life_belief import RateFromLife
from bayes_records.priors.matching import hazard_power
from bayes_records.priors.quantile import life_belief
from classical.integration.slices import Slices
from classical.integration.updating import update
from classical.integration.warped import update_warped
from classical.model.likelihood import Likelihood
from classical.numerics.arrays import Array, Floats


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

    In the plain rate a power would act as a strong prior of its own, whose strength depends on the unit of the data.
    """
    log_weight, a, log_b = terms
    constants = gammaln(power * a) - power * (gammaln(a) + a * np.log(power))
    return PriorTerms(power * log_weight + np.where(log_b > -np.inf, constants, 0.0), power * a, log_b + np.log(power))


@dataclass(frozen=True)
class BayesRule:
    """Bayes' rule at any shapes. It is a class, not a closure, so that a posterior can be pickled."""

    likelihood: Likelihood
    priors: Sequence[Prior]
    prior_power: float
    likelihood_power: float
    #: How many times their usual points the slices are tabulated on.
    fineness: int = 1

    @property
    def members(self) -> int:
        """The size of the batch: of priors, or of samples."""
        return max(len(self.priors), np.size(self.likelihood.top))

    def at(self, shape: Array, jacobian: Floats = 0.0) -> Slices:
        log_weight, a, log_b = _terms(self.priors, shape)
        if (belief := life_belief(self.priors[0])) is not None:  # the priors of a batch share it
            law, power = RateFromLife(belief, self.likelihood.family), self.prior_power
            log_prior = power * (log_weight + jacobian)
            return update_warped(self.likelihood, shape, log_prior, law, self.likelihood_power, power, self.fineness)
        terms = PriorTerms(log_weight + jacobian, a, log_b)
        if self.prior_power != 1:
            terms = _raised(terms, self.prior_power)
        hazard_powers = np.hstack([hazard_power(prior) for prior in self.priors]) * self.prior_power
        return update(self.likelihood, shape, *terms, self.likelihood_power, hazard_powers, self.fineness)

    def at_log(self, log_shape: Array) -> Slices:
        """The same at log shapes, with the density per unit of log shape."""
        return self.at(np.exp(log_shape), log_shape)
