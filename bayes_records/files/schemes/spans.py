"""What every layout of life data comes to: for each group of units, the ages between which they failed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayes_records.files.cautions.inspections import caution_of_classes, caution_of_schedule
from bayes_records.files.cautions.unused import account_beside_lives
from bayes_records.files.options import Options, says_none
from bayes_records.files.tables.parts import split_by
from bayes_records.files.tables.table import Column, Table
from classical.model.notes import Note
from classical.model.samples import Inspections, Lifetimes
from classical.numerics.arrays import Array


@dataclass(frozen=True)
class Spans:
    """Units that failed after `lower` and by `upper`. An infinite `upper` is a unit still running."""

    lower: Array
    upper: Array
    counts: Array | None = None
    entry: Array | None = None
    #: The table's row for each span, unless there is one span on each row.
    rows: Array | None = None

    @property
    def failed(self) -> Array:
        return self.upper < np.inf

    @property
    def last_seen(self) -> Array:
        return np.where(self.failed, self.upper, self.lower)


def timed(times: Array, failed: Array, counts: Array | None = None, entry: Array | None = None) -> Spans:
    """Failures at known times, and units still running."""
    return Spans(times, np.where(failed, times, np.inf), counts, entry)


def tallied(table: Table, kinds: Sequence[Spans]) -> Spans:
    """Several counted spans on each row, as one list in the order of the rows. Those with no units are left out."""
    lower, upper, counts = (
        np.column_stack([getattr(kind, name) for kind in kinds]) for name in ("lower", "upper", "counts")
    )
    rows, kind = np.nonzero(counts)
    if not len(rows):
        raise table.refusal("the numbers of units are 0 on every row. Give the numbers that failed, and that did not.")
    entry = None if kinds[0].entry is None else kinds[0].entry[rows]
    return Spans(lower[rows, kind], upper[rows, kind], counts[rows, kind], entry, rows)


def _time_before(times: Array, visits: Array) -> Array:
    visits = np.unique(np.append(visits, 0))
    return visits[np.maximum(np.searchsorted(visits, times) - 1, 0)]


def _visits_before(table: Table, spans: Spans, visits: Array | None) -> Array:
    """The inspection before each span's upper end. Each group or level may have had a schedule of its own."""
    seen = spans.last_seen if visits is None else visits
    shared = _time_before(spans.upper, seen)
    if table.parts is None:
        return shared
    index = table.parts.index if spans.rows is None else table.parts.index[spans.rows]
    seen_in = index if visits is None else table.parts.index
    before = np.empty(len(index))
    for rows in split_by(index):
        before[rows] = _time_before(spans.upper[rows], seen[seen_in == index[rows[0]]])
    if (before != shared)[spans.failed].any():
        table.warnings.append(
            Note(
                "assumed",
                "Each group or level was taken to be inspected at its own times only. If they shared the "
                "inspections, add a row with a count of 0 for each that found nothing.",
            )
        )
    return before


def as_inspected(table: Table, time: Column, spans: Spans, options: Options, visits: Array | None = None) -> Spans:
    """Under --scheme inspections, the spans with each failure put since the time before. Else they are unchanged.

    `visits` are the times of the inspections, if the table lists them.
    """
    if options.scheme != "inspections":
        return spans
    found = spans.lower == spans.upper
    if says_none(options.lower_column):
        table.notes.append(Note("read", f"Each failure was found at its time in {time}, and happened at any before."))
        return replace(spans, lower=np.where(found, 0, spans.lower))
    table.notes.append(
        Note(
            "read",
            f"Each failure was found at its time in {time}, and happened since the time before. So an inspection "
            "that found nothing needs a row too.",
        )
    )
    before = _visits_before(table, spans, visits)
    if visits is None:
        caution_of_schedule(table, time, spans.last_seen, spans.failed, spans.counts)
    if spans.entry is not None:  # a unit that enters between two inspections is running then
        before = np.where(spans.entry < spans.upper, np.maximum(before, spans.entry), before)
    return replace(spans, lower=np.where(found, np.minimum(before, spans.lower), spans.lower))


def _account(table: Table, time: Column, used: Sequence[Column | None], spans: Spans, bracketed: bool) -> None:
    """Judge the unused columns, beside each row's last age and its numbers of failures and of units."""
    times, units = spans.last_seen, spans.counts
    failures = spans.failed if units is None else np.where(spans.failed, units, 0)
    if spans.rows is not None:
        times = np.zeros(len(table.lines))
        np.maximum.at(times, spans.rows, spans.last_seen)
        failures = np.bincount(spans.rows, failures, len(times))
        units = np.bincount(spans.rows, units, len(times))
    account_beside_lives(
        table, time, used, times, failures, units, bracketed=bracketed, entered=spans.entry is not None
    )


def sample_of(
    table: Table, time: Column, used: Sequence[Column | None], spans: Spans, options: Options
) -> Lifetimes | Inspections:
    """Lifetimes if every failure's time is known, and else inspections. `time` gives them their name and unit."""
    bracketed = options.scheme == "inspections" or bool((spans.failed & (spans.lower != spans.upper)).any())
    scheme = Inspections.scheme if bracketed else Lifetimes.scheme
    # Times that were worked out from several columns have a name of our own, which the user would not know.
    named = f", and the times are {time}" if time in table.columns else ""
    table.notes.insert(0, Note("read", f"The scheme is {scheme}{named}."))
    _account(table, time, used, spans, bracketed)
    if bracketed:
        caution_of_classes(table, spans.lower, spans.upper)
    source = table.source(time, slice(None) if spans.rows is None else spans.rows)
    if bracketed:
        return Inspections(spans.lower, spans.upper, spans.counts, spans.entry, source=source)
    return Lifetimes(spans.lower, spans.failed, spans.counts, entry=spans.entry, source=source)
