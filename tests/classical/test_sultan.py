"""Sultan (2010): the tables that reproduce, and corrected values for those that do not."""

import numpy as np
import pytest
from oracle import within_error
from pytest import approx
from scipy import integrate, optimize, special, stats

import bayes_records as br
import classical

DATA = br.example("sultan")
#: Table 1, by n: (a_n, variance) at shapes 3, 4 and 5.
TABLE_1 = {
    4: [(1.49544, 0.03548), (1.35655, 0.01929), (1.27818, 0.01211)],
    5: [(1.63139, 0.02692), (1.44699, 0.01476), (1.34545, 0.00931)],
    6: [(1.74792, 0.02169), (1.52314, 0.01194), (1.40151, 0.00756)],
    7: [(1.85073, 0.01815), (1.58937, 0.01003), (1.44984, 0.00636)],
}
#: Table 2: a row for each record of n = 4, 5, 6 and 7; A and B at shapes 3, 4 and 5.
TABLE_2 = np.array(
    """
    -0.2353 0.3519 -0.5294 0.7182 -0.8421 1.0764   -1.4118 2.1112 -1.7647 2.3939 -2.1053 2.6909
    -2.1176 3.1668 -2.3529 3.1919 -2.6316 3.3636   4.7647 -5.6299 5.6471 -6.3040 6.5789 -7.1309
    -0.1400 0.2284 -0.3383 0.4896 -0.5591 0.7523   -0.8400 1.3704 -1.1278 1.6319 -1.3978 1.8807
    -1.2600 2.0555 -1.5038 2.1759 -1.7473 2.3509   -1.6200 2.6428 -1.8045 2.6111 -2.0161 2.7126
    4.8600 -6.2972 5.7744 -6.9085 6.7204 -7.6966   -0.0942 0.1647 -0.2395 0.3649 -0.4071 0.5706
    -0.5653 0.9881 -0.7985 1.2162 -1.0178 1.4265   -0.8479 1.4821 -1.0646 1.6216 -1.2723 1.7831
    -1.0902 1.9055 -1.2776 1.9459 -1.4680 2.0575   -1.3082 2.2866 -1.4601 2.2239 -1.6311 2.2861
    4.9058 -6.8270 5.8403 -7.3725 6.7964 -8.1238   -0.0684 0.1266 -0.1809 0.2875 -0.3143 0.4556
    -0.4104 0.7595 -0.6029 0.9582 -0.7857 1.1391   -0.6156 1.1393 -0.8038 1.2776 -0.9821 1.4239
    -0.7915 1.4648 -0.9646 1.5331 -1.1332 1.6429   -0.9498 1.7578 -1.1024 1.7521 -1.2591 1.8255
    -1.0959 2.0282 -1.2249 1.9468 -1.3686 1.9842   4.9316 -7.2763 5.8794 -7.7552 6.8429 -8.4712
    """.split(),  # noqa: SIM905
    dtype=float,
).reshape(22, 3, 2)
#: Table 3, by shape: Var(location) and the covariance for n = 4 to 7.
TABLE_3 = {
    3: ([0.3152, 0.1875, 0.1262, 0.0916], [-0.4713, -0.3059, -0.2206, -0.1696]),
    4: ([0.3128, 0.1999, 0.1415, 0.1069], [-0.4243, -0.2893, -0.2156, -0.1698]),
    5: ([0.3135, 0.2082, 0.1516, 0.1170], [-0.4007, -0.2801, -0.2124, -0.1696]),
}


def records(n):
    return br.LowerRecords(np.arange(n, 0, -1.0))


@pytest.mark.parametrize("shape", [3, 4, 5])
@pytest.mark.parametrize("n", [4, 5, 6, 7])
def test_tables_1_to_3(n, shape):
    alone, both = (classical.blue(records(n), shape=shape, location=location) for location in (False, True))
    assert (alone.coefficients[-1], alone.unit_covariance[0, 0]) == approx(TABLE_1[n][shape - 3], abs=1e-5)
    start = sum(range(4, n))
    np.testing.assert_allclose(both.coefficients.T, TABLE_2[start : start + n, shape - 3], atol=1e-4)
    assert both.unit_covariance[0] == approx([column[n - 4] for column in TABLE_3[shape]], abs=1e-4)


@pytest.mark.parametrize(("n", "shape", "variance"), [(4, 3, 0.7403), (7, 5, 0.2523)])
def test_corrected_scale_variances(n, shape, variance):
    """Table 3 misprints these. They come from generalised least squares, as in the next test."""
    assert classical.blue(records(n), shape=shape, location=True).unit_covariance[1, 1] == approx(variance, abs=5e-5)


def test_blues_equal_generalised_least_squares_on_many_records():
    n, c, i = 25, 2.3, np.arange(1.0, 26)
    mean = special.poch(i, -1 / c)
    low, high = np.minimum.outer(i, i), np.maximum.outer(i, i)
    covariance = special.poch(low, -1 / c) * special.poch(high - 1 / c, -1 / c) - np.outer(mean, mean)  # (1.9)
    columns = np.stack([np.ones(n), mean], axis=1)
    weighted = np.linalg.solve(covariance, columns).T
    found = classical.blue(records(n), shape=c, location=True)
    np.testing.assert_allclose(found.unit_covariance, np.linalg.inv(weighted @ columns), rtol=1e-7)
    np.testing.assert_allclose(found.coefficients, np.linalg.solve(weighted @ columns, weighted), rtol=1e-7)


def test_k_records():
    """k·(scale / last record)^shape is Gamma(m), so the last record has mean scale·k^(1/c)·Γ(m - 1/c) / Γ(m)."""
    data = br.LowerRecords([3.0, 2.0, 1.5, 1.2], k=2)
    unbiased = 1.2 / (2 ** (1 / 3) * special.gamma(4 - 1 / 3) / special.gamma(4))
    blue = classical.blue(data, shape=3)
    assert (blue.scale, classical.unbiased_scale(data, shape=3)) == approx((unbiased, unbiased))
    assert list(blue.interval(0.9)) == approx(1.2 * (stats.gamma(4).ppf([0.05, 0.95]) / 2) ** (1 / 3))


def test_the_worked_example():
    """Section 2.1 prints the BLUE and its interval. 1.63139 is from Table 1."""
    blue = classical.blue(DATA, shape=3)
    assert (blue.scale, blue.variance**0.5) == approx((1.016079, 0.166711), rel=1e-4)
    assert list(blue.interval()) == approx([0.73201, 1.35257], abs=1e-5) and blue.interval().exact
    assert classical.unbiased_scale(DATA, shape=3) == approx(1.016079, rel=1e-5)
    assert classical.scale_mle_bias(5, 3) == approx(5 ** (1 / 3) / 1.63139 - 1, abs=1e-5)
    fit = classical.mle(DATA, "inverse-weibull", shape=3, location=True)
    # Not printed: the root of the score equation, found independently.
    assert (fit.location, fit.scale) == approx((0.0634017, 0.9566090), abs=1e-7) and not fit.local


def test_a_three_parameter_fit_is_a_labelled_local_maximum():
    y = np.array([3.0, 1.6, 1.2, 1.02, 0.9, 0.82, 0.75])

    def loglik(p):
        law = stats.invweibull(p[2], p[0], p[1])
        return law.logpdf(y).sum() - law.logcdf(y[:-1]).sum()

    fit = classical.mle(br.LowerRecords(y), "inverse-weibull", location=True)
    found = [fit.location, fit.scale, fit.shape]
    peer = optimize.minimize(
        lambda p: -loglik(p), np.multiply(found, 0.98), method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-13}
    )
    assert fit.local and found == approx(peer.x, rel=1e-4) and fit.loglik == approx(-peer.fun)


def test_how_often_that_maximum_exists():
    designs = [br.LowerRecords.design(n) for n in (4, 5, 7, 15)]
    table = br.study(
        designs, "inverse-weibull", shape=3, rate=1, methods=["mle-three-parameter"], replications=4000
    ).table
    shares = 1 - table.xs("scale", level="quantity")["failures"] / 4000
    # From an independent simulation. A share of 4,000 runs has a standard error of at most 0.008.
    assert within_error(shares.to_numpy(), np.array([0.21, 0.40, 0.56, 0.71]), 0.008).all()


def test_the_mle_varies_less_than_the_blue():
    found = classical.relative_efficiency(7, 3)
    # The BLUE's variance is from Table 3, and the MLE's from simulation/recompute.py.
    assert within_error(found.location, 0.0916 / 0.0639, found.location_se)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: classical.blue(DATA, shape=2, location=True), "above 2"),
        (lambda: classical.blue(DATA, shape=0.4), "above 2"),
        (lambda: classical.mle(DATA, "inverse-weibull", shape=0.25, location=True), "1/"),
        (lambda: classical.mle(DATA, "inverse-weibull", location=True), "unbounded"),
        (lambda: classical.blue(br.example("rainfall"), shape=3), "lower records"),
        (lambda: classical.record_moment(1.5, 2, order=3), "no moment"),
    ],
)
def test_existence_conditions(call, cause):
    with pytest.raises(br.NoEstimate, match=cause):
        call()


def test_record_densities_integrate_to_the_moments():
    law = classical.distribution("inverse-weibull", 3, 8.0)  # scale 2
    mean = integrate.quad(lambda x: x * classical.record_pdf(law, x, 3, lower=True), 0, np.inf)[0]
    assert mean == approx(2 * special.gamma(3 - 1 / 3) / 2) == approx(classical.record_moment(3, 3, scale=2))
    nodes, weights = np.polynomial.legendre.leggauss(200)
    x, share = np.exp(3 * nodes + 2)[:, None], (nodes + 1) / 2
    density = (
        classical.record_joint_pdf(law, x, x * share, 2, 4, lower=True) * np.outer(3 * weights, weights / 2) * x**2
    )
    assert density.sum() == approx(1, rel=1e-5)
    assert (density * x**2 * share).sum() == approx(classical.record_product_moment(3, 2, 4, scale=2), rel=1e-4)
    assert classical.record_pdf(classical.distribution("weibull", 0.5, 2.0), 0.0, 2) == approx(2)
