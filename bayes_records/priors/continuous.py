"""Priors with a continuous shape."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from bayes_records.priors.base import Prior, PriorTerms
from bayes_records.priors.beliefs import Beliefs
from classical.model.errors import DataError, number, tails
from classical.model.families import as_family
from classical.model.family import Family
from classical.numerics.arrays import Array, quiet


def shape_between(low: float, high: float, probability: float = 0.95) -> Any:
    """The log-normal shape prior with this probability between two shapes, and equal chances below and above."""
    from scipy import stats  # slow to import, and most commands never need it

    low = number("low", low, above=0)
    ratio = number("high", high, above=low) / low
    z = ndtri(tails(number("probability", probability, above=0.01, below=1))[1])
    return stats.lognorm(np.log(ratio) / (2 * z), scale=low * np.sqrt(ratio))


def _describe(distribution: Any) -> str:
    if hasattr(distribution, "kwds"):
        arguments = [f"{v:.6g}" for v in distribution.args] + [f"{k}={v:.6g}" for k, v in distribution.kwds.items()]
        return f"{distribution.dist.name}({', '.join(arguments)})"
    if hasattr(distribution, "params_dict"):  # PreliZ's own text has terminal colours in it
        arguments = [f"{name}={float(value):.6g}" for name, value in distribution.params_dict.items()]
        return f"{type(distribution).__name__}({', '.join(arguments)})"
    return type(distribution).__name__


@quiet
def _support(distribution: Any) -> tuple[float, float]:
    """The range of a SciPy or PreliZ distribution, which must be one continuous law on positive values."""
    example = "Give a frozen, continuous SciPy or PreliZ distribution, such as stats.lognorm(0.5, scale=1)."
    try:
        if hasattr(distribution, "__iter__") or getattr(distribution, "kind", "") == "discrete":
            raise TypeError
        low, high = distribution.support() if callable(distribution.support) else distribution.support
        low, high = float(low), float(high)
        if hasattr(distribution, "params_dict"):  # only a call shows whether PreliZ has its parameters
            distribution.logpdf(float(distribution.ppf(0.5)))
        elif not hasattr(distribution, "logpdf"):
            raise TypeError
    except (AttributeError, TypeError, ValueError):
        raise DataError(f"The shape prior is a {type(distribution).__name__} that cannot be used. {example}") from None
    if not low < high:
        raise DataError(f"The shape prior {_describe(distribution)} has impossible parameters. {example}")
    if low < 0:
        raise DataError(
            f"The shape prior {_describe(distribution)} reaches down to {low:g}, but a shape must be positive. "
            "Truncate it at 0, or use a log-normal or gamma prior."
        )
    return low, high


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
        vars(self).update(shape=shape, bounds=_support(shape), a=number("a", a, above=0), b=number("b", b, above=0))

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
        return PriorTerms(np.reshape(self.shape.logpdf(shape.ravel()), shape.shape), *gamma)

    def shape_quantile(self, p: Array) -> Array:
        return np.asarray(self.shape.ppf(p) if hasattr(self.shape, "ppf") else self.shape.icdf(p))

    def __str__(self) -> str:
        rate = f"Gamma(a={self.a:.6g}, b={self.b:.6g})" if self._beliefs is None else f"Gamma, from {self._beliefs}"
        return f"shape ~ {_describe(self.shape)}; rate ~ {rate}"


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
