"""Small cases that can be worked by hand, where a looser test would miss a slip of one term."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bayes_records as br
import classical


@pytest.mark.parametrize("replications", [19, 99])
def test_a_simulated_p_value_counts_the_data_among_the_replicates(replications):
    """No Weibull sample is as far from its fit as two tight clusters, so the data rank first."""
    clusters = br.Lifetimes(np.concatenate([np.linspace(1, 1.1, 20), np.linspace(900, 1000, 20)]))
    test = classical.goodness_of_fit(clusters, "weibull", replications=replications)
    assert test.pvalue == approx(1 / (1 + replications))


@pytest.mark.parametrize("times", [[1.01, 1.13, 1.27, 1.42, 9.35], [1.01, 8.13, 8.27, 8.42, 9.35]])
def test_kolmogorov_smirnov_looks_on_both_sides_of_each_step(times):
    """The first sample is furthest above its fit, and the second furthest below."""
    test = classical.goodness_of_fit(br.Lifetimes(times), "weibull", statistic="ks", shape=1, replications=19)
    assert test.statistic == approx(stats.kstest(times, stats.expon(scale=np.mean(times)).cdf).statistic)


def test_kaplan_meier_keeps_a_unit_at_risk_at_the_time_of_its_withdrawal():
    curve = classical.kaplan_meier(br.Lifetimes([2, 2, 3, 5], [0, 1, 1, 0], [2, 1, 1, 1]))
    assert curve.times.tolist() == [2, 3] and curve.reliability == approx([4 / 5, 4 / 5 * 1 / 2])


def test_a_later_repair_comes_after_a_negative_binomial_count():
    """At shape 1 the rate is Gamma(2 + 3, 1 + 4). The third repair is after age 6 if two more hours bring at most 2."""
    post = br.posterior(br.Repairs([1, 2, 3.5], end=4), "weibull", br.SolandPrior.known_shape(1, 2, 1))
    assert post.predict_failure(3).sf(6) == approx(stats.nbinom(5, 5 / (5 + 2)).cdf(2))


def test_plotting_position_beliefs_fall_with_the_value_for_either_kind_of_record():
    """Selim's positions are Blom's: the i-th smallest of m values has F = (i - 3/8) / (m + 1/4)."""
    values = [1.0, 2, 3, 4, 5, 6]
    for data, chosen in [(br.UpperRecords(values), [2, 4]), (br.LowerRecords(values[::-1]), [5, 3])]:
        with pytest.warns(br.InferenceWarning):
            beliefs = br.plotting_position_beliefs(data)
        assert dict(beliefs) == approx({i: 1 - (i - 3 / 8) / 6.25 for i in chosen})
