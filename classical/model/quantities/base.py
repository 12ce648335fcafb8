"""What every quantity provides.

Methods work on a quantity's link: an unbounded, rising function of it, such as its log. At a given shape the link is
monotone in the log rate, which is what makes medians and intervals cheap. The defaults suit a positive quantity.
"""

from abc import ABC, abstractmethod

import numpy as np

from classical.model.family import Family
from classical.numerics.arrays import Array, Floats, Signed

#: Any two shapes, at which to see how a formula behaves. A special value such as 1 could hide a dependence.
_TRIAL_SHAPES = np.array([0.7, 1.6])


class Quantity(ABC):
    """A function of the shape and the rate: `Reliability`, `Hazard`, `Quantile`, `ReturnLevel` or `MeanLife`.

    The type is for annotations and `isinstance`. Only `label` is promised, and subclassing is not.

    Attributes
    ----------
    label : str
        Its key in tables and in the JSON, such as "quantile(0.1)". ``str(quantity)`` gives the same.
    """

    #: Whether it is infinite at some ordinary parameters. @private
    can_be_infinite = False

    @property
    @abstractmethod
    def label(self) -> str:
        """Its key in tables and in the JSON."""

    def __str__(self) -> str:
        return self.label

    @abstractmethod
    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        """The link at some parameters. @private"""

    def unlink(self, family: Family, link: Floats) -> Signed:
        """The quantity from its link, as a log and a sign, since it may be beyond a float. @private"""
        return Signed(np.asarray(link))

    def value(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        """The quantity at some parameters. @private"""
        return self.unlink(family, self.link(family, shape, log_rate)).value

    def to_link(self, family: Family, value: Floats) -> Array:
        """The link of a value. One outside the quantity's range gets an infinite link. @private"""
        return np.log(np.maximum(value, 0)) if self.positive(family) else np.asarray(value)

    def positive(self, family: Family) -> bool:
        """Whether it is never negative. @private"""
        return True

    def bounds(self, family: Family) -> tuple[float, float]:
        """The ends of its range. @private"""
        return 0.0 if self.positive(family) else -np.inf, np.inf

    def _range_at(self, family: Family, shape: Floats) -> tuple[Signed, Signed]:
        low, high = self.bounds(family)
        return Signed.of(low), Signed.of(high)

    def stretch(self, family: Family, link: Floats) -> Floats:
        """The derivative of the quantity in its link. @private"""
        return np.exp(link) if self.positive(family) else 1.0

    def rises(self, family: Family) -> bool:
        """Whether it rises with the rate. A higher rate pushes lives toward the end where G is 0. @private"""
        return not family.upper

    def log_rate_at(self, family: Family, shape: Floats, link: Floats) -> Floats | None:
        """The log rate that gives this link, infinite if none does; or None if it must be searched for. @private"""
        return None

    def power_law(self, family: Family, shape: Floats) -> tuple[Floats, Floats] | None:
        """(log k, p) if the quantity is k·rate^p, which gives closed forms. @private"""
        return None

    def ignores_rate(self, family: Family) -> bool:
        """Whether it depends on the shape alone. @private"""
        law = self.power_law(family, _TRIAL_SHAPES)
        return law is not None and not np.any(law[1])

    def constant(self, family: Family) -> float | None:
        """The value, if the parameters do not affect it. @private"""
        return None

    def check(self, family: Family) -> None:
        """Refuse a family for which the quantity is undefined. @private"""
        return


def range_at(quantity: Quantity, family: Family, shape: Floats) -> tuple[Signed, Signed]:
    """Bounds on a quantity that hold at these shapes whatever the rate."""
    return quantity._range_at(family, shape)
