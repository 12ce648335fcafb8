"""NUTS and the cross-check. The tests share one worker, and so one cache of compiled code."""

import json
import signal
from functools import cache

import numpy as np
import pytest
import xarray
from field_oracle import sample
from matplotlib.figure import Figure
from oracle import REFERENCE, entry, loglik
from pytest import approx
from scipy import stats

import bayes_records as br
from bayes_records.cli import main
from bayes_records.sampling import sampler

pytestmark = [pytest.mark.xdist_group("pymc"), pytest.mark.filterwarnings("ignore::bayes_records.InferenceWarning")]
RAIN, PRIOR = br.example("rainfall"), br.ContinuousPrior(stats.lognorm(0.5, scale=np.exp(-0.7)), 1, 10)


@cache
def sampled(name, family, prior=None):
    return br.mcmc(br.example(name), family, prior, seed=1, progress=False)


@pytest.mark.parametrize(
    ("name", "family"), [("rainfall", "chen"), ("insulating-fluid", "chen"), ("sultan", "inverse-weibull")]
)
def test_the_main_examples_sample_well_and_agree(name, family):
    draws = sampled(name, family)
    assert draws.diagnostics.divergences == 0 and min(draws.diagnostics.ess_bulk.values()) >= 2000
    assert br.cross_check(br.posterior(br.example(name), family), draws).agrees
    assert isinstance(draws.idata, xarray.DataTree) and draws.idata["posterior"]["shape"].shape == (4, 1000)


def test_draws_match_the_reference_posterior():
    draws, expected = sampled("rainfall", "chen", PRIOR), entry(entry(REFERENCE, "rainfall:"), "prior: log")
    assert draws.estimate("shape") == approx(expected["mean"]["shape"], rel=0.01)
    assert draws.estimate(br.Hazard(20), br.Linex(1)) == approx(expected["linex c=1"]["hazard"], rel=0.03)
    assert list(draws.interval("shape")) == approx(expected["shape_interval"], rel=0.04)
    assert draws.interval("rate", kind="hdi").length < draws.interval("rate").length


def test_the_cross_check_fails_on_draws_from_a_wrong_model():
    draws = sampled("rainfall", "chen")
    for wrong in (
        br.posterior(RAIN, "chen", PRIOR),
        br.posterior(br.UpperRecords(RAIN.values[:-1]), "chen"),
        br.posterior(RAIN, "weibull"),
    ):
        check = br.cross_check(wrong, draws)
        assert check.diagnostics.passed and not check.agrees


def test_a_run_too_short_for_its_diagnostics_does_not_agree():
    with pytest.warns(br.InferenceWarning, match="ESS"):
        draws = br.mcmc(RAIN, "chen", seed=1, draws=50, tune=200, chains=2, progress=False)
    assert not br.cross_check(br.posterior(RAIN, "chen"), draws).agrees


def test_draws_refuse_a_mean_that_does_not_exist():
    draws = sampled("rainfall", "chen")
    with pytest.raises(br.NoEstimate, match="does not exist"):
        draws.estimate(br.Hazard(60))
    assert draws.median(br.Hazard(60)) == approx(br.posterior(RAIN, "chen").median(br.Hazard(60)), rel=0.15)


def test_a_pair_with_no_closed_form_agrees():
    draws = sampled("insulating-fluid", "inverse-weibull")
    assert br.cross_check(br.posterior(draws.data, "inverse-weibull"), draws).agrees


@pytest.mark.parametrize(
    ("name", "family", "prior"),
    [
        ("both", "lognormal", br.MatchingPrior()),
        ("all late", "log-logistic", br.QuantilePrior(br.shape_between(1, 3.5), 0.1, stats.uniform(0.3, 0.3))),
    ],
    ids=["inspections", "a bounded life"],
)
@pytest.mark.slow
def test_field_data_agree(name, family, prior):
    draws = br.mcmc(sample(name), family, prior, seed=1, progress=False)
    assert br.cross_check(br.posterior(draws.data, family, prior), draws).agrees


@pytest.mark.parametrize(("name", "family"), [("rainfall", "chen"), ("insulating-fluid", "inverse-weibull")])
def test_the_pointwise_likelihood_adds_up_to_the_textbook_one(name, family):
    tree = sampled(name, family).idata
    expected = loglik(br.example(name), family, tree["posterior"]["shape"].values, tree["posterior"]["rate"].values)
    np.testing.assert_allclose(tree["log_likelihood"]["observations"].sum("observation"), expected, rtol=1e-9)
    assert tree["posterior_predictive"]["values"].shape[-1] == tree["observed_data"]["values"].size


@pytest.mark.filterwarnings("ignore:The effect of Potentials")
@pytest.mark.parametrize("known_shape", [False, True])
def test_a_variable_added_to_the_model_follows_the_posterior(known_shape):
    import pymc as pm

    prior = [br.SolandPrior([0.5], 2, 30)] if known_shape else []  # without one, other tests have sampled it already
    draws = sampled("insulating-fluid", "chen", *prior)
    with draws.model as model:
        scale = pm.Deterministic("scale", 1 / model["rate"])
        # In Chen's family, exp(life ** shape) - 1 is exponential.
        pm.Deterministic("life", pm.math.log(1 + pm.Exponential("waiting", scale=scale)) ** (1 / model["shape"]))
        trace = draws.idata["posterior"].to_dataset() if pm.__version__.startswith("5.") else draws.idata
        new = pm.sample_posterior_predictive(trace, var_names=["life", "scale"], random_seed=1, progressbar=False)
    new, old = new["posterior_predictive"], draws.idata["posterior"]
    np.testing.assert_allclose(new["scale"], 1 / old["rate"])
    exact = br.posterior(draws.data, "chen", *prior).predict_life()
    for p in 0.05, 0.5, 0.95:
        assert exact.cdf(np.quantile(new["life"], p)) == approx(p, abs=4 * np.sqrt(p * (1 - p) / 4000))


def test_ctrl_c_stops_every_chain(monkeypatch):
    from tqdm import tqdm

    steps = []

    def interrupt_the_tenth(bar):
        steps.append(bar)
        if len(steps) == 10:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(tqdm, "update", interrupt_the_tenth)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background has it turned off
    try:
        with pytest.raises(KeyboardInterrupt):
            br.mcmc(RAIN, "chen", seed=1, progress=False)
        assert len(steps) == 10 and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, earlier)


def test_a_compiler_that_fails_is_a_refusal(monkeypatch, capsys):
    import pymc
    from pytensor.link.c.exceptions import CompileError

    def on_a_full_disk(*_, **__):
        print("You can find the C code in this temporary file")
        raise CompileError("Compilation failed (return status=1):\nNo space left on device")

    monkeypatch.setattr(pymc, "sample", on_a_full_disk)
    with pytest.raises(br.DataError, match="free space"):
        br.mcmc(RAIN, "chen", progress=False)
    assert capsys.readouterr().out == ""


def test_exact_power_scaling_matches_arviz():
    exact = br.power_sensitivity(br.posterior(RAIN, "chen", PRIOR))
    # ArviZ's value rests on the extreme draws, and varies by about a tenth from run to run.
    assert dict(br.power_sensitivity(sampled("rainfall", "chen", PRIOR))) == approx(dict(exact), rel=0.3)


def test_sampler_plots_draw_on_the_axes_given():
    for plot in (br.plots.trace, br.plots.rank, br.plots.energy):
        ax = Figure().subplots()
        assert plot(sampled("rainfall", "chen"), ax=ax) is ax and ax.has_data()


def test_the_main_job_with_selims_prior(tmp_path, capsys):
    assert main(["analyze", "--example", "rainfall-century", "--json", "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr()
    results = json.loads(printed.out)
    assert results["cross_check"]["agrees"] and "Sampling" in printed.err
    assert results["posterior"]["soland"]["shape"]["mean"] == approx(0.480331363)
    assert results["posterior"]["mcmc"]["shape"]["mean"] == approx(0.4803, abs=0.003)
    assert (tmp_path / "report.html").stat().st_size < 3e6
    with xarray.open_datatree(tmp_path / "posterior.nc") as tree:
        assert {"posterior", "sample_stats", "log_likelihood"} <= set(tree.children)
        for group in "log_likelihood", "posterior_predictive", "observed_data":
            assert tree[group]["observations"].sizes["observation"] == 6


def test_a_disagreement_exits_3_and_still_writes_the_files(tmp_path, monkeypatch):
    wrong = sampled("rainfall", "chen", PRIOR)
    monkeypatch.setattr(sampler, "sample_posterior", lambda *_, **__: wrong)
    assert main(["analyze", "--example", "rainfall", "--out", str(tmp_path)]) == 3
    assert json.loads((tmp_path / "results.json").read_text())["cross_check"]["agrees"] is False


@pytest.mark.slow
def test_a_users_family_gets_mcmc_and_the_report(tmp_path):
    own = br.Family("own", lambda x, s, xp: s * xp.log(x), lambda x, s, xp: xp.log(s) + (s - 1) * xp.log(x))
    analysis = br.analyze(RAIN, own, progress=False)
    assert analysis.cross_check.agrees and "own family" in br.write_report(analysis, tmp_path).read_text(
        encoding="utf-8"
    )
