"""On hard data every method answers, unless the rules in existence.py say that there is no answer. Then it refuses.

A floating-point warning from the package fails a test.
"""

import itertools
from functools import partial

import existence
import numpy as np
import pytest
from pytest import approx

import bayes_records as br
import classical

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::bayes_records.InferenceWarning")
TIGHT = br.Lifetimes([99120, 99710, 100050, 100230, 100480, 100900])
HEAVY = br.Lifetimes([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 100])


def known_fault(reason):
    """The package is wrong here. Once it is mended the test fails, until this mark is removed."""
    return pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True)


def test_known_answers():
    """Each is the root of the textbook score equation for the shape, with the rate at events / exposure."""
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


def either(*rules):
    if True in rules:
        return True
    return None if None in rules else False


def answer(exists, name, call):
    """The call's result, or None for a refusal. It must answer if `exists`, and refuse if that is False."""
    try:
        found = call()
    except br.NoEstimate as refusal:
        assert not exists, f"{name} exists, and was refused: {refusal}"
        assert not isinstance(refusal, br.NotComputed), f"{name} was lost in the arithmetic: {refusal}"
        return None
    assert exists is not False, f"{name} does not exist, and was given as {found}"
    return found


def check(exists, name, call, probability=False):
    """`answer`, for a number or an interval, which must also make sense."""
    found = answer(exists, name, call)
    if found is not None:
        values = np.array(list(found) if isinstance(found, br.Interval) else [found])
        assert not np.isnan(values).any() and values[0] <= values[-1], name
        assert not probability or (values[0] >= 0 and values[-1] <= 1), name


def quantities_for(data):
    t = float(np.median(data.values))
    return ["shape", "log_rate", br.Hazard(t), br.Quantile(0.1), br.Reliability(t)]


def may_overflow(data, family, quantity):
    """Burr XII's B10 is about exp(0.1 / (shape·rate)), which is past any float when hardly a unit has failed."""
    return family == "burr12" and isinstance(quantity, br.Quantile) and data.events < 1e-3 * data.units


def check_classical_methods(data, family):
    has_mle = existence.has_mle(data, family)
    fit = answer(has_mle, "the MLE", partial(classical.mle, data, family))
    quantities = quantities_for(data)
    if fit is None and not existence.has_pivot(data, family):
        quantities = [quantities[0], quantities[-1]]  # the rest are refused alike, and each refusal is a long search
    for quantity in quantities:
        probability = isinstance(quantity, br.Reliability)
        at_mle = None if has_mle and may_overflow(data, family, quantity) else has_mle
        if fit is not None:
            check(at_mle, f"the MLE of {quantity}", partial(fit.estimate, quantity), probability)
        if quantity == "shape":
            by_pivot = existence.pivot_accepts_a_shape(data, family, 0.95)
        else:
            by_pivot = existence.has_generalised_interval(data, family)
        interval = partial(classical.interval, data, family, quantity)
        check(at_mle, f"Wald for {quantity}", partial(interval, method="wald"), probability)
        check(either(by_pivot, has_mle), f"the best interval for {quantity}", interval, probability)
    has_region = existence.pivot_accepts_a_shape(data, family, 0.95**0.5)
    check(has_region, "the region", lambda: classical.joint_region(data, family).area)
    check(existence.has_pivot(data, family), "the test", lambda: classical.shape_test(data, family, 0.5).pvalue, True)


def check_posterior(data, family):
    """A proper posterior has every quantile, and the mean of anything bounded, such as R(t) or exp(-shape)."""
    post = answer(existence.has_default_posterior(data, family), "the posterior", partial(br.posterior, data, family))
    if post is None:
        return
    *others, reliability = quantities_for(data)
    for quantity in others:
        check(True, f"the credible interval for {quantity}", partial(post.interval, quantity))
    check(True, "the credible interval for R(t)", partial(post.interval, reliability), probability=True)
    check(True, "the mean of R(t)", partial(post.estimate, reliability), probability=True)
    check(True, "the shape under LINEX", partial(post.estimate, "shape", br.Linex(1)))
    check(True, "a new life", lambda: post.predict_life().cdf(reliability.t), probability=True)


@pytest.mark.parametrize("family", existence.FAMILIES)
@pytest.mark.parametrize("data", [TIGHT, HEAVY], ids=["tight", "heavy"])
def test_classical_methods_on_the_standard_hard_samples(data, family):
    check_classical_methods(data, family)


@pytest.mark.parametrize("family", existence.FAMILIES)
@pytest.mark.parametrize("data", [TIGHT, HEAVY], ids=["tight", "heavy"])
def test_posteriors_of_the_standard_hard_samples(data, family):
    check_posterior(data, family)


def test_gompertz_has_a_maximum_just_above_shape_zero():
    """The expected shape is the root of the score equation, mean(x) + 1/s = Σ x·e^(sx) / Σ (e^(sx) - 1)."""
    fit = answer(True, "the MLE", partial(classical.mle, br.Lifetimes([1, 2, 12]), "gompertz"))
    assert fit.shape == approx(0.00238934354)


def test_burr_above_one_has_no_maximum_however_many_units_there_are():
    for first in range(2, 14):
        data = br.Lifetimes([first, 20, 50], [1, 1, 0], [1, 10**7, 10**7])
        answer(False, "the MLE", partial(classical.mle, data, "burr12"))


@known_fault("every sample with no spread is refused, though this posterior is proper")
def test_burr_has_a_posterior_from_ties_above_one():
    check_posterior(br.Lifetimes([48] * 4), "burr12")


SCANT = {
    "no failure": br.Lifetimes([0.5, 9], [0, 0]),
    "one record": br.UpperRecords([0.3]),
    "all tied": br.Lifetimes([0.48] * 4),
    "failures last": br.Lifetimes([0.31, 0.52, 0.9], [0, 0, 1], [1, 1, 2]),
    "one failure": br.Lifetimes([5, 9], [1, 0]),
}


@pytest.mark.parametrize("family", existence.FAMILIES)
@pytest.mark.parametrize("name", SCANT)
def test_samples_that_say_too_little(name, family):
    check_classical_methods(SCANT[name], family)
    check_posterior(SCANT[name], family)


def hard_sample(scheme, seed):
    """Two to six values from 1e-6 to 1e9, packed or spread, some tied, and with counts of up to 300,000."""
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 7)
    width = rng.choice([1e-4, 1e-2, 1.0, 3.0])
    steps = rng.integers(0, 10, size)
    values = np.minimum(10.0 ** rng.integers(-6, 9) * np.exp(width * np.cumsum(steps) / 5), 1e9)
    counts = rng.choice([1, 1, 2, 300_000], size)
    return {
        "upper": br.UpperRecords(np.unique(values)),
        "lower": br.LowerRecords(np.unique(values)[::-1]),
        "progressive": br.Progressive(values, counts - 1),
        "censored": br.Lifetimes(values, steps % 3 > 0, counts),
    }[scheme]


PAIRS = list(itertools.product(["upper", "lower", "progressive", "censored"], existence.FAMILIES))


@pytest.mark.parametrize(("seed", "scheme", "family"), [(seed, *pair) for seed, pair in enumerate(PAIRS * 2)])
def test_classical_methods_on_generated_samples(seed, scheme, family):
    check_classical_methods(hard_sample(scheme, seed), family)


@pytest.mark.parametrize(("seed", "scheme", "family"), [(seed, *pair) for seed, pair in enumerate(PAIRS)])
def test_posteriors_of_generated_samples(seed, scheme, family):
    check_posterior(hard_sample(scheme, seed), family)
