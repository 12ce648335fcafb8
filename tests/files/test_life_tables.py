"""Lifetimes, progressive tests and repairs in text."""

import io
import re

import pytest

from bayes_records.files.reading import read
from classical.model.errors import DataError

LIFE = {"scheme": "lifetimes"}
REPAIRS = {"scheme": "repairs"}


def parse(text, **options):
    return read(io.StringIO(text), **options)


SAME = {
    "sep line": "sep=;\ntime;failed\n412;1\n750;0\n1935,5;1\n",
    "old Mac line ends": "time,failed\r412,1\r750,0\r1935.5,1",
    "R write.csv": '"","time","status"\n"1",412,1\n"2",750,0\n"3",1935.5,1\n',
    "R write.table": '"time" "status"\n"1" 412 1\n"2" 750 0\n"3" 1935.5 1\n',
    "R write.table with tabs": "time\tstatus\na\t412\t1\nb\t750\t0\nc\t1935.5\t1\n",
    "R printed": "    time status\n1  412.0      2\n2  750.0      1\n3 1935.5      2\n",
    "R logicals": "time,failed\n412,T\n750,F\n1935.5,T\n",
    "pandas index": ",time,failed\n0,412.0,1.0\n1,750.0,0.0\n2,1935.5,1.0\n",
    "NumPy savetxt": "# time failed\n4.12e+02 1.000000e+00\n7.5e+02 0.000000e+00\n1.9355e+03 1.000000e+00\n",
    "commented CSV header": "# rig 4\n# time,failed\n412,1\n750,0\n1935.5,1\n",
    "comments": "# a test, of pumps\ntime,failed\n412,1\n# moved\n750,0\n1935.5,1\n",
    "serial numbers": "unit,time,failed\n#1,412,1\n#2,750,0\n#3,1935.5,1\n",
    "numbered with #": "#,time,failed\n1,412,1\n2,750,0\n3,1935.5,1\n",
    "aligned": "Time to failure   Unit state\n---   ---\n412   Failed\n750   Right censored\n1935.5  F\n",
    "unit after a blank": "Time (h) Status\n412 F\n750 C\n1935.5 F\n",
    "Markdown": "```\n| time | failed |\n|---|---|\n| 412 | yes |\n| 750 | no |\n| 1935.5 | yes |\n```\n",
    "aligned, with remarks": "Rig 4\ntime   failed   remarks\n412    1   ok\n750    0   rig moved\n1935.5  1   ok\n",
    "all quoted": 'Rig 4\n"time","failed"\n"412","1"\n"750","0"\n"1935.5","1"\n',
    "row of units": "Time,Status\n(h),\n412,F\n750,S\n1935.5,F\n",
    "facts above": "Rig,4\nOperator,Ann\nLoad,12.5\n\ntime,failed\n412,1\n750,0\n1935.5,1\n",
    "footer": "id,time,failed\na,412,1\nb,750,0\nc,1935.5,1\nTotal,3097.5,2\n\nSource: lab book 3\n",
    "empty columns": ",,time,,failed,\n,,412,,1,\n,,750,,0,\n,,1935.5,,1,\n",
    "remark alone": "time,failed,notes\n412,1,\n,,rig moved\n750,0,\n1935.5,1,\n",
    "remark of two lines": 'time,failed,notes\n412,1,"leak,\nlip"\n750,0,\n1935.5,1,\n',
    "censored": "CENSORED,Time\n0,412\n1,750\n0,1935.5\n",
    "suspended": "life_hours,isSuspended\n412,no\n750,yes\n1935.5,no\n",
    "both polarities": "time,failed,censored\n412,1,0\n750,0,1\n1935.5,1,0\n",
    "legend": 'time,"cens (0 = failed, 1 = running)"\n412,0\n750,1\n1935.5,0\n',
    "words under any name": "strength,what\n412,Failure\n750,Suspension\n1935.5,Failure\n",
    "points for thousands": "Zeit;Status\n412;F\n750;S\n1.935,5;F\n",
    "spaces for thousands": "time;status\n412;F\n750;S\n1\u202f935,5;F\n",
    "apostrophes for thousands": "time;status\n412;F\n750;S\n1'935.5;F\n",
    "quoted decimal commas": 'time,status\n412,F\n750,S\n"1935,5",F\n',
    "full-width digits": "time,status\n４１２,F\n750,S\n１９３５．５,F\n",
    "no header": "412,F\n750,S\n1935.5,F\n",
    "no header, status first": "F\t412\nS\t750\nF\t1935.5\n",
    "one line": "412, 750+, 1935.5\n",
    "one line under a title": "Hours to failure of the pumps\n412 750+ 1935,5\n",
    "one column": "hours\n412\n>750\n1935,5\n",
    "entry at 0": "start,stop,event\n0,412,1\n0,750,0\n0,1935.5,1\n",
    "dates beside": "start date,hours,status\n2020-01-05,412,F\n2020-02-01,750,S\n2020-02-03,1935.5,F\n",
    "row numbers named n": "n,time,failed\n1,412,1\n2,750,0\n3,1935.5,1\n",
    "a frequency in hertz": "Frequency (Hz),cycles,failed\n50,412,1\n50,750,0\n50,1935.5,1\n",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_forms_of_one_table(text):
    sample = parse(text)
    assert (sample.times.tolist(), sample.failed.tolist(), sample.units) == ([412, 750, 1935.5], [1, 0, 1], 3)


# Each is a table, words of its refusal, the options that settle it, and then its times and statuses.
QUESTIONS = [
    ("time\n412\n750\n", "--scheme", LIFE, [412, 750], [1, 1]),
    ('time,failed\n412,1\n"1,234",0\n', "line 3: '1,234'.*--decimal", {"decimal": "."}, [412, 1234], [1, 0]),
    ("time;failed\n412;1\n1,234;0\n", "line 3.*--decimal", {"decimal": ","}, [412, 1.234], [1, 0]),
    ("time;failed\n2.345;1\n1.234;0\n", "line 2.*--decimal", {"decimal": ","}, [2345, 1234], [1, 0]),
    ("time\tfailed\n412\t1\n1.234\t0\n", "line 3.*--decimal", {"decimal": "."}, [412, 1.234], [1, 0]),
    ("time,failed\n412,1\n1.500,0\n", "line 3.*--decimal", {"decimal": ","}, [412, 1500], [1, 0]),
    ("8,18\n18,79\n", "--decimal ,", {"decimal": ",", **LIFE}, [8.18, 18.79], [1, 1]),
    ("time,cens\n4,1\n7,0\n", "--failed-code", {"failed_code": 1}, [4, 7], [1, 0]),
    ("time,Censor\n4,TRUE\n7,FALSE\n", "--failed-code", {"failed_code": False}, [4, 7], [0, 1]),
    ("time,state\n4,1\n7,0\n", "--failed-code", {"failed_code": "0"}, [4, 7], [0, 1]),
    ("time,failed\n4,1\n7,2\n", "--failed-code", {"failed_code": "1"}, [4, 7], [1, 0]),
    ("time,status (0=failed)\n4,1\n7,0\n", "--failed-code", {"failed_code": "0"}, [4, 7], [0, 1]),
    ("time,status\n4,bad\n7,good\n", "line 2: 'bad'", {"failed_code": "BAD"}, [4, 7], [1, 0]),
    ("4,1\n7,0\n", "--failed-code", {"failed_code": "1"}, [4, 7], [1, 0]),
    ("Pumps\n4,1\n7,0\n", "--failed-code", {"failed_code": "1"}, [4, 7], [1, 0]),
    ("time,ok\n4,1\n7,0\n", "--status-column", {"status_column": "ok", "failed_code": 0}, [4, 7], [0, 1]),
    ("time,ok\n4,1\n7,0\n", "--status-column none", {"status_column": "none", **LIFE}, [4, 7], [1, 1]),
    ("time,failed,event\n4,1,1\n7,0,1\n", "line 3.*disagree", {"status_column": "failed"}, [4, 7], [1, 0]),
    ("hours,miles,failed\n4,40,1\n7,70,0\n", "--column", {"column": "MILES"}, [40, 70], [1, 0]),
    ("time,time,failed\n4,40,1\n7,70,0\n", "--column", {"column": "2"}, [40, 70], [1, 0]),
    ("3,F,400\n5,S,700\n", "--column", {"column": 3}, [400, 700], [1, 0]),
    ("system,time,failed\nA,4,1\nA,7,0\n", "--scheme repairs", LIFE, [4, 7], [1, 0]),
]


@pytest.mark.parametrize(("text", "message", "options", "times", "failed"), QUESTIONS)
def test_what_is_ambiguous_is_refused_with_a_way_out(text, message, options, times, failed):
    with pytest.raises(DataError, match=message):
        parse(text)
    sample = parse(text, **options)
    assert (sample.times.tolist(), sample.failed.tolist()) == (times, failed)


REFUSED = [
    ("time,status\n4,F\n7,Left censored\n", REPAIRS, "line 3.*left- or interval"),
    ("time,status\n4,F\n7,I\n", {"failed_code": "F"}, "line 3.*--lower-column"),
    ("time,status\n4,1\n7,0\n9,3\n", {}, "line 4: '3'"),
    ("time,status\n4,1\n7,0\n9,2\n", {"failed_code": 1}, "line 4: '2' is a third code"),
    ("time,status\n4,F\n7,S\n9,X\n", {}, "line 4: 'X'"),
    ("time,status\n4,F\n7,S\n", {"failed_code": "D"}, "no row has 'D'"),
    ("time,status\n4,F\n7,\n", {}, "line 3.*missing"),
    ("time\n4\n<7\n", REPAIRS, "line 3.*a bound or an interval"),
    ("time\n4\n7-9\n", {"scheme": "upper-records"}, "line 3.*a bound or an interval"),
    ("time\n4\n7*\n", LIFE, "line 3.*no fixed meaning"),
    ("start,end,failed\n0,4,1\n4,7,1\n", REPAIRS, "line 3.*interval"),
    ("time,time2,event\n1,4,1\n4,7,1\n", {}, "interval"),
    ("entry age,time,failed\n2,4,1\n", {"column": "time", **REPAIRS}, "age at entry"),
    ("failure time,censoring time\n2,4\n3,5\n", {"column": 1, **LIFE}, "censored times"),
    ("time,failures,suspensions,deaths\n4,3,0,1\n7,2,5,2\n", {}, "time,failed,count"),
    ("time,unit,failed\n4,hours,1\n7,days,1\n", {}, "mixes units"),
    ("time,failed\n4+,1\n", {}, "line 2.*marked as still running"),
    ("time,failed\nNA,F\n7,S\n", {}, "line 2.*missing"),
    ("time,failed\n,Failed\n7,S\n", {}, "line 2.*missing"),
    ("status,time\nF,4\nRight censored,\n", {}, "line 3.*missing"),
    ("time,failed\n4,1\n#N/A,1\n", {}, "line 3.*missing"),
    ("time,failed\n4,1\n#REF!,1\n", {}, "line 3.*not a number"),
    ("time,failed\n4,1\n9999,1\n", {"missing": ["9999"]}, "line 3.*missing"),
    ("time,failed\n4,1\n1_0,1\n", {}, "line 3.*not a number"),
    ("time,failed\n4,1\n1e999,1\n", {}, "line 3.*infinite"),
    ("time,failed\n4,1\n12:30,1\n", {}, "line 3.*duration"),
    ("time;failed\n4.5;1\n7,5;1\n", {}, "line 3.*decimal mark"),
    ("time,failed\n4,1\n1,204,1\n", {}, "line 3.*3 cells"),
    ("time,failed\n4,5,1\n7,5,0\n", {}, "line 2.*3 cells"),
    ("time,failed\n1,5,1\n2,7,0\n3,2,1\n", {}, "line 2.*3 cells"),
    ("id time count\n1 4 2\n7 3\n3 9 1\n", {}, "line 3.*2 cells"),
    ("time\tfailed\tcount\n4\t1\t2\n7\t\t1\n", {}, "line 3.*missing"),
    ('time,failed,note\n4,1,"\n7,0,"\n9,1,\n', {}, "line 2.*quotation"),
    ('time,failed,note\n4,1,"a\nb"\n7,x,\n', {}, "line 4"),
    ("time,status\n-,S\n7,F\n", {}, "line 2.*missing"),
    ("time,status\n,S\n7,F\n", {}, "line 2.*missing"),
    ("time status\n? Suspended\n7 Failed\n", {}, "line 2.*missing"),
    ("time\n-\n7\n", LIFE, "line 2.*missing"),
    ("?\n7\n", LIFE, "line 1.*missing"),
    ("F;lost unit\nS;3\nF;9\n", {}, "line 1.*not a number"),
    ("2454   0\n340,4\n", LIFE, "line|no header"),
    ("340,4\n", LIFE, "--decimal"),
    ("Pump test\n1 1856 S\n2 9 F\n", {}, "line 2.*3 cells"),
    ("strength,what\n4,S\n7,-\n", LIFE, "line 3.*missing"),
    ("Failure times\n0 1 3.14\n1 1 9.6\n", {"failed_code": 1}, "no header"),
    ("4l2\n608\n", LIFE, "line 1.*not a number"),
    ("NA\n608\n", LIFE, "line 1.*missing"),
    ("412 1\n608 0\n750\n", {"failed_code": 1}, "line 3"),
    ("1 412\n2 608\n3 750\n", LIFE, "no header"),
    ("time,failed\n4,1\ntime,failed\n7,1\n", {}, "line 3"),
    ("time,failed,count\n4,1,2.5\n", {}, "line 2.*not a count"),
    ("time\n4\n", {"failed_code": 1, **LIFE}, "no status column"),
    ("time,removed\n4,2\n", LIFE, "--scheme progressive"),
    ("time,removed,failed\n4,2,1\n5,0,0\n", {"scheme": "progressive"}, "line 3.*one failure"),
    ("time,failed\n4,1\n", {"scheme": "progressive"}, "named removed"),
    ("time,removed\n7,2\n\n4,0\n", {}, "line 4.*before"),
    ("time,failed\n4,1\n", {"column": "age"}, "no column 'age'.*'time', 'failed'"),
    ("time,failed,kV\n4,1,30\n", {"where": "kV=34"}, "no row has '34'.*'30'"),
    ("time,failed\n4,1\n5,0\n6,0\n", REPAIRS, "line 4.*one end"),
    ("time,failed\n4,1\n5,0\n", {"end": 9, **REPAIRS}, "ends already"),
    ("time,failed\n3,0\n4,1\n", REPAIRS, "line 3.*after its system's end"),
    ("time,system\n4,A\n5,\n", REPAIRS, "line 3.*missing"),
    ("time,pump\n4,A\n5,B\n6,A\n", REPAIRS, "name it system"),
    ("time,system,end\n4,A,9\n", {"column": "time", **REPAIRS}, "ends"),
    ("time between failures\n4\n5\n", REPAIRS, "gaps"),
    ("time,count\n4,2\n", REPAIRS, "line 2.*no counts"),
    ("time,failed\n", {}, "no rows of numbers"),
    ("\n\n", {}, "is empty"),
]


@pytest.mark.parametrize(("text", "options", "message"), REFUSED)
def test_refusals_name_the_place_and_the_rule(text, options, message):
    with pytest.raises(DataError, match=message):
        parse(text, **options)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("kV,time,failed\n30,4,1\n34,7,1\n", "pooled.*--where kV=30"),
        ("oven,time,failed\nA,4,1\nB,7,1\nA,9,0\n", "pooled.*--where oven=A"),
        ("time,failed,wt\n4,1,3\n7,0,12\n", "name it count"),
        ("time,status\n4,2\n7,1\n", "as in R"),
        ("time,failed\n4,1\n#5,1\n7,0\n", "comments: line 3"),
        ("id,time\na,4\nb,7\nTotal,11\n", "footer: line 4"),
        ("time\n4\n\n7\n", "missing values: line 3"),
        ("time\n\n4\n7\n", "missing values: line 2"),
        ("time\n1.234\n2.345\n", "decimal point"),
        ("4.5,F,3\n7,S,5\n", "column 3 was taken for the counts"),
        ("4 5 6 7\n9 12 15 19\n22\n", "9 numbers were read as one list"),
    ],
)
def test_what_is_assumed_or_left_out_gives_a_warning(text, warning):
    assert re.search(warning, " ".join(parse(text, **LIFE).source.warnings))


def test_a_clean_table_gives_no_warning():
    sample = parse("id,time,failed,count\n1,0,0,2\n2,1.125,1,1\n3,2,1,3\n")
    assert (sample.times.tolist(), sample.units, sample.source.warnings) == ([0, 1.125, 2], 6, ())


@pytest.mark.parametrize("where", ["kV=34", ["KV = 34.0"], {"kV": 34}])
def test_where_picks_one_group(where):
    sample = parse("kV,time,failed\n30,4,1\n34,7,1\n30,NA,1\n34,9,0\n", where=where)
    assert (sample.times.tolist(), list(sample.source.lines), sample.source.warnings) == ([7, 9], [3, 5], ())


@pytest.mark.parametrize(
    ("text", "scheme"),
    [("time,removed\n4,0\n7,3\n9,1\n", None), ("i x R\n1 4 0\n2 7 3\n3 9 1\n", None), ("4,0\n7,3\n9,1", "progressive")],
)
def test_a_progressive_test(text, scheme):
    sample = parse(text, scheme=scheme)
    assert (sample.times.tolist(), sample.removed.tolist()) == ([4, 7, 9], [0, 3, 1])


@pytest.mark.parametrize(
    ("text", "end", "ends"),
    [
        ("time\n4\n7\n", None, {"1": 7}),
        ("time\n4\n7\n", "10", {"1": 10}),
        ("4 7 10+\n", None, {"1": 10}),
        ("system,time,failed\nA,4,1\nB,7,1\nA,9,0\nC,5,0\n", None, {"A": 9, "B": 7, "C": 5}),
        ("unit,age,event\nA,4,1\nB,7,1\nA,9,0\n", 12, {"A": 9, "B": 12}),
        ("system,time\n1,4\n2,7\n", {1: 8, 2: 9, 3: 6}, {"1": 8, "2": 9, "3": 6}),
    ],
)
def test_repairs(text, end, ends):
    sample = parse(text, scheme="repairs", end=end)
    assert sample.times.tolist() == [4, 7]
    assert dict(zip(sample.systems, sample.ends, strict=True)) == ends


def test_systems_that_never_failed():
    sample = parse("system,time,failed\nA,9,0\nB,5,0\n", **REPAIRS)
    assert (sample.units, sample.events) == (2, 0)
