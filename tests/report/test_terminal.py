"""What the terminal shows: one screen in an engineer's words, and the steps of a job that runs long."""

import io
import json
import re
import sys
import time

import pytest

import bayes_records as br
from bayes_records import streams
from bayes_records.cli import main
from bayes_records.report import files

FOR_PROGRAMS = re.compile(r"(quantile|reliability|hazard|return_level|return_period|slope)\(|mean_life|of running")
JOBS = {
    "life test": "--example insulating-fluid --family weibull --at 2",
    "fleet": "--example pumps --horizon 3000",
    "floods": "--example river --return-period 200",
    "accelerated": "--example heat-test --use celsius=40",
    "infinite mean": "--example insulating-fluid --family inverse-weibull",
}


@pytest.fixture(autouse=True)
def quickly_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(files.figures, "pictures", lambda analysis: {})


def printed(capsys, command):
    assert main(command.split()) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("job", JOBS)
def test_the_answer_and_every_verdict_fit_on_a_screen(job, capsys):
    text = printed(capsys, f"analyze {JOBS[job]} --no-mcmc --out out")
    with open("out/results.json", encoding="utf-8") as file, open("out/report.html", encoding="utf-8") as page:
        results, report = json.load(file), page.read()
    assert len(text.splitlines()) <= 50 and max(map(len, text.splitlines())) <= 100
    assert all(verdict["text"] in " ".join(text.split()) for verdict in results["verdicts"])
    assert "Log-likelihood" not in text and "Log-likelihood" in report
    assert not FOR_PROGRAMS.search(text + report)


def test_verbose_adds_every_table_and_changes_no_answer(capsys):
    short, long = (printed(capsys, f"fit {JOBS['life test']}{more}") for more in ("", " --verbose"))
    assert all(words in long and words not in short for words in ("mean-ratio", "wald", "Anderson-Darling"))
    (shape,) = re.findall(r"^  Shape .*", short, re.MULTILINE)
    assert shape.split() in [line.split() for line in long.splitlines()]


def test_what_an_option_asks_for_is_shown_without_verbose(capsys):
    text = printed(capsys, "analyze --example wu --family weibull --linex 2 --no-mcmc")
    assert f"{br.posterior(br.example('wu'), 'weibull').estimate('shape', br.Linex(2)):.4g}" in text
    assert "BLUE" in printed(capsys, "fit --example sultan --shape 3")
    assert "The best by AIC: " in " ".join(printed(capsys, "fit --example aarset --family all").split())


def test_the_forecasts_sentence_is_the_last_row_of_its_table(capsys):
    results = json.loads(printed(capsys, "analyze --example pumps --no-mcmc --json"))
    in_all, count = results["fleet_forecast"]["in_all"], results["predictions"][0]
    assert all(count[key] == in_all[key][-1] for key in ("median", "lower", "upper"))


class Screen(io.StringIO):
    def isatty(self):
        return True


def step_until_shown(stream, step):
    streams.now_doing(step)
    for _ in range(3000):
        if step in stream.getvalue():
            return
        time.sleep(0.01)


@pytest.mark.parametrize("stream", [io.StringIO, Screen])
def test_a_long_job_shows_its_steps(stream, monkeypatch):
    for name in ("_PATIENCE_IN_A_LOG", "_PATIENCE_ON_A_TERMINAL", "_SECONDS_BETWEEN_UPDATES"):
        monkeypatch.setattr(streams, name, 0.001)
    monkeypatch.setattr(sys, "stderr", stream())
    with streams.showing_steps():
        step_until_shown(sys.stderr, "Fitting")
        step_until_shown(sys.stderr, "Drawing")
    text = sys.stderr.getvalue()
    if stream is Screen:  # one line, which is left blank
        assert re.search(r"Fitting\.\.\. \d+ s\r.*Drawing\.\.\. \d+ s\r +\r$", text) and "\n" not in text
    else:
        assert text == "Fitting...\nDrawing...\n"


@pytest.mark.parametrize(("closed", "said"), [(False, "Calibrating intervals...\n"), (True, "")])
def test_the_command_shows_its_steps_and_does_not_fail_if_it_cannot(closed, said, capsys, monkeypatch):
    monkeypatch.setattr(streams, "_PATIENCE_IN_A_LOG", 0.001)
    monkeypatch.setattr(streams, "_SECONDS_BETWEEN_UPDATES", 0.001)
    if closed:
        monkeypatch.setattr(sys, "stderr", None)
    assert main(["fit", "--example", "pumps", "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["family"] == "weibull" and said in err


def in_a_line(capsys, command):
    return " ".join(printed(capsys, command).split())


def test_an_option_that_cannot_be_used_is_not_dropped_in_silence(capsys):
    assert "LINEX is only for" in in_a_line(capsys, "analyze --example river --linex 2 --no-mcmc")
    text = in_a_line(capsys, "analyze --example aarset --family weibull --horizon 5 --shape-between 0.5 2 --no-mcmc")
    assert "no failures to forecast" in text and "95% between 0.5 and 2" in text and "predict_" not in text


def test_a_forecast_under_stress_says_where_the_survivors_run(capsys):
    command = "analyze --example heat-test --use celsius=40 --horizon 1000 --no-mcmc"
    assert "each at its own test stress" in in_a_line(capsys, command)


def test_a_shape_that_a_ranking_chose_is_told_from_weibulls(capsys):
    text = in_a_line(capsys, "fit --example aarset --family all")
    assert re.search("is the (chen|gompertz) family. Its shape is not Weibull's", text)


@pytest.mark.parametrize(("shape", "rejected"), [(2.2, False), (0.8, True)])
def test_a_stated_shape_that_the_data_reject_fails_the_fit(shape, rejected, capsys):
    """The pumps were simulated at shape 2.2."""
    text = in_a_line(capsys, f"fit --example pumps --shape {shape}")
    assert ("Fit: CAUTION" in text and "The data reject the stated shape" in text) == rejected
    assert f"Shape {shape:.2f}" in text and " given " in text


def test_one_failure_does_not_clear_a_family():
    analysis = br.analyze(br.Lifetimes([700, 1000], [1, 0], [1, 20]), "weibull", mcmc=False)
    assert {verdict.topic: verdict.passed for verdict in analysis.verdicts}["Family"] is not True


def test_minima_are_asked_about_the_lower_tail():
    text = str(br.analyze(br.Series.minima([3.1, 2.2, 4.0, 1.7, 2.9, 3.6, 2.5, 3.3]), at=[2], mcmc=False))
    assert "Return period below 2" in text and "above 2" not in text
