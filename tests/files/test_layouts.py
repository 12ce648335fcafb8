"""Life data as the field keeps them: intervals, late entry, dates, warranty charts and tables across the page."""

import datetime
import io
import re
from collections import Counter
from math import inf
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

import bayes_records as br
import classical
from bayes_records.files.schemes.layouts import known

INPUTS = Path(__file__).parent / "inputs"
INSPECTED = {"scheme": "inspections"}


def parse(text, **options):
    """Read a table whose rows are parted by | for brevity."""
    return br.read(io.StringIO(text.replace("|", "\n")), **options)


def units(sample):
    """The number of units with each (lower, upper), or each (lower, upper, entry) if they entered late."""
    if sample.scheme == "inspections":
        ends = zip(sample.lower, sample.upper, strict=True)
    else:
        ends = ((time, time if failed else inf) for time, failed in zip(sample.times, sample.failed, strict=True))
    entry = [0] * len(sample.counts) if sample.entry is None else sample.entry
    found = Counter()
    for pair, age, count in zip(ends, entry, sample.counts, strict=True):
        found[(*pair, age) if age else pair] += count
    return dict(+found)


@pytest.mark.parametrize(
    ("name", "options", "count", "shape", "scale"),
    [
        ("readouts.csv", INSPECTED, 40, 1.77251, 2004.391),
        ("previous-inspection.csv", {}, 40, 1.77251, 2004.391),
        ("left-flag.csv", {}, 10, 1.16284, 87.93851),
        ("late-entry.csv", {}, 30, 2.54231, 35.56022),
        ("late-entry.csv", {"column": "age_out"}, 30, 2.54231, 35.56022),
        ("two-lists.csv", {}, 10, 1.56082, 634.6869),
        ("dates.csv", {"as_of": "2021-12-31"}, 6, 2.45151, 891.0103),
        ("dates.csv", {"as_of": datetime.date(2021, 12, 31), "unit": "hours"}, 6, 2.45151, 891.0103 * 24),
        ("dates.csv", {"as_of": "31 Dec 2021", "unit": "years"}, 6, 2.45151, 891.0103 / 365.25),
        ("returns-by-month.csv", {}, 1470, 1.28048, 22.73823),
    ],
)
def test_a_file_and_its_frame_give_the_known_fit(name, options, count, shape, scale):
    for source in (INPUTS / name, pd.read_csv(INPUTS / name)):
        sample = br.read(source, **options)
        fit = classical.mle(sample, "weibull")
        assert (sample.units, sample.source.cautions) == (count, ())
        assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=5e-6)


#: Two units failed before 10, three between 10 and 20, and five were running at 20.
GROUPED = {(0, 10): 2, (10, 20): 3, (20, inf): 5}
FORMS_OF_GROUPED = [
    ("lower,upper,count|0,10,2|10,20,3|20,,5", {}),
    ("lower,upper,count|0,10,2|10,20,3|20,,5", {"scheme": "lifetimes"}),
    ("n,Right,Left|2,10,NA|3,20,10|5,NA,20", {}),
    ("L R count|0 10 2|10 20 3|20 Inf 5", {}),
    ("xl,xr,n|-inf,10,2|10,20,3|20,inf,5", {}),
    ("Start,End,Frequency|*,10,2|10,20,3|20,*,5", {}),
    ("from;to;qty|0;10,0;2|10,0;20,0;3|20,0;;5", {}),
    ("t_min,t_max,count|0,10,2|10,20,3|20,,5", {}),
    ("ltime,rtime,count|0,10,2|10,20,3|20,,5", {}),
    ("Lower bound (h),Upper bound (h),Number failed|0,10,2|10,20,3|20,∞,5", {}),
    ("last_ok,first_failed,count|,10,2|10,20,3|20,,5", {}),
    ("lower,upper,count|0,10,2|10,20,3|20,9999,5", {"missing": 9999}),
    ("HoursL HoursU Event Count|10 10 Left 2|10 20 Interval 3|20 20 Suspended 5", {}),
    ("KSIL\tKSIU\tEvent\tCount|10.\t10.\t2.0\t2|10.\t20.\t3.0\t3|20.\t20.\t0.0\t5", {}),
    ("Lower Upper Event  Count|10\t10\t2\t2|10\t20\t3\t3|20\t20\t0\t5", {}),
    ("lower,upper,event,count|10,10,3,2|10,20,4,3|20,20,2,5", {"left_code": 3, "failed_code": 4}),
    ("time,time2,event,n|10,NA,2,2|10,20,3,3|20,NA,0,5", {}),
    ("xl,xr,c,n|10,10,-1,2|10,20,2,3|20,20,1,5", {}),
    ("Number in State,Last Inspected,State F or S,State End Time|2,0,F,10|3,10,F,20|5,10,S,20", {}),
    ("start,time,status,count|0,10,F,2|10,20,F,3|20,20,S,5", {}),
    ("v1,hours,status,count|0,10,F,2|10,20,F,3|,20,S,5", {"lower_column": "v1"}),
    ("start,end,failed,count|0,10,1,2|10,20,1,3|0,20,0,5", INSPECTED),
    ("0,10,2|10,20,3|20,,5", {"lower_column": 1, "column": 2}),
    ("hours,count|<10,2|10-20,3|20+,5", {}),
    ('interval,count|"(0,10]",2|"(10, 20]",3|"(20,Inf)",5', {}),
    ("hours,failed,suspended|0 to 10,2,0|10–20,3,5", {}),
    ("start,end,failures,suspensions|0,10,2,|10,20,3,5", {}),
    ("lower,upper,failed,censored|0,10,2,0|10,20,3,0|20,,0,5", {}),
    ("hours,failed,suspended|20,3,5|10,2,0", INSPECTED),
    ("hours,at risk,failed|10,10,2|20,8,3", INSPECTED),
    ("hours,status,count|10,F,2|20,F,3|20,S,5", INSPECTED),
    ("hours,status,count|10,left censored,2|20,interval,3|20,right censored,5", INSPECTED),
    ("10 10 20 20 20 20+ 20+ 20+ 20+ 20+", INSPECTED),
    ("lower 0 10 20|upper 10 20 inf|count 2 3 5", {}),
]


@pytest.mark.parametrize(("text", "options"), FORMS_OF_GROUPED)
def test_forms_of_grouped_data(text, options):
    sample = parse(text, **options)
    assert (sample.scheme, units(sample), sample.source.cautions) == ("inspections", GROUPED, ())


#: At 10, two of six units were found failed. At 20, three of eight others were.
SEEN_ONCE = {(0, 10): 2, (10, inf): 4, (0, 20): 3, (20, inf): 5}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("hours,inspected,failed|10,6,2|20,8,3", {}),
        ("hours,inspected,failed|10,6,2|20,8,3", INSPECTED),
        ("Number of failures,Age,Number tested|2,10,6|3,20,8", {}),
        ("age,inspected,cracked|10,6,2|20,8,3", {}),
        ("age,n,failures|10,6,2|20,8,3", {}),
        ("Years\tEvent\tCount|10\tRight\t4|20\tRight\t5|10\tLeft\t2|20\tLeft\t3", {}),
        ("x,c,n|10,(1),2|10,1,4|20,1-,3|20,1,5", {}),
        ("x,c,n|10,-1,2|10,1,4|20,-1,3|20,1,5", {}),
        ("age,event,count|10,2,2|10,0,4|20,2,3|20,0,5", {"left_code": 2}),
        ("age,event,count|10,3,2|10,2,4|20,3,3|20,2,5", {"left_code": 3, "failed_code": 3}),
        ("age,failed,count|10,1,2|10,0,4|20,1,3|20,0,5", {"lower_column": "none", **INSPECTED}),
        ("age,failed,unfailed|10,2,4|20,3,5", {"lower_column": "none", **INSPECTED}),
    ],
)
def test_forms_of_units_inspected_once(text, options):
    sample = parse(text, **options)
    assert (units(sample), sample.source.cautions) == (SEEN_ONCE, ())


LATE = {(7, 7, 2): 1, (9, inf, 4): 1, (5, 5): 1}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("entry,time,failed|2,7,1|4,9,0|0,5,1", {}),
        ("Age at entry,Age at exit,status|2,7,F|4,9,S|0,5,F", {}),
        ("hours_in,hours_out,event|2,7,1|4,9,0|0,5,1", {}),
        ("id,tstart,tstop,status|a,2,7,1|b,4,9,0|c,0,5,1", {}),
        ("start,stop,event|2,7,1|4,9,0|0,5,1", {"entry_column": "start"}),
        ("time,time2,event|2,7,1|4,9,0|0,5,1", {"entry_column": "time"}),
        ("x,c,n,tl,tr|7,0,1,2,inf|9,1,1,4,inf|5,0,1,-inf,inf", {"failed_code": 0}),
        ("Hours Event TrunTime TrunType|7 Failed 2 Left|9 Censored 4 Left|5 Failed 0 Left", {}),
        ("entry,lower,upper|2,7,7|4,9,|0,5,5", {}),
        ("entry,hours|2,7|4,9+|0,5", {}),
        ("entry,time,failures,suspensions|2,7,1,0|4,9,0,1|0,5,1,0", {}),
        ("2,7,F|4,9,S|0,5,F", {"entry_column": 1}),
        (
            "installed,entry date,failed|2020-01-01,2020-01-03,2020-01-08|2020-01-01,2020-01-05,"
            "|2020-01-04,2020-01-03,2020-01-09",
            {"as_of": "2020-01-10", "entry_column": "entry date"},
        ),
    ],
)
def test_forms_of_late_entry(text, options):
    sample = parse(text, **options)
    assert (sample.scheme, units(sample), sample.source.cautions) == ("lifetimes", LATE, ())


#: 2020 was a leap year.
AGES = {(60, 60): 1, (366, inf): 1, (19, 19): 1}
AS_OF = {"as_of": "2021-01-01"}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Installed,Failed|2020-01-01,2020-03-01|2020-01-01,|2020-02-01,2020-02-20", AS_OF),
        ("Installed,Failed|01/01/2020,01/03/2020|01/01/2020,running|01/02/2020,20/02/2020", AS_OF),
        ("Installed,Failed|1/1/2020,3/1/2020|1/1/2020,NA|2/1/2020,2/20/2020", AS_OF),
        ("Einbau;Ausfall|01.01.2020;01.03.2020|01.01.2020;|01.02.2020;20.02.2020", AS_OF),
        ("Install date,Failure date|43831,43891|43831,|43862,43881", AS_OF),
        ("start,end,status|2020-01-01,2020-03-01,F|2020-01-01,2021-01-01,S|2020-02-01,2020-02-20,F", {}),
        ("start,end,failed|2020-01-01,2020-03-01,1|2020-01-01,,0|2020-02-01,2020-02-20,1", AS_OF),
        ("start,end|2020-01-01,2020-03-01|2020-01-01,|2020-02-01,2020-02-20", {"status_column": "none", **AS_OF}),
        ("In service,Failed on,Removed|2020-01-01,2020-03-01,|2020-01-01,,2021-01-01|2020-02-01,2020-02-20,", {}),
        (
            "sold,returned|2020-01-01,2020-03-01|2020-01-01,9999-12-31|2020-02-01,2020-02-20",
            {"missing": "9999-12-31", **AS_OF},
        ),
        ("failures,suspensions|60,366|19,", {}),
        ("row,failures,suspensions|1,60,366|2,19,|3,,", {}),
        ("installed,hours to date,status|2020-01-01,60,F|2020-01-01,366,S|2020-02-01,19,F", {"column": 2}),
        ("hours,status,last check|60,F,|366,S,|19,F,", {}),
        ("survival,death|60,2|366,1|19,2", {"failed_code": 2}),
        ("Time to failure (d)\tSuspension time (d)|60\t|\t366|19\t", {}),
        ("Time (days) 60 366 19|Status F S F", {}),
        ("Pump test|unit,1,2,3|days,60,366,19|failed,1,0,1", {}),
        ("t: 60, 366, 19|event: 1, 0, 1", {}),
        ("x,xl,xr|60,,|,366,|19,,", {}),
    ],
)
def test_forms_of_exact_ages(text, options):
    sample = parse(text, **options)
    assert (sample.scheme, units(sample), sample.source.cautions) == ("lifetimes", AGES, ())


#: Lots of 100, 200 and 300, watched for 3, 2 and 1 periods.
RETURNS = {(0, 1): 1 + 4 + 6, (1, 2): 0 + 5, (2, 3): 3, (3, inf): 96, (2, inf): 191, (1, inf): 294}


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("month,shipped,Dec,Jan,Feb|Nov,100,1,,3|Dec,200,,4,5|Jan,300,,,6", "months"),
        ("month,shipped,Dec,Jan,Feb,Mar|Nov,100,1,0,3,|Dec,200,0,4,5,|Jan,300,0,0,6,|Feb,400,0,0,0,", "months"),
        ("lot,Qty sold,2023-12,2024-01,2024-02|2024-01,300,-,-,6|2023-12,200,-,4,5|2023-11,100,1,0,3", "months"),
        ("Ship date,Quantity,Dec-23,Jan-24,Feb-24|1/11/2023,100,1,0,3|1/12/2023,200,,4,5|1/1/2024,300,,,6", "months"),
        ("month,shipped,Dec,Jan,Feb|Jan,300,,,6|Dec,200,,4,5|Nov,100,1,,3", "months"),
        ("Feb,Jan,Dec,shipped,month|3,0,1,100,Nov|5,4,,200,Dec|6,,,300,Jan", "months"),
        ("month,shipped,Nov,Dec,Jan|Nov,100,1,0,3|Dec,200,,4,5|Jan,300,,,6", "months"),
        ("lot,shipped,Jun,Jul,Aug,Total|May,100,1,0,3,4|Jun,200,,4,5,9|Jul,300,,,6,6|Total,600,1,4,14,19", "months"),
        ("quarter,sold,Q4 2023,Q1 2024,Q2 2024|Q3 2023,100,1,0,3|Q4 2023,200,,4,5|Q1 2024,300,,,6", "quarters"),
        ("year,sold,2021,2022,2023|2020,100,1,0,3|2021,200,,4,5|2022,300,,,6", "years"),
        ("Monat;Geliefert;Mai;Juni;Juli|April;100;1;0;3|Mai;200;;4;5|Juni;300;;;6", ""),
        ("lot,shipped,1,2,3|May,100,1,0,3|Jun,200,4,5,|Jul,300,6,,", "months"),
        ("lot,shipped,week 2,week 3,week 4|A,100,1,0,3|B,200,,4,5|C,300,,,6", "weeks"),
    ],
)
def test_forms_of_a_warranty_chart(text, unit):
    sample = parse(text)
    assert (units(sample), sample.source.unit, sample.source.cautions) == (RETURNS, unit, ())


@pytest.mark.parametrize(
    "text",
    [
        (INPUTS / "across-the-page.txt").read_text(),
        "Table 2|i 1 2 3 4|x_{i:8:19} 0.19 0.78 0.96 1.31|R_i 0 0 3 0|"
        "|i 5 6 7 8|x_{i:8:19} 2.78 4.85 6.50 7.35|R_i 3 0 0 5",
        "Failure time 0.19 0.78 0.96 1.31 2.78 4.85 6.50 7.35|Number removed 0 0 3 0 3 0 0 5",
    ],
)
def test_a_progressive_sample_across_the_page(text):
    sample = parse(text)
    assert sample.times.tolist() == [0.19, 0.78, 0.96, 1.31, 2.78, 4.85, 6.5, 7.35]
    assert sample.removed.tolist() == [0, 0, 3, 0, 3, 0, 0, 5]


# Each is a table, words of its refusal, the options that settle it, and then its units.
QUESTIONS = [
    ("start,stop,event|2,7,1|4,9,0", "--entry-column start", {"entry_column": 1}, {(7, 7, 2): 1, (9, inf, 4): 1}),
    ("start,stop,event|2,7,1|4,9,0", "--lower-column start", {"lower_column": 1}, {(2, 7): 1, (9, inf): 1}),
    ("start,stop,event|2,7,1|4,9,0", "--entry-column none", {"entry_column": "none"}, {(7, 7): 1, (9, inf): 1}),
    ("time,time2,event|2,7,1|4,9,1", "--lower-column time;", {"lower_column": "time"}, {(2, 7): 1, (4, 9): 1}),
    ("time,failed,lower,upper|4,1,.5,.9", "--lower-column lower", {"entry_column": "none"}, {(4, 4): 1}),
    ("Entry,time,failed|1,4,1|2,5,1|3,5,1", "--entry-column none", {"entry_column": "none"}, {(4, 4): 1, (5, 5): 2}),
    ("time,event|4,2|7,0|9,1", "--left-code", {"left_code": 2}, {(0, 4): 1, (7, inf): 1, (9, 9): 1}),
    ("time,status|4,-1|7,0|9,1", "--left-code", {"left_code": -1}, {(0, 4): 1, (7, inf): 1, (9, 9): 1}),
    ("time,status|4,L|7,F", "--left-code l", {"left_code": "L"}, {(0, 4): 1, (7, 7): 1}),
    ("time,side|4,left|7,right", "--left-code left", {"left_code": "left"}, {(0, 4): 1, (7, inf): 1}),
    (
        "lower,upper,censored|0,4,1|7,7,0",
        "line 2.*--status-column none",
        {"status_column": "none"},
        {(0, 4): 1, (7, 7): 1},
    ),
    ("lower,upper|2,4|7,9999", "line 3.*--missing=9999", {"missing": 9999}, {(2, 4): 1, (7, inf): 1}),
    (
        "age,inspected,failed|5,9,2|8,7,3",
        "falls.*--lower-column none",
        {"lower_column": "none"},
        {(0, 5): 2, (5, inf): 7, (0, 8): 3, (8, inf): 4},
    ),
    (
        "age,tested,failed|5,9,2|8,9,3",
        "running total.*--lower-column none",
        {"lower_column": "none"},
        {(0, 5): 2, (5, inf): 7, (0, 8): 3, (8, inf): 6},
    ),
    ("installed,failed|2020-01-01,", "line 2.*--as-of", {"as_of": "2020-01-31"}, {(30, inf): 1}),
    ("installed,removed|2020-01-01,2020-01-31", "--status-column none", {"status_column": "none"}, {(30, 30): 1}),
    ("start,end,status,kVA|2020-01-01,2020-01-31,F,50", "--column kVA.*--unit days", {"unit": "days"}, {(30, 30): 1}),
    (
        "installed,last inspected,failed|2020-01-01,2020-01-11,2020-01-31|2020-01-01,2020-01-21,",
        "--lower-column 2",
        {"lower_column": 2},
        {(10, 30): 1, (20, inf): 1},
    ),
]


@pytest.mark.parametrize(("text", "message", "options", "expected"), QUESTIONS)
def test_what_could_mean_two_things_is_asked(text, message, options, expected):
    with pytest.raises(br.DataError, match=message):
        parse(text)
    assert units(parse(text, **options)) == expected


REFUSED = [
    ("lower,upper|2,4|9,7", {}, "line 3.*reversed"),
    ("hours|4|9-7", {}, "line 3.*reversed"),
    ("previous inspection,hours,status|2,4,F|9,7,S", {}, "line 3.*reversed"),
    ("lower,upper|2,4|-1,7", {}, "line 3.*negative"),
    ("lower,upper,count|2,4,1|,,3", {}, "line 3.*both ends"),
    ("lower,upper,event|2,4,Interval|3,7,Left", {}, "line 3.*left-censored"),
    ("lower,upper,event|2,4,Interval|3,7,Right", {}, "line 3.*still running"),
    ("lower,upper,event|2,4,Interval|3,7,Exact", {}, "line 3.*ends differ"),
    ("last inspected,hours,status|2,4,F|3,,F", {}, "line 3.*no upper end"),
    ("lower,upper,event|2,4,4|5,5,3|7,7,2", {}, "--left-code"),
    ("lower,upper,removed|2,4,1|4,7,3", {}, "withdrawn"),
    ("entry,time,failed|2,4,1|9,7,0", {}, "line 3.*before the entry"),
    ("entry,lower,upper|2,3,4|9,0,7", {}, "line 3.*before the entry"),
    ("entry,time,failed|2,4,1|,7,0", {}, "line 3.*missing"),
    ("entry,time,failed|2,4,1|9,7,1", INSPECTED, "line 3.*before the entry"),
    ("hours,entered,failed,suspended|100,30,2,0|200,28,3,25", {}, "an age at entry or a number of units"),
    ("start,end|1990,2003|1995,", {}, "could be an age at entry"),
    ("x,failed,tr|2,1,inf|4,1,9", {}, "line 3.*right truncation"),
    ("Hours Count TrunTime TrunType|2 1 100 Right", {}, "line 2.*right truncation"),
    ("hours,failed,truncation|2,1,100|4,1,100", {}, "right truncation"),
    ("age,inspected,failed|5,9,2|8,11,12", {}, "line 3.*more units"),
    ("time,at risk,failed|5,9,2|8,8,3", {}, "line 2.*next number at risk"),
    ("failure time,censoring time|,9|4,9|,7", {}, "line 3.*both"),
    ("failure time,censoring time|4,9|,7", {}, "line 2.*both"),
    ("installed,failed|2020-01-05,2020-02-01|2020-03-01,2020-02-01", {}, "line 3.*before '2020-03-01'"),
    ("installed,failed|2020-01-05,2021-02-01", AS_OF, "line 2.*after --as-of"),
    ("installed,failed|2020-01-05,2020-02-01|,2020-02-01", {}, "line 3.*missing"),
    ("installed,failed|2020-01-05,2020-02-01|2020-01-05,2020-02-30", {}, "line 3.*not a date"),
    ("installed,failed|01/02/2020,03/04/2020", {}, "line 2.*day first or month first"),
    ("installed,failed|13/02/2020,04/13/2020", {}, "line 2.*not a date"),
    ("installed,failed|2020-01-05,9999-12-31", {}, "line 2.*--missing"),
    ("installed,failure date,status|2020-01-05,,F", AS_OF, "line 2.*no date"),
    ("installed,failure date,status|2020-01-05,2020-02-01,S", {}, "line 2.*did not fail"),
    ("installed,failed|2020-01-05,2020-02-01", INSPECTED, "--lower-column"),
    ("installed,failed|2020-01-05,", {"as_of": "01/02/2021"}, "--as-of.*one day"),
    ("installed,failed|2020-01-05,", {"as_of": "2021-02"}, "--as-of.*one day"),
    ("installed,failed|2020-01-05,", {"unit": "weeks"}, "--unit"),
    ("lot,shipped,Jun,Jul|May,10,4,7|Jun,10,,1", {}, "line 2.*more returns"),
    ("lot,shipped,Jun,Jul|May,10,4,1|Jul,10,2,1", {}, "line 3.*before it was shipped"),
    ("lot,shipped,Jun,Jul|Mar,10,4,1|May,10,2,1", {}, "line 2.*first returns"),
    ("lot,shipped,Jun,Aug|May,10,4,1|Jun,10,,1", {}, "'Aug' is not the period after 'Jun'"),
    ("lot,shipped,Jun,Jul|May,10,4,NA|Jun,10,,1", {}, "line 2.*missing"),
    ("lot,shipped,1,2,3|A,90,4,1,1|B,90,2,1,0|C,90,2,0,0", {}, "warranty chart, but"),
    ("x,1,2,3,4,5|R,0,0,#REF!,0,1", {}, "position 3.*not a number"),
    ("built,sold on,shipped,Jun,Jul|Apr,May,10,4,1|May,Jun,10,,1", {}, "could each say when"),
    ("x 1 2 3 4|R 0 0 3", {}, "line 2.*3 values"),
    ("time 1 2 0 4|failed 1 1 1 0", {}, "position 3.*not positive"),
    ("time,failed|4,1", AS_OF, "--as-of is for ages from dates"),
    ("time,failed|4,1", {"left_code": 2}, "no row has '2'"),
    ("time,failed|4,1", {"lower_column": 1, "entry_column": 1}, "two roles"),
    ("failures,suspensions|4,7|5,", {"left_code": 2}, "two lists.*--left-code"),
    ("time,failed|4,1", {"scheme": "repairs", "entry_column": 1}, "--entry-column is for"),
    ("time,failed|4,1", {"order_column": 1}, "--order-column is for"),
]


@pytest.mark.parametrize(("text", "options", "message"), REFUSED)
def test_refusals_name_the_place_and_the_rule(text, options, message):
    with pytest.raises(br.DataError, match=message):
        parse(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "words", "is_caution"),
    [
        ("lower,upper,event|4,4,2|4,7,3", {}, "as in R", False),
        ("x,c|4,-1|7,0", {}, "as in SurPyval", False),
        ("lower,upper,count|0,4,2|4,7,3", {}, "Every unit failed", False),
        ("last inspected,hours,status|,4,F|4,7,F", {}, "any age before.*line 2", False),
        ("lower,upper,failed,withdrawn|0,4,2,1|4,7,3,2", {}, "end of their interval", False),
        ("time,n.risk,n.event|4,10,2|7,5,3", {}, "leave at the last time", False),
        ("hours,status|10,F|13,S|20,F", INSPECTED, "13 in 'hours' has no failure", False),
        ("lot,shipped,May,Jun|May,10,1,2|Jun,10,,1", {}, "period of shipping", False),
        ("built,installed,failed|2019-01-01,2020-01-01,2020-02-01", {}, "dates in 'built' are not used", False),
        ("installed,failed|2020-01,2020-05", {}, "name no day", False),
        ("failures,suspensions|4,7|5,9", {}, "If they count units", False),
        ("hours,status,last check|400,F,310|700,S,650", {}, "exact, give --lower-column none", False),
        ("entry,duration,event|2,7,1|3,9,0", {}, "counted from entry", False),
        ("failure times,suspensions|120,2|300,5|410,", {}, "name the columns time and removed", True),
        ("inspection,failed,suspended|10,2,0|20,3,5", {}, "named as inspections", True),
        ("lot,sold,Feb,Mar,Apr|Jan,90,1,,|Feb,90,,2,|Mar,90,,,1", {}, "warranty had ended", True),
        ("time,status|4,left|7,failed", {}, "if the units left the test", True),
        ("hours,count|0-4,2|5-9,3|10-14,1|14+,3", {}, "classes of whole numbers", True),
        ("412 608 750 935 1204 1390 1777", INSPECTED, "Few units share a time", True),
        ("lower,upper,celsius|0,4,40|4,7,40|0,2,80|2,,80", {}, "'celsius'.*--where", True),
    ],
)
def test_what_is_assumed_is_said(text, options, words, is_caution):
    source = parse(text, **options).source
    (found,) = [warning for warning in source.warnings if re.search(words, warning)]
    assert (found in source.cautions) == is_caution


def test_a_unit_that_enters_between_inspections_was_running_then():
    sample = parse("entry,hours,failed|0,10,1|14,20,1|3,20,1", **INSPECTED)
    assert units(sample) == {(0, 10): 1, (14, 20, 14): 1, (10, 20, 3): 1}


def test_numbers_at_risk_give_the_suspensions():
    assert units(parse("time,n.risk,n.event|4,10,2|7,5,3")) == {(4, 4): 2, (4, inf): 3, (7, 7): 3, (7, inf): 2}


def test_written_ages_are_taken_before_dates_unless_those_are_asked_for():
    text = "installed,failure date,hours,status|2020-01-01,2020-01-31,412,F"
    assert (units(parse(text)), units(parse(text, unit="days"))) == ({(412, 412): 1}, {(30, 30): 1})


def test_censored_data_of_every_kind():
    data = stats.CensoredData(uncensored=[4.125], left=[3], right=[9], interval=[[1, 2]])
    assert units(br.read(data)) == {(4.125, 4.125): 1, (0, 3): 1, (9, inf): 1, (1, 2): 1}


def test_a_frames_own_types():
    days = pd.DataFrame({"installed": ["2020-01-01"] * 2, "failed": ["2020-01-02 12:00", None]}).apply(pd.to_datetime)
    assert units(br.read(days, as_of=pd.Timestamp("2020-01-11"))) == {(1.5, 1.5): 1, (10, inf): 1}
    grouped = pd.DataFrame({"hours": pd.IntervalIndex.from_breaks([0, 10, 20, inf]), "count": [2, 3, 5]})
    assert units(br.read(grouped)) == GROUPED


def test_a_column_that_orders_a_series():
    text = "heat,load|102,5|103,9|101,7"
    records = parse(text, scheme="upper-records", series=True, order_column="heat")
    assert (records.values.tolist(), records.series.labels.tolist()) == ([7, 9], [101, 102, 103])


def test_one_line_in_the_table_adds_a_layout(monkeypatch):
    def find(table, options):
        return next((column for column in table.columns if column.name == "shifts"), None)

    def read(table, column, options):
        return br.Lifetimes([8 * float(cell) for cell in column.cells])

    monkeypatch.setattr(known, "LAYOUTS", [known.Layout("shifts", find, read), *known.LAYOUTS])
    assert parse("shifts|2|5").times.tolist() == [16, 40]


@pytest.mark.parametrize("header", ["date,TMAX,TMIN", "year,max,min", "day,temp_max,temp_min"])
def test_a_stations_highs_and_lows_are_not_read_as_inspections(header):
    when = ["2001", "2002", "2003"] if header.startswith("year") else ["2001-07-01", "2001-07-02", "2001-07-03"]
    table = "|".join([header, *(f"{date},{high},{high - 20}" for date, high in zip(when, (81, 85, 79), strict=True))])
    with pytest.raises(br.DataError, match="--scheme maxima or minima"):
        parse(table)
    assert units(parse(table, **INSPECTED)) == {(61, 81): 1, (65, 85): 1, (59, 79): 1}
