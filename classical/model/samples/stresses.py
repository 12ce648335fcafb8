"""How a stress scales life: ``log scale = intercept + Σ slope·term``, with a term for each stress."""

import copy
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from classical.model.errors import DataError, number
from classical.model.samples.source import Source
from classical.numerics.arrays import Array, Floats, frozen

#: The reciprocal of Boltzmann's constant, in kelvin per electronvolt.
_KELVIN_PER_EV = 11604.518
_ZERO_CELSIUS = 273.15


class Stress(ABC):
    """A stress on each row of a sample, with the law by which it scales life."""

    #: The law's name, and its slope's.
    law: ClassVar[str]
    _slope_name: ClassVar[str]
    #: The value that every stress must be above, and what to say of one that is not.
    _floor: float = -np.inf
    _too_low: str = ""
    values: Array

    def __init__(self, values: ArrayLike) -> None:
        try:
            column = np.array(values, dtype=float)
        except (TypeError, ValueError) as error:
            raise DataError(f"A stress must be a list of numbers ({error}).") from None
        column.flags.writeable = False
        vars(self)["values"] = column

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable. Build a new one.")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({np.array2string(self.values, threshold=12, separator=', ')})"

    @abstractmethod
    def term(self, value: Floats) -> Floats:
        """What the slope multiplies, at a stress in the unit in which it was given."""


def checked_values(stress: Stress, name: str, source: Source, rows: int) -> Array:
    """The stress on each row. It is checked here, where a bad one can be named by its line."""
    values = source.numbers(name, stress.values, rows)
    source.require(values > stress._floor, lambda i: f"{name} is {values[i]:g}, {stress._too_low}")
    return values


def checked_value(stress: Stress, name: str, value: float) -> float:
    if not number(name, value) > stress._floor:
        raise DataError(f"{name} is {value:g}, {stress._too_low}")
    return float(value)


def with_values(stress: Stress, values: Array) -> Stress:
    """The same law on other values."""
    other = copy.copy(stress)
    vars(other)["values"] = frozen(values)
    return other


def slope_name(stress: Stress) -> str:
    return stress._slope_name


class Arrhenius(Stress):
    """A temperature. The term is ``11604.518 / kelvin``, so that the slope is the activation energy in eV.

    Parameters
    ----------
    values : array_like
        In degrees Celsius.
    kelvin : bool
        Whether they are in kelvin.
    """

    law, _slope_name = "arrhenius", "activation energy (eV)"
    _too_low = "which is not above absolute zero. Check the value, and whether it is in Celsius or in kelvin."
    kelvin: bool

    def __init__(self, values: ArrayLike, kelvin: bool = False) -> None:
        super().__init__(values)
        vars(self).update(kelvin=bool(kelvin), _floor=0.0 if kelvin else -_ZERO_CELSIUS)

    def term(self, value: Floats) -> Floats:
        """What the slope multiplies, at a temperature in the unit in which it was given."""
        return _KELVIN_PER_EV / (value - self._floor)


class PowerLaw(Stress):
    """A stress such as a voltage or a load. The term is its log, so that life goes as ``stress**slope``.

    Parameters
    ----------
    values : array_like
        Above 0.
    """

    law, _slope_name = "power", "exponent"
    _floor = 0.0
    _too_low = "but a power law needs a stress above 0. Check the value, or use the log-linear law."

    def term(self, value: Floats) -> Floats:
        """What the slope multiplies: the log of the stress."""
        return np.log(value)


class LogLinear(Stress):
    """A stress that is its own term, so that life goes as ``exp(slope * stress)``.

    Parameters
    ----------
    values : array_like
    """

    law, _slope_name = "linear", "slope of the log life"

    def term(self, value: Floats) -> Floats:
        """What the slope multiplies: the stress itself."""
        return value
