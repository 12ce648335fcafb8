"""The headline of an analysis: one estimate and one interval for each quantity."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from bayes_records.analysis.classical_part import ClassicalPart, asked
from bayes_records.analysis.summaries import Summary
from bayes_records.inference.posteriors import Posterior, mixture_of
from classical import Distribution, Fit
from classical.model.quantities import Quantity


class Beyond(NamedTuple):
    """Where an estimate lies, in words: "at 8.2 times" and "the oldest age in the data"."""

    how_far: str
    landmark: str


class Answer(NamedTuple):
    quantity: Quantity
    estimate: float
    lower: float | None
    upper: float | None
    #: Where it lies, if that is far beyond the data.
    beyond: Beyond | None = None


def answers_from(part: ClassicalPart, posterior: Mapping[str, Summary]) -> tuple[Answer, ...]:
    """Posterior medians and intervals; without a posterior, the MLEs and the best classical intervals."""
    numbers = {each.quantity.label: (each.mle, *(each.best or (None, None))) for each in part.estimates}
    numbers |= {label: (each.median, each.lower, each.upper) for label, each in posterior.items()}
    found = []
    for quantity in asked(part):
        value, lower, upper = numbers[quantity.label]
        if value is not None:
            found.append(Answer(quantity, value, lower, upper))
    return tuple(found)


def outside_their_intervals(found: Iterable[Answer]) -> list[Answer]:
    """The estimates that their own intervals leave out, by more than rounding. Only an MLE can be one."""

    def below(low: float | None, high: float | None) -> bool:
        return low is not None and high is not None and low < high and not math.isclose(low, high)

    return [each for each in found if below(each.estimate, each.lower) or below(each.upper, each.estimate)]


def best_law(fit: Fit | None, post: Posterior | None) -> Distribution:
    """The one distribution that stands for an answer: that at the posterior's peak, or else the MLE's."""
    if post is None:
        assert fit is not None
        return fit.distribution
    shape, log_rate = mixture_of(post).mode
    return Distribution(post.family, float(shape[0]), float(log_rate[0]))
