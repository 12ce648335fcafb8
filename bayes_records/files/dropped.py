"""Whether --where chose rows by their outcome, and so dropped units that were at risk."""

from collections.abc import Sequence

import numpy as np

from bayes_records.files import suspects
from bayes_records.files.cells import RUNNING_WORDS, unmarked
from bayes_records.files.evidence import Spare, rows_to_judge
from bayes_records.files.names import words
from bayes_records.files.options import Options
from bayes_records.files.table import Column, Table
from bayes_records.files.wording import counted
from classical.numerics.arrays import Array


def _is_outcome(spare: Spare, failed: Array) -> bool:
    """Whether a column of the whole table tells how each unit ended, as modes do."""
    if failed.all():
        said_running = any(words(cell) in RUNNING_WORDS and len(cell) > 2 for cell in spare.column.glimpse)
        return suspects.is_named_mode(spare) or said_running
    if spare.numbers is not None and np.nan_to_num(spare.numbers[~failed]).any() and not suspects.is_named_mode(spare):
        return False  # a level of stress at which nothing failed
    separate = not np.isin(spare.labels[failed & spare.filled], spare.labels[~failed]).any()
    return suspects.marks_only_failures(spare.labels, failed) or (separate and suspects.is_named_mode(spare))


def caution_of_outcomes(whole: Table, kept: Table, options: Options, outcomes: Sequence[Column | None]) -> None:
    """Caution if --where dropped rows by any of some columns that tell how a unit ended."""
    dropped = len(whole.lines) - len(kept.lines)
    positions = {column.position for column in outcomes if column}
    for name, _ in options.where:
        if dropped and (column := whole.find(name, "--where")).position in positions:
            kept.caution(
                f"--where chose by {column}, which tells how a unit ended, and dropped {counted(dropped, 'row')} of "
                "units that were at risk. Leave it out; to study one kind of failure, mark the others as still running."
            )
            return


def caution_of_dropped(
    whole: Table, kept: Table, options: Options, time: Column, status: Sequence[Column], failed: Array
) -> None:
    """Caution if --where chose by the time, the status or a mode. `failed` says which kept rows are failures."""
    if not options.where:
        return
    rows = rows_to_judge(len(whole.lines), 1)
    position = (status[0] if status else time).position
    cells = next(column for column in whole.columns if column.position == position).cells[rows].tolist()
    if status:
        failure_cells = set(status[0].cells[failed].tolist())
        failed_in_whole = np.array([cell in failure_cells for cell in cells])
    else:
        failed_in_whole = np.array([not unmarked(cell)[1] for cell in cells])
    chosen_by = [whole.find(name, "--where") for name, _ in options.where]
    modes = [column for column in chosen_by if _is_outcome(Spare(column, rows), failed_in_whole)]
    caution_of_outcomes(whole, kept, options, [time, *status, *modes])
