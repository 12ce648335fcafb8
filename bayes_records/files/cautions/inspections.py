"""Times that look like those of inspections, and not of failures."""

import numpy as np

from bayes_records.files.cautions.evidence import LARGEST_COUNT
from bayes_records.files.tables.table import Column, Table
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: With fewer times or failures, ties come too easily by chance.
_FEWEST_TIMES = 3
_FEWEST_FAILURES = 8


def caution_of_inspections(table: Table, time: Column, times: Array, failures: Array) -> None:
    """Caution if failures come together at a few times that are far apart, as they do when found by inspection."""
    failed = (failures > 0) & (times > 0) & np.isfinite(times) & (failures < LARGEST_COUNT)
    found, place = np.unique(times[failed], return_inverse=True)
    tied = np.bincount(place, failures[failed])
    if len(found) < _FEWEST_TIMES or tied.sum() < _FEWEST_FAILURES:
        return
    gaps = np.diff(found, prepend=0)
    regular = gaps.max() / 3 <= gaps.min() and np.allclose(gaps / gaps.min(), np.rint(gaps / gaps.min()))
    # Rounding ties failures too, but to a step that is small beside most of the times.
    coarse = tied[gaps >= found / 8].sum() >= tied.sum() / 2
    if coarse and np.median(tied) >= (2 if regular else 3):
        table.caution(
            Note(
                "inspection-times",
                f"The {tied.sum():,.0f} failures fall at only {len(found)} values of {time}, which look like "
                "inspections. They were read as exact times, which overstates life if each happened since the "
                "inspection before. Interval censoring is not supported: give exact times, or use a tool that has "
                "it.",
            )
        )
