"""The root finder and `highest`, against closed forms and SciPy, with every way in which a search can end."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special

from classical.numerics import roots
from classical.numerics.roots import find_root, highest


def watched(function):
    """The function, and the list of the points at which it gets evaluated."""
    points = []

    def wrapper(x):
        points.append(np.array(x))
        return function(x)

    return wrapper, points


@pytest.mark.parametrize("start", [-20.0, 0.0, 0.3, 25.0])
@pytest.mark.parametrize(
    "function",
    [
        lambda x: x**3 + x - 5,
        lambda x: np.exp(x) - 1e-3,
        lambda x: np.arctan(50 * (x - 2)),
        lambda x: special.ndtr(x) - 0.999,
        lambda x: x - 0.9 * np.sin(x) - 0.1,
    ],
    ids=["cubic", "exponential", "steep", "flat tails", "Kepler"],
)
def test_roots_agree_with_brents_method(function, start):
    assert find_root(function, start) == approx(optimize.brentq(function, -30, 30, xtol=1e-15), abs=1e-11)


def test_a_smooth_function_takes_a_handful_of_evaluations():
    function, points = watched(lambda x: np.exp(x) - 2)
    assert find_root(function, 0.5) == approx(np.log(2), abs=1e-12)
    assert len(points) <= 7


def test_the_slope_sets_the_first_step():
    function, points = watched(lambda x: 8 * x - 2)
    assert find_root(function, 0.0, slope=8.0) == 0.25
    assert points[1] == 0.25


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-8])
def test_the_error_is_within_the_stated_power_of_the_tolerance(tolerance):
    targets = np.geomspace(0.01, 100, 200)
    found = find_root(lambda x: np.exp(x) - targets, 0.0, tolerance=tolerance)
    assert np.abs(found - np.log(targets)).max() < tolerance**1.5


def test_each_member_of_a_batch_gets_the_root_that_it_would_alone():
    targets = np.array([[-2.0, -0.9, 0.0], [0.3, 0.999, 2.0]])
    together = find_root(lambda x: np.tanh(x) - targets, 0.1)
    alone = [find_root(lambda x, target=target: np.tanh(x) - target, 0.1) for target in targets.flat]
    assert together.ravel() == approx(np.array(alone), abs=1e-14)
    assert together.ravel() == approx([-np.inf, *np.arctanh([-0.9, 0, 0.3, 0.999]), np.inf], abs=1e-11)


def test_finished_and_unwanted_members_are_passed_as_nan():
    function, points = watched(lambda x: np.sinh(x) - np.array([0.0, 1.0, 500.0]))
    found = find_root(function, np.array([0.0, np.nan, 0.0]))
    assert found == approx([0, np.nan, np.arcsinh(500)], nan_ok=True)
    assert np.isnan(points[-1]).tolist() == [True, True, False]


def test_nothing_wanted_costs_one_evaluation():
    function, points = watched(lambda x: x)
    assert np.isnan(find_root(function, np.full(3, np.nan))).all()
    assert len(points) == 1


def test_a_jump_is_found_to_the_tolerance():
    assert find_root(lambda x: np.where(x < np.pi, -1.0, 1.0), 0.0) == approx(np.pi, abs=1e-8)


def test_with_no_secant_to_trust_the_bracket_is_closed():
    assert find_root(lambda x: np.where(x < np.pi, -np.inf, np.inf), 0.0) == approx(np.pi, abs=1e-13)


def test_an_exact_zero_ends_the_search_on_a_plateau():
    assert 2 <= find_root(lambda x: np.minimum(x - 2, 0) * 1e-3 + np.maximum(x - 9, 0), 0.0) <= 9


def test_a_triple_root_is_found_though_secant_steps_are_slow_there():
    assert find_root(lambda x: (x - 1.3) ** 3, 0.0) == approx(1.3, abs=2e-7)


def test_a_short_step_from_a_long_secant_is_not_convergence():
    """From x = 4, where the function is 1e17, the secant back to any negative value is all but vertical."""
    assert find_root(lambda x: np.exp(10 * x) - np.exp(15.0), 4.0, slope=1e17) == approx(1.5, abs=1e-11)


@pytest.mark.parametrize("side", [-1, 1])
def test_no_root_within_reach_is_infinite(side):
    def step_at_30(x):
        return np.where(x < 30 * side, -1.0, 1.0)

    function, points = watched(step_at_30)
    assert find_root(function, 0.0, reach=20) == side * np.inf
    assert np.abs(points).max() == 20
    assert find_root(step_at_30, 0.0, reach=31) == approx(30 * side)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_function_that_only_nears_zero_has_no_root(side):
    function, points = watched(lambda x: -side * np.exp(-side * x))
    assert find_root(function, 0.0, reach=600) == side * np.inf
    assert len(points) < 20


@pytest.mark.parametrize("side", [-1, 1])
def test_overflow_hides_only_the_roots_beyond_it(side):
    targets = side * np.array([4.9, 5.1])
    found = find_root(lambda x: np.where(np.abs(x) > 5, np.nan, np.sign(x - targets)), 0.0)
    assert found == approx([side * 4.9, side * np.inf])


def test_an_infinite_value_is_not_taken_for_convergence():
    assert find_root(lambda x: np.where(x > 8e-6, np.inf, 10 * x - 1e-5), 0.0) == approx(1e-6, abs=1e-12)


def test_no_point_is_tried_outside_the_bracket():
    targets = np.linspace(-6, 6, 50)
    function, points = watched(lambda x: np.cbrt(x - targets))
    find_root(function, np.zeros(50))
    tried = np.array(points)
    low = np.maximum.accumulate(np.where(tried < targets, tried, -np.inf))
    high = np.minimum.accumulate(np.where(tried > targets, tried, np.inf))
    assert not ((tried[1:] < low[:-1]) | (tried[1:] > high[:-1])).any()


def test_secant_steps_that_creep_give_way_to_bisection():
    """Above its root, a secant step on this function gains only about 1/100."""
    targets = np.linspace(-6, 6, 50)
    function, points = watched(lambda x: np.expm1(70 * (x - targets)))
    assert find_root(function, 0.0) == approx(targets, abs=1e-10)
    assert len(points) < 40


def test_a_function_that_is_never_a_number_has_no_finite_root():
    assert find_root(lambda x: x * np.nan, 0.0) == -np.inf


def test_running_out_of_steps_gives_nan(monkeypatch):
    monkeypatch.setattr(roots, "_MOST_STEPS", 5)
    assert np.isnan(find_root(lambda x: np.sign(x - np.pi), 0.0))


def test_highest_finds_interior_peaks_in_a_batch():
    powers = np.array([0.7, 2.0, 5.5])
    found = highest(lambda x: x**powers * np.exp(-x), np.zeros(3), np.full(3, 8.0))
    # A parabola through points h apart errs by at most h³/15 times the third derivative, which is at most 4.2 peaks.
    spacing = 8 / 16 / 4**3
    assert found == approx(powers**powers * np.exp(-powers), rel=4.2 * spacing**3 / 15)


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (np.exp, np.exp(2)),
        (lambda x: -x * x - x, 0.0),
        (np.ones_like, 1.0),
        (lambda x: np.where(x > 1.5, np.nan, np.sin(2 * x)), 1.0),
        (lambda x: x * np.nan, -np.inf),
    ],
    ids=["upper end", "lower end", "plateau", "partly NaN", "all NaN"],
)
def test_highest_where_a_parabola_could_mislead(function, expected):
    assert highest(function, np.zeros(1), np.full(1, 2.0)) == approx([expected], abs=1e-9)
