"""A warranty ("Nevada") chart: a row for each lot shipped, and a column of its returns in each period.

The columns are periods of the calendar, so that each lot's cells start further right, or periods in service, so that
each lot's cells stop sooner. Either way, a return in a lot's j-th period failed at an age between j - 1 and j.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayes_records.files.cautions.dropped import caution_of_outcomes
from bayes_records.files.options import Options
from bayes_records.files.schemes.spans import Spans, sample_of, tallied
from bayes_records.files.tables.numerals import complete_numbers, counts_or_blanks
from bayes_records.files.tables.periods import Periods, is_period, periods_of
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_missing
from bayes_records.files.text.names import Role
from bayes_records.files.wording import listed
from classical.model.notes import Note
from classical.model.samples import Sample
from classical.numerics.arrays import Array

#: A chart has no more lots or periods than a century has weeks.
_MOST = 5300


@dataclass(frozen=True)
class Chart:
    lot: Column | None
    shipped: Column
    returns: list[Column]
    #: For each lot, the place in `returns` of its first period, and the place after its last.
    first: Array
    stop: Array
    unit: str
    #: What the cells had to be taken to show, since the labels do not say it.
    assumed: str = ""


def _filled(returns: list[Column]) -> Array:
    return ~np.column_stack([column.among(filter(is_missing, column.levels())) for column in returns])


def _return_columns(table: Table, shipped: Column) -> list[Column]:
    """The columns that may hold each period's returns, oldest first."""
    numeric = [column for column in table.without([shipped]).columns if column.numeric or not column.glimpse]
    found = [column for column in numeric if is_period(column.name)]
    if len(found) < 2:  # labels in another language, say
        later = [column for column in numeric if column.position > shipped.position]
        found = [column for column in later if column.role is Role.UNKNOWN and "total" not in names.key(column.name)]
    elif (periods := periods_of([column.name for column in found])) and periods.newest_first:
        found.reverse()
    # Periods that have not come yet may be headed already.
    while found and not found[-1].glimpse:
        found.pop()
    return found


def _first_by_labels(lots: Periods, periods: Periods) -> Array:
    """For each lot, the place of the period after the one in which it was shipped."""
    cycle = lots.cycle or periods.cycle
    if not cycle:
        return lots.numbers - periods.numbers[0] + 1
    # With no years, the lots are in order, up or down, and the oldest is within a year before the first column.
    order = slice(None, None, -1 if lots.newest_first else 1)
    numbers = lots.numbers[order]
    later = np.cumsum(np.diff(numbers, prepend=numbers[0]) % cycle)
    return (later - (periods.numbers[0] - numbers[0]) % cycle + 1)[order]


def _by_calendar(table: Table, chart: Chart, lots: Periods, periods: Periods) -> Chart:
    steps = np.diff(periods.numbers)
    if (skips := (steps % periods.cycle if periods.cycle else steps) != 1).any():
        before, after = chart.returns[skips.argmax()], chart.returns[skips.argmax() + 1]
        raise table.refusal(f"{after} is not the period after {before}. Give a column for each, with 0 for no returns.")
    first = _first_by_labels(lots, periods)
    if (early := first < 0).any():
        raise table.refusal(
            f"the lot was shipped more than a period before {chart.returns[0]}, so its first returns are not in the "
            "chart. Add their columns, or remove the row.",
            int(early.argmax()),
        )
    return replace(chart, first=first, unit=periods.unit or lots.unit)


def _by_cells(table: Table, chart: Chart, filled: Array, numbered: bool) -> Chart | None:
    """The chart that a staircase of empty cells shows, or None if there is none."""
    lots, width = filled.shape
    first = np.where(filled.any(axis=1), filled.argmax(axis=1), width)
    stop = np.where(filled.any(axis=1), width - filled[:, ::-1].argmax(axis=1), 0)
    if lots > 1 and (first == np.minimum(np.arange(lots), width)).all():
        return replace(chart, first=first, assumed="Each lot's first period was taken to be its first cell.")
    # Under a warranty of fixed length, the oldest lots all stop at the last column.
    steps = -np.diff(stop)
    if numbered and stop[-1] < width and ((steps == 1) | ((steps == 0) & (stop[1:] == width))).all():
        return replace(
            chart, stop=stop, assumed="The columns were taken for periods in service, up to each lot's last cell."
        )
    return None


def may_be_chart(table: Table, options: Options) -> bool:
    lots = (column for column in table.columns if column.role is Role.COUNT or names.names_shipments(column.name))
    return any(column.numeric and len(_return_columns(table, column)) > 1 for column in lots)


def find(table: Table, options: Options) -> Chart | None:
    shipped = [column for column in table.columns if column.numeric and names.names_shipments(column.name)]
    firm = bool(shipped)
    shipped = shipped or [column for column in table.having(Role.COUNT) if column.numeric]
    chosen = options.column or options.status_column
    if chosen or len(shipped) != 1 or max(len(table.lines), len(table.columns)) > _MOST:
        return None
    returns = _return_columns(table, shipped[0])
    labels = table.without([*shipped, *returns]).columns
    later = [column for column in labels if column.position > shipped[0].position]
    if len(returns) < 2 or any(column.role in (Role.TIME, *names.STATUS_ROLES) for column in later):
        return None
    periods = periods_of([column.name for column in returns])
    named = [(column, periods_of(column.cells.tolist())) for column in labels]
    dated = [pair for pair in named if pair[1] and not pair[1].bare and not names.tally_of(pair[0].name)]
    if len(dated) > 1 and periods and not periods.bare:
        raise table.refusal(
            f"{listed(pair[0] for pair in dated)} could each say when a lot went into service. Keep one."
        )
    lot, lots = (dated or named)[0] if named else (None, None)
    height, width = len(table.lines), len(returns)
    chart = Chart(
        lot, shipped[0], returns, np.zeros(height, int), np.full(height, width), periods.unit if periods else ""
    )
    if lots and periods and not lots.bare and not periods.bare and lots.unit == periods.unit:
        return _by_calendar(table, chart, lots, periods)
    timed = any(column.numeric and column.role in (Role.TIME, *names.STATUS_ROLES) for column in labels)
    if not firm or timed:
        return None
    numbered = periods is not None and periods.bare and (periods.numbers == np.arange(1, width + 1)).all()
    if found := _by_cells(table, chart, _filled(returns), bool(numbered)):
        return replace(found, unit=found.unit or (lots.unit if lots and numbered else ""))
    if periods is None:
        return None
    raise table.refusal(
        "this looks like a warranty chart, but nothing shows when each lot's periods start and stop. Label the lots "
        "and the columns as 2024-05; or write 0 for no returns, and leave empty the periods that a lot has not had."
    )


def _from_shipping(table: Table, chart: Chart, returns: Array) -> Array:
    """The place of each lot's first period: that of its shipping, if any lot has returns in it."""
    places = np.arange(returns.shape[1])
    in_own_period = returns[places == chart.first[:, None] - 1].any()
    first = chart.first - 1 if in_own_period else chart.first
    if (early := (returns > 0) & (places < first[:, None])).any():
        row, place = np.argwhere(early)[0]
        raise table.refusal(f"the lot has returns in {chart.returns[place]}, before it was shipped. Correct them.", row)
    if in_own_period and (first < 0).any():
        raise table.refusal(
            "other lots have returns in the period of their shipping, but this lot has no column for it. Add one.",
            int(first.argmin()),
        )
    if in_own_period:
        table.warnings.append(
            Note(
                "assumed",
                "Some returns are in the period of shipping, so that was counted as each lot's whole first period.",
            )
        )
    return first


def _caution_of_expiry(table: Table, chart: Chart, first: Array) -> None:
    """Caution if the older lots' cells all stop at one age, as they do when the warranty runs out."""
    filled = _filled(chart.returns)
    oldest = int(np.where(filled, np.arange(filled.shape[1]) - first[:, None] + 1, 0).max())
    if np.count_nonzero(chart.stop - first > oldest) > 1:
        table.caution(
            Note(
                "assumed",
                f"No lot has a cell after its period {oldest}, and the empty cells were read as no returns. If that "
                "is right, write 0; if the warranty had ended, head the columns 1, 2, 3 for the periods in service.",
            )
        )


def read(table: Table, chart: Chart, options: Options) -> Sample:
    shipped = complete_numbers(table, chart.shipped, options, "number shipped").values
    shipped = table.source(chart.shipped).counts(str(chart.shipped), shipped)
    # A frame has no empty cell but a missing one, and outside a lot's periods that is no fault.
    columns = [
        replace(column, cells=np.where(~filled & ((place < chart.first) | (place >= chart.stop)), "", column.cells))
        for place, (column, filled) in enumerate(zip(chart.returns, _filled(chart.returns).T, strict=True))
    ]
    returns = np.column_stack([counts_or_blanks(table, column, options) for column in columns])
    first = _from_shipping(table, chart, returns)
    running = shipped - returns.sum(axis=1)
    if (excess := running < 0).any():
        raise table.refusal(
            f"the lot has more returns than units in {chart.shipped}. Give each period's own, not a running total.",
            int(excess.argmax()),
        )
    table.notes.append(
        Note(
            "read",
            f"This is a warranty chart of the lots in {chart.shipped}, with returns from {columns[0]} to "
            f"{columns[-1]}. A return in a lot's j-th period failed at an age between j - 1 and j.",
        )
    )
    _caution_of_expiry(table, chart, first)
    if chart.assumed:
        table.warnings.append(Note("assumed", chart.assumed))
    kinds = [Spans(place - first, place - first + 1, counts) for place, counts in enumerate(returns.T)]
    ages = chart.stop - first
    if (new := ages <= 0).any():
        table.notes.append(
            Note("rows-left-out", f"Left out as too new for any return: {table.places(table.lines[new])}.")
        )
    kinds.append(Spans(ages, np.full(len(ages), np.inf), np.where(new, 0, running)))
    caution_of_outcomes(table, options, chart.returns)
    age = chart.shipped.renamed("age", chart.unit)
    return sample_of(table, age, [chart.lot, chart.shipped, *chart.returns], tallied(table, kinds), options)
