"""Any source to a table."""

from dataclasses import replace
from typing import Any

from bayes_records.files.options import Options
from bayes_records.files.tables.frames import censored_table, frame_table, is_from
from bayes_records.files.tables.stations.known import station_table
from bayes_records.files.tables.table import Table
from bayes_records.files.tables.tabulation import tabulate
from bayes_records.files.text.content import content_of, refuse_other_formats
from bayes_records.files.text.decoding import decoded
from bayes_records.files.text.separators import split
from bayes_records.files.text.splitting import CELLS
from bayes_records.files.text.workbook import open_sheet
from classical.model.notes import Note

_ZIP_SIGNATURE = b"PK\x03\x04"


def open_table(source: Any, options: Options) -> Table:
    mark = options.decimal or "."
    if is_from(source, "pandas", "DataFrame", "Series") or is_from(source, "polars", "DataFrame", "Series"):
        table = frame_table(source, mark)
    elif is_from(source, "scipy", "CensoredData"):
        table = censored_table(source, mark)
    else:
        name, data = content_of(source)
        if isinstance(data, bytes):
            if data.startswith(_ZIP_SIGNATURE):
                return _workbook_table(name, data, options.sheet, mark)
            refuse_other_formats(name, data)
        notes: list[Note] = []
        data = decoded(name, data, options.encoding, notes)  # under one name, so that the bytes are freed
        table = station_table(name, data, notes) or _text_table(name, data, options.decimal, notes)
    if options.sheet is not None:
        raise table.refusal("only a workbook has sheets. Leave --sheet out.")
    return table


def _text_table(name: str, text: str, decimal: str | None, notes: list[Note]) -> Table:
    separator, rows = split(name, text, decimal)
    return tabulate(name, rows, "line", separator, notes, text)


def _workbook_table(name: str, data: bytes, wanted: str | None, mark: str) -> Table:
    with open_sheet(name, data, wanted, mark) as sheet:
        table = tabulate(name, sheet.rows, "row", CELLS, [sheet.note])
    return replace(table, stored=float in sheet.types)
