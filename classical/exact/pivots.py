"""Exact intervals and tests for the shape."""

import math

import numpy as np

from classical.exact.pivot_statistics import Pivot, shape_pivot
from classical.model.errors import NoEstimate, number, one_of
from classical.model.family import Family
from classical.model.likelihood import likelihood_of
from classical.model.results import Interval, TestResult, percent
from classical.model.samples import Sample
from classical.numerics.arrays import Term, quiet

ALTERNATIVES = ("two-sided", "less", "greater")


def pivot_notes(pivot: Pivot) -> tuple[str, ...]:
    ties = "Some events are tied. The pivot is exact for unrounded values, and nearly so for finely rounded ones."
    return (ties, *pivot.inexact) if pivot.tied else pivot.inexact


def pivot_interval(pivot: Pivot, level: float, alternative: str = "two-sided") -> Interval:
    level = number("level", level, above=0, below=1)
    if one_of("alternative", alternative, ALTERNATIVES) == "two-sided":
        lower, upper = map(float, pivot.ends(level))
    elif alternative == "less":
        lower, upper = 0.0, float(pivot.shape_at(level))
    else:
        lower, upper = float(pivot.shape_at(1 - level)), math.inf
    if not (upper > 0 and lower < math.inf):
        raise NoEstimate(
            f"The {pivot.name} pivot rejects every shape at the {percent(level)} level: the family does not fit these "
            "data, or tied values leave the pivot no room. Try another family or pivot."
        )
    notes = pivot_notes(pivot)
    if alternative == "two-sided" and (lower == 0 or upper == math.inf):
        notes += ("The pivot never reaches one of its quantiles, so the data leave that side unbounded.",)
    return Interval(lower, upper, level, pivot.name, not pivot.inexact, "shape", notes)


def shape_interval(
    data: Sample,
    family: str | Family,
    *,
    pivot: str = "chi2",
    j: int | None = None,
    level: float = 0.95,
    alternative: str = "two-sided",
) -> Interval:
    """An exact confidence interval for the shape.

    Parameters
    ----------
    data : Sample
    family : str or Family
    pivot : {"chi2", "mean-ratio", "f"}
        "chi2" is the shortest on average. "mean-ratio" is Asgharzadeh's W and Wu's S; "f" is their T_j and h_j.
    j : int
        For "f": from 1 to one less than the number of events.
    level : float
    alternative : {"two-sided", "less", "greater"}
        "less" gives an upper bound alone, and "greater" a lower one.

    Raises
    ------
    NoEstimate
        If the scheme does not justify the pivot, or no shape is accepted.
    """
    return pivot_interval(shape_pivot(likelihood_of(data, family), pivot, j), level, alternative)


def pvalue(pivot: Pivot, statistic: Term, alternative: str) -> Term:
    # A true shape above the null leaves the data more tightly packed than the null expects, so the pivot is small.
    below, above = pivot.law.tails(np.maximum(statistic, 0))
    return {"greater": below, "less": above}.get(alternative, np.minimum(2 * np.minimum(below, above), 1.0))


@quiet
def shape_test(
    data: Sample,
    family: str | Family,
    shape: float,
    *,
    pivot: str = "chi2",
    j: int | None = None,
    alternative: str = "two-sided",
) -> TestResult:
    """An exact test that the shape has a given value.

    The arguments are those of `shape_interval`. With ``alternative="greater"`` the test is against a greater shape.
    """
    chosen = shape_pivot(likelihood_of(data, family), pivot, j)
    statistic = chosen.statistic(np.float64(number("shape", shape, above=0)))
    if np.isnan(statistic):
        raise NoEstimate(f"At shape {shape:g} the pivot overflows. Check the shape, and the unit of the data.")
    p = pvalue(chosen, statistic, one_of("alternative", alternative, ALTERNATIVES))
    notes = pivot_notes(chosen)
    if pivot == "mean-ratio" and p < 1e-3:
        notes += ("The pivot's law is simulated, so a p-value this small is rough.",)
    method = f"{chosen.name} test of shape = {shape:g}, {alternative}"
    return TestResult(float(chosen.printed(statistic)), float(p), method, not chosen.inexact, notes)
