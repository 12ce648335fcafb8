"""Rows that are not data: titles, comments, empty rows, footers and remarks.

Leaving one out is a warning if it could have been data, and otherwise a note.
"""

import re

import numpy as np

from bayes_records.files.tables.grid import Grid
from bayes_records.files.tables.table import Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_date, is_missing, is_number, is_status_word
from bayes_records.files.text.names import Role
from bayes_records.files.text.rows import TELLING_CELLS, Row, filled, is_comment, joined, leading
from bayes_records.files.wording import quoted
from classical.model import limits
from classical.model.notes import Note

_RULE = re.compile(r"[-=_+:| ]*(?:---|===|___)[-=_+:| ]*")
#: The pattern is slow on a long cell, and the start of one is enough.
_RULE_CHARACTERS = 200
_TOTALS = names.phrases("total totals grand_total sum mean average avg median min max count std sd summe gesamt")
_OPENS_WITH_A_WORD = re.compile(r"[*(]* ?[^\W\d_]")
#: More text than this under a table is refused as bad data, and not dropped.
_MOST_FOOTER_ROWS = 20
#: A title or comment is searched this far for a unit, a legend or a missing-value code.
PREAMBLE_CHARACTERS = 500


def is_rule(cell: str) -> bool:
    """Whether a cell is a line drawn across the table."""
    return bool(_RULE.fullmatch(cell[:_RULE_CHARACTERS]))


def account_for_titles(titles: list[Row], table: Table) -> None:
    if not titles:
        return
    unlabelled = [cells for _, cells in titles if ":" not in cells[0]]  # "Rig: 4" is no data
    could_be_data = any(is_number(cell) for cells in unlabelled for cell in cells[:TELLING_CELLS])
    account = table.warnings if could_be_data else table.notes
    account.append(
        Note("rows-left-out", f"Left out as titles above the table: {table.places([line for line, _ in titles])}.")
    )


def without_comments(grid: Grid, table: Table) -> tuple[Grid, list[str]]:
    """The rows that are neither empty nor comments, and the text of the first comments."""
    occupied = np.zeros(len(grid.lines), bool)
    comments = np.zeros(len(grid.lines), bool)
    for column in grid.columns:
        opens_row = ~occupied & (column != "")
        if opens_row.any():
            for index in np.flatnonzero(opens_row & np.isin(column.astype("U1"), ["#", "/", "%"])):
                comments[index] = is_comment(column[index])
        occupied |= opens_row
    if comments[occupied].all():  # then they are serial numbers such as #12
        comments[:] = False
    texts = [" ".join(grid.row(int(index))).strip() for index in np.flatnonzero(comments)[: limits.HEAD_ROWS]]
    if texts:
        could_be_data = re.search(r"\d", "".join(texts))
        account = table.warnings if could_be_data else table.notes
        account.append(Note("rows-left-out", f"Left out as comments: {table.places(grid.lines[comments])}."))
    keep = occupied & ~comments
    return grid if keep.all() else grid.take(keep), texts


def without_footer(grid: Grid, table: Table) -> tuple[Grid, list[str]]:
    """The rows above any totals and closing words, and the text of those."""
    stop = len(grid.lines)
    while stop > max(1, len(grid.lines) - _MOST_FOOTER_ROWS) and _is_footer(grid, stop - 1):
        stop -= 1
    texts = [joined(grid.row(index)) for index in range(stop, len(grid.lines))]
    if texts:
        table.warnings.append(
            Note("rows-left-out", f"Left out as a footer: {table.places(grid.lines[stop:])}, from {quoted(texts[0])}.")
        )
    return grid.take(slice(stop)), texts


def _is_footer(grid: Grid, index: int) -> bool:
    cells = grid.row(index)
    first = leading(cells)
    if first == "```":  # the end of a table pasted from Markdown
        return True
    if is_rule(first) and len(cells) > 1:
        return not any(map(is_number, cells))
    if names.words(first) in _TOTALS:  # if it comes more than once, it labels a group
        return np.count_nonzero(grid.columns[cells.index(first)] == first) == 1
    return _is_closing_sentence(cells, after_gap=grid.lines[index] > grid.lines[index - 1] + 1)


def _is_closing_sentence(cells: list[str], after_gap: bool) -> bool:
    first = leading(cells)
    if is_status_word(first) or is_missing(first) or not _OPENS_WITH_A_WORD.match(first):
        return False
    if " " not in joined(cells):  # one word may be a mistyped value
        return False
    labelled = first.endswith(":") or (": " in first and filled(cells) < max(2, len(cells)))  # Source: the lab
    stands_apart = filled(cells) == 1 or after_gap
    return labelled or (stands_apart and not any(is_number(cell) or is_date(cell) for cell in cells[1:]))


def without_remarks(table: Table) -> Table:
    """Leave out the rows that hold a remark and nothing else."""
    others = [column for column in table.columns if column.role is not Role.REMARK]
    if len(others) in (0, len(table.columns)):
        return table
    keep = np.logical_or.reduce([column.cells != "" for column in others])
    if keep.all() or not keep.any():
        return table
    table.warnings.append(
        Note("rows-left-out", f"Left out as holding only a remark: {table.places(table.lines[~keep])}.")
    )
    return table.take(keep)
