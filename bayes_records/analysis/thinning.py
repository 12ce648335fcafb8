"""The test of fit on a sample that is too large to simulate whole."""

from dataclasses import replace

import numpy as np

import classical
from classical import Fit, TestResult
from classical.checks.goodness import fit_tests
from classical.model.errors import TooLarge
from classical.model.notes import Note
from classical.model.samples import Inspections, Lifetimes, Sample, Series

#: Rows or events in the random part. A routine check can afford 300 replicates of so many.
_PART = 10_000


def _random_part(data: Sample, seed: int) -> Sample | None:
    """None unless the units are independent, since only then is a part a sample of the same kind."""
    rng = np.random.default_rng(seed)
    if isinstance(data, Series) and len(data.values) > _PART:
        return Series(rng.choice(data.values, _PART, replace=False), tail=data.tail)
    # A fleet's survivors cost nothing, so the share is set by its rows and failures, not by its units.
    if not isinstance(data, Lifetimes | Inspections) or (size := max(len(data.values), data.events)) <= _PART:
        return None
    counts = rng.binomial(data.counts.astype(np.int64), _PART / size)
    if isinstance(data, Inspections):
        return Inspections(data.lower, data.upper, counts, data.entry)
    return Lifetimes(data.values, data.failed, counts, data.entry)


def affordable_fit_tests(fit: Fit, seed: int) -> tuple[TestResult, ...]:
    """Both tests of a fit; on a random part of the data, with a note, if the whole is too large."""
    try:
        return fit_tests(fit, seed=seed)
    except TooLarge:
        if (part := _random_part(fit.data, seed)) is None:
            raise
    refit = classical.mle(part, fit.family, shape=fit.shape if fit.known_shape else None)
    share = f"a random {part.units:,} of the {fit.data.units:,} {'units' if part.timed else 'values'}"
    note = Note("left-out", f"To save time, the fit was tested on {share} (seed {seed}).")
    return tuple(replace(test, notes=(note, *test.notes)) for test in fit_tests(refit, seed=seed))
