"""Life tables with a number of failures and a number of suspensions on each row."""

import io
from pathlib import Path

import pytest

import classical
from bayes_records import DataError, read

INPUTS = Path(__file__).parent / "inputs"


def parse(text, **options):
    return read(io.StringIO(text), **options)


def rows(sample):
    return list(zip(sample.times.tolist(), sample.failed.tolist(), sample.counts.tolist(), strict=True))


@pytest.mark.parametrize(
    "options",
    [{}, {"scheme": "lifetimes"}, {"status_column": "failed"}, {"status_column": 3}, {"failed_code": 1}, {"column": 1}],
)
def test_a_life_table_keeps_every_unit(options):
    sample = read(INPUTS / "life-table.csv", **options)
    fit = classical.mle(sample, "weibull")
    assert (sample.units, sample.events, sample.source.warnings) == (30, 5, ())
    assert (fit.shape, fit.scale) == pytest.approx((1.61075, 1890.906), rel=5e-6)
    assert list(sample.source.lines) == [2, 3, 3, 4, 5, 5, 6, 6, 7, 7]


@pytest.mark.parametrize(
    "header",
    [
        "time,failures,suspensions",
        "time,n.event,n.censor",
        "Hours,Number of failures,No. still running",
        "age,deaths,withdrawn",
        "t,d,c",
        "time,nFailed,nCensored",
        "Stunden,Ausfälle,Zensiert",
    ],
)
def test_usual_names(header):
    assert rows(parse(f"{header}\n4,2,\n7,-,5\n9,1,1\n")) == [(4, True, 2), (7, False, 5), (9, True, 1), (9, False, 1)]


def test_counts_that_are_all_0_or_1():
    sample = parse("time,failed,suspended\n4,1,0\n7,1,1\n9,0,1\n")
    assert rows(sample) == [(4, True, 1), (7, True, 1), (7, False, 1), (9, False, 1)]


def test_readouts_are_read_as_exact_with_a_caution():
    sample = read(INPUTS / "readouts.csv")
    fit = classical.mle(sample, "weibull")
    assert (fit.shape, fit.scale) == pytest.approx((2.60740, 2044.615), rel=5e-6)
    assert ["inspections" in caution for caution in sample.source.cautions] == [True]


@pytest.mark.parametrize(("first", "cautions"), [(10, 0), (25, 1)])
def test_numbers_at_risk_must_agree_with_the_units(first, cautions):
    sample = parse(f"time,n.risk,n.event,n.censor\n4,{first},1,2\n7,7,2,0\n9,5,1,4\n")
    assert (sample.units, len(sample.source.cautions)) == (10, cautions)


def test_survivors_that_are_a_running_total():
    whole, cut = (parse(f"time,failed,survivors\n4,1,{left + 2}\n7,1,{left + 1}\n9,1,{left}\n") for left in (0, 16))
    assert (whole.units, whole.source.cautions) == (3, ())
    assert "'survivors'" in cut.source.cautions[0]


@pytest.mark.parametrize("name", ["c", "w", "survived (days)", "censored"])
def test_other_numbers_beside_a_status_are_not_suspensions(name):
    assert parse(f"time,failed,{name}\n4,1,20\n7,0,7\n9,1,15\n", column="time").units == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,failed,suspended\n4,1,2\n7,NA,3\n", "line 3.*missing"),
        ("time,failed,suspended\n4,1,2\n7,1,2.5\n", "line 3.*not a count"),
        ("time,failed,suspended\n4,1,2\n7,-1,2\n", "line 3.*not a count"),
        ("time,failed,suspended\n4,0,2\n0,1,2\n", "line 3.*not positive"),
        ("time,failed,suspended\n4,1,0\n4,1,1\n7,0,1\n", "line 3.*disagree"),
        ("time,failed,survivors\n4,1,19\n7,2,17\n9,1,16\n", "running total"),
        ("start,time,failed,suspended\n0,4,1,2\n3,7,1,2\n", "--entry-column start.*--lower-column start"),
        ("hours,failed\n4,0\n10,4\n", "line 3.*time,inspected,failed"),
    ],
)
def test_what_cannot_be_read_is_refused(text, message):
    with pytest.raises(DataError, match=message):
        parse(text)
