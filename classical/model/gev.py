"""The generalised extreme value (GEV) family, which is an ordinary `Family` once ξ is fixed.

For maxima, and any `origin` inside the support, ``F = exp(-rate·G)`` with ``G = (1 + ξ·shape·(x - origin))^(-1/ξ)``.
For minima it is the mirror image. This shape and rate depend on the origin, so they are never reported.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

import numpy as np
from scipy.special import gammaln

from classical.model.errors import DataError, NoEstimate
from classical.model.family import Family
from classical.numerics.arrays import Array, AsGiven, Floats, MathModule, Term

#: It stands for ξ = 0, since the formulas divide by ξ, and added to any other ξ it is lost. A power of two is exact.
_NEARLY_ZERO = 2.0**-300
#: Where log G must be finite, 1 + ξ·shape·(x - origin) is kept above the first of these, and log G below the second.
_LEAST_BASE, _GREATEST_LOG_G = 1e-15, 100.0
#: Below this size of ξ, log Γ(1 - ξ) loses more digits than two terms of its series do.
_SERIES_BELOW = 1e-5


class GevRefusal(NoEstimate):
    """Data that give the GEV no fit or no posterior. Unlike other families, it takes no belief about a shape."""


def two_parameters_only() -> DataError:
    return DataError(
        "The gev family has a location, a scale and ξ, and this needs a family with a shape and a rate. For one series "
        "or one set of records, gev works in mle, interval, posterior, mcmc, goodness_of_fit, compare and analyze, and "
        "a fit has its .distribution. Elsewhere use gumbel, which is gev with ξ = 0.",
        code="wrong-family",
    )


def _refuse(*_: Any) -> NoReturn:
    raise two_parameters_only()


@dataclass(frozen=True, repr=False)
class Gev(Family):
    """The family as users name it. Its formulas refuse, so that no two-parameter method can use it by mistake."""

    def __post_init__(self) -> None:
        """There is no formula to check."""


GEV = Gev("gev", _refuse, _refuse, tail="lower", support="real", inverse=_refuse, log_scale=_refuse, mean=_refuse)


def is_gev(family: object) -> bool:
    return isinstance(family, Gev) or (isinstance(family, str) and family == GEV.name)


@dataclass(frozen=True, repr=False, eq=False)
class GevAt(Family):
    """The two-parameter family at one ξ, or at an array of them."""

    xi: Floats = 0.0

    def __post_init__(self) -> None:
        """The trial values of the usual check may lie beyond the end point."""


def nonzero(xi: Term) -> Term:
    return xi + _NEARLY_ZERO


def w_at_mean(xi: Floats) -> Array:
    """log(rate·G) at the mean: ``-log Γ(1 - ξ) / ξ``. From ξ = 1 up the mean is infinite."""
    near_zero = -np.euler_gamma - np.pi**2 / 12 * xi
    return np.where(xi >= 1, -np.inf, np.where(np.abs(xi) < _SERIES_BELOW, near_zero, -gammaln(1 - xi) / nonzero(xi)))


def gev_at(xi: Term, origin: Term, way: int, *, finite: bool = False) -> GevAt:
    """`way` is 1 for maxima and -1 for minima. Beyond the end point G is 0 or infinite.

    If `finite` it is only nearly so, and a threshold out there leaves the likelihood its gradient.
    """
    bend = nonzero(xi)

    def log_G(x: Term, shape: Term, xp: MathModule) -> Term:
        log = -xp.log1p(xp.maximum(bend * shape * way * (x - origin), _LEAST_BASE - 1 if finite else -1.0)) / bend
        return xp.minimum(log, _GREATEST_LOG_G) if finite else log

    def log_g(x: Term, shape: Term, xp: MathModule) -> Term:
        return (1 + xi) * log_G(x, shape, xp) + xp.log(shape)

    def inverse(log_G: Term, shape: Term) -> Term:
        return origin + way * np.expm1(-bend * log_G) / (bend * shape)

    return GevAt(
        GEV.name,
        log_G,
        log_g,
        tail="lower" if way > 0 else "upper",
        support="real",
        inverse=inverse,
        log_scale=lambda shape, log_rate: xi * log_rate - np.log(shape),
        mean=lambda shape, log_rate: inverse(w_at_mean(xi) - log_rate, shape),
        xi=xi,
    )


class Parameters(NamedTuple):
    """The parameters that hydrologists use, as numbers or as arrays."""

    location: AsGiven
    scale: AsGiven
    xi: AsGiven

    def as_family(self, way: int) -> tuple[GevAt, AsGiven, float]:
        """The same law as a family, a shape and a log rate. With the location as the origin, the rate is 1."""
        return gev_at(self.xi, self.location, way), 1 / self.scale, 0.0
