"""Choosing rows and columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options, says_none
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text.cells import code_of, is_missing
from bayes_records.files.text.names import Role
from bayes_records.files.wording import listed, one_line, quoted
from classical.model.notes import Note

_MOST_GROUPS = 1000
_VAGUE = (Role.GROUP, Role.UNKNOWN, Role.CODE, Role.VALUE)


def _spellings(table: Table, column: Column, levels: list[str], value: str) -> list[str]:
    """The cells that a value of --where stands for. A word is matched exactly if it can be, and 34 is also 34.0."""
    if value in levels and not value[-1:].isdigit():
        return [value]
    if found := [cell for cell in levels if code_of(cell) == code_of(value)]:
        return found
    shown = listed(map(quoted, levels), len(levels))
    raise table.refusal(f"no row has {quoted(value)} in {column}. Give --where one of {shown}.")


def select(table: Table, options: Options) -> Table:
    """The rows that --where picks. Values given for one column are alternatives."""
    wanted: dict[Column, list[str]] = {}
    for name, value in options.where:
        wanted.setdefault(table.find(name, "--where"), []).append(value)
    if not wanted:
        return table
    keep = np.ones(len(table.lines), bool)
    for column, values in wanted.items():
        levels = column.levels()
        chosen = [cell for value in values for cell in _spellings(table, column, levels, value)]
        keep &= column.among(chosen)
        if blank := [cell for cell in levels if not cell and cell not in chosen]:
            places = table.places(table.lines[column.among(blank)])
            table.warnings.append(
                Note("rows-left-out", f"Left out, though with {column} empty they may belong to the group: {places}.")
            )
    told = " and ".join(f"{column} is {' or '.join(map(quoted, values))}" for column, values in wanted.items())
    if not keep.any():
        raise table.refusal(f"there is no row where {told}. Drop one --where.")
    table.notes.append(Note("read", f"Kept the {keep.sum():,} of {len(keep):,} rows where {told}."))
    picked = table.take(keep)
    # A column that picked one group has done its job, and must not be taken for the values.
    spent = {column.position for column, values in wanted.items() if len(values) == 1}
    columns = (replace(c, role=Role.REMARK) if c.position in spent and c.role in _VAGUE else c for c in picked.columns)
    return replace(picked, columns=tuple(columns), before_where=table)


def named_column(table: Table, wanted: str | None, flag: str) -> Column | None:
    """The column that an option names, if it was given and is not "none"."""
    return None if wanted is None or says_none(wanted) else table.find(wanted, flag)


def value_column(table: Table, options: Options, taken: Sequence[Column], *tiers: Sequence[Role]) -> Column:
    """The column of times or values: the one named, or the only candidate in the first tier of roles that has any."""
    if options.column is not None:
        return table.find(options.column, "--column")
    free = [column for column in table.columns if column not in taken]
    if len(table.columns) == 1 and free and free[0].role is not Role.DATE:
        return free[0]
    for position, roles in enumerate(tiers):
        found = [column for column in free if column.role in roles and not column.dated]
        # A column with the right name and bad cells is refused for its cells, not passed over for another.
        found = [column for column in found if column.numeric] or (found if position == 0 else [])
        if len(found) > 1:
            found = [column for column in found if not column.serial or column.role is Role.TIME] or found
        if len(found) > 1:
            raise table.refusal(f"{listed(found)} could each hold the values. Choose one with --column.")
        if found:
            return found[0]
    if empty := [column for column in free if not column.glimpse]:
        raise table.refusal(f"{listed(empty)} has no values. Fill it in, or name another with --column.")
    raise table.refusal(f"none of {listed(table.columns)} is known to hold the values. Name one with --column.")


def groups_in(column: Column) -> list[str]:
    """The values of a column that splits the rows into groups, or nothing."""
    if column.role in (Role.REMARK, Role.MODE) or column.dated:
        return []
    levels = column.levels(_MOST_GROUPS)
    present = [cell for cell in levels if not is_missing(cell)]
    repeats = len(levels) < len(column.cells) and len(levels) <= _MOST_GROUPS
    return present if len(present) > 1 and (repeats or column.role is Role.GROUP) else []


def as_argument(column: Column) -> str:
    """A column as it can be typed after an option: its name if that is one plain word, and else its position."""
    return column.name if re.fullmatch(r"[A-Za-z][\w.]{0,39}", column.name) else str(column.position)


def pick_one(column: Column, groups: list[str]) -> str:
    condition = one_line(f"{column.name or column.position}={groups[0]}", 60)
    return f"--where {condition if condition.replace('=', '').isalnum() else repr(condition)}"
