"""Daily or monthly rows to the highest or lowest of each calendar or water year."""

import numpy as np

from bayes_records.files.options import MONTHS, Options
from bayes_records.files.schemes.extremes.blocks import Blocks
from bayes_records.files.tables.parts import split_by
from bayes_records.files.tables.table import Table
from bayes_records.files.wording import listed
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: A year may lack this share of its rows: one month, or 36 days. It is also the chance that its extreme is among them.
_MOST_MISSING = 0.1
_DAYS = {"month": 365.2425 / 12, "week": 7, "day": 1, "hour": 1 / 24}
#: Rows are regular if the first share of their gaps differ from the usual one by no more than the second share of it.
_REGULAR, _NEAR_USUAL = 2 / 3, 0.25
#: Rows this many days apart are too few in a year to have a step.
_LONGEST_STEP = 200
#: A note names this many years.
_NAMED = 12


def years_of(times: Array, first_month: int) -> Array:
    """The year of each time. One that starts after January is named by the calendar year in which it ends."""
    return 1970 + (times.astype("datetime64[M]").astype(np.int64) + (13 - first_month) % 12) // 12


def _days_between_rows(times: Array, step: str) -> float | None:
    """None if the rows come at no regular step, as events do."""
    if step in _DAYS:
        return _DAYS[step]
    gaps = np.diff(times) / np.timedelta64(1, "D")
    usual = float(np.median(gaps)) if len(gaps) else np.inf
    return usual if usual < _LONGEST_STEP and np.mean(np.abs(gaps / usual - 1) <= _NEAR_USUAL) >= _REGULAR else None


def _rows_due(years: Array, first_month: int, days: float) -> Array:
    starts = (12 * (years - 1970) - (13 - first_month) % 12).astype("datetime64[M]")
    ends = starts + np.timedelta64(12, "M")
    lengths = (ends.astype("datetime64[D]") - starts.astype("datetime64[D]")).astype(float)
    return np.rint(lengths / days).astype(int)


def _complete_enough(table: Table, years: Array, found: Array, due: Array) -> Array:
    kept = due - found <= _MOST_MISSING * due
    if not kept.any():
        raise table.refusal(
            f"every year lacks over {_MOST_MISSING:.0%} of its rows: the fullest has {found.max():,} of "
            f"{due[found.argmax()]:,}. If the rows cover a season, or only working days, give one value for each year."
        )
    told = np.array([f"{year} ({has:,} of {of:,})" for year, has, of in zip(years, found, due, strict=True)])
    if not kept.all():
        rule = f"Left out as lacking over {_MOST_MISSING:.0%} of their year's rows"
        table.warnings.append(Note("rows-left-out", f"{rule}: {listed(told[~kept], most=_NAMED)}."))
    if (short := kept & (found < due)).any():
        rule = "These years lack a few rows, which were taken not to hold their extreme"
        table.warnings.append(Note("gap", f"{rule}: {listed(told[short], most=_NAMED)}."))
    return kept


def by_year(table: Table, rows: Blocks, times: Array, step: str, options: Options) -> Blocks:
    """One block for each year. `rows` has those with a value, and `times` are theirs."""
    first_month, highs = options.year_start or 1, options.scheme == "maxima"
    year = years_of(times, first_month)
    years, starts, found = np.unique(year, return_index=True, return_counts=True)
    # The highest of some ranges lies between the highest of their lower ends and the highest of their upper ends.
    lower, upper = ((np.maximum if highs else np.minimum).reduceat(end, starts) for end in (rows.lower, rows.upper))
    extremity = rows.lower if highs else -rows.upper
    best = np.array([own[extremity[own].argmax()] for own in split_by(year)])
    kind = "calendar year" if first_month == 1 else f"year from {MONTHS[first_month - 1].title()}"
    naming = "" if first_month == 1 else ", which is named by the year of its end"
    table.notes.append(Note("read", f"The values are the {'highest' if highs else 'lowest'} of each {kind}{naming}."))
    kept = np.ones(len(years), bool)
    if (days := _days_between_rows(times, step)) is not None:
        kept = _complete_enough(table, years, found, _rows_due(years, first_month, days))
    elif found.max() > 1:
        told = "The rows come at no regular step, so a year that lacks its extreme cannot be seen."
        table.caution(Note("gap", f"{told} Check that each year is whole, and give one row for each."))
    if not kept[top := int(extremity[best].argmax())] and extremity[best][top] > extremity[best][kept].max():
        told = f"The most extreme value of all, on {table.places([table.lines[rows.rows[best[top]]]])}, is in"
        way_out = f"To keep it as a bound, give one row for each year, and write that one with {'>' if highs else '<'}."
        table.caution(Note("rows-left-out", f"{told} {years[top]}, which was left out. {way_out}"))
    return Blocks(lower[kept], upper[kept], rows.rows[best][kept], years[kept], "year")
