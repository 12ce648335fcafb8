"""What lifetimes, progressive tests and repairs share: a time on each row, and perhaps a status, count or removals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bayes_records.files.options import Options
from bayes_records.files.tables.columns import groups_in, value_column
from bayes_records.files.tables.numerals import Numbers, complete_numbers
from bayes_records.files.tables.status import failures_in, is_binary, is_worded, status_columns
from bayes_records.files.tables.table import TOP_ROWS, Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import code_of, is_missing
from bayes_records.files.text.names import Role
from bayes_records.files.text.rows import steps_by_one
from bayes_records.files.wording import listed, quoted
from classical.model.notes import Note
from classical.numerics.arrays import Array


@dataclass(frozen=True)
class LifeColumns:
    """The columns that play a role."""

    time: Column
    status: list[Column]
    count: Column | None
    removed: Column | None

    @property
    def used(self) -> list[Column | None]:
        return [self.time, *self.status, self.count, self.removed]


def _only(table: Table, found: list[Column], what: str) -> Column | None:
    if len(found) > 1:
        raise table.refusal(f"{listed(found)} could each hold the {what}. Rename or remove all but one.")
    return found[0] if found else None


def _counts(table: Table, taken: list[Column]) -> Column | None:
    found = [column for column in table.having(Role.COUNT) if column not in taken]
    firm = [column for column in found if names.key(column.name) not in names.LOOSE_COUNTS]
    column = _only(table, firm or [column for column in found if column.numeric], "counts")
    if column and not firm and steps_by_one(column.glimpse[:TOP_ROWS]):
        table.warnings.append(
            Note("assumed", f"{column} was taken for row numbers. If it holds numbers of units, name it count.")
        )
        return None
    if column and not firm and len(set(column.glimpse)) == len(column.glimpse) > 2:
        table.warnings.append(
            Note("assumed", f"{column} was taken for counts. If it holds labels or numbers at risk, rename it.")
        )
    return column


def refuse_intervals(table: Table, time: Column | None) -> None:
    for column in table.having(Role.START):
        if not column.numeric or (column is time and len(table.columns) == 1):
            continue
        # Watching from age 0 is no truncation, but a lower bound of 0 is left censoring.
        harmless = () if {"left", "lower", "last", "from"} & set(names.key(column.name).split()) else ("0",)
        if (cell := next((c for c in column.levels(100) if c and code_of(c) not in harmless), None)) is not None:
            raise table.refusal(
                f"{column} looks like one end of an interval or an age at entry, but interval censoring and "
                "truncation are not supported. If it is something else, rename or remove it.",
                column.first(cell),
            )


def _choose(table: Table, options: Options) -> LifeColumns:
    named = None if options.column is None else table.find(options.column, "--column")
    refuse_intervals(table, named)
    if len(table.columns) == 1 and options.status_column is None and not is_binary(table.columns[0]):
        if table.columns[0].role in (Role.CENSORED, Role.STATUS):
            raise table.refusal(f"{table.columns[0]} is the only column. Give a time and a status for every row.")
        return LifeColumns(table.columns[0], [], None, None)
    status = [column for column in status_columns(table, options) if column is not named]
    time = time_column(table, options, status)
    taken = [time, *status]
    removed = _only(table, [column for column in table.having(Role.REMOVED) if column not in taken], "removals")
    chosen = LifeColumns(time, status, _counts(table, taken), removed)
    _refuse_second_times(table, time)
    if not status and not removed and not options.no_status:
        _refuse_possible_status(table, chosen)
    return chosen


def time_column(table: Table, options: Options, taken: Sequence[Column]) -> Column:
    return value_column(table, options, taken, [Role.TIME], [Role.VALUE, Role.UNKNOWN], [Role.GROUP, Role.CODE])


def _refuse_second_times(table: Table, time: Column) -> None:
    for column in table.having(Role.TIME):
        if column is not time and column.numeric and re.search("cens|susp", names.key(column.name)):
            raise table.refusal(f"{column} looks like more censored times. Put all in one column, with a status.")


def _refuse_possible_status(table: Table, chosen: LifeColumns) -> None:
    """With no status, every row would be a failure. That must not happen because a status went unseen."""
    for column in table.columns:
        if column not in chosen.used and _may_be_status(column):
            raise table.refusal(
                f"{column} may be a status. If it is, give --status-column {column.position} and --failed-code; "
                "if every unit failed, give --status-column none."
            )


def _may_be_status(column: Column) -> bool:
    if column.role is Role.CODE:
        return bool(groups_in(column))
    varied = len(set(map(code_of, column.glimpse))) > 1
    return is_worded(column) or (column.role is Role.UNKNOWN and varied and is_binary(column))


def failed_rows(table: Table, chosen: LifeColumns, marked: Array, options: Options, otherwise: str) -> Array:
    """Whether each row is a failure, by its status or its mark. `otherwise` says what the other rows are."""
    if chosen.status:
        failed = failures_in(table, chosen.status, options, otherwise)
        if (clash := failed & marked).any():
            cell = quoted(chosen.time.cells[clash.argmax()])
            raise table.refusal(
                f"{cell} is marked as still running, but its status is a failure. Correct one.", int(clash.argmax())
            )
        return failed
    if options.failed_code is not None:
        raise table.refusal("there is no status column for --failed-code to apply to. Name it with --status-column.")
    table.notes.append(
        Note(
            "read",
            f"A time marked + or > is {otherwise}."
            if marked.any()
            else "There is no status, so every row is a failure.",
        )
    )
    return ~marked


def columns_and_times(table: Table, options: Options) -> tuple[LifeColumns, Numbers]:
    """The columns of a table whose roles are known, and its times with their + marks."""
    chosen = _choose(table, options)
    return chosen, complete_numbers(table, chosen.time, options, "time", marks=True)


def note_scheme(table: Table, scheme: str, time: Column) -> None:
    table.notes.insert(0, Note("read", f"The scheme is {scheme}, and the times are {time}."))


def refuse_removals(table: Table, chosen: LifeColumns, scheme: str) -> None:
    """Refuse units withdrawn, under a scheme that has no place for them."""
    if chosen.removed and not all(is_missing(cell) or code_of(cell) == "0" for cell in chosen.removed.levels(20)):
        raise table.refusal(
            f"{chosen.removed} holds units withdrawn, which --scheme {scheme} would lose. "
            "Give --scheme progressive, or rename the column."
        )


def counts_in(table: Table, chosen: LifeColumns, options: Options) -> Array | None:
    return complete_numbers(table, chosen.count, options, "count").values if chosen.count else None
