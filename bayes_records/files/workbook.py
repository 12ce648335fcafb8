"""One sheet of an .xlsx workbook to a table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import islice, repeat
from typing import Any

from bayes_records.files import sizes
from bayes_records.files.cells import is_number, text_of
from bayes_records.files.header import Row
from bayes_records.files.layout import tabulate
from bayes_records.files.options import Options
from bayes_records.files.separators import CELLS
from bayes_records.files.table import Table
from bayes_records.files.wording import listed, quoted
from classical.model.errors import DataError, TooLarge

_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[ >/]")


def _has_formulas(name: str, data: bytes) -> bool:
    """Check the archive, and say whether the cost of a second pass for formulas is needed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never gives more of a member than its stated size.
        if sum(member.file_size for member in archive.infolist()) > sizes.WORKBOOK_BYTES:
            raise TooLarge(f"{name} unpacks past the limit of {sizes.WORKBOOK_BYTES:,} bytes. Save the sheet as CSV.")
        if not any(member.endswith("workbook.xml") for member in archive.namelist()):
            raise DataError(f"{name} is an archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        for member in archive.namelist():
            with archive.open(member) as part:
                tail = b""
                while "sheet" in member.lower() and (block := part.read(1 << 20)):
                    if _FORMULA.search(tail + block):
                        return True
                    tail = block[-16:]
    return False


def _holds_numbers(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), sizes.HEAD_ROWS)
    return any(is_number(text_of(value, ".")) for row in rows for value in row if value is not None)


def _choose(name: str, book: Any, wanted: str | None) -> Any:
    sheets = book.worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # a wrong stated size would cut rows off
    if wanted is None:
        visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
        found = visible if len(visible) == 1 else list(filter(_holds_numbers, visible)) or visible[:1]
        problem = "has several sheets of numbers"
    else:
        found = [sheet for sheet in sheets if sheet.title.strip().casefold() == wanted.strip().casefold()]
        found = found or [sheet for position, sheet in enumerate(sheets, 1) if str(position) == wanted]
        problem = f"has no sheet {quoted(wanted)}"
    if len(found) != 1:
        titles = listed((quoted(sheet.title) for sheet in found or sheets), most=12)
        raise DataError(f"{name} {problem}. Give --sheet one of {titles}.")
    return found[0]


def _rows(name: str, sheet: Any, formulas: Any, mark: str, stored: set[type]) -> Iterator[Row]:
    written = repeat(()) if formulas is None else formulas.iter_rows()
    for number, (row, twin) in enumerate(zip(sheet.iter_rows(), written, strict=False), 1):
        if number > sizes.SHEET_ROWS:
            raise TooLarge(f"{name} is past the limit of {sizes.SHEET_ROWS:,} rows in a sheet. Save it as CSV.")
        for cell, formula in zip(row, twin, strict=False):
            # A formula whose saved result is empty text has another type.
            if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise DataError(
                    f"{name}, row {number}: the formula in {formula.coordinate} has no saved value. "
                    "Open the workbook in a spreadsheet program and save it again."
                )
        values = [cell.value for cell in row]
        while values and values[-1] is None:
            values.pop()
        stored.update(map(type, values))
        yield number, [text_of(value, mark) for value in values]


def _table(name: str, data: bytes, options: Options) -> Table:
    twice = _has_formulas(name, data)
    from openpyxl import load_workbook

    with ExitStack() as stack:

        def load(values: bool) -> Any:
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
            return stack.enter_context(closing(book))

        book = load(values=True)
        sheet = _choose(name, book, options.sheet)
        formulas = _choose(name, load(values=False), sheet.title) if twice else None
        others = listed(quoted(other.title) for other in book.worksheets if other is not sheet)
        note = f"Read the sheet {quoted(sheet.title)}" + (f", and not {others}." if others else ".")
        stored: set[type] = set()
        rows = _rows(name, sheet, formulas, options.decimal or ".", stored)
        table = tabulate(name, rows, "row", CELLS, [note])
        return replace(table, stored=float in stored)


def workbook_table(name: str, data: bytes, options: Options) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
            return _table(name, data, options)
    except (DataError, ImportError, MemoryError):
        raise
    except Exception as error:  # a damaged archive or part raises whatever the parser beneath it does
        raise DataError(
            f"{name} is a damaged workbook. Save it again from a spreadsheet program, or as CSV."
        ) from error
