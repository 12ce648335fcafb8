"""Every Bayesian value in the reference file, to 7 digits, and Selim's tables of hyperparameters."""

import numpy as np
import pytest
from oracle import REFERENCE, entry
from pytest import approx
from scipy import stats

import bayes_records as br

RAIN, SELIM = entry(REFERENCE, "rainfall:"), entry(REFERENCE, "rainfall-century")


def check_estimates(post, expected):
    named = {"reliability": br.Reliability(expected["t"]), "hazard": br.Hazard(expected["t"])}
    losses = {key: br.Linex(float(key.split("=")[1])) for key in expected if key.startswith("linex")} | {"mean": None}
    for key, loss in losses.items():
        assert {name: post.estimate(named.get(name, name), loss) for name in expected[key]} == approx(
            expected[key], rel=1e-7
        )


@pytest.mark.parametrize(
    ("key", "prior"),
    [("prior: log", br.ContinuousPrior(stats.lognorm(0.5, scale=np.exp(-0.7)), 1, 10)), ("prior: default", None)],
)
def test_rainfall(key, prior):
    post, expected = br.posterior(br.example("rainfall"), "chen", prior), entry(RAIN, key)
    check_estimates(post, expected)
    assert list(post.interval("shape")) == approx(expected["shape_interval"], rel=1e-7)
    assert list(post.interval("rate")) == approx(expected["rate_interval"], rel=1e-7)
    assert list(post.predict_record().interval()) == approx(expected["next_record_interval"], rel=1e-7)
    if prior:
        assert post.log_evidence == approx(expected["log_evidence"], rel=1e-8)


def test_selim_example_1():
    prior = br.SolandPrior.from_reliability("chen", SELIM["shapes"], SELIM["beliefs"])
    assert (prior.a.tolist(), prior.b.tolist()) == (approx(SELIM["a"], rel=1e-7), approx(SELIM["b"], rel=1e-7))
    assert [prior.a[0], prior.b[0], prior.a[-1], prior.b[-1]] == approx(
        [2.10541, 171.65912, 0.41409, 64.81373], rel=1e-4
    )
    with pytest.warns(br.InferenceWarning, match="edge of the grid"):
        post = br.posterior(br.example("rainfall-century"), "chen", prior)
    assert post.weights == approx(SELIM["posterior_weights"], rel=1e-7)
    assert post.log_evidence == approx(SELIM["log_evidence"], rel=1e-8)
    check_estimates(post, SELIM)


def test_the_bundled_prior_is_selims_and_says_that_it_uses_the_data_twice():
    with pytest.warns(br.InferenceWarning, match="twice"):
        prior = br.example_prior("rainfall-century")
    assert prior.a == approx(SELIM["a"], rel=1e-7) and "twice" in prior.notes[0]


def test_selim_table_3():
    """His times are printed to two and three digits, which limits the agreement."""
    prior = br.SolandPrior.from_reliability("chen", np.linspace(0.675, 0.9, 10), [(0.054, 0.776), (0.888, 0.362)])
    assert prior.a == approx([0.495, 0.464, 0.437, 0.413, 0.392, 0.374, 0.357, 0.342, 0.328, 0.316], abs=1e-3)
    assert prior.b == approx([0.224, 0.19, 0.163, 0.14, 0.121, 0.105, 0.091, 0.079, 0.069, 0.061], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "key", "family", "prior"),
    [
        ("insulating-fluid", "insul", "inverse-weibull", br.ContinuousPrior(stats.lognorm(0.5), 2, 1)),
        ("sultan", "Sultan", "weibull", br.ContinuousPrior(stats.lognorm(0.5, scale=2), 2, 2)),
    ],
)
def test_pairs_with_no_closed_form(name, key, family, prior):
    post, expected = br.posterior(br.example(name), family, prior), entry(entry(REFERENCE, key), family)["mean"]
    assert {name: post.estimate(name) for name in expected} == approx(expected, rel=1e-7)
