"""Groups, failure modes and stresses, from one table."""

import io
from math import inf
from pathlib import Path

import pytest
from scipy import stats

import bayes_records as br
import classical
from bayes_records.files.options import STRESS_LAWS
from bayes_records.files.prior_file import is_improper
from bayes_records.files.schemes.several import stresses

INPUTS = Path(__file__).parent / "inputs"
HEATED = "hours,failed,celsius|90,1,40|120,0,40|30,1,80|45,1,80"


def parse(text, **options):
    """Read a table whose rows are parted by | for brevity."""
    return br.read(io.StringIO(text.replace("|", "\n")), **options)


def spans(sample):
    if sample.scheme == "inspections":
        rows = zip(sample.lower, sample.upper, sample.counts, strict=True)
    else:
        ends = [time if failed else inf for time, failed in zip(sample.times, sample.failed, strict=True)]
        rows = zip(sample.times, ends, sample.counts, strict=True)
    return sorted(row for row in rows if row[2])


def test_groups_keep_their_text_their_order_and_their_lines():
    data = parse("lot,time,failed|7,5,1|007,3,1|7,9,0|007,4,1|7.0,6,0", group="lot")
    assert data.names == ("7", "007", "7.0")
    assert spans(data.groups["7"]) == [(5, 5, 1), (9, inf, 1)]
    assert list(data.groups["007"].source.lines) == [3, 5]
    assert "The groups are 'lot': '7', '007', '7.0'." in data.source.notes and not data.source.cautions


def test_a_group_is_read_by_the_codes_and_marks_of_the_whole_table():
    # Alone, group b's 1 would be a failure, and its 1.500 a decimal.
    data = parse("g\ttime\tstatus|a\t2,5\t2|a\t3,5\t1|b\t1.500\t1", group="g")
    assert spans(data.groups["b"]) == [(1500, inf, 1)]


@pytest.mark.parametrize(
    ("text", "options", "first", "second"),
    [
        ("g,lower,upper,count|a,0,5,2|b,5,,3|a,5,,1|b,2,4,1", {}, [(0, 5, 2), (5, inf, 1)], [(2, 4, 1), (5, inf, 3)]),
        ("g,time,failed,suspended|a,5,2,3|b,5,0,4|b,7,2,0", {}, [(5, 5, 2), (5, inf, 3)], [(5, inf, 4), (7, 7, 2)]),
        (
            "g,time,at risk,failed|a,5,10,2|b,5,6,3|a,9,8,4|b,8,3,3",
            {},
            [(5, 5, 2), (9, 9, 4), (9, inf, 4)],
            [(5, 5, 3), (8, 8, 3)],
        ),
        (
            "g,time,failed,count|a,10,1,2|a,20,1,3|b,15,1,4|b,30,1,5",
            {"scheme": "inspections"},
            [(0, 10, 2), (10, 20, 3)],
            [(0, 15, 4), (15, 30, 5)],
        ),
        (
            "g,failures,suspensions|a,3,9|a,4,|b,5,8|b,,7",
            {},
            [(3, 3, 1), (4, 4, 1), (9, inf, 1)],
            [(5, 5, 1), (7, inf, 1), (8, inf, 1)],
        ),
        (
            "g,month,shipped,1,2|a,Jan,10,1,2|a,Feb,20,3,|b,Jan,30,0,4|b,Feb,40,5,",
            {},
            [(0, 1, 1), (0, 1, 3), (1, 2, 2), (1, inf, 17), (2, inf, 7)],
            [(0, 1, 5), (1, 2, 4), (1, inf, 35), (2, inf, 26)],
        ),
        (
            "g,installed,failed|a,2020-01-01,2020-01-11|b,2020-01-21,|b,2020-01-01,2020-01-03",
            {"as_of": "2020-01-31"},
            [(10, 10, 1)],
            [(2, 2, 1), (10, inf, 1)],
        ),
    ],
)
def test_groups_in_each_layout(text, options, first, second):
    data = parse(text, group="g", **options)
    assert [spans(sample) for sample in data.groups.values()] == [first, second]


def test_groups_of_records_repairs_and_progressive_tests():
    text = "site,year,peak|A,2002,5|B,2001,9|A,2001,3|B,2003,4|A,2003,4"
    records = parse(text, scheme="upper-records", series=True, group="site")
    assert [each.values.tolist() for each in records.groups.values()] == [[3, 5], [9]]
    assert any(warning.startswith("Group 'B': There is no row for 2002") for warning in records.source.warnings)
    assert [each.values.tolist() for each in parse(text, scheme="maxima", group=1).groups.values()] == [
        [3, 5, 4],
        [9, 4],
    ]
    repairs = parse("fleet,system,time,failed|x,1,4,1|x,1,9,0|y,1,2,1|y,1,3,1|y,1,8,0", scheme="repairs", group="fleet")
    assert [(each.scheme, each.events) for each in repairs.groups.values()] == [("repairs", 1), ("repairs", 2)]
    tests = parse("g,time,removed|a,2,3|a,5,0|b,1,0|b,4,2", group="g")
    assert [each.removed.tolist() for each in tests.groups.values()] == [[3, 0], [0, 2]]


def test_the_modes_of_a_file_give_their_fits():
    data = br.read(INPUTS / "modes.csv", modes="mode")
    fits = [classical.mle(data.samples[name], "weibull") for name in ("bearing", "seal")]
    found = [value for fit in fits for value in (fit.shape, fit.scale)]
    assert found == pytest.approx([5.33110, 319.0645, 0.735029, 894.3651], rel=2e-6)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,mode|3,01|5,1|8,Suspended", {}),
        ("time,mode|3,01|5,1|8,", {}),
        ("time,mode|3,01|5,1|8,0", {}),
        ("time,mode|3,01|5,1|8+,", {}),
        ("time,mode|3,01|5,1|8,sold", {"failed_code": "01,1"}),
        ("time,mode,event|3,01,Failure|5,1,Failure|8,Censored,Censored", {}),
        ("lower,upper,mode|3,3,01|5,5,1|8,,", {}),
    ],
)
def test_forms_of_modes(text, options):
    data = parse(text, modes="mode", **options)
    assert {name: each.failed.tolist() for name, each in data.samples.items()} == {
        "01": [True, False, False],
        "1": [False, True, False],
    }
    assert not data.source.cautions


def test_stresses_follow_their_rows_through_a_life_table():
    data = parse("time,failed,suspended,Volts (kV)|5,2,3,20|9,0,4,10|7,3,0,10", stress={"volts": "power"})
    assert data.levels == ({"volts": 10}, {"volts": 20})
    assert [spans(each) for each in data.samples] == [[(7, 7, 3), (9, inf, 4)], [(5, 5, 2), (5, inf, 3)]]


def test_each_law_has_its_term():
    kinds = {"arrhenius": br.Arrhenius, "power": br.PowerLaw, "linear": br.LogLinear}
    for law, kind in kinds.items():
        assert type(parse(HEATED, stress=f"3={law}").stresses["celsius"]) is kind
    kelvin = parse("hours,K|90,300|30,350", stress="K=arrhenius-kelvin")
    assert kelvin.stresses["K"].term(300) == pytest.approx(11604.518 / 300)
    assert tuple(stresses._LAWS) == STRESS_LAWS


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("g,time,failed|a,3,1|,4,1|b,5,1", {"group": "g"}, "line 3: the group in 'g' is missing"),
        ("g,time,failed|a,3,1|a,4,1", {"group": "g"}, "one group"),
        ("g,time,failed|a,3,1|b,0,1", {"group": "g"}, "line 3.*not positive"),
        ("g,x|a,3|b,4|b,2", {"group": "g", "scheme": "upper-records"}, "line 4: 2 is not above"),
        (HEATED, {"group": "hours", "column": "hours"}, "both --group and --column"),
        (HEATED, {"group": "failed", "stress": "celsius=power"}, "cannot be combined"),
        ("time,status,mode|3,F,seal|4,F,|5,S,", {"modes": "mode"}, "line 3: this failure has no mode"),
        ("time,mode|3,seal|4,|5+,", {"modes": "mode"}, "line 3: this failure has no mode"),
        ("time,status,mode|3,F,seal|5,S,seal", {"modes": "mode"}, "line 3.*still running, but has the mode"),
        ("time,mode|3,A|4,B|5,C", {"modes": "mode"}, "line 4: 'C'.*--failed-code"),
        ("time,mode|3,seal|4,?", {"modes": "mode"}, "line 3.*may or may not"),
        ("lower,upper,mode|2,2,seal|3,5,wear", {"modes": "mode"}, "line 3.*inspected"),
        ("time,mode|3,seal", {"modes": "mode", "scheme": "inspections"}, "Inspected failures"),
        ("time,mode|3,Wear|4,Surge|5,Suspended", {}, "--modes mode"),
        (HEATED.replace("30,1,80", "30,1,"), {"stress": "celsius=arrhenius"}, "line 4: the stress.*missing"),
        (HEATED.replace("80", "40"), {"stress": "celsius=arrhenius"}, "40 on every row"),
        (HEATED.replace("30,1,80", "30,1,-300"), {"stress": "celsius=arrhenius"}, "line 4.*absolute zero"),
        (HEATED.replace("30,1,80", "30,1,0"), {"stress": "celsius=power"}, "line 4.*above 0"),
        (HEATED, {"stress": "celsius=arrhenius-kelvin"}, "named as Celsius"),
        ("time,Temp (°F)|3,100|4,150", {"stress": "temp=arrhenius"}, "named as Fahrenheit"),
        (HEATED, {"stress": "celsius"}, "COLUMN=LAW"),
        (HEATED, {"stress": ["celsius=power", "3=linear"]}, "twice"),
        ("time,a,b|3,1,2|4,2,4|5,3,6", {"stress": ["a=linear", "b=linear"]}, "move together"),
        (HEATED, {"stress": "celsius=power", "scheme": "repairs"}, "fail once"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(br.DataError, match=message):
        parse(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        (HEATED, {}, "--stress celsius=LAW"),
        ("time,failed,batch|3,1,a|4,1,a|8,1,b|9,0,b", {}, "--group batch"),
        ("time,failed,cause|3,1,seal|4,1,wear|8,1,seal|9,0,", {}, "--modes cause"),
        ("time,failed,cause|3,1,seal|4,1,wear|9,0,", {"where": "cause=seal"}, "units that were at risk"),
        ("time,failed,cause|3,1,seal|4,1,wear|9,0,none", {"group": "cause"}, "--modes cause in place of --group"),
        ("time,failed,g|3,1,Old|4,1,old|9,0,new", {"group": "g"}, "spell them alike"),
        ("time,mode|3,f\u00eal\u00e9|4,fe\u0302le\u0301.|9,", {"modes": "mode"}, "spell them alike"),
        ("time,mode|3,seal|4,wear|9,sold|9,sold", {"modes": "mode"}, "only the last age"),
        ("time,heat|9,350|4,400", {"stress": "heat=arrhenius"}, "arrhenius-kelvin"),
    ],
)
def test_cautions(text, options, advice):
    assert any(advice in caution for caution in parse(text, **options).source.cautions)


def test_a_column_that_restates_the_stress_is_no_caution_but_a_second_stress_is():
    rows = "time,volts,log_volts,temp|9,10,1,20|7,10,1,60|3,100,2,20|1,100,2,60"
    (caution,) = parse(rows, stress="volts=power").source.cautions
    assert caution.startswith("'temp'") and "log_volts" not in caution


@pytest.fixture
def prior_file(tmp_path):
    def written(text):
        (path := tmp_path / "prior.toml").write_text(text.replace("|", "\n"))
        return path

    return written


def test_a_prior_file_with_slopes(prior_file):
    path = prior_file("a = 2|b = 100|shape = 1.5|at = { celsius = 40 }|[slopes.celsius]|between = [0.5, 0.9]")
    data = parse(HEATED, stress="celsius=arrhenius")
    prior = br.read_prior(path, "weibull", data)
    assert prior.slopes["celsius"].cdf([0.5, 0.9]) == pytest.approx([0.025, 0.975])
    assert (prior.at, prior.prior.shapes.tolist(), is_improper(path, data)) == ({"celsius": 40}, [1.5], False)
    path = prior_file("[slopes.celsius]|distribution = 'norm'|loc = -3|scale = 2")
    assert br.read_prior(path, "weibull").slopes["celsius"].cdf(0) == pytest.approx(stats.norm.cdf(1.5))
    assert is_improper(path) and is_improper(prior_file("a = 2|b = 100|shape = 1.5"), data)


def test_a_prior_file_for_xi(prior_file):
    assert str(br.read_prior(prior_file("xi = 'floods'"), "gev")) == str(br.MatchingPrior(xi="floods"))
    flat = br.read_prior(prior_file("xi = { distribution = 'uniform', loc = -0.5, scale = 1 }"), "gev")
    assert flat.xi.cdf(0.25) == pytest.approx(0.75)


def test_a_prior_file_for_modes(prior_file):
    path = prior_file("format = 1|[modes.007]|shape = 2|a = 1|b = 50")
    data = parse("time,mode|3,007|5,wear|6,wear|8,", modes="mode")
    priors = br.read_prior(path, "weibull", data)
    assert list(priors) == ["007"] and priors["007"].shapes.tolist() == [2]
    assert is_improper(path, data)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("[slopes.heat]|between = [0, 1]", {"stress": "celsius=linear"}, "'heat' is not a stress.*'celsius'"),
        ("[slopes.celsius]|between = [1, 0]", {"stress": "celsius=linear"}, "slopes.celsius"),
        ("xi = 0.1", {}, "xi must be"),
        ("slopes = 3", {"stress": "celsius=linear"}, "a table for each name"),
        ("at = 40", {"stress": "celsius=linear"}, "at must be a table"),
        ("[slopes.celsius]|between = [0, 1]", {}, "--stress"),
        ("[modes.seal]|matching = true", {}, "--modes"),
    ],
)
def test_refused_prior_files(prior_file, text, options, message):
    with pytest.raises(br.DataError, match=message):
        br.read_prior(prior_file(text), "weibull", parse(HEATED, **options))
