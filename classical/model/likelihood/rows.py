"""Sums over the rows of a sample, at many parameters at once.

Samples keep their batch axis first. Here it is moved last and the rows first, so that a parameter array of shape
(..., batch) broadcasts against the data, and sums over a few rows run along whole batches at a time.
"""

from collections.abc import Callable
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from classical.model.family import Family
from classical.numerics import jets
from classical.numerics.arrays import BLOCK, Array, Term
from classical.numerics.jets import value_of

#: Up to this many rows a dot product has a third of the overhead of a sum. On more, BLAS would start threads.
FEW_ROWS = 1000


class Rows(NamedTuple):
    """Values as the family's formulas take them, with their weights. Axes: (row,) or (row, batch)."""

    z: Array
    #: None is all ones.
    weights: Array | None
    #: For rows that span a range, which ends at z: where it starts.
    start: Array | None = None

    @classmethod
    def of(cls, family: Family, values: Array, weights: Array | None, starts: Array | None = None) -> "Rows":
        if weights is not None and weights.ndim > values.ndim:  # a batch whose samples share their values
            values = np.broadcast_to(values, weights.shape)
            starts = None if starts is None else np.broadcast_to(starts, weights.shape)
        z = family.argument(np.ascontiguousarray(values.T))
        start = None if starts is None else family.argument(np.ascontiguousarray(starts.T))
        return cls(z, None if weights is None else weights.T, start)

    @property
    def total(self) -> Term:
        """The sum of the weights."""
        return float(len(self.z)) if self.weights is None else np.add.reduce(self.weights)

    def occupied(self) -> "Rows":
        """The rows that hold a unit, in some sample. An empty row's term may overflow, and 0 times that is NaN."""
        if self.weights is None or self.weights.all():
            return self
        held = self.weights.reshape(len(self.weights), -1).any(1)
        return self if held.all() else self.mapped(itemgetter(held))

    def pooled(self) -> "Rows":
        """The rows with each sample's equal ones merged and its empty ones dropped, as far as the longest allows.

        A batch lists every unit under each kind that it could be, so most of its rows may be empty or alike.
        """
        z, weights, start = self
        if z.ndim == 1:
            return self.mapped(lambda column: column[:, None]).pooled().mapped(np.ravel)
        weights = np.ones(z.shape) if weights is None else (weights.T + np.zeros(z.shape[::-1])).T
        keys = (z,) if start is None else (z, (start.T + np.zeros(z.shape[::-1])).T)
        order = np.lexsort((*keys, weights == 0), axis=0)
        weights, *columns = (np.take_along_axis(column, order, 0) for column in (weights, *keys))
        is_new = np.any([np.diff(column, axis=0, prepend=np.nan) != 0 for column in columns], axis=0) & (weights > 0)
        row, sample = np.maximum(np.cumsum(is_new, axis=0) - 1, 0), np.indices(z.shape)[1]
        totals = np.zeros((row.max() + 1, z.shape[1]))
        np.add.at(totals, (row, sample), weights)
        merged = []
        for column in columns:  # a spare row repeats the sample's first, so that it overflows no sooner
            values = column[0] + np.zeros(totals.shape)
            values[row[is_new], sample[is_new]] = column[is_new]
            merged.append(values)
        return Rows(merged[0], totals, *merged[1:])

    def greatest(self, column: Array) -> Term:
        """The greatest of a column, over the rows that hold a unit."""
        held = column if self.weights is None else np.where(self.weights.T > 0, column.T, -np.inf).T
        return held.max(0, initial=-np.inf)

    def mapped(self, change: Callable[[Array], Array]) -> "Rows":
        """The rows with one change made to each column."""
        z, weights, start = self
        return Rows(change(z), None if weights is None else change(weights), None if start is None else change(start))

    def take(self, members: Term) -> "Rows":
        """The rows of some members of a batch."""
        return self.mapped(lambda column: column if column.ndim == 1 else np.ascontiguousarray(column[:, members]))

    def against(self, parameter: Term) -> "Rows":
        """The rows with enough axes to broadcast against a parameter."""
        axes = 1 + max(getattr(value_of(parameter), "ndim", 0), self.z.ndim - 1)
        if axes == 1:
            return self
        return self.mapped(lambda column: column.reshape(len(column), *[1] * (axes - column.ndim), *column.shape[1:]))

    def sum(self, term: Callable[..., Term], parameter: Term) -> Term:
        """Σ weight·term(z), or term(z, start) for rows that have one.

        It runs a block of rows at a time, so that no array has both many rows and many parameters.
        """
        parameter = value_of(parameter)
        rows = self.against(parameter)
        step = BLOCK // (getattr(parameter, "size", 1) or 1) or 1
        if len(rows.z) <= step:
            return rows._weighted_sum(term)
        total = 0.0
        for first in range(0, len(rows.z), step):
            total = total + rows.mapped(itemgetter(slice(first, first + step)))._weighted_sum(term)
        return total

    def _weighted_sum(self, term: Callable[..., Term]) -> Term:
        z, weights, start = self

        def add(part: Term) -> Term:
            axes = getattr(part, "ndim", 0)
            if weights is None:  # a part with no axis of rows, such as a constant slope, is the same on each
                return np.add.reduce(part) if axes == z.ndim else part * len(z)
            if axes == z.ndim == 1 and len(z) < FEW_ROWS:
                return weights.dot(part)
            return np.add.reduce(part * weights)

        return jets.linear(add, term(z) if start is None else term(z, start))
