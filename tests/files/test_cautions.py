"""What the reader doubts: unused columns, rows dropped by their outcome, and gaps."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from bayes_records import read
from bayes_records.files.cautions.association import log_rank_scores, p_of_groups

INPUTS = Path(__file__).parent / "inputs"
SERIES = {"scheme": "upper-records", "series": True}
HOURS = [410, 95, 730, 220, 900, 560, 140, 900, 305, 660, 900, 480]
STATUS = ["S" if hours == 900 else "F" for hours in HOURS]


def cautions(source, **options):
    found = read(io.StringIO(source) if isinstance(source, str) else source, **options).source
    assert set(found.cautions) <= set(found.warnings)
    return found.cautions


def table(**columns):
    return "\n".join(",".join(map(str, row)) for row in [columns, *zip(*columns.values(), strict=True)])


@pytest.mark.parametrize(
    ("name", "options", "caution"),
    [
        ("previous-inspection.csv", {"lower_column": "none"}, "'previous_inspection'.*interval"),
        ("late-entry.csv", {"column": "age_out", "entry_column": "none"}, "'age_in'.*--entry-column age_in"),
        ("modes.csv", {}, "'mode'.*failure modes"),
        ("modes.csv", {"where": "mode=bearing"}, "dropped 10 rows.*at risk"),
        ("modes.csv", {"where": ["mode=bearing", "mode="]}, "dropped 5 rows.*at risk"),
        ("clean.csv", {"where": "failed=1"}, "at risk"),
        ("life-table.csv", {"where": "failed=1"}, "at risk"),
        ("life-table.csv", {"status_column": "none", "scheme": "lifetimes"}, "'suspended'.*numbers of units"),
        ("long-gap.csv", SERIES, "76 years between 1913-03-26 and 1990-04-10"),
    ],
)
def test_one_caution_for_each_file(name, options, caution):
    (found,) = cautions(INPUTS / name, **options)
    assert re.search(caution, found)


@pytest.mark.parametrize(
    ("name", "old", "options", "caution"),
    [
        ("previous-inspection.csv", "previous_inspection", {}, "--lower-column v3"),
        ("late-entry.csv", "age_in", {}, "--entry-column v3"),
        ("modes.csv", "mode", {}, "failure modes"),
        ("modes.csv", "mode", {"where": "v3=seal"}, "at risk"),
        ("life-table.csv", "suspended", {}, "numbers of units"),
    ],
)
def test_the_cells_tell_under_a_meaningless_name(name, old, options, caution):
    (found,) = cautions((INPUTS / name).read_text().replace(old, "v3"), **options)
    assert caution in found


@pytest.mark.parametrize(
    "text",
    [
        "Unit,hours,event\n101,4,Repair\n101,7,Repair\n101,9,End\n",
        "hours,event\n4,Repair\n7,Repair\n9,End\n",
        "id,time,status\n1,9,0\n2,4,1\n2,8,0\n",
        table(v3="aaabbbbccc", time=[2, 5, 9, 1, 3, 4, 8, 6, 7, 9], status="FFSFFFSFFS"),
        table(v3="aaaabbbbcccc", time=[2, 5, 7, 12, 1, 3, 8, 11, 4, 6, 9, 10], status="F" * 12),
    ],
)
def test_repairs_are_read_as_lifetimes_with_a_caution(text):
    (found,) = cautions(text)
    assert "--scheme repairs" in found
    assert read(io.StringIO(text)).scheme == "lifetimes"
    assert not cautions(text.replace("v3", "system"), scheme="repairs")


@pytest.mark.parametrize(
    ("text", "options", "caution"),
    [
        ("time,failed,v3\n4,1,30\n7,1,26\n9,1,25\n12,1,11\n", {}, "numbers of units"),
        ("time,failed,n\n4,1,30\n7,1,26\n9,1,25\n12,1,11\n", {}, "at risk"),
        ("time,failed,inspected\n4,0,39\n10,1,53\n14,1,33\n", {}, "one unit, give --status-column 2"),
        ("time,failed,inspected\n4,0,39\n10,1,53\n14,1,33\n", {"status_column": 2}, "numbers of units"),
        ("100,1,0\n250,1,4\n400,0,6\n", {"column": 1, "failed_code": 1}, "0 beside a failure"),
        ("4.5,F,170\n7.5,S,150\n2.5,F,190\n", {}, "never small"),
        ("x,flag\n20,-1\n35,0\n", {"failed_code": 0, "status_column": "flag"}, "--left-code=-1"),
        ("id,time,status\n1,4,S\n1,9,S\n2,5,F\n", {}, "more than once"),
        ("time,removed,kV\n4,0,30\n5,1,34\n7,3,30\n9,1,34\n", {}, "--where kV=30"),
        ("site,year,x\nA,2001,1\nB,2002,2\n", SERIES, "--where site=A"),
        ("year,x\n1913,9\n1990,1\n1991,2\n1992,3\n", SERIES, "76 years between 1913 and 1990"),
        (table(year=range(1990, 2000), x=[1, 2, *["NA"] * 6, 3, 4]), SERIES, "6 years between 1991 and 1998"),
    ],
)
def test_other_doubts(text, options, caution):
    assert caution in " ".join(cautions(text, **options))


HARMLESS = {
    "row": range(1, 13),
    "serial": [48213, 10977, 73002, 55120, 20931, 91800, 33417, 60025, 84419, 15002, 70555, 29310],
    "remarks": ["", "rig moved", "", "", "end of test", "", "photo taken", "", "", "", "", ""],
    "voltage": [230] * 12,
    "date": [f"2024-01-{hours // 100 + 1:02}" for hours in HOURS],
    "days": [round(hours / 24, 2) for hours in HOURS],
    "rank": stats.rankdata(HOURS, "ordinal"),
}


@pytest.mark.parametrize("name", HARMLESS)
def test_a_harmless_column_passes_under_any_name(name):
    for title in (name, "v3"):
        assert not cautions(table(hours=HOURS, status=STATUS, **{title: HARMLESS[name]}), column="hours")


def test_all_unused_columns_share_one_caution_that_leads_with_the_worst():
    modes = ["" if status == "S" else "ab"[index % 2] for index, status in enumerate(STATUS)]
    text = table(hours=HOURS, status=STATUS, mode=modes, celsius=[40, 80] * 6, weights=[1, 1, 5] * 4, **HARMLESS)
    (warning,) = read(io.StringIO(text), column="hours").source.warnings
    assert re.fullmatch(r"'weights' was.*Also not used: 'celsius' \(groups\?\), 'mode' \(modes\?\)\.", warning)


@pytest.mark.parametrize("rows", [60, 9000])
def test_groups_and_covariates_count_only_if_they_go_with_the_lives(rows):
    rng = np.random.default_rng(1)
    lives, load = (1000 * rng.weibull(2, rows) + 1).round(2), rng.normal(size=rows).round(3)
    groups = np.repeat(["A", "B"], rows // 2)
    assert not cautions(table(hours=lives, v2=groups, v3=load), scheme="lifetimes")
    assert "--where v2=A" in cautions(table(hours=lives * (1 + 3 * (groups == "B")), v2=groups), scheme="lifetimes")[0]
    assert "covariate" in cautions(table(hours=lives * np.exp(load), v3=load), scheme="lifetimes")[0]


def test_the_test_of_groups_agrees_with_scipys_log_rank():
    rng = np.random.default_rng(2)
    group = np.arange(600) % 2
    times = rng.weibull(2, 600) * (1 + 0.1 * group)
    failed, times, units = times < 1.2, np.minimum(times, 1.2), np.ones(600)
    samples = [stats.CensoredData.right_censored(times[group == g], ~failed[group == g]) for g in (0, 1)]
    found = p_of_groups(group, log_rank_scores(times, failed * 1.0, units), units)
    # The two estimate one variance in different ways.
    assert stats.norm.isf(found / 2) == pytest.approx(abs(stats.logrank(*samples).statistic), rel=0.02)


def test_picking_a_level_of_stress_drops_no_unit_at_risk():
    assert not cautions("time,failed,v3\n9,0,150\n9,0,150\n4,1,200\n7,1,200\n", where="v3=200")


def test_a_usgs_file_of_peaks_is_clean():
    text = "agency_cd,site_no,peak_dt,peak_va,peak_cd,gage_ht,ag_dt\n5s,15s,10d,8s,33s,8s,10d\n" + "".join(
        f"USGS,0999,{year}-03-12,{peak},{2 if year < 1994 else 5},{peak / 100},{'1990-03-13' * (year == 1990)}\n"
        for year, peak in zip((1990, 1991, 1993, 1994, 1995, 1996), (510, 980, 390, 270, 330, 410), strict=True)
    )
    records = read(io.StringIO(text), column="peak_va", **SERIES)
    assert (records.values.tolist(), records.source.warnings, records.source.step) == ([510, 980], (), "year")


def test_rounded_times_are_not_inspections():
    times = np.ceil(40 * np.random.default_rng(3).weibull(3, 300))
    assert not cautions(table(days=times), scheme="lifetimes")
