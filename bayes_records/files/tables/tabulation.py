"""Rows of cells to a table: find the header, set aside what is not data, and give each column its name and role."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from bayes_records.files.tables.across import turned, typed_across
from bayes_records.files.tables.asides import (
    PREAMBLE_CHARACTERS,
    account_for_titles,
    is_rule,
    without_comments,
    without_footer,
    without_remarks,
)
from bayes_records.files.tables.grid import Grid, grid_of
from bayes_records.files.tables.header import find_top
from bayes_records.files.tables.lists import as_list, is_list
from bayes_records.files.tables.table import TEXT, TOP_ROWS, Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_number
from bayes_records.files.text.names import Role
from bayes_records.files.text.rows import Row, joined, steps_by_one
from bayes_records.files.text.sizes import require_cells, require_size
from bayes_records.files.text.splitting import ALIGNED, NONE
from classical.model import limits
from classical.model.errors import DataError
from classical.model.notes import Note

#: Ruled lines are passed over among this many rows at the top. Lower down, --- may be a missing value.
_RULED_ROWS = 20


def tabulate(name: str, rows: Iterator[Row], noun: str, separator: str, notes: list[Note], text: str = "") -> Table:
    """The table that some rows hold. If they were split from a `text`, its size is checked first."""
    head = _head(rows, name)
    if len(head) < limits.HEAD_ROWS and (across := typed_across(head, separator in ALIGNED)):
        return turned(across, Table(name, (), np.empty(0), noun, True, separator, notes=notes))
    top = find_top(head, separator in ALIGNED)
    if top is None:
        raise _no_data(name, noun, len(head))
    require_cells(name, text, separator, head[-1][0], len(head) - top.start)
    table = Table(name, (), np.empty(0), noun, top.names is not None, separator, notes=notes)
    account_for_titles(top.titles, table)
    grid = grid_of(chain(head[top.start :], rows), name)
    if not len(grid.lines):  # a row of field widths passed for data
        raise _no_data(name, noun, len(head))
    grid, comments = without_comments(grid, table)
    grid, footer = without_footer(grid, table)
    asides = [*(joined(cells) for _, cells in top.titles), *comments, *footer]
    table = replace(table, lines=grid.lines, preamble=tuple(aside[:PREAMBLE_CHARACTERS] for aside in asides))
    if is_list(grid, top, separator):
        return as_list(grid, table)
    columns = _named_columns(grid, _fitted_names(grid, top.names, table), table.headed)
    if len(columns) == 1:
        header_line = head[top.start - 1][0] if top.names else None
        _warn_of_lone_column(columns[0], table, header_line, commented=bool(comments))
    return without_remarks(replace(table, columns=columns))


def _head(rows: Iterator[Row], name: str) -> list[Row]:
    """Take the first rows that hold something."""
    head: list[Row] = []
    width = 0
    for line, cells in rows:
        width = max(width, len(cells))
        require_size(name, len(head), width)
        cells = [cell.strip() for cell in cells]
        ruled = len(head) < _RULED_ROWS and all(is_rule(cell) for cell in cells if cell)
        if any(cells) and not ruled:
            head.append((line, cells))
        if len(head) == limits.HEAD_ROWS:
            break
    return head


def _no_data(name: str, noun: str, rows_seen: int) -> DataError:
    if rows_seen == limits.HEAD_ROWS:
        found = f"has no numbers in its first {limits.HEAD_ROWS} {noun}s"
    else:
        found = "has no rows of numbers" if rows_seen else "is empty"
    return DataError(f"{name} {found}. Give a table with a header such as time,failed and one row for each value.")


def _fitted_names(grid: Grid, header: list[str] | None, table: Table) -> list[str]:
    """One name for each column, once every row is known to line up with the header."""
    if header is None:
        usual_width = int(np.bincount(grid.widths).argmax())
        _refuse_ragged_rows(grid, table, usual_width, usual_width)
        return [""] * len(grid.columns)
    if _has_row_names(grid, header, table.separator):
        header = ["", *header]
        table.notes.append(Note("assumed", "The first column has no name, and was taken for R's row names."))
    required = len(header)
    while required > 1 and names.role_of(header[required - 1]) is Role.REMARK:  # a row need not end with a remark
        required -= 1
    _refuse_ragged_rows(grid, table, required, len(header))
    return header + [""] * (len(grid.columns) - len(header))


def _has_row_names(grid: Grid, header: list[str], separator: str) -> bool:
    """Whether each row starts with a label or a number for which the header has no name, as R writes them."""
    one_cell_more = (grid.widths == len(header) + 1).all() and (grid.columns[-1] != "").any() and header[-1]
    if not one_cell_more or not any(map(names.is_known, header)):
        return False
    first = grid.columns[0][:TOP_ROWS].tolist()
    labels = len(set(first)) == len(first) > 1 and not any(map(is_number, first))
    serial = steps_by_one(first) or first in (["1"], ["1", "2"], ["0"], ["0", "1"])
    # Under commas, the extra cell is as likely to be half of a decimal.
    return labels or (serial and separator != ",")


def _refuse_ragged_rows(grid: Grid, table: Table, least: int, most: int) -> None:
    aligned = table.separator in ALIGNED
    # A short row is in doubt only in aligned text, where nothing shows which cell is the empty one.
    ragged = grid.widths < least if aligned else np.zeros(len(grid.lines), bool)
    for column in grid.columns[most:]:
        ragged |= column != ""
    if ragged.any():
        index = int(ragged.argmax())
        way_out = "Fill every cell, or save it as CSV" if aligned else "Quote any cell that holds the separator"
        raise table.refusal(
            f"the row has {grid.widths[index]} cells, but the {'header has' if table.headed else 'others have'} "
            f"{most}. {way_out}, and name every column.",
            index,
        )


def _named_columns(grid: Grid, header: list[str], headed: bool) -> tuple[Column, ...]:
    """The columns that have a name or a cell."""
    columns: list[Column] = []
    for position, name in enumerate(header, 1):
        cells = grid.columns[position - 1] if position <= len(grid.columns) else np.zeros(len(grid.lines), TEXT)
        if name or (cells != "").any():
            may_be_index = headed and not columns  # pandas and R leave it without a name
            role = names.role_of(name) if name or may_be_index else Role.UNKNOWN
            columns.append(Column(name, position, cells, role))
    return tuple(columns)


def _warn_of_lone_column(column: Column, table: Table, header_line: int | None, commented: bool) -> None:
    lines = table.lines if header_line is None else np.append(header_line, table.lines)
    skipped = lines[:-1][np.diff(lines) > 1] + 1
    if len(skipped) and not commented:
        table.warnings.append(
            Note("rows-left-out", f"Left out as empty, though they may be missing values: {table.places(skipped)}.")
        )
    if table.separator == NONE and (np.strings.find(column.cells, ",") >= 0).all():
        table.warnings.append(
            Note("assumed", "Each line was read as one number. If the commas part two columns, name both.")
        )
