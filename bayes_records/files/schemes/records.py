"""A table to records, given as such or taken from a whole series."""

import numpy as np

from bayes_records.files.cautions.gaps import caution_of_gaps, warn_of_absent_years, warn_of_missing_values
from bayes_records.files.cautions.unused import account_beside_series
from bayes_records.files.options import Options, says_none
from bayes_records.files.schemes.several.groups import by_group
from bayes_records.files.tables.chronology import Calendar, calendar_of, oldest_first
from bayes_records.files.tables.columns import named_column, value_column
from bayes_records.files.tables.date_columns import date_columns
from bayes_records.files.tables.numerals import complete_numbers, numbers_in, refuse_marks
from bayes_records.files.tables.sentinels import refuse_sentinels
from bayes_records.files.tables.status import looks_like_status, status_columns
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import code_of
from bayes_records.files.text.names import Role
from classical.model.notes import Note
from classical.model.samples import LowerRecords, Sample, Series, UpperRecords
from classical.model.samples.spacing import step_of
from classical.numerics.arrays import Array

#: The roles of a column that may well hold the values, and of one that does only if nothing else can.
_LIKELY_ROLES = (Role.VALUE, Role.UNKNOWN, Role.GROUP, Role.TIME, Role.START, Role.CODE)
_UNLIKELY_ROLES = (Role.COUNT, Role.REMOVED, Role.FAILED)
#: A status shows that it varies within this many different cells.
_STATUS_LEVELS = 10


def read_records(kind: type[UpperRecords | LowerRecords], table: Table, options: Options) -> Sample:
    named = None if options.column is None else table.find(options.column, "--column")
    order_column = named_column(table, options.order_column, "--order-column")
    if order_column is not None and order_column is named:
        raise table.refusal(f"{named} cannot be both the values and their order. Give --order-column another column.")
    dates = [] if says_none(options.order_column) else date_columns(table, named, order_column)
    column = _value_column(table, options, dates)
    _refuse_status(table, column, options)
    subject = "series is" if options.series else "records are"
    table.notes.insert(0, Note("read", f"The scheme is {kind.scheme}, and the {subject} {column}."))
    values = _values(table, column, options)
    return by_group(
        table,
        lambda part, rows: _records(kind, part, part.same(column), list(map(part.same, dates)), values[rows], options),
    )


def _records(
    kind: type[UpperRecords | LowerRecords],
    table: Table,
    column: Column,
    dates: list[Column],
    values: Array,
    options: Options,
) -> Sample:
    calendar = calendar_of(table, dates, options) if dates else None
    order = np.arange(len(values)) if calendar is None else oldest_first(table, calendar, column)
    kept = order[~np.isnan(values[order])]
    if not len(kept):
        raise table.refusal(f"every value in {column} is missing. Choose another --column.")
    used = [column] if calendar is None else [column, *calendar.columns]
    account_beside_series(table, used, values, kept, dated=calendar is not None)
    if options.series:
        return kind.from_series(_series(table, column, values, order, calendar), options.k)
    return kind(values[order], options.k, source=table.source(column, order))


def _value_column(table: Table, options: Options, dates: list[Column]) -> Column:
    named_value = any(names.key(column.name) in ("value", "values") for column in table.columns)
    return value_column(table, options, dates, [Role.VALUE] if named_value else [], _LIKELY_ROLES, _UNLIKELY_ROLES)


def _refuse_status(table: Table, values: Column, options: Options) -> None:
    for column in status_columns(table, options):
        varies = looks_like_status(column) and len(set(map(code_of, column.levels(_STATUS_LEVELS)))) > 1
        # Beside a series, a column named "flag" or "code" is about the quality of the values.
        is_status = options.status_column or (varies and column.role is not Role.CODE)
        if is_status and column is not values:
            raise table.refusal(
                f"{column} is a status, but records cannot be censored. "
                "Give --scheme lifetimes, or --status-column none to leave it aside."
            )


def _values(table: Table, column: Column, options: Options) -> Array:
    """The values in the order of the rows. Only a whole series may have missing ones, which are NaN."""
    if options.series:
        numbers = numbers_in(table, column, options)
        refuse_marks(table, column, numbers, "value of a series")
    else:
        numbers = complete_numbers(table, column, options, "record")
    if "none" not in map(str.lower, options.missing):
        refuse_sentinels(table, column, numbers.values)
    return numbers.values


def _series(table: Table, column: Column, values: Array, order: Array, calendar: Calendar | None) -> Series:
    """The values that are not missing, oldest first, with an account of what the series lacks."""
    missing = np.isnan(values[order])
    kept = order[~missing]
    if calendar is None:
        table.warnings.append(
            Note(
                "assumed",
                "There is no year or date column, so the rows were taken to run oldest first. If another "
                "column gives the order, name it with --order-column.",
            )
        )
        warn_of_missing_values(table, order[missing], None)
        return Series(values[kept], None, source=table.source(column, kept))
    warn_of_absent_years(table, calendar.labels)
    warn_of_missing_values(table, order[missing], calendar.labels)
    step = ""
    if calendar.times is not None:
        step = step_of(calendar.times[order])
        caution_of_gaps(table, calendar.times[kept], calendar.labels[kept], step)
    return Series(values[kept], calendar.labels[kept], source=table.source(column, kept, step))
