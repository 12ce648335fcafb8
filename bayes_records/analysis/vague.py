"""The posterior that the main job uses when no prior is stated."""

from bayes_records.inference.posteriors import Posterior, silent_posterior
from bayes_records.priors import MatchingPrior
from classical.model.errors import NoEstimate
from classical.model.family import Family
from classical.model.samples import Sample


def vague_posterior(data: Sample, family: Family) -> Posterior:
    """Under the matching prior. A user's family may have a posterior only under the default, which then stands in."""
    try:
        return silent_posterior(data, family, MatchingPrior())
    except NoEstimate as refusal:
        try:
            return silent_posterior(data, family, None)
        except NoEstimate:
            raise refusal from None
