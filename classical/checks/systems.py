"""Whether repaired systems are alike: one rate and one shape for all.

Time is measured in fitted cumulative hazard. Systems that are alike are then unit Poisson processes, which is to say
Weibull ones, so three numbers sum up each system however often it failed, and a replicate is cheap to draw and refit.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from classical.checks.simulated import affordable_replications, block_sizes, simulated_test
from classical.fitting.fit import Fit
from classical.fitting.maximum_likelihood import maximise
from classical.model.errors import NoEstimate
from classical.model.families import WEIBULL
from classical.model.likelihood import likelihood_of
from classical.model.results import TestResult
from classical.model.samples import Repairs, unchecked
from classical.numerics.arrays import Array, quiet

#: The test is most powerful where the systems' rates, or shapes, have these coefficients of variation.
_RATE_VARIATION = 0.6
_SHAPE_VARIATION = 0.35
#: Evidence that varies by less than this between replicates does not vary at all.
_ROUNDING_ERROR = 1e-9


class Histories(NamedTuple):
    """Systems on the scale of cumulative hazard. Axes: (sample, system)."""

    failures: Array
    ends: Array
    #: Σ log(end / age at failure). It is gamma, with a degree for each failure that did not end the watch.
    earliness: Array


def _observed(fit: Fit, data: Repairs) -> Histories:
    log_ends = fit.family.log_hazard_to(data.ends, fit.shape, fit.log_rate)
    log_ages = fit.family.log_hazard_to(data.values, fit.shape, fit.log_rate)
    failures = np.bincount(data.owner, minlength=data.units)
    earliness = np.bincount(data.owner, log_ends[data.owner] - log_ages, data.units)
    # A hazard can underflow at a very early end, and its log is needed again.
    ends = np.maximum(np.exp(log_ends), np.finfo(float).tiny)
    return Histories(failures[None], ends[None], earliness[None])


def _replicated(seen: Histories, closed: Array, rng: np.random.Generator, size: int) -> Histories:
    """Systems that are alike, and watched as these were: the `closed` ones to a failure, the others to an age."""
    failures, ends = np.repeat(seen.failures, size, 0), np.repeat(seen.ends, size, 0)
    if closed.any():
        failures[:, ~closed] = rng.poisson(ends[:, ~closed])
        ends[:, closed] = rng.standard_gamma(failures[:, closed])
    else:  # given the total, the common rate drops out
        failures = rng.multinomial(seen.failures.sum(), seen.ends[0] / seen.ends.sum(), size)
    return Histories(failures, ends, rng.standard_gamma(failures - closed))


def _log_ratio(events: Array, expected: Array, variation: float) -> Array:
    """The log-likelihood ratio for a gamma factor of mean 1 on each system's intensity, against no such factor."""
    k = variation**-2
    terms = gammaln(events + k) - gammaln(k) + k * np.log(k) - (events + k) * np.log(k + expected) + expected
    return terms.sum(-1)


def _evidence(systems: Histories, closed: Array, known_shape: bool) -> Array:
    """For each sample, after a refit, the evidence that the rates differ and the evidence that the shapes do."""
    total = systems.failures.sum(-1, keepdims=True)
    # Weibull's likelihood needs only the geometric mean of the ages at failure.
    log_ages = (systems.failures * np.log(systems.ends) - systems.earliness).sum(-1, keepdims=True)
    pooled = unchecked(Repairs, values=np.exp(log_ages / total), present=total * 1.0, ends=systems.ends)
    refit = maximise(likelihood_of(pooled, WEIBULL), np.ones(len(total)) if known_shape else None)
    shape, log_rate = refit.shape[:, None], refit.log_rate[:, None]
    expected = np.exp(WEIBULL.log_hazard_to(systems.ends, shape, log_rate))
    rates = _log_ratio(systems.failures, expected, _RATE_VARIATION)
    shapes = _log_ratio(systems.failures - closed, shape * systems.earliness, _SHAPE_VARIATION)
    return np.column_stack([rates, shapes])


@quiet
def systems_alike(fit: Fit, *, seed: int) -> TestResult:
    """Test one rate and one shape for all repaired systems, against rates or shapes that vary from system to system.

    Parameters
    ----------
    fit : Fit
        Of `Repairs` with two systems or more. Each may be watched to an age or to a failure, and need not have failed.
    seed : int

    Returns
    -------
    TestResult
        The statistic is the evidence for unequal rates or for unequal shapes, whichever is the greater, in standard
        deviations of its replicates. The method says which. A known shape is not questioned.

    Raises
    ------
    NoEstimate
        For other data, or too few failures.
    TooLarge
        Past the budget of work.

    Examples
    --------
    >>> import classical
    >>> data = classical.Repairs([*range(5, 100, 5), 40, 70], system=["a"] * 19 + ["b"] * 2, end=100)
    >>> systems_alike(classical.mle(data, "weibull"), seed=0).pvalue < 0.01
    True
    """
    data = fit.data
    if not isinstance(data, Repairs) or data.units < 2:
        raise NoEstimate("Systems can be compared only in repairs of two systems or more.", code="wrong-scheme")
    if data.events <= fit.parameters:
        raise NoEstimate(
            f"The systems cannot be compared: that needs at least {fit.parameters + 1} failures.", code="too-few-events"
        )
    closed = np.isin(np.arange(data.units), data.owner[data.closing])
    seen = _observed(fit, data)
    rng = np.random.default_rng(seed)
    sizes = block_sizes(affordable_replications(999, data.units), data.units)
    evidence = np.concatenate(
        [_evidence(seen, closed, fit.known_shape)]
        + [_evidence(_replicated(seen, closed, rng, size), closed, fit.known_shape) for size in sizes]
    )
    if np.isnan(evidence[0]).any():
        raise NoEstimate("The systems cannot be compared: every failure is at the last age watched.", code="undefined")
    # The data are standardised together with their replicates, so that all are treated alike.
    spread = np.nanstd(evidence, axis=0)
    standard = (evidence - np.nanmean(evidence, axis=0)) / spread
    # Evidence that the design fixes varies only by rounding error, and says nothing.
    telling = (spread > _ROUNDING_ERROR) & [True, not fit.known_shape]
    if not telling.any():
        raise NoEstimate(
            "The systems cannot be compared: watched as they were, they could hardly have differed.", code="undefined"
        )
    standard[:, ~telling] = -np.inf
    # Equal counts in another order must tie, whatever the rounding error of their sums.
    greatest = np.round(standard.max(-1), 8)
    name = f"Systems alike (they differ most in {('rate', 'shape')[standard[0].argmax()]})"
    return simulated_test(name, greatest[0], greatest[1:])
