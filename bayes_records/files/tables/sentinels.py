"""Numbers such as -999, which stand for a missing value though nothing declares them."""

import numpy as np

from bayes_records.files.tables.table import Column, Table
from classical.numerics.arrays import Array

_NEGATIVE = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999, -32768)
_POSITIVE = (999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)


def refuse_sentinels(table: Table, column: Column, values: Array) -> None:
    """Refuse a usual code for a missing value, if it lies far from the other values."""
    suspect = np.isin(values, _NEGATIVE + _POSITIVE)
    rest = values[~suspect & np.isfinite(values)]
    if not suspect.any() or not len(rest):
        return
    lowest, highest = _plausible_range(float(rest.min()), float(rest.max()))
    far = suspect & ((values < lowest) | (values > highest))
    if far.any():
        index = int(far.argmax())
        raise table.refusal(
            f"{values[index]:.15g} in {column} looks like a code for a missing value. "
            f"If it is, give --missing={values[index]:.15g}; if it is real, give --missing none.",
            index,
        )


def _plausible_range(low: float, high: float) -> tuple[float, float]:
    """Where a real value could lie. There is more room above, since floods and the like have long upper tails."""
    spread = high - low
    lowest = 0 if low >= 0 else low - spread
    highest = max(high + 2 * spread, 2 * high)
    return lowest, highest
