"""What the formats of stations share."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.columns import named_column
from bayes_records.files.tables.table import TEXT, Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.names import Role
from bayes_records.files.text.rows import Row
from bayes_records.files.text.sizes import require_size
from classical.model.errors import DataError
from classical.model.notes import Note
from classical.numerics.arrays import Array

OCTOBER = 10


def table_from(name: str, header: Sequence[str], rows: Sequence[Row], notes: list[Note]) -> Table:
    if not rows:
        raise DataError(f"{name} has no rows of numbers. Download it again.")
    require_size(name, len(rows), len(header))
    columns = (
        Column(title, place + 1, np.array([cells[place] for _, cells in rows], TEXT), names.role_of(title))
        for place, title in enumerate(header)
    )
    return Table(name, tuple(columns), np.array([line for line, _ in rows]), separator=",", notes=notes)


def named(table: Table, name: str) -> Column | None:
    return next((column for column in table.columns if column.name.lower() == name), None)


def water_year_column(position: int, years: Sequence[int]) -> Column:
    return Column("water year", position, np.array(list(map(str, years)), TEXT), Role.DATE)


def with_bounds(table: Table, values: Column, below: Array, above: Array, options: Options) -> Column:
    """The values, with < or > before those that are only bounds. Records cannot have such, and get a caution."""
    filled = values.cells != ""
    below, above = below & filled, above & filled
    if options.of_extremes:
        return replace(
            values, cells=np.strings.add(np.select([below, above], ["<", ">"], "").astype(TEXT), values.cells)
        )
    if (below | above).any():
        told = f"Values that are only bounds were read as exact: {table.places(table.lines[below | above])}."
        table.caution(Note("assumed", f"{told} With --scheme maxima they are read as bounds."))
    return values


def as_peaks(table: Table, options: Options) -> Options:
    """The options for a file that has the highest value of each water year."""
    if options.scheme == "minima" or options.of_series is False:
        raise table.refusal(f"it holds each year's highest flow, not {options.scheme}. Leave --scheme out.")
    if options.year_start is not None:
        raise table.refusal("its peaks were taken by the agency's own water years. Leave --year-start out.")
    # Its decimal mark is the agency's, and is never in doubt.
    return replace(options, scheme=options.scheme or "maxima", decimal=options.decimal or _mark(table))


def _mark(table: Table) -> str | None:
    return None if table.separator == ";" else "."


def with_values(table: Table, values: Column, order: Column, options: Options) -> tuple[Table, Options]:
    """The table with these two columns in their places, and the options that choose them."""
    by_position = {column.position: column for column in (*table.columns, values, order)}
    chosen = order if options.order_column is None else named_column(table, options.order_column, "--order-column")
    options = replace(options, column=str(values.position), order_column=str(chosen.position) if chosen else "none")
    return replace(table, columns=tuple(by_position.values())), options
