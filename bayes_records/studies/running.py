"""Running a plan file to a folder of tables, on this machine's cores or on a Dask cluster."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from bayes_records import style
from bayes_records.files import toml
from bayes_records.files.atomic import make_folder, refuse_overwriting, write_together
from bayes_records.studies.plan_file import read_plan
from bayes_records.studies.simulation import Study, study
from classical.model.errors import DataError, whole


@contextmanager
def _executor(workers: int, scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is not None:
        try:
            from distributed import Client
        except ImportError:
            raise DataError("--scheduler needs Dask. Install this package with its 'dask' extra.") from None
        try:
            client = Client(scheduler, timeout=15)
        except (OSError, ValueError):
            raise DataError(
                f"No Dask scheduler answers at {scheduler!r}. Check the address, or use --workers."
            ) from None
        with client:
            yield client.get_executor(pure=False)
    elif whole("--workers", workers, most=1024) == 1:
        yield None
    else:
        # Workers ignore Ctrl-C, so that the parent alone stops, and saves its checkpoint.
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(workers, context, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
            yield pool


def run_plan(plan: Path, folder: Path, workers: int = 1, scheduler: str | None = None) -> Study:
    from matplotlib.figure import Figure

    arguments = read_plan(plan)
    csv, markdown, latex, plot, checkpoint = files = [
        folder / name for name in ("table.csv", "table.md", "table.tex", "plot.png", "checkpoint.json")
    ]
    refuse_overwriting(files, [plan])
    make_folder(folder)
    with _executor(workers, scheduler) as executor, toml.inside(plan.name):
        result = study(**arguments, executor=executor, checkpoint=checkpoint)
    contents: dict[Path, str | Callable[[Path], object]]
    contents = {csv: result.to_csv(), markdown: result.to_markdown(), latex: result.to_latex()}
    figure = Figure(figsize=[1.5 * side for side in style.SIZE], layout="constrained")  # type: ignore[arg-type]
    result.plot(ax=figure.subplots())
    write_together(contents | {plot: lambda path: figure.savefig(path, format="png", dpi=130)})
    checkpoint.unlink(missing_ok=True)
    return result
