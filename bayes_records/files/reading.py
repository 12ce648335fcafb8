"""The one way in for data: a file, a stream or a frame to a sample."""

import datetime
from collections.abc import Iterable, Mapping
from typing import Any

from bayes_records.files.options import checked
from bayes_records.files.schemes.readers import READERS, reader_for
from bayes_records.files.tables.columns import select
from bayes_records.files.tables.opening import open_table
from bayes_records.files.tables.stations.known import tidied
from classical.model.errors import one_of
from classical.model.samples import Sample


def read(
    source: Any,
    scheme: str | None = None,
    *,
    series: bool = False,
    column: str | int | None = None,
    failed_code: str | float | None = None,
    sheet: str | int | None = None,
    where: Mapping[str, Any] | Iterable[str] | str | None = None,
    status_column: str | int | None = None,
    missing: Iterable[str | float] | str | float | None = (),
    decimal: str | None = None,
    encoding: str | None = None,
    k: int | str = 1,
    end: float | str | Mapping[Any, float] | None = None,
    lower_column: str | int | None = None,
    entry_column: str | int | None = None,
    order_column: str | int | None = None,
    left_code: str | float | None = None,
    as_of: str | datetime.date | None = None,
    unit: str | None = None,
    group: str | int | None = None,
    modes: str | int | None = None,
    stress: Mapping[Any, str] | Iterable[str] | str | None = None,
    dated: bool = False,
    year_start: int | str | None = None,
) -> Sample:
    """Read a table as a sample, or refuse it if it could be read in more than one way.

    Parameters
    ----------
    source : path, "-", file, DataFrame, Series or scipy.stats.CensoredData
        CSV, TSV, aligned text or .xlsx; "-" is standard input. Frames may be pandas or Polars.
    scheme : str, optional
        "upper-records", "lower-records", "maxima", "minima", "progressive", "lifetimes", "inspections" or "repairs".
        Maxima and minima are a whole `Series`, of one value a year if the rows have dates. USGS and NRFA files are
        maxima unless another is named.
        Not needed for life data whose columns say what they are, such as ``time,failed[,count]``, ``lower,upper``,
        ``entry,time,failed``, dates or a warranty chart, nor for ``time,removed`` (progressive). With "inspections",
        a failure was found at its time, and happened since the time before. Repairs are ``time[,system][,failed]``,
        where a row that is not a failure is its system's end.
    series : bool
        The values are a whole series, from which the records are taken. The result's ``series`` keeps it.
    column : str or int, optional
        The column of times or values, by name or by position from 1.
    failed_code : str or number, optional
        The status that means a failure, or several with commas between. In a column of failure modes, those that
        are not given count as still running.
    sheet : str or int, optional
        The sheet of a workbook, by name or by position from 1.
    where : mapping or list of str, optional
        The rows to keep, as ``{"voltage": 34}`` or ``["voltage=34"]``.
    status_column : str or int, optional
        The status column, or "none" if every row is a failure.
    missing : list, optional
        Codes for a missing value. "none" says that values such as -999 are real.
    decimal : {".", ","}, optional
        The decimal mark, where the cells do not show it.
    encoding : str, optional
        The encoding, where the guess is wrong.
    k : int
        For k-records.
    end : float or mapping, optional
        For repairs: the age to which systems with no end in the table were watched, or ``{system: age}``.
        For `dated` records: the last year or position that was watched.
    lower_column : str or int, optional
        The column of ages at which failed units were last seen running, or "none" if no column holds them.
    entry_column : str or int, optional
        The column of ages at which watching began, or "none" if every unit was watched from new.
    order_column : str or int, optional
        For records and series: the column of years, dates or numbers that puts the rows in order of time.
    left_code : str or number, optional
        The status that means a failure at some time before the one given, or "none".
    as_of : str or date, optional
        For ages from dates: the day up to which the units with no end date ran, such as "2024-12-31".
    unit : {"days", "hours", "years"}, optional
        The unit of ages from dates. The default is days.
    group : str or int, optional
        The column that names each row's group. The result is `Groups`, in the order met.
    modes : str or int, optional
        The column that names each failure's mode. The result is `Modes`.
    stress : mapping or list of str, optional
        One or two columns of stress, each with its law, as ``{"celsius": "arrhenius"}`` or ``["volts=power"]``. The
        laws are "arrhenius", "arrhenius-kelvin", "power" and "linear". The result is `Accelerated`.
    dated : bool
        The records keep their years or positions. Without `series`, `end` is the last one that was watched.
    year_start : int or str, optional
        For maxima and minima: the month in which a year starts, such as 10 or "October". The default is January,
        and October for a USGS file.

    Returns
    -------
    Sample
        Its ``source.notes`` say what was read, and its ``source.warnings`` what was left out or assumed.
        Its ``source.cautions`` are the warnings that put the sample itself in doubt.
        Each is a string with a ``code`` for programs; docs/input.md lists the codes.

    Raises
    ------
    DataError
        With the place, the rule and the way out. Past a limit on size it is a `TooLarge`.

    Examples
    --------
    >>> import io
    >>> import bayes_records as br
    >>> data = br.read(io.StringIO("hours,status\\n412,F\\n750,S\\n"))
    >>> data.times.tolist(), data.failed.tolist()
    ([412.0, 750.0], [True, False])

    The records of a series with a missing year:

    >>> table = io.StringIO("year,peak\\n2001,35.3\\n2002,NA\\n2003,71.4\\n2004,50.2\\n")
    >>> records = br.read(table, "upper-records", series=True)
    >>> records.values.tolist(), [warning.code for warning in records.source.warnings]
    ([35.3, 71.4], ['rows-left-out'])
    """
    options = checked(
        None if scheme is None else one_of("--scheme", scheme, READERS),
        series,
        where,
        missing,
        k,
        end,
        stress,
        dated,
        year_start,
        column=column,
        failed_code=failed_code,
        sheet=sheet,
        status_column=status_column,
        decimal=decimal,
        encoding=encoding,
        lower_column=lower_column,
        entry_column=entry_column,
        order_column=order_column,
        left_code=left_code,
        as_of=as_of,
        unit=unit,
        group=group,
        modes=modes,
    )
    table, options = tidied(select(open_table(source, options), options), options)
    return reader_for(options).read(table, options)
