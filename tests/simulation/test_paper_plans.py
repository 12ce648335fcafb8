"""The plans against the printed tables where those are sound, and against corrected values elsewhere."""

import json
from pathlib import Path

import numpy as np
import pytest
from oracle import within_error

import bayes_records as br
import classical

TESTS = Path(__file__).parents[1]
PRINTED = json.loads((TESTS / "data" / "printed_tables.json").read_text())


def plan(name):
    return br.read_plan(TESTS.parent / "plans" / f"{name}.toml")


def run(name, **changes):
    return br.study(**plan(name) | changes).table


@pytest.mark.parametrize(
    ("name", "tails", "rows", "printed_runs"),
    [
        ("asgharzadeh-table-1", "asgharzadeh table 1: upper tails", "asgharzadeh table 1: m = 2 to 20", 50_000),
        ("wu-table-1", "wu table 1: upper tails", "wu table 1", 600_000),
    ],
)
def test_percentiles_of_the_mean_ratio(name, tails, rows, printed_runs):
    table = run(name, replications=50_000)
    found, error = (
        table[column].unstack("quantity", sort=False)[[f"upper {tail:g}" for tail in PRINTED[tails]]].to_numpy()
        for column in ("percentile", "percentile_se")
    )
    gaps = (found - PRINTED[rows]) / np.hypot(error * np.sqrt(1 + 50_000 / printed_runs), 5e-5)
    assert np.abs(gaps).max() < 5 and np.sqrt(np.mean(gaps**2)) < 1.6


@pytest.mark.parametrize("number", [2, 3, 4])
def test_wus_power(number):
    table = run(f"wu-table-{number}").drop("test-chi2", level="method")
    found = table["power"].unstack("shape", sort=False).to_numpy()
    pooled = (found + PRINTED[f"wu table {number}"]) / 2
    # His F pivots' entries are all even multiples of 0.0001, as from 5,000 runs.
    gaps = (found - PRINTED[f"wu table {number}"]) / np.sqrt((pooled * (1 - pooled) + 1e-3) * (1 / 5000 + 1 / 10_000))
    assert np.abs(gaps).max() < 4.5 and np.sqrt(np.mean(gaps**2)) < 1.3


def test_asgharzadehs_corrected_lengths():
    corrected = {  # mean-ratio, chi2, and F with j = m // 2, from an independent run of 20,000
        0.5: [[0.441, 0.414, 0.481], [0.360, 0.327, 0.399], [0.292, 0.257, 0.340], [0.231, 0.199, 0.260]],
        1.0: [[1.063, 0.998, 1.135], [0.865, 0.783, 0.931], [0.699, 0.611, 0.780], [0.548, 0.465, 0.591]],
    }
    table = run("asgharzadeh-table-2", truths=[(0.5, 0.02), (1.0, 0.1)])
    assert within_error(table["coverage"], 0.95, table["coverage_se"]).all()
    for shape, rows in corrected.items():
        for m, lengths in zip((5, 7, 10, 15), rows, strict=True):
            found = (
                table.xs((f"upper-records({m})", shape))
                .droplevel(["rate", "quantity"])
                .loc[["mean-ratio", "chi2", f"f{m // 2}"]]
            )
            assert within_error(found["length"], lengths, np.hypot(1.12 * found["length_se"], 5e-4)).all()


def test_asgharzadehs_corrected_areas():
    table = run("asgharzadeh-table-3", design=br.UpperRecords.design(7), truths=[(0.5, 0.02)]).droplevel("quantity")
    assert within_error(table.at["region-f1", "area"], 0.12, table.at["region-f1", "area_se"])
    # From 20,000 fits with the paper's own score and information formulas.
    assert within_error(table.at["wald-ellipse", "coverage"], 0.529, table.at["wald-ellipse", "coverage_se"])


def test_wus_corrected_lengths():
    table = run("wu-table-5", design=plan("wu-table-5")["design"][0]).droplevel("quantity")
    found = table.loc[["mean-ratio", "f1", "f2", "chi2"]]
    assert within_error(found["length"], [0.909, 1.142, 1.047, 0.833], 1.4 * found["length_se"]).all()
    assert within_error(table.at["f7", "median_length"], 1.58, 1.4 * table.at["f7", "median_length_se"])


def test_sultans_corrected_tables():
    table = run("sultan-tables-4-5", shape=3.0).xs("mle-location", level="method")
    for n, bias, variance in [(4, [0.175, -0.216], [0.162, 0.427]), (7, [0.085, -0.128], [0.063, 0.243])]:
        found = table.loc[f"lower-records({n})"]
        assert within_error(found["bias"], bias, 1.4 * found["bias_se"]).all()
        assert within_error(found["variance"], variance, 1.4 * found["variance_se"]).all()
    assert (table["variance_ratio"] > 1).all()


def test_the_cached_law_matches_wus_table_too():
    data = br.example("wu")
    for end, printed in zip(
        classical.shape_interval(data, "chen", pivot="mean-ratio"), (1.222931, 6.270279), strict=True
    ):
        assert classical.shape_test(data, "chen", end, pivot="mean-ratio").statistic == pytest.approx(printed, rel=0.01)
