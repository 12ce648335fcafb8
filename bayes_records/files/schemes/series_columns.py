"""What records, maxima and minima share: a column of values, and the columns that put it in order of time."""

import numpy as np

from bayes_records.files.options import Options, says_none
from bayes_records.files.tables.chronology import Calendar, calendar_of, oldest_first
from bayes_records.files.tables.columns import named_column, value_column
from bayes_records.files.tables.date_columns import date_columns
from bayes_records.files.tables.sentinels import refuse_sentinels
from bayes_records.files.tables.status import looks_like_status, status_columns
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import code_of
from bayes_records.files.text.names import Role
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: The roles of a column that may well hold the values, and of one that does only if nothing else can.
_LIKELY_ROLES = (Role.VALUE, Role.UNKNOWN, Role.GROUP, Role.TIME, Role.START, Role.CODE)
_UNLIKELY_ROLES = (Role.COUNT, Role.REMOVED, Role.FAILED)
#: A status shows that it varies within this many different cells.
_STATUS_LEVELS = 10


def series_columns(table: Table, options: Options) -> tuple[Column, list[Column]]:
    """The values, and the columns that give their order, the coarsest first."""
    named = None if options.column is None else table.find(options.column, "--column")
    order_column = named_column(table, options.order_column, "--order-column")
    if order_column is not None and order_column is named:
        raise table.refusal(f"{named} cannot be both the values and their order. Give --order-column another column.")
    dates = [] if says_none(options.order_column) else date_columns(table, named, order_column)
    named_value = any(names.key(column.name) in ("value", "values") for column in table.columns)
    column = value_column(table, options, dates, [Role.VALUE] if named_value else [], _LIKELY_ROLES, _UNLIKELY_ROLES)
    _refuse_status(table, column, options)
    return column, dates


def _refuse_status(table: Table, values: Column, options: Options) -> None:
    for column in status_columns(table, options):
        varies = looks_like_status(column) and len(set(map(code_of, column.levels(_STATUS_LEVELS)))) > 1
        # Beside a series, a column named "flag" or "code" is about the quality of the values.
        is_status = options.status_column or (varies and column.role is not Role.CODE)
        if is_status and column is not values:
            raise table.refusal(
                f"{column} is a status, but {options.scheme if options.of_extremes else 'records'} cannot be censored. "
                "Give --scheme lifetimes, or --status-column none to leave it aside."
            )


def refuse_undeclared_codes(table: Table, column: Column, values: Array, options: Options) -> None:
    if "none" not in map(str.lower, options.missing):
        refuse_sentinels(table, column, values)


def in_order(table: Table, column: Column, dates: list[Column], options: Options) -> tuple[Calendar | None, Array]:
    """The calendar, if there is one, and the indices of the rows, oldest first."""
    if not dates:
        return None, np.arange(len(table.lines))
    calendar = calendar_of(table, dates, options)
    return calendar, oldest_first(table, calendar, column)


def present(table: Table, column: Column, values: Array, order: Array) -> Array:
    """The rows of `order` that have a value."""
    kept = order[~np.isnan(values[order])]
    if not len(kept):
        raise table.refusal(f"every value in {column} is missing. Choose another --column.")
    return kept


def warn_of_no_dates(table: Table) -> None:
    table.warnings.append(
        Note(
            "assumed",
            "There is no year or date column, so the rows were taken to run oldest first. If another "
            "column gives the order, name it with --order-column.",
        )
    )
