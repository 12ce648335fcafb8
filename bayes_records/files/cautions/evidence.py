"""What an unused column is judged by: some of its cells, beside the same rows of the sample."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayes_records.files.cautions.association import log_rank_scores
from bayes_records.files.tables.table import Column
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_missing, marks_of, unmarked, value_of
from classical.numerics.arrays import Array

#: A long or wide table is judged by runs of rows from top to bottom, so that the cost is bounded.
_MOST_ROWS = 4000
_FEWEST_ROWS = 60
_MOST_CELLS = 200_000
_RUNS = 10
#: A larger count is left for the sample to refuse, and is kept out of the sums that judge a column.
LARGEST_COUNT = 1e15
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3}){1,4}")


def rows_to_judge(rows: int, columns: int) -> Array:
    most = int(np.clip(_MOST_CELLS // max(columns, 1), _FEWEST_ROWS, _MOST_ROWS))
    if rows <= most:
        return np.arange(rows)
    run = most // _RUNS
    return (np.linspace(0, rows - run, _RUNS).astype(int)[:, None] + np.arange(run)).ravel()


@dataclass(frozen=True, eq=False)
class Lives:
    """The judged rows of a sample: each one's time, its failures, and its units, which are never 0."""

    time: Column
    rows: Array
    times: Array
    failures: Array
    units: Array
    #: Whether the table gave the numbers of units.
    counted: bool

    @cached_property
    def failed(self) -> Array:
        return self.failures > 0

    @cached_property
    def running(self) -> Array:
        return self.failures < self.units

    @cached_property
    def scores(self) -> Array:
        return log_rank_scores(self.times, self.failures, self.units)

    @cached_property
    def order(self) -> Array:
        return np.argsort(self.times, kind="stable")

    @cached_property
    def merged(self) -> bool:
        """Whether no two rows have the same time and status, as when equal rows were merged."""
        return all(len(np.unique(self.times[side])) == side.sum() for side in (self.failed, ~self.failed))


def _number(cell: str) -> float:
    marks = marks_of(cell)
    return value_of(unmarked(cell)[0], marks[0]) if marks else np.nan


@dataclass(frozen=True, eq=False)
class Spare:
    """The judged rows of a column that was not used."""

    column: Column
    rows: Array

    def __str__(self) -> str:
        return str(self.column)

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(names.key(self.column.name).split())

    @cached_property
    def _cells(self) -> list[str]:
        return self.column.cells[self.rows].tolist()

    @cached_property
    def labels(self) -> Array:
        """A number from 0 for each different cell, and -1 where the cell is missing."""
        present = (cell for cell in dict.fromkeys(self._cells) if not is_missing(cell))
        numbered = {cell: number for number, cell in enumerate(present)}
        return np.array([numbered.get(cell, -1) for cell in self._cells])

    @cached_property
    def filled(self) -> Array:
        return self.labels >= 0

    @cached_property
    def levels(self) -> int:
        return int(self.labels.max()) + 1

    @cached_property
    def numbers(self) -> Array | None:
        """The cells' values, with NaN where missing; None unless nearly all the others are numbers."""
        values = None
        with suppress(ValueError):
            values = np.array(self._cells, float)
        if values is None and self.column.numeric:
            values = np.array([_number(cell) for cell in self._cells])
        if values is None or np.isfinite(values).sum() < max(1, 0.9 * self.filled.sum()):
            return None
        return np.where(np.abs(values) < 1e150, values, np.nan)

    @cached_property
    def counts(self) -> Array | None:
        """The values, with 0 where missing, if all could be numbers of units."""
        if self.numbers is None:
            return None
        values = np.nan_to_num(self.numbers)
        for row, cell in enumerate(self._cells):
            if _THOUSANDS.fullmatch(cell):  # 1,200 may be a decimal, but it could be a count
                values[row] = float(cell.replace(",", ""))
        return values if ((values >= 0) & (values == np.rint(values))).all() else None

    @cached_property
    def numbers_the_rows(self) -> bool:
        """Whether the values are successive whole numbers, in any order, or rise by one down the rows."""
        if self.counts is None or self.levels < max(3, len(self.rows)):
            return False
        return bool(np.ptp(self.counts) == len(self.rows) - 1 or np.ptp(self.counts - self.rows) == 0)
