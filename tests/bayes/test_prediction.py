"""Predictions against brute-force integration."""

import numpy as np
import pytest
from oracle import SAMPLES, BruteForce
from pytest import approx
from scipy import stats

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
