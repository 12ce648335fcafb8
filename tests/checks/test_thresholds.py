"""Each threshold that the manual states, from just below and just above."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import bayes_records as br
import classical
from bayes_records.cli import main
from bayes_records.sampling.check import Gap
from bayes_records.sampling.diagnostics import Diagnostics

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
X = np.array([0.6, 0.9, 1.3, 1.5, 1.8])
#: Under Weibull, with the rate profiled or integrated out, their likelihood is shape^5·exp(-shape·SPREAD).
RECORDS, SPREAD = br.UpperRecords(X), np.log(X[-1] / X).sum()
either_side = pytest.mark.parametrize(("times_the_limit", "warns"), [(0.95, False), (1.05, True)])


# A posterior's notes


@either_side
@pytest.mark.parametrize("end", [0, -1])
def test_an_end_of_the_grid_with_a_fifth_of_the_top_weight(end, times_the_limit, warns):
    shapes, wanted = np.array([1.5, 2.0, 2.5]), np.array([0.01, 1, 0.01])
    wanted[end] = times_the_limit / 5
    evidence = shapes**5 * X.prod() ** shapes / (1 + X[-1] ** shapes) ** 6  # Selim's (3.12), at a = b = 1
    post = br.posterior(RECORDS, "weibull", br.SolandPrior(shapes, 1, 1, wanted / evidence))
    assert post.weights == approx(wanted / wanted.sum()) and bool(post.notes) is warns


@either_side
def test_a_conflict_with_a_belief_about_the_shape_has_one_degree_of_freedom(times_the_limit, warns):
    def twice_the_drops(centre):
        def at(log_shape):
            move = log_shape - np.log(5 / SPREAD)
            return 2 * 5 * (np.expm1(move) - move) + ((log_shape - centre) / 0.3) ** 2

        return optimize.minimize_scalar(at).fun

    centre = optimize.brentq(lambda c: twice_the_drops(c) - times_the_limit * stats.chi2(1).ppf(0.99), 1, 4)
    post = br.posterior(RECORDS, "weibull", br.MatchingPrior(stats.lognorm(0.3, scale=np.exp(centre))))
    assert bool(post.notes) is warns


@either_side
def test_a_conflict_with_a_belief_about_the_rate_too_has_two(times_the_limit, warns):
    """The shape is known to be at its MLE. In the log rate, the likelihood is Gamma(5, T) and the prior Gamma(4, b)."""
    shape = 5 / SPREAD
    exposure = X[-1] ** shape

    def twice_the_drops(b):
        moves = np.log(9 / (b + exposure) * np.array([exposure / 5, b / 4]))
        return 2 * np.dot([5, 4], np.expm1(moves) - moves)

    b = optimize.brentq(lambda b: twice_the_drops(b) - times_the_limit * stats.chi2(2).ppf(0.99), exposure, 1e4)
    assert bool(br.posterior(RECORDS, "weibull", br.SolandPrior.known_shape(shape, 4, b)).notes) is warns


@pytest.mark.parametrize(("failures", "noted"), [(29, True), (30, False)])
def test_the_default_prior_is_doubted_below_thirty_failures_by_the_clock(failures, noted):
    data = br.Lifetimes([1, 2, 3], [1, 1, 0], [10, failures - 10, 50])
    assert bool(br.posterior(data, "weibull").notes) is noted


# Checks


def test_a_misfit_is_beyond_the_middle_98_percent():
    check = br.predictive_check(br.posterior(RECORDS, "weibull"), draws=20)
    for p, misfits in [(0.009, True), (0.011, False), (0.989, False), (0.991, True)]:
        assert bool(replace(check, pvalues={"first event": p}).misfits) is misfits


def diagnostics(rhat=1.009, bulk=400, tail=400, divergences=0, bfmi=0.3):
    """By default, those of a run that only just passes."""
    return Diagnostics(*({"log_rate": value} for value in (rhat, bulk, tail, 0.01)), divergences, bfmi)


@pytest.mark.parametrize(
    "fault",
    [{"rhat": 1.01}, {"rhat": np.nan}, {"bulk": 399}, {"tail": 399}, {"divergences": 1}, {"bfmi": 0.29}],
    ids=str,
)
def test_each_diagnostic_fails_alone(fault):
    assert diagnostics().passed
    assert not diagnostics(**fault).passed and len(diagnostics(**fault).problems) == 1


@pytest.mark.parametrize(("errors", "agrees"), [(3.9, True), (-3.9, True), (4.1, False), (-4.1, False)])
def test_the_cross_check_allows_four_standard_errors_either_way(errors, agrees):
    gaps = tuple(Gap("log_rate", "mean", grid=9, quadrature=2, mcmc=2 + 0.1 * z, mcse=0.1) for z in (0.5, errors))
    check = br.CrossCheck(gaps, diagnostics())
    assert check.largest_gap == approx(abs(errors)) and check.agrees is agrees
    assert not br.CrossCheck(gaps, diagnostics(divergences=1)).agrees


# Verdicts


@pytest.fixture
def fit(tmp_path, capsys):
    """The JSON of `bayes-records fit` on a sample, with the verdicts by topic."""

    def run(data, family, *options):
        if isinstance(data, br.Series):
            rows = ["flow", *data.values]
            options += ("--scheme", "upper-records", "--series", "--whole")
        else:
            columns = zip(data.times, data.failed, data.counts, strict=True)
            rows = ["hours,failed,count", *(f"{t},{failed:d},{count:.0f}" for t, failed, count in columns)]
        path = tmp_path / "data.csv"
        path.write_text("".join(f"{row}\n" for row in rows))
        assert main(["fit", str(path), "--family", family, "--json", *map(str, options)]) == 0
        results = json.loads(capsys.readouterr().out)
        return results | {each["topic"]: each for each in results["verdicts"]}

    return run


def midpoints(size):
    return (np.arange(size) + 0.5) / size


@pytest.mark.parametrize(("last_four", "passed"), [([10, 8, 7, 9], True), ([9, 8, 7, 10], False)])
def test_two_tests_of_trend_share_five_percent(fit, last_four, passed):
    ranks = np.array([3, 2, 1, 6, 5, 4, *last_four])
    assert stats.kendalltau(range(10), ranks).pvalue == approx(0.029 if passed else 0.017, abs=5e-4)
    values = stats.gumbel_r(60, 2).ppf(midpoints(10))[ranks - 1]
    assert fit(br.Series(values), "gumbel")["Trend"]["passed"] is passed


def rival(data):
    """Inverse Weibull's AIC less Weibull's."""
    own, other = (classical.mle(data, family) for family in ("weibull", "inverse-weibull"))
    return other.aic - own.aic


@pytest.mark.parametrize(("size", "low", "high"), [(13, -6, -5.5), (14, -6.5, -6)])
def test_much_better_is_six_in_aic(fit, size, low, high):
    data = br.Lifetimes(stats.invweibull(3, scale=100).ppf(midpoints(size)))
    assert low < rival(data) < high
    assert ("inverse-weibull family fits much better" in fit(data, "weibull")["Family"]["text"]) is (high <= -6)


@pytest.mark.parametrize(("size", "low", "high"), [(24, 1.5, 2), (28, 2, 2.5)])
def test_as_well_is_two_in_aic(fit, size, low, high):
    """Inverse Weibull doubles the median, which puts it outside Weibull's interval."""
    data = br.Lifetimes([*(1000 * midpoints(size) ** 0.5), 1000], [1] * size + [0], [1] * size + [5 * size])
    assert low < rival(data) < high
    assert ("inverse-weibull family fits as well" in fit(data, "weibull")["Family"]["text"]) is (high <= 2)


@pytest.mark.parametrize(("survivors", "low", "high"), [(22, 4.5, 5), (25, 5, 5.5)])
def test_a_factor_of_five_is_another_answer_even_inside_the_interval(fit, survivors, low, high):
    data = br.Lifetimes([300, 800, 1000], [1, 1, 0], [1, 1, survivors])
    own, other = (classical.mle(data, family).estimate(br.MeanLife()) for family in ("weibull", "lognormal"))
    assert low < other / own < high
    assert fit(data, "weibull")["Family"]["passed"] is (None if high <= 5 else False)  # two failures clear no family


def marks(results):
    return [bool(each["beyond_data"]) for label, each in results["answer"].items() if label.startswith("reliability")]


def test_far_is_ten_times_rarer_than_the_extreme_seen(fit):
    times = stats.weibull_min(4, scale=1000).ppf(midpoints(6))
    law = stats.weibull_min(*stats.weibull_min.fit(times, floc=0))
    ages = [*law.ppf(law.cdf(times[0]) / np.array([11, 9])), *law.isf(law.sf(times[-1]) / np.array([9, 11]))]
    options = [word for age in ages for word in ("--at", age)]
    assert marks(fit(br.Lifetimes(times), "weibull", *options)) == [True, False, False, True]


def test_far_is_also_twice_the_oldest_age(fit):
    data = br.Lifetimes([300, 800, 1000], [1, 1, 0], [1, 1, 30])
    assert marks(fit(data, "weibull", "--at", 1950, "--at", 2050)) == [False, True]


@pytest.mark.parametrize(("years", "far"), [(33, True), (34, False)])
def test_a_return_period_is_far_past_three_times_the_series(fit, years, far):
    values = np.random.default_rng(0).permutation(stats.gumbel_r(60, 2).ppf(midpoints(years)))
    assert bool(fit(br.Series(values), "gumbel")["answer"]["return_level(100)"]["beyond_data"]) is far


def test_a_shift_of_a_quarter_of_the_interval_rests_on_the_prior():
    moved = br.analyze(RECORDS, "weibull", mcmc=False).robustness
    assert [replace(moved, shift=shift).sensitive for shift in (0.24, 0.26)] == [False, True]


@either_side
def test_a_belief_that_halves_an_interval(times_the_limit, warns):
    """The shape is Gamma(4) by default, and Gamma(5 + a) under a gamma belief. Its interval narrows the most."""

    def log_width(a):
        return np.ptp(np.log(stats.gamma.ppf([0.025, 0.975], a)))

    a = optimize.brentq(lambda a: log_width(4) / log_width(5 + a) - 2 * times_the_limit, 1, 100)
    belief = br.MatchingPrior(stats.gamma(a, scale=3 / SPREAD / a))
    assert (br.analyze(RECORDS, "weibull", belief, mcmc=False).robustness.narrowed is not None) is warns
