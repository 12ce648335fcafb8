"""A lower and an upper end on each row, with perhaps a status, a count and an age at entry."""

from dataclasses import dataclass, replace

import numpy as np

from bayes_records.files.cautions.dropped import caution_of_outcomes
from bayes_records.files.cautions.floods import caution_of_floods
from bayes_records.files.options import Options
from bayes_records.files.schemes.life import (
    TELLING_LEVELS,
    LifeColumns,
    life_columns,
    refuse_removals,
    refuse_status_codes,
    units_in,
)
from bayes_records.files.schemes.spans import Spans, sample_of
from bayes_records.files.tables.bounds import Bounds, entry_ages, find_bounds
from bayes_records.files.tables.intervals import ends_in, name_of_ends
from bayes_records.files.tables.outcomes import outcomes_in
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import code_of
from bayes_records.files.text.names import Role, Tally
from classical.model.notes import Note
from classical.model.samples import Sample
from classical.numerics.arrays import Array

#: These head a status as often as they head numbers of failures.
_STATUS_OR_COUNT = names.phrases("f d fail failed failure dead death died broken")
_STATUS_CODES = names.phrases("-1 0 1 2 3 4")


@dataclass(frozen=True)
class Ends:
    lower: Column
    #: Their time is the upper end.
    columns: LifeColumns
    bounds: Bounds


def _counts_failures(column: Column) -> bool:
    if names.tally_of(column.name) is not Tally.FAILURES or not column.numeric or names.key(column.name) == "event":
        return False
    codes = set(map(code_of, column.levels(TELLING_LEVELS)))
    return not codes <= (_STATUS_CODES if names.key(column.name) in _STATUS_OR_COUNT else {"0", "1"})


def find(table: Table, options: Options) -> Ends | None:
    bounds = find_bounds(table, options)
    if bounds.lower is None:
        return None
    rest = table.without(bounds.used)
    failures = [column for column in rest.columns if _counts_failures(column)]
    if len(failures) == 1 and not rest.having(Role.COUNT) and options.status_column is options.failed_code is None:
        columns = life_columns(rest.without(failures), options, bounds.time, needs_status=False)
        return Ends(bounds.lower, replace(columns, count=failures[0]), bounds)
    # Ends that are named as a pair say by themselves which units failed.
    return Ends(bounds.lower, life_columns(rest, options, bounds.time, needs_status=not bounds.paired), bounds)


def _by_status(table: Table, found: Ends, lower: Array, upper: Array, options: Options) -> tuple[Array, Array]:
    """The ends that the status means. A row with one time may hold it in either column, or in both."""
    status, paired = found.columns.status, found.bounds.paired
    closed = upper < np.inf
    wide = closed & (lower < upper)
    outcomes = outcomes_in(table, status, options, wide)
    running = ~outcomes.failed
    exact = status[0].among(cell for cell in status[0].levels() if code_of(cell) == "exact")
    open_above = outcomes.interval | np.isinf(upper) | (not paired)
    faults = {
        "is still running, but its ends hold a failure": running & paired & (wide | np.isnan(lower)),
        "is exact, but its ends differ": exact & wide,
        "is left-censored, but its lower end is not 0": outcomes.left & wide & (lower > 0),
        "is a failure, but it has no upper end": outcomes.failed & ~outcomes.left & ~closed & open_above,
    }
    for fault, rows in faults.items():
        if rows.any():
            raise table.refusal(
                f"by {status[0]} the row {fault}. Correct it, or give --status-column none to go by the ends alone.",
                int(rows.argmax()),
            )
    if (unknown := outcomes.failed & ~outcomes.left & ~exact & np.isnan(lower)).any():
        table.warnings.append(
            Note(
                "assumed",
                f"A failure with nothing in {found.lower} was put at any age before its time: "
                f"{table.places(table.lines[unknown])}. If its time is exact, write that in both columns.",
            )
        )
    time = np.where(closed, upper, lower)
    after = np.select([running | exact, outcomes.left | unknown], [time, 0], lower)
    return after, np.where(running, np.inf, time)


def _warn_of_guess(table: Table, found: Ends, spans: Spans) -> None:
    """Warn if neither the names nor a shared schedule of inspections show that the lower ends are such."""
    scheduled = np.isin(spans.lower[spans.failed], np.append(spans.last_seen, 0)).all()
    if not found.bounds.paired and not scheduled:
        table.warnings.append(
            Note(
                "assumed",
                f"{found.lower} was read as the age at which a failed unit was last seen running. If the times of "
                "failure are exact, give --lower-column none.",
            )
        )


def read(table: Table, found: Ends, options: Options) -> Sample:
    columns, bounds = found.columns, found.bounds
    refuse_removals(table, columns, "inspections")
    lower, upper = ends_in(table, found.lower, columns.time, options, bounds.exact)
    if columns.status:
        lower, upper = _by_status(table, found, lower, upper, options)
    else:
        refuse_status_codes(table, options)
        lower, upper = np.nan_to_num(lower, nan=0, posinf=np.inf), np.where(np.isnan(upper), np.inf, upper)
        table.notes.append(Note("read", "Equal ends are an exact time, and no upper end is a unit still running."))
    spans = Spans(lower, upper)
    if not columns.status and spans.failed.all():
        table.warnings.append(
            Note("assumed", "Every unit failed. If others did not, give them a row with their age and no upper end.")
        )
    if options.lower_column is None:
        _warn_of_guess(table, found, spans)
    caution_of_outcomes(table, options, [found.lower, columns.time, *columns.status])
    counts = units_in(table, columns, spans.last_seen, spans.failed, options)
    if options.scheme is None and not columns.status:
        caution_of_floods(table, lower, upper, counts)
    spans = replace(spans, counts=counts, entry=entry_ages(table, bounds.entry, options, spans.last_seen))
    name = name_of_ends(found.lower, columns.time)
    return sample_of(table, name, [*columns.used, *bounds.used], spans, options)
