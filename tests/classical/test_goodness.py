"""Goodness of fit, plot coordinates and the trend test."""

import itertools

import numpy as np
import pytest
from oracle import SAMPLES
from pytest import approx
from scipy import integrate, stats

import bayes_records as br
import classical

SERIES = br.example("rainfall-series").series


def test_the_fifty_rainfall_values():
    fit = classical.mle(SERIES, "chen")
    assert (fit.shape, fit.rate) == approx((0.46998, 0.022886), rel=3e-5)
    test = classical.goodness_of_fit(SERIES, "chen", statistic="ks")
    assert test.statistic == approx(0.1510, abs=5e-5)
    assert test.pvalue < 0.05 < stats.kstwo(50).sf(0.1510)  # the paper's p-value ignores that it fitted the parameters


@pytest.mark.parametrize("statistic", ["ks", "ad"])
def test_a_complete_sample_matches_scipy(statistic):
    x = stats.weibull_min(1.5, scale=3).rvs(20, random_state=3)
    peer = stats.goodness_of_fit(stats.gumbel_l, np.log(x), statistic=statistic, n_mc_samples=999, rng=1)
    found = classical.goodness_of_fit(br.Lifetimes(x), "weibull", statistic=statistic, replications=9999)
    assert found.statistic == approx(peer.statistic, rel=1e-6) and found.pvalue == approx(peer.pvalue, abs=0.06)


def test_censored_statistic_and_kaplan_meier_match_their_definitions():
    data = SAMPLES["censored"]
    times, failed = (np.repeat(column, data.counts.astype(int)) for column in (data.times, data.failed))
    peer, law = (
        stats.ecdf(stats.CensoredData.right_censored(times, ~failed)),
        classical.mle(data, "weibull").distribution,
    )
    curve = classical.kaplan_meier(data)
    assert curve.reliability == approx(peer.sf.evaluate(curve.times)) and curve.times.tolist() == [0.5, 1.1, 1.6]

    def gap(u):
        return (peer.cdf.evaluate(law.ppf(u)) - u) ** 2 / (u * (1 - u))

    expected = 9 * integrate.quad(gap, 0, law.cdf(2.0), points=law.cdf(curve.times))[0]
    assert classical.goodness_of_fit(data, "weibull").statistic == approx(expected)


@pytest.mark.parametrize(
    ("design", "family", "statistic"),
    [
        (br.UpperRecords.design(7), "chen", "ad"),
        (br.LowerRecords.design(6), "inverse-weibull", "ks"),
        (br.Progressive.design([0, 0, 3, 0, 3, 0, 0, 5]), "weibull", "ad"),
        (br.Lifetimes.design(30, end=1.0), "weibull", "ks"),
        (br.Repairs.design(end=3, systems=3), "weibull", "ad"),
    ],
    ids=str,
)
def test_p_values_are_uniform_under_the_true_model(design, family, statistic):
    samples = (design.simulate(family, shape=1.3, rate=1.0, seed=seed) for seed in range(250))
    pvalues = [
        classical.goodness_of_fit(x, family, statistic=statistic, replications=199, seed=1000 + i).pvalue
        for i, x in enumerate(samples)
    ]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.005


def test_a_bathtub_is_not_weibull():
    assert classical.goodness_of_fit(br.example("aarset"), "weibull").pvalue < 0.01


def test_plot_coordinates():
    x = np.array([3.0, 1, 2, 5])
    fit = classical.mle(br.Lifetimes(x), "weibull")
    points, peer = classical.plot_points(fit), stats.weibull_min(fit.shape, scale=fit.scale)
    assert points.empirical == approx([0.125, 0.375, 0.625, 0.875]) and points.fitted == approx(peer.cdf(np.sort(x)))
    assert points.expected == approx(peer.ppf(points.empirical))
    fit = classical.mle(br.UpperRecords([1.0, 2, 4]), "weibull")
    assert classical.plot_points(fit).expected == approx(4 * np.array([0.25, 0.75]) ** (1 / fit.shape))


def test_trend_test_against_every_ordering_of_seven_values():
    counts = np.array([len(set(itertools.accumulate(order, max))) for order in itertools.permutations(range(7))])
    series = [1, 3, 2, 4, 6, 5, 7]  # five records
    assert classical.trend_test(series, alternative="greater").pvalue == approx(np.mean(counts >= 5))
    assert classical.trend_test(series, tail="lower").pvalue == approx(2 * np.mean(counts <= 1))
    assert classical.trend_test(np.arange(30.0), alternative="greater").pvalue == approx(
        1 / 2.6525285981219e32, rel=1e-12, abs=0
    )
