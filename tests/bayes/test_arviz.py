"""posterior.nc as ArviZ reads it, on either stack."""

import numpy as np
import pytest
from oracle import loglik
from pytest import approx
from saved import saved_draws
from scipy import stats

import bayes_records as br
from bayes_records.cli import main
from bayes_records.report import files
from bayes_records.sampling.groups import add_groups

pytestmark = [pytest.mark.xdist_group("pymc"), pytest.mark.filterwarnings("ignore::UserWarning")]
WEIBULL = stats.weibull_min(2, scale=10)


def loo_pit(tree):
    import arviz as az

    if az.__version__.startswith("0."):
        return az.loo_pit(tree if isinstance(tree, az.InferenceData) else az.from_datatree(tree), y="observations")
    return az.loo_pit(tree, var_names="observations")["observations"].values


def test_the_file_without_mcmc_opens_as_documented(tmp_path, monkeypatch):
    import arviz as az

    monkeypatch.setattr(files.figures, "pictures", lambda analysis: {})
    assert main(["analyze", "--example", "insulating-fluid", "--no-mcmc", "--out", str(tmp_path)]) == 0
    saved = az.from_netcdf(tmp_path / "posterior.nc")
    shape, rate = saved["posterior"]["shape"].values, saved["posterior"]["rate"].values
    terms = saved["log_likelihood"]["observations"]
    np.testing.assert_allclose(terms.sum("observation"), loglik(br.example("insulating-fluid"), "chen", shape, rate))
    assert az.summary(saved, round_to=6).loc["shape", "mean"] == approx(shape.mean(), abs=1e-5)
    # Plain importance sampling, which PSIS only smooths.
    weights = np.exp(-terms)
    by_hand = -np.log(weights.mean(("chain", "draw"))).sum()
    found = az.loo(saved)
    assert (found.elpd_loo if az.__version__.startswith("0.") else found.elpd) == approx(float(by_hand), abs=0.2)
    below = saved["posterior_predictive"]["observations"] <= saved["observed_data"]["observations"]
    assert loo_pit(saved) == approx(below.weighted(weights).mean(("chain", "draw")).values, abs=0.03)
    assert saved["posterior_predictive"]["values"].dims == ("chain", "draw", "rank")
    assert saved["observed_data"]["values"].values == approx(br.example("insulating-fluid").values)


def test_loo_pit_is_that_of_a_fit_without_the_unit():
    """With a known shape, the predictive law of a life is Lomax in its square."""
    times, failed = np.array([9.0, 3, 14, 6, 11, 8, 12, 5]), np.array([1, 1, 1, 0, 1, 1, 0, 1], dtype=bool)
    tree = saved_draws(br.posterior(br.Lifetimes(times, failed), "weibull", br.SolandPrior([2], 3, 300)), 1)
    observed, censored = tree["observed_data"]["observations"].values, tree["constant_data"]["censored"].values
    assert sorted(zip(observed, ~censored, strict=True)) == sorted(zip(times, failed, strict=True))
    a, b = 3 + failed.sum() - ~censored, 300 + (times**2).sum() - observed**2
    exact, found = stats.lomax(a, scale=b).cdf(observed**2), loo_pit(tree)
    assert found[~censored] == approx(exact[~censored], abs=0.03)
    assert (found[censored] > exact[censored] - 0.03).all() and (found[censored] < 1).all()


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (br.UpperRecords([4, 9, 11], k=2), 1 - (WEIBULL.sf([4, 9, 11]) / WEIBULL.sf([0, 4, 9])) ** 2),
        (br.LowerRecords([12, 7, 6]), WEIBULL.cdf([12, 7, 6]) / WEIBULL.cdf([np.inf, 12, 7])),
        (br.Repairs([5, 8, 9], ["a", "b", "a"]), 1 - WEIBULL.sf([5, 8, 9]) / WEIBULL.sf([0, 0, 5])),
        (br.Series([12, 3, 8]), WEIBULL.cdf([12, 3, 8])),
    ],
    ids=["upper-records", "lower-records", "repairs", "series"],
)
def test_each_observation_is_replicated_given_the_one_before(data, expected):
    all_but_certain = br.SolandPrior([2], 1e6, 1e8)
    tree = saved_draws(br.posterior(data, "weibull", all_but_certain), 1)
    below = tree["posterior_predictive"]["observations"] <= tree["observed_data"]["observations"]
    assert below.mean(("chain", "draw")).values == approx(expected, abs=0.03)


@pytest.mark.parametrize(
    "design",
    [
        br.UpperRecords.design(300),
        br.Lifetimes.design(300, end=7),
        br.Progressive.design([2] * 100),
        br.Repairs.design(end=15, systems=90),
    ],
    ids=["records", "stopped by the clock", "progressive", "repairs"],
)
def test_loo_pit_is_uniform_for_the_true_family(design):
    post = br.posterior(design.simulate("weibull", shape=2, rate=0.01, seed=1), "weibull")
    tree = post.sample(200, chains=2, seed=2)
    add_groups(tree, post, np.random.default_rng(3))
    assert stats.kstest(loo_pit(tree), "uniform").pvalue > 0.01


def test_loo_pit_is_not_uniform_for_a_wrong_family():
    post = br.posterior(br.Lifetimes.design(300).simulate("inverse-weibull", shape=2, rate=1, seed=1), "weibull")
    tree = post.sample(200, chains=2, seed=2)
    add_groups(tree, post, np.random.default_rng(3))
    assert stats.kstest(loo_pit(tree), "uniform").pvalue < 0.001


def test_a_tree_says_when_groups_are_left_out_for_size():
    tree = saved_draws(br.posterior(br.Lifetimes([1, 2, 3], [1, 1, 0], [2, 3, 5000]), "weibull"), 1)
    assert "log_likelihood" not in tree.children and "left out" in tree.attrs["note"]
