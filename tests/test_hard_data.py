"""Every method gives the right value or a named refusal. A floating-point warning from the package fails a test."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import bayes_records as br
import classical

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::bayes_records.InferenceWarning")
TIGHT = br.Lifetimes([99120, 99710, 100050, 100230, 100480, 100900])
HEAVY = br.Lifetimes([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 100])


def test_known_answers():
    weibull, chen = (classical.mle(HEAVY, family) for family in ("weibull", "chen"))
    assert (weibull.shape, weibull.scale, chen.shape, chen.rate) == approx(
        (1.215545, 71.83222, 0.505961, 0.00448931), rel=2e-6
    )
    weibull, chen = (classical.mle(TIGHT, family) for family in ("weibull", "chen"))
    assert (weibull.shape, weibull.scale, weibull.log_rate) == approx((205.0757, 100353.60, -2361.745), rel=3e-7)
    assert (chen.shape, chen.log_rate) == approx((0.519207, -395.212), rel=2e-6)
    assert "log_rate" in weibull.notes[0] and "unit" in chen.notes[0]


def test_counts_in_the_hundreds_of_thousands_only_scale_the_information():
    many = br.Lifetimes(HEAVY.times, HEAVY.failed, HEAVY.counts * 100_000)
    for family in ("weibull", "chen", "inverse-weibull"):
        small, large = classical.mle(HEAVY, family), classical.mle(many, family)
        np.testing.assert_allclose(large.covariance * 1e5, small.covariance, rtol=1e-7)
        assert list(br.posterior(many, family).interval("shape")) == approx(
            list(large.interval("shape", "wald")), rel=2e-5
        )
    with pytest.raises(br.DataError, match="limit"):
        classical.goodness_of_fit(many, "weibull")


def check_every_method(data, family):
    t = float(np.median(data.values))
    reliability, quantities = br.Reliability(t), ["shape", "log_rate", br.Hazard(t), br.Quantile(0.1)]

    def sane(call, probability=False):
        with suppress(br.NoEstimate):
            values = np.atleast_1d(np.array(call(), dtype=float))
            assert not np.isnan(values).any() and (values[1:] >= values[:-1]).all()
            assert not probability or (values[0] >= 0 and values[-1] <= 1)

    for q in [*quantities, reliability]:
        sane(lambda q=q: classical.mle(data, family).estimate(q), q is reliability)
        for method in ("auto", "wald"):
            sane(lambda q=q, method=method: list(classical.interval(data, family, q, method=method)), q is reliability)
    sane(lambda: classical.joint_region(data, family).area)
    sane(lambda: classical.shape_test(data, family, 0.5).pvalue, probability=True)
    with suppress(br.NoEstimate):
        post = br.posterior(data, family)
        for q in [*quantities, reliability]:
            sane(lambda q=q: list(post.interval(q)), q is reliability)
        sane(lambda: post.estimate(reliability), probability=True)
        sane(lambda: post.estimate("shape", br.Linex(1)))
        sane(lambda: post.predict_life().cdf(t), probability=True)


@pytest.mark.parametrize("family", br.FAMILIES)
@pytest.mark.parametrize("data", [TIGHT, HEAVY], ids=["tight", "heavy"])
def test_the_standard_hard_samples(data, family):
    check_every_method(data, family)


@st.composite
def hard_samples(draw):
    size, width = draw(st.integers(2, 6)), draw(st.sampled_from([1e-4, 1e-2, 1.0, 3.0]))
    steps = draw(st.lists(st.integers(0, 9), min_size=size, max_size=size))
    values = np.minimum(10.0 ** draw(st.integers(-6, 8)) * np.exp(width * np.cumsum(steps) / 5), 1e9)
    counts = draw(st.lists(st.sampled_from([1, 1, 2, 300_000]), min_size=size, max_size=size))
    distinct = np.unique(values)
    samples = [
        br.UpperRecords(distinct),
        br.LowerRecords(distinct[::-1]),
        br.Progressive(values, np.subtract(counts, 1)),
    ]
    return draw(st.sampled_from([*samples, br.Lifetimes(values, np.array(steps) % 3 > 0, counts)]))


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(hard_samples(), st.sampled_from(list(br.FAMILIES)))
def test_generated_hard_samples(data, family):
    check_every_method(data, family)
