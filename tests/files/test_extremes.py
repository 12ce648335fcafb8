"""Maxima and minima, station files, historical floods and dated records."""

import datetime
import io
from math import inf
from pathlib import Path

import pytest

import bayes_records as br
import classical
from classical.model.samples import default_family

INPUTS = Path(__file__).parent / "inputs"
MAXIMA = {"scheme": "maxima"}
DATED = {"scheme": "upper-records", "dated": True}
PEAKS = "# made up|agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd|5s\t15s\t10d\t8s\t33s|"
AM = (
    "[STATION NUMBER]|99001|[END]|[AM Details]|Year Type,Water Year,Oct|[End]|[AM Rejected]|1981,1982|[END]|"
    "[AM Values]|12 Jan 1980,  14.500,  1.040|03 Oct 1980,  19.250,  .970|20 Feb 1982,  2.000,  .100|"
    "01 Dec 1982,  3.000,  .200|05 Nov 1983,  11.125,  -9999|"
    "01 Oct 1985,  17.000,  .900|09 Jan 1986,  12.000,  .800|[END]"
)


def parse(text, **options):
    """Read a table whose rows are parted by | for brevity."""
    return br.read(io.StringIO(text.replace("|", "\n")), **options)


def by_year(series):
    return dict(zip(series.labels.tolist(), series.values.tolist(), strict=True))


def said(data, words):
    return any(words in warning for warning in data.source.warnings)


def days(first, last, special):
    """Each day and its value, which is 5 but on the special days."""
    start, stop = map(datetime.date.fromisoformat, (first, last))
    dates = (str(start + datetime.timedelta(n)) for n in range((stop - start).days + 1))
    return [(date, special.get(date, 5)) for date in dates]


def daily(first, last, special):
    return "date,flow|" + "|".join(f"{date},{value}" for date, value in days(first, last, special))


def peaks(*rows):
    return PEAKS + "|".join("USGS\t0999\t" + row.replace(" ", "\t") for row in rows)


@pytest.mark.parametrize(
    ("name", "options", "years", "level"),
    [("monthly-rain.csv", MAXIMA, 8, 108.820), ("unknown-day.rdb", {}, 21, 10126.8)],
)
def test_files_give_their_hundred_year_levels(name, options, years, level):
    data = br.read(INPUTS / name, **options)
    assert (data.units, data.source.step, default_family(data).name, data.source.warnings) == (years, "year", "gev", ())
    assert classical.mle(data, "gumbel").estimate(br.ReturnLevel(100)) == pytest.approx(level, rel=5e-6)


def test_minima_are_lows_under_weibull_and_a_whole_series_keeps_its_family():
    data = br.read(INPUTS / "low-flow.csv", "minima")
    assert (data.tail, default_family(data).name) == ("lower", "weibull")
    assert classical.mle(data, "weibull").scale == pytest.approx(5.909078, rel=1e-6)
    assert default_family(br.read(INPUTS / "low-flow.csv", "upper-records", series=True).series).name == "chen"


def test_days_become_calendar_years_or_water_years():
    text = daily("2000-01-01", "2002-12-31", {"2000-09-30": 7, "2000-10-01": 8, "2001-11-05": 9, "2002-02-01": 1})
    calendar = parse(text, **MAXIMA)
    assert by_year(calendar) == {2000: 8, 2001: 9, 2002: 5}
    assert list(calendar.source.lines[:1]) == [2 + 274]
    assert by_year(parse(text, scheme="minima")) == {2000: 5, 2001: 5, 2002: 1}
    water = parse(text, year_start="Oct", **MAXIMA)
    assert by_year(water) == {2001: 8, 2002: 9}
    assert said(water, "2000 (274 of 366), 2003 (92 of 365)") and not water.source.cautions


@pytest.mark.parametrize(("missing", "kept"), [(36, True), (37, False)])
def test_a_year_may_lack_a_tenth_of_its_rows(missing, kept):
    blanks = {date: "" for date, _ in days("2001-03-01", "2001-12-31", {})[:missing]}
    data = parse(daily("2001-01-01", "2002-12-31", blanks | {"2001-01-09": 50}), **MAXIMA)
    assert (2001 in by_year(data)) == kept and said(data, f"2001 ({365 - missing} of 365)")
    assert any("most extreme value of all" in caution for caution in data.source.cautions) != kept


def test_quarters_are_reduced_and_events_are_doubted():
    quarters = "|".join(f"{2000 + n // 4}-{1 + 3 * (n % 4):02}-01,{n}" for n in range(10))
    assert by_year(parse(f"date,x|{quarters}", **MAXIMA)) == {2000: 3, 2001: 7}
    events = parse("date,x|2000-01-05,3|2000-01-09,4|2000-11-01,2|2002-03-01,6|2002-04-20,1", **MAXIMA)
    assert by_year(events) == {2000: 4, 2002: 6}
    assert said(events, "no value for 2001") and "no regular step" in events.source.cautions[0]


def test_two_digit_years_that_were_sorted_as_numbers_are_doubted():
    assert "two centuries" in parse("year,x|1,3|2,4|98,1|99,2", **MAXIMA).source.cautions[0]


def test_a_long_gap_is_named():
    (caution,) = br.read(INPUTS / "long-gap.csv", "maxima").source.cautions
    assert "between 1913-03-26 and 1990-04-10" in caution


def test_the_marks_of_usgs_peaks_are_honoured():
    rows = ("1889-06-00 9000 7,Bd", "1990-09-30 410 2", "1990-10-01 520 ", "1992-00-00 50 4,Bm", "1993-04-01 800 8")
    data = parse(peaks(*rows, "1994-04-01  ", "1995-04-01 700 O", "1996-04-01 330 5"))
    assert by_year(data) == {1990: 410, 1991: 520, 1996: 330}
    assert (data.bounded, data.source.unit) == (((-inf, 50, 1), (800, inf, 1)), "cfs")
    assert "historic or chance peaks, from outside the gauged record: lines 4, 10" in data.source.cautions[0]
    assert said(data, "1 missing value for 1994")


def test_usgs_peaks_that_are_partly_regulated_are_doubted():
    assert "regulation" in parse(peaks("1990-04-01 410 ", "1991-04-01 320 6")).source.cautions[0]
    assert not parse(peaks("1990-04-01 410 6", "1991-04-01 320 6"), order_column="peak_dt").source.cautions


def test_usgs_days_become_water_years():
    special = {"2000-01-05": "Ice\tP", "2000-09-30": "80\tA:e", "2000-10-01": "90\tA:>", "2001-07-01": "ZFl\tA"}
    rows = (
        f"USGS\t0999\t{date}\t2.5\tA\t" + special.get(date, "5\tA") for date, _ in days("1999-10-01", "2001-09-30", {})
    )
    head = "agency_cd\tsite_no\tdatetime\t7_00065_00003\t7_00065_00003_cd\t8_00060_00003\t8_00060_00003_cd"
    text = "|".join(["# made up", head, "5s\t15s\t20d\t14n\t10s\t14n\t10s", *rows])
    highs = parse(text)
    assert (by_year(highs), highs.bounded, highs.source.unit) == ({2000: 80}, ((90, inf, 1),), "cfs")
    assert said(highs, "provisional") and said(highs, "daily means") and said(highs, "2000 (365 of 366)")
    assert by_year(parse(text, scheme="minima")) == {2000: 5, 2001: 0}


@pytest.mark.parametrize("options", [{}, {"column": 2}, {"column": 2, "scheme": "upper-records", "series": True}])
def test_an_nrfa_file_loses_its_rejected_years(options):
    data = parse(AM, **options)
    # The peak of 1 October 1985 came before 09:00, since the next water year has a peak of its own.
    series = getattr(data, "series", data)
    assert by_year(series) == {1979: 14.5, 1980: 19.25, 1983: 11.125, 1984: 17, 1985: 12}
    assert said(data, "rejected by the archive: water year 1981, 1982 (lines 13, 14)")


def test_a_met_office_file():
    rain = {(1991, 3): "88.5*", (1992, 2): "---", (1992, 3): "---", (1990, 7): "61.0"}
    rows = (
        f"   {year}  {month:2}    8.4    {rain.get((year, month), '20.0')}   47.5#  {'Provisional' * (year > 1991)}"
        for year in (1990, 1991, 1992)
        for month in range(1, 13)
    )
    top = ["Nowhere", "Estimated data is marked with a * after the value.", "   yyyy  mm   tmax    rain     sun"]
    text = "|".join([*top, "              degC      mm   hours", *rows, "Site closed"])
    data = parse(text, column="rain", **MAXIMA)
    assert (by_year(data), data.source.unit) == ({1990: 61, 1991: 88.5}, "mm")
    assert said(data, "1992 (10 of 12)") and said(data, "estimated were used: line 19")
    with pytest.raises(br.DataError, match=r"--column one of 'tmax \(degC\)'"):
        parse(text, **MAXIMA)


FLOODS = "first_year,last_year,lower,upper,count|1900,1949,0,90,48|1910,1910,95,120,1|1930,1930,99,99,1|" + "|".join(
    f"{year},{year},{peak},{peak},1" for year, peak in zip(range(1950, 1955), (30, 52, 41, 38, 60), strict=True)
)


def test_historical_floods():
    data = parse(FLOODS, **MAXIMA)
    assert by_year(data) == {1950: 30, 1951: 52, 1952: 41, 1953: 38, 1954: 60}
    assert data.bounded == ((-inf, 90, 48), (95, 120, 1), (99, 99, 1)) and not data.source.warnings
    uncounted = "|".join(row.rpartition(",")[0] for row in FLOODS.split("|"))
    assert parse(uncounted, **MAXIMA).bounded == data.bounded
    undated = "|".join(row.split(",", 2)[2] for row in FLOODS.split("|"))
    assert parse(undated, **MAXIMA).units == 55
    for text in (FLOODS, undated):
        assert any("--scheme maxima" in caution for caution in parse(text).source.cautions)


@pytest.mark.parametrize(
    ("text", "options", "positions", "length", "step"),
    [
        ("year,x|1990,3|1992,5|1995,5|1999,8", {"end": 2009}, [1, 3, 10], 20, "year"),
        ("date,x|1999-03-01,8|1992-07-04,5|1990-12-31,3", {"end": 1999}, [1, 3, 10], 10, "year"),
        ("index,x|1,3|3,5|10,8", {"end": 12}, [1, 3, 10], 12, ""),
        ("index,value,trials|1,3,2|3,5,7|10,8,4", {}, [1, 3, 10], 13, ""),
        ("year,x|2001,3|2002,1|2003,5|2004,NA|2005,8|2006,2", {"series": True}, [1, 3, 4], 5, "year"),
    ],
)
def test_dated_records(text, options, positions, length, step):
    data = parse(text, **DATED, **options)
    assert (data.values.tolist(), data.positions.tolist()) == ([3, 5, 8], positions)
    assert (data.length, data.source.step) == (length, step)


def test_course_records_are_seconds_less_the_tie():
    data = br.read(INPUTS / "course-records.csv", "lower-records")
    assert (data.values.tolist(), data.source.unit) == ([1001.2, 993.0, 970.5, 958.7], "s")
    assert said(data, "tie, which sets no new record: line 4")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("year,time|1990,2:03:59|1995,2:01:39", [7439, 7299]),
        ("year;time|1990;1:00,25|1995;59,9", [60.25, 59.9]),
        ("3:59.4|3:58.0", [239.4, 238]),
        ("date,time,level|2001-05-06,07:45,9|2002-05-06,13:10,4", [9, 4]),
    ],
)
def test_durations(text, values):
    assert parse(text, scheme="lower-records").values.tolist() == values


@pytest.mark.parametrize(
    "text",
    [
        "year,x|98,1|99,2|00,3",
        "year,x|00,3|99,2|98,1",
        "date,x|12-Jan-98,1|03-Feb-99,2|25-Jan-00,3",
        "date,x|13/02/98,1|01/03/99,2|20/02/00,3",
    ],
)
def test_two_digit_years(text):
    data = parse(text, **MAXIMA)
    assert (data.values.tolist(), data.source.step) == ([1, 2, 3], "year")
    assert "1998" in str(data.labels[0]) and said(data, "two-digit years")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (daily("2001-06-01", "2001-08-31", {}), MAXIMA, "every year lacks.*92 of 365"),
        ("year,x|2001,3|2002,4", {"year_start": 10, **MAXIMA}, "needs each row's date"),
        ("season,x|1990/91,3|1991/92,4", {"year_start": 10, **MAXIMA}, "needs each row's date"),
        ("year,x|2001,3|2002,4", {"year_start": 13, **MAXIMA}, "must be a month"),
        ("year,x|2001,3|2002,4", {"year_start": 10, "scheme": "upper-records"}, "--scheme maxima"),
        ("year,x|2001,3|2002,4", {}, "--scheme maxima"),
        ("year,x|98,1|03,2|99,3", MAXIMA, "four-digit"),
        (peaks("1990-04-01 410 ", "1991-04-01 320 "), {"scheme": "minima"}, "highest flow"),
        (peaks("1990-04-01 410 ", "1990-09-01 320 "), {}, "line 5: 1990.*repeats"),
        (peaks("04/01/1990 410 ", "02/11/1991 320 "), {}, "line 4.*not a plain date"),
        (AM.removesuffix("|[END]"), {}, "cut short"),
        (AM.replace("1981,1982", "1981"), {}, "line 8.*first and a last"),
        (FLOODS.replace("0,90,48", "0,90,50"), MAXIMA, "line 2.*48 years"),
        (FLOODS.replace("95,120", "120,95"), MAXIMA, "line 3.*reversed"),
        ("year,x|1990,3|1992,5", DATED, "needs --end.*--end 1992"),
        ("year,x|1990,3|1992,5", {"end": 30, **DATED}, "1992 or later"),
        ("index,x|1,3|2,5|3,8", {"end": 30, **DATED}, "--order-column"),
        ("date,x|1990-01-05,3|1990-06-01,5", {"end": 2000, **DATED}, "line 3.*second record in 1990"),
        ("year,time|1990,3:59.4|1992,3:7x", {"scheme": "lower-records"}, "line 3.*not a time"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(br.DataError, match=message):
        parse(text, **options)
