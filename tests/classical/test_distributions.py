"""Frozen distributions, against SciPy and against mpmath in the far tails."""

import mpmath
import numpy as np
import pytest
from oracle import TEXTBOOK
from pytest import approx
from scipy import integrate, stats

import classical
from classical.model.families import TWO_PARAMETER_FAMILIES


@pytest.mark.parametrize("family", TWO_PARAMETER_FAMILIES)
def test_against_the_textbook(family):
    law, x = classical.distribution(family, 1.7, 1.4), np.array([0.05, 0.6, 1.0, 2.2])
    log_sf, log_pdf = TEXTBOOK[family](x, 1.7, 1.4)
    for found, expected in [
        (law.logsf(x), log_sf),
        (law.logpdf(x), log_pdf),
        (law.cdf(x), -np.expm1(log_sf)),
        (law.hazard(x), np.exp(log_pdf - log_sf)),
    ]:
        np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-15)
    assert law.isf(law.sf(x[1:])) == approx(x[1:]) and law.ppf(law.cdf(x[:3])) == approx(x[:3])
    with np.errstate(all="ignore"):
        mean = integrate.quad(
            lambda t: t * np.nan_to_num(np.exp(TEXTBOOK[family](np.float64(t), 1.7, 1.4)[1])), *law.support()
        )[0]
    assert law.mean() == approx(mean, rel=1e-7)
    assert stats.kstest(np.exp(TEXTBOOK[family](law.rvs(2000, random_state=1), 1.7, 1.4)[0]), "uniform").pvalue > 0.01


def test_far_tails_keep_their_digits():
    chen, inverse = classical.distribution("chen", 0.5, 0.02), classical.distribution("inverse-weibull", 3, 2.0)
    with mpmath.workdps(60):
        cases = [
            (chen.cdf(1e-40), -mpmath.expm1(-0.02 * mpmath.expm1(mpmath.mpf(1e-40) ** 0.5))),
            (chen.sf(100), mpmath.exp(-0.02 * mpmath.expm1(10))),
            (chen.logcdf(64), mpmath.log1p(-mpmath.exp(-0.02 * mpmath.expm1(8)))),
            (inverse.sf(1e6), -mpmath.expm1(-2 * mpmath.mpf(1e6) ** -3)),
            (inverse.isf(1e-300), (2 / mpmath.mpf(1e-300)) ** (mpmath.mpf(1) / 3)),
        ]
    for found, expected in cases:
        assert found == approx(float(expected), rel=1e-11, abs=0)
    assert classical.distribution("gumbel", 2, 1.0).hazard([1e12, 1e17, np.inf]) == approx(2)


@pytest.mark.parametrize(("shape", "at_zero"), [(0.5, np.inf), (1.0, 0.3), (2.0, 0.0)])
@pytest.mark.parametrize("family", ["chen", "weibull", "burr12"])
def test_the_ends_of_the_support(family, shape, at_zero):
    law = classical.distribution(family, shape, 0.3)
    assert law.pdf([-1, 0, np.inf]) == approx([0, at_zero, 0]) and law.hazard(0) == approx(at_zero)
    assert law.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1] and law.ppf([0, 1]).tolist() == [0, np.inf]
    assert np.isnan([law.ppf(1.5), law.cdf(np.nan)]).all()
