"""Forward-mode differentiation to second order.

A `Jet` is a value that carries its first and second derivatives, and each operation on it applies the chain rule.
A family's formulas take the module to compute with. Given this one, and ``Jet(shape)`` for the shape, they return
their exact derivatives too, so no derivative is written by hand. The functions here accept plain floats as well.

The three parts of a jet need only broadcast against each other. So `first` may have an extra leading axis of
directions, and `second` is then the second derivative along each of them. Mixed derivatives are not kept, but follow
from the direction (1, 1): its second derivative is f_xx + 2·f_xy + f_yy.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, overload

import numpy as np

from classical.numerics.arrays import Array, Floats

#: A second derivative. None is zero, and costs no pass over an array.
_Second: TypeAlias = Array | None


def _sum(a: _Second, b: _Second) -> _Second:
    if a is None:
        return b
    return a if b is None else a + b


def _product(a: _Second, b: Floats) -> _Second:
    return None if a is None else a * b


class Jet:
    """A value with its first and second derivatives. ``Jet(x)`` is the variable itself, at x."""

    __slots__ = ("first", "second", "value")
    __array_ufunc__ = None  # makes `array * jet` call Jet.__rmul__

    # Any part may be a plain float, which is not converted because that would cost more than most operations do.
    value: Array
    first: Array
    #: None only for a function that is linear. A caller knows if its own is, so the type does not force a test.
    second: Array | Any

    def __init__(self, value: Floats, first: Floats = 1.0, second: Floats | None = None) -> None:
        self.value = value  # type: ignore[assignment]
        self.first = first  # type: ignore[assignment]
        self.second = second

    def linear(self, operator: Callable[[Array], Floats]) -> "Jet":
        """Apply a linear operator, such as a sum, which acts on each derivative as it does on the value."""
        return Jet(operator(self.value), operator(self.first), None if self.second is None else operator(self.second))

    def chain(self, value: Floats, slope: Floats, curvature: Floats) -> "Jet":
        """f(self), given f, f' and f'' there."""
        return Jet(value, slope * self.first, _sum(curvature * self.first * self.first, _product(self.second, slope)))

    def after(self, move: Floats) -> Array:
        """The value a short move further on, by Taylor's series."""
        if self.second is None:
            return self.value + move * self.first
        return self.value + move * (self.first + self.second * move / 2)

    def __add__(self, other: "FloatsOrJet") -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value + other.value, self.first + other.first, _sum(self.second, other.second))
        return Jet(self.value + other, self.first, self.second)

    __radd__ = __add__

    def __neg__(self) -> "Jet":
        return self * -1.0

    def __sub__(self, other: "FloatsOrJet") -> "Jet":
        if isinstance(other, Jet):
            second = _sum(self.second, _product(other.second, -1.0))
            return Jet(self.value - other.value, self.first - other.first, second)
        return Jet(self.value - other, self.first, self.second)

    def __rsub__(self, other: Floats) -> "Jet":
        return -self + other

    def __mul__(self, other: "FloatsOrJet") -> "Jet":
        if isinstance(other, Jet):  # (uv)'' = u''v + 2u'v' + uv''
            first = self.first * other.value + self.value * other.first
            outer_terms = _sum(_product(self.second, other.value), _product(other.second, self.value))
            return Jet(self.value * other.value, first, _sum(2 * self.first * other.first, outer_terms))
        return Jet(self.value * other, self.first * other, _product(self.second, other))

    __rmul__ = __mul__

    def __truediv__(self, other: "FloatsOrJet") -> "Jet":
        return self * other**-1.0

    def __rtruediv__(self, other: Floats) -> "Jet":
        return self**-1.0 * other

    def __pow__(self, power: "FloatsOrJet") -> "Jet":
        if isinstance(power, Jet):
            return exp(power * log(self))
        x = self.value
        return self.chain(x**power, power * x ** (power - 1), power * (power - 1) * x ** (power - 2))

    def __rpow__(self, base: Floats) -> "Jet":
        return exp(self * np.log(base))


#: What the functions of this module take. Each gives a jet for a jet, and plain floats for plain floats.
FloatsOrJet: TypeAlias = Floats | Jet


def value_of(x: FloatsOrJet) -> Array:
    """The value, without any derivatives."""
    return x.value if isinstance(x, Jet) else x  # type: ignore[return-value]


@overload
def linear(operator: Callable[[Array], Floats], x: Jet) -> Jet: ...
@overload
def linear(operator: Callable[[Array], Floats], x: Array) -> Array: ...
def linear(operator: Callable[[Array], Floats], x: Array | Jet) -> FloatsOrJet:
    """Apply a linear operator, such as a sum, to a jet or an array."""
    return x.linear(operator) if isinstance(x, Jet) else operator(x)


@overload
def exp(x: Jet) -> Jet: ...
@overload
def exp(x: Floats) -> Array: ...
def exp(x: FloatsOrJet) -> FloatsOrJet:
    if not isinstance(x, Jet):
        return np.exp(x)
    value = np.exp(x.value)
    first = value * x.first  # `Jet.chain` would work this product out twice
    return Jet(value, first, _sum(first * x.first, _product(x.second, value)))


@overload
def expm1(x: Jet) -> Jet: ...
@overload
def expm1(x: Floats) -> Array: ...
def expm1(x: FloatsOrJet) -> FloatsOrJet:
    if not isinstance(x, Jet):
        return np.expm1(x)
    slope = np.exp(x.value)
    return x.chain(np.expm1(x.value), slope, slope)


def _logarithm(x: Jet, value: Array, argument: Array) -> Jet:
    """The log of `argument`, which is x plus a constant. Dividing first avoids 1/argument², which can overflow."""
    first = x.first / argument
    if x.second is None:
        return Jet(value, first, -first * first)
    return Jet(value, first, x.second / argument - first * first)


@overload
def log(x: Jet) -> Jet: ...
@overload
def log(x: Floats) -> Array: ...
def log(x: FloatsOrJet) -> FloatsOrJet:
    return _logarithm(x, np.log(x.value), x.value) if isinstance(x, Jet) else np.log(x)


@overload
def log1p(x: Jet) -> Jet: ...
@overload
def log1p(x: Floats) -> Array: ...
def log1p(x: FloatsOrJet) -> FloatsOrJet:
    return _logarithm(x, np.log1p(x.value), 1 + x.value) if isinstance(x, Jet) else np.log1p(x)


@overload
def sqrt(x: Jet) -> Jet: ...
@overload
def sqrt(x: Floats) -> Array: ...
def sqrt(x: FloatsOrJet) -> FloatsOrJet:
    return x**0.5


def _bounded(x: Jet, value: Array) -> Jet:
    """x, held at a bound wherever `value` differs from its own. There it is constant, so its derivatives are 0."""
    slope = value == x.value
    return Jet(value, x.first * slope, _product(x.second, slope))


@overload
def maximum(x: Jet, bound: float) -> Jet: ...
@overload
def maximum(x: Floats, bound: float) -> Array: ...
def maximum(x: FloatsOrJet, bound: float) -> FloatsOrJet:
    return _bounded(x, np.maximum(x.value, bound)) if isinstance(x, Jet) else np.maximum(x, bound)


@overload
def minimum(x: Jet, bound: float) -> Jet: ...
@overload
def minimum(x: Floats, bound: float) -> Array: ...
def minimum(x: FloatsOrJet, bound: float) -> FloatsOrJet:
    return _bounded(x, np.minimum(x.value, bound)) if isinstance(x, Jet) else np.minimum(x, bound)


def where(condition: Array, chosen: FloatsOrJet, otherwise: FloatsOrJet) -> FloatsOrJet:
    """As `np.where`, for two jets or for two plain arrays."""
    if not (isinstance(chosen, Jet) and isinstance(otherwise, Jet)):
        return np.where(condition, chosen, otherwise)  # type: ignore[arg-type]
    value = np.where(condition, chosen.value, otherwise.value)
    first = np.where(condition, chosen.first, otherwise.first)
    if chosen.second is None and otherwise.second is None:
        return Jet(value, first)
    seconds = (0.0 if each.second is None else each.second for each in (chosen, otherwise))
    return Jet(value, first, np.where(condition, *seconds))
