"""A series is answered in its own tail and its own unit of time, and its records get no false claim of exactness."""

import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from bayes_records.cli import main

INPUTS = Path(__file__).parents[1] / "files" / "inputs"
LOW_FLOW = [
    "fit",
    str(INPUTS / "low-flow.csv"),
    "--scheme",
    "lower-records",
    "--series",
    "--whole",
    "--family",
    "weibull",
]
VALUES = stats.gumbel_r(60, 9).rvs(40, random_state=2)


def test_low_flows_get_the_low(capsys):
    assert main([*LOW_FLOW, "--json"]) == 0
    results = json.loads(capsys.readouterr().out)
    law = stats.weibull_min(2.15889, scale=5.909078)
    assert results["classical"]["return_level(100, lower)"]["mle"] == approx(0.701664, rel=1e-5) == law.ppf(0.01)
    assert results["classical"]["return_level(100)"]["mle"] == approx(law.isf(0.01), rel=1e-5)
    assert "return_level(100)" not in results["answer"]
    assert main(LOW_FLOW) == 0
    printed = capsys.readouterr().out
    assert "1-in-100-year low" in printed and "high" not in printed


def test_a_series_of_minima_in_python():
    for series in (br.Series(VALUES, tail="lower"), br.LowerRecords.from_series(VALUES).series):
        analysis = br.analyze(series, "weibull", mcmc=False)
        assert analysis.headline["return_level(100, lower)"].median < np.quantile(VALUES, 0.1)
        levels = br.plots.return_levels(analysis.posterior, ax=Figure().subplots()).lines[0].get_ydata()
        assert (np.diff(levels) < 0).all()
    with pytest.raises(br.DataError, match="tail"):
        br.Series(VALUES, tail="low")


def test_monthly_rows_have_a_return_period_in_months(capsys):
    command = ["fit", str(INPUTS / "monthly-rain.csv"), "--scheme", "upper-records", "--series", "--family", "gumbel"]
    for extra in ([], ["--whole"]):
        assert main([*command, *extra]) == 0
        assert "once in 100 months" in capsys.readouterr().out
        assert main([*command, *extra, "--json"]) == 0
        results = json.loads(capsys.readouterr().out)
        assert results["data"]["step"] == "month" and any(
            "in months, not years" in each for each in results["warnings"]
        )


@pytest.mark.parametrize(
    ("labels", "name", "unit"),
    [
        (np.datetime64("2020-01-01") + np.arange(40), "once in 100 days", "days"),
        (np.arange(1981, 2021), "1-in-100-year high", "years"),
        (None, "1-in-100 high", "observations"),
    ],
)
def test_the_step_of_labels_names_the_period(labels, name, unit):
    analysis = br.analyze(br.Series(VALUES, labels), "gumbel", mcmc=False)
    assert name in str(analysis)
    assert br.plots.return_levels(analysis.posterior, ax=Figure().subplots()).get_xlabel() == f"Return period ({unit})"


def claims(records):
    family = "inverse-weibull"
    return [
        classical.shape_interval(records, family),
        classical.shape_interval(records, family, pivot="f", j=1),
        classical.shape_test(records, family, 5),
        classical.joint_region(records, family),
        classical.interval(records, family, "shape"),
        classical.interval(records, family, "scale", shape=5),
        classical.blue(records, shape=5).interval(),
    ]


def test_no_pivot_is_called_exact_on_records_from_a_series_of_fixed_length(capsys):
    taken = br.LowerRecords.from_series([70, 64, 66, 58, 61, 52, 59, 75])
    assert all(each.exact and not each.notes for each in claims(br.LowerRecords(taken.values)))
    assert all(not each.exact and "fixed length" in each.notes[0] for each in claims(taken))
    assert classical.shape_interval(taken.series, "inverse-weibull").exact
    assert main(["fit", "--example", "rainfall-series"]) == 0
    assert "chi2, exact" not in capsys.readouterr().out


def test_that_pivot_does_miss_too_often_on_one_side():
    """For exponential values, the pivot at the true shape is 2·Σ log(last record / record)."""
    values = np.random.default_rng(0).exponential(size=(20_000, 50))
    is_record = values == np.maximum.accumulate(values, axis=1)
    statistic = 2 * (np.log(values.max(1, keepdims=True) / values) * is_record).sum(1)
    several = is_record.sum(1) > 1
    tails = stats.chi2(2 * is_record.sum(1)[several] - 2).cdf(statistic[several])
    assert max(np.mean(tails < 0.025), np.mean(tails > 0.975)) > 0.04
