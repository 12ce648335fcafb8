"""What can be estimated. A quantity means the same to every method.

Methods work on a quantity's link: an unbounded, rising function of it, such as its log. At a given shape the link is
monotone in the log rate, which is what makes medians and intervals cheap.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from classical.model.errors import DataError, NoEstimate, number, one_of
from classical.model.family import Family, has_exponential_tail, law_of, log_g_over_G, log_hazard, w_at_hazard
from classical.numerics import line
from classical.numerics.arrays import Signed, Term, quiet


class Quantity(ABC):
    """A function of the shape and the rate."""

    can_be_infinite = False

    @abstractmethod
    def link(self, family: Family, shape: Term, log_rate: Term) -> Term: ...

    def unlink(self, family: Family, link: Term) -> Signed:
        return Signed(link)

    def value(self, family: Family, shape: Term, log_rate: Term) -> Term:
        return self.unlink(family, self.link(family, shape, log_rate)).value

    def to_link(self, family: Family, value: Term) -> Term:
        return np.log(np.maximum(value, 0)) if self.positive(family) else value

    def positive(self, family: Family) -> bool:
        return True

    def bounds(self, family: Family) -> tuple[float, float]:
        return 0.0 if self.positive(family) else -np.inf, np.inf

    def _range_at(self, family: Family, shape: Term) -> tuple[Signed, Signed]:
        """Bounds that hold at these shapes whatever the rate."""
        low, high = self.bounds(family)
        return Signed.of(low), Signed.of(high)

    def stretch(self, family: Family, link: Term) -> Term:
        """The derivative of the quantity in its link."""
        return np.exp(link) if self.positive(family) else 1.0

    def rises(self, family: Family) -> bool:
        """Whether it rises with the rate. A higher rate pushes lives toward the end where G is 0."""
        return not family.upper

    def log_rate_at(self, family: Family, shape: Term, link: Term) -> Term | None:
        """The log rate that gives this link, infinite if none does; or None if it must be searched for."""
        return None

    def power_law(self, family: Family, shape: Term) -> tuple[Term, Term] | None:
        """(log k, p) if the quantity is k·rate^p, which gives closed forms."""
        return None

    def ignores_rate(self, family: Family) -> bool:
        law = self.power_law(family, np.array([0.7, 1.6]))
        return law is not None and not np.any(law[1])

    def constant(self, family: Family) -> float | None:
        """The value, if the parameters do not affect it."""
        return None

    def check(self, family: Family) -> None:
        """Refuse a family for which the quantity is undefined."""
        return

    def __str__(self) -> str:
        return self.label

    @property
    @abstractmethod
    def label(self) -> str: ...


class _PowerOfRate(Quantity):
    @abstractmethod
    def power_law(self, family: Family, shape: Term) -> tuple[Term, Term]: ...

    def link(self, family: Family, shape: Term, log_rate: Term) -> Term:
        log_k, power = self.power_law(family, shape)
        return log_k + power * log_rate

    def rises(self, family: Family) -> bool:
        return bool(self.power_law(family, 1.0)[1] > 0)

    def log_rate_at(self, family: Family, shape: Term, link: Term) -> Term:
        log_k, power = self.power_law(family, shape)
        return (link - log_k) / power


@dataclass(frozen=True)
class Shape(_PowerOfRate):
    label = "shape"

    def power_law(self, family: Family, shape: Term) -> tuple[Term, Term]:
        return np.log(shape), 0.0

    def link(self, family: Family, shape: Term, log_rate: Term) -> Term:
        return np.log(shape)

    def value(self, family: Family, shape: Term, log_rate: Term) -> Term:
        return shape


@dataclass(frozen=True)
class Rate(_PowerOfRate):
    label = "rate"

    def power_law(self, family: Family, shape: Term) -> tuple[Term, Term]:
        return 0.0, 1.0


@dataclass(frozen=True)
class LogRate(Quantity):
    label = "log_rate"

    def link(self, family: Family, shape: Term, log_rate: Term) -> Term:
        return log_rate

    def unlink(self, family: Family, link: Term) -> Signed:
        return Signed.of(link)

    def positive(self, family: Family) -> bool:
        return False

    def rises(self, family: Family) -> bool:
        return True

    def log_rate_at(self, family: Family, shape: Term, link: Term) -> Term:
        return link


@dataclass(frozen=True)
class Scale(_PowerOfRate):
    label = "scale"

    def check(self, family: Family) -> None:
        if family.log_scale is None:
            raise NoEstimate(f"The {family.name} family has no scale. Ask for a Quantile, such as the median life.")

    def power_law(self, family: Family, shape: Term) -> tuple[Term, Term]:
        assert family.log_scale is not None
        log_k = family.log_scale(shape, 0.0)
        return log_k, family.log_scale(shape, 1.0) - log_k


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

    def _log_G(self, family: Family, shape: Term) -> Term:
        return family.log_G(family.argument(self.t), shape, np)


@dataclass(frozen=True)
class Reliability(_AtTime):
    """R(t): the probability that a life, or one value of a series, exceeds t."""

    @property
    def label(self) -> str:
        return f"reliability({self.t:g})"

    def link(self, family: Family, shape: Term, log_rate: Term) -> Term:
        w = log_rate + self._log_G(family, shape)
        return -w if family.upper else w

    def unlink(self, family: Family, link: Term) -> Signed:
        return Signed(family.log_tail(-link if family.upper else link, upper=True))

    def bounds(self, family: Family) -> tuple[float, float]:
        return 0.0, 1.0

    def stretch(self, family: Family, link: Term) -> Term:
        w = -link if family.upper else link
        return np.exp(w + law_of(family).log_density_factor(w))

    def to_link(self, family: Family, value: Term) -> Term:
        w = w_at_hazard(family, np.log(-np.log(np.clip(value, 0, 1))), upper=True)
        return -w if family.upper else w

    def log_rate_at(self, family: Family, shape: Term, link: Term) -> Term:
        return (-link if family.upper else link) - self._log_G(family, shape)

    def constant(self, family: Family) -> float | None:
        return 1.0 if family.positive and self.t == 0 else None


@dataclass(frozen=True)
class Hazard(_AtTime):
    """The failure rate at t: density over reliability. For repairs it is the rate of failures at that age."""

    @property
    def label(self) -> str:
        return f"hazard({self.t:g})"

    def check(self, family: Family) -> None:
        super().check(family)
        if family.positive and self.t == 0:
            raise NoEstimate("At t = 0 the hazard jumps between 0 and infinity with the shape. Give a t above 0.")

    def _log_g(self, family: Family, shape: Term) -> Term:
        return family.log_g(family.argument(self.t), shape, np)

    def link(self, family: Family, shape: Term, log_rate: Term) -> Term:
        return log_hazard(family, family.argument(self.t), shape, log_rate)

    def _range_at(self, family: Family, shape: Term) -> tuple[Signed, Signed]:
        low, high = super()._range_at(family, shape)
        greatest = law_of(family).log_greatest_hazard(above=family.upper)
        if greatest == np.inf:
            return low, high
        return low, Signed(log_g_over_G(family, family.argument(self.t), shape) + greatest)

    def rises(self, family: Family) -> bool:
        return family.upper

    def power_law(self, family: Family, shape: Term) -> tuple[Term, Term] | None:
        return (self._log_g(family, shape), 1.0) if has_exponential_tail(family, upper=True) else None

    def log_rate_at(self, family: Family, shape: Term, link: Term) -> Term:
        if has_exponential_tail(family, upper=True):
            return link - self._log_g(family, shape)
        # The hazard is g/G times the law's own.
        log_own_hazard = link - log_g_over_G(family, family.argument(self.t), shape)
        w = law_of(family).w_with_hazard(log_own_hazard, above=family.upper)
        return None if w is None else w - self._log_G(family, shape)


class _OnAxis(Quantity):
    """A value of the variable itself."""

    def unlink(self, family: Family, link: Term) -> Signed:
        return Signed(link) if family.positive else Signed.of(link)

    def positive(self, family: Family) -> bool:
        return family.positive


class _Level(_OnAxis):
    @abstractmethod
    def _tail(self) -> tuple[float, bool]:
        """The probability beyond the level, and whether that is the upper tail."""

    @quiet
    def _log_exposure(self, family: Family) -> float:
        """log(rate·G) at the level."""
        probability, upper = self._tail()
        return float(w_at_hazard(family, np.log(-np.log(probability)), upper))

    def link(self, family: Family, shape: Term, log_rate: Term) -> Term:
        return family.axis_at(self._log_exposure(family) - log_rate, shape)

    def log_rate_at(self, family: Family, shape: Term, link: Term) -> Term:
        return self._log_exposure(family) - family.log_G_on_axis(link, shape)


@dataclass(frozen=True)
class Quantile(_Level):
    """The time by which a fraction p has failed. ``Quantile(0.1)`` is the B10 life."""

    p: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", number("p", self.p, above=0, below=1))

    @property
    def label(self) -> str:
        return f"quantile({self.p:.15g})"

    def _tail(self) -> tuple[float, bool]:
        return self.p, False


@dataclass(frozen=True)
class ReturnLevel(_Level):
    """The value passed once in `period` observations on average, upward or, with ``tail="lower"``, downward."""

    period: float
    tail: Literal["upper", "lower"] = "upper"

    def __post_init__(self) -> None:
        object.__setattr__(self, "period", number("period", self.period, above=1))
        one_of("tail", self.tail, ("upper", "lower"))

    @property
    def label(self) -> str:
        return f"return_level({self.period:g}{'' if self.tail == 'upper' else ', lower'})"

    def _tail(self) -> tuple[float, bool]:
        return 1 / self.period, self.tail == "upper"


@dataclass(frozen=True)
class MeanLife(_OnAxis):
    """The mean of the distribution. It is infinite for some shapes of some families."""

    label = "mean_life"
    can_be_infinite = True

    def link(self, family: Family, shape: Term, log_rate: Term) -> Term:
        if family.mean:
            return family.mean(shape, log_rate)
        shape, log_rate = np.broadcast_arrays(shape, log_rate)
        links, wanted = np.full(shape.size, np.nan), np.flatnonzero(np.isfinite(log_rate))
        for block in np.array_split(wanted, len(wanted) // 512 + 1):
            links[block] = self._integrated(family, shape.flat[block], log_rate.flat[block])
        return links.reshape(shape.shape)

    def _integrated(self, family: Family, shape: Term, log_rate: Term) -> Term:
        def integrand(w: Term) -> Signed:  # w is log(rate·G(X))
            log, sign = self.unlink(family, family.axis_at(w - log_rate, shape))
            return Signed(log + w + law_of(family).log_density_factor(w), sign)

        mean = line.integrate(integrand, np.zeros(shape.shape), 1.0, most_points=256)
        return mean.log if family.positive else mean.value


NAMED: dict[str, Quantity] = {each.label: each for each in (Shape(), Rate(), LogRate(), Scale(), MeanLife())}


def as_quantity(quantity: str | Quantity, family: Family) -> Quantity:
    if not isinstance(quantity, Quantity):
        if not isinstance(quantity, str) or quantity not in NAMED:
            raise DataError(
                f"{quantity!r} is not a quantity. Give 'shape', 'rate', 'log_rate', 'scale', Reliability(t), "
                "Hazard(t), Quantile(p), MeanLife() or ReturnLevel(period)."
            )
        quantity = NAMED[quantity]
    quantity.check(family)
    return quantity


def range_at(quantity: Quantity, family: Family, shape: Term) -> tuple[Signed, Signed]:
    """Bounds on a quantity that hold at these shapes whatever the rate."""
    return quantity._range_at(family, shape)
