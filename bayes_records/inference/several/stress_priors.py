"""A prior for an accelerated test, in the form that the lattice needs.

The vague priors are flat in the intercept, the slopes and the log shape. Under the clock the matching prior multiplies
that by ``(shape^p·√Λ)^κ``, for p flat coefficients.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_records.inference.posteriors import as_prior
from bayes_records.inference.several.vagueness import joint_needs_cut, pinned_events, shape_range
from bayes_records.priors import MatchingPrior, Prior, StressPrior
from bayes_records.priors.matching import hazard_power, of_several, proper_in_shape
from bayes_records.priors.quantile import life_belief
from bayes_records.priors.rates import log_rate_density
from bayes_records.priors.shape_laws import log_density, quantile, support_of
from classical.model.errors import DataError
from classical.model.samples.accelerated import level_terms
from classical.model.samples.several import position_of
from classical.numerics.arrays import Array
from classical.several.lattice import StressBelief, improper
from classical.several.stressed import Stressed

#: The probabilities one standard deviation below a normal law's middle, at it, and above it.
_ONE_SIGMA = np.array([0.1587, 0.5, 0.8413])
#: The stand-in for a wall is this many times steeper than the belief that it bounds.
_STEEPNESS = 5.0


@dataclass(frozen=True, eq=False)
class StressTerms:
    """The parts of a prior's log density. Each takes a point, which may be a list of arrays that broadcast."""

    joint: Stressed
    #: For the shape and the rate. A matching prior has its κ.
    prior: Prior
    #: The terms of the stress at which the rate is meant.
    place: Array
    #: The belief about each slope, or None.
    slopes: tuple[Any, ...]

    @property
    def shape_power(self) -> float:
        """The matching prior's power of the shape."""
        flat = 1 + sum(law is None for law in self.slopes)
        return 0.0 if proper_in_shape(self.prior) else float(2 * hazard_power(self.prior) * flat)

    def of_shape(self, shape: Array) -> Array:
        return self.prior.terms(shape).log_weight + self.shape_power * np.log(shape)

    def _of_rate(self, point: Array) -> Array:
        joint = self.joint
        if self.prior.proper:
            return log_rate_density(self.prior, joint.family, *joint.law_at(point, self.place))
        if power := hazard_power(self.prior):
            cells = zip(joint.cells, joint.cell_places, strict=True)
            return power * np.log(sum(cell.total_hazard(*joint.law_at(point, place)) for cell, place in cells))
        return np.zeros(())

    def _believed(self, point: Array) -> list[tuple[int, Any, Array]]:
        return [
            (j, law, point[2 + j] * self.joint.slope_units[j]) for j, law in enumerate(self.slopes) if law is not None
        ]

    def of_rest(self, point: Array) -> Array:
        return self._of_rate(point) + sum(
            log_density(law, np.asarray(slope)) for _, law, slope in self._believed(point)
        )

    @cached_property
    def walls(self) -> Array:
        return np.array([(-np.inf, np.inf) if law is None else support_of(law, "slope") for law in self.slopes])

    @cached_property
    def _middles(self) -> list[Any]:
        return [law and quantile(law, _ONE_SIGMA) for law in self.slopes]

    def roughly(self, point: Array) -> Array:
        """With each belief about a slope replaced by a normal one, which steepens past any wall."""
        total = self._of_rate(point)
        for j, _, slope in self._believed(point):
            low, middle, high = self._middles[j]
            outside = slope - np.clip(slope, *self.walls[j])
            spread = (high - low) / 2
            total = total - (((slope - middle) / spread) ** 2 + (_STEEPNESS * outside / spread) ** 2) / 2
            total = total - np.log(spread * np.sqrt(2 * np.pi))
        return total

    @property
    def belief(self) -> StressBelief:
        return StressBelief(shape_range(self.prior), self.of_shape, self.of_rest, self.roughly, self.walls)


def _kappa(joint: Stressed) -> float:
    """The share of Λ that the clock ended, at the MLE or toward the limit that stands for it."""
    point = joint.supremum(joint.start[:, None], 1e-6).point[:, 0]
    laws = [(cell, joint.law_at(point, place)) for cell, place in zip(joint.cells, joint.cell_places, strict=True)]
    share = sum(cell.clock_hazard(*law) for cell, law in laws) / sum(cell.total_hazard(*law) for cell, law in laws)
    return float(share) if joint.data.events and np.isfinite(share) else 1.0


def stress_terms(joint: Stressed, given: Prior | None) -> tuple[StressTerms, Prior]:
    """The prior's terms, and the prior as a posterior shows it."""
    stated = given if isinstance(given, StressPrior) else None
    prior = as_prior(stated.prior if stated else given, joint.family)
    if (belief := life_belief(prior)) is not None and (belief.low > 0 or belief.high < np.inf):
        raise DataError("Under stress, a belief about a life must have no hard limits. Use life_between, or a gamma.")
    names = tuple(joint.data.stresses)
    slopes: list[Any] = [None] * len(names)
    for name, law in (stated.slopes if stated else {}).items():
        slopes[position_of(name, names, "stress")] = law
    if stated and stated.at is not None:
        place = joint.place_of(stated.at)
    else:
        place = np.average(level_terms(joint.data), 0, [cell.sample.units for cell in joint.cells])
    kappa = _kappa(joint) if isinstance(prior, MatchingPrior) else 0.0
    flat = 1 + sum(law is None for law in slopes)
    cut = joint_needs_cut(prior, joint.family, sum(map(pinned_events, joint.cells)) - flat * (1 - kappa))
    if isinstance(prior, MatchingPrior):
        prior = of_several(prior, kappa, cut)
    elif cut:
        raise improper(joint)
    shown = StressPrior(prior, slopes=stated.slopes, at=stated.at) if stated else prior
    return StressTerms(joint, prior, place, tuple(slopes)), shown
