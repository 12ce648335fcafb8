"""A column of text to numbers: the decimal mark, thousands, + marks and missing values.

Only a cell such as 1.234 or 1,234 is in doubt. The mark is taken from another cell of its column, or else from another
column, or else from how such files are written. If none of these settles it, the user is asked.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, filterfalse

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.table import CHUNK, Column, Table
from bayes_records.files.text.cells import AMBIGUOUS, code_of, is_date, is_missing, marks_of, unmarked, value_of
from bayes_records.files.text.names import Role
from bayes_records.files.wording import quoted
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: Under each decimal mark, text that `float` can take as it stands.
_PLAIN = {".": re.compile(r"[-+.0-9eE ]*"), ",": re.compile(r"[-+,0-9eE ]*")}
_SPAN_OF_YEARS = re.compile(r"\d{4}[-–]\d{4}")
_DURATION = re.compile(r"\d+:\d\d(?::[\d.]+)?|-?\d+ days?\b.*")
_BOUND_OR_INTERVAL = re.compile(r"[<≤]=? ?[\d.,]+|[(\[]?[\d.,]+ ?(?:[-–;]|, |to) ?[\d.,]+[)\]]?")
_ODDLY_MARKED = re.compile(r"[\d.,]+[-*†]|\([\d.,]+\)")
#: A title that gives the code for a missing value, as in "Missing: -999".
_DECLARED = re.compile(
    r"\b(?:missing|no ?data|fill)[ _]?(?:values?|data)?[ _]?(?:code|flag)?"
    r"(?:\s*[:=]\s*|\s+(?:(?:is|are|as|coded|denoted|marked|by)\s+)*(?=[-−9]))([-−+]?\d+(?:[.,]\d+)?)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Numbers:
    """A column's values, NaN where missing, and which of them carry a + mark."""

    values: Array
    marked: Array


def _punctuated(column: Column, missing: set[str]) -> Iterator[str]:
    """The cells with a point or a comma. A code such as -99.9 is often by another hand, and is no guide."""
    for chunk in column.chunks():
        if "." in (text := "".join(chunk)) or "," in text:
            cells = (cell for cell in chunk if "." in cell or "," in cell)
            yield from (cell for cell in cells if not missing or code_of(cell) not in missing)


def _mark_shown(cells: Iterator[str] | list[str]) -> str | None:
    """The mark shown by the first cell that is a number under one mark only."""
    return next((marks for marks in map(marks_of, filterfalse(AMBIGUOUS.fullmatch, cells)) if len(marks) == 1), None)


def _decimal_mark(table: Table, column: Column, missing: set[str]) -> str:
    shown = _mark_shown(_punctuated(column, missing))
    if shown and not table.stored:
        return shown
    doubtful = next((cell for cell in _punctuated(column, missing) if AMBIGUOUS.fullmatch(unmarked(cell)[0])), None)
    if doubtful is None:
        return shown or "."
    # Stored numbers were turned to text by us, so they say nothing of how the user writes.
    if not table.stored:
        mark = _mark_of_neighbours(table, column) or _point_by_custom(table, column, missing, doubtful)
        if mark:
            return mark
    raise table.refusal(
        f"{quoted(doubtful)} in {column} may be a decimal or thousands. "
        "Name the decimal mark: --decimal . or --decimal ,",
        column.first(doubtful),
    )


def _mark_of_neighbours(table: Table, column: Column) -> str | None:
    """The mark that the other columns show, if they agree."""
    shown = {_mark_shown(other.glimpse) for other in table.columns if other is not column and other.numeric} - {None}
    return shown.pop() if len(shown) == 1 else None


def _point_by_custom(table: Table, column: Column, missing: set[str], doubtful: str) -> str | None:
    """The point, if nothing suggests that it marks thousands."""
    european = table.separator == ";"
    counts = column.role in (Role.COUNT, Role.REMOVED)  # nobody counts in thousandths
    if european or counts or any("," in cell for cell in _punctuated(column, missing)):
        return None
    present = (cell for cell in column.glimpse if code_of(cell) not in missing)
    has_bare_integers = any(unmarked(cell)[0].lstrip("-").isdecimal() for cell in present)
    if table.separator == ",":
        # 412 beside 1.500 is no way to write decimals: a program pads all of them or none.
        half_padded = has_bare_integers and any(cell.endswith("0") for cell in _punctuated(column, missing))
        return None if half_padded else "."
    if has_bare_integers:
        return None
    table.warnings.append(
        Note(
            "assumed",
            f"In {column}, the point in {quoted(doubtful)} was read as a decimal point. "
            "If it marks thousands, give --decimal ,",
        )
    )
    return "."


def _why_not(cell: str, mark: str) -> str:
    if marks_of(cell):
        return f"is not a number with the decimal mark {mark!r}. Write every number one way, or give --decimal."
    if (is_date(cell) and not _SPAN_OF_YEARS.fullmatch(cell)) or _DURATION.fullmatch(cell):
        return "is a date or a duration, not a plain number. Convert it to one unit, such as hours."
    if _BOUND_OR_INTERVAL.fullmatch(cell):
        return "is a bound or an interval, which only the times of units that fail once can be. Give one number."
    if _ODDLY_MARKED.fullmatch(cell):
        return "has a mark with no fixed meaning. Write 750+ for a unit still running, or -750 for a negative value."
    return "is not a number. Correct it, remove the row, or name a missing-value code with --missing."


def missing_codes(table: Table, options: Options) -> set[str]:
    declared = [found for line in table.preamble for found in _DECLARED.findall(line)]
    # "Missing: 0" or "Missing values: 3" is a tally, not a code.
    return {code_of(code) for code in (*options.missing, *(code for code in declared if re.search("[-−]|99", code)))}


def _plain_values(chunk: list[str], mark: str) -> list[float] | None:
    """The quick way, for the usual chunk that has no marks, thousands or missing cells."""
    if _PLAIN[mark].fullmatch(" ".join(chunk)):
        with suppress(ValueError):
            return list(map(float, chunk if mark == "." else [cell.replace(",", ".") for cell in chunk]))
    return None


def _has_thousands(text: str, value: float, mark: str) -> bool:
    return abs(value) >= 1000 and (" " in text or not _PLAIN[mark].fullmatch(text))


def numbers_in(table: Table, column: Column, options: Options) -> Numbers:
    missing = missing_codes(table, options)
    mark = options.decimal or _decimal_mark(table, column, missing)
    values = np.empty(len(column.cells))
    marked = np.zeros(len(column.cells), bool)
    thousands = ""  # the first example
    for start, chunk in zip(count(0, CHUNK), column.chunks()):
        if (plain := _plain_values(chunk, mark)) is not None:
            values[start : start + len(chunk)] = plain
            continue
        for index, cell in enumerate(chunk, start):
            text, marked[index] = unmarked(cell)
            if missing and code_of(cell) in missing:
                values[index] = np.nan
                continue
            values[index] = value = value_of(text, mark)
            if math.isnan(value) and not is_missing(cell):
                raise table.refusal(f"{quoted(cell)} in {column} {_why_not(cell, mark)}", index)
            if not thousands and _has_thousands(text, value, mark):
                thousands = f"{quoted(cell)} was read as {value:.15g}"
    values[np.isin(values, [value_of(code, ".") for code in missing])] = np.nan
    if thousands:
        table.notes.append(Note("read", f"Thousands are separated in {column}: {thousands}."))
    if mark == ",":
        table.notes.append(Note("read", "The decimal mark is a comma."))
    return Numbers(values, marked)


def complete_numbers(table: Table, column: Column, options: Options, what: str, marks: bool = False) -> Numbers:
    """Numbers of which none may be missing, nor marked unless `marks` allows it."""
    numbers = numbers_in(table, column, options)
    if (missing := np.isnan(numbers.values)).any():
        raise table.refusal(f"the {what} in {column} is missing. Fill it in, or remove the row.", int(missing.argmax()))
    if not marks:
        refuse_marks(table, column, numbers, what)
    return numbers


def open_numbers(table: Table, column: Column, options: Options, open_words: frozenset[str], end: float) -> Numbers:
    """Numbers that may be missing, or be one of some words for an open `end`."""
    is_open = column.among(cell for cell in column.levels() if cell.lower() in open_words)
    numbers = numbers_in(table, replace(column, cells=np.where(is_open, "", column.cells)), options)
    return Numbers(np.where(is_open, end, numbers.values), numbers.marked)


def counts_or_blanks(table: Table, column: Column, options: Options) -> Array:
    """Numbers of units, in a table that leaves a cell empty or puts a dash where nothing happened."""
    numbers = numbers_in(table, column, options)
    refuse_marks(table, column, numbers, "count")
    blank = column.among(("", "-", "–", "—"))  # NA is a number that is not known
    if (unknown := np.isnan(numbers.values) & ~blank).any():
        raise table.refusal(f"the count in {column} is missing. Write 0 if there were none.", int(unknown.argmax()))
    return table.source(column).counts(str(column), np.where(blank, 0, numbers.values))


def refuse_marks(table: Table, column: Column, numbers: Numbers, what: str) -> None:
    if numbers.marked.any():
        index = int(numbers.marked.argmax())
        raise table.refusal(
            f"{quoted(column.cells[index])} is marked as censored, which a {what} cannot be here. "
            "Remove the mark, or read censored times with --scheme lifetimes.",
            index,
        )
