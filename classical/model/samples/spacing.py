"""The time from one row of a series to the next."""

import re
from typing import Any

import numpy as np

from classical.numerics.arrays import Array

_DAYS_IN_YEAR = 365.2425
#: Each step's NumPy unit, its length in days, and how far the usual gap may be from that, as a share of it.
#: A peak may fall anywhere in its year, so years have the most room.
_STEPS = {
    "year": ("M", _DAYS_IN_YEAR, 0.35),
    "month": ("M", _DAYS_IN_YEAR / 12, 0.25),
    "week": ("W", 7, 0.1),
    "day": ("D", 1, 0.25),
    "hour": ("h", 1 / 24, 0.1),
}
_ISO = re.compile(r"(\d{4}-\d\d(?:-\d\d(?:[ T]\d\d(?::\d\d(?::\d\d)?)?)?)?)(?:\.\d+)?(?:Z|[-+]\d\d:?\d\d)?")


def periods_of(times: Array, step: str) -> Array:
    """The number of the year, month, week, day or hour in which each of some sorted datetime64 values falls."""
    periods = times.astype(f"datetime64[{_STEPS[step][0]}]").astype(np.int64)
    if step != "year":
        return periods
    # A water year may start in any month. Take the start that best gives each row a year of its own.
    return max(((periods - start) // 12 for start in range(12)), key=lambda years: np.sum(np.diff(years) == 1))


def step_of(times: Array) -> str:
    """The step of sorted datetime64 values: "year", "month", "week", "day", "hour", or "" if none fits.

    A step fits if hardly any period holds two rows, and at least a third of the rows fall in the period after the
    row before. The rest may follow gaps of any length.
    """
    times = times.astype("datetime64[s]")
    if len(times) < 2 or np.isnat(times).any():
        return ""
    days = np.diff(times) / np.timedelta64(1, "D")
    for step, (_, length, room) in _STEPS.items():
        if np.median(days) < length / 2:
            continue
        moves = np.diff(periods_of(times, step))
        one_each = np.mean(moves == 0) <= 0.05 and 3 * np.sum(moves == 1) >= len(moves)
        if one_each and abs(np.median(days[moves == 1]) / length - 1) <= room:
            return step
    return ""


def times_of_years(years: Array) -> Array | None:
    """Whole or decimal years as datetime64 values, or None if the numbers are not years."""
    if not ((years >= 1000) & (years < 3000)).all():
        return None
    # Three days on, a month written as twelfths of a year is within that month, whatever its length.
    return (((years - 1970.0) * _DAYS_IN_YEAR + 3) * 86_400).astype("datetime64[s]")


def _times_of_labels(labels: Array) -> Array | None:
    if labels.dtype.kind == "M":
        return labels
    if labels.dtype.kind in "iuf":
        return times_of_years(labels)
    # Dates, datetimes and pandas' timestamps and periods all print in ISO form.
    texts = [str(label) for label in labels.tolist()]
    if all(re.fullmatch(r"\d{4}(?:\.\d+)?", text) for text in texts):
        return times_of_years(np.array(texts, float))
    try:
        return np.array([found[1] if (found := _ISO.fullmatch(text)) else "NaT" for text in texts], "datetime64[s]")
    except ValueError:
        return None


def step_of_labels(labels: Any) -> str:
    """The step of years, datetime64 values, dates, timestamps or ISO strings, in any order; "" for other labels."""
    times = None if labels is None else _times_of_labels(np.asarray(labels).ravel())
    return "" if times is None else step_of(np.sort(times))


def first_out_of_order(labels: Any) -> int | None:
    """The index of the first year or date that is earlier than the one before it. Other labels have no order."""
    times = None if labels is None else _times_of_labels(np.asarray(labels).ravel())
    falls = [] if times is None else np.flatnonzero(times[1:] < times[:-1]).tolist()
    return falls[0] + 1 if falls else None
