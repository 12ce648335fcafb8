"""Arguments in, exit code out. 0: done. 3: the cross-check disagrees. `exits` gives the codes of the faults."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

from bayes_records.analysis.classical_part import default_family
from bayes_records.analysis.main_job import analyze, classical_analysis, with_comparison
from bayes_records.analysis.result import Analysis
from bayes_records.checks.comparison import compare
from bayes_records.cli.arguments import FILE_OPTIONS, parser
from bayes_records.cli.exits import run_to_exit_code
from bayes_records.cli.study import run_plan
from bayes_records.files.atomic import refuse_overwriting, refuse_unwritable
from bayes_records.files.examples import catalogue, example, example_prior
from bayes_records.files.prior_file import is_improper, read_prior
from bayes_records.files.reading import read
from bayes_records.plain_text import for_shell, printable
from bayes_records.priors import MatchingPrior, Prior, shape_between
from bayes_records.report.files import FILES, LEAST_BYTES, write_report
from bayes_records.report.json_results import as_json
from classical.model.errors import DataError, InferenceWarning, number, whole
from classical.model.family import Family
from classical.model.samples import Sample
from classical.model.samples.records import Records


def _data(options: Namespace) -> Sample:
    given = {name: getattr(options, name) for name in FILE_OPTIONS if hasattr(options, name)}
    if options.example is not None and given:
        raise DataError(f"--{next(iter(given)).replace('_', '-')} is an option for files. Leave it out with --example.")
    data = read(options.file, **given) if options.example is None else example(options.example)
    if not hasattr(options, "whole"):
        return data
    if not isinstance(data, Records) or data.series is None:
        raise DataError("--whole needs a whole series. Add --scheme upper-records --series, or leave it out.")
    return data.series


def _shown(analysis: Analysis, options: Namespace, command: str) -> str:
    return as_json(analysis, command) if options.json else str(analysis)


def _fit(options: Namespace, command: str) -> tuple[str, int]:
    data, seed = _data(options), whole("--seed", options.seed, least=0)
    if options.family == "all" and options.shape is not None:
        raise DataError("A known shape belongs to one family. Name it with --family.")
    ranking = compare(data, loo=False) if options.family == "all" else None
    family = ranking.best if ranking else options.family
    analysis = classical_analysis(data, family, at=options.at, level=options.level, shape=options.shape, seed=seed)
    return _shown(with_comparison(analysis, ranking) if ranking else analysis, options, command), 0


def _prior_file(options: Namespace) -> str | None:
    return None if options.prior == "matching" else options.prior


def _prior(options: Namespace, data: Sample, family: str | Family) -> Prior | None:
    if path := _prior_file(options):
        return read_prior(path, family, data)
    if options.shape_between:
        return MatchingPrior(shape_between(*options.shape_between))
    if options.example and not options.prior and options.family != "all":  # --prior matching overrides an example's
        return example_prior(options.example, family)
    return None


def _check_shape_between(options: Namespace) -> None:
    low = number("--shape-between's LOW", options.shape_between[0], above=0)
    number("--shape-between's HIGH", options.shape_between[1], above=low)
    if _prior_file(options):
        raise DataError("--shape-between and a prior file each state a prior. Give one of them.")
    if options.family == "all":
        raise DataError("A belief about the shape belongs to one family. Name it with --family.")


def _analyze(options: Namespace, command: str) -> tuple[str, int]:
    data, seed = _data(options), whole("--seed", options.seed, least=0)
    if options.shape_between:
        _check_shape_between(options)
    name = options.example or ("stdin" if options.file == "-" else Path(options.file).stem)
    folder = Path(options.out or f"{name}-results")
    refuse_overwriting((folder / file for file in FILES), [options.file, _prior_file(options)])
    refuse_unwritable(folder, FILES, LEAST_BYTES)
    ranking, family, prior_for = None, options.family, partial(_prior, options, data)
    if family == "all":
        by_evidence = (path := _prior_file(options)) and not is_improper(path)
        ranking = compare(data, prior=prior_for, by="evidence" if by_evidence else "aic", seed=seed)
        family = ranking.best
    settings = {"at": options.at, "linex": options.linex, "level": options.level, "mcmc": not options.no_mcmc}
    analysis = analyze(data, family, prior_for(family or default_family(data)), seed=seed, **settings)
    analysis = with_comparison(analysis, ranking) if ranking else analysis
    report = write_report(analysis, folder, command=command)
    output = _shown(analysis, options, command)
    if not options.json:
        output += f"\n\nWrote {printable(str(report))}, with results.json and posterior.nc beside it."
    disagrees = analysis.cross_check is not None and not analysis.cross_check.agrees
    return output, 3 if disagrees else 0


def _study(options: Namespace, command: str) -> tuple[str, int]:
    folder = Path(options.out or f"{Path(options.plan).stem}-results")
    result = run_plan(Path(options.plan), folder, options.workers, options.scheduler)
    return f"{result}\n\nWrote table.csv, table.md, table.tex and plot.png to {printable(str(folder))}.", 0


def _examples(options: Namespace, command: str) -> tuple[str, int]:
    return "\n".join(
        f"{name:<18}{each['about']}.\n{'':<18}Source: {each['credit']}." for name, each in catalogue().items()
    ), 0


def _run(arguments: list[str]) -> int:
    options = parser().parse_args(arguments)
    run = {"analyze": _analyze, "fit": _fit, "study": _study, "examples": _examples}[options.command]
    # Whatever a library prints must not get into the JSON. Our own warnings are part of the result.
    with redirect_stdout(sys.stderr), warnings.catch_warnings(action="ignore", category=InferenceWarning):
        output, code = run(options, for_shell(["bayes-records", *arguments]))
    print(output)
    return code


def main(arguments: Sequence[str] | None = None) -> int:
    given = sys.argv[1:] if arguments is None else list(arguments)
    return run_to_exit_code(lambda: _run(given), own_process=arguments is None)
