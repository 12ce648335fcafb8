"""The command line's contract: JSON keys, exit codes and files."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import xarray
from pytest import approx
from scipy import stats

import bayes_records as br
from bayes_records.cli import main
from bayes_records.report import files

INPUTS = Path(__file__).parents[1] / "files" / "inputs"
STORED = Path(__file__).parents[1] / "data" / "format-1"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing takes most of the time, and test_report.py covers it."""
    monkeypatch.setattr(files.figures, "pictures", lambda analysis: {})


def results_of(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def keys_of(value):
    return (
        {(key, *rest) for key, item in value.items() for rest in {(), *keys_of(item)}}
        if isinstance(value, dict)
        else set()
    )


def test_analyze_keeps_the_contract_and_every_key_of_format_1(capsys, no_pictures):
    results = results_of(
        capsys, "analyze", "--example", "rainfall", "--no-mcmc", "--at", 20, "--linex", 1, "--out", "out"
    )
    assert (results["format"], results["family"], results["cross_check"]) == (1, "chen", None)
    assert results["data"].items() >= {"scheme": "upper-records", "units": 7, "events": 7}.items()
    assert results["mle"]["shape"] == approx(0.432822223) and results["mle"]["scale"] is None
    assert results["exact"]["shape"] == {"lower": approx(0.236757479), "upper": approx(0.537999269), "pivot": "chi2"}
    continuous = results["posterior"]["continuous"]
    assert (continuous["rate"]["mean"], continuous["hazard(20)"]["linex"]["1"]) == approx((0.169227906, 0.162213069))
    assert results["posterior"]["soland"]["shape"]["mean"] == approx(0.39560618, rel=1e-4)
    assert results == json.loads(Path("out/results.json").read_text())
    assert keys_of(results) >= keys_of(json.loads((STORED / "results.json").read_text()))
    with xarray.open_datatree("out/posterior.nc") as tree:
        assert tree["posterior"]["shape"].size == 4000


def test_a_missing_mean_leaves_the_median_and_the_job_goes_on(capsys, no_pictures):
    results = results_of(capsys, "analyze", "--example", "rainfall", "--no-mcmc", "--at", 60)
    for leg in ("soland", "continuous"):
        hazard = results["posterior"][leg]["hazard(60)"]
        assert hazard["mean"] is None and hazard["lower"] < hazard["median"] < hazard["upper"]
    assert any('"Hazard at 60 inches" does not exist' in warning for warning in results["warnings"])


def test_a_rate_that_underflows_gives_way_to_its_log_and_the_scale(capsys, no_pictures):
    results = results_of(capsys, "analyze", INPUTS / "tight-cluster.csv", "--family", "weibull", "--no-mcmc")
    assert results["mle"]["rate"] is None and results["posterior"]["continuous"]["rate"]["median"] is None
    assert (results["mle"]["log_rate"], results["mle"]["scale"]) == approx((-2361.745, 100353.60))


def test_a_proper_prior_gives_a_posterior_where_there_is_no_mle(capsys, no_pictures):
    Path("prior.toml").write_text("shape = 2\na = 2\nb = 1e6")
    results = results_of(
        capsys, "analyze", INPUTS / "only-failure-last.csv", "--family", "weibull", "--prior", "prior.toml", "--no-mcmc"
    )
    assert results["mle"] is None
    assert results["posterior"]["soland"]["rate"]["mean"] == approx(3 / (1e6 + 310**2 + 520**2 + 640**2 + 905**2))


def test_fit_writes_nothing_and_labels_every_interval(capsys):
    results = results_of(capsys, "fit", INPUTS / "censor-flag.csv", "--failed-code", 0, "--family", "weibull")
    assert (results["mle"]["shape"], results["mle"]["scale"]) == approx((1.753443, 2780.243))
    assert results["exact"] is None and results["classical"]["shape"]["interval"]["method"] == "calibrated"
    assert main(["fit", "--example", "sultan", "--shape", "3"]) == 0
    assert "0.7320 to 1.353" in capsys.readouterr().out and not list(Path().iterdir())


def test_a_series_gets_its_trend_test_and_the_fit_to_all_of_it(capsys):
    results = results_of(capsys, "fit", "--example", "rainfall-series")
    assert (
        results["series"]["mle"]["shape"] == approx(0.46998, rel=1e-5) and results["series"]["trend"]["pvalue"] > 0.05
    )
    Path("rising.csv").write_text("year,flow\n" + "".join(f"{1950 + i},{10 + i + 3 * (i % 3)}\n" for i in range(40)))
    for extra in ([], ["--whole"]):
        results = results_of(capsys, "fit", "rising.csv", "--scheme", "upper-records", "--series", *extra)
        assert any("has a trend" in warning for warning in results["warnings"])


def test_family_all_ranks_and_then_analyses_the_best(capsys, no_pictures):
    results = results_of(capsys, "analyze", "--example", "aarset", "--family", "all", "--no-mcmc")
    ranked = results["comparison"]["families"]
    assert results["family"] == ranked[0]["family"] == "chen" and ranked[0]["loglik"] == approx(-233.168069)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", INPUTS / "missing-time.csv"], "line 3"),
        (["fit", INPUTS / "all-tied.csv"], "no maximum"),
        (["analyze", INPUTS / "only-failure-last.csv"], "proper prior"),
        (["fit", "absent.csv"], "absent.csv"),
        (["fit", "--example", "rain"], "rainfall"),
        (["fit", "--example", "rainfall", "--series"], "--series"),
        (["fit", "--example", "rainfall", "--level", "95"], "level"),
        (["fit", "--example", "rainfall", "--at", "-1"], "t is -1"),
        (["analyze", "--example", "rainfall", "--linex", "0"], "LINEX"),
        (["analyze", "--example", "rainfall", "--prior", "absent.toml"], "absent.toml"),
        (["study", "absent.toml"], "absent.toml"),
    ],
)
def test_a_refusal_is_one_line_and_exit_2(arguments, message, capsys):
    assert main(list(map(str, arguments))) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and message in printed.err and printed.err.count("\n") == 1


def test_an_input_is_never_overwritten(capsys):
    Path("results.json").write_text("time,failed\n1,1\n2,1\n4,1\n")
    assert main(["analyze", "results.json", "--out", ".", "--no-mcmc"]) == 2
    assert "is an input" in capsys.readouterr().err and Path("results.json").read_text().startswith("time")


def test_an_interruption_leaves_the_earlier_files_whole(monkeypatch, no_pictures):
    assert main(["analyze", "--example", "wu", "--no-mcmc", "--out", "out"]) == 0
    before = {path.name: path.read_bytes() for path in Path("out").iterdir()}

    def interrupted(path, text, **_):
        path.write_bytes(text[:10].encode())
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_text", interrupted)
    assert main(["analyze", "--example", "sultan", "--no-mcmc", "--out", "out"]) == 130
    assert {path.name: path.read_bytes() for path in Path("out").iterdir()} == before


def test_examples_are_listed_with_their_credits(capsys):
    assert main(["examples"]) == 0
    assert "Nelson (1982)" in capsys.readouterr().out


def test_importing_and_fitting_load_nothing_heavy():
    code = """import sys, bayes_records.cli as cli
cli.main(["fit", "-", "--scheme", "lifetimes"])
sys.exit(sorted({"pymc", "arviz", "pandas", "matplotlib", "scipy.stats", "xarray"} & set(sys.modules)) or 0)"""
    done = subprocess.run([sys.executable, "-c", code], input="3\n1\n4\n", capture_output=True, text=True)
    assert done.returncode == 0 and "3 failures" in done.stdout, done.stderr
    assert all(line.endswith("...") for line in done.stderr.splitlines())  # the steps, if the machine was slow


def test_records_from_a_series_point_to_the_whole_of_it(capsys, no_pictures):
    few = results_of(capsys, "fit", "--example", "rainfall-series", "--family", "Gumbel")
    assert any("--whole" in warning for warning in few["warnings"])
    every = results_of(capsys, "analyze", "--example", "rainfall-series", "--family", "gumbel", "--whole", "--no-mcmc")
    expected = stats.gumbel_r(*stats.gumbel_r.fit(br.example("rainfall-series").series.values)).isf(0.01)
    for table in (every["classical"], few["series"]["classical"]):
        assert table["return_level(100)"]["mle"] == approx(expected)


def test_with_no_failure_the_answer_is_said_to_rest_on_the_prior(capsys, no_pictures):
    Path("none.csv").write_text("hours,failed,count\n1000,0,10\n")
    Path("prior.toml").write_text("shape = 2\nbeliefs = [[500, 0.999], [2000, 0.986]]")
    results = results_of(capsys, "analyze", "none.csv", "--family", "weibull", "--prior", "prior.toml", "--no-mcmc")
    assert results["sensitivity"]["sensitive"] and "data alone give no answer" in results["sensitivity"]["sentence"]


def test_a_bad_option_is_one_line_too(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "--example", "wu", "--family", "normal"])
    assert capsys.readouterr().err.count("\n") == 1


def test_only_a_refusal_that_a_prior_can_mend_points_to_one(capsys):
    assert main(["analyze", str(INPUTS / "only-failure-last.csv")]) == 2
    assert "--prior FILE, or --shape-between" in capsys.readouterr().err
    assert main(["fit", "proper prior.csv"]) == 2
    assert "--shape-between" not in capsys.readouterr().err


def test_each_warning_has_a_code(capsys):
    results = results_of(capsys, "analyze", "--example", "rainfall-series", "--family", "weibull", "--no-mcmc")
    coded = dict(zip(results["warnings"], results["warning_codes"], strict=True))
    assert None not in coded.values() and "not-exact" in coded.values()
    cautions = [each for each in results["verdicts"] if each["passed"] is False]
    assert cautions and all(coded[each["text"]] == f"verdict-{each['topic'].lower()}" for each in cautions)


@pytest.mark.parametrize(
    "use",
    ["br.report.plots.paper", "br.plots.paper", "br.read", "br.Analysis", "br.write_report", "br.analysis.main_job"],
)
def test_what_loads_on_use_is_there_whichever_is_used_first(use):
    code = f"import sys, bayes_records as br; assert 'bayes_records.report' not in sys.modules; {use}"
    subprocess.run([sys.executable, "-c", code], check=True)
