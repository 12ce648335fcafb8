"""Running a plan file to a folder of tables, on this machine's cores or on a Dask cluster."""

import io
from concurrent.futures import BrokenExecutor, Executor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from bayes_records.files import toml
from bayes_records.files.atomic import refuse_overwriting, refuse_unwritable, write_together
from bayes_records.report import style
from bayes_records.simulation.plan_file import read_plan
from bayes_records.simulation.studies import Study, study
from classical.model.errors import DataError, whole

_FILES = ("table.csv", "table.md", "table.tex", "plot.png", "checkpoint.json")


def _executor(workers: int, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    from bayes_records.simulation.cluster import cluster_at
    from bayes_records.simulation.workers import LocalWorkers

    if scheduler is not None:
        return cluster_at(scheduler)
    return nullcontext() if whole("--workers", workers, most=1024) == 1 else LocalWorkers(workers)


def _as_png(result: Study) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=[1.5 * side for side in style.SIZE], layout="constrained")  # type: ignore[arg-type]
    result.plot(ax=figure.subplots())
    memory = io.BytesIO()
    figure.savefig(memory, format="png", dpi=130)
    return memory.getvalue()


def run_plan(plan: Path, folder: Path, workers: int = 1, scheduler: str | None = None) -> Study:
    arguments = read_plan(plan)
    csv, markdown, latex, plot, checkpoint = files = [folder / name for name in _FILES]
    refuse_overwriting(files, [plan])
    refuse_unwritable(folder, _FILES)
    try:
        with _executor(workers, scheduler) as executor, toml.inside(plan.name):
            result = study(**arguments, executor=executor, checkpoint=checkpoint)
    except BrokenExecutor:
        lost = "A worker was lost, perhaps for lack of memory"
        if scheduler is not None:
            lost = f"The Dask scheduler at {scheduler!r}, or its workers, were lost"
        raise DataError(f"{lost}. The progress so far is saved, and the study resumes if run again.") from None
    write_together(
        {csv: result.to_csv(), markdown: result.to_markdown(), latex: result.to_latex(), plot: _as_png(result)}
    )
    checkpoint.unlink(missing_ok=True)
    return result
