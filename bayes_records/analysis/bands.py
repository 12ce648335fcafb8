"""Pointwise bands, for plots: about a curve under the posterior, and about the events of replicated experiments."""

from collections.abc import Sequence

import numpy as np

from bayes_records.checks.predictive import PredictiveCheck
from bayes_records.inference.estimates import Estimates, cloud_of
from classical.model.quantities import Quantity
from classical.numerics.arrays import Array, quiet


@quiet
def posterior_band(post: Estimates, quantities: Sequence[Quantity], probabilities: Sequence[float]) -> Array:
    """Posterior quantiles from draws, since a plot needs many of them but few digits. Axes: (probability, quantity)."""
    shapes, log_rates = cloud_of(post)
    values = (each.value(post.family, shapes, log_rates) for each in quantities)
    return np.column_stack([np.nanquantile(each, probabilities, method="nearest") for each in values])


def replicate_band(check: PredictiveCheck, probabilities: Sequence[float]) -> Array:
    """Quantiles of the replicates' first event, second event, and so on. Axes: (probability, event)."""
    events = check.replicated[:, : len(check.observed)]
    # A replicate that stopped short of an event would have had it later than any that did not.
    return np.quantile(np.where(np.isnan(events), np.inf, events), probabilities, axis=0, method="nearest")
