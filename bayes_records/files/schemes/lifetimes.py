"""A table to lifetimes: a time and a status on each row, or a life table."""

import numpy as np

from bayes_records.files.cautions.counts import caution_of_counts
from bayes_records.files.cautions.dropped import caution_of_dropped
from bayes_records.files.cautions.unused import account_beside_lives
from bayes_records.files.options import Options
from bayes_records.files.schemes.life import (
    LifeColumns,
    columns_and_times,
    counts_in,
    failed_rows,
    note_scheme,
    refuse_removals,
)
from bayes_records.files.schemes.tallies import find_tallies, tallied_sample
from bayes_records.files.tables.headless import with_roles
from bayes_records.files.tables.numerals import Numbers
from bayes_records.files.tables.table import Table
from classical.model.notes import Note
from classical.model.samples import Lifetimes


def read_lifetimes(table: Table, options: Options) -> Lifetimes:
    table = with_roles(table, options)
    if tallies := find_tallies(table, options):
        return tallied_sample(table, tallies, options)
    chosen, times = columns_and_times(table, options)
    return lifetimes_from(table, chosen, times, options)


def lifetimes_from(table: Table, chosen: LifeColumns, times: Numbers, options: Options) -> Lifetimes:
    note_scheme(table, "lifetimes", chosen.time)
    refuse_removals(table, chosen, "lifetimes")
    counts = counts_in(table, chosen, options)
    failed = failed_rows(table, chosen, times.marked, options, "a unit still running")
    caution_of_dropped(table, options, chosen.time, chosen.status, failed)
    if chosen.count and counts is not None:
        table.notes.append(Note("read", f"The numbers of units are {chosen.count}."))
        caution_of_counts(table, chosen.time, chosen.count, times.values, failed, counts)
    failures = failed if counts is None else np.where(failed, counts, 0)
    account_beside_lives(table, chosen.time, chosen.used, times.values, failures, counts)
    return Lifetimes(times.values, failed, counts, source=table.source(chosen.time))
