"""Wald and profile intervals for each kind of quantity, against Weibull's formulas written out by hand."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import bayes_records as br
import classical

#: Enough failures that no Wald interval is cut at a bound.
DATA = br.Lifetimes([0.5, 0.8, 1.1, 1.6, 2.0, 2.4], [1, 1, 0, 1, 1, 0], [3, 5, 4, 9, 6, 5])
TIMES, FAILURES, UNITS = DATA.times, DATA.failed * DATA.counts, DATA.counts
#: Each quantity as a function of the shape and the rate.
FORMULAS = [
    ("shape", lambda s, r: s),
    ("rate", lambda s, r: r),
    ("log_rate", lambda s, r: np.log(r)),
    ("scale", lambda s, r: r ** (-1 / s)),
    (br.Reliability(1.4), lambda s, r: np.exp(-r * 1.4**s)),
    (br.Hazard(1.4), lambda s, r: r * s * 1.4 ** (s - 1)),
    (br.Quantile(0.1), lambda s, r: (-np.log(0.9) / r) ** (1 / s)),
    (br.ReturnLevel(20), lambda s, r: (np.log(20) / r) ** (1 / s)),
    (br.MeanLife(), lambda s, r: special.gamma(1 + 1 / s) * r ** (-1 / s)),
]
each_quantity = pytest.mark.parametrize(("quantity", "formula"), FORMULAS, ids=[str(each) for each, _ in FORMULAS])


def loglik(s, r):
    return FAILURES @ np.log(r * s * TIMES ** (s - 1)) - r * (UNITS @ TIMES**s)


def maximum():
    def score(s):
        return 1 / s + np.average(np.log(TIMES), weights=FAILURES) - np.average(np.log(TIMES), weights=UNITS * TIMES**s)

    shape = optimize.brentq(score, 0.5, 10, xtol=1e-14)
    return np.array([shape, FAILURES.sum() / (UNITS @ TIMES**shape)])


@each_quantity
def test_wald_is_the_estimate_plus_or_minus_z_standard_errors(quantity, formula):
    s, r = best = maximum()
    cross, bend = (UNITS @ (TIMES**s * np.log(TIMES) ** power) for power in (1, 2))
    information = [[FAILURES.sum() / s**2 + r * bend, cross], [cross, FAILURES.sum() / r**2]]
    gradient = np.array([formula(*best + step) - formula(*best - step) for step in 1e-6 * np.eye(2)]) / 2e-6
    half = stats.norm.ppf(0.95) * np.sqrt(gradient @ np.linalg.solve(information, gradient))
    found = classical.interval(DATA, "weibull", quantity, method="wald", level=0.9)
    assert list(found) == approx([formula(s, r) - half, formula(s, r) + half], rel=1e-7)


@each_quantity
def test_profile_ends_are_the_extremes_on_the_likelihoods_contour(quantity, formula):
    best = maximum()
    cut = loglik(*best) - stats.chi2(1).ppf(0.9) / 2

    def on_contour(angle):
        way = np.array([np.cos(angle), np.sin(angle)])
        distance = optimize.brentq(lambda d: loglik(*best * np.exp(d * way)) - cut, 0, 2, xtol=1e-14)
        return formula(*best * np.exp(distance * way))

    def extreme(sign):
        start = min(np.arange(0, 2 * np.pi, 0.3), key=lambda angle: sign * on_contour(angle))
        near = (start - 0.3, start + 0.3)
        return sign * optimize.minimize_scalar(lambda angle: sign * on_contour(angle), bounds=near).fun

    found = classical.interval(DATA, "weibull", quantity, method="profile", level=0.9)
    assert list(found) == approx([extreme(1), extreme(-1)], rel=1e-6)
