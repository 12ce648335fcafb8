"""What every prior provides.

A prior is a weight for the shape, times a gamma law for the rate given the shape. The gamma is what lets Bayes' rule
integrate the rate out. Its limit at a = b = 0 is the vague 1 / rate. A belief about a life multiplies that vague law
by a density of its own: see `rates`.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from classical.model.errors import DataError
from classical.model.family import Family
from classical.model.results import Readable
from classical.numerics.arrays import Array, Floats, MathModule, Term

NO_DRAWS = "An improper prior has no draws or quantiles. State a QuantilePrior, SolandPrior or ContinuousPrior."


class PriorTerms(NamedTuple):
    """At some shapes: the log of their density or mass, and the rate's Gamma(a, b). With b = 0 it is improper."""

    log_weight: Array
    a: Floats
    log_b: Floats


class Prior(Readable, ABC):
    """A prior for the shape and the rate: the type of `MatchingPrior`, `QuantilePrior` and every other.

    Use it in annotations and in `isinstance`. It promises the attributes below, `shape_quantile` and `continuous`.
    Subclassing is not supported, since the other members may change. For a law of your own for the shape, pass it to
    `ContinuousPrior` or `MatchingPrior`.

    Attributes
    ----------
    proper : bool
        Whether it integrates to 1, and so has draws and an evidence.
    grid : ndarray or None
        The shapes, in rising order, if there are finitely many.
    bounds : pair of float
        The range of a continuous shape.
    family : Family or None
        The family that beliefs about reliability were translated for.
    notes : tuple of str
        Cautions that go with every posterior.
    """

    proper: bool = True
    grid: Array | None = None
    bounds: tuple[float, float] = (0.0, np.inf)
    family: Family | None = None
    notes: tuple[str, ...] = ()
    breaks: Array = np.empty(0)
    """The shapes inside the bounds at which the prior is not smooth. @private"""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable. Build a new prior.")

    @abstractmethod
    def terms(self, shape: Array) -> PriorTerms:
        """The weight of each shape, and the gamma law of the rate there. @private"""

    def shape_quantile(self, p: Array) -> Array:
        """The quantiles of the shape at an array of probabilities. A prior that is vague in the shape has none."""
        raise DataError(NO_DRAWS, code="improper-prior")

    def continuous(self) -> "Prior":
        """The prior that MCMC and the quadrature use in this one's place."""
        return self

    def for_family(self, family: Family) -> "Prior":
        """This prior as it applies to a family, which it may refuse. @private"""
        if self.family is not None and self.family != family:
            raise DataError(
                f"This prior was elicited for the {self.family.name} family, and means something else for "
                f"{family.name}. Elicit it again with from_reliability({family.name!r}, ...)."
            )
        return self


def origin_of(prior: Prior) -> Prior:
    """The prior that this one is a grid over, or is spread from; or else itself."""
    return getattr(prior, "origin", prior)


def known_shape_of(prior: Prior) -> float | None:
    """The shape, if the prior allows only one."""
    if prior.grid is None or len(prior.grid) > 1:
        return None
    return float(prior.grid[0])


def log_rate_kernel(a: Term, log_b: Term, log_rate: Term, maths: MathModule = np) -> Term:
    """The log density of the log of a Gamma(a, b) rate, but for its term in log Γ(a)."""
    return a * (log_rate + log_b) - maths.exp(log_rate + log_b)
