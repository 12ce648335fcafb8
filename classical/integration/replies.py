"""Between a caller's numbers and the arrays that a mixture works on.

A mixture takes arrays, and marks with NaN what it could not compute. A caller may give one number, and must get either
a number or a refusal.
"""

import numpy as np
from numpy.typing import ArrayLike

from classical.model.errors import DataError, NotComputed
from classical.numerics.arrays import Array, Floats


def probabilities(p: ArrayLike) -> Array:
    """One probability or a list of them, checked, as an array with one axis."""
    values = np.atleast_1d(np.asarray(p, dtype=float))
    if values.ndim != 1 or not ((values > 0) & (values < 1)).all():
        raise DataError(f"p is {p!r}, but it must be a probability strictly between 0 and 1, or a list of them.")
    return values


def numbers(name: str, given: ArrayLike) -> Array:
    """One number or a list of them, none missing, as an array."""
    values = np.atleast_1d(np.asarray(given, dtype=float))
    if np.isnan(values).any():
        raise DataError(f"{name} is missing. Give a number.")
    return values


def settled(values: Array, what: str) -> Array:
    """The values, or a refusal if any of them would not settle."""
    if np.isnan(values).any():
        raise NotComputed(f"The {what} could not be computed to full accuracy. Bound the shape prior more tightly.")
    return values


def like(result: Array, argument: ArrayLike) -> Floats:
    """A float for a number, and an array for a list."""
    return result if np.ndim(argument) else float(result[0])
