"""A life test at several levels of one or two stresses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from classical.model import limits
from classical.model.errors import DataError, TooLarge, number
from classical.model.family import Family, is_location_scale
from classical.model.quantities.compound import place_in_words
from classical.model.results import ReadOnly
from classical.model.samples.base import Sample, as_sample, counted
from classical.model.samples.design import Design
from classical.model.samples.inspections import Inspections
from classical.model.samples.lifetimes import Lifetimes
from classical.model.samples.several import Several, SeveralDesign, position_of
from classical.model.samples.source import UNNAMED, Source
from classical.model.samples.stresses import Stress, checked_value, checked_values, with_values
from classical.numerics.arrays import Array, Floats, Indices, frozen

#: Two stresses whose terms are correlated as closely as this move as one.
_COLLINEAR = 1 - 1e-9


def _rows(sample: Lifetimes | Inspections, rows: Indices) -> Sample:
    entry = None if sample.entry is None else sample.entry[rows]
    source = Source(sample.source.name, sample.source.column, sample.source.unit)
    if isinstance(sample, Inspections):
        return Inspections(sample.lower[rows], sample.upper[rows], sample.counts[rows], entry, source=source)
    return Lifetimes(sample.times[rows], sample.failed[rows], sample.counts[rows], entry, source=source)


def _columns(stresses: Mapping[str, Any], source: Source, rows: int) -> Array:
    """The stresses as given, with axes (row, stress)."""
    if not 1 <= len(stresses) <= 2:
        raise DataError(f"There are {len(stresses)} stresses. Give one or two, as in heat=Arrhenius(celsius).")
    for name, stress in stresses.items():
        if not isinstance(stress, Stress):
            raise DataError(f"{name} has no law. Wrap its values in Arrhenius, PowerLaw or LogLinear.")
    return np.column_stack([checked_values(stress, name, source, rows) for name, stress in stresses.items()])


def _terms(stresses: Mapping[str, Stress], levels: Array) -> Array:
    """Each level's terms. Refuses levels from which a slope cannot be had."""
    terms = np.column_stack([stress.term(column) for stress, column in zip(stresses.values(), levels.T, strict=True)])
    for name, column in zip(stresses, levels.T, strict=True):
        if np.ptp(column) == 0:
            raise DataError(f"{name} is {column[0]:g} for every unit, so its effect cannot be seen. Leave it out.")
    if len(stresses) == 2 and abs(np.corrcoef(terms.T)[0, 1]) > _COLLINEAR:
        raise DataError(f"{' and '.join(stresses)} move together, so their effects cannot be told apart. Give one.")
    return frozen(terms)


class Accelerated(Several):
    """Lives under stress. The levels share a shape, and ``log scale = intercept + Σ slope·term``.

    Parameters
    ----------
    sample : Lifetimes or Inspections
    **stresses : Arrhenius, PowerLaw or LogLinear
        One or two, each with a value for every row of the sample. Their names are the user's own.

    Attributes
    ----------
    sample : Lifetimes or Inspections
    stresses : mapping
    levels : tuple of dict
        The stresses at which units were tested, in rising order.
    samples : tuple of Sample
        The units at each level.

    Examples
    --------
    >>> import classical
    >>> lives = classical.Lifetimes([40, 64, 100, 10, 16, 25])
    >>> data = classical.Accelerated(lives, volts=classical.PowerLaw([5, 5, 5, 10, 10, 10]))
    >>> round(classical.mle(data, "lognormal").estimate(classical.Slope("volts")), 6)
    -2.0
    """

    scheme = "accelerated"
    _noun, _one_cell = "level", "one of them, from data.samples"
    sample: Lifetimes | Inspections
    stresses: Mapping[str, Stress]
    #: The stresses as given, and their terms. Axes: (level, stress).
    _levels: Array
    _terms: Array

    def __init__(self, sample: Sample, /, **stresses: Stress) -> None:
        if not isinstance(as_sample(sample), Lifetimes | Inspections):
            raise DataError(
                f"The rows of {sample.scheme} data cannot each have a stress. Give Lifetimes or Inspections, with a "
                "row for each failure and each withdrawal."
            )
        assert isinstance(sample, Lifetimes | Inspections)
        columns = _columns(stresses, sample.source, len(sample.values))
        watched = np.flatnonzero((sample.counts > 0) & (sample.values > (0 if sample.entry is None else sample.entry)))
        order = watched[np.lexsort(columns[watched].T[::-1])]
        rows = np.split(order, 1 + np.flatnonzero(np.diff(columns[order], axis=0).any(1)))
        if len(rows) > limits.STRESS_LEVELS:
            raise TooLarge(
                f"The stresses have {len(rows):,} levels, and the limit is {limits.STRESS_LEVELS:,}. Round them."
            )
        levels = columns[[each[0] for each in rows]]
        vars(self).update(sample=sample, stresses=ReadOnly(stresses), source=sample.source, _levels=levels)
        vars(self).update(_terms=_terms(stresses, levels), _cells=tuple(_rows(sample, each) for each in rows))

    @staticmethod
    def design(designs: Sequence[Design], /, *, slopes: Mapping[str, float], **stresses: Stress) -> Design:
        """The plan that runs one design at each level of the stresses, which have a value for each.

        `slopes` are the true ones, by name. A study's rate is that of the first level.
        """
        if isinstance(designs, Design) or not all(isinstance(each, Design) for each in designs):
            raise DataError("Give a list of designs, one for each level, such as Lifetimes.design(10, end=500).")
        levels = _columns(stresses, UNNAMED, len(designs))
        if set(slopes) != set(stresses):
            raise DataError(f"Give slopes a value for each of {', '.join(stresses)}.")
        true = tuple(number(f"The slope of {name}", slopes[name]) for name in stresses)
        return AcceleratedDesign(tuple(designs), ReadOnly(stresses), levels, _terms(stresses, levels), true)

    @property
    def levels(self) -> tuple[dict[str, float], ...]:
        """The stresses at which units were tested."""
        return tuple(dict(zip(self.stresses, level, strict=True)) for level in self._levels.tolist())

    @property
    def samples(self) -> tuple[Sample, ...]:
        """The units at each level."""
        return self._cells

    def check_support(self, family: Family) -> None:
        """Refuse a family that has no scale for a stress to act on.

        @private
        """
        if not (family.positive and is_location_scale(family)):
            raise DataError(
                f"A stress scales life, and the {family.name} family has no such scale. Use weibull, lognormal, "
                "log-logistic or inverse-weibull."
            )

    def _cell_names(self) -> tuple[str, ...]:
        return tuple(place_in_words(level) for level in self.levels)

    def _in_words(self) -> str:
        return f"{self.sample._in_words()}, at {counted(len(self._cells), 'level')} of {' and '.join(self.stresses)}"

    def plan(self) -> Design:
        """The design that repeats the test at each level, with stresses that have no effect."""
        plans = tuple(cell.plan() for cell in self._cells)
        return AcceleratedDesign(plans, self.stresses, self._levels, self._terms, (0.0,) * len(self.stresses))


def level_terms(data: Accelerated) -> Array:
    """The terms of each level. Axes: (level, stress)."""
    return data._terms


def with_terms(data: Accelerated, terms: Array) -> Accelerated:
    """The same levels under other terms, for a likelihood alone."""
    return Accelerated._trusted(**data._fields() | {"_terms": terms})


def terms_at(data: Accelerated, stress: Any) -> Array:
    """The terms at a stress that a user names. With one stress, a bare number will do."""
    names = tuple(data.stresses)
    given = {names[0]: stress} if len(names) == 1 and not isinstance(stress, Mapping | str) else stress
    if not isinstance(given, Mapping) or {position_of(name, names, "stress") for name in given} != set(
        range(len(names))
    ):
        example = ", ".join(f"{name!r}: {value:g}" for name, value in data.levels[0].items())
        raise DataError(f"{stress!r:.80} is not a stress of this test. Give a value for each, as in {{{example}}}.")
    return np.array([law.term(checked_value(law, name, given[name])) for name, law in data.stresses.items()])


def log_rate_under(family: Family, shape: Floats, log_rate: Floats, log_stretch: Floats) -> Floats:
    """The log rate once every life is multiplied by exp(log_stretch)."""
    return log_rate - family.log_G_on_axis(log_stretch, shape)


def _as_ends(sample: Sample) -> tuple[Array, Array, Array, Array]:
    """Any life sample as rows of lower end, upper end, count and entry."""
    if isinstance(sample, Inspections):
        entry = np.zeros(len(sample.lower)) if sample.entry is None else sample.entry
        return sample.lower, sample.upper, sample.counts, entry
    if sample.counts_events:
        raise DataError(f"An accelerated test needs units that fail once, not {sample.scheme}. Use another design.")
    start, end, failed, counts, _ = sample.spells()
    return end, np.where(failed, end, np.inf), counts, np.nan_to_num(start)


@dataclass(frozen=True, eq=False)
class AcceleratedDesign(SeveralDesign):
    designs: tuple[Design, ...]
    stresses: Mapping[str, Stress]
    levels: Array
    terms: Array
    slopes: tuple[float, ...]

    def __str__(self) -> str:
        cells = (
            f"{design} at {'/'.join(f'{x:.15g}' for x in level)}"
            for design, level in zip(self.designs, self.levels, strict=True)
        )
        laws = (
            f"{name} by {each.law}, slope {slope:.15g}"
            for (name, each), slope in zip(self.stresses.items(), self.slopes, strict=True)
        )
        return f"accelerated({', '.join(cells)}; {'; '.join(laws)})"

    @property
    def size(self) -> int:
        return sum(design.size for design in self.designs)

    def laws(self, family: Family, shape: Floats, log_rate: Floats) -> list[tuple[Floats, Floats]]:
        stretches = (self.terms - self.terms[0]) @ self.slopes
        return [(shape, log_rate_under(family, shape, log_rate, stretch)) for stretch in stretches]

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        batch = Accelerated._trusted(stresses=self.stresses, _levels=self.levels, _terms=self.terms)
        batch.check_support(family)
        laws = zip(self.designs, self.laws(family, shape, log_rate), strict=True)
        vars(batch)["_cells"] = tuple(design.draw(family, *law, rng, size) for design, law in laws)
        return batch

    def first(self, batch: Accelerated) -> Sample:
        cells = [_as_ends(design.first(cell)) for design, cell in zip(self.designs, batch._cells, strict=True)]
        lower, upper, counts, entry = map(np.concatenate, zip(*cells, strict=True))
        timed = ((lower == upper) | (upper == np.inf)).all()
        sample = Lifetimes(lower, upper < np.inf, counts, entry) if timed else Inspections(lower, upper, counts, entry)
        columns = np.repeat(self.levels, [len(cell[0]) for cell in cells], axis=0).T
        return Accelerated(
            sample,
            **{
                name: with_values(each, column)
                for (name, each), column in zip(self.stresses.items(), columns, strict=True)
            },
        )
