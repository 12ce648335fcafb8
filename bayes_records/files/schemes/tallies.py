"""Life tables that give, on each row, a number of failures and a number of suspensions."""

from dataclasses import dataclass

import numpy as np

from bayes_records.files.cautions import suspects
from bayes_records.files.cautions.dropped import caution_of_outcomes
from bayes_records.files.cautions.unused import account_beside_lives, lives_of
from bayes_records.files.options import Options
from bayes_records.files.schemes.life import note_scheme, refuse_intervals, time_column
from bayes_records.files.tables.numerals import complete_numbers, numbers_in, refuse_marks
from bayes_records.files.tables.status import is_worded
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import AMBIGUOUS, code_of, is_missing
from bayes_records.files.text.names import Role, Tally
from classical.model.notes import Note
from classical.model.samples import Lifetimes
from classical.numerics.arrays import Array

#: Names for the units that leave at a time, which are also used for all the units that are left.
_SURVIVOR_WORDS = names.phrases("survivors survived surviving running alive working unfailed uberlebende survivants")


@dataclass(frozen=True)
class Tallies:
    """The columns of a life table, and their values."""

    time: Column
    failed: Column
    suspended: Column
    times: Array
    failures: Array
    suspensions: Array


def _codes(column: Column) -> set[str]:
    return {"0" if is_missing(cell) else code_of(cell) for cell in column.levels(20)}


def _mostly_integers(column: Column) -> bool:
    integers = sum("." not in code_of(cell) or bool(AMBIGUOUS.fullmatch(cell)) for cell in column.glimpse)
    return column.numeric and 2 * integers >= len(column.glimpse)


def _columns(table: Table, options: Options) -> tuple[Column, Column] | None:
    """The one column of failures and the one of suspensions, by their names or by --status-column."""
    found: dict[Tally, list[Column]] = {Tally.FAILURES: [], Tally.SUSPENSIONS: []}
    # Lone letters, such as d and c, count units only if nothing else could say which failed.
    letters = not table.having(*names.STATUS_ROLES)
    for column in table.columns:
        tally = names.tally_of(column.name)
        if tally and column.name != options.column and (letters or len(column.name) > 1) and _mostly_integers(column):
            found[tally].append(column)
    failed, suspended = found[Tally.FAILURES], found[Tally.SUSPENSIONS]
    if options.status_column is not None:
        named = table.find(options.status_column, "--status-column")
        if named in suspended:
            suspended = [named]
        else:
            failed = [named] if named in failed else []
    if len(failed) != 1 or len(suspended) != 1 or any(map(is_worded, table.having(Role.CODE, *names.STATUS_ROLES))):
        return None
    return failed[0], suspended[0]


def _counts(table: Table, column: Column, options: Options) -> Array:
    numbers = numbers_in(table, column, options)
    refuse_marks(table, column, numbers, "count")
    # Tables leave a cell empty, or put a dash, where nothing happened. NA is a number that is not known.
    blank = column.among(("", "-", "–", "—"))
    if (unknown := np.isnan(numbers.values) & ~blank).any():
        raise table.refusal(f"the count in {column} is missing. Write 0 if there were none.", int(unknown.argmax()))
    return table.source(column).counts(str(column), np.where(blank, 0, numbers.values))


def _are_flags(time: Column, pair: tuple[Column, Column]) -> bool:
    """Whether two columns of 0 and 1 give one unit's status twice. A life table has one row for each time."""
    ones = [column.among(cell for cell in column.levels() if code_of(cell) == "1") for column in pair]
    return len(np.unique(ones[0] == ones[1])) == 1 or len(time.levels()) < len(time.cells)


def _is_running_total(tallies: Tallies) -> bool:
    """Whether the suspensions may be all the units that are left, and not those that leave."""
    if _SURVIVOR_WORDS.isdisjoint(names.key(tallies.suspended.name).split()):
        return False
    lives = lives_of(tallies.time, tallies.times, tallies.failures, tallies.failures + tallies.suspensions)
    return lives is not None and suspects.is_at_risk(tallies.suspensions[lives.rows], lives)


def _are_censoring_times(tallies: Tallies) -> bool:
    """Whether the supposed suspensions repeat the time of each unit that did not fail."""
    running = tallies.failures == 0
    return bool(tallies.failures.max() <= 1 and running.any() and (tallies.suspensions == tallies.times)[running].all())


def find_tallies(table: Table, options: Options) -> Tallies | None:
    """The life table that a table holds, or None if each row has one status."""
    status_is_coded = code_of(options.failed_code or "1") != "1"
    if options.no_status or status_is_coded or not (pair := _columns(table, options)):
        return None
    failed, suspended = pair
    if options.scheme is None and suspended.role is Role.REMOVED and _codes(failed) == {"1"}:
        return None  # a progressive test
    if options.column is None and not any(column.numeric for column in table.columns if column not in pair):
        raise table.refusal(
            f"{failed} and {suspended} have no times beside them. If they are lists of times, put all in one column "
            "with a status, as time,failed."
        )
    time = time_column(table, options, pair)
    binary = _codes(failed) | _codes(suspended) <= {"0", "1"}
    if time in pair or (binary and _are_flags(time, pair)):
        return None
    times = complete_numbers(table, time, options, "time").values
    tallies = Tallies(time, *pair, times, _counts(table, failed, options), _counts(table, suspended, options))
    if not binary and _are_censoring_times(tallies):
        return None
    if _is_running_total(tallies):
        if tallies.failures.max() <= 1:
            return None
        raise table.refusal(
            f"{suspended} falls as a running total does. If it is one, give the numbers that left at each time "
            "instead; if it is those numbers, name it suspended."
        )
    if binary:
        table.warnings.append(
            Note(
                "assumed",
                f"{failed} and {suspended} hold only 0 and 1, but are not opposites, so they were read as numbers of "
                "units. If each row is one unit, correct them.",
            )
        )
    return tallies


def tallied_sample(table: Table, tallies: Tallies, options: Options) -> Lifetimes:
    time, failed, suspended = tallies.time, tallies.failed, tallies.suspended
    refuse_intervals(table, time)
    caution_of_outcomes(table, options, [time, failed, suspended])
    note_scheme(table, "lifetimes", time)
    table.notes.append(
        Note("read", f"Each row gives a number of failures, {failed}, and of units still running, {suspended}.")
    )
    counts = np.column_stack([tallies.failures, tallies.suspensions])
    rows, side = np.nonzero(counts)
    if not len(rows):
        raise table.refusal(f"{failed} and {suspended} are 0 on every row. Give the numbers of units.")
    account_beside_lives(table, time, [time, failed, suspended], tallies.times, tallies.failures, counts.sum(axis=1))
    return Lifetimes(tallies.times[rows], side == 0, counts[rows, side], source=table.source(time, rows))
