"""Which separator a text has. Each is tried on the first lines, and scored by how much like a table they come out."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from bayes_records.files.text import names
from bayes_records.files.text.cells import is_date, is_number
from bayes_records.files.text.names import Role
from bayes_records.files.text.rows import TELLING_CELLS, Row, filled, is_comment, steps_by_one
from bayes_records.files.text.splitting import BLANKS, GAPS, NONE, TABS, lines_of, rows_of, split_each
from classical.model import limits

#: Unlike commas and blanks, these are never part of a number, so one that fits is taken. The first is preferred.
_SURE = ("\t", ";", "|")
_DOUBTFUL = (NONE, ",", GAPS, BLANKS)
#: Excel's first line, as in sep=;
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*\n', re.IGNORECASE)
#: Every separator is tried on each line at the top, so a long one is cut short.
_TRIED_CHARACTERS = 10_000
#: The rows whose cells settle a tie between separators.
_TELLING_ROWS = 50


def _fits(cells: list[str], separator: str) -> bool:
    """Whether a line, split so, looks like a row of data."""
    if separator == NONE:
        return is_number(cells[0])
    if len(cells) < 2 or cells[0].endswith((":", ",", ";")):  # a label, or a piece of a line with another separator
        return False
    return any(is_number(cell) or is_date(cell) for cell in cells[:TELLING_CELLS])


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
    above = [cells for index, cells in enumerate(rows[:first]) if index not in fitting][-2:]  # names, and units
    if separator == NONE:
        headed = bool(above) and _is_one_name(above[-1][0])
    else:
        headed = any(len(cells) == width and not any(map(is_number, cells)) for cells in above)
    cells = [cell for index in fitting[:_TELLING_ROWS] for cell in rows[index][:TELLING_CELLS] if cell]
    return _Score(headed, regular, len(fitting), sum(map(is_number, cells)) / len(cells))


def _is_one_name(line: str) -> bool:
    """Whether a line names one column, as "Time to failure" does and "unit time" does not."""
    if "," in names.without_unit(line):
        return False
    parts = names.key(line).split()
    names_another = any(names.role_of(part) in (Role.ID, Role.COUNT, Role.DATE, Role.REMOVED) for part in parts)
    return len(parts) == 1 or (names.role_of(line) is Role.TIME and not names_another)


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
    trials = {separator: split_each(head, separator) for separator in _SURE + _DOUBTFUL}
    scores = {separator: _score(rows, separator) for separator, rows in trials.items()}
    most_rows = max(score.rows for score in scores.values())
    likely = [separator for separator, score in scores.items() if score.rows and score.rows >= most_rows / 2]
    if "\t" in likely and _tabs_align(trials["\t"]):
        return TABS
    for separator in _SURE:
        if separator in likely:
            return separator
    commas_may_be_decimal = "," in likely and NONE in likely and not scores[","].headed
    if commas_may_be_decimal and decimal == ",":
        return NONE
    if commas_may_be_decimal and _two_columns(trials[NONE]):
        return ","

    def merit(separator: str) -> tuple[_Score, bool]:
        # With no header to say that 1 204 is one number, columns are the reading that ends in a question.
        score = scores[separator]
        wins_a_tie = separator == NONE if score.headed else separator != NONE
        return score, wins_a_tie

    return max(likely, key=merit, default=",")


def split(name: str, text: str, decimal: str | None) -> tuple[str, Iterator[Row]]:
    """The separator of a text, and its rows with their line numbers."""
    if declared := _DECLARED.match(text):
        return declared[1], rows_of(name, lines_of(text, declared.end()), declared[1], line=2)
    occupied = (line for line in lines_of(text) if line.strip(" \t\n,;"))
    head = [line[:_TRIED_CHARACTERS].rstrip("\n") for line in islice(occupied, limits.HEAD_ROWS)]
    uncommented = [line for line in head if not is_comment(line.lstrip())]
    separator = _separator(uncommented or head, decimal)
    return separator, rows_of(name, lines_of(text), separator)
