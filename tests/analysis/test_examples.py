"""The simulated examples, and faults that only a whole job meets."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from bayes_records.files.examples import catalogue

TRUTH = {
    "pumps": ("weibull", {"shape": 2.2, "scale": 30_000}),
    "heat-test": ("weibull", {"shape": 2, br.Slope("celsius"): 0.7}),
    "river": ("gev", {"location": 250, "scale": 90, "xi": 0.1}),
}


@pytest.mark.parametrize("name", TRUTH)
def test_a_simulated_example_says_so_and_agrees_with_its_stated_law(name):
    family, truth = TRUTH[name]
    assert "simulated" in catalogue()[name]["about"] and "simulated" in catalogue()[name]["credit"]
    fit = classical.mle(br.example(name), family)
    assert all(value in fit.interval(quantity, level=0.99) for quantity, value in truth.items())


def test_a_complete_lognormal_sample_gets_the_whole_job():
    """Every slice then has the same width. The posterior of mu is Student's t."""
    lives = np.array([0.31, 0.34, 0.38, 0.39, 0.42, 0.48, 0.49, 0.61, 0.65, 0.74])
    summary = br.analyze(br.Lifetimes(lives), "lognormal", mcmc=False).headline["mu"]
    law = stats.t(9, np.log(lives).mean(), stats.sem(np.log(lives)))
    assert (summary.lower, summary.upper) == approx(law.interval(0.95), rel=1e-6)
