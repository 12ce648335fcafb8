"""A prior for groups: one law for the shape, and given the shape the same law for each group's rate, independently.

A vague prior needs more. Flat in every log rate, it would gain a false event with each group.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import logsumexp

from bayes_records.inference.bayes_rule import BayesRule
from bayes_records.inference.mixtures import FINENESS
from bayes_records.inference.propriety import why_improper
from bayes_records.inference.several.vagueness import joint_needs_cut, pinned_events, shape_range
from bayes_records.priors import DefaultPrior, MatchingPrior, Prior
from bayes_records.priors.matching import hazard_power, matched, of_several, proper_in_shape
from classical.fitting.condensed import condensed
from classical.integration.slices import Slices
from classical.model.errors import NoEstimate
from classical.model.family import is_location_scale, log_g_over_G
from classical.model.likelihood import Likelihood
from classical.model.likelihood.plateaus import levels_off_at_short_lives
from classical.numerics.arrays import Array
from classical.several.grouped import Grouped, has_no_rate
from classical.several.mixtures import GroupLaw


def _log_spread_factor(cell: Likelihood, shape: Array, best_shape: float) -> Array:
    """log of ΣG / Σ g·(G/g at the MLE), which for a family with a scale would be the log of 1/shape."""
    family, (z, weights, _) = cell.family, cell.exposed.against(shape)
    log_G = family.log_G(z, shape, np)
    log_G = log_G - log_G.max(0)
    steepening = log_g_over_G(family, z, shape) - log_g_over_G(family, z, np.float64(best_shape))
    return logsumexp(log_G, axis=0, b=weights) - logsumexp(log_G + steepening, axis=0, b=weights)


@dataclass(frozen=True)
class GroupPrior:
    """A prior as it applies to some groups. Called on shapes, it is Bayes' rule."""

    #: As it was stated; or for a matching prior, with its κs.
    prior: Prior
    cells: tuple[Likelihood, ...]
    #: Each group's own. None if that group's rate has no posterior.
    priors: tuple[Prior | None, ...]
    #: The groups that have a say in the shape. Under a vague rate, one with no failure has none.
    voters: tuple[int, ...]
    best_shape: float
    #: By a group's place, how many times their usual points its slices need, if more than once.
    fineness: Mapping[int, int] = field(default_factory=dict)

    def log_shape_weight(self, shape: Array) -> Array:
        """The joint prior's part in the shape alone."""
        own = [prior.terms(shape).log_weight for place in self.voters if (prior := self.priors[place]) is not None]
        if proper_in_shape(self.prior):
            return self.prior.terms(shape).log_weight
        # Each group's own prior holds the default's power of the shape, which is to count once.
        family, groups = self.cells[0].family, len(own)
        one_sample = DefaultPrior().for_family(family).terms(shape).log_weight
        log_weight = one_sample + sum(each - one_sample for each in own)
        if is_location_scale(family):
            return log_weight - (groups - 1) * np.log(shape)
        factors = (_log_spread_factor(self.cells[place], shape, self.best_shape) for place in self.voters)
        return log_weight + (groups - 1) / groups * sum(factors)

    def __call__(self, shape: Array) -> tuple[Array, list[Slices | None]]:
        log_weight = self.log_shape_weight(shape)
        slices: list[Slices | None] = []
        for place, (cell, prior) in enumerate(zip(self.cells, self.priors, strict=True)):
            own = None if prior is None else BayesRule(cell, [prior], 1.0, 1.0, self.fineness.get(place, 1)).at(shape)
            if prior is not None and own is not None and place in self.voters:
                log_weight = log_weight + own.log_density - prior.terms(shape).log_weight
            slices.append(own)
        return log_weight, slices


def _best_shape(joint: Grouped, prior: Prior) -> float:
    try:
        return float(np.exp(joint.best().point[0]))
    except NoEstimate:
        return float(prior.shape_quantile(np.array(0.5)) if proper_in_shape(prior) else np.exp(joint.first_guess()))


def _improper(joint: Grouped, prior: Prior) -> NoEstimate:
    if proper_in_shape(prior):
        return why_improper(joint.cells[0], prior)
    return NoEstimate(
        f"The groups have too few failures to bound the shape, so {prior} gives no posterior. Under the default prior "
        "that takes one more than there are groups. State a belief about the shape, or a proper prior.",
        code="improper-posterior",
    )


def group_prior(joint: Grouped, prior: Prior) -> GroupPrior:
    cells = tuple(condensed(cell) for cell in joint.cells)
    if prior.proper:
        return GroupPrior(prior, cells, (prior,) * len(cells), tuple(range(len(cells))), np.nan)
    for cell in cells:
        if levels_off_at_short_lives(cell):
            raise why_improper(cell, prior)
    voters = tuple(place for place, cell in enumerate(cells) if not has_no_rate(cell))
    needs_best = isinstance(prior, MatchingPrior) or not is_location_scale(joint.family)
    best_shape = _best_shape(joint, prior) if needs_best else np.nan
    each = [matched(prior, cell, best_shape) for cell in cells]
    # With no failure, the matching prior's half an event gives a rate its posterior.
    priors = tuple(
        own if k in voters or (cells[k].m == 0 and hazard_power(own)) else None for k, own in enumerate(each)
    )
    kappas = np.array([2 * hazard_power(own) for own in each])
    power_at_zero = sum(pinned_events(cells[k]) - 1 + kappas[k] for k in voters)
    cut = joint_needs_cut(prior, joint.family, power_at_zero)
    spread = any(cells[k].spread > 0 for k in voters)
    if not any(priors) or not (proper_in_shape(prior) or (spread and (isinstance(prior, MatchingPrior) or not cut))):
        raise _improper(joint, prior)
    stated = of_several(prior, kappas, cut) if isinstance(prior, MatchingPrior) else prior
    return GroupPrior(stated, cells, priors, voters, best_shape)


def group_law(joint: Grouped, rule: GroupPrior) -> GroupLaw:
    places = [place for place, own in enumerate(rule.priors) if own is not None]
    for fineness in FINENESS:
        rule = replace(rule, fineness={**rule.fineness, **dict.fromkeys(places, fineness)})
        law = GroupLaw(joint, rule, shape_range(rule.prior))
        if law.improper:
            raise _improper(joint, rule.prior)
        if not (places := [place for place in places if np.any(law.mixture((place,)).too_coarse)]):
            break
    return law
