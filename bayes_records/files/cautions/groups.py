"""Whether --group parted the units by how they ended, which leaves each group without units that were at risk."""

import numpy as np

from bayes_records.files.cautions import suspects
from bayes_records.files.tables.columns import as_argument
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_status_word
from classical.model.notes import Note
from classical.model.samples import Inspections, Lifetimes
from classical.numerics.arrays import Array


def caution_of_grouping(table: Table, column: Column, sample: Lifetimes | Inspections, index: Array) -> None:
    """`index` is the group of each row of the sample."""
    failed = sample.failed if isinstance(sample, Lifetimes) else sample.upper < np.inf
    says_outcome = any(len(cell) > 2 and is_status_word(cell) for cell in column.levels())
    # A design that never failed beside one that always did is possible, so the cells alone are not enough.
    named = names.names_modes(column.name) and (failed.all() or suspects.marks_only_failures(index, failed))
    if says_outcome or named or column.role in names.STATUS_ROLES:
        table.caution(
            Note(
                "chosen-by-outcome",
                f"{column} seems to tell how a unit ended, so each group lacks units that were at risk. If it holds "
                f"failure modes, give --modes {as_argument(column)} in place of --group.",
            )
        )
