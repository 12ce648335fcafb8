"""Whether the pattern of the data rules out a posterior, and the refusal that says why.

The quadrature cannot be left to find that out. Where a likelihood levels off its terms cancel, and the quadrature would
chase their rounding; where it climbs until it overflows, that could pass for decay.
"""

import numpy as np

from bayes_records.priors import MatchingPrior, Prior
from bayes_records.priors.matching import matching_behind, needs_cut, proper_in_shape
from bayes_records.priors.quantile import life_belief
from classical.model.errors import NoEstimate, NotComputed, with_way_out
from classical.model.likelihood import Likelihood
from classical.model.likelihood.plateaus import levels_off_at_short_lives, none_lasted_from_new
from classical.numerics.arrays import Bools

_PROPER_PRIOR = "State a proper prior, such as a QuantilePrior"


def may_be_proper(likelihood: Likelihood, prior: Prior) -> Bools:
    """False for each sample whose posterior is known to be improper before any integral is tried."""
    if prior.proper:
        return np.True_
    bounds_rate = likelihood.bounds_rate() & np.logical_not(levels_off_at_short_lives(likelihood))
    if proper_in_shape(prior):
        return bounds_rate
    bounds_shape_below = np.logical_not(needs_cut(likelihood)) | (matching_behind(prior) is not None)
    return bounds_rate & bounds_shape_below & (likelihood.spread > 0)


def _why_no_shape(likelihood: Likelihood, prior: Prior) -> tuple[str, str]:
    """The cause, and the way out."""
    way_out = "State a belief about the shape, or a proper prior."
    if likelihood.m == 0:
        cause = "There is no failure"
        way_out += " A known shape gives exact bounds (fit --shape)."
    elif likelihood.spread == 0:
        cause = likelihood.why_no_spread()
    elif needs_cut(likelihood) and not isinstance(prior, MatchingPrior):
        late = none_lasted_from_new(likelihood)
        cause = "No unit was watched from new" if late else "No failure is known to lie between two ages"
        way_out = "Use MatchingPrior() (--prior matching), a belief about the shape, or a proper prior."
    else:
        cause = "There is one event" if likelihood.m == 1 else "The likelihood does not bound the shape"
    name = "matching" if isinstance(prior, MatchingPrior) else "default"
    return f"{cause}, so the improper {name} prior gives no usable posterior.", way_out


def why_improper(likelihood: Likelihood, prior: Prior) -> NoEstimate:
    """The refusal for a posterior that does not integrate, with its likeliest cause."""
    name = likelihood.family.name
    if life_belief(prior) is not None:
        cause = (
            f"The posterior could not be computed: the {name} likelihood overflows, or is too steep, at shapes that "
            "the prior allows."
        )
        return with_way_out(NotComputed(cause), "Check the beliefs against the family and the unit of the data.")
    if not prior.proper and not likelihood.bounds_rate():
        cause = "Every unit had failed by its first inspection, so nothing bounds the rate."
        way_out = f"{_PROPER_PRIOR}."
    elif not prior.proper and levels_off_at_short_lives(likelihood):
        cause = (
            f"No unit was watched from new, so under the {name} family the data cannot rule out that nearly all units "
            "fail before they could enter, and a prior that is vague in the rate gives no posterior."
        )
        way_out = f"{_PROPER_PRIOR}, or use the Weibull or the lognormal family."
    elif proper_in_shape(prior):
        cause = f"The {name} likelihood overflows, or does not decay, over the shapes that the prior allows."
        way_out = "Check the prior's range against the unit of the data."
    else:
        cause, way_out = _why_no_shape(likelihood, prior)
    return with_way_out(NoEstimate(cause, code="improper-posterior"), way_out)
