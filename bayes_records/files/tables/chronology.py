"""The time of each row of a series, and the order of the rows by it."""

from dataclasses import dataclass, replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.centuries import with_centuries
from bayes_records.files.tables.columns import groups_in, pick_one
from bayes_records.files.tables.date_columns import DAY, MONTH, holds_years, part_of_date
from bayes_records.files.tables.dates import dates_in, likeliest, month_number, times_of_numbers, times_of_parts
from bayes_records.files.tables.numerals import complete_numbers
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text.names import Role
from bayes_records.files.wording import listed, one_line, quoted
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: Above this, a float no longer holds every whole number.
_LARGEST_EXACT_INTEGER = 2**53
#: Numbers below this may be two-digit years, months or days, which all start again.
_CENTURY = 100
#: Twelve months in all their spellings stay below this.
_MOST_MONTH_NAMES = 100
#: A whole number from here up is no year, but a date such as 199004, or a spreadsheet's count of days.
_PAST_THE_YEARS = 3000


@dataclass(frozen=True)
class Calendar:
    """What puts the rows in order of time: its columns, a key for each row, and a label to show."""

    columns: list[Column]
    keys: Array
    labels: Array
    #: Each row's time as a datetime64, if the keys are years or dates.
    times: Array | None


def are_years(labels: Array) -> bool:
    """Whether the labels of a calendar that has times are plain years."""
    return labels.dtype.kind == "i" and labels.max() < _PAST_THE_YEARS


def calendar_of(table: Table, columns: list[Column], options: Options) -> Calendar:
    """The calendar that some columns give, the coarsest first."""
    first, *finer = columns
    first = with_centuries(table, first, with_months=bool(finer))
    if not finer and not first.numeric and not part_of_date(first):
        readings = dates_in(table, first)
        return Calendar(columns, readings[0], first.cells, likeliest(readings))
    coarsest = _part(table, first, options)
    if not finer or len(np.unique(coarsest)) == len(coarsest):  # the years alone give the order
        return replace(_from_numbers(first, coarsest), columns=columns[:1])
    return _from_parts(columns, [coarsest, *(_part(table, column, options) for column in finer)])


def _part(table: Table, column: Column, options: Options) -> Array:
    """A column of years, months or days as numbers."""
    if part_of_date(column) != MONTH or column.numeric:
        return complete_numbers(table, column, options, "date").values
    for cell in column.levels(_MOST_MONTH_NAMES):
        if month_number(cell) is None:
            raise table.refusal(f"{quoted(cell)} in {column} is not a month. Write 1 to 12.", column.first(cell))
    return np.array([month_number(cell) or 0 for chunk in column.chunks() for cell in chunk], float)


def _from_numbers(column: Column, numbers: Array) -> Calendar:
    integers = (np.abs(numbers) < _LARGEST_EXACT_INTEGER).all() and (numbers == np.rint(numbers)).all()
    labels = numbers.astype(np.int64) if integers else numbers
    dated = column.role is Role.DATE or holds_years(column)
    return Calendar([column], numbers, labels, times_of_numbers(numbers, column.name) if dated else None)


def _from_parts(columns: list[Column], parts: list[Array]) -> Calendar:
    rows = np.column_stack(parts)
    ranks = np.unique(rows, axis=0, return_inverse=True)[1].ravel()
    labels = ["-".join(f"{part:02.15g}" for part in row) for row in rows.tolist()]
    make_a_date = list(map(part_of_date, columns[1:])) in ([MONTH], [MONTH, DAY])
    return Calendar(columns, ranks, np.array(labels), times_of_parts(*parts) if make_a_date else None)


def oldest_first(table: Table, calendar: Calendar, values: Column) -> Array:
    """The indices of the rows in order of time."""
    order = np.argsort(calendar.keys, kind="stable")
    _refuse_repeated_times(table, calendar, values, order)
    steps = np.diff(order)
    told = f"The rows are ordered by {listed(calendar.columns)}; they came"
    plain_numbers = calendar.labels.dtype.kind in "if" and not holds_years(calendar.columns[0])
    if (steps > 0).all():
        table.notes.append(Note("read", f"{told} oldest first."))
    elif (steps < 0).all():
        table.notes.append(Note("read", f"{told} newest first."))
    elif not plain_numbers:
        table.notes.append(Note("read", f"{told} out of order."))
    elif np.abs(calendar.keys).max() >= _CENTURY:  # they may not be times at all
        table.warnings.append(Note("assumed", f"{told} out of order."))
    else:  # 98, 99, 00, or the months of a water year
        raise table.refusal(
            f"{calendar.columns[0]} is out of order, and may start again at a new year or century. "
            "Give four-digit years or whole dates, or sort the rows."
        )
    return order


def _refuse_repeated_times(table: Table, calendar: Calendar, values: Column, order: Array) -> None:
    keys = calendar.keys[order]
    repeats = np.flatnonzero(keys[1:] == keys[:-1])
    if not len(repeats):
        return
    highest = repeats[order[repeats + 1].argmin()]  # the repeat that comes first in the file
    first, second = int(order[highest]), int(order[highest + 1])
    raise table.refusal(
        f"{one_line(str(calendar.labels[second]))} in {calendar.columns[0]} repeats {table.noun} "
        f"{table.lines[first]}, but a series has one value at each time. "
        + _way_to_one_series(table, [values, *calendar.columns], first, second),
        second,
    )


def _way_to_one_series(table: Table, used: list[Column], first: int, second: int) -> str:
    """Advice that names a column which tells two rows apart, if there is one."""
    for column in sorted(table.columns, key=lambda column: column.role is not Role.GROUP):
        if column not in used and column.cells[first] != column.cells[second] and (groups := groups_in(column)):
            return f"{column} holds several series: pick one, as in {pick_one(column, groups)}, or give --group."
    return "Keep one row for each. If there are several series, pick one with --where COLUMN=VALUE."
