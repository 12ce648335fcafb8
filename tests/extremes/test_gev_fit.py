"""The GEV's fit, intervals and checks, against SciPy."""

import pickle

import numpy as np
import pytest
from gev_oracle import KINDS, PEAKS, loglik, sample
from pytest import approx
from scipy import optimize, stats

import bayes_records as br
import classical

CENTURY = br.ReturnLevel(100)
TIGHT = {"xatol": 1e-6, "fatol": 1e-9}
HALF_CHI2 = stats.chi2.ppf(0.9, 1) / 2


def greatest(function, start):
    found = optimize.minimize(lambda x: -function(*x), start, method="Nelder-Mead", options=TIGHT)
    return found.x, -found.fun


@pytest.mark.parametrize("kind", KINDS)
def test_the_fit_is_the_peak_of_scipys_likelihood_either_way_round(kind):
    best, height = greatest(lambda *x: loglik(kind, *x), [25, 8, 0.05])
    for way, code in ((1, "gev-maxima"), (-1, "gev-minima")):
        fit = classical.mle(sample(kind, way), "gev")
        assert [way * fit.location, fit.scale, fit.xi] == approx(best, abs=1e-4)
        assert (fit.loglik, fit.aic, fit.shape) == approx((height, 6 - 2 * height, best[2]), abs=1e-5)
        assert fit.notes[0].code == code
        level = fit.estimate(br.ReturnLevel(100, "upper" if way > 0 else "lower"))
        assert way * level == approx(stats.genextreme.isf(0.01, -best[2], *best[:2]), rel=1e-5)


@pytest.mark.parametrize(("unit", "offset"), [(1e-12, 0), (1e15, 0), (0.01, 1e5), (3, -1e7)])
def test_the_unit_and_the_offset_change_nothing(unit, offset):
    plain, moved = br.Series(PEAKS), br.Series(offset + unit * PEAKS)
    for answer in (
        lambda data: classical.interval(data, "gev", CENTURY),
        lambda data: classical.interval(data, "gev", CENTURY, method="wald"),
        lambda data: br.posterior(data, "gev").interval(CENTURY),
    ):
        assert (np.array([*answer(moved)]) - offset) / unit == approx([*answer(plain)], rel=1e-5)


@pytest.mark.parametrize("xi", [-0.4, 0, 0.3])
def test_a_known_xi_may_have_either_sign(xi):
    best, height = greatest(lambda location, scale: loglik("series", location, scale, xi), [28, 20])
    fit = classical.mle(sample("series"), "gev", shape=xi)
    assert (fit.location, fit.scale, fit.aic) == approx((*best, 4 - 2 * height), abs=1e-4)
    assert tuple(classical.interval(sample("series"), "gev", "xi", shape=xi)) == (xi, xi)


def test_gumbel_has_a_location():
    assert classical.mle(br.Series(PEAKS), "gumbel").estimate("location") == approx(stats.gumbel_r.fit(PEAKS)[0])


@pytest.mark.parametrize(
    ("kind", "quantity", "parameters"),
    [
        ("history", CENTURY, lambda z, scale, xi: (z - stats.genextreme.isf(0.01, -xi, 0, scale), scale, xi)),
        ("series", br.Reliability(50), lambda p, scale, xi: (50 - stats.genextreme.isf(p, -xi, 0, scale), scale, xi)),
        ("series", "scale", lambda scale, location, xi: (3.5 * location, scale, xi)),
        ("dated", "xi", lambda xi, scale, shift: (22 + 10 * shift, scale, xi)),
    ],
    ids=["level", "chance", "scale", "xi"],
)
def test_the_profile_falls_by_the_right_amount_at_each_end(kind, quantity, parameters):
    fit = classical.mle(sample(kind), "gev")
    for end in fit.interval(quantity, level=0.9):
        starts = [(scale, other) for scale in (3, 8, 20, 40) for other in (-0.3, 0.05, 0.3)]
        start = max(starts, key=lambda x, end=end: loglik(kind, *parameters(end, *x)))
        _, height = greatest(lambda *x, end=end: loglik(kind, *parameters(end, *x)), start)
        assert fit.loglik - height == approx(HALF_CHI2, abs=1e-4)


def test_the_covariance_inverts_the_curvature_and_gives_walds_bound():
    fit = classical.mle(sample("series"), "gev")
    best, steps = np.array([fit.location, fit.scale, fit.xi]), np.diag([1e-3, 1e-3, 1e-4])

    def bend(a, b):
        corners = (i * j * loglik("series", *best + i * a + j * b) for i in (1, -1) for j in (1, -1))
        return sum(corners) / (4 * a.sum() * b.sum())

    covariance = np.linalg.inv([[-bend(a, b) for a in steps] for b in steps])
    assert fit.covariance == approx(covariance, rel=1e-3)
    bound = fit.interval("xi", "wald", side="upper")
    assert tuple(bound) == approx((-np.inf, stats.norm.ppf(0.95, fit.xi, covariance[2, 2] ** 0.5)), rel=1e-3)


def test_at_a_known_xi_the_calibrated_bound_is_the_exact_one():
    """The location and the scale then make a pivot, and the flat prior's posterior is its law."""
    location, log_scale = np.meshgrid(np.linspace(10, 50, 200), np.linspace(1, 3.5, 200))
    weights = np.exp(loglik("series", location, np.exp(log_scale), 0.2))
    bound = classical.interval(sample("series"), "gev", CENTURY, method="calibrated", shape=0.2, side="upper")
    levels = stats.genextreme.isf(0.01, -0.2, location, np.exp(log_scale))
    assert bound.lower == -np.inf
    assert weights[levels < bound.upper].sum() / weights.sum() == approx(0.95, abs=0.012)  # 3.5 errors of 4,000 draws


def test_a_chance_beyond_the_end_point_is_nil_but_has_an_upper_bound():
    values = stats.genextreme(0.35).ppf((np.arange(40) + 0.5) / 40)
    fit = classical.mle(br.Series(values), "gev")
    beyond = br.Reliability(fit.distribution.support()[1] + 0.1)
    lower, upper = fit.interval(beyond)
    assert fit.estimate(beyond) == lower == 0 < upper < 1 / 40


@pytest.mark.parametrize("way", [1, -1])
def test_the_distribution_is_scipys_on_both_sides_of_the_end_point(way):
    fit = pickle.loads(pickle.dumps(classical.mle(sample("series", way), "gev")))
    ours, theirs = fit.distribution, stats.genextreme(-fit.xi, way * fit.location, fit.scale)
    x, p = np.array([-100, 10, 30, 400]), np.array([0, 0.01, 0.7, 1])
    beyond, level = (ours.sf, ours.isf) if way > 0 else (ours.cdf, ours.ppf)
    assert ours.pdf(way * x) == approx(theirs.pdf(x)) and beyond(way * x) == approx(theirs.sf(x))
    assert way * level(p) == approx(theirs.isf(p)) and way * ours.mean() == approx(theirs.mean())


@pytest.mark.parametrize(
    ("values", "cause"),
    [([1, 6, 8.5, 9.5, 9.9, 10], "falls to -1"), ([0] * 12 + [1, 2, 4, 9], "12 values that tie for the smallest")],
)
def test_no_maximum_is_said_plainly(values, cause):
    with pytest.raises(br.NoEstimate, match=cause) as refusal:
        classical.mle(br.Series(values), "gev")
    assert refusal.value.code == "no-maximum"


def test_the_test_of_fit_passes_rounded_extremes_and_fails_two_clusters():
    rounded = br.Series(stats.genextreme(0.1, 80, 3).rvs(80, random_state=1).round())
    test = classical.goodness_of_fit(rounded, "gev", replications=199)
    assert test.pvalue > 0.05 and test.notes[0].code == "rounded"
    values = np.random.default_rng(0).normal(np.repeat([0, 6], [30, 15]))
    test, fit = (
        classical.goodness_of_fit(br.Series(values), "gev", statistic="ks"),
        classical.mle(br.Series(values), "gev"),
    )
    assert test.statistic == approx(stats.kstest(values, stats.genextreme(-fit.xi, fit.location, fit.scale).cdf)[0])
    assert test.pvalue < 0.02


def test_plot_points_are_the_fitted_quantiles():
    fit = classical.mle(sample("series"), "gev")
    expected = stats.genextreme.ppf((np.arange(12) + 0.5) / 12, -fit.xi, fit.location, fit.scale)
    assert classical.plot_points(fit).expected == approx(expected)


def test_it_is_ranked_for_series_and_not_for_lives():
    assert br.compare(br.Series(PEAKS), loo=False).table.loc["gev", "rank"] >= 1
    assert "gev" not in br.compare(br.Lifetimes(PEAKS), loo=False).table.index


LIVES, SERIES = br.Lifetimes(PEAKS), br.Series(PEAKS)


@pytest.mark.parametrize(
    "call",
    [
        lambda: classical.mle(LIVES, "gev"),
        lambda: classical.interval(LIVES, "gev", "shape"),
        lambda: br.posterior(LIVES, "gev"),
        lambda: br.mcmc(LIVES, "gev"),
        lambda: classical.mle(br.Groups({"a": SERIES, "b": SERIES}), "gev"),
        lambda: br.posterior(br.Groups({"a": SERIES, "b": SERIES}), "gev"),
        lambda: br.posterior(SERIES, "gev", br.MatchingPrior(shape=br.shape_between(1, 2))),
        lambda: br.posterior(SERIES, "gev", br.SolandPrior([1, 2], a=1, b=1)),
        lambda: classical.distribution("gev", 1, 1),
        lambda: classical.shape_interval(SERIES, "gev"),
        lambda: classical.joint_region(SERIES, "gev"),
        lambda: SERIES.plan().simulate("gev", shape=1, rate=1),
        lambda: br.study(SERIES.plan(), "gev", shape=0, rate=1),
    ],
)
def test_what_it_cannot_do_is_refused_by_name(call):
    with pytest.raises(br.DataError, match="gev") as refusal:
        call()
    assert refusal.value.code == "wrong-family"


@pytest.mark.parametrize(
    ("family", "quantity"),
    [("gev", "rate"), ("gev", "log_rate"), ("gev", br.Hazard(30)), ("gumbel", "xi"), ("weibull", "location")],
)
def test_a_parameter_that_a_family_lacks_is_refused(family, quantity):
    with pytest.raises(br.NoEstimate) as refusal:
        classical.mle(SERIES, family).estimate(quantity)
    assert refusal.value.code == "undefined"
