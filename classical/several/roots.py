"""The signed root for groups and stresses, from which their profile and calibrated intervals come."""

from dataclasses import replace

import numpy as np

from classical.checks.simulated import equal_block_sizes
from classical.exact.calibrated import MOST_COHORTS
from classical.exact.calibration import RootTest, signed_root
from classical.model.likelihood import likelihood_of
from classical.model.samples import Design, quick_plan
from classical.numerics.arrays import Array, nan_as_lowest
from classical.several.joint import Best, Joint, Target

#: What may be left to gain at the end of a climb: in the data, and in a replicate.
_IN_THE_DATA, IN_A_REPLICATE = 1e-8, 1e-3
#: The step of the differences that give a link's slopes, in standard errors.
_STEP = 1e-4
#: A limit may lie this many standard errors out. A shape's may lie this far in logs.
_REACH, _REACH_OF_LOG_SHAPE = 1e3, 12.0
#: The normal approximation is followed this many standard errors, to find where a climb starts.
_TRUSTED = 4.0
#: Rows in one batch of replicates.
_BLOCK_ROWS = 2**16


def link_slopes(target: Target, point: Array, moves: Array) -> Array:
    """The change in a link over each independent move. The root of their squares is its standard error."""
    return (target.link(point[:, None] + _STEP * moves) - target.link(point[:, None] - _STEP * moves)) / (2 * _STEP)


def cell_designs(joint: Joint) -> list[Design]:
    return [quick_plan(cell.sample, MOST_COHORTS) for cell in joint.cells]


def replicates_of(joint: Joint, designs: list[Design], point: Array, rng: np.random.Generator, size: int) -> Joint:
    """The experiment in each cell, repeated at a point."""
    streams = map(np.random.default_rng, rng.integers(2**63, size=len(designs)))
    cells = []
    for design, place, stream in zip(designs, joint.cell_places, streams, strict=True):
        shape, log_rate = joint.law_at(point, place)
        cells.append(likelihood_of(design.draw(joint.family, shape, log_rate, stream, size), joint.family))
    return replace(joint, cells=tuple(cells))


def finite(point: Array) -> Array:
    """A group that has no rate is given one at which about one of its units would fail, as a start."""
    return np.where(np.isfinite(point), point, 0.0)


class JointTest(RootTest):
    def __init__(self, joint: Joint, best: Best, target: Target) -> None:
        self.joint, self.best, self.target = joint, best, target
        self._designs: list[Design] = []
        start = finite(best.point)
        # A group that has no rate has no standard error either, so a move of 1 stands in.
        stand_ins = np.diag(np.where(start == best.point, 0.0, 1.0))
        slopes = link_slopes(target, start, np.column_stack([best.moves, stand_ins]))
        self.estimate, self.error = float(target.link(start)), float(np.linalg.norm(slopes))
        self.reach = _REACH if target.places else min(_REACH, _REACH_OF_LOG_SHAPE / self.error)
        #: The link at the MLE itself, which is infinite if it depends on a group that has no rate.
        self.link_at_best = float(target.link(best.point))
        self._toward_a_higher_link = best.moves @ slopes[: best.moves.shape[1]] / self.error
        self._held = {self.estimate: start}
        self._height: dict[float, float] = {}

    def held(self, link: float) -> tuple[Array, float]:
        """The MLE with this link, and its log-likelihood. It is climbed to from two starts."""
        if link not in self._height:
            nearest = min(self._held, key=lambda known: abs(known - link))
            errors = np.clip((link - self.estimate) / self.error, -_TRUSTED, _TRUSTED)
            predicted = self._held[self.estimate] + errors * self._toward_a_higher_link
            starts = finite(np.column_stack([self._held[nearest], predicted]))
            point, height, _ = self.joint.supremum(starts, _IN_THE_DATA, self.target, link)
            better = nan_as_lowest(height).argmax()
            self._held[link], self._height[link] = point[:, better], float(height[better])
        return self._held[link], self._height[link]

    def observed(self, link: float) -> float:
        return float(signed_root(self.link_at_best, link, self.best.loglik, self.held(link)[1]))

    def _roots(self, link: float, rng: np.random.Generator, size: int) -> Array:
        truth = self.held(link)[0]
        replicates = replicates_of(self.joint, self._designs, truth, rng, size)
        enough = np.flatnonzero(
            sum(cell.m for cell in replicates.cells) + np.zeros(size) >= min(self.joint.data.events, 2)
        )
        if not len(enough):
            return np.full(1, np.nan)
        replicates, start = replicates.take(enough), np.repeat(finite(truth)[:, None], len(enough), axis=1)
        free = replicates.supremum(start, IN_A_REPLICATE)
        held = replicates.supremum(start, IN_A_REPLICATE, self.target, link)
        roots = signed_root(self.target.link(free.point), link, free.height, held.height)
        # Two groups with no failure have no ratio, and reject none.
        return np.where(np.isnan(roots) & (free.height - held.height < 10 * IN_A_REPLICATE), 0.0, roots)

    def simulated(self, link: float, rng: np.random.Generator, size: int) -> Array:
        self._designs = self._designs or cell_designs(self.joint)
        sizes = equal_block_sizes(size, max(design.size for design in self._designs), _BLOCK_ROWS)
        return np.concatenate([self._roots(link, rng, each) for each in sizes])
