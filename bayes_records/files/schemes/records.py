"""A table to records, given as such or taken from a whole series."""

import numpy as np

from bayes_records.files.cautions.gaps import caution_of_gaps, warn_of_absent_years, warn_of_missing_values
from bayes_records.files.cautions.unused import account_beside_series
from bayes_records.files.options import Options
from bayes_records.files.schemes.positions import last_watched, places_of, waits_column, with_position_column
from bayes_records.files.schemes.series_columns import (
    in_order,
    present,
    refuse_undeclared_codes,
    series_columns,
    warn_of_no_dates,
)
from bayes_records.files.schemes.several.groups import by_group
from bayes_records.files.tables.chronology import Calendar
from bayes_records.files.tables.durations import with_seconds
from bayes_records.files.tables.numerals import complete_numbers, numbers_in, refuse_marks
from bayes_records.files.tables.table import Column, Table
from classical.model.notes import Note
from classical.model.samples import LowerRecords, Sample, Series, UpperRecords
from classical.model.samples.spacing import step_of
from classical.numerics.arrays import Array

Kind = type[UpperRecords | LowerRecords]


def read_records(kind: Kind, table: Table, options: Options) -> Sample:
    table, options = with_seconds(table, options, whole_series=options.series)
    if options.dated and not options.series:
        options = with_position_column(table, options)
    column, dates = series_columns(table, options)
    subject = "series is" if options.series else "records are"
    table.notes.insert(0, Note("read", f"The scheme is {kind.scheme}, and the {subject} {column}."))
    values = _values(table, column, options)
    return by_group(
        table,
        lambda part, rows: _records(kind, part, part.same(column), list(map(part.same, dates)), values[rows], options),
    )


def _values(table: Table, column: Column, options: Options) -> Array:
    """The values in the order of the rows. Only a whole series may have missing ones, which are NaN."""
    if options.series:
        numbers = numbers_in(table, column, options)
        refuse_marks(table, column, numbers, "value of a series")
    else:
        numbers = complete_numbers(table, column, options, "record")
    refuse_undeclared_codes(table, column, numbers.values, options)
    return numbers.values


def _records(kind: Kind, table: Table, column: Column, dates: list[Column], values: Array, options: Options) -> Sample:
    calendar, order = in_order(table, column, dates, options)
    kept = present(table, column, values, order)
    used = [column] if calendar is None else [column, *calendar.columns]
    if options.series:
        account_beside_series(table, used, values, kept, dated=calendar is not None)
        return kind.from_series(_series(table, column, values, order, calendar), options.k, dated=options.dated)
    new = _not_equalled(table, values, order)
    if not options.dated:
        account_beside_series(table, used, values, kept, dated=calendar is not None)
        return kind(values[order[new]], options.k, source=table.source(column, order[new]))
    places, step = places_of(table, calendar, order)
    waits = waits_column(table, used, places, order)
    first, last = int(places[0]), last_watched(table, places, waits, order, options)
    told = f"The series was watched from {first}, its first record, to {last}, with no value missing."
    # The first value is always a record, so a first position past 1 suggests that one was left out.
    (table.notes if step or first <= 1 else table.warnings).append(Note("assumed", told))
    account_beside_series(table, [*used, waits] if waits else used, values, kept, dated=True)
    source = table.source(column, order[new], step)
    return kind(
        values[order[new]], options.k, positions=places[new] - first + 1, length=last - first + 1, source=source
    )


def _not_equalled(table: Table, values: Array, order: Array) -> Array:
    """Which of the rows in order differ from the one before. Lists of records often include those that equal one."""
    new = np.append(True, np.diff(values[order]) != 0)
    if not new.all():
        places = table.places(table.lines[order[~new]])
        table.warnings.append(Note("rows-left-out", f"Left out as a tie, which sets no new record: {places}."))
    return new


def _series(table: Table, column: Column, values: Array, order: Array, calendar: Calendar | None) -> Series:
    """The values that are not missing, oldest first, with an account of what the series lacks."""
    missing = np.isnan(values[order])
    kept = order[~missing]
    if calendar is None:
        warn_of_no_dates(table)
        warn_of_missing_values(table, order[missing], None)
        return Series(values[kept], None, source=table.source(column, kept))
    warn_of_absent_years(table, calendar.labels)
    warn_of_missing_values(table, order[missing], calendar.labels)
    step = ""
    if calendar.times is not None:
        step = step_of(calendar.times[order])
        caution_of_gaps(table, calendar.times[kept], calendar.labels[kept], step)
    return Series(values[kept], calendar.labels[kept], source=table.source(column, kept, step))
