"""Two-digit years, given their centuries where the order of the rows leaves no doubt."""

import datetime
import re
from dataclasses import replace

import numpy as np

from bayes_records.files.tables.dates import seconds_of
from bayes_records.files.tables.table import TEXT, Column, Table
from bayes_records.files.text import names
from bayes_records.files.wording import quoted
from classical.model.notes import Note
from classical.numerics.arrays import Array

_CENTURY = 100
_LATE_YEAR = 90
_YEAR_NAMES = names.phrases("year yr jahr annee ano")
#: What stands before the year, the year, and what follows: for 13/02/24, 12-Jan-69 or Jan-69, and for 24-02-13.
_YEAR_LAST = re.compile(r"(\d\d?[-/.]\d\d?[-/.]|(?:\d\d?[-/. ])?[A-Za-z]{3,9}[-/. ])(\d\d)((?:[ T]\d\d?:.*)?)")
_YEAR_FIRST = re.compile(r"()(\d\d)([-/]\d\d?[-/]\d\d?(?:[ T]\d\d?:.*)?)")


def holds_short_years(column: Column) -> bool:
    return names.key(column.name) in _YEAR_NAMES and all(re.fullmatch("[0-9]{1,2}", cell) for cell in column.glimpse)


def _full_years(short: Array) -> Array | None:
    """The years, if the rows run one way in steps of under half a century. The latest is not in the future."""
    for direction in (1, -1):
        steps = direction * np.diff(short) % _CENTURY
        if (steps < _CENTURY / 2).all():
            years = short[0] + direction * np.append(0, np.cumsum(steps))
            return years + (datetime.date.today().year - years.max()) // _CENTURY * _CENTURY
    return None


def _with_year_in(cells: list[str], form: re.Pattern[str]) -> list[str] | None:
    found = [match for cell in cells if (match := form.fullmatch(cell))]
    if len(found) < len(cells) or (years := _full_years(np.array([int(match[2]) for match in found]))) is None:
        return None
    if len({match[1] for match in found}) == 1 and found[0][1][:1].isalpha() and (years % _CENTURY <= 31).all():
        return None  # Jan-05 and Jan-06 may be days
    dates = [f"{match[1]}{year}{match[3]}" for match, year in zip(found, years.tolist(), strict=True)]
    return dates if any(not np.isnan(seconds_of(dates, day_first)).any() for day_first in (True, False)) else None


def _of_years(table: Table, column: Column, with_months: bool) -> list[str] | None:
    cells = column.cells.tolist()
    if not all(re.fullmatch("[0-9]{1,2}", cell) for cell in cells):
        return None
    short = np.array(list(map(int, cells)))
    years = _full_years(short)
    in_order = (np.diff(short) >= 0).all() or (np.diff(short) <= 0).all()
    # Sorted as numbers, the years of two centuries run 00, 01, 98, 99.
    near_the_turn = short.max() >= _LATE_YEAR or any(cell[0] == "0" for cell in cells)
    if in_order and near_the_turn and np.abs(np.diff(short)).max(initial=0) > _CENTURY / 2:
        if years is None:
            told = f"{column} was read in the order of its numbers, though it may be two-digit years of two centuries."
            table.caution(Note("assumed", f"{told} Write four-digit years."))
    elif in_order and not with_months:  # they order the rows as they are, and may count the years of a study
        return None
    return None if years is None else list(map(str, years.tolist()))


def with_centuries(table: Table, column: Column, with_months: bool) -> Column:
    """A column of years or dates, with four-digit years if it had two and they can be read in only one way."""
    if holds_short_years(column):
        cells = _of_years(table, column, with_months)
    elif forms := [form for form in (_YEAR_LAST, _YEAR_FIRST) if form.fullmatch(column.cells[0])]:
        readings = [dates for form in forms if (dates := _with_year_in(column.cells.tolist(), form))]
        cells = readings[0] if len(readings) == 1 else None
    else:
        cells = None
    if cells is None:
        return column
    told = f"{column} has two-digit years, and {quoted(column.cells[0])} was read as {quoted(cells[0])}."
    table.warnings.append(Note("assumed", f"{told} If that is wrong, write four digits."))
    return replace(column, cells=np.array(cells, TEXT))
