"""Data on which a verdict could give false comfort, or advice that leads nowhere."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import bayes_records as br
import classical
from bayes_records.analysis.choices import fit_chosen
from bayes_records.analysis.phrases import figure
from bayes_records.analysis.request import Request
from bayes_records.analysis.verdicts.significance import on_sharing
from bayes_records.cli import main
from bayes_records.report.json_results import as_json
from classical.model import limits

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
NO_FAILURE = br.Lifetimes([1000], [0], [50])
FALLING = np.arange(100, 31, -4)


def fitted(data, family, shape=None, level=0.95):
    return fit_chosen(data, family, Request(level=level), shape=shape)


def believing(data, family, low, high):
    return br.analyze(data, family, br.MatchingPrior(br.shape_between(low, high)), mcmc=False)


def verdict(analysis, topic):
    (found,) = [each for each in analysis.verdicts if each.topic == topic]
    return found


def typical(law, size):
    """A sample that fits its law well, in an order with no trend."""
    return law.ppf((np.arange(size) * 37 % size + 0.5) / size)


def test_family_judges_the_whole_series_behind_records():
    records = br.example("rainfall-series")
    values = records.series.values
    best_aic = 4 - 2 * stats.lognorm(*stats.lognorm.fit(values, floc=0)).logpdf(values).sum()
    found = verdict(fitted(records, None), "Family")
    assert found.passed is False and "No other family" not in found.text
    assert f"lognormal family fits the whole series much better (AIC {best_aic:.1f}," in found.text


def test_family_is_not_ok_if_it_cannot_take_the_whole_series():
    records = br.UpperRecords.from_series([3, -1, 5, 2, 8, 0, 9, 4, 13])
    found = verdict(fitted(records, "weibull"), "Family")
    assert found.passed is False and "--whole --family gumbel" in found.text


@pytest.mark.parametrize("kind", [br.Series, br.Lifetimes])
def test_a_large_sample_is_tested_on_a_random_part(kind, monkeypatch):
    monkeypatch.setattr(limits, "ROUTINE_TEST_ROWS", 199 * 2_100)
    monkeypatch.setattr("bayes_records.analysis.thinning._PART", 300)
    for law, passed in ((stats.weibull_min(2), True), (stats.lognorm(1), False)):
        found = verdict(fitted(kind(typical(law, 2_500)), "weibull"), "Fit")
        assert found.passed is passed and re.search(r"a random \d+ of the 2,500 .*seed 1", found.text)


def test_an_mle_outside_its_interval_is_a_caution():
    """From two lives the MLE of the shape is over twice too high as a rule, so a narrow exact interval misses it."""
    analysis = fitted(br.Lifetimes([3, 5]), "weibull", level=0.2)
    shape = json.loads(as_json(analysis))["answer"]["shape"]
    assert shape["estimate"] > shape["upper"]
    found = verdict(analysis, "Fit")
    assert found.passed is False and "outside its own interval" in found.text


def test_a_known_shape_is_not_outside_its_interval():
    assert verdict(fitted(br.Series(typical(stats.gumbel_r(60, 9), 30)), "gumbel", shape=1 / 9), "Fit").passed


def test_one_failure_rests_on_the_matching_prior():
    """Under the default prior the shape's density goes as shape^(failures - 2) near 0, which needs two failures."""
    one = verdict(br.analyze(br.Lifetimes([400, 1000], [1, 0], [1, 49]), "weibull", mcmc=False), "Prior")
    assert one.passed is False and "the clock there is no posterior" in one.text and "hardly" not in one.text
    two = verdict(br.analyze(br.Lifetimes([400, 700, 1000], [1, 1, 0], [1, 1, 48]), "weibull", mcmc=False), "Prior")
    assert "no posterior" not in two.text


def test_a_weibull_belief_is_absurd_for_chen():
    analysis = believing(NO_FAILURE, "chen", 1.5, 3)
    shape = (1.5 * 3) ** 0.5
    slope = float(f"{shape * 1000**shape:.2g}")  # log G is x^shape, to rounding
    found = verdict(analysis, "Family")
    assert found.passed is False and "absurd" in found.text and f"Weibull shape of {slope:,.0f}" in found.text
    assert "0%" not in verdict(analysis, "Prior").text


def test_the_same_belief_is_sound_in_another_unit_or_family():
    assert verdict(believing(br.Lifetimes([1], [0], [50]), "chen", 1.5, 3), "Family").passed is None
    assert verdict(believing(NO_FAILURE, "weibull", 1.5, 3), "Family").passed is None


def test_negative_minima_are_sent_to_the_mirrored_gev():
    minima = br.Series(-typical(stats.gumbel_r(15, 3), 80), tail="lower")
    assert fitted(minima, "all").classical.family.name == "gev"
    found = verdict(fitted(minima, "gumbel"), "Fit")
    assert found.passed is False and "--family gev" in found.text
    assert "doubt them all" not in found.text and "--family all" not in found.text


def test_a_series_of_minima_counts_its_lower_records():
    analysis = fitted(br.Series([5, 7, 4, 6, 3, 4.5, 2], tail="lower"), "weibull")
    assert "4 lower records in 7 values, where 2.6 are expected" in verdict(analysis, "Trend").text
    assert json.loads(as_json(analysis))["series"]["trend"]["statistic"] == 2


@pytest.mark.parametrize("command", [["fit"], ["fit", "--family", "all"], ["analyze", "--no-mcmc"]])
def test_one_record_is_sent_to_the_whole_series(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("fall.csv").write_text("\n".join(["value", *map(str, FALLING)]))
    assert main([*command, "fall.csv", "--scheme", "upper-records", "--series"]) == 2
    line = capsys.readouterr().err
    assert "only one record" in line and "has a trend" in line and "--whole" in line and "prior" not in line


def test_one_record_with_a_belief():
    analysis = believing(br.UpperRecords.from_series(FALLING), "weibull", 2, 5)
    assert "Median value" not in verdict(analysis, "Range").text
    assert "only 1 record," in verdict(analysis, "Data").text
    assert "1 upper record in" in verdict(analysis, "Trend").text
    assert not re.search(r"\b1 (upper )?records", str(analysis))


def test_a_family_caution_opens_with_its_cause(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("bayes_records.report.figures.pictures", lambda analysis: {})
    Path("prior.toml").write_text("a = 1\nb = 10\nshape = {between = [0.5, 3]}")
    Path("lives.csv").write_text("\n".join(["time", *map(str, typical(stats.weibull_min(2), 12))]))
    options = ["--family", "all", "--prior", "prior.toml", "--no-mcmc", "--json"]
    assert main(["analyze", "lives.csv", "--scheme", "lifetimes", *options]) == 0
    (found,) = [each for each in json.loads(capsys.readouterr().out)["verdicts"] if each["topic"] == "Family"]
    assert found["passed"] is False and found["text"].startswith("One gamma prior")


def test_an_ok_beside_a_small_p_explains_itself():
    small, large = (classical.TestResult(0.0, p, "", True) for p in (0.033, 0.4))
    assert "shared among the 2 tests, so each fails only below p = 0.025" in on_sharing([small, large])[0]
    assert not on_sharing([large, large])


def test_numbers_read_as_they_are_spoken():
    assert [figure(value, 2) for value in (6.62, 92.4, 99.7, 152, 1860)] == ["6.6", "92", "100", "150", "1,900"]
    text = " ".join(str(br.analyze(br.example("insulating-fluid"), "weibull", level=0.8, mcmc=False)).split())
    assert "an 80% chance" in text and " a 80%" not in text
