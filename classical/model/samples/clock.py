"""Which units the clock stopped, as against an event."""

import numpy as np

from classical.model.samples import Lifetimes, Repairs, Sample
from classical.numerics.arrays import Array


def stopped_by_clock(sample: Sample) -> Array | None:
    if isinstance(sample, Repairs):
        stopped = np.ones(sample.ends.shape)
        np.put_along_axis(stopped, sample.owner[..., sample.closing], 0.0, axis=-1)
        return stopped
    if not isinstance(sample, Lifetimes):
        return None
    times, failed, counts = sample._rows
    last_failure = np.where(failed, times, 0.0).max(-1, keepdims=True)
    ended_by_a_failure = (failed | (times == last_failure)).all(-1, keepdims=True)
    return np.where(failed | ended_by_a_failure, 0.0, 1.0 if counts is None else counts)
