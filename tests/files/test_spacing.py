"""The time from one row of a series to the next."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

from bayes_records import read
from classical.model.samples.spacing import step_of_labels

WATER_YEARS = ["1989-03-02", "1990-04-10", "1990-11-11", "1992-06-30", "1993-01-15", "1993-12-24", "1999-05-01"]


@pytest.mark.parametrize(
    ("labels", "step"),
    [
        ([1913, 1990, 1991, 1992, 1999], "year"),
        (["2003", "2001", "2002"], "year"),
        (WATER_YEARS, "year"),
        (1990 + np.arange(30) / 12, "month"),
        (["2011-01", "2011-02", "2011-03", "2014-07"], "month"),
        (pd.date_range("2020-01-31", periods=9, freq="ME"), "month"),
        (pd.period_range("2020-01", periods=9, freq="M"), "month"),
        ([datetime.date(2020, 1, 1) + datetime.timedelta(7 * week) for week in range(9)], "week"),
        (pd.bdate_range("2020-01-01", periods=30), "day"),
        (pd.date_range("2020-03-28", periods=60, freq="h", tz="Europe/Paris"), "hour"),
        (["2020-01-01T01:00Z", "2020-01-01T02:00Z"], "hour"),
        *((pd.date_range("2020-01-01", periods=20, freq=freq), "") for freq in ("15min", "6h", "10D", "QS", "6MS")),
        ([1990, 1995, 2000], ""),
        ([1, 2, 3], ""),
        (["a", "b"], ""),
        (["2020-01-01", None], ""),
        ([1990], ""),
        (None, ""),
    ],
)
def test_the_step_of_labels(labels, step):
    assert step_of_labels(labels) == step


@pytest.mark.parametrize(
    ("header", "dates", "step"),
    [
        ("year", ["2003", "2001", "2002"], "year"),
        ("season", ["2000/01", "2001/02", "2002/03"], "year"),
        ("date", WATER_YEARS, "year"),
        ("year,month", ["2001,Nov", "2001,Dec", "2002,Jan"], "month"),
        ("year,month,day", ["2001,2,27", "2001,2,28", "2001,3,1"], "day"),
        ("date", ["20010227", "20010228", "20010301"], "day"),
        ("date", ["01/11/2001", "01/12/2001", "01/01/2002"], "month"),
        ("date", ["11/01/2001", "12/01/2001", "01/01/2002"], "month"),
        ("date", ["01/01/2001", "01/02/2001", "01/03/2001"], ""),
        ("date", ["36892", "36899", "36906"], "week"),
        ("obs", ["1", "2", "3"], ""),
    ],
)
def test_the_step_of_a_file(header, dates, step):
    text = f"{header},flow\n" + "".join(f"{date},{index}.5\n" for index, date in enumerate(dates))
    records = read(io.StringIO(text), "upper-records", series=True)
    assert records.source.step == records.series.source.step == step
