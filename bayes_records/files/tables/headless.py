"""Roles for the columns of a life table that has no header.

The status is found first, since its cells are the most telling. The time is then the only other column of numbers, or
the only one with fractions. One further column may hold the counts or the removals. Anything less plain is refused.
"""

from dataclasses import replace

from bayes_records.files.options import Options
from bayes_records.files.tables.columns import named_column
from bayes_records.files.tables.status import is_binary, is_worded
from bayes_records.files.tables.table import Column, Table
from bayes_records.files.text.cells import code_of
from bayes_records.files.text.names import Role
from bayes_records.files.wording import listed
from classical.model.notes import Note


def with_roles(table: Table, options: Options) -> Table:
    """The table with a time, and a status, count or removals where the cells leave no doubt."""
    if table.headed or len(table.columns) == 1:
        return table
    named = [] if options.column is None else [table.find(options.column, "--column")]
    starts = [named_column(table, options.lower_column, "--lower-column")]
    starts.append(named_column(table, options.entry_column, "--entry-column"))
    free = [column for column in table.columns if column not in named and column not in starts]
    status = _status(table, options, free)
    numeric = [column for column in free if column.numeric and column not in status]
    times = named or _possible_times(numeric, options)
    others = [column for column in numeric if column not in times]
    _refuse_doubt(table, options, times, status, others)
    roles = {times[0]: Role.TIME} | dict.fromkeys(status, Role.STATUS)
    if len(others) == 1:
        roles[others[0]] = _further_role(table, options, others[0], has_status=bool(status or starts[0]))
    columns = tuple(replace(column, role=roles.get(column, Role.UNKNOWN)) for column in table.columns)
    return replace(table, columns=columns)


def _status(table: Table, options: Options, free: list[Column]) -> list[Column]:
    if options.status_column is not None:
        return [] if options.no_status else [table.find(options.status_column, "--status-column")]
    if options.scheme == "progressive":  # removals of 0 and 1 would pass for a status
        return []
    if worded := list(filter(is_worded, free)):
        return worded
    coded = list(filter(is_binary, free))
    if not coded and options.failed_code is not None:
        coded = [column for column in free if code_of(options.failed_code) in map(code_of, column.glimpse)]
    if len(coded) > 1:
        raise table.refusal(f"there is no header, and {listed(coded)} could each be the status. Give --status-column.")
    return coded


def _possible_times(numeric: list[Column], options: Options) -> list[Column]:
    fractional = [column for column in numeric if not all(code_of(cell).isdecimal() for cell in column.glimpse)]
    if fractional:
        return fractional
    # A progressive test is always printed with its times first.
    return numeric[:1] if options.scheme == "progressive" else numeric


def _refuse_doubt(
    table: Table, options: Options, times: list[Column], status: list[Column], others: list[Column]
) -> None:
    one_time = len(times) == 1
    layout_known = status or options.scheme == "progressive" or options.status_column or options.column
    layout_known = layout_known or options.lower_column
    several_could_be_counts = status and len(others) > 1
    another_could_be_systems = others and options.scheme == "repairs"
    if one_time and layout_known and not several_could_be_counts and not another_could_be_systems:
        return
    way_out = "Add a line such as time,failed,count" + ("" if one_time else ", or give --column")
    hint = " If the commas are decimal marks, give --decimal ," if table.separator == "," and not status else ""
    if options.scheme is None and not status:
        hint += " For years and their extremes, give --scheme maxima or minima."
    raise table.refusal(f"there is no header to say what its {len(table.columns)} columns are. {way_out}.{hint}")


def _further_role(table: Table, options: Options, column: Column, has_status: bool) -> Role:
    """The role of the one column of numbers that is neither the time nor the status."""
    if options.scheme == "progressive":
        role, holds = Role.REMOVED, "removals"
    elif has_status and not column.serial:
        role, holds = Role.COUNT, "counts"
    else:
        return Role.UNKNOWN
    table.warnings.append(
        Note("assumed", f"With no header, {column} was taken for the {holds}. If it is not, add a header.")
    )
    return role
