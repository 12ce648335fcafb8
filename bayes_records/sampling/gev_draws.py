"""The draws that `mcmc` returns for a GEV."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_records.inference import shortest
from bayes_records.inference.drawn import DrawnLaw, law_of_links
from bayes_records.inference.draws import USUAL_LAYOUT
from bayes_records.inference.estimates import Estimates
from bayes_records.inference.extremes.estimates import GevEstimates, gev_group
from bayes_records.inference.extremes.posterior import GevPosterior, gev_drawn_from
from bayes_records.priors import Prior
from bayes_records.sampling.diagnostics import Diagnostics, diagnose
from bayes_records.sampling.groups import DrawGroups, add_to, is_too_large_to_list, log_likelihood_group
from classical.extremes.likelihood import way_of
from classical.extremes.quantities import link_at
from classical.integration.marginal import Marginal
from classical.model.family import Family
from classical.model.gev import Parameters, gev_at
from classical.model.likelihood import Pointwise
from classical.model.notes import Note
from classical.model.quantities import Quantity
from classical.model.samples import Sample
from classical.numerics.arrays import Array, MathModule, Term, quiet

#: What the diagnostics and the cross-check look at.
GEV_VARIABLES = ("location", "log_scale", "xi")
_NO_REPLICATES = Note("left-out", "The draws of a GEV hold no replicated data.")
_NO_POINTWISE = Note("left-out", "The pointwise log-likelihood is left out of the draws, for its size.")


@dataclass(frozen=True, repr=False, eq=False)
class GevDraws(GevEstimates):
    """NUTS draws for the "gev" family. They answer as a `GevPosterior` does, and refuse the same estimates.

    Attributes
    ----------
    idata : xarray.DataTree
        For ArviZ. The posterior group holds location, scale, log_scale and xi, and the model's free variables.
    model : pymc.Model
    diagnostics : Diagnostics
    prior : Prior
    notes : tuple of str
    """

    data: Sample
    family: Family
    prior: Prior
    idata: Any
    model: Any
    diagnostics: Diagnostics
    notes: tuple[str, ...]
    _reference: GevPosterior

    @quiet
    def _law(self, quantity: Quantity) -> DrawnLaw:
        way = way_of(self.data)
        return law_of_links(quantity, gev_at(0.0, 0.0, way), link_at(quantity, _parameters_in(self.idata), way).ravel())

    def _judge_of_existence(self) -> Estimates:
        return self._reference

    def _shortest(self, law: Marginal, level: float) -> tuple[float, float]:
        return shortest.among_draws(law, level)

    def _parameters(self, size: int, rng: np.random.Generator) -> Parameters:
        every = np.reshape(_parameters_in(self.idata), (3, -1))
        return Parameters(*every[:, rng.integers(every.shape[1], size=size)])

    def __str__(self) -> str:
        sizes = self.idata["posterior"].sizes
        title = f"NUTS: gev, {sizes['chain']} chains of {sizes['draw']} draws"
        return self._text(title, str(self.diagnostics))


def _parameters_in(tree: Any) -> Parameters:
    return Parameters(*(tree["posterior"][name].values for name in Parameters._fields))


def log_likelihood_terms(data: Sample, parameters: Parameters, xp: MathModule) -> tuple[Term, Array]:
    """The log-likelihood of one value of each row, along a last axis; and the rows' counts."""
    pointwise = Pointwise(data, gev_at(parameters.xi, parameters.location, way_of(data), finite=True))
    return pointwise.terms(1 / parameters.scale, 0.0, xp), pointwise.counts


@quiet
def _groups_for(post: GevPosterior, drawn: Parameters) -> DrawGroups:
    if is_too_large_to_list(Pointwise(post.data, post.family).counts, np.size(drawn.xi)):
        return DrawGroups({}, (_NO_REPLICATES, _NO_POINTWISE))
    terms, counts = log_likelihood_terms(post.data, Parameters(*(each[..., None] for each in drawn)), np)
    return DrawGroups({"log_likelihood": log_likelihood_group(terms, counts)}, (_NO_REPLICATES,))


def independent_gev_draws(post: GevPosterior, seed: int) -> DrawGroups:
    """The groups of a sampler's run, but for its statistics, from draws that need no sampler."""
    drawn = gev_drawn_from(post, USUAL_LAYOUT, seed)
    groups, notes = _groups_for(post, drawn)
    return DrawGroups({"posterior": gev_group(drawn), **groups}, notes)


def gev_draws_of(reference: GevPosterior, model: Any, tree: Any) -> GevDraws:
    data, notes = reference.data, (*reference.notes, *add_to(tree, _groups_for(reference, _parameters_in(tree))))
    return GevDraws(
        data, reference.family, reference.prior, tree, model, diagnose(tree, GEV_VARIABLES), notes, reference
    )
