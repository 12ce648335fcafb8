"""The annual maxima of the UK's National River Flow Archive: an .AM file, in sections such as [AM Values].

A water year starts at 09:00 on the first of its month, and is named by the calendar year in which it starts.
"""

import re
from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.dates import month_number, seconds_of
from bayes_records.files.tables.stations.common import OCTOBER, as_peaks, table_from, water_year_column, with_values
from bayes_records.files.tables.table import TEXT, Table
from bayes_records.files.text.rows import Row
from bayes_records.files.wording import listed, quoted
from classical.model.errors import DataError
from classical.model.notes import Note
from classical.numerics.arrays import Array

_HEADING = re.compile(r"^[ \t\"]*\[(?:station number|am details|am rejected|am values)\]", re.IGNORECASE | re.MULTILINE)
_HEADER = ("date", "flow (m3/s)", "stage (m)")
_DAY_STARTS = np.timedelta64(9, "h")


def claims(start: str) -> bool:
    return bool(_HEADING.search(start))


def _sections(name: str, text: str) -> dict[str, list[Row]]:
    sections: dict[str, list[Row]] = {}
    current = None
    for line, written in enumerate(text.split("\n"), 1):
        cells = [cell.strip(' \t"') for cell in re.split("[,\t]", written.strip().rstrip(","))]
        if cells[0].startswith("["):
            heading = cells[0].strip("[] ").lower()
            if heading in sections:
                raise DataError(f"{name}, line {line}: {quoted(cells[0])} comes twice. Give one station in a file.")
            current = None if heading == "end" else sections.setdefault(heading, [])
        elif any(cells) and current is not None:
            current.append((line, cells))
        elif any(cells) and sections and not cells[0].startswith("#"):
            raise DataError(f"{name}, line {line}: the row is in no section. Move it above an [END], or remove it.")
    if "am values" not in sections:
        raise DataError(f"{name} has no section [AM Values]. Give the station's .AM file of annual maxima.")
    if current is not None:
        raise DataError(f"{name} stops before its last [END], so it may be cut short. Download it again.")
    return sections


def _first_month(name: str, details: list[Row]) -> int:
    for line, cells in details:
        if cells[0].lower() == "year type":
            if (month := 1 if "calendar" in "".join(cells).lower() else month_number(cells[-1] or "?")) is None:
                raise DataError(f"{name}, line {line}: the year has no first month. Write Year Type,Water Year,Oct.")
            return month
    return OCTOBER


def _rejected(name: str, rows: list[Row]) -> set[int]:
    years: set[int] = set()
    for line, cells in rows:
        if len(cells) % 2 or not all(re.fullmatch("[0-9]{4}", cell) for cell in cells) or cells[0] > cells[1]:
            raise DataError(f"{name}, line {line}: rejected years must be a first and a last, such as 1971,1973.")
        for first, last in zip(cells[::2], cells[1::2], strict=True):
            years.update(range(int(first), int(last) + 1))
    return years


def _water_years(table: Table, first_month: int) -> Array:
    dates = table.columns[0].cells
    seconds = seconds_of(dates.tolist(), day_first=True)
    if np.isnan(seconds).any():
        index = int(np.isnan(seconds).argmax())
        raise table.refusal(f"{quoted(dates[index])} is not a date. Write it as 12 Jan 1969.", index)
    times = seconds.astype("datetime64[s]")
    years, day_before = (
        1970 + (moments.astype("datetime64[M]").astype(int) - first_month + 1) // 12
        for moments in (times, times - _DAY_STARTS)
    )
    # With no time of day, a peak on the first day belongs to the year before only if that is what gives each year one.
    timed = seconds % 86_400 > 0
    for row in np.flatnonzero(years != day_before):
        if timed[row] or (np.count_nonzero(years == years[row]) > 1 and day_before[row] not in years):
            years[row] = day_before[row]
    return years


def table_of(name: str, text: str, notes: list[Note]) -> Table:
    sections = _sections(name, text)
    for line, cells in sections["am values"]:
        if not 2 <= len(cells) <= len(_HEADER):
            raise DataError(f"{name}, line {line}: the row must be a date, a flow and a stage, with commas between.")
    # The archive writes a negative number, such as -9999, for one that it lacks.
    rows = [
        (line, [date, *("" if re.match("-9{3}", cell) else cell for cell in [*values, ""][:2])])
        for line, (date, *values) in sections["am values"]
    ]
    table = table_from(name, _HEADER, rows, notes)
    years = _water_years(table, _first_month(name, sections.get("am details", [])))
    table = replace(table, columns=(*table.columns, water_year_column(len(_HEADER) + 1, years.tolist())))
    notes.append(Note("read", "This is an NRFA file of annual maxima. A water year is named by the year of its start."))
    rejected = np.isin(years, list(_rejected(name, sections.get("am rejected", []))))
    if rejected.all():
        raise table.refusal("the archive has rejected every year. Use another station.")
    if rejected.any():
        told = f"Left out as rejected by the archive: water year {listed(years[rejected], most=12)}"
        table.warnings.append(Note("rows-left-out", f"{told} ({table.places(table.lines[rejected])})."))
    return table.take(~rejected)


def tidy(table: Table, options: Options) -> tuple[Table, Options]:
    values = table.find(options.column or "flow", "--column")
    if values.position == 2:  # no flow is negative
        values = replace(
            values, cells=np.where(np.strings.startswith(values.cells, "-"), "", values.cells).astype(TEXT)
        )
    return with_values(table, values, table.columns[-1], as_peaks(table, options))
