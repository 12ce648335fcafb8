"""What the main job's result holds besides, for several samples."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.classical_part import ClassicalPart
from bayes_records.analysis.result import Analysis
from bayes_records.inference.several import JointPosterior
from classical import Distribution, TestResult
from classical.model.quantities import Given, Quantity
from classical.model.samples import Accelerated, Several
from classical.several.fit import JointFit


@dataclass(frozen=True)
class SeveralPart(ClassicalPart):
    """The classical results for groups, modes or stresses."""

    data: Several
    fit: JointFit | None = None  # type: ignore[assignment]
    #: The quantities that are set out by every method: the shared parameters, and last the key life or ratio.
    leading: tuple[Quantity, ...] = ()
    #: The group that the others are compared with.
    reference: Hashable | None = None
    #: The stress at which the lives are given.
    use: Mapping[str, float] | None = None
    same_shape: TestResult | None = None
    stress_law: TestResult | None = None
    #: Why each assumption that was not tested could not be.
    untested: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class SeveralAnalysis(Analysis):
    """An `Analysis` of groups, modes or stresses. docs/several.md describes what it adds."""

    classical: SeveralPart
    posterior: JointPosterior | None = None  # type: ignore[assignment]
    #: By group, the posterior chance that its life is longer than the reference group's.
    chances: Mapping[Hashable, float] = field(default_factory=dict)
    #: If the groups' shapes differ: the analysis of each one alone, from which the answer then comes.
    alone: Mapping[Hashable, Analysis] = field(default_factory=dict)


def places_of(data: Any) -> tuple[Any, ...]:
    """Each cell, as a user names it."""
    return data.levels if isinstance(data, Accelerated) else data.names


def law_at(analysis: SeveralAnalysis, place: Any) -> Distribution | None:
    """The one distribution that stands for a place: the MLE's, or else that at the posterior's medians.

    For a group with no failure it is the law at the bound on the rate.
    """
    fit, post = analysis.classical.fit, analysis.posterior
    shape, log_rate = Given("shape", place), Given("log_rate", place)
    if fit is not None:
        return attempt(lambda: fit.given(place)) or attempt(
            lambda: Distribution(fit.family, fit.shape, min(fit.interval(log_rate), key=abs))
        )
    assert post is not None
    return attempt(lambda: Distribution(post.family, post.median(shape), post.median(log_rate)))
