"""The date at which each unit went into service, and the date at which it failed or was last seen."""

from dataclasses import dataclass, replace

import numpy as np

from bayes_records.files.cautions.dropped import caution_of_outcomes
from bayes_records.files.options import SECONDS_IN, Options, says_none
from bayes_records.files.schemes.life import (
    LifeColumns,
    life_columns,
    refuse_removals,
    refuse_starts,
    refuse_status_codes,
    units_in,
)
from bayes_records.files.schemes.spans import Spans, sample_of
from bayes_records.files.tables.columns import as_argument
from bayes_records.files.tables.moments import as_of_moment, moments_in
from bayes_records.files.tables.outcomes import Outcomes, outcomes_in, plain_outcomes
from bayes_records.files.tables.service_dates import ServiceDates, service_dates
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text.names import Role
from bayes_records.files.wording import listed, one_line, quoted
from classical.model.notes import Note
from classical.model.samples import Sample
from classical.numerics.arrays import Array


@dataclass(frozen=True)
class Dated:
    dates: ServiceDates
    #: Their time is the date of failure, or else that of the end.
    columns: LifeColumns


def find(table: Table, options: Options) -> Dated | None:
    asked = options.as_of or options.unit or options.column
    numeric = [column for column in table.columns if column.numeric]
    # Ages that are written out are taken as they are, unless an option asks for the dates.
    if not asked and any(column.role in (Role.TIME, Role.VALUE, Role.START, Role.LOWER) for column in numeric):
        return None
    if (dates := service_dates(table, options)) is None:
        return None
    end = dates.failure or dates.end
    rest = table.without([column for column in dates.used if column is not end])
    columns = life_columns(rest, options, end, needs_status=dates.failure is None)
    others = [column for column in numeric if column.role is Role.UNKNOWN and not column.serial]
    if not asked and columns.status and len(others) == 1 and others[0] not in columns.used:
        raise table.refusal(
            f"{others[0]} and the dates could each give the ages. Give --column {as_argument(others[0])}, or for the "
            "dates, --unit days."
        )
    if dates.failure is None and not columns.status and not options.no_status:
        raise table.refusal(
            f"nothing says whether a date in {end} is that of a failure. If each is, give --status-column none; if "
            "not, add a column named failed."
        )
    return Dated(dates, columns)


def _require(table: Table, holds: Array, rule: str) -> None:
    if not holds.all():
        raise table.refusal(rule, int(holds.argmin()))


def _outcomes(table: Table, found: Dated, moments: dict[Column, Array], options: Options) -> Outcomes:
    dated = ~np.isnan(moments[found.columns.time])
    if not found.columns.status:
        refuse_status_codes(table, options)
        table.notes.append(Note("read", f"A unit failed if it has a date in {found.columns.time}."))
        return plain_outcomes(dated)
    outcomes = outcomes_in(table, found.columns.status, options)
    if found.dates.failure is not None and options.failed_code is None:
        rule = f"the unit has a date in {found.dates.failure}, but by its status it did not fail. Correct one"
        _require(table, outcomes.failed | ~dated, f"{rule}, or give --failed-code to go by the status.")
    return outcomes


def _last_dates(table: Table, found: Dated, moments: dict[Column, Array], failed: Array, options: Options) -> Array:
    """The date of each unit's failure, or else the last at which it is known to have run."""
    dates = found.dates
    last = moments[found.columns.time]
    if dates.end is not None:
        last = np.where(np.isnan(last), moments[dates.end], last)
    _require(table, ~failed | ~np.isnan(last), f"the unit failed, but has no date in {found.columns.time}. Fill it in.")
    if dates.lower is not None:
        last = np.where(np.isnan(last), moments[dates.lower], last)
    if options.as_of is None:
        rule = "the unit has no end date. Give the day up to which such units ran, as in --as-of 2024-12-31."
        _require(table, ~np.isnan(last), rule)
        return last
    as_of = as_of_moment(options.as_of)
    for column, seconds in moments.items():
        _require(table, ~(seconds > as_of), f"the date in {column} is after --as-of. Correct it, or give a later day.")
    table.notes.append(Note("read", f"A unit with no end date ran until {one_line(options.as_of)}."))
    return np.where(np.isnan(last), as_of, last)


def _refuse_early_dates(table: Table, dates: ServiceDates, moments: dict[Column, Array]) -> None:
    start = moments[dates.start]
    _require(table, ~np.isnan(start), f"the date in {dates.start} is missing. Fill it in, or remove the row.")
    for column in (dates.failure, dates.end, dates.lower):
        if column is not None and (early := moments[column] < start).any():
            index = int(early.argmax())
            raise table.refusal(
                f"{quoted(column.cells[index])} in {column} is before {quoted(dates.start.cells[index])} in "
                f"{dates.start}. A unit's life starts there: correct one.",
                index,
            )


def _lower_dates(
    table: Table, found: Dated, moments: dict[Column, Array], outcomes: Outcomes, options: Options
) -> Array | None:
    """The date at which each failed unit was last seen running, or None if the dates of failure are exact."""
    dates = found.dates
    if dates.lower is not None:
        table.notes.append(
            Note("read", f"A failure happened after the date in {dates.lower}, or else after the start.")
        )
        return np.where(np.isnan(moments[dates.lower]), moments[dates.start], moments[dates.lower])
    if options.scheme == "inspections" and says_none(options.lower_column):
        return moments[dates.start]
    if options.scheme == "inspections" or outcomes.interval.any():
        raise table.refusal(
            "units of different ages share no time before. Name the dates at which they were last seen running with "
            "--lower-column; if each was inspected once, give --scheme inspections --lower-column none."
        )
    return None


def read(table: Table, found: Dated, options: Options) -> Sample:
    dates, columns = found.dates, found.columns
    used = [*dates.used, *columns.used]
    refuse_starts(table, used, "dates")
    refuse_removals(table, columns, "lifetimes")
    moments = moments_in(table, dates.used, options)
    _refuse_early_dates(table, dates, moments)
    unit = options.unit or "days"
    ends = " or ".join(str(column) for column in (dates.failure, dates.end) if column)
    table.notes.append(Note("read", f"The ages are the {unit} from {dates.start} to {ends}."))
    if others := [column for column in table.without(used).columns if column.dated]:
        table.warnings.append(Note("unused-column", f"The dates in {listed(others)} are not used."))
    outcomes = _outcomes(table, found, moments, options)
    last = _last_dates(table, found, moments, outcomes.failed, options)
    after = _lower_dates(table, found, moments, outcomes, options)

    def age(seconds: Array) -> Array:
        return (seconds - moments[dates.start]) / SECONDS_IN[unit]

    lower = age(last if after is None else np.where(outcomes.failed, after, last))
    spans = Spans(np.where(outcomes.left, 0, lower), np.where(outcomes.failed, age(last), np.inf))
    if dates.entry is not None:
        table.notes.append(
            Note("read", f"A unit was watched from the date in {dates.entry}, or from its start if later.")
        )
        _require(table, ~np.isnan(moments[dates.entry]), f"the date in {dates.entry} is missing. Fill it in.")
        spans = replace(spans, entry=np.maximum(age(moments[dates.entry]), 0))
    caution_of_outcomes(table, options, [dates.failure, dates.end, *columns.status])
    spans = replace(spans, counts=units_in(table, columns, spans.last_seen, spans.failed, options))
    return sample_of(table, columns.time.renamed("age", unit), used, spans, options)
