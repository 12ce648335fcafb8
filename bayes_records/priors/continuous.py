"""Priors with a continuous shape."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from bayes_records.priors.base import Prior, PriorTerms
from bayes_records.priors.beliefs import Beliefs
from bayes_records.priors.shape_laws import checked_support, describe, log_density, quantile
from classical.model.errors import number
from classical.model.families import as_family
from classical.model.family import Family
from classical.numerics.arrays import Array


class ContinuousPrior(Prior):
    """A continuous prior for the shape, with ``rate ~ Gamma(a, rate=b)``.

    Parameters
    ----------
    shape : distribution
        A frozen, continuous SciPy or PreliZ distribution on positive values. See also `shape_between`.
    a, b : float
        The rate's prior mean is a / b. They are None in a prior from beliefs, where they vary with the shape.

    Examples
    --------
    >>> import bayes_records as br
    >>> br.ContinuousPrior(br.shape_between(1, 4), a=2, b=100).proper
    True
    """

    shape: Any
    a: float | None = None
    b: float | None = None
    _beliefs: Beliefs | None = None

    def __init__(self, shape: Any, a: float, b: float) -> None:
        vars(self).update(
            shape=shape, bounds=checked_support(shape), a=number("a", a, above=0), b=number("b", b, above=0)
        )

    @classmethod
    def from_reliability(
        cls, family: str | Family, shape: Any, beliefs: Sequence[tuple[float, float]], *, averaged: bool = False
    ) -> "ContinuousPrior":
        """The prior under which two reliabilities have the believed means.

        Parameters
        ----------
        family : str or Family
        shape : distribution
        beliefs : two pairs (t, R)
        averaged : bool
            By default the beliefs hold at every shape, which needs a shape prior inside the range where that is
            possible. If true, one (a, b) makes them hold on average over the shape.

        Returns
        -------
        ContinuousPrior
        """
        stated = Beliefs.of(as_family(family), beliefs)
        prior = cls(shape, 1, 1)
        vars(prior).update(family=stated.family, notes=stated.notes)
        if averaged:
            # The average over the shape, by the trapezoid rule in its normal score.
            scores = np.linspace(-7, 7, 561)
            weights = np.exp(-(scores**2) / 2)
            a, log_b = stated.gamma_on_average(prior.shape_quantile(ndtr(scores)), weights / weights.sum())
            vars(prior).update(a=a, b=float(np.exp(log_b)))
        else:
            stated.require_feasible(np.array(prior.bounds), "keep the shape prior above that, or pass averaged=True")
            vars(prior).update(a=None, b=None, _beliefs=stated)
        return prior

    def terms(self, shape: Array) -> PriorTerms:
        """The density of each shape, and the gamma law of the rate there. @private"""
        log_weight = log_density(self.shape, shape)
        if self._beliefs is not None:
            return PriorTerms(log_weight, *self._beliefs.gamma_at(shape))
        assert self.a is not None and self.b is not None
        return PriorTerms(log_weight, self.a, np.log(self.b))

    def shape_quantile(self, p: Array) -> Array:
        """The quantiles of the shape at an array of probabilities."""
        return quantile(self.shape, p)

    def __str__(self) -> str:
        rate = f"Gamma(a={self.a:.6g}, b={self.b:.6g})" if self._beliefs is None else f"Gamma, from {self._beliefs}"
        return f"shape ~ {describe(self.shape)}; rate ~ {rate}"


class DefaultPrior(Prior):
    """The improper prior ``1 / (shape² · rate)``, or the power of the shape that the family declares.

    For Weibull its credible intervals are exact confidence intervals, wherever the rate's pivot is exact.
    """

    proper = False
    power = 2.0

    def for_family(self, family: Family) -> Prior:
        """This prior with the power that a family declares. @private"""
        prior = DefaultPrior()
        vars(prior)["power"] = family.default_prior_power
        return prior

    def terms(self, shape: Array) -> PriorTerms:
        """The density of each shape, up to a constant, and the vague law of the rate. @private"""
        return PriorTerms(-self.power * np.log(shape), 0.0, -np.inf)

    def __str__(self) -> str:
        return f"the default, 1 / {f'(shape^{self.power:g} · rate)' if self.power else 'rate'}"
