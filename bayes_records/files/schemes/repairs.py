"""The rows of repaired systems to a sample: each failure's system, and each system's end."""

from collections.abc import Sequence

import numpy as np

from bayes_records.files.cautions.dropped import caution_of_dropped
from bayes_records.files.cautions.systems import counts_rows, possible_systems
from bayes_records.files.cautions.unused import account_beside_lives
from bayes_records.files.options import Options
from bayes_records.files.schemes.life import columns_and_times, counts_in, failed_rows, note_scheme, refuse_removals
from bayes_records.files.schemes.several.groups import by_group
from bayes_records.files.tables.columns import groups_in
from bayes_records.files.tables.headless import with_roles
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_missing
from bayes_records.files.text.names import Role
from bayes_records.files.wording import listed, one_line, quoted
from classical.model.notes import Note
from classical.model.samples import Repairs, Sample
from classical.numerics.arrays import Array

_GAP_WORDS = names.phrases("between gap gaps tbf interarrival inter")
_END_WORDS = names.phrases("end stop exit")
#: The label of the system, where no column names one.
_ONLY = "1"


def _system_column(table: Table, rest: list[Column], failed: Array) -> Column | None:
    found = [column for column in rest if column.role is Role.SYSTEM]
    ids = [column for column in rest if column.role is Role.ID and column.name]
    # An id that never repeats may number the rows and not the systems, unless each row is a system's end.
    found = found or [column for column in ids if len(column.levels()) < len(column.cells)]
    if not found and len(failed) > 1 and not failed.any():
        found = ids
    if len(found) > 1:
        raise table.refusal(f"{listed(found)} could each name the system. Rename or remove all but one.")
    for column in [] if found else rest:
        if groups_in(column):
            raise table.refusal(f"{column} may name the systems. If so, name it system; if not, remove it.")
    return found[0] if found else None


def _refuse_several_systems(table: Table, doubted: list[Column], times: Array, failed: Array, options: Options) -> None:
    """With no column of systems, refuse what one system cannot have done, and say how to name several."""
    ends = np.flatnonzero(~failed)
    failures = np.flatnonzero(failed)
    earlier = failures[1:][np.diff(times[failures]) < 0]
    index: int | None
    if len(ends) > 1:
        fault, index, remedy = "this is a second row that is not a failure", int(ends[1]), "give it one end"
    elif len(earlier):
        fault, index, remedy = "this failure is earlier than the one before", int(earlier[0]), "sort its ages"
    elif len(ends) and times[ends[0]] > 0 and len(late := failures[times[failures] > times[ends[0]]]):
        fault, index, remedy = "this failure is after its system's end", int(late[0]), "correct one"
    elif isinstance(options.end, dict) and options.end and not len(ends) and _ONLY not in options.end:
        fault, index, remedy = "--end names systems", None, "give --end one age"
    else:
        return
    way_out = f"If {doubted[0]} names the systems, name it system" if doubted else "Add a column named system"
    raise table.refusal(
        f"{fault}, but no column was taken to name the systems. {way_out}; if there is only one, {remedy}.", index
    )


def _systems(table: Table, column: Column | None) -> list[str]:
    if column is None:
        table.notes.append(Note("read", "No column names a system, so there is one."))
        return [_ONLY] * len(table.lines)
    labels = {cell: one_line(cell, 1000) for cell in column.levels()}
    spellings: dict[str, str] = {}
    for cell in labels:
        if is_missing(cell):
            raise table.refusal(f"the system in {column} is missing. Name it on every row.", column.first(cell))
        if (other := spellings.setdefault(cell.casefold(), cell)) != cell:
            table.warnings.append(
                Note("assumed", f"{quoted(other)} and {quoted(cell)} in {column} were read as different systems.")
            )
    table.notes.append(Note("read", f"The systems are {column}."))
    return [labels[cell] for chunk in column.chunks() for cell in chunk]


def _ends_in_rows(table: Table, systems: list[str], times: Array, failed: Array) -> dict[str, float]:
    ends: dict[str, float] = {}
    for index in np.flatnonzero(~failed).tolist():
        if systems[index] in ends:
            raise table.refusal(
                f"system {quoted(systems[index])} has a second row that is not a failure. Give each system one end.",
                index,
            )
        if not 0 < times[index] < np.inf:
            raise table.refusal("a system's end must be a positive age. Correct it, or remove the row.", index)
        ends[systems[index]] = float(times[index])
    return ends


def _ends(table: Table, systems: list[str], times: Array, failed: Array, options: Options) -> dict[str, float]:
    """Each system's end: from its row, or else from --end, or else its last failure. Empty if none was stated."""
    ends = _ends_in_rows(table, systems, times, failed)
    last = dict(zip(systems, times.tolist(), strict=True))
    given = options.end if isinstance(options.end, dict) else {}
    if isinstance(options.end, float):
        given = {system: options.end for system in last if system not in ends}
    if options.end is not None and (not given or given.keys() & ends.keys()):
        raise table.refusal("its rows give the ends already. Leave --end out, or remove those rows.")
    ends |= given
    if unended := [system for system in last if system not in ends]:
        if given.keys() - last.keys():
            raise table.refusal(f"--end names systems that never failed, but not {quoted(unended[0])}. Add its end.")
        which = "the system" if len(last) == 1 else f"each of {listed(map(quoted, unended))}"
        (table.notes if len(last) == 1 else table.warnings).append(
            Note(
                "assumed",
                f"With no end given, {which} was watched until its last failure. If it was watched longer, give --end.",
            )
        )
    # The sample itself refuses a failure at or before time 0, or out of order, and names its line.
    return {system: last[system] for system in unended} | ends if ends else {}


def read_repairs(table: Table, options: Options) -> Sample:
    table = with_roles(table, options)
    chosen, times = columns_and_times(table, options)
    note_scheme(table, "repairs", chosen.time)
    refuse_removals(table, chosen, "repairs")
    counts = counts_in(table, chosen, options)
    if counts is not None and (counts != 1).any():
        raise table.refusal("repairs take no counts. Give each failure its own row.", int(np.argmax(counts != 1)))
    failed = failed_rows(table, chosen, times.marked, options, "the end of a system's watch")
    caution_of_dropped(table, options, chosen.time, chosen.status, failed)
    if table.parts is not None and isinstance(options.end, dict):
        raise table.refusal("--end cannot name systems beside --group. Give each end as a row with failed 0.")

    def build(part: Table, rows: Array | slice) -> Sample:
        used = [part.same(column) for column in chosen.used if column]
        return _repairs_from(part, part.same(chosen.time), used, times.values[rows], failed[rows], options)

    return by_group(table, build)


def _repairs_from(
    table: Table, time: Column, used: Sequence[Column | None], times: Array, failed: Array, options: Options
) -> Repairs:
    if _GAP_WORDS.intersection(names.key(time.name).split()):
        raise table.refusal(f"{time} looks like the gaps between failures. Add them up to give ages since new.")
    rest = [column for column in table.columns if column not in used]
    for column in rest:
        if column.numeric and _END_WORDS.intersection(names.key(column.name).split()):
            raise table.refusal(
                f"{column} looks like the systems' ends. Give each end as a row with failed 0, or give --end, "
                "and remove the column."
            )
    system = _system_column(table, rest, failed)
    merged = possible_systems(table, time, rest, system, times, failed)
    if system is None:
        numbering = [column for column in rest if column.role is Role.ID and counts_rows(table, column)]
        _refuse_several_systems(table, merged or numbering, times, failed, options)
        if not merged and (ids := [column for column in numbering if "id" in names.key(column.name).split()]):
            table.warnings.append(
                Note("assumed", f"{ids[0]} was taken for row numbers. If it names the systems, name it system.")
            )
    systems = _systems(table, system)
    ends = _ends(table, systems, times, failed, options)
    account_beside_lives(table, time, [*used, system], times, failed, repairs=True, merged=merged)
    owners = [label for label, failure in zip(systems, failed.tolist(), strict=True) if failure]
    return Repairs(times[failed], owners, ends or None, source=table.source(time, failed))
