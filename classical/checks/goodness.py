"""Goodness of fit, calibrated by simulating the same design and fitting again.

Life tests compare the Kaplan-Meier estimate with the fitted distribution. For records and repairs, the events before
a process's end are uniform on the scale of cumulative hazard, and it is that which is compared. With inspections or
late entry, the failures seen by each age are compared with those expected.
"""

from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any

import numpy as np

from classical.checks.distances import Distances, before_steps
from classical.checks.lives import lives_of, require_lives
from classical.checks.positions import plotting_positions
from classical.checks.replicates import Experiment, experiment_of, rows_by_unit
from classical.checks.residuals import measured_chances
from classical.checks.simulated import FEWEST_REPLICATES, affordable_replications, block_sizes, simulated_test
from classical.fitting.fit import Fit, mle
from classical.fitting.maximum_likelihood import Maximum, maximise
from classical.fitting.suprema import supremum
from classical.model import limits
from classical.model.errors import NoEstimate, TooLarge, one_of, whole
from classical.model.family import Family
from classical.model.gev import is_gev
from classical.model.likelihood import Likelihood, likelihood_of
from classical.model.results import TestResult
from classical.model.samples import Sample, has_plain_rows, watches_upper
from classical.model.samples.base import counted
from classical.numerics.arrays import Array, Floats, Mask, frozen, quiet

STATISTICS = {"ad": "Anderson-Darling", "ks": "Kolmogorov-Smirnov"}

#: Units or events up to which the main job simulates every unit, and every replicate asked for.
_SMALL_SAMPLE = 2_000
#: Rows in a batch that is drawn unit by unit. The random stream, and so the p-value at a seed, depends on it.
_BLOCK_ROWS = 2**17
#: Rounds of replicates, and their size, that find the parameters from which rounded data came.
PILOT_ROUNDS = 3
PILOT_SIZE = 32
#: The most that one round may move a log parameter, so that a wild pilot cannot throw the search.
PILOT_STEP = 0.5
#: Inspections can repeat the data's very counts. Distances this close, as a share, differ only by the fits' rounding.
TIED = 1e-6
#: Anderson-Darling's 95% point is near 0.5 for a few inspections, and 0.05 for one each. Below this no misfit shows.
_BLIND = 0.005


def _require_events(size: Floats) -> None:
    if not size:
        raise NoEstimate(
            "One event that ends its own process leaves nothing to check the fit against.", code="too-few-events"
        )


def require_spare_events(events: int, parameters: int) -> None:
    if events <= parameters:
        raise NoEstimate(
            f"The fit cannot be tested: that needs at least {parameters + 1} events.", code="too-few-events"
        )


def _require_testable(fit: Fit) -> None:
    require_spare_events(fit.data.events, fit.parameters)
    if not has_plain_rows(fit.data):
        require_lives(fit.data, "With inspections or late entry, the test of fit")
        if (chances := measured_chances(lives_of(fit.data))) <= fit.parameters:
            raise NoEstimate(
                "The fit cannot be tested: the inspections measure the chance of failure at only "
                f"{counted(int(chances), 'age')}, which any family can match. A test needs one more.",
                code="too-few-ages",
            )


def require_freedom(observed: Floats, simulated: Array) -> None:
    """Refuse inspections at ages that differ too little, or at which next to nothing can fail, to test anything."""
    if observed < _BLIND and np.isfinite(simulated).any() and np.nanquantile(simulated, 0.95) < _BLIND:
        raise NoEstimate(
            "The fit cannot be tested: the family matches almost any result that these inspections could have had. "
            "A test needs inspections at more ages, well apart, within the range of the failures.",
            code="too-few-ages",
        )


def _refitted(fit: Fit, replicates: Likelihood, size: int) -> Maximum:
    shape = np.full(size, fit.shape)
    if fit.known_shape or has_plain_rows(fit.data):
        return maximise(replicates, shape if fit.known_shape else None)
    # These likelihoods can cost a hundred times as much from a cold start, so each climbs from the data's own fit.
    top = supremum(replicates, shape, fit.log_rate)
    return top._replace(loglik=np.where((replicates.spread > 0) & replicates.bounds_rate(), top.loglik, np.nan))


def _departures(fit: Fit, shape: Floats, log_rate: Floats) -> Array:
    """How far parameters are from the fit's, in the log shape and in log(rate·G) at the median event.

    Those two are free of the data's unit, and nearly independent, as the shape and the log rate are not.
    """
    centre = np.median(fit.data.exposure().events)
    family, upper = fit.family, fit.family.upper
    level = family.log_hazard_to(centre, shape, log_rate, upper)
    fitted_level = family.log_hazard_to(centre, fit.shape, fit.log_rate, upper)
    return np.column_stack([np.log(shape / fit.shape), level - fitted_level])


def _before_rounding(fit: Fit, experiment: Experiment, rng: np.random.Generator) -> tuple[float, float]:
    """The shape and log rate whose rounded samples are fitted as the data were.

    Rounding adds spread. Replicates of the fit itself would have it twice over, and so fewer ties than the data.
    """
    shape, log_rate = fit.shape, fit.log_rate
    for _ in range(PILOT_ROUNDS):
        batch = experiment.draw(fit.family, shape, log_rate, rng, PILOT_SIZE)
        refit = _refitted(fit, likelihood_of(batch, fit.family), PILOT_SIZE)
        fitted = np.isfinite(refit.loglik)
        if fitted.sum() < PILOT_SIZE // 2:
            break
        bias = np.clip(
            np.median(_departures(fit, refit.shape, refit.log_rate)[fitted], axis=0), -PILOT_STEP, PILOT_STEP
        )
        level = _departures(fit, shape, log_rate)[0, 1] - bias[1]
        shape = shape * np.exp(-bias[0])
        log_rate = log_rate + level - _departures(fit, shape, log_rate)[0, 1]
    return shape, log_rate


def _at_the_fit(simulated: Array, departures: Array) -> Array:
    """The replicates' distances as they would be had each been fitted as the data were, by regression.

    Much of a rounded sample's distance comes from the step's size beside its spread. That varies between replicates,
    and would hide a misfit.
    """
    usable = (simulated > 0) & np.isfinite(simulated) & np.isfinite(departures).all(-1)
    if usable.sum() < FEWEST_REPLICATES:
        return simulated
    predictors = np.column_stack([np.ones(usable.sum()), departures[usable]])
    slopes = np.linalg.lstsq(predictors, np.log(simulated[usable]))[0][1:]
    return np.where(usable, simulated * np.exp(-departures @ slopes), simulated)


def statistics_where(testable: Mask, distances: Distances) -> Array:
    """The `STATISTICS` of a batch of replicates, with axes (statistic, replicate). NaN leaves a replicate out."""
    return np.array([np.where(testable, getattr(distances, key), np.nan) for key in STATISTICS])


def tests_against(
    experiment: Experiment, seen: Distances, blocks: list[Array], departures: list[Array], basis: str, tied: float = 0.0
) -> dict[str, TestResult]:
    """Each statistic of the data against its replicates. `basis` follows its name, and `tied` is as `TIED`.

    For rounded data, `departures` says how far the refits in each block are from the fit.
    """
    tests = {}
    for (key, name), simulated in zip(STATISTICS.items(), np.hstack(blocks), strict=True):
        if experiment.rounding:
            simulated = _at_the_fit(simulated, np.vstack(departures))
        test = simulated_test(name + basis, float(getattr(seen, key)), simulated * (1 + tied))
        tests[key] = replace(test, notes=experiment.notes + test.notes)
    return tests


def _tests(fit: Fit, experiment: Experiment, sizes: list[int], seed: int) -> dict[str, TestResult]:
    """Every statistic, from one set of replicates drawn in batches of these sizes."""
    family = fit.family
    rng = np.random.default_rng(seed)
    plain = has_plain_rows(fit.data)
    seen = experiment.distances(experiment.data, family, fit.shape, fit.log_rate)
    _require_events(seen.size)
    truth = _before_rounding(fit, experiment, rng) if experiment.rounding else (fit.shape, fit.log_rate)
    blocks, departures = [], []
    for size in sizes:
        batch = experiment.draw(family, *truth, rng, size)
        likelihood = likelihood_of(batch, family)
        refit = _refitted(fit, likelihood, size)
        distances = experiment.distances(batch, family, refit.shape, refit.log_rate)
        testable = np.isfinite(refit.loglik)
        if experiment.is_fleet or not plain:  # data with so few failures would not have been tested
            testable &= likelihood.m > fit.parameters
        blocks.append(statistics_where(testable, distances))
        if experiment.rounding:
            departures.append(_departures(fit, refit.shape, refit.log_rate))
    if plain:
        return tests_against(experiment, seen, blocks, departures, "")
    require_freedom(seen.ad, np.hstack(blocks)[0])
    return tests_against(experiment, seen, blocks, departures, " on failures by age", TIED)


def _tests_within_limit(fit: Fit, replications: int, seed: int) -> dict[str, TestResult]:
    rows = rows_by_unit(fit.data)
    if rows * replications <= limits.FIT_TEST_ROWS:
        experiment = experiment_of(fit.data, fit.family, fit.shape, fit.log_rate, by_unit=True)
        return _tests(fit, experiment, block_sizes(replications, rows, _BLOCK_ROWS), seed)
    experiment = experiment_of(fit.data, fit.family, fit.shape, fit.log_rate, by_unit=False)
    if experiment.rows * replications > limits.FIT_TEST_ROWS:
        raise TooLarge(
            f"The test would simulate {experiment.rows * replications:,} rows, and the limit is "
            f"{limits.FIT_TEST_ROWS:,}. Ask for fewer replications, or judge the fit by plot_points."
        )
    return _tests(fit, experiment, block_sizes(replications, experiment.rows), seed)


@singledispatch
def tests_of(fit: Any, replications: int, seed: int) -> dict[str, TestResult]:
    """Each statistic's test. Groups, modes and stresses register their own, in `classical.several`."""
    _require_testable(fit)
    return _tests_within_limit(fit, replications, seed)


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

    If the data are rounded enough to matter, the replicates are rounded in the same way, and a note says how.
    Groups and the levels of a stress pool their residuals under the joint fit. Modes are tested one by one, and the
    p-value is the least of theirs times their number.

    Parameters
    ----------
    data : Sample
    family : str or Family
    statistic : {"ad", "ks"}
        Anderson-Darling or Kolmogorov-Smirnov.
    shape : float, optional
        A known shape; for "gev", a known ξ.
    replications : int
        The number of samples simulated from the fit. Each is fitted again, so the p-value allows for the fitting.
    seed : int

    Returns
    -------
    TestResult

    Raises
    ------
    NoEstimate
        If there is no fit, or no more events than parameters, or inspections at no more ages than that.
    TooLarge
        If the replicates would have more than 50 million rows. A large fleet's survivors do not count.

    References
    ----------
    Anderson and Darling (1952), Annals of Mathematical Statistics 23, 193-212.

    Examples
    --------
    >>> import classical
    >>> two_kinds = classical.Lifetimes([1.1, 1.3, 1.4, 1.6, 1.9, 2.2, 81, 84, 88, 90, 93, 97])
    >>> classical.goodness_of_fit(two_kinds, "weibull").pvalue < 0.01
    True
    """
    one_of("statistic", statistic, STATISTICS)
    replications = whole("replications", replications, least=FEWEST_REPLICATES, most=limits.DRAWS)
    return tests_of(mle(data, family, shape=shape), replications, seed)[statistic]


@quiet
def fit_tests(fit: Fit, *, seed: int, replications: int = 999) -> tuple[TestResult, TestResult]:
    """Both tests of a fit, from one set of replicates, within a budget of a few seconds.

    Parameters
    ----------
    fit : Fit
    seed : int
    replications : int
        A large sample gets fewer, down to 199, and the method says so.

    Returns
    -------
    tuple of TestResult
        Anderson-Darling, then Kolmogorov-Smirnov. Up to 2,000 units and events they are those of `goodness_of_fit`.

    Raises
    ------
    NoEstimate
        If there are no more events than parameters, or inspections at no more ages than that.
    TooLarge
        If 199 replicates are past the budget.

    Examples
    --------
    >>> import classical
    >>> fleet = classical.Lifetimes([230, 334, 423, 990, 1009, 1510, 1600], [1] * 6 + [0], [1] * 6 + [10**9])
    >>> [test.pvalue > 0.05 for test in fit_tests(classical.mle(fleet, "weibull"), seed=0)]
    [True, True]
    """
    replications = whole("replications", replications, least=FEWEST_REPLICATES, most=limits.DRAWS)
    if is_gev(fit.family):
        tests = tests_of(fit, affordable_replications(replications, fit.data.plan().size), seed)
        return tests["ad"], tests["ks"]
    _require_testable(fit)
    if max(fit.data.units, fit.data.events) <= _SMALL_SAMPLE:
        tests = _tests_within_limit(fit, replications, seed)
        return tests["ad"], tests["ks"]
    experiment = experiment_of(fit.data, fit.family, fit.shape, fit.log_rate, by_unit=False)
    afforded = affordable_replications(replications, experiment.rows)
    tests = _tests(fit, experiment, block_sizes(afforded, experiment.rows), seed)
    if afforded < replications:
        cut = f" (cut from {replications} for the sample's size)"
        tests = {key: replace(test, method=test.method + cut) for key, test in tests.items()}
    return tests["ad"], tests["ks"]


@dataclass(frozen=True, eq=False)
class PlotPoints:
    """Coordinates for checking a fit by eye, with one entry for each distinct event.

    Attributes
    ----------
    values : ndarray
        The events; for inspections, the ages at which failures were found.
    empirical, fitted : ndarray
        The PP plot. `empirical` is the middle of each jump of the empirical distribution function. For
        inspections it is Turnbull's estimate, and an age at which that reaches 1 is left out. With late entry the fit
        supplies the hazard at ages when no unit was watched.
    expected : ndarray
        Against `values`, the QQ plot: where the fit would put each event.
    """

    values: Array
    empirical: Array
    fitted: Array
    expected: Array


def _middles_of_steps(fit: Fit) -> tuple[Array, Array, Array]:
    steps = fit.data.steps(fit.family, fit.shape, fit.log_rate)
    _require_events(steps.size)
    jumps = steps.after > before_steps(steps)
    values, log_fitted, after = steps.values[jumps], steps.log_fitted[jumps], steps.after[jumps]
    last_of_tie = np.append((np.diff(values) != 0) | (np.diff(log_fitted) != 0), True)
    values, log_fitted, after = values[last_of_tie], log_fitted[last_of_tie], after[last_of_tie]
    return values, after - np.diff(after, prepend=0.0) / 2, log_fitted


def _field_positions(fit: Fit) -> tuple[Array, Array, Array]:
    require_lives(fit.data, "With inspections or late entry, a probability plot")
    ages, failed = plotting_positions(fit)
    if not (inside := (failed > 0) & (failed < 1)).any():
        raise NoEstimate(
            "There is no point to plot: no unit was seen to outlive the first failure that was found. Use plots.data.",
            code="too-few-ages",
        )
    return ages[inside], failed[inside], fit.distribution.logcdf(ages[inside])


@quiet
def plot_points(fit: Fit) -> PlotPoints:
    """The coordinates of the PP and QQ plots of a fit.

    Parameters
    ----------
    fit : Fit

    Returns
    -------
    PlotPoints

    Raises
    ------
    NoEstimate
        If a lone event ends its own process, or every inspection that found a failure puts the estimate at 1.

    Examples
    --------
    >>> import classical
    >>> points = classical.plot_points(classical.mle(classical.Lifetimes([3, 5, 8, 9]), "weibull"))
    >>> points.empirical.tolist()
    [0.125, 0.375, 0.625, 0.875]
    """
    return points_of(fit)


@singledispatch
def points_of(fit: Any) -> PlotPoints:
    """The GEV registers its own, in `classical.extremes`."""
    values, middle, log_fitted = (_middles_of_steps if has_plain_rows(fit.data) else _field_positions)(fit)
    family, upper = fit.family, watches_upper(fit.data)
    if fit.data.counts_events:  # the fitted share is one of cumulative hazard
        log_hazard = family.log_hazard_to(values, fit.shape, fit.log_rate, upper) - log_fitted + np.log(middle)
    else:
        log_hazard = np.log(-np.log1p(-middle))
    expected = family.from_axis(family.axis_at_hazard(log_hazard, fit.shape, fit.log_rate, upper))
    return PlotPoints(*map(frozen, (values, middle, np.exp(log_fitted), expected)))
