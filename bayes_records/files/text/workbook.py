"""One sheet of an .xlsx workbook to rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from itertools import islice, repeat
from typing import Any

from bayes_records.files.text.cells import is_number, text_of
from bayes_records.files.text.rows import Row
from bayes_records.files.wording import listed, quoted
from classical.model import limits
from classical.model.errors import DataError, TooLarge
from classical.model.notes import Note

_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[ >/]")


@dataclass(frozen=True)
class Sheet:
    rows: Iterator[Row]
    note: Note
    #: The types of the stored values. It fills as the rows are taken.
    types: set[type]


def _has_formulas(name: str, data: bytes) -> bool:
    """Check the archive, and say whether the cost of a second pass for formulas is needed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never gives more of a member than its stated size.
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise TooLarge(f"{name} unpacks past the limit of {limits.WORKBOOK_BYTES:,} bytes. Save the sheet as CSV.")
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
    rows = islice(sheet.iter_rows(values_only=True), limits.HEAD_ROWS)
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
        if number > limits.SHEET_ROWS:
            raise TooLarge(f"{name} is past the limit of {limits.SHEET_ROWS:,} rows in a sheet. Save it as CSV.")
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


def _sheet(name: str, data: bytes, wanted: str | None, mark: str, stack: ExitStack) -> Sheet:
    has_formulas = _has_formulas(name, data)
    from openpyxl import load_workbook

    def load(values: bool) -> Any:
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
        return stack.enter_context(closing(book))

    book = load(values=True)
    sheet = _choose(name, book, wanted)
    formulas = _choose(name, load(values=False), sheet.title) if has_formulas else None
    others = listed(quoted(other.title) for other in book.worksheets if other is not sheet)
    note = Note("read", f"Read the sheet {quoted(sheet.title)}" + (f", and not {others}." if others else "."))
    types: set[type] = set()
    return Sheet(_rows(name, sheet, formulas, mark, types), note, types)


@contextmanager
def open_sheet(name: str, data: bytes, wanted: str | None, mark: str) -> Iterator[Sheet]:
    """The sheet to read. Its rows are parsed as they are taken, so take them inside the block."""
    try:
        with warnings.catch_warnings(), ExitStack() as stack:
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not read
            yield _sheet(name, data, wanted, mark, stack)
    except (DataError, ImportError, MemoryError):
        raise
    except Exception as error:  # a damaged archive or part raises whatever the parser beneath it does
        raise DataError(
            f"{name} is a damaged workbook. Save it again from a spreadsheet program, or as CSV."
        ) from error
