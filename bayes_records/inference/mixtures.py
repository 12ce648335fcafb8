"""From a likelihood and priors to the posterior mixture. Either may be a batch."""

from collections.abc import Sequence

from bayes_records.inference.bayes_rule import BayesRule
from bayes_records.inference.kinds import kind_of
from bayes_records.priors.base import Prior
from classical.fitting.condensed import condensed
from classical.integration.mixture import Mixture
from classical.model.likelihood import Likelihood
from classical.numerics.arrays import Array, quiet

#: The usual tables suit a law with one scale. A sharp wall beside a long tail needs finer ones.
_FINENESS = (1, 4, 16)


@quiet
def posterior_mixture(
    likelihood: Likelihood, priors: Sequence[Prior], *, prior_power: float = 1.0, likelihood_power: float = 1.0
) -> tuple[Mixture, Array]:
    """The posterior of each member of the batch, and whether it is proper. The priors are of one kind and size."""
    quick = condensed(likelihood)
    for fineness in _FINENESS:
        mixture, proper = kind_of(priors[0]).mixture(BayesRule(quick, priors, prior_power, likelihood_power, fineness))
        if not (proper & mixture.too_coarse).any():
            break
    return mixture, proper
