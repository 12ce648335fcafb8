"""The main job on groups, modes and stresses: its numbers, its verdicts, and its users' names."""

import json
from dataclasses import replace

import numpy as np
import pytest
import xarray
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import bayes_records as br
import classical
from bayes_records.analysis.main_job import classical_analysis, full_analysis
from bayes_records.analysis.request import Request
from bayes_records.cli import main
from bayes_records.report.json_results import as_json

OLD, NEW = np.array([3.1, 5.2, 8.0, 9.4]), np.array([7.3, 11.0, 16.5, 21.2, 12.4])
CLOCKED = br.Lifetimes([30, 45, 62, 80, 100], [1, 1, 1, 1, 0], [1, 1, 1, 1, 4])
VOLTS = np.repeat([10.0, 20.0, 40.0], 4)
LIVES = 1e5 / VOLTS**2 * np.tile([0.5, 0.9, 1.2, 1.7], 3) * np.repeat([1.0, 1.05, 0.97], 4)
#: Calibration is slow, and is tested by itself.
QUICK = Request(calibration_work=0)


def results(data, family=None, prior=None, request=QUICK):
    return json.loads(as_json(full_analysis(data, family, prior, request, linex=(), mcmc=False)))


def fitted(data, family=None, request=QUICK, shape=None):
    return json.loads(as_json(classical_analysis(data, family, request, shape=shape)))


def verdict(found, topic):
    return next((each["passed"], each["text"]) for each in found["verdicts"] if each["topic"] == topic)


def ends(answer):
    return [answer["lower"], answer["upper"]]


def test_two_lognormal_groups_get_students_ratio_and_chance():
    found = results(br.Groups({"old": br.Lifetimes(OLD), "new": br.Lifetimes(NEW)}), "lognormal")
    student = stats.ttest_ind(np.log(NEW), np.log(OLD))
    assert ends(found["answer"]["quantile(0.1)[new / old]"]) == approx(np.exp(student.confidence_interval()), rel=1e-4)
    assert found["several"]["chance_better"] == approx({"new": 1 - student.pvalue / 2}, abs=1e-5)
    assert [each["topic"] for each in found["verdicts"]] == ["Data", "Fit", "Family", "Range", "Prior", "Cross-check"]
    assert verdict(found, "Cross-check")[0] is None and found["mle"]["rate"] is None


def test_a_group_with_no_failure_gets_the_binomial_bound_and_no_all_clear():
    data = br.Groups({"new": br.Lifetimes([100], [0], [8]), "old": CLOCKED})
    request = replace(QUICK, quantities=(br.Reliability(100),), side="lower")
    for found in (fitted(data, request=request, shape=2), results(data, request=request)):
        bound = found["answer"]["reliability(100)[new]"]
        assert (bound["estimate"], bound["method"]) == (None, "no failure")
        assert bound["lower"] == approx(0.05 ** (1 / 8), rel=1e-4)
        assert found["several"]["reference"] == "old" and verdict(found, "Fit")[0] is None


def test_groups_whose_shapes_differ_are_answered_one_by_one():
    lives = {"tight": [96, 98, 99, 101, 103, 104], "loose": [5, 40, 160, 300, 900, 2500]}
    data = br.Groups({name: br.Lifetimes(each) for name, each in lives.items()} | {"idle": br.Lifetimes([9], [0])})
    found = fitted(data)
    for name, each in lives.items():
        assert found["answer"][f"shape[{name}]"]["estimate"] == approx(stats.weibull_min.fit(each, floc=0)[0], rel=1e-3)
    assert "shape" not in found["answer"] and list(found["several"]["alone"]) == list(lives)
    assert verdict(found, "Fit")[0] is False and any("'idle': too few" in each for each in found["warnings"])


def test_the_shape_of_many_clocked_groups_is_calibrated_whatever_the_budget(monkeypatch):
    monkeypatch.setattr("classical.exact.calibration.REPLICATES", 100)
    monkeypatch.setattr("classical.exact.calibration._IN_THE_TAIL", 5)
    monkeypatch.setattr("bayes_records.analysis.several.job.rivals_of", lambda part: ())
    lives = np.random.default_rng(1).weibull(2, (12, 6))
    data = br.Groups({f"g{k}": br.Lifetimes(np.minimum(t, 1.1), t < 1.1) for k, t in enumerate(lives)})
    analysis = classical_analysis(data, None, QUICK, shape=None)
    answer = json.loads(as_json(analysis))["answer"]
    assert answer["shape"]["method"] == "calibrated" and len(answer) == 1 + 2 * 12 + 11
    assert str(analysis).count(": Median life  ") + str(analysis).count(": Median life †") == 8


def test_modes_at_a_known_shape_of_1_add_their_rates_and_a_rare_one_is_not_passed():
    times, causes = [1, 2, 3, 5, 8, 9, 12], ["a", "a", "b", "a", "a", "a", None]
    found = fitted(br.Modes(times, causes), shape=1)
    estimates = {label: each["estimate"] for label, each in found["answer"].items()}
    assert estimates["mean_life"] == approx(40 / 6, rel=1e-5) and estimates["share(12)[a]"] == approx(5 / 6, rel=1e-5)
    assert estimates["mean_life[without a]"] == approx(40, rel=1e-5)
    assert {"independent-modes", "too-few-events", "mode-untested"} <= set(found["warning_codes"])
    assert verdict(found, "Fit")[0] is None and found["mle"]["shape"] is None


def test_the_command_gives_least_squares_at_the_use_stress(tmp_path, capsys):
    path = tmp_path / "test.csv"
    path.write_text("hours,volts\n" + "".join(f"{t},{v}\n" for t, v in zip(LIVES, VOLTS, strict=True)))
    command = ["fit", str(path), "--stress", "volts=power", "--family", "lognormal", "--json"]
    assert main([*command, "--use", "volts=5"]) == 0
    found, line = json.loads(capsys.readouterr().out), stats.linregress(np.log(VOLTS / 5), np.log(LIVES))
    median = np.exp(stats.t(10, line.intercept, line.intercept_stderr).interval(0.95))
    assert ends(found["answer"]["quantile(0.5)[volts=5]"]) == approx(median, rel=1e-3)
    assert ends(found["answer"]["slope(volts)"]) == approx(
        stats.t(10, line.slope, line.stderr).interval(0.95), rel=1e-3
    )
    assert found["several"]["stresses"]["spans_outside"] == approx(0.5)  # log 2 over log 4
    assert verdict(found, "Range")[0] is False and "50% of their span" in verdict(found, "Range")[1]
    for use, words in (("volts", "a number"), ("heat=5", "no stress 'heat'"), ("volts=-1", "above 0")):
        assert main([*command, "--use", use]) == 2 and words in capsys.readouterr().err
    assert main(["fit", "--example", "insulating-fluid", "--use", "volts=5"]) == 2


def test_two_levels_cannot_pass_their_law_and_with_no_use_the_mildest_is_taken():
    found = fitted(br.Accelerated(br.Lifetimes(LIVES[:8]), thickness=br.PowerLaw(100 / VOLTS[:8])))
    assert found["several"]["stresses"]["use"] == {"thickness": 10} and "no-use-stress" in found["warning_codes"]
    assert verdict(found, "Fit")[0] is None and verdict(found, "Range")[0] is True


def test_a_bent_law_fails_fit_and_a_strong_belief_fails_prior():
    bent = br.Accelerated(br.Lifetimes(LIVES * np.repeat([1, 9, 1], 4)), volts=br.PowerLaw(VOLTS))
    found = results(bent, prior=br.StressPrior(slopes={"volts": stats.norm(-2, 0.01)}))
    assert verdict(found, "Fit")[0] is False and "does not follow the law" in verdict(found, "Fit")[1]
    assert verdict(found, "Prior")[0] is False and "under the matching prior" in verdict(found, "Prior")[1]


def test_names_stay_text(tmp_path):
    names = ["_old $\\frac{$", "<script>\x1b[2J\0é/"]
    analysis = br.analyze(br.Groups(dict(zip(names, map(br.Lifetimes, (OLD, NEW)), strict=True))), mcmc=False)
    page = br.write_report(analysis, tmp_path).read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page and not {"\x1b", "\0"} & set(page + str(analysis))
    assert f"quantile(0.1)[{names[1]}]" in json.loads((tmp_path / "results.json").read_text())["answer"]
    shown = [names[0], "<script>\\x1b[2J\\x00é/"]
    with xarray.open_datatree(tmp_path / "posterior.nc", engine="h5netcdf") as tree:
        assert list(tree["posterior"]["group"].values) == shown
    modes = classical.mle(br.Modes([*OLD, *NEW], [names[0]] * 4 + [names[1]] * 5), "weibull")
    for draw, fit in ((br.plots.joint_paper, analysis.classical.fit), (br.plots.modes, modes)):
        texts = draw(fit, ax=Figure().subplots()).get_legend().get_texts()[:2]
        assert [text.get_text().strip() for text in texts] == shown and not any(x.get_parse_math() for x in texts)


def test_a_name_that_reads_as_a_ratio_is_refused():
    with pytest.raises(br.DataError, match="Rename"):
        fitted(br.Groups(dict.fromkeys(("a", "b", "b / a"), CLOCKED)))


def test_the_median_line_against_stress_is_least_squares():
    fit = classical.mle(br.Accelerated(br.Lifetimes(LIVES), **{"$\\v{$": br.PowerLaw(VOLTS)}), "lognormal")
    ax = br.plots.life_stress(fit, br.posterior(fit.data, "lognormal"), use={"$\\v{$": 5}, ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    volts, median = next(each for each in ax.lines if each.get_label() == "Median life").get_data()
    line = stats.linregress(np.log(VOLTS), np.log(LIVES))
    assert volts[0] < 5 and median == approx(np.exp(line.intercept) * volts**line.slope, rel=1e-5)
