"""Inspections and late entry: their checks, their fits against SciPy, and their designs against plain simulation."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import bayes_records as br
import classical
from classical.model.laws import LAWS
from classical.model.samples import draw_with_events, quick_plan

INF = np.inf
WEIBULL = br.FAMILIES["weibull"]
PEERS = {
    "weibull": stats.weibull_min,
    "log-logistic": stats.fisk,
    "inverse-weibull": stats.invweibull,
    "lognormal": lambda shape, scale: stats.lognorm(1 / shape, scale=scale),
}
#: Every kind of row, from new and with late entry.
LOWER = np.array([0, 2, 3, 4.5, 6, 0, 5, 7, 8.0])
UPPER = np.array([2, 4, 5, 4.5, INF, 6, 9, 7, INF])
COUNTS = np.array([1, 3, 2, 1, 5, 2, 1, 1, 4])
ENTRY = np.array([0, 0, 0, 0, 0, 3, 1, 2, 4.0])


def textbook_maximum(family, lower, upper, counts, entry):
    def loglik(logs):
        law = PEERS[family](np.exp(logs[0]), scale=np.exp(logs[1]))
        chance = np.where(lower == upper, law.pdf(lower), law.sf(np.maximum(lower, entry)) - law.sf(upper))
        return counts @ np.log(chance / law.sf(entry))

    best = optimize.minimize(
        lambda p: -loglik(p), [0.5, 2], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12}
    )
    return (*np.exp(best.x), -best.fun)


@pytest.mark.parametrize("family", PEERS)
def test_every_kind_of_row_with_late_entry(family):
    fit = classical.mle(br.Inspections(LOWER, UPPER, COUNTS, ENTRY), family)
    assert (fit.shape, fit.scale, fit.loglik) == approx(textbook_maximum(family, LOWER, UPPER, COUNTS, ENTRY), rel=1e-6)


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_lifetimes_with_late_entry(family):
    times, failed = np.array([3, 5, 6, 8, 9, 7, 10, 4.0]), np.array([1, 1, 1, 1, 1, 0, 0, 0], dtype=bool)
    entry = np.array([0, 2, 1, 5, 4, 3, 6, 4.0])  # the last was never at risk
    fit = classical.mle(br.Lifetimes(times, failed, entry=entry), family)
    expected = textbook_maximum(family, times, np.where(failed, times, INF), np.ones(8), entry)
    assert (fit.shape, fit.scale, fit.loglik) == approx(expected, rel=1e-6)


def test_the_lognormal_against_scipys_own_censored_fit():
    peer = stats.CensoredData([4.5, 7], left=[2], right=[6, 8], interval=[[2, 4], [3, 5]])
    sigma, _, median = stats.lognorm.fit(peer, floc=0)
    fit = classical.mle(br.Inspections([4.5, 7, 0, 6, 8, 2, 3], [4.5, 7, 2, INF, INF, 4, 5]), "lognormal")
    assert (fit.estimate("mu"), fit.estimate("sigma")) == approx((np.log(median), sigma), rel=1e-3)


def test_mu_and_sigma_need_a_location_and_a_spread():
    values = br.Series([3.1, -0.4, 1.2, 0.3, 5.0, 2.2])
    fit = classical.mle(values, "gumbel")
    assert (fit.estimate("mu"), fit.estimate("sigma")) == approx(stats.gumbel_r.fit(values.values), rel=1e-6)
    with pytest.raises(br.NoEstimate, match="has no mu"):
        classical.mle(br.Lifetimes([1, 2, 3]), "chen").estimate("mu")


@pytest.mark.parametrize(("name", "peer"), [("normal", stats.norm), ("logistic", stats.logistic)])
@pytest.mark.parametrize("above", [True, False])
@np.errstate(all="ignore")
def test_the_symmetric_laws_far_into_both_tails(name, peer, above):
    law, w = LAWS[name], np.array([-30, -8, -0.3, 0, 2, 8, 30])
    log_tail = peer.logsf(w) if above else peer.logcdf(w)
    assert law.log_tail(w, above) == approx(log_tail, rel=1e-10)
    assert law.log_hazard(w, above) == approx(peer.logpdf(w) - log_tail, rel=1e-9, abs=1e-13)
    assert law.w_at_hazard(np.log(-log_tail), above) == approx(w, rel=1e-9, abs=1e-12)
    assert law.w_with_hazard(peer.logpdf(w[1:-1]) - log_tail[1:-1], above) == approx(w[1:-1], rel=1e-8, abs=1e-9)
    far = np.log(peer.sf(35) - peer.sf(36))
    assert law.log_between(np.array([-36.0, 35]), np.array([-35.0, 36])) == approx([far, far], rel=1e-12)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: br.Inspections([1, 5], [2, 4]), "Position 2: the lower end, 5, is above the upper end, 4"),
        (lambda: br.Inspections([0], [0]), "not positive"),
        (lambda: br.Inspections([-1], [2]), "negative"),
        (lambda: br.Inspections([1], [np.nan]), "inf for a unit still running"),
        (lambda: br.Inspections([1, 2], [2, 4], entry=[0, 3]), "Position 2: the lower end, 2, is before the entry"),
        (lambda: br.Inspections([0], [INF]), "No unit has any time"),
        (lambda: br.Lifetimes([3, 5], entry=[1, 6]), "Position 2: the time 5 is before the entry age, 6"),
        (lambda: br.Lifetimes([3, 5], entry=[3, 1]), "Position 1: the unit failed at its entry age"),
        (lambda: br.Lifetimes([3, 5], entry=[-1, 1]), "negative"),
        (lambda: br.Lifetimes.design(9, failures=3, entry=1), "no late entry"),
        (lambda: br.Lifetimes.design(2, end=[1, 2, 3]), "cannot be shared"),
        (lambda: br.Lifetimes.design(9, end=[1, 2], entry=[0, 2]), "Position 2: a watch from 2 to 2 is empty"),
        (lambda: br.Inspections.design(9), "ages of the inspections"),
    ],
)
def test_refusals_name_the_place_and_the_rule(build, message):
    with pytest.raises(br.DataError, match=message):
        build()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (br.Inspections([0, 5], [5, INF], [3, 7]), "one and the same age"),  # a ridge
        (br.Inspections([0, 2], [5, INF], [3, 7]), "one and the same age"),  # one age parts the failed from the rest
        (br.Inspections([0, 0, 3, 9], [2, 4, INF, INF]), "falls to 0"),  # the failed units are the younger
    ],
)
def test_an_estimate_that_does_not_exist_is_refused_with_its_cause(data, cause):
    with pytest.raises(br.NoEstimate, match=cause):
        classical.mle(data, "weibull")


def test_timed_failures_given_as_inspections_keep_their_pivots():
    as_ends = br.Inspections([1, 2, 4, 4], [1, 2, 4, INF], [1, 1, 1, 5])
    removed = br.Progressive([1, 2, 4], [0, 0, 5])
    assert tuple(classical.shape_interval(as_ends, "weibull")) == approx(
        tuple(classical.shape_interval(removed, "weibull"))
    )


def draw(design, size=4000, log_rate=-1.0):
    return design.draw(WEIBULL, 2.0, log_rate, np.random.default_rng(0), size)


def test_late_entry_draws_lives_given_survival_to_entry():
    batch = draw(br.Lifetimes.design(6, entry=[0, 1.5], end=[1, 2]))
    law = stats.weibull_min(2, scale=np.exp(0.5))
    late = batch.values[batch.failed & (batch.entry == 1.5)]
    assert stats.binomtest(len(late), 3 * 4000, 1 - law.sf(2) / law.sf(1.5)).pvalue > 0.01
    assert stats.kstest((law.sf(1.5) - law.sf(late)) / (law.sf(1.5) - law.sf(2)), "uniform").pvalue > 0.01
    assert (batch.counts.sum(-1) == 6).all()


def test_inspections_fill_each_bracket_by_its_chance():
    batch = draw(br.Inspections.design(10, [0.5, 1, 2]))
    found = [batch.counts[batch.upper == end].sum() for end in (0.5, 1, 2, INF)]
    chances = np.diff(stats.weibull_min(2, scale=np.exp(0.5)).cdf([0, 0.5, 1, 2, INF]))
    assert stats.chisquare(found, 40_000 * chances).pvalue > 0.01


def test_a_hybrid_test_stops_at_whichever_comes_first():
    batch = draw(br.Lifetimes.design(10, failures=3, end=1))
    failures = (batch.failed * batch.counts).sum(-1)
    by_the_clock = stats.binom(10, -np.expm1(-np.exp(-1.0)))
    expected = 4000 * np.append(by_the_clock.pmf([0, 1, 2]), by_the_clock.sf(2))
    assert stats.chisquare(np.bincount(failures.astype(int)), expected).pvalue > 0.01
    assert (batch.values[:, -1] == np.where(failures == 3, batch.values[:, 2], 1)).all()


@pytest.mark.parametrize("log_rate", [-9.0, -2.5, -1.0])
def test_the_count_given_two_failures_has_the_truncated_law(log_rate):
    ends, units = np.array([0.5, 3.0]), (40, 1)
    design = quick_plan(br.Lifetimes(ends, [0, 0], units), 10)
    batch = draw_with_events(design, WEIBULL, 2.0, log_rate, np.random.default_rng(1), 6000, 2)
    chances = -np.expm1(-np.exp(log_rate) * ends**2)
    pmf = np.convolve(*(stats.binom.pmf(np.arange(n + 1), n, p) for n, p in zip(units, chances, strict=True)))
    failures = batch.failed.sum(-1)
    assert failures.min() == 2
    assert stats.binomtest((failures == 2).sum(), 6000, pmf[2] / pmf[2:].sum()).pvalue > 0.01
    old_one_failed = chances[1] * stats.binom.sf(0, 40, chances[0]) / pmf[2:].sum()
    assert stats.binomtest((batch.counts[:, -1] == 0).sum(), 6000, old_one_failed).pvalue > 0.01


def test_repairs_given_two_failures_have_the_truncated_poisson_law():
    batch = draw_with_events(br.Repairs.design(end=1.0), WEIBULL, 2.0, -1.0, np.random.default_rng(1), 4000, 2)
    law = stats.poisson(np.exp(-1))
    assert stats.binomtest(int((batch.present.sum(-1) == 2).sum()), 4000, law.pmf(2) / law.sf(1)).pvalue > 0.01


@pytest.mark.parametrize(
    ("data", "schedule"),
    [
        (br.Inspections([0, 0, 2, 5], [3, 6, INF, INF]), "once each"),
        (br.Inspections([0, 2, 6], [2, 4, INF]), "at=[2, 4]"),
        (br.Inspections([0, 2, 4, 6], [2, 4, 5, INF], [1, 1, 0, 3]), "at=[2, 4, 5]"),
        (br.Inspections([1, 2, 6], [3, 4, INF]), "at gaps as observed"),
    ],
)
def test_the_schedule_is_inferred_by_the_stated_rule(data, schedule):
    assert str(data.plan()).endswith(f"{schedule})")
    assert (draw(data.plan(), 50).counts.sum(-1) == data.units).all()


def test_units_inspected_once_keep_their_own_ages():
    batch = draw(br.Inspections([0, 0, 2, 5], [3, 6, INF, INF], [1, 2, 3, 4]).plan(), 50, log_rate=-3.0)
    for age, units in {3: 1, 6: 2, 2: 3, 5: 4}.items():
        assert ((batch.counts * (batch.values == age)).sum(-1) == units).all()


def test_a_register_watches_a_failed_unit_as_long_as_the_others():
    data = br.Lifetimes([10, 30, 50, 24], [0, 0, 0, 1], entry=[0, 20, 40, 22])
    batch = draw(data.plan(), 20, log_rate=-30.0)
    assert sorted(batch.values[0, batch.counts[0] > 0]) == [10, 30, 32, 50]


def test_designs_with_different_ages_have_different_names():
    ages = np.arange(1, 13.0)
    assert str(br.Lifetimes.design(60, end=ages)) != str(br.Lifetimes.design(60, end=np.where(ages == 5, 5.5, ages)))
