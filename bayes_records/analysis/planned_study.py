"""Running the study in a plan file, on this machine's cores or on a Dask cluster."""

from concurrent.futures import BrokenExecutor, Executor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from bayes_records.files import toml
from bayes_records.simulation.plan_file import read_plan
from bayes_records.simulation.studies import Study, study
from classical.model.errors import DataError


def _executor(workers: int, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    from bayes_records.simulation.cluster import cluster_at
    from bayes_records.simulation.workers import LocalWorkers

    if scheduler is not None:
        return cluster_at(scheduler)
    return nullcontext() if workers == 1 else LocalWorkers(workers)


def run_plan(plan: Path, checkpoint: Path, workers: int, scheduler: str | None) -> Study:
    """The plan's study, resumed from the `checkpoint` if there is one."""
    arguments = read_plan(plan)
    try:
        with _executor(workers, scheduler) as executor, toml.inside(plan.name):
            return study(**arguments, executor=executor, checkpoint=checkpoint)
    except BrokenExecutor:
        lost = "A worker was lost, perhaps for lack of memory"
        if scheduler is not None:
            lost = f"The Dask scheduler at {scheduler!r}, or its workers, were lost"
        raise DataError(
            f"{lost}. The progress so far is saved, and the study resumes if run again.", code="workers-lost"
        ) from None
