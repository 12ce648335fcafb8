"""What lives, progressive tests and repairs share: a time on each row, and perhaps a status, count or removals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bayes_records.files.cautions.counts import caution_of_counts
from bayes_records.files.options import Options
from bayes_records.files.tables.bounds import unexplained_starts
from bayes_records.files.tables.columns import groups_in, named_column, value_column
from bayes_records.files.tables.numerals import Numbers, complete_numbers
from bayes_records.files.tables.outcomes import Outcomes, outcomes_in, plain_outcomes
from bayes_records.files.tables.status import failures_in, is_binary, is_worded, status_columns
from bayes_records.files.tables.table import TOP_ROWS, Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import AMBIGUOUS, code_of, is_missing
from bayes_records.files.text.names import Role, Tally
from bayes_records.files.text.rows import steps_by_one
from bayes_records.files.wording import listed, quoted
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: This many different cells show whether a column holds codes or counts.
TELLING_LEVELS = 20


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


def refuse_starts(table: Table, used: Sequence[Column | None], reading: str) -> None:
    """Refuse a column that is named as an end or an entry, under a reading that has no place for it."""
    for column in unexplained_starts(table, list(used)):
        raise table.refusal(
            f"{column} looks like one end of an interval or an age at entry, which cannot be read with {reading}. "
            "If it is something else, rename or remove it.",
            column.first(next((cell for cell in column.glimpse if code_of(cell) != "0"), column.glimpse[0])),
        )


def life_columns(table: Table, options: Options, time: Column | None = None, needs_status: bool = True) -> LifeColumns:
    """The roles of the columns. `time` may be known already. `needs_status` says that only a status can tell
    which units failed.
    """
    named = time or named_column(table, options.column, "--column")
    if len(table.columns) == 1 and options.status_column is None and not is_binary(table.columns[0]):
        if table.columns[0].role in (Role.CENSORED, Role.STATUS) and time is None:
            raise table.refusal(f"{table.columns[0]} is the only column. Give a time and a status for every row.")
        return LifeColumns(table.columns[0], [], None, None)
    status = [column for column in status_columns(table.without([time]), options) if column is not named]
    time = named or time_column(table, options, status)
    taken = [time, *status]
    removed = _only(table, [column for column in table.having(Role.REMOVED) if column not in taken], "removals")
    chosen = LifeColumns(time, status, _counts(table, taken), removed)
    _refuse_second_times(table, time)
    if not status and not removed and not options.no_status:
        _refuse_possible_status(table, chosen, needs_status)
    return chosen


def tally_columns(table: Table, options: Options) -> dict[Tally, list[Column]]:
    """The columns that may count failures, and those that may count suspensions."""
    found: dict[Tally, list[Column]] = {Tally.FAILURES: [], Tally.SUSPENSIONS: []}
    # Lone letters, such as d and c, count units only if nothing else could say which failed.
    letters = not table.having(*names.STATUS_ROLES)
    for column in table.columns:
        tally = names.tally_of(column.name)
        if tally and column.name != options.column and (letters or len(column.name) > 1) and _mostly_integers(column):
            found[tally].append(column)
    return found


def has_worded_status(table: Table) -> bool:
    """Whether words say which rows failed, so that no column of numbers can be a tally of failures."""
    return any(map(is_worded, table.having(Role.CODE, *names.STATUS_ROLES)))


def _mostly_integers(column: Column) -> bool:
    integers = sum("." not in code_of(cell) or bool(AMBIGUOUS.fullmatch(cell)) for cell in column.glimpse)
    return column.numeric and 2 * integers >= len(column.glimpse)


def time_column(table: Table, options: Options, taken: Sequence[Column]) -> Column:
    return value_column(table, options, taken, [Role.TIME], [Role.VALUE, Role.UNKNOWN], [Role.GROUP, Role.CODE])


def _refuse_second_times(table: Table, time: Column) -> None:
    for column in table.having(Role.TIME):
        if column is not time and column.numeric and re.search("cens|susp", names.key(column.name)):
            raise table.refusal(f"{column} looks like more censored times. Put all in one column, with a status.")


def _refuse_possible_status(table: Table, chosen: LifeColumns, needed: bool) -> None:
    """With no status, every row would be a failure. That must not happen because a status went unseen."""
    for column in table.columns:
        if column not in chosen.used and (needed or column.role is Role.CODE) and _may_be_status(column):
            raise table.refusal(
                f"{column} may be a status. If it is, give --status-column {column.position} and --failed-code; "
                f"if {'every unit failed' if needed else 'not'}, give --status-column none."
            )


def _may_be_status(column: Column) -> bool:
    if column.role is Role.CODE:
        return bool(groups_in(column))
    varied = len(set(map(code_of, column.glimpse))) > 1
    return is_worded(column) or (column.role is Role.UNKNOWN and varied and is_binary(column))


def _refuse_marked_failures(table: Table, time: Column, clash: Array) -> None:
    if clash.any():
        cell = quoted(time.cells[clash.argmax()])
        raise table.refusal(
            f"{cell} is marked as still running, but its status is a failure. Correct one.", int(clash.argmax())
        )


def refuse_status_codes(table: Table, options: Options) -> None:
    """For a table with no status, in which the codes would be ignored."""
    if options.failed_code is not None or options.left_code is not None:
        flag = "--left-code" if options.failed_code is None else "--failed-code"
        raise table.refusal(f"there is no status column for {flag} to apply to. Name it with --status-column.")


def failed_rows(table: Table, chosen: LifeColumns, marked: Array, options: Options, otherwise: str) -> Array:
    """Whether each row is a failure, by its status or its mark. `otherwise` says what the other rows are."""
    if chosen.status:
        failed = failures_in(table, chosen.status, options, otherwise)
        _refuse_marked_failures(table, chosen.time, failed & marked)
        return failed
    refuse_status_codes(table, options)
    table.notes.append(
        Note(
            "read",
            f"A time marked + or > is {otherwise}."
            if marked.any()
            else "There is no status, so every row is a failure.",
        )
    )
    return ~marked


def outcomes_of(table: Table, chosen: LifeColumns, marked: Array, options: Options) -> Outcomes:
    """As `failed_rows`, for units that fail once, whose status may also be left- or interval-censored."""
    if not chosen.status:
        return plain_outcomes(failed_rows(table, chosen, marked, options, "a unit still running"))
    outcomes = outcomes_in(table, chosen.status, options)
    _refuse_marked_failures(table, chosen.time, outcomes.failed & marked)
    return outcomes


def columns_and_times(table: Table, options: Options) -> tuple[LifeColumns, Numbers]:
    """The columns of a table that can hold only exact times, and those times with their + marks."""
    refuse_starts(table, [], f"--scheme {options.scheme}")
    chosen = life_columns(table, options)
    return chosen, complete_numbers(table, chosen.time, options, "time", marks=True)


def note_scheme(table: Table, scheme: str, time: Column) -> None:
    table.notes.insert(0, Note("read", f"The scheme is {scheme}, and the times are {time}."))


def refuse_removals(table: Table, chosen: LifeColumns, scheme: str) -> None:
    """Refuse units withdrawn, under a scheme that has no place for them."""
    if chosen.removed and not all(
        is_missing(cell) or code_of(cell) == "0" for cell in chosen.removed.levels(TELLING_LEVELS)
    ):
        raise table.refusal(
            f"{chosen.removed} holds units withdrawn, which --scheme {scheme} would lose. "
            "Give --scheme progressive, write the withdrawals as rows of time,failed,count, or rename the column."
        )


def counts_in(table: Table, chosen: LifeColumns, options: Options) -> Array | None:
    return complete_numbers(table, chosen.count, options, "count").values if chosen.count else None


def units_in(table: Table, chosen: LifeColumns, times: Array, failed: Array, options: Options) -> Array | None:
    """The counts, with a note of their column and a caution if they do not look like counts."""
    counts = counts_in(table, chosen, options)
    if chosen.count and counts is not None:
        table.notes.append(Note("read", f"The numbers of units are {chosen.count}."))
        caution_of_counts(table, chosen.time, chosen.count, times, failed, counts)
    return counts
