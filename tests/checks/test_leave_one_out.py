"""Our leave-one-out against ArviZ's, on the same draws."""

import warnings

import numpy as np
import pytest
from pytest import approx

import bayes_records as br
from bayes_records.checks.leave_one_out import smoothed
from bayes_records.inference.draws import tree_of
from bayes_records.sampling.gev_draws import independent_gev_draws
from bayes_records.sampling.groups import independent_draws

CASES = {
    "records": ("rainfall", "chen"),
    "progressive": ("insulating-fluid", "weibull"),
    "counts and brackets": ("pumps", "lognormal"),
    "history": ("river", "gev"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_comparison_has_the_loo_that_arviz_finds(case):
    import arviz as az

    data, family = br.example(CASES[case][0]), CASES[case][1]
    with warnings.catch_warnings(action="ignore"):
        post = br.posterior(data, family)
        tree = tree_of((independent_gev_draws if family == "gev" else independent_draws)(post, 3).groups)
        old = az.__version__.startswith("0.")
        theirs = az.loo(az.from_datatree(tree) if old else tree, pointwise=True, reff=1.0)
    ours = br.compare(data, [family], seed=3).table.loc[family]
    # ArviZ 1 rounds the tail's length down, and so smooths one draw fewer. Its variance divides by n - 1.
    close = {"rel": 1e-9} if old else {"abs": 0.03}
    assert ours["elpd_loo"] == approx(float(theirs.elpd_loo if old else theirs.elpd), **close)
    units = theirs.pareto_k.size
    assert ours["elpd_loo_se"] == approx(float(theirs.se) * (1 if old else np.sqrt(1 - 1 / units)), **close)
    assert ours["pareto_k"] == approx(float(theirs.pareto_k.max()), **close)


def test_weights_with_a_pareto_tail_give_its_index():
    shares = (np.arange(4000) + 0.5) / 4000
    _, k = smoothed(np.outer([0.3, 0.5, 0.9], np.log(shares)))  # the weights are shares**-k
    assert k == approx([0.3, 0.5, 0.9], abs=0.04)


def test_an_observation_that_no_draw_changes_keeps_its_density():
    with np.errstate(all="ignore"):
        log_density, _ = smoothed(np.full((1, 4000), -2.5))
    assert log_density == approx([-2.5])
