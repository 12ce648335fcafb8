"""Rows of cells, stored by column before any column has a name."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np

from bayes_records.files.tables.table import TEXT
from bayes_records.files.text.rows import Row
from bayes_records.files.text.sizes import require_size
from classical.numerics.arrays import Array

#: Few enough rows at a time that they are freed before the garbage collector wakes.
_BATCH_ROWS = 256
#: Wide rows end a batch early, so that too many cells are refused before they are held.
_BATCH_CELLS = 100 * _BATCH_ROWS


@dataclass(frozen=True)
class Grid:
    """Columns padded to one length, with each row's line and its number of cells before padding."""

    columns: list[Array]
    lines: Array
    widths: Array

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]

    def take(self, rows: Array | slice) -> "Grid":
        return Grid([column[rows] for column in self.columns], self.lines[rows], self.widths[rows])


def _next_batch(rows: Iterator[Row]) -> tuple[list[int], list[list[str]]]:
    lines, batch = [], []
    held = 0
    for line, cells in islice(rows, _BATCH_ROWS):
        lines.append(line)
        batch.append(cells)
        held += len(cells)
        if held > _BATCH_CELLS:
            break
    return lines, batch


def grid_of(rows: Iterator[Row], name: str) -> Grid:
    pieces: list[list[Array]] = []  # of each column, one from each batch
    lines = [np.empty(0, np.int32)]
    widths = [np.empty(0, np.int32)]
    height = 0
    while True:
        batch_lines, batch = _next_batch(rows)
        if not batch:
            break
        lines.append(np.array(batch_lines, np.int32))
        widths.append(np.fromiter(map(len, batch), np.int32))
        width = max(len(pieces), int(widths[-1].max()))
        require_size(name, height + len(batch), width)
        pieces += [[np.zeros(height, TEXT)] for _ in range(width - len(pieces))]  # a new column is empty above
        for column, cells in zip_longest(pieces, zip_longest(*batch, fillvalue="")):
            column.append(np.array(list(map(str.strip, cells)), TEXT) if cells else np.zeros(len(batch), TEXT))
        height += len(batch)
    columns = []
    while pieces:  # one at a time, so that the table is never held twice
        columns.append(np.concatenate(pieces.pop(0)))
    return Grid(columns, np.concatenate(lines), np.concatenate(widths))
