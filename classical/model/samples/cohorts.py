"""Units in service, simulated at a cost that follows their failures and not their number.

A cohort is units that come under watch at one age, and are due to stop at another. Its number of failures is binomial,
and only those failures are given times. So a million survivors cost no more than one.
"""

import hashlib
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import comb

from classical.model import limits
from classical.model.errors import DataError, TooLarge
from classical.model.family import Family
from classical.model.samples.empirical import per_row, product_limit
from classical.model.samples.source import UNNAMED
from classical.numerics.arrays import Array, Floats, Indices, Mask, quiet

#: A backstop. Each try at a sample with enough failures succeeds about a third of the time, or more.
_MOST_TRIES = 100
#: A plan does not know how many of its units will fail. For the size of a batch, this many do.
_TYPICAL_FAILURES = 100
#: A design's name lists up to this many ages.
_LISTED_AGES = 6


class Censoring(NamedTuple):
    """Kaplan-Meier's law of the time at which watching stops: the chance of being watched past each time."""

    times: Array
    watched: Array

    @classmethod
    def of(cls, times: Array, failed: Mask, counts: Array) -> Self:
        # A unit that fails at a censoring time was still at risk of censoring there, so censorings sort first.
        times, _, watched = product_limit(times, ~failed * counts, counts)
        return cls(times, watched)

    def later_stops(self, ages: Array, shares: Floats) -> Array:
        """Quantiles of the stop, for units that failed at these ages. Past the last that was seen, it is infinite."""
        before = np.concatenate([[1.0], self.watched])[np.searchsorted(self.times, ages)]
        return np.append(self.times, np.inf)[np.searchsorted(-self.watched, -(before * shares))]


class _Failed(NamedTuple):
    """Units whose failure hid when their watch would have stopped. That age is drawn, as `origin` plus a censoring."""

    entry: Array
    origin: Array
    since_origin: Array
    censoring: Censoring


def _pools(ages: Array, units: Array, most: int) -> Indices:
    """Each row's pool. One holds a small share of all the units, and a small share of those that are older still."""
    distinct, group = np.unique(ages, return_inverse=True)
    if len(distinct) <= most:
        return group
    as_old = np.cumsum(np.bincount(group, units)[::-1])[::-1]
    edges = np.union1d(np.linspace(1, as_old[0], most // 2), np.geomspace(1, as_old[0], most // 2))
    return -np.searchsorted(edges, as_old)[group]


def merged(entry: Array, stop: Array, units: Array, most: int | None = None) -> tuple[Array, Array, Array]:
    """Rows with the same ages as one. Past `most` rows, those of nearly the same ages are pooled at their mean."""
    pairs, group = np.unique(stop + 1j * entry, return_inverse=True)
    entry, stop, units = pairs.imag, pairs.real, np.bincount(group, units, len(pairs))
    if most is None or len(pairs) <= most:
        return entry, stop, units
    each_way = int(np.sqrt(2 * most)) if entry.any() else most
    keys = [_pools(stop, units, each_way), _pools(entry, units, each_way), entry > 0, np.isinf(stop)]
    pool = np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()
    pooled = np.bincount(pool, units)
    return np.bincount(pool, entry * units) / pooled, np.bincount(pool, stop * units) / pooled, pooled


def ages_in_words(ages: Array) -> str:
    """Studies tell designs apart by name, so a list that is too long to show is given a checksum."""
    if len(ages) == 1:
        return f"{ages[0]:.15g}"
    listed = f"[{', '.join(f'{age:.15g}' for age in ages)}]"
    if len(ages) <= _LISTED_AGES and len(listed) <= 10 * _LISTED_AGES:
        return listed
    return (
        f"[{len(ages)} ages from {ages.min():g} to {ages.max():g}, #{hashlib.sha256(listed.encode()).hexdigest()[:6]}]"
    )


class Fates(NamedTuple):
    """A batch of simulated cohorts. Axes: (sample, failure) and (sample, cohort)."""

    lives: Array
    #: False where a sample has fewer failures than the longest.
    real: Mask
    #: The cohort of each failure.
    cohort: Indices
    entry: Array
    stop: Array
    survivors: Array

    def of_failures(self, by_cohort: Array) -> Array:
        return np.take_along_axis(by_cohort, self.cohort, -1)


@dataclass(frozen=True, eq=False)
class Cohorts:
    """So many `units` are watched from each `entry` age, which is 0 if from new, to each `stop`."""

    entry: Array
    stop: Array
    units: Array
    #: How a design's name describes them.
    words: str
    #: About how many rows a sample has: one for each cohort, and one for each failure.
    rows: int
    failed: _Failed | None = None

    @classmethod
    def planned(cls, units: int, end: ArrayLike | None, entry: ArrayLike | None) -> Self:
        """Units dealt in turn to the ages given."""
        given: dict[str, Any] = {"end": end, "entry": entry}
        ages = {name: UNNAMED.numbers(name, np.ravel(value)) for name, value in given.items() if value is not None}
        if len({len(each) for each in ages.values()} - {1}) > 1:
            raise DataError(f"There are {len(ages['end'])} ends and {len(ages['entry'])} entries. Give one for each.")
        starts, stops = np.broadcast_arrays(ages.get("entry", np.zeros(1)), ages.get("end", np.full(1, np.inf)))
        UNNAMED.require(
            (starts >= 0) & (stops > starts),
            lambda i: f"a watch from {starts[i]:g} to {stops[i]:g} is empty. Start at 0 or later, and end after that.",
        )
        if units < len(stops):
            raise DataError(f"{units} units cannot be shared among {len(stops)} ages. Give the units in all.")
        shares = units // len(stops) + (np.arange(len(stops)) < units % len(stops))
        words = "".join(f", {name}={ages_in_words(value)}" for name, value in ages.items())
        return cls(*merged(starts, stops, shares), f"{units}{words}", len(stops) + min(units, _TYPICAL_FAILURES))

    @classmethod
    def like(cls, entry: Array, last_seen: Array, failed: Mask, counts: Array, failures: int, most: int | None) -> Self:
        """The cohorts behind a sample's rows, pooled down to about `most`.

        A running unit keeps its ages. One whose stop is hidden, because it `failed`, keeps its entry, and draws a later
        stop from Kaplan-Meier's law of the running units' ages; or of their lengths of watch, if those vary less, as
        they do in a register. `failures` counts those whose stop is known too.
        """
        if failures > limits.SIMULATED_UNITS:
            raise TooLarge(
                f"The sample has {failures:,} failures, and the limit for simulating it is "
                f"{limits.SIMULATED_UNITS:,}. Use a random part of the data."
            )
        running = ~failed
        by_length = running.any() and np.std((last_seen - entry)[running]) < np.std(last_seen[running])
        origin = entry if by_length else np.zeros(len(entry))
        # A unit that is found failed at an age says nothing of who is withdrawn there, so it leaves just before.
        since_origin = np.where(failed, np.nextafter(last_seen - origin, 0), last_seen - origin)
        censoring = Censoring.of(since_origin, failed, counts)
        earliest, latest = (censoring.later_stops(since_origin, share) for share in (1 - 1e-12, 1e-12))
        unknown = failed & (earliest != latest)
        stop = np.where(failed, origin + earliest, last_seen)
        drawn = (np.repeat(column[unknown], counts[unknown].astype(int)) for column in (entry, origin, since_origin))
        words = f"{counts.sum():.0f}, {'entering and ' if entry.any() else ''}censored as observed"
        known = merged(entry[~unknown], stop[~unknown], counts[~unknown], most)
        rows = len(known[0]) + int(counts[unknown].sum()) + failures
        hidden = _Failed(next(drawn), next(drawn), next(drawn), censoring) if unknown.any() else None
        return cls(*known, words, rows, hidden)

    def watches(self, rng: np.random.Generator, size: int) -> tuple[Array, Array, Array]:
        """Each cohort's entry, stop and units. The stops have an axis for the sample if some are drawn."""
        if self.failed is None:
            return self.entry, self.stop, self.units.astype(np.int64)
        entry, origin, since_origin, censoring = self.failed
        drawn = origin + censoring.later_stops(since_origin, rng.random((size, len(entry))))
        units = np.append(self.units, np.ones(len(entry))).astype(np.int64)
        return np.append(self.entry, entry), np.hstack([np.tile(self.stop, (size, 1)), drawn]), units

    @quiet
    def draw(
        self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int, least: int = 0
    ) -> Fates:
        """A batch in which each sample has `least` failures or more, for a `least` of up to 2."""
        # With a stream for each step, nearby parameters give nearly the same samples from one seed.
        for_counts, for_retries, for_times = map(np.random.default_rng, rng.integers(2**63, size=3))
        parameters = per_row(shape), per_row(log_rate)
        entry, stop, units = self.watches(for_counts, size)
        before = np.where(entry > 0, np.exp(family.log_hazard_to(entry, *parameters)), 0.0)
        hazard = np.where(stop < np.inf, np.exp(family.log_hazard_to(stop, *parameters)) - before, np.inf)
        chance = -np.expm1(-np.fmax(np.where(np.isnan(hazard), np.inf, hazard), 0))  # NaN: both hazards overflow
        entry, stop, before, chance = (np.broadcast_to(x, (size, len(units))) for x in (entry, stop, before, chance))
        failures = _with_at_least(least, for_counts.binomial(units, chance), units, chance, for_retries)

        totals = failures.sum(-1)
        if totals.max() * size > limits.DRAWS:
            raise TooLarge(
                f"A simulated fleet has {totals.max():,} failures, and the limit for {size:,} samples is "
                f"{limits.DRAWS // size:,} each. Ask for fewer samples."
            )
        real = np.arange(max(totals.max(), 1)) < totals[:, None]
        cohort = np.zeros(real.shape, dtype=np.intp)
        cohort[real] = np.repeat(np.tile(np.arange(len(units)), size), failures.ravel())
        share = np.take_along_axis(chance, cohort, -1) * for_times.random(real.shape[::-1]).T
        reached = np.take_along_axis(before, cohort, -1) - np.log1p(-share)
        lives = family.from_axis(family.axis_at_hazard(np.log(reached), *parameters, True))
        return Fates(lives, real, cohort, entry, stop, (units - failures).astype(float))


def _one_of_each_row(weights: Array, rng: np.random.Generator) -> Mask:
    running = np.cumsum(weights, -1)
    chosen = (running < rng.random((len(weights), 1)) * running[:, -1:]).sum(-1, keepdims=True)
    return (np.arange(weights.shape[1]) == chosen) & (weights > 0)


def _made_to_fail(number: int, units: Array, chance: Array, rng: np.random.Generator) -> Array:
    """One unit or a pair in each sample, as counts by cohort, chosen in proportion to the chance that all fail."""
    expected = units * chance
    if number == 1:
        return _one_of_each_row(expected, rng).astype(np.int64)
    first = _one_of_each_row(expected * (expected.sum(-1, keepdims=True) - chance), rng).astype(np.int64)
    return first + _one_of_each_row((units - first) * chance, rng)


def _with_at_least(least: int, failures: Array, units: Array, chance: Array, rng: np.random.Generator) -> Array:
    """The counts, with each sample that has too few failures drawn again from the law given `least` or more.

    Where that many are rare, `least` units are first made to fail. A sample with k failures can then arise in
    C(k, least) ways, so it is kept once in that many times.
    """
    for _ in range(_MOST_TRIES):
        short = np.flatnonzero(failures.sum(-1) < least)
        if not len(short):
            break
        chances = chance[short]
        rare = (units * chances).sum(-1) < least
        forced = np.zeros(chances.shape, dtype=np.int64)
        if rare.any():
            forced[rare] = _made_to_fail(least, units, chances[rare], rng)
        again = forced + rng.binomial(units - forced, chances)
        kept = ~rare | (rng.random(len(short)) * comb(again.sum(-1), least) < 1)
        failures[short[kept]] = again[kept]
    return failures
