"""Tests for a trend in a series, which assume no family: the count of records, and Mann-Kendall."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma, ndtr

from classical.exact.pivots import ALTERNATIVES
from classical.model import limits
from classical.model.errors import DataError, one_of, whole
from classical.model.notes import Note
from classical.model.results import TestResult
from classical.model.samples import Series, tail_of
from classical.model.samples.base import counted
from classical.model.samples.records import Records
from classical.numerics.arrays import Array

#: The longest series without ties that gets Mann-Kendall's exact law.
_EXACT_LENGTH = 50
#: Below this length the normal law is a poor guide.
_NORMAL_LENGTH = 10
#: The upper tail is summed this far past the count seen. The terms fall faster than a Poisson law's.
_FURTHER_RECORDS = 80


def _pvalue(alternative: str, less: float, greater: float) -> float:
    tails = {"less": less, "greater": greater, "two-sided": 2 * min(less, greater)}
    return float(min(tails[one_of("alternative", alternative, ALTERNATIVES)], 1.0))


def record_count_law(length: int, most: int) -> Array:
    """P(1 record), …, P(`most` records) among independent continuous values: value i is one with chance 1/i."""
    # P(r records in n values) = (1/n)·Σ_{i<n} P(r - 1 records in i values)
    inverse = 1 / np.arange(1, length + 1)
    by_length, law = inverse, [inverse[-1]]
    while len(law) < most and law[-1] > 0:
        by_length = np.append(0.0, np.cumsum(by_length[:-1])) * inverse
        law.append(by_length[-1])
    return np.array(law)


def expected_records(length: int) -> float:
    """With no trend. The sum of 1/i has a closed form."""
    return float(digamma(length + 1) + np.euler_gamma)


def _records_among(series: ArrayLike | Series | Records, tail: str) -> tuple[int, int, str, bool]:
    """The number of records, the number of values, the tail, and whether any values are known to be tied."""
    if isinstance(series, Records):
        if series.length is None:
            raise DataError("Records with no dates cannot show a trend. Give positions and length, or the series.")
        tied = series.series is not None and _records_among(series.series, tail)[3]
        return series.units, series.length, tail_of(series), tied
    series = series if isinstance(series, Series) else Series(series)
    count, length = len(series.record_positions(tail == "upper")[0]), len(series.values)
    return count, length, tail, len(np.unique(series.values)) < length


def trend_test(
    series: ArrayLike | Series | Records, *, tail: str = "upper", alternative: str = "two-sided"
) -> TestResult:
    """Test the number of records in a whole series against its law for independent values from one distribution.

    Parameters
    ----------
    series : array_like, Series, UpperRecords or LowerRecords
        Oldest first. Of a `Series`, only the gauged values count. Records need their positions and length.
    tail : {"upper", "lower"}
        Which records of a series to count.
    alternative : {"two-sided", "greater", "less"}
        "greater" is too many records, as under a trend toward that tail.

    Returns
    -------
    TestResult
        The statistic is the number of records. The p-value is exact unless values are tied.

    Examples
    --------
    Five values rise throughout in one order out of 120.

    >>> import classical
    >>> test = classical.trend_test([1, 2, 3, 4, 5], alternative="greater")
    >>> test.statistic, round(1 / test.pvalue)
    (5.0, 120)
    """
    count, length, tail, tied = _records_among(series, one_of("tail", tail, ("upper", "lower")))
    whole("The length of the series", length, least=2, most=limits.ROWS)
    law = record_count_law(length, count + _FURTHER_RECORDS)
    pvalue = _pvalue(alternative, less=law[:count].sum(), greater=law[count - 1 :].sum())
    expected = expected_records(length)
    notes: tuple[str, ...] = ()
    if tied:
        notes = (Note("ties", "Some values are tied, which makes records a little rarer than the test assumes."),)
    method = f"{counted(count, f'{tail} record')} in {length} values, where {expected:.1f} are expected with no trend"
    return TestResult(float(count), pvalue, method, not tied, notes)


def _falling_pairs(ranks: Array) -> int:
    """The number of pairs whose later rank is the lower, by a radix sort: one pass for each binary digit.

    A pair is counted at the first digit in which its ranks differ. Each pass leaves the ranks that agree so far side
    by side, and still in order of time.
    """
    pairs = 0
    for digit in reversed(range(int(ranks.max()).bit_length())):
        high = (ranks >> digit) & 1 == 1
        starts_group = np.diff(ranks >> (digit + 1), prepend=-1) != 0
        high_before = np.cumsum(high) - high
        high_before_group = np.maximum.accumulate(np.where(starts_group, high_before, 0))
        pairs += int((high_before - high_before_group)[~high].sum())
        ranks = np.concatenate([ranks[~high], ranks[high]])
    return pairs


def _falling_pairs_law(length: int) -> Array:
    """P(0 falling pairs), P(1), … in a random order: value i is below 0, …, i - 1 earlier ones with equal chance."""
    law = np.ones(1)
    for i in range(2, length + 1):
        law = np.convolve(law, np.full(i, 1 / i))
    return law


def mann_kendall(series: ArrayLike | Series, *, alternative: str = "two-sided") -> TestResult:
    """Test whether a series tends to rise or to fall, by comparing every pair of its values.

    Parameters
    ----------
    series : array_like or Series
        Oldest first. The test assumes independent values, so a seasonal or a sluggish series can fail with no trend.
    alternative : {"two-sided", "greater", "less"}
        "greater" is a rise, and "less" a fall.

    Returns
    -------
    TestResult
        The statistic is Kendall's tau-b against the order in time: 1 if the values always rise, -1 if they always
        fall, and 0 if they are all equal. The p-value is exact for up to 50 values without ties. Otherwise it comes
        from the normal law, with the variance corrected for ties.

    References
    ----------
    Mann (1945), Nonparametric tests against trend, Econometrica 13, 245-259.

    Examples
    --------
    >>> import classical
    >>> test = classical.mann_kendall([9, 7, 8, 5, 4, 2, 1])
    >>> round(test.statistic, 3), round(test.pvalue, 4)
    (-0.905, 0.0028)
    """
    series = series if isinstance(series, Series) else Series(series)
    length = whole("The length of the series", len(series.values), least=2)
    _, ranks, repeats = np.unique(series.values, return_inverse=True, return_counts=True)
    if len(repeats) == 1:
        method = f"Mann-Kendall: the {length} values are all equal, so they neither rise nor fall"
        return TestResult(0.0, _pvalue(alternative, less=1.0, greater=1.0), method, True)

    pairs = math.comb(length, 2)
    untied_pairs = pairs - int((repeats * (repeats - 1) // 2).sum())
    falling = _falling_pairs(ranks)
    score = untied_pairs - 2 * falling  # rising pairs less falling ones
    exact = untied_pairs == pairs and length <= _EXACT_LENGTH
    notes: tuple[str, ...] = ()
    if exact:
        law = _falling_pairs_law(length)
        pvalue = _pvalue(alternative, less=law[falling:].sum(), greater=law[: falling + 1].sum())
    else:
        z = score / math.sqrt(_score_variance(np.array(length)) - _score_variance(repeats))
        pvalue = _pvalue(alternative, less=ndtr(z), greater=ndtr(-z))
        if length < _NORMAL_LENGTH:
            rough = f"With ties among fewer than {_NORMAL_LENGTH} values, the p-value is rough, and often too small."
            notes = (Note("ties", rough),)
    way = "rise more often than they fall" if score > 0 else "fall more often than they rise"
    if score == 0:
        way = "rise as often as they fall"
    method = f"Mann-Kendall: from earlier to later, the {length} values {way}"
    return TestResult(score / math.sqrt(pairs * untied_pairs), pvalue, method, exact, notes)


def _score_variance(sizes: Array) -> float:
    """The variance of the score within groups of these sizes, were their values distinct."""
    return float(np.sum(sizes * (sizes - 1.0) * (2 * sizes + 5)) / 18)
