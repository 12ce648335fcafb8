"""A life table: on each row, a number of failures, and a number of suspensions or of units at risk."""

from dataclasses import dataclass, replace

import numpy as np

from bayes_records.files.cautions import suspects
from bayes_records.files.cautions.dropped import caution_of_outcomes
from bayes_records.files.cautions.unused import lives_of
from bayes_records.files.options import Options
from bayes_records.files.schemes.life import TELLING_LEVELS, has_worded_status, tally_columns, time_column
from bayes_records.files.schemes.spans import Spans, as_inspected, sample_of, tallied
from bayes_records.files.tables.bounds import Bounds, entry_ages, find_bounds
from bayes_records.files.tables.intervals import ends_in, name_of_ends
from bayes_records.files.tables.numerals import complete_numbers, counts_or_blanks
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import code_of, is_missing
from bayes_records.files.text.names import Role, Tally
from classical.model.notes import Note
from classical.model.samples import Sample
from classical.numerics.arrays import Array

#: Names for the units that leave at a time, which are also used for all the units that are left.
_SURVIVOR_WORDS = names.phrases("survivors survived surviving running alive working unfailed uberlebende survivants")
_AT_RISK_NAMES = names.phrases("at_risk risk atrisk entering on_test")


@dataclass(frozen=True)
class Tallies:
    """The columns of a life table, and the values by which they were known."""

    time: Column
    failed: Column
    #: The suspensions, or the units at risk, from which they follow.
    others: Column
    bounds: Bounds
    #: The ends of each row, which are equal unless the table gives intervals.
    lower: Array
    upper: Array
    failures: Array
    suspensions: Array

    @property
    def times(self) -> Array:
        return np.where(self.upper < np.inf, self.upper, self.lower)


def _codes(column: Column) -> set[str]:
    return {"0" if is_missing(cell) else code_of(cell) for cell in column.levels(TELLING_LEVELS)}


def _is_at_risk(column: Column) -> bool:
    return names.counted_thing(column.name) in _AT_RISK_NAMES and column.numeric


def _columns(table: Table, options: Options) -> tuple[Column, Column] | None:
    """The one column of failures and the one of suspensions or units at risk, by their names or by --status-column."""
    found = tally_columns(table, options)
    failed, others = found[Tally.FAILURES], found[Tally.SUSPENSIONS]
    if not others and not table.having(Role.COUNT):
        others = list(filter(_is_at_risk, table.columns))
    if options.status_column is not None:
        named = table.find(options.status_column, "--status-column")
        if named in others:
            others = [named]
        else:
            failed = [named] if named in failed else []
    if len(failed) != 1 or len(others) != 1 or has_worded_status(table):
        return None
    return failed[0], others[0]


def runs_down(table: Table, options: Options) -> bool:
    """Whether the table has numbers at risk, or survivors that may be such."""
    pair = _columns(table, options)
    return pair is not None and (
        _is_at_risk(pair[1]) or not _SURVIVOR_WORDS.isdisjoint(names.key(pair[1].name).split())
    )


def _are_flags(time: Column, pair: tuple[Column, Column]) -> bool:
    """Whether two columns of 0 and 1 give one unit's status twice. A life table has one row for each time."""
    ones = [column.among(cell for cell in column.levels() if code_of(cell) == "1") for column in pair]
    return len(np.unique(ones[0] == ones[1])) == 1 or len(time.levels()) < len(time.cells)


def _is_running_total(tallies: Tallies) -> bool:
    """Whether the suspensions may be all the units that are left, and not those that leave."""
    if _SURVIVOR_WORDS.isdisjoint(names.key(tallies.others.name).split()):
        return False
    lives = lives_of(tallies.time, tallies.times, tallies.failures, tallies.failures + tallies.suspensions)
    return lives is not None and suspects.is_at_risk(tallies.suspensions[lives.rows], lives)


def _are_censoring_times(tallies: Tallies) -> bool:
    """Whether the supposed suspensions repeat the time of each unit that did not fail."""
    running = tallies.failures == 0
    return bool(tallies.failures.max() <= 1 and running.any() and (tallies.suspensions == tallies.times)[running].all())


def _from_at_risk(table: Table, tallies: Tallies) -> Tallies | None:
    """The table with the suspensions that its numbers at risk imply, or None if those are beside single units."""
    order = np.argsort(tallies.times, kind="stable")
    at_risk = tallies.suspensions[order]
    left = np.empty(len(order))
    left[order] = at_risk - tallies.failures[order] - np.append(at_risk[1:], 0)
    if (left >= 0).all():
        return replace(tallies, suspensions=left)
    if tallies.failures.max() <= 1:
        return None
    raise table.refusal(
        f"{tallies.others} less {tallies.failed} is below the next number at risk, or below 0. Give the units at risk "
        "just before each time; if some joined later, give each unit a row with its age at entry.",
        int(left.argmin()),
    )


def _ends(table: Table, bounds: Bounds, time: Column, options: Options) -> tuple[Array, Array]:
    if bounds.lower is None:
        times = complete_numbers(table, time, options, "time").values
        return times, times
    lower, upper = ends_in(table, bounds.lower, time, options)
    return np.where(np.isnan(lower), 0, lower), np.where(np.isnan(upper), np.inf, upper)


def find(table: Table, options: Options) -> Tallies | None:
    status_is_coded = code_of(options.failed_code or "1") != "1" or options.left_code is not None
    if options.no_status or status_is_coded or not (pair := _columns(table, options)):
        return None
    failed, others = pair
    if options.scheme is None and others.role is Role.REMOVED and _codes(failed) == {"1"}:
        return None  # a progressive test
    if options.column is None and not any(column.numeric for column in table.without(pair).columns):
        raise table.refusal(f"{failed} and {others} have no times beside them. Add a column named time.")
    bounds = find_bounds(table.without([others]), options)
    if bounds.entry and options.entry_column is None and names.key(bounds.entry.name) in ("enter", "entered"):
        raise table.refusal(
            f"{bounds.entry} could be an age at entry or a number of units. For an age, give --entry-column "
            f"{bounds.entry.position}; for the units that start each row, name it at risk."
        )
    time = bounds.time or time_column(table.without(bounds.used), options, pair)
    binary = _codes(failed) | _codes(others) <= {"0", "1"}
    if time in pair or (binary and _are_flags(time, pair)):
        return None
    counts = (counts_or_blanks(table, column, options) for column in pair)
    tallies = Tallies(time, failed, others, bounds, *_ends(table, bounds, time, options), *counts)
    if _is_at_risk(others):
        return None if bounds.entry else _from_at_risk(table, tallies)
    if not binary and _are_censoring_times(tallies):
        return None
    if not _is_running_total(tallies):
        return tallies
    if tallies.failures.max() <= 1:
        return None
    raise table.refusal(
        f"{others} falls as a running total does. If it is one, give the numbers that left at each time "
        "instead; if it is those numbers, name it suspended."
    )


def _tell_of_assumptions(table: Table, tallies: Tallies) -> None:
    failed, others = tallies.failed, tallies.others
    left_early = (tallies.suspensions > 0) & (tallies.times < tallies.times.max())
    if _is_at_risk(others):
        table.notes.append(Note("read", f"Each row gives a number of failures, {failed}, among the units in {others}."))
        doubt = f"Units that {others} loses without a failure were taken to leave at the last time that counts them."
        doubt = doubt if left_early.any() else ""
    else:
        table.notes.append(
            Note("read", f"Each row gives a number of failures, {failed}, and of units still running, {others}.")
        )
        within = (left_early & (tallies.lower < tallies.times)).any()
        doubt = f"The units in {others} were taken to run to the end of their interval." if within else ""
    if doubt:
        table.warnings.append(Note("assumed", doubt))
    if _codes(failed) | _codes(others) <= {"0", "1"}:
        table.warnings.append(
            Note(
                "assumed",
                f"{failed} and {others} hold only 0 and 1, but are not opposites, so they were read as numbers of "
                "units. If each row is one unit, correct them.",
            )
        )


def read(table: Table, tallies: Tallies, options: Options) -> Sample:
    time, bounds = tallies.time, tallies.bounds
    used = [time, tallies.failed, tallies.others, *bounds.used]
    caution_of_outcomes(table, options, [time, tallies.failed, tallies.others, bounds.lower])
    _tell_of_assumptions(table, tallies)
    entry = entry_ages(table, bounds.entry, options, tallies.times)
    failures = Spans(tallies.lower, tallies.upper, tallies.failures, entry)
    spans = tallied(table, [failures, Spans(tallies.times, np.full(len(table.lines), np.inf), tallies.suspensions)])
    if bounds.lower is None:
        return sample_of(table, time, used, as_inspected(table, time, spans, options, tallies.times), options)
    return sample_of(table, name_of_ends(bounds.lower, time), used, spans, options)
