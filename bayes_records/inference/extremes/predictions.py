"""The law of a future value, averaged over a GEV posterior."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc

from bayes_records.inference.extremes.lattice import Lattice
from bayes_records.inference.extremes.mixture import GevMixture
from bayes_records.prediction.arrivals import Prediction
from classical.integration.replies import like, numbers, probabilities, settled
from classical.numerics.arrays import Array, AsGiven, quiet

#: The logs of three typical hazards at an arrival, beside its mean.
_TYPICAL = np.array([-1.8, -0.4, 0.6])


@dataclass(frozen=True, repr=False, eq=False)
class GevPrediction(Prediction):
    """Its arrival's units are replaced, so that the hazard met before it is gamma."""

    _mixture: Any

    def _parts(self, mixture: GevMixture, values: Array, below: bool = True) -> Array:
        lattice, weights = mixture.lattice, mixture.every_weight
        family, shape = lattice.family_and_shape
        arrival, arrived = replace(self._arrival, family=family), self._arrival.upper == below
        parts = np.empty((len(values), *mixture.weights.shape))
        for index, value in enumerate(values):
            log_hazard = arrival.log_hazard_between(self._start, value, shape, lattice.log_rates)
            hazard = arrival.units * np.exp(log_hazard)
            if self._start is not None and self._way * (value - self._start) <= 0:
                hazard = np.zeros(hazard.shape)
            if arrival.order == 1:  # the usual case, at a tenth of the cost
                chance = -np.expm1(-hazard) if arrived else np.exp(-hazard)
            else:
                chance = (gammainc if arrived else gammaincc)(arrival.order, hazard)
            parts[index] = np.nansum(weights * chance, -1)
        return parts

    def _typical_values(self, lattice: Lattice) -> Array:
        family, shape = lattice.family_and_shape
        arrival, log_rate = replace(self._arrival, family=family), lattice.rates.centre
        log_hazard = np.log(arrival.order / arrival.units) + _TYPICAL
        if self._start is not None:
            log_hazard = np.logaddexp(log_hazard, arrival.log_hazard(self._start, shape, log_rate))
        return family.axis_at_hazard(log_hazard, shape, log_rate, arrival.upper)

    @quiet
    def quantile(self, p: ArrayLike) -> AsGiven:
        """The value that is not exceeded with probability p, or one for each of a list of probabilities."""
        found = self._mixture.quantile(self._parts, probabilities(p), self._typical_values)
        return like(settled(found, self.label), p)

    @quiet
    def _chance(self, x: ArrayLike, *, below: bool) -> AsGiven:
        values = numbers("x", x)
        found = self._mixture.probability(lambda mixture, at: self._parts(mixture, at, below), values)
        return like(settled(found, self.label), x)
