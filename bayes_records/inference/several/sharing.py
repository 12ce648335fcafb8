"""The posteriors in which the cells share a shape: those of groups and of stresses."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayes_records.inference import cautions
from bayes_records.inference.estimates import Estimates, is_median
from bayes_records.inference.kinds import grid_of, grid_weights
from bayes_records.inference.posteriors import as_prior, grid_over, silent_posterior
from bayes_records.inference.several.conflicts import conflict
from bayes_records.inference.several.group_priors import GroupPrior, group_law, group_prior
from bayes_records.inference.several.joint_estimates import no_rate
from bayes_records.inference.several.joint_posterior import DRAWS, JointPosterior, PlacePosterior
from bayes_records.inference.several.stress_priors import StressTerms, stress_terms
from bayes_records.losses import Loss
from bayes_records.priors import Prior, StressPrior
from classical.integration.mixture import Mixture
from classical.model.errors import NoEstimate
from classical.model.family import Family, is_location_scale
from classical.model.names import called
from classical.model.notes import Note
from classical.model.quantities import Quantity
from classical.model.quantities.compound import place_in_words
from classical.model.samples import Accelerated, Groups, Sample, cells_of
from classical.numerics.arrays import Array, frozen, quiet
from classical.several.grouped import Grouped
from classical.several.joint import Joint, Target
from classical.several.lattice import Lattice
from classical.several.mixtures import JointLaw
from classical.several.stressed import Stressed
from classical.several.targets import LIVES, joint_of, target_of

_FOUR_DIGITS = Note(
    "four-digits", "The slopes are integrated numerically. The results are good to four digits or better."
)


class _AtAStress(PlacePosterior):
    def _compute(self, quantity: Quantity, loss: Loss, risk: bool) -> float:
        _require_mean(self, quantity, quantity, loss, risk)
        return super()._compute(quantity, loss, risk)


def _require_mean(post: Estimates, plain: Quantity | None, quantity: Quantity, loss: Loss, risk: bool) -> None:
    """The lattice covers only the bulk of the shape, and a life's mean is lost far below that."""
    prior = post.prior
    if not is_median(loss, risk) and isinstance(plain, LIVES) and prior.grid is None and prior.bounds[0] == 0:
        raise NoEstimate(
            f"The posterior {loss.label} of {called(quantity, post.data)} is not given: a life grows without limit as "
            "the shape falls to 0, which the prior allows. Use the median and the interval.",
            code="does-not-exist",
        )


@dataclass(frozen=True, repr=False, eq=False)
class SharedShape(JointPosterior):
    _whole: JointLaw
    #: The prior's terms, which the PyMC model is built from too.
    _terms: GroupPrior | StressTerms
    #: The continuous posterior that this one is a grid over.
    _parent: "SharedShape | None" = None

    def _mixture_at(self, places: tuple[Any, ...]) -> Mixture:
        if isinstance(self._terms, GroupPrior) and any(self._terms.priors[place] is None for place in places):
            raise no_rate()
        return self._whole.mixture(places)

    def _mixture_for(self, target: Target) -> Mixture | None:
        if target.plain is None:
            for place in target.places:
                self._mixture_at((place,))
            return None
        return self._mixture_at(target.places)

    @quiet
    def _points(self, size: int, rng: np.random.Generator) -> Array:
        return self._whole.draw(size, rng)

    def _judge_of_existence(self) -> Estimates:
        return self._parent or self

    def _compute(self, quantity: Quantity, loss: Loss, risk: bool) -> float:
        if isinstance(self._joint, Stressed):
            _require_mean(self, target_of(self._joint, quantity).plain, quantity, loss, risk)
        return super()._compute(quantity, loss, risk)

    @quiet
    def given(self, place: Any) -> PlacePosterior:
        """The posterior of a group by its name, or at a stress. It can predict, and be plotted."""
        found = self._joint.place_of(place)
        tested = [
            cell
            for cell, at in zip(cells_of(self.data), self._joint.cell_places, strict=True)
            if np.array_equal(at, found)
        ]
        title = f"Posterior: {self.family.name}, given {place_in_words(place)}"
        kind = _AtAStress if isinstance(self._joint, Stressed) else PlacePosterior
        data: Sample = tested[0] if tested else self.data
        return kind(data, self.family, self.prior, self.notes, self._mixture_at((found,)), title)

    @property
    def shapes(self) -> Array:
        """The shapes of a Soland prior."""
        return grid_of(self.prior)

    @property
    def weights(self) -> Array:
        """The posterior probability of each of a Soland prior's shapes."""
        return frozen(grid_weights(self.shapes, self._whole.mixture(())))

    @quiet
    def on_grid(self, points: int = 61) -> JointPosterior:
        """Soland's method on a grid laid over this posterior's shapes."""
        if self.prior.grid is not None:
            return self
        laid = grid_over(self, self._terms.prior, points)
        shown = (
            StressPrior(laid, slopes=self.prior.slopes, at=self.prior.at)
            if isinstance(self.prior, StressPrior)
            else laid
        )
        return replace(self, prior=shown, _whole=self._whole.on_grid(laid.grid, laid.log_cell), _parent=self)

    @cached_property
    def _counterpart(self) -> JointPosterior:
        prior = self.prior.continuous()
        return self._parent or (self if prior is self.prior else silent_posterior(self.data, self.family, prior))

    def _continuous(self) -> JointPosterior:
        return self._counterpart

    @quiet
    def _log_evidence(self) -> float | None:
        flat_slope = isinstance(self._terms, StressTerms) and None in self._terms.slopes
        return float(self._whole.mixture(()).log_normaliser[0]) if self._terms.prior.proper and not flat_slope else None


def terms_of(post: SharedShape) -> GroupPrior | StressTerms:
    return post._terms


def _cautions(joint: Joint, prior: Prior, law: JointLaw) -> list[Note]:
    mixture = law.mixture(())
    by_the_clock = [note for cell in joint.cells for note in cautions.clock_bias(prior, cell)]
    return [*prior.notes, *by_the_clock[:1], *cautions.shape_cut(prior, mixture), *cautions.grid_edge(prior, mixture)]  # type: ignore[list-item]


@silent_posterior.register
@quiet
def _of_groups(data: Groups, family: str | Family, prior: Prior | None) -> JointPosterior:
    joint = joint_of(data, family)
    assert isinstance(joint, Grouped)
    rule = group_prior(joint, as_prior(prior, joint.family))
    law = group_law(joint, rule)
    notes = [*_cautions(joint, rule.prior, law), *conflict(joint, rule.prior, joint.cell_places, {})]
    if not (joint.family.positive and is_location_scale(joint.family)):
        notes.append(Note("simulated", f"Under this family, ratios of lives are read from {DRAWS:,} seeded draws."))
    return SharedShape(data, joint.family, rule.prior, tuple(notes), joint, law, rule)


@silent_posterior.register
@quiet
def _of_stresses(data: Accelerated, family: str | Family, prior: Prior | None) -> JointPosterior:
    joint = joint_of(data, family)
    assert isinstance(joint, Stressed)
    terms, shown = stress_terms(joint, prior)
    law = Lattice(joint, terms.belief)
    slopes = {name: each for name, each in zip(data.stresses, terms.slopes, strict=True) if each is not None}
    notes = [*_cautions(joint, terms.prior, law), *conflict(joint, terms.prior, [terms.place], slopes), _FOUR_DIGITS]
    if terms.prior.proper and getattr(prior, "at", None) is None:
        text = "The prior's belief about the rate is taken to hold at the units' mean stress."
        text += " Name another with StressPrior(prior, at=...)."
        notes.append(Note("prior-stress", text))
    return SharedShape(data, joint.family, shown, tuple(notes), joint, law, terms)
