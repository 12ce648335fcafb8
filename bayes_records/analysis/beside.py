"""Weibull's answer, to stand beside Chen's when nobody chose Chen."""

from collections.abc import Sequence
from functools import partial

import classical
from bayes_records.analysis.answers import Answer, answers_from, best_law
from bayes_records.analysis.beyond import marked
from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.classical_part import ClassicalPart, asked, estimate_of, quantities_for
from bayes_records.analysis.summaries import Summary
from bayes_records.inference.posteriors import Posterior, silent_posterior
from bayes_records.priors import MatchingPrior
from bayes_records.priors.matching import matching_behind
from classical.model.errors import tails
from classical.model.families import WEIBULL
from classical.model.quantities import Quantity


def _middle(post: Posterior, quantity: Quantity, level: float) -> Summary:
    found = attempt(partial(post.quantile, quantity, [0.5, *tails(level)]))
    median, lower, upper = (None, None, None) if found is None else found.tolist()
    return Summary(None, median, lower, upper, {}, ())


def weibull_beside(chen: ClassicalPart, chen_posterior: Posterior | None, at: Sequence[float]) -> tuple[Answer, ...]:
    """By the same method as Chen's answer; empty if there is none.

    A known shape, or a belief about the shape alone, carries over: it was most likely meant for Weibull. A prior on
    Chen's rate cannot, so the matching prior takes its place.
    """
    data, level = chen.data, chen.level
    known = chen.fit.shape if chen.fit and chen.fit.known_shape else None
    fit = attempt(lambda: classical.mle(data, WEIBULL, shape=known))
    # The scale says what the rate does, in the data's own unit.
    wanted = tuple(q for q in quantities_for(data, WEIBULL, at, fit) if q.label not in ("rate", "log_rate"))
    part = ClassicalPart(data, WEIBULL, level, wanted)
    post = None
    summaries = {}
    if chen_posterior is not None:
        prior = matching_behind(chen_posterior.prior) or MatchingPrior()
        if (post := attempt(lambda: silent_posterior(data, WEIBULL, prior))) is None:
            return ()
        summaries = {quantity.label: _middle(post, quantity, level) for quantity in asked(part)}
    elif fit is not None:
        estimates = tuple(estimate_of(fit, quantity, level, []) for quantity in asked(part))
        part = ClassicalPart(data, WEIBULL, level, wanted, fit=fit, estimates=estimates)
    else:
        return ()
    return marked(answers_from(part, summaries), data, best_law(fit, post))
