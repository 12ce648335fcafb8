"""Where a likelihood levels off in place of vanishing. A vague prior that reaches there gives no posterior.

Each answer is for a sample, or for each of a batch, and comes from the pattern of its rows alone.
"""

import numpy as np

from classical.model.family import law_of
from classical.model.likelihood.base import Likelihood
from classical.model.samples import bounds_shape_below, observations_of
from classical.model.samples.observations import joined
from classical.numerics.arrays import Bools


def none_lasted_from_new(likelihood: Likelihood) -> Bools:
    """Whether units entered late, and none that was watched from new is known to have lasted any time."""
    seen = observations_of(likelihood.sample)
    units = joined(seen.exact, seen.right, seen.interval and seen.interval.when_found)
    return units.entry is not None and ~(np.isnan(units.starts) & (units.sizes > 0)).any(-1)


def levels_off_at_shape_zero(likelihood: Likelihood) -> Bools:
    """Whether the rate can make up for any fall in the shape."""
    return np.logical_not(bounds_shape_below(likelihood.sample)) | none_lasted_from_new(likelihood)


def levels_off_at_short_lives(likelihood: Likelihood) -> Bools:
    """Whether a law under which nearly every unit would have failed before it could enter fits about as well as any.

    Far in its tail, a law with a bounded hazard forgets the rate: the log-logistic becomes Pareto's. The hazard of the
    lognormal, like Weibull's, goes on rising with the rate, so one unit that lasted rules such a law out.
    """
    family = likelihood.family
    forgets_rate = law_of(family).log_greatest_hazard(above=family.upper) < np.inf
    return forgets_rate & none_lasted_from_new(likelihood)
