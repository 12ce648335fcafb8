"""`study`: how methods behave on samples simulated from a known truth."""

import itertools
import math
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayes_records.files.atomic import PathLike
from bayes_records.files.tabular import Tabular
from bayes_records.signals import uninterrupted
from bayes_records.simulation import checkpoint as checkpoints
from bayes_records.simulation.chunks import Cell, Plan, Tallies, run_in_order
from bayes_records.simulation.joint_methods import check_joint_method
from bayes_records.simulation.methods import Bayes, check_method
from bayes_records.simulation.tally import Tally
from bayes_records.streams import progress_bar
from classical.model import limits
from classical.model.errors import DataError, number, several, whole
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.gev import is_gev, two_parameters_only
from classical.model.quantities import Quantity, as_quantity, plain_quantity
from classical.model.samples import Design
from classical.model.samples.several import SeveralDesign
from classical.several.truths import true_link

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALWAYS = ("bias", "rmse", "coverage", "length")
_WHEN_MEASURED = (
    "median_length",
    "area",
    "median_area",
    "power",
    "variance",
    "risk",
    "efficiency",
    "variance_ratio",
    "percentile",
)
_UPPER_TAILS = (0.995, 0.99, 0.975, 0.95, 0.9, 0.1, 0.05, 0.025, 0.01, 0.005)
_SECONDS_BETWEEN_SAVES = 5.0


@dataclass(frozen=True, repr=False, eq=False)
class Study(Tabular):
    """The result of a simulation study.

    Attributes
    ----------
    table : pandas.DataFrame
        Indexed by (method, quantity), after (design, shape, rate) if the study has more than one setting. Each measure
        has its Monte Carlo standard error beside it, as "bias_se". "failures" counts the replications that gave no
        result; a measure is taken over the rest.
    """

    _table: Any
    level: float
    seed: int

    def plot(self, measure: str | None = None, quantity: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """One measure with its Monte Carlo error, against whatever the study varies. For power, the power curves."""
        from bayes_records.report.plots.tabular import study_plot

        return study_plot(self._table, self.level, measure, quantity, ax)


def _cells(designs: Any, shape: Any, rate: Any, truths: Any) -> tuple[Cell, ...]:
    if (truths is None) == (shape is None) or (shape is None) != (rate is None):
        raise DataError("Give the true values either as shape and rate, or as truths, a list of (shape, rate) pairs.")
    count = len(several(truths)) if truths is not None else len(several(shape)) * len(several(rate))
    whole("The number of settings", count * len(several(designs)), most=limits.STUDY_SETTINGS)
    pairs = list(itertools.product(several(shape), several(rate))) if truths is None else several(truths)
    if any(len(several(pair)) != 2 for pair in pairs):
        raise DataError(f"truths is {truths!r:.80}, but it must be a list of (shape, rate) pairs.")
    if not all(isinstance(design, Design) for design in several(designs)):
        raise DataError("A study needs designs, such as UpperRecords.design(7) or Progressive.design([2, 0, 0]).")
    pairs = [(number("shape", s, above=0), number("rate", r, above=0)) for s, r in pairs]
    return tuple(dict.fromkeys(Cell(design, *pair) for design in several(designs) for pair in pairs))


def _checked(given: str | Quantity, family: Family, cells: tuple[Cell, ...]) -> Quantity:
    """A quantity that every design has, or its refusal before any work."""
    quantity = plain_quantity(given)
    for design, shape, rate in {id(cell.design): cell for cell in cells}.values():
        if isinstance(design, SeveralDesign):
            true_link(design, family, shape, math.log(rate), quantity)
        else:
            quantity = as_quantity(quantity, family)
    return quantity


def _rows(quantity: str, tally: Tally) -> Iterator[tuple[str, dict[str, float]]]:
    if "log_statistic" not in tally.bins:
        yield quantity, tally.measures()
        return
    for tail in _UPPER_TAILS:
        log, error = tally.quantile("log_statistic", 1 - tail)
        yield (
            f"upper {tail:g}",
            {"percentile": math.exp(log), "percentile_se": math.exp(log) * error} | tally.measures(),
        )


def _table(plan: Plan, totals: dict[int, Tallies]) -> Any:
    import pandas

    rows: dict[tuple[Any, ...], dict[str, float]] = {}
    for index, tallies in totals.items():
        cell = plan.cells[index]
        setting = (str(cell.design), cell.shape, cell.rate) if len(plan.cells) > 1 else ()
        for (method, quantity), tally in tallies.items():
            rows |= {(*setting, method, label): row for label, row in _rows(quantity, tally)}
    if not rows:
        raise DataError("None of these methods estimates any of these quantities. Add a method or a quantity.")
    measured = _ALWAYS + tuple(name for name in _WHEN_MEASURED if any(name in row for row in rows.values()))
    columns = [name + suffix for name in measured for suffix in ("", "_se")] + ["failures", "replications"]
    names = ["method", "quantity"]
    if len(plan.cells) > 1:
        names = ["design", "shape", "rate", *names]
    # Levels in order of appearance keep the index sorted as far as pandas can tell, and so quick to look up.
    codes, levels = zip(*(pandas.factorize(pandas.Index(level)) for level in zip(*rows, strict=True)), strict=True)
    index = pandas.MultiIndex(levels=levels, codes=codes, names=names)
    return pandas.DataFrame(list(rows.values()), index=index, columns=columns)


def _run(plan: Plan, executor: Executor | None, path: Path | None, progress: bool) -> dict[int, Tallies]:
    done, totals = checkpoints.load(path, plan) if path else (0, {})
    finished = sum(next(iter(tallies.values())).replications for tallies in totals.values())
    total = plan.replications * len(plan.cells)
    saved = time.monotonic()
    state = done, totals
    with progress_bar(progress, total=total, initial=finished, desc="Study", unit=" replications", delay=1) as bar:
        try:
            for chunk, tallies in run_in_order(plan, done, executor):
                earlier = state[1].get(chunk.cell)
                merged = {key: earlier[key] + tally for key, tally in tallies.items()} if earlier else tallies
                # One assignment, so that an interruption cannot part the count from the totals.
                state = state[0] + 1, state[1] | {chunk.cell: merged}
                bar.update(chunk.size)
                if path and time.monotonic() - saved > _SECONDS_BETWEEN_SAVES:
                    checkpoints.save(path, plan, *state)
                    saved = time.monotonic()
        finally:
            with uninterrupted():
                if path and state[0] > done:
                    checkpoints.save(path, plan, *state)
    return state[1]


def study(
    design: Design | Sequence[Design],
    family: str | Family,
    *,
    shape: float | Sequence[float] | None = None,
    rate: float | Sequence[float] | None = None,
    truths: Sequence[tuple[float, float]] | None = None,
    methods: Sequence[str | Bayes] = ("mle", "chi2"),
    quantities: Sequence[str | Quantity] = ("shape", "rate"),
    replications: int = 10_000,
    seed: int = 0,
    level: float = 0.95,
    null_shape: float | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = True,
) -> Study:
    """Simulate a design many times, and measure how each method does.

    Parameters
    ----------
    design : Design, or a list of them
    family : str or Family
    shape, rate : float, or lists
        The true values. Every combination is run.
    truths : list of (shape, rate), optional
        Chosen pairs, in place of `shape` and `rate`.
    methods : list of str or Bayes
        See docs/studies.md. Efficiency is measured against the first method that estimates a quantity.
    quantities : list of str or Quantity
        For groups, modes and stresses, those such as `Given`, `Ratio` and `Slope`.
    replications, seed : int
        One seed gives the same table, bit for bit, whatever the executor.
    level : float
    null_shape : float, optional
        The shape under the null hypothesis, for power.
    executor : concurrent.futures.Executor, optional
        For Dask, ``client.get_executor()``.
    checkpoint : path, optional
        A file that holds the progress. The same call resumes from it.
    progress : bool
        Show a bar on standard error, once the study has run for a second.

    Returns
    -------
    Study
        Its `table` has each measure with its Monte Carlo error.

    Examples
    --------
    The chi2 interval is exact, so it covers 95% of the time.

    >>> import bayes_records as br
    >>> result = br.study(br.UpperRecords.design(5), "weibull", shape=2, rate=1, methods=["chi2"], progress=False)
    >>> round(float(result.table.loc[("chi2", "shape"), "coverage"]), 2)
    0.95
    """
    family = as_family(family)
    if is_gev(family):
        raise two_parameters_only()
    chosen = tuple(several(methods))
    for method in chosen:
        check_method(method)
    if len({str(method) for method in chosen}) < max(len(chosen), 1):
        raise DataError("A study needs one or more methods with different names. Give each Bayes method a name.")
    cells = _cells(design, shape, rate, truths)
    if any(isinstance(cell.design, SeveralDesign) for cell in cells):
        for method in chosen:
            check_joint_method(method)
    plan = Plan(
        family,
        cells,
        chosen,
        tuple(_checked(quantity, family, cells) for quantity in several(quantities)),
        whole("replications", replications, least=2, most=limits.STUDY_REPLICATIONS),
        whole("seed", seed, least=0),
        number("level", level, above=0, below=1),
        None if null_shape is None else number("null_shape", null_shape, above=0),
    )
    if not plan.quantities:
        raise DataError("quantities is empty. Give at least one, such as 'shape'.")
    totals = _run(plan, executor, None if checkpoint is None else Path(checkpoint), progress)
    return Study(_table(plan, totals), plan.level, plan.seed)
