"""A table to lifetimes, a progressive test or repairs."""

import re
from dataclasses import dataclass

import numpy as np

from bayes_records.files import names, suspects
from bayes_records.files.cells import code_of, is_missing
from bayes_records.files.columns import groups_in, value_column
from bayes_records.files.dropped import caution_of_dropped, caution_of_outcomes
from bayes_records.files.header import steps_by_one
from bayes_records.files.headless import with_roles
from bayes_records.files.names import Role
from bayes_records.files.numerals import complete_numbers
from bayes_records.files.options import Options
from bayes_records.files.repairs import repairs_from
from bayes_records.files.status import failures_in, is_binary, is_worded, status_columns
from bayes_records.files.table import Column, Table
from bayes_records.files.tallies import find_tallies, tallied_sample
from bayes_records.files.unused import account_beside_lives, lives_of
from bayes_records.files.wording import listed, quoted
from classical.model.samples import Lifetimes, Progressive, Sample
from classical.numerics.arrays import Array

_LOOSE_COUNTS = ("n", "number", "num", "units")


@dataclass(frozen=True)
class _Chosen:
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
    firm = [column for column in found if names.key(column.name) not in _LOOSE_COUNTS]
    column = _only(table, firm or [column for column in found if column.numeric], "counts")
    if column and not firm and steps_by_one(column.glimpse[:100]):
        table.warnings.append(f"{column} was taken for row numbers. If it holds numbers of units, name it count.")
        return None
    if column and not firm and len(set(column.glimpse)) == len(column.glimpse) > 2:
        table.warnings.append(f"{column} was taken for counts. If it holds labels or numbers at risk, rename it.")
    return column


def _refuse_intervals(table: Table, time: Column | None) -> None:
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


def _choose(table: Table, options: Options) -> _Chosen:
    named = None if options.column is None else table.find(options.column, "--column")
    _refuse_intervals(table, named)
    if len(table.columns) == 1 and options.status_column is None and not is_binary(table.columns[0]):
        if table.columns[0].role in (Role.CENSORED, Role.STATUS):
            raise table.refusal(f"{table.columns[0]} is the only column. Give a time and a status for every row.")
        return _Chosen(named or table.columns[0], [], None, None)
    status = [column for column in status_columns(table, options) if column is not named]
    time = value_column(table, options, status, [Role.TIME], [Role.VALUE, Role.UNKNOWN], [Role.GROUP, Role.CODE])
    taken = [time, *status]
    removed = _only(table, [column for column in table.having(Role.REMOVED) if column not in taken], "removals")
    chosen = _Chosen(time, status, _counts(table, taken), removed)
    for column in table.having(Role.TIME):
        if column is not time and column.numeric and re.search("cens|susp", names.key(column.name)):
            raise table.refusal(f"{column} looks like more censored times. Put all in one column, with a status.")
    if not status and not removed and not options.no_status:
        for column in table.columns:
            if column not in chosen.used and _may_be_status(column):
                raise table.refusal(
                    f"{column} may be a status. If it is, give --status-column {column.position} and --failed-code; "
                    "if every unit failed, give --status-column none."
                )
    return chosen


def _may_be_status(column: Column) -> bool:
    if column.role is Role.CODE:
        return bool(groups_in(column))
    varied = len(set(map(code_of, column.glimpse))) > 1
    return is_worded(column) or (column.role is Role.UNKNOWN and varied and is_binary(column))


def _scheme(table: Table, chosen: _Chosen, marked: bool) -> str:
    if chosen.removed:
        return "progressive"
    for column in table.having(Role.SYSTEM):
        if len(column.levels(1000)) < len(column.cells):
            raise table.refusal(
                f"{column} names a system more than once. Give --scheme repairs if the times are the ages of "
                "repaired systems, or --scheme lifetimes if each row is a new unit."
            )
    if chosen.status or marked or (chosen.count and chosen.time.role is Role.TIME):
        return "lifetimes"
    raise table.refusal(
        f"nothing says how the values in {chosen.time} were sampled. Give --scheme lifetimes, repairs, upper-records "
        "or lower-records; to take the records of a whole series, add --series."
    )


def _failed(table: Table, chosen: _Chosen, marked: Array, options: Options, otherwise: str) -> Array:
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
        f"A time marked + or > is {otherwise}." if marked.any() else "There is no status, so every row is a failure."
    )
    return ~marked


def _progressive(table: Table, chosen: _Chosen, options: Options, times: Array, marked: Array) -> Progressive:
    if chosen.removed is None:
        raise table.refusal(
            "a progressive test needs a column named removed, with the number withdrawn at each failure. "
            "Add it, or give --scheme lifetimes."
        )
    extra = ~_failed(table, chosen, marked, options, "not a failure") if chosen.status else marked
    if chosen.count:
        extra = extra | (complete_numbers(table, chosen.count, options, "count").values != 1)
    if extra.any():
        raise table.refusal(
            f"beside {chosen.removed}, each row must be one failure. Give either time,removed or time,failed,count.",
            int(extra.argmax()),
        )
    removed = complete_numbers(table, chosen.removed, options, "number removed").values
    table.notes.append(f"The numbers withdrawn at each failure are {chosen.removed}.")
    account_beside_lives(table, chosen.time, chosen.used, times, np.ones(len(times)), removed + 1)
    return Progressive(times, removed, source=table.source(chosen.time))


def _doubt_counts(table: Table, time: Column, column: Column, times: Array, failed: Array, counts: Array) -> None:
    """Caution if a column that was taken for counts with no firm name does not look like counts."""
    firm = table.headed and names.key(column.name) not in _LOOSE_COUNTS
    if firm or (lives := lives_of(time, times, failed, None)) is None:
        return
    counts = counts[lives.rows]
    if len(counts) > 3 and lives.failed.sum() > 1 and suspects.is_at_risk(counts, lives):
        doubt = "falls with time as the number at risk does"
    elif not table.headed and (counts[lives.failed] == 0).any():
        doubt = "is 0 beside a failure"
    elif not table.headed and counts.min() > 3 and not suspects.looks_like_counts(counts, lives):
        doubt = "is never small"
    else:
        return
    table.caution(
        f"The numbers of units were taken from {column}, but it {doubt}. If it is the number on each row, "
        "name it count; if not, give it another name."
    )


def life_sample(table: Table, options: Options, whole: Table) -> Sample:
    """The sample in a table, which holds the rows that --where kept of the `whole`."""
    table = with_roles(table, options)
    if tallies := find_tallies(table, options):
        _refuse_intervals(table, tallies.time)
        caution_of_outcomes(whole, table, options, [tallies.time, tallies.failed, tallies.suspended])
        return tallied_sample(table, tallies)
    if options.scheme is None and options.column is None and not table.having(Role.TIME, *names.STATUS_ROLES):
        _suggest_series(table)
    chosen = _choose(table, options)
    times = complete_numbers(table, chosen.time, options, "time", marks=True)
    scheme = options.scheme or _scheme(table, chosen, bool(times.marked.any()))
    table.notes.insert(0, f"The scheme is {scheme}, and the times are {chosen.time}.")
    if scheme == "progressive":
        caution_of_outcomes(whole, table, options, chosen.used)
        return _progressive(table, chosen, options, times.values, times.marked)
    if chosen.removed and not all(is_missing(cell) or code_of(cell) == "0" for cell in chosen.removed.levels(20)):
        raise table.refusal(
            f"{chosen.removed} holds units withdrawn, which --scheme {scheme} would lose. "
            "Give --scheme progressive, or rename the column."
        )
    counts = complete_numbers(table, chosen.count, options, "count").values if chosen.count else None
    if scheme == "repairs":
        if counts is not None and (counts != 1).any():
            raise table.refusal("repairs take no counts. Give each failure its own row.", int(np.argmax(counts != 1)))
        failed = _failed(table, chosen, times.marked, options, "the end of a system's watch")
        caution_of_dropped(whole, table, options, chosen.time, chosen.status, failed)
        return repairs_from(table, chosen.time, chosen.used, times.values, failed, options)
    failed = _failed(table, chosen, times.marked, options, "a unit still running")
    if chosen.count:
        table.notes.append(f"The numbers of units are {chosen.count}.")
    caution_of_dropped(whole, table, options, chosen.time, chosen.status, failed)
    if chosen.count and counts is not None:
        _doubt_counts(table, chosen.time, chosen.count, times.values, failed, counts)
    failures = failed if counts is None else np.where(failed, counts, 0)
    account_beside_lives(table, chosen.time, chosen.used, times.values, failures, counts)
    return Lifetimes(times.values, failed, counts, source=table.source(chosen.time))


def _suggest_series(table: Table) -> None:
    if table.having(Role.DATE) and not table.having(Role.REMOVED) and not any(map(is_worded, table.columns)):
        raise table.refusal(
            "this looks like a series. To take its records, give --series with --scheme upper-records or "
            "lower-records; otherwise give the --scheme that fits."
        )
