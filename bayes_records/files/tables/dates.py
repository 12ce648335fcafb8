"""A column of years or dates to times."""

import datetime
import re
from contextlib import suppress

import numpy as np

from bayes_records.files.options import MONTHS
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text.cells import is_missing
from bayes_records.files.text.names import key
from bayes_records.files.wording import quoted
from classical.model.samples.spacing import step_of, times_of_years
from classical.numerics.arrays import Array

_MONTHS = tuple(month[:3] for month in MONTHS)
_CLOCK = re.compile(r"[ T,]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?$", re.IGNORECASE)
_ISO_LINES = re.compile(r"(?:\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?\n)+", re.ASCII)
#: A spreadsheet stores a date as the days since this one. Between these numbers, they are the years 1908 to 2119.
_SPREADSHEET_EPOCH = np.datetime64("1899-12-30")
_SPREADSHEET_DAYS = (3000, 80_000)
#: Dates are evenly spaced if no gap is more than this many times another, which allows for weekends.
_EVEN_GAPS = 5
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)


def month_number(text: str) -> int | None:
    if text.isdecimal():
        return int(text) if len(text) < 3 and 1 <= int(text) <= 12 else None
    return _MONTHS.index(text[:3].lower()) + 1 if text.isalpha() and text[:3].lower() in _MONTHS else None


def _day(text: str, day_first: bool) -> tuple[int, int, int]:
    """Year, month and day, or ValueError."""
    if not re.fullmatch(r"[\w/.,– -]{4,30}", text):
        raise ValueError(text)
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    years = [part for part in parts if len(part) == 4 and part.isdecimal()]
    if not years:
        raise ValueError(text)
    rest = [part for part in parts if part is not years[0]]
    if len(rest) == 2:
        month_named_last = rest[1].isalpha()
        # After a year, as in 2024/02/01, the month always comes first.
        may_be_day_first = parts[0] != years[0] and not rest[0].isalpha()
        if month_named_last or (day_first and may_be_day_first):
            rest.reverse()
    if len(rest) not in (1, 2) or (month := month_number(rest[0])) is None:
        raise ValueError(text)
    return int(years[0]), month, int(rest[1]) if len(rest) == 2 else 1


def _hour(written: int, half_of_day: str | None) -> int:
    if not half_of_day:
        return written
    return written % 12 + (12 if half_of_day.lower() == "pm" else 0)


def _seconds(text: str, day_first: bool) -> float:
    """The seconds since 1970, or NaN if the text is no date."""
    with suppress(ValueError):
        moment = datetime.datetime.fromisoformat(text)
        if text.isprintable():
            return (moment.replace(tzinfo=moment.tzinfo or datetime.UTC) - _EPOCH).total_seconds()
    seconds = 0.0
    text = text[:60]  # no date is longer
    if clock := _CLOCK.search(text):
        seconds = 3600 * _hour(int(clock[1]), clock[4]) + 60 * int(clock[2]) + float(clock[3] or 0)
        text = text[: clock.start()]
    with suppress(ValueError, OverflowError):
        return (datetime.datetime(*_day(text, day_first), tzinfo=datetime.UTC) - _EPOCH).total_seconds() + seconds
    return np.nan


def seconds_of(chunk: list[str], day_first: bool) -> Array:
    """The seconds since 1970 of each cell, or NaN where it is no date."""
    if _ISO_LINES.fullmatch("\n".join(chunk) + "\n"):
        with suppress(ValueError):
            return np.array(chunk, "datetime64[s]").astype(float)
    return np.array([_seconds(cell, day_first) for cell in chunk])


def _season(text: str) -> float:
    """The first year of a season such as 1990/91."""
    found = re.fullmatch(r"(\d{4})[-/–](\d\d|\d{4})", text)
    return int(found[1]) if found and int(found[2]) in (int(found[1]) + 1, (int(found[1]) + 1) % 100) else np.nan


def times_of_parts(years: Array, months: Array | int = 1, days: Array | int = 1) -> Array | None:
    """Years, months and days as datetime64 values, or None if they are not those of dates."""
    if not np.all((years >= 1000) & (years < 3000) & (months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)):
        return None
    firsts = (12 * (years - 1970) + months - 1).astype(np.int64).astype("datetime64[M]")
    return firsts.astype("datetime64[D]") + (np.asarray(days) - 1).astype("timedelta64[D]")


def times_of_numbers(numbers: Array, name: str) -> Array | None:
    """Years, or dates written as 202402, 20240201 or a spreadsheet's day number, as datetime64 values; else None."""
    first_day, last_day = _SPREADSHEET_DAYS
    if "date" in key(name).split() and numbers.min() > 0 and first_day < numbers.max() < last_day:
        return _SPREADSHEET_EPOCH + np.rint(86_400 * numbers).astype("timedelta64[s]")
    if not (np.abs(numbers) < 1e8).all():
        return None
    if numbers.min() > 1e7:  # 20240201
        return times_of_parts(numbers // 10_000, numbers // 100 % 100, numbers % 100)
    if numbers.min() > 1e5:  # 202402
        return times_of_parts(numbers // 100, numbers % 100)
    return times_of_years(numbers)


def dates_in(table: Table, column: Column) -> list[Array]:
    """Dates or seasons as datetime64 values: day first and month first, if both can be and give one order."""
    if not np.isnan(_season(column.cells[0])):
        seasons = np.array([_season(cell) for chunk in column.chunks() for cell in chunk])
        if not np.isnan(seasons).any():
            return [(seasons - 1970).astype(np.int64).astype("datetime64[Y]")]
    year_first = np.strings.isdecimal(column.cells.astype("U4")).all()
    readings = [
        np.concatenate([seconds_of(chunk, day_first) for chunk in column.chunks()])
        for day_first in ([True] if year_first else [True, False])
    ]
    valid = [reading for reading in readings if not np.isnan(reading).any()]
    if not valid:
        index = max(int(np.isnan(reading).argmax()) for reading in readings)
        cell = column.cells[index]
        problem = "the date is missing" if is_missing(cell) else f"{quoted(cell)} is not a date with a four-digit year"
        raise table.refusal(f"in {column}, {problem}. Write it as 2024-02-01, or remove the row.", index)
    orders = [np.argsort(reading, kind="stable") for reading in valid]
    if (orders[0] != orders[-1]).any():
        index = int((valid[0] != valid[-1]).argmax())
        raise table.refusal(
            f"{quoted(column.cells[index])} in {column} may be day first or month first, and the order of the rows "
            "depends on which. Write the dates as 2024-02-01.",
            index,
        )
    return [np.rint(1e6 * reading).astype("datetime64[us]") for reading in valid]


def likeliest(readings: list[Array]) -> Array | None:
    """The reading of some dates that leaves the shortest gap, or None if they differ and neither has a gap.

    The first of each month, read the wrong way, is twelve days of each January and then a gap.
    """
    if len(readings) == 1 or len({step_of(np.sort(reading)) for reading in readings}) == 1:
        return readings[0]
    gaps = [np.diff(np.sort(reading)) for reading in readings]
    if all(gap.max() <= _EVEN_GAPS * gap.min() for gap in gaps):
        return None
    return readings[int(np.argmin([gap.max() for gap in gaps]))]
