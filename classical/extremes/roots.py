"""The signed root for a GEV, from which its profile and calibrated intervals come."""

import numpy as np

from classical.checks.simulated import equal_block_sizes
from classical.exact.calibration import RootTest, signed_root
from classical.extremes.likelihood import GevLikelihood, Point
from classical.extremes.maximum import AT_THE_LIMIT, IN_THE_DATA, ROUGHLY, Peak, held, member, supremum, xi_limit
from classical.extremes.quantities import is_level, link_at
from classical.model.gev import Parameters
from classical.model.quantities import Quantity
from classical.model.quantities.parameters import Xi
from classical.model.samples import Sample
from classical.numerics.arrays import Array, nan_as_lowest, quiet
from classical.numerics.summit import derivatives

#: The step of the differences that give a link's slopes, in standard errors.
_STEP = 1e-4
#: A level may lie this many standard errors out, as it does where ξ may be large. Any other link is a log, or like
#: one, and may lie this far.
_REACH, _REACH_OF_LOG = 1e6, 30.0
#: A chance that the fit makes 0 or 1 has an infinite link. The search for its limit starts from a link of this size.
_STAND_IN = 8.0
#: The MLE with a quantity held is also climbed to from these values of ξ, beside the fit's.
_OTHER_STARTS = np.array([-0.3, 0.0, 0.3])
#: Rows in one batch of replicates.
_BLOCK_ROWS = 2**15


@quiet
def standard_moves(likelihood: GevLikelihood, point: Point, known_xi: bool) -> Array:
    """Independent moves of one standard error from a peak, with axes (coordinate, move)."""
    first = int(known_xi)

    def heights(at: Array, _: Array) -> Array:
        return likelihood.slice(point.xi if known_xi else at[0], at[-2]).at(at[-1])

    hessian = derivatives(heights, np.array(point[first:])[:, None], np.arange(1))[2][0]
    bends, ways = np.linalg.eigh(-hessian)
    return np.vstack([np.zeros((first, len(bends))), ways / np.sqrt(bends)])


def link_slopes(likelihood: GevLikelihood, point: Point, moves: Array, quantity: Quantity) -> Array:
    """The change in a link over each move. The root of their squares is its standard error."""
    # The offset is left out of a level, where it would swamp the differences.
    if is_level(quantity):
        likelihood = GevLikelihood(
            likelihood.kinds, 0 * likelihood.low, likelihood.high - likelihood.low, likelihood.way, 0.0
        )
    ahead, behind = (
        quantity.link(*likelihood.as_family(Point(*(np.array(point)[:, None] + step * moves))))
        for step in (_STEP, -_STEP)
    )
    return (ahead - behind) / (2 * _STEP)


class GevTest(RootTest):
    def __init__(self, data: Sample, likelihood: GevLikelihood, best: Peak, moves: Array, quantity: Quantity) -> None:
        self._data, self._likelihood, self._best, self.quantity = data, likelihood, best, quantity
        self._known_xi = not moves[0].any()
        self._link_at_best = float(link_at(quantity, best.parameters, likelihood.way))
        self.estimate = self._link_at_best
        self.error = float(np.linalg.norm(link_slopes(likelihood, best.point, moves, quantity)))
        self.reach = _REACH
        if not is_level(quantity):
            if np.isinf(self.estimate):
                self.estimate = np.sign(self.estimate) * _STAND_IN
            # Near the end point a chance's standard error grows without bound, and no longer sets a scale.
            self.error = float(np.fmin(self.error, 2.0))
            self.reach = (_REACH_OF_LOG + (0 if quantity.label == "scale" else abs(self.estimate))) / self.error
        self._held_at: dict[float, Peak] = {}

    def _held(self, likelihood: GevLikelihood, link: float, start: Parameters, last_gain: float) -> Peak:
        if isinstance(self.quantity, Xi):
            xi = np.clip(link, -1 + AT_THE_LIMIT, xi_limit(likelihood) - AT_THE_LIMIT) + np.zeros(np.shape(start.xi))
            return supremum(likelihood, start._replace(xi=xi), True, last_gain)
        return held(likelihood, self.quantity, link, start, self._known_xi, last_gain)

    def held(self, link: float) -> Peak:
        """The MLE that has this link. It is climbed to from the fit, and from the nearest such MLE so far."""
        if link not in self._held_at:
            fitted = self._best.parameters
            nearest = min(self._held_at, key=lambda known: abs(known - link), default=None)
            steps = [0.0] if self._known_xi else _OTHER_STARTS
            starts = [fitted._replace(xi=fitted.xi + step) for step in steps]
            starts += [] if nearest is None else [self._held_at[nearest].parameters]
            peaks = self._held(self._likelihood, link, Parameters(*np.array(starts).T), IN_THE_DATA)
            self._held_at[link] = member(peaks, int(nan_as_lowest(peaks.loglik).argmax()))
        return self._held_at[link]

    def rests_on_limit(self, link: float) -> bool:
        """Whether the MLE with this link has ξ at a limit, past which the likelihood is unbounded."""
        xi = self.held(link).point.xi
        return not self._known_xi and not -1 + 2 * AT_THE_LIMIT < xi < xi_limit(self._likelihood) - 2 * AT_THE_LIMIT

    def observed(self, link: float) -> float:
        return float(signed_root(self._link_at_best, link, self._best.loglik, self.held(link).loglik))

    def _roots(self, link: float, rng: np.random.Generator, size: int) -> Array:
        truth, way = self.held(link).parameters, self._likelihood.way
        if not np.isfinite(truth).all():
            return np.full(size, np.nan)
        replicates = GevLikelihood.of(self._data.plan().draw(*truth.as_family(way), rng, size), way)
        start = Parameters(*(np.full(size, each) for each in truth))
        if isinstance(self.quantity, Xi):
            link = truth.xi  # it differs only past a limit
        constrained = self._held(replicates, link, start, ROUGHLY)
        # From there the free climb can only rise, so the two are tops of the same hill.
        free = supremum(replicates, constrained.parameters, self._known_xi, ROUGHLY)
        return signed_root(link_at(self.quantity, free.parameters, way), link, free.loglik, constrained.loglik)

    def simulated(self, link: float, rng: np.random.Generator, size: int) -> Array:
        sizes = equal_block_sizes(size, self._data.plan().size, _BLOCK_ROWS)
        return np.concatenate([self._roots(link, rng, each) for each in sizes])
