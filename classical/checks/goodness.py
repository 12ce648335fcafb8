"""Goodness of fit for every scheme, calibrated by simulating the same design and fitting again.

Life tests compare the Kaplan-Meier estimate with the fitted distribution. For records and repairs, the events before
a process's end are uniform on the scale of cumulative hazard, and it is that which is compared.
"""

from dataclasses import dataclass

import numpy as np

from classical.fit import Fit, mle
from classical.maximum_likelihood import maximise
from classical.model import limits
from classical.model.errors import NoEstimate, TooLarge, one_of, whole
from classical.model.family import Family
from classical.model.likelihood import Likelihood
from classical.model.results import TestResult
from classical.model.samples import Sample
from classical.model.samples.base import Steps
from classical.numerics.arrays import Array, frozen, quiet


def _before(steps: Steps) -> Array:
    return np.concatenate([np.zeros_like(steps.after[..., :1]), steps.after[..., :-1]], axis=-1)


def kolmogorov_smirnov(steps: Steps) -> Array:
    """The greatest gap between the empirical and the fitted distribution functions, where the first is known."""
    fitted = np.exp(steps.log_fitted)
    return np.maximum(steps.after - fitted, fitted - _before(steps)).max(-1)


def anderson_darling(steps: Steps) -> Array:
    """n·∫ (empirical - u)² / (u·(1 - u)) du over the range where the empirical function is known, summed by parts."""
    after, before = steps.after, _before(steps)
    jumps = (before**2 - after**2) * steps.log_fitted - ((1 - before) ** 2 - (1 - after) ** 2) * steps.log_unfitted
    end, log_end, log_rest = after[..., -1], steps.log_fitted[..., -1], steps.log_unfitted[..., -1]
    closing = np.where(steps.last, -1.0, end**2 * log_end - (1 - end) ** 2 * log_rest - np.exp(log_end))
    return steps.size * (np.where(after > before, jumps, 0.0).sum(-1) + closing)


STATISTICS = {"ks": ("Kolmogorov-Smirnov", kolmogorov_smirnov), "ad": ("Anderson-Darling", anderson_darling)}


def observed_steps(fit: Fit) -> Steps:
    steps = fit.data.steps(fit.family, fit.shape, fit.log_rate)
    if not steps.values.size:
        raise NoEstimate("One event that ends its own process leaves nothing to check the fit against.")
    return steps


@quiet
def goodness_of_fit(
    data: Sample,
    family: str | Family,
    *,
    statistic: str = "ad",
    shape: float | None = None,
    replications: int = 999,
    seed: int = 0,
) -> TestResult:
    """Test whether a family fits.

    Parameters
    ----------
    data : Sample
    family : str or Family
    statistic : {"ad", "ks"}
        Anderson-Darling or Kolmogorov-Smirnov.
    shape : float, optional
        A known shape.
    replications : int
        The number of samples simulated from the fit. Each is fitted again, so the p-value allows for the fitting.
    seed : int
    """
    name, distance = STATISTICS[one_of("statistic", statistic, STATISTICS)]
    replications = whole("replications", replications, least=19, most=limits.DRAWS)
    fit = mle(data, family, shape=shape)
    if data.events <= fit.parameters:
        raise NoEstimate(f"The fit cannot be tested: that needs at least {fit.parameters + 1} events.")
    observed, design, rng = distance(observed_steps(fit)), data.plan(), np.random.default_rng(seed)
    if design.size * replications > 5 * limits.DRAWS:
        raise TooLarge(
            f"The test would simulate {design.size * replications:,} units, and the limit is {5 * limits.DRAWS:,}. "
            "Ask for fewer replications, or judge the fit by plot_points."
        )
    step, blocks = max(2**17 // design.size, 1), []
    for start in range(0, replications, step):
        size = min(step, replications - start)
        batch = design.draw(fit.family, fit.shape, fit.log_rate, rng, size)
        refit = maximise(Likelihood(batch, fit.family), None if shape is None else np.full(size, fit.shape))
        blocks.append(distance(batch.steps(fit.family, refit.shape, refit.log_rate)) + 0 * refit.loglik)
    simulated = np.concatenate(blocks)
    simulated = simulated[~np.isnan(simulated)]
    lost = replications - len(simulated)
    if len(simulated) < 19:
        raise NoEstimate(f"Only {len(simulated)} simulated samples could be fitted, too few for a p-value.")
    notes = (f"{lost} of {replications} simulated samples had no fit, and are left out.",) * (lost > 0)
    pvalue = (1 + np.count_nonzero(simulated >= observed)) / (1 + len(simulated))
    return TestResult(float(observed), float(pvalue), f"{name}, {len(simulated)} simulated refits", False, notes)


def fit_tests(fit: Fit, *, seed: int, replications: int = 999) -> tuple[TestResult, TestResult]:
    """Anderson-Darling, then Kolmogorov-Smirnov."""
    shape = fit.shape if fit.known_shape else None
    ad, ks = (
        goodness_of_fit(fit.data, fit.family, statistic=name, shape=shape, replications=replications, seed=seed)
        for name in ("ad", "ks")
    )
    return ad, ks


@dataclass(frozen=True, eq=False)
class PlotPoints:
    """Coordinates for checking a fit by eye, with one entry for each distinct event.

    Attributes
    ----------
    values : ndarray
        The events.
    empirical, fitted : ndarray
        The PP plot. `empirical` is the middle of each jump of the empirical distribution function.
    expected : ndarray
        Against `values`, the QQ plot: where the fit would put each event.
    """

    values: Array
    empirical: Array
    fitted: Array
    expected: Array


@quiet
def plot_points(fit: Fit) -> PlotPoints:
    """The coordinates of the PP and QQ plots of a fit, for any scheme."""
    steps = observed_steps(fit)
    jumps = steps.after > _before(steps)
    values, log_fitted, after = steps.values[jumps], steps.log_fitted[jumps], steps.after[jumps]
    last_of_tie = np.append((np.diff(values) != 0) | (np.diff(log_fitted) != 0), True)
    values, log_fitted, after = values[last_of_tie], log_fitted[last_of_tie], after[last_of_tie]
    middle = after - np.diff(after, prepend=0.0) / 2
    family, upper = fit.family, fit.data.upper
    if fit.data.counts_events:  # the fitted share is one of cumulative hazard
        log_hazard = family.log_hazard_to(values, fit.shape, fit.log_rate, upper) - log_fitted + np.log(middle)
    else:
        log_hazard = np.log(-np.log1p(-middle))
    expected = family.from_axis(family.axis_at_hazard(log_hazard, fit.shape, fit.log_rate, upper))
    return PlotPoints(*map(frozen, (values, middle, np.exp(log_fitted), expected)))
