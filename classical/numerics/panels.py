"""Clenshaw-Curtis panels: integrals of a function over intervals laid end to end.

On each panel the function is sampled at the Chebyshev points, and stands for the polynomial through those values. Its
integral, its running integral and its Chebyshev series are all linear in the values, so each is one fixed matrix. The
series of a smooth function dies away quickly, so its last terms tell whether a panel must be split.

Each panel's nodes include its two ends, so a sharp step cannot hide in a gap between panels.

Values have axes (node, panel, batch), and edges have axes (panel, batch). The standard panel is [-1, 1].
"""

import numpy as np
from numpy.polynomial import chebyshev

from classical.numerics.arrays import Array, Floats

#: A polynomial of degree 32 follows a few standard deviations of a bell curve to rounding.
NODES = 33
#: The nodes of the standard panel, in rising order.
POINTS = -np.cos(np.linspace(0, np.pi, NODES))

#: More than one last term is looked at, since symmetry can make every other one vanish.
_LAST_TERMS = 3
#: Some twenty roundings, relative to 1 + |x|: enough to stay on one side of an edge through an exp and a log.
_INSET = 4e-15
#: At this many points, Clenshaw's loop over the terms costs less than a cosine for each.
_MANY_POINTS = 200

_TO_SERIES = np.linalg.inv(chebyshev.chebvander(POINTS, NODES - 1))
_TO_INTEGRAL_SERIES = chebyshev.chebint(_TO_SERIES, lbnd=-1)
_TO_RUNNING_INTEGRAL = chebyshev.chebvander(POINTS, NODES) @ _TO_INTEGRAL_SERIES
_WEIGHTS = _TO_INTEGRAL_SERIES.sum(0)  # every Chebyshev polynomial is 1 at the right end


def total(values: Array) -> Array:
    """The sum over nodes and panels."""
    return np.add.reduce(values, axis=(-3, -2))


def flat(values: Array) -> Array:
    """Nodes and panels on one axis. They are not in rising order there."""
    return values.reshape(-1, values.shape[-1])


def at_ends(values: Array) -> Array:
    """The values at the very first and the very last node, with axes (side, batch)."""
    return values[[0, -1], [0, -1]]


def _apply(matrix: Array, values: Array) -> Array:
    # einsum, not BLAS: the rounding must not depend on the number of threads.
    return np.einsum("kn,n...->k...", matrix, values)


def inset(x: Floats) -> Array:
    """How far to keep from an edge near x, so that a jump there is seen from one side only."""
    return _INSET * (1 + np.abs(x))


def nodes(left: Array, right: Array) -> Array:
    """The nodes of each panel, with the outermost drawn in by the `inset`."""
    half = (right - left) / 2
    return left + half + np.multiply.outer(POINTS, np.maximum(half - inset(left), 0))


def weights(left: Array, right: Array) -> Array:
    """What the value at each node is multiplied by in the integral."""
    return np.multiply.outer(_WEIGHTS, (right - left) / 2)


def roughness(values: Array) -> Array:
    """The size of each panel's highest Chebyshev terms, which estimates the error of its polynomial."""
    return np.abs(_apply(_TO_SERIES[-_LAST_TERMS:], values)).max(0)


def running_integral(values: Array) -> Array:
    """The integral from -1 to each node, on the standard panel."""
    return _apply(_TO_RUNNING_INTEGRAL, values)


def integral_series(values: Array) -> Array:
    """The Chebyshev series of the integral from -1, on the standard panel."""
    return _apply(_TO_INTEGRAL_SERIES, values)


def series(values: Array) -> Array:
    """The Chebyshev series through values at the nodes."""
    return _apply(_TO_SERIES, values)


def polynomials_at(x: Array, count: int = NODES) -> Array:
    """The first Chebyshev polynomials at x, by T_k(cos a) = cos(k·a). Outside the standard panel they stay constant."""
    angle = np.arccos(np.minimum(np.maximum(x, -1), 1))
    return np.cos(np.multiply.outer(np.arange(count), angle))


def series_at(coefficients: Array, x: Array) -> Array:
    """The value of each series at its own x. Outside the standard panel it stays constant."""
    if np.size(x) >= _MANY_POINTS:
        return chebyshev.chebval(np.clip(x, -1, 1), coefficients, tensor=False)
    return (coefficients * polynomials_at(x, len(coefficients))).sum(0)
