"""Estimates that assume no family: Kaplan-Meier, and the mean cumulative number of repairs."""

from dataclasses import dataclass

import numpy as np

from classical.model.errors import NoEstimate
from classical.model.samples import Repairs, Sample, require_plain_rows
from classical.model.samples.base import as_sample
from classical.model.samples.empirical import product_limit
from classical.numerics.arrays import Array, frozen


@dataclass(frozen=True, eq=False)
class KaplanMeier:
    """The `reliability` just after each distinct failure time in `times`."""

    times: Array
    reliability: Array


def kaplan_meier(data: Sample) -> KaplanMeier:
    """The Kaplan-Meier estimate of the reliability from a life test.

    Parameters
    ----------
    data : Sample
        Units that fail once. At a tie, failures come before withdrawals.

    Returns
    -------
    KaplanMeier

    Raises
    ------
    NoEstimate
        For records and repairs, and if some rows are left- or interval-censored or entered late.

    References
    ----------
    Kaplan and Meier (1958), Journal of the American Statistical Association 53, 457-481.

    Examples
    --------
    >>> import classical
    >>> estimate = classical.kaplan_meier(classical.Lifetimes([3, 5, 8, 9], failed=[1, 0, 1, 0]))
    >>> estimate.times.tolist(), estimate.reliability.tolist()
    ([3.0, 8.0], [0.75, 0.375])
    """
    if as_sample(data).counts_events:
        raise NoEstimate(
            "Kaplan-Meier is for units that fail once, not for records or repairs. Use plot_points.",
            code="wrong-scheme",
        )
    require_plain_rows(data, "Kaplan-Meier")
    spells = data.spells()
    times, failures, reliability = product_limit(spells.end, spells.event * spells.counts, spells.counts)
    times, reliability = times[failures > 0], reliability[failures > 0]
    last_of_tie = np.diff(times, append=np.inf) > 0
    return KaplanMeier(frozen(times[last_of_tie]), frozen(reliability[last_of_tie]))


def mean_cumulative_repairs(data: Repairs) -> tuple[Array, Array]:
    """The ages at failure in order, and the mean number of failures per system by each.

    Each failure adds one over the number of systems still watched at its age.
    """
    ages = np.sort(data.values)
    watched = data.units - np.searchsorted(np.sort(data.ends), ages)
    return ages, np.cumsum(1 / watched)
