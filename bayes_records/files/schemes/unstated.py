"""A table with no --scheme. It is read as lives or a progressive test if its columns say so, and else refused."""

from bayes_records.files.options import Options
from bayes_records.files.schemes.layouts import times
from bayes_records.files.schemes.layouts.known import read_layout
from bayes_records.files.schemes.progressive import progressive_from
from bayes_records.files.tables.headless import with_roles
from bayes_records.files.tables.ranges import with_ranges_split
from bayes_records.files.tables.status import is_worded
from bayes_records.files.tables.table import Table
from bayes_records.files.text import names
from bayes_records.files.text.names import Role
from classical.model.samples import Sample


def read_unstated(table: Table, options: Options) -> Sample:
    table = with_ranges_split(with_roles(table, options), options)
    if (sample := read_layout(table, options)) is not None:
        return sample
    _refuse_series(table, options)
    found = times.find(table, options)
    chosen = found.columns
    if chosen.removed and found.bounds.entry is None and options.left_code is None:
        return progressive_from(table, chosen, found.times, options)
    _refuse_systems(table)
    counted_times = chosen.count and chosen.time.role is Role.TIME
    if chosen.status or found.times.marked.any() or counted_times or found.bounds.entry:
        return times.read(table, found, options)
    raise table.refusal(
        f"nothing says how the values in {chosen.time} were sampled. Give --scheme lifetimes, repairs, maxima, minima, "
        "upper-records or lower-records; to take the records of a whole series, add --series."
    )


def _refuse_series(table: Table, options: Options) -> None:
    if options.column is not None or table.having(Role.TIME, Role.REMOVED, *names.STATUS_ROLES):
        return
    if table.having(Role.DATE) and not any(map(is_worded, table.columns)):
        raise table.refusal(
            "this looks like a series. For each year's extreme, give --scheme maxima or minima. To take its records, "
            "give --series with --scheme upper-records or lower-records; otherwise give the --scheme that fits."
        )


def _refuse_systems(table: Table) -> None:
    for column in table.having(Role.SYSTEM):
        if len(column.levels()) < len(column.cells):
            raise table.refusal(
                f"{column} names a system more than once. Give --scheme repairs if the times are the ages of "
                "repaired systems, or --scheme lifetimes if each row is a new unit."
            )
