"""The main job on maxima, minima and dated records: what hydrologists are shown, and what they are warned of."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from bayes_records.cli import main
from bayes_records.report import figures
from bayes_records.report.json_results import as_json

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
PERIODS = np.array([2, 5, 10, 20, 50, 100, 200, 500, 1000])
RAIN = br.example("rainfall-series").series.values


def typical(law, size):
    """A sample that fits its law well, in an order with no trend."""
    return law.ppf((np.arange(size) * 23 % size + 0.5) / size)


PEAKS = typical(stats.genextreme(-0.2, 100, 30), 60)


@pytest.fixture(autouse=True)
def in_a_folder_with_peaks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"{1950 + index},{value:.12g}\n" for index, value in enumerate(PEAKS))
    Path("peaks.csv").write_text("year,flow\n" + "".join(rows))


def results_of(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def verdict(analysis, topic):
    return next(each for each in analysis.verdicts if each.topic == topic)


def test_fit_gives_scipys_gev_with_its_levels_and_periods(capsys):
    results = results_of(capsys, "fit", "peaks.csv", "--scheme", "maxima", "--return-period", "30", "--at", "300")
    c, location, scale = stats.genextreme.fit(PEAKS, -0.2, loc=100, scale=30)
    law, mle = stats.genextreme(c, location, scale), results["mle"]
    assert [mle["location"], mle["scale"], mle["xi"]] == approx([location, scale, -c], rel=1e-3)
    assert [mle["shape"], mle["rate"], mle["log_rate"], results["exact"], results["design_life"]] == [None] * 5
    periods = np.sort([*PERIODS, 30])
    assert list(results["return_levels"]) == [f"return_level({period})" for period in periods]
    assert [row["estimate"] for row in results["return_levels"].values()] == approx(law.isf(1 / periods), rel=1e-3)
    assert [row["beyond_data"] for row in results["return_levels"].values()] == (periods > 180).tolist()
    assert results["answer"]["return_period(300)"]["estimate"] == approx(1 / law.sf(300), rel=1e-3)
    assert "return_level(30)" in results["answer"] and "gev-maxima" not in results["warning_codes"]


def test_analyze_writes_the_gev_in_hydrologists_terms(capsys):
    command = ["analyze", "peaks.csv", "--scheme", "maxima", "--prior", "floods", "--at", "300", "--horizon", "25"]
    assert main([*command, "--no-mcmc", "--verbose", "--out", "out"]) == 0
    printed, page = capsys.readouterr().out, Path("out/report.html").read_text(encoding="utf-8")
    for text in (printed, page):
        assert all(words in text for words in ("Return levels", "Stedinger", "With ξ above 0", "in the next 25 years"))
        assert not any(words in text for words in ("Rate", "log rate", "Soland", "Hazard"))
    assert page.count("<img") == page.count("<figure") > 10

    results = json.loads(Path("out/results.json").read_text(encoding="utf-8"))
    assert "of what is known of ξ" in results["sensitivity"]["sentence"]
    assert results["grid"] is None and results["posterior"]["soland"] is None
    assert results["return_levels"]["return_level(100)"] == results["answer"]["return_level(100)"]
    with xarray.open_datatree("out/posterior.nc") as tree:
        drawn = tree["posterior"]
        law = stats.genextreme(-drawn["xi"].values, drawn["location"].values, drawn["scale"].values)
    life = results["design_life"]
    assert life["chances"] == [{"value": 300, "chance": approx(1 - np.mean(law.cdf(300) ** 25), abs=0.01)}]
    assert np.mean(law.cdf(life["extreme"]["median"]) ** 25) == approx(0.5, abs=0.01)
    assert life["new_record"]["by_count"] == approx(25 / 85)


def test_minima_get_lows_and_gumbel_its_location(capsys):
    results = results_of(capsys, "fit", "peaks.csv", "--scheme", "minima", "--return-period", "7", "--at", "70")
    law = stats.weibull_min(*stats.weibull_min.fit(PEAKS, floc=0))
    assert results["answer"]["return_level(7, lower)"]["estimate"] == approx(law.ppf(1 / 7), rel=1e-4)
    assert results["answer"]["return_period(70, lower)"]["estimate"] == approx(1 / law.cdf(70), rel=1e-4)
    assert results["return_levels"]["return_level(1000, lower)"]["estimate"] == approx(law.ppf(1e-3), rel=1e-4)
    results = results_of(capsys, "fit", "peaks.csv", "--scheme", "maxima", "--family", "gumbel")
    assert [results["answer"][name]["estimate"] for name in ("location", "scale")] == approx(stats.gumbel_r.fit(PEAKS))
    assert results["mle"]["shape"] == approx(1 / results["mle"]["scale"])


def test_gumbel_is_held_against_the_gev():
    heavy = typical(stats.genextreme(-0.35, -5, 3), 80)
    found = verdict(br.analyze(br.Series.maxima(heavy), "gumbel", mcmc=False), "Family")
    level = stats.genextreme(*stats.genextreme.fit(heavy, -0.35, loc=-5, scale=3)).isf(0.01)
    assert found.passed is False and "--family gev" in found.text and f"{level:.1f}" in found.text


def test_with_no_mle_the_posterior_answers_and_owns_up_to_its_prior(monkeypatch):
    monkeypatch.setattr(figures, "pictures", lambda analysis: {})
    crowded = br.Series.maxima([3.0, 9.5, 9.9, 7.0, 10.0, 9.8])
    analysis = br.analyze(crowded, mcmc=False)
    assert analysis.classical.fit is None and "no-maximum" in [each.code for each in analysis.warnings]
    assert analysis.headline["return_level(100)"].median > 10
    prior = verdict(analysis, "Prior")
    assert prior.passed is False and "flat prior on ξ" in prior.text and "next to none" not in prior.text
    assert verdict(analysis, "Fit").passed is None and br.write_report(analysis, "out").exists()
    assert "has no MLE, and its posterior" in verdict(br.analyze(crowded, "gumbel", mcmc=False), "Family").text


def test_dates_allow_a_test_for_trend_and_bare_records_are_told_so():
    values = np.log(np.arange(2, 16))
    rising = br.analyze(br.UpperRecords(values, positions=np.arange(1, 29, 2), length=30), mcmc=False)
    trend = verdict(rising, "Trend")
    assert trend.passed is False and "14 upper records in 30 values" in trend.text and "do not hold" in trend.text
    assert "so these levels do not hold" in rising.summary(verbose=True) and "undated" not in [
        each.code for each in rising.warnings
    ]
    assert json.loads(as_json(rising))["design_life"]["new_record"]["by_count"] == approx(10 / 40)
    bare = br.analyze(br.UpperRecords(values[:5]), "weibull", mcmc=False)
    assert verdict(bare, "Trend").passed is None and "undated" in [each.code for each in bare.warnings]


def test_a_negative_low_from_the_gev_is_not_held_against_weibull():
    lows = br.LowerRecords([50, 44, 22, 3], positions=[1, 2, 5, 7], length=24)
    found = verdict(br.analyze(lows, mcmc=False), "Family")
    assert "allows negative values" in found.text and "Try --family gev" not in found.text


def test_the_plot_shows_the_observations():
    history = br.Series.maxima(RAIN, bounded=[(-np.inf, 45, 148), (50, 60, 1)])
    ax = br.plots.return_levels(br.posterior(history, "gumbel"), ax=Figure().subplots())
    drawn = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert drawn["Known within a range"].tolist() == [[approx(200), 55]]
    assert drawn["Observed"][:, 1].tolist() == sorted(RAIN, reverse=True)


def test_every_value_is_above_a_level_below_the_gevs_end_point():
    fit = classical.mle(br.Series.maxima(PEAKS), "gev")
    assert fit.estimate(br.Reliability(-1000)) == fit.estimate(br.ReturnPeriod(-1000)) == 1


def test_options_for_extremes_are_refused_elsewhere(capsys):
    with pytest.raises(br.DataError, match="these data are lives"):
        br.analyze(br.Lifetimes([1, 2, 4]), "weibull", return_periods=[50], mcmc=False)
    with pytest.raises(br.DataError, match="return period"):
        br.analyze(br.Series(RAIN), return_periods=[1])
    assert main(["analyze", "peaks.csv", "--scheme", "minima", "--prior", "floods"]) == 2
    assert "--family gev" in capsys.readouterr().err


@pytest.mark.parametrize(("family", "hinted"), [("gumbel", True), ("gev", False)])
def test_a_belief_about_the_shape_is_not_offered_for_the_gev(capsys, family, hinted):
    Path("tied.csv").write_text("year,flow\n2001,5\n2002,5\n2003,5\n")
    assert main(["fit", "tied.csv", "--scheme", "maxima", "--family", family]) == 2
    assert ("--shape-between" in capsys.readouterr().err) == hinted
