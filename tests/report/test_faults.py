"""Full disks, closed streams, signals and lost workers, on real processes. Each ends in one line, with nothing lost."""

import html
import json
import os
import re
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

import bayes_records as br
from bayes_records import cli, signals
from bayes_records.analysis import choices, planned_study
from bayes_records.cli import commands
from bayes_records.files.atomic import write_together
from bayes_records.plain_text import for_shell
from bayes_records.report import files, study_files
from bayes_records.simulation import chunks, cluster
from bayes_records.simulation import studies as simulation

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /dev/full, and POSIX signals and limits")
COMMAND = [sys.executable, "-c", "import sys, _bayes_records_command as command; sys.exit(command.main())"]
ANALYZE = ["analyze", "--example", "wu", "--no-mcmc"]
PLAN = """family = "chen"
shape = 0.5
rate = 0.1
methods = ["mle"]
replications = 20000
[[design]]
scheme = "upper-records"
records = 100
"""
#: The command, but the study says when it has done three chunks, and then waits for a line of input.
PAUSING_STUDY = """
import sys
from bayes_records import cli
from bayes_records.simulation import studies as simulation

def pausing(*arguments, run=simulation.run_in_order):
    for count, result in enumerate(run(*arguments)):
        if count == 3:
            print("paused", file=sys.__stdout__, flush=True)
            sys.stdin.readline()
        yield result

simulation.run_in_order = pausing
sys.exit(cli.main())
"""


@pytest.fixture(autouse=True)
def in_a_folder_with_a_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(files.figures, "pictures", lambda analysis: {})  # they take most of the time
    Path("plan.toml").write_text(PLAN)


@pytest.fixture(scope="module")
def unbroken_table(tmp_path_factory):
    (plan := tmp_path_factory.mktemp("plan") / "plan.toml").write_text(PLAN)
    return br.study(**br.read_plan(plan), progress=False).table


@pytest.fixture
def no_work(monkeypatch):
    for module, name in (choices, "full_analysis"), (planned_study, "study"):
        monkeypatch.setattr(module, name, lambda *_, **__: pytest.fail("The work began."))


def the_one_line(errors):
    """What stays on the screen. A progress bar writes over its own line, and clears it."""
    errors = re.sub(r"^[\w :-]+\.\.\.\n", "", errors, flags=re.MULTILINE)  # the steps, if the machine was slow
    assert errors.count("\n") == 1, errors
    line = errors.rsplit("\r", 1)[-1]
    assert line.startswith("bayes-records: "), errors
    return line


def everything_here():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def wait_until_ended(processes):
    def running_yet(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 60
    while any(map(running_yet, processes)):
        assert time.monotonic() < deadline, "A process was left running."
        time.sleep(0.02)


@contextmanager
def started(command):
    """A process in its own group, as a shell would start it, with Ctrl-C on even if the tests run with it off."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, process_group=0, **pipes) as process:
        signal.signal(signal.SIGINT, earlier)
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def ending(process):
    code = process.wait(timeout=120)
    return code, the_one_line(process.stderr.read().decode())


@contextmanager
def as_an_ordinary_user():
    """Permissions do not bind root. What the command reads of the package is read first, in case only root may."""
    user, parser, example = os.geteuid(), commands.parser(), br.example("wu")
    br.read_plan("plan.toml")
    Path().chmod(0o777)
    Path("plan.toml").chmod(0o644)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(commands, "parser", lambda: parser)
        patch.setattr(choices, "example", lambda name: example)
        os.seteuid(user or 65534)
        try:
            yield
        finally:
            os.seteuid(user)


@contextmanager
def files_limited_to(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "dont_write_bytecode", True)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_disk_that_fills_while_the_results_are_written_keeps_the_earlier_ones():
    Path("out").mkdir()
    Path("out/posterior.nc").write_text("earlier")
    before = everything_here()
    code = """import resource, sys
from bayes_records import cli
from bayes_records.report import figures
figures.pictures = lambda analysis: {}
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
sys.exit(cli.main())"""
    # -B, since under the limit Python would leave its own bytecode files cut short.
    done = subprocess.run([sys.executable, "-B", "-c", code, *ANALYZE, "--out", "out"], capture_output=True)
    assert done.returncode == 2 and "posterior.nc cannot be written" in the_one_line(done.stderr.decode())
    assert everything_here() == before


def test_a_failed_write_takes_away_the_folders_that_it_made():
    with files_limited_to(10), pytest.raises(br.DataError, match="Make room"):
        write_together({Path("new/deeper/small"): "1", Path("new/deeper/large"): bytes(100)})
    assert not Path("new").exists()


def test_a_disk_that_is_full_already_is_refused_before_the_work(no_work, capsys):
    with files_limited_to(50 * 1024):
        code = cli.main([*ANALYZE, "--out", "out"])
    assert code == 2 and "Make room" in the_one_line(capsys.readouterr().err) and not Path("out").exists()


@pytest.mark.parametrize("command", [ANALYZE, ["study", "plan.toml"]], ids=["analyze", "study"])
@pytest.mark.parametrize(
    ("out", "reason"),
    [
        ("read-only", "Permission denied"),
        ("read-only/new/deeper", "Permission denied"),
        ("locked/new", "Permission denied"),
        ("x" * 300, "too long"),
        ("new/" + "x" * 300, "too long"),
        ("new/" * 1100, "too long"),
        ("plan.toml", "Not a directory"),
        ("plan.toml/new", "Not a directory"),
        ("dangling", "No such file"),
        ("taken", "it is a folder"),
    ],
    ids=lambda value: value[:20],
)
def test_an_unusable_folder_is_refused_before_the_work(command, out, reason, no_work, capsys):
    for folder in "taken/report.html", "taken/table.csv":
        Path(folder).mkdir(parents=True)
    Path("read-only").mkdir(mode=0o555)
    Path("locked").mkdir(mode=0o444)
    Path("dangling").symlink_to("nowhere")
    before = everything_here()
    with as_an_ordinary_user():
        code = cli.main([*command, "--out", out])
    assert code == 2 and reason in the_one_line(capsys.readouterr().err)
    assert everything_here() == before


@pytest.mark.parametrize("command", [["fit"], ["analyze"], [*ANALYZE, "--prior"], ["study"]], ids=" ".join)
@pytest.mark.parametrize(("name", "reason"), [("locked/file", "Permission denied"), ("x" * 300, "too long")], ids=len)
def test_an_input_that_cannot_be_read_is_one_line(command, name, reason, capsys):
    Path("locked").mkdir(mode=0o444)
    with as_an_ordinary_user():
        code = cli.main([*command, name])
    assert code == 2 and reason in the_one_line(capsys.readouterr().err)
    assert sorted(os.listdir()) == ["locked", "plan.toml"]


def test_the_longest_name_that_the_system_allows_can_be_written():
    write_together({Path("x" * 255): "text"})
    assert Path("x" * 255).read_text() == "text"


@pytest.mark.parametrize(("arguments", "redirection"), [("examples", ">/dev/full"), ("--version", ">&-")])
def test_a_full_or_closed_standard_output(arguments, redirection):
    done = subprocess.run(["bash", "-c", f'exec "$@" {redirection}', "-", *COMMAND, arguments], capture_output=True)
    assert done.returncode == 2 and "standard output cannot be written" in the_one_line(done.stderr.decode())


@pytest.mark.parametrize("arguments", [["--help"], ["fit", "--help"], ["fit", "--example", "wu", "--json"]])
def test_nothing_is_lost_to_a_full_standard_output_in_silence(arguments, capsys, monkeypatch):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert cli.main(arguments) == 2
    assert "No space left" in the_one_line(capsys.readouterr().err)


def test_a_reader_that_leaves_early_is_no_fault(capsys, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert cli.main(["examples"]) == 0
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("closed", [False, True])
def test_a_progress_bar_that_cannot_be_shown_does_not_cost_the_results(closed, monkeypatch, capsys):
    bar = simulation.progress_bar
    monkeypatch.setattr(simulation, "progress_bar", lambda shown, **options: bar(shown, **options | {"delay": 0}))
    monkeypatch.setattr(study_files, "_as_png", lambda result: b"")
    Path("plan.toml").write_text(PLAN.replace("20000", "20"))
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None if closed else full)
        assert cli.main(["study", "plan.toml", "--out", "out"]) == 2
    assert Path("out/table.csv").exists() and "Wrote" in capsys.readouterr().out


def test_ctrl_c_while_the_package_loads():
    at_numpy = "lambda event, details: event == 'import' and details[0] == 'numpy' and os.kill(os.getpid(), 2)"
    with started([*COMMAND[:2], f"import os, sys; sys.addaudithook({at_numpy}); {COMMAND[2]}", "examples"]) as process:
        assert ending(process)[0] == 130


def test_sigterm_to_analyze_ends_the_compiler_too():
    code = """import subprocess, sys
from bayes_records import cli
from bayes_records.analysis import choices
def compiling(*_, **__):
    compiler = subprocess.Popen(["sleep", "600"])
    print(compiler.pid, file=sys.__stdout__, flush=True)
    compiler.communicate()
choices.full_analysis = compiling
sys.exit(cli.main())"""
    with started([sys.executable, "-c", code, *ANALYZE]) as process:
        compiler = psutil.Process(int(process.stdout.readline()))
        process.terminate()
        wait_until_ended([compiler])
        assert ending(process)[0] == 143
    assert os.listdir() == ["plan.toml"]


def test_a_signal_stops_work_that_drops_or_disguises_the_exception(capsys):
    class Dropping:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    finished = False
    with pytest.raises(signals.Stopped), signals.stopping_on([signal.SIGTERM]):
        Dropping()
        for _ in range(3000):
            time.sleep(0.01)
        finished = True
    assert not finished and capsys.readouterr().err == ""
    with pytest.raises(signals.Stopped), signals.stopping_on([signal.SIGTERM]):
        try:
            signal.raise_signal(signal.SIGTERM)
        except BaseException:
            raise ImportError from None


def test_a_signal_cannot_leave_new_files_beside_old_ones(monkeypatch):
    def interrupted(draft, target, rename=Path.replace):
        rename(draft, target)
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(signals.Stopped), signals.stopping_on([signal.SIGTERM]):
        write_together({Path("first"): "new", Path("second"): "new"})
    assert sorted(os.listdir()) == ["first", "plan.toml", "second"]


@contextmanager
def paused_study():
    """A study on two workers that has done three chunks, and its child processes."""
    with started(
        [sys.executable, "-c", PAUSING_STUDY, "study", "plan.toml", "--workers", "2", "--out", "out"]
    ) as study:
        assert study.stdout.readline() == b"paused\n", study.stderr.read().decode()
        children = psutil.Process(study.pid).children(recursive=True)
        assert len(children) >= 2
        yield study, children
        wait_until_ended(children)


def assert_resumes_to(table):
    assert os.listdir("out") == ["checkpoint.json"]
    assert 3 <= json.loads(Path("out/checkpoint.json").read_text())["chunks"] < 62
    assert br.study(**br.read_plan("plan.toml"), checkpoint="out/checkpoint.json", progress=False).table.equals(table)


@pytest.mark.parametrize(("send", "number", "code"), [(os.kill, signal.SIGTERM, 143), (os.killpg, signal.SIGINT, 130)])
def test_a_signal_to_a_study_stops_its_workers_and_it_resumes_bit_for_bit(send, number, code, unbroken_table):
    with paused_study() as (study, _):
        send(study.pid, number)
        found, line = ending(study)
    assert found == code and "resumes if run again" in line
    assert_resumes_to(unbroken_table)


def test_workers_do_not_outlive_a_study_that_is_killed():
    with paused_study() as (study, children):
        study.kill()
        wait_until_ended(children)
        assert b"Traceback" not in study.stderr.read()


def test_a_lost_worker_is_one_line():
    Path("plan.toml").write_text(PLAN.replace("20000", "1000000000"))
    with paused_study() as (study, children):
        next(child for child in children if "spawn_main" in " ".join(child.cmdline())).kill()
        study.stdin.close()
        code, line = ending(study)
    assert code == 2 and "A worker was lost" in line and "resumes if run again" in line
    assert json.loads(Path("out/checkpoint.json").read_text())["chunks"] >= 3


@pytest.mark.parametrize("lost", ["workers", "scheduler"])
def test_a_lost_cluster_is_one_line(lost, unbroken_table, monkeypatch, capsys):
    import dask
    from distributed import LocalCluster

    def losing(*arguments):
        for count, result in enumerate(chunks.run_in_order(*arguments)):
            if count == 3:
                monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.5)
                part = local.workers[0] if lost == "workers" else local.scheduler
                local.sync(part.close)
            yield result

    monkeypatch.setattr(simulation, "run_in_order", losing)
    monkeypatch.setattr(chunks, "_IN_FLIGHT", 2)
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as local:
        capsys.readouterr()
        code = cli.main(["study", "plan.toml", "--scheduler", local.scheduler_address, "--out", "out"])
        line = the_one_line(capsys.readouterr().err)
        with dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):  # or it seeks its scheduler for 30 s
            local.close()
    assert code == 2 and "were lost" in line and "resumes if run again" in line
    monkeypatch.setattr(simulation, "run_in_order", chunks.run_in_order)
    assert_resumes_to(unbroken_table)


AWKWARD = ["a\u00a0b", "a\u3000\u202f.csv", "two  spaces ", "\t\x1b[2J\x01\x7f\r", "line\n", "caf\udce9", "\u202eé", ""]


def words_given_by(command, shell="bash"):
    printed = subprocess.run([shell, "-c", f"printf '%s\\0' {command}"], capture_output=True, check=True).stdout
    return [os.fsdecode(word) for word in printed.split(b"\0")[:-1]]


def test_a_command_gives_the_shell_the_same_words_and_is_plain_text():
    words = [*AWKWARD, 'it\'s "$HOME" `x` \\n %s ! * ~ <b>']
    assert for_shell(words).isprintable() and words_given_by(for_shell(words)) == words
    words.remove("line\n")  # the oldest shells have no way to spell it
    assert words_given_by(for_shell(words), "sh") == words
    assert for_shell(["fit", "my file.csv", "pluie-été.csv"]) == "fit 'my file.csv' 'pluie-été.csv'"


def test_the_command_in_the_report_names_the_same_file():
    name = "a\u00a0b  c\t\udce9<i>.csv"
    Path(name).write_text("time,failed\n1,1\n2,1\n4,1\n7,1\n")
    arguments = ["analyze", name, "--no-mcmc", "--family", "weibull", "--out", "out"]
    assert cli.main(arguments) == 0
    in_json = json.loads(Path("out/results.json").read_text(encoding="utf-8"))["run"]["command"]
    in_html = re.findall("<pre>([^<]*)</pre>", Path("out/report.html").read_text(encoding="utf-8"))[-1]
    assert html.unescape(in_html) == in_json and words_given_by(in_json) == ["bayes-records", *arguments]
