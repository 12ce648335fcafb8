"""A family from two formulas alone, against the built-in one that it copies."""

import numpy as np
import pytest
from oracle import SAMPLES
from pytest import approx
from scipy import special

import bayes_records as br
import classical


def log_G(x, shape, xp):
    return -shape * x


def log_g(x, shape, xp):
    return xp.log(shape) - shape * x


OWN = br.Family("own", log_G, log_g, tail="lower", support="real")


@pytest.mark.parametrize("scheme", ["lower", "censored"])
def test_it_gets_every_method(scheme):
    def answers(family):
        data, median = SAMPLES[scheme], br.Quantile(0.5)
        fit, post = classical.mle(data, family), br.posterior(data, family)
        return [
            fit.shape,
            fit.estimate(br.MeanLife()),
            *classical.interval(data, family, median),
            post.estimate(median),
            post.median(median),
        ]

    assert answers(OWN) == approx(answers("gumbel"), rel=1e-7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"log_g": lambda x, shape, xp: -shape * x}, "log_g is not"),
        ({"tail": "upper"}, "must rise"),
        ({"inverse": lambda log_G, shape: log_G / shape}, "inverse"),
    ],
)
def test_a_slip_in_a_formula_is_caught(arguments, message):
    with pytest.raises(br.DataError, match=message):
        br.Family(**{"name": "own", "log_G": log_G, "log_g": log_g, "tail": "lower", "support": "real"} | arguments)


def test_pivots_that_do_not_rise_are_refused():
    falling = br.Family("falling", lambda x, s, xp: xp.log(x) / s, lambda x, s, xp: (1 / s - 1) * xp.log(x) - xp.log(s))
    with pytest.raises(br.NoEstimate, match="do not rise"):
        classical.shape_interval(SAMPLES["upper"], falling)
    assert 1 / classical.mle(SAMPLES["upper"], falling).shape == approx(
        classical.mle(SAMPLES["upper"], "weibull").shape
    )


def test_a_mean_is_judged_rightly_where_the_quantile_overflows():
    own = br.Family("own", lambda x, s, xp: s * xp.log(x), lambda x, s, xp: xp.log(s) + (s - 1) * xp.log(x))
    data = br.UpperRecords([1.0, 2, 3])  # with a = 1, the median's mean needs a shape above 1/4
    with pytest.raises(br.NoEstimate, match="does not exist"):
        br.posterior(data, own, br.SolandPrior([0.24], 1, 1)).estimate(br.Quantile(0.5))
    expected = (np.log(2) * (1 + 3**0.26)) ** (1 / 0.26) * special.gamma(4 - 1 / 0.26) / 6
    assert br.posterior(data, own, br.SolandPrior([0.26], 1, 1)).estimate(br.Quantile(0.5)) == approx(expected)
