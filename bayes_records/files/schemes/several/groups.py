"""--group: a sample for each name in a column."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bayes_records.files.cautions.groups import caution_of_grouping
from bayes_records.files.options import Options
from bayes_records.files.schemes.several.labels import (
    dividing_column,
    positions_among,
    refuse_too_many,
    warn_of_spellings,
)
from bayes_records.files.schemes.several.pooled import some_rows
from bayes_records.files.tables.parts import each_part, rows_of, split_by, with_account
from bayes_records.files.tables.table import Column, Parts, Table
from bayes_records.files.text.cells import is_missing
from bayes_records.files.wording import listed, quoted
from classical.model import limits
from classical.model.notes import Note
from classical.model.samples import Groups, Inspections, Lifetimes, Sample
from classical.numerics.arrays import Array


def _names(table: Table, column: Column) -> list[str]:
    names = column.levels(limits.GROUPS)
    refuse_too_many(table, column, len(names), limits.GROUPS, "groups")
    if "" in names:
        raise table.refusal(f"the group in {column} is missing. Name it on every row.", column.first(""))
    if len(names) < 2:
        raise table.refusal(f"{column} is {quoted(names[0])} on every row, so there is one group. Leave --group out.")
    for name in filter(is_missing, names):  # NA may be North America, and "none" a treatment
        told = f"{quoted(name)} in {column} was read as a group."
        table.warnings.append(Note("assumed", f"{told} If it means that the group is unknown, remove those rows."))
    warn_of_spellings(table, column, names, "groups")
    return names


def read_groups(read: Callable[[Table, Options], Sample], table: Table, options: Options) -> Sample:
    assert options.group is not None
    column = dividing_column(table, options.group, "--group", options)
    names = _names(table, column)
    table.notes.append(Note("read", f"The groups are {column}: {listed(map(quoted, names))}."))
    parts = Parts(positions_among(column, names), tuple(names), tuple(f"Group {quoted(name)}" for name in names))
    table = replace(table.without([column]), parts=parts)
    sample = read(table, options)
    if not isinstance(sample, Lifetimes | Inspections):  # its reader has parted it, with `by_group`
        return sample
    index = parts.index[rows_of(table, sample.source)]
    rows = split_by(index)
    if len(rows) < len(names):
        absent = min(set(range(len(names))) - set(index.tolist()))
        raise table.refusal(
            f"group {quoted(names[absent])} has no units. Remove its rows.", column.first(names[absent])
        )
    caution_of_grouping(table, column, sample, index)
    source = with_account(sample.source, table, np.asarray(sample.source.lines)[np.concatenate(rows)])
    return Groups({name: some_rows(sample, own) for name, own in zip(names, rows, strict=True)}, source=source)


def by_group(table: Table, build: Callable[[Table, Array | slice], Sample]) -> Sample:
    """The sample that `build` makes of a table and its rows, or under --group one such sample for each group."""
    if table.parts is None:
        return build(table, slice(None))
    samples = each_part(table, build)
    steps = {sample.source.step for sample in samples} - {""}
    if len(steps) > 1:
        raise table.refusal(f"the groups have different steps: {listed(sorted(steps))}. Give them all the same one.")
    source = replace(with_account(samples[0].source, table, table.lines), step=next(iter(steps), ""), lines=None)
    return Groups(dict(zip(table.parts.names, samples, strict=True)), source=source)
