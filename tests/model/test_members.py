"""Groups under one shape, and nodes over a slope, from a batch of two-parameter problems."""

import numpy as np
import pytest
from oracle import TEXTBOOK
from pytest import approx
from scipy import stats

import bayes_records as br
from classical.integration.marginal import Marginal
from classical.integration.members import AveragedOverMembers, SharingOneShape
from classical.integration.quadrature import Quadrature
from classical.integration.slices import update
from classical.model.likelihood import likelihood_of

SHAPE, RATE = np.exp(np.arange(-3, 2.6, 0.06))[:, None], np.exp(np.arange(-10, 6, 0.06))
SHAPE_PRIOR, RATE_PRIOR = stats.lognorm(0.6, scale=1.5), stats.gamma(2, scale=1 / 3)
TIMES = np.array([[0.4, 0.7, 1.1, 1.5], [0.9, 1.3, 1.8, 2.5]])
FAILED = np.array([[True, True, True, False], [True, True, False, False]])


@pytest.fixture(autouse=True)
def quietly():
    with np.errstate(all="ignore"):
        yield


def rule_for(times, failed, family, share_of_prior):
    """Bayes' rule for each row of `times`, as a batch."""
    likelihood = likelihood_of(br.Lifetimes._trusted(values=times, failed=failed), family)

    def evaluate(log_shape):
        shape = np.exp(log_shape) + np.zeros(len(times))
        return update(likelihood, shape, share_of_prior * (SHAPE_PRIOR.logpdf(shape) + log_shape), 2.0, np.log(3))

    return evaluate


def with_rate_prior(times, failed, family):
    """The likelihood times the rate's prior, per unit of log rate, with axes (shape, rate)."""
    loglik = sum(TEXTBOOK[family](t, SHAPE, RATE)[int(d)] for t, d in zip(times, failed, strict=True))
    return np.nan_to_num(np.exp(loglik)) * RATE_PRIOR.pdf(RATE) * RATE


@pytest.mark.parametrize("family", ["weibull", "inverse-weibull"])
def test_groups_that_share_a_shape_multiply(family):
    first, second = (with_rate_prior(*group, family) for group in zip(TIMES, FAILED, strict=True))
    mass = SHAPE_PRIOR.pdf(SHAPE) * SHAPE * first.sum(1, keepdims=True) * second
    mixture = Quadrature.of(SharingOneShape(rule_for(TIMES, FAILED, family, 1 / 2), member=1), np.zeros(1))
    mean = Marginal(mixture, br.FAMILIES[family], br.Reliability(1.2)).moment(1).value
    assert mean == approx((mass * np.exp(TEXTBOOK[family](1.2, SHAPE, RATE)[0])).sum() / mass.sum(), rel=1e-6)
    assert np.exp(mixture.log_normaliser) == approx(mass.sum() * 0.06**3, rel=1e-6)


def test_nodes_over_a_slope_add():
    """The second group ran at a stress that stretches time by exp(slope), so each node rescales it to the first's."""
    slopes, prior = np.array([0.0, 0.4, 0.8, 1.2]), np.array([0.1, 0.4, 0.3, 0.2])
    times = np.array([[*TIMES[0], *TIMES[1] * np.exp(-slope)] for slope in slopes])
    failed, jacobian = np.tile(FAILED.ravel(), (4, 1)), np.exp(-slopes * FAILED[1].sum())
    masses = [with_rate_prior(row, failed[0], "weibull") * SHAPE_PRIOR.pdf(SHAPE) * SHAPE for row in times]
    mass, reliability = np.tensordot(prior * jacobian, masses, 1), np.exp(-RATE * 1.2**SHAPE)

    mixture = Quadrature.of(rule_for(times, failed, "weibull", 1), np.zeros(4))
    law = AveragedOverMembers(Marginal(mixture, br.FAMILIES["weibull"], br.Reliability(1.2)), np.log(prior * jacobian))
    assert law.mean() == approx((mass * reliability).sum() / mass.sum(), rel=1e-6)
    assert np.exp(law.log_evidence) == approx(mass.sum() * 0.06**2, rel=1e-6)
    assert [mass[reliability <= x].sum() / mass.sum() for x in law.quantile(np.array([0.1, 0.7]))] == approx(
        [0.1, 0.7], abs=3e-3
    )
    no_mean = AveragedOverMembers(Marginal(mixture, br.FAMILIES["weibull"], br.Quantile(0.5)), np.log(prior))
    assert no_mean.mean() == np.inf
