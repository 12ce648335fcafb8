"""Stating priors, and the warnings about them."""

import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import bayes_records as br
from bayes_records.files.prior_file import preliz_distributions

RAIN, BELIEFS = br.example("rainfall"), [(16.18, 0.74), (32.76, 0.42)]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: br.SolandPrior([0.4, -0.5], 1, 1), "shapes has -0.5"),
        (lambda: br.SolandPrior([0.5, 0.4], 1, 1), "0.4 is not above"),
        (lambda: br.SolandPrior([0.4, 0.5], [1, 0], 1), "a has 0"),
        (lambda: br.SolandPrior([0.4, 0.5], 1, [1, 2, 3]), "3 values of b for 2"),
        (lambda: br.SolandPrior([0.4, 0.5], 1, 1, [0, 0]), "all 0"),
        (lambda: br.SolandPrior(np.arange(1, 200_000), 1, 1), "limit"),
        (lambda: br.ContinuousPrior(stats.norm(0.5, 0.1), 1, 1), "must be positive"),
        (lambda: br.ContinuousPrior(stats.lognorm(-1), 1, 1), "impossible"),
        (lambda: br.ContinuousPrior(stats.poisson(3), 1, 1), "continuous"),
        (lambda: br.ContinuousPrior(stats.lognorm, 1, 1), "frozen"),
        (lambda: br.ContinuousPrior(stats.lognorm(1), 1, -2), "b is -2"),
        (lambda: br.SolandPrior.from_reliability("chen", [0.3, 0.5], BELIEFS), "shape 0.3 .* above 0.406"),
        (lambda: br.SolandPrior.from_reliability("chen", [0.5], [(1, 0.4), (2, 0.7)]), "must fall"),
        (lambda: br.SolandPrior.from_reliability("chen", [0.5], [(1, 74), (2, 42)]), "reliability is 74"),
        (lambda: br.ContinuousPrior.from_reliability("chen", stats.lognorm(1), BELIEFS), "0.406.*averaged"),
        (
            lambda: br.posterior(RAIN, "weibull", br.SolandPrior.from_reliability("chen", [0.5], BELIEFS)),
            "for the chen",
        ),
        (lambda: br.shape_between(2, 1), "high is 1"),
        (lambda: br.Linex(0), "undefined"),
    ],
)
def test_an_impossible_prior_names_the_value_and_the_rule(build, message):
    with pytest.raises(br.DataError, match=message):
        build()


def test_beliefs_hold_for_a_family_defined_by_its_lower_tail():
    prior = br.SolandPrior.from_reliability("inverse-weibull", [2, 3], BELIEFS)
    for t, reliability in BELIEFS:
        assert 1 - (1 + t**-prior.shapes / prior.b) ** -prior.a == approx(reliability)


def test_averaged_beliefs_hold_over_the_shape_prior():
    shape = br.shape_between(0.35, 0.65)
    prior = br.ContinuousPrior.from_reliability("chen", shape, [(10, 0.8), (33, 0.3)], averaged=True)
    for t, reliability in [(10, 0.8), (33, 0.3)]:
        mean = integrate.quad(lambda s, t=t: shape.pdf(s) * (1 + np.expm1(t**s) / prior.b) ** -prior.a, 0.1, 1.6)[0]
        assert mean == approx(reliability, rel=1e-7)


def test_the_prior_predictive_reproduces_the_beliefs():
    prior = br.ContinuousPrior.from_reliability("chen", stats.uniform(0.42, 0.2), BELIEFS)
    first = br.prior_predictive(prior, "chen", br.UpperRecords.design(3), draws=20_000).values[:, 0]
    assert [np.mean(first > t) for t, _ in BELIEFS] == approx([0.74, 0.42], abs=0.014)


def test_shape_between():
    assert br.shape_between(0.3, 0.9, 0.8).cdf([0.3, 0.9]) == approx([0.1, 0.9])


def test_preliz_and_new_scipy_distributions_give_the_same_posterior():
    preliz = preliz_distributions()
    shapes = [
        stats.lognorm(0.5, scale=np.exp(-0.7)),
        preliz.LogNormal(-0.7, 0.5),
        stats.exp(stats.Normal(mu=-0.7, sigma=0.5)),
    ]
    means = [br.posterior(RAIN, "chen", br.ContinuousPrior(shape, 1, 10)).estimate("shape") for shape in shapes]
    assert means == approx([0.41293864] * 3, rel=1e-7)
    bounded = [br.ContinuousPrior(shape, 1, 10) for shape in (preliz.Uniform(0.3, 0.8), stats.uniform(0.3, 0.5))]
    first, second = (br.posterior(RAIN, "chen", prior).estimate(br.Hazard(60)) for prior in bounded)
    assert first == approx(second)


@pytest.mark.parametrize(
    "prior",
    [br.ContinuousPrior(br.shape_between(0.9, 1.1), 1, 10), br.ContinuousPrior(br.shape_between(0.4, 0.5), 200, 100)],
)
def test_a_conflict_in_either_parameter_is_warned_of(prior):
    with pytest.warns(br.InferenceWarning, match="conflict"):
        br.posterior(RAIN, "chen", prior)


def test_data_drawn_from_the_prior_rarely_conflict_and_a_wide_grid_is_quiet():
    prior, design, rng = (
        br.ContinuousPrior(stats.lognorm(0.3), 3, 3),
        br.UpperRecords.design(6),
        np.random.default_rng(0),
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        for _ in range(300):
            data = design.simulate(
                "weibull", shape=prior.shape.rvs(random_state=rng), rate=rng.gamma(3, 1 / 3), seed=rng
            )
            br.posterior(data, "weibull", prior)
    assert len(caught) <= 10  # 1% is expected
    assert br.posterior(RAIN, "chen", br.SolandPrior(np.linspace(0.1, 0.8, 30), 1, 10)).notes == ()


@pytest.mark.parametrize(
    "law", [br.shape_between(0.5, 4), stats.lognorm(0.4), stats.lognorm(0.4, 1, 2), stats.lognorm(s=0.4, loc=1)]
)
def test_a_log_normal_belief_has_scipys_density_and_quantiles_however_it_is_given(law):
    prior, shapes, p = br.ContinuousPrior(law, 1, 1), np.array([0, 1e-9, 0.7, 1.5, 30]), np.array([0, 1e-9, 0.3, 1])
    assert prior.terms(shapes).log_weight == approx(law.logpdf(shapes), rel=1e-13)
    assert prior.shape_quantile(p) == approx(law.ppf(p), rel=1e-13)
