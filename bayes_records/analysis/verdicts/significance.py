"""One verdict from several tests."""

from collections.abc import Sequence

from classical import TestResult

#: The chance of a false alarm from a verdict that rests on tests, however many it runs.
SIGNIFICANT = 0.05


def rejects(test: TestResult, among: Sequence[TestResult]) -> bool:
    """Whether a test fails its verdict. The tests share the chance of a false alarm equally, by Bonferroni's rule."""
    return test.pvalue < SIGNIFICANT / len(among)


def p_of(test: TestResult) -> str:
    return f"p = {test.pvalue:.2g}" if test.pvalue > 0 else "p < 1e-300"
