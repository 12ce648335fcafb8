"""Two columns of ends to numbers."""

from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.numerals import numbers_in, open_numbers, refuse_marks
from bayes_records.files.tables.sentinels import refuse_sentinels
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.bounds import are_ends, are_start_and_stop
from bayes_records.files.text.cells import INFINITE, MINUS_INFINITE
from bayes_records.files.wording import quoted
from classical.model.notes import Note
from classical.numerics.arrays import Array


def name_of_ends(lower: Column, upper: Column) -> Column:
    """The upper ends, under a name that suits an axis: "time" and their unit, in place of a name such as "upper"."""
    if not are_ends(lower.name, upper.name) and not are_start_and_stop(lower.name, upper.name):
        return upper
    unit = names.unit_of(upper.name)
    return replace(upper, name=f"time ({unit})" if unit else "time")


def ends_in(
    table: Table, lower: Column, upper: Column, options: Options, exact: Column | None = None
) -> tuple[Array, Array]:
    """Each row's ends, with NaN where one is empty. `exact` holds the times of the rows that have neither."""
    lows = open_numbers(table, lower, options, MINUS_INFINITE, 0)
    highs = open_numbers(table, upper, options, INFINITE, np.inf)
    refuse_marks(table, lower, lows, "lower end")
    refuse_marks(table, upper, highs, "time beside a lower end")
    after, by = lows.values, highs.values
    if "none" not in map(str.lower, options.missing):
        refuse_sentinels(table, upper, np.append(by, after[after >= 0]))
    if exact is not None:
        times = numbers_in(table, exact, options)
        refuse_marks(table, exact, times, "time beside a lower end")
        after, by = (np.where(np.isnan(times.values), end, times.values) for end in (after, by))
    if (neither := np.isnan(after) & ~(by < np.inf)).any():
        raise table.refusal("both ends are missing. Fill one in, or remove the row.", int(neither.argmax()))
    if (backward := after > by).any():
        index = int(backward.argmax())
        raise table.refusal(
            f"the ends are reversed: the lower, {quoted(lower.cells[index])} in {lower}, is above the upper, "
            f"{quoted(upper.cells[index])} in {upper}. Correct them; for a unit still running, leave the upper empty.",
            index,
        )
    if lower.position == upper.position:
        told = f"A cell of {upper} such as <5 or 5-9 is a failure before that age, or between those."
    else:
        told = f"A failure happened after the age in {lower}, and by that in {upper}."
    table.notes.append(Note("read", told))
    return after, by
