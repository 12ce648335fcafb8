"""What a series lacks: missing values, absent years, and gaps long enough to hide records."""

import numpy as np

from bayes_records.files.tables.chronology import are_years
from bayes_records.files.tables.table import Table
from bayes_records.files.wording import listed, one_line
from classical.model.notes import Note
from classical.model.samples.base import counted
from classical.model.samples.spacing import periods_of
from classical.numerics.arrays import Array

#: A gap matters if it is this many steps long, and has this chance of holding the most extreme value up to its end.
_FEWEST_STEPS, _LEAST_CHANCE = 5, 0.2
#: Values at random times leave gaps of several times the usual one, but hardly ever of this many.
_FEWEST_IRREGULAR_STEPS = 15


def caution_of_gaps(table: Table, times: Array, labels: Array, step: str, records: bool = True) -> None:
    """Caution of the longest gap that matters. `times` are the sorted datetime64 values of the rows with a value."""
    if len(times) < 3:
        return
    if step:
        moves = np.diff(periods_of(times, step))
        fewest = _FEWEST_STEPS
    else:
        seconds = np.diff(times) / np.timedelta64(1, "s")
        usual = np.quantile(seconds, 0.5, method="lower")
        moves = np.rint(seconds / max(usual, 1))
        fewest = _FEWEST_IRREGULAR_STEPS
    absent = moves - 1
    # Of m independent values, each is the most extreme with chance 1/m.
    hiding = np.flatnonzero((absent >= fewest) & (absent >= _LEAST_CHANCE * np.cumsum(moves)))
    if not len(hiding):
        return
    longest = hiding[absent[hiding].argmax()]
    before, after = (one_line(str(label)) for label in labels[longest : longest + 2])
    length = f" of {counted(int(absent[longest]), step)}" if step else ""
    others = f", and {counted(len(hiding) - 1, 'other')} like it" if len(hiding) > 1 else ""
    harm = "Records set then would be missed, and a value" if records else "A value"
    table.caution(
        Note(
            "gap",
            f"The series has a gap{length} between {before} and {after}{others}. {harm} from before it may have been "
            "kept only because it was extreme. Fill the gap, or keep one unbroken run.",
        )
    )


def warn_of_absent_years(table: Table, labels: Array) -> None:
    are_years = labels.dtype.kind == "i" and 1000 <= labels.min() <= labels.max() <= 2999
    if are_years and len(absent := np.setdiff1d(np.arange(labels.min(), labels.max()), labels)):
        table.warnings.append(Note("gap", f"There is no row for {listed(absent)}. A record set then would be missed."))


def warn_of_skipped_years(table: Table, times: Array, labels: Array) -> None:
    """Name the years that an annual series lacks. `times` are sorted, and `labels` are years or dates."""
    if are_years(labels):
        runs = zip(labels[:-1] + 1, labels[1:] - 1, strict=True)
        gaps = [f"{first}" if first == last else f"{first} to {last}" for first, last in runs if first <= last]
    else:
        before = np.flatnonzero(np.diff(periods_of(times, "year")) > 1)
        gaps = [one_line(f"the years between {labels[row]} and {labels[row + 1]}") for row in before]
    if gaps:
        table.warnings.append(Note("gap", f"There is no value for {listed(gaps, most=12)}."))


def warn_of_missing_values(table: Table, rows: Array, labels: Array | None, records: bool = True) -> None:
    """Warn of the rows whose value is missing, and caution if they are half of the table."""
    if not len(rows):
        return
    when = "" if labels is None else f" for {listed(labels[rows], len(rows))}"
    note = Note(
        "rows-left-out",
        f"Left out {counted(len(rows), 'missing value')}{when} ({table.places(table.lines[rows])})."
        + (" A record set then would be missed." if records else ""),
    )
    if len(rows) >= len(table.lines) / 2:
        table.caution(note)
    else:
        table.warnings.append(note)
