"""Where the titles end, which row names the columns, and where the data begin.

Each of the first rows is either data or text. The header is sought in each block of text rows from the top. One with
a name that we know is taken at once. One without is kept in reserve, since it may be a title above the real header.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise, takewhile, zip_longest
from typing import NamedTuple

from bayes_records.files.text import names
from bayes_records.files.text.cells import is_date, is_missing, is_number, is_status_word
from bayes_records.files.text.names import Role
from bayes_records.files.text.rows import TELLING_CELLS, Row, filled, is_comment, joined, leading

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


class _Merit(NamedTuple):
    """How good a header a row would make, with what matters most first."""

    uncommented: bool
    known_names: int
    columns_named: int
    #: Other things being equal, the row nearest to the data wins.
    row: int


def find_top(rows: list[Row], aligned: bool) -> Top | None:
    """The top of a table from its first rows, none of them empty; None if they hold no data."""
    is_data = [_holds_data(cells) for _, cells in rows]
    if not any(is_data):
        return None
    width = _usual_width([cells for (_, cells), holds in zip(rows, is_data, strict=True) if holds])
    first_data = is_data.index(True)
    reserve = Top(None, first_data, width, rows[:first_data])
    text_blocks = [list(block) for holds, block in groupby(range(len(rows)), is_data.__getitem__) if not holds]
    for block in text_blocks:
        data_above = [rows[index][1] for index in range(block[0]) if is_data[index]]
        nothing_below = block[-1] + 1 == len(rows)
        # Rows such as "Station,1234" may stand above the header. Rows that begin as data do may not.
        if nothing_below or any(_begins_as_data(cells, width) for cells in data_above):
            break
        found = _header_in(rows, block, width, aligned)
        if found is None:
            continue
        header, row, start = found
        top = Top(header, start, width, rows[:row])
        if _is_surely_header(header, width, below_data=bool(data_above)):
            return top
        if all(filled(cells) != width for cells in data_above):
            reserve = top
    return reserve


def _usual_width(data: list[list[str]]) -> int:
    """The commonest number of filled cells, or the larger of two that are as common."""
    widths = Counter(map(filled, data))
    return max(widths, key=lambda width: (widths[width], width))


def _holds_data(cells: list[str]) -> bool:
    first = leading(cells)
    commented = is_comment(first) and not first[1:2].isalnum()  # #12 is a serial number
    labelled = first.endswith(":")
    names_columns_by_number = names.key(first) in ("year", "date", "time") and filled(cells) > 2  # Year,1,2,3
    if commented or labelled or names_columns_by_number or _heads_a_warranty_chart(cells):
        return False
    if "site_no" in cells[:TELLING_CELLS]:  # the USGS names columns by numbers, as in 1482_00060_00003
        return False
    if _is_data_without_a_time(cells):
        return True
    return any(is_number(cell) or is_date(cell) or _NEARLY_A_NUMBER.fullmatch(cell) for cell in cells[:TELLING_CELLS])


def _heads_a_warranty_chart(cells: list[str]) -> bool:
    """Whether a row names the numbers shipped, and then its columns by dates or by successive numbers."""
    named = list(takewhile(lambda cell: not is_number(cell) and not is_date(cell), cells[:TELLING_CELLS]))
    periods = [cell for cell in cells[len(named) : TELLING_CELLS] if is_number(cell) or is_date(cell)]
    in_turn = all(map(is_date, periods)) or all(
        before.isdecimal() and after == str(int(before[:9]) + 1) for before, after in pairwise(periods)
    )
    counts = any(names.names_shipments(cell) or (cell[1:] and names.role_of(cell) is Role.COUNT) for cell in named)
    return len(periods) > 1 and in_turn and counts


def _is_data_without_a_time(cells: list[str]) -> bool:
    """A first row whose time is missing must be refused, not taken for a header or a row of units."""
    if all(map(is_missing, cells)):
        return True
    telling = cells[:TELLING_CELLS]
    # A life table may have the header time,F,S.
    if {"F", "S"}.intersection(cells) and not any(names.role_of(cell) in (Role.TIME, Role.DATE) for cell in telling):
        return True
    return any(cell and is_missing(cell) for cell in telling) and any(map(is_status_word, telling))


def _begins_as_data(cells: list[str], width: int) -> bool:
    first = leading(cells)
    return (is_number(first) or is_status_word(first)) and (filled(cells) > 1 or width == 1)


def _spans_the_table(cells: list[str], width: int) -> bool:
    return filled(cells) > width / 2


def _known_names(cells: list[str], width: int) -> int:
    return sum(map(names.is_known, cells[:TELLING_CELLS])) if _spans_the_table(cells, width) else 0


def _is_surely_header(cells: list[str], width: int, below_data: bool) -> bool:
    # "failed" is both a name and a status, so below data it needs a second known name beside it.
    may_be_data = below_data and any(map(is_status_word, cells))
    return _known_names(cells, width) >= (2 if may_be_data else 1)


def _header_in(rows: list[Row], block: list[int], width: int, aligned: bool) -> tuple[list[str], int, int] | None:
    """The header among successive rows of text: its names, its row, and the first row of data."""
    candidates = {row: cells for row in block if (cells := _as_names(rows[row][1], width, aligned)) is not None}
    if not candidates:
        parted = _parted_by_blanks(rows[block[-1]][1], rows[block[-1] + 1][1], width)
        return None if parted is None else (parted, block[-1], block[-1] + 1)
    best = max(
        _Merit(not is_comment(leading(rows[row][1])), _known_names(cells, width), min(filled(cells), width), row)
        for row, cells in candidates.items()
    ).row
    # Units such as "hours" are known names too, and can outrank the header above them.
    if best - 1 in candidates and _is_units(candidates[best]) and _known_names(candidates[best - 1], width):
        best -= 1
    header = candidates[best]
    below = rows[best + 1][1]
    if len(below) == len(header) > 2 and all(map(_FIELD_WIDTH.fullmatch, below)):
        return header, best, best + 2
    if best + 1 in block and _is_units(below):
        return _with_units(header, below, aligned), best, best + 2
    return header, best, best + 1


def _parted_by_blanks(cells: list[str], below: list[str], width: int) -> list[str] | None:
    """The names in a header that was typed with blanks, over rows that have another separator."""
    parts = joined(cells).split()
    fits = len(parts) == width > 1 and below[0] and not _is_prose(parts) and not is_comment(parts[0])
    return parts if fits and sum(map(names.is_known, parts)) > width / 2 else None


def _as_names(cells: list[str], width: int, aligned: bool) -> list[str] | None:
    """The names that a row of text would give the columns, or None if it cannot be the header."""
    if is_comment(leading(cells)):
        cells = _uncommented(cells, width, aligned)
        is_sentence = filled(cells) > width or (width == 1 and " " in names.key(leading(cells)))
        if is_sentence or not _known_names(cells, width):
            return None
    if aligned and _is_prose(cells):
        return None
    # R leaves the column of row names without a name.
    beside_row_names = width == 2 and (not cells[0] or aligned)
    return cells if _spans_the_table(cells, width) or beside_row_names else None


def _uncommented(cells: list[str], width: int, aligned: bool) -> list[str]:
    """NumPy and gnuplot write the header as a comment. Elsewhere a lone # heads the row numbers."""
    if cells[0].startswith("#"):
        cells = [cells[0][1:].strip(), *cells[1:]]
    mark_stood_apart = aligned and len(cells) > width and not cells[0]
    return cells[1:] if mark_stood_apart else cells


def _is_prose(cells: list[str]) -> bool:
    """Whether words parted by blanks are a title, and not the names of as many columns."""
    like_status_and_time = len(cells) == 2 and names.words(" ".join(cells)) in ("failure times", "survival times")
    return like_status_and_time or leading(cells).endswith(":") or not _PROSE.isdisjoint(cells)


def _is_units(cells: list[str]) -> bool:
    return all(cell[0] in "([" or cell == "-" or names.words(cell) in names.UNITS for cell in cells if cell)


def _with_units(header: list[str], below: list[str], aligned: bool) -> list[str]:
    if aligned and len(below) != len(header):  # nothing says which columns the units belong to
        return header
    units = [unit.strip("()[]-") for unit in below]
    return [f"{name} ({unit})" if unit else name for name, unit in zip_longest(header, units, fillvalue="")]
