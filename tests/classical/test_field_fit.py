"""Checks of a fit to inspections and to late entry."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import bayes_records as br
import classical
from bayes_records.analysis import thinning
from classical import Inspections, Lifetimes
from classical.checks.residuals import greatest_gap, tally, weighted_gap
from classical.model import limits
from classical.model.families import WEIBULL
from classical.model.samples import observations_of

INF = np.inf
LAW = stats.weibull_min(2)


def grouped(ages, counts):
    return Inspections([0, *ages], [*ages, INF], counts)


def register(units, rng, weak=0.0):
    entry = rng.random(units)
    lives = np.where(
        rng.random(units) < weak, rng.uniform(1, 1.05, units), np.sqrt(entry**2 + rng.exponential(size=units))
    )
    return Lifetimes(np.minimum(lives, entry + 1), lives < entry + 1, entry=entry)


def test_the_gap_is_the_score_for_scaling_the_hazard_up_to_an_age():
    data = Inspections([0, 0.5, 1, 1.5, 0.8, 2], [1, 1.5, 1, INF, 2, INF], [2, 3, 1, 2, 4, 1], [0, 0.2, 0.5, 0, 0.8, 1])
    fit = classical.mle(data, "weibull")

    def loglik(age, factor):
        def sf(x):
            return np.exp(-fit.rate * (x**fit.shape + (factor - 1) * np.minimum(x, age) ** fit.shape))

        density = sf(data.lower) * np.where(data.lower <= age, factor, 1)
        chance = np.where(data.lower == data.upper, density, sf(data.lower) - sf(data.upper))
        return data.counts @ np.log(chance / sf(data.entry))

    ages = [0.2, 0.5, 0.8, 1 - 1e-9, 1, 1.5, 2]
    scores = [(loglik(age, 1 + 1e-6) - loglik(age, 1 - 1e-6)) / 2e-6 for age in ages]
    counts = tally(observations_of(data), WEIBULL, fit.shape, fit.log_rate)
    assert greatest_gap(counts) == approx(np.abs(scores).max() / 10, rel=1e-6)


def test_the_distance_under_late_entry_is_the_integral_in_the_manual():
    data = register(40, np.random.default_rng(0))
    fit = classical.mle(data, "weibull")
    ages = np.linspace(0, 2, 20001)
    watched_to = np.clip(ages[:, None], data.entry, data.times)
    expected = fit.rate * (watched_to**fit.shape - data.entry**fit.shape).sum(1)
    seen = (data.failed & (data.times <= ages[:, None])).sum(1)
    heights = (seen - expected) ** 2 / ((expected + 0.5) * (data.events - expected + 0.5))
    counts = tally(observations_of(data), WEIBULL, fit.shape, fit.log_rate)
    assert weighted_gap(counts) == approx(integrate.trapezoid(heights, expected), rel=2e-3)


def test_with_one_degree_of_freedom_the_test_is_pearsons():
    data = grouped([0.5, 1, 1.5], [470, 770, 565, 195])
    expected = 2000 * np.diff(classical.mle(data, "weibull").distribution.cdf([0, 0.5, 1, 1.5, INF]))
    pearson = stats.chisquare(data.counts, expected, ddof=2).pvalue
    pvalue = classical.goodness_of_fit(data, "weibull").pvalue
    assert pvalue == approx(pearson, abs=3 * np.sqrt(pearson * (1 - pearson) / 999))


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_a_cluster_of_failures_is_seen_under_late_entry(family):
    data = register(150, np.random.default_rng(2), weak=0.4)
    assert classical.goodness_of_fit(data, family, replications=99).pvalue == 0.01


@pytest.mark.parametrize(
    "data",
    [
        grouped([1, 2], [10, 30, 20]),
        Inspections([0, 1, 0, 2], [1, INF, 2, INF], [5, 25, 20, 10]),
        Inspections([1, 2, 5, 6], [2, INF, 6, INF], [5, 25, 20, 10], entry=[1, 1, 5, 5]),
        grouped([1, 2, 50], [10, 30, 20, 0]),
        Inspections([0, 1, 0, 2, 0, 2.01], [1, INF, 2, INF, 2.01, INF], [5, 25, 10, 5, 9, 6]),
    ],
    ids=[
        "two ages",
        "once each",
        "two stretches",
        "a third age after all have failed",
        "a third age beside the second",
    ],
)
def test_a_design_with_no_freedom_is_not_tested(data):
    with pytest.raises(classical.NoEstimate) as refusal:
        classical.goodness_of_fit(data, "weibull", replications=199)
    assert refusal.value.code == "too-few-ages"


def test_a_known_shape_leaves_two_ages_one_degree_of_freedom():
    assert classical.goodness_of_fit(grouped([1, 2], [30, 10, 20]), "weibull", shape=3, replications=99).pvalue == 0.01


def test_timed_inspections_are_tested_as_lifetimes():
    times = np.round(LAW.rvs(60, np.random.default_rng(0)), 1) + 0.1
    as_brackets = Inspections(np.minimum(times, 1.25), np.where(times < 1.25, times, INF))
    samples = as_brackets, Lifetimes(np.minimum(times, 1.25), times < 1.25)
    first, second = (classical.goodness_of_fit(data, "weibull", replications=99) for data in samples)
    assert (first.statistic, first.pvalue) == approx((second.statistic, second.pvalue))


def test_a_random_part_keeps_its_entry_ages(monkeypatch):
    monkeypatch.setattr(thinning, "_PART", 300)
    monkeypatch.setattr(limits, "ROUTINE_TEST_ROWS", 199 * 1000)
    for data in (register(3000, np.random.default_rng(1)), grouped([0.5, 1, 1.5], [664, 1233, 787, 316])):
        test, _ = thinning.affordable_fit_tests(classical.mle(data, "weibull", shape=2), seed=1)
        assert test.notes[0].code == "left-out" and "failures by age" in test.method and test.pvalue > 0.01


def test_plot_points_of_inspections_are_the_fractions_found():
    points = classical.plot_points(classical.mle(grouped([1, 2, 3, 4], [1, 3, 4, 2, 0]), "weibull"))
    assert points.values.tolist() == [1, 2, 3] and points.empirical == approx([0.1, 0.4, 0.8])


def test_plot_points_take_the_fits_word_where_no_unit_was_watched():
    fit = classical.mle(Lifetimes([2, 3, 6, 7], [1, 0, 1, 0], [1, 9, 2, 2], entry=[1, 1, 5, 5]), "weibull")
    sf = stats.weibull_min(fit.shape, scale=fit.scale).sf
    assert 1 - classical.plot_points(fit).empirical == approx([sf(1) * 0.95, sf(1) * 0.9 * sf(5) / sf(3) * 0.75])


def test_plot_points_outlast_an_early_fall_to_zero():
    fit = classical.mle(Lifetimes([1, 6, 7, 8], [1, 1, 1, 0], [1, 1, 1, 2], entry=[0, 5, 5, 5]), "weibull")
    points = classical.plot_points(fit)
    assert 1 - points.empirical == approx(fit.distribution.sf(5) * np.array([0.875, 0.625]))


def test_replicated_inspections_list_each_failure_once():
    data = grouped([0.5, 1, 1.5], [9, 16, 11, 4])
    check = br.predictive_check(br.posterior(data, "weibull", br.SolandPrior.known_shape(2, a=1e6, b=1e6)), draws=500)
    assert check.observed.tolist() == [0.5] * 9 + [1] * 16 + [1.5] * 11
    found = [(check.replicated == age).sum(1).mean() for age in (0.5, 1, 1.5)]
    assert found == approx(40 * np.diff(LAW.cdf([0, 0.5, 1, 1.5])), abs=0.4) and not check.misfits


def test_the_predictive_check_sees_a_misfit_in_inspections():
    post = br.posterior(grouped([1, 2, 3, 4, 5], [30, 1, 1, 2, 50, 10]), "weibull")
    assert "distance from the model" in br.predictive_check(post, draws=200).misfits


@pytest.mark.parametrize(
    ("design", "mean"),
    [
        (Inspections.design(10, at=[0.2, 0.4]), 10 * LAW.cdf(0.4)),
        (Lifetimes.design(10, end=[0.2, 0.5]), 5 * LAW.cdf([0.2, 0.5]).sum()),
        (Lifetimes.design(10, failures=2, end=0.4), stats.binom(10, LAW.cdf(0.4)).sf([0, 1]).sum()),
    ],
    ids=str,
)
def test_samples_from_the_prior_hold_failures_and_no_padding(design, mean):
    samples = br.prior_predictive(br.SolandPrior.known_shape(2, a=1e6, b=1e6), "weibull", design, draws=4000)
    failures = np.isfinite(samples.values).sum(1)
    assert failures.mean() == approx(mean, abs=0.06)
    assert f"of which {np.sum(failures == 0):,} had no failure" in str(samples) and "inf" not in str(samples)
