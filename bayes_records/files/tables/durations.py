"""Times such as 3:59.4 and 2:01:39, as seconds."""

import re
from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.date_columns import holds_years, part_of_date
from bayes_records.files.tables.table import TEXT, Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_missing, text_of
from bayes_records.files.wording import quoted
from classical.model.notes import Note

_DURATION = re.compile(r"(?:(\d{1,4}):(?=[0-5]\d:))?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)", re.ASCII)
#: Among times of about a minute, some have no minutes.
_SECONDS = re.compile(r"[0-5]?\d[.,]\d+", re.ASCII)


def _holds_durations(column: Column) -> bool:
    return any(map(_DURATION.fullmatch, column.glimpse)) and all(cell[0].isdecimal() for cell in column.glimpse[:3])


def _may_be_clock(column: Column) -> bool:
    """Whether the cells could be times of day. 3:59.4 could not."""
    return not any(cell.count(":") == 1 and not cell[-3:].startswith(":") for cell in column.glimpse)


def _chosen(table: Table, options: Options, whole_series: bool) -> list[Column]:
    if options.column is not None:
        return list(filter(_holds_durations, [table.find(options.column, "--column")]))
    found = list(filter(_holds_durations, table.columns))
    others = [column for column in table.columns if column.numeric and column not in found and not column.serial]
    measured = any(not holds_years(column) and not part_of_date(column) for column in others)
    # Beside other numbers, they more often say when a value was measured.
    beside_dates = whole_series or any(column.dated for column in table.columns)
    return [column for column in found if not (measured and beside_dates and _may_be_clock(column))]


def _seconds(table: Table, column: Column, index: int, cell: str) -> float:
    if _SECONDS.fullmatch(cell):
        return float(cell.replace(",", "."))
    if (found := _DURATION.fullmatch(cell)) is None:
        raise table.refusal(f"{quoted(cell)} in {column} is not a time such as 3:59.4 or 2:01:39. Correct it.", index)
    # Rounding takes out what the sum adds, so that equal times stay equal.
    return round(3600 * int(found[1] or 0) + 60 * int(found[2]) + float(found[3].replace(",", ".")), 9)


def _in_seconds(table: Table, column: Column, options: Options) -> Column:
    cells = [
        ""
        if is_missing(cell) or cell in options.missing
        else text_of(_seconds(table, column, index, cell), options.decimal or ".")
        for index, cell in enumerate(column.cells.tolist())
    ]
    told = (
        f"The times in {column} were read as seconds: {quoted(column.glimpse[0])} is {next(filter(None, cells), '')}."
    )
    if _may_be_clock(column) and all(cell.count(":") == 1 for cell in column.glimpse):
        table.warnings.append(Note("assumed", f"{told} If they are hours and minutes, the results are in minutes."))
    else:
        table.notes.append(Note("read", told))
    return replace(column, name=f"{names.without_unit(column.name) or 'time'} (s)", cells=np.array(cells, TEXT))


def with_seconds(table: Table, options: Options, whole_series: bool) -> tuple[Table, Options]:
    """The table with any durations that may be its values as numbers of seconds."""
    chosen = _chosen(table, options, whole_series)
    if not chosen:
        return table, options
    if options.column is not None:  # its name is about to change
        options = replace(options, column=str(chosen[0].position))
    columns = (_in_seconds(table, column, options) if column in chosen else column for column in table.columns)
    return replace(table, columns=tuple(columns)), options
