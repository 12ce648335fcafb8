"""Array types, small helpers on the first axis, and arithmetic that stays accurate in log space.

The kernels work on a batch of problems at once. The batch is the last axis, and the points that a kernel tries for
each problem go on a new first axis, so the helpers here all work down the first axis.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from classical.numerics.floats import LOG_BELOW_ROUNDING

Array: TypeAlias = NDArray[Any]
#: A number, or an array of numbers that broadcasts against its neighbours.
Floats: TypeAlias = float | Array
#: A result that is a number where the input was one, and otherwise an array. Only the caller knows which.
AsGiven: TypeAlias = Any
#: An array of truth values.
Mask: TypeAlias = NDArray[np.bool_]
#: A mask, or one truth value that stands for every element.
Bools: TypeAlias = bool | np.bool_ | Mask
#: An array of positions.
Indices: TypeAlias = NDArray[np.intp]

#: The module whose `exp`, `log` and so on a formula calls: `numpy`, `classical.numerics.jets` or `pytensor.tensor`.
MathModule: TypeAlias = ModuleType
#: What a formula that takes a `MathModule` computes with: floats, a `Jet` or a PyTensor variable. Only for those.
Term: TypeAlias = Any

#: Temporaries hold about this many numbers, so that they stay in cache and memory is bounded.
BLOCK = 2**15

#: From this many numbers to a row, a Python loop over the rows is quicker than `np.cumsum`.
_LONG_ROW = 200
#: exp(-exp(w)) has underflowed to 0 by here, so capping w changes nothing and keeps derivatives finite.
EXTREME_TAIL_VANISHES = 7.0
#: About log(1/2). Below it p is the more accurate of p and 1 - p, and above it 1 - p is.
LOG_HALF = -0.7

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


def pick(values: Array, index: Indices) -> Array:
    """One element along the first axis for each position on the others."""
    if values.ndim == 2:  # the common case, at a fifth of the cost
        return values[index, np.arange(values.shape[1])]
    return values[(index, *np.indices(values.shape[1:], sparse=True))]


def bracket(held: Mask) -> tuple[Indices, Indices]:
    """The positions along the first axis just outside the first and the last true value, as far as the axis goes."""
    before_first = held.argmax(0) - 1
    after_last = len(held) - held[::-1].argmax(0)
    return np.maximum(before_first, 0), np.minimum(after_last, len(held) - 1)


def running_sum(values: Array) -> Array:
    """A cumulative sum down the first axis. On a few long rows a loop is several times quicker than `np.cumsum`."""
    if values.size < _LONG_ROW * len(values):
        return np.cumsum(values, axis=0)
    total = values.copy()
    for row in range(1, len(total)):
        total[row] += total[row - 1]
    return total


def nan_as_lowest(values: Array) -> Array:
    """NaN replaced by -inf, so that it wins no maximum and, as a log, adds nothing to a sum."""
    return np.fmax(values, -np.inf)


def unit_sign(values: Floats) -> Array:
    """-1 for what is negative, and +1 for all else. Unlike `np.sign` it is never 0 or NaN."""
    return np.where(values < 0, -1.0, 1.0)


class Signed(NamedTuple):
    """A real number of any size, as the log of its magnitude and its sign."""

    log: Array
    sign: Floats = 1.0

    @classmethod
    def of(cls, value: Floats) -> "Signed":
        """From an ordinary number."""
        return cls(np.log(np.abs(value)), np.sign(value))

    @property
    def value(self) -> Array:
        """As an ordinary number, which may overflow or underflow."""
        return self.sign * np.exp(self.log)

    def minus(self, other: "Signed") -> "Signed":
        """The difference, worked out in units of the larger number."""
        larger = np.maximum(self.log, other.log)
        unit = np.where(np.isfinite(larger), larger, 0.0)
        # Through expm1, two numbers close to each other keep the digits that their logs have.
        excess = self.sign * np.expm1(self.log - unit) - other.sign * np.expm1(other.log - unit)
        gap = Signed.of(excess + (self.sign - other.sign))
        return Signed(gap.log + unit, gap.sign)


def softplus(w: Term, maths: MathModule = np) -> Term:
    """log(1 + exp(w)), with an exponent that is never positive."""
    positive = maths.maximum(w, 0.0)
    return positive + maths.log1p(maths.exp(w - 2 * positive))


# Each of the next three equals w, to rounding, below LOG_BELOW_ROUNDING. So each is evaluated no lower than that, and
# the rest of w is added back. Unlike a `where`, this serves every MathModule, and keeps the derivatives finite.


def log_softplus(w: Term, maths: MathModule = np) -> Term:
    """log(log(1 + exp(w)))."""
    floored = maths.maximum(w, LOG_BELOW_ROUNDING)
    return maths.log(softplus(floored, maths)) + (w - floored)


def log_extreme_cdf(w: Term, maths: MathModule = np) -> Term:
    """log(1 - exp(-exp(w)))."""
    floored = maths.maximum(w, LOG_BELOW_ROUNDING)
    y = maths.exp(maths.minimum(floored, EXTREME_TAIL_VANISHES))
    # Beyond a GEV's end point w is infinite, and w - floored would be NaN.
    return maths.log(-maths.expm1(-y)) + maths.minimum(w - LOG_BELOW_ROUNDING, 0.0)


def log_expm1_exp(w: Term, maths: MathModule = np) -> Term:
    """log(exp(exp(w)) - 1), the inverse of `log_softplus`."""
    floored = maths.maximum(w, LOG_BELOW_ROUNDING)
    y = maths.exp(floored)
    return y + maths.log(-maths.expm1(-y)) + (w - floored)


def log1mexp(log_p: Floats) -> Array:
    """log(1 - p), to full relative accuracy at both ends."""
    return np.where(log_p < LOG_HALF, np.log1p(-np.exp(log_p)), np.log(-np.expm1(log_p)))
