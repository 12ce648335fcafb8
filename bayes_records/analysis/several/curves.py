"""The points, lines and pointwise bands of the plots for several samples."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple, cast

import numpy as np

from bayes_records.analysis.cautious import attempt
from bayes_records.inference.several.joint_estimates import JointEstimates, joint_behind, point_draws
from classical import Fit
from classical.checks.lives import Lives, lives_of
from classical.checks.positions import empirical, plotting_positions
from classical.model.errors import tails
from classical.model.family import Family
from classical.model.quantities import Given, Quantity
from classical.model.samples import Accelerated, Modes, Sample
from classical.numerics.arrays import Array, quiet
from classical.several.fit import JointFit, model_of
from classical.several.joint import Joint
from classical.several.targets import target_of

#: A band needs many quantiles but few digits.
_DRAWS = 4_000


class _CellFit(NamedTuple):
    data: Sample
    family: Family
    shape: float
    log_rate: float


def as_own_fit(sample: Sample, fit: JointFit, place: Any) -> Fit | None:
    """A sample with the law at a place, which is all that a plot asks of a `Fit`. None if that has no rate."""
    law = attempt(lambda: fit.given(place))
    return None if law is None else cast(Fit, _CellFit(sample, fit.family, law.shape, law.log_rate))


def band_draws(post: JointEstimates | None) -> Array | None:
    return None if post is None else point_draws(post, _DRAWS, np.random.default_rng(0))


def _log_hazard(joint: Joint, point: Array, places: Sequence[Any], ages: Array) -> Array:
    laws = (joint.law_at(point, joint.place_of(each)) for each in places)
    return reduce(np.logaddexp, (joint.family.log_hazard_to(ages, *law) for law in laws))


@quiet
def hazard_line(fit: JointFit, places: Sequence[Any], ages: Array) -> Array:
    """The log cumulative hazard at a place; of several modes, their system's."""
    joint, best = model_of(fit)
    return _log_hazard(joint, best.point, places, ages)


@quiet
def hazard_band(post: JointEstimates, points: Array, places: Sequence[Any], ages: Array, level: float) -> Array:
    """The same as a band, from the posterior's draws. Axes: (end, age)."""
    summed = _log_hazard(joint_behind(post), points, places, ages[:, None])
    return np.nanquantile(summed, tails(level), -1, method="nearest")


@quiet
def life_band(
    fit: JointFit, post: JointEstimates | None, life: Quantity, stresses: Sequence[Mapping[str, float]], level: float
) -> Array:
    """A life's two ends at each stress: the posterior's, or without one the profile likelihood's."""
    lives = [Given(life, each) for each in stresses]
    if post is None:
        return np.array([tuple(fit.interval(each, level=level)) for each in lives]).T
    points = band_draws(post)
    links = np.array([target_of(joint_behind(post), each).link(cast(Array, points)) for each in lives])
    return life.unlink(post.family, np.nanquantile(links, tails(level), -1, method="nearest")).value


def carried_lives(fit: JointFit, stress: str, held: Mapping[str, float]) -> list[tuple[float, Lives]]:
    """Each level's value of one stress, and its rows. By the fit, their ages are carried to the `held` other stress."""
    data, found = cast(Accelerated, fit.data), []
    for level, sample in zip(data.levels, data.samples, strict=True):
        moved = {**held, stress: level[stress]}
        factor = np.exp(fit.estimate(Given("mu", moved)) - fit.estimate(Given("mu", level)))
        rows = lives_of(sample)
        found.append((level[stress], rows._replace(lower=rows.lower * factor, upper=rows.upper * factor)))
    return found


@quiet
def system_positions(fit: JointFit) -> tuple[Array, Array]:
    """The system's plotting positions. With late entry, each mode supplies its hazard where no unit was watched."""
    data = cast(Modes, fit.data)
    first, *others = (cast(Fit, as_own_fit(data.system, fit, name)) for name in data.names)
    ages, failed = plotting_positions(first)
    estimate = empirical(data.system)
    return ages, 1 - (1 - failed) * np.exp(-sum(estimate.hazard_unseen(ages, each) for each in others))
