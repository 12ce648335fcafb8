"""What samples accept, and how they refuse the rest."""

import numpy as np
import pytest
from oracle import SAMPLES
from scipy import stats

import bayes_records as br
import classical


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: br.UpperRecords([8.18, 18.79, 17.2]), "3: 17.2 is not above the record before it, 18.79.*from_series"),
        (lambda: br.LowerRecords([3, 3]), "3 is not below"),
        (lambda: br.UpperRecords([1, np.nan]), "2: nan .* missing"),
        (lambda: br.UpperRecords([1, None]), "missing"),
        (lambda: br.UpperRecords(np.ma.masked_equal([1, 2], 2)), "missing"),
        (lambda: br.UpperRecords([]), "one or more"),
        (lambda: br.UpperRecords(["a"]), "list of numbers"),
        (lambda: br.UpperRecords([1, 2], k=0), "k is 0"),
        (lambda: br.Progressive([1, 2], [0]), "1 values for 2 times"),
        (lambda: br.Progressive([2, 1], [0, 0]), "1 is before"),
        (lambda: br.Progressive([1, 2], [0, 0.5]), "0.5 in removed"),
        (lambda: br.Lifetimes([0, 4]), "time 0 is not positive"),
        (lambda: br.Lifetimes([-3, 4], [0, 1]), "time -3"),
        (lambda: br.Lifetimes([1, 2], [1, 2]), "2 in failed"),
        (lambda: br.Lifetimes([1, 2], counts=[1, -1]), "-1 in counts"),
        (lambda: br.Lifetimes(np.array([1, 2], dtype="timedelta64[D]")), "no plain unit"),
        (lambda: br.Repairs([5, 3]), "not the gaps"),
        (lambda: br.Repairs([5, 9], end=7), "9 is after"),
        (lambda: br.Repairs([5, 9], [1, 2], {"1": 10, "2": 10}), "not system 1"),
        (lambda: classical.mle(br.UpperRecords([-0.12, 0.3]), "chen"), "-0.12 is not positive.*gumbel"),
        (lambda: classical.mle([1, 2, 3], "chen"), "how they were sampled"),
        (lambda: classical.mle(SAMPLES["upper"], "normal"), "one of chen"),
        (lambda: classical.shape_interval(SAMPLES["upper"], "chen", level=95), "level is 95"),
        (lambda: classical.shape_interval(SAMPLES["upper"], "chen", pivot="f", j=5), "from 1 to 4"),
    ],
)
def test_bad_input_names_the_value_and_the_rule(build, message):
    with pytest.raises(br.DataError, match=message):
        build()


def test_a_unit_running_at_time_zero_and_an_empty_row_change_nothing():
    plain, padded = br.Lifetimes([4, 6, 9]), br.Lifetimes([0, 4, 6, 9, 50], [0, 1, 1, 1, 0], [2, 1, 1, 1, 0])
    assert tuple(classical.shape_interval(padded, "weibull")) == tuple(classical.shape_interval(plain, "weibull"))
    assert (padded.units, padded.events) == (5, 3)


def test_records_of_a_series():
    series = [35.3, 22.0, 47.5, 47.5, 63.9, 40.2, 71.4, 58.1]
    assert br.UpperRecords.from_series(series).values.tolist() == [35.3, 47.5, 63.9, 71.4]
    assert br.LowerRecords.from_series(series).values.tolist() == [35.3, 22.0]
    assert br.UpperRecords.from_series(series, k=2).values.tolist() == [22.0, 35.3, 47.5, 63.9]


def test_a_sample_cannot_be_changed_even_through_the_array_it_was_given():
    values = np.array([1.0, 2.0])
    data = br.UpperRecords(values)
    values[0] = 5
    assert data.values[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        data.values[0] = 5
    with pytest.raises(AttributeError):
        data.k = 2


def test_simulated_progressive_samples_match_a_literal_experiment():
    rng, literal = np.random.default_rng(0), []
    for _ in range(1500):
        alive = list(rng.permutation(2 * rng.weibull(1.5, 7)))
        for removed in (2, 0, 2):
            alive.remove(last := min(alive))
            alive = alive[removed:]
        literal.append(last)
    design = br.Progressive.design([2, 0, 2])
    simulated = [design.simulate("weibull", shape=1.5, rate=2**-1.5, seed=rng).times[-1] for _ in range(1500)]
    assert stats.ks_2samp(literal, simulated).pvalue > 0.01


def test_the_first_record_follows_the_family_in_either_direction():
    for family, kind in (("weibull", br.LowerRecords), ("inverse-weibull", br.UpperRecords)):
        firsts = [kind.design(2).simulate(family, shape=2, rate=1, seed=seed).values[0] for seed in range(500)]
        assert (
            stats.kstest(firsts, (stats.weibull_min if family == "weibull" else stats.invweibull)(2).cdf).pvalue > 0.01
        )


def test_a_series_of_any_sign_simulates_its_own_plan():
    plan = br.Series(np.linspace(-5, 5, 400)).plan()
    drawn = plan.simulate("gumbel", shape=1, rate=1, seed=1)
    assert drawn.values.min() < 0 and drawn.units == 400 and not drawn.removed.any()
    assert stats.kstest(drawn.values, stats.gumbel_r.cdf).pvalue > 0.01
    assert classical.mle(drawn, "gumbel").scale == pytest.approx(stats.gumbel_r.fit(drawn.values)[1], rel=1e-6)
    assert drawn.plan().simulate("gumbel", shape=1, rate=1, seed=2).values.min() < 0
    with pytest.raises(br.DataError, match="not positive"):
        classical.mle(drawn, "weibull")
