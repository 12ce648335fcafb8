"""Results that are tables: how they print, and their export as CSV, Markdown and LaTeX."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bayes_records import plain_text
from bayes_records.files.atomic import PathLike, write_together
from classical.model.results import Readable

#: A long table is shown by this many rows from each end.
_END_ROWS = 30


def _cell(value: Any, escape: Callable[[str], str]) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.5g}"
    return "" if value is None else escape(str(value))


def _saved(text: str, path: PathLike | None) -> str:
    if path is not None:
        write_together({Path(path): text})
    return text


class Tabular(Readable):
    """A result whose `table` is a pandas DataFrame. Each export returns its text, and writes it if given a path."""

    _table: Any

    @property
    def table(self) -> Any:
        """A copy of the table, as a pandas DataFrame."""
        return self._table.copy()

    def _flat(self) -> Any:
        table = self._table.dropna(axis=1, how="all")
        return table.reset_index(drop=table.index.names == [None])

    def _rows(self, escape: Callable[[str], str]) -> list[list[str]]:
        table = self._flat()
        return [[_cell(value, escape) for value in row] for row in (table.columns, *table.itertuples(index=False))]

    def to_csv(self, path: PathLike | None = None) -> str:
        """The table as CSV, with every digit. It is also written to `path`, if one is given."""
        table = self._flat().astype(object).map(lambda v: plain_text.for_csv(v) if isinstance(v, str) else v)
        return _saved(table.rename(columns=plain_text.for_csv).to_csv(index=False, lineterminator="\n"), path)

    def to_markdown(self, path: PathLike | None = None) -> str:
        """The table as Markdown, to five significant digits. It is also written to `path`, if one is given."""
        head, *body = self._rows(plain_text.for_markdown)
        return _saved("".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *body)), path)

    def to_latex(self, path: PathLike | None = None) -> str:
        """The table as a LaTeX tabular, to five significant digits. It is also written to `path`, if one is given."""
        head, *body = (" & ".join(row) + r" \\" for row in self._rows(plain_text.for_latex))
        opening = rf"\begin{{tabular}}{{{'r' * self._flat().shape[1]}}}"
        return _saved("\n".join([opening, r"\hline", head, r"\hline", *body, r"\hline", "\\end{tabular}\n"]), path)

    def __str__(self) -> str:
        rows = self._rows(plain_text.printable)
        if len(rows) > 1 + 2 * _END_ROWS:
            rows = [*rows[: 1 + _END_ROWS], ["…"] * len(rows[0]), *rows[-_END_ROWS:]]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _repr_html_(self) -> str:
        table = self._table.dropna(axis=1, how="all")
        return table.to_html(na_rep="", float_format="{:.4g}".format, max_rows=2 * _END_ROWS)
