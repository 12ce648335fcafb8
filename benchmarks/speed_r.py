"""Weibull fits against R's survival package, where that is installed. `speed.py` runs it."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from timing import heading, seconds, single_row

import classical

#: The rows as a peer takes them, and our fit to them by family.
Case = tuple[Callable[[], tuple], Callable[[str], classical.Fit]]

#: `direct` is the fitter that `survreg` calls, without the handling of a formula.
_IN_R = """
library(survival)
direct <- function() survreg.fit(
  matrix(1, length(age)), cbind(log(age), failed), count, numeric(length(age)), NULL, survreg.control(),
  survreg.distributions$extreme, scale = 0, nstrat = 1, strata = 0)
by_formula <- function() survreg(Surv(age, failed) ~ 1, weights = count)
load_rows <- function(path, n) {
  columns <- matrix(readBin(path, "double", 3 * n), n)
  age <<- columns[, 1]; failed <<- columns[, 2]; count <<- columns[, 3]
  direct()$coefficients
}
timed <- function(fit, times) {
  start <- Sys.time()
  for (call in seq_len(times)) fit()
  as.numeric(Sys.time() - start, "secs") / times
}
"""


def _has_survival() -> bool:
    loads = ["Rscript", "-e", "library(survival)"]
    return bool(shutil.which("Rscript")) and subprocess.run(loads, capture_output=True).returncode == 0


@contextmanager
def _r_process() -> Iterator[Callable[[str], list[str]]]:
    """A function that gives the words of an expression's value. R keeps its own clock, so the pipe is not timed."""
    with subprocess.Popen(
        ["R", "--vanilla", "--no-echo"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as r:

        def ask(expression: str) -> list[str]:
            print(f"cat({expression}, '\\n')", file=r.stdin, flush=True)
            return r.stdout.readline().split()

        print(_IN_R, file=r.stdin)
        yield ask


def _load(ask: Callable[[str], list[str]], case: Case) -> None:
    """Hand R the rows, and check that it finds our fit."""
    (times, failed, counts), ours = case[0](), case[1]("weibull")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows"
        np.array([times, failed, np.ones(len(times)) if counts is None else counts], dtype=float).tofile(path)
        log_scale, log_sigma = map(float, ask(f"load_rows('{path.as_posix()}', {len(times)})"))
    np.testing.assert_allclose(np.exp([-log_sigma, log_scale]), [ours.shape, ours.scale], rtol=1e-3)


def r_rows(small: Case, large: Case) -> list[bool]:
    if not _has_survival():
        print("\nR with its survival package is not installed, so those rows are left out.")
        return []
    met = []
    with _r_process() as ask:
        print(f"\nR {' '.join(ask('format(getRversion())'))}, survival", *ask("format(packageVersion('survival'))"))
        heading()
        for job, case, calls, rounds, floor in (
            ("MLE, insulating fluid", small, 200, 9, 0.5),
            ("MLE, a million censored rows", large, 1, 3, None),
        ):
            _load(ask, case)
            turns = [
                [
                    seconds(partial(case[1], "weibull"), 0.1, 1),
                    *ask(f"timed(direct, {calls}), timed(by_formula, {calls})"),
                ]
                for _ in range(rounds)
            ]
            ours, direct, by_formula = np.median(np.array(turns, dtype=float), axis=0)
            met.append(single_row(job, ours, "R's survreg.fit", direct, floor))
            single_row("the same", ours, "R's survreg", by_formula, None)
    return met
