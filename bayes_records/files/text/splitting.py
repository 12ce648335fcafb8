"""Text to rows of cells, under a given separator."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from bayes_records.files.text.cells import is_number
from bayes_records.files.text.rows import Row
from classical.model.errors import DataError

#: Besides single characters: one cell a line, runs of blanks, runs of two or more, and runs of tabs.
NONE, BLANKS, GAPS, TABS = "", " ", "  ", "\t\t"
#: A sheet needs no separator.
CELLS = "cells"
#: Under these an empty cell leaves no trace.
ALIGNED = (BLANKS, GAPS, TABS)
#: These are split here, a line at a time. The others are left to the csv module.
_LINE_BY_LINE = (NONE, *ALIGNED)
#: A quoted cell, or a word with any unit in brackets or + mark that follows it.
_TOKEN = re.compile(r'"[^"]*"(?![^ \t])|[^ \t]+(?: [(\[][^()\[\]]{0,40}[)\]]| \+(?![^ \t]))?')
_GAP = re.compile(r"[ \t]{2,}|\t")
_BLOCK_CHARACTERS = 65_536


def line_blocks(text: str, start: int = 0) -> Iterator[list[str]]:
    """Blocks of lines, so that a large file is never held as millions of strings."""
    while start < len(text):
        stop = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield [line + "\n" for line in text[start:stop].removesuffix("\n").split("\n")]
        start = stop


def lines_of(text: str, start: int = 0) -> Iterator[str]:
    return chain.from_iterable(line_blocks(text, start))


def _split(line: str, separator: str) -> list[str]:
    line = line.strip()
    if separator == BLANKS:
        cells = _TOKEN.findall(line)
    elif separator == NONE:
        cells = [line]
    elif separator == GAPS:
        cells = _GAP.split(line)
    else:
        cells = [cell.strip() for cell in line.split("\t") if cell.strip()]
    if '"' not in line:
        return cells
    return [cell[1:-1] if cell.count('"') == 2 and cell[0] == cell[-1] == '"' else cell for cell in cells]


def rows_of(name: str, lines: Iterable[str], separator: str, line: int = 1) -> Iterator[Row]:
    if separator in _LINE_BY_LINE:
        yield from enumerate((_split(text, separator) for text in lines), line)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    first = line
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


def split_each(head: list[str], separator: str) -> list[list[str]]:
    """The cells of each line, taken alone; nothing if the lines cannot be split so."""
    if separator in _LINE_BY_LINE:
        return [_split(line, separator) for line in head]
    try:
        return [[cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])] for line in head]
    except csv.Error:
        return []


def has_cell_over_lines(text: str, separator: str) -> bool:
    """Whether a quoted cell may run over several lines, so that lines are not rows."""
    return separator not in _LINE_BY_LINE and '"' in text and any(line.count('"') % 2 for line in lines_of(text))
