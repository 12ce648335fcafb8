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
        """
        stated, prior = Beliefs.of(as_family(family), beliefs), cls(shape, 1, 1)
        vars(prior).update(family=stated.family, notes=stated.notes)
        if averaged:
            scores = np.linspace(-7, 7, 561)
            weights = np.exp(-(scores**2) / 2)
            a, log_b = stated.gamma_on_average(prior.shape_quantile(ndtr(scores)), weights / weights.sum())
            vars(prior).update(a=a, b=float(np.exp(log_b)))
        else:
            stated.require_feasible(np.array(prior.bounds), "keep the shape prior above that, or pass averaged=True")
            vars(prior).update(a=None, b=None, _beliefs=stated)
        return prior

    def terms(self, shape: Array) -> PriorTerms:
        gamma = (self.a, np.log(self.b)) if self.b is not None else self._beliefs.gamma_at(shape)  # type: ignore[union-attr]
        return PriorTerms(log_density(self.shape, shape), *gamma)

    def shape_quantile(self, p: Array) -> Array:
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
        prior = DefaultPrior()
        vars(prior)["power"] = family.default_prior_power
        return prior

    def terms(self, shape: Array) -> PriorTerms:
        return PriorTerms(-self.power * np.log(shape), 0.0, -np.inf)

    def __str__(self) -> str:
        return f"the default, 1 / {f'(shape^{self.power:g} · rate)' if self.power else 'rate'}"
