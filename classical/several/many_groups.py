"""Profiles for many groups. Each of them sums over every group at every shape, so that sum is tabulated once."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev

from classical.numerics.arrays import Array, quiet
from classical.several.fit import JointFit, model_of
from classical.several.grouped import Grouped, group_profile

#: With fewer groups the sum costs no more than the table.
_MANY = 8
#: The table spans this many standard errors of the log shape, either way. No limit in use lies beyond 6.
_REACH, _DEGREE = 6.0, 32
#: The last coefficients must be below this, in the log-likelihood, for the table to stand in for the sum.
_CONVERGED = 1e-8


@dataclass(frozen=True, eq=False)
class _Tabulated(Grouped):
    #: The groups' profiles, summed, against the log shape.
    total: Chebyshev

    def _height(self, point: Array, places: tuple[Any, ...]) -> Array:
        low, high = self.total.domain
        if not ((low <= point[0]) & (point[0] <= high)).all():
            return super()._height(point, places)
        cells, shape = self.cells, np.exp(point[0])
        falls = (cells[k].at(*self.law_at(point, k)) - group_profile(cells[k], shape).loglik for k in places)
        return np.asarray(self.total(point[0]) + sum(falls))

    def _completed(self, point: Array, places: tuple[Any, ...]) -> Array:
        """A profile needs only the height."""
        return point


@quiet
def for_many_intervals(fit: JointFit) -> JointFit:
    """The same fit, whose profile intervals cost no more for there being many groups. It cannot be simulated from."""
    joint, best = model_of(fit)
    if not isinstance(joint, Grouped) or len(joint.cells) < _MANY:
        return fit
    reach = _REACH * (np.linalg.norm(best.moves[0]) or 0.01)  # a known shape has no error
    total = Chebyshev.interpolate(
        lambda x: joint._height(x[None], ()), _DEGREE, domain=[best.point[0] - reach, best.point[0] + reach]
    )
    if not np.abs(total.coef[-3:]).max() < _CONVERGED:
        return fit
    return replace(fit, _joint=_Tabulated(*(getattr(joint, each.name) for each in fields(joint)), total))  # type: ignore[call-arg]
