"""Whether to trust the answer. docs/validation.md gives each verdict's rate of false alarms, and its power."""

from dataclasses import replace
from typing import TypeVar

from bayes_records.analysis.result import Analysis, Verdict
from bayes_records.analysis.verdicts.of_data import data_verdict, range_verdict, trend_verdict
from bayes_records.analysis.verdicts.of_model import family_verdict, fit_verdict
from bayes_records.analysis.verdicts.of_posterior import cross_check_verdict, prior_verdict

A = TypeVar("A", bound=Analysis)


def judged(analysis: Analysis, *, bayesian: bool) -> Analysis:
    checks = [data_verdict, fit_verdict, family_verdict, trend_verdict, range_verdict]
    if bayesian:
        checks += [prior_verdict, cross_check_verdict]
    return with_verdicts(analysis, [verdict for check in checks if (verdict := check(analysis)) is not None])


def with_verdicts(analysis: A, verdicts: list[Verdict]) -> A:
    """A program that reads only the warnings finds each failed verdict there too."""
    failed = [verdict.text for verdict in verdicts if verdict.passed is False]
    return replace(analysis, verdicts=tuple(verdicts), warnings=tuple(dict.fromkeys([*analysis.warnings, *failed])))
