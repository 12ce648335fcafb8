"""At each age, a number of units inspected and the number of them found failed. No unit is seen twice."""

from dataclasses import dataclass

import numpy as np

from bayes_records.files.cautions.dropped import caution_of_outcomes
from bayes_records.files.options import Options, says_none
from bayes_records.files.schemes.life import has_worded_status, refuse_starts, tally_columns, time_column
from bayes_records.files.schemes.spans import Spans, sample_of, tallied
from bayes_records.files.tables.numerals import complete_numbers, counts_or_blanks
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import code_of
from bayes_records.files.text.names import Role, Tally
from classical.model.notes import Note
from classical.model.samples import Sample
from classical.numerics.arrays import Array

_FIRM_NAMES = names.phrases("inspected tested examined sampled trials sample_size gepruft")
_FOUND_NAMES = names.phrases("cracked defective defectives")
_LOOSE_NAMES = names.phrases("n number units total")
_STATUS_CODES = frozenset("012")
_ONCE = "If each row is other units, inspected once, give --lower-column none"


@dataclass(frozen=True)
class Inspected:
    time: Column
    inspected: Column
    failed: Column


def _names_inspected(column: Column, failed: Column) -> bool:
    if names.counted_thing(column.name) in _FIRM_NAMES:
        return column.numeric and not set(map(code_of, column.glimpse)) <= {"0", "1"}
    # Beside a status, n is the number of units on the row.
    is_status = set(map(code_of, failed.glimpse)) <= _STATUS_CODES or names.key(failed.name) == "event"
    return names.key(column.name) in _LOOSE_NAMES and column.numeric and not column.serial and not is_status


def find(table: Table, options: Options) -> Inspected | None:
    failures = tally_columns(table, options)[Tally.FAILURES]
    failures = failures or [column for column in table.columns if names.counted_thing(column.name) in _FOUND_NAMES]
    coded = options.status_column or options.failed_code or options.left_code
    if coded or len(failures) != 1 or has_worded_status(table):
        return None
    found = [
        column for column in table.columns if column.name != options.column and _names_inspected(column, failures[0])
    ]
    rest = table.without([*found, *failures])
    if (
        len(found) != 1
        or rest.having(Role.COUNT, Role.START, Role.LOWER)
        or tally_columns(rest, options)[Tally.SUSPENSIONS]
    ):
        return None
    if not any(column.numeric for column in rest.columns):
        return None
    return Inspected(time_column(table, options, [*found, *failures]), found[0], failures[0])


def _refuse_same_units(table: Table, found: Inspected, times: Array, inspected: Array, failed: Array) -> None:
    """Ask, if the numbers could as well be those of one set of units that was inspected again and again."""
    order = np.argsort(times, kind="stable")
    if len(times) < 2 or not np.diff(times[order]).all():
        return
    drops, failed = -np.diff(inspected[order]), failed[order]
    if (drops >= failed[:-1]).all() and drops.any():
        raise table.refusal(
            f"{found.inspected} falls as the units that are left would. {_ONCE}; if the same units were inspected "
            "again, name the column at risk, and give --scheme inspections."
        )
    if not drops.any() and (np.diff(failed) >= 0).all() and failed[:-1].any():
        raise table.refusal(
            f"{found.failed} rises as a running total for one set of units would. {_ONCE}; if it is a running total, "
            "give the numbers that left at each time as time,failed,suspended, with --scheme inspections."
        )


def read(table: Table, found: Inspected, options: Options) -> Sample:
    used = [found.time, found.inspected, found.failed]
    refuse_starts(table, used, "numbers inspected and failed")
    times = complete_numbers(table, found.time, options, "time").values
    inspected, failed = (counts_or_blanks(table, column, options) for column in used[1:])
    if (excess := failed > inspected).any():
        raise table.refusal(
            f"there are more units in {found.failed} than in {found.inspected}. Correct one.", int(excess.argmax())
        )
    told = f"At each age, the units in {found.inspected} were inspected once, and those in {found.failed} had failed."
    if says_none(options.lower_column):
        table.notes.append(Note("read", told))
    else:
        _refuse_same_units(table, found, times, inspected, failed)
        if failed.max() <= 1:
            table.caution(
                Note("assumed", f"{told} If each row is one unit, give --status-column {found.failed.position}.")
            )
        elif names.key(found.inspected.name) in _LOOSE_NAMES:
            table.warnings.append(Note("assumed", f"{told} If that is right, name the first inspected."))
        else:
            table.notes.append(Note("read", told))
    caution_of_outcomes(table, options, used)
    kinds = [Spans(np.zeros(len(times)), times, failed), Spans(times, np.full(len(times), np.inf), inspected - failed)]
    return sample_of(table, found.time, used, tallied(table, kinds), options)
