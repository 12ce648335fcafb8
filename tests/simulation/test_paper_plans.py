"""The plans against the printed tables where those are sound, and against corrected values elsewhere.

A single entry must be within four standard errors, which allow for our simulation, the source's, and its rounding.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from oracle import within_error
from scipy import stats

import bayes_records as br
import classical

TESTS = Path(__file__).parents[1]
PRINTED = json.loads((TESTS / "data" / "printed_tables.json").read_text())
#: The chance that a whole table fails one of its two limits, on another seed, when nothing is wrong.
FALSE_ALARM = 0.01


def plan(name):
    return br.read_plan(TESTS.parent / "plans" / f"{name}.toml")


def run(name, **changes):
    return br.study(**plan(name) | changes, progress=False).table


def error_of_gap(our_error, our_runs, their_runs, last_digit):
    """The standard error of ours less theirs.

    Their Monte Carlo error is ours, scaled by the root of the runs. Their rounding is uniform over the last digit.
    """
    return np.sqrt(our_error**2 * (1 + our_runs / their_runs) + last_digit**2 / 12)


def agrees(rows, measure, expected, their_runs, last_digit):
    error = error_of_gap(rows[f"{measure}_se"], rows["replications"], their_runs, last_digit)
    return np.all(within_error(rows[measure], expected, error))


def assert_only_noise(gaps, simulations):
    """The gaps, in standard errors, are no larger than noise: neither the worst of them, nor their mean square.

    The first limit is Bonferroni's. The second takes the worst case, that the entries of a simulation move as one.
    """
    assert np.abs(gaps).max() < stats.norm.isf(FALSE_ALARM / 2 / gaps.size)
    assert np.mean(gaps**2) < stats.chi2(simulations).isf(FALSE_ALARM) / simulations


def percentiles(name, tails):
    """Our percentiles from 50,000 runs and their standard errors, with a row for each design."""
    table = run(name, replications=50_000)
    columns = [f"upper {tail:g}" for tail in tails]
    return [table[each].unstack("quantity", sort=False)[columns].to_numpy() for each in ("percentile", "percentile_se")]


def test_wus_percentiles():
    found, error = percentiles("wu-table-1", PRINTED["wu table 1: upper tails"])
    gaps = (found - PRINTED["wu table 1"]) / error_of_gap(error, 50_000, their_runs=600_000, last_digit=1e-6)
    assert_only_noise(gaps, simulations=len(gaps))


def test_asgharzadehs_percentiles():
    tails = np.array(PRINTED["asgharzadeh table 1: upper tails"])
    found, error = percentiles("asgharzadeh-table-1", tails)
    # The paper states 50,000 runs, but recompute.py finds its table as noisy as 13,600 would leave it.
    error = error_of_gap(error, 50_000, their_runs=13_600, last_digit=1e-4)
    assert_only_noise((found - PRINTED["asgharzadeh table 1: m = 2 to 20"]) / error, simulations=len(found))
    # So here is a sharper check. W is the arithmetic over the geometric mean of a Poisson process's first m arrivals.
    rng, shares = np.random.default_rng(0), []
    for m, points in enumerate(found, start=2):
        arrivals = np.cumsum(rng.exponential(size=(m, 100_000)), axis=0)
        ratio = arrivals.mean(axis=0) / stats.gmean(arrivals)
        shares.append([np.mean(ratio > point) for point in points])
    gaps = (shares - tails) / np.sqrt(tails * (1 - tails) * (1 / 50_000 + 1 / 100_000))
    assert_only_noise(gaps, simulations=len(gaps))


def gaps_in_power(number):
    """The angle arcsin √p of a share of n runs has variance 1/(4n), even for a power near 1."""
    table = run(f"wu-table-{number}").drop("test-chi2", level="method")
    found = table["power"].unstack("shape", sort=False)
    # Wu states 10,000 runs. But every entry for an F pivot is a multiple of 1/5,000, so those had half as many.
    printed_runs = np.where(found.index.get_level_values("method") == "test-mean-ratio", 10_000, 5000)[:, None]
    angles = np.arcsin(np.sqrt(found.to_numpy())) - np.arcsin(np.sqrt(PRINTED[f"wu table {number}"]))
    return angles / np.sqrt((1 / printed_runs + 1 / table["replications"].iloc[0]) / 4)


@pytest.mark.slow
def test_wus_power():
    gaps = np.concatenate([gaps_in_power(number) for number in (2, 3, 4)])
    assert_only_noise(gaps, simulations=7 * 10)  # seven schemes, each at ten shapes


@pytest.mark.slow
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
            assert agrees(found, "length", lengths, their_runs=20_000, last_digit=1e-3)


def test_asgharzadehs_corrected_areas():
    table = run("asgharzadeh-table-3", design=br.UpperRecords.design(7), truths=[(0.5, 0.02)]).droplevel("quantity")
    assert agrees(table.loc["region-f1"], "area", 0.1166, their_runs=100_000, last_digit=1e-4)  # from recompute.py
    # From fits with the paper's own score and information formulas.
    assert agrees(table.loc["wald-ellipse"], "coverage", 0.529, their_runs=20_000, last_digit=1e-3)


def test_wus_corrected_lengths():
    """The values are from recompute.py."""
    table = run("wu-table-5", design=plan("wu-table-5")["design"][0]).droplevel("quantity")
    found = table.loc[["mean-ratio", "f1", "f2", "chi2"]]
    assert agrees(found, "length", [0.9117, 1.1442, 1.0495, 0.8350], their_runs=100_000, last_digit=1e-4)
    assert agrees(table.loc["f7"], "median_length", 1.5824, their_runs=100_000, last_digit=1e-4)


def test_sultans_corrected_tables():
    """The values, for the location and the scale, are from recompute.py."""
    table = run("sultan-tables-4-5", shape=3.0).xs("mle-location", level="method")
    for n, bias, variance in [(4, [0.1798, -0.2237], [0.1629, 0.4295]), (7, [0.0840, -0.1271], [0.0639, 0.2471])]:
        found = table.loc[f"lower-records({n})"]
        assert agrees(found, "bias", bias, their_runs=1_000_000, last_digit=1e-4)
        assert agrees(found, "variance", variance, their_runs=1_000_000, last_digit=1e-4)
    assert (table["variance_ratio"] > 1).all()


def test_the_cached_law_matches_wus_table_too():
    """These are his 97.5% and 2.5% points for the example's scheme.

    The second is the less sure: his 600,000 runs, and about as many of ours, each leave an error of about 0.25%.
    """
    data = br.example("wu")
    for end, printed in zip(
        classical.shape_interval(data, "chen", pivot="mean-ratio"), (1.222931, 6.270279), strict=True
    ):
        assert classical.shape_test(data, "chen", end, pivot="mean-ratio").statistic == pytest.approx(printed, rel=0.01)
