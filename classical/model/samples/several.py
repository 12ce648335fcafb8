"""Several samples that one model explains: groups, failure modes, or levels of a stress.

Each is made of cells, which are ordinary samples. Given the parameters, the likelihood is the product of the cells'.
"""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from classical.model.errors import DataError, NoEstimate
from classical.model.family import Family
from classical.model.samples.base import Sample
from classical.model.samples.design import Design
from classical.model.samples.observations import Observations
from classical.numerics.arrays import Array, Floats, Indices, Mask

#: A message lists this many names.
_LISTED = 8


class Several(Sample):
    """The type of `Groups`, `Modes` and `Accelerated`."""

    #: What a cell is called, and how a user gets at one.
    _noun: ClassVar[str]
    _one_cell: ClassVar[str]
    _cells: tuple[Sample, ...]

    def _observations(self) -> Observations:
        raise NoEstimate(
            f"This method is for one sample, and would pool the {self._noun}s. Give it {self._one_cell}; or use mle, "
            "interval, posterior, compare or analyze, which take them all.",
            code="wrong-scheme",
        )

    @cached_property
    def values(self) -> Array:  # type: ignore[override]
        """The values of all the rows."""
        return np.concatenate([cell.values for cell in self._cells], axis=-1)

    @property
    def units(self) -> int:
        """The number of units in all."""
        return sum(cell.units for cell in self._cells)

    @property
    def events(self) -> int:
        """The number of failures or records in all."""
        return sum(cell.events for cell in self._cells)

    def part(self, members: Mask | Indices | slice) -> Self:
        """Some members of a batch.

        @private
        """
        return self._trusted(**self._fields() | {"_cells": tuple(cell.part(members) for cell in self._cells)})

    def running(self) -> tuple[Array, Array]:
        """None stands for all the cells, whose units have different laws."""
        return np.empty(0), np.empty(0)

    def check_support(self, family: Family) -> None:
        """Refuse a family that cannot take these values.

        @private
        """
        for cell in self._cells:
            cell.check_support(family)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self._cells)} {self._noun}s, units={self.units}, events={self.events})"

    @abstractmethod
    def _cell_names(self) -> tuple[str, ...]:
        """Each cell, in the user's own words."""


def cells_of(data: Several) -> tuple[Sample, ...]:
    return data._cells


def cell_names(data: Several) -> tuple[str, ...]:
    return data._cell_names()


def cell_noun(data: Several) -> str:
    return data._noun


def position_of(name: Any, names: Sequence[Hashable], noun: str) -> int:
    """Names are the user's own. One that was read from a file is text, so 2 also finds "2"."""
    for same in (lambda each: isinstance(name, Hashable) and each == name, lambda each: str(each) == str(name)):
        if found := [index for index, each in enumerate(names) if same(each)]:
            return found[0]
    listed = ", ".join(f"{each!r:.40}" for each in names[:_LISTED]) + (", …" if len(names) > _LISTED else "")
    raise DataError(f"There is no {noun} {name!r:.80}. Give one of {listed}.")


@dataclass(frozen=True, eq=False)
class SeveralDesign(Design):
    """A study gives one shape and one rate. They are the first cell's, and the design says how the rest differ."""

    @abstractmethod
    def laws(self, family: Family, shape: Floats, log_rate: Floats) -> list[tuple[Floats, Floats]]:
        """The shape and the log rate of each cell."""
