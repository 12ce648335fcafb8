"""Groups against Student's intervals, Soland's formulas written out, and plain optimisers."""

import pickle

import numpy as np
import pytest
from oracle import loglik
from pytest import approx
from scipy import integrate, optimize, special, stats

import bayes_records as br
import classical

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")

OLD, NEW = np.array([3.1, 5.2, 8.0, 9.4]), np.array([7.3, 11.0, 16.5, 21.2, 12.4])
COMPLETE = br.Groups({"old": br.Lifetimes(OLD), "new": br.Lifetimes(NEW)})
CLOCKED = br.Groups(
    {
        "old": br.Lifetimes([0.4, 0.7, 0.9, 1.3, 1.5], [1, 1, 1, 1, 0], [1, 1, 1, 1, 4]),
        "new": br.Lifetimes([0.8, 1.4, 1.7, 2.0], [1, 1, 1, 0], [1, 1, 1, 9]),
    }
)
B10 = br.Quantile(0.1)
RATIO = br.Ratio(B10, "new", "old")


def student():
    """The law of the difference of the mean log lives."""
    a, b = np.log(NEW), np.log(OLD)
    pooled = (5 * a.var() + 4 * b.var()) / 7
    return stats.t(7, a.mean() - b.mean(), np.sqrt(pooled * (1 / 5 + 1 / 4))), pooled


def test_complete_lognormal_groups_give_students_two_sample_interval():
    law, pooled = student()
    expected = np.exp(law.interval(0.95))
    post = br.posterior(COMPLETE, "lognormal")
    best = classical.interval(COMPLETE, "lognormal", RATIO)
    assert tuple(post.interval(RATIO)) == approx(expected, rel=1e-5)
    assert tuple(best) == approx(expected, rel=1e-5) and best.exact
    assert 1 - post.cdf(RATIO, 1) == approx(law.sf(0), abs=1e-6)
    assert tuple(post.interval("sigma")) == approx(np.sqrt(7 * pooled / stats.chi2(7).ppf([0.975, 0.025])), rel=1e-6)
    ends = classical.interval(COMPLETE, "lognormal", RATIO, method="calibrated", side="lower", level=0.9)
    assert law.cdf(np.log(ends.lower)) == approx(0.1, abs=3 * np.sqrt(0.1 * 0.9 / 4000))
    next_life = stats.t(7, np.log(NEW).mean(), np.sqrt(pooled * (1 + 1 / 5)))
    assert post.predict_life("new").cdf(9.0) == approx(next_life.cdf(np.log(9)), rel=1e-5)


def joint_loglik(data, family, shape, rates):
    return sum(loglik(sample, family, shape, rate) for sample, rate in zip(data.groups.values(), rates, strict=True))


@pytest.mark.parametrize("family", ["weibull", "chen", "log-logistic", "inverse-weibull"])
@np.errstate(all="ignore")
def test_the_fit_with_a_different_scheme_in_each_group(family):
    data = br.Groups(
        {1: br.UpperRecords([0.4, 0.9, 1.3, 1.5]), 2: CLOCKED.groups["new"], 3: br.Progressive([0.3, 1.2], [2, 1])}
    )
    best = optimize.minimize(
        lambda p: -joint_loglik(data, family, np.exp(p[0]), np.exp(p[1:])),
        np.zeros(4),
        method="BFGS",
        options={"gtol": 1e-7},
    )
    fit = classical.mle(data, family)
    found = [fit.shape, *(fit.estimate(br.Given("rate", name)) for name in (1, "2", 3))]
    assert found == approx(np.exp(best.x), rel=1e-5)
    assert (fit.loglik, fit.aic) == approx((-best.fun, 8 + 2 * best.fun), rel=1e-9)


@pytest.mark.parametrize("family", ["weibull", "chen"])
def test_the_profile_interval_of_a_ratio_lies_on_the_contour(family):
    fit = classical.mle(CLOCKED, family)
    G = {"weibull": lambda x, shape: x**shape, "chen": lambda x, shape: np.expm1(x**shape)}[family]

    def profile(ratio):
        def fall(p):  # in the log shape, and the log of the old design's B10
            shape, life = np.exp(p)
            return -joint_loglik(CLOCKED, family, shape, [-np.log(0.9) / G(x, shape) for x in (life, ratio * life)])

        return -optimize.minimize(fall, [0.3, -0.7], method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-10}).fun

    assert [2 * (fit.loglik - profile(end)) for end in fit.interval(RATIO)] == approx(
        [stats.chi2(1).ppf(0.95)] * 2, abs=1e-4
    )


def test_the_wald_interval_of_exponential_rates():
    found = classical.mle(COMPLETE, "weibull", shape=1).interval(br.Ratio("rate", "new", "old"), "wald")
    estimate = (5 / NEW.sum()) / (4 / OLD.sum())
    assert tuple(found) == approx(estimate * np.exp(stats.norm.ppf([0.025, 0.975]) * np.sqrt(1 / 5 + 1 / 4)), rel=1e-6)


def test_the_chi2_pivots_add():
    records = [np.array([1.0, 2.5, 4]), np.array([0.5, 0.7, 1.9, 2.4])]
    data = br.Groups({"a": br.UpperRecords(records[0]), "b": br.UpperRecords(records[1]), "lone": br.UpperRecords([3])})
    spread = sum(np.log(each[-1] / each).sum() for each in records)
    expected = stats.chi2(4 + 6).ppf([0.025, 0.975]) / (2 * spread)
    for found in (classical.shape_interval(data, "weibull"), classical.interval(data, "weibull", "shape")):
        assert tuple(found) == approx(expected) and found.exact
    assert tuple(br.posterior(data, "weibull").interval("shape")) == approx(expected, rel=1e-6)
    with pytest.raises(br.NoEstimate, match="Group 'old' has no pivot"):
        classical.shape_interval(CLOCKED, "weibull")


def test_a_known_shape_gives_the_f_interval():
    found = classical.interval(COMPLETE, "chen", br.Ratio("rate", "new", "old"), shape=0.4)
    estimate = (5 / np.expm1(NEW**0.4).sum()) / (4 / np.expm1(OLD**0.4).sum())
    assert tuple(found) == approx(estimate * stats.f(10, 8).ppf([0.025, 0.975]), rel=1e-6) and found.exact


def test_solands_closed_form():
    shapes, a, b = np.array([1.0, 2, 3]), 2.0, 5.0
    post = br.posterior(CLOCKED, "weibull", br.SolandPrior(shapes, a, b, [1, 2, 1]))
    weights, n, eta = np.array([0.25, 0.5, 0.25]), [], []
    for sample in CLOCKED.groups.values():
        failures = sample.times[sample.failed]
        n.append(len(failures) + a)
        eta.append(b + sample.counts @ sample.times[:, None] ** shapes)
        weights = (
            weights
            * (shapes * failures[:, None] ** (shapes - 1)).prod(0)
            * b**a
            * special.poch(a, len(failures))
            / eta[-1] ** n[-1]
        )
    assert post.log_evidence == approx(np.log(weights.sum()))
    weights /= weights.sum()
    assert post.weights == approx(weights)
    assert post.estimate(br.Given("rate", "new")) == approx(weights @ (n[1] / eta[1]))
    assert post.estimate(br.Ratio("rate", "new", "old")) == approx(weights @ (n[1] / eta[1] * eta[0] / (n[0] - 1)))
    assert post.cdf(RATIO, 1.5) == approx(weights @ stats.betaprime(n[0], n[1]).cdf(1.5**shapes * eta[0] / eta[1]))
    assert pickle.loads(pickle.dumps(post)).cdf(RATIO, 1.5) == post.cdf(RATIO, 1.5)


def test_the_matching_prior_takes_a_factor_for_each_group():
    shape = classical.mle(CLOCKED, "weibull").shape
    samples = list(CLOCKED.groups.values())
    kappas = [(each.counts * each.times**shape)[-1] / (each.counts @ each.times**shape) for each in samples]

    def density(s):
        total = 1 / s
        for each, kappa in zip(samples, kappas, strict=True):
            failures = each.times[each.failed]
            total *= (
                s ** (kappa - 1) * np.prod(s * failures ** (s - 1)) / (each.counts @ each.times**s) ** len(failures)
            )
        return total

    post = br.posterior(CLOCKED, "weibull", br.MatchingPrior())
    assert post.prior.kappa == approx(kappas)
    assert post.cdf("shape", 2.0) == approx(
        integrate.quad(density, 0, 2)[0] / integrate.quad(density, 0, 60)[0], rel=1e-6
    )
    assert post.on_grid().cdf(RATIO, 1.5) == approx(post.cdf(RATIO, 1.5), abs=1e-4)


def test_a_ratio_with_no_closed_form_is_drawn():
    """At a known shape of 1, Chen's B10 is log(1 - log(0.9) / rate), and each rate is gamma."""
    post = br.posterior(CLOCKED, "chen", br.SolandPrior.known_shape(1, a=1, b=2))
    rng = np.random.default_rng(3)
    old, new = (
        np.log1p(-np.log(0.9) / rng.gamma(each.events + 1, 1 / (2 + each.counts @ np.expm1(each.times)), 400_000))
        for each in CLOCKED.groups.values()
    )
    assert post.cdf(RATIO, 3.0) == approx(np.mean(new / old < 3), abs=0.012)
    with pytest.raises(br.NotComputed, match="known from draws"):
        post.estimate(RATIO)


def test_a_group_with_no_failure_gets_a_bound():
    data = br.Groups({"old": br.Lifetimes(OLD), "new": br.Lifetimes([12], [0], [6])})
    fit = classical.mle(data, "weibull")
    assert fit.shape == approx(classical.mle(br.Lifetimes(OLD), "weibull").shape) and "only a bound" in str(fit)
    with pytest.raises(br.NoEstimate, match="'new' has no failure"):
        fit.estimate(RATIO)
    at_known_shape = classical.interval(data, "weibull", br.Given("scale", "new"), shape=2, side="lower")
    assert tuple(at_known_shape) == approx((np.sqrt(6 * 144 / -np.log(0.05)), np.inf), rel=1e-5)
    # Given four failures in all, each is the old design's with a chance that the ratio sets.
    ratio = classical.interval(data, "weibull", RATIO, shape=2, side="lower").lower
    assert ((OLD**2).sum() / ((OLD**2).sum() + 6 * 144 / ratio**2)) ** 4 == approx(0.05, rel=1e-4)
    with_doubt = classical.interval(data, "weibull", br.Given("scale", "new"), side="lower")
    assert (
        with_doubt.lower
        < classical.interval(data, "weibull", br.Given("scale", "new"), shape=fit.shape, side="lower").lower
    )
    assert br.posterior(data, "weibull", br.MatchingPrior()).cdf(RATIO, 1) < 0.01
    with pytest.raises(br.NoEstimate, match="no posterior for its rate"):
        br.posterior(data, "weibull").median(RATIO)


def test_the_test_of_one_shape_is_the_f_test_for_two_lognormal_groups():
    """With equal sizes the likelihood ratio is a function of the variances' ratio, and as extreme on either side."""
    loose = np.array([2.0, 9, 30, 14])
    found = classical.same_shape_test(br.Groups({"a": br.Lifetimes(OLD), "b": br.Lifetimes(loose)}), "lognormal")
    expected = 2 * stats.f(3, 3).sf(np.log(loose).var() / np.log(OLD).var())
    assert found.pvalue == approx(expected, abs=3 * np.sqrt(expected * (1 - expected) / 999))


def test_the_forecast_covers_every_groups_survivors():
    post = br.posterior(CLOCKED, "weibull", br.SolandPrior.known_shape(1, a=1, b=2))
    expected = 0
    for each in CLOCKED.groups.values():
        eta = 2 + each.counts @ each.times
        expected += each.counts[-1] * (1 - (eta / (eta + 3)) ** (each.events + 1))
    assert post.predict_periods(3).expected.sum() == approx(expected, rel=0.01)
    assert post.predict_count(3).cdf(13) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: classical.mle(CLOCKED, "weibull").estimate(B10), r"Each group has its own.*Given"),
        (lambda: classical.mle(CLOCKED, "weibull").estimate(br.Given(B10, "neu")), "no group 'neu'. Give one of 'old'"),
        (lambda: classical.interval(CLOCKED, "weibull", br.Slope("heat")), "no stress.*Ratio"),
        (lambda: classical.interval(CLOCKED, "weibull", br.Ratio("shape", "old", "new")), "same_shape_test"),
        (lambda: classical.interval(br.Lifetimes(OLD), "weibull", RATIO), "these data are one"),
        (lambda: classical.kaplan_meier(CLOCKED), "would pool the groups"),
        (lambda: br.plots.reliability(br.posterior(CLOCKED, "weibull")), "pool the groups|post.given"),
        (lambda: br.Groups({"only": br.Lifetimes(OLD)}), "two or more groups"),
        (lambda: br.Groups({1: br.Lifetimes(OLD), "1": br.Lifetimes(NEW)}), "read the same"),
        (
            lambda: br.posterior(br.Groups({k: br.Lifetimes([k, 9], [1, 0]) for k in (1, 2)}), "weibull"),
            "too few failures",
        ),
        (lambda: br.posterior(CLOCKED, "weibull", br.StressPrior()), "for Accelerated data"),
    ],
)
def test_a_pairing_that_makes_no_sense_is_refused_with_the_way_out(call, message):
    with pytest.raises((br.DataError, br.NoEstimate), match=message):
        call()
