"""Roles for the columns of a life table that has no header."""

from dataclasses import replace

from bayes_records.files.cells import code_of
from bayes_records.files.names import Role
from bayes_records.files.options import Options
from bayes_records.files.status import is_binary, is_worded
from bayes_records.files.table import Column, Table
from bayes_records.files.wording import listed


def _status(table: Table, options: Options, free: list[Column]) -> list[Column]:
    if options.status_column is not None:
        return [] if options.no_status else [table.find(options.status_column, "--status-column")]
    if options.scheme == "progressive":
        return []
    found = list(filter(is_worded, free)) or list(filter(is_binary, free))
    if not found and options.failed_code is not None:
        found = [column for column in free if code_of(options.failed_code) in map(code_of, column.glimpse)]
    if len(found) > 1 and not is_worded(found[0]):
        raise table.refusal(f"there is no header, and {listed(found)} could each be the status. Give --status-column.")
    return found


def with_roles(table: Table, options: Options) -> Table:
    """The table with a time, and a status, count or removals where the cells leave no doubt."""
    if table.headed or len(table.columns) == 1:
        return table
    times = [] if options.column is None else [table.find(options.column, "--column")]
    status = _status(table, options, [column for column in table.columns if column not in times])
    numeric = [column for column in table.columns if column.numeric and column not in status + times]
    if not times:
        times = [column for column in numeric if not all(code_of(cell).isdecimal() for cell in column.glimpse)]
        times = times or (numeric[:1] if options.scheme == "progressive" else numeric)
    others = [column for column in numeric if column not in times]
    known = status or options.scheme == "progressive" or options.status_column or options.column
    if len(times) != 1 or not known or (status and len(others) > 1) or (others and options.scheme == "repairs"):
        way_out = "Add a line such as time,failed,count" + (", or give --column" if len(times) != 1 else "")
        hint = " If the commas are decimal marks, give --decimal ," if table.separator == "," and not status else ""
        raise table.refusal(f"there is no header to say what its {len(table.columns)} columns are. {way_out}.{hint}")
    roles = {times[0]: Role.TIME} | dict.fromkeys(status, Role.STATUS)
    if len(others) == 1 and options.scheme == "progressive":
        roles[others[0]] = Role.REMOVED
        table.warnings.append(f"With no header, {others[0]} was taken for the removals. If it is not, add a header.")
    elif others and status and not others[0].serial:
        roles[others[0]] = Role.COUNT
        table.warnings.append(f"With no header, {others[0]} was taken for the counts. If it is not, add a header.")
    return replace(table, columns=tuple(replace(c, role=roles.get(c, Role.UNKNOWN)) for c in table.columns))
