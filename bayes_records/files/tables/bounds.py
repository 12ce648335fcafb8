"""Which columns hold an interval's ends and the ages at entry, by the options, the names and the cells.

A lower end and an age at entry both stand before a unit's time, and mean opposite things: one says that the unit
failed after it, the other that the unit would not be in the table if it had failed before. So where nothing settles
which a column is, the user is asked.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayes_records.files.options import Options, says_none
from bayes_records.files.tables.columns import as_argument, named_column
from bayes_records.files.tables.date_columns import holds_years
from bayes_records.files.tables.numerals import open_numbers, refuse_marks
from bayes_records.files.tables.status import plain_code
from bayes_records.files.tables.table import TOP_ROWS, Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.bounds import Bound, are_ends, are_min_and_max, are_start_and_stop, bound_of
from bayes_records.files.text.cells import (
    INFINITE,
    INTERVAL_WORDS,
    LEFT_WORDS,
    MINUS_INFINITE,
    code_of,
    is_missing,
    is_number,
)
from bayes_records.files.text.names import Role
from bayes_records.files.wording import listed, quoted
from classical.model.errors import DataError
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: Pairs are sought among this many columns, to keep a wide table cheap.
_MOST_COLUMNS = 60
#: A column of codes shows them all within this many different cells.
_MOST_CODES = 20
_OPEN = INFINITE | MINUS_INFINITE
#: Watching from age 0 is no late entry, but a lower end of 0 is left censoring.
_LOWER_WORDS = names.phrases("left lower last from")


@dataclass(frozen=True)
class Bounds:
    """The columns that bound the times, each of which may be absent."""

    lower: Column | None = None
    entry: Column | None = None
    #: The times or upper ends, if they are known by being named as the partner of one of those.
    time: Column | None = None
    #: Whether `lower` and `time` are named as an interval's ends, so that a running unit's age is the lower.
    paired: bool = False
    #: Exact times, on the rows that have no ends.
    exact: Column | None = None
    #: Columns that only describe the truncation.
    aside: tuple[Column, ...] = ()

    @property
    def used(self) -> list[Column | None]:
        """The columns that can play no other role."""
        return [self.lower, self.entry, self.exact, *self.aside]


def _is_open(cell: str) -> bool:
    return is_missing(cell) or cell.lower() in _OPEN


def _holds_ages(column: Column) -> bool:
    cells = [cell for cell in column.glimpse if not _is_open(cell)]
    return 2 * sum(map(is_number, cells)) >= len(cells) and not column.dated


def _first_nonzero(column: Column) -> str | None:
    return next((cell for cell in column.levels(TOP_ROWS) if not _is_open(cell) and code_of(cell) != "0"), None)


def _is_from_new(column: Column) -> bool:
    return _LOWER_WORDS.isdisjoint(names.key(column.name).split()) and _first_nonzero(column) is None


def _only(table: Table, found: list[Column], what: str, flag: str) -> Column | None:
    if len(found) > 1:
        raise table.refusal(f"{listed(found)} could each hold the {what}. Choose one with {flag}.")
    return found[0] if found else None


def _right_truncation(table: Table, column: Column, index: int) -> DataError:
    return table.refusal(
        f"{quoted(column.cells[index])} in {column} marks right truncation, where only early failures are on record, "
        "and that is not supported. Add the units that had not failed, and remove the column.",
        index,
    )


def _truncation_columns(table: Table) -> tuple[Column, ...]:
    """The columns that say nothing but that any truncation is on the left. One on the right is refused."""
    found = []
    for column in table.columns:
        bound = bound_of(column.name)
        if bound is Bound.TRUNCATION_CODE:
            right = [cell for cell in column.levels(_MOST_CODES) if plain_code(cell) in {"right", *INTERVAL_WORDS}]
            if right:
                raise _right_truncation(table, column, column.first(right[0]))
            found.append(column)
    coded = bool(found)
    for column in table.columns:
        if bound_of(column.name) is Bound.RIGHT_TRUNCATION and _holds_ages(column):
            # A bare "tr" is SurPyval's only beside its other columns.
            meant = len(names.key(column.name)) > 2 or any(each.name in ("x", "xl", "tl") for each in table.columns)
            if meant and not coded and (cell := _first_nonzero(column)) is not None:
                raise _right_truncation(table, column, column.first(cell))
            found += [column] if meant else []
    return tuple(found)


def _entry(table: Table, options: Options, free: list[Column]) -> Column | None:
    if options.entry_column is not None:
        return named_column(table, options.entry_column, "--entry-column")
    found = [
        column
        for column in free
        if bound_of(column.name) in (Bound.ENTRY, Bound.TRUNCATION)
        or (column.role is Role.TIME and names.key(column.name).endswith(" in") and _stop(column, free))
    ]
    # "Entry" also heads row numbers.
    found = [column for column in found if not column.serial and column.glimpse and column.name != options.column]
    return _only(table, found if len(free) > 1 else [], "ages at entry", "--entry-column")


def _stop(start: Column, free: list[Column]) -> Column | None:
    return next((column for column in free if are_start_and_stop(start.name, column.name)), None)


def _upper(lower: Column, free: list[Column]) -> Column | None:
    return next((column for column in free if column is not lower and are_ends(lower.name, column.name)), None)


def _other_times(free: list[Column], pair: tuple[Column, Column]) -> list[Column]:
    return [column for column in free if column.role in (Role.TIME, Role.VALUE) and column not in pair]


def _fills_the_gaps(column: Column, pair: tuple[Column, Column]) -> bool:
    """Whether a column has a time on just the rows that have no ends, as SurPyval's x has."""
    empty, no_lower, no_upper = (each.among(filter(is_missing, each.levels())) for each in (column, *pair))
    return bool((empty != (no_lower & no_upper)).all())


def _shows_intervals(table: Table, start: Column, stop: Column) -> bool:
    """Whether the cells show that the stretch from a start to a stop is no watch, but holds a failure."""
    if holds_years(start):
        return False
    if any(map(_is_open, stop.levels())) and not table.having(*names.STATUS_ROLES):
        return True
    some_points = (start.cells == stop.cells).any() or any(map(_is_open, stop.levels()))
    for column in table.having(Role.CODE, *names.STATUS_ROLES):
        codes = set(map(plain_code, column.levels(_MOST_CODES)))
        if codes & (LEFT_WORDS | INTERVAL_WORDS) or (some_points and "3" in codes and codes <= set("0123")):
            return True
    # Grouped data: numbers of units, in intervals that follow one another.
    chained = len(start.cells) > 1 and (start.cells[1:] == stop.cells[:-1]).all()
    counts = [column for column in table.columns if column.role is Role.COUNT or names.tally_of(column.name)]
    several = any(
        code_of(cell).isdecimal() and code_of(cell) not in ("0", "1") for each in counts for cell in each.glimpse
    )
    return bool(chained and several)


def _named_lower(free: list[Column], lower: Column, named: Column | None) -> Bounds:
    upper = _upper(lower, free)
    time = named or upper or _stop(lower, free)
    return Bounds(lower, time=time, paired=time is not None and (time is upper or names.key(time.name) == "time2"))


def _interval(table: Table, free: list[Column], named: Column | None, inspected: bool) -> Bounds:
    """The ends that the names give, or that the names and the cells give together."""
    for lower in free:
        if (upper := _upper(lower, free)) and named in (None, lower, upper):
            others = [] if named else _other_times(free, (lower, upper))
            if len(others) == 1 and _fills_the_gaps(others[0], (lower, upper)):
                return Bounds(lower, time=upper, paired=True, exact=others[0])
            return Bounds() if others else Bounds(lower, time=upper, paired=True)
    alone = [
        column for column in free if bound_of(column.name) is Bound.LOWER and column is not named and column.glimpse
    ]
    if len(free) > 1 and (found := _only(table, alone, "lower ends", "--lower-column")) and not _upper(found, free):
        return Bounds(found)
    for start in free:
        stop = _stop(start, free)
        if stop is None and bound_of(start.name) is Bound.START:
            stop = named or next((column for column in free if column.role is Role.TIME and column is not start), None)
        if stop is None or stop is start or named not in (None, stop):
            continue
        if (inspected and _stop(start, free)) or _shows_intervals(table, start, stop):
            return _named_lower(free, start, stop)
    return Bounds()


def _question(table: Table, column: Column, free: list[Column], bounds: Bounds) -> DataError:
    column = next((start for start in free if _stop(start, free) is column or _upper(start, free) is column), column)
    name = as_argument(column)
    unused = "--entry-column" if bounds.entry is None else "--lower-column" if bounds.lower is None else ""
    neither = f"give {unused} none" if unused else "rename or remove it"
    if bound_of(column.name) is Bound.UPPER:
        return table.refusal(
            f"{column} looks like the upper end of an interval. If it is, give --column {name}, and the other end to "
            f"--lower-column; if not, {neither}."
        )
    return table.refusal(
        f"{column} could be an age at entry or the lower end of an interval. If watching began then, give "
        f"--entry-column {name}; if a failed unit was last seen running then, give --lower-column {name}; if it is "
        f"neither, {neither}."
    )


def unexplained_starts(table: Table, taken: list[Column | None]) -> list[Column]:
    """The other columns that are named as a start or an end, and that would change the answer if they were one."""
    found = [column for column in table.having(Role.START) if column not in taken and column.numeric]
    return [column for column in found if not _is_from_new(column)] if len(table.columns) > 1 else []


def _end_of_watch(entry: Column | None, free: list[Column]) -> Column | None:
    """The column named as the partner of the entry, or of a start that is always 0."""
    starts = [entry] if entry else [column for column in free if column.role is Role.START and _is_from_new(column)]
    return next(filter(None, (_stop(start, free) for start in starts)), None)


def _refuse_weather(table: Table, ends: Bounds) -> None:
    """A minimum and a maximum on each date are more often a station's readings than the ends of an interval."""
    if ends.lower and ends.time and are_min_and_max(ends.lower.name, ends.time.name) and table.having(Role.DATE):
        raise table.refusal(
            f"{ends.lower} and {ends.time} look like each date's lowest and highest values. For each year's extreme, "
            "give --scheme maxima or minima, with --column; if a failure lay between them, give --scheme inspections."
        )


def _ends(table: Table, options: Options, free: list[Column], lower: Column | None, entry: Column | None) -> Bounds:
    """The lower ends and the times. `lower` is the column that --lower-column names."""
    if table.having(Role.LOWER):
        return Bounds(table.having(Role.LOWER)[0], time=table.having(Role.UPPER)[0], paired=True)
    named = named_column(table, options.column, "--column")
    if lower is not None:
        found = _named_lower(free, lower, named)
    elif says_none(options.lower_column):
        found = Bounds()
    else:
        found = _interval(table, free, named, inspected=options.scheme == "inspections")
        if options.scheme is None:
            _refuse_weather(table, found)
    return found if found.time else replace(found, time=named or _end_of_watch(entry, free))


def find_bounds(table: Table, options: Options) -> Bounds:
    aside = _truncation_columns(table)
    lower = named_column(table, options.lower_column, "--lower-column")
    free = [column for column in table.without(aside).columns[:_MOST_COLUMNS] if column.name and _holds_ages(column)]
    entry = _entry(table, options, [column for column in free if column is not lower])
    free = [column for column in free if column is not entry]
    bounds = replace(_ends(table, options, free, lower, entry), entry=entry, aside=aside)
    roles = [column for column in (lower or bounds.lower, entry, bounds.time) if column]
    if len(set(roles)) < len(roles):
        raise table.refusal(
            "one column cannot play two roles. Give --column, --lower-column and --entry-column each another."
        )
    dismissed = says_none(options.lower_column) or says_none(options.entry_column)
    if not dismissed and (left := unexplained_starts(table, [*bounds.used, bounds.time])):
        raise _question(table, left[0], free, bounds)
    return bounds


def entry_ages(table: Table, column: Column | None, options: Options, times: Array) -> Array | None:
    """The ages at entry, or None if every unit was watched from new. `times` are the last ages on the same rows."""
    if column is None:
        return None
    numbers = open_numbers(table, column, options, MINUS_INFINITE, 0)
    refuse_marks(table, column, numbers, "time of entry")
    ages = numbers.values
    if (missing := np.isnan(ages)).any():
        raise table.refusal(
            f"the age at entry in {column} is missing. Write 0 for a unit that was watched from new.",
            int(missing.argmax()),
        )
    if bound_of(column.name) is Bound.TRUNCATION and options.entry_column is None and (ages >= times).all():
        raise _right_truncation(table, column, 0)
    table.notes.append(
        Note("read", f"Each unit was watched from the age in {column}, and the times are ages since new.")
    )
    return ages if ages.any() else None
