"""Limits on the size of input. docs/input.md gives the reason for each."""

from classical.model import limits
from classical.model.errors import TooLarge

FILE_BYTES = 500_000_000
LINE_CHARACTERS = 1_000_000
COLUMNS = 16_384
CELLS = 50_000_000
WORKBOOK_BYTES = 250_000_000
SHEET_ROWS = 1_048_576
#: The rows from which the separator and the header are found.
HEAD_ROWS = 500


def require_size(name: str, rows: int, columns: int) -> None:
    for found, most, what, way_out in (
        (rows, limits.ROWS, "rows", "Merge equal rows into one with a count."),
        (columns, COLUMNS, "columns", "Give one row for each value."),
        (rows * columns, CELLS, "cells", "Remove the columns that are not needed."),
    ):
        if found > most:
            raise TooLarge(f"{name} is past the limit of {most:,} {what}. {way_out}")
