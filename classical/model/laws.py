"""The standard law of ``w = log(rate·G(X))``, which together with G makes a family.

Everything else asks the family, which asks its law, except the closed form, which is for the tail exp(-rate·G) alone.
A tail is `above` (the chance of a greater w) or below. A law must have a log-concave density: the likelihood then has
one peak in the rate, and every quantity is monotone in it.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import ndtri_exp

from classical.numerics import normal
from classical.numerics.arrays import (
    EXTREME_TAIL_VANISHES,
    MathModule,
    Term,
    log1mexp,
    log_expm1_exp,
    log_extreme_cdf,
    log_softplus,
    softplus,
)
from classical.numerics.floats import HUGE, LOG_BELOW_ROUNDING
from classical.numerics.jets import Jet, value_of


@dataclass(frozen=True)
class Law(ABC):
    """A new law needs the abstract methods, and an entry in `LAWS`. It may override the rest for accuracy or speed.

    Methods that take `xp` compute with it alone, so that they serve NumPy, PyTensor and differentiation alike.
    """

    #: Whether the tail above is ``exp(-rate·G)``, so that the hazard is proportional to the rate and a gamma prior is
    #: conjugate. That makes it the smallest extreme value law.
    conjugate: ClassVar[bool] = False
    #: Whether the log density is about a parabola in both tails, so that Newton's method finds a peak from afar.
    nearly_quadratic: ClassVar[bool] = False

    @abstractmethod
    def log_density_factor(self, w: Term, xp: MathModule = np) -> Term:
        """The log of the density, less w. The density of x is ``rate·g(x)`` times this factor."""

    @abstractmethod
    def log_tail(self, w: Term, above: bool, xp: MathModule = np) -> Term: ...

    @abstractmethod
    def w_at_hazard(self, log_cumulative_hazard: Term, above: bool) -> Term:
        """The inverse of `log_cumulative_hazard`."""

    @abstractmethod
    def log_cumulative_hazard(self, w: Term, above: bool) -> Term:
        """log(-log tail), accurate where the tail is near 0 or near 1."""

    @abstractmethod
    def w_with_hazard(self, log_hazard: Term, above: bool) -> Term:
        """The inverse of `log_hazard`. It is infinite for a hazard that the law never has."""

    @abstractmethod
    def log_between(self, low: Term, high: Term, xp: MathModule = np) -> Term:
        """The log of the chance of a w between two values, formed so that it does not cancel in either tail."""

    def log_hazard_factor(self, w: Term, above: bool, xp: MathModule = np) -> Term:
        """The log of density over tail, less w."""
        return self.log_density_factor(w, xp) - self.log_tail(w, above, xp)

    def log_hazard(self, w: Term, above: bool) -> Term:
        """The log of density over tail."""
        return w + self.log_hazard_factor(w, above)

    def log_greatest_hazard(self, above: bool) -> float:
        """A bound on `log_hazard`. A finite one shows that the hazard has a posterior mean."""
        return np.inf


#: Below this y, the series for the inverse of log(expm1(y)/y) is exact to rounding, and Newton's slope would cancel.
_SMALL_EXPOSURE = 1e-5
#: From the starts used here, this many steps reach rounding for every hazard.
_NEWTON_STEPS = 6


def _log_extreme_cdf(w: Term, xp: MathModule) -> Term:
    """`log_extreme_cdf`, whose guards a jet would carry through eight steps. Inspections need it on every row."""
    if type(w) is not Jet:
        return log_extreme_cdf(w, xp)
    y = np.exp(np.minimum(np.maximum(w.value, LOG_BELOW_ROUNDING), EXTREME_TAIL_VANISHES))
    slope = y * np.exp(-y) / -np.expm1(-y)
    return w.chain(log_extreme_cdf(w.value), slope, slope * (1 - slope - y))


def log_extreme_cdf_past(low: Term, high: Term, xp: MathModule) -> Term:
    """Under the smallest extreme value law, the log of the chance of a w below `high`, given one above `low`.

    The law has no memory: the rest is a fresh exposure of exp(high) - exp(low).
    """
    return _log_extreme_cdf(high + xp.log(-xp.expm1(low - high)), xp)


@dataclass(frozen=True)
class SmallestExtremeValue(Law):
    """The law of the log of a unit exponential: the tail above is ``exp(-exp(w))``."""

    conjugate = True

    def log_density_factor(self, w: Term, xp: MathModule = np) -> Term:
        return -xp.exp(w)

    def log_tail(self, w: Term, above: bool, xp: MathModule = np) -> Term:
        return -xp.exp(w) if above else _log_extreme_cdf(w, xp)

    def log_cumulative_hazard(self, w: Term, above: bool) -> Term:
        if above:
            return w
        # The tail below is exp(w) to rounding at one end, and 1 - exp(-y) with a tiny exp(-y) at the other.
        y = np.exp(w)
        return np.where(
            w < LOG_BELOW_ROUNDING, np.log(-w), np.where(-y < LOG_BELOW_ROUNDING, -y, np.log(-log1mexp(-y)))
        )

    def w_at_hazard(self, log_cumulative_hazard: Term, above: bool) -> Term:
        return self.log_cumulative_hazard(log_cumulative_hazard, above)  # the map is its own inverse

    def log_hazard_factor(self, w: Term, above: bool, xp: MathModule = np) -> Term:
        return 0.0 if above else super().log_hazard_factor(w, above, xp)

    def log_hazard(self, w: Term, above: bool) -> Term:
        # Below, the hazard is y/expm1(y) for y = exp(w). It is 1 to rounding for a tiny y, whose log would cancel.
        return w if above else super().log_hazard(np.maximum(w, LOG_BELOW_ROUNDING), above)

    def log_greatest_hazard(self, above: bool) -> float:
        return np.inf if above else 0.0

    def w_with_hazard(self, log_hazard: Term, above: bool) -> Term:
        if above:
            return log_hazard
        # Solve log(expm1(y)/y) = target. The left side is convex, so Newton's method falls steadily to the root.
        target = np.clip(-log_hazard, 0, HUGE)
        y = 2 * np.maximum(target, _SMALL_EXPOSURE)
        for _ in range(_NEWTON_STEPS):
            excess = y + np.log(-np.expm1(-y) / y) - target
            slope = -1 / np.expm1(-y) - 1 / y
            y = np.maximum(y - excess / slope, _SMALL_EXPOSURE)
        return np.log(np.where(target < _SMALL_EXPOSURE, 2 * target * (1 - target / 6), y))

    def log_between(self, low: Term, high: Term, xp: MathModule = np) -> Term:
        return -xp.exp(low) + log_extreme_cdf_past(low, high, xp)


def _toward(above: bool, w: Term) -> Term:
    """A symmetric law's tail below w is its tail above -w."""
    return w if above else -w


@dataclass(frozen=True)
class Logistic(Law):
    """The tail above is ``1 / (1 + exp(w))``."""

    def log_density_factor(self, w: Term, xp: MathModule = np) -> Term:
        return softplus(w, xp) * -2

    def log_tail(self, w: Term, above: bool, xp: MathModule = np) -> Term:
        return -softplus(_toward(above, w), xp)

    def log_cumulative_hazard(self, w: Term, above: bool) -> Term:
        return log_softplus(_toward(above, w))

    def w_at_hazard(self, log_cumulative_hazard: Term, above: bool) -> Term:
        return _toward(above, log_expm1_exp(log_cumulative_hazard))

    def log_hazard_factor(self, w: Term, above: bool, xp: MathModule = np) -> Term:
        return self.log_tail(w, True, xp) if above else super().log_hazard_factor(w, above, xp)

    def log_hazard(self, w: Term, above: bool) -> Term:
        return self.log_tail(w, not above)  # the density is the product of the two tails

    def log_greatest_hazard(self, above: bool) -> float:
        return 0.0

    def w_with_hazard(self, log_hazard: Term, above: bool) -> Term:
        return _toward(above, log_hazard - log1mexp(np.minimum(log_hazard, 0)))

    def log_between(self, low: Term, high: Term, xp: MathModule = np) -> Term:
        return self.log_tail(low, True, xp) + self.log_tail(high, False, xp) + xp.log(-xp.expm1(low - high))


@dataclass(frozen=True)
class Normal(Law):
    """The standard normal law."""

    nearly_quadratic = True

    def log_density_factor(self, w: Term, xp: MathModule = np) -> Term:
        return normal.log_density(w) - w

    def log_tail(self, w: Term, above: bool, xp: MathModule = np) -> Term:
        return normal.log_upper_tail(_toward(above, w), xp)

    def log_cumulative_hazard(self, w: Term, above: bool) -> Term:
        # Where the other tail is tiny, it is the cumulative hazard to rounding.
        log_other = self.log_tail(w, not above)
        return np.where(log_other < LOG_BELOW_ROUNDING, log_other, np.log(-self.log_tail(w, above)))

    def w_at_hazard(self, log_cumulative_hazard: Term, above: bool) -> Term:
        tiny = log_cumulative_hazard < LOG_BELOW_ROUNDING
        w = ndtri_exp(np.where(tiny, log_cumulative_hazard, -np.exp(log_cumulative_hazard)))
        return _toward(above, np.where(tiny, w, -w))

    def log_hazard(self, w: Term, above: bool) -> Term:
        return normal.log_hazard(_toward(above, w))

    def w_with_hazard(self, log_hazard: Term, above: bool) -> Term:
        # Far to the right the hazard is w + 1/w, and far to the left it is the density. The log hazard is concave,
        # so after its first step Newton's method rises steadily to the root.
        by_density = -np.sqrt(2 * np.maximum(-log_hazard - normal.LOG_ROOT_TWO_PI, 0))
        start = w = np.where(log_hazard > 0, 2 * np.sinh(log_hazard), by_density)
        for _ in range(_NEWTON_STEPS):
            reached = normal.log_hazard(w)
            w = w + (log_hazard - reached) / normal.hazard_excess(w, np.exp(reached))
        return _toward(above, np.where(np.isinf(start), start, w))

    def log_between(self, low: Term, high: Term, xp: MathModule = np) -> Term:
        # A range on the left is reflected to the right, where the tail above keeps its digits.
        on_the_left = value_of(low) + value_of(high) < 0
        past_near = self.log_tail(xp.where(on_the_left, -high, low), True, xp)
        past_far = self.log_tail(xp.where(on_the_left, -low, high), True, xp)
        return past_near + xp.log(-xp.expm1(past_far - past_near))


#: By the names that a `Family` gives.
LAWS = {"extreme-value": SmallestExtremeValue(), "normal": Normal(), "logistic": Logistic()}
