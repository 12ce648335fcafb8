"""Whether a stated prior and the data of several samples disagree."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bayes_records.priors import Prior
from bayes_records.priors.matching import proper_in_shape
from bayes_records.priors.rates import log_rate_draws
from bayes_records.priors.shape_laws import quantile
from classical.model.errors import NoEstimate
from classical.model.notes import Note
from classical.model.quantities import Slope
from classical.numerics.arrays import Array
from classical.several.joint import Best, Joint, Target
from classical.several.roots import link_slopes
from classical.several.targets import target_of

#: Two 95% ranges that do not meet are a conflict. That happens by chance 0.5% to 5% of the time.
_RANGE, _ERRORS = np.array([0.025, 0.975]), 1.96
_RATE_DRAWS = 2000


def _apart(believed: Array, target: Target, best: Best, moves: Array) -> bool:
    estimate, error = target.link(best.point), np.linalg.norm(link_slopes(target, best.point, moves))
    return bool(believed[1] < estimate - _ERRORS * error or believed[0] > estimate + _ERRORS * error)


def _disputed(joint: Joint, best: Best, prior: Prior, places: list[Any], slopes: dict[str, Any]) -> Iterator[str]:
    if proper_in_shape(prior) and _apart(
        np.log(prior.shape_quantile(_RANGE)), target_of(joint, "shape"), best, best.moves
    ):
        yield "the shape"
    for name, law in slopes.items():
        if _apart(quantile(law, _RANGE), target_of(joint, Slope(name)), best, best.moves):
            yield f"the slope of {name}"
    if not prior.proper:
        return
    # A rate has a meaning only at a given shape: here the one of those believed that is nearest the MLE.
    shapes = prior.shape_quantile(np.linspace(_RANGE[0], _RANGE[1], 39))
    shape = shapes[np.abs(np.log(shapes) - best.point[0]).argmin()]
    start = np.append(np.log(shape), np.nan_to_num(best.point[1:], posinf=0, neginf=0))[:, None]
    held = best._replace(point=joint.supremum(start, 1e-6, target_of(joint, "shape"), np.log(shape)).point[:, 0])
    believed = np.quantile(
        log_rate_draws(prior, joint.family, np.full(_RATE_DRAWS, shape), np.random.default_rng(0)), _RANGE
    )
    toward_shape = best.moves[0] / np.linalg.norm(best.moves[0])
    moves = best.moves - np.outer(best.moves @ toward_shape, toward_shape)
    rates = (Target(Slope(""), lambda point, place=place: joint.law_at(point, place)[1]) for place in places)  # type: ignore[misc]
    if any(np.isfinite(rate.link(held.point)) and _apart(believed, rate, held, moves) for rate in rates):
        yield "the rate"


def conflict(joint: Joint, prior: Prior, places: list[Any], slopes: dict[str, Any]) -> tuple[Note, ...]:
    """`prior` is for the shape, and for the rate at each of the `places`."""
    if not (proper_in_shape(prior) or slopes):
        return ()
    try:
        disputed = list(_disputed(joint, joint.best(), prior, places, slopes))
    except NoEstimate:  # with no MLE the data rule out too little to disagree
        return ()
    if not disputed:
        return ()
    text = (
        f"The prior and the data conflict about {' and '.join(disputed)}, and the posterior is a compromise that "
        "neither supports. Check the prior and the unit of the data."
    )
    return (Note("prior-conflict", text),)
