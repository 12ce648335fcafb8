"""What one estimate or interval in each replication says about a method, given the truth."""

import numpy as np

from bayes_records.losses import Loss, as_loss
from bayes_records.simulation.tally import Outcome
from classical.numerics.arrays import Array


def known(flags: Array, *inputs: Array) -> Array:
    """The flags, with NaN wherever an input is missing."""
    return np.where(np.isnan(inputs).any(0), np.nan, flags)


def of_estimates(estimate: Array, truth: float, loss: Loss | None) -> Outcome:
    estimate = np.where(np.isfinite(estimate), estimate, np.nan)
    return {"error": estimate - truth, "risk": np.asarray(as_loss(loss).cost(estimate, truth))}


def of_intervals(ends: Array, truth: float, null: float | None) -> Outcome:
    lower, upper = ends
    outcome = {"coverage": known((lower <= truth) & (truth <= upper), lower, upper), "length": upper - lower}
    if null is not None:
        outcome["power"] = known((null < lower) | (upper < null), lower, upper)
    return outcome
