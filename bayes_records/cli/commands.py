"""The four commands. Each checks its arguments, asks `analysis` for the result, and has `report` show it."""

import os
import shutil
import sys
import textwrap
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

from bayes_records.analysis.choices import analyze_chosen, chosen_prior, chosen_sample, fit_chosen
from bayes_records.analysis.planned_study import run_plan
from bayes_records.analysis.request import Request
from bayes_records.analysis.result import Analysis
from bayes_records.cli.arguments import FILE_OPTIONS, parser
from bayes_records.cli.exits import DISAGREES, DONE, run_to_exit_code
from bayes_records.files.examples import catalogue
from bayes_records.plain_text import for_shell, printable
from bayes_records.report.files import check_report_folder, write_report
from bayes_records.report.json_results import as_json
from bayes_records.report.study_files import check_study_folder, checkpoint_in, write_study
from bayes_records.report.text import WIDTH, as_text
from bayes_records.streams import showing_steps
from classical.model import limits
from classical.model.errors import DataError, InferenceWarning, number, whole
from classical.model.samples import Sample

_NARROWEST = 40


def _data(options: Namespace) -> Sample:
    given = {name: getattr(options, name) for name in FILE_OPTIONS if hasattr(options, name)}
    if options.example is not None and given:
        raise DataError(f"--{next(iter(given)).replace('_', '-')} is an option for files. Leave it out with --example.")
    return chosen_sample(options.file, options.example, given, whole_series=hasattr(options, "whole"))


def _use_stress(settings: Sequence[str]) -> dict[str, float] | None:
    use: dict[str, float] = {}
    for setting in settings:
        name, _, value = (each.strip() for each in setting.rpartition("="))
        try:
            stress = float(value)
        except ValueError:
            name = ""
        if not name:
            raise DataError(f"--use is {setting!r:.80}, but it takes a stress's column and a number, as in celsius=40.")
        if name in use:
            raise DataError(f"--use names {name!r:.80} twice. Give one value for each stress.")
        use[name] = stress
    return use or None


def _request(options: Namespace) -> Request:
    if percentages := [p for p in options.quantile if 1 <= p < 100]:
        p = percentages[0]
        raise DataError(f"--quantile is a fraction, between 0 and 1. For the B{p:g} life, give {p / 100:g}.")
    return Request.of(
        at=options.at,
        quantiles=options.quantile,
        return_periods=options.return_period,
        use=_use_stress(options.use),
        level=options.level,
        side=options.side,
        horizon=options.horizon,
        seed=whole("--seed", options.seed, least=0),
    )


def _shown(analysis: Analysis, options: Namespace, command: str, closing: str) -> str:
    if options.json:
        return as_json(analysis, command)
    width = min(max(shutil.get_terminal_size((WIDTH, 0)).columns - 1, _NARROWEST), WIDTH) if os.isatty(1) else WIDTH
    closing += "" if options.verbose else " Add --verbose for every table."
    closing = textwrap.fill(closing.strip(), width, break_long_words=False, break_on_hyphens=False)
    return f"{as_text(analysis, verbose=options.verbose, width=width)}\n\n{closing}".rstrip()


def _fit(options: Namespace, command: str) -> tuple[str, int]:
    data, request = _data(options), replace(_request(options), other_pivots=options.json or options.verbose)
    analysis = fit_chosen(data, options.family, request, shape=options.shape)
    return _shown(analysis, options, command, ""), DONE


def _analyze(options: Namespace, command: str) -> tuple[str, int]:
    data, request = _data(options), _request(options)
    if options.shape_between:
        low = number("--shape-between's LOW", options.shape_between[0], above=0)
        number("--shape-between's HIGH", options.shape_between[1], above=low)
    prior = chosen_prior(options.prior, options.shape_between, options.example, options.family)
    name = options.example or ("stdin" if options.file == "-" else Path(options.file).stem)
    folder = Path(options.out or f"{name}-results")
    check_report_folder(folder, [options.file, prior.file])

    analysis = analyze_chosen(data, options.family, prior, request, linex=options.linex, mcmc=not options.no_mcmc)

    report = write_report(analysis, folder, command=command)
    output = _shown(analysis, options, command, f"Wrote {printable(str(report))}, results.json and posterior.nc.")
    disagrees = analysis.cross_check is not None and not analysis.cross_check.agrees
    return output, DISAGREES if disagrees else DONE


def _study(options: Namespace, command: str) -> tuple[str, int]:
    plan = Path(options.plan)
    folder = Path(options.out or f"{plan.stem}-results")
    workers = whole("--workers", options.workers, most=limits.WORKERS)
    check_study_folder(folder, plan)
    result = run_plan(plan, checkpoint_in(folder), workers, options.scheduler)
    write_study(result, folder)
    return f"{result}\n\nWrote table.csv, table.md, table.tex and plot.png to {printable(str(folder))}.", DONE


def _examples(options: Namespace, command: str) -> tuple[str, int]:
    entries = (f"{name:<18}{each['about']}.\n{'':<18}Source: {each['credit']}." for name, each in catalogue().items())
    return "\n".join(entries), DONE


def _run(arguments: list[str]) -> int:
    options = parser().parse_args(arguments)
    run = {"analyze": _analyze, "fit": _fit, "study": _study, "examples": _examples}[options.command]
    # Whatever a library prints must not get into the JSON. Our own warnings are part of the result.
    with (
        redirect_stdout(sys.stderr),
        warnings.catch_warnings(action="ignore", category=InferenceWarning),
        showing_steps(),
    ):
        output, code = run(options, for_shell(["bayes-records", *arguments]))
    print(output)
    return code


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, ``bayes-records``.

    Parameters
    ----------
    arguments : list of str, optional
        The words after the program's name. By default those of this process.

    Returns
    -------
    int
        The exit code. 0: done. 2: refused, with one line on standard error. 3: the cross-check disagrees.
        130 and 143: stopped by Ctrl-C and by SIGTERM.

    Raises
    ------
    SystemExit
        After ``--help``, ``--version`` or an option that cannot be parsed.

    Examples
    --------
    >>> import contextlib, io, json
    >>> from bayes_records.cli import main
    >>> with contextlib.redirect_stdout(io.StringIO()) as printed:
    ...     code = main(["fit", "--example", "insulating-fluid", "--family", "weibull", "--json"])
    >>> code, round(json.loads(printed.getvalue())["mle"]["shape"], 2)
    (0, 0.97)
    """
    given = sys.argv[1:] if arguments is None else list(arguments)
    return run_to_exit_code(lambda: _run(given), own_process=arguments is None)
