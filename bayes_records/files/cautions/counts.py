"""A column that was taken for counts on weak grounds."""

from bayes_records.files.cautions import suspects
from bayes_records.files.cautions.unused import lives_of
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from classical.model.notes import Note
from classical.numerics.arrays import Array


def caution_of_counts(table: Table, time: Column, column: Column, times: Array, failed: Array, counts: Array) -> None:
    """Caution if a column that was taken for counts with no firm name does not look like counts."""
    firm = table.headed and names.key(column.name) not in names.LOOSE_COUNTS
    if firm or (lives := lives_of(time, times, failed, None)) is None:
        return
    counts = counts[lives.rows]
    if len(counts) > 3 and lives.failed.sum() > 1 and suspects.is_at_risk(counts, lives):
        doubt = "falls with time as the number at risk does"
    elif not table.headed and (counts[lives.failed] == 0).any():
        doubt = "is 0 beside a failure"
    elif not table.headed and counts.min() > 3 and not suspects.looks_like_counts(counts, lives):
        doubt = "is never small"
    else:
        return
    table.caution(
        Note(
            "assumed",
            f"The numbers of units were taken from {column}, but it {doubt}. If it is the number on each row, "
            "name it count; if not, give it another name.",
        )
    )
