"""A large sample's log v and log T as Chebyshev series, so that a further node or draw costs no pass over the data."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev

from classical.fitting.maximum_likelihood import curvature, maximise
from classical.model.likelihood import ClosedFormLikelihood
from classical.numerics.arrays import Array

#: On fewer rows, a pass over them costs no more than a long series does.
_WORTHWHILE_ROWS = 300
#: The series covers this many standard errors of the log shape either way, which holds all of the posterior.
_STANDARD_ERRORS = 12
#: Over a wider range of the log shape, as with few events, no short series will do.
_WIDEST_REACH = 3.0
#: A series is exact to rounding when its last terms are this share of its first.
_ROUNDING = 1e-14


class _Tabulated(ClosedFormLikelihood):
    """Inside the series' range it is exact to rounding. Outside, it goes back to the data."""

    def __init__(self, exact: ClosedFormLikelihood, log_v: Chebyshev, offset: Chebyshev) -> None:
        vars(self).update(vars(exact))
        self._log_v, self._offset = log_v, offset

    def log_v(self, shape: Array) -> Array:
        return _look_up(self._log_v, super().log_v, shape)

    def offset(self, shape: Array) -> Array:
        return _look_up(self._offset, super().offset, shape)


def _look_up(series: Chebyshev, exact: Callable[[Array], Array], shape: Array) -> Array:
    log_shape = np.log(shape)
    outside = (log_shape < series.domain[0]) | (log_shape > series.domain[1])
    values = np.asarray(series(log_shape))
    if outside.any():
        values[outside] = exact(shape[outside])
    return values


def _series(function: Callable[[Array], Array], degree: int, domain: Array) -> Chebyshev:
    return Chebyshev.interpolate(lambda log_shape: function(np.exp(log_shape)), degree, domain)


def tabulated(likelihood: ClosedFormLikelihood) -> ClosedFormLikelihood:
    """The same likelihood, quicker near its maximum if it is large and a short series resolves it there."""
    if likelihood.rows < _WORTHWHILE_ROWS:
        return likelihood
    best = maximise(likelihood)
    reach = _STANDARD_ERRORS * np.sqrt(curvature(likelihood, best).shape_variance) / best.shape
    if not 0 < reach < _WIDEST_REACH:
        return likelihood
    domain = np.log(best.shape) + np.array([-reach, reach])
    for degree in (16, 64):
        log_v, offset = (_series(part, degree, domain) for part in (likelihood.log_v, likelihood.offset))
        errors = [
            np.abs(s.coef[-2:]).max() / (np.abs(s.coef).max() + n) for s, n in ((log_v, likelihood.m), (offset, 1))
        ]
        if max(errors) < _ROUNDING:
            return _Tabulated(likelihood, log_v, offset)
    return likelihood
