"""The tests and the plot of a GEV's fit. The replicates and the distances are those of any family at the fitted ξ."""

import numpy as np

from classical.checks.goodness import (
    PILOT_ROUNDS,
    PILOT_SIZE,
    PILOT_STEP,
    PlotPoints,
    points_of,
    require_spare_events,
    statistics_where,
    tests_against,
    tests_of,
)
from classical.checks.replicates import Experiment, experiment_of
from classical.checks.simulated import block_sizes
from classical.extremes.fit import GevFit, likelihood_and_peak
from classical.extremes.intervals import work_of
from classical.extremes.likelihood import GevLikelihood, way_of
from classical.extremes.maximum import ROUGHLY, inside_limits, supremum, xi_limit
from classical.fitting.fit import Fit
from classical.model import limits
from classical.model.errors import TooLarge
from classical.model.gev import Parameters, gev_at
from classical.model.likelihood import likelihood_of
from classical.model.results import TestResult
from classical.model.samples import Sample, has_plain_rows
from classical.numerics.arrays import Array

#: Rows in one batch of replicates.
_BLOCK_ROWS = 2**15


def _refitted(fit: GevFit, batch: Sample, size: int) -> Parameters:
    """NaN for a replicate that has no maximum, since data like it would not have been tested."""
    replicates = GevLikelihood.of(batch, way_of(fit.data))
    start = Parameters(*(np.full(size, each) for each in (fit.location, fit.scale, fit.xi)))
    peak = supremum(replicates, start, fit.known_shape, ROUGHLY)
    found = peak.settled if fit.known_shape else inside_limits(peak, xi_limit(replicates))
    return Parameters(*np.where(found, peak.parameters, np.nan))


def _departures(fit: GevFit, other: Parameters) -> Array:
    """How far parameters are from the fit's, free of the data's unit."""
    shift = (other.location - fit.location) / fit.scale
    return np.column_stack([shift, np.log(other.scale / fit.scale), other.xi - fit.xi])


def _before_rounding(fit: GevFit, experiment: Experiment, rng: np.random.Generator) -> Parameters:
    """The law whose rounded samples have the data's location and scale. Rounding adds spread, but hardly moves ξ."""
    truth = likelihood_and_peak(fit)[1].parameters
    for _ in range(PILOT_ROUNDS):
        batch = experiment.draw(*truth.as_family(way_of(fit.data)), rng, PILOT_SIZE)
        departures = _departures(fit, _refitted(fit, batch, PILOT_SIZE))
        if np.isfinite(departures[:, 0]).sum() < PILOT_SIZE // 2:
            break
        shift, stretch, _ = np.clip(np.nanmedian(departures, axis=0), -PILOT_STEP, PILOT_STEP)
        truth = Parameters(truth.location - shift * fit.scale, truth.scale * np.exp(-stretch), truth.xi)
    return truth


def _require_testable(fit: GevFit, replications: int) -> None:
    require_spare_events(fit.data.events, fit.parameters)
    if (work := work_of(fit) * replications) > limits.FIT_TEST_ROWS:
        raise TooLarge(
            f"The test would cost {work:,} rows, and the limit is {limits.FIT_TEST_ROWS:,}. Ask for fewer "
            "replications, or judge the fit by plot_points."
        )


@tests_of.register
def _tests_of_gev(fit: GevFit, replications: int, seed: int) -> dict[str, TestResult]:
    _require_testable(fit, replications)
    way, rng, fitted = way_of(fit.data), np.random.default_rng(seed), likelihood_and_peak(fit)[1].parameters
    experiment = experiment_of(fit.data, *fitted.as_family(way), by_unit=True)
    seen = experiment.distances(experiment.data, *fitted.as_family(way))
    truth = _before_rounding(fit, experiment, rng) if experiment.rounding else fitted
    blocks, departures = [], []
    for size in block_sizes(replications, experiment.rows, _BLOCK_ROWS):
        batch = experiment.draw(*truth.as_family(way), rng, size)
        refit = _refitted(fit, batch, size)
        family = gev_at(refit.xi[:, None], refit.location[:, None], way)
        distances = experiment.distances(batch, family, 1 / refit.scale, np.zeros(size))
        blocks.append(statistics_where(~np.isnan(refit.xi), distances))
        departures.append(_departures(fit, refit))
    basis = "" if has_plain_rows(fit.data) else " on the counts below each level"
    return tests_against(experiment, seen, blocks, departures, basis)


@points_of.register
def _points_of_gev(fit: GevFit) -> PlotPoints:
    family, shape, log_rate = likelihood_and_peak(fit)[1].parameters.as_family(way_of(fit.data))
    return points_of(Fit(shape, log_rate, fit.loglik, True, likelihood_of(fit.data, family)))
