"""A row of cells, and the simple questions asked of one."""

import re
from itertools import pairwise

#: A line number and the cells on that line.
Row = tuple[int, list[str]]
#: The first cells of a row tell what kind of row it is. Looking no further keeps a very wide table cheap.
TELLING_CELLS = 50

_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]|#+$)|//|%\s")  # but not a spreadsheet's error


def filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def leading(cells: list[str]) -> str:
    """The first cell that is not empty."""
    return next(filter(None, cells), "")


def joined(cells: list[str]) -> str:
    return " ".join(filter(None, cells))


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def steps_by_one(cells: list[str]) -> bool:
    """Whether cells are successive whole numbers, as years and row numbers are."""
    if len(cells) < 3 or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    return {int(after) - int(before) for before, after in pairwise(cells)} in ({1}, {-1})
