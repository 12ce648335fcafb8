"""How far the conclusions under the GEV move with the prior on ξ."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.robustness import STATED, Robustness, compared
from bayes_records.inference.estimates import marginal_of
from bayes_records.inference.extremes.posterior import GevPosterior
from bayes_records.priors import MatchingPrior
from classical.model.errors import tails
from classical.model.quantities import NAMED, Quantity
from classical.numerics.arrays import quiet

FLAT = "a flat prior on ξ"
#: A prior that supplies this share of what is known of ξ carries the answer.
_MOSTLY = 0.5


def _other_priors(post: GevPosterior) -> dict[str, MatchingPrior]:
    from scipy import stats

    priors = {FLAT: MatchingPrior(xi=stats.uniform(-1, 2))}
    if post.prior.xi is not None:
        return priors | {"the default prior on ξ": MatchingPrior()}
    return priors | {"a narrower prior on ξ": MatchingPrior(xi=stats.truncnorm(-5, 5, scale=0.2))}


@quiet
def xi_robustness(post: GevPosterior, quantities: Iterable[Quantity], level: float) -> Robustness | None:
    others = {name: attempt(partial(post.under, prior)) for name, prior in _other_priors(post).items()}
    posteriors = {STATED: post} | {name: other for name, other in others.items() if other is not None}
    probabilities = np.array([0.5, *tails(level)])
    links = {
        quantity: {
            name: marginal_of(each, quantity).link_quantile(probabilities)[:, 0] for name, each in posteriors.items()
        }
        for quantity in quantities
    }
    lacking = [name for name in others if name not in posteriors]
    moved = compared(marginal_of(post, NAMED["xi"]).family, links, FLAT, lacking)
    if moved is None or moved.narrowed or (share_of_prior(moved) or 0.0) < _MOSTLY:
        return moved
    # Both priors may centre on the same ξ, and so leave the medians alone while the far levels owe their limits to it.
    return replace(moved, narrowed=(list(links)[-1].label, FLAT))


def share_of_prior(moved: Robustness) -> float | None:
    """The prior's share of the precision of ξ, judged by how much narrower its interval is than under a flat prior."""
    found = moved.results.get("xi", {})
    if FLAT not in found:
        return None
    stated, flat = (found[name][2] - found[name][1] for name in (STATED, FLAT))
    return max(1 - (stated / flat) ** 2, 0.0)
