"""Models with more than two parameters, built from a batch of two-parameter ones.

Every kernel already takes a batch. A larger model makes each of its parts a member of that batch, and then reduces the
batch in one of two ways.

- Members that are all true at once, as groups with one shape and a rate each are, *multiply*. Given the shape their
  rates are independent, so the shape's density is the product of the members'.
- Members of which one is true, as the nodes of a rule over a slope or over the GEV's ξ are, *add*. Each has its rule's
  weight times its evidence.

Either way the closed form, the quadrature and the test of existence run unchanged within each member, at a cost that is
linear in their number.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, ndtri

from classical.integration.marginal import Marginal
from classical.integration.quadrature import Evaluate
from classical.integration.slices import Slices
from classical.numerics.arrays import Array, Signed
from classical.numerics.roots import find_root

#: The probabilities one standard deviation either side of a normal law's middle.
_ONE_SIGMA = np.array([0.16, 0.84])


@dataclass(frozen=True)
class SharingOneShape:
    """One member's slices, under the shape's density from all the members. Give it to `Quadrature.of`.

    `evaluate` gives the slices of the whole batch. The shape's prior must enter their densities only once in all.
    """

    evaluate: Evaluate
    member: int

    def __call__(self, log_shape: Array) -> Slices:
        everyone = self.evaluate(log_shape)
        log_density = everyone.log_density.sum(-1, keepdims=True)
        return replace(everyone.of_member(self.member), log_density=log_density)


@dataclass(frozen=True)
class AveragedOverMembers:
    """A quantity's law when one member of a batch is true. `log_prior` is each member's weight before the data."""

    law: Marginal
    log_prior: Array

    @cached_property
    def log_evidence(self) -> float:
        return float(logsumexp(self.log_prior + self.law.mixture.log_normaliser))

    @cached_property
    def weights(self) -> Array:
        """Each member's posterior probability."""
        return np.exp(self.log_prior + self.law.mixture.log_normaliser - self.log_evidence)

    def mean(self) -> float:
        """Infinite if it is so in any member that the prior allows, however small its weight."""
        means: Signed = self.law.moment(1)
        allowed = self.log_prior > -np.inf
        return np.inf if (means.log[allowed] == np.inf).any() else float(means.value[allowed] @ self.weights[allowed])

    def cdf(self, value: Array) -> Array:
        return self.law.cdf(value) @ self.weights

    def quantile(self, p: Array) -> Array:
        """Searched for on the scale of the likeliest member's law, on which the normal score is nearly straight."""
        law = self.law
        low, high = law.link_quantile(_ONE_SIGMA)[:, self.weights.argmax()]

        def value_at(x: Array) -> Array:
            return law.quantity.unlink(law.family, (high + low) / 2 + (high - low) / 2 * x).value

        return value_at(find_root(lambda x: ndtri(self.cdf(value_at(np.nan_to_num(x)))) - ndtri(p), ndtri(p)))
