"""Columns of dates to seconds, for differences. Unlike the order of a series, those need every day to be right."""

import re

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.dates import seconds_of, times_of_numbers
from bayes_records.files.tables.numerals import missing_codes, numbers_in
from bayes_records.files.tables.table import CHUNK, Column, Table
from bayes_records.files.text.cells import RUNNING_WORDS, code_of, is_missing
from bayes_records.files.text.names import words
from bayes_records.files.wording import listed, quoted
from classical.model.errors import DataError
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: Databases write "never" as a date in this year or later, and "unknown" as their first day.
_NEVER = np.datetime64("2099-01-01", "s").astype(float)
_FIRST_DAYS = np.array(["0001-01-01", "1753-01-01", "1899-12-30", "1900-01-01"], "datetime64[s]").astype(float)
#: With points between its parts, a date has its day first.
_DOTTED = re.compile(r"\d\d?\.\d\d?\.\d{4}")
#: The parts of a date, and of one that names its day.
_PART = re.compile(r"\d+|[^\W\d_]+")
_PARTS_WITH_A_DAY = 3


def _filled(table: Table, column: Column, options: Options) -> Array:
    codes = missing_codes(table, options)
    empty = (cell for cell in column.levels() if is_missing(cell) or (codes and code_of(cell) in codes))
    said_running = (cell for cell in column.levels() if cell[:1].isalpha() and words(cell) in RUNNING_WORDS)
    return ~column.among([*empty, *said_running])


def _from_text(column: Column, filled: Array, day_first: bool) -> Array:
    cells = column.cells[filled]
    seconds = np.full(len(filled), np.nan)
    if len(cells):
        chunks = (cells[start : start + CHUNK].tolist() for start in range(0, len(cells), CHUNK))
        seconds[filled] = np.concatenate([seconds_of(chunk, day_first) for chunk in chunks])
    return seconds


def _from_numbers(table: Table, column: Column, options: Options) -> Array:
    numbers = numbers_in(table, column, options).values
    filled = ~np.isnan(numbers)
    times = times_of_numbers(numbers[filled], column.name) if filled.any() else np.empty(0, "datetime64[s]")
    if times is None:
        raise table.refusal(f"the numbers in {column} are not dates. Write them as 2024-02-01.")
    seconds = np.full(len(numbers), np.nan)
    seconds[filled] = times.astype("datetime64[s]").astype(float)
    return seconds


def _from_texts(table: Table, columns: list[Column], options: Options) -> list[Array]:
    """All the columns are read one way, day first or month first, so that a cell of one settles the others."""
    filled = [_filled(table, column, options) for column in columns]
    dotted = any(_DOTTED.match(cell) for column in columns for cell in column.glimpse)
    readings = [
        np.array([_from_text(column, rows, day_first) for column, rows in zip(columns, filled, strict=True)])
        for day_first in ([True] if dotted else [True, False])
    ]
    faults = [np.isnan(reading) & filled for reading in readings]
    valid = [reading for reading, fault in zip(readings, faults, strict=True) if not fault.any()]
    if not valid:
        row, at = np.argwhere(min(faults, key=np.count_nonzero).T)[0]
        raise table.refusal(
            f"{quoted(columns[at].cells[row])} in {columns[at]} is not a date with a four-digit year, written as the "
            "others are. Write it as 2024-02-01.",
            row,
        )
    if (differs := (valid[0] != valid[-1]) & filled).any():
        row, at = np.argwhere(differs.T)[0]
        raise table.refusal(
            f"{quoted(columns[at].cells[row])} in {columns[at]} may be day first or month first, and no other date "
            "shows which. Write the dates as 2024-02-01.",
            row,
        )
    return list(valid[0])


def _lacks_days(column: Column) -> bool:
    if column.numeric:
        return all(len(code_of(cell)) in (len("2024"), len("202402")) for cell in column.glimpse)
    return any(len(_PART.findall(cell)) < _PARTS_WITH_A_DAY for cell in column.glimpse if cell[-1].isdecimal())


def moments_in(table: Table, columns: list[Column], options: Options) -> dict[Column, Array]:
    """The seconds since 1970 in each column, with NaN where a cell is empty."""
    texts = [column for column in columns if not column.numeric]
    found = dict(zip(texts, _from_texts(table, texts, options) if texts else [], strict=True))
    found |= {column: _from_numbers(table, column, options) for column in columns if column.numeric}
    for column in columns:
        if (unreal := (found[column] >= _NEVER) | np.isin(found[column], _FIRST_DAYS)).any():
            cell = quoted(column.cells[unreal.argmax()])
            raise table.refusal(
                f"{cell} in {column} looks like a code for no date. If it is, give --missing {cell}.",
                int(unreal.argmax()),
            )
    if coarse := listed(column for column in columns if _lacks_days(column)):
        table.warnings.append(
            Note("assumed", f"Dates in {coarse} that name no day were taken as the first of their month or year.")
        )
    return found


def as_of_moment(text: str) -> float:
    """The seconds since 1970 of --as-of."""
    readings = {float(seconds_of([text], day_first)[0]) for day_first in (True, False)}
    valid = [reading for reading in readings if not np.isnan(reading)]
    if len(valid) != 1 or len(_PART.findall(text)) < _PARTS_WITH_A_DAY:
        raise DataError(f"--as-of is {quoted(text)}, but it must be one day, written as 2024-12-31.")
    return valid[0]
