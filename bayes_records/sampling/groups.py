"""The DataTree groups that ArviZ's LOO, power-scaling and predictive plots read. PyMC leaves potentials out of them.

The variable "observations" has one entry for each term of the likelihood, in the same order in every group.
The variable "values" is the whole experiment, sorted.
"""

from typing import Any, NamedTuple

import numpy as np

from bayes_records.inference.draws import DRAW_AXES, USUAL_LAYOUT, Group, dataset_of, parameter_group
from bayes_records.inference.estimates import Estimates
from bayes_records.inference.kinds import kind_of
from bayes_records.inference.posteriors import Posterior, drawn_from
from bayes_records.priors.matching import hazard_power
from bayes_records.priors.rates import log_rate_density
from classical.fitting.condensed import condensed
from classical.model import limits
from classical.model.likelihood import Pointwise, likelihood_of
from classical.model.notes import Note
from classical.model.samples import lists_its_values, watches_upper
from classical.model.samples.base import Spells
from classical.numerics.arrays import Array, quiet

_BY_OBSERVATION = (*DRAW_AXES, "observation")


class DrawGroups(NamedTuple):
    """Groups of a tree of draws, by name, with notes on any that are left out."""

    groups: dict[str, Group]
    notes: tuple[Note, ...] = ()

    @property
    def attributes(self) -> dict[str, str]:
        """What the root of the tree says of itself."""
        return {"note": " ".join(self.notes)} if self.notes else {}


def _one_for_each_unit(spells: Spells) -> Spells:
    start, end, event = (
        np.repeat(column, spells.counts.astype(int)) for column in (spells.start, spells.end, spells.event)
    )
    return Spells(start, end, event, np.ones(len(end)), spells.at_risk)


def _log_prior(source: Estimates, shape: Array, log_rate: Array) -> Array:
    """The prior's log density for the log rate and the log shape; on a grid, the shape has a probability instead."""
    log_density = kind_of(source.prior).log_weight(shape)
    if source.prior.proper:
        log_density = log_density + log_rate_density(source.prior, source.family, shape, log_rate)
    if power := hazard_power(source.prior):
        total_hazard = condensed(likelihood_of(source.data, source.family)).total_hazard(shape, log_rate)
        log_density = log_density + power * np.log(total_hazard)
    return log_density


def _replicated_observations(
    source: Estimates, spells: Spells, shape: Array, log_rate: Array, rng: np.random.Generator
) -> Array:
    """Each observation drawn again from the law that its term of the likelihood states: the next event after its start.

    A replicate that outlives a censored unit is censored with it, and the tie is broken at random. Each unit has its
    own chance that a tie falls below it, which spreads its PIT evenly between F(its age) and 1.
    """
    family, upper = source.family, watches_upper(source.data)
    shape, log_rate = shape[..., None], log_rate[..., None]
    size = (*shape.shape[:-1], len(spells.end))
    log_hazard = np.log(rng.standard_exponential(size) / spells.at_risk)
    later = ~np.isnan(spells.start)
    before = family.log_hazard_to(spells.start[later], shape, log_rate, upper)
    log_hazard[..., later] = np.logaddexp(before, log_hazard[..., later])
    drawn = family.from_axis(family.axis_at_hazard(log_hazard, shape, log_rate, upper))
    falls_below = rng.random(size) < rng.random(len(spells.end))
    tied = np.where(falls_below, np.nextafter(spells.end, -np.inf), np.nextafter(spells.end, np.inf))
    outlived = drawn >= spells.end if upper else drawn <= spells.end
    return np.where(~spells.event & outlived, tied, drawn)


def _sorted_experiments(
    source: Estimates, spells: Spells, shape: Array, log_rate: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The experiment's values, and those of one replicate of it for each draw, in the order in which they are met."""
    data = source.data
    replicates = data.plan().draw(source.family, shape.ravel(), log_rate.ravel(), rng, shape.size).values
    lists_every_unit = replicates.shape[1] == len(spells.end)
    observed = spells.end if lists_every_unit else spells.end[spells.event]
    way = 1 if watches_upper(data) else -1
    return way * np.sort(way * observed), way * np.sort(way * replicates).reshape(*shape.shape, -1)


def _has_replicates(pointwise: Pointwise) -> bool:
    """Whether each term is the law of a next event after a start, from which its observation can be drawn again."""
    start, end, event, *_ = pointwise.spells
    hazards_alone = event.any() and (start[event] == end[event]).all()
    return not pointwise.has_brackets and not hazards_alone


def _replicates(
    source: Estimates, spells: Spells, shape: Array, log_rate: Array, rng: np.random.Generator
) -> dict[str, Group]:
    observed_values: Group = {}
    replicated_values: Group = {}
    if lists_its_values(source.data):
        values, replicates = _sorted_experiments(source, spells, shape, log_rate, rng)
        observed_values["values"] = (("rank",), values)
        replicated_values["values"] = ((*DRAW_AXES, "rank"), replicates)
    again = _replicated_observations(source, spells, shape, log_rate, rng)
    return {
        "observed_data": {"observations": (("observation",), spells.end), **observed_values},
        "posterior_predictive": {"observations": (_BY_OBSERVATION, again), **replicated_values},
        "constant_data": {"censored": (("observation",), ~spells.event)},
    }


def is_too_large_to_list(counts: Array, draws: int) -> bool:
    """Whether a value for each of these units at each draw would take too much room."""
    return counts.sum() > limits.POINTWISE_UNITS or counts.sum() * draws > limits.POINTWISE_VALUES


def log_likelihood_group(terms: Array, counts: Array) -> Group:
    """The log-likelihood of each unit at each draw, from that of one unit of each row."""
    return {"observations": (_BY_OBSERVATION, np.repeat(terms, counts.astype(int), axis=-1))}


@quiet
def groups_for(source: Estimates, shape: Array, log_rate: Array, rng: np.random.Generator) -> DrawGroups:
    """The groups that go with these draws."""
    groups: dict[str, Group] = {
        "log_prior": {"log_shape_and_log_rate": (DRAW_AXES, _log_prior(source, shape, log_rate))}
    }
    pointwise = Pointwise(source.data, source.family)
    if is_too_large_to_list(pointwise.counts, shape.size):
        text = "The pointwise log-likelihood and the replicated data are left out of the draws, for their size."
        return DrawGroups(groups, (Note("left-out", text),))
    terms = pointwise.terms(shape[..., None], log_rate[..., None])
    groups["log_likelihood"] = log_likelihood_group(terms, pointwise.counts)
    if not _has_replicates(pointwise):
        text = "The replicated data are left out of the draws, since some observations are not a time to an event."
        return DrawGroups(groups, (Note("left-out", text),))
    return DrawGroups(groups | _replicates(source, _one_for_each_unit(pointwise.spells), shape, log_rate, rng))


def add_to(tree: Any, more: DrawGroups) -> tuple[Note, ...]:
    """Add groups to a DataTree. Returns their notes, which the tree keeps too."""
    for name, group in more.groups.items():
        tree[name] = dataset_of(group)
    tree.attrs.update(more.attributes)
    return more.notes


def add_groups(tree: Any, source: Estimates, rng: np.random.Generator) -> tuple[Note, ...]:
    """Add the groups that go with a tree's draws."""
    shape, log_rate = (tree["posterior"][name].values for name in ("shape", "log_rate"))
    return add_to(tree, groups_for(source, shape, log_rate, rng))


def independent_draws(post: Posterior, seed: int) -> DrawGroups:
    """The groups of a sampler's run, but for its statistics, from draws that need no sampler."""
    drawn = drawn_from(post, USUAL_LAYOUT, seed)
    # The replicates must not reuse the random numbers that made the draws.
    groups, notes = groups_for(post, *drawn, np.random.default_rng(seed).spawn(1)[0])
    return DrawGroups({"posterior": parameter_group(*drawn), **groups}, notes)
