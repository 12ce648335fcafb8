"""A status that may also say that a unit failed before its time, or between two times.

The rows with such codes are found here. `status` reads the others, as it does any status.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayes_records.files.options import Options, says_none
from bayes_records.files.tables.status import FLAGS, failures_in, note_status, plain_code
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import INTERVAL_WORDS, LEFT_WORDS, RUNNING_WORDS
from bayes_records.files.wording import listed, quoted
from classical.model.notes import Note
from classical.numerics.arrays import Array

_RUNNING = "a unit still running"
_LEFT = "a failure before the time given"
_INTERVAL = "a failure between the two ends"
#: A status shows all its codes within this many different cells.
_MOST_CODES = 200
_SIDES = names.phrases("left right l r")


@dataclass(frozen=True)
class Outcomes:
    """Which rows are failures, and which of those are coded as left- or interval-censored."""

    failed: Array
    left: Array
    interval: Array


def plain_outcomes(failed: Array) -> Outcomes:
    return Outcomes(failed, np.zeros(len(failed), bool), np.zeros(len(failed), bool))


@dataclass(frozen=True)
class _Convention:
    """How a program numbers the kinds of row."""

    program: str
    running: str
    exact: str
    left: str
    interval: str


_AS_IN_R = _Convention("R's Surv", running="0", exact="1", left="2", interval="3")
_AS_IN_SURPYVAL = _Convention("SurPyval", running="1", exact="0", left="-1", interval="2")


def _rows(column: Column, codes: set[str] | frozenset[str]) -> Array:
    return column.among(cell for cell in column.levels() if plain_code(cell) in codes)


def _wanted(option: str | None) -> set[str]:
    return set() if option is None or says_none(option) else {plain_code(part.strip()) for part in option.split(",")}


def _convention(column: Column, found: set[str], options: Options, wide: Array | None) -> _Convention | None:
    """The convention that numbered codes follow, if they show one. Its intervals must be just the `wide` rows."""
    name = names.key(column.name)
    flag = name == "c" or (name.startswith("cens") and "0" in found)
    if flag and found <= FLAGS and ("-1" in found or "2" in found):
        convention = _AS_IN_SURPYVAL
    elif "3" in found and found <= set("0123"):
        convention = _AS_IN_R
    else:
        return None
    if options.left_code is not None or convention.running in _wanted(options.failed_code):
        return None
    if wide is None:
        return None if convention.interval in found else convention
    # A left-censored row may be written with a lower end of 0.
    others = ~_rows(column, {convention.left})
    return convention if (_rows(column, {convention.interval}) == wide)[others].all() else None


def _by_convention(table: Table, column: Column, found: set[str], convention: _Convention) -> Outcomes:
    meanings = {
        convention.running: _RUNNING,
        convention.exact: "a failure",
        convention.left: _LEFT,
        convention.interval: _INTERVAL,
    }
    told = "; ".join(f"{code} is {meanings[code]}" for code in sorted(found))
    table.warnings.append(
        Note(
            "assumed",
            f"The codes in {column} were read as in {convention.program}: {told}. If not, give --failed-code and "
            "--left-code.",
        )
    )
    failed = ~_rows(column, {convention.running})
    return Outcomes(failed, _rows(column, {convention.left}), _rows(column, {convention.interval}))


def _left_codes(table: Table, column: Column, found: set[str], options: Options) -> set[str]:
    if options.left_code is not None:
        if absent := sorted(_wanted(options.left_code) - found):
            shown = listed(map(quoted, column.levels(_MOST_CODES)))
            raise table.refusal(f"no row has {quoted(absent[0])} in {column}. Give --left-code one of {shown}.")
        return _wanted(options.left_code)
    left = found & LEFT_WORDS
    if not left & _SIDES:
        return left
    # Left and right may be the sides of a vehicle, a unit may have left the test, and L may be lost.
    code = min(left & _SIDES)
    named = column.role in names.STATUS_ROLES or options.status_column is not None
    among_kinds = not found.isdisjoint(INTERVAL_WORDS | {"right", "r", "right censored"})
    if (found <= _SIDES and not named) or (code == "l" and not among_kinds):
        cell = column.cells[int(_rows(column, {code}).argmax())]
        raise table.refusal(
            f"{quoted(cell)} in {column} may mark {_LEFT}. If it does, give --left-code {code}; if the column is no "
            "status, give --status-column another, or none.",
            column.first(cell),
        )
    if not among_kinds:
        table.caution(
            Note(
                "assumed",
                f"'left' in {column} was read as left-censored, {_LEFT}. If it is, give --left-code left; if the "
                "units left the test, write S.",
            )
        )
    return left


def _failures_among(table: Table, column: Column, rows: Array, options: Options, bracketed: set[str]) -> Array:
    """Which of the rows with no left or interval code are failures."""
    others = replace(table, columns=(column,)).take(rows)
    wanted = _wanted(options.failed_code)
    if wanted and wanted <= bracketed:  # then no other code is a failure
        codes = set(map(plain_code, others.columns[0].levels()))
        if len(codes) == 1 or codes <= RUNNING_WORDS:
            shown = listed(map(quoted, others.columns[0].levels()))
            note_status(table, column, f"{shown} is {_RUNNING}")
            return np.zeros(len(others.lines), bool)
    options = replace(options, failed_code=",".join(sorted(wanted - bracketed)) or None)
    return failures_in(others, list(others.columns), options, _RUNNING)


def outcomes_in(table: Table, columns: list[Column], options: Options, wide: Array | None = None) -> Outcomes:
    """What the status says of each row. `wide` marks the rows with two different ends, if the table has ends."""
    column = columns[0]
    if len(columns) > 1 and options.left_code is not None:
        raise table.refusal(f"{listed(columns)} could each be the status. Choose one with --status-column.")
    found = set(map(plain_code, column.levels(_MOST_CODES))) if len(columns) == 1 else set()
    if convention := _convention(column, found, options, wide):
        return _by_convention(table, column, found, convention)
    left_codes = _left_codes(table, column, found, options)
    interval_codes = (found & INTERVAL_WORDS) - left_codes
    if not left_codes and not interval_codes:
        return plain_outcomes(failures_in(table, columns, options, _RUNNING))
    left, interval = _rows(column, left_codes), _rows(column, interval_codes)
    failed = left | interval
    if (others := ~failed).any():
        failed[others] = _failures_among(table, column, others, options, left_codes | interval_codes)
    kinds = [(left, _LEFT), (interval, _INTERVAL)]
    told = "; ".join(f"{quoted(column.cells[rows.argmax()])} is {meaning}" for rows, meaning in kinds if rows.any())
    table.notes.append(Note("read", f"In {column}, {told}."))
    return Outcomes(failed, left, interval)
