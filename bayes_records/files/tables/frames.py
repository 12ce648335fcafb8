"""pandas and Polars frames, and SciPy's censored data, to a table. None of these libraries is imported here."""

from typing import Any

import numpy as np

from bayes_records.files.tables.table import CHUNK, TEXT, Column, Table
from bayes_records.files.text import names
from bayes_records.files.text.cells import is_missing, is_number, text_of
from bayes_records.files.text.sizes import require_size
from classical.model.errors import DataError
from classical.model.notes import Note
from classical.numerics.arrays import Array

#: An index of whole numbers between these is taken for years.
_FIRST_YEAR = 1500
_LAST_YEAR = 2200


def is_from(source: object, library: str, *kinds: str) -> bool:
    return any(cls.__module__.split(".")[0] == library and cls.__name__ in kinds for cls in type(source).__mro__)


def _cells(values: Any, mark: str) -> Array:
    rows = getattr(values, "iloc", values)
    parts = (rows[start : start + 16 * CHUNK] for start in range(0, len(values), 16 * CHUNK))
    lists = (part.to_list() if hasattr(part, "to_list") else part.tolist() for part in parts)
    return np.concatenate([np.array([text_of(value, mark) for value in part], TEXT) for part in lists])


def _table(name: str, rows: int, named: list[tuple[str, Any]], mark: str) -> Table:
    require_size(name, rows, len(named))
    if not rows or not named:
        raise DataError(f"{name} is empty. Give one row for each value.")
    headed = any(title for title, _ in named)
    columns = tuple(
        Column(title, position, _cells(values, mark), names.role_of(title) if headed else names.Role.UNKNOWN)
        for position, (title, values) in enumerate(named, 1)
    )
    stored = any("float" in str(values.dtype).lower() or _mixed(values) for _, values in named)
    return Table(name, columns, np.arange(1, rows + 1), "row", headed, stored=stored)


def _mixed(values: Any) -> bool:
    return str(values.dtype) == "object" and any(isinstance(value, float) and value == value for value in values)


def _named_columns(frame: Any, pandas: bool) -> list[tuple[str, Any]]:
    if len(frame.shape) == 1:
        named = [("" if frame.name is None else text_of(frame.name, "."), frame)]
    elif pandas:
        named = [(text_of(title, "."), values) for title, values in frame.items()]
    else:
        named = [(values.name, values) for values in frame.get_columns()]
    titles = [title for title, _ in named]
    if titles == [str(position) for position in range(len(titles))]:
        named = [("", values) for _, values in named]
    elif titles and is_number(titles[0]):
        raise DataError(
            f"The frame's first column is named {titles[0]!r}, so a row of data may have become the header. "
            "Name the columns, or read the file with no header."
        )
    if len(named) == 1 and not named[0][0]:
        named = [("value", named[0][1])]
    return named


def _index_columns(frame: Any) -> list[tuple[str, Any]]:
    """The levels of a pandas index that hold something other than the row numbers of a larger frame."""
    named = []
    for level in range(frame.index.nlevels):
        index = frame.index.get_level_values(level)
        if index.name is not None:
            named.append((text_of(index.name, "."), index))
        elif index.dtype.kind not in "iu" or _FIRST_YEAR <= index.min() <= index.max() <= _LAST_YEAR:
            named.append(("index", index))
    return named


def _without_empty_rows(table: Table) -> Table:
    empty = np.ones(len(table.lines), bool)
    for column in table.columns:
        if empty.any():
            in_empty_rows = Column("", 0, column.cells[empty], column.role).levels()
            empty &= column.among(filter(is_missing, in_empty_rows))
    if empty.all() or not empty.any():
        return table
    table.warnings.append(Note("rows-left-out", f"Left out as empty: {table.places(table.lines[empty])}."))
    return table.take(~empty)


def frame_table(frame: Any, mark: str) -> Table:
    pandas = is_from(frame, "pandas", "DataFrame", "Series")
    named = _named_columns(frame, pandas)
    if pandas and len(frame):
        named += _index_columns(frame)
    table = _table("The frame", len(frame), named, mark)
    # In a lone column, an empty row is a missing value.
    return _without_empty_rows(table) if len(table.columns) > 1 and len(frame.shape) > 1 else table


def censored_table(data: Any, mark: str) -> Table:
    # SciPy has no public way to get the values back.
    if len(data._left) or len(data._interval):
        lower = np.concatenate([data._uncensored, data._right, np.zeros(len(data._left)), data._interval[:, 0]])
        upper = np.concatenate([data._uncensored, np.full(len(data._right), np.inf), data._left, data._interval[:, 1]])
        return _table("The CensoredData", len(lower), [("lower", lower), ("upper", upper)], mark)
    times = np.concatenate([data._uncensored, data._right])
    failed = (np.arange(len(times)) < len(data._uncensored)).astype(int)
    return _table("The CensoredData", len(times), [("time", times), ("failed", failed)], mark)
