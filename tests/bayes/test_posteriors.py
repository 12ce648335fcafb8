"""Posteriors against brute-force integration and closed forms."""

import calibration
import numpy as np
import pytest
from oracle import PAIRS, SAMPLES, BruteForce
from pytest import approx
from scipy import integrate, special, stats

import bayes_records as br
import classical

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
RAIN = br.example("rainfall")


@pytest.mark.parametrize(("family", "scheme"), PAIRS)
def test_against_brute_force(family, scheme):
    data = SAMPLES[scheme]
    post, peer = br.posterior(data, family, BruteForce.prior), BruteForce(data, family)
    assert post.log_evidence == approx(np.log(peer.evidence), abs=1e-8)
    for quantity, values in [
        ("shape", peer.shape),
        ("rate", peer.rate),
        (br.Reliability(0.9), peer.reliability(0.9)),
        (br.Hazard(0.9), peer.hazard(0.9)),
    ]:
        assert post.estimate(quantity) == approx(peer.mean(values), rel=1e-8)
        assert post.estimate(quantity, br.Linex(1.5)) == approx(
            -np.log(peer.mean(np.exp(-1.5 * values))) / 1.5, rel=1e-8
        )
    below = (
        BruteForce(data, family, shape_top=post.quantile("shape", 0.3)),
        BruteForce(data, family, rate_top=post.quantile("rate", 0.8)),
    )
    assert [part.evidence / peer.evidence for part in below] == approx([0.3, 0.8], rel=1e-8)


@pytest.mark.parametrize("family", ["chen", "inverse-weibull"])
def test_each_loss_has_its_risk_at_its_minimum(family):
    data = SAMPLES["progressive"]
    post, peer = br.posterior(data, family, BruteForce.prior), BruteForce(data, family)
    truth = peer.hazard(1.2)
    costs = {
        br.SquaredError(): lambda d: (d - truth) ** 2,
        br.Linex(-0.5): lambda d: np.exp(-0.5 * (d - truth)) + 0.5 * (d - truth) - 1,
        br.GeneralEntropy(0.1): lambda d: (d / truth) ** 0.1 - 0.1 * np.log(d / truth) - 1,
    }
    for loss, cost in costs.items():
        best = post.estimate(br.Hazard(1.2), loss)
        assert post.risk(br.Hazard(1.2), loss) == approx(peer.mean(cost(best)), rel=1e-7)
        assert peer.mean(cost(best)) < min(peer.mean(cost(best * 0.9999)), peer.mean(cost(best * 1.0001)))


def test_a_known_shape_gives_selims_gamma_posterior():
    post = br.posterior(RAIN, "chen", br.SolandPrior.known_shape(0.5, 2, 30))
    n, eta = 9, 30 + np.expm1(37.96**0.5)
    law = stats.gamma(n, scale=1 / eta)
    assert (post.estimate("rate"), post.median("rate"), post.risk("rate")) == approx(
        (law.mean(), law.median(), law.var()), rel=1e-8
    )
    assert post.estimate("rate", br.Linex(2)) == approx(n / 2 * np.log1p(2 / eta))  # (3.7)
    assert post.estimate("rate", br.GeneralEntropy(1)) == approx((n - 1) / eta)
    assert post.risk("rate", br.AbsoluteError()) == approx(
        law.mean() * (1 - 2 * special.gammainc(n + 1, eta * law.median()))
    )
    lower, upper = post.interval("rate", kind="hdi")
    assert law.cdf(upper) - law.cdf(lower) == approx(0.95) and law.pdf(lower) == approx(law.pdf(upper), rel=1e-4)


@pytest.mark.parametrize("m", [2, 3, 40, 10**6])
def test_eight_digits_from_two_events_to_a_million(m):
    """Under the default prior the shape from Weibull records is Gamma(m - 1, Σ log(x_m / x_i))."""
    x = 50 * np.cumsum(np.random.default_rng(m).exponential(size=m)) ** 0.4
    post, law = br.posterior(br.UpperRecords(x), "weibull"), stats.gamma(m - 1, scale=1 / np.log(x[-1] / x).sum())
    assert post.estimate("shape") == approx(law.mean(), rel=1e-8)
    assert list(post.interval("shape")) == approx(law.ppf([0.025, 0.975]), rel=1e-8)
    assert post.estimate("log_rate") == approx(special.digamma(m) - law.mean() * np.log(x[-1]), rel=1e-8)
    upper = post.quantile("log_rate", 0.975)
    share = integrate.quad(
        lambda p: special.gammainc(m, np.exp(min(upper + law.ppf(p) * np.log(x[-1]), 700))),
        0,
        1,
        points=[0.01, 0.025, 0.05],
        epsabs=1e-11,
        limit=200,
    )
    assert share[0] == approx(0.975, abs=1e-8)


def test_the_default_weibull_intervals_are_the_exact_ones_for_records():
    for quantity in ("scale", br.Quantile(0.1), br.Reliability(20)):
        assert list(br.posterior(RAIN, "weibull").interval(quantity)) == approx(
            list(classical.interval(RAIN, "weibull", quantity)), rel=1e-6
        )


def test_linex_tends_to_the_mean_and_keeps_its_digits_on_a_tiny_rate():
    post = br.posterior(RAIN, "chen")
    for quantity in ("shape", "rate", br.Reliability(20)):
        gaps = [post.estimate(quantity) - post.estimate(quantity, br.Linex(c)) for c in (1e-2, 1e-4, 1e-12)]
        assert gaps[0] == approx(100 * gaps[1], rel=0.01) and abs(gaps[2]) < 1e-11
    tiny = br.posterior(br.Lifetimes([1e9, 2e9]), "weibull", br.SolandPrior.known_shape(3, 1, 1))
    assert tiny.estimate("rate", br.Linex(1)) == approx(3 / 9e27, rel=1e-9, abs=0)


def test_a_refined_grid_tends_to_the_continuous_posterior():
    exact, errors = br.posterior(RAIN, "chen", br.ContinuousPrior(stats.uniform(0.3, 0.2), 1, 10)).estimate("rate"), []
    for points in (5, 50, 500):
        shapes = 0.3 + 0.2 * (np.arange(points) + 0.5) / points
        errors.append(abs(br.posterior(RAIN, "chen", br.SolandPrior(shapes, 1, 10)).estimate("rate") - exact))
    assert errors[0] > 50 * errors[1] > 2500 * errors[2]  # the midpoint rule's error falls with the square


def test_a_soland_priors_counterpart_spreads_each_mass_between_midpoints():
    spread = br.SolandPrior([0.3, 0.4, 0.6], 1, 10, [1, 2, 1]).continuous()
    steps = stats.rv_histogram(([1, 2, 1], [0.25, 0.35, 0.5, 0.7]), density=False)
    found, expected = (br.posterior(RAIN, "chen", prior) for prior in (spread, br.ContinuousPrior(steps, 1, 10)))
    assert (found.log_evidence, found.estimate("rate")) == approx(
        (expected.log_evidence, expected.estimate("rate")), rel=1e-8
    )


@pytest.mark.parametrize(
    ("family", "prior"), [("chen", None), ("gumbel", None), ("chen", br.SolandPrior([0.3, 0.4, 0.5], 1, 10))]
)
def test_independent_draws_follow_the_posterior(family, prior):
    post = br.posterior(RAIN, family, prior)
    draws = post.sample(500, seed=1)["posterior"]
    assert dict(draws.sizes) == {"chain": 4, "draw": 500}
    for name in ("shape", "rate"):
        middle = post.median(name)
        assert np.mean(draws[name].values <= middle) == approx(post.cdf(name, middle), abs=4 * 0.5 / 2000**0.5)


def test_mean_life():
    data = SAMPLES["progressive"]
    peer = BruteForce(data, "weibull")
    expected = peer.mean(special.gamma(1 + 1 / peer.shape) * peer.rate ** (-1 / peer.shape))
    assert br.posterior(data, "weibull", BruteForce.prior).estimate(br.MeanLife()) == approx(expected, rel=1e-7)
    chen = br.posterior(data, "chen", br.SolandPrior.known_shape(1.2, 2, 2))
    rate = chen.quantile("rate", 0.9)  # the mean life falls as the rate rises
    assert chen.quantile(br.MeanLife(), 0.1) == approx(
        integrate.quad(lambda t: np.exp(-rate * np.expm1(t**1.2)), 0, 30)[0]
    )


@pytest.mark.parametrize("unit", [1, 10, 1e8])
def test_a_mean_life_that_may_be_infinite_has_an_open_interval(unit):
    data = br.LowerRecords(np.array([6, 4.4, 3.1, 2.5, 1.7, 1]) * unit)
    lower, upper = br.posterior(data, "inverse-weibull").interval(br.MeanLife())
    assert lower / unit == approx(5.112, rel=3e-3) and upper == np.inf  # from four million exact draws


def test_probabilities_at_the_ends_of_a_range():
    post = br.posterior(RAIN, "gumbel")
    assert post.cdf("rate", [0, 1e-30, np.inf]) == approx([0, 0, 1])
    assert post.cdf(br.Reliability(22), [0, 1]).tolist() == [0, 1]
    assert br.posterior(RAIN, "chen").estimate(br.Reliability(0)) == 1


@pytest.mark.parametrize(("family", "scheme"), calibration.PAIRS)
def test_calibration_gives_uniform_ranks(family, scheme):
    closed_form = calibration.has_closed_form(family, scheme)
    ranks = calibration.exact_ranks(family, scheme, 200 if closed_form else 20, seed=len(family + scheme))
    assert calibration.uniformity(ranks) > 0.001


def test_calibration_fails_under_the_wrong_prior():
    wrong = br.ContinuousPrior(stats.lognorm(0.3, scale=1.6), 6, 6)
    assert calibration.uniformity(calibration.exact_ranks("chen", "progressive", 200, 0, wrong)) < 1e-6
