"""Each verdict passes on sound data, and fails on the data that it is there for."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from bayes_records.cli import main
from bayes_records.report import figures

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
INPUTS = Path(__file__).parents[1] / "files" / "inputs"
WEAR_OUT = stats.weibull_min(3, scale=30_000)
#: Six failures among 1,700 units of staggered ages.
FLEET = br.Lifetimes(
    [230, 340, 420, 990, 1010, 1500, 400, 900, 1400, 2000], [1] * 6 + [0] * 4, [1] * 6 + [900, 500, 250, 44]
)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(figures, "pictures", lambda analysis: {})


def typical(law, size):
    """A sample that fits its law well, in an order with no trend."""
    return law.ppf((np.arange(size) * 7 % size + 0.5) / size)


def analysed(data, family="weibull", prior=None, **options):
    return br.analyze(data, family, prior, mcmc=False, **options)


def verdict(analysis, topic):
    (found,) = [each for each in analysis.verdicts if each.topic == topic]
    return found


def results_of(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    results = json.loads(capsys.readouterr().out)
    return results, {each["topic"]: each for each in results["verdicts"]}


def saved(values, name="values.csv", first_year=1950):
    Path(name).write_text("year,flow\n" + "".join(f"{first_year + i},{x:.6f}\n" for i, x in enumerate(values)))
    return name


def test_sound_data_pass_every_check_that_can_be_made(capsys):
    Path("lives.csv").write_text("miles,failed\n" + "".join(f"{x:.1f},1\n" for x in typical(WEAR_OUT, 30)))
    results, _ = results_of(capsys, "analyze", "lives.csv", "--family", "weibull", "--no-mcmc")
    assert [(each["topic"], each["passed"]) for each in results["verdicts"]] == [
        *((topic, True) for topic in ("Data", "Fit", "Family", "Range", "Prior")),
        ("Cross-check", None),
    ]
    assert all(set(each) == {"topic", "passed", "text"} for each in results["verdicts"])
    assert results["weibull_answer"] is None and not any(each["beyond_data"] for each in results["answer"].values())
    assert list(results_of(capsys, "fit", "lives.csv", "--family", "weibull")[1]) == ["Data", "Fit", "Family", "Range"]


def test_what_was_not_checked_is_not_called_ok():
    analysis = analysed(br.UpperRecords([8.18, 18.79]))
    assert [verdict(analysis, topic).passed for topic in ("Data", "Fit", "Trend", "Cross-check")] == [None] * 4


# Data


def test_repairs_read_as_lifetimes_fail_and_the_caution_is_shown_once():
    table = "unit,hours,status\n" + "".join(
        f"{u},{h},{s}\n" for u in "ABC" for h, s in ((110, "F"), (290, "F"), (500, "S"))
    )
    analysis = analysed(br.read(io.StringIO(table)))
    assert verdict(analysis, "Data").passed is False and "--scheme repairs" in verdict(analysis, "Data").text
    assert " ".join(str(analysis).split()).count("--scheme repairs") == 1


# Trend


@pytest.mark.parametrize("extra", [[], ["--whole"]])
@pytest.mark.parametrize("scheme", ["upper-records", "lower-records"])
def test_a_series_that_falls_in_equal_steps_has_a_trend(scheme, extra, capsys):
    values = np.arange(100, 31, -2.0)
    values[[0, 1]] = values[[1, 0]]  # so that there are two upper records to fit
    results, verdicts = results_of(
        capsys, "fit", saved(values), "--scheme", scheme, "--series", "--family", "weibull", *extra
    )
    assert verdicts["Trend"]["passed"] is False and verdicts["Trend"]["text"] in results["warnings"]
    assert results["series"]["mann_kendall"]["statistic"] == approx(stats.kendalltau(range(35), values).statistic)
    assert results["series"]["trend"]["statistic"] == (34 if scheme == "lower-records" and not extra else 2)


def test_either_test_of_trend_can_fail_it_and_a_level_series_passes():
    level = stats.gumbel_r(60, 2).rvs(40, random_state=1)
    assert verdict(analysed(br.Series(level), "gumbel"), "Trend").passed is True
    widening = 60 + np.arange(40) * (-1) ** np.arange(40)  # a record every other year, and no trend in the ranks
    analysis = analysed(br.Series(widening), "gumbel")
    assert analysis.classical.mann_kendall.pvalue > 0.5 and verdict(analysis, "Trend").passed is False


# Fit


def test_the_whole_series_is_tested_beside_its_records(capsys):
    results, verdicts = results_of(capsys, "fit", "--example", "rainfall-series")
    assert results["goodness_of_fit"][0]["pvalue"] > 0.05 > results["series"]["goodness_of_fit"][0]["pvalue"]
    assert verdicts["Fit"]["passed"] is False and "whole series" in verdicts["Fit"]["text"]
    assert verdicts["Data"]["passed"] is False
    assert results_of(capsys, "fit", "--example", "rainfall-series", "--family", "gumbel")[1]["Fit"]["passed"] is True


def test_a_series_that_the_family_cannot_hold_fails_though_its_records_fit():
    assert verdict(analysed(br.UpperRecords.from_series([1.1, -2, 2.3, 0, 2.9, 4.7, 5.2])), "Fit").passed is False


@pytest.mark.parametrize(("counts", "passed"), [((9, 10, 11), True), ((2, 3, 25), False)])
def test_repaired_systems_must_be_alike(counts, passed):
    times = np.concatenate([1000 * (np.arange(count) + 0.3 + 0.2 * i) / count for i, count in enumerate(counts)])
    found = verdict(analysed(br.Repairs(times, np.repeat(list("abc"), counts), end=1000)), "Fit")
    assert found.passed is passed and ("not alike" in found.text) != passed


@pytest.mark.parametrize(("shapes", "passed"), [((2, 2), True), ((0.3, 9), False)])
def test_a_large_fleet_with_few_failures_is_tested(shapes, passed):
    times = np.concatenate([((np.arange(15) + 0.3 + 0.4 * i) / 15) ** (1 / shape) for i, shape in enumerate(shapes)])
    data = br.Lifetimes([*times, 1], [1] * 30 + [0], [1] * 30 + [5_000_000])
    assert verdict(analysed(data), "Fit").passed is passed


# Family


def test_a_burst_of_failures_at_one_age_fails_though_anderson_darling_passes():
    ages = np.array([0, 10, 20, 30, 35, 40, 45, 50, 60, np.inf])
    counts = np.array([6, 13, 17, 8, 26, 2, 5, 18, 100])
    analysis = analysed(br.Inspections(ages[:-1], ages[1:], counts))
    fit = analysis.classical.fit
    expected = counts.sum() * np.diff(stats.weibull_min(fit.shape, scale=fit.scale).cdf(ages))
    assert stats.chisquare(counts, expected, ddof=2).pvalue < 0.001
    assert analysis.classical.goodness[0].pvalue > 0.05
    found = verdict(analysis, "Fit")
    assert found.passed is False
    assert "Kolmogorov-Smirnov" in found.text


def test_a_much_better_family_is_named_with_both_numbers():
    values = typical(stats.invweibull(3, scale=100), 40)
    found = verdict(analysed(br.Lifetimes(values)), "Family")
    aics = [4 - 2 * law.logpdf(values, *law.fit(values, floc=0)).sum() for law in (stats.invweibull, stats.weibull_min)]
    assert found.passed is False
    assert f"inverse-weibull family fits much better (AIC {aics[0]:.1f}, against {aics[1]:.1f})" in found.text


def test_a_family_that_fits_as_well_and_answers_otherwise_is_named_with_both_numbers():
    analysis = analysed(FLEET)
    found, rival = verdict(analysis, "Family"), classical.mle(FLEET, "inverse-weibull").estimate(br.Quantile(0.5))
    assert found.passed is False and "inverse-weibull family fits as well" in found.text
    for number in (rival, analysis.headline["quantile(0.5)"].median):
        assert f"{float(f'{number:.3g}'):,.0f}" in found.text


@pytest.mark.parametrize("command", [["fit"], ["analyze", "--no-mcmc"]])
def test_chen_by_default_has_weibull_beside_it(command, capsys):
    miles = typical(WEAR_OUT, 30).round(1)
    Path("lives.csv").write_text("miles,failed\n" + "".join(f"{x},1\n" for x in miles))
    results, verdicts = results_of(capsys, *command, "lives.csv")
    assert results["family"] == "chen" and results["answer"]["shape"]["estimate"] < 1
    beside = results["weibull_answer"]
    assert beside["shape"]["estimate"] == approx(stats.weibull_min.fit(miles, floc=0)[0], rel=0.04)
    assert beside["quantile(0.1)"]["lower"] < WEAR_OUT.ppf(0.1) < beside["quantile(0.1)"]["upper"]
    assert (
        verdicts["Family"]["passed"] is False
        and "default, and its shape is not Weibull's" in verdicts["Family"]["text"]
    )
    assert main([*command, "lives.csv"]) == 0
    assert "Weibull's shape" in capsys.readouterr().out
    results, verdicts = results_of(capsys, *command, "lives.csv", "--family", "chen")
    assert results["weibull_answer"] is None and "default" not in verdicts["Family"]["text"]


def test_a_belief_about_the_shape_of_a_family_that_nobody_chose_is_a_caution():
    analysis = analysed(br.example("wu"), None, br.MatchingPrior(br.shape_between(0.5, 2)))
    assert (
        verdict(analysis, "Family").passed is False and "taken to be about Chen's" in verdict(analysis, "Family").text
    )
    assert verdict(analysed(br.example("wu"), None), "Family").passed is True


def test_one_gamma_prior_for_all_families_is_a_caution(capsys):
    data, prior = br.example("wu"), br.SolandPrior([0.8, 1, 1.2], 1, 1)
    with pytest.warns(br.InferenceWarning, match="different things"):
        br.compare(data, ["chen", "weibull"], prior, loo=False)
    translated = br.compare(
        data,
        ["chen", "weibull"],
        lambda f: br.SolandPrior.from_reliability(f, [1, 2], [(0.1, 0.9), (0.5, 0.7)]),
        loo=False,
    )
    assert not translated.notes
    Path("gamma.toml").write_text("shapes = [0.8, 1, 1.2]\na = 1\nb = 1")
    results, verdicts = results_of(
        capsys, "analyze", "--example", "wu", "--family", "all", "--prior", "gamma.toml", "--no-mcmc"
    )
    assert results["comparison"]["by"] == "evidence"
    assert verdicts["Family"]["passed"] is False and "One gamma prior" in verdicts["Family"]["text"]


# Range


def beyond(analysis):
    results = json.loads((br.write_report(analysis, "out").parent / "results.json").read_text())
    return {label for label, each in results["answer"].items() if each["beyond_data"]}


def test_each_estimate_far_beyond_the_oldest_unit_is_marked():
    analysis = analysed(FLEET, at=[1500, 9000])
    assert beyond(analysis) >= {"scale", "quantile(0.5)", "mean_life", "reliability(9000)", "hazard(9000)"}
    assert not beyond(analysis) & {"shape", "rate", "reliability(1500)", "hazard(1500)"}
    times = analysis.headline["mean_life"].median / 2000
    assert (
        verdict(analysis, "Range").passed is False
        and f'"Mean life" at {times:.2g} times' in verdict(analysis, "Range").text
    )
    assert "Mean life †" in str(analysis) and "Mean life †" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("data", "family", "at", "far"),
    [
        (br.Lifetimes(typical(stats.weibull_min(200, scale=1000), 10)), "weibull", [950, 1000, 1020], [950, 1020]),
        (br.Repairs([10, 25, 33, 48, 60, 71, 85, 94, 100]), "weibull", [150, 250], [250]),
        (br.Series(typical(stats.gumbel_r(-5, 2), 40)), "gumbel", [-15, -5, 4, 15], [-15, 15]),
    ],
    ids=["tight", "repairs", "series"],
)
def test_far_is_judged_on_the_scale_of_the_data(data, family, at, far):
    names = ("reliability", "hazard" if data.timed else "return_period")
    assert beyond(analysed(data, family, at=at)) == {f"{name}({t})" for t in far for name in names}


def test_a_return_period_far_longer_than_the_series_is_marked():
    assert beyond(analysed(br.Series(typical(stats.gumbel_r(60, 2), 15)), "gumbel")) == {"return_level(100)"}


# Prior


def test_a_prior_that_moves_only_b10_is_caught():
    """The prior keeps the median life where the data put it, and holds the shape to a value that they doubt."""
    data = br.Lifetimes(typical(stats.weibull_min(1), 12))
    analysis = analysed(data, prior=br.SolandPrior.known_shape(1.8, a=0.5, b=1e-3))
    stated, vague = (
        analysis.robustness.results["quantile(0.1)"][name] for name in ("the prior used", "the default prior")
    )
    assert vague[0] < stated[1] and analysis.robustness.outside
    assert verdict(analysis, "Prior").passed is False and "outside its own interval" in verdict(analysis, "Prior").text
    assert set(analysis.robustness.results) == {each.label for each in analysis.classical.quantities}


@pytest.mark.parametrize(("records", "sensitive"), [(3, True), (4, False)])
def test_the_size_of_the_shift_decides(records, sensitive):
    """On m Weibull records the shape is a Gamma(m - 1) variate, and Gamma(m - 2) under the prior squared."""
    moved = analysed(br.UpperRecords([3.1, 5.7, 8.3, 9.4][:records])).robustness
    found = np.log([moved.results["shape"][name] for name in ("the prior used", "the prior to the power 2")])
    expected = np.log([stats.gamma(records - lost).ppf([0.5, 0.025, 0.975]) for lost in (1, 2)])
    assert found[1] - found[0] == approx(expected[1] - expected[0], abs=1e-6)
    assert moved.shift >= (expected[0, 0] - expected[1, 0]) / np.ptp(expected[0]) - 1e-6
    assert not (moved.outside or moved.improper or moved.narrowed) and moved.sensitive is sensitive


def test_an_alternative_prior_with_no_posterior_is_a_finding():
    found = verdict(analysed(br.Lifetimes([410, 930])), "Prior")
    assert found.passed is False and "Under the prior to the power 2 there is no posterior" in found.text


def test_a_belief_that_only_narrows_the_intervals_is_caught():
    data = br.Lifetimes(typical(stats.weibull_min(2), 8))
    shape = br.posterior(data, "weibull").median("shape")
    tight, loose = (analysed(data, prior=br.MatchingPrior(br.shape_between(shape / k, shape * k))) for k in (1.1, 4))
    assert tight.robustness.shift < 0.1 and verdict(tight, "Prior").passed is False
    assert verdict(loose, "Prior").passed is True


def test_the_main_job_uses_the_matching_prior_unless_told_otherwise(capsys):
    """clean.csv is stopped by the clock."""
    data, common = br.read(INPUTS / "clean.csv"), ["analyze", INPUTS / "clean.csv", "--family", "weibull", "--no-mcmc"]
    Path("matching").write_text("default = true")
    belief = br.MatchingPrior(br.shape_between(1.5, 3))
    cases = [
        ([], br.MatchingPrior(), True),
        (["--prior", "matching"], br.MatchingPrior(), True),
        (["--prior", "./matching"], None, False),
        (["--shape-between", 1.5, 3], belief, False),
    ]
    for options, prior, passed in cases:
        results, verdicts = results_of(capsys, *common, *options)
        assert results["answer"]["shape"]["estimate"] == approx(br.posterior(data, "weibull", prior).median("shape"))
        assert verdicts["Prior"]["passed"] is passed


def test_an_improper_prior_ranks_by_aic(capsys):
    Path("old.toml").write_text("default = true")
    results, _ = results_of(capsys, "analyze", "--example", "wu", "--family", "all", "--prior", "old.toml", "--no-mcmc")
    assert results["comparison"]["by"] == "aic"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["3", "1.5"], "HIGH is 1.5"),
        (["0", "3"], "LOW is 0"),
        (["1", "3", "--family", "all"], "one family"),
        (["1", "3", "--prior", "mine.toml"], "Give one of them"),
    ],
)
def test_a_bad_belief_is_refused(options, message, capsys):
    assert main(["analyze", "--example", "wu", "--shape-between", *options]) == 2
    assert message in capsys.readouterr().err
