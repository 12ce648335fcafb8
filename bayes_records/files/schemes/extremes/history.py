"""Historical floods: a table of lower and upper ends, with perhaps counts, and the first and last year of each row."""

from dataclasses import dataclass

import numpy as np

from bayes_records.files.cautions.gaps import caution_of_gaps, warn_of_skipped_years
from bayes_records.files.cautions.unused import account_beside_series
from bayes_records.files.options import Options
from bayes_records.files.schemes.extremes.blocks import Blocks, series_from
from bayes_records.files.schemes.series_columns import in_order, refuse_undeclared_codes, warn_of_no_dates
from bayes_records.files.schemes.several.groups import by_group
from bayes_records.files.tables.columns import named_column
from bayes_records.files.tables.numerals import complete_numbers, open_numbers, refuse_marks
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.bounds import Bound, are_ends, bound_of
from bayes_records.files.text.cells import INFINITE, MINUS_INFINITE
from bayes_records.files.text.names import Role
from bayes_records.files.wording import listed
from classical.model import limits
from classical.model.notes import Note
from classical.model.samples import Sample
from classical.numerics.arrays import Array

_YEAR_NAMES = names.phrases("from to start end first last")
_MOST_COLUMNS = 50


@dataclass(frozen=True)
class History:
    lower: Column
    upper: Column
    count: Column | None
    #: No column, the year, or the first year and the last.
    years: list[Column]


def _names_ends(lower: Column, upper: Column) -> bool:
    """Beside a series, low and high or min and max are two measurements, and not the ends of one."""
    return are_ends(lower.name, upper.name) and (
        bound_of(lower.name) is Bound.LOWER or "lower" in names.key(lower.name)
    )


def find(table: Table, options: Options) -> History | None:
    head = table.columns[:_MOST_COLUMNS]
    pairs = [(lower, upper) for lower in head for upper in head if _names_ends(lower, upper)]
    if options.column is not None or len(pairs) != 1:
        return None
    rest = table.without(pairs[0]).columns
    counts = [column for column in rest if column.role is Role.COUNT or names.counted_thing(column.name) == "years"]
    years = [c for c in rest if (c.role is Role.DATE or names.key(c.name) in _YEAR_NAMES) and c not in counts]
    if options.order_column is not None:
        order = named_column(table, options.order_column, "--order-column")
        years = [] if order is None else years if order in years else [order]
    if len(counts) > 1 or len(years) > 2:
        raise table.refusal(
            f"{listed(counts if len(counts) > 1 else years)} cannot all be used. Give lower,upper,count, with a year "
            "or with first_year,last_year."
        )
    return History(*pairs[0], counts[0] if counts else None, years)


def _ends(table: Table, found: History, options: Options) -> tuple[Array, Array]:
    ends = []
    for column, words, side in ((found.lower, MINUS_INFINITE, -np.inf), (found.upper, INFINITE, np.inf)):
        numbers = open_numbers(table, column, options, words, side)
        refuse_marks(table, column, numbers, "bound")
        refuse_undeclared_codes(table, column, numbers.values, options)
        ends.append(np.where(np.isnan(numbers.values), side, numbers.values))
    lower, upper = ends
    if (lower > upper).any():
        raise table.refusal("the ends are reversed. Put the lower first.", int((lower > upper).argmax()))
    # Where some value is negative, 0 is a value like any other.
    if (zero := (lower == 0) & (upper > 0)).any() and not (lower[np.isfinite(lower)] < 0).any():
        lower = np.where(zero, -np.inf, lower)
        table.notes.append(Note("read", f"A 0 in {found.lower} means no lower end."))
    if (empty := np.isinf(lower) & np.isinf(upper)).any():
        raise table.refusal("the row has no end, and so says nothing. Give one, or remove it.", int(empty.argmax()))
    return lower, upper


def _counts(table: Table, found: History, spans: Array, options: Options) -> Array:
    """The number of years on each row. A period's own are those that no other row names."""
    first, last = spans
    free = last - first + 1
    for row in np.flatnonzero(last > first):
        free[row] -= np.count_nonzero((first == last) & (first >= first[row]) & (first <= last[row]))
    if found.count is None:
        if (last > first).any():
            table.notes.append(Note("assumed", "A period's bounds hold for each of its years that has no row."))
        return free
    counts = table.source(found.count).counts(
        str(found.count), complete_numbers(table, found.count, options, "count").values
    )
    if len(found.years) == 2 and (excess := counts > free).any():
        index = int(excess.argmax())
        raise table.refusal(
            f"the count is {counts[index]:g}, but the period has {free[index]:g} years with no row of their own. "
            "Count each year once.",
            index,
        )
    return counts


def _spans(table: Table, found: History, options: Options) -> Array:
    """Each row's first and last year, or 0 for both if the table has no years."""
    if not found.years:
        return np.zeros((2, len(table.lines)))
    years = [complete_numbers(table, column, options, "year").values for column in found.years]
    return np.array([np.minimum.reduce(years), np.maximum.reduce(years)])


def _gauged(table: Table, found: History, lower: Array, rows: Array, counts: Array, options: Options) -> Blocks:
    if not found.years:
        warn_of_no_dates(table)
        rows = np.repeat(rows, counts[rows].astype(int))
        return Blocks(lower[rows], lower[rows], rows, None)
    own = table.take(rows)
    calendar, order = in_order(own, own.same(found.upper), [own.same(found.years[0])], options)
    assert calendar is not None
    labels = calendar.labels[order]
    if calendar.times is not None:
        warn_of_skipped_years(table, calendar.times[order], labels)
        caution_of_gaps(table, calendar.times[order], labels, "year", records=False)
    return Blocks(lower[rows][order], lower[rows][order], rows[order], labels, "year")


def _series(table: Table, found: History, lower: Array, upper: Array, options: Options) -> Sample:
    first, last = spans = _spans(table, found, options)
    counts = _counts(table, found, spans, options)
    # A flood that stands within a period below a threshold was noticed for its size, and was not gauged.
    old = np.zeros(len(lower), bool)
    for row in np.flatnonzero(last > first):
        old |= (first >= first[row]) & (last <= last[row])
    gauged = (lower == upper) & ~old & ((counts == 1) if found.years else (counts > 0))
    if not gauged.any() or counts[gauged].sum() > limits.ROWS:
        raise table.refusal("the gauged values are missing, or too many. Give each a row with equal ends.")
    if np.isfinite(upper - lower).all() and (lower < upper).any():
        told = "Some values are ranges, but no row gives the years in which nothing passed a threshold."
        table.caution(Note("assumed", f"{told} If they are old floods, add that row, or the levels are too high."))
    blocks = _gauged(table, found, lower, np.flatnonzero(gauged), counts, options)
    used = [found.lower, found.upper, *found.years, *([found.count] if found.count else [])]
    account_beside_series(table, used, lower, blocks.rows, dated=bool(found.years))
    history = list(zip(lower[~gauged].tolist(), upper[~gauged].tolist(), map(int, counts[~gauged]), strict=True))
    return series_from(table, found.upper.renamed("value", names.unit_of(found.upper.name)), blocks, options, history)


def read(table: Table, found: History, options: Options) -> Sample:
    if options.year_start is not None:
        raise table.refusal("a table of lower and upper ends has its years already. Leave --year-start out.")
    told = f"The scheme is {options.scheme}, and each value lies between {found.lower} and {found.upper}."
    table.notes.insert(0, Note("read", told))
    lower, upper = _ends(table, found, options)

    def build(part: Table, rows: Array | slice) -> Sample:
        count = found.count and part.same(found.count)
        own = History(part.same(found.lower), part.same(found.upper), count, list(map(part.same, found.years)))
        return _series(part, own, lower[rows], upper[rows], options)

    return by_group(table, build)
