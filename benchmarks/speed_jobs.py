"""Whole processes, from the launch to the last file. `speed.py` runs it."""

import compileall
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from reliability.Datasets import automotive
from timing import heading, row, single_row

import bayes_records as br
import classical

COMMAND = str(Path(sys.executable).with_name("bayes-records"))
FAMILIES = [name for name in br.FAMILIES if name != "gev"]  # which takes no lives
FIT_EVERYTHING = """
import matplotlib
matplotlib.use("Agg")
from matplotlib import pyplot
from reliability.Datasets import automotive
from reliability.Fitters import Fit_Everything

Fit_Everything(failures=automotive().failures, right_censored=automotive().right_censored)
for number in pyplot.get_fignums():
    pyplot.figure(number).savefig(f"{number}.png")
"""


def launches(commands: list[tuple[str, ...]], rounds: int, folder: str | None = None) -> np.ndarray:
    """Median seconds for whole processes. They take turns, so that a slow spell of the machine is shared."""
    # pip compiled the peer when it installed it. An editable install is not, and may be barred from keeping bytecode.
    for package in (br, classical):
        compileall.compile_dir(package.__path__[0], quiet=1)

    def once(arguments: tuple[str, ...]) -> float:
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True, cwd=folder)
        return time.perf_counter() - start

    return np.median([[once(arguments) for arguments in commands] for _ in range(rounds)], axis=0)


def launch_rows() -> list[bool]:
    fit = (COMMAND, "fit", "--example", "insulating-fluid", "--family")
    commands = [("-c", "import surpyval"), ("-c", "import bayes_records"), (*fit, "weibull"), (*fit, "chen")]
    theirs, importing, weibull, chen = launches(commands, rounds=7)
    return [
        row("import bayes_records", {"weibull": importing}, "import surpyval", theirs, 1),
        row("bayes-records fit", {"weibull": weibull, "chen": chen}, "import surpyval", theirs, 1),
    ]


def job_rows() -> list[bool]:
    """The main job without MCMC, on the automotive data that come with the reliability package."""
    data = automotive()
    lines = ["time,failed", *(f"{age},1" for age in data.failures), *(f"{age},0" for age in data.right_censored)]
    families = [*FAMILIES, "all"]
    jobs = [(COMMAND, "analyze", "automotive.csv", "--no-mcmc", "--family", family) for family in families]
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "automotive.csv").write_text("\n".join(lines))
        theirs, *ours = launches([("-c", FIT_EVERYTHING), *jobs], rounds=3, folder=folder)
    heading()
    return [
        single_row(f"analyze --no-mcmc, {family}", own, "Fit_Everything", theirs, 2 if family == "weibull" else 1.5)
        for family, own in zip(families, ours, strict=True)
    ]
