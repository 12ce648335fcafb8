"""Empirical distribution functions: Kaplan-Meier for units that fail once, and its like for counting processes."""

from typing import NamedTuple

import numpy as np

from classical.model.family import Family
from classical.numerics.arrays import Array, Floats, log1mexp


def at_risk_before(leaving: Array) -> Array:
    return np.cumsum(leaving[..., ::-1], -1)[..., ::-1]


class Steps(NamedTuple):
    """An empirical distribution function, against the fitted probabilities at its jumps and where it ends."""

    values: Array
    after: Array
    log_fitted: Array
    log_unfitted: Array
    last: Array
    size: Floats


def per_row(parameter: Floats) -> Floats:
    return np.asarray(parameter)[..., None]


def product_limit(times: Array, failures: Array, leaving: Array) -> tuple[Array, Array, Array]:
    """Sorted times, their failures, and the Kaplan-Meier reliability after each. At a tie, failures come first."""
    times, failures, leaving = np.broadcast_arrays(times, failures, leaving)
    order = np.lexsort((failures / np.maximum(leaving, 1) * -1.0, times), axis=-1)
    times, failures, leaving = (np.take_along_axis(column, order, -1) for column in (times, failures, leaving))
    return times, failures, np.cumprod(1 - failures / np.maximum(at_risk_before(leaving), 1), -1)


def lifetime_steps(
    times: Array, failures: Array, leaving: Array, family: Family, shape: Floats, log_rate: Floats, upper: bool = True
) -> Steps:
    """Unless `upper`, the values are met from the top down, and the two tails change places."""
    way = 1 if upper else -1
    times, _, reliability = product_limit(way * times, failures, leaving)
    times = way * times
    parameters = per_row(shape), per_row(log_rate)
    log_fitted = -np.exp(family.log_hazard_to(times, *parameters, not upper))
    log_unfitted = -np.exp(family.log_hazard_to(times, *parameters, upper))
    # Past the last unit the estimate is known only if that unit failed.
    return Steps(times, 1 - reliability, log_fitted, log_unfitted, reliability[..., -1] == 0, leaving.sum(-1))


def process_steps(
    values: Array, ends: Array, counts: Array, family: Family, shape: Floats, log_rate: Floats, upper: bool = True
) -> Steps:
    """Given its end, a process's earlier events are uniform on the scale of cumulative hazard."""
    parameters = per_row(shape), per_row(log_rate)
    log_share = family.log_hazard_to(values, *parameters, upper) - family.log_hazard_to(ends, *parameters, upper)
    # A rounded event can tie with the end. Just short of it, the logs below stay finite.
    log_share = np.minimum(log_share, -1e-12)
    order = np.argsort(log_share, axis=-1)
    values, log_share, counts = (
        np.take_along_axis(np.broadcast_to(column, order.shape), order, -1) for column in (values, log_share, counts)
    )
    size = counts.sum(-1)
    after = np.cumsum(counts, -1) / size[..., None]
    return Steps(values, after, log_share, log1mexp(log_share), np.ones(size.shape, dtype=bool), size)
