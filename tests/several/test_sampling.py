"""NUTS on the plain likelihood of groups, modes and stresses, against their exact posteriors."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bayes_records as br
from classical.model.families import as_family
from classical.model.likelihood import likelihood_of

pytestmark = [pytest.mark.xdist_group("pymc"), pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")]

MATCHING, B10 = br.MatchingPrior(), br.Quantile(0.1)
CELLS = {
    "clock": br.Lifetimes([3, 5, 8, 9, 10], [1, 1, 1, 1, 0]),
    "few": br.Lifetimes([7, 11, 16], [1, 1, 0]),
    "none": br.Lifetimes([4, 9, 12], [0, 0, 0]),
    "late": br.Lifetimes([4, 6, 9], [1, 1, 0], entry=[1, 3, 2]),
    "inspected": br.Inspections([0, 2, 5, 9], [2, 5, 9, np.inf], [1, 2, 2, 3]),
}
RECORDS = {"highs": br.UpperRecords([1, 2, 4, 4.5]), "lows": br.LowerRecords([3, 2, 0.5], k=2)}
GROUPS = br.Groups(CELLS)
LIVES = br.Lifetimes([900, 1000, 500, 700, 1000, 300, 420, 1000, 100, 180], [1, 0, 1, 1, 0, 1, 1, 0, 1, 1])
HEAT = br.Arrhenius([40, 40, 60, 60, 60, 40, 40, 40, 60, 60])
STRESSED = br.Accelerated(LIVES, heat=HEAT)
MODES = br.Modes(np.arange(2, 14), ["a", "b", "a", None, "b", "c", "a", None, "c", "b", "c", None])
WALLED = br.StressPrior(slopes={"heat": stats.uniform(0.3, 0.6)})


def sampled(data, family, prior):
    return br.mcmc(data, family, prior, seed=1, chains=2, tune=500, target_accept=0.9, progress=False)


@pytest.mark.parametrize("name", ["weibull", "inverse-weibull", "lognormal"])
def test_stacked_rows_give_the_sum_of_the_cells_likelihoods(name):
    import pytensor
    import pytensor.tensor as pt

    from bayes_records.sampling import stacked

    family, cells = as_family(name), [*CELLS.values(), *RECORDS.values(), br.Progressive([1, 2, 5], [2, 0, 1])]
    shape, log_rates = pt.scalar(), pt.vector()
    outputs = [
        stacked.log_likelihood(cells, family, shape, log_rates),
        stacked.total_hazards(cells[:5], family, shape, log_rates),
    ]
    compute = pytensor.function([shape, log_rates], outputs, mode=pytensor.compile.Mode("py", None))
    gaps = []
    for point in ((1.3, np.linspace(-3, -1, 8)), (0.6, np.linspace(0.5, -2, 8))):
        loglik, hazards = compute(*point)
        own = [(likelihood_of(cell, family), np.float64(point[0]), x) for cell, x in zip(cells, point[1], strict=True)]
        gaps.append(loglik - sum(cell.at(*law) for cell, *law in own))
        assert hazards == approx([cell.total_hazard(*law) for cell, *law in own[:5]])
    assert gaps[0] == approx(gaps[1], abs=1e-9)


def test_a_group_that_entered_late_is_tabulated_finely_enough():
    post = br.posterior(GROUPS, "lognormal", MATCHING)
    quantity, levels = br.Given("log_rate", "late"), [0.05, 0.5, 0.95]
    # The grid has none of the tiny shapes at which the usual tables fail.
    assert post.quantile(quantity, levels) == approx(post.on_grid().quantile(quantity, levels), abs=1e-3)


@pytest.mark.slow
def test_groups_of_every_kind():
    draws = sampled(GROUPS, "weibull", MATCHING)
    post = br.posterior(GROUPS, "weibull", MATCHING)
    check = br.cross_check(post, draws)
    assert check.agrees, check
    assert {gap.variable for gap in check.gaps} >= {"log_shape", *(f"log_rate[{name}]" for name in CELLS)}
    assert draws.idata["posterior"]["log_rate"].coords["group"].values.tolist() == list(CELLS)
    ratio = br.Ratio(B10, "few", "clock")
    assert draws.cdf(ratio, post.median(ratio)) == approx(0.5, abs=0.05)
    with pytest.raises(br.NoEstimate):
        draws.estimate(br.Given(B10, "none"))
    other = br.Groups(CELLS | {"few": br.Lifetimes([14, 22, 32], [1, 1, 0])})
    assert not br.cross_check(br.posterior(other, "weibull", MATCHING), draws).agrees
    with pytest.raises(br.DataError, match="other groups"):
        br.cross_check(br.posterior(br.Groups(RECORDS), "weibull"), draws)


@pytest.mark.slow
def test_a_slope_between_walls():
    draws = sampled(STRESSED, "weibull", WALLED)
    post = br.posterior(STRESSED, "weibull", WALLED)
    assert br.cross_check(post, draws).agrees
    slopes = draws.idata["posterior"]["slope"].sel(stress="heat").values
    assert 0.3 < slopes.min() < slopes.max() < 0.9
    at_use = br.Given(B10, {"heat": 10})
    assert draws.cdf(at_use, post.quantile(at_use, [0.1, 0.9])) == approx([0.1, 0.9], abs=0.03)
    assert not br.cross_check(br.posterior(STRESSED, "weibull", MATCHING), draws).agrees


@pytest.mark.slow
def test_modes_are_reweighted_for_the_system():
    draws, post = sampled(MODES, "weibull", MATCHING), br.posterior(MODES, "weibull", MATCHING)
    assert br.cross_check(post, draws).agrees
    assert list(draws.model) == ["a", "b", "c"]
    reliability = br.Reliability(12)
    assert draws.cdf(reliability, post.quantile(reliability, [0.1, 0.5])) == approx([0.1, 0.5], abs=0.04)


@pytest.mark.slow
def test_a_group_with_no_posterior_is_left_out_and_refused():
    draws = sampled(GROUPS, "weibull", None)
    assert br.cross_check(br.posterior(GROUPS, "weibull"), draws).agrees
    with pytest.raises(br.NoEstimate, match="no failure"):
        draws.median(br.Given("mean_life", "none"))


def belief(low, high):
    return br.QuantilePrior(shape=br.shape_between(1, 4), p=0.1, life=br.life_between(low, high))


HARD = {
    "no closed form": (GROUPS, "lognormal", MATCHING),
    "records": (br.Groups(RECORDS), "chen", None),
    "a life in each group": (GROUPS, "weibull", belief(1, 20)),
    "Soland's grid": (GROUPS, "weibull", br.SolandPrior([1, 1.5, 2, 3], a=2, b=[20, 60, 200, 2000])),
    "two stresses": (br.Accelerated(LIVES, heat=HEAT, volts=br.PowerLaw([5] * 5 + [9] * 5)), "weibull", MATCHING),
    "a life under stress": (STRESSED, "inverse-weibull", br.StressPrior(belief(100, 3000), at=40)),
    "a known shape": (STRESSED, "weibull", br.SolandPrior.known_shape(1.5, a=1, b=3e4)),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", HARD)
def test_hard_cases_agree(case):
    check = br.cross_check(br.posterior(*HARD[case]), sampled(*HARD[case]))
    assert check.agrees, check
