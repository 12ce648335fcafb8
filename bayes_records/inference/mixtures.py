"""From a likelihood and priors to the posterior mixture. Either may be a batch."""

from collections.abc import Sequence

import numpy as np

from bayes_records.inference.bayes_rule import BayesRule
from bayes_records.inference.kinds import kind_of
from bayes_records.inference.propriety import may_be_proper
from bayes_records.priors.base import Prior
from bayes_records.priors.quantile import life_belief
from classical.fitting.condensed import condensed
from classical.integration.mixture import Mixture
from classical.model.likelihood import Likelihood
from classical.numerics.arrays import Array, quiet

#: The usual tables suit a law with one scale. A sharp wall beside a long tail needs finer ones.
FINENESS = (1, 4, 16)
#: The probability that may lie in slices that the finest tables do not resolve. With more there is no posterior.
_MOST_UNRESOLVED, _MOST_UNRESOLVED_UNDER_A_LIFE = 1e-2, 1e-9


@quiet
def posterior_mixture(
    likelihood: Likelihood, priors: Sequence[Prior], *, prior_power: float = 1.0, likelihood_power: float = 1.0
) -> tuple[Mixture, Array]:
    """The posterior of each member of the batch, and whether it is proper. The priors are of one kind and size."""
    quick = condensed(likelihood)
    possible = np.hstack([may_be_proper(likelihood, prior) for prior in priors])
    for fineness in FINENESS:
        mixture, decays = kind_of(priors[0]).mixture(BayesRule(quick, priors, prior_power, likelihood_power, fineness))
        proper = possible & decays
        if not np.any(proper & mixture.too_coarse):
            return mixture, proper
    # An unresolved slice's weight is about right if it has one peak. Under a belief about a life it need not have.
    allowed = _MOST_UNRESOLVED if life_belief(priors[0]) is None else _MOST_UNRESOLVED_UNDER_A_LIFE
    return mixture, proper & ~(mixture.unresolved > allowed)


@quiet
def proper_mixture(likelihood: Likelihood, prior: Prior, **powers: float) -> Mixture | None:
    """The posterior of one sample under one prior, or None if it is improper."""
    if not may_be_proper(likelihood, prior):
        return None
    mixture, proper = posterior_mixture(likelihood, [prior], **powers)
    return mixture if proper[0] else None
