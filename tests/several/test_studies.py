"""Studies and comparisons of several samples, and the refusals of what is for one sample alone."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import bayes_records as br
import classical
from classical.model.families import as_family
from classical.several.truths import true_link

pytestmark = pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")

B10 = br.Quantile(0.1)
RATIO = br.Ratio(B10, "new", "old")
PAIR = br.Groups.design(dict.fromkeys(("old", "new"), br.Lifetimes.design(5)), rates={"new": 0.25})
# The levels are not in rising order, and the study's rate is that of the first.
LEVELS = br.Accelerated.design([br.Lifetimes.design(6)] * 3, slopes={"volts": -2}, volts=br.PowerLaw([20, 5, 10]))
SYSTEM = br.Modes.design(30, {"seal": (1, 1), "wear": (1, 3)}, end=1)
GROUPS = br.Groups({"old": br.Lifetimes([3, 5, 8, 9]), "new": br.Lifetimes([7, 11, 16, 21])})
STRESSED = br.Accelerated(br.Lifetimes([40, 64, 100, 10, 16, 25]), volts=br.PowerLaw([5, 5, 5, 10, 10, 10]))
MODES = br.Modes([2, 3, 5, 6, 8, 9], ["seal", "wear", "seal", "wear", "wear", None])


def run(design, family="weibull", **settings):
    return br.study(design, family, shape=2, rate=1, progress=False, **settings).table


@pytest.mark.parametrize(
    ("design", "quantity", "value"),
    [
        (PAIR, RATIO, 2),
        (PAIR, br.Given("scale", "new"), 2),
        (LEVELS, br.Slope("volts"), -2),
        (LEVELS, br.Given("scale", {"volts": 2}), 100),
        (LEVELS, br.Ratio(B10, {"volts": 5}, {"volts": 10}), 4),
        (SYSTEM, br.Reliability(0.5), np.exp(-1)),
        (SYSTEM, br.Share("wear"), 0.75),
        (SYSTEM, br.Without(br.Reliability(0.5), "wear"), np.exp(-0.25)),
    ],
)
def test_the_truth_of_a_design(design, quantity, value):
    weibull = as_family("weibull")
    assert quantity.unlink(weibull, true_link(design, weibull, 2.0, 0.0, quantity)).value == approx(value, rel=1e-6)


def test_a_study_of_a_slope_finds_the_laws_of_least_squares():
    """The estimate is normal about the truth. Wald's interval is Student's with too small a σ and multiple."""
    table = run(LEVELS, "lognormal", methods=["mle", "wald"], quantities=[br.Slope("volts")], replications=150)
    mle, wald = (table.loc[name, "slope(volts)"] for name in ("mle", "wald"))
    assert mle["bias"] == approx(0, abs=3 * mle["bias_se"])
    assert mle["rmse"] == approx(0.5 / np.sqrt(12 * np.log(2) ** 2), abs=3 * mle["rmse_se"])
    assert wald["coverage"] == approx(2 * stats.t(16).cdf(1.96 * np.sqrt(16 / 18)) - 1, abs=3 * wald["coverage_se"])


def test_exact_methods_keep_their_level_on_groups():
    table = run(PAIR, methods=["chi2", "bayes"], quantities=[RATIO], replications=100, level=0.5)
    assert table["coverage"].tolist() == approx([0.5, 0.5], abs=0.15)  # three standard errors


def test_every_method_runs_and_any_executor_gives_one_table():
    methods = ["mle", "wald", "profile", "generalised", "calibrated", "matching"]
    table = run(PAIR, methods=methods, quantities=[RATIO], replications=3)
    assert table["coverage"].iloc[1:].notna().all()
    with ThreadPoolExecutor(1) as pool:
        assert table.equals(run(PAIR, methods=methods, quantities=[RATIO], replications=3, executor=pool))


def test_a_mode_that_never_failed_counts_as_a_failure_of_the_method():
    rare = br.Modes.design(10, {"seal": (1, 1), "wear": (1, 0.15)})
    row = run(rare, methods=["mle"], quantities=[br.Given("shape", "wear")], replications=40).iloc[0]
    assert 4 < row["failures"] < 25  # no failure by wear has the chance (1/1.15)^10, a quarter


@pytest.mark.parametrize(
    ("design", "method", "quantity", "words"),
    [
        (PAIR, "blue", "shape", "is for one sample"),
        (PAIR, "mle", "rate", "Name one"),
        (PAIR, "mle", br.Slope("volts"), "no stress"),
        (LEVELS, "chi2", "shape", "only for groups"),
        (SYSTEM, "calibrated", br.Reliability(0.5), "too many to calibrate"),
        (br.Lifetimes.design(5), "mle", RATIO, "these data are one"),
    ],
)
def test_a_study_refuses_what_does_not_suit_its_design(design, method, quantity, words):
    with pytest.raises((br.DataError, br.NoEstimate), match=words):
        run(design, methods=[method], quantities=[quantity], replications=2)


def test_a_checkpoint_knows_a_belief_about_a_slope(tmp_path):
    def study(middle):
        method = br.Bayes(br.StressPrior(slopes={"volts": stats.norm(middle, 1)}))
        return run(LEVELS, methods=[method], quantities=["shape"], replications=2, checkpoint=tmp_path / "done.json")

    study(-2)
    with pytest.raises(br.DataError, match="different study"):
        study(-3)


def test_families_are_ranked_by_the_joint_fit():
    found = br.compare(STRESSED)
    logs = np.log(STRESSED.sample.times).reshape(2, 3)
    residuals = logs - logs.mean(1, keepdims=True)
    loglik = stats.norm(0, residuals.std()).logpdf(residuals).sum() - logs.sum()
    assert found.table.loc["lognormal", ["aic", "bic"]].tolist() == approx([6 - 2 * loglik, 3 * np.log(6) - 2 * loglik])
    assert "no such scale" in found.table.loc["chen", "note"]
    assert [note.code for note in found.notes] == ["left-out"]


def test_evidence_needs_a_prior_that_is_proper_in_every_parameter():
    prior = br.SolandPrior.known_shape(1, a=2, b=10)

    def exponential(events, exposure):
        return special.gammaln(2 + events) + 2 * np.log(10) - (2 + events) * np.log(10 + exposure)

    def evidence(data, stated):
        return br.compare(data, ["weibull"], stated, by="evidence").table.iloc[0]

    assert evidence(GROUPS, prior)["log_evidence"] == approx(exponential(4, 25) + exponential(4, 55))
    each = {"weibull": {"seal": prior, "wear": prior}}
    assert evidence(MODES, each)["log_evidence"] == approx(exponential(2, 33) + exponential(3, 33))
    for row in (evidence(STRESSED, prior), evidence(MODES, {"weibull": {"seal": prior}})):
        assert np.isnan(row["rank"]) and "a belief about each slope" in row["note"]
    with pytest.raises(br.DataError, match="by family"):
        br.compare(MODES, ["weibull"], {"seal": prior})


@pytest.mark.parametrize("data", [GROUPS, STRESSED, MODES])
def test_what_is_for_one_sample_never_pools_several(data):
    post, prior = br.posterior(data, "weibull"), br.SolandPrior([1, 2], a=2, b=10)
    for call in (
        lambda: br.compare(data, by="loo"),
        lambda: br.sensitivity(data, "weibull", [prior]),
        lambda: br.power_scaling(post),
        lambda: br.power_sensitivity(post),
        lambda: br.predictive_check(post),
        lambda: br.prior_predictive(prior, "weibull", data.plan()),
        lambda: classical.joint_region(data, "weibull"),
    ):
        with pytest.raises(br.NoEstimate) as refusal:
            call()
        assert refusal.value.code == "wrong-scheme"
    with pytest.raises(br.DataError, match="units"):
        br.rank_plans(data, 3, "weibull", shape=1, rate=1)


def test_one_place_can_be_checked_but_not_power_scaled():
    stressed = br.posterior(STRESSED, "weibull")
    for place, events in (
        (br.posterior(GROUPS, "weibull").given("new"), [7, 11, 16, 21]),
        (stressed.given(10), [10, 16, 25]),
    ):
        check = br.predictive_check(place, draws=200)
        assert check.observed.tolist() == events and not check.misfits
        for call in (br.power_scaling, br.power_sensitivity):
            with pytest.raises(br.NoEstimate, match="one sample"):
                call(place)
    with pytest.raises(br.NoEstimate, match="that was tested"):
        br.predictive_check(stressed.given(2))
