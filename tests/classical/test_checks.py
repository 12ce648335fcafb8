"""The main job's tests: the fit of a large fleet, whether systems are alike, and Mann-Kendall."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from classical.checks.goodness import fit_tests
from classical.checks.nonparametric import mean_cumulative_repairs
from classical.checks.systems import systems_alike
from classical.model.errors import TooLarge
from classical.model.families import WEIBULL
from classical.model.samples import quick_plan
from classical.model.samples.lifetimes import pooled


def fleet(failures, survivors, ages=(1000.0,)):
    failed = [True] * len(failures) + [False] * len(ages)
    return br.Lifetimes([*failures, *ages], failed, [1] * len(failures) + [survivors // len(ages)] * len(ages))


@pytest.mark.parametrize("shape", [None, 1.0])
def test_both_tests_are_those_of_goodness_of_fit(shape):
    data = br.example("insulating-fluid")
    apart = [classical.goodness_of_fit(data, "weibull", statistic=s, shape=shape, seed=3) for s in ("ad", "ks")]
    assert list(fit_tests(classical.mle(data, "weibull", shape=shape), seed=3)) == apart


def test_a_large_sample_gets_fewer_replicates_and_a_huge_one_none():
    times = np.random.default_rng(0).weibull(2, 20_000)
    test, _ = fit_tests(classical.mle(br.Lifetimes(times[:10_000]), "weibull", shape=2), seed=0)
    assert "300 simulated refits (cut from 999" in test.method
    with pytest.raises(TooLarge, match="limit"):
        fit_tests(classical.mle(br.Lifetimes(times), "weibull"), seed=0)


def test_failures_drawn_alone_match_units_drawn_one_by_one():
    data = br.Lifetimes([0.2, 0.5, 0.9, 1.4, 0.4, 1.0], [1, 1, 1, 1, 0, 0], [1, 2, 1, 1, 20, 10])
    alone, by_unit = (
        design.draw(WEIBULL, 1.5, -1.0, np.random.default_rng(1), 4000)
        for design in (quick_plan(data, 100), data.plan())
    )
    assert (alone.counts.sum(-1) == 35).all()
    assert stats.ttest_ind(alone.failed.sum(-1), by_unit.failed.sum(-1)).pvalue > 0.01
    assert stats.ks_2samp(alone.values[alone.failed], by_unit.values[by_unit.failed]).pvalue > 0.01


def test_pooling_many_ages_keeps_the_fit():
    rng = np.random.default_rng(2)
    lives, ages = 3e4 * rng.weibull(2, 50_000), rng.exponential(400, 50_000)
    data = br.Lifetimes(np.minimum(lives, ages), lives < ages)
    few = pooled(data, 400)
    assert len(few.times) < 500 and (few.units, few.events) == (data.units, data.events)
    assert classical.mle(few, "weibull").shape == approx(classical.mle(data, "weibull").shape, rel=1e-3)


@pytest.mark.parametrize("expected", [4, 30])
def test_p_values_of_a_billion_units_are_uniform(expected):
    rng, ages, pvalues = np.random.default_rng(3), np.array([300.0, 600, 1000]), []
    while len(pvalues) < 60:
        # So few fail that the failures are a Poisson process, here with a hazard in proportion to the age.
        failures = np.repeat(ages, rng.poisson(expected * ages**2 / (ages**2).sum()))
        if len(failures) > 2:
            data = fleet(failures * np.sqrt(rng.random(len(failures))), 10**9, ages)
            pvalues.append(classical.goodness_of_fit(data, "weibull", replications=99, seed=len(pvalues)).pvalue)
    assert stats.kstest(pvalues, "uniform").pvalue > 0.005


@pytest.mark.parametrize("last_age", [1000.0, 990.0], ids=["clock", "last failure"])
def test_a_bathtub_shows_in_a_large_fleet(last_age):
    data = fleet([*np.geomspace(0.5, 30, 15), *np.linspace(800, 990, 15)], 10**9, [last_age])
    assert classical.goodness_of_fit(data, "weibull").pvalue < 0.01
    assert br.predictive_check(br.posterior(data, "weibull")).replicated.shape[1] < 100


def test_two_systems_get_the_binomial_test():
    data = br.Repairs([*np.linspace(5, 95, 11), 20, 50, 80], ["a"] * 11 + ["b"] * 3, end=100)
    test = systems_alike(classical.mle(data, "weibull", shape=1), seed=0)
    assert test.pvalue == approx(stats.binomtest(3, 14).pvalue, abs=0.02)


def watched(rng, rates, shapes, closed):
    """The first `closed` systems are watched to their fourth failure, and the others to ages from 0.3 to 2."""
    times, labels, ends = [], [], {}
    for system, (rate, shape) in enumerate(zip(rates, shapes, strict=True)):
        ages = (np.cumsum(rng.exponential(size=200)) / rate) ** (1 / shape)
        ends[system] = ages[3] if system < closed else rng.uniform(0.3, 2)
        times += list(ages[ages <= ends[system]])
        labels += [system] * np.count_nonzero(ages <= ends[system])
    return classical.mle(br.Repairs(times, labels, ends), "weibull")


@pytest.mark.parametrize("closed", [0, 3, 8])
def test_p_values_of_like_systems_are_uniform(closed):
    rng = np.random.default_rng(4)
    pvalues = [systems_alike(watched(rng, [2] * 8, [1.5] * 8, closed), seed=seed).pvalue for seed in range(60)]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.005


@pytest.mark.parametrize(
    ("rates", "shapes", "word"), [([1, 8] * 10, [1.5] * 20, "rate"), ([10] * 20, [0.5, 1.5] * 10, "shape")]
)
def test_unlike_systems_are_found(rates, shapes, word):
    test = systems_alike(watched(np.random.default_rng(5), rates, shapes, 0), seed=0)
    assert test.pvalue < 0.01 and word in test.method


@pytest.mark.parametrize("data", [br.Repairs([1, 2, 4, 5]), br.Lifetimes([1, 2, 4]), br.Repairs([1, 2], [1, 2], 3)])
def test_systems_that_cannot_be_compared(data):
    with pytest.raises(br.NoEstimate, match="compared"):
        systems_alike(classical.mle(data, "weibull"), seed=0)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize(("length", "decimals"), [(2, 9), (7, 9), (50, 9), (51, 9), (12, 0), (5000, 1)])
def test_mann_kendall_matches_scipy(length, decimals, alternative):
    values = np.round(np.random.default_rng(length).normal(size=length) + np.linspace(0, 0.2, length), decimals)
    exact = length <= 50 and decimals == 9
    peer = stats.kendalltau(range(length), values, method="exact" if exact else "asymptotic", alternative=alternative)
    test = classical.mann_kendall(values, alternative=alternative)
    assert (test.statistic, test.pvalue) == approx((peer.statistic, peer.pvalue), rel=1e-9) and test.exact == exact


def test_mann_kendall_sees_a_steady_fall_and_nothing_in_a_constant():
    test = classical.mann_kendall(br.Series(np.arange(100, 31, -4)))
    assert test.statistic == -1 and test.pvalue < 1e-15 and "values fall" in test.method
    flat = classical.mann_kendall([3, 3, 3])
    assert (flat.statistic, flat.pvalue) == (0, 1)
    with pytest.raises(br.DataError, match="length"):
        classical.mann_kendall([3])


def test_the_mean_cumulative_repairs_count_only_the_systems_still_watched():
    data = classical.Repairs([10, 50, 20], system=["a", "a", "b"], end={"a": 60, "b": 30, "c": 15})
    ages, mean = mean_cumulative_repairs(data)
    assert ages.tolist() == [10, 20, 50]
    assert mean == pytest.approx([1 / 3, 1 / 3 + 1 / 2, 1 / 3 + 1 / 2 + 1])
