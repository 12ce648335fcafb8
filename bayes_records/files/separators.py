"""Text to rows of cells, under the separator that fits it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from bayes_records.files import names, sizes
from bayes_records.files.cells import is_date, is_number
from bayes_records.files.header import Row, filled, is_comment, steps_by_one
from classical.model.errors import DataError

#: Besides single characters: one cell a line, runs of blanks, runs of two or more, and runs of tabs.
NONE, BLANKS, GAPS, TABS = "", " ", "  ", "\t\t"
#: A sheet needs no separator.
CELLS = "cells"
#: Under these an empty cell leaves no trace.
ALIGNED = (BLANKS, GAPS, TABS)
_TOKEN = re.compile(r'"[^"]*"(?![^ \t])|[^ \t]+(?: [(\[][^()\[\]]{0,40}[)\]]| \+(?![^ \t]))?')
_GAP = re.compile(r"[ \t]{2,}|\t")


def _lines(text: str, start: int = 0) -> Iterator[list[str]]:
    """Blocks of lines, so that a large file is never held as millions of strings."""
    while start < len(text):
        stop = text.find("\n", start + 65_536) + 1 or len(text)
        yield [line + "\n" for line in text[start:stop].removesuffix("\n").split("\n")]
        start = stop


def _split(line: str, separator: str) -> list[str]:
    line = line.strip()
    if separator == BLANKS:
        cells = _TOKEN.findall(line)
    elif separator == NONE:
        cells = [line]
    else:
        cells = _GAP.split(line) if separator == GAPS else [cell.strip() for cell in line.split("\t") if cell.strip()]
    if '"' not in line:
        return cells
    return [cell[1:-1] if cell.count('"') == 2 and cell[0] == cell[-1] == '"' else cell for cell in cells]


def _rows(name: str, lines: Iterable[str], separator: str, line: int = 1) -> Iterator[Row]:
    if separator in (NONE, *ALIGNED):
        yield from enumerate((_split(text, separator) for text in lines), line)
        return
    reader, first = csv.reader(lines, delimiter=separator, skipinitialspace=True), line
    unclosed = "a quotation mark opens here and takes in the rows below it. Close it, or remove it."
    try:
        for cells in reader:
            following = first + reader.line_num
            if following > line + 1 and _swallows_rows(cells, separator):
                raise DataError(f"{name}, line {line}: {unclosed}")
            yield line, cells
            line = following
    except csv.Error:
        raise DataError(f"{name}, line {line}: a cell is too long. Shorten it, or close its quotation mark.") from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what looks like data, as when a ditto mark opens a quotation."""
    inner = (line.split(separator) for cell in cells for line in cell.split("\n")[1:])
    return any(len(parts) >= len(cells) and any(is_number(part.strip()) for part in parts) for parts in inner)


def _trial(head: list[str], separator: str) -> list[list[str]]:
    if separator in (NONE, *ALIGNED):
        return [_split(line, separator) for line in head]
    try:
        return [[cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])] for line in head]
    except csv.Error:
        return []


def _fits(cells: list[str], separator: str) -> bool:
    if separator == NONE:
        return is_number(cells[0])
    if len(cells) < 2 or cells[0].endswith((":", ",", ";")):
        return False
    return any(map(is_number, cells[:50])) or any(map(is_date, cells[:50]))


class _Score(NamedTuple):
    """How well a separator fits, with what matters most first."""

    #: Whether a header above the data is as wide as they are.
    headed: bool = False
    #: The rows of data that have the usual width, and all the rows of data.
    regular: int = 0
    rows: int = 0
    #: The share of their cells that are numbers.
    numeric: float = 0


def _score(rows: list[list[str]], separator: str) -> _Score:
    fitting = [index for index, cells in enumerate(rows) if _fits(cells, separator)]
    if not fitting:
        return _Score()
    width, regular = Counter(len(rows[index]) for index in fitting).most_common(1)[0]
    first = next(index for index in fitting if len(rows[index]) == width)
    above = [cells for index, cells in enumerate(rows[:first]) if index not in fitting][-2:]
    if separator == NONE:
        headed = bool(above) and _is_one_name(above[-1][0])
    else:
        headed = any(len(cells) == width and not any(map(is_number, cells)) for cells in above)
    cells = [cell for index in fitting[:50] for cell in rows[index][:50] if cell]
    return _Score(headed, regular, len(fitting), sum(map(is_number, cells)) / len(cells))


def _is_one_name(line: str) -> bool:
    parts = names.key(line).split()
    if "," in names.without_unit(line):
        return False
    others = (names.Role.ID, names.Role.COUNT, names.Role.DATE, names.Role.REMOVED)
    return len(parts) == 1 or (
        names.role_of(line) is names.Role.TIME and not any(names.role_of(part) in others for part in parts)
    )


def _two_columns(rows: list[list[str]]) -> bool:
    """Whether numbers such as 412,1 are more likely a time and a status, or a year and a value, than decimals."""
    pairs = [cells[0].split(",") for cells in rows if is_number(cells[0]) and "," in cells[0]]
    flags = {pair[-1] for pair in pairs}
    years = [pair[0] for pair in pairs if len(pair[0]) == 4]
    return (len(pairs) > 1 and flags <= {"0", "1"}) or steps_by_one(years)


def _tabs_align(rows: list[list[str]]) -> bool:
    """Whether tabs are doubled to line the columns up, rather than to leave cells empty."""
    fitting = [index for index, cells in enumerate(rows) if _fits(cells, "\t")]
    table = [rows[index] for index in fitting]
    if fitting[0] and filled(rows[fitting[0] - 1]) > 1:
        table.append(rows[fitting[0] - 1])
    patterns = {tuple(position for position, cell in enumerate(cells) if cell) for cells in table}
    return len(patterns) > 1 and len(set(map(len, patterns))) == 1


def _separator(head: list[str], decimal: str | None) -> str:
    trials = {separator: _trial(head, separator) for separator in ("\t", ";", "|", NONE, ",", GAPS, BLANKS)}
    scores = {separator: _score(rows, separator) for separator, rows in trials.items()}
    most = max(score.rows for score in scores.values())
    likely = [separator for separator, score in scores.items() if score.rows and 2 * score.rows >= most]
    for separator in ("\t", ";", "|"):  # unlike commas and blanks, these are never part of a number
        if separator in likely:
            return TABS if separator == "\t" and _tabs_align(trials["\t"]) else separator
    if "," in likely and NONE in likely and not scores[","].headed:
        if decimal == ",":
            return NONE
        if _two_columns(trials[NONE]):
            return ","
    # With no header to say that 1 204 is one number, columns are the reading that ends in a question.
    return max(likely, key=lambda sign: (scores[sign], (sign == NONE) == scores[sign].headed), default=",")


def require_cells(name: str, text: str, separator: str, line: int, rows_above: int) -> None:
    """Refuse too many cells before any are stored, from the text below a `line` that ends `rows_above` rows.

    This never counts more than reading would, so it cannot refuse a file that is within the limits.
    """
    if len(text) < sizes.CELLS // 100:  # then reading is as quick
        return
    start = 0
    for _ in range(line):
        start = text.find("\n", start) + 1 or len(text)
    rows = rows_above + text.count("\n", start)
    widths = (len(cells) for block in _lines(text, start) for cells in _trial([max(block, key=len)], separator))
    if (width := next((width for width in widths if rows * width > sizes.CELLS), None)) is None:
        return
    quoted = separator not in (NONE, *ALIGNED) and '"' in text
    if not quoted or not any(cells.count('"') % 2 for cells in chain.from_iterable(_lines(text))):
        sizes.require_size(name, rows, width)
    # A quoted cell may run over several lines, so only the parser can count the rows.
    rows, width = rows_above, 0
    for number, cells in _rows(name, chain.from_iterable(_lines(text)), separator):
        if number > line:
            rows, width = rows + 1, max(width, len(cells))
    sizes.require_size(name, rows, width)


def split(name: str, text: str, decimal: str | None) -> tuple[str, Iterator[Row]]:
    """The separator of a text, and its rows with their line numbers."""
    if declared := re.match(r'"?sep=([^\w\n"])"?[,;\t ]*\n', text, re.IGNORECASE):
        return declared[1], _rows(name, chain.from_iterable(_lines(text, declared.end())), declared[1], 2)
    lines = (line for line in chain.from_iterable(_lines(text)) if line.strip(" \t\n,;"))
    top = [line[:10_000].rstrip("\n") for line in islice(lines, sizes.HEAD_ROWS)]
    separator = _separator([line for line in top if not is_comment(line.lstrip())] or top, decimal)
    return separator, _rows(name, chain.from_iterable(_lines(text)), separator)
