"""Weibull's answer, to stand beside Chen's when nobody chose Chen."""

from dataclasses import replace

import classical
from bayes_records.analysis.answers import Answer, answers_from, best_law
from bayes_records.analysis.beyond import marked
from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.classical_part import ClassicalPart, asked, quantities_for
from bayes_records.analysis.estimates import estimate_of, with_calibration
from bayes_records.analysis.request import Request
from bayes_records.analysis.summaries import Summary, median_and_ends
from bayes_records.inference.posteriors import Posterior, silent_posterior
from bayes_records.priors import MatchingPrior
from bayes_records.priors.matching import matching_behind
from classical.model.families import WEIBULL
from classical.model.quantities import Quantity


def _middle(post: Posterior, quantity: Quantity, request: Request) -> Summary:
    return Summary(None, *median_and_ends(post, quantity, request, []), {}, ())


def weibull_beside(chen: ClassicalPart, chen_posterior: Posterior | None) -> tuple[Answer, ...]:
    """By the same method as Chen's answer; empty if there is none.

    A known shape, or a belief about the shape alone, carries over: it was most likely meant for Weibull. A prior on
    Chen's rate cannot, so the matching prior takes its place.
    """
    data, request = chen.data, chen.request
    known = chen.fit.shape if chen.fit and chen.fit.known_shape else None
    fit = attempt(lambda: classical.mle(data, WEIBULL, shape=known))
    # The scale says what the rate does, in the data's own unit.
    wanted = tuple(q for q in quantities_for(data, WEIBULL, request, fit) if q.label not in ("rate", "log_rate"))
    part = ClassicalPart(data, WEIBULL, request.level, wanted, fit=fit, request=request)
    post = None
    summaries = {}
    if chen_posterior is not None:
        prior = matching_behind(chen_posterior.prior) or MatchingPrior()
        if (post := attempt(lambda: silent_posterior(data, WEIBULL, prior))) is None:
            return ()
        summaries = {quantity.label: _middle(post, quantity, request) for quantity in asked(part)}
    elif fit is None:
        return ()
    if fit is not None:
        estimates = [estimate_of(fit, quantity, request, []) for quantity in asked(part)]
        part = replace(part, estimates=with_calibration(fit, estimates, request, []))
    return marked(answers_from(part, summaries, post), data, best_law(part, post))
