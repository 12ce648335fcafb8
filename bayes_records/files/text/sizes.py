"""Refusing a table that is past the limits on size, before it fills the memory."""

from bayes_records.files.text.splitting import has_cell_over_lines, line_blocks, lines_of, rows_of, split_each
from classical.model import limits
from classical.model.errors import TooLarge


def require_size(name: str, rows: int, columns: int) -> None:
    for found, most, what, way_out in (
        (rows, limits.ROWS, "rows", "Merge equal rows into one with a count."),
        (columns, limits.COLUMNS, "columns", "Give one row for each value."),
        (rows * columns, limits.CELLS, "cells", "Remove the columns that are not needed."),
    ):
        if found > most:
            raise TooLarge(f"{name} is past the limit of {most:,} {what}. {way_out}")


def require_cells(name: str, text: str, separator: str, line: int, rows_above: int) -> None:
    """Refuse too many cells before any are stored, from the text below a `line` that ends `rows_above` rows.

    This never counts more than reading would, so it cannot refuse a file that is within the limits.
    """
    if len(text) < limits.CELLS // 100:  # then reading is as quick
        return
    start = 0
    for _ in range(line):
        start = text.find("\n", start) + 1 or len(text)
    rows = rows_above + text.count("\n", start)
    longest_lines = (max(block, key=len) for block in line_blocks(text, start))
    widths = (len(cells) for longest in longest_lines for cells in split_each([longest], separator))
    too_wide = next((width for width in widths if rows * width > limits.CELLS), None)
    if too_wide is None:
        return
    if not has_cell_over_lines(text, separator):
        require_size(name, rows, too_wide)
    # Only the parser can count the rows.
    rows = rows_above
    width = 0
    for number, cells in rows_of(name, lines_of(text), separator):
        if number > line:
            rows += 1
            width = max(width, len(cells))
    require_size(name, rows, width)
