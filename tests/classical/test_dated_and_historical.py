"""Dated records and historical floods: their likelihoods against SciPy's, and their designs against whole series."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import bayes_records as br
import classical
from classical.checks.exceedances import exceedances
from classical.model.families import GUMBEL
from classical.model.likelihood import Pointwise
from classical.model.samples.history import periods_of

INF = np.inf
RAIN = br.example("rainfall-series").series
HIGHS = br.UpperRecords.from_series(RAIN, dated=True)
#: Proschan (1963): the record lows among 24 intervals between failures of an air conditioner.
LOWS = br.LowerRecords([50, 44, 22, 3], positions=[1, 2, 5, 7], length=24)
GAUGED = [31, 18, 44, 27, 23, 35, 29, 52, 25, 38]
FLOODS = br.Series(GAUGED, bounded=[(-INF, 60, 97), (65, 90, 1), (72, 72, 1), (70, INF, 1)])
LAWS = {
    "gumbel": lambda a, b: stats.gumbel_r(np.exp(a), np.exp(b)),
    "weibull": lambda a, b: stats.weibull_min(np.exp(a - b), scale=np.exp(a)),
    "lognormal": lambda a, b: stats.lognorm(np.exp(b - a), scale=np.exp(a)),
}


def by_scipy(data, law):
    if data is FLOODS:
        rest = 97 * law.logcdf(60) + np.log(law.cdf(90) - law.cdf(65)) + law.logpdf(72) + law.logsf(70)
        return law.logpdf(GAUGED).sum() + rest
    others = np.diff([*data.positions, data.length + 1]) - 1
    return law.logpdf(data.values).sum() + others @ (law.logcdf if data is HIGHS else law.logsf)(data.values)


@pytest.mark.parametrize("family", LAWS)
@pytest.mark.parametrize("data", [HIGHS, LOWS, FLOODS], ids=["highs", "lows", "floods"])
def test_the_fit_is_scipys_and_the_clock_plays_no_part(data, family):
    start = np.log([data.values.mean(), data.values.std()])
    best = optimize.minimize(lambda p: -by_scipy(data, LAWS[family](*p)), start)
    fit = classical.mle(data, family)
    assert fit.loglik == approx(-best.fun, abs=1e-6)
    assert fit.estimate(br.ReturnLevel(100)) == approx(LAWS[family](*best.x).isf(0.01), rel=1e-3)
    pointwise = Pointwise(data, fit.family)
    assert pointwise.terms(fit.shape, fit.log_rate) @ pointwise.counts == approx(-best.fun, abs=1e-6)
    matching, default = (br.posterior(data, family, prior).median("shape") for prior in (br.MatchingPrior(), None))
    assert matching == approx(default)


def test_bic_counts_the_same_floods_under_every_family():
    # Ten gauged values, one exact flood and one within a range. The 97 years below a threshold are censored.
    gumbel, gev_at_zero = classical.mle(FLOODS, "gumbel"), classical.mle(FLOODS, "gev", shape=0)
    expected = 2 * np.log(12) - 2 * by_scipy(FLOODS, stats.gumbel_r(gumbel.estimate("mu"), gumbel.scale))
    assert (gumbel.bic, gev_at_zero.bic) == approx((expected, expected))


def test_dates_move_the_rainfall_level_toward_that_of_the_whole_series():
    samples = br.UpperRecords(HIGHS.values), HIGHS, RAIN
    levels = [classical.mle(each, "gumbel").estimate(br.ReturnLevel(100)) for each in samples]
    assert levels == approx([28.2, 41.8, 38.0], abs=0.05)
    assert HIGHS.positions.tolist() == [1, 3, 7, 8, 10, 19, 46] and isinstance(HIGHS, br.UpperRecords)
    assert repr(pickle.loads(pickle.dumps(HIGHS))).startswith("UpperRecords([8.18, ")


def test_dated_lows_are_a_progressive_sample_read_backward():
    progressive = br.Progressive([3, 22, 44, 50], removed=[17, 1, 2, 0])
    found = classical.shape_interval(LOWS, "weibull")
    assert found.exact and tuple(found) == approx(tuple(classical.shape_interval(progressive, "weibull")))
    mirrored = br.UpperRecords(-np.log(LOWS.values), positions=LOWS.positions, length=24)
    assert tuple(classical.shape_interval(mirrored, "gumbel")) == approx(tuple(found))
    tests = [classical.goodness_of_fit(*each).pvalue for each in ((mirrored, "gumbel"), (progressive, "weibull"))]
    assert tests[0] == approx(tests[1], abs=0.05)


def test_the_design_draws_what_the_records_of_whole_series_are():
    whole = stats.gumbel_r.rvs(size=(4000, 30), random_state=1)
    is_record = whole == np.maximum.accumulate(whole, axis=1)
    batch = br.UpperRecords.design(length=30).draw(GUMBEL, 1.0, 0.0, np.random.default_rng(2), 4000)
    held = batch.positions <= 30
    assert held.sum(1).mean() == approx(sum(1 / i for i in range(1, 31)), abs=0.08)
    assert stats.ks_2samp(batch.values[held], whole[is_record]).pvalue > 0.01
    assert stats.kstest(batch.values.max(1), stats.gumbel_r(np.log(30)).cdf).pvalue > 0.01
    # Given the positions, the first record is the highest of the values before the second.
    given = br.UpperRecords.design(positions=[1, 2], length=2).draw(GUMBEL, 1.0, 0.0, np.random.default_rng(3), 4000)
    assert stats.ks_2samp(given.values[:, 0], whole[:, :2].min(1)).pvalue > 0.01
    one = br.LowerRecords.design(length=30).simulate("weibull", shape=2, rate=1, seed=1)
    assert one.length == 30 and (np.diff(one.values) < 0).all()


def test_the_default_posterior_is_exact_on_dated_records():
    options = {"methods": ["chi2", "bayes"], "quantities": ["shape"], "replications": 1000, "progress": False}
    table = br.study(HIGHS.plan(), "gumbel", shape=0.1, rate=4, **options).table
    assert table["coverage"].tolist() == approx([0.95, 0.95], abs=0.021)


def test_ungauged_years_are_replicated_through_their_threshold():
    law = stats.gumbel_r(30, 10)
    batch = FLOODS.plan().draw(GUMBEL, 0.1, 3.0, np.random.default_rng(0), 2000)
    assert (batch.below[:, 0] + batch.noticed.sum(1) == 100).all()
    assert batch.noticed.sum(1).mean() == approx(100 * law.sf(60), rel=0.04)
    assert stats.kstest(law.sf(batch.floods[batch.noticed > 0]) / law.sf(60), "uniform").pvalue > 0.01
    assert FLOODS.plan().simulate("gumbel", shape=0.1, log_rate=3, seed=1).units == FLOODS.units == 110


def test_each_flood_joins_the_highest_threshold_that_it_may_have_passed():
    rows = br.Series([1], bounded=[(-INF, 5, 10), (-INF, 9, 20), (6, 8, 1), (9, INF, 2), (2, 3, 1)]).bounded
    assert sorted(periods_of(rows, True)) == [(-INF, INF, 1), (5, INF, 11), (9, 9, 22)]
    droughts = br.Series.minima([4], bounded=[(2, INF, 40), (1, 1, 1)]).bounded
    assert periods_of(droughts, False) == ((-INF, 2, 41),)


def test_plotting_positions():
    assert exceedances(br.Series([3, 9, 5, 7])).periods == approx([5, 2.5, 5 / 3, 1.25])
    assert exceedances(br.Series.minima([3, 9, 5, 7])).values.tolist() == [3, 5, 7, 9]
    # The floods are the highest of all 110 years. The gauged values share what is left below them.
    seen = exceedances(FLOODS)
    assert seen.values[:4].tolist() == [77.5, 72, 70, 52]
    assert 1 / seen.periods[:4] == approx([1 / 111, 2 / 111, 3 / 111, 1 - 108 / 111 * 10 / 11])
    uniform = np.random.default_rng(0).random((200_000, 5))
    like = uniform[((uniform == np.maximum.accumulate(uniform, axis=1)) == [1, 0, 1, 0, 0]).all(1)]
    dated = exceedances(br.UpperRecords([4, 6], positions=[1, 3], length=5))
    assert 1 - 1 / dated.periods == approx(like[:, [2, 0]].mean(0), abs=0.005)


def test_the_number_of_dated_records_is_tested_for_a_trend():
    rising = br.UpperRecords([1, 2, 3, 4, 5], positions=[1, 2, 3, 4, 5], length=5)
    assert classical.trend_test(rising, alternative="greater").pvalue == approx(1 / 120)
    steady = br.LowerRecords([1], positions=[1], length=40)
    assert classical.trend_test(steady, alternative="less").pvalue == approx(1 / 40)
    with pytest.raises(br.DataError, match="no dates"):
        classical.trend_test(br.UpperRecords([1, 2]))


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: br.UpperRecords([1, 2], positions=[1950, 1960], length=50), "Count from 1"),
        (lambda: br.UpperRecords([1, 2], positions=[1, 1], length=50), "Position 2: position 1 is not after 1"),
        (lambda: br.UpperRecords([1, 2], positions=[1, 9]), "length=9"),
        (lambda: br.UpperRecords([1, 2], positions=[1, 9], length=8), "9 or more"),
        (lambda: br.UpperRecords([1, 2], length=8), "length goes with positions"),
        (lambda: br.UpperRecords.from_series([1, 2, 3], k=2, dated=True), "ordinary records"),
        (lambda: br.UpperRecords.design(), "either records"),
        (lambda: br.Series([1], bounded=[(5, 2, 1)]), "Row 1 of bounded runs from 5 to 2"),
        (lambda: br.Series([1], bounded=[(np.nan, 2, 1)]), "Row 1 of bounded"),
        (lambda: br.Series([1], bounded=[(-INF, INF, 1)]), "no finite end"),
        (lambda: br.Series([1], bounded=(-INF, 3, 1)), "not three numbers"),
        (lambda: br.Series([1], bounded=[(-INF, 3, 1.5)]), "whole number"),
        (lambda: classical.mle(br.Series([1, 2], bounded=[(0, 3, 9)]), "weibull"), "Give -inf"),
    ],
)
def test_slips_are_refused_with_the_way_out(build, words):
    with pytest.raises(br.DataError, match=words):
        build()


def test_methods_for_bare_records_or_plain_lives_refuse_dated_ones():
    with pytest.raises(br.NoEstimate, match="undated"):
        classical.blue(LOWS, shape=2)
    with pytest.raises(br.NoEstimate):
        classical.kaplan_meier(HIGHS)


@pytest.mark.parametrize(("family", "tail"), [("gumbel", "upper"), ("gumbel", "lower"), ("weibull", "upper")])
def test_return_periods_and_the_design_life_against_a_grid(family, tail):
    values = np.array(GAUGED, dtype=float)
    value = 55 if tail == "upper" else 17
    on_axis, law = (np.asarray, stats.gumbel_r) if family == "gumbel" else (np.log, stats.gumbel_l)
    x = on_axis(values)
    # The default prior is flat in the location and in the log of the spread.
    location, spread = x.mean() + x.std() * np.linspace(-5, 5, 500)[:, None], x.std() * np.geomspace(0.2, 8, 300)
    weights = np.exp(law.logpdf(x[:, None, None], location, spread).sum(0))
    weights /= weights.sum()
    chance = (law.sf if tail == "upper" else law.cdf)(on_axis(value), location, spread)

    post = br.posterior(br.Series(values, tail=tail), family)
    assert post.chance_of_passing(value, 30) == approx((weights * (1 - (1 - chance) ** 30)).sum(), rel=1e-4)
    period = br.ReturnPeriod(value, tail)
    assert post.cdf(period, 20) == approx(weights[chance > 1 / 20].sum(), abs=2e-3)
    assert weights[chance > 1 / post.median(period)].sum() == approx(0.5, abs=2e-3)

    fit = classical.mle(post.data, family)
    assert 1 / fit.estimate(period) == approx((law.sf if tail == "upper" else law.cdf)(on_axis(value), *law.fit(x)))
    reliability, wald = br.Reliability(value), fit.interval(period, "wald")
    ends = np.array(tuple(fit.interval(reliability)))
    assert tuple(fit.interval(period)) == approx(1 / (ends[::-1] if tail == "upper" else 1 - ends), rel=1e-5)
    assert wald.lower < fit.estimate(period) < wald.upper


def test_the_return_period_of_a_value_far_out_has_no_mean():
    with pytest.raises(br.NoEstimate, match="does not exist"):
        br.posterior(br.Series(GAUGED), "gumbel").estimate(br.ReturnPeriod(200))
