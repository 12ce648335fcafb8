"""Roots and maxima of many functions at once, one to each element of an array.

`find_root` needs a start, and no bracket. It takes secant steps, and every point that it tries becomes the lower or the
upper end of a bracket. A secant step that cannot be trusted is replaced: by a stride outward, of doubling length,
while the bracket lacks an end, and by bisection once it has both. So a smooth function costs a handful of
evaluations, and any rising one is solved in the end.

SciPy's elementwise solvers spend about a millisecond on bookkeeping, which is several whole fits, and cannot say that
a root lies beyond every number that can be evaluated. For the same reason of cost, the rare cases here are behind
``if np.count_nonzero(...)``, the quickest test of a small mask.
"""

from collections.abc import Callable

import numpy as np

from classical.numerics.arrays import Array, Floats, Mask, nan_as_lowest, pick, quiet

#: A backstop. Bisection closes the widest bracket in use in about 60 steps.
_MOST_STEPS = 200
#: Secant steps creep along a function that nears 0 without crossing it. After this many with no bracket, the search
#: strides instead. The stride is then 2**12, so it goes straight to the end of its reach.
_MOST_STEPS_UNBRACKETED = 12
#: Inside a bracket a secant step may be this share of the step before last, as in Brent's method. Steps that shrink
#: more slowly than that are doing worse than bisection.
_LEAST_SHRINKAGE = 0.5
#: A bracket this narrow, relative to 1 + |x|, is a few dozen roundings wide.
_CLOSED_WIDTH = 1e-14
#: The share of the reach that counts as all of it, since ``(start + reach) - start`` is rounded.
_FULL_REACH = 1 - 1e-9

#: The points in each of `highest`'s finer scans. They span two intervals of the last scan, so are 4 times as close.
_ZOOM_POINTS = 9


class _Bracket:
    """What is known of each root: it lies between `low` and `high`. An end that has not been found is infinite."""

    def __init__(self, start: Array) -> None:
        self.start = start
        self.high = np.full(start.shape, np.inf)
        self.low = -self.high
        # The nearest points below and above the start at which the function overflowed. NaN while there is none.
        self.overflow_below: Floats = np.nan
        self.overflow_above: Floats = np.nan

    def replace_overflow(self, x: Array, value: Floats, overflowed: Mask) -> Array:
        """Take NaN as +inf from the start upward and as -inf below it, which turns the search back."""
        above = x >= self.start
        self.overflow_above = np.where(overflowed & above, x, self.overflow_above)
        self.overflow_below = np.where(overflowed & ~above, x, self.overflow_below)
        return np.where(overflowed, np.where(above, np.inf, -np.inf), value)

    def narrow(self, x: Array, value: Floats) -> None:
        """Make x the lower end where the function is negative, and the upper end elsewhere."""
        negative = value < 0
        self.low = np.where(negative, x, self.low)
        self.high = np.where(negative, self.high, x)
        self.width = self.high - self.low
        self.has_both_ends = self.width < np.inf

    def safe_point(self, x: Array, value: Floats, stride: float, reach: float) -> Array:
        """The middle of the bracket, or if it lacks an end, a stride toward that end."""
        outward = x + np.where(value < 0, stride, -stride)
        outward = np.minimum(np.maximum(outward, self.start - reach), self.start + reach)
        return np.where(self.has_both_ends, 0.5 * (self.low + self.high), outward)

    def stop_early(self, x: Array, value: Floats, proposal: Array, trusted: Mask, reach: float) -> tuple[Array, Mask]:
        """The stopping rules for a search that secant steps do not finish: the answers, and where they are final."""
        # Out of reach: the sign has not changed all the way to the end of the reach.
        out_of_reach = ~(self.has_both_ends | trusted) & (abs(x - self.start) >= reach * _FULL_REACH)
        if np.count_nonzero(out_of_reach):
            proposal = np.where(out_of_reach, np.where(value < 0, np.inf, -np.inf), proposal)

        # Closed: the bracket has shrunk to a point, with no secant to trust. If one of its ends is an overflow, the
        # sign never changed among the numbers, and the root lies beyond them.
        closed = self.width <= _CLOSED_WIDTH * (1 + abs(x))
        if np.count_nonzero(closed):
            proposal = np.where(closed & (self.high == self.overflow_above), np.inf, proposal)
            proposal = np.where(closed & (self.low == self.overflow_below), -np.inf, proposal)

        # Exact: the function is 0 here. It may be flat, and then has no secant.
        exact = value == 0
        return np.where(exact, x, proposal), out_of_reach | closed | exact


@quiet
def find_root(
    rising: Callable[[Array], Floats],
    start: Floats,
    *,
    slope: Floats = 1.0,
    reach: float = 40.0,
    tolerance: float = 1e-8,
) -> Array:
    """Where a rising function crosses zero, for each element.

    Parameters
    ----------
    rising : callable
        Maps an array to an array, element by element. The first strides are 1, 2, 4, so its argument is best scaled
        to be of order one. An element that is finished is passed as NaN, which it may skip.
    start : float or array
        Where to begin. NaN marks an element that is not wanted.
    slope : float or array
        A guess at the slope, for the first step.
    reach : float
        How far from the start to stride in search of a change of sign. Secant steps may find a root further out.
    tolerance : float
        The search ends with a secant step shorter than this. At a simple root of a smooth function that leaves an
        error of ``tolerance**1.5`` or less. At a jump it is about the tolerance, and at a multiple root far more.

    Returns
    -------
    array
        The roots. One is -inf or +inf where the sign does not change within reach, or before the function overflows
        to NaN. A function that is never a number gives -inf. It is NaN where the start is, or if the steps run out.
    """
    value = rising(np.asarray(start, dtype=float))
    x = start + np.zeros(np.shape(value))
    bracket = _Bracket(x)
    root = x * np.nan
    active = x == x  # not NaN
    last_value: Floats = np.nan
    last_step = step_before_last = np.full(x.shape, np.inf)  # so the first step cannot count as converged
    stride = 1.0
    short_secant = tolerance**0.5

    for steps_taken in range(_MOST_STEPS):
        overflowed = active & (value != value)
        if np.count_nonzero(overflowed):
            value = bracket.replace_overflow(x, value, overflowed)
        bracket.narrow(x, value)

        if steps_taken > 0:
            slope = (value - last_value) / last_step
        step = value / -slope
        length = np.abs(step)
        proposal = x + step

        # The secant step is trusted if it is not too long and stays in the bracket. An infinite slope would give a
        # step of 0, which must not pass for convergence.
        longest_unbracketed = stride if steps_taken < _MOST_STEPS_UNBRACKETED else tolerance
        longest = np.where(bracket.has_both_ends, _LEAST_SHRINKAGE * abs(step_before_last), longest_unbracketed)
        inside = (proposal >= bracket.low) & (proposal <= bracket.high)
        trusted = (length <= longest) & inside & (slope < np.inf)

        # Converged: a short step, from a secant that is itself short. A long secant can be far steeper than the
        # function is here, and then gives a short step far from any root.
        finished = trusted & (length < tolerance) & (abs(last_step) < short_secant)

        if np.count_nonzero(active & ~trusted):
            proposal = np.where(trusted, proposal, bracket.safe_point(x, value, stride, reach))
            proposal, stopped = bracket.stop_early(x, value, proposal, trusted, reach)
            finished = finished | stopped

        finished = finished & active
        if steps_taken == 0 or np.count_nonzero(finished):  # at first, there may be nothing to search for
            root = np.where(finished, proposal, root)
            active = active & ~finished
            if not np.count_nonzero(active):
                break
            proposal = np.where(active, proposal, np.nan)

        step_before_last = last_step
        last_step = proposal - x
        last_value = value
        stride *= 2
        x = proposal
        value = rising(x)
    return root


@quiet
def highest(
    function: Callable[[Array], Array], low: Floats, high: Floats, *, points: int = 17, zooms: int = 3
) -> Array:
    """The greatest value of a smooth function on [low, high], for each element.

    A scan of `points` points is followed by `zooms` finer scans about the best so far, and then by the top of a
    parabola. There is no stopping rule: the cost is fixed, and a peak that falls between the first points is missed.
    The function takes points along a new first axis. NaN counts as -inf.
    """
    for _ in range(zooms + 1):
        grid = np.linspace(low, high, points)
        values = nan_as_lowest(function(grid))
        best = np.clip(values.argmax(0), 1, points - 2)  # drawn in, so that it has two neighbours
        low, high = pick(grid, best - 1), pick(grid, best + 1)
        points = _ZOOM_POINTS
    left, centre, right = (pick(values, best + offset) for offset in (-1, 0, 1))
    parabola_gain = (right - left) ** 2 / (8 * (2 * centre - left - right))
    # At an end of the range, on a plateau or beside -inf, no parabola applies and the best point stands.
    is_peak = (centre >= left) & (centre >= right) & np.isfinite(parabola_gain)
    return np.where(is_peak, centre + parabola_gain, values.max(0))
