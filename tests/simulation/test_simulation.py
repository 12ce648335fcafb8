"""What a study measures, and how it survives executors and interruptions."""

import multiprocessing
import shutil
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure
from oracle import within_error
from pytest import approx
from scipy import integrate, stats

import bayes_records as br
from bayes_records.cli import main
from bayes_records.simulation import chunks

SETTING = {"design": br.UpperRecords.design(8), "family": "weibull", "shape": 2.0, "rate": 1.0, "progress": False}
LONG = SETTING | {"methods": ["mle", "chi2", "region-f1"], "replications": 50_000, "seed": 3}
STORED = Path(__file__).parents[1] / "data" / "format-1"


def same_bits(first, second):
    pandas.testing.assert_frame_equal(first.table, second.table, check_exact=True)


def test_measures_against_exact_theory():
    """From m Weibull records the shape's MLE is m·shape / Gamma(m - 1). The default posterior mean is (m-1)/m of it."""
    table = br.study(
        **SETTING, methods=["mle", "chi2"], quantities=["shape"], replications=40_000, null_shape=1.0
    ).table
    mle, chi2, law = table.loc["mle", "shape"], table.loc["chi2", "shape"], stats.invgamma(7, scale=16)
    width = np.diff(stats.gamma(7).ppf([0.025, 0.975]))[0] / 8
    power = law.sf(8 / stats.gamma(7).ppf(0.025)) + law.cdf(8 / stats.gamma(7).ppf(0.975))
    expected = [
        (mle, "bias", law.mean() - 2),
        (mle, "variance", law.var()),
        (mle, "rmse", np.hypot(law.std(), law.mean() - 2)),
    ]
    expected += [
        (chi2, "length", width * law.mean()),
        (chi2, "median_length", width * law.median()),
        (chi2, "power", power),
    ]
    for row, measure, value in expected:
        assert within_error(row[measure], value, row[f"{measure}_se"]), measure
    assert (mle["bias_se"], chi2["coverage_se"]) == approx((law.std() / 200, np.sqrt(0.95 * 0.05) / 200), rel=0.05)
    assert chi2["median_length_se"] == approx(width / (400 * law.pdf(law.median())), rel=0.2)
    both = br.study(**SETTING, methods=["mle", "bayes"], quantities=["shape"], replications=200).table.droplevel(1)
    assert both.at["bayes", "variance_ratio"] == approx((8 / 7) ** 2)
    assert both.at["bayes", "bias"] + 2 == approx((both.at["mle", "bias"] + 2) * 7 / 8)


def test_bayes_risk_uses_the_methods_own_loss():
    """The exposure t is Gamma(8), and the posterior Gamma(11, 1 + t). `miss` is 2·(estimate - 1)."""
    method = br.Bayes(br.SolandPrior.known_shape(2, 3, 1), br.Linex(2), name="cautious")
    row = br.study(**SETTING, methods=[method], quantities=["rate"], replications=5000).table.loc["cautious", "rate"]
    risk = stats.gamma(8).expect(lambda t: np.expm1(miss := 11 * np.log1p(2 / (1 + t)) - 2) - miss)
    assert within_error(row["risk"], risk, row["risk_se"])


def test_risks_efficiency_and_standard_errors_against_exact_theory():
    """The exposure T is Gamma(8) and the posterior Gamma(11, 1 + T), so each estimate is a constant over 1 + T."""
    prior, runs = br.SolandPrior.known_shape(2, 3, 1), 20_000
    losses = {"mean": br.SquaredError(), "entropy": br.GeneralEntropy(2), "median": br.AbsoluteError()}
    methods = [br.Bayes(prior, loss, name=name) for name, loss in losses.items()]
    table = br.study(**SETTING, methods=methods, quantities=["rate"], replications=runs).table.droplevel("quantity")
    exposure = np.linspace(0, 60, 6001)
    density = stats.gamma(8).pdf(exposure)

    def expected(values):
        return integrate.simpson(values * density, x=exposure)

    def standard_error(values):
        return np.sqrt(expected((values - expected(values)) ** 2) / runs)

    mean, entropy, median = np.outer([11, np.sqrt(10 * 9), stats.gamma(11).median()], 1 / (1 + exposure))
    squared = (mean - 1) ** 2
    costs = {"mean": squared, "entropy": entropy**2 - 2 * np.log(entropy) - 1, "median": np.abs(median - 1)}
    for name, cost in costs.items():
        assert within_error(table.at[name, "risk"], expected(cost), standard_error(cost)), name
    efficiency = expected(squared) / expected((entropy - 1) ** 2)
    assert within_error(table.at["entropy", "efficiency"], efficiency, table.at["entropy", "efficiency_se"])
    errors = {
        "risk_se": standard_error(squared),
        "rmse_se": standard_error(squared) / (2 * np.sqrt(expected(squared))),
        "variance_se": standard_error((mean - expected(mean)) ** 2),
    }
    # These rest on a fourth moment, and so are themselves good to only a few percent.
    assert table.loc["mean", list(errors)].to_dict() == approx(errors, rel=0.15)


def test_replications_with_no_estimate_are_counted():
    design = br.Lifetimes.design(5, end=0.2)
    row = br.study(design, "weibull", shape=1, rate=1, methods=["mle", "profile"], replications=4000).table.iloc[-1]
    none_fail = np.exp(-5 * 0.2)
    assert within_error(row["failures"] / 4000, none_fail, np.sqrt(none_fail * (1 - none_fail) / 4000))


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"methods": ["chi3"]}, br.DataError, "not a method"),
        ({"methods": ["test-f1"]}, br.DataError, "null_shape"),
        ({"methods": ["chi2"], "family": "inverse-weibull"}, br.NoEstimate, "no exact pivot"),
        ({"methods": [br.Bayes(), "bayes"]}, br.DataError, "different names"),
        ({"truths": [(1, 1)]}, br.DataError, "either"),
    ],
)
def test_a_bad_study_is_refused(changes, error, message):
    with pytest.raises(error, match=message):
        br.study(**SETTING | changes)


def test_one_seed_gives_the_same_bits_on_any_executor():
    alone = br.study(**LONG)
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with pool:
            same_bits(alone, br.study(**LONG, executor=pool))
    assert not alone.table.equals(br.study(**LONG | {"seed": 4}).table)


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_bits(tmp_path):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=tmp_path,
            silence_logs=50,
        ) as cluster,
        Client(cluster) as client,
    ):
        executor, killed, once = client.get_executor(pure=False), [], threading.Lock()
        submit, futures = executor.submit, []

        def kill_a_worker(_):
            if once.acquire(blocking=False):
                killed.append(sum(not future.done() for future in futures))
                cluster.workers[0].process.process.kill()

        def watched(*arguments):
            futures.append(submit(*arguments))
            if len(futures) == 20:
                futures[-1].add_done_callback(kill_a_worker)
            return futures[-1]

        executor.submit = watched
        longer = LONG | {"replications": 300_000}
        same_bits(br.study(**longer), br.study(**longer, executor=executor))
        assert killed[0] > 0  # there was work left when it died
        arguments = ["study", str(STORED / "plan.toml"), "--out"]
        assert main([*arguments, str(tmp_path / "dask"), "--scheduler", cluster.scheduler_address]) == 0
    assert main([*arguments, str(tmp_path / "pool"), "--workers", "2"]) == 0
    assert (tmp_path / "dask" / "table.csv").read_text() == (tmp_path / "pool" / "table.csv").read_text()


def test_an_interrupted_study_resumes_where_it_stopped(tmp_path, monkeypatch):
    whole, real, ran, path = br.study(**LONG), chunks.run_chunk, [], tmp_path / "progress.json"

    def counted(plan, cell, chunk):
        ran.append(chunk.number)
        if len(ran) == 5:
            raise KeyboardInterrupt
        return real(plan, cell, chunk)

    monkeypatch.setattr(chunks, "run_chunk", counted)
    with pytest.raises(KeyboardInterrupt):
        br.study(**LONG, checkpoint=path)
    with pytest.raises(br.DataError, match="different study"):
        br.study(**LONG | {"seed": 4}, checkpoint=path)
    same_bits(whole, br.study(**LONG, checkpoint=path))
    assert ran == [*range(5), *range(4, 13)]


def test_a_file_that_is_not_a_checkpoint_is_left_alone(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("mine")
    with pytest.raises(br.DataError, match="not a study's checkpoint"):
        br.study(**SETTING, checkpoint=path)
    assert path.read_text() == "mine"


def test_a_stored_plan_and_checkpoint_of_format_1_still_resume(tmp_path):
    arguments = br.read_plan(STORED / "plan.toml")
    resumed = br.study(**arguments, checkpoint=shutil.copy(STORED / "checkpoint.json", tmp_path))
    pandas.testing.assert_frame_equal(resumed.table, br.study(**arguments).table, rtol=1e-5, atol=1e-7)


def test_exports_keep_text_as_text_and_the_result_plots_itself():
    method = br.Bayes(br.SolandPrior.known_shape(2, 1, 1), name=r"=1+1|\input{x}$")
    result = br.study(
        **SETTING | {"shape": [1.0, 2.0, 3.0]}, methods=["test-chi2", method], null_shape=2, replications=100
    )
    assert "'=1+1" in result.to_csv() and r"1\|" in result.to_markdown()
    assert r"\textbackslash{}input\{x\}\$" in result.to_latex()
    ax = result.plot(ax=Figure().subplots())
    assert ax.get_ylabel().startswith("Power") and ax.lines[0].get_xdata().tolist() == [1, 2, 3]


def test_planning_ranks_every_scheme_with_the_right_durations():
    ranking = br.rank_plans(6, 3, "weibull", shape=1, rate=0.5, replications=5000)
    table = ranking.table
    assert len(table) == 10 and table["length"].is_monotonic_increasing
    for removed, at_risk in (("0, 0, 3", [6, 5, 4]), ("3, 0, 0", [6, 2, 1])):  # exponential spacings
        assert within_error(
            table.at[removed, "duration"], np.sum(2 / np.array(at_risk)), table.at[removed, "duration_se"]
        )
        assert table.at[removed, "duration_se"] == approx(np.linalg.norm(2 / np.array(at_risk)) / 5000**0.5, rel=0.1)
    assert table.at["0, 0, 3", "duration_rank"] == 1 and table.at["0, 0, 3", "efficient"]
    assert ranking.plot(ax=Figure().subplots()).has_data()


def test_planning_calls_a_scheme_efficient_unless_another_is_both_sharper_and_quicker():
    table = br.rank_plans(8, 4, "weibull", shape=1, rate=0.5, replications=300).table
    both = table[["length", "duration"]].to_numpy()
    beaten = [(both < each).all(axis=1).any() for each in both]
    assert any(beaten) and table["efficient"].tolist() == [not each for each in beaten]


def test_planning_gives_the_median_length_of_two_failures_in_closed_form():
    """With 5 units and r left at the end, the pivot is q at shape log(1 + 5/(1 + r)·(e^(q/2) - 1)) / log(x₂/x₁).

    Its median is 2·log 2, which gives the median of log(x₂/x₁).
    """
    table = br.rank_plans(5, 2, "weibull", shape=2, rate=1, level=0.9, replications=20_000).table
    for left in range(4):
        low, middle, high = np.log1p(5 / (1 + left) * np.expm1(stats.chi2(2).ppf([0.05, 0.5, 0.95]) / 2))
        # Such a median of 20,000 has a standard error of about 1%.
        assert table.at[f"{3 - left}, {left}", "median_length"] == approx(2 * (high - low) / middle, rel=0.04)
