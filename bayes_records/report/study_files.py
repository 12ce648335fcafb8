"""The files of a study: its table in three formats, its plot, and a checkpoint for as long as it is unfinished."""

import io
from pathlib import Path

from bayes_records.files.atomic import refuse_overwriting, refuse_unwritable, write_together
from bayes_records.report import style
from bayes_records.simulation.studies import Study

_CHECKPOINT = "checkpoint.json"
_FILES = ("table.csv", "table.md", "table.tex", "plot.png", _CHECKPOINT)


def checkpoint_in(folder: Path) -> Path:
    return folder / _CHECKPOINT


def check_study_folder(folder: Path, plan: Path) -> None:
    """Refuse, before any work, a folder that cannot take the files, or in which one would replace the plan."""
    refuse_overwriting([folder / name for name in _FILES], [plan])
    refuse_unwritable(folder, _FILES)


def _as_png(result: Study) -> bytes:
    from matplotlib.figure import Figure

    width, height = style.SIZE
    figure = Figure(figsize=(1.5 * width, 1.5 * height), layout="constrained")
    result.plot(ax=figure.subplots())
    memory = io.BytesIO()
    figure.savefig(memory, format="png", dpi=130)
    return memory.getvalue()


def write_study(result: Study, folder: Path) -> None:
    """Write the tables and the plot. Only then is the checkpoint removed."""
    csv, markdown, latex, plot, checkpoint = (folder / name for name in _FILES)
    write_together(
        {csv: result.to_csv(), markdown: result.to_markdown(), latex: result.to_latex(), plot: _as_png(result)}
    )
    checkpoint.unlink(missing_ok=True)
