"""Stresses: a point is the log shape, the w of a typical life at a typical stress, then the slopes in scaled units."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from classical.model.errors import NoEstimate
from classical.model.family import Family, w_at_hazard
from classical.model.likelihood import Likelihood
from classical.model.samples import Accelerated, observations_of
from classical.model.samples.accelerated import level_terms, log_rate_under, terms_at
from classical.model.samples.observations import found_failed
from classical.numerics.arrays import Array
from classical.numerics.summit import derivatives
from classical.several.joint import AT_THE_PEAK, COVARIANCE_STEP, FLAT, Best, Joint

#: At the start, log(rate·G) spans this much over the data, so that no term overflows.
_FIRST_SPAN = 4.0
SLOPE_BELIEF = "a belief about the slope, with StressPrior or with a [slopes.NAME] table in the file of analyze --prior"


def _log_failure_ages(cell: Likelihood) -> tuple[Array, Array]:
    failed = found_failed(observations_of(cell.sample))
    return np.log(failed.values), failed.sizes


@dataclass(frozen=True, eq=False)
class Stressed(Joint):
    data: Accelerated
    #: The terms of the typical stress, and the log of the typical life there.
    centre: Array
    anchor: float
    #: The slope that is 1 in a point.
    slope_units: Array
    start: Array

    @classmethod
    def of(cls, data: Accelerated, family: Family, cells: tuple[Likelihood, ...], known_shape: float | None) -> Self:
        """The start and the scales come from least squares on the levels' mean log ages at failure."""
        terms = level_terms(data)
        failures = np.array([cell.m for cell in cells], dtype=float)
        weights = failures + 1e-6  # with no failure anywhere, the ages watched stand in
        log_ages = np.array([np.average(x, weights=n) if n.any() else 0.0 for x, n in map(_log_failure_ages, cells)])
        log_ages = np.where(failures > 0, log_ages, [np.log(cell.sample.values.max()) for cell in cells])
        centre, anchor = np.average(terms, 0, weights), np.average(log_ages, 0, weights)
        roots = np.sqrt(weights)

        def slopes_of(log_lives: Array) -> Array:
            return np.linalg.lstsq((terms - centre) * roots[:, None], (log_lives - anchor) * roots)[0]

        # The first line, through the ages at failure, leaves the scatter that sets the shape.
        stretches = (terms - centre) @ slopes_of(log_ages)
        rest = np.concatenate(
            [np.log(cell.sample.values[cell.sample.values > 0]) - x for cell, x in zip(cells, stretches, strict=True)]
        )
        shape = known_shape or _FIRST_SPAN / max(np.ptp(rest), 1e-3)
        # Where only a small share has failed, lives are longer than the ages at failure suggest. That correction needs
        # the shape, so the slopes come from a second line.
        log_shares = np.log(np.maximum(failures, 0.5) / [cell.sample.units for cell in cells])
        level_ws = w_at_hazard(family, log_shares - 1, True)
        w = np.average(level_ws, weights=weights)
        slopes = slopes_of(log_ages - (level_ws - w) / family.log_G_on_axis(1.0, shape))
        units = 1 / (shape * terms.std(0))
        start = np.array([np.log(shape), w, *slopes / units])
        return cls(data, family, cells, known_shape, centre, float(anchor), units, start)

    @property
    def size(self) -> int:
        return 2 + len(self.centre)

    @property
    def cell_places(self) -> list[Any]:
        return list(level_terms(self.data))

    def place_of(self, name: Any) -> Array:
        return terms_at(self.data, name)

    def law_at(self, point: Array, place: Array) -> tuple[Array, Array]:
        shape = np.exp(point[0])
        stretch = sum(
            factor * slope for factor, slope in zip((place - self.centre) * self.slope_units, point[2:], strict=True)
        )
        return shape, np.asarray(log_rate_under(self.family, shape, point[1], self.anchor + stretch))

    def why_no_slope(self) -> str | None:
        """Failures must lie at enough levels to pin each slope down, or levels without them on every side."""
        failing = level_terms(self.data)[[cell.m > 0 for cell in self.cells]]
        if not len(failing):
            return "There is no failure"
        if np.linalg.matrix_rank((failing - failing[0]) * self.slope_units, tol=1e-9) < len(self.centre):
            where = "one level" if len(failing) == 1 else "levels that lie on one line"
            return f"Units failed only at {where}, so the data do not bound the slope"
        return None

    def best(self) -> Best:
        point, loglik, settled = self.supremum(self.start[:, None], AT_THE_PEAK)
        free = slice(0 if self.known_shape is None else 1, None)
        *_, hessian = derivatives(lambda moved, _: self.at(moved), point, np.arange(1), COVARIANCE_STEP)
        bends, ways = np.linalg.eigh(np.nan_to_num(-hessian[0, free, free]))
        if not (settled[0] and bends[0] > FLAT):
            if (cause := self.why_no_slope()) is not None:
                way_out = f"Test at more levels, or state {SLOPE_BELIEF}."
                raise NoEstimate(f"{cause}, and the likelihood has no maximum. {way_out}", code="no-slope")
            raise NoEstimate(
                f"The {self.family.name} likelihood has no maximum: the law can pass through every failure, or the "
                "failures are too few. State the shape, or a belief about it or about the slope.",
                code="no-maximum",
            )
        moves = np.zeros((self.size, len(bends)))
        moves[free] = ways / np.sqrt(bends)
        return Best(point[:, 0], float(loglik[0]), moves)
