"""A table of text cells: the one form that every kind of input takes before it is given a meaning."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from bayes_records.files.text import names
from bayes_records.files.text.cells import is_date, is_missing, is_number
from bayes_records.files.wording import listed, one_line, quoted
from classical.model.errors import DataError
from classical.model.notes import Note
from classical.model.samples import Source
from classical.numerics.arrays import Array

#: Short text takes 16 bytes a cell in this type, against about 60 as Python strings.
TEXT = np.dtypes.StringDType()
CHUNK = 2048
#: A column is judged by this many rows from its top, and by at most so many more spread over the rest.
TOP_ROWS = 100
_SPREAD_ROWS = 199


@dataclass(frozen=True)
class RowSource(Source):
    """The origin of a sample whose values stood in the rows of a sheet or frame, or across a page, not on lines."""

    noun: str = "row"

    def place(self, index: int) -> str:
        return super().place(index) if self.lines is None else f"{self.name}, {self.noun} {self.lines[index]}"


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    position: int
    cells: Array
    role: names.Role

    def __str__(self) -> str:
        return quoted(self.name) if self.name else f"column {self.position}"

    def renamed(self, name: str, unit: str) -> "Column":
        """For values that were worked out from this column, and perhaps others."""
        return replace(self, name=f"{name} ({unit})" if unit else name)

    def chunks(self) -> Iterator[list[str]]:
        for start in range(0, len(self.cells), CHUNK):
            yield self.cells[start : start + CHUNK].tolist()

    @cached_property
    def glimpse(self) -> list[str]:
        """Cells from top to bottom that are not missing: enough to tell what kind of column this is."""
        spread = self.cells[:TOP_ROWS].tolist() + self.cells[TOP_ROWS :: len(self.cells) // _SPREAD_ROWS + 1].tolist()
        return [cell for cell in spread if not is_missing(cell)]

    @cached_property
    def numeric(self) -> bool:
        return 2 * sum(map(is_number, self.glimpse)) >= max(len(self.glimpse), 1)

    @cached_property
    def dated(self) -> bool:
        return 2 * sum(map(is_date, self.glimpse)) > len(self.glimpse)

    @cached_property
    def serial(self) -> bool:
        """Whether the column counts the rows."""
        top = self.cells[:TOP_ROWS].tolist()
        return len(top) > 2 and any(top == [str(first + i) for i in range(len(top))] for first in (0, 1))

    def levels(self, most: int | None = None) -> list[str]:
        """The distinct cells in order of appearance. The search stops once it has more than `most`."""
        seen: dict[str, None] = {}
        for chunk in self.chunks():
            seen.update(dict.fromkeys(chunk))
            if most is not None and len(seen) > most:
                break
        return list(seen)

    def among(self, chosen: Iterable[str]) -> Array:
        wanted = set(chosen)
        return np.concatenate([np.fromiter(map(wanted.__contains__, chunk), bool) for chunk in self.chunks()])

    def first(self, cell: str) -> int:
        return int(self.among([cell]).argmax())


@dataclass(frozen=True, eq=False)
class Parts:
    """The group, or the level of stress, of each row: its `index` among the `names`. Messages use the `titles`."""

    index: Array
    names: tuple[str, ...]
    titles: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length, with the running account of how they were read.

    Attributes
    ----------
    noun : str
        "line" in a text file, "position" in a table typed across the page, and "row" elsewhere.
    preamble : tuple of str
        The titles and comments, which may declare a unit or a missing-value code.
    stored : bool
        Whether some decimals were stored as numbers, and so say nothing of how the text cells are written.
    before_where : Table or None
        The table with all its rows, if --where chose among them.
    parts : Parts or None
        What --group or --stress made of the rows.
    station : str
        The format, if the text was that of a station and not a plain table.
    """

    name: str
    columns: tuple[Column, ...]
    lines: Array
    noun: str = "line"
    headed: bool = True
    separator: str = ""
    preamble: tuple[str, ...] = ()
    stored: bool = False
    before_where: "Table | None" = None
    parts: Parts | None = None
    station: str = ""
    notes: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    cautions: list[Note] = field(default_factory=list)

    def caution(self, note: Note) -> None:
        """Give a reason to doubt that the sample is what the file holds."""
        self.cautions.append(note)
        self.warnings.append(note)

    def refusal(self, rule: str, index: int | None = None) -> DataError:
        place = self.name if index is None else f"{self.name}, {self.noun} {self.lines[index]}"
        return DataError(f"{place}: {rule}")

    def places(self, lines: Array | list[int]) -> str:
        return f"{self.noun}{'s' if len(lines) > 1 else ''} {listed(lines, len(lines))}"

    def having(self, *roles: names.Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def find(self, wanted: str, flag: str) -> Column:
        """The column that an option names, by its name or its position from 1."""
        for form in (str, str.casefold, names.words, names.key):
            found = [column for column in self.columns if form(wanted) and form(column.name) == form(wanted)]
            if len(found) == 1:
                return found[0]
            if found:
                positions = listed(column.position for column in found)
                raise self.refusal(f"{quoted(wanted)} names columns {positions}. Give {flag} one of these numbers.")
        for column in self.columns:
            if wanted == str(column.position):
                return column
        raise self.refusal(f"there is no column {quoted(wanted)}. Give {flag} one of {listed(self.columns, most=12)}.")

    def same(self, column: Column) -> Column:
        """This table's rows of a column of the table that it was taken from."""
        return next(each for each in self.columns if each.position == column.position)

    def without(self, columns: Collection[Column | None]) -> "Table":
        """The table less some columns. It shares the account of this one."""
        return replace(self, columns=tuple(column for column in self.columns if column not in columns))

    def take(self, rows: Array | slice) -> "Table":
        columns = tuple(replace(column, cells=column.cells[rows]) for column in self.columns)
        parts = None if self.parts is None else replace(self.parts, index=self.parts.index[rows])
        return replace(self, columns=columns, lines=self.lines[rows], parts=parts)

    def source(self, values: Column, rows: Array | slice = slice(None), step: str = "") -> Source:
        unit = names.unit_of(values.name)
        for line in self.preamble:
            label, _, stated = line.partition(":")
            if not unit and names.words(label) == "units" and not is_number(stated.strip()):
                unit = stated.strip()
        kind = Source if self.noun == "line" else partial(RowSource, noun=self.noun)
        return kind(
            name=self.name,
            column=one_line(names.without_unit(values.name)),
            unit=one_line(unit),
            lines=self.lines[rows],
            notes=tuple(dict.fromkeys(self.notes)),
            warnings=tuple(dict.fromkeys(self.warnings)),
            cautions=tuple(dict.fromkeys(self.cautions)),
            step=step,
        )
