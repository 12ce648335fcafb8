"""Sweeps, power-scaling, predictive checks and comparison."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from oracle import REFERENCE, SAMPLES, BruteForce, entry, loglik
from pytest import approx
from scipy import stats

import bayes_records as br

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")
RAIN, FLUID = br.example("rainfall"), br.example("insulating-fluid")
#: The reference posterior of the rainfall records, whose prior is `continuous(0.5, 10)`.
STATED = entry(entry(REFERENCE, "rainfall:"), "prior: log")


def continuous(spread, b):
    return br.ContinuousPrior(stats.lognorm(spread, scale=np.exp(-0.7)), 1, b)


def test_a_sweep_gives_what_single_posteriors_give():
    over = {"spread": [0.05, 0.5, 2.0], "b": [1, 10, 1000]}
    sweep = br.sensitivity(RAIN, "chen", continuous, over=over, quantities=["rate", br.Hazard(20)], linex=[1])
    assert len(sweep.table) == 36
    for row in sweep.table.itertuples():
        post, quantity = (
            br.posterior(RAIN, "chen", continuous(row.spread, row.b)),
            "rate" if row.quantity == "rate" else br.Hazard(20),
        )
        expected = (
            post.estimate(quantity, None if row.loss == "mean" else br.Linex(1)),
            *post.interval(quantity),
            post.log_evidence,
        )
        assert (row.estimate, row.lower, row.upper, row.log_evidence) == approx(expected, rel=1e-8)
    means = sweep.table.query("quantity == 'rate' and loss == 'mean'").set_index(["spread", "b"])["estimate"]
    assert means[0.5, 10] == approx(STATED["mean"]["rate"])
    assert sweep.range("rate", br.SquaredError()) == (means.min(), means.max())
    assert sweep.plot(ax=Figure().subplots()).get_xlabel() == "spread"


def test_a_sweep_over_grids_reports_what_fails_and_goes_on():
    def selim(start, points):
        return br.SolandPrior.from_reliability("chen", np.linspace(start, 0.52, points), [(16.18, 0.74), (32.76, 0.42)])

    sweep = br.sensitivity(
        br.example("rainfall-century"),
        "chen",
        selim,
        over={"start": [0.3, 0.43], "points": [10, 40]},
        quantities=["shape"],
    )
    table = sweep.table.set_index(["start", "points"])
    mean = entry(REFERENCE, "rainfall-century")["mean"]["shape"]
    assert table.at[(0.43, 10), "estimate"] == approx(mean) and "edge" in table.at[(0.43, 10), "note"]
    # Below shape 0.406, G(32.76) / G(16.18) is less than log 0.42 / log 0.74, and no gamma prior fits.
    assert np.isnan(table.at[(0.3, 40), "estimate"]) and "0.406" in table.at[(0.3, 40), "note"]
    with pytest.raises(br.NoEstimate, match="2 of 4"):
        sweep.range("shape")


def test_a_missing_mean_in_a_sweep_does_not_spread_to_its_neighbours():
    priors = {
        "open": continuous(0.5, 10),
        "default": None,
        "bounded": br.ContinuousPrior(stats.uniform(0.2, 0.4), 1, 10),
    }
    table = br.sensitivity(RAIN, "chen", priors, quantities=[br.Hazard(60)]).table.set_index("prior")
    assert table["estimate"].isna().tolist() == [True, True, False] and table["upper"].notna().all()


@pytest.mark.parametrize("family", ["chen", "inverse-weibull"])
def test_power_scaling_against_brute_force(family):
    data = SAMPLES["progressive"]
    table = br.power_scaling(br.posterior(data, family, BruteForce.prior), quantities=["shape"], powers=[1.5]).table

    def mass(component, top):
        peer = BruteForce(data, family, shape_top=top)
        in_logs = peer.shape * peer.rate * stats.gamma(3, scale=1 / 3).pdf(peer.rate)
        with np.errstate(all="ignore"):
            factor = in_logs if component == "prior" else np.exp(loglik(data, family, peer.shape, peer.rate))
        return peer.mean(np.sqrt(factor)) * peer.evidence

    scaled = table.query("power == 1.5")
    assert sorted(scaled["component"]) == ["likelihood", "prior"]
    for row in scaled.itertuples():
        assert mass(row.component, row.estimate) / mass(row.component, 2.5) == approx(0.5, rel=1e-7)


def test_the_main_jobs_verdict_on_the_prior_does_not_depend_on_the_unit():
    shifts = [
        br.analyze(br.Progressive(FLUID.times * unit, FLUID.removed), "weibull", mcmc=False).robustness.shift
        for unit in (1, 1e6)
    ]
    assert shifts[0] > 0 and shifts[0] == approx(shifts[1], rel=1e-6)


@pytest.mark.parametrize("scheme", SAMPLES)
def test_predictive_checks_respect_the_scheme(scheme):
    data = SAMPLES[scheme]
    check = br.predictive_check(br.posterior(data, "weibull", BruteForce.prior), draws=4000)
    assert not check.misfits and ("number of events" in check.pvalues) == (scheme in ("censored", "repairs"))
    peer = BruteForce(data, "weibull")
    at_risk = {"upper": 2, "lower": 1, "progressive": 9, "censored": 9, "repairs": 3}[scheme]
    # A share of 4,000 draws has a standard error of at most 0.008.
    assert check.pvalues["first event"] == approx(peer.mean(peer.reliability(check.observed[0]) ** at_risk), abs=0.035)


def test_a_predictive_check_catches_a_wrong_family():
    assert br.predictive_check(br.posterior(br.example("aarset"), "inverse-weibull")).misfits


def test_a_family_that_fails_is_listed_and_the_rest_are_ranked():
    table = br.compare(RAIN, loo=False).table
    assert (
        table.index[-1] == "burr12"
        and np.isnan(table.at["burr12", "rank"])
        and "no maximum" in table.at["burr12", "note"]
    )
    assert table["rank"].iloc[:5].tolist() == [1, 2, 3, 4, 5]
    assert table.at["chen", "aic"] == approx(4 - 2 * entry(REFERENCE, "rainfall:")["mle"]["loglik"])
    assert br.compare(br.UpperRecords([-1, 0.5, 2, 2.5]), loo=False).best == "gumbel"


def test_evidence_needs_a_proper_prior():
    with pytest.raises(br.NoEstimate, match="improper"):
        br.compare(RAIN, by="evidence")
    table = br.compare(RAIN, ["weibull", "chen"], continuous(0.5, 10), by="evidence", loo=False).table
    assert table.at["chen", "log_evidence"] == approx(STATED["log_evidence"])
    assert table["log_evidence"].is_monotonic_decreasing


def test_loo_matches_refitting_without_each_unit():
    def log_evidence(times):
        return np.log(BruteForce(br.Lifetimes(times), "weibull").evidence)

    times = np.array([0.3, 0.5, 0.7, 0.8, 1.0, 1.1, 1.3, 1.5])
    exact = sum(log_evidence(times) - log_evidence(np.delete(times, i)) for i in range(8))
    table = br.compare(br.Lifetimes(times), ["weibull"], BruteForce.prior, by="loo").table
    assert table.at["weibull", "elpd_loo"] == approx(exact, abs=0.1)
