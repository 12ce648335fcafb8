"""Exact intervals and tests for the shape."""

import math
from functools import singledispatch

import numpy as np

from classical.exact.pivot_statistics import Pivot, shape_pivot
from classical.exact.refusals import PivotRefusal
from classical.model.errors import DataError, NoEstimate, number, one_of
from classical.model.family import Family
from classical.model.likelihood import likelihood_of
from classical.model.notes import Note
from classical.model.results import Interval, TestResult, percent
from classical.model.samples import Sample
from classical.model.sides import SIDES
from classical.numerics.arrays import Array, quiet

ALTERNATIVES = ("two-sided", "less", "greater")
_ONE_SIDED = {"lower": "greater", "upper": "less"}
#: Below this p-value, few draws of a simulated law lie beyond the statistic.
_ROUGH_PVALUE = 1e-3


@singledispatch
def pivot_of(data: Sample, family: str | Family, name: str, j: int | None) -> Pivot:
    """Groups register their own, in `classical.several`."""
    return shape_pivot(likelihood_of(data, family), name, j)


def pivot_notes(pivot: Pivot) -> tuple[str, ...]:
    if not pivot.tied:
        return pivot.inexact
    ties = "Some events are tied. The pivot is exact for unrounded values, and nearly so for finely rounded ones."
    return (Note("ties", ties), *pivot.inexact)


def pivot_interval(pivot: Pivot, level: float, alternative: str = "two-sided") -> Interval:
    level = number("level", level, above=0, below=1)
    if one_of("alternative", alternative, ALTERNATIVES) == "two-sided":
        lower, upper = map(float, pivot.ends(level))
    elif alternative == "less":
        lower, upper = 0.0, float(pivot.shape_at(level))
    else:
        lower, upper = float(pivot.shape_at(1 - level)), math.inf
    if not (upper > 0 and lower < math.inf):
        cause = Note(
            "pivot-rejects-all",
            f"The {pivot.name} pivot rejects every shape at the {percent(level)} level: the family does not fit these "
            "data, or tied values leave the pivot no room.",
        )
        raise PivotRefusal.because(cause, "Try another family or pivot.")
    notes = pivot_notes(pivot)
    if alternative == "two-sided" and (lower == 0 or upper == math.inf):
        notes += (
            Note(
                "pivot-unbounded",
                "The pivot never reaches one of its quantiles, so the data leave that side unbounded.",
            ),
        )
    side = next((side for side, name in _ONE_SIDED.items() if name == alternative), None)
    return Interval(lower, upper, level, pivot.name, not pivot.inexact, "shape", notes, side)


def shape_interval(
    data: Sample,
    family: str | Family,
    *,
    pivot: str = "chi2",
    j: int | None = None,
    level: float = 0.95,
    alternative: str = "two-sided",
    side: str | None = None,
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
    side : {"lower", "upper"}, optional
        The same, in the words of the other intervals.

    Returns
    -------
    Interval

    Raises
    ------
    NoEstimate
        If the scheme does not justify the pivot, or no shape is accepted.

    References
    ----------
    Asgharzadeh, Abdi and Wu (2015). Interval estimation for the two-parameter bathtub-shaped lifetime
    distribution based on records. Hacettepe Journal of Mathematics and Statistics.

    Wu, Wu, Chou and Lin (2011). Statistical inferences of a two-parameter distribution with the bathtub shape
    based on progressive censored sample. Journal of Statistical Computation and Simulation 81, 315–329.

    Examples
    --------
    >>> import classical
    >>> records = classical.UpperRecords([8.18, 18.79, 20.44, 22.0, 27.47, 33.44, 37.96])
    >>> [round(end, 3) for end in classical.shape_interval(records, "chen", pivot="f", j=1)]
    [0.225, 0.604]
    """
    if side is not None:
        of_side = _ONE_SIDED[one_of("side", side, SIDES)]
        if alternative not in ("two-sided", of_side):
            raise DataError(f"side={side!r} and alternative={alternative!r} ask for different bounds. Give one.")
        alternative = of_side
    return pivot_interval(pivot_of(data, family, pivot, j), level, alternative)


def pvalue(pivot: Pivot, statistic: Array, alternative: str) -> Array:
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

    Parameters
    ----------
    data : Sample
    family : str or Family
    shape : float
        The shape under the null hypothesis.
    pivot : {"chi2", "mean-ratio", "f"}
    j : int
        As in `shape_interval`.
    alternative : {"two-sided", "less", "greater"}
        With "greater" the test is against a greater shape.

    Returns
    -------
    TestResult

    Raises
    ------
    NoEstimate
        If the scheme does not justify the pivot.

    References
    ----------
    Asgharzadeh, Abdi and Wu (2015). Interval estimation for the two-parameter bathtub-shaped lifetime
    distribution based on records. Hacettepe Journal of Mathematics and Statistics.

    Wu, Wu, Chou and Lin (2011). Statistical inferences of a two-parameter distribution with the bathtub shape
    based on progressive censored sample. Journal of Statistical Computation and Simulation 81, 315–329.

    Examples
    --------
    >>> import classical
    >>> records = classical.UpperRecords([8.18, 18.79, 20.44, 22.0, 27.47, 33.44, 37.96])
    >>> round(classical.shape_test(records, "weibull", 1.0, alternative="greater").pvalue, 3)
    0.192
    """
    chosen = pivot_of(data, family, pivot, j)
    statistic = chosen.statistic(np.float64(number("shape", shape, above=0)))
    if np.isnan(statistic):
        raise NoEstimate(
            f"At shape {shape:g} the pivot overflows. Check the shape, and the unit of the data.", code="overflow"
        )
    p = pvalue(chosen, statistic, one_of("alternative", alternative, ALTERNATIVES))
    notes = pivot_notes(chosen)
    if pivot == "mean-ratio" and p < _ROUGH_PVALUE:
        notes += (Note("simulated", "The pivot's law is simulated, so a p-value this small is rough."),)
    method = f"{chosen.name} test of shape = {shape:g}, {alternative}"
    return TestResult(float(chosen.printed(statistic)), float(p), method, not chosen.inexact, notes)
