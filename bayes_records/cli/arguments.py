"""The command line's grammar."""

import argparse
from importlib import metadata
from typing import NoReturn

from bayes_records.files.options import SECONDS_IN, STRESS_LAWS
from bayes_records.files.schemes.readers import READERS
from bayes_records.plain_text import printable
from classical.model.families import FAMILIES

#: The options that go to `read` under the same names.
FILE_OPTIONS = (
    "scheme",
    "series",
    "column",
    "failed_code",
    "sheet",
    "where",
    "status_column",
    "missing",
    "decimal",
    "encoding",
    "k",
    "end",
    "lower_column",
    "entry_column",
    "order_column",
    "left_code",
    "as_of",
    "unit",
    "group",
    "modes",
    "stress",
    "dated",
    "year_start",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"bayes-records: {printable(message)}. See '{self.prog} --help'.\n")


def _add_data(command: argparse.ArgumentParser) -> None:
    source = command.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="CSV, text or xlsx; - for standard input")
    source.add_argument("--example", metavar="NAME", help="a bundled example; see the command 'examples'")
    add = command.add_argument
    add(
        "--family",
        choices=[*FAMILIES, "all"],
        type=str.lower,
        metavar="F",
        help=f"{', '.join(FAMILIES)}, or all to rank them and use the best "
        "(default: chen; inverse-weibull for lower records; weibull for inspections, late entry and minima; "
        "gev for maxima; gumbel for dated record highs, and weibull for lows)",
    )
    add(
        "--at",
        type=float,
        action="append",
        default=[],
        metavar="T",
        help="estimate reliability and hazard at T; for a series, the return period of the value T; repeatable",
    )
    add(
        "--quantile",
        type=float,
        action="append",
        default=[],
        metavar="P",
        help="estimate the life by which the fraction P has failed, such as 0.01 for B1; repeatable",
    )
    add(
        "--return-period",
        type=float,
        action="append",
        default=[],
        metavar="T",
        help="for a series or records: estimate the level passed once in T values, such as years; repeatable",
    )
    add(
        "--use",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="with --stress: the stress in use, at which lives are given; once for each stress",
    )
    add("--side", choices=["lower", "upper"], help="give one-sided bounds in place of intervals")
    add("--level", type=float, default=0.95, metavar="L", help="the level of every interval (default: 0.95)")
    add("--seed", type=int, default=1, metavar="N", help="the seed of every simulation (default: 1)")
    add("--verbose", action="store_true", help="print every table, and not only the answer and the verdicts")
    add("--json", action="store_true", help="print JSON alone on standard output")
    add = command.add_argument_group("file options", argument_default=argparse.SUPPRESS).add_argument
    add(
        "--scheme",
        choices=list(READERS),
        metavar="S",
        help=", ".join(READERS),
    )
    add("--series", action="store_true", help="the file is a whole series: take its records")
    add("--whole", action="store_true", help="with --series: analyse the whole series, not its records")
    add("--dated", action="store_true", help="use the records' years or positions; --end is the last one watched")
    add("--year-start", metavar="MONTH", help="for maxima and minima: the first month of a water year, such as 10")
    add("--column", metavar="NAME", help="the column of times or values")
    add("--status-column", metavar="NAME", help="the column that says which units failed")
    add("--failed-code", metavar="VALUE", help="the status that means a failure, or several with commas")
    add("--left-code", metavar="VALUE", help="the status that means a failure at some time before the one given")
    add("--lower-column", metavar="NAME", help="the column of ages at which failed units were last seen running")
    add("--entry-column", metavar="NAME", help="the column of ages at which watching began")
    add("--order-column", metavar="NAME", help="the column that puts a series in order of time")
    add("--as-of", metavar="DATE", help="for ages from dates: the day up to which the other units ran")
    add("--unit", choices=list(SECONDS_IN), help="the unit of ages from dates (default: days)")
    add("--group", metavar="COLUMN", help="compare the groups that this column names")
    add("--modes", metavar="COLUMN", help="fit each failure mode that this column names")
    add(
        "--stress",
        action="append",
        metavar="COLUMN=LAW",
        help=f"a stress and its law: {', '.join(STRESS_LAWS)}; once or twice",
    )
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--where", action="append", metavar="COLUMN=VALUE", help="keep only these rows; repeatable")
    add("--missing", action="append", metavar="CODE", help="a code for a missing value in a series; repeatable")
    add("--decimal", metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1252")
    add("--k", type=int, metavar="K", help="the records are k-records")
    add("--end", type=float, metavar="T", help="the age to which repaired systems were watched; see also --dated")


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="bayes-records", description="Inference from record values and censored life tests.")
    top.add_argument("--version", action="version", version=metadata.version("bayes-records"))
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    analyze = commands.add_parser("analyze", help="the whole analysis, with a report", allow_abbrev=False)
    _add_data(analyze)
    analyze.add_argument(
        "--prior", metavar="PRIOR", help="a prior file; 'matching' (the default); or for gev, 'floods'"
    )
    analyze.add_argument(
        "--shape-between",
        type=float,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="a 95%% belief about the family's shape; the rate stays vague",
    )
    analyze.add_argument(
        "--linex",
        type=float,
        action="append",
        default=[],
        metavar="C",
        help="a LINEX constant; repeatable (default: -1 and 1)",
    )
    analyze.add_argument(
        "--horizon",
        type=float,
        metavar="T",
        help="forecast the failures over the next T, in the unit of the data; for a series or records, the design life",
    )
    analyze.add_argument("--no-mcmc", action="store_true", help="skip PyMC and the cross-check")
    analyze.add_argument("--out", metavar="DIR", help="the folder for the files (default: NAME-results)")

    fit = commands.add_parser("fit", help="the classical part alone; writes no file", allow_abbrev=False)
    _add_data(fit)
    fit.set_defaults(horizon=None)
    fit.add_argument(
        "--shape", type=float, metavar="S", help="a known shape; it gives bounds from a test with no failure"
    )

    study = commands.add_parser("study", help="a simulation study", allow_abbrev=False)
    study.add_argument("plan", metavar="PLAN.toml")
    study.add_argument("--out", metavar="DIR", help="the folder for the tables (default: PLAN-results)")
    runner = study.add_mutually_exclusive_group()
    runner.add_argument("--workers", type=int, default=1, metavar="N", help="processes on this machine (default: 1)")
    runner.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler")

    commands.add_parser("examples", help="list the bundled examples")
    return top
