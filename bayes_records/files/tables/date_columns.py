"""Which columns put a series in order of time: one of dates or years, or the year, month and day."""

import re

from bayes_records.files.tables.centuries import holds_short_years
from bayes_records.files.tables.table import TOP_ROWS, Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import code_of
from bayes_records.files.text.names import Role
from classical.model.notes import Note

MONTH, DAY = 1, 2
_PARTS = {"month": MONTH, "mon": MONTH, "day": DAY}
_YEAR = re.compile(r"(?:1[5-9]|2[01])\d\d")
#: Columns of numbers that stand beside the values, and so are not the values.
_BESIDE_VALUES = (Role.COUNT, Role.REMOVED, *names.STATUS_ROLES)


def part_of_date(column: Column) -> int | None:
    """MONTH or DAY, if the column is named as one."""
    return _PARTS.get(names.key(column.name))


def holds_years(column: Column) -> bool:
    return bool(column.glimpse) and all(_YEAR.fullmatch(code_of(cell)) for cell in column.glimpse)


def date_columns(table: Table, values: Column | None, order: Column | None) -> list[Column]:
    """The columns that give the order, the coarsest first. --column names `values`, and --order-column `order`."""
    if len(table.columns) == 1:
        return []
    free = [column for column in table.columns if column is not values and column.glimpse]
    titled = [column for column in free if column.role is Role.DATE]
    candidates = _evident(free, titled) if order is None else [order]
    if not candidates and (values is not None or _has_numbers_to_spare(free)):
        candidates = _guessed(free)
        if candidates and not titled:
            table.warnings.append(
                Note("assumed", f"{candidates[0]} was taken for the order in time. If it is not, name the --column.")
            )
    parts = sorted(filter(part_of_date, titled), key=lambda column: _PARTS[names.key(column.name)])
    if not candidates:
        return parts
    main = _only_one(table, candidates, titled)
    return [main, *parts] if holds_years(main) or holds_short_years(main) else [main]


def _evident(free: list[Column], titled: list[Column]) -> list[Column]:
    """Columns of years or full dates: by name and cells, or else by name, or else by cells."""
    return (
        [column for column in titled if column.dated]
        or [column for column in titled if not part_of_date(column)]
        or [column for column in free if column.dated and column.role is not Role.REMARK]
    )


def _has_numbers_to_spare(free: list[Column]) -> bool:
    """Whether one column of numbers could give the order and still leave another for the values."""
    return sum(column.numeric and not column.serial and column.role not in _BESIDE_VALUES for column in free) > 1


def _guessed(free: list[Column]) -> list[Column]:
    years = [column for column in free if column.role in (Role.UNKNOWN, Role.ID, Role.TIME) and holds_years(column)]
    return years or [column for column in free if names.key(column.name) in ("time", "t")]


def _only_one(table: Table, candidates: list[Column], titled: list[Column]) -> Column:
    # A date that most rows lack cannot be what orders them.
    mostly_filled = [column for column in candidates if len(column.glimpse) > min(len(column.cells), TOP_ROWS) / 2]
    candidates = mostly_filled or candidates
    if len(candidates) == 1:
        return candidates[0]
    # The water year and the date of its peak, say: the year is the one that every row has.
    years = list(filter(holds_years, candidates))
    if years and table.headed and not any(column.dated for column in titled):
        return years[0]
    raise table.refusal("several columns could give the order in time. Choose one with --order-column.")
