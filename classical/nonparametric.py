"""Checks that assume no family: the Kaplan-Meier estimate, and the test for a trend in a series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from classical.model.errors import NoEstimate, one_of, whole
from classical.model.results import TestResult
from classical.model.samples import Sample, Series
from classical.model.samples.base import as_sample
from classical.model.samples.empirical import product_limit
from classical.numerics.arrays import Array, frozen
from classical.pivots import ALTERNATIVES


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """The `reliability` just after each distinct failure time in `times`."""

    times: Array
    reliability: Array


def kaplan_meier(data: Sample) -> KaplanMeier:
    """The Kaplan-Meier estimate of the reliability from a life test."""
    if as_sample(data).counts_events:
        raise NoEstimate("Kaplan-Meier is for units that fail once, not for records or repairs. Use plot_points.")
    spells = data.spells()
    times, failures, reliability = product_limit(spells.end, spells.event * spells.counts, spells.counts)
    times, reliability = times[failures > 0], reliability[failures > 0]
    last_of_tie = np.diff(times, append=np.inf) > 0
    return KaplanMeier(frozen(times[last_of_tie]), frozen(reliability[last_of_tie]))


def record_count_law(length: int, most: int) -> Array:
    """P(1 record), …, P(`most` records) among independent continuous values: value i is one with chance 1/i."""
    # P(r records in n values) = (1/n)·Σ_{i<n} P(r - 1 records in i values)
    inverse = 1 / np.arange(1, length + 1)
    by_length, law = inverse, [inverse[-1]]
    while len(law) < most and law[-1] > 0:
        by_length = np.append(0.0, np.cumsum(by_length[:-1])) * inverse
        law.append(by_length[-1])
    return np.array(law)


def trend_test(series: ArrayLike | Series, *, tail: str = "upper", alternative: str = "two-sided") -> TestResult:
    """Test the number of records in a whole series against its law for independent values from one distribution.

    Parameters
    ----------
    series : array_like or Series
        Oldest first.
    tail : {"upper", "lower"}
        Which records to count.
    alternative : {"two-sided", "greater", "less"}
        "greater" is too many records, as under a trend toward that tail.
    """
    series = series if isinstance(series, Series) else Series(series)
    length = whole("The length of the series", series.units, least=2)
    count = len(series.record_positions(one_of("tail", tail, ("upper", "lower")) == "upper")[0])
    law = record_count_law(length, count + 80)
    tails = {"less": law[:count].sum(), "greater": law[count - 1 :].sum()}
    pvalue = tails.get(one_of("alternative", alternative, ALTERNATIVES), 2 * min(tails.values()))
    expected = np.sum(1 / np.arange(1, length + 1))
    tied = len(np.unique(series.values)) < length
    notes = ("Some values are tied, which makes records a little rarer than the test assumes.",) * tied
    method = f"{count} {tail} records in {length} values, where {expected:.1f} are expected with no trend"
    return TestResult(float(count), float(min(pvalue, 1.0)), method, not tied, notes)
