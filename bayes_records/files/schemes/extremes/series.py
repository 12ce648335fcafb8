"""A column of values to a series of maxima or minima."""

from dataclasses import replace

import numpy as np

from bayes_records.files.cautions.gaps import caution_of_gaps, warn_of_missing_values, warn_of_skipped_years
from bayes_records.files.cautions.unused import account_beside_series
from bayes_records.files.options import Options
from bayes_records.files.schemes.extremes import history
from bayes_records.files.schemes.extremes.blocks import Blocks, series_from
from bayes_records.files.schemes.extremes.years import by_year, years_of
from bayes_records.files.schemes.series_columns import (
    in_order,
    present,
    refuse_undeclared_codes,
    series_columns,
    warn_of_no_dates,
)
from bayes_records.files.schemes.several.groups import by_group
from bayes_records.files.tables.chronology import Calendar, are_years
from bayes_records.files.tables.durations import with_seconds
from bayes_records.files.tables.numerals import numbers_in
from bayes_records.files.tables.table import Column, Table
from classical.model.notes import Note
from classical.model.samples import Sample
from classical.model.samples.spacing import step_of
from classical.numerics.arrays import Array


def read_extremes(table: Table, options: Options) -> Sample:
    if (found := history.find(table, options)) is not None:
        return history.read(table, found, options)
    table, options = with_seconds(table, options, whole_series=True)
    column, dates = series_columns(table, options)
    table.notes.insert(0, Note("read", f"The scheme is {options.scheme}, and the series is {column}."))
    lower, upper = _ends(table, column, options)

    def build(part: Table, rows: Array | slice) -> Sample:
        return _series(part, part.same(column), list(map(part.same, dates)), lower[rows], upper[rows], options)

    return by_group(table, build)


def _ends(table: Table, column: Column, options: Options) -> tuple[Array, Array]:
    """Each row's value as two ends, which differ for a cell such as <300 or >300. NaN is a missing value."""
    below = np.strings.startswith(column.cells, "<") & ~column.among(["<NA>"])
    cells = np.where(below, np.strings.lstrip(column.cells, "< "), column.cells)
    numbers = numbers_in(table, replace(column, cells=cells), options)
    values = numbers.values
    refuse_undeclared_codes(table, column, values, options)
    below, above = below & ~np.isnan(values), numbers.marked
    if (below | above).any():
        table.notes.append(
            Note("read", f"Values are known only as bounds on {table.places(table.lines[below | above])}.")
        )
    return np.where(below, -np.inf, values), np.where(above, np.inf, values)


def _is_annual(times: Array, step: str) -> bool:
    """Whether the rows are one for each year already, for some month in which the years may start."""
    if step:
        return step == "year"
    return any(np.diff(years_of(times, month)).all() for month in range(1, 13))


def _has_months(calendar: Calendar) -> bool:
    """Whether the rows have dates, and not just years, or seasons such as 1990/91."""
    if calendar.times is None or calendar.times.dtype == "datetime64[Y]":
        return False
    return not are_years(calendar.labels)


def _check_calendar(table: Table, calendar: Calendar | None, options: Options) -> None:
    numbered = calendar is None or (calendar.labels.dtype.kind in "if" and len(calendar.columns) == 1)
    if calendar is not None and calendar.times is None and not numbered:
        raise table.refusal(f"{calendar.columns[0]} does not give each row's date. Write the dates as 2024-02-01.")
    if options.year_start is not None and (calendar is None or not _has_months(calendar)):
        raise table.refusal("--year-start needs each row's date. Name it with --order-column, or leave the option out.")


def _series(table: Table, column: Column, dates: list[Column], lower: Array, upper: Array, options: Options) -> Sample:
    calendar, order = in_order(table, column, dates, options)
    _check_calendar(table, calendar, options)
    values = np.where(lower > -np.inf, lower, upper)
    kept = present(table, column, values, order)
    account_beside_series(table, [column, *(calendar.columns if calendar else ())], values, kept, calendar is not None)
    blocks = Blocks(lower[kept], upper[kept], kept, None if calendar is None else calendar.labels[kept])
    missing = order[np.isnan(values[order])]
    if calendar is None or calendar.times is None:
        if calendar is None:
            warn_of_no_dates(table)
        table.notes.append(Note("assumed", "With no years, each row was read as one block, and periods count rows."))
        warn_of_missing_values(table, missing, None if calendar is None else calendar.labels, records=False)
        return series_from(table, column, blocks, options)
    times, step = calendar.times[kept], step_of(calendar.times[order])
    if options.year_start is None and _is_annual(calendar.times[order], step):
        warn_of_missing_values(table, missing, calendar.labels, records=False)
        if step:
            warn_of_skipped_years(table, calendar.times[order], calendar.labels[order])
        elif len(order) > 1:
            told = "Most rows are over a year apart. Each was read as one block, so periods count rows and not years."
            table.warnings.append(Note("gap", told))
        blocks = replace(blocks, step=step)
    else:
        years_with_rows = np.unique(years_of(times, options.year_start or 1))
        blocks = by_year(table, blocks, times, step, options)
        warn_of_skipped_years(table, _as_times(years_with_rows), years_with_rows)
        times = _as_times(blocks.labels)
    assert blocks.labels is not None
    caution_of_gaps(table, times, blocks.labels, blocks.step, records=False)
    return series_from(table, column, blocks, options)


def _as_times(years: Array | None) -> Array:
    assert years is not None
    return (years - 1970).astype("datetime64[Y]")
