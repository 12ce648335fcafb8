"""Beliefs about the shape and a B-life."""

import pickle

import numpy as np
import pytest
from field_oracle import Joint, call, log_rate_with_b10, sample
from oracle import SAMPLES, TEXTBOOK, loglik
from pytest import approx
from saved import saved_draws
from scipy import stats

import bayes_records as br

B10 = br.Quantile(0.1)
SHAPE = stats.uniform(1, 2.5)
WALLED = stats.uniform(0.3, 0.3)
#: Each law, and a range that holds it.
LIVES = {
    "walls": (WALLED, 0.3, 0.6),
    "one wall": (stats.truncnorm(-0.5, np.inf, 0.5, 0.2), 0.4, 2.0),
    "lognormal": (br.life_between(0.3, 0.9), 0.08, 3.3),
}


def log_prior_in(family, life):
    """Per unit of log rate, which moves by the shape for each unit of log life."""

    def log_prior(shape, log_rate, _):
        b10 = call(family, "ppf", 0.1, shape, log_rate)
        return life.logpdf(b10) + np.log(b10 / shape) + SHAPE.logpdf(shape)

    return log_prior


def joint(name, family, log_prior, low, high):
    def log_rates(shape):
        return np.sort([log_rate_with_b10(family, shape, end) for end in (low, high)], axis=0)

    return Joint(name, family, log_prior, (1, 3.5), log_rates)


@pytest.mark.parametrize(
    ("name", "family", "belief"),
    [
        ("late", "weibull", "walls"),
        ("inspected", "lognormal", "one wall"),
        ("all late", "log-logistic", "lognormal"),
        ("both", "inverse-weibull", "walls"),
        ("no failure", "weibull", "lognormal"),
    ],
)
def test_the_posterior_against_brute_force(name, family, belief):
    life, low, high = LIVES[belief]
    post = br.posterior(sample(name), family, br.QuantilePrior(SHAPE, 0.1, life))
    whole, short = (joint(name, family, log_prior_in(family, life), low, top) for top in (high, 0.5))
    assert post.log_evidence == approx(np.log(whole.evidence), abs=1e-7)
    assert post.estimate(B10) == approx(whole.mean(whole.at("ppf", 0.1)), rel=1e-7)
    assert post.predict_life().sf(1.2) == approx(whole.mean(whole.at("sf", 1.2)), rel=1e-7)
    share = short.evidence / whole.evidence
    assert post.quantile(B10, share) == approx(0.5, rel=1e-7)
    assert post.cdf(br.Reliability(0.5), 0.9) == approx(share, rel=1e-7)
    assert post.on_grid().estimate(B10) == approx(post.estimate(B10), rel=1e-3)
    drawn = post.sample(500)["posterior"]
    lives = call(family, "ppf", 0.1, drawn["shape"].values, drawn["log_rate"].values)
    assert np.mean(lives < 0.5) == approx(share, abs=4 * np.sqrt(0.25 / lives.size))
    assert low <= lives.min() and lives.max() <= high


@pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
@pytest.mark.parametrize(
    ("family", "scheme"),
    [
        ("chen", "upper"),
        ("gompertz", "repairs"),
        ("burr12", "progressive"),
        ("gumbel", "lower"),
        ("lognormal", "upper"),
    ],
)
def test_the_evidence_in_other_families_and_schemes(family, scheme):
    x, weights = np.polynomial.legendre.leggauss(40)
    shapes, lives = np.meshgrid(2.25 + 1.25 * x, 0.45 + 0.15 * x)
    log_rates = np.zeros(shapes.shape)
    for step in 4 / 2.0 ** np.arange(40):  # bisection
        too_reliable = TEXTBOOK[family](lives, shapes, np.exp(log_rates))[0] > np.log(0.9)
        log_rates += step * np.where(too_reliable == (family == "gumbel"), -1, 1)
    evidence = weights @ np.exp(loglik(SAMPLES[scheme], family, shapes, np.exp(log_rates))) @ weights / 4
    post = br.posterior(SAMPLES[scheme], family, br.QuantilePrior(SHAPE, 0.1, WALLED))
    assert post.log_evidence == approx(np.log(evidence), abs=1e-7)


def test_data_that_say_nothing_give_the_belief_back():
    prior = br.QuantilePrior(br.shape_between(1.5, 3), 0.1, WALLED)
    post = pickle.loads(pickle.dumps(br.posterior(br.Lifetimes([1e-12], [0]), "weibull", prior)))
    assert post.quantile(B10, [0.01, 0.5, 0.99]) == approx([0.303, 0.45, 0.597], rel=1e-7)
    assert post.cdf(B10, [0.2, 0.7]).tolist() == approx([0, 1])
    assert post.risk(B10) == approx(0.3**2 / 12, rel=1e-6)
    assert post.risk(B10, br.AbsoluteError()) == approx(0.3 / 4, rel=1e-6)


@pytest.mark.parametrize("family", ["weibull", "inverse-weibull", "lognormal", "log-logistic"])
def test_prior_draws_have_the_same_life_in_every_family(family):
    drawn = br.prior_predictive(br.QuantilePrior(SHAPE, 0.1, WALLED), family, br.Lifetimes.design(3))
    assert stats.kstest(call(family, "ppf", 0.1, drawn.shape, drawn.log_rate), WALLED.cdf).pvalue > 0.01


def test_the_log_prior_group_and_power_scaling():
    life, low, high = LIVES["lognormal"]
    post = br.posterior(sample("late"), "weibull", br.QuantilePrior(SHAPE, 0.1, life))

    def in_log_shape(shape, log_rate):
        return log_prior_in("weibull", life)(shape, log_rate, None) + np.log(shape)

    tree = saved_draws(post, seed=1)
    expected = in_log_shape(*(tree["posterior"][name].values for name in ("shape", "log_rate")))
    assert tree["log_prior"]["log_shape_and_log_rate"].values == approx(expected)
    median = br.power_scaling(post, quantities=[B10], powers=[2], components=["prior"]).table["estimate"][1]
    whole, half = (
        joint("late", "weibull", lambda s, r, _: 2 * in_log_shape(s, r) - np.log(s), low, top) for top in (high, median)
    )
    assert half.evidence / whole.evidence == approx(0.5, abs=1e-7)


def test_a_sweep_keeps_each_priors_own_life():
    priors = [br.QuantilePrior(SHAPE, 0.1, life) for life, _, _ in LIVES.values()]
    table = br.sensitivity(sample("late"), "weibull", priors, quantities=[B10]).table
    joints = [joint("late", "weibull", log_prior_in("weibull", life), *ends) for life, *ends in LIVES.values()]
    assert table["estimate"].tolist() == approx([each.mean(each.at("ppf", 0.1)) for each in joints], rel=1e-7)


def test_a_comparison_warns_only_where_the_shape_means_something_else():
    prior = br.QuantilePrior(SHAPE, 0.1, WALLED)
    assert not br.compare(sample("late"), ["weibull", "lognormal"], prior, by="evidence", loo=False).notes
    with pytest.warns(br.InferenceWarning, match="something else in gompertz"):
        br.compare(sample("late"), ["weibull", "gompertz"], prior, by="evidence", loo=False)


@pytest.mark.parametrize("life", [stats.uniform(30, 30), br.life_between(30, 60)], ids=["walls", "lognormal"])
@pytest.mark.parametrize(("name", "family"), [("late", "weibull"), ("all late", "log-logistic")])
def test_a_life_in_the_wrong_unit_is_a_conflict(life, name, family):
    with pytest.warns(br.InferenceWarning, match="conflict"):
        br.posterior(sample(name), family, br.QuantilePrior(SHAPE, 0.1, life))


def test_a_checkpoint_knows_the_life(tmp_path):
    def run(life):
        method = br.Bayes(br.QuantilePrior(SHAPE, 0.1, life))
        options = {"quantities": [B10], "replications": 4, "checkpoint": tmp_path / "study", "progress": False}
        return br.study(br.Lifetimes.design(5), "weibull", shape=2, rate=0.5, methods=[method], **options)

    run(WALLED)
    with pytest.raises(br.DataError, match="different study"):
        run(stats.uniform(0.3, 0.3000001))  # it prints alike


@pytest.mark.parametrize(
    ("p", "life", "words"),
    [
        (10, WALLED, "p is 10"),
        (0.1, 500, "life prior is a int"),
        (0.1, stats.triang(0.3, 1, 2), "a corner"),
        (0.1, stats.norm(0.5, 0.1), "must be positive"),
    ],
)
def test_refusals(p, life, words):
    with pytest.raises(br.DataError, match=words):
        br.posterior(sample("late"), "weibull", br.QuantilePrior(SHAPE, p, life))
