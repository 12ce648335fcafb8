"""Where a joint prior lets the shape lie, and whether a vague one must be cut short of 0."""

from bayes_records.inference.kinds import possible_shapes
from bayes_records.priors import Prior
from bayes_records.priors.matching import proper_in_shape
from classical.model.family import Family
from classical.model.likelihood import Likelihood
from classical.model.likelihood.plateaus import none_lasted_from_new
from classical.model.samples import observations_of
from classical.model.samples.observations import joined, timed_events
from classical.several.mixtures import ShapeRange

#: A density in the log shape that falls more slowly than this power of the shape leaves the answer to the prior.
_LEAST_POWER = 0.99


def shape_range(prior: Prior) -> ShapeRange:
    if prior.grid is not None:
        return ShapeRange(possible_shapes(prior))
    return ShapeRange(None, prior.bounds, tuple(prior.breaks))


def pinned_events(cell: Likelihood) -> float:
    """The events that are timed, or bracketed on both sides. As the shape falls to 0, each gives a factor of it."""
    seen = observations_of(cell.sample)
    pinned = joined(timed_events(seen), seen.interval and seen.interval.when_found)
    return 0.0 if none_lasted_from_new(cell) else float(pinned.sizes.sum())


def joint_needs_cut(prior: Prior, family: Family, power_at_zero: float) -> bool:
    """Whether a vague posterior, whose density in the log shape goes as this power of the shape, fails to vanish."""
    return not proper_in_shape(prior) and family.default_prior_power >= 1 and power_at_zero < _LEAST_POWER
