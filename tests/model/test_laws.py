"""A family with another standard law gets right answers everywhere, with no change outside the law.

The trial is the log-logistic, G = x^shape under the logistic law, which SciPy calls fisk.
"""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import bayes_records as br
import classical
from classical.model.laws import LAWS

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")


WEIBULL = br.FAMILIES["weibull"]
LOG_LOGISTIC = br.Family(
    "log-logistic", WEIBULL.log_G, WEIBULL.log_g, takes_log=True, inverse=WEIBULL.inverse, law="logistic"
)
DATA = br.Lifetimes([0.5, 0.8, 1.1, 1.3, 1.6, 2.4, 2.0], [1, 1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 1, 3])


def fisk(shape, log_rate):
    return stats.fisk(shape, scale=np.exp(-log_rate / shape))


def loglik(shape, log_rate):
    law = fisk(shape, log_rate)
    return sum(law.logpdf(t) for t in DATA.times[:6]) + 3 * law.logsf(2.0)


def test_the_fit_and_every_quantity():
    fit = classical.mle(DATA, LOG_LOGISTIC)
    best = optimize.minimize(
        lambda p: -loglik(*p), [2, -1], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-13}
    )
    assert (fit.shape, fit.log_rate, fit.loglik) == approx((*best.x, -best.fun), rel=1e-6)
    law = fisk(fit.shape, fit.log_rate)
    expected = {
        br.Quantile(0.5): law.median(),
        br.ReturnLevel(20): law.isf(0.05),
        br.Reliability(1.5): law.sf(1.5),
        br.Hazard(1.5): law.pdf(1.5) / law.sf(1.5),
        br.MeanLife(): law.mean(),
    }
    assert [fit.estimate(quantity) for quantity in expected] == approx(list(expected.values()), rel=1e-7)
    for method in ("pdf", "cdf", "sf", "ppf", "isf"):
        assert getattr(fit.distribution, method)(0.3) == approx(getattr(law, method)(0.3), rel=1e-10)


def test_the_wald_interval_of_a_reliability():
    fit = classical.mle(DATA, LOG_LOGISTIC)
    reliability = special.expit(-fit.log_rate - fit.shape * np.log(1.5))
    gradient = -reliability * (1 - reliability) * np.array([np.log(1.5), 1])
    half = stats.norm.ppf(0.975) * np.sqrt(gradient @ fit.log_covariance @ gradient)
    assert list(fit.interval(br.Reliability(1.5), "wald")) == approx([reliability - half, reliability + half])


def test_the_posterior_and_its_predictions():
    shape, log_rate = np.exp(np.arange(-2.5, 3, 0.04))[:, None], np.arange(-14, 6, 0.04)
    mass = np.exp(loglik(shape, log_rate)) / shape  # the default prior, per unit of log shape and log rate
    mass, law = mass / mass.sum(), fisk(shape, log_rate)
    post, hazard = br.posterior(DATA, LOG_LOGISTIC), law.pdf(1.5) / law.sf(1.5)
    assert post.estimate(br.Hazard(1.5)) == approx((mass * hazard).sum(), rel=1e-5)
    assert post.predict_life().sf(1.5) == approx((mass * law.sf(1.5)).sum(), rel=1e-5)
    assert post.predict_count(1).cdf(0) == approx((mass * (law.sf(3) / law.sf(2)) ** 3).sum(), rel=1e-5)
    for quantity, values in (
        (br.Quantile(0.5), law.median()),
        (br.Hazard(1.5), hazard),
        (br.Reliability(1.5), law.sf(1.5)),
    ):
        assert mass[values <= post.quantile(quantity, 0.3)].sum() == approx(0.3, abs=3e-3)


def test_simulation_and_the_absence_of_pivots():
    sample = br.Lifetimes.design(4000).simulate(LOG_LOGISTIC, shape=2, rate=3, seed=1)
    assert stats.kstest(sample.values, fisk(2, np.log(3)).cdf).pvalue > 0.01
    with pytest.raises(br.NoEstimate) as refusal:
        classical.shape_interval(br.Lifetimes([1, 2, 4]), LOG_LOGISTIC)
    assert refusal.value.code == "no-pivot"


@pytest.mark.parametrize("above", [True, False])
@np.errstate(all="ignore")
def test_the_extreme_value_laws_short_cuts_agree_with_scipy(above):
    law, peer, w = LAWS["extreme-value"], stats.gumbel_l, np.array([-12, -3, -0.2, 1.5, 3])
    log_tail = peer.logsf(w) if above else peer.logcdf(w)
    assert law.log_tail(w, above) == approx(log_tail, rel=1e-7)
    assert law.w_at_hazard(np.log(-log_tail), above) == approx(w, rel=1e-7)
    assert law.log_hazard(w, above) == approx(peer.logpdf(w) - log_tail, rel=1e-8)
    assert law.w_with_hazard(peer.logpdf(w) - log_tail, above) == approx(w, rel=1e-8)
    assert law.log_between(w, w + 0.5) == approx(np.log(peer.sf(w) - peer.sf(w + 0.5)), rel=1e-9)


def test_an_interval_far_in_either_tail_does_not_cancel():
    assert LAWS["extreme-value"].log_between(-800.0, -799.0) == approx(-800 + np.log(np.e - 1))
    assert LAWS["extreme-value"].log_between(8.0, 9.0) == approx(-np.exp(8))
