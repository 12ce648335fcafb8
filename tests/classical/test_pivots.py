"""Exact and generalised intervals: their levels by simulation, their closed forms, and their refusals."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import REFERENCE, SAMPLES, entry, within_error
from pytest import approx
from scipy import stats

import bayes_records as br
import classical

RAIN, FLUID = br.example("rainfall"), br.example("insulating-fluid")
quick = settings(max_examples=40, deadline=None, derandomize=True, database=None)
rising = st.lists(st.floats(0.02, 1.0), min_size=3, max_size=9).map(lambda gaps: 0.1 * np.exp(np.cumsum(gaps)))


@pytest.mark.parametrize(
    ("design", "family", "shape", "rate"),
    [
        (br.UpperRecords.design(5), "chen", 0.5, 0.02),
        (br.UpperRecords.design(4, k=3), "weibull", 2.0, 1.0),
        (br.LowerRecords.design(5), "inverse-weibull", 3.0, 1.0),
        (br.LowerRecords.design(6, k=2), "gumbel", 2.0, 0.3),
        (br.Progressive.design([0, 0, 3, 0, 3, 0, 0, 5]), "weibull", 1.0, 0.1),
        (br.Lifetimes.design(6), "inverse-weibull", 2.0, 3.0),
        (br.Lifetimes.design(12, failures=6), "burr12", 2.0, 8.0),
        (br.Repairs.design(failures=6), "weibull", 0.6, 0.4),
    ],
    ids=str,
)
def test_every_exact_interval_test_and_region_keeps_its_level(design, family, shape, rate):
    methods = ["chi2", "mean-ratio", "f", "region-chi2", "region-f1", "test-chi2", "test-mean-ratio", "test-f2"]
    table = br.study(
        design, family, shape=shape, rate=rate, methods=methods, null_shape=shape, level=0.9, replications=8000
    ).table
    error = np.sqrt(0.9 * 0.1 / 8000)
    assert table["failures"].sum() == 0
    assert within_error(table["coverage"].dropna(), 0.9, error).all() and table["coverage"].count() > 6
    assert within_error(table["power"].dropna(), 0.1, error).all() and table["power"].count() > 6


@pytest.mark.parametrize(
    "design", [br.Repairs.design(end=3, systems=3), br.Repairs.design(failures=3, systems=2)], ids=str
)
def test_the_repairs_pivot_keeps_its_level(design):
    row = br.study(design, "chen", shape=0.7, rate=0.5, methods=["chi2"], replications=8000).table.iloc[0]
    assert within_error(row["coverage"], 0.95, np.sqrt(0.95 * 0.05 / 8000))


@pytest.mark.slow
def test_generalised_intervals_cover_94_to_96_percent():
    """An independent simulation of Chen samples of 5 to 15 events found 94.4 to 95.6%."""
    quantities = ["rate", br.Reliability(10), br.Quantile(0.1)]
    design = br.UpperRecords.design(7)
    table = br.study(
        design, "chen", shape=0.5, rate=0.02, methods=["generalised"], quantities=quantities, replications=5000
    ).table
    assert table["coverage"].between(0.94, 0.96).all() and table["failures"].sum() == 0


def test_crow_amsaa_closed_forms():
    times = np.array([4.0, 11, 30, 65, 140, 300])
    for end, degrees in ((None, 10), (400, 12)):  # Crow's intervals, ended by a failure and by the clock
        data, total = br.Repairs(times, end=end), np.log((end or 300) / times).sum()
        assert classical.mle(data, "weibull").shape == approx(6 / total)
        assert list(classical.shape_interval(data, "weibull", level=0.9)) == approx(
            stats.chi2(degrees).ppf([0.05, 0.95]) / 2 / total
        )


def test_generalised_interval_against_its_definition_by_simulation():
    """For Weibull records the pivots solve in closed form."""
    rng, x = np.random.default_rng(0), RAIN.values
    shape = rng.chisquare(12, 10**6) / (2 * np.log(x[-1] / x).sum())
    rate = rng.chisquare(14, 10**6) / (2 * x[-1] ** shape)
    for quantity, draws in [
        ("scale", rate ** (-1 / shape)),
        (br.Hazard(20), rate * shape * 20 ** (shape - 1)),
        (br.ReturnLevel(50), (np.log(50) / rate) ** (1 / shape)),
    ]:
        found = classical.interval(RAIN, "weibull", quantity)
        # A share of 0.025 among a million draws has a standard error of 1.6e-4.
        assert [np.mean(draws < end) for end in found] == approx([0.025, 0.975], abs=7e-4)


def test_one_sided_tests_point_the_right_way_and_match_the_bounds():
    bound = classical.shape_interval(RAIN, "chen", alternative="greater")
    assert bound.upper == np.inf and bound.lower == approx(classical.shape_interval(RAIN, "chen", level=0.9).lower)
    below = classical.shape_interval(RAIN, "chen", alternative="less")
    assert below.lower == 0 and below.upper == approx(classical.shape_interval(RAIN, "chen", level=0.9).upper)
    assert classical.shape_test(RAIN, "chen", bound.lower, alternative="greater").pvalue == approx(0.05)
    assert classical.shape_test(RAIN, "chen", 0.1, alternative="greater").pvalue < 0.001  # the MLE is 0.43
    assert classical.shape_test(RAIN, "chen", 0.1, alternative="less").pvalue > 0.999


def test_the_mean_ratio_interval_for_two_records_matches_its_closed_form():
    """With two records the ratio is a function of G2/G1, as the F pivot is."""
    data = br.UpperRecords([1.5, 4.0])
    expected = stats.expon.ppf([0.025, 0.975]) / np.log(4 / 1.5)
    assert list(classical.shape_interval(data, "weibull", pivot="mean-ratio")) == approx(expected, rel=5e-3)


def test_type_two_lifetimes_with_counts_equal_the_progressive_form():
    rows, plan = br.Lifetimes([5, 1, 2, 5], [0, 1, 1, 1], [4, 1, 2, 1]), br.Progressive([1, 2, 2, 5], [0, 0, 0, 4])
    for pivot in ({}, {"pivot": "mean-ratio"}, {"pivot": "f", "j": 2}):
        found = classical.shape_interval(rows, "weibull", **pivot)
        assert (
            list(found) == approx(list(classical.shape_interval(plan, "weibull", **pivot))) and "tied" in found.notes[0]
        )


def test_a_region_holds_what_its_outline_encloses():
    region = classical.joint_region(RAIN, "chen", j=1)
    x, y = region.boundary(4000)
    area = entry(REFERENCE, "rainfall:")["joint_regions"]["1"]["area"]
    assert abs(np.sum(x[:-1] * y[1:] - x[1:] * y[:-1])) / 2 == approx(area, rel=1e-5)
    edges = stats.chi2(14).ppf([(1 - 0.95**0.5) / 2, (1 + 0.95**0.5) / 2]) / (2 * np.expm1(37.96**0.4))  # Theorem 2.6
    assert region.contains(0.4, np.outer(edges, [0.999, 1.001]).ravel()).tolist() == [False, True, True, False]
    assert not region.contains(0.7, 1e-5)


@pytest.mark.parametrize(
    ("data", "family"), [(SAMPLES["censored"], "weibull"), (SAMPLES["lower"], "chen"), (FLUID, "inverse-weibull")]
)
def test_a_pivot_that_the_scheme_does_not_justify_is_refused_and_the_profile_is_labelled(data, family):
    for call in (classical.shape_interval, classical.joint_region):
        with pytest.raises(br.NoEstimate, match="profile"):
            call(data, family)
    found = classical.interval(data, family, br.Reliability(1))
    assert (found.method, found.exact) == ("profile", False) and "approximate" in found.notes[0]


def test_repairs_by_the_clock_have_no_rate_pivot():
    with pytest.raises(br.NoEstimate, match="only the chi2"):
        classical.joint_region(SAMPLES["repairs"], "weibull")


def test_a_pivot_that_never_reaches_a_quantile():
    assert classical.shape_interval(FLUID, "gompertz").lower == 0
    assert classical.interval(FLUID, "gompertz", "rate").method == "profile"
    with pytest.raises(br.NoEstimate, match="rejects every shape"):
        classical.shape_interval(br.Progressive([1, 3, 3], [0, 0, 0]), "weibull", pivot="f", j=2)


@quick
@given(
    rising, st.sampled_from(["chen", "weibull", "gompertz", "burr12"]), st.sampled_from([{}, {"pivot": "f", "j": 1}])
)
def test_pivots_rise(values, family, pivot):
    data = br.Progressive(values, np.arange(len(values)) % 3)
    statistics = [classical.shape_test(data, family, shape, **pivot).statistic for shape in (0.05, 0.1, 0.2, 0.4)]
    assert np.all(np.diff(statistics) > 0)


@quick
@given(
    rising,
    st.sampled_from(["chen", "weibull"]),
    st.sampled_from(["shape", "rate", br.Quantile(0.1)]),
    st.sampled_from(["auto", "profile"]),
)
def test_intervals_nest(values, family, quantity, method):
    inner, outer = (
        classical.interval(br.UpperRecords(values), family, quantity, level=level, method=method)
        for level in (0.8, 0.95)
    )
    assert outer.lower <= inner.lower < inner.upper < outer.upper


@quick
@given(rising, st.floats(-6, 9))
def test_weibull_follows_a_change_of_unit(values, exponent):
    unit, removed = 10.0**exponent, np.arange(len(values)) % 2
    before, after = br.Progressive(values, removed), br.Progressive(values * unit, removed)
    first, second = classical.mle(before, "weibull"), classical.mle(after, "weibull")
    assert (second.shape, second.scale / unit) == approx((first.shape, first.scale), rel=1e-9)
    for method in ("generalised", "profile"):
        ends = [np.array(list(classical.interval(data, "weibull", "scale", method=method))) for data in (before, after)]
        assert ends[1] / unit == approx(ends[0], rel=1e-7)
