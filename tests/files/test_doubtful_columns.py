"""Columns whose cells leave doubt: ids beside repairs, counts and groups beside few failures, and modes as a status."""

import io
import re
import shlex

import pytest

from bayes_records import DataError, read

REPAIRS = {"scheme": "repairs"}
ONE_EACH = ["100,1", "250,1", "400,1", "500,0"]
FLEET = ["200,0", "400,1", "500,0", "700,1", "800,0", "850,1", "1000,0"]
NO_FAILURES = ["500,0", "800,0", "1000,0"]
TWO_RIGS = ["100,1", "120,1", "150,1", "900,1", "1300,1", "1500,0"]


def beside(rows, name, cells, **options):
    lines = [f"hours,failed,{name}", *(f"{row},{cell}" for row, cell in zip(rows, cells, strict=True))]
    return read(io.StringIO("\n".join(lines)), column="hours", **options)


@pytest.mark.parametrize(
    ("name", "cells"),
    [("id", "ABCD"), ("v3", "ABCD"), ("pump", "1234"), ("unit", "1234"), ("id", "2413"), ("v3", [71, 15, 908, 44])],
)
def test_a_column_that_could_name_the_systems_is_cautioned(name, cells):
    (caution,) = beside(ONE_EACH, name, cells, **REPAIRS).source.cautions
    assert re.search(f"'{name}'.*one system.*name it system", caution)
    assert not beside(ONE_EACH, "system", cells, **REPAIRS).source.cautions


def test_a_sites_id_does_not_hide_the_systems():
    (caution,) = beside(ONE_EACH, "customer_id,pump", ["7,A", "7,B", "7,C", "7,D"], **REPAIRS).source.cautions
    assert "'pump'" in caution


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("id", "1234"),
        ("v3", "1234"),
        ("cost", [900, 350, 1200, 75]),
        ("remarks", ["seal", "belt", "fuse", "sold"]),
    ],
)
def test_one_systems_own_columns_pass(name, cells):
    sample = beside(ONE_EACH, name, cells, **REPAIRS)
    assert (sample.ends.tolist(), sample.source.cautions) == ([500], ())


def test_ids_whose_rows_are_all_ends_are_the_systems():
    assert beside(["500,0"] * 3, "id", "ABC", **REPAIRS).ends.tolist() == [500] * 3


@pytest.mark.parametrize(
    ("rows", "end"),
    [
        (["100,1", "500,0", "500,0"], None),
        (["300,1", "100,1", "500,0"], None),
        (["100,1", "200,0", "300,1"], None),
        (["100,1", "200,1", "300,1"], {"A": 400, "B": 400, "C": 400}),
    ],
)
@pytest.mark.parametrize(("name", "advice"), [("id", "If 'id' names the systems"), ("remarks", "Add a column")])
def test_a_refusal_invents_no_system(rows, end, name, advice):
    with pytest.raises(DataError, match=advice) as refusal:
        beside(rows, name, "ABC", end=end, **REPAIRS)
    assert "'1'" not in str(refusal.value)


@pytest.mark.parametrize("name", ["installed", "v3"])
@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        (NO_FAILURES, [20, 35, 50]),
        (NO_FAILURES, [20, 20, 20]),
        (NO_FAILURES, [20, 21, 22]),
        (NO_FAILURES, [200, 350, 500]),
        (NO_FAILURES, [20, '"1,200"', 50]),
        (["500,0", "500,0", "1000,0"], [20, 35, 50]),
        (["500,0"], [20]),
        (["500,0", "800,1", "1000,0"], [20, 9, 25]),
    ],
)
def test_whole_numbers_beside_hardly_any_failures_may_be_counts(name, rows, cells):
    (caution,) = beside(rows, name, cells).source.cautions
    assert "name it count" in caution


@pytest.mark.parametrize(("name", "cells"), [("v3", "123"), ("serial", [481, 109, 730]), ("volts", [230] * 3)])
def test_harmless_numbers_pass_with_no_failures(name, cells):
    assert not beside(NO_FAILURES, name, cells).source.cautions


@pytest.mark.parametrize("name", ["vehicles", "v3"])
def test_a_fleets_counts_are_not_ages(name):
    (caution,) = beside(FLEET, name, [120, 2, 340, 3, 210, 2, 400]).source.cautions
    assert "name it count" in caution
    assert "entry" not in caution


def test_counts_and_ages_are_both_named_if_either_would_do():
    (caution,) = beside(FLEET, "v3", [120, 60, 340, 300, 210, 90, 400]).source.cautions
    assert re.search("name it count.*--entry-column v3", caution)


@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        (TWO_RIGS, ["hot"] * 3 + ["cold"] * 3),
        (TWO_RIGS, ["hot", "cold"] * 3),
        (TWO_RIGS, "111222"),
        (TWO_RIGS, "aabdee"),
        (["100,1", "120,1", "900,0", "900,0"], ["hot", "hot", "cold", "cold"]),
        ([f"{100 + i},1" for i in range(12)] + ["900,0"] * 12, ["hot"] * 12 + ["cold"] * 12),
        ([f"{100 + i * i},1" for i in range(10)], "aaaaabbbbb"),
        ([f"{100 + i * i},1" for i in range(12)], "aaabbbdddeee"),
    ],
)
def test_groups_not_shown_to_be_alike_get_no_all_clear(rows, cells):
    (caution,) = beside(rows, "rig", cells).source.cautions
    assert f"--where rig={cells[0]}" in caution


def test_groups_that_interleave_over_enough_failures_pass():
    assert not beside([f"{100 + i * i},1" for i in range(20)], "rig", "abba" * 5).source.cautions


def modes(name="Mode", wear="Wearout", **options):
    text = f"cycles;{name}\n275;{wear}\n13;Surge\n300;Suspended\n147;{wear}\n300;Suspended\n"
    return read(io.StringIO(text), **options)


@pytest.mark.parametrize("name", ["Mode", "Status"])
@pytest.mark.parametrize("wear", ["Wearout", "Wear, outer race"])
def test_the_advice_on_a_status_of_modes_leads_to_a_result(name, wear):
    with pytest.raises(DataError, match="failure modes") as refusal:
        modes(name, wear)
    pooled, single = (
        modes(name, wear, failed_code=shlex.split(code)[0])
        for code in re.findall(r"--failed-code ([^.]+)\.", str(refusal.value))
    )
    assert (pooled.failed.tolist(), pooled.source.cautions) == ([1, 1, 0, 1, 0], ())
    assert single.failed.tolist() == [1, 0, 0, 1, 0]
    assert "'Surge'" in single.source.warnings[0]
    assert bool(single.source.cautions) == (name != "Mode")


def test_a_slip_in_a_list_or_a_status_is_no_mode():
    with pytest.raises(DataError, match="no row has 'Surg'"):
        modes(failed_code="Wearout,Surg")
    with pytest.raises(DataError, match="third code"):
        read(io.StringIO("hours,status\n4,Failed\n5,Faild\n9,Suspended\n"), failed_code="Failed")


def test_a_lettered_mode_is_not_taken_for_censored():
    text = "hours,mode\n4,A\n5,B\n7,C\n9,S\n"
    with pytest.raises(DataError, match="put commas between"):
        read(io.StringIO(text), status_column="mode")
    for codes, failed in (("A,B,C", [1, 1, 1, 0]), ("C", [0, 0, 1, 0])):
        assert read(io.StringIO(text), status_column="mode", failed_code=codes).failed.tolist() == failed


def test_several_numbers_may_mean_a_failure():
    assert read(io.StringIO("hours,status\n4,1\n7,0\n9,2\n"), failed_code="1,2").failed.tolist() == [1, 0, 1]
