"""Goodness of fit and the predictive check on rounded data."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from classical.checks.goodness import fit_tests
from classical.checks.replicates import experiment_of
from classical.checks.rounding import infer_rounding

HIGHS = np.random.default_rng(0).gumbel(60, 2, 90)
WHOLE = np.round(HIGHS)


def inferred(values):
    return infer_rounding(*np.unique(values, return_counts=True))


def pvalue(data, family):
    return classical.goodness_of_fit(data, family, replications=99, seed=1).pvalue


@pytest.mark.parametrize(
    ("values", "step"),
    [
        (WHOLE, 1),
        (WHOLE - 61, 1),
        (np.round(HIGHS, 1).astype(np.float32).astype(float), 0.1),
        (np.round(HIGHS * 2) / 2, 0.5),
        (WHOLE / 8, 0.125),
        (WHOLE * 25, 25),
        (WHOLE * 2 + 0.5, 2),
        (np.round((WHOLE - 32) / 1.8, 1), 5 / 9),
        ((WHOLE - 32) / 1.8, 5 / 9),
        (np.round(WHOLE * 25.4), 25.4),
        (np.where(np.arange(90) < 4, np.round(HIGHS, 2), WHOLE), 1),
        (np.round(WHOLE * 30.44) + np.arange(90) % 3, 30.44),
    ],
)
def test_the_step_is_inferred(values, step):
    assert inferred(values).step == approx(step, rel=0.01)


def test_significant_digits_are_inferred():
    peaks = [float(f"{x:.2g}") for x in np.random.default_rng(1).lognormal(7, 1, 150)]
    assert inferred(peaks).digits == 2


def test_neither_a_peak_nor_one_heap_is_a_grid():
    assert inferred(np.round(np.random.default_rng(2).gumbel(60, 2, 20_000))).step == 1
    assert pvalue(br.Series([*np.round(HIGHS[:60], 1), *[60] * 30]), "gumbel") <= 0.01


def steps_of_one(x):
    return np.maximum(np.round(x), 1)


def censored(rng):
    lives, ages = 10 * rng.weibull(2, 200), rng.uniform(2, 15, 200)
    return br.Lifetimes(steps_of_one(np.minimum(lives, ages)), lives <= ages)


def progressive(rng):
    data = br.Progressive.design([1, 0] * 30).simulate("weibull", shape=2, rate=0.02, seed=rng)
    return br.Progressive(steps_of_one(data.times), data.removed)


def repairs(rng):
    data = br.Repairs.design(end=20, systems=60).simulate("weibull", shape=1.4, rate=0.1, seed=rng)
    return br.Repairs(steps_of_one(data.times), data.owner, dict.fromkeys(range(60), 20))


@pytest.mark.parametrize(
    ("draw", "family"),
    [
        pytest.param(lambda rng: br.Series(np.round(rng.gumbel(60, 2, 90))), "gumbel", id="whole"),
        pytest.param(lambda rng: br.Series(5 * np.round(rng.gumbel(0, 2, 90) / 5)), "gumbel", id="coarse"),
        pytest.param(lambda rng: br.Lifetimes(steps_of_one(10 * rng.weibull(0.8, 200))), "weibull", id="near-zero"),
        (censored, "weibull"),
        (progressive, "weibull"),
        (repairs, "weibull"),
    ],
)
def test_p_values_of_a_true_family_are_uniform(draw, family):
    rng = np.random.default_rng(3)
    pvalues = [classical.goodness_of_fit(draw(rng), family, replications=99, seed=seed).pvalue for seed in range(25)]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.005


def test_a_wrong_family_is_still_rejected():
    data = br.Series(np.round(np.random.default_rng(4).normal(60, 2.5, 300)))
    test = classical.goodness_of_fit(data, "gumbel")
    assert test.pvalue < 0.01 and "steps of 1," in test.notes[0]


def test_rounded_records_are_those_of_a_rounded_series():
    data, weibull = br.UpperRecords([2.0, 3, 4, 5, 7]), classical.mle(br.Lifetimes([1, 2]), "weibull").family
    experiment = experiment_of(data, weibull, 1.0, 0.0, by_unit=True)
    batch = experiment.draw(weibull, 1.0, 0.0, np.random.default_rng(5), 4000).values
    # An exponential forgets its past, so each gap in whole numbers is geometric.
    gaps = np.diff(batch[batch[:, 0] >= 1])
    assert gaps.min() == 1 and gaps.mean() == approx(stats.geom(1 - np.exp(-1)).mean(), abs=0.04)


@pytest.mark.parametrize("name", ["insulating-fluid", "rainfall", "rainfall-series", "wu", "sultan"])
def test_fine_data_are_not_rounded(name):
    data = br.example(name)
    data = data.series if name == "rainfall-series" else data
    fit = classical.mle(data, "inverse-weibull" if name == "sultan" else "weibull")
    assert not any("rounded" in note for note in fit_tests(fit, seed=0, replications=19)[0].notes)


def test_the_predictive_check_rounds_its_replicates():
    data = br.Series(np.round(np.random.default_rng(6).gumbel(60, 2, 600)))
    check = br.predictive_check(br.posterior(data, "gumbel"), draws=200)
    assert not check.misfits and (check.replicated % 1 == 0).all() and "steps of 1," in str(check)
