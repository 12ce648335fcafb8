"""One list of values set out across the page, as in a book, and how it is told from a table."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np

from bayes_records.files.tables.grid import Grid
from bayes_records.files.tables.header import Top
from bayes_records.files.tables.table import TOP_ROWS, Column, Table
from bayes_records.files.text.cells import code_of, is_number, unmarked
from bayes_records.files.text.names import Role
from bayes_records.files.text.rows import filled, steps_by_one
from bayes_records.files.text.sizes import require_size
from classical.model.notes import Note

#: Up to three columns of numbers may be a time, a status and a count.
_FEWEST_COLUMNS = 4
#: A list may have a few bad cells, which are then refused by name.
_LEAST_SHARE_OF_NUMBERS = 0.8
_YEAR = re.compile(r"(?:1[6-9]|20)\d\d")


def is_list(grid: Grid, top: Top, separator: str) -> bool:
    one_row = len(grid.lines) == 1
    names_given = filled(top.names or [])
    if names_given > 1 and (names_given >= top.width - 1 or one_row):  # R gives its row names no name
        return False
    columns = [cells for column in grid.columns if (cells := list(filter(None, column[:TOP_ROWS].tolist())))]
    if len(columns) < 2 or not _are_numbers(columns):
        return False
    marked_columns = sum(any(unmarked(cell)[1] for cell in column) for column in columns)
    if marked_columns > 1:  # a table has + marks in its column of times only
        return True
    if one_row:
        return _is_list_on_one_row([column[0] for column in columns], separator)
    return len(columns) >= _FEWEST_COLUMNS and not _has_column_with_a_role(columns)


def _are_numbers(columns: list[list[str]]) -> bool:
    cells = list(chain.from_iterable(columns))
    in_every_column = all(any(map(is_number, column)) for column in columns)
    return in_every_column and sum(map(is_number, cells)) / len(cells) >= _LEAST_SHARE_OF_NUMBERS


def _is_list_on_one_row(cells: list[str], separator: str) -> bool:
    may_be_one_decimal = len(cells) == 2 and separator == "," and is_number(",".join(cells))
    may_have_status = len(cells) < _FEWEST_COLUMNS and not {"0", "1"}.isdisjoint(cells[1:])
    return not may_be_one_decimal and not may_have_status


def _has_column_with_a_role(columns: list[list[str]]) -> bool:
    status = any(len(column) > 1 and set(map(code_of, column)) <= {"0", "1", "2"} for column in columns)
    row_numbers = any(map(steps_by_one, columns))
    years = len(columns[0]) > 1 and all(map(_YEAR.fullmatch, columns[0]))
    return status or row_numbers or years


def as_list(grid: Grid, table: Table) -> Table:
    """The table whose one column holds the cells, row by row."""
    cells = np.stack(grid.columns, axis=1)
    present = cells != ""
    from_first = np.logical_or.accumulate(present, axis=1)
    up_to_last = np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]
    kept = from_first & up_to_last & present.any(axis=0)  # a hole within a row is a missing value
    require_size(table.name, int(kept.sum()), 1)
    told = f"The {kept.sum():,} numbers were read as one list, left to right and row by row."
    if len(cells) == 1:
        table.notes.append(Note("read", told))
    else:  # a book may also run down the columns
        table.warnings.append(Note("assumed", told))
    column = Column("", 1, cells[kept], Role.VALUE)
    return replace(table, columns=(column,), lines=np.repeat(grid.lines, kept.sum(axis=1)), headed=False)
