"""Rows of cells to a table: titles, comments, totals and empty rows are set aside, and each is accounted for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

import numpy as np

from bayes_records.files import names, sizes
from bayes_records.files.cells import code_of, is_missing, is_number, is_status_word, unmarked
from bayes_records.files.header import Row, Top, filled, find_top, is_comment, leading, steps_by_one
from bayes_records.files.names import Role
from bayes_records.files.separators import ALIGNED, NONE, require_cells
from bayes_records.files.table import TEXT, Column, Table
from bayes_records.files.wording import quoted
from classical.model.errors import DataError
from classical.numerics.arrays import Array

# Few enough rows at a time that they are freed before the garbage collector wakes.
_BATCH = 256
_RULE = re.compile(r"[-=_+:| ]*(?:---|===|___)[-=_+:| ]*")
_TOTALS = names.phrases("total totals grand_total sum mean average avg median min max count std sd summe gesamt")


@dataclass(frozen=True)
class _Grid:
    columns: list[Array]
    lines: Array
    widths: Array

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]

    def take(self, rows: Array | slice) -> "_Grid":
        return _Grid([column[rows] for column in self.columns], self.lines[rows], self.widths[rows])


def _head(rows: Iterator[Row], name: str) -> list[Row]:
    head: list[Row] = []
    size = 0
    for line, cells in rows:
        size = max(size, len(cells))
        sizes.require_size(name, len(head), size)
        cells = [cell.strip() for cell in cells]
        if any(cells) and not (all(_RULE.fullmatch(cell[:200]) for cell in cells if cell) and len(head) < 20):
            head.append((line, cells))
        if len(head) == sizes.HEAD_ROWS:
            break
    return head


def _grid(rows: Iterator[Row], name: str) -> _Grid:
    parts: list[list[Array]] = []
    lines, widths, total = [np.empty(0, np.int32)], [np.empty(0, np.int32)], 0
    while True:
        numbers, chunk, cells_held = [], [], 0
        for line, cells in islice(rows, _BATCH):
            numbers.append(line)
            chunk.append(cells)
            if (cells_held := cells_held + len(cells)) > 100 * _BATCH:
                break
        if not chunk:
            break
        lines.append(np.array(numbers, np.int32))
        widths.append(np.fromiter(map(len, chunk), np.int32))
        width = max(len(parts), int(widths[-1].max()))
        sizes.require_size(name, total + len(chunk), width)
        parts += [[np.zeros(total, TEXT)] for _ in range(width - len(parts))]
        for part, column in zip_longest(parts, zip_longest(*chunk, fillvalue="")):
            part.append(np.array(list(map(str.strip, column)), TEXT) if column else np.zeros(len(chunk), TEXT))
        total += len(chunk)
    columns = []
    while parts:  # one at a time, so that the table is never held twice
        columns.append(np.concatenate(parts.pop(0)))
    return _Grid(columns, np.concatenate(lines), np.concatenate(widths))


def _without_asides(grid: _Grid, table: Table) -> tuple[_Grid, list[str]]:
    """The rows that are neither empty nor comments, and the text of the first comments."""
    used, comments = np.zeros(len(grid.lines), bool), np.zeros(len(grid.lines), bool)
    for column in grid.columns:
        opens = ~used & (column != "")
        if opens.any():
            for index in np.flatnonzero(opens & np.isin(column.astype("U1"), ["#", "/", "%"])):
                comments[index] = is_comment(column[index])
        used |= opens
    if comments[used].all():  # then they are serial numbers such as #12
        comments[:] = False
    texts = [" ".join(grid.row(int(index))).strip() for index in np.flatnonzero(comments)[: sizes.HEAD_ROWS]]
    if texts:
        account = table.warnings if re.search(r"\d", "".join(texts)) else table.notes
        account.append(f"Left out as comments: {table.places(grid.lines[comments])}.")
    keep = used & ~comments
    return grid if keep.all() else grid.take(keep), texts


def _is_footer(grid: _Grid, index: int) -> bool:
    cells = grid.row(index)
    first = leading(cells)
    if first == "```":  # the end of a table pasted from Markdown
        return True
    if _RULE.fullmatch(first[:200]) and len(cells) > 1:
        return not any(map(is_number, cells))
    if names.words(first) in _TOTALS:
        return np.count_nonzero(grid.columns[cells.index(first)] == first) == 1
    if is_status_word(first) or is_missing(first) or not re.match(r"[*(]* ?[^\W\d_]", first):
        return False
    text = " ".join(filter(None, cells))
    label = first.endswith(":") or (": " in first and filled(cells) < max(2, len(cells)))
    apart = grid.lines[index] > grid.lines[index - 1] + 1
    return " " in text and (label or ((filled(cells) == 1 or apart) and not any(map(is_number, cells))))


def _without_footer(grid: _Grid, table: Table) -> tuple[_Grid, list[str]]:
    stop = len(grid.lines)
    while stop > max(1, len(grid.lines) - 20) and _is_footer(grid, stop - 1):
        stop -= 1
    texts = [" ".join(filter(None, grid.row(index))) for index in range(stop, len(grid.lines))]
    if texts:
        table.warnings.append(f"Left out as a footer: {table.places(grid.lines[stop:])}, from {quoted(texts[0])}.")
    return grid.take(slice(stop)), texts


def _runs_on(grid: _Grid, top: Top, separator: str) -> bool:
    """Whether the rows are one list of values set out across the page, as in a book."""
    if top.width == 1 and len(grid.columns) == 1:
        return False
    if top.names and filled(top.names) > 1 and (filled(top.names) >= top.width - 1 or len(grid.lines) == 1):
        return False
    columns = [cells for column in grid.columns if (cells := [cell for cell in column[:100].tolist() if cell])]
    cells = list(chain.from_iterable(columns))
    if len(columns) < 2 or not all(any(map(is_number, column)) for column in columns):
        return False
    if 10 * sum(map(is_number, cells)) < 8 * len(cells):
        return False
    if sum(any(unmarked(cell)[1] for cell in column) for column in columns) > 1:
        return True
    if len(grid.lines) == 1:
        if len(columns) == 2 and separator == "," and is_number(",".join(cells)):
            return False
        return len(columns) > 3 or not {"0", "1"}.intersection(cells[1:])
    codes = any(len(column) > 1 and set(map(code_of, column)) <= {"0", "1", "2"} for column in columns)
    return len(columns) > 3 and not codes and not any(map(steps_by_one, columns)) and not _years(columns[0])


def _years(cells: list[str]) -> bool:
    return len(cells) > 1 and all(re.fullmatch(r"(?:1[6-9]|20)\d\d", cell) for cell in cells)


def _as_list(grid: _Grid, table: Table) -> Table:
    cells = np.stack(grid.columns, axis=1)
    present = cells != ""
    spanned = np.logical_or.accumulate(present, 1) & np.logical_or.accumulate(present[:, ::-1], 1)[:, ::-1]
    kept = spanned & present.any(0)  # a hole within a row is a missing value
    sizes.require_size(table.name, int(kept.sum()), 1)
    account = table.notes if len(cells) == 1 else table.warnings
    account.append(f"The {kept.sum():,} numbers were read as one list, left to right and row by row.")
    column = Column("", 1, cells[kept], Role.VALUE)
    return replace(table, columns=(column,), lines=np.repeat(grid.lines, kept.sum(1)), headed=False)


def _fitted_names(grid: _Grid, header: list[str] | None, table: Table) -> list[str]:
    """One name for each column, once every row is known to line up with the header."""
    aligned = table.separator in ALIGNED
    if header is None:
        least = most = int(np.bincount(grid.widths).argmax())
        header = []
    else:
        first = grid.columns[0][:100].tolist()
        if (grid.widths == len(header) + 1).all() and (grid.columns[-1] != "").any() and header[-1]:
            labels = len(set(first)) == len(first) and not any(map(is_number, first)) and len(first) > 1
            serial = steps_by_one(first) or first in (["1"], ["1", "2"], ["0"], ["0", "1"])
            # Under commas, the extra cell is as likely to be half of a decimal.
            if (labels or (serial and table.separator != ",")) and any(map(names.is_known, header)):
                header = ["", *header]
                table.notes.append("The first column has no name, and was taken for R's row names.")
        least = most = len(header)
        while least > 1 and names.role_of(header[least - 1]) is Role.REMARK:
            least -= 1
    wrong = grid.widths < least if aligned else np.zeros(len(grid.lines), bool)
    for column in grid.columns[most:]:
        wrong |= column != ""
    if wrong.any():
        index = int(wrong.argmax())
        way_out = "Fill every cell, or save it as CSV" if aligned else "Quote any cell that holds the separator"
        raise table.refusal(
            f"the row has {grid.widths[index]} cells, but the {'header has' if header else 'others have'} {most}. "
            f"{way_out}, and name every column.",
            index,
        )
    return header + [""] * (len(grid.columns) - len(header))


def _account_for_titles(top: Top, table: Table) -> None:
    if top.titles:
        numbers = any(is_number(cell) for _, cells in top.titles for cell in cells[:50] if ":" not in cells[0])
        places = table.places([line for line, _ in top.titles])
        (table.warnings if numbers else table.notes).append(f"Left out as titles above the table: {places}.")


def _warn_of_lone_column(column: Column, table: Table, header_line: int | None, commented: bool) -> None:
    lines = table.lines if header_line is None else np.append(header_line, table.lines)
    if len(gaps := lines[:-1][np.diff(lines) > 1] + 1) and not commented:
        table.warnings.append(f"Left out as empty, though they may be missing values: {table.places(gaps)}.")
    if table.separator == NONE and (np.strings.find(column.cells, ",") >= 0).all():
        table.warnings.append("Each line was read as one number. If the commas part two columns, name both.")


def _without_remarks(table: Table) -> Table:
    """Leave out the rows that hold a remark and nothing else."""
    others = [column for column in table.columns if column.role is not Role.REMARK]
    if len(others) in (0, len(table.columns)):
        return table
    keep = np.logical_or.reduce([column.cells != "" for column in others])
    if keep.all() or not keep.any():
        return table
    table.warnings.append(f"Left out as holding only a remark: {table.places(table.lines[~keep])}.")
    return table.take(keep)


def tabulate(name: str, rows: Iterator[Row], noun: str, separator: str, notes: list[str], text: str = "") -> Table:
    """The table that some rows hold. If they were split from a `text`, its size is checked first."""
    head = _head(rows, name)
    top = find_top(head, separator in ALIGNED)
    if top is None:
        found = f"has no numbers in its first {sizes.HEAD_ROWS} {noun}s" if head[sizes.HEAD_ROWS - 1 :] else ""
        found = found or ("has no rows of numbers" if head else "is empty")
        raise DataError(f"{name} {found}. Give a table with a header such as time,failed and one row for each value.")
    require_cells(name, text, separator, head[-1][0], len(head) - top.start)
    table = Table(name, (), np.empty(0), noun, top.names is not None, separator, notes=notes)
    _account_for_titles(top, table)
    grid, comments = _without_asides(_grid(chain(head[top.start :], rows), name), table)
    grid, footer = _without_footer(grid, table)
    titles = [" ".join(filter(None, cells)) for _, cells in top.titles]
    table = replace(table, lines=grid.lines, preamble=tuple(text[:500] for text in (*titles, *comments, *footer)))
    if _runs_on(grid, top, separator):
        return _as_list(grid, table)
    header = _fitted_names(grid, top.names, table)
    columns: list[Column] = []
    for position, title in enumerate(header, 1):
        cells = grid.columns[position - 1] if position <= len(grid.columns) else np.zeros(len(grid.lines), TEXT)
        if title or (cells != "").any():
            role = names.role_of(title) if title or (table.headed and not columns) else Role.UNKNOWN
            columns.append(Column(title, position, cells, role))
    if len(columns) == 1:
        _warn_of_lone_column(columns[0], table, head[top.start - 1][0] if top.names else None, bool(comments))
    return _without_remarks(replace(table, columns=tuple(columns)))
