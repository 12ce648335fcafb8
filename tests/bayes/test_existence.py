"""Estimates that do not exist are refused, and their near neighbours that do exist are not."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

import bayes_records as br

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
RAIN, FLUID = br.example("rainfall"), br.example("insulating-fluid")
OPEN = br.ContinuousPrior(stats.lognorm(0.5, scale=0.5), 1, 10)


def known(shape):
    return br.SolandPrior.known_shape(shape, 1, 1)


@pytest.mark.parametrize(
    ("data", "family", "prior", "quantity", "loss", "cause"),
    [
        (RAIN, "chen", None, "rate", br.Linex(-2), "η"),  # T falls to e - 1 as the shape does
        (RAIN, "chen", br.SolandPrior([0.01, 0.43], 1, 1, [1e-30, 1]), "rate", br.Linex(-3), "η"),
        (RAIN, "chen", known(0.5), "rate", br.GeneralEntropy(8), "every shape"),
        (RAIN, "chen", OPEN, br.Hazard(60), None, "shape grows"),
        (RAIN, "chen", OPEN, br.Hazard(37.9601), None, "shape grows"),
        (br.UpperRecords([8, 20, 37.9, 37.96]), "chen", None, br.Hazard(38), None, "shape grows"),
        (RAIN, "chen", OPEN, br.Quantile(0.5), None, "falls to 0"),
        (RAIN, "chen", known(0.9), br.Quantile(0.5), br.Linex(-1e-6), "every shape"),
        (RAIN, "chen", None, br.Reliability(20), br.GeneralEntropy(1), "falls to 0"),
        (FLUID, "weibull", None, "scale", None, "shapes up to"),
        (FLUID, "weibull", OPEN, br.MeanLife(), None, "shapes up to"),
        (FLUID, "weibull", known(0.111), "scale", None, "every shape"),  # n = 9
        (FLUID, "inverse-weibull", known(0.9), br.MeanLife(), None, "every shape"),
        (FLUID, "inverse-weibull", known(0.9), br.Quantile(0.5), br.Linex(-1e-3), "every shape"),
        (FLUID, "burr12", known(2), br.Quantile(0.5), None, "every shape"),
        (br.LowerRecords([35.3, 22.0]), "inverse-weibull", None, "rate", None, "shape grows"),
        (br.Lifetimes([2, 3, 5, 9]), "burr12", None, "shape", None, "shape grows"),
        (RAIN, "weibull", None, "shape", br.GeneralEntropy(6), "falls to 0"),
    ],
)
def test_what_does_not_exist_is_refused_and_the_median_remains(data, family, prior, quantity, loss, cause):
    post = br.posterior(data, family, prior)
    for source in (post, post.on_grid()):
        with pytest.raises(br.NoEstimate, match=f"does not exist.*{cause}"):
            source.estimate(quantity, loss)
    lower, median, upper = post.quantile(quantity, [0.025, 0.5, 0.975])
    assert lower <= median <= upper


def test_slow_decay_is_not_divergence():
    law = stats.gamma(6, scale=1 / np.log(37.96 / RAIN.values).sum())
    expected = law.kwds["scale"] * (special.gamma(0.1) / special.gamma(6)) ** (-1 / 5.9)
    assert br.posterior(RAIN, "weibull").estimate("shape", br.GeneralEntropy(5.9)) == approx(expected, rel=1e-8)


@pytest.mark.parametrize(("t", "power", "top"), [(37.96, 1, np.inf), (37.0, -1, np.inf), (60.0, 1, 0.8)])
def test_chens_hazard_just_inside_its_limits(t, power, top):
    x, prior = RAIN.values, br.ContinuousPrior(stats.uniform(0.1, top - 0.1) if top < np.inf else OPEN.shape, 1, 10)

    def moment(s, k):
        log_eta, log_g = (
            np.log(10 + np.expm1(x[-1] ** s)),
            np.log(s) + (s - 1) * np.log(np.append(x, t)) + np.append(x, t) ** s,
        )
        return (
            prior.shape.pdf(s) * np.exp(log_g[:-1].sum() - 8 * log_eta + k * (log_g[-1] - log_eta)) * special.poch(8, k)
        )

    top_, bottom = (
        integrate.quad(moment, 0.1 if top < np.inf else 0.02, min(top, 1.2), (k,), epsabs=0, epsrel=1e-10)[0]
        for k in (power, 0)
    )
    assert br.posterior(RAIN, "chen", prior).estimate(br.Hazard(t), br.GeneralEntropy(-power)) == approx(
        (top_ / bottom) ** (1 / power), rel=1e-8
    )


def test_a_mean_that_lives_far_from_the_bulk_is_found():
    """For tight Weibull records the rate's mean is m·E[x_m^-shape], and comes from shapes that are very improbable."""
    x = np.array([99120.0, 99710, 100050, 100230, 100480, 100900])
    spread = np.log(x[-1] / x).sum()
    expected = 6 * (spread / (spread + np.log(x[-1]))) ** 5
    assert br.posterior(br.UpperRecords(x), "weibull").estimate("rate") == approx(expected, rel=1e-8, abs=0)


def test_a_shape_with_no_weight_decides_nothing():
    with_zero, without = br.SolandPrior([0.05, 1.0], 1, 1, [0, 1]), known(1.0)
    assert br.posterior(FLUID, "weibull", with_zero).estimate("scale") == br.posterior(
        FLUID, "weibull", without
    ).estimate("scale")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (br.Lifetimes([5, 9], [0, 0]), "no failure"),
        (br.Lifetimes([5, 9], [1, 0]), "one event"),
        (br.Lifetimes([48] * 4), "one value"),
        (br.Lifetimes([310, 520, 640, 905], [0, 0, 0, 1]), "largest time"),
    ],
)
@pytest.mark.parametrize("family", ["weibull", "chen", "inverse-weibull"])
def test_the_default_prior_needs_data_but_a_proper_prior_does_not(data, cause, family):
    for call in (br.posterior, br.mcmc):
        with pytest.raises(br.NoEstimate, match=cause):
            call(data, family)
    assert 0 < br.posterior(data, family, OPEN).estimate(br.Reliability(5)) < 1


def test_gompertz_has_a_posterior_from_one_event():
    def density(s):
        return np.exp(5 * s) * s / (np.expm1(5 * s) + np.expm1(9 * s))

    expected = integrate.quad(lambda s: s * density(s), 0, 30)[0] / integrate.quad(density, 0, 30)[0]
    assert br.posterior(br.Lifetimes([5, 9], [1, 0]), "gompertz").estimate("shape") == approx(expected, rel=1e-8)


def test_an_improper_prior_has_no_evidence():
    with pytest.raises(br.NoEstimate, match="improper"):
        _ = br.posterior(RAIN, "chen").log_evidence


@pytest.mark.parametrize(("family", "law"), [("lognormal", stats.norm), ("log-logistic", stats.logistic)])
def test_rounding_in_brackets_at_a_vanishing_shape_does_not_deny_a_mean(family, law):
    ages, counts = np.array([0, 10, 20, 30, 45, 70, np.inf]), np.array([90, 180, 160, 170, 140, 60])
    mu, sigma = np.linspace(3, 3.5, 201)[:, None, None], np.geomspace(0.3, 1, 201)[:, None]  # the prior is flat here
    with np.errstate(divide="ignore"):
        loglik = np.log(np.diff(law.cdf((np.log(ages) - mu) / sigma))) @ counts
    expected = special.softmax(loglik).sum(1) @ mu.ravel()
    assert br.posterior(br.Inspections(ages[:-1], ages[1:], counts), family).estimate("mu") == approx(expected, 1e-7)
