"""Groups that share a shape, and have a rate each."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from classical.model import limits
from classical.model.errors import DataError, number, whole
from classical.model.family import Family
from classical.model.results import ReadOnly
from classical.model.samples.base import Sample, as_sample, counted, watches_upper
from classical.model.samples.design import Design
from classical.model.samples.several import Several, SeveralDesign, position_of
from classical.model.samples.source import Source
from classical.numerics.arrays import Floats


def _names(groups: Any, holding: str) -> tuple[Hashable, ...]:
    if not isinstance(groups, Mapping) or len(groups) < 2:
        raise DataError(f"Give two or more groups, as a dict from each one's name to its {holding}.")
    whole("The number of groups", len(groups), most=limits.GROUPS)
    if len({str(name) for name in groups}) < len(groups):
        raise DataError("Two groups have names that read the same, such as 1 and '1'. Rename one.")
    return tuple(groups)


class Groups(Several):
    """Samples that have one shape, and a rate each: two designs, say, or several sites.

    Parameters
    ----------
    groups : dict
        Each group's sample, by its name. Any scheme will do, and the schemes may differ.

    Attributes
    ----------
    groups : mapping
    names : tuple

    Examples
    --------
    >>> import classical
    >>> data = classical.Groups({"old": classical.Lifetimes([3, 5, 8]), "new": classical.Lifetimes([6, 10, 16])})
    >>> round(classical.mle(data, "weibull").estimate(classical.Ratio(classical.Quantile(0.1), "new", "old")), 6)
    2.0
    """

    scheme = "groups"
    _noun, _one_cell = "group", "one of them, as data.groups[name]"
    names: tuple[Hashable, ...]

    def __init__(self, groups: Mapping[Any, Sample], *, source: Source | None = None) -> None:
        names = _names(groups, "sample")
        cells = tuple(as_sample(sample) for sample in groups.values())
        for name, cell in zip(names, cells, strict=True):
            if isinstance(cell, Several):
                raise DataError(f"Group {name!r} holds {cell.scheme}, but it must be one sample. Analyse it alone.")
        units = {cell.source.unit for cell in cells} - {""}
        if len(units) > 1:
            raise DataError(f"The groups are in different units ({', '.join(sorted(units))}). Convert them to one.")
        origin = source or Source(column=cells[0].source.column, unit=next(iter(units), ""))
        vars(self).update(names=names, _cells=cells, source=origin, upper=watches_upper(cells[0]))
        vars(self).update(timed=any(cell.timed for cell in cells))

    @staticmethod
    def design(groups: Mapping[Any, Design], *, rates: Mapping[Any, float] | None = None) -> Design:
        """The plan that runs a design for each group. `rates` multiply a study's rate, by name; by default by 1."""
        names = _names(groups, "design")
        if not all(isinstance(each, Design) and not isinstance(each, SeveralDesign) for each in groups.values()):
            raise DataError("Each group needs the design of one sample, such as Lifetimes.design(10, failures=5).")
        factors = [1.0] * len(names)
        for name, factor in (rates or {}).items():
            factors[position_of(name, names, "group")] = number(f"The rate of {name!r}", factor, above=0)
        return GroupsDesign(names, tuple(groups.values()), tuple(factors))

    @property
    def groups(self) -> Mapping[Hashable, Sample]:
        """Each group's sample, by its name."""
        return ReadOnly(dict(zip(self.names, self._cells, strict=True)))

    def _cell_names(self) -> tuple[str, ...]:
        return tuple(map(str, self.names))

    def _in_words(self) -> str:
        seen = f"{counted(self.events, 'failure')} among {counted(self.units, 'unit')}"
        return f"{seen if self.timed else counted(self.events, 'value')}, in {len(self.names)} groups"

    def plan(self) -> Design:
        """The design that repeats each group's experiment, at one rate for all."""
        return self.design({name: sample.plan() for name, sample in self.groups.items()})


@dataclass(frozen=True, eq=False)
class GroupsDesign(SeveralDesign):
    names: tuple[Hashable, ...]
    designs: tuple[Design, ...]
    rates: tuple[float, ...]

    def __str__(self) -> str:
        parts = [
            f"{design}{'' if rate == 1 else f' at {rate:.15g}x'}"
            for design, rate in zip(self.designs, self.rates, strict=True)
        ]
        if len(set(parts)) == 1:
            return f"groups({len(parts)} of {parts[0]})"
        return f"groups({', '.join(f'{name}: {part}' for name, part in zip(self.names, parts, strict=True))})"

    @property
    def size(self) -> int:
        return sum(design.size for design in self.designs)

    def laws(self, family: Family, shape: Floats, log_rate: Floats) -> list[tuple[Floats, Floats]]:
        return [(shape, log_rate + np.log(rate)) for rate in self.rates]

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        laws = zip(self.designs, self.laws(family, shape, log_rate), strict=True)
        return Groups._trusted(names=self.names, _cells=tuple(each.draw(family, *law, rng, size) for each, law in laws))

    def first(self, batch: Groups) -> Sample:
        samples = (design.first(cell) for design, cell in zip(self.designs, batch._cells, strict=True))
        return Groups(dict(zip(self.names, samples, strict=True)))
