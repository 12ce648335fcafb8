"""Times written as bounds or intervals in one cell, such as <5, 5-9 and (5, 9], split into their two ends."""

import re
from dataclasses import replace

import numpy as np

from bayes_records.files.options import Options
from bayes_records.files.tables.table import TEXT, Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_missing, unmarked
from bayes_records.files.text.names import Role

_END = r"\d[\d.,]{0,30}|\.\d{1,30}"
_OPEN = r"[-+]?(?:inf(?:inity)?|∞)"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"()[<≤]=? ?({_END})",
        rf"(?!\d{{4}}-\d\d?$)({_END}) ?(?:[-–]|to) ?({_END}|{_OPEN})",  # but not a month, such as 2024-02
        rf"[(\[] ?({_END}|{_OPEN}) ?(?:; ?|, )({_END}|{_OPEN}) ?[)\]]",
        # As R's cut writes them. In round brackets, (0,5) may be a decimal.
        rf"(?=.*[\[\]i])[(\[]([\d.e+]{{1,30}}|{_OPEN}),([\d.e+]{{1,30}}|{_OPEN})[)\]]",
    )
]
#: Each form has one of these, and a plain number has none.
_SIGN = re.compile(r"[<≤(\[–]|\d ?(?:-|to)")
_NAMES = names.phrases("interval intervals range class bin")


def _ends(cell: str) -> tuple[str, str] | None:
    found = next(filter(None, (form.fullmatch(cell) for form in _FORMS)), None)
    return None if found is None else (found[1] or "0", found[2])


def _has_ranges(column: Column) -> bool:
    return any(_SIGN.search("\n".join(chunk)) and any(map(_ends, chunk)) for chunk in column.chunks())


def _halves(cell: str) -> tuple[str, str]:
    text, running = unmarked(cell)
    return _ends(cell) or (text, "inf" if running and not is_missing(cell) else text)


def with_ranges_split(table: Table, options: Options) -> Table:
    """The table with a column of lower ends and one of upper ends, in place of times that hold intervals."""
    if options.column is not None:
        times = [table.find(options.column, "--column")]
    elif len(table.columns) == 1:
        times = list(table.columns)
    else:
        times = table.having(Role.TIME) or table.having(Role.VALUE)
        times = times or [column for column in table.columns if names.key(column.name) in _NAMES]
    if len(times) != 1 or not _has_ranges(time := times[0]):
        return table
    halves = np.array([_halves(cell) for chunk in time.chunks() for cell in chunk], TEXT)
    ends = replace(time, cells=halves[:, 0], role=Role.LOWER), replace(time, cells=halves[:, 1], role=Role.UPPER)
    return replace(table, columns=(*ends, *table.without([time]).columns))
