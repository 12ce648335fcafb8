"""Soland's closed form for groups. Given the shape the rates are independent, so its weight is the product of theirs.

Each group, and each difference of two, then has an ordinary mixture: its own slices, under that shared weight.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from classical.integration.mixture import GridMixture, Mixture
from classical.integration.quadrature import Quadrature
from classical.integration.slices import Slices
from classical.numerics import panels
from classical.numerics.arrays import Array, nan_as_lowest
from classical.several.differences import difference
from classical.several.grouped import Grouped

#: At some shapes: the log of their joint weight, and each group's slices. A group may have none.
GroupRule = Callable[[Array], tuple[Array, list[Slices | None]]]
#: Each draw needs slices of its own, so they are made in blocks to bound the memory.
_DRAWS_AT_ONCE = 2000


@dataclass(frozen=True)
class ShapeRange:
    """Where a shape may lie: on a `grid`, or between `bounds`, with a density that is smooth but at the `breaks`."""

    grid: Array | None = None
    bounds: tuple[float, float] = (0.0, np.inf)
    breaks: tuple[float, ...] = ()


class JointLaw(ABC):
    """A law for all the parameters of groups or of stresses, which gives an ordinary mixture for each question."""

    @abstractmethod
    def mixture(self, places: tuple[Any, ...]) -> Mixture:
        """For the shape alone, for the shape and one place's log rate, or for the difference between two places'."""

    @abstractmethod
    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Independent points, with axes (parameter, draw)."""

    @abstractmethod
    def on_grid(self, grid: Array, log_cell: Callable[[Array], Array]) -> "JointLaw":
        """The same on a grid of shapes, each of which stands for a cell whose width has this log."""


def _over_cells(rule: GroupRule, log_cell: Callable[[Array], Array], shape: Array) -> tuple[Array, list[Slices | None]]:
    log_density, slices = rule(shape)
    return log_density + log_cell(shape), slices


class GroupLaw(JointLaw):
    """The rule's weight is a probability on a grid, and otherwise a density per unit of shape."""

    def __init__(self, joint: Grouped, rule: GroupRule, shapes: ShapeRange) -> None:
        self.joint, self.rule, self.shapes = joint, rule, shapes

    def _slices(self, places: tuple[int, ...], weighed: tuple[Array, list[Slices | None]]) -> Slices:
        log_density, every = weighed
        chosen = [every[place] for place in places] or [next(filter(None, every))]
        own = [replace(each, log_density=log_density) for each in chosen if each is not None]
        if len(own) == 1:
            return own[0]
        first, second = (self.joint.cells[place].m for place in places)
        return difference(own[0], own[1], first_is_wider=first <= second)

    def _weighed(self, log_shape: Array) -> tuple[Array, list[Slices | None]]:
        log_weight, slices = self.rule(np.exp(log_shape))
        return nan_as_lowest(log_weight + log_shape), slices

    def _at(self, places: tuple[int, ...], log_shape: Array) -> Slices:
        return self._slices(places, self._weighed(log_shape))

    @cached_property
    def _of_the_shape(self) -> Quadrature:
        low, high = np.log(self.shapes.bounds)
        breaks = np.log(self.shapes.breaks)[:, None]
        return Quadrature.of(partial(self._at, ()), np.array([self.joint.first_guess()]), (low, high), breaks)

    @cached_property
    def _at_the_nodes(self) -> tuple[Array, list[Slices | None]]:
        if self.shapes.grid is not None:
            log_weight, slices = self.rule(self.shapes.grid[:, None, None])
            return nan_as_lowest(log_weight), slices
        return self._weighed(panels.nodes(self._of_the_shape.left, self._of_the_shape.right))

    def on_grid(self, grid: Array, log_cell: Callable[[Array], Array]) -> "GroupLaw":
        return GroupLaw(self.joint, partial(_over_cells, self.rule, log_cell), ShapeRange(grid))

    @property
    def improper(self) -> bool:
        if self.shapes.grid is None:
            return bool(self._of_the_shape.improper[0])
        return not np.isfinite(self.mixture(()).log_normaliser[0])

    def mixture(self, places: tuple[int, ...]) -> Mixture:
        if self.shapes.grid is not None:
            return GridMixture(self._slices(places, self._at_the_nodes))
        base = self._of_the_shape
        if not places:
            return base
        slices = self._slices(places, self._at_the_nodes)
        return Quadrature(partial(self._at, places), base.left, base.right, slices, base.open_ends)

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        blocks = []
        for done in range(0, size, _DRAWS_AT_ONCE):
            shape = self.mixture(()).shape_quantile(rng.random(min(size - done, _DRAWS_AT_ONCE)))[:, :, None]
            point = np.zeros((self.joint.size, len(shape)))
            point[0] = np.log(shape).ravel()
            for place, slices in enumerate(self.rule(shape)[1]):
                log_rate = np.nan if slices is None else (slices.draw(rng) - slices.offset).ravel()
                point[1 + place] = log_rate - self.joint.law_at(point, place)[1]
            blocks.append(point)
        return np.hstack(blocks)
