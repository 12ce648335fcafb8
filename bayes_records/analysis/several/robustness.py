"""How far the conclusions about several samples move under other priors."""

from collections.abc import Iterable

import numpy as np

from bayes_records.analysis.cautious import attempt, code_of
from bayes_records.analysis.robustness import STATED, Robustness, compared, default_is_improper
from bayes_records.inference.estimates import marginal_of
from bayes_records.inference.posteriors import silent_posterior
from bayes_records.inference.several import JointPosterior
from bayes_records.inference.several.competing import priors_in
from bayes_records.inference.several.joint_estimates import joint_behind, point_draws
from bayes_records.inference.several.joint_posterior import links_at
from bayes_records.priors import MatchingPrior, Prior, StressPrior
from bayes_records.priors.matching import proper_in_shape
from classical.model.errors import tails
from classical.model.quantities import Quantity
from classical.model.samples import Modes
from classical.numerics.arrays import Array, quiet
from classical.several.targets import target_of

_MATCHING = "the matching prior"
#: Each factor of the shape is worth one failure to it, so these give one more and take one away.
_TILTS = {"the prior times the shape": 1.0, "the prior divided by the shape": -1.0}
#: A move is the difference between two weightings of the same draws, so this many give it to 1% of an interval.
_DRAWS = 4_000


def _believes(prior: Prior) -> bool:
    if isinstance(prior, StressPrior):
        return bool(prior.slopes) or proper_in_shape(prior.prior)
    return any(map(proper_in_shape, priors_in(prior)))


def _is_matching(prior: Prior) -> bool:
    inner = prior.prior if isinstance(prior, StressPrior) else prior
    return all(isinstance(each, MatchingPrior) for each in priors_in(inner))


def _moves_under_tilts(post: JointPosterior, quantity: Quantity, points: Array, p: Array) -> dict[str, Array]:
    """How far each tilt moves the link's quantiles. Modes share one tilt, as they share the matching prior's event."""
    joint = joint_behind(post)
    target = target_of(joint, quantity)
    links = links_at(target, points)
    if np.isnan(links).any() and not quantity.can_be_infinite:
        return dict.fromkeys(_TILTS, np.nan * p)
    links = np.where(np.isnan(links), np.inf, links)  # a mean life that is too large to integrate
    log_shape = points[list(target.places)].mean(0) if isinstance(post.data, Modes) else points[0]

    def quantiles(power: float) -> Array:
        return np.quantile(links, p, weights=np.exp(power * (log_shape - log_shape.mean())), method="inverted_cdf")

    plain = quantiles(0.0)
    tilted = {name: quantiles(power) for name, power in _TILTS.items()}
    return {name: np.where(each == plain, 0.0, each - plain) for name, each in tilted.items()}


def _owes_its_existence_to_the_prior(post: JointPosterior) -> bool:
    """The matching prior gives back a failure. If there is no posterior without it, it carries the answer."""
    is_cut = any(code_of(note) in ("prior-cut", "cut-matters") for note in post.notes)
    # One mode's cut does not excuse another's want of failures.
    return (not is_cut or isinstance(post.data, Modes)) and default_is_improper(post)


@quiet
def joint_robustness(post: JointPosterior, quantities: Iterable[Quantity], level: float) -> Robustness | None:
    probabilities = np.array([0.5, *tails(level)])
    points = point_draws(post, _DRAWS, np.random.default_rng(0))
    believes, vague, lacking = _believes(post.prior), None, []
    if believes or not _is_matching(post.prior):
        vague = attempt(lambda: silent_posterior(post.data, post.family, MatchingPrior()))
        lacking = [] if vague else [_MATCHING]
    elif _owes_its_existence_to_the_prior(post):
        lacking = ["the default prior"]

    def exact(source: JointPosterior, quantity: Quantity) -> Array:
        found = attempt(lambda: marginal_of(source, quantity).link_quantile(probabilities)[:, 0])
        return np.nan * probabilities if found is None else found

    def links_of(quantity: Quantity) -> dict[str, Array]:
        stated = exact(post, quantity)
        moves = _moves_under_tilts(post, quantity, points, probabilities)
        links = {STATED: stated} | {name: stated + move for name, move in moves.items()}
        return links | ({_MATCHING: exact(vague, quantity)} if vague else {})

    return compared(
        post.family, {each: links_of(each) for each in quantities}, _MATCHING if believes else None, lacking
    )
