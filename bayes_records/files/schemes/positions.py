"""--dated: where in its series each record was set, and for how long the series was watched."""

from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.chronology import Calendar, are_years
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import value_of
from bayes_records.files.text.names import Role
from classical.model.notes import Note
from classical.numerics.arrays import Array

_POSITION_NAMES = names.phrases("index idx position pos trial obs observation i record_time record_index")


def with_position_column(table: Table, options: Options) -> Options:
    """The options, with a column of positions as the order if there are no years or dates."""
    if options.order_column is not None or table.having(Role.DATE) or any(column.dated for column in table.columns):
        return options
    # One that runs 1, 2, 3 only numbers the records.
    found = [c for c in table.columns if names.key(c.name) in _POSITION_NAMES and c.numeric and not c.serial]
    found = [column for column in found if column.name != options.column]
    return replace(options, order_column=str(found[0].position)) if len(found) == 1 else options


def places_of(table: Table, calendar: Calendar | None, order: Array) -> tuple[Array, str]:
    """Each row's year or position, oldest first, and the step that they count in, if it is known."""
    if calendar is None:
        raise table.refusal(
            "--dated needs each record's year or position. Name its column with --order-column, or add --series if "
            "the rows are a whole series."
        )
    column = calendar.columns[0]
    plain = calendar.labels.dtype.kind == "i" and len(calendar.columns) == 1
    if plain and (calendar.times is None or are_years(calendar.labels)):
        return calendar.labels[order], "" if calendar.times is None else "year"
    if calendar.times is None:
        raise table.refusal(f"{column} is not years, dates or whole positions. Give --order-column one that is.")
    years = 1970 + calendar.times[order].astype("datetime64[Y]").astype(int)
    if (same := np.diff(years) == 0).any():
        raise table.refusal(
            f"this is a second record in {years[same.argmax()]}, so the series is not one value a year. Add a column "
            "with each record's position in the series, and name it with --order-column.",
            int(order[same.argmax() + 1]),
        )
    told = f"The series was taken to have one value in each calendar year of {column}."
    table.warnings.append(Note("assumed", f"{told} If not, give the records' positions to --order-column."))
    return years, "year"


def waits_column(table: Table, used: list[Column], places: Array, order: Array) -> Column | None:
    """A column that says for how many values each record stood. Its last cell then says when the watch ended."""
    for column in table.without(used).columns if len(places) > 2 else ():
        waits = [value_of(cell, ".") for cell in column.cells[order].tolist()] if column.numeric else []
        varied = len(set(waits[:-1])) > 1
        if varied and waits[:-1] == np.diff(places).tolist() and waits[-1] >= 1 and waits[-1].is_integer():
            return column
    return None


def last_watched(table: Table, places: Array, waits: Column | None, order: Array, options: Options) -> int:
    """The year or position of the last value that was watched."""
    if options.end is None and waits is not None:
        end = int(places[-1] + value_of(waits.cells[order[-1]], ".")) - 1
        told = f"{waits} was read as the number of values for which each record stood, so the last was {end}."
        table.warnings.append(Note("assumed", f"{told} If not, give --end."))
        return end
    if not isinstance(options.end, float):
        raise table.refusal(
            "--dated needs --end, the last year or position that was watched, since the time for which the last "
            f"record has stood is evidence too. If the watch ended at the last row, give --end {places[-1]}."
        )
    if options.end < places[-1] or not options.end.is_integer():
        raise table.refusal(
            f"--end is {options.end:g}, but it must be the last year or position watched: {places[-1]} or later.",
            int(order[-1]),
        )
    return int(options.end)
