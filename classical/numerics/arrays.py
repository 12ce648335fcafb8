"""Array types, and arithmetic that stays accurate in log space."""

from collections.abc import Callable
from typing import Any, NamedTuple, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
#: A number, an array, a `Jet` or a PyTensor variable: whatever the namespace `xp` beside it computes with.
Term: TypeAlias = Any

#: Temporaries hold about this many numbers, so that they stay in cache and memory is bounded.
BLOCK = 2**15

P = ParamSpec("P")
R = TypeVar("R")


def quiet(function: Callable[P, R]) -> Callable[P, R]:
    """Silence floating-point warnings in a function that looks at its own infinities and NaNs."""
    return np.errstate(all="ignore")(function)


def frozen(values: ArrayLike) -> Array:
    """A read-only copy."""
    array = np.array(values)
    array.flags.writeable = False
    return array


def pick(values: Array, index: Array) -> Array:
    """One element along the first axis for each position on the others."""
    if values.ndim == 2:  # the common case, at a fifth of the cost
        return values[index, np.arange(values.shape[1])]
    return np.take_along_axis(values, index[None], 0)[0]


def bracket(held: Array) -> tuple[Array, Array]:
    """The positions along the first axis just outside the first and the last true value, as far as the axis goes."""
    return np.maximum(held.argmax(0) - 1, 0), np.minimum(len(held) - held[::-1].argmax(0), len(held) - 1)


def running_sum(values: Array) -> Array:
    """A cumulative sum down the first axis. On a few long rows a loop is several times quicker than `np.cumsum`."""
    if values.size < 200 * len(values):
        return np.cumsum(values, axis=0)
    total = values.copy()
    for row in range(1, len(total)):
        total[row] += total[row - 1]
    return total


class Signed(NamedTuple):
    """A real number of any size, as the log of its magnitude and its sign."""

    log: Term
    sign: Term = 1.0

    @classmethod
    def of(cls, value: Term) -> "Signed":
        return cls(np.log(np.abs(value)), np.sign(value))

    @property
    def value(self) -> Term:
        return self.sign * np.exp(self.log)

    def minus(self, other: "Signed") -> "Signed":
        top = np.maximum(self.log, other.log)
        unit = np.where(np.isfinite(top), top, 0.0)
        # Through expm1, two numbers close to each other keep the digits that their logs have.
        excess = self.sign * np.expm1(self.log - unit) - other.sign * np.expm1(other.log - unit)
        gap = Signed.of(excess + (self.sign - other.sign))
        return Signed(gap.log + unit, gap.sign)


def softplus(w: Term, xp: Any = np) -> Term:
    """log(1 + exp(w))."""
    positive = xp.maximum(w, 0.0)
    return positive + xp.log1p(xp.exp(w - 2 * positive))


def log_softplus(w: Term, xp: Any = np) -> Term:
    """log(log(1 + exp(w))), which is w itself to rounding below -40."""
    floored = xp.maximum(w, -40.0)
    return xp.log(softplus(floored, xp)) + (w - floored)


def log_extreme_cdf(w: Term, xp: Any = np) -> Term:
    """log(1 - exp(-exp(w))), which is w itself to rounding below -40, and underflows to 0 before 7."""
    floored = xp.maximum(w, -40.0)
    return xp.log(-xp.expm1(-xp.exp(xp.minimum(floored, 7.0)))) + (w - floored)


def log_expm1_exp(w: Term, xp: Any = np) -> Term:
    """log(exp(exp(w)) - 1), the inverse of `log_softplus`."""
    floored = xp.maximum(w, -40.0)
    y = xp.exp(floored)
    return y + xp.log(-xp.expm1(-y)) + (w - floored)


def log1mexp(log_p: Term) -> Term:
    """log(1 - p), to full relative accuracy at both ends."""
    return np.where(log_p < -0.7, np.log1p(-np.exp(log_p)), np.log(-np.expm1(log_p)))
