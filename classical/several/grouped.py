"""Groups: a point is the log shape, then each group's w. At a given shape each group has its own best rate."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from classical.fitting.maximum_likelihood import LOG_SHAPE_SCAN
from classical.model.errors import NoEstimate
from classical.model.likelihood import Likelihood, Profile
from classical.model.samples import Groups
from classical.model.samples.several import position_of
from classical.numerics import jets
from classical.numerics.arrays import Array, Bools, Term, nan_as_lowest
from classical.numerics.summit import derivatives
from classical.several.joint import AT_THE_PEAK, COVARIANCE_STEP, FLAT, Best, Joint


def has_no_rate(cell: Likelihood) -> Bools:
    """Whether a cell's likelihood only climbs toward 1 as its rate moves: no unit failed, or none is known to last."""
    return (np.asarray(cell.m) == 0) | np.logical_not(cell.bounds_rate())


def group_profile(cell: Likelihood, shape: Array) -> Profile:
    """A cell's profile. With no rate it is the limit: a likelihood of 1, at an infinite log rate."""
    lacking = has_no_rate(cell)
    limit = np.where((np.asarray(cell.m) == 0) == cell.family.upper, -np.inf, np.inf) + 0 * shape
    found = Profile(0.0, limit, 0.0) if np.all(lacking) else cell.profile(shape)
    return Profile(
        np.where(lacking, 0 * shape, found.loglik), np.where(lacking, limit, found.log_rate), found.information
    )


@dataclass(frozen=True, eq=False)
class Grouped(Joint):
    data: Groups
    #: For each group, the value at which its w is taken, as the family's formulas take it.
    anchors: tuple[float, ...]

    @property
    def size(self) -> int:
        return 1 + len(self.cells)

    def place_of(self, name: Any) -> int:
        return position_of(name, self.data.names, "group")

    def _offset(self, place: int, shape: Term) -> Term:
        return self.family.log_G(self.anchors[place], shape, jets)

    def law_at(self, point: Array, place: int) -> tuple[Array, Array]:
        shape = np.exp(point[0])
        return shape, point[1 + place] - self._offset(place, shape)

    def _searched(self, places: tuple[Any, ...]) -> list[int]:
        return [0, *(1 + place for place in places)]

    def _height(self, point: Array, places: tuple[Any, ...]) -> Array:
        shape = np.exp(point[0])
        heights = (
            cell.at(*self.law_at(point, place)) if place in places else group_profile(cell, shape).loglik
            for place, cell in enumerate(self.cells)
        )
        return np.asarray(sum(heights))

    def _completed(self, point: Array, places: tuple[Any, ...]) -> Array:
        shape = np.exp(point[0])
        for place, cell in enumerate(self.cells):
            if place not in places:
                point[1 + place] = group_profile(cell, shape).log_rate + self._offset(place, shape)
        return point

    def first_guess(self) -> float:
        """A log shape of about the right size."""
        guesses = [cell.first_guess() for cell in self.cells if cell.m > 0 and cell.spread > 0]
        return float(np.median(guesses or [cell.first_guess() for cell in self.cells]))

    def _no_maximum(self) -> NoEstimate:
        if not self.data.events:
            return NoEstimate(
                "No group has a failure, so the likelihood has no maximum. Bound each group alone, at a known shape: "
                "fit with --where COLUMN=GROUP and --shape, in place of --group.",
                code="no-failure",
            )
        way_out = "State the shape, or a belief about it."
        if not any(cell.m > 0 and cell.spread > 0 for cell in self.cells):
            cause = "In each group every failure could be at one age, the last in that group"
            return NoEstimate(f"{cause}, so the likelihood has no maximum. {way_out}", code="no-spread")
        cause = f"The {self.family.name} likelihood has no maximum in the shape"
        return NoEstimate(f"{cause}. {way_out} Or try another family.", code="no-maximum")

    def best(self) -> Best:
        if not self.data.events:
            raise self._no_maximum()
        scan = self.first_guess() + LOG_SHAPE_SCAN if self.known_shape is None else np.log([self.known_shape])
        start = np.zeros((self.size, 1))
        start[0] = scan[nan_as_lowest(self._height(scan[None], ())).argmax()]
        point, loglik, settled = self.supremum(start, AT_THE_PEAK)
        shape_error = 0.0
        if self.known_shape is None:
            *_, hessian = derivatives(
                lambda moved, _: self._height(moved, ()), point[:1], np.arange(1), COVARIANCE_STEP
            )
            shape_error = float((-hessian[0, 0, 0]) ** -0.5)
        if not (settled[0] and np.isfinite(loglik[0]) and shape_error < FLAT**-0.5):
            raise self._no_maximum()
        return Best(point[:, 0], float(loglik[0]), self._moves(point[:, 0], shape_error))

    def _moves(self, point: Array, shape_error: float) -> Array:
        """The shape moves with every w at its best, and then each w moves alone."""
        either_side = np.repeat(point[:, None], 2, axis=1)
        either_side[0] += [-COVARIANCE_STEP, COVARIANCE_STEP]
        drift = np.diff(self._completed(either_side, ()))[:, 0] / (2 * COVARIANCE_STEP)
        information = np.array([group_profile(cell, np.exp(point[0])).information for cell in self.cells], dtype=float)
        moves = np.diag(np.append(0.0, information**-0.5))
        moves[:, 0] = drift * shape_error
        return np.where(np.isfinite(point)[:, None], moves, 0.0)
