"""The one table of layouts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bayes_records.files.options import Options, flag_of, says_none
from bayes_records.files.schemes.layouts import dated, ends, inspected_once, life_table, two_lists, warranty
from bayes_records.files.schemes.several.pooled import pooled
from bayes_records.files.tables.parts import each_part
from bayes_records.files.tables.table import Table
from bayes_records.files.wording import quoted
from classical.model.samples import Sample
from classical.numerics.arrays import Array

_STARTS = ("lower_column", "entry_column")
_CODES = ("failed_code", "left_code")
_DATES = ("as_of", "unit")
#: The options that no other scheme takes.
LAYOUT_OPTIONS = (*_STARTS, "left_code", *_DATES)


@dataclass(frozen=True)
class Layout:
    """How a layout is known and read, and which it takes of the options that only some layouts do."""

    name: str
    find: Callable[[Table, Options], Any]
    read: Callable[[Table, Any, Options], Sample]
    takes: tuple[str, ...] = ()
    #: Whether a table's rows would follow from one another, so that each group or level must be read by itself.
    chained: Callable[[Table, Options], Any] | None = None


#: The first to claim a table reads it, so the more particular come first.
LAYOUTS = [
    Layout("a warranty chart", warranty.find, warranty.read, chained=warranty.may_be_chart),
    Layout("dates", dated.find, dated.read, (*_STARTS, *_CODES, *_DATES)),
    Layout("two lists of times", two_lists.find, two_lists.read, chained=two_lists.find),
    Layout("numbers inspected and failed", inspected_once.find, inspected_once.read, chained=inspected_once.find),
    Layout("a life table", life_table.find, life_table.read, (*_STARTS, "failed_code"), life_table.runs_down),
    Layout("the ends of intervals", ends.find, ends.read, (*_STARTS, *_CODES)),
]


def _refuse_ignored(table: Table, options: Options, name: str, takes: tuple[str, ...]) -> None:
    for option in (*_STARTS, *_CODES, *_DATES):
        given = getattr(options, option)
        if option in takes or given is None or (says_none(given) and option in _STARTS):
            continue
        flag = flag_of(option)
        if option in _DATES:
            raise table.refusal(
                f"{flag} is for ages from dates, but no columns were taken for a start and an end. Name them "
                f"installed and failed, or leave {flag} out."
            )
        raise table.refusal(f"it was read as {name}, for which {flag} means nothing. Leave it out.")


def _read_by_part(table: Table, layout: Layout, options: Options) -> Sample | None:
    def read(part: Table, _: Array) -> Sample | None:
        found = layout.find(part, options)
        return None if found is None else layout.read(part, found, options)

    samples = each_part(table, read)
    if all(sample is None for sample in samples):
        return None
    _refuse_ignored(table, options, layout.name, layout.takes)
    if None in samples:
        assert table.parts is not None
        raise table.refusal(
            f"the rows for {quoted(table.parts.names[samples.index(None)])} are not {layout.name}, as the others are. "
            "Correct them, or leave them out with --where."
        )
    return pooled(table, [sample for sample in samples if sample is not None])


def read_layout(table: Table, options: Options) -> Sample | None:
    """The sample, or None if the table has one time on each row."""
    for layout in LAYOUTS:
        if table.parts is not None and layout.chained and layout.chained(table, options):
            if (sample := _read_by_part(table, layout, options)) is not None:
                return sample
        elif (found := layout.find(table, options)) is not None:
            _refuse_ignored(table, options, layout.name, layout.takes)
            return layout.read(table, found, options)
    _refuse_ignored(table, options, "times", (*_STARTS, *_CODES))
    return None
