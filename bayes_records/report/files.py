"""The files of the main job: report.html, results.json and posterior.nc."""

import platform
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from bayes_records.analysis.phrases import interval_heading
from bayes_records.analysis.result import Analysis, other_warnings
from bayes_records.files.atomic import PathLike, refuse_overwriting, refuse_unwritable, write_together
from bayes_records.inference.cautions import only_informs
from bayes_records.plain_text import printable
from bayes_records.report import figures, tables, words
from bayes_records.report.json_results import as_json, versions
from bayes_records.report.netcdf import as_netcdf
from bayes_records.report.several.tables import full_tables
from bayes_records.streams import now_doing
from classical.model.results import percent

FILES = ("report.html", "results.json", "posterior.nc")
#: The three files never take less room than this.
_LEAST_BYTES = 2**16


def check_report_folder(folder: Path, inputs: Iterable[str | None]) -> None:
    """Refuse, before any work, a folder that cannot take the files, or in which one would replace an input."""
    refuse_overwriting((folder / file for file in FILES), inputs)
    refuse_unwritable(folder, FILES, _LEAST_BYTES)


def _verbatim(command: str) -> str:
    """The command as HTML. Unlike other text it keeps every kind of space, since one may be part of a file's name."""
    from markupsafe import escape

    return escape("".join(c if unicodedata.category(c) == "Zs" else printable(c) for c in command))


def _with_whole_flags(sentence: str) -> str:
    """A sentence as HTML, in which no line may break inside an option such as --family."""
    from markupsafe import Markup, escape

    escaped = str(escape(printable(sentence)))
    return Markup(re.sub(r"(?<= )--[a-z-]+", r'<span class="flag">\g<0></span>', escaped))


def as_html(analysis: Analysis, command: str | None = None) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bayes_records.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if isinstance(value, str) and not hasattr(value, "__html__") else value,
    )
    environment.filters["with_whole_flags"] = _with_whole_flags
    part = analysis.classical
    return environment.get_template("report.html").render(
        name=part.data.source.name or "Your data",
        family=part.family.name,
        level=percent(part.level),
        limits=interval_heading(part.request),
        read=words.what_was_read(part.data),
        answers=words.answer_rows(analysis),
        weibull=words.weibull_rows(analysis),
        footnote=words.footnote(analysis),
        basis=words.basis(analysis),
        on_the_posterior=words.on_the_posterior(analysis),
        on_parameters=words.on_parameters(analysis),
        coming=words.what_comes_next(analysis),
        verdicts=analysis.verdicts,
        warnings=[each for each in other_warnings(analysis) if not only_informs(each)],
        remarks=[each for each in other_warnings(analysis) if only_informs(each)],
        pictures=figures.pictures(analysis),
        estimate_tables=tables.estimate_tables(analysis) + full_tables(analysis),
        level_tables=tables.level_tables(analysis),
        forecast_tables=tables.forecast_tables(analysis),
        fit_tables=tables.fit_tables(analysis),
        sampler_tables=tables.sampler_tables(analysis),
        command=command and _verbatim(command),
        seed=analysis.seed,
        versions=versions(analysis) | {"Python": platform.python_version()},
    )


def write_report(analysis: Analysis, folder: PathLike, *, command: str | None = None) -> Path:
    """Write report.html, results.json and posterior.nc into a folder.

    Without MCMC, posterior.nc holds independent draws; without a posterior it is empty. Earlier files are replaced
    only once all three new ones are complete.

    Parameters
    ----------
    analysis : Analysis
    folder : str or path
        It is made if it does not exist.
    command : str, optional
        Shown as the way to reproduce the analysis.

    Returns
    -------
    pathlib.Path
        The path of report.html.

    Examples
    --------
    >>> import tempfile
    >>> import bayes_records as br
    >>> analysis = br.analyze(br.example("insulating-fluid"), "weibull", mcmc=False)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     report = br.write_report(analysis, folder)
    ...     sorted(path.name for path in report.parent.iterdir())
    ['posterior.nc', 'report.html', 'results.json']
    """
    now_doing("Drawing the report")
    html, results, netcdf = (Path(folder) / name for name in FILES)
    write_together(
        {netcdf: as_netcdf(analysis), results: as_json(analysis, command) + "\n", html: as_html(analysis, command)}
    )
    return html
