"""A fleet with few failures, simulated at a cost that follows its rows and failures and not its units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from classical.model import limits
from classical.model.errors import TooLarge
from classical.model.family import Family
from classical.model.samples.base import Design, Sample
from classical.model.samples.empirical import per_row
from classical.model.samples.lifetimes import Lifetimes, later_stops
from classical.numerics.arrays import Array, Floats

#: Past this many different ages, running units are pooled.
_MOST_AGES = 400


def pooled(data: Lifetimes) -> Lifetimes:
    """The sample with running units of nearly the same age put at their mean age, if they have very many ages."""
    ages, running = data.running()
    if len(ages) > _MOST_AGES:
        # A pool holds a small share of all the units, and a small share of those that are older still.
        as_old = np.cumsum(running[::-1])[::-1]
        edges = np.union1d(np.linspace(1, as_old[0], _MOST_AGES // 2), np.geomspace(1, as_old[0], _MOST_AGES // 2))
        _, pool = np.unique(-np.searchsorted(edges, as_old), return_inverse=True)
        ages, running = np.bincount(pool, ages * running) / np.bincount(pool, running), np.bincount(pool, running)
    spells = data.spells()
    times, failures = spells.end[spells.event], spells.counts[spells.event]
    failed = np.arange(len(times) + len(ages)) < len(times)
    return Lifetimes(np.concatenate([times, ages]), failed, np.concatenate([failures, running]))


@dataclass(frozen=True)
class FleetDesign(Design):
    """Units censored as in the sample `like`. Only the failures are drawn, by a binomial count at each stopping age."""

    like: Lifetimes

    def __str__(self) -> str:
        return f"lifetimes({self.like.units}, censored as observed)"

    @cached_property
    def _running(self) -> tuple[Array, Array]:
        """The stopping ages and the units seen to reach each. A unit that is never stopped has the last, infinity."""
        ages, running = self.like.running()
        return np.append(ages, np.inf), np.append(running, 0).astype(np.int64)

    @property
    def size(self) -> int:
        return len(self._running[0]) + self.like.events

    def _watched(self, rng: np.random.Generator, size: int) -> Array:
        """The units due to stop at each age, in each sample: those seen to, and those that failed first."""
        ages, running = self._running
        spells = self.like.spells()
        failures = np.repeat(spells.end[spells.event], spells.counts[spells.event].astype(int))
        stops = np.searchsorted(ages, later_stops(spells, failures, rng, size))
        cells = stops + len(ages) * np.arange(size)
        return running + np.bincount(cells.ravel(), minlength=size * len(ages)).reshape(size, -1)

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        """A batch with a row for each failure, then a row for the survivors of each age. Spare rows have no units."""
        ages, parameters = self._running[0][:-1], (per_row(shape), per_row(log_rate))
        watched = self._watched(rng, size)
        chance = np.ones(watched.shape)
        chance[:, :-1] = -np.expm1(-np.exp(family.log_hazard_to(ages, *parameters)))
        failures = rng.binomial(watched, chance)

        totals = failures.sum(-1)
        if totals.max() * size > limits.DRAWS:
            raise TooLarge(
                f"A simulated fleet has {totals.max():,} failures, and the limit for {size:,} samples is "
                f"{limits.DRAWS // size:,} each. Ask for fewer samples."
            )
        real = np.arange(max(totals.max(), 1)) < totals[:, None]
        shares = np.ones(real.shape)
        shares[real] = np.repeat(chance.ravel(), failures.ravel())
        log_hazard = np.log(-np.log1p(-shares * rng.random(real.shape)))
        lives = family.from_axis(family.axis_at_hazard(log_hazard, *parameters, True))

        times = np.hstack([lives, np.tile(ages, (size, 1))])
        counts = np.hstack([real, (watched - failures)[:, :-1]]).astype(float)
        # At the earliest time, a row of no units changes neither the likelihood's scale nor Kaplan-Meier's range.
        times = np.where(counts > 0, times, np.where(counts > 0, times, np.inf).min(-1, keepdims=True))
        failed = np.hstack([real, np.zeros((size, len(ages)), dtype=bool)])
        return Lifetimes._trusted(values=times, failed=failed, _counts=counts)

    def first(self, batch: Lifetimes) -> Sample:
        kept = batch.counts[0] > 0
        return Lifetimes(batch.values[0, kept], batch.failed[0, kept], batch.counts[0, kept])
