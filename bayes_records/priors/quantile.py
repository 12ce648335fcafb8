"""The prior from beliefs about the shape and a B-life."""

from typing import Any

import numpy as np

from bayes_records.priors.base import Prior, PriorTerms, origin_of
from bayes_records.priors.life_belief import LifeBelief
from bayes_records.priors.shape_laws import checked_support, describe, log_density, quantile
from classical.model.errors import DataError, number
from classical.model.family import Family
from classical.numerics.arrays import Array


class QuantilePrior(Prior):
    """Independent beliefs about the shape, and about the age by which a share `p` of the units has failed.

    It is proper, and means the same life in every family. Choose a `p` near the share that is seen to fail.

    Parameters
    ----------
    shape : distribution
        A frozen, continuous SciPy or PreliZ distribution on positive values, such as `shape_between` gives.
    p : float
        Between 0 and 1. At 0.1 the belief is about the B10 life.
    life : distribution
        The same for that life, in the unit of the data, such as `life_between` gives. It may be bounded, but its
        density must be smooth inside its range.

    Examples
    --------
    >>> import bayes_records as br
    >>> prior = br.QuantilePrior(shape=br.shape_between(1.5, 3), p=0.1, life=br.life_between(500, 5000))
    >>> fleet = br.Lifetimes([420, 710, 880, 1000], failed=[1, 1, 1, 0], counts=[1, 1, 1, 97])
    >>> round(br.posterior(fleet, "weibull", prior).median(br.Quantile(0.1)), -2)
    1800.0
    """

    shape: Any
    p: float
    life: Any
    _belief: LifeBelief

    def __init__(self, shape: Any, p: float, life: Any) -> None:
        vars(self).update(shape=shape, bounds=checked_support(shape), p=number("p", p, above=0, below=1), life=life)
        vars(self).update(_belief=LifeBelief.of(self.p, life))

    def terms(self, shape: Array) -> PriorTerms:
        """The density of each shape. The rate's law is not gamma, and comes from `life_belief`. @private"""
        return PriorTerms(log_density(self.shape, shape), 0.0, -np.inf)

    def shape_quantile(self, p: Array) -> Array:
        """The quantiles of the shape at an array of probabilities."""
        return quantile(self.shape, p)

    def for_family(self, family: Family) -> Prior:
        """This prior, unless it allows lives that the family does not. @private"""
        if family.positive and self._belief.low < 0:
            raise DataError(
                f"The life prior {describe(self.life)} reaches down to {self._belief.low:g}, but a {family.name} life "
                "must be positive. Truncate it at 0, or use life_between(low, high)."
            )
        return self

    def __str__(self) -> str:
        return f"shape ~ {describe(self.shape)}; {self._belief}"


def life_belief(prior: Prior) -> LifeBelief | None:
    """The belief about a life that a prior states, or is a grid over. Without one, the rate's law is gamma."""
    origin = origin_of(prior)
    return origin._belief if isinstance(origin, QuantilePrior) else None
