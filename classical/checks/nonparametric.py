"""The Kaplan-Meier estimate, which assumes no family."""

from dataclasses import dataclass

import numpy as np

from classical.model.errors import NoEstimate
from classical.model.samples import Sample
from classical.model.samples.base import as_sample
from classical.model.samples.empirical import product_limit
from classical.numerics.arrays import Array, frozen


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
