"""Whether --where chose rows by their outcome, and so dropped units that were at risk."""

from collections.abc import Sequence

import numpy as np

from bayes_records.files.cautions import suspects
from bayes_records.files.cautions.evidence import Spare, rows_to_judge
from bayes_records.files.options import Options
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text.cells import RUNNING_WORDS, unmarked
from bayes_records.files.text.names import words
from classical.model.notes import Note
from classical.model.samples.base import counted
from classical.numerics.arrays import Array


def _is_outcome(spare: Spare, failed: Array) -> bool:
    """Whether a column, before --where, tells how each unit ended, as modes do."""
    if failed.all():
        said_running = any(words(cell) in RUNNING_WORDS and len(cell) > 2 for cell in spare.column.glimpse)
        return suspects.is_named_mode(spare) or said_running
    if spare.numbers is not None and np.nan_to_num(spare.numbers[~failed]).any() and not suspects.is_named_mode(spare):
        return False  # a level of stress at which nothing failed
    separate = not np.isin(spare.labels[failed & spare.filled], spare.labels[~failed]).any()
    return suspects.marks_only_failures(spare.labels, failed) or (separate and suspects.is_named_mode(spare))


def caution_of_outcomes(table: Table, options: Options, outcomes: Sequence[Column | None]) -> None:
    """Caution if --where dropped rows by any of some columns that tell how a unit ended."""
    if (full := table.before_where) is None:
        return
    dropped = len(full.lines) - len(table.lines)
    positions = {column.position for column in outcomes if column}
    for name, _ in options.where:
        if dropped and (column := full.find(name, "--where")).position in positions:
            table.caution(
                Note(
                    "chosen-by-outcome",
                    f"--where chose by {column}, which tells how a unit ended, and dropped {counted(dropped, 'row')} "
                    "of units that were at risk. Leave it out; to fit each kind of failure, give --modes.",
                )
            )
            return


def caution_of_dropped(table: Table, options: Options, time: Column, status: Sequence[Column], failed: Array) -> None:
    """Caution if --where chose by the time, the status or a mode. `failed` says which kept rows are failures."""
    if (full := table.before_where) is None:
        return
    rows = rows_to_judge(len(full.lines), 1)
    position = (status[0] if status else time).position
    cells = next(column for column in full.columns if column.position == position).cells[rows].tolist()
    if status:
        failure_cells = set(status[0].cells[failed].tolist())
        failed_in_full = np.array([cell in failure_cells for cell in cells])
    else:
        failed_in_full = np.array([not unmarked(cell)[1] for cell in cells])
    chosen_by = [full.find(name, "--where") for name, _ in options.where]
    modes = [column for column in chosen_by if _is_outcome(Spare(column, rows), failed_in_full)]
    caution_of_outcomes(table, options, [time, *status, *modes])
