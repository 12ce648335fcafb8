"""Life tables that give, on each row, a number of failures and a number of suspensions."""

from dataclasses import dataclass

import numpy as np

from bayes_records.files import names, suspects
from bayes_records.files.cells import code_of, is_missing
from bayes_records.files.columns import value_column
from bayes_records.files.names import Role, Tally
from bayes_records.files.numerals import complete_numbers, numbers_in, refuse_marks
from bayes_records.files.options import Options
from bayes_records.files.table import Column, Table
from bayes_records.files.unused import account_beside_lives, lives_of
from classical.model.samples import Lifetimes
from classical.numerics.arrays import Array

#: Names for the units that leave at a time, which are also used for all the units that are left.
_SURVIVOR_WORDS = names.phrases("survivors survived surviving running alive working unfailed uberlebende survivants")


@dataclass(frozen=True)
class Tallies:
    time: Column
    failed: Column
    suspended: Column


def _codes(column: Column) -> set[str]:
    return {"0" if is_missing(cell) else code_of(cell) for cell in column.levels(20)}


def _columns(table: Table, options: Options) -> tuple[Column, Column] | None:
    """The one column of failures and the one of suspensions, by their names or by --status-column."""
    found: dict[Tally | None, list[Column]] = {Tally.FAILURES: [], Tally.SUSPENSIONS: [], None: []}
    for column in table.columns:
        if column.name != options.column and (tally := names.tally_of(column.name)) and column.numeric:
            found[tally].append(column)
    failed, suspended = found[Tally.FAILURES], found[Tally.SUSPENSIONS]
    if options.status_column is not None:
        named = table.find(options.status_column, "--status-column")
        if named in suspended:
            suspended = [named]
        else:
            failed = [named] if named in failed else []
    return (failed[0], suspended[0]) if len(failed) == len(suspended) == 1 else None


def find_tallies(table: Table, options: Options) -> Tallies | None:
    """The columns of a life table, or None if each row has one status."""
    asked = options.scheme in (None, "lifetimes") and not options.no_status
    if not asked or code_of(options.failed_code or "1") != "1" or not (pair := _columns(table, options)):
        return None
    failed, suspended = pair
    if options.scheme is None and suspended.role is Role.REMOVED and _codes(failed) == {"1"}:
        return None  # a progressive test
    if options.column is None and not any(column.numeric for column in table.columns if column not in pair):
        raise table.refusal(
            f"{failed} and {suspended} have no times beside them. If they are lists of times, put all in one column "
            "with a status, as time,failed."
        )
    time = value_column(table, options, pair, [Role.TIME], [Role.VALUE, Role.UNKNOWN], [Role.GROUP, Role.CODE])
    if time in pair:
        return None
    if _codes(failed) | _codes(suspended) <= {"0", "1"}:
        ones = [column.among(cell for cell in column.levels() if code_of(cell) == "1") for column in pair]
        # Two flags for one unit are always opposite, or always equal. A life table has one row for each time.
        if len(np.unique(ones[0] == ones[1])) == 1 or len(time.levels()) < len(time.cells):
            return None
        table.warnings.append(
            f"{failed} and {suspended} hold only 0 and 1, but are not opposites, so they were read as numbers of "
            "units. If each row is one unit, correct them."
        )
    return Tallies(time, failed, suspended)


def _counts(table: Table, column: Column, options: Options) -> Array:
    numbers = numbers_in(table, column, options)
    refuse_marks(table, column, numbers, "count")
    # Tables leave a cell empty, or put a dash, where nothing happened. NA is a number that is not known.
    unknown = np.isnan(numbers.values) & ~column.among(("", "-", "–", "—"))
    if unknown.any():
        raise table.refusal(f"the count in {column} is missing. Write 0 if there were none.", int(unknown.argmax()))
    return table.source(column).counts(str(column), np.nan_to_num(numbers.values, posinf=np.inf, neginf=-np.inf))


def tallied_sample(table: Table, tallies: Tallies, options: Options) -> Lifetimes:
    time, failed, suspended = tallies.time, tallies.failed, tallies.suspended
    times = complete_numbers(table, time, options, "time in a life table").values
    failures, suspensions = _counts(table, failed, options), _counts(table, suspended, options)
    table.notes.insert(0, f"The scheme is lifetimes, and the times are {time}.")
    table.notes.append(f"Each row gives a number of failures, {failed}, and of units still running, {suspended}.")
    lives = lives_of(time, times, failures, failures + suspensions)
    survivors = not _SURVIVOR_WORDS.isdisjoint(names.key(suspended.name).split())
    if lives and survivors and suspects.is_at_risk(suspensions[lives.rows], lives):
        table.caution(
            f"{suspended} was read as the units whose watch ended at each time, but it falls as a running total "
            "would, so units may be counted many times. If it is one, give the numbers that left, as suspended."
        )
    account_beside_lives(table, time, [time, failed, suspended], times, failures, failures + suspensions)
    counts = np.column_stack([failures, suspensions])
    rows, side = np.nonzero(counts)
    if not len(rows):
        raise table.refusal(f"{failed} and {suspended} are 0 on every row. Give the numbers of units.")
    return Lifetimes(times[rows], side == 0, counts[rows, side], source=table.source(time, rows))
