"""Elementwise roots and maxima.

SciPy's elementwise solvers spend about a millisecond on bookkeeping, which is several whole fits, and cannot say that
a root lies beyond every number that can be evaluated.
"""

from collections.abc import Callable

import numpy as np

from classical.numerics.arrays import Array, Term, pick, quiet


@quiet
def find_root(
    rising: Callable[[Array], Term], start: Term, *, slope: Term = 1.0, reach: float = 40.0, tolerance: float = 1e-8
) -> Array:
    """Where a rising function crosses zero, by secant steps that a bracket keeps safe.

    `slope` guesses the function's slope for the first step. The search ends after a step below `tolerance`, which
    leaves an error near the square of that. The result is -inf or +inf where no root lies within `reach` of the start,
    or before the function overflows to NaN; it is NaN where the function is never a number.
    """
    raw = rising(np.asarray(start, dtype=float))
    x = start = start + np.zeros(np.shape(raw))
    low, high = np.full(x.shape, -np.inf), np.full(x.shape, np.inf)
    low_is_nan = high_is_nan = np.zeros(x.shape, dtype=bool)
    done, root = np.isnan(x), np.full(x.shape, np.nan)
    last_step = step_before = previous = high
    stride = 1.0
    for iteration in range(200):
        value, unknown = raw, np.isnan(raw)
        overflowed = unknown.any()
        if overflowed:
            value = np.where(unknown, np.where(x >= start, np.inf, -np.inf), raw)
        below = value < 0
        low, high = np.where(below, x, low), np.where(below, high, x)
        if overflowed or low_is_nan.any() or high_is_nan.any():
            low_is_nan, high_is_nan = np.where(below, unknown, low_is_nan), np.where(below, high_is_nan, unknown)
        if iteration:
            slope = (value - previous) / last_step
        step = -value / slope
        size, width, proposal = np.abs(step), high - low, x + step
        bracketed = width < np.inf
        longest = np.where(bracketed, 0.5 * np.abs(step_before), stride if iteration < 12 else tolerance)
        sound = (size <= longest) & (proposal >= low) & (proposal <= high) & (slope < np.inf)
        found = sound & (size < tolerance) & (np.abs(last_step) < np.sqrt(tolerance))
        if not (sound | done).all():
            outward = np.clip(x + np.where(below, stride, -stride), start - reach, start + reach)
            proposal = np.where(sound, proposal, np.where(bracketed, 0.5 * (low + high), outward))
            closed = width <= 1e-14 * (1 + np.abs(x))
            lost = ~bracketed & ~sound & (np.abs(x - start) >= reach * (1 - 1e-9))
            proposal = np.where(lost, np.where(unknown, np.nan, np.where(below, np.inf, -np.inf)), proposal)
            proposal = np.where(closed & high_is_nan, np.inf, np.where(closed & low_is_nan, -np.inf, proposal))
            exact = value == 0
            proposal = np.where(exact, x, proposal)
            found = found | closed | lost | exact
        root = np.where(done, root, proposal)
        done = done | found
        if done.all():
            return root
        proposal = np.where(done, x, proposal)
        step_before, last_step, previous, x = last_step, proposal - x, value, proposal
        stride *= 2
        raw = rising(x)
    return np.where(done, root, np.nan)


def highest(function: Callable[[Array], Array], low: Term, high: Term, *, points: int = 17, zooms: int = 3) -> Array:
    """The greatest value of a smooth function on [low, high]: a scan, finer scans about its best, then a parabola.

    The function takes points along a new first axis.
    """
    for _ in range(zooms + 1):
        grid = np.linspace(low, high, points)
        values = function(grid)
        values = np.where(np.isnan(values), -np.inf, values)
        middle = np.clip(values.argmax(0), 1, points - 2)
        low, high, points = pick(grid, middle - 1), pick(grid, middle + 1), 9
    left, centre, right = (pick(values, middle + offset) for offset in (-1, 0, 1))
    gain = (right - left) ** 2 / (8 * (2 * centre - left - right))
    interior = (centre >= left) & (centre >= right) & np.isfinite(gain)
    return np.where(interior, centre + gain, values.max(0))
