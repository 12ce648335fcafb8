"""Derivatives and log-space arithmetic, against mpmath."""

import mpmath
import numpy as np
import pytest
from pytest import approx

from classical.numerics import arrays, floats, jets
from classical.numerics.arrays import Signed
from classical.numerics.jets import Jet

FORMULAS = {
    "sums": lambda x, m: 3 - (x * x + 2) + (1 + x) - x**3 - 0.5 + -x,
    "products": lambda x, m: 2 * m.exp(x) * m.log(x) * x,
    "quotients": lambda x, m: (x * x + 1) / (x + 2) + 3 / x + x / 4,
    "powers": lambda x, m: x**2.5 + 2.0 ** (x * x) + x**x + m.sqrt(x * x + x),
    "near one": lambda x, m: m.expm1(-x * x) + m.log1p(x * x) + m.log1p(x) + m.log(x * x + 3),
}


def parts(jet):
    return [jet.value, jet.first, jet.second]


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_values_and_derivatives(formula):
    points = np.array([0.05, 0.9, 3.0])
    with mpmath.workdps(40):
        expected = np.array([list(mpmath.diffs(lambda x: formula(x, mpmath), x, 2)) for x in points], dtype=float).T
    assert np.array(parts(formula(Jet(points), jets))) == approx(expected, rel=1e-12)
    assert formula(points, jets) == approx(expected[0], rel=1e-12)


def test_an_array_on_the_left_gives_one_jet():
    result = np.array([1.0, 2.0]) * jets.exp(Jet(0.0)) + np.array([5.0, 6.0])
    assert np.array(parts(result)).tolist() == [[6, 8], [1, 2], [1, 2]]


def test_a_leading_axis_of_directions_gives_the_gradient_and_the_hessian():
    x, y = np.array([0.5, 2.0]), np.array([1.5, -1.0])
    along_x, along_y = np.array([[1.0], [0.0], [1.0]]), np.array([[0.0], [1.0], [1.0]])
    result = jets.maximum(Jet(x, along_x), 0.0) ** 3 * jets.exp(2 * Jet(y, along_y))
    f = x**3 * np.exp(2 * y)
    assert result.value == approx(f)
    assert result.first == approx(np.array([3 * f / x, 2 * f, 3 * f / x + 2 * f]))
    assert result.second == approx(np.array([6 * f / x**2, 4 * f, 6 * f / x**2 + 12 * f / x + 4 * f]))


def test_a_value_held_at_a_bound_has_no_derivatives():
    square = Jet(np.array([1.0, 3.0])) ** 2
    assert np.array(parts(jets.maximum(square, 4.0))).tolist() == [[4, 9], [0, 6], [0, 2]]
    assert np.array(parts(jets.minimum(square, 4.0))).tolist() == [[1, 4], [2, 0], [2, 0]]


def test_linear_operators_and_short_moves():
    assert parts(jets.linear(np.sum, Jet(np.array([1.0, 2.0])) ** 3)) == [9, 15, 18]
    assert (Jet(3.0) ** 2).after(0.5) == 3.5**2
    assert (2 * Jet(3.0)).after(0.5) == 7


@pytest.mark.parametrize("w", [-800.0, -41.0, -39.0, -3.0, 0.5, 6.0])
@pytest.mark.parametrize(
    ("function", "exact"),
    [
        (arrays.softplus, lambda w: mpmath.log1p(mpmath.exp(w))),
        (arrays.log_softplus, lambda w: mpmath.log(mpmath.log1p(mpmath.exp(w)))),
        (arrays.log_extreme_cdf, lambda w: mpmath.log(-mpmath.expm1(-mpmath.exp(w)))),
        (arrays.log_expm1_exp, lambda w: mpmath.log(mpmath.expm1(mpmath.exp(w)))),
    ],
    ids=["softplus", "log_softplus", "log_extreme_cdf", "log_expm1_exp"],
)
def test_log_space_formulas_and_their_derivatives(function, exact, w):
    with mpmath.workdps(40):
        expected = [float(each) for each in mpmath.diffs(exact, w, 2)]
    assert function(w) == approx(expected[0], rel=1e-13, abs=1e-15)
    assert parts(function(Jet(w), jets)) == approx(expected, rel=1e-12, abs=1e-13)


@pytest.mark.parametrize("log_p", [-1e-200, -1e-9, -0.69, -0.71, -50.0])
def test_log1mexp_keeps_its_digits_at_both_ends(log_p):
    with mpmath.workdps(250), np.errstate(divide="ignore"):
        assert arrays.log1mexp(log_p) == approx(float(mpmath.log(1 - mpmath.exp(log_p))), rel=1e-14, abs=0)


def test_signed_differences_of_huge_and_of_close_numbers():
    assert tuple(Signed(5000.0).minus(Signed(5000 + np.log(3)))) == approx((5000 + np.log(2), -1), abs=1e-11)
    assert Signed(1e-20).minus(Signed(0.0)).value == approx(1e-20, rel=1e-12, abs=0)
    assert Signed.of(-2.0).minus(Signed.of(3.0)).value == approx(-5)


def test_the_bounds_on_floats_leave_the_room_that_they_claim():
    smallest = np.finfo(float).smallest_normal
    assert np.log(floats.LARGEST) < floats.LOG_OVERFLOW
    assert np.exp(-floats.LOG_FULL_PRECISION) > smallest
    assert np.exp(-floats.LOG_HUGE) / 1e3 > smallest and np.exp(floats.LOG_HUGE) < floats.LARGEST / 1e4
    assert np.exp(-floats.LOG_SAFE_IN_PRODUCTS) / 1e47 > smallest
    assert np.exp(-floats.LOG_SAFE_TO_SQUARE) ** 2 / 1e12 > smallest
    assert 1 - np.exp(floats.LOG_BELOW_ROUNDING) == 1
