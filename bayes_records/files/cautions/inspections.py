"""Times that look like those of inspections, and not of failures."""

import numpy as np

from bayes_records.files.cautions.evidence import LARGEST_COUNT
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: With fewer times or failures, ties come too easily by chance.
_FEWEST_TIMES = 3
_FEWEST_FAILURES = 8
_INSPECTION_WORDS = names.phrases("inspection inspections inspected readout readouts")
_READ_AS_EXACT = (
    "They were read as exact times of failure, which overstates life if each happened since the inspection before. "
    "If so, give --scheme inspections."
)


def caution_of_inspections(table: Table, time: Column, times: Array, failures: Array) -> None:
    """Caution if failures come together at a few times that are far apart, as they do when found by inspection."""
    failed = (failures > 0) & (times > 0) & np.isfinite(times) & (failures < LARGEST_COUNT)
    found, place = np.unique(times[failed], return_inverse=True)
    tied = np.bincount(place, failures[failed])
    if len(found) and not _INSPECTION_WORDS.isdisjoint(names.key(time.name).split()):
        table.caution(Note("inspection-times", f"The values of {time} are named as inspections. {_READ_AS_EXACT}"))
        return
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
                f"inspections. {_READ_AS_EXACT}",
            )
        )


def caution_of_schedule(table: Table, time: Column, times: Array, failed: Array, counts: Array | None) -> None:
    """Caution if times that were read as shared inspections do not look like a schedule."""
    distinct, place = np.unique(times, return_inverse=True)
    units = np.bincount(place, counts)
    failures = np.bincount(place, failed if counts is None else np.where(failed, counts, 0))
    gaps = np.diff(distinct, prepend=0)
    if len(distinct) > 2 * _FEWEST_TIMES and np.median(units) == 1 and len(np.unique(gaps)) > len(gaps) / 2:
        table.caution(
            Note(
                "assumed",
                f"Few units share a time in {time}, so they may not have been inspected together. If each had its "
                "own inspections, give the one before with --lower-column; if each had only one, give "
                "--lower-column none.",
            )
        )
    elif (only_left := (failures[:-1] == 0) & (units[:-1] > 0) & (failures[1:] > 0) & (distinct[:-1] > 0)).any():
        table.warnings.append(
            Note(
                "assumed",
                f"{distinct[only_left.argmax()]:.15g} in {time} has no failure, but was taken for an inspection of "
                "every unit. If units only left then, give each failure's last inspection with --lower-column.",
            )
        )


def caution_of_classes(table: Table, lower: Array, upper: Array) -> None:
    """Caution if each interval starts 1 after the last one ends, as classes of whole numbers do: 0-4, 5-9, 10-14."""
    wide = (lower < upper) & (upper < np.inf)
    starts, ends = np.unique(lower[wide]), np.unique(upper[wide])
    if len(starts) == len(ends) >= _FEWEST_TIMES and (starts[1:] - ends[:-1] == 1).all():
        table.caution(
            Note(
                "assumed",
                f"One interval ends at {ends[0]:.15g} and the next starts at {starts[1]:.15g}, and so on, which was "
                "read as no failure between them. If they are classes of whole numbers, make the ends meet.",
            )
        )
