"""Clenshaw-Curtis panels. Values have axes (node, panel, batch); edges have axes (edge, batch).

Each panel's nodes include its two ends, so a sharp step cannot hide in a gap between panels.
"""

import numpy as np
from numpy.polynomial import chebyshev

from classical.numerics.arrays import Array

NODES = 33
POINTS = -np.cos(np.linspace(0, np.pi, NODES))
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(POINTS, NODES - 1))
_TO_INTEGRAL_SERIES = chebyshev.chebint(_TO_SERIES, lbnd=-1)
_TO_RUNNING_INTEGRAL = chebyshev.chebvander(POINTS, NODES) @ _TO_INTEGRAL_SERIES
_WEIGHTS = _TO_INTEGRAL_SERIES.sum(0)


def _apply(matrix: Array, values: Array) -> Array:
    # einsum, not BLAS: the rounding must not depend on the number of threads.
    return np.einsum("kn,n...->k...", matrix, values)


def nodes(left: Array, right: Array) -> Array:
    """The nodes of each panel, drawn in by a few roundings so that a jump at an edge is seen from one side only."""
    half = (right - left) / 2
    inner = np.maximum(half - 4e-15 * (1 + np.abs(left)), 0)
    return left + half + np.multiply.outer(POINTS, inner)


def weights(left: Array, right: Array) -> Array:
    return np.multiply.outer(_WEIGHTS, (right - left) / 2)


def roughness(values: Array) -> Array:
    """The size of each panel's highest Chebyshev terms, which bounds the error of its interpolant."""
    return np.abs(_apply(_TO_SERIES[-3:], values)).max(0)


def running_integral(values: Array) -> Array:
    """The integral from -1 to each node, on the standard panel [-1, 1]."""
    return _apply(_TO_RUNNING_INTEGRAL, values)


def integral_series(values: Array) -> Array:
    """The Chebyshev series of the integral from -1, on the standard panel."""
    return _apply(_TO_INTEGRAL_SERIES, values)


def series_at(series: Array, x: Array) -> Array:
    angle = np.arccos(np.minimum(np.maximum(x, -1), 1))
    return (series * np.cos(np.multiply.outer(np.arange(len(series)), angle))).sum(0)
