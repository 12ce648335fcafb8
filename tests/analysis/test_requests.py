"""What the main job does with a quantile, a side, a horizon, few events, and none."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from bayes_records.analysis.phrases import span
from bayes_records.cli import main
from bayes_records.report.json_results import as_json
from classical.model import limits

INPUTS = Path(__file__).parents[1] / "files" / "inputs"


def run(capsys, *arguments):
    code = main([*map(str, arguments), "--json"])
    printed = capsys.readouterr()
    return json.loads(printed.out) if code == 0 else printed.err


def test_a_test_with_no_failure_gives_its_bounds(capsys, tmp_path):
    (file := tmp_path / "passed.csv").write_text("hours,status,qty\n1500,S,6\n2000,S,4\n")
    answer = run(capsys, "fit", file, "--shape", 2, "--side", "lower", "--at", 1000)["answer"]
    scale = np.sqrt((6 * 1500**2 + 4 * 2000**2) / -np.log(0.05))
    assert (answer["scale"]["estimate"], answer["scale"]["lower"], answer["scale"]["upper"]) == (
        None,
        approx(scale),
        None,
    )
    assert answer["reliability(1000)"]["lower"] == approx(np.exp(-((1000 / scale) ** 2)))
    assert "fit --shape" in run(capsys, "fit", file)


def test_what_was_asked_for_is_calibrated_first_within_the_budget(capsys, monkeypatch):
    monkeypatch.setattr(limits, "ROUTINE_CALIBRATION_WORK", 50)
    results = run(capsys, "fit", INPUTS / "clean.csv", "--family", "weibull", "--quantile", 0.01, "--side", "lower")
    methods = {label: each["interval"]["method"] for label, each in results["classical"].items()}
    assert [label for label in methods if methods[label] == "calibrated"] == ["quantile(0.01)", "quantile(0.1)"]
    assert any("no calibrated interval: the shape" in warning for warning in results["warnings"])
    alone = classical.interval(
        br.read(INPUTS / "clean.csv"), "weibull", br.Quantile(0.01), method="calibrated", side="lower", seed=1
    )
    assert (results["answer"]["quantile(0.01)"]["lower"], results["side"]) == (alone.lower, "lower")
    assert "give 0.1" in run(capsys, "fit", INPUTS / "clean.csv", "--quantile", 10)


def test_a_stated_prior_keeps_its_own_interval_and_a_vague_one_gives_way():
    data = br.read(INPUTS / "clean.csv")
    for prior, method in ((None, "calibrated"), (br.MatchingPrior(br.shape_between(1, 3)), "posterior")):
        results = json.loads(as_json(br.analyze(data, "weibull", prior, mcmc=False, horizon=600, side="upper")))
        assert results["answer"]["shape"]["method"] == method
        median = results["posterior"]["continuous"]["quantile(0.5)"]
        post = br.posterior(data, "weibull", prior or br.MatchingPrior())
        assert (median["lower"], post.cdf(br.Quantile(0.5), median["upper"])) == (0, approx(0.95))
        assert results["fleet_forecast"]["ends"][-1] == 600 and "further 600" in results["predictions"][0]["label"]


@pytest.mark.parametrize(
    ("value", "lower", "upper"),
    [
        (3138.047, "3,130", "3,140"),
        (0.90349, "0.903", "0.904"),
        (0.999954, "0.9999540", "0.9999540"),
        (2.0, "2.00", "2.00"),
        (1.2341e-7, "1.23e-07", "1.24e-07"),
    ],
)
def test_a_bound_is_rounded_to_the_safe_side(value, lower, upper):
    assert (span(value, np.inf, 3, "lower"), span(0, value, 3, "upper")) == (lower, upper)


def test_the_forecast_by_period_at_a_known_shape():
    """With shape 1 and a Gamma(n, η) rate, a unit lasts a further t with chance (η/(η + t))^n, whatever its age."""
    data = br.Lifetimes([2, 5, 4, 6], [1, 1, 0, 0], [1, 1, 20, 30])
    forecast = br.posterior(data, "weibull", br.SolandPrior.known_shape(1, a=3, b=40)).predict_periods(30, periods=3)
    n, eta = 5, 40 + 7 + 80 + 180
    assert forecast.expected == approx(-50 * np.diff((eta / (eta + np.array([0, 10, 20, 30]))) ** n), rel=0.01)
    rates = stats.gamma(n, scale=1 / eta).ppf((np.arange(2000) + 0.5) / 2000)[:, None]
    for found, chance in (
        (forecast.in_all(), -np.expm1(-30 * rates)),
        (forecast.in_each(), np.exp(-20 * rates) - np.exp(-30 * rates)),
    ):
        cdf = stats.binom.cdf(np.arange(51), 50, chance).mean(0)
        assert [each[-1] for each in found] == approx(np.searchsorted(cdf, [0.5, 0.025, 0.975]), abs=1)


def test_repaired_systems_stay_in_the_forecast():
    post = br.posterior(br.Repairs([1, 3, 4], end=5), "weibull", br.SolandPrior.known_shape(1, a=2, b=1))
    forecast = post.predict_periods(12)
    assert forecast.expected is None and len(forecast.table()) == 12
    assert [each[-1] for each in forecast.in_all(0.8)] == approx(stats.nbinom(5, 6 / 18).ppf([0.5, 0.1, 0.9]), abs=1)
