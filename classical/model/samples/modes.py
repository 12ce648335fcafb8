"""Units that can fail in several independent ways. For one mode, a failure by another is a unit that ran until then."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from classical.model import limits
from classical.model.errors import DataError, number, whole
from classical.model.family import Family
from classical.model.results import ReadOnly
from classical.model.samples.base import Sample, Watched, counted
from classical.model.samples.cohorts import Cohorts
from classical.model.samples.design import Design
from classical.model.samples.lifetimes import Lifetimes
from classical.model.samples.questions import with_columns
from classical.model.samples.several import Several, SeveralDesign
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Floats, frozen, quiet

#: The cause of a unit that is still running.
_RUNNING = -1


def _is_missing(mode: Any) -> bool:
    """None, or what a table has for it: NaN, or pandas' NA, which cannot even be compared with itself."""
    return mode is None or (mode == mode) is not True


def _causes(modes: Iterable[Any], source: Source) -> tuple[tuple[Hashable, ...], Array]:
    """The names in the order met, and each row's position among them."""
    if isinstance(modes, str) or not isinstance(modes, Iterable):
        raise DataError("modes must be a list, with the name of each unit's mode, or None for one still running.")
    positions: dict[Hashable, int] = {}
    causes = []
    for row, given in enumerate(modes):
        mode = given.item() if isinstance(given, np.generic) else given
        if not isinstance(mode, Hashable) or (isinstance(mode, str) and not mode.strip()):
            raise DataError(
                f"{source.place(row)}: {mode!r:.40} is not a mode. Give a name, or None for a running unit."
            )
        causes.append(_RUNNING if _is_missing(mode) else positions.setdefault(mode, len(positions)))
    whole("The number of modes", max(len(positions), 1), most=limits.MODES)
    return tuple(positions), frozen(causes)


class Modes(Several):
    """Times to failure, each with its cause. The modes act independently, and have a shape and a rate each.

    Parameters
    ----------
    times : array_like
        Exact times. Failures that were found at inspections do not part into modes.
    modes : list
        The name of each row's mode, or None for a unit that is still running.
    counts : array_like, optional
        The number of units in each row. By default one.
    entry : array_like, optional
        As for `Lifetimes`.

    Attributes
    ----------
    names : tuple
        The modes, in the order met.
    samples : mapping
        Each mode's own `Lifetimes`, in which the other modes' failures are running units.
    system : Lifetimes
        The failures of every mode, pooled.

    Examples
    --------
    >>> import classical
    >>> data = classical.Modes([2, 3, 5, 6, 8, 9], ["seal", "wear", "seal", "wear", "wear", None])
    >>> fit = classical.mle(data, "weibull")
    >>> round(fit.estimate(classical.Reliability(4)), 3), round(fit.estimate(classical.Share("seal", 4)), 3)
    (0.71, 0.609)
    """

    scheme = "modes"
    _noun, _one_cell = "mode", "one of them, as data.samples[name], or data.system"
    names: tuple[Hashable, ...]
    system: Lifetimes
    _causes: Array

    def __init__(
        self,
        times: ArrayLike,
        modes: Iterable[Any],
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        source: Source = UNNAMED,
    ) -> None:
        if isinstance(times, Sample):
            raise DataError(
                "Modes takes exact times, and a mode for each. Inspected failures do not part into independent modes: "
                "pool the modes in one Inspections."
            )
        names, causes = _causes(modes, source)
        rows = len(source.numbers("times", times))
        if len(causes) != rows:
            raise DataError(f"modes has {len(causes)} values for {rows} times. Give one for each time.")
        system = Lifetimes(times, causes != _RUNNING, counts, entry, source=source)
        seen = np.unique(causes[(causes != _RUNNING) & (system.counts > 0)])
        if not len(seen):
            raise DataError("No unit has failed, so there is no mode. Give the times as Lifetimes.")
        # A mode that is named only on rows of no units is no mode.
        causes = np.where(np.isin(causes, seen), np.searchsorted(seen, causes), _RUNNING)
        vars(self).update(names=tuple(names[each] for each in seen), system=system, _causes=causes, source=source)

    @staticmethod
    def design(units: int, modes: Mapping[Any, tuple[float, float]], *, end: ArrayLike | None = None) -> Design:
        """The plan that runs `units` to the age `end`, or deals them to several ends.

        `modes` gives each mode's shape and rate by its name, as multiples of a study's shape and rate.
        """
        if not isinstance(modes, Mapping) or not modes or any(np.shape(each) != (2,) for each in modes.values()):
            raise DataError("Give the modes as a dict from each one's name to its (shape, rate).")
        factors = tuple(
            (number("shape", shape, above=0), number("rate", rate, above=0)) for shape, rate in modes.values()
        )
        cohorts = Cohorts.planned(whole("units", units, most=limits.SIMULATED_UNITS), end, None)
        return ModesDesign(tuple(modes), factors, cohorts)

    @cached_property
    def _cells(self) -> tuple[Sample, ...]:  # type: ignore[override]
        system = self.system
        if system.values.ndim > 1:
            return tuple(with_columns(system, failed=self._causes == k) for k in range(len(self.names)))
        return tuple(
            Lifetimes(system.times, self._causes == k, system.counts, system.entry, source=self.source)
            for k in range(len(self.names))
        )

    def part(self, members: Any) -> "Modes":
        """Some members of a batch.

        @private
        """
        return Modes._trusted(names=self.names, system=self.system.part(members), _causes=self._causes[members])

    @property
    def samples(self) -> Mapping[Hashable, Sample]:
        """Each mode's own sample, by its name."""
        return ReadOnly(dict(zip(self.names, self._cells, strict=True)))

    @property
    def values(self) -> Array:  # type: ignore[override]
        """The age of each row, at its failure or when last seen."""
        return self.system.values

    @property
    def units(self) -> int:
        """The number of units, failed or not."""
        return self.system.units

    def running(self) -> tuple[Array, Array]:
        """The distinct ages of the units that had not failed by any mode, and the number at each."""
        return self.system.running()

    def check_support(self, family: Family) -> None:
        """Refuse a family that allows negative lives.

        @private
        """
        if not family.positive:
            raise DataError(f"Modes start at age 0, but the {family.name} family does not. Choose a positive family.")

    def _watched(self) -> Watched:
        return self.system._watched()

    def _cell_names(self) -> tuple[str, ...]:
        return tuple(map(str, self.names))

    def _in_words(self) -> str:
        return f"{self.system._in_words()}, by {counted(len(self.names), 'mode')}"

    def plan(self) -> Design:
        """The design that watches units as these were watched, with one shape and one rate for every mode."""
        start, end, failed, counts, _ = self.system.spells()
        whole("the number of units to simulate", self.units, most=limits.SIMULATED_UNITS)
        cohorts = Cohorts.like(np.nan_to_num(start), end, failed, counts, self.events, None)
        return ModesDesign(self.names, ((1.0, 1.0),) * len(self.names), cohorts)


@dataclass(frozen=True, eq=False)
class ModesDesign(SeveralDesign):
    """Each unit draws a life from every mode, and fails by the shortest."""

    names: tuple[Hashable, ...]
    factors: tuple[tuple[float, float], ...]
    cohorts: Cohorts

    def __str__(self) -> str:
        modes = (
            f"{name}: {shape:.15g}x, {rate:.15g}x" for name, (shape, rate) in zip(self.names, self.factors, strict=True)
        )
        return f"modes({self.cohorts.words}; {'; '.join(modes)})"

    @property
    def size(self) -> int:
        return len(self.names) * (self.cohorts.rows + int(self.cohorts.units.sum()))

    def laws(self, family: Family, shape: Floats, log_rate: Floats) -> list[tuple[Floats, Floats]]:
        return [(shape * of_shape, log_rate + np.log(of_rate)) for of_shape, of_rate in self.factors]

    @quiet
    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        entry, stop, units = self.cohorts.watches(rng, size)
        entry, stop = (np.repeat(np.broadcast_to(each, (size, len(units))), units, axis=-1).T for each in (entry, stop))
        lives = []
        for law in self.laws(family, shape, log_rate):
            before = np.where(entry > 0, np.exp(family.log_hazard_to(entry, *law)), 0.0)
            reached = before + rng.standard_exponential(entry.shape)
            lives.append(family.from_axis(family.axis_at_hazard(np.log(reached), *law, True)))
        first = np.min(lives, axis=0)
        causes = np.where(first <= stop, np.argmin(lives, axis=0), _RUNNING).T
        late = entry.T if entry.any() else None
        system = Lifetimes._trusted(values=np.minimum(first, stop).T, failed=causes != _RUNNING, entry=late)
        return Modes._trusted(names=self.names, system=system, _causes=causes)

    def first(self, batch: Modes) -> Sample:
        modes = [None if cause == _RUNNING else self.names[cause] for cause in batch._causes[0]]
        return Modes(batch.values[0], modes, entry=None if batch.system.entry is None else batch.system.entry[0])
