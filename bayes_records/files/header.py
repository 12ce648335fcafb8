"""Where the titles end, which row names the columns, and where the data begin."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise, zip_longest

from bayes_records.files import names
from bayes_records.files.cells import is_date, is_missing, is_number, is_status_word

#: A line number and the cells on that line.
Row = tuple[int, list[str]]

_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+$)|//|%\s")  # but not a spreadsheet's error
_NEARLY_A_NUMBER = re.compile(r"[<>~≤≥$€£(]?[-+.]?\d(?:\S*|[-+\d.,; \t]*)|#N/A|#[A-Z/0]+[!?]")
#: Under the header, a USGS file gives each column's width and kind, as in 15s or 10d.
_FIELD_WIDTH = re.compile(r"\d{1,3}[sdn]")
_PROSE = names.phrases("of the to for from on and with at")


@dataclass(frozen=True)
class Top:
    """The top of a table: its names if it has any, its first row of data, and its usual width."""

    names: list[str] | None
    start: int
    width: int
    titles: list[Row]


def filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def leading(cells: list[str]) -> str:
    return next(filter(None, cells), "")


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def steps_by_one(cells: list[str]) -> bool:
    """Whether cells are successive whole numbers, as years and row numbers are."""
    if len(cells) < 3 or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    return {int(after) - int(before) for before, after in pairwise(cells)} in ({1}, {-1})


def _names_times(cell: str) -> bool:
    return names.role_of(cell) in (names.Role.TIME, names.Role.DATE)


def _holds_data(cells: list[str]) -> bool:
    first = leading(cells)
    if (is_comment(first) and not first[1:2].isalnum()) or first.endswith(":"):
        return False
    if names.key(first) in ("year", "date", "time") and filled(cells) > 2:
        return False  # a header such as Year,1,2,3
    # A first row whose time is missing must be refused, not taken for a header or a row of units.
    if all(map(is_missing, cells)) or ({"F", "S"}.intersection(cells) and not any(map(_names_times, cells[:50]))):
        return True
    if any(cell and is_missing(cell) for cell in cells[:50]) and any(map(is_status_word, cells[:50])):
        return True
    return any(is_number(cell) or is_date(cell) or _NEARLY_A_NUMBER.fullmatch(cell) for cell in cells[:50])


def _uncommented(cells: list[str]) -> list[str]:
    """NumPy and gnuplot write the header as a comment. Elsewhere a lone # heads the row numbers."""
    return [cells[0][1:].strip(), *cells[1:]] if cells[0].startswith("#") else cells


def _known(cells: list[str], width: int) -> int:
    return sum(map(names.is_known, cells[:50])) if 2 * filled(cells) > width else 0


def _is_units(cells: list[str]) -> bool:
    return all(cell[0] in "([" or cell == "-" or names.words(cell) in names.UNITS for cell in cells if cell)


def _is_title(cells: list[str]) -> bool:
    """Two words that would otherwise pass for a status and a time."""
    return len(cells) == 2 and names.words(" ".join(cells)) in ("failure times", "survival times")


def _names_in(rows: list[Row], block: list[int], width: int, aligned: bool) -> tuple[list[str], int, int] | None:
    """The header among successive rows of text: its names, its row, and the row after it."""
    found = {}
    for index in block:
        cells = rows[index][1]
        if is_comment(leading(cells)):
            cells = _uncommented(cells)
            cells = cells[1:] if aligned and len(cells) > width and not cells[0] else cells
            if filled(cells) > width or not _known(cells, width) or (width == 1 and " " in names.key(leading(cells))):
                continue
        prose = aligned and (_PROSE.intersection(cells) or leading(cells).endswith(":") or _is_title(cells))
        # R leaves the column of row names without a name.
        if not prose and (2 * filled(cells) > width or (width == 2 and (not cells[0] or aligned))):
            found[index] = cells
    if not found:
        return None

    def rank(index: int) -> tuple[bool, int, int, int]:
        cells = found[index]
        return not is_comment(leading(rows[index][1])), _known(cells, width), min(filled(cells), width), index

    best = max(found, key=rank)
    if best - 1 in found and _is_units(found[best]) and _known(found[best - 1], width):
        best -= 1
    cells, below = found[best], rows[best + 1][1]
    if len(below) == len(cells) > 2 and all(map(_FIELD_WIDTH.fullmatch, below)):
        return cells, best, best + 2
    if best + 1 in block and _is_units(below):
        units = [unit.strip("()[]-") for unit in below]
        if aligned and len(units) != len(cells):
            units = []
        pairs = zip_longest(cells, units, fillvalue="")
        return [f"{name} ({unit})" if unit else name for name, unit in pairs], best, best + 2
    return cells, best, best + 1


def find_top(rows: list[Row], aligned: bool) -> Top | None:
    """The top of a table from its first rows, none of them empty; None if they hold no data."""
    data = [_holds_data(cells) for _, cells in rows]
    if not any(data):
        return None
    widths = Counter(filled(cells) for (_, cells), holds in zip(rows, data, strict=True) if holds)
    width = max(widths, key=lambda size: (widths[size], size))
    blocks = [list(group) for holds, group in groupby(range(len(rows)), data.__getitem__) if not holds]
    fallback = Top(None, data.index(True), width, rows[: data.index(True)])
    for block in blocks:
        above = [rows[index][1] for index in range(block[0]) if data[index]]
        # Rows such as "Station,1234" may stand above the header. Rows that begin as data do may not.
        if block[-1] + 1 == len(rows) or any(_begins_as_data(cells, width) for cells in above):
            break
        if (found := _names_in(rows, block, width, aligned)) is None:
            continue
        header, index, start = found
        top = Top(header, start, width, rows[:index])
        if _known(header, width) and not (above and any(map(is_status_word, header)) and _known(header, width) < 2):
            return top
        if all(filled(cells) != width for cells in above):
            fallback = top
    return fallback


def _begins_as_data(cells: list[str], width: int) -> bool:
    first = leading(cells)
    return (is_number(first) or is_status_word(first)) and (filled(cells) > 1 or width == 1)
