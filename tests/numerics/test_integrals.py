"""Panels and integrals over the line, against closed forms, with every way of diverging or not settling."""

import numpy as np
import pytest
from pytest import approx
from scipy import special

from classical.numerics import line, panels
from classical.numerics.arrays import Signed

ZERO = np.zeros(1)


@pytest.fixture(autouse=True)
def _infinities_are_expected():
    with np.errstate(all="ignore"):
        yield


def log_gamma_kernel(n):
    """The density of the log of a Gamma(n) variate, times Γ(n)."""
    return lambda w: Signed(n * w - np.exp(w))


def log_integral(log_integrand, **options):
    return line.integrate(lambda x: Signed(log_integrand(x)), ZERO, 1.0, **options).log[0]


def test_panels_integrate_polynomials_of_their_degree_exactly():
    edges = np.array([[-1.0, 0.0], [0.2, 0.5], [1.5, 1.0]])
    x, weights = panels.nodes(edges[:-1], edges[1:]), panels.weights(edges[:-1], edges[1:])
    assert panels.total(x**32 * weights) == approx((edges[-1] ** 33 - edges[0] ** 33) / 33, rel=1e-12)


def test_a_panels_running_integral_at_and_between_its_nodes():
    values = np.exp(panels.POINTS)[:, None]
    assert panels.running_integral(values) == approx(values - np.exp(-1), abs=1e-14)
    found = panels.series_at(panels.integral_series(values), np.array([-3, -0.37, 0.81, 3]))
    assert found == approx(np.exp([-1, -0.37, 0.81, 1]) - np.exp(-1), abs=1e-14)


def test_roughness_sees_corners_and_steps_but_not_a_jump_at_an_edge():
    x = panels.nodes(np.array([1.0]), np.array([3.0]))
    assert panels.roughness(np.exp(x)) < 1e-13
    assert panels.roughness(np.abs(x - 2)) > 1e-4
    assert panels.roughness(np.where(x > 2.9999, 1.0, 0.0)) > 1e-3
    assert panels.roughness(np.where((x > 1) & (x < 3), 1.0, 0.0)) < 1e-13


def test_a_batch_of_gamma_integrals_from_a_long_tail_to_a_narrow_peak():
    n = np.array([[0.01, 0.5, 1.0], [7.0, 300.0, 1e5]])
    found = line.integrate(log_gamma_kernel(n), np.log(n), np.minimum(n**-0.5, 1))
    assert found.log == approx(special.gammaln(n), rel=1e-13, abs=1e-10)


@pytest.mark.parametrize(("centre", "spread"), [(30.0, 1.0), (0.0, 1e-3), (0.0, 1e3), (-200.0, 5.0)])
def test_a_poor_centre_or_spread_is_survived(centre, spread):
    found = line.integrate(lambda x: Signed(-x * x / 2), ZERO + centre, spread)
    assert found.value == approx([np.sqrt(2 * np.pi)], rel=1e-10)


def test_an_integrand_that_changes_sign():
    means = np.array([-2.0, 0.0, 0.5])
    found = line.integrate(lambda x: Signed(np.log(np.abs(x)) - (x - means) ** 2 / 2, np.sign(x)), means, 1.0)
    assert found.value == approx(means * np.sqrt(2 * np.pi), abs=1e-10)


@pytest.mark.parametrize("constant", [-1e200, -1e13, -5000.0, 5000.0, 1e13, 1e200])
def test_a_constant_factor_of_any_size_is_not_divergence(constant):
    assert log_integral(lambda x: constant - x * x / 2) == approx(constant + np.log(2 * np.pi) / 2, rel=1e-12)


def test_an_integrand_of_zero_and_one_that_overflows_in_its_tail():
    assert log_integral(lambda x: np.full(x.shape, -np.inf)) == -np.inf
    assert log_integral(lambda x: np.where(x > 50, np.nan, x - np.exp(x))) == approx(0, abs=1e-12)


@pytest.mark.parametrize(
    "log_integrand",
    [
        lambda x: -np.exp(x),
        lambda x: -np.log1p(x * x) / 2,
        lambda x: np.where(np.abs(x) < 1, np.inf, -x * x),
        lambda x: 1e-20 * x * x - np.abs(x),
        lambda x: np.abs(x) ** 3,
    ],
    ids=["level", "harmonic tail", "infinite", "returns beyond the scan", "rises past all digits"],
)
def test_divergence(log_integrand):
    assert log_integral(log_integrand) == np.inf


def test_only_the_members_that_diverge_are_infinite():
    found = line.integrate(log_gamma_kernel(np.array([-0.1, 0.0, 3.0])), np.zeros(3), 1.0)
    assert found.log == approx([np.inf, np.inf, np.log(2)])


def test_an_integral_known_to_converge_is_never_called_divergent():
    assert log_integral(lambda x: 1e-20 * x * x - np.logaddexp(x, -x), converges=True) == approx(np.log(np.pi / 2))


def test_what_does_not_settle_is_nan():
    def wavy(x):
        return np.log(2 + np.cos(40 * x)) - x * x / 2

    assert np.isnan(log_integral(lambda x: np.where(x > 0.3, -np.inf, -x * x)))
    assert np.isnan(log_integral(wavy, most_points=64))
    assert log_integral(wavy) == approx(np.log(2 * np.sqrt(2 * np.pi)), abs=1e-12)


@pytest.mark.parametrize(("log_weight", "settles"), [(-50.0, True), (0.0, False)])
def test_a_rough_term_need_not_settle_if_it_has_no_weight(log_weight, settles):
    cut = np.array([[np.inf], [0.3]])
    found = line.integrate(
        lambda x: Signed(np.where(x > cut, -np.inf, -x * x)),
        np.zeros((2, 1)),
        1.0,
        log_weight=np.array([[0.0], [log_weight]]),
    )
    assert found.value[0] == approx([np.sqrt(np.pi)])
    assert np.isfinite(found.log[1, 0]) == settles


N = np.array([1.0, 4.0, 60.0])


def gamma_table(points=160):
    return line.tabulate(log_gamma_kernel(N), np.log(N), N**-0.5, points)


def test_a_tabulated_density_gives_its_total_and_its_distribution_function():
    span, log_total, harmonics, _ = gamma_table()
    assert log_total == approx(special.gammaln(N), abs=1e-11)
    w = np.log(N) + np.array([-1e9, -6, -1, 0, 0.7, 3, 100])[:, None] * N**-0.5
    assert line.running_share(span, harmonics, w) == approx(special.gammainc(N, np.exp(w)), abs=1e-10)


def test_too_few_points_give_no_probabilities():
    span, _, harmonics, _ = gamma_table(points=16)
    assert np.isnan(line.running_share(span, harmonics, np.log(N))).all()


def stored_mean(function):
    span, log_total, _, samples = gamma_table()
    far = line.far_probes(np.log(N), N**-0.5)
    beyond = np.fmax.reduce(function(far).log + log_gamma_kernel(N)(far).log - log_total)
    return line.reweighted(span, samples, function, beyond, None)


def test_means_on_the_stored_nodes():
    assert stored_mean(Signed).value == approx(N, rel=1e-10)
    assert stored_mean(Signed.of).value == approx(special.digamma(N), rel=1e-10)


@pytest.mark.parametrize(
    "log_function",
    [lambda w: np.where(w > 1, 0.0, -1.0), lambda w: -0.6 * w, lambda w: 1e-20 * w * w, lambda w: 1e13 + 0 * w],
    ids=["a step", "weight outside the span", "returns far out", "huge"],
)
def test_stored_nodes_decline_what_they_cannot_vouch_for(log_function):
    assert np.isnan(stored_mean(lambda w: Signed(log_function(w))).log).any()
