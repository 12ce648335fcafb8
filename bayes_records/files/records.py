"""A table to records, given as such or taken from a whole series."""

import re
from dataclasses import dataclass

import numpy as np

from bayes_records.files import names
from bayes_records.files.cells import code_of
from bayes_records.files.columns import groups_in, pick_one, value_column
from bayes_records.files.dates import dates_in, likeliest, month_number, times_of_numbers, times_of_parts
from bayes_records.files.gaps import caution_of_gaps
from bayes_records.files.names import Role
from bayes_records.files.numerals import complete_numbers, numbers_in, refuse_marks
from bayes_records.files.options import Options
from bayes_records.files.status import is_binary, is_worded, status_columns
from bayes_records.files.table import Column, Table
from bayes_records.files.unused import account_beside_series
from bayes_records.files.wording import counted, listed, printable, quoted
from classical.model.samples import LowerRecords, Sample, Series, UpperRecords
from classical.model.samples.spacing import step_of
from classical.numerics.arrays import Array

_SENTINELS = [-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999, -32768]
_SENTINELS += [999, 999.9, 999.99, 9999, 9999.9, 99999, 999999]
_BESIDE = (Role.COUNT, Role.REMOVED, *names.STATUS_ROLES)
_PARTS = {"month": 1, "mon": 1, "day": 2}


@dataclass(frozen=True)
class _Calendar:
    """What puts the rows in order of time: its columns, a key for each row, and a label to show."""

    columns: list[Column]
    keys: Array
    labels: Array
    #: Each row's time as a datetime64, if the keys are years or dates.
    times: Array | None


def _holds_years(column: Column) -> bool:
    return bool(column.glimpse) and all(re.fullmatch(r"(?:1[5-9]|2[01])\d\d", code_of(c)) for c in column.glimpse)


def _date_columns(table: Table, named: Column | None) -> list[Column]:
    """One column of dates or years, or the year, month and day."""
    free = [column for column in table.columns if column is not named and column.glimpse]
    if len(table.columns) == 1:
        return []
    titled = [column for column in free if column.role is Role.DATE]
    dated = [column for column in titled if column.dated]
    whole = dated or [column for column in titled if names.key(column.name) not in _PARTS]
    whole = whole or [column for column in free if column.dated and column.role is not Role.REMARK]
    if not whole and (named or sum(c.numeric and not c.serial and c.role not in _BESIDE for c in free) > 1):
        guessed = [c for c in free if c.role in (Role.UNKNOWN, Role.ID, Role.TIME) and _holds_years(c)]
        whole = guessed or [column for column in free if names.key(column.name) in ("time", "t")]
        if whole and not titled:
            table.warnings.append(f"{whole[0]} was taken for the order in time. If it is not, name the --column.")
    # A date that most rows lack cannot be what orders them.
    whole = [column for column in whole if 2 * len(column.glimpse) > min(len(column.cells), 100)] or whole
    if len(whole) > 1:
        # The water year and the date of its peak, say: the year is the one that every row has.
        whole = [column for column in whole if _holds_years(column)][:1] if table.headed and not dated else whole
        if len(whole) != 1:
            raise table.refusal("several columns could give the order in time. Name one year or date, and no other.")
    parts = sorted((c for c in titled if names.key(c.name) in _PARTS), key=lambda c: _PARTS[names.key(c.name)])
    if whole and not _holds_years(whole[0]):
        return whole
    return whole + parts


def _part(table: Table, column: Column, options: Options) -> Array:
    if _PARTS.get(names.key(column.name)) != 1 or column.numeric:
        return complete_numbers(table, column, options, "date").values
    months = {cell: month_number(cell) for cell in column.levels(100)}
    for cell, month in months.items():
        if month is None:
            raise table.refusal(f"{quoted(cell)} in {column} is not a month. Write 1 to 12.", column.first(cell))
    return np.array([month_number(cell) or 0 for chunk in column.chunks() for cell in chunk], float)


def _calendar(table: Table, columns: list[Column], options: Options) -> _Calendar:
    first = columns[0]
    if len(columns) == 1 and not first.numeric and names.key(first.name) not in _PARTS:
        readings = dates_in(table, first)
        return _Calendar(columns, readings[0], first.cells, likeliest(readings))
    parts = [_part(table, columns[0], options)]
    for column in columns[1:]:
        if len(np.unique(parts[0])) < len(parts[0]):  # else the years alone give the order
            parts.append(_part(table, column, options))
    if len(parts) == 1:
        whole = (np.abs(parts[0]) < 2**53).all() and (parts[0] == np.rint(parts[0])).all()
        shown = parts[0].astype(np.int64) if whole else parts[0]
        dated = first.role is Role.DATE or _holds_years(first)
        return _Calendar(columns[:1], parts[0], shown, times_of_numbers(parts[0], first.name) if dated else None)
    keys = np.unique(np.column_stack(parts), axis=0, return_inverse=True)[1].ravel()
    labels = ["-".join(f"{part:02.15g}" for part in row) for row in zip(*(p.tolist() for p in parts), strict=True)]
    in_full = [_PARTS.get(names.key(column.name)) for column in columns[1:]] in ([1], [1, 2])
    return _Calendar(columns, keys, np.array(labels), times_of_parts(*parts) if in_full else None)


def _order(table: Table, calendar: _Calendar, values: Column) -> Array:
    order = np.argsort(calendar.keys, kind="stable")
    ordered = calendar.keys[order]
    if (again := ordered[1:] == ordered[:-1]).any():
        position = np.flatnonzero(again)[order[1:][again].argmin()]
        first, second = int(order[position]), int(order[position + 1])
        way_out = "Keep one row for each."
        for column in sorted(table.columns, key=lambda column: column.role is not Role.GROUP):
            differs = column is not values and column.cells[first] != column.cells[second]
            if differs and column not in calendar.columns and (groups := groups_in(column)):
                way_out = f"{column} holds several series: pick one, as in {pick_one(column, groups)}."
                break
        else:
            way_out += " If there are several series, pick one with --where COLUMN=VALUE."
        raise table.refusal(
            f"{printable(str(calendar.labels[second]))} in {calendar.columns[0]} repeats {table.noun} "
            f"{table.lines[first]}, but a series has one value at each time. {way_out}",
            second,
        )
    steps = np.diff(order)
    found = "oldest first" if (steps > 0).all() else "newest first" if (steps < 0).all() else "out of order"
    doubtful = found == "out of order" and calendar.labels.dtype.kind in "if" and not _holds_years(calendar.columns[0])
    if doubtful and np.abs(calendar.keys).max() < 100:  # 98, 99, 00, or the months of a water year
        raise table.refusal(
            f"{calendar.columns[0]} is out of order, and may start again at a new year or century. "
            "Give four-digit years or whole dates, or sort the rows."
        )
    account = table.warnings if doubtful else table.notes
    account.append(f"The rows are ordered by {listed(calendar.columns)}; they came {found}.")
    return order


def _refuse_sentinels(table: Table, column: Column, values: Array) -> None:
    """Refuse a usual code for a missing value that nothing declares, if it lies far from the data."""
    suspect = np.isin(values, _SENTINELS)
    rest = values[~suspect & np.isfinite(values)]
    if not suspect.any() or not len(rest):
        return
    low, high = float(rest.min()), float(rest.max())
    floor = 0 if low >= 0 else low - (high - low)
    if (far := suspect & ((values < floor) | (values > max(high + 2 * (high - low), 2 * high)))).any():
        index = int(far.argmax())
        raise table.refusal(
            f"{values[index]:.15g} in {column} looks like a code for a missing value. "
            f"If it is, give --missing={values[index]:.15g}; if it is real, give --missing none.",
            index,
        )


def _refuse_life_table(table: Table, values: Column, options: Options) -> None:
    for column in status_columns(table, options):
        varied = (is_worded(column) or is_binary(column)) and len(set(map(code_of, column.levels(10)))) > 1
        if column is not values and (options.status_column or (varied and column.role is not Role.CODE)):
            raise table.refusal(
                f"{column} is a status, but records cannot be censored. "
                "Give --scheme lifetimes, or --status-column none to leave it aside."
            )


def _warn_of_absent_years(table: Table, calendar: _Calendar) -> None:
    years = calendar.labels
    if years.dtype.kind == "i" and 1000 <= years.min() <= years.max() <= 2999:
        absent = np.setdiff1d(np.arange(years.min(), years.max()), years)
        if len(absent):
            table.warnings.append(f"There is no row for {listed(absent)}. A record set then would be missed.")


def record_sample(table: Table, options: Options) -> Sample:
    kind = UpperRecords if options.scheme == "upper-records" else LowerRecords
    dates = _date_columns(table, None if options.column is None else table.find(options.column, "--column"))
    others = (Role.VALUE, Role.UNKNOWN, Role.GROUP, Role.TIME, Role.START, Role.CODE)
    titled = [column for column in table.columns if names.key(column.name) in ("value", "values")]
    tiers = ([Role.VALUE] if titled else [], others, [Role.COUNT, Role.REMOVED, Role.FAILED])
    column = value_column(table, options, dates, *tiers)
    _refuse_life_table(table, column, options)
    subject = "series is" if options.series else "records are"
    table.notes.insert(0, f"The scheme is {kind.scheme}, and the {subject} {column}.")
    numbers = (
        numbers_in(table, column, options) if options.series else complete_numbers(table, column, options, "record")
    )
    refuse_marks(table, column, numbers, "value of a series")
    values = numbers.values
    if "none" not in map(str.lower, options.missing):
        _refuse_sentinels(table, column, values)
    calendar = _calendar(table, dates, options) if dates else None
    order = np.arange(len(values)) if calendar is None else _order(table, calendar, column)
    missing = np.isnan(values[order])
    if missing.all():
        raise table.refusal(f"every value in {column} is missing. Choose another --column.")
    kept = order[~missing]
    account_beside_series(table, [column, *(calendar.columns if calendar else ())], values, kept, bool(calendar))
    if not options.series:
        return kind(values[order], options.k, source=table.source(column, order))
    if calendar is None:
        table.warnings.append("There is no year or date column, so the rows were taken to run oldest first.")
    else:
        _warn_of_absent_years(table, calendar)
    if missing.any():
        gone = order[missing]
        when = "" if calendar is None else f" for {listed(calendar.labels[gone], len(gone))}"
        account = table.caution if len(gone) >= len(kept) else table.warnings.append
        account(
            f"Left out {counted(len(gone), 'missing value')}{when} ({table.places(table.lines[gone])}). "
            "A record set then would be missed."
        )
    labels, step = None if calendar is None else calendar.labels[kept], ""
    if calendar and calendar.times is not None:
        step = step_of(calendar.times[order])
        caution_of_gaps(table, calendar.times[kept], calendar.labels[kept], step)
    return kind.from_series(Series(values[kept], labels, source=table.source(column, kept, step)), options.k)
