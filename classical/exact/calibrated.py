"""The calibrated interval for a quantity of one sample: its signed root, in the data and in replicates of them."""

from functools import partial

import numpy as np

from classical.exact.calibration import RootTest, limit, replicates_for, signed_root
from classical.fitting.fit import Fit, error_of_link, likelihood_behind
from classical.fitting.maximum_likelihood import Maximum, maximise
from classical.fitting.suprema import constrained, log_rate_with, supremum
from classical.model import limits
from classical.model.errors import TooLarge
from classical.model.family import is_location_scale
from classical.model.likelihood import ClosedFormLikelihood, Likelihood, likelihood_of
from classical.model.notes import Note
from classical.model.quantities import Quantile, Quantity, Reliability, ReturnLevel, ReturnPeriod
from classical.model.quantities.parameters import Mu, Scale, Shape, Sigma
from classical.model.results import Interval, range_notes
from classical.model.samples import draw_with_events, quick_plan, stops_at_events
from classical.model.sides import misses
from classical.numerics.arrays import Array, quiet

#: The replicates only set a critical value, which hardly depends on the design's details, so units are pooled.
MOST_COHORTS = 24
#: Rows in one batch of replicates.
_BLOCK_ROWS = 2**17
#: A limit may lie this many standard errors out, as one does from a single failure. A shape's may lie this far in logs.
_REACH, _REACH_OF_LOG_SHAPE = 1e3, 12.0
#: Replicates of a shape at its limit are fitted from within this factor of the MLE, where the likelihood has a slope.
_START_FACTOR = 10.0
#: A row costs about this many times more where there is no closed form.
_GENERAL_COST = 4
#: A design that cannot draw given enough events is tried this many times over.
_MOST_BATCHES = 20


class SampleTest(RootTest):
    def __init__(self, fit: Fit, quantity: Quantity) -> None:
        self.fit, self.quantity = fit, quantity
        self._likelihood = likelihood_behind(fit)
        self._design = quick_plan(fit.data, MOST_COHORTS)
        self._of_shape_alone = quantity.ignores_rate(fit.family)
        #: Replicates with fewer events than this could not have been analysed as the data were.
        self._least = min(int(self._likelihood.m), 2)
        self._held_at: dict[float, Maximum] = {}
        self.estimate = float(quantity.link(fit.family, fit.shape, fit.log_rate))
        self.error = error_of_link(fit, quantity)
        self.reach = min(_REACH, _REACH_OF_LOG_SHAPE / self.error) if self._of_shape_alone else _REACH

    def _shape_with(self, link: float) -> float:
        """For a quantity of the shape alone, whose link is a straight line in the log shape."""
        slope = self.quantity.link(self.fit.family, np.e * self.fit.shape, 0.0) - self.estimate
        return float(self.fit.shape * np.exp((link - self.estimate) / slope))

    def _held(self, likelihood: Likelihood, link: float, start: Maximum, *, from_afar: bool = False) -> Maximum:
        """The greatest likelihood that gives the quantity this link. `start` has a shape for each member."""
        if self._of_shape_alone:
            shape = np.full(len(start.shape), self._shape_with(link))
            return maximise(likelihood, shape) if from_afar else supremum(likelihood, shape, start.log_rate, True)
        log_rate_at = partial(log_rate_with, self.quantity, self.fit.family, link=link, near=start.log_rate)
        if self.fit.known_shape:
            log_rate = log_rate_at(start.shape[:1])
            return Maximum(start.shape, log_rate, likelihood.at(start.shape, log_rate))
        return constrained(likelihood, log_rate_at, start.shape, from_afar=from_afar)

    def _held_in_data(self, link: float) -> Maximum:
        if link not in self._held_at:
            start = Maximum(np.array([self.fit.shape]), self.fit.log_rate, self.fit.loglik)
            shape, log_rate, loglik = self._held(self._likelihood, link, start, from_afar=True)
            self._held_at[link] = Maximum(shape[0], log_rate[0], loglik[0])
        return self._held_at[link]

    def observed(self, link: float) -> float:
        return float(signed_root(self.estimate, link, self.fit.loglik, self._held_in_data(link).loglik))

    def _roots(self, replicates: Likelihood, link: float, truth: Maximum, size: int) -> Array:
        fit = self.fit
        near = np.clip(truth.shape, fit.shape / _START_FACTOR, fit.shape * _START_FACTOR)
        # The start keeps the truth's log(rate·G) at the leading value.
        top, log_G = self._likelihood.top, fit.family.log_G
        log_rate = truth.log_rate + log_G(top, truth.shape, np) - log_G(top, near, np)
        held = self._held(replicates, link, truth._replace(shape=np.full(size, near)))
        free = supremum(replicates, np.full(size, near), log_rate, fit.known_shape)
        return signed_root(self.quantity.link(fit.family, free.shape, free.log_rate), link, free.loglik, held.loglik)

    def simulated(self, link: float, rng: np.random.Generator, size: int) -> Array:
        truth, family = self._held_in_data(link), self.fit.family
        block = min(size, max(_BLOCK_ROWS // self._design.size, 1))
        roots = np.empty(0)
        for _ in range(_MOST_BATCHES * -(-size // block)):
            batch = draw_with_events(self._design, family, truth.shape, truth.log_rate, rng, block, self._least)
            replicates = likelihood_of(batch, family)
            enough = np.broadcast_to(replicates.m >= self._least, block)
            if enough.any():
                part = replicates if enough.all() else replicates.take(enough)
                roots = np.append(roots, self._roots(part, link, truth, int(enough.sum())))
            if len(roots) >= size:
                return roots
        return np.append(roots, np.full(size - len(roots), np.nan))


def cost_of_row(likelihood: Likelihood) -> int:
    return 1 if isinstance(likelihood, ClosedFormLikelihood) else _GENERAL_COST


def work_of(fit: Fit) -> int:
    """About what one replicate costs, in rows of a likelihood that has a closed form."""
    return quick_plan(fit.data, MOST_COHORTS).size * cost_of_row(likelihood_behind(fit))


def moves_with_the_data(quantity: Quantity) -> bool:
    """Whether, in a family with a scale and a test that events stop, the law of its root is free of the parameters."""
    return isinstance(quantity, Shape | Sigma | Scale | Mu | Quantile | ReturnLevel | Reliability | ReturnPeriod)


def calibrated_ends(
    test: RootTest, work: int, level: float, side: str | None, seed: int
) -> tuple[Array, tuple[Note, ...]]:
    """The links at the two ends, with their notes. `work` is the cost of one replicate."""
    chances = misses(level, side)
    replicates = replicates_for(max(chances))
    if work * replicates > limits.CALIBRATION_WORK:
        raise TooLarge(
            f"Each round of the calibrated interval would cost {work * replicates:,} rows, and the limit is "
            f"{limits.CALIBRATION_WORK:,}. With so many events, method='profile' is as good."
        )
    ends = zip((1, -1), chances, strict=True)
    links = np.array([limit(test, way, miss, seed) if miss else -way * np.inf for way, miss in ends])
    text = f"From {replicates:,} simulated samples (seed {seed}). Another seed moves an end by about 2% of the width."
    notes = [Note("simulated", text)]
    if np.isinf(links[np.array(chances) > 0]).any():
        notes.append(Note("unbounded", "At this level the data reject no value on one side, so that end is open."))
    return links, tuple(notes)


@quiet
def calibrated_interval(fit: Fit, quantity: Quantity, level: float, side: str | None, seed: int) -> Interval:
    family = fit.family
    if fit.known_shape and quantity.ignores_rate(family):
        return fit.interval(quantity, level=level, side=side)
    fit.estimate(quantity)  # one that is infinite at the MLE has no root
    links, notes = calibrated_ends(SampleTest(fit, quantity), work_of(fit), level, side, seed)
    lower, upper = np.where(np.isinf(links), quantity.bounds(family), quantity.unlink(family, links).value).tolist()
    exact = stops_at_events(fit.data) and moves_with_the_data(quantity) and is_location_scale(family)
    notes += range_notes(quantity.label, *links)
    return Interval(lower, upper, level, "calibrated", exact, quantity.label, notes, side)
