"""Mixtures on laws with closed forms: their accuracy, and each rule for a mean that does not exist or settle."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from classical.integration.gamma_slices import GammaSlices
from classical.integration.mixture import GridMixture
from classical.integration.quadrature import Quadrature
from classical.numerics.arrays import Signed

EVENTS = 3.0


@pytest.fixture(autouse=True)
def _infinities_are_expected():
    with np.errstate(all="ignore"):
        yield


def slices_at(shape, log_density, offset):
    """Given the shape, the rate is Gamma(EVENTS, exp(offset))."""
    zeros = np.zeros(log_density.shape)
    return GammaSlices(shape, np.where(np.isfinite(offset), log_density, -np.inf), offset + zeros, EVENTS + zeros)


def mixture_with(log_density, offset=np.log, guess=0.0, **options):
    """A shape with this log density per unit of log shape."""

    def evaluate(log_shape):
        shape = np.exp(log_shape)
        return slices_at(shape, log_density(shape), offset(shape))

    return Quadrature.of(evaluate, np.atleast_1d(guess), **options)


def gamma_shape(a, **options):
    """The shape is Gamma(a). The rate is a Gamma(EVENTS) variate over it, and so is beta prime."""
    return mixture_with(lambda shape: a * np.log(shape) - shape, **options)


def log_mean(mixture, log_value, **options):
    """The log of the mean of a function of the shape, and the causes given."""
    causes = []
    return mixture.expect(lambda slices: Signed(log_value(slices.shape)), causes, **options).log[0], causes


def log_rate_cdf(slices, log_rate):
    return slices.cdf(log_rate + slices.offset)


def log_rate_at(slices, w):
    return w - slices.offset


def test_a_batch_of_shape_laws_from_wide_to_narrow_and_far_from_the_guess():
    a = np.array([1.0, 8.0, 1e4])
    mixture, p = gamma_shape(a, guess=np.zeros(3)), np.array([1e-4, 0.025, 0.5, 0.999])
    assert not mixture.improper.any()
    assert mixture.log_normaliser == approx(special.gammaln(a), rel=1e-13, abs=1e-11)
    quantiles = stats.gamma.ppf(p[:, None], a)
    assert mixture.shape_quantile(p) == approx(quantiles, rel=1e-8)
    assert mixture.shape_cdf(quantiles) == approx(p[:, None] + np.zeros(3), abs=1e-10)
    assert mixture.expect(lambda slices: Signed.of(np.log(slices.shape)), []).value == approx(special.digamma(a))


def test_the_rates_probabilities_and_quantiles():
    a, p = np.array([1.5, 40.0]), np.array([1e-5, 0.025, 0.3, 0.5, 0.975, 0.9999])
    mixture, expected = gamma_shape(a, guess=np.zeros(2)), np.log(stats.betaprime.ppf(p[:, None], EVENTS, a))
    assert mixture.quantile(log_rate_cdf, p, log_rate_at) == approx(expected, abs=1e-8)
    assert mixture.probability(log_rate_cdf, expected) == approx(p[:, None] + np.zeros(2), rel=1e-8)


def test_draws_follow_the_joint_law():
    shapes, log_rates = gamma_shape(4.0).draw(2500, np.random.default_rng(1))
    assert shapes.shape == log_rates.shape == (2500, 1)
    assert stats.kstest(shapes[:, 0], stats.gamma(4).cdf).pvalue > 0.01
    assert stats.kstest((shapes * np.exp(log_rates))[:, 0], stats.gamma(EVENTS).cdf).pvalue > 0.01


def test_bounds_and_breaks():
    mixture = mixture_with(
        lambda shape: np.log(shape * np.where(shape < 2, 1, 3)), bounds=(0.0, np.log(4)), breaks=np.log([[2.0]])
    )
    assert not mixture.open_ends.any() and not mixture.improper.any()
    assert mixture.log_normaliser == approx([np.log(7)], abs=1e-12)
    assert mixture.shape_cdf(np.array([[0.5], [2.0], [3.0], [9.0]]))[:, 0] == approx([0, 1 / 7, 4 / 7, 1], abs=1e-12)


def test_panels_split_to_find_a_step_that_was_not_declared():
    found = gamma_shape(4.0).probability(lambda slices, at: np.where(slices.shape <= at, 1.0, 0.0), np.array([[3.3]]))
    assert found[0, 0] == approx(special.gammainc(4, 3.3), rel=1e-7)


@pytest.mark.parametrize(
    "log_density",
    [lambda shape: -shape, lambda shape: -1 / shape, lambda shape: np.full(shape.shape, -np.inf)],
    ids=["level toward 0", "level toward infinity", "zero everywhere"],
)
def test_improper_densities(log_density):
    assert mixture_with(log_density).improper.all()


def test_the_tallest_value_between_nodes():
    assert gamma_shape(4.0).tallest(lambda slices: -((np.log(slices.shape) - 0.777) ** 2)) == approx([0], abs=1e-7)


def test_slow_decay_is_extrapolated_past_the_last_node():
    """Two thirds of this integral lie below the least shape that is evaluated."""
    assert log_mean(gamma_shape(4.0), lambda shape: -3.99 * np.log(shape)) == (
        approx(special.gammaln(0.01) - special.gammaln(4), abs=1e-9),
        [],
    )


@pytest.mark.parametrize(
    ("log_value", "cause"),
    [
        (lambda shape: -4 * np.log(shape), "does not decay as the shape falls to 0"),
        (lambda shape: 1.01 * shape, "does not decay as the shape grows"),
        (lambda shape: np.where(shape < 1e-7, np.inf, 0.0), "does not decay as the shape falls to 0"),
        (lambda shape: np.where(shape < 2, np.inf, 0.0), "infinite at shapes up to about"),
        (lambda shape: np.where(shape > 9, np.inf, 0.0), "infinite at some shapes from about"),
        (lambda shape: np.full(shape.shape, np.inf), "infinite at every shape"),
        (lambda shape: 1e-20 * shape**2, "does not decay as the shape grows"),
    ],
    ids=["level", "rising", "vanishing shapes", "small shapes", "large shapes", "all shapes", "wins beyond the nodes"],
)
def test_a_mean_that_does_not_exist_has_a_cause(log_value, cause):
    log, causes = log_mean(gamma_shape(4.0), log_value)
    assert log == np.inf and cause in causes[0]


def test_a_value_that_takes_a_fixed_share_of_the_densitys_fall_has_a_mean():
    assert log_mean(gamma_shape(4.0), lambda shape: 0.9 * shape) == (approx(4 * np.log(10), abs=1e-9), [])


def test_an_integrand_that_is_climbing_when_the_density_overflows_has_no_mean():
    """The integrand dips, so it is negligible at the last node, and its share of the fall is levelling off."""
    mixture = mixture_with(lambda shape: 4 * np.log(shape) - shape, lambda shape: np.where(shape < 1e6, 0.0, np.inf))
    log, causes = log_mean(mixture, lambda shape: 1.1 * shape - 1e7 * np.tanh(shape / 1e3))
    assert log == np.inf and "grows" in causes[0]


@pytest.mark.parametrize(
    ("log_value", "exists"),
    [(lambda s: 20.001**s - 20.0**s, False), (lambda s: 20.0**s - 19.5**s, True)],
    ids=["gains without end", "levels off"],
)
def test_shares_of_a_log_exposure_that_explodes(log_value, exists):
    """As under Chen's family with a last record of 20, log T is 20^shape, and the log density falls as 5 times that."""
    mixture = mixture_with(lambda shape: 4 * np.log(shape) - 5 * 20.0**shape, lambda shape: 20.0**shape)
    log, causes = log_mean(mixture, log_value)
    assert np.isfinite(log) == exists and bool(causes) != exists


def test_a_bound_on_the_shape_leaves_nothing_to_foretell():
    mixture = gamma_shape(4.0, bounds=(-np.inf, 20.0))
    assert log_mean(mixture, lambda shape: 1e-12 * shape**2) == (approx(20e-12, abs=1e-12), [])


def test_a_mean_that_overflows_before_a_bound_is_given_no_cause():
    overflowing = mixture_with(
        lambda shape: 4 * np.log(shape) - shape,
        lambda shape: np.where(shape < 1e6, 0.0, np.inf),
        bounds=(-np.inf, 20.0),
    )
    assert log_mean(overflowing, lambda shape: 2 * shape) == (np.inf, [])


def test_a_tail_that_is_not_a_power_is_not_extrapolated():
    log, causes = log_mean(gamma_shape(4.0), lambda shape: -3.99 * np.log(shape) - 1e-4 * np.log(shape) ** 2)
    assert np.isnan(log) and not causes


def test_a_mean_known_to_exist_overrules_a_trend():
    assert log_mean(gamma_shape(4.0), lambda shape: 1e-20 * shape**2, exists=True) == (approx(0, abs=1e-12), [])


def test_a_mean_known_to_exist_is_never_called_infinite():
    log, causes = log_mean(gamma_shape(4.0), lambda shape: np.where(shape > 3, np.inf, 0.0), exists=True)
    assert np.isnan(log) and not causes


@pytest.mark.parametrize(("limit", "log_expected", "expected"), [(5.0, np.nan, np.nan), (1e3, 0.0, 0.5)])
def test_values_that_cannot_be_computed_matter_only_where_there_is_weight(limit, log_expected, expected):
    mixture = gamma_shape(4.0)
    log, causes = log_mean(mixture, lambda shape: np.where(shape > limit, np.nan, 0.0))
    assert log == approx(log_expected, abs=1e-12, nan_ok=True) and not causes
    found = mixture.probability(lambda slices, at: np.where(slices.shape > limit, np.nan, at), np.array([[0.5]]))
    assert found[0, 0] == approx(expected, nan_ok=True)


def test_an_unknown_value_with_no_weight_matters_beside_one_that_adds_to_the_mean():
    log, causes = log_mean(gamma_shape(4.0), lambda shape: np.where(shape > 60, np.nan, 0.9 * shape))
    assert np.isnan(log) and not causes


def test_noise_never_settles():
    def noisy_cdf(slices, log_rate):
        return log_rate_cdf(slices, log_rate + 0.1 * np.sin(1e9 * slices.shape))

    mixture = gamma_shape(4.0)
    log, causes = log_mean(mixture, lambda shape: 0.1 * np.sin(1e9 * shape))
    assert np.isnan(log) and not causes
    assert np.isnan(mixture.probability(noisy_cdf, np.zeros((1, 1)))).all()
    assert np.isnan(mixture.quantile(noisy_cdf, np.array([0.5]), log_rate_at)).all()


def test_a_grid_is_a_finite_sum():
    shapes, weights = np.array([0.5, 1.0, 4.0]), np.array([0.2, 0.5, 0.3])
    column = shapes[:, None, None]
    grid = GridMixture(slices_at(column, np.log(7 * weights)[:, None, None], np.log(column)))
    assert grid.log_normaliser == approx([np.log(7)])
    assert log_mean(grid, np.log) == (approx(np.log(weights @ shapes)), [])
    assert grid.shape_quantile(np.array([0.19, 0.21, 0.71]))[:, 0].tolist() == [0.5, 1, 4]
    assert grid.shape_cdf(np.array([[0.4], [1 - 1e-15], [4.0]]))[:, 0] == approx([0, 0.7, 1])
    rate = np.exp(grid.quantile(log_rate_cdf, np.array([0.9]), log_rate_at)[0, 0])
    assert weights @ special.gammainc(EVENTS, rate * shapes) == approx(0.9, abs=1e-9)
