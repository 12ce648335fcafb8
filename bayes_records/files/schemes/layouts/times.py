"""One time on each row, with perhaps a status, a count and an age at entry."""

from dataclasses import dataclass, replace

import numpy as np

from bayes_records.files.cautions.dropped import caution_of_dropped
from bayes_records.files.options import Options
from bayes_records.files.schemes.life import LifeColumns, life_columns, outcomes_of, refuse_removals, units_in
from bayes_records.files.schemes.spans import as_inspected, sample_of, timed
from bayes_records.files.tables.bounds import Bounds, entry_ages, find_bounds
from bayes_records.files.tables.numerals import Numbers, complete_numbers
from bayes_records.files.tables.table import Table
from bayes_records.files.text import names
from bayes_records.files.wording import quoted
from classical.model.notes import Note
from classical.model.samples import Sample

_LENGTH_WORDS = names.phrases("duration futime follow followup dauer duree")


@dataclass(frozen=True)
class Timed:
    columns: LifeColumns
    bounds: Bounds
    #: Their + marks may be all that says how the times were sampled.
    times: Numbers


def find(table: Table, options: Options) -> Timed:
    bounds = find_bounds(table, options)
    columns = life_columns(table.without(bounds.used), options, bounds.time)
    return Timed(columns, bounds, complete_numbers(table, columns.time, options, "time", marks=True))


def read(table: Table, found: Timed, options: Options) -> Sample:
    columns, times = found.columns, found.times.values
    refuse_removals(table, columns, options.scheme or "lifetimes")
    outcomes = outcomes_of(table, columns, found.times.marked, options)
    if outcomes.interval.any() and options.scheme != "inspections":
        index = int(outcomes.interval.argmax())
        raise table.refusal(
            f"{quoted(columns.status[0].cells[index])} marks an interval, but the row has one time. Name the other end "
            "with --lower-column, or give --scheme inspections if the failure happened since the time before.",
            index,
        )
    caution_of_dropped(table, options, columns.time, columns.status, outcomes.failed)
    counts = units_in(table, columns, times, outcomes.failed, options)
    spans = timed(times, outcomes.failed, counts, entry_ages(table, found.bounds.entry, options, times))
    if spans.entry is not None and not _LENGTH_WORDS.isdisjoint(names.key(columns.time.name).split()):
        table.warnings.append(
            Note("assumed", f"{columns.time} was read as an age. If it is counted from entry, add the age at entry.")
        )
    if outcomes.left.any():
        spans = replace(spans, lower=np.where(outcomes.left, 0, times))
    spans = as_inspected(table, columns.time, spans, options)
    return sample_of(table, columns.time, [*columns.used, *found.bounds.used], spans, options)
