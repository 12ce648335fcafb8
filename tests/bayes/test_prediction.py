"""Predictions against brute-force integration."""

import mpmath
import numpy as np
import pytest
from oracle import SAMPLES, BruteForce
from pytest import approx
from scipy import integrate, stats

import bayes_records as br

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning", "ignore::RuntimeWarning:oracle")
both_tails = pytest.mark.parametrize("family", ["weibull", "inverse-weibull"])


def posteriors(scheme, family):
    return br.posterior(SAMPLES[scheme], family, BruteForce.prior), BruteForce(SAMPLES[scheme], family)


@both_tails
def test_later_upper_records(family):
    post, peer = posteriors("upper", family)
    for ahead in (1, 3):
        x = post.predict_record(ahead).quantile(0.8)
        distance = 2 * np.log(peer.reliability(2.1) / peer.reliability(x))
        assert peer.mean(stats.gamma(ahead).cdf(distance)) == approx(0.8, rel=1e-7)
    assert post.predict_record().sf([1.0, 3.0]) == approx(
        [1, peer.mean((peer.reliability(3) / peer.reliability(2.1)) ** 2)]
    )


@both_tails
def test_the_next_lower_record(family):
    post, peer = posteriors("lower", family)
    lower, upper = post.predict_record().interval()
    with np.errstate(all="ignore"):
        found = [
            peer.mean(np.nan_to_num((1 - peer.reliability(x)) / (1 - peer.reliability(0.55)))) for x in (lower, upper)
        ]
    assert found == approx([0.025, 0.975], rel=1e-5) and upper < 0.55


@both_tails
def test_a_new_unit_and_the_units_withdrawn(family):
    post, peer = posteriors("progressive", family)
    assert peer.mean(peer.reliability(post.predict_life().quantile(0.1))) == approx(0.9)
    last = post.predict_failure(2, age=0.9).median()  # both of the two withdrawn then have failed
    assert peer.mean((1 - peer.reliability(last) / peer.reliability(0.9)) ** 2) == approx(0.5)


def test_failures_among_survivors_of_one_age_are_exact():
    data = br.Lifetimes([0.4, 0.9, 1.2], [1, 1, 0], [1, 2, 10])
    count, peer = br.posterior(data, "weibull", BruteForce.prior).predict_count(0.5), BruteForce(data, "weibull")
    cdf = np.array(
        [peer.mean(stats.binom(10, 1 - peer.reliability(1.7) / peer.reliability(1.2)).cdf(k)) for k in range(11)]
    )
    assert [count.cdf(k) for k in range(11)] == approx(cdf) and not count.notes
    assert list(count.interval()) == np.searchsorted(cdf, [0.025, 0.975]).tolist()


def test_failures_among_survivors_of_several_ages_are_simulated_and_say_so():
    post, peer = posteriors("censored", "weibull")
    none_fail = (peer.reliability(1.1) / peer.reliability(0.8)) ** 3 * peer.reliability(2.3) / peer.reliability(2.0)
    count = post.predict_count(0.3)
    assert count.cdf(0) == approx(peer.mean(np.nan_to_num(none_fail)), abs=0.006) and "draws" in count.notes[0]


@both_tails
def test_coming_repairs(family):
    post, peer = posteriors("repairs", family)
    expected = sum(np.log(peer.reliability(end) / peer.reliability(end + 0.5)) for end in (2.2, 1.6, 0.8))
    assert post.predict_count(0.5).cdf(2) == approx(peer.mean(stats.poisson(expected).cdf(2)))
    assert post.predict_failure(system="c").sf(1.5) == approx(peer.mean(peer.reliability(1.5) / peer.reliability(0.8)))


def test_a_question_that_the_scheme_cannot_answer():
    with pytest.raises(br.NoEstimate, match="not records"):
        br.posterior(SAMPLES["censored"], "weibull").predict_record()
    with pytest.raises(br.DataError, match="last seen"):
        br.posterior(SAMPLES["censored"], "weibull").predict_failure(age=1.0)


@pytest.mark.parametrize("a", [0.5, 0.1, 0.01, 1e-3])
def test_no_failure_and_a_vague_prior_leave_a_very_long_tail(a):
    """The rate is Gamma(a, η), so a new unit has R(t) = (1 + t²/η)^-a."""
    post, eta = br.posterior(br.Lifetimes([1000], [0], [10]), "weibull", br.SolandPrior.known_shape(2, a, 1e7)), 2e7
    life = post.predict_life()
    assert life.sf([1e4, 1e12, 1e200]) == approx(
        np.exp(-a * np.logaddexp(0, 2 * np.log([1e4, 1e12, 1e200]) - np.log(eta)))
    )
    assert np.log(life.median()) == approx((np.log(eta) + np.log(2) / a + np.log1p(-(2 ** (-1 / a)))) / 2)
    with mpmath.workdps(30):
        below = mpmath.gammainc(a, 0, eta * mpmath.exp(post.quantile("log_rate", 0.025)), regularized=True)
    assert float(below) == approx(0.025)
    assert post.estimate(br.Reliability(5000)) == approx((1 + 5000**2 / eta) ** -a, rel=1e-8)


@pytest.mark.parametrize(("a", "b"), [(0.01, 1e-3), (0.5, 1e-9)])
def test_no_failure_and_a_vague_prior_with_no_closed_form(a, b):
    post = br.posterior(br.Lifetimes([3.0], [0], [4]), "inverse-weibull", br.SolandPrior.known_shape(1, a, b))

    def mass(top):
        return integrate.quad(
            lambda r: np.exp(a * r - b * np.exp(r)) * np.expm1(-np.exp(r) / 3) ** 4, -20, top, limit=200
        )[0]

    assert mass(post.quantile("log_rate", 0.3)) / mass(30) == approx(0.3)
