"""A table with no --scheme. It is read as lifetimes or a progressive test if its columns say so, and else refused."""

from bayes_records.files.options import Options
from bayes_records.files.schemes.life import columns_and_times
from bayes_records.files.schemes.lifetimes import lifetimes_from
from bayes_records.files.schemes.progressive import progressive_from
from bayes_records.files.schemes.tallies import find_tallies, tallied_sample
from bayes_records.files.tables.headless import with_roles
from bayes_records.files.tables.status import is_worded
from bayes_records.files.tables.table import Table
from bayes_records.files.text import names
from bayes_records.files.text.names import Role
from classical.model.samples import Sample


def read_unstated(table: Table, options: Options) -> Sample:
    table = with_roles(table, options)
    if tallies := find_tallies(table, options):
        return tallied_sample(table, tallies, options)
    _refuse_series(table, options)
    chosen, times = columns_and_times(table, options)
    if chosen.removed:
        return progressive_from(table, chosen, times, options)
    _refuse_systems(table)
    counted_times = chosen.count and chosen.time.role is Role.TIME
    if chosen.status or times.marked.any() or counted_times:
        return lifetimes_from(table, chosen, times, options)
    raise table.refusal(
        f"nothing says how the values in {chosen.time} were sampled. Give --scheme lifetimes, repairs, upper-records "
        "or lower-records; to take the records of a whole series, add --series."
    )


def _refuse_series(table: Table, options: Options) -> None:
    if options.column is not None or table.having(Role.TIME, Role.REMOVED, *names.STATUS_ROLES):
        return
    if table.having(Role.DATE) and not any(map(is_worded, table.columns)):
        raise table.refusal(
            "this looks like a series. To take its records, give --series with --scheme upper-records or "
            "lower-records; otherwise give the --scheme that fits."
        )


def _refuse_systems(table: Table) -> None:
    for column in table.having(Role.SYSTEM):
        if len(column.levels()) < len(column.cells):
            raise table.refusal(
                f"{column} names a system more than once. Give --scheme repairs if the times are the ages of "
                "repaired systems, or --scheme lifetimes if each row is a new unit."
            )
