"""Quantities in the unit of the data: quantiles, return levels and the mean. Their link is the family's axis."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from classical.model.errors import number, one_of
from classical.model.family import Family, is_location_scale, law_of, w_at_hazard
from classical.model.quantities.base import Quantity
from classical.numerics import line
from classical.numerics.arrays import Array, Floats, Signed, quiet

#: A mean with no formula is an integral for each pair of parameters. This many at a time keeps the arrays small.
_MEANS_AT_ONCE = 512
#: Such an integrand is one smooth bump. One that needs more points than this has a tail too heavy to trust.
_MOST_POINTS = 256


class _OnAxis(Quantity):
    """A value of the variable itself."""

    def unlink(self, family: Family, link: Floats) -> Signed:
        return super().unlink(family, link) if family.positive else Signed.of(link)

    def positive(self, family: Family) -> bool:
        return family.positive


class _Level(_OnAxis):
    @abstractmethod
    def _tail(self) -> tuple[float, bool]:
        """The probability beyond the level, and whether that is the upper tail."""

    @quiet
    def _w(self, family: Family) -> float:
        """log(rate·G) at the level."""
        probability, upper = self._tail()
        return float(w_at_hazard(family, np.log(-np.log(probability)), upper))

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        return family.axis_at(self._w(family) - log_rate, shape)

    def log_rate_at(self, family: Family, shape: Floats, link: Floats) -> Floats:
        return self._w(family) - family.log_G_on_axis(link, shape)


@dataclass(frozen=True)
class Quantile(_Level):
    """The time by which a fraction p has failed. ``Quantile(0.1)`` is the B10 life.

    Parameters
    ----------
    p : float
        Between 0 and 1.
    """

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
    """The value passed once in `period` observations, on average.

    Parameters
    ----------
    period : float
        Above 1. For annual values it is in years.
    tail : {"upper", "lower"}
        Whether the value is passed upward or downward.
    """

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

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        if family.mean:
            return family.mean(shape, log_rate)
        shapes, log_rates = np.broadcast_arrays(shape, log_rate)
        links = np.full(shapes.size, np.nan)
        wanted = np.flatnonzero(np.isfinite(log_rates))
        for block in np.array_split(wanted, len(wanted) // _MEANS_AT_ONCE + 1):
            links[block] = self._integrated(family, shapes.flat[block], log_rates.flat[block])
        return links.reshape(shapes.shape)

    def log_rate_at(self, family: Family, shape: Floats, link: Floats) -> Floats | None:
        """Where the rate only shifts the axis, the mean stays a fixed distance from the point where rate·G is 1."""
        if not (family.mean and is_location_scale(family)):
            return None
        distance = family.mean(shape, 0.0) - family.axis_at(0.0, shape)
        return -family.log_G_on_axis(link - distance, shape)

    def _integrated(self, family: Family, shape: Array, log_rate: Array) -> Array:
        """The mean of X over the law of w = log(rate·G(X))."""

        def integrand(w: Array) -> Signed:
            log, sign = self.unlink(family, family.axis_at(w - log_rate, shape))
            return Signed(log + w + law_of(family).log_density_factor(w), sign)

        mean = line.integrate(integrand, np.zeros(shape.shape), 1.0, most_points=_MOST_POINTS)
        return mean.log if family.positive else mean.value
