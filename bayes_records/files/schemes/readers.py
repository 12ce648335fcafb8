"""The one table of schemes. To add a --scheme, write its reader in a module of this folder, and list it in READERS."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from bayes_records.files.options import Options, flag_of
from bayes_records.files.schemes.extremes.series import read_extremes
from bayes_records.files.schemes.layouts.known import LAYOUT_OPTIONS
from bayes_records.files.schemes.lifetimes import read_lives
from bayes_records.files.schemes.progressive import read_progressive
from bayes_records.files.schemes.records import read_records
from bayes_records.files.schemes.repairs import read_repairs
from bayes_records.files.schemes.several.groups import read_groups
from bayes_records.files.schemes.several.modes import read_modes
from bayes_records.files.schemes.several.stresses import read_accelerated
from bayes_records.files.schemes.unstated import read_unstated
from bayes_records.files.tables.table import Table
from classical.model.errors import DataError
from classical.model.samples import LowerRecords, Sample, UpperRecords


@dataclass(frozen=True)
class Reader:
    """How a scheme is read, and which it takes of the options that only some schemes do."""

    read: Callable[[Table, Options], Sample]
    takes_series_and_k: bool = False
    takes_failed_code: bool = False
    takes_end: bool = False
    #: Whether it takes lower ends, entry ages, left codes and dates.
    takes_layouts: bool = False


READERS = {
    "upper-records": Reader(partial(read_records, UpperRecords), takes_series_and_k=True),
    "lower-records": Reader(partial(read_records, LowerRecords), takes_series_and_k=True),
    "maxima": Reader(read_extremes),
    "minima": Reader(read_extremes),
    "progressive": Reader(read_progressive),
    "lifetimes": Reader(read_lives, takes_failed_code=True, takes_layouts=True),
    "inspections": Reader(read_lives, takes_failed_code=True, takes_layouts=True),
    "repairs": Reader(read_repairs, takes_failed_code=True, takes_end=True),
}
_UNSTATED = Reader(read_unstated, takes_failed_code=True, takes_layouts=True)


def reader_for(options: Options) -> Reader:
    """The reader of the scheme asked for. An option that it would ignore is refused."""
    reader = _UNSTATED if options.scheme is None else READERS[options.scheme]
    if (options.series or options.k != 1 or options.dated) and not reader.takes_series_and_k:
        flag = "--series" if options.series else "--dated" if options.dated else "--k"
        raise DataError(f"{flag} is for records. Add --scheme upper-records or --scheme lower-records.")
    if options.end is not None and options.dated and options.series:
        raise DataError("A whole series was watched until its last row. Leave --end out.")
    if options.end is not None and not reader.takes_end and not options.dated:
        raise DataError(
            "--end is the age to which repaired systems were watched, or the last year watched for records. "
            "Add --scheme repairs or --dated, or drop --end."
        )
    if options.year_start is not None and not options.of_extremes:
        raise DataError("--year-start is for the extremes of each year. Add --scheme maxima or --scheme minima.")
    if options.failed_code is not None and (options.no_status or not reader.takes_failed_code):
        raise DataError("--failed-code is for lifetimes or repairs with a status column. Leave it out.")
    if options.order_column is not None and not options.of_series:
        raise DataError("--order-column is for records and series. Add a scheme such as --scheme upper-records.")
    for name in () if reader.takes_layouts else LAYOUT_OPTIONS:
        if getattr(options, name) is not None:
            raise DataError(f"{flag_of(name)} is for lifetimes or inspections, not {options.scheme}. Leave it out.")
    return _of_several(reader, options)


def _of_several(reader: Reader, options: Options) -> Reader:
    """The reader for --group, --modes or --stress, if one is given."""
    given = [flag_of(name) for name in ("group", "modes", "stress") if getattr(options, name) not in (None, ())]
    if len(given) > 1:
        raise DataError(f"{' and '.join(given)} cannot be combined. Give one, and pick the rows for it with --where.")
    if options.group is not None:
        return replace(reader, read=partial(read_groups, reader.read))
    if given and not reader.takes_layouts:
        raise DataError(
            f"{given[0]} is for units that fail once, not for --scheme {options.scheme}. Give a row for each failure "
            "and each withdrawal, as time,failed,count; or compare the samples with --group."
        )
    if options.modes is not None and options.scheme == "inspections":
        raise DataError("Inspected failures do not part into independent modes. Leave --modes out to pool them.")
    if options.modes is not None:
        return replace(reader, read=read_modes)
    return replace(reader, read=read_accelerated) if options.stress else reader
