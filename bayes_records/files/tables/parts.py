"""The rows of each group or level, as tables of their own, and their accounts joined again."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from bayes_records.files.tables.table import Table
from classical.model.notes import Note
from classical.model.samples import Source
from classical.numerics.arrays import Array

Result = TypeVar("Result")


def split_by(index: Array) -> list[Array]:
    """The positions of each value of an index, from the lowest value up."""
    order = np.argsort(index, kind="stable")
    return np.split(order, 1 + np.flatnonzero(np.diff(index[order])))


def rows_of(table: Table, source: Source) -> Array:
    """The table's row for each value of a sample that was read from it."""
    order = np.argsort(table.lines, kind="stable")
    return order[np.searchsorted(table.lines, np.asarray(source.lines), sorter=order)]


def each_part(table: Table, read: Callable[[Table, Array], Result]) -> list[Result]:
    """Read each part from its own table and its rows in this one. A note on only some takes their titles."""
    assert table.parts is not None
    found, accounts = [], []
    for title, rows in zip(table.parts.titles, split_by(table.parts.index), strict=True):
        part = replace(table.take(rows), parts=None)
        part = replace(part, notes=[*table.notes], warnings=[*table.warnings], cautions=[*table.cautions])
        found.append(read(part, rows))
        accounts.append((title, part))
    for account in ("notes", "warnings", "cautions"):
        getattr(table, account)[:] = _joined([(title, getattr(part, account)) for title, part in accounts])
    return found


def _joined(accounts: Sequence[tuple[str, list[Note]]]) -> list[Note]:
    times_said = Counter(note for _, notes in accounts for note in set(notes))
    joined = (
        note if times_said[note] == len(accounts) else Note(note.code, f"{title}: {note}")
        for title, notes in accounts
        for note in notes
    )
    return list(dict.fromkeys(joined))


def with_account(source: Source, table: Table, lines: Array) -> Source:
    """A part's source, with the account of the whole table."""
    notes, warnings, cautions = (tuple(dict.fromkeys(said)) for said in (table.notes, table.warnings, table.cautions))
    return replace(source, lines=lines, notes=notes, warnings=warnings, cautions=cautions)
