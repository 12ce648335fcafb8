"""The life of a new system that fails by the first of its modes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from bayes_records.prediction.arrivals import Arrival, Prediction
from classical.integration.replies import like, numbers, probabilities
from classical.model.family import Family
from classical.numerics.arrays import Array, AsGiven, quiet
from classical.numerics.roots import find_root
from classical.several.system import Laws, log_cumulative_hazard


@dataclass(frozen=True, repr=False, eq=False)
class _SystemLife(Prediction):
    _laws: Laws

    def _failed_by(self, log_age: Array) -> Array:
        return -np.expm1(-np.exp(log_cumulative_hazard(self._arrival.family, self._laws, log_age[:, None]))).mean(-1)

    @quiet
    def _chance(self, x: ArrayLike, *, below: bool) -> AsGiven:
        ages = numbers("x", x)
        failed = self._failed_by(np.log(np.maximum(ages, 0)))
        return like(failed if below else 1 - failed, x)

    @quiet
    def quantile(self, p: ArrayLike) -> AsGiven:
        """The life that is not exceeded with probability p, or one for each of a list of probabilities."""
        scores = ndtri(probabilities(p))
        start = min(np.median(self._arrival.family.axis_at_hazard(0.0, *law, True)) for law in self._laws)

        def gap(x: Array) -> Array:  # the log age can be of any size, so the search runs on its arcsinh
            return ndtri(self._failed_by(start + np.sinh(x))) - scores

        return like(np.exp(start + np.sinh(find_root(gap, 0 * scores))), p)


def system_life(family: Family, laws: Laws) -> Prediction:
    """From draws of each mode's parameters."""
    return _SystemLife("life of a new unit", None, Arrival(family, True, 1, 1, replaced=True), None, laws)  # type: ignore[arg-type]
