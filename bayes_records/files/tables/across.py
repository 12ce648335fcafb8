"""A table typed across the page, as papers print it: each row is one column, and starts with its name."""

import re
from dataclasses import dataclass, replace
from itertools import dropwhile, takewhile

import numpy as np

from bayes_records.files.tables.asides import PREAMBLE_CHARACTERS, account_for_titles
from bayes_records.files.tables.table import TEXT, Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.bounds import bound_of
from bayes_records.files.text.cells import INFINITE, is_missing, is_number, is_status_word
from bayes_records.files.text.names import Role, Tally
from bayes_records.files.text.rows import Row, joined
from bayes_records.files.text.sizes import require_size
from bayes_records.files.text.splitting import ALIGNED
from classical.model.errors import DataError
from classical.model.notes import Note

#: With fewer, a row such as "Hours,412,1" is as likely to be a row of data or a title.
_FEWEST_VALUES = 3
#: A row may have a few bad cells, which are then refused by name.
_LEAST_SHARE_OF_VALUES = 0.8
#: A symbol with subscripts, as in x_{i:m:n}.
_SUBSCRIPTED = re.compile(r"([xtyr]) ?[ij](?: (?:[mn]|\d+))*")
_LABELLED = re.compile(r"([^\W\d][^=]{0,40}?)\s*[:=](?:\s+(.*))?")


@dataclass(frozen=True)
class Strip:
    """One row of such a table."""

    line: int
    name: str
    cells: list[str]


@dataclass(frozen=True)
class Across:
    titles: list[Row]
    strips: list[Strip]
    footer: list[Row]


def _role(name: str) -> Role:
    symbol = _SUBSCRIPTED.fullmatch(names.key(name))
    return names.role_of(symbol[1] if symbol else name)


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_status_word(cell) or is_missing(cell) or cell.lower() in INFINITE


def _strip(row: Row, aligned: bool) -> Strip | None:
    """The row as a name and its values, if it is one."""
    line, cells = row
    filled = [position for position, cell in enumerate(cells) if cell]
    name, *rest = cells[filled[0] : filled[-1] + 1]
    if is_number(name):
        return None
    if labelled := _LABELLED.fullmatch(name):  # x: 0.19 0.78
        name, rest = labelled[1], (labelled[2] or "").split() + rest
    elif aligned:  # blanks part the words of a name too
        words = list(takewhile(lambda cell: not _is_value(cell) or bool(names.tally_of(cell) and cell[1:]), rest))
        words = words if rest[len(words) :] and is_number(rest[len(words)]) else []
        name, rest = " ".join([name, *words]).rstrip(":= "), rest[len(words) :]
    return Strip(line, name, rest) if rest and sum(map(_is_value, rest)) >= _LEAST_SHARE_OF_VALUES * len(rest) else None


def _is_title(strip: Strip | None) -> bool:
    """Whether a row is one such as "Table 2"."""
    return strip is not None and len(strip.cells) == 1 and not names.tally_of(strip.name)


def _names_a_table(strips: list[Strip]) -> bool:
    """Whether the names are those of a table's columns, and not labels of units or facts above a table."""
    found = list(dict.fromkeys(strip.name for strip in strips))
    in_blocks = [strip.name for strip in strips] == found * (len(strips) // len(found))
    known = [name for name in found if _role(name) is not Role.UNKNOWN or names.tally_of(name) or bound_of(name)]
    valued = any(_role(name) in (Role.TIME, Role.VALUE, Role.DATE, Role.START) for name in found)
    two_lists = {names.tally_of(name) for name in found if len(name) > 1} == set(Tally) and len(strips) == 2
    return in_blocks and len(found) > 1 and len(known) >= len(found) - 1 and (valued or two_lists)


def typed_across(rows: list[Row], aligned: bool) -> Across | None:
    """The table that all of a text's rows hold, if it is typed across the page."""
    strips = [_strip(row, aligned) for row in rows]
    held = [index for index, strip in enumerate(strips) if strip]
    held = list(dropwhile(lambda index: _is_title(strips[index]), held))
    if not held or held[-1] - held[0] + 1 != len(held):
        return None
    found = [strip for strip in strips[held[0] :] if strip]
    titles, footer = rows[: held[0]], rows[held[-1] + 1 :]
    longest = max(sum(map(is_number, strip.cells)) for strip in found)
    # A row of data or a header among the other rows belongs to a table that runs down the page.
    others_are_prose = not any(is_number(cells[0]) for _, cells in titles + footer) and not any(
        sum(map(is_number, cells)) > 1 or (len(cells) > longest and not aligned and all(cells[1:]))
        for _, cells in titles + footer
    )
    if longest < _FEWEST_VALUES or not others_are_prose or not _names_a_table(found):
        return None
    return Across(titles, found, footer)


def _columns(across: Across, table: Table) -> dict[str, list[str]]:
    """The cells under each name. A long table goes on in further blocks of the same rows."""
    columns: dict[str, list[str]] = {strip.name: [] for strip in across.strips}
    lists = all(map(names.tally_of, columns))
    for start in range(0, len(across.strips), len(columns)):
        block = across.strips[start : start + len(columns)]
        longest = max(block, key=lambda strip: len(strip.cells))
        for strip in block:
            absent = len(longest.cells) - len(strip.cells)
            # Where a separator marks each cell, a short row has only lost empty ones at its end.
            if absent and not lists and (table.separator in ALIGNED or not names.tally_of(strip.name)):
                raise DataError(
                    f"{table.name}, {table.noun} {strip.line}: the row has {len(strip.cells)} values, but "
                    f"{table.noun} {longest.line} has {len(longest.cells)}. Fill every cell; write inf for an open end."
                )
            columns[strip.name] += strip.cells + [""] * absent
    return columns


def turned(across: Across, table: Table) -> Table:
    """The table with its rows as columns. Its messages count the values from the left."""
    account_for_titles(across.titles, table)
    if across.footer:
        places = table.places([line for line, _ in across.footer])
        table.warnings.append(Note("rows-left-out", f"Left out as a footer: {places}."))
    cells = _columns(across, table)
    length = len(next(iter(cells.values())))
    require_size(table.name, length, len(cells))
    table.notes.append(Note("read", "The table runs across the page, so each row was read as a column."))
    columns = (Column(name, at, np.array(cells[name], TEXT), _role(name)) for at, name in enumerate(cells, 1))
    preamble = tuple(joined(cells)[:PREAMBLE_CHARACTERS] for _, cells in across.titles + across.footer)
    return replace(table, columns=tuple(columns), lines=np.arange(1, length + 1), noun="position", preamble=preamble)
