"""From a likelihood and priors to the posterior mixture. Either may be a batch."""

from collections.abc import Sequence

from bayes_records.inference.bayes_rule import BayesRule
from bayes_records.inference.kinds import kind_of
from bayes_records.priors.base import Prior
from classical.fitting.condensed import condensed
from classical.integration.mixture import Mixture
from classical.model.likelihood import Likelihood
from classical.numerics.arrays import Array, quiet


@quiet
def posterior_mixture(
    likelihood: Likelihood, priors: Sequence[Prior], *, prior_power: float = 1.0, likelihood_power: float = 1.0
) -> tuple[Mixture, Array]:
    """The posterior of each member of the batch, and whether it is proper. The priors are of one kind and size."""
    rule = BayesRule(condensed(likelihood), priors, prior_power, likelihood_power)
    return kind_of(priors[0]).mixture(rule)
