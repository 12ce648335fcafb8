"""One verdict from several tests."""

from collections.abc import Sequence

from classical import TestResult
from classical.checks.goodness import STATISTICS

#: The chance of a false alarm from a verdict that rests on tests, however many it runs.
SIGNIFICANT = 0.05
#: A family that fits seldom gets so small a p-value from one test of fit and passes the other.
_FLAGRANT = 0.01


def deciding(goodness: Sequence[TestResult]) -> TestResult:
    """Anderson-Darling, unless only Kolmogorov-Smirnov finds a flagrant misfit, such as a burst at one age."""
    anderson, kolmogorov = goodness
    return kolmogorov if kolmogorov.pvalue < _FLAGRANT <= anderson.pvalue else anderson


def rejects(test: TestResult, among: Sequence[TestResult]) -> bool:
    """Whether a test fails its verdict. The tests share the chance of a false alarm equally, by Bonferroni's rule."""
    return test.pvalue < SIGNIFICANT / len(among)


def on_sharing(tests: Sequence[TestResult]) -> list[str]:
    """For a verdict that passed: why a p-value below the usual level did not fail it, if there is one."""
    if all(test.pvalue >= SIGNIFICANT for test in tests):
        return []
    return [
        f"The {SIGNIFICANT:.0%} chance of a false alarm is shared among the {len(tests)} tests, so each fails only "
        f"below p = {SIGNIFICANT / len(tests):.2g}."
    ]


def p_of(test: TestResult) -> str:
    return f"p = {test.pvalue:.2g}" if test.pvalue > 0 else "p < 1e-300"


def named_p_of(goodness: Sequence[TestResult]) -> str:
    """The p-value of the `deciding` test of fit, after the name of its statistic."""
    test = deciding(goodness)
    return f"{STATISTICS['ad' if test is goodness[0] else 'ks']} {p_of(test)}"
