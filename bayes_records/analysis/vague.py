"""The posterior that the main job uses when no prior is stated."""

from bayes_records.inference.posteriors import Posterior, silent_posterior
from bayes_records.priors import MatchingPrior
from classical.model.errors import NoEstimate
from classical.model.family import Family
from classical.model.samples import Sample, watched_from


def _require_some_from_new(data: Sample, family: Family) -> None:
    """If every unit entered late, the rate can make up for any fall in the shape, so the likelihood does not vanish.

    The posterior is then improper, unless the family declares a prior that allows for that, as Gompertz does.
    """
    if watched_from(data) is not None and family.default_prior_power >= 1:
        raise NoEstimate(
            "No unit was watched from new, so an improper prior gives no usable posterior. "
            "State a belief about the shape, or a proper prior.",
            code="improper-posterior",
        )


def vague_posterior(data: Sample, family: Family) -> Posterior:
    """Under the matching prior. A user's family may have a posterior only under the default, which then stands in."""
    _require_some_from_new(data, family)
    try:
        return silent_posterior(data, family, MatchingPrior())
    except NoEstimate as refusal:
        try:
            return silent_posterior(data, family, None)
        except NoEstimate:
            raise refusal from None
