"""The headline of an analysis: one estimate and one interval for each quantity."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple, cast

import classical
from bayes_records.analysis.classical_part import ClassicalPart, asked
from bayes_records.analysis.estimates import ClassicalEstimate
from bayes_records.analysis.summaries import Summary
from bayes_records.inference.estimates import Estimates
from bayes_records.inference.extremes.posterior import GevPosterior
from bayes_records.inference.posteriors import Posterior, mixture_of
from bayes_records.inference.several.competing import priors_in
from bayes_records.priors import MatchingPrior
from classical import Distribution
from classical.extremes.distribution import GevDistribution
from classical.extremes.quantities import PARAMETERS
from classical.model.quantities import Quantity
from classical.model.samples import tail_of


class Beyond(NamedTuple):
    """Where an estimate lies, in words: "at 8.2 times" and "the oldest age in the data"."""

    how_far: str
    landmark: str


class Answer(NamedTuple):
    quantity: Quantity
    #: None where the data give only a bound.
    estimate: float | None
    lower: float | None
    upper: float | None
    #: That of the interval: "posterior", or a classical one.
    method: str | None
    #: Where it lies, if that is far beyond the data.
    beyond: Beyond | None = None

    @property
    def bound(self) -> float | None:
        """Of an interval that is open on one side, the other end."""
        ends = [end for end in (self.lower, self.upper) if end is not None and 0 < abs(end) < math.inf]
        return ends[0] if ends else None


def _has_no_beliefs(post: Estimates | None) -> bool:
    if isinstance(post, GevPosterior):  # its prior on ξ is always a belief
        return False
    priors = [] if post is None else priors_in(post.prior)
    return bool(priors) and all(isinstance(each, MatchingPrior) and each.shape is None for each in priors)


def _classical_answer(estimate: ClassicalEstimate) -> Answer:
    if (best := estimate.best) is None:
        return Answer(estimate.quantity, estimate.mle, None, None, None)
    return Answer(estimate.quantity, estimate.mle, best.lower, best.upper, best.method)


def answers_from(
    part: ClassicalPart, summaries: Mapping[str, Summary], post: Estimates | None = None
) -> tuple[Answer, ...]:
    """Posterior medians and intervals; without a posterior, the MLEs and the best classical intervals.

    The matching prior is only a device for intervals that keep their level, so a calibrated one takes its place.
    """
    found = {each.quantity: _classical_answer(each) for each in part.estimates}
    for quantity in part.quantities:
        if (summary := summaries.get(quantity.label)) is None:
            continue
        if quantity in found and found[quantity].method == "calibrated" and _has_no_beliefs(post):
            found[quantity] = found[quantity]._replace(estimate=summary.median)
        else:
            found[quantity] = Answer(quantity, summary.median, summary.lower, summary.upper, "posterior")
    answers = (found[quantity] for quantity in asked(part) if quantity in found)
    return tuple(each for each in answers if each.estimate is not None or (each.method == "no failure" and each.bound))


def outside_their_intervals(found: Iterable[Answer]) -> list[Answer]:
    """The estimates that their own intervals leave out, by more than rounding. The two then have different methods."""

    def below(low: float | None, high: float | None) -> bool:
        return low is not None and high is not None and low < high and not math.isclose(low, high)

    return [each for each in found if below(each.estimate, each.lower) or below(each.upper, each.estimate)]


def best_law(part: ClassicalPart, post: Posterior | None) -> Distribution:
    """The one distribution that stands for an answer: that at the posterior's peak, or else the MLE's.

    For the GEV it is at the posterior's medians.

    With neither, there is no failure and the shape is known. It is then the law at the bound on the rate.
    """
    if isinstance(post, GevPosterior):
        middle = GevDistribution(*map(post.median, PARAMETERS), tail_of(post.data))
        return cast(Distribution, middle)
    if post is not None:
        shape, log_rate = mixture_of(post).mode
        return Distribution(post.family, float(shape[0]), float(log_rate[0]))
    if part.fit is not None:
        return part.fit.distribution
    known = part.estimates[0].mle
    assert known is not None
    ends = classical.interval(part.data, part.family, "log_rate", shape=known)
    return Distribution(part.family, known, min(ends, key=abs))
