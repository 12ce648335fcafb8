"""The posterior of failure modes. They are independent, so each has an ordinary posterior of its own."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayes_records.inference import cautions
from bayes_records.inference.estimates import parameter_draws
from bayes_records.inference.mixtures import posterior_mixture
from bayes_records.inference.posteriors import Posterior, continuous_of, mixture_of, silent_posterior
from bayes_records.inference.several.joint_posterior import DRAWS, JointPosterior
from bayes_records.inference.several.system_life import system_life
from bayes_records.losses import Loss
from bayes_records.prediction.arrivals import Prediction
from bayes_records.priors import MatchingPrior, Prior
from bayes_records.priors.base import PriorTerms
from bayes_records.priors.matching import hazard_power, shared_among
from classical.integration.marginal import Marginal
from classical.integration.mixture import Mixture
from classical.model.errors import DataError, NoEstimate
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.quantities import Quantity
from classical.model.results import ReadOnly
from classical.model.samples import Modes
from classical.numerics.arrays import Array, quiet
from classical.several.competing import Competing, about_mode
from classical.several.fit import INDEPENDENT_MODES
from classical.several.joint import Target
from classical.several.targets import joint_of, target_of

_DRAWN = Note(
    "simulated", f"The system's quantities are read from {DRAWS:,} seeded draws: an end is good to 1% of its interval."
)


class ModePriors(Prior):
    """The prior of each mode, by its name, as `priors`."""

    priors: Mapping[Hashable, Prior]

    def __init__(self, priors: Mapping[Hashable, Prior]) -> None:
        notes = tuple(dict.fromkeys(note for each in priors.values() for note in each.notes))
        vars(self).update(priors=ReadOnly(priors), proper=all(each.proper for each in priors.values()), notes=notes)

    def terms(self, shape: Array) -> PriorTerms:
        """Each mode has its own. @private"""
        raise DataError("This is a prior for each of several modes. For one sample, give one of its priors.")

    def continuous(self) -> Prior:
        """Each mode's continuous counterpart."""
        return ModePriors({name: each.continuous() for name, each in self.priors.items()})

    def __str__(self) -> str:
        if len(texts := {str(each) for each in self.priors.values()}) == 1:
            return f"for each mode, {texts.pop()}"
        return "; ".join(f"{name}: {each}" for name, each in self.priors.items())


def priors_in(prior: Prior) -> list[Prior]:
    """Each mode's, or else the prior itself."""
    return list(prior.priors.values()) if isinstance(prior, ModePriors) else [prior]


@dataclass(frozen=True, repr=False, eq=False)
class ModePosteriors(JointPosterior):
    data: Modes
    _joint: Competing
    _own: tuple[Posterior, ...]

    def _with(self, own: list[Posterior]) -> JointPosterior:
        priors = ModePriors({name: each.prior for name, each in zip(self.data.names, own, strict=True)})
        return replace(self, prior=priors, _own=tuple(own))

    def _mixture_for(self, target: Target) -> Mixture | None:
        return None if target.plain is None else mixture_of(self._own[target.places[0]])

    def _compute(self, quantity: Quantity, loss: Loss, risk: bool) -> float:
        target = target_of(self._joint, quantity)
        if target.plain is None:
            return super()._compute(quantity, loss, risk)
        own = self._own[target.places[0]]
        return own.risk(target.plain, loss) if risk else own.estimate(target.plain, loss)

    def _shortest(self, law: Marginal, level: float) -> tuple[float, float]:
        for own in self._own:
            if law.mixture is mixture_of(own):
                return tuple(own.interval(law.quantity, level, kind="hdi"))  # type: ignore[return-value]
        return super()._shortest(law, level)

    @cached_property
    def _for_the_system(self) -> list[Mixture]:
        """Each matching prior gives its mode back half an event, which for the system would add up to too many."""
        return [
            posterior_mixture(cell, [shared_among(own.prior.continuous(), len(self._own))])[0]
            if hazard_power(own.prior)
            else mixture_of(own)
            for cell, own in zip(self._joint.cells, self._own, strict=True)
        ]

    @quiet
    def _points(self, size: int, rng: np.random.Generator) -> Array:
        return self._joint.point_of([tuple(x[:, 0] for x in each.draw(size, rng)) for each in self._for_the_system])  # type: ignore[misc]

    def _independent_points(self, size: int, rng: np.random.Generator) -> Array:
        return self._joint.point_of([parameter_draws(own, size, rng) for own in self._own])

    def given(self, place: Any) -> Posterior:
        """A mode's own posterior, by its name."""
        return self._own[self._joint.place_of(place)]

    def predict_life(self, place: Any = None) -> Prediction:
        """The life of a new system; or if a mode is named, its life were that the only one."""
        if place is not None:
            return super().predict_life(place)
        return system_life(self.family, [self._joint.law_at(self._usual_points, x) for x in self._joint.cell_places])

    def on_grid(self, points: int = 61) -> JointPosterior:
        """Soland's method, on a grid for each mode."""
        return self._with([own.on_grid(points) for own in self._own])

    def _continuous(self) -> JointPosterior:
        own = [continuous_of(each) for each in self._own]
        return self if all(a is b for a, b in zip(own, self._own, strict=True)) else self._with(own)

    def _log_evidence(self) -> float | None:
        return sum(own.log_evidence for own in self._own) if self.prior.proper else None


def _prior_of_each(joint: Competing, prior: Any) -> list[Prior | None]:
    """One prior serves every mode. A dict gives some their own, and the rest have the matching prior."""
    by_name = prior.priors if isinstance(prior, ModePriors) else prior
    if not isinstance(by_name, Mapping):
        return [prior] * len(joint.cells)
    by_place = {joint.place_of(name): each for name, each in by_name.items()}
    return [by_place.get(place, MatchingPrior()) for place in joint.cell_places]


@silent_posterior.register
@quiet
def _of_modes(data: Modes, family: str | Family, prior: Any) -> JointPosterior:
    joint = joint_of(data, family)
    assert isinstance(joint, Competing)
    own, notes = [], []
    for place, (name, each) in enumerate(zip(data.names, _prior_of_each(joint, prior), strict=True)):
        try:
            own.append(silent_posterior(joint.cells[place].sample, joint.family, each))
        except NoEstimate as refusal:
            raise about_mode(data, place, refusal) from None
        general = (*own[-1].prior.notes, cautions.CLOCK_BIAS)
        notes += [note if note in general else Note(note.code, f"Mode {name!r}: {note}") for note in own[-1].notes]
    priors = ModePriors({name: each.prior for name, each in zip(data.names, own, strict=True)})
    return ModePosteriors(
        data, joint.family, priors, (*dict.fromkeys(notes), INDEPENDENT_MODES, _DRAWN), joint, tuple(own)
    )
