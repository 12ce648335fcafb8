"""Records, and the series that they are taken from."""

import io
import re

import pytest

from bayes_records.files.reading import read
from classical.model.errors import DataError


def series(text, **options):
    return read(io.StringIO(text), "upper-records", series=True, **options)


DATES = [
    ("2003", "2001", "2002"),
    ("2003-01-05", "2001-12-30", "2002-06-01"),
    ("2001-03", "2001-01", "2001-02"),
    ("2002/03", "2000/01", "2001/02"),
    ("13/02/2001", "05/01/2001", "01/02/2001"),
    ("02/13/2001", "01/05/2001", "02/01/2001"),
    ("01.02.2003", "02.01.2001", "03.04.2002"),
    ("1 Mar 2001", "5 January 2001", "02-Feb-2001"),
    ("Mar 1, 2001", "Jan 5, 2001", "Feb 2001"),
    ("1/13/2001 1:00 PM", "1/13/2001 12:10 AM", "1/13/2001 9:00 AM"),
    ("2001-01-01T09:00-05:00", "2001-01-01T12:00Z", "2001-01-01T13:00Z"),
]


@pytest.mark.parametrize("dates", DATES)
@pytest.mark.parametrize("header", ["date;flow\n", ""])
def test_rows_are_put_in_order_of_time(dates, header):
    text = header + "".join(f"{date};{value}\n" for date, value in zip(dates, (7, 5, 3), strict=True))
    sample = series(text)
    assert (sample.series.values.tolist(), sample.values.tolist()) == ([5, 3, 7], [5, 7])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("year,month,rain\n2002,Jan,7\n2001,Nov,-5\n2001,Dec,-6\n", {}),
        ("Year Mon Day Low\n2001 2 1 7\n2001 1 9 -5\n2001 1 10 -6\n", {}),
        ("station,year,tmax\n12,2001,−5\n12,2002,−6\n12,2003,7\n", {"column": "tmax"}),
        ("Source,Year,Mean\nA,2003,7\nB,2003,1\nA,2002,-6\nB,2002,2\nA,2001,-5\n", {"where": ["source=a"]}),
        ("year,value,n\n2001,-5,12\n2002,-6,11\n2003,7,12\n", {}),
        ("year,value\n2000,NA\n2001,-5\n2002,-6\n2003,7\n2004,\n", {}),
        ("year,value\n2000,-99.90\n2001,-5\n2002,-6\n2003,7\n2004,M\n", {"missing": ["-99.9", "M"]}),
        ("# Missing values are -9999\nyear,value\n2000,-9999.0\n2001,-5\n2002,-6\n2003,7\n", {}),
        ("year;value\n2000;-99.9\n2001;-5,0\n2002;-6,0\n2003;7,0\n", {"missing": -99.9}),
        ("Missing: 7\nyear,value\n2001,-5\n2002,-6\n2003,7\n", {}),
        ("date,x\n20030105,7\n20011230,-5\n20020601,-6\n", {}),
        ("obs,time\n1,-5\n2,-6\n3,7\n", {}),
        ("record,time\n1,-5\n2,-6\n3,7\n", {}),
        ("-5 -6 7\n", {}),
    ],
)
def test_forms_of_one_series(text, options):
    assert series(text, **options).series.values.tolist() == [-5, -6, 7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,x\n01/02/2024,1\n02/01/2024,2\n", "line 2: '01/02/2024'.*day first or month first"),
        ("date,x\n13/02/24,1\n14/02/24,2\n", "line 2.*four-digit"),
        ("date,x\n2024-02-01,1\n2024-02-30,2\n", "line 3"),
        ("year,x\n98,1\n00,2\n99,3\n", "four-digit years"),
        ("year,x\n2001,1\n,2\n", "line 3.*missing"),
        ("year,x\n2001,1\n2002,2\n2001,3\n", "line 4: 2001.*repeats line 2"),
        ("site,year,x\nA,2002,1\nB,2002,2\nA,2001,3\n", "line 3.*repeats.*--where site=A"),
        ("year,x\n2001,1\n2002,-999\n2003,4\n", "line 3.*--missing=-999"),
        ("year,x\n2001,1\n2002,9999\n2003,4\n", "line 3.*--missing=9999"),
        ("year,x\n2001,1\n2002,4+\n", "line 3.*censored"),
        ("year,jan,feb\n2001,1,2\n2002,4,3\n", "--column"),
        ("year\n2001\n2002\n", "--column"),
        ("year,flow\n2001,\n2002,\n", "'flow' has no values"),
        ("time,failed\n4,1\n7,0\n", "cannot be censored"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(DataError, match=message):
        series(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("year,x\n2001,1\n2004,2\n", "no row for 2002, 2003"),
        ("year,x\n2001,1\n2002,NA\n2003,2\n", r"2002 \(line 3\)"),
        ("x\n1\n2\n", "oldest first"),
        ("site,year,x\nA,2001,1\nB,2002,2\n", "pooled"),
    ],
)
def test_warnings(text, warning):
    assert re.search(warning, " ".join(series(text).source.warnings))


def test_a_value_like_a_code_is_kept_if_it_is_usual_or_declared_real():
    assert series("x\n850\n999\n1200\n").values.tolist() == [850, 999, 1200]
    assert series("x\n1\n2\n9999\n", missing="none").values.tolist() == [1, 2, 9999]


def test_k_records_and_the_unit():
    sample = series("Units: mm\nrain\n3\n5\n4\n9\n1\n", k="2")
    assert (sample.values.tolist(), sample.k, sample.source.unit, sample.source.column) == ([3, 4, 5], 2, "mm", "rain")


def test_records_given_as_such():
    assert read(io.StringIO("year,x\n1990,9\n1950,4\n"), "upper-records").values.tolist() == [4, 9]
    assert read(io.StringIO("8,18 3,79 1,5\n"), "lower-records").values.tolist() == [8.18, 3.79, 1.5]
    with pytest.raises(DataError, match=r"line 4: 5 is not above.*--series"):
        read(io.StringIO("x\n4\n9\n5\n"), "upper-records")
    with pytest.raises(DataError, match=r"line 3.*missing"):
        read(io.StringIO("x\n4\nNA\n5\n"), "upper-records")
