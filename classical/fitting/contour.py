"""The likelihood's contour. A quantity's extremes on it are its profile interval, so it gives a whole band at once."""

import numpy as np

from classical.fitting.fit import Fit
from classical.fitting.intervals import log_rate_on_contour, profile_shape_ends
from classical.numerics.arrays import Array, quiet

#: Shapes on each side of the MLE. The extremes then fall short by about a thousandth of the interval's width.
_SHAPES = 20
#: Where the shape is unbounded, the contour is followed this far in the log shape: to a flat line, or a sheer one.
_OPEN_REACH = 12.0


@quiet
def contour(fit: Fit, level: float) -> tuple[Array, Array]:
    """Shapes and log rates around the contour that gives profile intervals at this level."""
    likelihood, log_shapes = fit._condensed, np.log([fit.shape])
    if not fit.known_shape:
        ends = profile_shape_ends(likelihood, fit._maximum, fit._curvature, level)
        reach = np.clip(ends - log_shapes, -_OPEN_REACH, _OPEN_REACH)
        # The sine crowds the shapes at the ends, where the contour turns. The sinh keeps enough of them near the MLE.
        steps = np.outer(np.arcsinh(reach), np.sin(np.linspace(0, np.pi / 2, _SHAPES + 1)))
        log_shapes = log_shapes + np.unique(np.sinh(steps))
    shape, way = np.meshgrid(np.exp(log_shapes), [-1.0, 1.0])
    return shape.ravel(), log_rate_on_contour(likelihood, fit._maximum, level, shape, way).ravel()
