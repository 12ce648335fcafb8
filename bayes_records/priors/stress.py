"""Beliefs for an accelerated test: about a slope, and about life at a named stress."""

from collections.abc import Mapping
from typing import Any

from bayes_records.priors.base import Prior, PriorTerms
from bayes_records.priors.matching import MatchingPrior
from bayes_records.priors.shape_laws import describe, support_of
from classical.model.errors import DataError
from classical.model.family import Family
from classical.model.quantities.compound import place_in_words
from classical.model.results import ReadOnly
from classical.numerics.arrays import Array

ONE_SAMPLE = "A StressPrior is for Accelerated data. For these, give the prior inside it alone."


class StressPrior(Prior):
    """A prior for `Accelerated` data: beliefs about its slopes, beside any prior for the shape and the rate.

    Parameters
    ----------
    prior : Prior, optional
        By default ``MatchingPrior()``.
    slopes : dict, optional
        By the name of a stress, a frozen, continuous SciPy or PreliZ distribution for its slope. Under `Arrhenius`
        that is the activation energy in eV. A slope that has none is flat.
    at : dict, optional
        The stress at which `prior`'s belief about the rate, or about a life, holds. By default the units' mean stress.

    Examples
    --------
    >>> import bayes_records as br
    >>> from scipy import stats
    >>> print(br.StressPrior(slopes={"heat": stats.norm(0.7, 0.1)}))
    the matching prior; slope of heat ~ norm(0.7, 0.1)
    """

    prior: Prior
    slopes: Mapping[str, Any]
    at: Any

    def __init__(self, prior: Prior | None = None, *, slopes: Mapping[str, Any] | None = None, at: Any = None) -> None:
        inner = MatchingPrior() if prior is None else prior
        if not isinstance(inner, Prior) or isinstance(inner, StressPrior):
            raise DataError("StressPrior takes a prior for the shape and the rate first, and beliefs as slopes={...}.")
        if not isinstance(slopes, Mapping | None):
            raise DataError("Give slopes as a dict from the name of a stress to a distribution.")
        for name, law in (slopes or {}).items():
            support_of(law, f"{name} slope")
        place = dict(at) if isinstance(at, Mapping) else at
        vars(self).update(prior=inner, slopes=ReadOnly(slopes or {}), at=place, proper=inner.proper and bool(slopes))
        vars(self).update(grid=inner.grid, bounds=inner.bounds, family=inner.family, notes=inner.notes)

    def terms(self, shape: Array) -> PriorTerms:
        """There are none without the stresses. @private"""
        raise DataError(ONE_SAMPLE)

    def for_family(self, family: Family) -> Prior:
        """One sample cannot take it. @private"""
        raise DataError(ONE_SAMPLE)

    def shape_quantile(self, p: Array) -> Array:
        """The quantiles of the shape at an array of probabilities."""
        return self.prior.shape_quantile(p)

    def continuous(self) -> Prior:
        """The prior that MCMC uses in this one's place."""
        inner = self.prior.continuous()
        return self if inner is self.prior else StressPrior(inner, slopes=self.slopes, at=self.at)

    def __str__(self) -> str:
        place = "" if self.at is None else f", at {place_in_words(self.at)}"
        return "; ".join(
            [f"{self.prior}{place}", *(f"slope of {k} ~ {describe(law)}" for k, law in self.slopes.items())]
        )
