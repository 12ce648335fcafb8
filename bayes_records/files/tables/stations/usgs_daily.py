"""The daily values of a US Geological Survey gauge, as its RDB file has them.

A column of values is named by its series, parameter and statistic, as in 1482_00060_00003. Its codes are beside it.
"""

import re
from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.stations.common import OCTOBER, named, with_bounds, with_values
from bayes_records.files.tables.table import TEXT, Column, Table
from bayes_records.files.text.names import Role
from bayes_records.files.wording import listed, quoted
from classical.model.notes import Note
from classical.numerics.arrays import Array

_VALUES = re.compile(r"\w*?(\d{5})_(\d{5})|\w+_(\d{5})")
_DISCHARGE, _MEAN = "00060", "00003"
_TITLES = {_DISCHARGE: "discharge (cfs)", "00065": "gage height (ft)"}
#: In place of a value the agency writes why there is none, such as Ice or Eqp.
_NO_VALUE = re.compile(r"[A-Za-z]{2,4}|\*+|-999999(?:\.0*)?")
_NO_FLOW = ("zfl", "dry")


def _parameter(column: Column) -> str | None:
    parts = column.name.split("_")
    if not _VALUES.fullmatch(column.name):
        return None
    return parts[-2] if len(parts) > 2 else parts[-1]


def _dates(table: Table) -> Column | None:
    return named(table, "datetime") or named(table, "date")


def claims(table: Table) -> bool:
    return bool(named(table, "site_no") and _dates(table) and any(map(_parameter, table.columns)))


def _values(table: Table, options: Options) -> Column:
    if options.column is not None:
        return table.find(options.column, "--column")
    found = [column for column in table.columns if _parameter(column)]
    found = [column for column in found if _parameter(column) == _DISCHARGE] or found
    if len(found) > 1:
        raise table.refusal(f"{listed(found)} could each hold the values. Choose one with --column.")
    return found[0]


def _coded(table: Table, values: Column, code: str) -> Array:
    if (codes := named(table, f"{values.name.lower()}_cd")) is None:
        return np.zeros(len(table.lines), bool)
    return codes.among(cell for cell in codes.levels() if code in re.findall(r"\w+|[<>]", cell))


def _without_words(table: Table, values: Column) -> Column:
    words = [cell for cell in values.levels() if _NO_VALUE.fullmatch(cell)]
    dry = [word for word in words if word.lower() in _NO_FLOW and _parameter(values) == _DISCHARGE]
    for chosen, meaning in ((dry, "no flow"), ([word for word in words if word not in dry], "a missing value")):
        if chosen:
            table.notes.append(Note("read", f"In {values}, {listed(map(quoted, chosen))} is {meaning}."))
    cells = np.where(values.among(dry), "0", np.where(values.among(words), "", values.cells))
    return replace(values, cells=cells.astype(TEXT))


def tidy(table: Table, options: Options) -> tuple[Table, Options]:
    if options.scheme is None:
        table.notes.append(Note("assumed", "Each year's highest value was taken. For lows, give --scheme minima."))
    options = replace(options, scheme=options.scheme or "maxima")
    options = replace(options, decimal=options.decimal or (None if table.separator == ";" else "."))
    values, dates = _values(table, options), _dates(table)
    assert dates is not None
    table.notes.append(Note("read", f"This is a USGS file of a gauge's values, in {values}."))
    if (provisional := _coded(table, values, "P")).any():
        told = f"Values that are marked as provisional were used: {table.places(table.lines[provisional])}."
        table.warnings.append(Note("assumed", told))
    if options.scheme == "maxima" and values.name.endswith(f"{_DISCHARGE}_{_MEAN}"):
        told = "The values are daily means, which lie below the peaks. For floods, give the gauge's file of peaks."
        table.warnings.append(Note("assumed", told))
    below, above = (_coded(table, values, code) for code in "<>")
    values = with_bounds(table, _without_words(table, values), below, above, options)
    if options.of_extremes:
        values = replace(values, name=_TITLES.get(_parameter(values) or "", values.name))
        options = replace(options, year_start=options.year_start or OCTOBER)
    columns = (replace(c, role=Role.GROUP if c.name.lower() == "site_no" else Role.REMARK) for c in table.columns)
    return with_values(replace(table, columns=tuple(columns)), values, dates, options)
