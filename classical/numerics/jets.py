"""Forward-mode differentiation to second order.

A family's formulas take a namespace `xp`. Given this module, and a `Jet` for the shape, they return their exact first
and second derivatives too, so no derivative is written by hand.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from classical.numerics.arrays import Term


def _sum(a: Term, b: Term) -> Term:
    return b if a is None else a if b is None else a + b


def _product(a: Term, b: Term) -> Term:
    return None if a is None else a * b


class Jet:
    """A value with its first and second derivatives. A second derivative of None is zero, and costs nothing."""

    __slots__ = ("first", "second", "value")
    __array_ufunc__ = None  # makes `array * jet` call Jet.__rmul__

    def __init__(self, value: Term, first: Term = 1.0, second: Term = None) -> None:
        self.value, self.first, self.second = value, first, second

    def linear(self, operator: Callable[[Term], Term]) -> "Jet":
        return Jet(operator(self.value), operator(self.first), None if self.second is None else operator(self.second))

    def chain(self, value: Term, slope: Term, bend: Term) -> "Jet":
        """f(self), given f, f' and f'' there."""
        return Jet(value, slope * self.first, _sum(bend * self.first * self.first, _product(self.second, slope)))

    def after(self, move: Term) -> Term:
        """The value a short move further on."""
        return self.value + move * (self.first + (0.0 if self.second is None else self.second * move / 2))

    def __add__(self, other: Term) -> "Jet":
        if type(other) is Jet:
            return Jet(self.value + other.value, self.first + other.first, _sum(self.second, other.second))
        return Jet(self.value + other, self.first, self.second)

    __radd__ = __add__

    def __neg__(self) -> "Jet":
        return self * -1.0

    def __sub__(self, other: Term) -> "Jet":
        if type(other) is Jet:
            second = _sum(self.second, _product(other.second, -1.0))
            return Jet(self.value - other.value, self.first - other.first, second)
        return Jet(self.value - other, self.first, self.second)

    def __rsub__(self, other: Term) -> "Jet":
        return -self + other

    def __mul__(self, other: Term) -> "Jet":
        if type(other) is Jet:
            second = _sum(_product(self.second, other.value), _product(other.second, self.value))
            first = self.first * other.value + self.value * other.first
            return Jet(self.value * other.value, first, _sum(2 * self.first * other.first, second))
        return Jet(self.value * other, self.first * other, _product(self.second, other))

    __rmul__ = __mul__

    def __truediv__(self, other: Term) -> "Jet":
        return self * other**-1.0

    def __rtruediv__(self, other: Term) -> "Jet":
        return self**-1.0 * other

    def __pow__(self, power: Term) -> "Jet":
        if type(power) is Jet:
            return exp(power * log(self))
        x = self.value
        return self.chain(x**power, power * x ** (power - 1), power * (power - 1) * x ** (power - 2))

    def __rpow__(self, base: Term) -> "Jet":
        return exp(self * np.log(base))


def value_of(x: Term) -> Term:
    return x.value if type(x) is Jet else x


def linear(operator: Callable[[Term], Term], x: Term) -> Term:
    """Apply a linear operator, such as a sum, to a jet or an array."""
    return x.linear(operator) if type(x) is Jet else operator(x)


def exp(x: Term) -> Any:
    if type(x) is not Jet:
        return np.exp(x)
    value = np.exp(x.value)
    first = value * x.first
    return Jet(value, first, _sum(first * x.first, _product(x.second, value)))


def expm1(x: Term) -> Any:
    if type(x) is not Jet:
        return np.expm1(x)
    slope = np.exp(x.value)
    return x.chain(np.expm1(x.value), slope, slope)


def _logarithm(x: Jet, value: Term, argument: Term) -> Jet:
    first = x.first / argument
    return Jet(value, first, -first * first if x.second is None else x.second / argument - first * first)


def log(x: Term) -> Any:
    return _logarithm(x, np.log(x.value), x.value) if type(x) is Jet else np.log(x)


def log1p(x: Term) -> Any:
    return _logarithm(x, np.log1p(x.value), 1 + x.value) if type(x) is Jet else np.log1p(x)


def sqrt(x: Term) -> Any:
    return x**0.5


def _bounded(x: Term, bound: float, choose: np.ufunc) -> Any:
    if type(x) is not Jet:
        return choose(x, bound)
    value = choose(x.value, bound)
    free = value == x.value
    return Jet(value, x.first * free, _product(x.second, free))


def maximum(x: Term, bound: float) -> Any:
    return _bounded(x, bound, np.maximum)


def minimum(x: Term, bound: float) -> Any:
    return _bounded(x, bound, np.minimum)
