"""What the other families make of the same data."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import classical
from bayes_records.analysis.answers import Answer
from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.classical_part import ClassicalPart
from bayes_records.inference.posteriors import silent_posterior
from classical import DataError, Fit, NoEstimate, TooLarge
from classical.extremes.likelihood import takes_gev
from classical.model.families import FAMILIES, TWO_PARAMETER_FAMILIES
from classical.model.gev import GEV, is_gev
from classical.model.quantities import Hazard, MeanLife, Quantile, Reliability, ReturnLevel
from classical.model.quantities.compound import Ratio, plain_of
from classical.model.samples import tail_of

#: A gap in AIC that is a likelihood ratio of 20 to 1.
MUCH_BETTER = 6.0
#: A gap in AIC within which two fits cannot be told apart.
AS_GOOD = 2.0
#: Two lives or rates that differ by this factor are different answers, however wide the interval.
_FACTOR = 5.0
#: The quantities that mean the same in every family.
_COMPARABLE = (Quantile, ReturnLevel, Reliability, Hazard, MeanLife, Ratio)


class Disagreement(NamedTuple):
    answer: Answer
    rival: Fit
    rival_estimate: float
    #: The gap, as a share of the way from the estimate to the end of its interval on that side.
    size: float


def rivals_of(part: ClassicalPart) -> tuple[Fit, ...]:
    """The fits of the other families that have an MLE, best first."""
    fits = []
    for family in (FAMILIES if takes_gev(part.data) else TWO_PARAMETER_FAMILIES).values():
        if family != part.family:
            with suppress(DataError, NoEstimate, TooLarge):  # it cannot take these values, or has no maximum
                fits.append(classical.mle(part.data, family))
    return tuple(sorted(fits, key=lambda fit: fit.aic))


def under_gev(part: ClassicalPart, level: ReturnLevel, others: Iterable[Fit]) -> tuple[float, bool] | None:
    """A level with ξ left free, and whether it is the MLE. With no MLE it is the default posterior's median."""
    if fit := next((each for each in others if is_gev(each.family)), None):
        return fit.estimate(level), True
    median = attempt(lambda: silent_posterior(part.data, GEV, None).median(level))
    return None if median is None else (median, False)


def is_below_zero(part: ClassicalPart, level: float) -> bool:
    """Whether a rival's level is one that a positive family rules out. A negative flow is no rival answer."""
    return part.family.positive and level < 0


def _ratio(answer: Answer, other: float) -> float:
    """How many times the larger of two estimates is the smaller. Reliabilities compare by their odds."""
    assert answer.estimate is not None
    pair = [answer.estimate, other]
    if isinstance(plain_of(answer.quantity), Reliability):
        pair = [p / (1 - p) if p < 1 else math.inf for p in pair]
    return max(pair) / min(pair) if 0 < min(pair) < math.inf else 1.0


def disagreements(part: ClassicalPart, answers: Iterable[Answer], rival: Fit) -> Iterator[Disagreement]:
    """The rival's estimate of each answer that means the same in every family."""
    if part.data.timed and not rival.family.positive:  # it allows negative lives
        return
    for answer in answers:
        if answer.estimate is None or not isinstance(plain_of(answer.quantity), _COMPARABLE):
            continue
        try:
            other = rival.estimate(answer.quantity)
        except (DataError, NoEstimate):  # a family that allows negative values has no ratios
            continue
        if (is_gev(rival.family) or tail_of(part.data) == "lower") and is_below_zero(part, other):
            continue
        end = answer.upper if other > answer.estimate else answer.lower
        if end is not None and end != answer.estimate:
            yield Disagreement(answer, rival, other, (other - answer.estimate) / (end - answer.estimate))


def is_large(found: Disagreement, part: ClassicalPart) -> bool:
    """Whether the rival's estimate is outside the interval, or off by a large factor.

    It is held against this family's likelihood as well as against the answer, so that the prior's effect is not blamed
    on the family.
    """
    own = next(each for each in part.estimates if each.quantity == found.answer.quantity)
    if own.mle is None or own.best is None:
        return False
    outside = found.size > 1 and found.rival_estimate not in own.best
    by_likelihood = found.answer._replace(estimate=own.mle)
    factor = min(_ratio(found.answer, found.rival_estimate), _ratio(by_likelihood, found.rival_estimate))
    return outside or (part.data.timed and factor >= _FACTOR)
