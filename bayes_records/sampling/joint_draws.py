"""The draws that `mcmc` returns for groups, modes and stresses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayes_records.inference import shortest
from bayes_records.inference.drawn import DrawnLaw, law_of_links
from bayes_records.inference.estimates import Estimates
from bayes_records.inference.several.group_priors import GroupPrior
from bayes_records.inference.several.joint_estimates import JointEstimates, joint_behind, no_rate
from bayes_records.inference.several.joint_posterior import JointPosterior, joint_tree, links_at
from bayes_records.inference.several.sharing import SharedShape, terms_of
from bayes_records.priors import Prior
from bayes_records.priors.base import known_shape_of
from bayes_records.priors.matching import hazard_power, shared_among
from bayes_records.sampling.diagnostics import Diagnostics, diagnose_chains, merged
from classical.integration.marginal import Marginal
from classical.model import limits
from classical.model.family import Family
from classical.model.likelihood import Pointwise
from classical.model.notes import Note
from classical.model.quantities import NAMED, Given, Quantity, Ratio, Slope
from classical.model.results import ReadOnly
from classical.model.samples import Accelerated, Groups, Modes, Several, cell_names, cells_of
from classical.numerics.arrays import Array, quiet
from classical.several.competing import Competing
from classical.several.joint import Joint
from classical.several.stressed import Stressed
from classical.several.targets import target_of

#: Each rate that is compared is a further chance of a false alarm.
_CHECKED_RATES = 10
_LEFT_OUT = Note("left-out", "The draws of several samples hold no pointwise log-likelihood and no replicated data.")


def _log_total_hazard(source: Estimates, shape: Array, log_rate: Array) -> Array:
    """The log of Λ at each draw, from the plain terms as a cross-check needs it. Blocks bound the memory."""
    pointwise = Pointwise(source.data, source.family)
    blocks = np.array_split(np.arange(shape.size), math.ceil(shape.size * len(pointwise.counts) / limits.DRAWS))
    parameters = [(shape.ravel()[block, None], log_rate.ravel()[block, None]) for block in blocks]
    return np.concatenate([pointwise.log_total_hazard(*each) for each in parameters]).reshape(shape.shape)


@dataclass(frozen=True, repr=False, eq=False)
class JointDraws(JointEstimates):
    """NUTS draws for `Groups`, `Modes` or `Accelerated` data. They answer as a `JointPosterior` does.

    Attributes
    ----------
    idata : xarray.DataTree
        For ArviZ. The posterior group holds shape, log_shape, log_rate and any slope, along dimensions named "group",
        "mode", "level" and "stress". The log rate of a group that has no posterior is NaN.
    model : pymc.Model
        Modes are sampled one at a time, so for them it is a mapping from each one's name to its model.
    diagnostics : Diagnostics
    prior : Prior
        The continuous prior that was sampled.
    notes : tuple of str
    """

    data: Several
    family: Family
    prior: Prior
    idata: Any
    model: Any
    diagnostics: Diagnostics
    notes: tuple[str, ...]
    _joint: Joint
    _reference: JointPosterior
    #: Points, with axes (parameter, chain, draw).
    _chains: Array

    @cached_property
    def _together(self) -> Array:
        """Points for what depends on several cells. A system of modes has a prior of its own, and so is resampled."""
        points, joint = self._chains.reshape(len(self._chains), -1), self._joint
        if not isinstance(joint, Competing):
            return points
        rng, size, laws = np.random.default_rng(0), points.shape[1], []
        for place, name in enumerate(joint.data.names):
            own, (shape, log_rate) = self._reference.given(name), joint.law_at(points, place)
            if power := hazard_power(own.prior):
                power = hazard_power(shared_among(own.prior, len(joint.cells))) - power
                weights = np.cumsum(np.exp(power * _log_total_hazard(own, shape, log_rate)))
                chosen = rng.permutation(np.searchsorted(weights, (np.arange(size) + 0.5) / size * weights[-1]))
                shape, log_rate = shape[chosen], log_rate[chosen]
            laws.append((shape, log_rate))
        return joint.point_of(laws)

    def _points(self, size: int, rng: np.random.Generator) -> Array:
        return self._together[:, rng.integers(self._together.shape[1], size=size)]

    def _law(self, quantity: Quantity) -> DrawnLaw:
        target, points = target_of(self._joint, quantity), self._chains.reshape(len(self._chains), -1)
        if any(np.isnan(self._joint.law_at(points[:, 0], place)[1]) for place in target.places):
            raise no_rate()
        links = links_at(target, self._together if target.plain is None else points)
        return law_of_links(quantity, self.family, links)

    def _judge_of_existence(self) -> Estimates:
        return self._reference

    def _shortest(self, law: Marginal, level: float) -> tuple[float, float]:
        return shortest.among_draws(law, level)

    def __str__(self) -> str:
        _, chains, draws = self._chains.shape
        title = f"NUTS: {self.family.name}, {self.data.scheme}, {chains} chains of {draws} draws"
        return self._text(title, str(self.diagnostics))


def _shapes_and_slopes(post: JointPosterior) -> dict[str, Quantity]:
    """By its label, each one that is not known, as the quantity whose link it is."""
    data = post.data
    if isinstance(data, Modes):
        unknown = [name for name in data.names if known_shape_of(post.given(name).prior) is None]
        return {f"log_shape[{name}]": Given("shape", name) for name in unknown}
    found: dict[str, Quantity] = {"log_shape": NAMED["shape"]} if known_shape_of(post.prior) is None else {}
    return found | {f"slope[{name}]": Slope(name) for name in (data.stresses if isinstance(data, Accelerated) else ())}


def _places_with_rates(post: JointPosterior) -> list[tuple[str, Any, int]]:
    """The label, the user's name and the number of events of each cell whose rate has a posterior."""
    data: Any = post.data
    names = data.levels if isinstance(data, Accelerated) else data.names
    places = list(zip(cell_names(data), names, (cell.events for cell in cells_of(data)), strict=True))
    if isinstance(post, SharedShape) and isinstance(terms := terms_of(post), GroupPrior):
        return [place for place, own in zip(places, terms.priors, strict=True) if own is not None]
    return places


def _rates(places: Sequence[tuple[str, Any, int]]) -> dict[str, Quantity]:
    return {f"log_rate[{label}]": Given("rate", name) for label, name, _ in places}


def checked_variables(post: JointPosterior) -> dict[str, Quantity]:
    """What a cross-check compares. The rates range from the cell with the fewest events to that with the most."""
    places = _places_with_rates(post)
    by_events = np.argsort([events for *_, events in places], kind="stable")
    chosen = np.unique(by_events[np.linspace(0, len(places) - 1, _CHECKED_RATES).round().astype(int)])
    found = _shapes_and_slopes(post) | _rates([places[index] for index in chosen])
    if isinstance(post.data, Groups) and len(places) > 1:  # a ratio's law has an integral of its own
        (over, first, _), (under, second, _) = places[:2]
        found[f"log_rate[{over} / {under}]"] = Ratio("rate", first, second)
    return found


@quiet
def chains_of(draws: JointDraws, quantity: Quantity) -> Array:
    """A quantity's link, with axes (chain, draw)."""
    return target_of(draws._joint, quantity).link(draws._chains)


def _chains_in(joint: Joint, posterior: Any) -> Array:
    log_rates = np.moveaxis(posterior["log_rate"].values, -1, 0)
    points = np.zeros((joint.size, *log_rates.shape[1:]))
    points[0] = posterior["log_shape"].values
    places = joint.cell_places
    if isinstance(joint, Stressed):
        points[2:] = np.moveaxis(posterior["slope"].values / joint.slope_units, -1, 0)
        places = places[:1]
    for index, place in enumerate(places):
        points[1 + index] = log_rates[index] - joint.law_at(points, place)[1]
    return points


@quiet
def of_one_run(reference: JointPosterior, model: Any, tree: Any) -> JointDraws:
    """For groups or stresses."""
    joint = joint_behind(reference)
    points = _chains_in(joint, tree["posterior"])
    variables = _shapes_and_slopes(reference) | _rates(_places_with_rates(reference))
    chains = {label: target_of(joint, each).link(points) for label, each in variables.items()}
    diagnostics = diagnose_chains(chains, tree["sample_stats"])
    data, family, prior = reference.data, reference.family, reference.prior
    return JointDraws(data, family, prior, tree, model, diagnostics, (_LEFT_OUT,), joint, reference, points)


@quiet
def of_each_mode(reference: JointPosterior, runs: Sequence[tuple[Any, Any, Diagnostics]]) -> JointDraws:
    """From each mode's model, tree and diagnostics."""
    import xarray

    joint = joint_behind(reference)
    assert isinstance(joint, Competing)
    models, trees, each = zip(*runs, strict=True)
    points = joint.point_of([(x["posterior"]["shape"].values, x["posterior"]["log_rate"].values) for x in trees])
    tree = joint_tree(joint, points)
    diverging = np.any([x["sample_stats"]["diverging"].values for x in trees], axis=0)
    tree["sample_stats"] = xarray.Dataset(
        {"diverging": (("chain", "draw"), diverging)}, trees[0]["sample_stats"].to_dataset().coords
    )
    diagnostics = merged(dict(zip(cell_names(joint.data), each, strict=True)))
    by_name = ReadOnly(dict(zip(joint.data.names, models, strict=True)))
    data, family, prior = reference.data, reference.family, reference.prior
    return JointDraws(data, family, prior, tree, by_name, diagnostics, (_LEFT_OUT,), joint, reference, points)
