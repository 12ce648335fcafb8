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
    or before the function overflows to NaN; it is NaN where the function is never a number. An element that is
    finished is passed to the function as NaN, which it may skip.
    """
    value = rising(np.asarray(start, dtype=float))
    x = start = start + np.zeros(np.shape(value))
    root, high = x * np.nan, np.full(x.shape, np.inf)
    low, last_step, step_before, previous = -high, high, high, high
    active, stride, near = x == x, 1.0, tolerance**0.5
    overflows: list[Array] = []  # the points at which the function was NaN
    for iteration in range(200):
        unknown = active & (value != value)
        if np.count_nonzero(unknown):
            value = np.where(unknown, np.where(x >= start, np.inf, -np.inf), value)
            overflows.append(np.where(unknown, x, np.nan))
        below = value < 0
        low, high = np.where(below, x, low), np.where(below, high, x)
        if iteration:
            slope = (value - previous) / last_step
        step = value / -slope
        size, proposal, width = abs(step), x + step, high - low
        longest = np.where(width < np.inf, 0.5 * abs(step_before), stride if iteration < 12 else tolerance)
        sound = (size <= longest) & (proposal >= low) & (proposal <= high) & (slope < np.inf)
        found = sound & (size < tolerance) & (abs(last_step) < near)
        if np.count_nonzero(active & ~sound):
            outward = np.minimum(np.maximum(x + np.where(below, stride, -stride), start - reach), start + reach)
            proposal = np.where(sound, proposal, np.where(width < np.inf, 0.5 * (low + high), outward))
            lost = (width == np.inf) & ~sound & (abs(x - start) >= reach * (1 - 1e-9))
            proposal = np.where(lost, np.where(unknown, np.nan, np.where(below, np.inf, -np.inf)), proposal)
            closed = width <= 1e-14 * (1 + abs(x))
            for point in overflows if np.count_nonzero(closed & active) else ():
                proposal = np.where(
                    closed & (point == high), np.inf, np.where(closed & (point == low), -np.inf, proposal)
                )
            proposal = np.where(value == 0, x, proposal)
            found = found | closed | lost | (value == 0)
        if np.count_nonzero(found := found & active) or not iteration:
            root, active = np.where(found, proposal, root), active & ~found
            if not np.count_nonzero(active):
                break
            proposal = np.where(active, proposal, np.nan)
        step_before, last_step, previous, x = last_step, proposal - x, value, proposal
        stride *= 2
        value = rising(x)
    return root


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
