"""Any life sample as one table: when each unit came under watch, and between which ages it failed."""

from typing import NamedTuple

import numpy as np

from classical.model.errors import NoEstimate
from classical.model.family import Family
from classical.model.samples import Sample, Units, observations_of
from classical.model.samples.base import as_sample
from classical.numerics.arrays import Array, Floats, Mask, quiet


class Lives(NamedTuple):
    """Units watched from `entry` that failed after `lower` and by `upper`. Minus infinity stands for "from new"."""

    entry: Array
    lower: Array
    upper: Array
    counts: Array

    @property
    def failed(self) -> Mask:
        return self.upper < np.inf

    @property
    def last_seen(self) -> Array:
        return np.where(self.failed, self.upper, self.lower)

    def rows(self, kept: Mask) -> "Lives":
        return Lives(*(column[kept] for column in self))


def require_lives(data: Sample, method: str) -> None:
    if as_sample(data).counts_events or observations_of(data).recurrent is not None:
        raise NoEstimate(
            f"{method} is for units that fail once, not for records or repairs. Use plot_points.", code="wrong-scheme"
        )


def _table(units: Units, lower: Floats, upper: Floats) -> Array:
    return np.array(np.broadcast_arrays(np.nan_to_num(units.starts, nan=-np.inf), lower, upper, units.sizes))


def lives_of(data: Sample) -> Lives:
    """The rows of one sample that hold a unit."""
    exact, right, left, interval, *_ = observations_of(data)
    kinds = [
        exact and _table(exact, exact.values, exact.values),
        right and _table(right, right.values, np.inf),
        left and _table(left, -np.inf, left.values),
        interval and _table(interval.when_found, interval.lower, interval.upper),
    ]
    lives = Lives(*np.hstack([kind for kind in kinds if kind is not None]))
    return lives.rows(lives.counts > 0)


def unwatched(lives: Lives) -> tuple[Array, Array]:
    """The starts and ends of the stretches of age at which no unit was under watch, up to the last entry."""
    order = np.argsort(lives.entry)
    reached = np.append(-np.inf, np.maximum.accumulate(lives.last_seen[order])[:-1])
    gaps = lives.entry[order] > reached
    return reached[gaps], lives.entry[order][gaps]


@quiet
def cumulative_hazard(ages: Array, family: Family, shape: Floats, log_rate: Floats) -> Array:
    """It is 0 for "from new", which `Lives` writes as minus infinity and `Units` as NaN."""
    return np.where(ages > -np.inf, np.exp(family.log_hazard_to(ages, shape, log_rate)), 0.0)
