"""Accelerated tests against least squares, brute-force integration, and plain optimisers."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import bayes_records as br
import classical

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")

HEAT = np.repeat([80.0, 100, 130], 3)
VOLTS = np.tile([10.0, 14, 20], 3)
LIVES = np.array([5200, 2900, 2300, 1750, 640, 710, 330, 190, 70.0])
MEDIAN, B10, SLOPE = br.Quantile(0.5), br.Quantile(0.1), br.Slope("heat")
USE = {"heat": 40}
#: Stopped by the clock, with no failure at the mildest level.
TIMES = np.array([3000, 1100, 2400, 3000, 300, 520, 800, 1500, 3000.0])
FAILED = np.array([0, 1, 1, 0, 1, 1, 1, 1, 0], dtype=bool)
COUNTS = np.array([10, 1, 1, 6, 1, 1, 1, 1, 1.0])
CELSIUS = np.array([60, 90, 90, 90, 120, 120, 120, 120, 120.0])
CLOCKED = br.Accelerated(br.Lifetimes(TIMES, FAILED, COUNTS), heat=br.Arrhenius(CELSIUS))


def arrhenius(celsius):
    return 11604.518 / (np.asarray(celsius) + 273.15)


def least_squares(columns, logs, row, extra=0.0):
    """Student's law for a combination of the coefficients."""
    design = np.column_stack([np.ones(len(logs)), *columns])
    coefficients, (squares,), *_ = np.linalg.lstsq(design, logs)
    freedom = len(logs) - design.shape[1]
    variance = squares / freedom * (extra + row @ np.linalg.solve(design.T @ design, row))
    return stats.t(freedom, row @ coefficients, np.sqrt(variance))


@pytest.mark.parametrize("rows", [slice(None), [0, 3, 4, 6, 8]])
def test_a_complete_lognormal_test_gives_the_least_squares_intervals(rows):
    data = br.Accelerated(br.Lifetimes(LIVES[rows]), heat=br.Arrhenius(HEAT[rows]))
    post, x, logs = br.posterior(data, "lognormal"), [arrhenius(HEAT[rows])], np.log(LIVES[rows])
    slope, at_use = (least_squares(x, logs, np.array(row)) for row in ([0, 1.0], [1, arrhenius(40)]))
    assert tuple(post.interval(SLOPE)) == approx(slope.interval(0.95), rel=1e-4)
    assert np.log(tuple(post.interval(br.Given(MEDIAN, USE)))) == approx(at_use.interval(0.95), abs=1e-4)
    best = classical.interval(data, "lognormal", br.Ratio(B10, USE, {"heat": 130}))
    assert (
        np.log(tuple(best)) / (arrhenius(40) - arrhenius(130)) == approx(slope.interval(0.95), rel=1e-4) and best.exact
    )
    new_life = least_squares(x, logs, np.array([1, arrhenius(40)]), extra=1)
    assert post.predict_life(USE).cdf(2e4) == approx(new_life.cdf(np.log(2e4)), abs=1e-5)
    drawn = post.sample(2000, seed=1)["posterior"]["slope"].values.ravel()
    assert stats.kstest(drawn, slope.cdf).pvalue > 0.001


def test_the_same_with_two_stresses():
    data = br.Accelerated(br.Lifetimes(LIVES), heat=br.Arrhenius(HEAT + 273.15, kelvin=True), volts=br.PowerLaw(VOLTS))
    post, x = br.posterior(data, "lognormal"), [arrhenius(HEAT), np.log(VOLTS)]
    exponent = least_squares(x, np.log(LIVES), np.array([0, 0, 1.0]))
    at_use = least_squares(x, np.log(LIVES), np.array([1, arrhenius(40), np.log(5)]))
    assert tuple(post.interval(br.Slope("volts"))) == approx(exponent.interval(0.95), rel=1e-4)
    assert post.estimate(br.Slope("volts")) == approx(exponent.mean(), rel=1e-4)
    assert tuple(post.interval(br.Given("mu", {"volts": 5, "heat": 313.15}))) == approx(at_use.interval(0.95), abs=1e-4)


def test_the_calibrated_interval_and_the_test_of_the_law_are_those_of_least_squares():
    data = br.Accelerated(br.Lifetimes(LIVES), heat=br.Arrhenius(HEAT))
    logs = np.log(LIVES)
    bound = classical.interval(data, "lognormal", SLOPE, method="calibrated", side="upper", level=0.9)
    assert least_squares([arrhenius(HEAT)], logs, np.array([0, 1.0])).cdf(bound.upper) == approx(0.9, abs=0.015)
    pure = 3 * logs.reshape(3, 3).var(1).sum()
    line = np.polyfit(arrhenius(HEAT), logs, 1, full=True)[1][0]
    expected = stats.f(1, 6).sf((line - pure) / (pure / 6))
    assert classical.stress_law_test(data, "lognormal").pvalue == approx(expected, abs=3 * np.sqrt(0.25 / 999))


def test_a_law_that_bends_is_found_when_each_unit_has_its_own_stress():
    load = np.linspace(1, 3, 20)
    lives = np.exp((load - 2) ** 2 + np.random.default_rng(0).normal(0, 0.1, 20))
    found = classical.stress_law_test(
        br.Accelerated(br.Lifetimes(lives), load=br.LogLinear(load)), "lognormal", replications=99
    )
    line, bent = (np.polyfit(load, np.log(lives), degree, full=True)[1][0] for degree in (1, 2))
    assert (found.statistic, found.pvalue) == approx((20 * np.log(line / bent), 0.01), rel=1e-4)


def weibull_terms(shape, log_scale_in_use, slope):
    """For the clocked test: the log hazards at its failures, and its summed cumulative hazard."""
    loglik = total = 0.0
    for time, failed, count, celsius in zip(TIMES, FAILED, COUNTS, CELSIUS, strict=True):
        w = shape * (np.log(time) - log_scale_in_use - slope * (arrhenius(celsius) - arrhenius(40)))
        total = total + count * np.exp(w)
        loglik = loglik + failed * (w + np.log(shape / time))
    return loglik, total


def test_the_fit_and_its_profile_under_censoring():
    tight = {"method": "Nelder-Mead", "options": {"xatol": 1e-8, "fatol": 1e-12}}
    best = optimize.minimize(lambda p: -np.subtract(*weibull_terms(*p)), [1.5, 12, 0.6], **tight)
    fit = classical.mle(CLOCKED, "weibull")
    found = fit.shape, fit.intercept + fit.estimate(SLOPE) * arrhenius(40), fit.estimate(SLOPE), fit.loglik
    assert found == approx((*best.x, -best.fun), rel=1e-6)
    assert fit.given(USE).median() == approx(np.exp(best.x[1]) * np.log(2) ** (1 / best.x[0]), rel=1e-5)
    for end in np.log(tuple(fit.interval(br.Given("scale", USE)))):
        held = optimize.minimize(
            lambda p, end=end: -np.subtract(*weibull_terms(p[0], end, p[1])), [1.2, (end - 7) / 7.5], **tight
        )
        assert 2 * (held.fun - best.fun) == approx(stats.chi2(1).ppf(0.95), abs=1e-4)


@pytest.mark.parametrize("belief", [None, stats.norm(0.9, 0.1), stats.uniform(0.5, 0.4), stats.uniform(2.2, 0.3)])
def test_the_matching_posterior_against_solands_form_on_a_fine_grid(belief):
    """At each shape and slope, rate·T is gamma, with half of κ added to the six failures."""
    post = br.posterior(CLOCKED, "weibull", br.StressPrior(slopes={"heat": belief} if belief else None))
    fit = classical.mle(CLOCKED, "weibull")
    hazards = -COUNTS * np.array([fit.given({"heat": x}).logsf(t) for t, x in zip(TIMES, CELSIUS, strict=True)])
    kappa = hazards[~FAILED].sum() / hazards.sum()
    low, high = (-6, 14) if belief is None else np.clip(belief.support(), -1, 3)
    places, weights = special.roots_legendre(900)
    slope, shape = low + (high - low) * (places + 1) / 2, np.geomspace(0.01, 7, 300)[:, None]
    if belief is None:  # a flat slope spreads out as the shape falls
        slope, weights = slope / shape, weights / shape
    loglik, total = weibull_terms(shape, 12.0, slope)
    n, flat = 6 + kappa / 2, 2 if belief is None else 1
    mass = (
        np.exp(loglik - 6 * np.log(total))
        * shape ** (kappa * flat - 1)
        * weights
        * (belief.pdf(slope) if belief else 1)
    )
    mass /= mass.sum()
    ends = np.log(tuple(post.interval(br.Given(B10, USE))))
    below = [(mass * special.gammaincc(n, total * -np.log(0.9) * np.exp(shape * (12 - end)))).sum() for end in ends]
    assert below == approx([0.025, 0.975], abs=2e-5)
    assert post.estimate("shape") == approx((mass * shape).sum(), rel=1e-4)
    if belief is not None:
        assert post.estimate(SLOPE) == approx((mass * slope).sum(), rel=1e-4)
        # The running sum of Gauss's weights is exact at no point, but is close between two neighbours.
        below = np.interp(post.median(SLOPE), slope, np.cumsum(mass.sum(0)) - mass.sum(0) / 2)
        assert below == approx(0.5, abs=1e-4)
    assert ("prior-conflict" in [note.code for note in post.notes]) == (low > 1)


def test_a_proper_prior_has_its_evidence():
    shapes, belief = np.array([1.0, 2.0]), stats.norm(0.7, 0.2)
    soland = br.SolandPrior(shapes, a=2, b=[1e5, 1e10])
    post = br.posterior(CLOCKED, "weibull", br.StressPrior(soland, slopes={"heat": belief}, at=USE))
    slope = np.linspace(-0.5, 1.9, 2001)[:, None]
    loglik, total = weibull_terms(shapes, 0.0, slope)
    at_each = np.exp(loglik) * soland.b**2 * special.poch(2, 6) / (soland.b + total) ** 8 * belief.pdf(slope)
    evidence = at_each.sum(0) * 0.0012 / 2
    assert (post.log_evidence, *post.weights) == approx((np.log(evidence.sum()), *evidence / evidence.sum()), abs=1e-5)
    assert pickle.loads(pickle.dumps(post)).weights == approx(post.weights)
    flat_slope = br.posterior(CLOCKED, "weibull", soland)
    assert "prior-stress" in [note.code for note in flat_slope.notes]
    with pytest.raises(br.NoEstimate, match="improper"):
        _ = flat_slope.log_evidence


def test_failures_at_the_highest_level_alone_give_no_slope_without_a_belief():
    kept = CELSIUS != 90
    data = br.Accelerated(br.Lifetimes(TIMES[kept], FAILED[kept], COUNTS[kept]), heat=br.Arrhenius(CELSIUS[kept]))
    for call in (classical.mle, br.posterior, lambda *given: br.posterior(*given, br.MatchingPrior())):
        with pytest.raises(br.NoEstimate, match=r"failed only at one level.*StressPrior"):
            call(data, "weibull")
    post = br.posterior(data, "weibull", br.StressPrior(slopes={"heat": stats.norm(2.5, 0.05)}))
    assert tuple(post.interval(SLOPE)) == approx(stats.norm(2.5, 0.05).interval(0.95), rel=1e-3)


def test_what_the_lattice_cannot_give_is_refused():
    post = br.posterior(CLOCKED, "weibull", br.MatchingPrior())
    for source, quantity in ((post, br.Given(B10, USE)), (post.given(USE), B10)):
        with pytest.raises(br.NoEstimate, match="grows without limit"):
            source.estimate(quantity)
    with pytest.raises(br.NotComputed, match=r"quantiles from 0.0001"):
        post.quantile(SLOPE, 1e-6)


@pytest.mark.parametrize(
    ("stresses", "message"),
    [
        ({"heat": br.Arrhenius([50, np.nan, 70])}, "Position 2: nan in heat is missing"),
        ({"heat": br.Arrhenius([50, 60, -300])}, "Position 3: heat is -300, which is not above absolute zero"),
        ({"heat": br.Arrhenius([0, 60, 70], kelvin=True)}, "Position 1.*absolute zero"),
        ({"volts": br.PowerLaw([5, 0, 7])}, "Position 2.*a power law needs a stress above 0"),
        ({"heat": br.Arrhenius([50, 50, 50])}, "heat is 50 for every unit"),
        ({"heat": br.Arrhenius([50, 60])}, "2 values for 3 times"),
        ({"heat": [50, 60, 70]}, "heat has no law"),
        ({"a": br.LogLinear([1, 2, 3]), "b": br.LogLinear([2, 4, 6])}, "a and b move together"),
        ({}, "Give one or two"),
    ],
)
def test_an_impossible_stress_is_refused_with_its_place(stresses, message):
    with pytest.raises(br.DataError, match=message):
        br.Accelerated(br.Lifetimes([3, 2, 1]), **stresses)


def test_a_family_or_a_quantity_that_does_not_suit_is_refused():
    with pytest.raises(br.DataError, match=r"no such scale\. Use weibull"):
        classical.mle(CLOCKED, "chen")
    fit = classical.mle(CLOCKED, "weibull")
    for quantity, message in [
        (B10, "Each level has its own"),
        (br.Given(B10, {"volts": 3}), "no stress 'volts'"),
        (br.Given(B10, {"heat": -400}), "absolute zero"),
        (br.Ratio(br.Reliability(9), USE, {"heat": 90}), "ratio of a life"),
    ]:
        with pytest.raises(br.DataError, match=message):
            fit.estimate(quantity)


def test_a_design_scales_life_by_its_slope():
    plans = [br.Lifetimes.design(3000), br.Inspections.design(3000, np.geomspace(0.01, 30, 40))]
    design = br.Accelerated.design(plans, slopes={"volts": -2}, volts=br.PowerLaw([1, 3]))
    fit = classical.mle(design.simulate("inverse-weibull", shape=3, rate=8, seed=0), "inverse-weibull")
    assert (fit.estimate(br.Slope("volts")), fit.estimate(br.Given("scale", 1)), fit.shape) == approx(
        (-2, 2, 3), rel=0.04
    )
