"""Maximum likelihood for every family and scheme, against textbook likelihoods and numerical derivatives."""

import numpy as np
import pytest
from oracle import PAIRS, SAMPLES, loglik, maximum
from pytest import approx
from scipy import optimize, stats

import bayes_records as br
import classical
from classical.model.families import TWO_PARAMETER_FAMILIES
from classical.numerics import jets

RAIN = br.example("rainfall")
Z_975 = stats.norm.ppf(0.975)


@pytest.mark.parametrize(("family", "scheme"), PAIRS)
def test_fit_and_information_match_a_generic_optimiser(family, scheme):
    data = SAMPLES[scheme]
    fit = classical.mle(data, family)
    assert (fit.shape, fit.rate, fit.loglik) == approx(maximum(data, family), rel=2e-6)
    best = np.array([fit.shape, fit.rate])
    steps = np.diag(1e-4 * best)

    def second(a, b):
        corners = [loglik(data, family, *(best + i * a + j * b)) * i * j for i in (1, -1) for j in (1, -1)]
        return sum(corners) / (4 * a.sum() * b.sum())

    np.testing.assert_allclose(fit.information, [[-second(a, b) for a in steps] for b in steps], rtol=1e-4, atol=1e-5)
    np.testing.assert_allclose(fit.covariance @ fit.information, np.eye(2), atol=1e-9)


@pytest.mark.parametrize("family", TWO_PARAMETER_FAMILIES.values(), ids=str)
def test_analytic_derivatives_of_each_family(family):
    z, shape, h = family.argument(np.array([0.05, 0.7, 1.0, 3.0])), 1.3, 1e-4
    for formula in (family.log_G, family.log_g):
        low, middle, high = (formula(z, shape + step, np) for step in (-h, 0, h))
        jet = formula(z, jets.Jet(shape), jets)
        assert jet.first + 0 * z == approx((high - low) / (2 * h), abs=1e-6)
        assert (0 if jet.second is None else jet.second) + 0 * z == approx((high - 2 * middle + low) / h**2, abs=1e-5)


def test_jets_cover_the_arithmetic_that_a_user_may_write():
    def formula(s, xp):
        return (2.0**s + s**s - 1 / s) / xp.sqrt(1 + s) - xp.log1p(s) * xp.expm1(-s) + (3 - s) ** 2

    jet, h = formula(jets.Jet(0.8), jets), 1e-4
    low, middle, high = (formula(0.8 + step, np) for step in (-h, 0, h))
    assert (jet.value, jet.first, jet.second) == approx(
        (middle, (high - low) / 2 / h, (high - 2 * middle + low) / h**2), 1e-6
    )


@pytest.mark.parametrize(
    ("family", "scheme"), [("weibull", "censored"), ("chen", "lower"), ("inverse-weibull", "progressive")]
)
def test_profile_ends_lie_on_the_likelihood_cut(family, scheme):
    data = SAMPLES[scheme]
    fit = classical.mle(data, family)
    cut = fit.loglik - stats.chi2(1).ppf(0.9) / 2

    def best(function, least):
        return -optimize.minimize_scalar(
            lambda u: -function(np.exp(u)), bounds=(least, 2.5), method="bounded", options={"xatol": 1e-9}
        ).fun

    for shape in fit.interval("shape", level=0.9):
        assert best(lambda rate, shape=shape: loglik(data, family, shape, rate), -14) == approx(cut, abs=1e-7)
    # At t = 1 these families' G does not depend on the shape, so R(1) fixes the rate.
    for value in fit.interval(br.Reliability(1), level=0.9):
        rate = -np.log(1 - value if family == "inverse-weibull" else value) / (np.e - 1 if family == "chen" else 1)
        assert best(lambda shape, rate=rate: loglik(data, family, shape, rate), -3) == approx(cut, abs=1e-7)


def test_wald_intervals_follow_the_delta_method():
    fit = classical.mle(br.example("aarset"), "weibull")
    gradient = fit.scale * np.array([fit.log_rate / fit.shape**2, -1 / (fit.shape * fit.rate)])
    half = Z_975 * np.sqrt(gradient @ fit.covariance @ gradient)
    assert list(fit.interval("scale", method="wald")) == approx([fit.scale - half, fit.scale + half], rel=1e-8)


def test_a_wald_bound_on_reliability_stays_a_probability_and_says_so():
    found = classical.mle(RAIN, "chen").interval(br.Reliability(20), method="wald")
    assert found.lower == 0 and "cut" in found.notes[0]


@pytest.mark.parametrize(
    ("name", "printed", "area"),
    [("rainfall", [340.3978, 312.4234, 311.9288], 0.0290), ("asgharzadeh", [21.19736, 18.58491, 19.97105], 0.5330)],
)
def test_asgharzadeh_information_and_ellipse(name, printed, area):
    fit = classical.mle(br.example(name), "chen")
    # The numbers are printed in his Examples 4.1 and 4.2: the information for one record, and the 95% area.
    # The paper evaluates the matrix at an MLE that is good to four digits.
    assert (fit.information / fit.data.events)[np.triu_indices(2)] == approx(printed, rel=1e-3)
    ellipse = fit.ellipse()
    assert ellipse.area == approx(area, abs=5e-5)
    offsets = np.array(ellipse.boundary()).T - [fit.shape, fit.rate]
    assert np.einsum("ni,ij,nj->n", offsets, fit.information, offsets) == approx(stats.chi2(2).ppf(0.95))
    assert fit.ellipse(0.5).area / ellipse.area == approx(stats.chi2(2).ppf(0.5) / stats.chi2(2).ppf(0.95))
    assert ellipse.contains(*([fit.shape, fit.rate] + 0.99 * offsets).T).all()
    assert not ellipse.contains(*([fit.shape, fit.rate] + 1.01 * offsets).T).any()


def test_bic_counts_the_events_and_not_the_units():
    data = SAMPLES["censored"]  # 5 failures among 9 units
    fit = classical.mle(data, "weibull")
    deviance = -2 * loglik(data, "weibull", fit.shape, fit.rate)
    assert (fit.aic, fit.bic) == approx((deviance + 4, deviance + 2 * np.log(5)))


def test_a_known_shape_is_not_counted_as_free():
    fit = classical.mle(RAIN, "chen", shape=0.5)
    assert fit.rate == approx(7 / np.expm1(37.96**0.5))  # Selim (2.4)
    assert (fit.aic, fit.bic) == approx((2 - 2 * fit.loglik, np.log(7) - 2 * fit.loglik))
    assert list(fit.interval("shape")) == [0.5, 0.5]
    assert list(fit.interval("rate", "wald")) == approx(fit.rate * (1 + np.array([-1, 1]) * Z_975 / 7**0.5))
    exact = classical.interval(RAIN, "chen", "rate", shape=0.5)
    assert exact.exact and list(exact) == approx(stats.chi2(14).ppf([0.025, 0.975]) / 14 * fit.rate)


@pytest.mark.parametrize(
    ("data", "family", "cause"),
    [
        (br.Lifetimes([5, 9], [0, 0]), "weibull", "no failure"),
        (br.Lifetimes([310, 520, 905], [0, 0, 1]), "chen", "largest time"),
        (br.Lifetimes([48] * 4), "inverse-weibull", "one value"),
        (br.UpperRecords([3.0]), "gumbel", "one value"),
        (br.Lifetimes([2, 3, 5, 9]), "burr12", "grows without bound"),
        (RAIN, "burr12", "grows without bound"),
        (br.Lifetimes([0.1, 0.2, 0.5, 3, 20]), "gompertz", "falls to 0"),
    ],
)
def test_a_likelihood_with_no_maximum_is_refused_with_its_cause(data, family, cause):
    with pytest.raises(br.NoEstimate, match=cause):
        classical.mle(data, family)


def test_a_large_sample_solves_the_score_equation():
    rng = np.random.default_rng(1)
    lives, stops = 100 * rng.weibull(1.5, 120_000), rng.uniform(0, 200, 120_000)
    times, failed = np.minimum(lives, stops), lives < stops
    logs = np.log(times)
    shape = optimize.brentq(
        lambda s: 1 / s + logs[failed].mean() - np.average(logs, weights=times**s), 1, 2, xtol=1e-14
    )
    fit = classical.mle(br.Lifetimes(times, failed), "weibull")
    assert (fit.shape, fit.rate) == approx((shape, failed.sum() / (times**shape).sum()), rel=1e-10)
