"""Repairs that are read as those of one system, beside a column that could name several."""

from collections.abc import Sequence

from bayes_records.files.cautions import suspects
from bayes_records.files.cautions.evidence import Spare
from bayes_records.files.cautions.unused import lives_of
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text.names import Role
from classical.numerics.arrays import Array


def counts_rows(table: Table, column: Column) -> bool:
    """Whether a column runs 1, 2, 3 down the rows, either those that --where kept or all of them."""
    whole = next(other for other in (table.before_where or table).columns if other.position == column.position)
    return column.serial or whole.serial or column.cells[:3].tolist() == ["1", "2"]


def possible_systems(
    table: Table, time: Column, rest: Sequence[Column], system: Column | None, times: Array, failed: Array
) -> list[Column]:
    """The columns that could part the rows into systems, if nothing else has. Plain row numbers are not among them."""
    if system and (system.role is Role.SYSTEM or len(system.levels(1)) > 1):
        return []
    if (lives := lives_of(time, times, failed, None, len(rest))) is None:
        return []
    # One id on every row settles it if it is a unit's, but it may be that of a site or a customer.
    if system and suspects.is_named_system(Spare(system, lives.rows)):
        return []
    spares = [Spare(column, lives.rows) for column in rest]
    return [
        spare.column
        for spare in spares
        if suspects.could_name_systems(spare, lives)
        and (suspects.is_named_system(spare) or not counts_rows(table, spare.column))
    ]
