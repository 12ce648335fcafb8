"""What is bounded is always answered, and what could not be computed is not said not to exist."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import bayes_records as br
from classical.model.families import TWO_PARAMETER_FAMILIES
from classical.numerics import line
from classical.numerics.arrays import Signed

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
FLUID, SULTAN = br.example("insulating-fluid"), br.example("sultan")
OPEN = br.ContinuousPrior(stats.lognorm(0.5), 1, 10)


def weibull_moment(t, order):
    """E[R(t)^order] on the fluid under 1/(shape²·rate), with the rate integrated out by hand."""
    x, weights = FLUID.times / 7.35, FLUID.removed + 1

    def integrand(shape, extra):
        return shape**6 * np.prod(x**shape) * (weights @ x**shape + extra * (t / 7.35) ** shape) ** -8

    top, bottom = (integrate.quad(integrand, 0, 12, (extra,), epsabs=0, epsrel=1e-11)[0] for extra in (order, 0))
    return top / bottom


@pytest.mark.parametrize(("t", "known"), [(8, 0.45961), (30, 0.134446), (7.4, None), (500, None), (1e6, None)])
def test_the_mean_reliability_beyond_the_last_failure(t, known):
    post, mean = br.posterior(FLUID, "weibull"), weibull_moment(t, 1)
    assert known is None or mean == approx(known, abs=5e-6)
    assert post.estimate(br.Reliability(t)) == approx(mean, rel=1e-7, abs=0)
    assert post.risk(br.Reliability(t)) == approx(weibull_moment(t, 2) - mean**2, rel=1e-7, abs=0)
    series = sum(weibull_moment(t, k) / np.prod(np.arange(1.0, k + 1)) for k in range(1, 14))  # of E[exp(R)] - 1
    assert post.estimate(br.Reliability(t), br.Linex(-1)) == approx(np.log1p(series), rel=1e-7, abs=0)


def test_gumbels_mean_hazard_below_the_last_record():
    x, t = SULTAN.values, 0.3737

    def hazard(exposure, shape):  # the exposure, rate·G(last record), is Gamma(5) at every shape
        y = exposure * np.exp(min(shape * (x[-1] - t), 50))
        return shape * y * np.exp(-y) / -np.expm1(-y) * stats.gamma.pdf(exposure, 5)

    shapes = stats.gamma(4, scale=1 / (x - x[-1]).sum())
    expected = shapes.expect(lambda shape: integrate.quad(hazard, 0, 60, (shape,), points=[1e-3, 1])[0])
    assert expected == approx(0.04694, abs=5e-6)
    assert br.posterior(SULTAN, "gumbel").estimate(br.Hazard(t)) == approx(expected, rel=1e-6)


@pytest.mark.parametrize("prior", [None, OPEN], ids=["default", "proper"])
@pytest.mark.parametrize("family", TWO_PARAMETER_FAMILIES)
@pytest.mark.parametrize("data", [FLUID, SULTAN], ids=["fluid", "sultan"])
def test_nothing_bounded_is_refused_at_any_time(data, family, prior):
    """A pair with no closed form is slow, so it gets fewer times."""
    post, lower_tail = br.posterior(data, family, prior), family in ("inverse-weibull", "gumbel")
    closed_form = lower_tail == (data is SULTAN)
    times = np.unique(
        [*np.geomspace(1e-6, 1e8, 15 if closed_form else 4), *np.geomspace(0.2, 40, 12 if closed_form else 3)]
    )
    means = np.array([post.estimate(br.Reliability(t)) for t in times])
    assert (np.diff(means) <= 1e-9).all() and means[0] <= 1 + 1e-9 and means[-1] >= 0
    for t, mean in zip(times, means, strict=True):
        # Jensen's inequality sets each LINEX estimate on its own side of the mean.
        assert mean - 1e-9 <= post.estimate(br.Reliability(t), br.Linex(-1)) <= 1 + 1e-9
        cautious = post.estimate(br.Hazard(t), br.Linex(1))
        assert 0 <= cautious < np.inf
        if lower_tail:  # the hazard is at most the shape, or shape/t
            ceiling = post.estimate("shape") / (t if family == "inverse-weibull" else 1)
            assert cautious * (1 - 1e-7) <= post.estimate(br.Hazard(t)) <= ceiling * (1 + 1e-7)


@pytest.mark.parametrize("top", [10, 1000])
def test_a_finite_mean_past_the_range_of_a_float_is_not_called_nonexistent(top):
    """Under a bounded prior Chen's mean hazard is finite, though at 60 it is about exp(60^top)."""
    post = br.posterior(br.example("rainfall"), "chen", br.ContinuousPrior(stats.uniform(0.1, top), 1, 10))
    for source in (post, post, post.on_grid()):  # the second asks a cache
        with pytest.raises(br.NotComputed, match="could not be computed"):
            source.estimate(br.Hazard(60))


def test_an_integral_that_does_not_settle_is_not_called_nonexistent(monkeypatch):
    post = br.posterior(FLUID, "weibull")
    with pytest.raises(br.NoEstimate, match="does not exist") as refusal:
        post.estimate("scale")
    assert not isinstance(refusal.value, br.NotComputed)
    monkeypatch.setattr(line, "integrate", lambda _, centre, *a, **k: Signed(np.full(np.shape(centre), np.nan)))
    with pytest.raises(br.NotComputed, match="could not be computed"):
        post.estimate(br.Reliability(3))


@pytest.mark.parametrize("age", [0.3, 1, 77.7, 1000])
def test_the_mean_hazard_at_the_end_of_a_test_with_no_failure(age):
    # Given the shape, rate·50·age^shape is Gamma(1/2), and the hazard is shape·rate·age^(shape - 1).
    belief = br.shape_between(1.5, 3)
    post = br.posterior(br.Lifetimes([age], [0], [50]), "weibull", br.MatchingPrior(belief))
    assert post.estimate(br.Hazard(age)) == approx(belief.mean() * 0.5 / (50 * age), rel=1e-8)


def test_a_mean_that_is_lost_in_rounding_gets_no_number():
    # Chen's hazard there is about shape·1000^(shape - 1)/100, which has no mean under a lognormal belief.
    post = br.posterior(br.Lifetimes([1000], [0], [50]), "chen", br.MatchingPrior(br.shape_between(1.5, 3)))
    assert [note.code for note in post.notes] == ["too-steep"]
    with pytest.raises(br.NoEstimate):
        post.estimate(br.Hazard(1000))
