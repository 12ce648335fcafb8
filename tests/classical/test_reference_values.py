"""Every classical value in the reference file, to 7 digits unless it is marked as simulated."""

import numpy as np
import pytest
from oracle import REFERENCE, entry
from pytest import approx

import bayes_records as br
import classical

CHEN = [("rainfall", "rainfall:"), ("asgharzadeh", "Asgharzadeh"), ("wu", "Wu")]
FITS = [(name, "chen", entry(REFERENCE, key)) for name, key in [*CHEN, ("rainfall-century", "rainfall-century")]]
FITS += [
    ("insulating-fluid", f, entry(entry(REFERENCE, "insulating"), f)) for f in ("weibull", "chen", "inverse-weibull")
]
FITS += [("aarset", family, entry(REFERENCE, "aarset")[family]) for family in ("weibull", "chen")]
SULTAN = entry(REFERENCE, "Sultan")
FITS += [("sultan", "inverse-weibull", SULTAN), ("sultan", "weibull", entry(SULTAN, "weibull"))]


@pytest.mark.parametrize(("name", "family", "expected"), FITS)
def test_mle_and_chi2_interval(name, family, expected):
    fit = classical.mle(br.example(name), family)
    assert {"shape": fit.shape, "rate": fit.rate, "loglik": fit.loglik} == approx(expected["mle"], rel=1e-7)
    if "chi2_interval" in expected:
        assert list(classical.shape_interval(br.example(name), family)) == approx(expected["chi2_interval"], rel=1e-7)


@pytest.mark.parametrize(("name", "key"), CHEN)
def test_f_intervals_and_regions(name, key):
    data, expected = br.example(name), entry(REFERENCE, key)
    for j, ends in expected["f_intervals"].items():
        assert list(classical.shape_interval(data, "chen", pivot="f", j=int(j))) == approx(ends, rel=1e-7)
        region = classical.joint_region(data, "chen", j=int(j))
        assert list(region.shape) == approx(expected["joint_regions"][j]["shape"], rel=1e-7)
        assert region.area == approx(expected["joint_regions"][j]["area"], rel=1e-7)


@pytest.mark.parametrize(("name", "key"), CHEN)
def test_mean_ratio_interval_is_within_half_a_percent(name, key):
    found = classical.shape_interval(br.example(name), "chen", pivot="mean-ratio")
    assert list(found) == approx(entry(entry(REFERENCE, key), "mean_ratio"), rel=5e-3)


def test_generalised_intervals():
    expected, data = entry(entry(REFERENCE, "rainfall:"), "generalised"), br.example("rainfall")
    assert list(classical.interval(data, "chen", "rate")) == approx(expected["rate"], rel=1e-7)
    assert list(classical.interval(data, "chen", br.Reliability(20))) == approx(expected["reliability"], rel=1e-7)


def test_wu_statistics_and_the_rejection_that_his_paper_misses():
    expected, data = entry(entry(REFERENCE, "Wu"), "statistics"), br.example("wu")
    test = classical.shape_test(data, "chen", 0.6, pivot="mean-ratio")
    assert test.statistic == approx(expected["mean_ratio"], rel=1e-7)
    assert 0.02 < test.pvalue < 0.05  # between his tabulated 0.99 and 0.975 points
    found = [classical.shape_test(data, "chen", 0.6, pivot="f", j=j).statistic for j in range(1, 8)]
    assert found == approx(expected["f"], rel=1e-7)


def test_sultan_example():
    data = br.example("sultan")
    fit, blue = classical.mle(data, "inverse-weibull"), classical.blue(data, shape=3, location=True)
    found = {"reliability": fit.estimate(br.Reliability(1)), "hazard": fit.estimate(br.Hazard(1))}
    assert found == approx(entry(SULTAN, "at the MLE"), rel=1e-7)
    assert [blue.location, blue.scale] == approx(SULTAN["blue at shape 3"]["location, scale"], rel=1e-7)
    np.testing.assert_allclose(
        blue.covariance / blue.scale**2, SULTAN["blue at shape 3"]["covariance / scale^2"], rtol=1e-7
    )


def test_examples_hold_the_reference_data():
    for name, key in [*CHEN, ("insulating-fluid", "insul"), ("aarset", "aarset"), ("sultan", "Sultan")]:
        stored = entry(REFERENCE, key)
        assert br.example(name).values.tolist() == stored.get("values", stored.get("times"))
    assert br.example("rainfall-series").values.tolist() == entry(REFERENCE, "rainfall:")["values"]
