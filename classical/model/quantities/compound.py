"""Quantities of several samples. Each names its groups, modes or stresses, which only the data can resolve."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_expit, logit

from classical.model.errors import DataError, number
from classical.model.family import Family
from classical.model.quantities.base import Quantity
from classical.model.quantities.named import plain_quantity
from classical.numerics.arrays import Array, Floats, Signed


class _Stresses(dict[str, float]):
    """A stress by name. It can be hashed, so that the quantity that holds it can."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _place(place: Any) -> Hashable:
    if isinstance(place, Mapping):
        return _Stresses({str(name): number(str(name), value) for name, value in place.items()})
    if not isinstance(place, Hashable):
        raise DataError(f"{place!r:.80} names no group or mode. Give its name, or a stress as in {{'heat': 40}}.")
    return place


def place_in_words(place: Any) -> str:
    if isinstance(place, Mapping):
        return ", ".join(f"{name}={value:.15g}" for name, value in place.items())
    return str(place)


class Compound(Quantity):
    """A quantity that is not a function of one shape and one rate."""

    def refusal(self) -> DataError:
        """For one sample. @private"""
        return DataError(
            f"{self.label} is a quantity of several samples, and these data are one. Ask for the plain quantity, or "
            "give the data as Groups, Modes or Accelerated."
        )

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        """There is none at a single shape and rate. @private"""
        raise self.refusal()


@dataclass(frozen=True)
class _Wrapping(Compound):
    """It has the range and the link of the quantity inside it."""

    quantity: Any

    def __post_init__(self) -> None:
        object.__setattr__(self, "quantity", plain_quantity(self.quantity))
        if isinstance(self.quantity, Compound):
            raise DataError(
                f"{type(self).__name__} takes a plain quantity, such as Quantile(0.1), not {self.quantity}."
            )
        object.__setattr__(self, "can_be_infinite", self.quantity.can_be_infinite)

    def check(self, family: Family) -> None:
        self.quantity.check(family)

    def unlink(self, family: Family, link: Floats) -> Signed:
        return self.quantity.unlink(family, link)

    def to_link(self, family: Family, value: Floats) -> Array:
        return self.quantity.to_link(family, value)

    def positive(self, family: Family) -> bool:
        return self.quantity.positive(family)

    def bounds(self, family: Family) -> tuple[float, float]:
        return self.quantity.bounds(family)

    def stretch(self, family: Family, link: Floats) -> Floats:
        return self.quantity.stretch(family, link)

    def constant(self, family: Family) -> float | None:
        return self.quantity.constant(family)


@dataclass(frozen=True)
class Given(_Wrapping):
    """A quantity in one group, of one mode, or at a stress.

    Parameters
    ----------
    quantity : str or Quantity
    place : name or dict
        A group's or a mode's name; or each stress by its name, in the unit in which it was given.
    """

    place: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "place", _place(self.place))

    @property
    def label(self) -> str:
        return f"{self.quantity}[{place_in_words(self.place)}]"


@dataclass(frozen=True)
class Without(_Wrapping):
    """A quantity of the system, were one mode removed and the others left as they are.

    Parameters
    ----------
    quantity : Reliability, Hazard, Quantile or MeanLife
    mode : name
    """

    mode: Any

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "mode", _place(self.mode))

    @property
    def label(self) -> str:
        return f"{self.quantity}[without {self.mode}]"


@dataclass(frozen=True)
class Ratio(Compound):
    """A quantity in one group over the same in another. Of a life at two stresses, it is the acceleration factor.

    Parameters
    ----------
    quantity : str or Quantity
    numerator, denominator : name or dict
        As for `Given`.
    """

    quantity: Any
    numerator: Any
    denominator: Any

    def __post_init__(self) -> None:
        object.__setattr__(self, "quantity", Given(self.quantity, self.numerator).quantity)
        for name in ("numerator", "denominator"):
            object.__setattr__(self, name, _place(getattr(self, name)))

    @property
    def label(self) -> str:
        return f"{self.quantity}[{place_in_words(self.numerator)} / {place_in_words(self.denominator)}]"

    def check(self, family: Family) -> None:
        self.quantity.check(family)
        if not self.quantity.positive(family):
            raise DataError(
                f"Under the {family.name} family the {self.quantity} can be negative, so it has no useful ratio. "
                "Ask for each with Given, or for the ratio of 'rate'."
            )


def plain_of(quantity: Quantity) -> Quantity:
    """The quantity inside a `Given` or a `Without`. Any other is left as it is."""
    return quantity.quantity if isinstance(quantity, _Wrapping) else quantity


@dataclass(frozen=True)
class Slope(Compound):
    """The change in the log life for each unit of a stress's term. Under `Arrhenius`, the activation energy in eV.

    Parameters
    ----------
    stress : str
    """

    stress: str

    @property
    def label(self) -> str:
        return f"slope({self.stress})"

    def unlink(self, family: Family, link: Floats) -> Signed:
        return Signed.of(link)

    def positive(self, family: Family) -> bool:
        return False


@dataclass(frozen=True)
class Share(Compound):
    """Of the units that have failed by the age t, the share that failed by one mode.

    Parameters
    ----------
    mode : name
    t : float
        Above 0. By default infinite, for the share of all failures in the end.
    """

    mode: Any
    t: float = np.inf

    def __post_init__(self) -> None:
        object.__setattr__(self, "mode", _place(self.mode))
        object.__setattr__(self, "t", np.inf if self.t == np.inf else number("t", self.t, above=0))

    @property
    def label(self) -> str:
        return f"share({self.t:g})[{self.mode}]"

    def unlink(self, family: Family, link: Floats) -> Signed:
        return Signed(log_expit(link))

    def to_link(self, family: Family, value: Floats) -> Array:
        return logit(np.clip(value, 0, 1))

    def bounds(self, family: Family) -> tuple[float, float]:
        return 0.0, 1.0

    def stretch(self, family: Family, link: Floats) -> Floats:
        return np.exp(log_expit(link) + log_expit(np.negative(link)))
