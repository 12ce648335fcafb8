"""Whether a table of lower and upper ends, read as inspections, is rather one of historical floods."""

import numpy as np

from bayes_records.files.tables.date_columns import holds_years
from bayes_records.files.tables.table import Table
from bayes_records.files.text.names import Role
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: With fewer exact values than this, there is no gauged record.
_FEWEST_GAUGED = 5


def caution_of_floods(table: Table, lower: Array, upper: Array, counts: Array | None) -> None:
    """The signs are a year for each exact value, or many values below a threshold that few exact ones pass."""
    exact = lower == upper
    if exact.sum() < max(_FEWEST_GAUGED, len(exact) / 2) or np.isinf(upper).any():
        return
    years = (column for column in table.having(Role.DATE) if holds_years(column))
    annual = any(len(set(column.cells[exact].tolist())) == exact.sum() for column in years)
    high = (lower == 0) & (upper >= np.quantile(upper[exact], 0.9))
    if annual or (counts is not None and counts[high].sum() > counts[exact].sum()):
        told = "The rows were read as lives, but look like annual maxima with historical floods."
        table.caution(Note("wrong-scheme", f"{told} If they are, give --scheme maxima; if not, --scheme inspections."))
