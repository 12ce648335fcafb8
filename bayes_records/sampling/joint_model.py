"""The PyMC models of groups and of stresses: the plain likelihood and the prior, with no conjugacy and no lattice."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pymc
import pytensor.tensor as pt

from bayes_records.inference.bayes_rule import BayesRule
from bayes_records.inference.several.group_priors import GroupPrior
from bayes_records.inference.several.joint_estimates import joint_behind, point_draws
from bayes_records.inference.several.sharing import SharedShape, terms_of
from bayes_records.inference.several.stress_priors import StressTerms
from bayes_records.priors import Prior
from bayes_records.priors.base import known_shape_of, log_rate_kernel
from bayes_records.priors.life_belief import LifeBelief
from bayes_records.priors.matching import hazard_power, proper_in_shape
from bayes_records.priors.quantile import life_belief
from bayes_records.sampling import prior_table, stacked
from bayes_records.sampling.layout import Both, believed, laid_out
from bayes_records.sampling.model import looked_up
from classical.model.samples import cell_names, cell_noun, cells_of
from classical.model.samples.accelerated import level_terms
from classical.numerics.arrays import Array, Floats, Term, quiet

#: Draws from the exact posterior that lay out the coordinates.
_LAYOUT_DRAWS = 1000
#: At some shapes: the log of a further factor of their prior, and any more columns for the table.
_More = Callable[[Array], tuple[Floats, list[Array]]]


def _shape_terms(reference: SharedShape, prior: Prior, more: _More) -> tuple[Term, Term]:
    """The table's columns at the sampler's coordinate: log shape, log prior, a, log b, and more. Then the log prior."""
    if (known := known_shape_of(prior)) is None:
        shape, log_density = prior_table.shapes_at_knots(prior, reference.quantile("shape", prior_table.LANDMARKS))
    else:
        shape, log_density = np.array([known]), np.zeros(1)
    log_factor, columns = more(shape)
    _, a, log_b = prior.terms(shape)
    gamma = (a, log_b) if prior.proper and life_belief(prior) is None else (0.0, 0.0)
    table = prior_table.tabled(shape, log_density + log_factor, [*gamma, *columns])
    if known is not None:
        return pt.constant(table[0]), 0.0
    values, wall = looked_up(prior_table.pieces_of(table), pymc.Flat("shape_coordinate"))
    return values, values[1] + wall


def _of_gamma(prior: Prior, columns: Term, log_rates: Term) -> Term:
    """A vague prior is flat in the log rate."""
    a, log_b = columns[2], columns[3]
    return pt.sum(log_rate_kernel(a, log_b, log_rates, pt) - pt.gammaln(a)) if prior.proper else 0.0


def _offsets(rule: GroupPrior, shape: Array) -> list[Array]:
    """For each group that has a rate, about minus the log rate at which it has its weight."""
    return [
        prior_table.columns_at(shape, np.zeros(shape.shape), own, cell)[:, 4]
        for cell, own in zip(rule.cells, rule.priors, strict=True)
        if own is not None and life_belief(own) is None
    ]


def _more_of_groups(rule: GroupPrior, shape: Array) -> tuple[Floats, list[Array]]:
    log_factor: Floats = 0.0
    if not proper_in_shape(rule.prior):
        log_factor = rule.log_shape_weight(shape) - rule.prior.terms(shape).log_weight
    for place, (cell, own) in enumerate(zip(rule.cells, rule.priors, strict=True)):
        if own is not None and place not in rule.voters:  # it has no say in the shape, so its weight is divided out
            weight = BayesRule(cell, [own], 1.0, 1.0).at(shape[:, None, None]).log_density.ravel()
            log_factor = log_factor - (weight - own.terms(shape).log_weight)
    return log_factor, _offsets(rule, shape)


def _groups(reference: SharedShape, rule: GroupPrior, points: Array) -> tuple[Term, Term]:
    """The log shape, and the log rates. That of a group which has no posterior is NaN."""
    joint, family, prior = joint_behind(reference), reference.family, rule.prior
    places = [place for place, own in enumerate(rule.priors) if own is not None]
    shapes, drawn = np.exp(points[0]), np.array([joint.law_at(points, place)[1] for place in places])
    columns, log_prior = _shape_terms(reference, prior, partial(_more_of_groups, rule))
    log_shape, shape = Both(columns[0], points[0]), pt.exp(columns[0])
    if (belief := life_belief(prior)) is None:
        w, log_jacobian = laid_out("rate_coordinate", drawn + _offsets(rule, shapes), log_shape, [log_shape])
        log_rates = w - columns[4:]
        log_prior += log_jacobian + _of_gamma(prior, columns, log_rates)
    else:
        lives = belief.life_at(family, shapes, drawn)
        life, of_lives = believed("rate_coordinate", belief, lives, log_shape, [log_shape])
        log_rates = belief.log_rate(family, shape, life, pt)
        log_prior += of_lives
    cells = [cells_of(reference.data)[place] for place in places]
    powers = np.array([hazard_power(own) for own in rule.priors if own is not None], dtype=float)
    if len(raised := np.flatnonzero(powers)):
        hazards = stacked.total_hazards([cells[each] for each in raised], family, shape, log_rates[raised])
        log_prior += pt.sum(powers[raised] * pt.log(hazards))
    pymc.Potential("prior", log_prior)
    pymc.Potential("likelihood", stacked.log_likelihood(cells, family, shape, log_rates))
    return log_shape.term, pt.set_subtensor(pt.constant(np.full(len(rule.priors), np.nan))[places], log_rates)


def _slopes(terms: StressTerms, points: Array, log_shape: Both) -> tuple[list[Both], Term]:
    """The slopes in the user's units, and their log prior."""
    slopes: list[Both] = []
    log_prior = 0.0
    for index, law in enumerate(terms.slopes):
        drawn, name = points[2 + index] * terms.joint.slope_units[index], f"slope_coordinate_{index}"
        if law is None:
            slope, of_slope = laid_out(name, drawn[None], log_shape, [log_shape, *slopes])
        else:  # its walls are taken to infinity just as a life's are
            belief = LifeBelief(np.nan, law, *terms.walls[index])
            slope, of_slope = believed(name, belief, drawn[None], log_shape, [log_shape, *slopes])
        slopes.append(Both(slope[0], drawn))
        log_prior += of_slope
    return slopes, log_prior


def _stresses(reference: SharedShape, terms: StressTerms, points: Array) -> tuple[Term, Term]:
    """The log shape, and the log rate at each level."""
    joint, family, prior = terms.joint, reference.family, terms.prior
    columns, log_prior = _shape_terms(reference, prior, lambda shape: (terms.shape_power * np.log(shape), []))
    shapes, drawn = joint.law_at(points, terms.place)
    log_shape, shape = Both(columns[0], points[0]), Both(pt.exp(columns[0]), shapes)
    slopes, of_slopes = _slopes(terms, points, log_shape)
    if (belief := life_belief(prior)) is None:
        predictors = [shape, *(Both(shape.term * each.term, shapes * each.drawn) for each in slopes)]
        if prior.proper:
            predictors.append(Both(columns[3], prior.terms(shapes).log_b + np.zeros(shapes.shape)))
        log_rate, of_rate = laid_out("rate_coordinate", drawn[None], log_shape, predictors)
        of_rate += _of_gamma(prior, columns, log_rate)
    else:
        lives = belief.life_at(family, shapes, drawn)[None]
        life, of_rate = believed("rate_coordinate", belief, lives, log_shape, [log_shape, *slopes])
        log_rate = belief.log_rate(family, shape.term, life, pt)
    steps = (level_terms(joint.data) - terms.place).T
    log_stretch = sum(slope.term * step for slope, step in zip(slopes, steps, strict=True))
    log_rates = log_rate[0] - family.log_G(log_stretch if family.takes_log else pt.exp(log_stretch), shape.term, pt)
    cells = cells_of(joint.data)
    if power := hazard_power(prior):
        log_prior += power * pt.log(pt.sum(stacked.total_hazards(cells, family, shape.term, log_rates)))
    pymc.modelcontext(None).add_coord("stress", list(joint.data.stresses))
    pymc.Deterministic("slope", pt.stack([each.term for each in slopes]), dims="stress")
    pymc.Potential("prior", log_prior + of_slopes + of_rate)
    pymc.Potential("likelihood", stacked.log_likelihood(cells, family, shape.term, log_rates))
    return log_shape.term, log_rates


@quiet
def build(reference: SharedShape) -> Any:
    """The model. The exact `reference` only places and stretches its coordinates."""
    terms, noun = terms_of(reference), cell_noun(reference.data)
    points = point_draws(reference, _LAYOUT_DRAWS, np.random.default_rng(0))
    with pymc.Model(coords={noun: list(cell_names(reference.data))}) as model:
        if isinstance(terms, GroupPrior):
            log_shape, log_rates = _groups(reference, terms, points)
        else:
            log_shape, log_rates = _stresses(reference, terms, points)
        pymc.Deterministic("shape", pt.exp(log_shape))
        pymc.Deterministic("log_shape", log_shape)
        pymc.Deterministic("log_rate", log_rates, dims=noun)
    return model
