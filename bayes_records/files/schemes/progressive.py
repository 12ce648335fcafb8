"""A table to a progressive test: one failure on each row, and the number withdrawn then."""

import numpy as np

from bayes_records.files.cautions.dropped import caution_of_outcomes
from bayes_records.files.cautions.unused import account_beside_lives
from bayes_records.files.options import Options
from bayes_records.files.schemes.life import LifeColumns, columns_and_times, counts_in, failed_rows, note_scheme
from bayes_records.files.schemes.several.groups import by_group
from bayes_records.files.tables.headless import with_roles
from bayes_records.files.tables.numerals import Numbers, complete_numbers
from bayes_records.files.tables.table import Table
from classical.model.notes import Note
from classical.model.samples import Progressive, Sample
from classical.numerics.arrays import Array


def read_progressive(table: Table, options: Options) -> Sample:
    table = with_roles(table, options)
    chosen, times = columns_and_times(table, options)
    return progressive_from(table, chosen, times, options)


def progressive_from(table: Table, chosen: LifeColumns, times: Numbers, options: Options) -> Sample:
    note_scheme(table, "progressive", chosen.time)
    caution_of_outcomes(table, options, chosen.used)
    if chosen.removed is None:
        raise table.refusal(
            "a progressive test needs a column named removed, with the number withdrawn at each failure. "
            "Add it, or give --scheme lifetimes."
        )
    _require_single_failures(table, chosen, times.marked, options)
    removed = complete_numbers(table, chosen.removed, options, "number removed").values
    table.notes.append(Note("read", f"The numbers withdrawn at each failure are {chosen.removed}."))
    account_beside_lives(table, chosen.time, chosen.used, times.values, np.ones(len(removed)), removed + 1)
    return by_group(
        table, lambda part, rows: Progressive(times.values[rows], removed[rows], source=part.source(chosen.time))
    )


def _require_single_failures(table: Table, chosen: LifeColumns, marked: Array, options: Options) -> None:
    wrong = ~failed_rows(table, chosen, marked, options, "not a failure") if chosen.status else marked
    if (counts := counts_in(table, chosen, options)) is not None:
        wrong = wrong | (counts != 1)
    if wrong.any():
        raise table.refusal(
            f"beside {chosen.removed}, each row must be one failure. Give either time,removed or time,failed,count.",
            int(wrong.argmax()),
        )
