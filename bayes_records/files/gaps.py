"""Gaps in a series that are long enough to hide records."""

import numpy as np

from bayes_records.files.table import Table
from bayes_records.files.wording import counted, printable
from classical.model.samples.spacing import periods_of
from classical.numerics.arrays import Array

#: A gap matters if it is this many steps long, and has this chance of holding the most extreme value up to its end.
_FEWEST_STEPS, _LEAST_CHANCE = 5, 0.2
#: Values at random times leave gaps of several times the usual one, but hardly ever of this many.
_FEWEST_IRREGULAR_STEPS = 15


def caution_of_gaps(table: Table, times: Array, labels: Array, step: str) -> None:
    """Caution of the longest gap that matters. `times` are the sorted datetime64 values of the rows with a value."""
    if len(times) < 3:
        return
    if step:
        moves, fewest = np.diff(periods_of(times, step)), _FEWEST_STEPS
    else:
        seconds = np.diff(times) / np.timedelta64(1, "s")
        usual = np.quantile(seconds, 0.5, method="lower")
        moves, fewest = np.rint(seconds / max(usual, 1)), _FEWEST_IRREGULAR_STEPS
    absent = moves - 1
    # Of m independent values, each is the most extreme with chance 1/m.
    hiding = np.flatnonzero((absent >= fewest) & (absent >= _LEAST_CHANCE * np.cumsum(moves)))
    if not len(hiding):
        return
    longest = hiding[absent[hiding].argmax()]
    before, after = (printable(str(label)) for label in labels[longest : longest + 2])
    length = f" of {counted(int(absent[longest]), step)}" if step else ""
    others = f", and {counted(len(hiding) - 1, 'other')} like it" if len(hiding) > 1 else ""
    table.caution(
        f"The series has a gap{length} between {before} and {after}{others}. Records set then would be missed, and a "
        "value from before it may have been kept only because it was extreme. Fill the gap, or keep one unbroken run."
    )
