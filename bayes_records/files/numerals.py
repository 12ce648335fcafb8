"""A column of text to numbers: the decimal mark, thousands, + marks and missing values."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import filterfalse

import numpy as np

from bayes_records.files.cells import AMBIGUOUS, code_of, is_date, is_missing, marks_of, unmarked, value_of
from bayes_records.files.names import Role
from bayes_records.files.options import Options
from bayes_records.files.table import Column, Table
from bayes_records.files.wording import quoted
from classical.numerics.arrays import Array

_PLAIN = {".": re.compile(r"[-+.0-9eE ]*"), ",": re.compile(r"[-+,0-9eE ]*")}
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


def _punctuated(column: Column) -> Iterator[str]:
    for chunk in column.chunks():
        if "." in (text := "".join(chunk)) or "," in text:
            yield from (cell for cell in chunk if "." in cell or "," in cell)


def _evidence(cells: Iterator[str] | list[str]) -> str | None:
    """The mark shown by the first cell that is a number under one mark only."""
    return next((marks for marks in map(marks_of, filterfalse(AMBIGUOUS.fullmatch, cells)) if len(marks) == 1), None)


def _decimal_mark(table: Table, column: Column, codes: set[str]) -> str:
    def telling() -> Iterator[str]:
        # A code such as -99.9 is often written by another hand than the data.
        return (cell for cell in _punctuated(column) if not codes or code_of(cell) not in codes)

    mark = _evidence(telling())
    if mark and not table.stored:
        return mark
    doubtful = (cell for cell in telling() if AMBIGUOUS.fullmatch(unmarked(cell)[0]))
    if (cell := next(doubtful, None)) is None:
        return mark or "."
    if not table.stored:
        others = {_evidence(other.glimpse) for other in table.columns if other is not column and other.numeric}
        if len(shown := [other for other in others if other]) == 1:
            return shown[0]
        # Nobody counts in thousandths, so in a count the point is as likely to mark thousands.
        counted = column.role in (Role.COUNT, Role.REMOVED)
        if table.separator != ";" and not counted and not any("," in cell for cell in telling()):
            # 412 beside 1.500 is no way to write decimals: a program pads all of them or none.
            bare = any(
                unmarked(cell)[0].lstrip("-").isdecimal() for cell in column.glimpse if code_of(cell) not in codes
            )
            if table.separator == "," and not (bare and any(cell.endswith("0") for cell in telling())):
                return "."
            if not bare:
                table.warnings.append(
                    f"In {column}, the point in {quoted(cell)} was read as a decimal point. "
                    "If it marks thousands, give --decimal ,"
                )
                return "."
    raise table.refusal(
        f"{quoted(cell)} in {column} may be a decimal or thousands. Name the decimal mark: --decimal . or --decimal ,",
        column.first(cell),
    )


def _why_not(cell: str, mark: str) -> str:
    if marks_of(cell):
        return f"is not a number with the decimal mark {mark!r}. Write every number one way, or give --decimal."
    if (is_date(cell) and not re.fullmatch(r"\d{4}[-–]\d{4}", cell)) or re.fullmatch(
        r"\d+:\d\d(?::[\d.]+)?|-?\d+ days?\b.*", cell
    ):
        return "is a date or a duration, not a plain number. Convert it to one unit, such as hours."
    if re.fullmatch(r"[<≤]=? ?[\d.,]+|[(\[]?[\d.,]+ ?(?:[-–;]|, |to) ?[\d.,]+[)\]]?", cell):
        return "is left- or interval-censored, which is not supported. Give exact or right-censored values only."
    if re.fullmatch(r"[\d.,]+[-*†]|\([\d.,]+\)", cell):
        return "has a mark with no fixed meaning. Write 750+ for a unit still running, or -750 for a negative value."
    return "is not a number. Correct it, remove the row, or name a missing-value code with --missing."


def missing_codes(table: Table, options: Options) -> set[str]:
    declared = [found for line in table.preamble for found in _DECLARED.findall(line)]
    # "Missing: 0" or "Missing values: 3" is a tally, not a code.
    return {code_of(code) for code in (*options.missing, *(code for code in declared if re.search("[-−]|99", code)))}


def numbers_in(table: Table, column: Column, options: Options) -> Numbers:
    codes = missing_codes(table, options)
    mark = options.decimal or _decimal_mark(table, column, codes)
    values, marked = np.empty(len(column.cells)), np.zeros(len(column.cells), bool)
    start, grouped = 0, ""
    for chunk in column.chunks():
        first, start = start, start + len(chunk)
        if _PLAIN[mark].fullmatch(" ".join(chunk)):
            with suppress(ValueError):
                plain = chunk if mark == "." else [cell.replace(",", ".") for cell in chunk]
                values[first:start] = list(map(float, plain))
                continue
        for index, cell in enumerate(chunk, first):
            text, marked[index] = unmarked(cell)
            values[index] = value = np.nan if codes and code_of(cell) in codes else value_of(text, mark)
            if value != value and not is_missing(cell) and code_of(cell) not in codes:
                raise table.refusal(f"{quoted(cell)} in {column} {_why_not(cell, mark)}", index)
            if not grouped and abs(value) >= 1000 and not _PLAIN[mark].fullmatch(text.replace(" ", "_")):
                grouped = f"Thousands are separated in {column}: {quoted(cell)} was read as {value:.15g}."
    values[np.isin(values, [value_of(code, ".") for code in codes])] = np.nan
    if grouped:
        table.notes.append(grouped)
    if mark == ",":
        table.notes.append("The decimal mark is a comma.")
    return Numbers(values, marked)


def complete_numbers(table: Table, column: Column, options: Options, what: str, marks: bool = False) -> Numbers:
    """Numbers of which none may be missing, nor marked unless `marks` allows it."""
    numbers = numbers_in(table, column, options)
    if (missing := np.isnan(numbers.values)).any():
        raise table.refusal(f"the {what} in {column} is missing. Fill it in, or remove the row.", int(missing.argmax()))
    if not marks:
        refuse_marks(table, column, numbers, what)
    return numbers


def refuse_marks(table: Table, column: Column, numbers: Numbers, what: str) -> None:
    if numbers.marked.any():
        index = int(numbers.marked.argmax())
        raise table.refusal(
            f"{quoted(column.cells[index])} is marked as censored, which a {what} cannot be here. "
            "Remove the mark, or read censored times with --scheme lifetimes.",
            index,
        )
