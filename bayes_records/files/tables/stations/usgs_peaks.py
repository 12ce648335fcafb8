"""The annual peaks of a US Geological Survey gauge, as its RDB file has them. The file's own head lists the codes.

A water year runs from October, and is named by the calendar year in which it ends.
"""

import re
from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.dates import seconds_of
from bayes_records.files.tables.stations.common import (
    OCTOBER,
    as_peaks,
    named,
    water_year_column,
    with_bounds,
    with_values,
)
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text.cells import value_of
from bayes_records.files.text.names import Role
from bayes_records.files.wording import quoted
from classical.model.notes import Note
from classical.numerics.arrays import Array

_DATE = re.compile(r"(\d{4})(?:-(0\d|1[0-2])(?:-[0-3]\d)?)?", re.ASCII)
_UNITS = {"peak_va": "cfs", "gage_ht": "ft"}
#: For each column of values, the codes that do not change how it is read, but that put it in doubt.
_DOUBTS = {
    "peak_va": {
        ("3",): "were raised by a dam failure",
        ("6", "C"): "were changed by regulation, diversion or land use",
    },
    "gage_ht": {("2",): "are not the year's highest", ("3", "6"): "are at another site or datum"},
}


def claims(table: Table) -> bool:
    return all(named(table, name) for name in ("peak_dt", "peak_va"))


def _coded(table: Table, name: str, *codes: str) -> Array:
    """The rows that have any of some codes. They are written as 2,Bd or, in older files, as 27."""
    if (column := named(table, name)) is None:
        return np.zeros(len(table.lines), bool)
    return column.among(cell for cell in column.levels() if set(re.findall(r"B[dm]|[1-9A-Z]", cell)) & set(codes))


def _water_years(table: Table, dates: Column) -> list[int]:
    years = []
    for index, cell in enumerate(dates.cells.tolist()):
        if found := _DATE.fullmatch(cell):  # a month or day that is not known is 00
            year, month = int(found[1]), int(found[2] or 0)
        elif not np.isnan(seconds := seconds_of([cell], day_first=False)[0]) and not _may_be_day_first(dates):
            year, month = divmod(int(np.datetime64(int(seconds), "s").astype("datetime64[M]").astype(int)), 12)
            year, month = year + 1970, month + 1
        else:
            raise table.refusal(f"{quoted(cell)} in {dates} is not a plain date. Write it as 1990-04-10.", index)
        years.append(year + (month >= OCTOBER))
    return years


def _may_be_day_first(dates: Column) -> bool:
    """A spreadsheet rewrites the dates in its owner's order."""
    first, second = (seconds_of(dates.glimpse, day_first) for day_first in (True, False))
    return not np.array_equal(first, second, equal_nan=True) and np.isnan(first).sum() <= np.isnan(second).sum()


def _without_ungauged(table: Table, values: Column) -> Table:
    """Leave out the peaks from outside the gauged record. They were kept for being large, and would raise the fit."""
    ungauged = _coded(table, "peak_cd", "7", "O")
    if not ungauged.any():
        return table
    if ungauged.all():
        raise table.refusal("every peak is a historic one, from outside any gauged record. Use another gauge.")
    sizes = np.nan_to_num([value_of(cell, ".") for cell in values.cells.tolist()])
    note = Note(
        "rows-left-out",
        f"Left out as historic or chance peaks, from outside the gauged record: "
        f"{table.places(table.lines[ungauged])}. To use them, write a table of lower,upper,count with a row for the "
        "years in which no flood passed a threshold.",
    )
    if sizes[ungauged].max() > sizes[~ungauged].max():
        table.caution(Note(note.code, f"{note} One of them is above every gauged peak."))
    else:
        table.warnings.append(note)
    return table.take(~ungauged)


def _tell_of_codes(table: Table, values: Column, codes: str) -> None:
    for doubted, meaning in _DOUBTS.get(values.name.lower(), {}).items():
        rows = _coded(table, codes, *doubted)
        if rows.any():
            told = f"Peaks with code {' or '.join(doubted)} {meaning}: {table.places(table.lines[rows])}."
            if rows.all():
                table.warnings.append(Note("assumed", told))
            else:
                table.caution(Note("assumed", f"{told} They were used with the rest; remove those that are unlike."))
    if codes == "peak_cd":
        if (rows := _coded(table, codes, "1")).any():
            told = f"Peaks with code 1 are daily means, and so too low: {table.places(table.lines[rows])}."
            table.warnings.append(Note("assumed", told))
        if (rows := _coded(table, codes, "5")).any():
            told = f"Regulation or diversion had an unknown effect (code 5) on {table.places(table.lines[rows])}."
            table.notes.append(Note("read", told))


def tidy(table: Table, options: Options) -> tuple[Table, Options]:
    options = as_peaks(table, options)
    table.notes.append(Note("read", "This is a USGS file of peaks. A water year is named by the year of its end."))
    values = table.find(options.column or "peak_va", "--column")
    table = _without_ungauged(table, values)
    values, dates = table.same(values), table.find("peak_dt", "--order-column")
    name = values.name.lower()
    codes = "peak_cd" if name == "peak_va" else f"{name}_cd"
    _tell_of_codes(table, values, codes)
    above = _coded(table, codes, "8") & (name == "peak_va")
    values = with_bounds(table, values, _coded(table, codes, "4"), above, options)
    if name in _UNITS and options.of_extremes:
        values = replace(values, name=f"{values.name} ({_UNITS[name]})")
    # Records keep their days, where all are known.
    if options.of_extremes or np.isnan(seconds_of(dates.cells.tolist(), day_first=False)).any():
        dates = water_year_column(dates.position, _water_years(table, dates))
    # The other codes and dates are accounted for, and must not be taken for a status or the order.
    columns = (replace(c, role=Role.GROUP if c.name.lower() == "site_no" else Role.REMARK) for c in table.columns)
    return with_values(replace(table, columns=tuple(columns)), values, dates, options)
