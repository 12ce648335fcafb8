"""Calibrated intervals against exact ones and against brute force; one-sided bounds; tests with no failure."""

import numpy as np
import pytest
from oracle import SAMPLES
from pytest import approx
from scipy import optimize, stats

import bayes_records as br
import classical
from classical.exact.calibrated import SampleTest
from classical.fitting.suprema import supremum
from classical.model.likelihood import likelihood_of
from classical.model.quantities import NAMED

LIVES = np.array([1.2, 2.5, 0.7, 3.9, 1.6])
CLOCKED = br.Lifetimes([410, 820, 1100, 1350, 1400, 1500], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 15])
B10 = br.Quantile(0.1)
#: Three standard errors of a 2.5% tail that is read from 4,000 samples.
TAIL_ERROR = 3 * np.sqrt(0.025 * 0.975 / 4000)


def calibrated(data, family, quantity, **options):
    return classical.interval(data, family, quantity, method="calibrated", **{"seed": 1} | options)


def test_a_complete_lognormal_sample_gives_students_the_chi2_and_the_noncentral_t_intervals():
    data, logs = br.Lifetimes(LIVES), np.log(LIVES)
    mu, sigma, b10 = (calibrated(data, "lognormal", each) for each in ("mu", "sigma", B10))
    assert mu.exact and sigma.exact and b10.exact
    tails = [
        stats.t(4, logs.mean(), stats.sem(logs)).cdf(tuple(mu)),
        stats.chi2(4).sf(5 * logs.var() / np.square(tuple(sigma))),
        stats.nct(4, stats.norm.ppf(0.9) * np.sqrt(5)).sf((logs.mean() - np.log(tuple(b10))) / stats.sem(logs)),
    ]
    assert np.array(tails) == approx(np.tile([0.025, 0.975], (3, 1)), abs=TAIL_ERROR)


def test_a_known_shape_gives_the_gamma_bound():
    bound = calibrated(
        br.Progressive(LIVES[[2, 0, 4]], [0, 0, 7]), "weibull", "rate", shape=1, side="upper", level=0.975
    )
    assert stats.gamma(3).sf(bound.upper * (0.7 + 1.2 + 8 * 1.6)) == approx(0.025, abs=TAIL_ERROR)
    assert (bound.lower, bound.side) == (0, "upper")


def test_repairs_watched_to_a_set_age_give_the_conditional_interval():
    ages = np.array([1.5, 4, 6.5, 7, 9.2])
    found = calibrated(br.Repairs(ages, end=10), "weibull", "shape")
    # The root mixes the counts that replicates have, each with its own law, so it is near that interval and no more.
    assert stats.gamma(5).cdf(np.array(tuple(found)) * np.log(10 / ages).sum()) == approx([0.025, 0.975], abs=0.012)


def brute_root(times, running, b10):
    """The signed root for Weibull's B10 on a fine grid of shapes, for failure times padded with NaN."""
    shape = np.geomspace(0.03, 60, 500)[:, None]
    m, logs = np.sum(~np.isnan(times), -1), np.log(times / 1500)
    exposure = np.nansum(np.exp(shape[..., None] * logs), -1) + running
    base = m * np.log(shape) + shape * np.nansum(logs, -1)
    free = base + m * np.log(m / exposure) - m
    rate = -np.log(0.9) / (b10 / 1500) ** shape
    held = (base + m * np.log(rate) - rate * exposure).max(0)
    best = free.argmax(0), np.arange(len(m))
    estimate = (-np.log(0.9) * exposure[best] / m) ** (1 / shape[best[0], 0]) * 1500
    where_held = (base + m * np.log(rate) - rate * exposure).argmax(0)
    return np.sign(estimate - b10) * np.sqrt(2 * np.maximum(free.max(0) - held, 0)), shape[where_held, 0]


def test_each_end_has_its_tail_in_a_plain_simulation_at_the_constrained_fit():
    rng = np.random.default_rng(5)
    for end, way in zip(calibrated(CLOCKED, "weibull", B10), (1, -1), strict=True):
        (observed,), (shape,) = brute_root(CLOCKED.times[None, :5], 15, end)
        lives = np.sort(end * (rng.exponential(size=(3000, 20)) / -np.log(0.9)) ** (1 / shape))
        lives = np.where(lives < 1500, lives, np.nan)[lives[:, 1] < 1500]
        roots, _ = brute_root(lives, np.isnan(lives).sum(-1), end)
        assert np.mean(way * roots > way * observed) == approx(0.025, abs=1.7 * TAIL_ERROR)  # both are simulated


@pytest.mark.parametrize(
    ("family", "scheme", "quantity"),
    [
        ("chen", "censored", B10),
        ("gompertz", "progressive", br.Reliability(1.0)),
        ("burr12", "upper", br.Hazard(1.0)),
        ("inverse-weibull", "lower", "scale"),
        ("lognormal", "censored", br.MeanLife()),
        ("log-logistic", "repairs", br.Hazard(2.0)),
        ("gumbel", "censored", br.ReturnLevel(20)),
    ],
)
def test_the_observed_root_is_the_profile_intervals(family, scheme, quantity):
    fit = classical.mle(SAMPLES[scheme], family)
    quantity = NAMED.get(quantity, quantity)
    test = SampleTest(fit, quantity)
    with np.errstate(all="ignore"):
        links = quantity.to_link(fit.family, np.array(tuple(fit.interval(quantity, level=0.9))))
        assert [test.observed(link) for link in links] == approx(stats.norm.ppf([0.95, 0.05]), abs=2e-3)
        # Whatever the family, the simulated root is within sight of the standard normal.
        roots = test.simulated(links.mean(), np.random.default_rng(0), 300)
    assert np.isfinite(roots).all() and 0.8 < roots.std() < 1.5


@np.errstate(all="ignore")
def test_a_likelihood_with_no_peak_is_climbed_to_its_limit():
    one_bracket = br.Inspections([1, 2], [2, np.inf], [3, 7])  # the shape runs to infinity
    younger_fail = br.Inspections([0, 1, 0, 2], [1, np.inf, 2, np.inf], [2, 3, 1, 4])  # it runs to 0
    for data in (one_bracket, younger_fail):
        found = supremum(likelihood_of(data, "weibull"), np.array([2.0]), -2.0)
        assert found.loglik[0] == approx(3 * np.log(0.3) + 7 * np.log(0.7), abs=2e-3)


def test_two_failures_do_not_bound_the_reliability_beyond_the_data():
    found = calibrated(br.Lifetimes([400, 900, 1500], [1, 1, 0], [1, 1, 30]), "weibull", br.Reliability(3000))
    assert found.upper == 1 and 0 < found.lower < 0.9
    assert "unbounded" in [note.code for note in found.notes]


def test_one_seed_gives_one_answer_and_survivors_cost_no_rows():
    fleet = br.Lifetimes(CLOCKED.times, CLOCKED.failed, [1, 1, 1, 1, 1, 10**9])
    first, again, other = (calibrated(fleet, "weibull", "shape", seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    # With so few of them failing, the failures are a Poisson process, whose shape has this exact interval.
    tails = stats.gamma(5).cdf(np.array(tuple(first)) * np.log(1500 / CLOCKED.times[:5]).sum())
    assert tails == approx([0.025, 0.975], abs=0.012)


def test_a_study_measures_the_calibrated_interval():
    table = br.study(
        br.Progressive.design([0, 0, 5]), "weibull", shape=2, rate=1, methods=["calibrated", "profile"],
        quantities=["shape"], replications=200, level=0.5, progress=False,
    ).table  # fmt: skip
    assert table.loc[("calibrated", "shape"), "coverage"] == approx(0.5, abs=3 * np.sqrt(0.25 / 200))


@pytest.mark.parametrize("level", [0.9, 0.5, 0.3])
def test_a_one_sided_bound_is_the_gamma_quantile_at_any_level(level):
    data, total = br.Lifetimes(LIVES), LIVES.sum()
    upper = classical.interval(data, "weibull", "rate", shape=1, side="upper", level=level)
    lower = classical.interval(data, "weibull", br.Reliability(1), shape=1, side="lower", level=level)
    rate = stats.gamma(5).ppf(level) / total
    assert (*upper, *lower) == approx((0, rate, np.exp(-rate), 1), rel=1e-6)
    assert str(upper).startswith(f"{100 * level:g}% upper bound for rate: {rate:.6g}") and upper.level == level


def test_every_interval_method_takes_a_side():
    records = br.LowerRecords([2.2, 1.4, 1.1, 0.7])
    fit, post = classical.mle(CLOCKED, "weibull"), br.posterior(CLOCKED, "weibull", br.MatchingPrior())
    methods = [
        lambda level, **side: fit.interval(B10, level=level, **side),
        lambda level, **side: fit.interval(B10, "wald", level=level, **side),
        lambda level, **side: classical.interval(records, "inverse-weibull", B10, level=level, **side),
        lambda level, **side: classical.shape_interval(records, "inverse-weibull", level=level, **side),
        classical.blue(records, shape=3).interval,
        lambda level, **side: post.interval(B10, level, **side),
        post.predict_life().interval,
    ]
    for method in methods:
        lower, upper = method(0.8)
        assert (*method(0.9, side="lower"), *method(0.9, side="upper")) == approx((lower, np.inf, 0, upper))
        with pytest.raises(br.DataError, match="side is 'both'"):
            method(0.9, side="both")
    assert post.predict_failure().interval(side="upper").lower == approx(1500)
    assert post.predict_count(500).interval(side="lower").upper == 15


@pytest.mark.parametrize("family", ["weibull", "lognormal", "inverse-weibull"])
def test_with_no_failure_the_bound_is_where_passing_has_the_stated_chance(family):
    data = br.Lifetimes([1500, 2000], [0, 0], [6, 4], entry=[0, 500])
    peer = {"weibull": stats.weibull_min(2), "lognormal": stats.lognorm(0.5), "inverse-weibull": stats.invweibull(2)}[
        family
    ]

    def log_passing(scale):
        return 6 * peer.logsf(1500 / scale) + 4 * (peer.logsf(2000 / scale) - peer.logsf(500 / scale))

    scale = optimize.brentq(lambda scale: log_passing(scale) - np.log(0.1), 1000, 1e5)
    bound = classical.interval(data, family, "scale", shape=2, side="lower", level=0.9)
    assert tuple(bound) == approx((scale, np.inf)) and bound.exact
    assert tuple(classical.interval(data, family, "scale", shape=2, level=0.8)) == approx((scale, np.inf))
    assert tuple(classical.interval(data, family, B10, shape=2, side="upper")) == (0, np.inf)
    hazard = classical.interval(data, family, br.Hazard(900), shape=2, side="upper", level=0.9)
    assert tuple(hazard) == approx((0, peer.pdf(900 / scale) / peer.sf(900 / scale) / scale))


def test_a_demonstration_is_planned_by_the_success_run_formula():
    requirement = {"shape": 1.5, "reliability": 0.99, "at": 1000, "level": 0.9}
    runs = np.log(0.1) / np.log(0.99)
    assert br.demonstration("weibull", **requirement).units == 230 == np.ceil(runs)
    assert br.demonstration("weibull", duration=3000, **requirement).units == np.ceil(runs / 3**1.5)
    assert br.demonstration("weibull", units=12, **requirement).duration == approx(1000 * (runs / 12) ** (1 / 1.5))
    plan = br.demonstration("lognormal", units=12, **requirement)
    assert np.log(plan.duration / 1000) * 1.5 == approx(stats.norm.isf(0.1 ** (1 / 12)) - stats.norm.isf(0.99))
    with pytest.raises(br.DataError, match="Give one of them"):
        br.demonstration("weibull", units=12, duration=5, **requirement)
