"""Failures of minimally repaired systems."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincinv

from classical.model import limits
from classical.model.errors import DataError, TooLarge, number, whole
from classical.model.family import Family
from classical.model.quantities import Hazard, Quantity
from classical.model.samples.base import Processes, Sample, Spells, Stages, Watched, counted
from classical.model.samples.design import Design, arrivals
from classical.model.samples.empirical import Steps, process_steps
from classical.model.samples.observations import Observations, Units
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Floats, frozen

#: The rows reckoned for a system that the clock stops, whose failures are not known until they are drawn.
_TYPICAL_FAILURES = 30


def _previous(times: Array, owner: Array) -> Array:
    """The same system's failure before each one, or NaN."""
    order = np.argsort(owner, kind="stable")
    previous = np.full(len(times), np.nan)
    previous[order[1:]] = np.where(np.diff(owner[order]) == 0, times[order[:-1]], np.nan)
    return previous


def _labels(system: Any, length: int, source: Source) -> list[Hashable]:
    labels = [1] * length if system is None else system.tolist() if hasattr(system, "tolist") else list(system)
    if len(labels) != length:
        raise DataError(f"system has {len(labels)} labels for {length} times. Give one for each time.")
    named = np.array([label is not None and str(label) not in ("nan", "<NA>", "") for label in labels], dtype=bool)
    source.require(named, lambda i: "the system is missing. Name the system of every failure.")
    return labels


class Repairs(Sample):
    """Failure times of systems that each repair leaves as old as they were. With Weibull this is Crow-AMSAA.

    Parameters
    ----------
    times : array_like
        Each system's age at each of its failures, in order within a system.
    system : sequence, optional
        The system of each failure. By default there is one.
    end : float or mapping, optional
        The age to which every system was watched, or ``{system: age}``, which may name systems that never failed.
        A system with no end, or whose end is its last failure, was watched until that failure.

    Attributes
    ----------
    systems : tuple
    ends : ndarray
        The age to which each system was watched.

    Examples
    --------
    >>> import classical
    >>> data = classical.Repairs([40, 70, 55], system=["a", "a", "b"], end=100)
    >>> data.systems, data.events
    (('a', 'b'), 3)
    """

    scheme = "repairs"
    counts_events = True
    _details = ("ends",)
    _default_family = "chen"
    _pivot_condition = (
        "Unless one system is watched to its last failure, repairs have only the chi2 pivot for the shape"
    )
    systems: tuple[Hashable, ...]
    ends: Array
    #: The index of each failure's system.
    owner: Array
    #: Whether each failure is the one that ended its system's watch.
    closing: Array
    #: In a batch, 0 marks the padding after a sample's last failure.
    present: Array

    def __init__(
        self,
        times: ArrayLike,
        system: Sequence[Hashable] | ArrayLike | None = None,
        end: float | Mapping[Any, float] | None = None,
        *,
        source: Source = UNNAMED,
    ) -> None:
        end = dict(end.items()) if end is not None and hasattr(end, "items") else end  # a pandas Series too
        unfailed = end is not None and np.size(times) == 0
        values = frozen(np.empty(0)) if unfailed else source.numbers("times", times)
        source.require_positive(values)
        if system is None and isinstance(end, Mapping) and not unfailed:
            raise DataError("end names systems, but the failures have none. Give system too, or one number for end.")
        labels = _labels(system, len(values), source)
        names = tuple(dict.fromkeys([*labels, *(end if isinstance(end, Mapping) else ())])) or (1,)
        index = {name: position for position, name in enumerate(names)}
        owner = np.array([index[label] for label in labels], dtype=int)
        previous = _previous(values, owner)
        source.require(
            ~(values < previous),
            lambda i: (
                f"{values[i]:.15g} is before the same system's last failure, {previous[i]:.15g}. "
                "Give ages since new, in order, not the gaps between failures."
            ),
        )
        last = np.full(len(names), -1)
        np.maximum.at(last, owner, np.arange(len(values)))
        ends = np.append(values, np.nan)[last]
        if end is not None:
            for name, age in (end if isinstance(end, Mapping) else dict.fromkeys(names, end)).items():
                ends[index[name]] = number(f"The end of system {name}", age, above=0)
        if isinstance(end, Mapping) and not set(labels) <= set(end) and not set(end) <= set(labels):
            # Keys such as "1" for the system 1 would otherwise double the fleet.
            missing = next(label for label in labels if label not in end)
            raise DataError(f"end names systems that never failed, but not system {missing!r}. Give its end too.")
        source.require(
            values <= ends[owner],
            lambda i: f"the failure at {values[i]:.15g} is after its system's end, {ends[owner[i]]:.15g}. Correct one.",
        )
        closing = (last[owner] == np.arange(len(values))) & (values == ends[owner])
        vars(self).update(values=values, systems=names, ends=frozen(ends), owner=frozen(owner), source=source)
        vars(self).update(closing=frozen(closing), present=frozen(np.ones(len(values))))

    @staticmethod
    def design(*, failures: int | None = None, end: float | None = None, systems: int = 1) -> Design:
        """The plan that watches each system until a number of `failures`, or until the age `end`."""
        systems = whole("systems", systems, most=limits.SIMULATED_UNITS)
        if (failures is None) == (end is None):
            raise DataError("Watching stops at a number of failures or at an age. Give either failures or end.")
        if end is None:
            return RepairDesign((whole("failures", failures, most=limits.SIMULATED_UNITS // systems),) * systems, ())
        return RepairDesign((), (number("end", end, above=0),) * systems)

    @property
    def times(self) -> Array:
        """The system's age at each failure."""
        return self.values

    @property
    def units(self) -> int:
        """The number of systems."""
        return self.ends.shape[-1]

    @property
    def own_ends(self) -> Array:
        """The end of each failure's system.

        @private
        """
        return np.take_along_axis(self.ends, self.owner, -1)

    @property
    def free(self) -> Array:
        """1 for each failure that is uniform on the hazard scale, given its system's end.

        @private
        """
        return np.where(self.closing, 0.0, self.present)

    def check_support(self, family: Family) -> None:
        """Refuse a family that cannot take these values.

        @private
        """
        if not family.positive:
            raise DataError(f"Repairs start at age 0, but the {family.name} family does not. Choose a positive family.")

    def _observations(self) -> Observations:
        return Observations(recurrent=Units(self.values, self.present), right=Units(self.ends))

    def _stopped_by_clock(self) -> Units:
        stopped = np.ones(self.ends.shape)
        np.put_along_axis(stopped, self.owner[..., self.closing], 0.0, axis=-1)
        return Units(self.ends, stopped)

    def _in_words(self) -> str:
        return f"{counted(self.events, 'failure')} of {counted(self.units, 'repaired system')}"

    def _usual_quantities(self, family: Family) -> list[Quantity]:
        """The rate of failures now."""
        return [Hazard(self.ends.max())]

    def _watched(self) -> Watched:
        return Watched(self.ends, np.ones(self.units), self.systems)

    def _processes(self) -> Processes:
        return Processes(self.values, self.own_ends, self.free)

    def stages(self, upper: bool) -> Stages | None:
        """The stages for the exact pivots, if they hold.

        @private
        """
        ones = np.ones(self.values.shape[-1])
        return Stages(self.values, ones, ones) if upper and self.units == 1 and self.closing.any() else None

    def spells(self) -> Spells:
        """The terms of the likelihood, one by one.

        @private
        """
        latest = np.full(self.units, np.nan)
        np.fmax.at(latest, self.owner, self.values)
        open_ended = latest != self.ends
        start = np.concatenate([_previous(self.values, self.owner), latest[open_ended]])
        end = np.concatenate([self.values, self.ends[open_ended]])
        return Spells(start, end, np.arange(len(end)) < len(self.values), np.ones(len(end)))

    def steps(self, family: Family, shape: Floats, log_rate: Floats) -> Steps:
        """The events' shares of their process's cumulative hazard.

        @private
        """
        kept = ~self.closing
        columns = (self.values[..., kept], self.own_ends[..., kept], self.present[..., kept])
        return process_steps(*columns, family, shape, log_rate)

    def plan(self) -> Design:
        """The design that watches each system as it was watched: to the same age, or the same number of failures."""
        closed = self.owner[self.closing]
        failures = np.bincount(self.owner, minlength=self.units)[closed]
        return RepairDesign(tuple(failures.tolist()), tuple(np.delete(self.ends, closed).tolist()))


@dataclass(frozen=True)
class RepairDesign(Design):
    """Some systems are watched to a number of `failures`, and the others to the ages `ends`."""

    failures: tuple[int, ...]
    ends: tuple[float, ...]

    def __str__(self) -> str:
        stops = {f"failures={count}" for count in self.failures} | {f"end={age:g}" for age in self.ends}
        return f"repairs(systems={len(self.failures) + len(self.ends)}, {', '.join(sorted(stops))})"

    @property
    def size(self) -> int:
        return sum(self.failures) + _TYPICAL_FAILURES * len(self.ends)

    def _by_the_clock(
        self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int, least: int
    ) -> tuple[Array, Array, Array]:
        """A Poisson number of failures, given `least` or more, shared among the systems and padded to one width."""
        log_hazard = family.log_hazard_to(np.array(self.ends)[:, None], shape, log_rate) + np.zeros(size)
        expected = np.cumsum(np.exp(log_hazard), axis=0)
        if not expected[-1].max() * size < 10 * limits.ROWS:
            raise TooLarge(f"These systems would fail about {expected[-1].max():.3g} times. Choose an earlier end.")
        # The hazard that the first failures use up is gamma, given that they come in time. The rest come after it.
        used = gammaincinv(least, rng.random(size) * gammainc(least, expected[-1])) if least else 0.0
        total = least + rng.poisson(np.maximum(expected[-1] - used, 0))
        width = max(int(total.max()), 1)
        marks = rng.random((size, width)) * expected[-1][:, None]
        owner = np.array([np.searchsorted(expected[:, row], marks[row]) for row in range(size)])
        reached = np.take_along_axis(log_hazard, owner.T, 0) + np.log(rng.random((width, size)))
        times = family.from_axis(family.axis_at_hazard(reached, shape, log_rate, True)).T
        return times, owner + len(self.failures), (np.arange(width) < total[:, None]).astype(float)

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        return self._draw_with_events(family, shape, log_rate, rng, size, 0)

    def _draw_with_events(
        self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int, least: int
    ) -> Sample:
        parts, ends = [], []
        for system, count in enumerate(self.failures):
            times = arrivals(family, shape, log_rate, rng, size, np.ones(count))
            parts.append((times, np.full(times.shape, system), np.ones(times.shape)))
            ends.append(times[:, -1:])
        if self.ends:
            parts.append(self._by_the_clock(family, shape, log_rate, rng, size, max(least - sum(self.failures), 0)))
            ends.append(np.tile(self.ends, (size, 1)))
        times, owner, present = (np.concatenate(columns, axis=1) for columns in zip(*parts, strict=True))
        closing = np.isin(np.arange(times.shape[1]) + 1, np.cumsum(self.failures))
        return Repairs._trusted(values=times, ends=np.hstack(ends), owner=owner, closing=closing, present=present)

    def first(self, batch: Repairs) -> Sample:
        kept = batch.present[0] > 0
        times, owner = batch.values[0, kept], batch.owner[0, kept]
        order = np.lexsort((times, owner))
        return Repairs(times[order], owner[order] + 1, dict(enumerate(batch.ends[0].tolist(), start=1)))
