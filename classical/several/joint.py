"""What the three models share: a vector of parameters, and a likelihood that is the sum of the cells'.

A `point` holds the parameters along its first axis, and may have any further axes. It has log shapes, and in place of
each log rate ``w = log(rate·G)`` at a value inside the data, so that every entry is of order one.
A `place` says which law is meant: a cell's position, or the terms of a stress.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from classical.model.family import Family
from classical.model.likelihood import Likelihood
from classical.model.quantities import Quantity
from classical.model.samples import Several
from classical.numerics.arrays import Array, Indices
from classical.numerics.summit import Summit, climb

#: A climb to a maximum ends when this much is left to gain, which leaves the parameters good to about nine digits.
AT_THE_PEAK = 1e-11
#: A parameter with less curvature than this, whose standard error would be 100, is not determined by the data.
FLAT = 1e-4
#: The step of the differences that give a covariance. It is longer than a climb's, since the curvature is the aim.
COVARIANCE_STEP = 1e-3


class Best(NamedTuple):
    """A maximum, and the normal approximation there."""

    point: Array
    loglik: float
    #: Independent moves of one standard error each, with axes (parameter, move). Their squares add to the covariance.
    moves: Array


class Target(NamedTuple):
    """A quantity, resolved against the data."""

    quantity: Quantity
    #: The quantity's link at a point.
    link: Callable[[Array], Array]
    #: The places that it depends on: none, one, or the two that it compares.
    places: tuple[Any, ...] = ()
    #: The ordinary quantity that it is: of the shape and a place's log rate, or of the difference between two places'.
    plain: Quantity | None = None
    #: To hold the link at a value, the parameter at `solved` is set to ``solve(point, link)``.
    solved: int | None = None
    solve: Callable[[Array, float], Array] | None = None


@dataclass(frozen=True, eq=False)
class Joint(ABC):
    """The likelihood of one set of samples, or of a batch of replicates of them."""

    data: Several
    family: Family
    cells: tuple[Likelihood, ...]
    known_shape: float | None

    @property
    @abstractmethod
    def size(self) -> int:
        """The length of a point."""

    @property
    def cell_places(self) -> list[Any]:
        return list(range(len(self.cells)))

    @abstractmethod
    def place_of(self, name: Any) -> Any:
        """The place that a user names."""

    @abstractmethod
    def law_at(self, point: Array, place: Any) -> tuple[Array, Array]:
        """The shape and the log rate at a place. The log rate is a straight line in each parameter but the shapes."""

    @abstractmethod
    def best(self) -> Best:
        """The MLE of one set of samples, or a refusal."""

    def at(self, point: Array) -> Array:
        """The log-likelihood."""
        places = zip(self.cells, self.cell_places, strict=True)
        return np.asarray(sum(cell.at(*self.law_at(point, place)) for cell, place in places))

    def take(self, members: Indices) -> Self:
        """Some members of a batch."""
        if np.size(self.cells[0].top) in (1, len(members)):
            return self
        return replace(self, cells=tuple(cell.take(members) for cell in self.cells))

    def _searched(self, places: tuple[Any, ...]) -> list[int]:
        """The parameters that a climb must move, if it holds something at these places. `_height` sees to the rest."""
        return list(range(self.size))

    def _height(self, point: Array, places: tuple[Any, ...]) -> Array:
        return self.at(point)

    def _completed(self, point: Array, places: tuple[Any, ...]) -> Array:
        """The point with its best value in each parameter that was not searched."""
        return point

    def supremum(self, start: Array, last_gain: float, held: Target | None = None, link: float = 0.0) -> Summit:
        """The highest point from each start, with axes (parameter, member); if a target is `held`, at this link."""
        places = () if held is None else held.places
        fixed = (None if self.known_shape is None else 0, None if held is None else held.solved)
        moving = [index for index in self._searched(places) if index not in fixed]

        def point_at(moved: Array, members: Indices) -> Array:
            point = np.empty((self.size, *moved.shape[1:]))
            point[:] = start[:, None, members]
            point[moving] = moved
            if held is not None and held.solve is not None:
                point[held.solved] = held.solve(point, link)
            return point

        def heights(moved: Array, members: Indices) -> Array:
            return self.take(members)._height(point_at(moved, members), places)

        found = climb(heights, start[moving], last_gain)
        point = point_at(found.point[:, None], np.arange(start.shape[1]))[:, 0]
        return found._replace(point=self._completed(point, places))
