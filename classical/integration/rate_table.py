"""Draws of the rate between a quadrature's nodes, with no further pass over the data.

A tabulated slice is costly to build, and a draw would need one of its own. But a quantile of the log rate is a smooth
function of the log shape and of the normal score. So it is found at each panel's nodes, for a set of scores, and
interpolated in both.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from classical.integration.tabulated_slices import TabulatedSlices
from classical.numerics import panels
from classical.numerics.arrays import Array, Indices, Mask

#: The table reaches this normal score. Further out, a slice's distribution function has too few digits to invert.
_REACH = 4.5
#: A panel is used if its interpolation error is below this share of the log rate's spread.
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class RateTable:
    #: Chebyshev coefficients, with axes (order in the shape, order in the score, panel, batch).
    series: Array
    #: The panels on which the series is accurate.
    smooth: Mask

    @classmethod
    def of(cls, slices: TabulatedSlices) -> Self:
        shares = ndtr(_REACH * panels.POINTS)[:, None, None, None]
        by_score = slices.quantile(shares) - slices.offset
        by_shape = by_score.swapaxes(0, 1)
        error = np.maximum(panels.roughness(by_score).max(0), panels.roughness(by_shape).max(0))
        series = panels.series(panels.series(by_score).swapaxes(0, 1))
        return cls(series, error < _TOLERANCE * slices.spread.min(0))

    def log_rate(self, panel: Indices, x: Array, share: Array) -> Array:
        """The quantile at each point x of a standard panel; NaN where the table cannot give it. Axes: (draw, batch)."""
        batch = np.arange(panel.shape[1])
        score = ndtri(share) / _REACH
        in_score = np.einsum("jk...,j...->k...", self.series[:, :, panel, batch], panels.polynomials_at(x))
        return np.where(self.smooth[panel, batch] & (np.abs(score) <= 1), panels.series_at(in_score, score), np.nan)
