"""The monthly record of a UK Met Office station: aligned text, with a row of units and marks after the values."""

import re
from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.stations.common import table_from
from bayes_records.files.tables.table import Table
from bayes_records.files.text.rows import Row
from bayes_records.files.wording import listed, quoted
from classical.model.errors import DataError
from classical.model.notes import Note

_HEADER = re.compile(r"^[ \t]*yyyy[ \t]+mm[ \t]+(?:tmax|tmin|af|rain|sun)\b.*", re.IGNORECASE | re.MULTILINE)
#: A star is an estimate. The other marks name an instrument or a site, and leave the value as it is.
_MARKS = "*#$|"
_VALUE = re.compile(rf"(?:-?\d+(?:\.\d+)?|---)[{_MARKS}]*")


def claims(start: str) -> bool:
    return bool(_HEADER.search(start))


def _cells(name: str, line: int, written: str, header: str) -> list[str]:
    """A row's values, and then its remark, such as Provisional."""
    ends = [found.end() for found in re.finditer(r"\S+", header)]
    words = list(re.finditer(r"\S+", written))
    count = next((place for place, word in enumerate(words) if not _VALUE.fullmatch(word[0])), len(words))
    # Values may be left off the end of a row, if the last one stands under its name.
    stops_early = 2 < count == len(words) < len(ends) and abs(words[-1].end() - ends[count - 1]) <= 2
    if count != len(ends) and not stops_early:
        raise DataError(
            f"{name}, line {line}: {quoted(written.strip())} is not {len(ends)} numbers. Write --- for a missing one."
        )
    values = [word[0] for word in words[:count]] + [""] * (len(ends) - count)
    return [*values, " ".join(word[0] for word in words[count:])]


def table_of(name: str, text: str, notes: list[Note]) -> Table:
    found = _HEADER.search(text)
    assert found is not None
    header, first = found[0], text.count("\n", 0, found.end()) + 2
    titles = ["year", "month", *header.split()[2:]]
    rows: list[Row] = []
    asides = []
    for line, written in enumerate(text[found.end() + 1 :].split("\n"), first):
        if written.strip()[:1].isdecimal():
            rows.append((line, _cells(name, line, written, header)))
        elif not rows and len(units := written.split()) == len(titles) - 2:
            titles[2:] = [f"{title} ({unit})" for title, unit in zip(titles[2:], units, strict=True)]
        elif written.strip():  # such as "Site closed"
            asides.append(line)
    table = table_from(name, [*titles, "remark"], rows, notes)
    notes.append(Note("read", "This is a Met Office station file, with a row for each month."))
    if asides:
        table.warnings.append(Note("rows-left-out", f"Left out as remarks: {table.places(asides)}."))
    return table


def tidy(table: Table, options: Options) -> tuple[Table, Options]:
    if not options.of_series or options.column is None:
        raise table.refusal(
            f"this is a station's monthly record. Give --column one of {listed(table.columns[2:-1])}, and a scheme "
            "such as --scheme maxima."
        )
    values = table.find(options.column, "--column")
    estimated = np.strings.find(values.cells, "*") >= 0
    provisional = np.strings.find(np.strings.lower(table.columns[-1].cells), "provisional") >= 0
    for rows, what in ((estimated, "estimated"), (provisional, "provisional")):
        if rows.any():
            told = f"Values of {values} that are marked as {what} were used: {table.places(table.lines[rows])}."
            table.warnings.append(Note("assumed", told))
    columns = tuple(replace(column, cells=np.strings.rstrip(column.cells, _MARKS)) for column in table.columns)
    return replace(table, columns=columns), replace(options, decimal=".")
