"""A list of failure times beside a list of the times of units still running. The rows mean nothing."""

from dataclasses import dataclass

import numpy as np

from bayes_records.files.cautions.dropped import caution_of_outcomes
from bayes_records.files.options import Options
from bayes_records.files.schemes.life import refuse_starts
from bayes_records.files.schemes.spans import Spans, as_inspected, sample_of
from bayes_records.files.tables.numerals import numbers_in, refuse_marks
from bayes_records.files.tables.status import is_binary, is_worded
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.names import Role, Tally
from classical.model.notes import Note
from classical.model.samples import Sample
from classical.numerics.arrays import Array

_FILLERS = names.TIME_WORDS | names.phrases("to at of t data")
_RUNNING_NAMES = names.phrases("censoring survival non_failures nonfailures")
_COUNTING_WORDS = names.phrases("n no nr num number count qty quantity")
_MEANINGS = {"failed": "failures", "running": "units still running", "left": "failures before those times"}


@dataclass(frozen=True)
class Lists:
    #: The column of each kind in `_MEANINGS` that the table has.
    columns: dict[str, Column]


def _kind(column: Column) -> str | None:
    parts = [part for part in names.key(column.name).split() if part not in _FILLERS]
    name = " ".join(parts)
    if not _COUNTING_WORDS.isdisjoint(parts) or not (column.numeric or not column.glimpse):
        return None
    if name == "left censored":
        return "left"
    if name in _RUNNING_NAMES or names.tally_of(name) is Tally.SUSPENSIONS:
        return "running"
    return "failed" if names.tally_of(name) is Tally.FAILURES or names.key(column.name) == "ttf" else None


def find(table: Table, options: Options) -> Lists | None:
    kinds = [(kind, column) for column in table.columns if (kind := _kind(column))]
    columns = dict(kinds)
    chosen = options.column or options.status_column or options.failed_code
    if chosen or len(columns) < len(kinds) or not {"failed", "running"} <= columns.keys():
        return None
    rest = table.without(list(columns.values())).columns
    # Beside times, the two are numbers of units. A status makes one of them the time.
    timed = any(column.numeric and (column.role is not Role.ID or not column.serial) for column in rest)
    flagged = any(map(is_binary, columns.values()))
    ranged = any(column.role in (Role.TIME, *names.STATUS_ROLES) or is_worded(column) for column in rest)
    return None if timed or flagged or ranged or columns["running"].role is Role.REMOVED else Lists(columns)


def _refuse_pairs(table: Table, failed: Column, running: Column, failures: Array, ages: Array) -> None:
    """Refuse what may be one unit on each row, with the time at which its watch would have ended."""
    both = ~np.isnan(failures) & ~np.isnan(ages)
    holes = any((np.diff(np.isnan(values).astype(int)) < 0).any() for values in (failures, ages))
    plural = all(names.key(column.name).endswith(("s", "censored", "suspended")) for column in (failed, running))
    if both.any() and (holes or (not plural and not np.isnan(ages).any())):
        raise table.refusal(
            f"the row has a time in both {failed} and {running}. If they are two lists, leave no gaps in them and name "
            "them failures and suspensions; if each row is one unit, give it one time and a status, as time,failed.",
            int(both.argmax()),
        )


def read(table: Table, found: Lists, options: Options) -> Sample:
    used = list(found.columns.values())
    refuse_starts(table, used, "two lists of times")
    lists = {}
    for kind, column in found.columns.items():
        numbers = numbers_in(table, column, options)
        if kind != "running":
            refuse_marks(table, column, numbers, "failure time")
        lists[kind] = numbers.values
    failed, running = found.columns["failed"], found.columns["running"]
    _refuse_pairs(table, failed, running, lists["failed"], lists["running"])
    told = "; ".join(f"{column} lists {_MEANINGS[kind]}" for kind, column in found.columns.items())
    cells = np.array(list(lists.values()))
    ages = lists["running"][~np.isnan(lists["running"])]
    if len(ages) and (ages == np.rint(ages)).all() and not (lists["failed"] <= ages.max()).any():
        table.caution(
            Note(
                "assumed",
                f"{running} was read as a list of times, though all are below the first failure. If it counts the "
                "units withdrawn at each failure, name the columns time and removed.",
            )
        )
    if not len(ages):
        table.warnings.append(Note("assumed", f"{running} is empty, so every unit was read as failed."))
    if np.isnan(cells).any():
        table.notes.append(Note("read", f"Each cell is one unit: {told}."))
    else:  # lists are seldom of one length
        table.warnings.append(
            Note("assumed", f"Each cell was read as one unit: {told}. If they count units, add times.")
        )
    caution_of_outcomes(table, options, used)
    which, rows = np.nonzero(~np.isnan(cells))
    if not len(rows):
        raise table.refusal(f"{failed} and {running} are empty. Give one time in each cell.")
    kinds, times = np.array(list(lists))[which], cells[which, rows]
    spans = Spans(np.where(kinds == "left", 0, times), np.where(kinds == "running", np.inf, times))
    time = failed.renamed("time", names.unit_of(failed.name))
    units = table.without([column for column in table.having(Role.ID) if column.serial]).take(rows)
    positions = {column.position for column in used}
    used = [column for column in units.columns if column.position in positions]
    return sample_of(units, time, used, as_inspected(units, time, spans, options), options)
