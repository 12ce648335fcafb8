"""Quantities at a given time: the reliability and the hazard, and the return period of a value."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from classical.model.errors import DataError, NoEstimate, number, one_of
from classical.model.family import Family, has_exponential_tail, law_of, log_g_over_G, log_hazard, w_at_hazard
from classical.model.quantities.base import Quantity
from classical.numerics.arrays import Array, Floats, Signed


@dataclass(frozen=True)
class _AtTime(Quantity):
    t: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "t", number("t", self.t))

    def check(self, family: Family) -> None:
        if family.positive and self.t < 0:
            raise DataError(
                f"t is {self.t:g}, but the {family.name} family has no negative values. Give t of 0 or more."
            )

    def _log_G(self, family: Family, shape: Floats) -> Array:
        return family.log_G(family.argument(self.t), shape, np)


def _turned(family: Family, w: Floats) -> Array:
    """The reliability's link is log(rate·G), with the sign that makes it rise. Turning it again gives that log back."""
    return np.negative(w) if family.upper else np.asarray(w)


@dataclass(frozen=True)
class Reliability(_AtTime):
    """R(t): the probability that a life, or one value of a series, exceeds t.

    Parameters
    ----------
    t : float
    """

    @property
    def label(self) -> str:
        return f"reliability({self.t:g})"

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        return _turned(family, log_rate + self._log_G(family, shape))

    def unlink(self, family: Family, link: Floats) -> Signed:
        return Signed(family.log_tail(_turned(family, link), upper=True))

    def bounds(self, family: Family) -> tuple[float, float]:
        return 0.0, 1.0

    def stretch(self, family: Family, link: Floats) -> Floats:
        w = _turned(family, link)
        return np.exp(w + law_of(family).log_density_factor(w))

    def to_link(self, family: Family, value: Floats) -> Array:
        return _turned(family, w_at_hazard(family, np.log(-np.log(np.clip(value, 0, 1))), upper=True))

    def log_rate_at(self, family: Family, shape: Floats, link: Floats) -> Floats:
        return _turned(family, link) - self._log_G(family, shape)

    def constant(self, family: Family) -> float | None:
        return 1.0 if family.positive and self.t == 0 else None


@dataclass(frozen=True)
class ReturnPeriod(_AtTime):
    """The mean number of observations between values that pass t: one over the chance that a single one does.

    Near the most extreme value seen, and beyond it, it often has no posterior mean. Use the median.

    Parameters
    ----------
    t : float
        A value, in the data's unit.
    tail : {"upper", "lower"}
        Whether it is passed upward or downward.
    """

    tail: Literal["upper", "lower"] = "upper"

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("tail", self.tail, ("upper", "lower"))

    @property
    def label(self) -> str:
        return f"return_period({self.t:g}{'' if self.tail == 'upper' else ', lower'})"

    def check(self, family: Family) -> None:
        super().check(family)
        if family.positive and self.t == 0 and self.tail == "lower":
            raise NoEstimate(
                f"Under the {family.name} family no value falls below 0. Give a value above 0.", code="undefined"
            )

    def rises(self, family: Family) -> bool:
        return family.upper == (self.tail == "upper")

    def _turned(self, family: Family, w: Floats) -> Array:
        return np.asarray(w) if self.rises(family) else np.negative(w)

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        return self._turned(family, log_rate + self._log_G(family, shape))

    def unlink(self, family: Family, link: Floats) -> Signed:
        return Signed(-family.log_tail(self._turned(family, link), self.tail == "upper"))

    def bounds(self, family: Family) -> tuple[float, float]:
        return 1.0, np.inf

    def stretch(self, family: Family, link: Floats) -> Floats:
        w = self._turned(family, link)
        return np.exp(w + law_of(family).log_density_factor(w) + 2 * self.unlink(family, link).log)

    def to_link(self, family: Family, value: Floats) -> Array:
        return self._turned(family, w_at_hazard(family, np.log(np.log(np.maximum(value, 1))), self.tail == "upper"))

    def log_rate_at(self, family: Family, shape: Floats, link: Floats) -> Floats:
        return self._turned(family, link) - self._log_G(family, shape)

    def constant(self, family: Family) -> float | None:
        return 1.0 if family.positive and self.t == 0 else None


@dataclass(frozen=True)
class Hazard(_AtTime):
    """The failure rate at t: density over reliability. For repairs it is the rate of failures at that age.

    Parameters
    ----------
    t : float
    """

    @property
    def label(self) -> str:
        return f"hazard({self.t:g})"

    def check(self, family: Family) -> None:
        super().check(family)
        if family.positive and self.t == 0:
            raise NoEstimate(
                "At t = 0 the hazard jumps between 0 and infinity with the shape. Give a t above 0.", code="undefined"
            )

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        return log_hazard(family, family.argument(self.t), shape, log_rate)

    def rises(self, family: Family) -> bool:
        return family.upper

    def power_law(self, family: Family, shape: Floats) -> tuple[Floats, Floats] | None:
        if has_exponential_tail(family, upper=True):
            return family.log_g(family.argument(self.t), shape, np), 1.0
        return None

    # Otherwise the hazard is g/G times the law's own hazard at log(rate·G).

    def _range_at(self, family: Family, shape: Floats) -> tuple[Signed, Signed]:
        low, high = super()._range_at(family, shape)
        greatest = law_of(family).log_greatest_hazard(above=family.upper)
        if greatest == np.inf:
            return low, high
        return low, Signed(log_g_over_G(family, family.argument(self.t), shape) + greatest)

    def log_rate_at(self, family: Family, shape: Floats, link: Floats) -> Floats:
        if (proportional := self.power_law(family, shape)) is not None:
            return link - proportional[0]
        log_own_hazard = link - log_g_over_G(family, family.argument(self.t), shape)
        return law_of(family).w_with_hazard(log_own_hazard, above=family.upper) - self._log_G(family, shape)
