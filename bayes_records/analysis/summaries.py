"""Posteriors and predictions boiled down to the numbers that a report shows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.request import Request
from bayes_records.inference.estimates import Estimates
from bayes_records.inference.posteriors import Posterior
from bayes_records.losses import Linex
from bayes_records.prediction.arrivals import Prediction
from bayes_records.prediction.fleet import FleetForecast
from bayes_records.prediction.forecasts import count_is_simulated, count_label, units_at_risk
from classical.model.errors import tails
from classical.model.notes import Note
from classical.model.quantities import Hazard, Quantity, Reliability
from classical.model.quantities.compound import plain_of
from classical.model.samples import Repairs, Sample, entry_for, still_watched
from classical.model.samples.records import Records
from classical.model.sides import misses


@dataclass(frozen=True)
class Summary:
    """One quantity under one posterior. None marks what does not exist, and `missing` says why."""

    mean: float | None
    median: float | None
    lower: float | None
    upper: float | None
    linex: Mapping[float, float | None]
    missing: tuple[str, ...]
    #: Those of `missing` that are about a LINEX estimate.
    _missing_linex: tuple[str, ...] = field(default=(), repr=False)


def takes_linex(quantity: Quantity) -> bool:
    """The LINEX constant has the inverse of a quantity's unit, so one constant cannot serve times too."""
    quantity = plain_of(quantity)
    return quantity.label in ("shape", "rate") or isinstance(quantity, Reliability | Hazard)


def median_and_ends(
    post: Estimates, quantity: Quantity, request: Request, causes: list[str]
) -> tuple[float | None, float | None, float | None]:
    below, above = misses(request.level, request.side)
    # An end that is not asked for is that of the quantity's range, and the median stands in for it here.
    found = attempt(lambda: post.quantile(quantity, [0.5, below or 0.5, 1 - (above or 0.5)]), causes)
    if found is None:
        return None, None, None
    median, lower, upper = found.tolist()
    lowest, highest = quantity.bounds(post.family)
    return median, lower if below else lowest, upper if above else highest


def summarise(post: Estimates, quantity: Quantity, request: Request, linex: Sequence[float]) -> Summary:
    missing: list[str] = []
    numbers = list(median_and_ends(post, quantity, request, missing))
    mean = attempt(lambda: post.estimate(quantity), missing)
    constants = linex if takes_linex(quantity) else ()
    missing_linex: list[str] = []
    skewed = {c: attempt(partial(post.estimate, quantity, Linex(c)), missing_linex) for c in constants}
    if quantity.label == "rate":  # 0 and infinity here are the limits of a float, not values
        mean, *numbers = (value if value and value < np.inf else None for value in (mean, *numbers))
        skewed = {c: value or None for c, value in skewed.items()}
    return Summary(mean, numbers[0], numbers[1], numbers[2], skewed, (*missing, *missing_linex), tuple(missing_linex))


def grid_errors(grid: Summary, continuous: Summary) -> dict[str, float]:
    """Each estimate on the grid less the same under the continuous prior, where both exist."""
    pairs = {"mean": (grid.mean, continuous.mean), "median": (grid.median, continuous.median)}
    pairs |= {f"LINEX {c:g}": (value, continuous.linex[c]) for c, value in grid.linex.items()}
    errors = {name: a - b for name, (a, b) in pairs.items() if a is not None and b is not None}
    return {name: error for name, error in errors.items() if np.isfinite(error)}


@dataclass(frozen=True)
class Forecast:
    """The median and the interval of a value or a count that is still to come."""

    label: str
    median: float
    lower: float
    upper: float
    #: The law of a value; None for a count.
    prediction: Prediction | None = None
    notes: tuple[str, ...] = ()
    #: For a count: the time over which the failures are counted, and the group, if it is of only one.
    period: float | None = None
    group: str | None = None


def forecast_of(prediction: Prediction, level: float) -> Forecast:
    median, lower, upper = prediction.quantile([0.5, *tails(level)]).tolist()
    return Forecast(prediction.label, median, lower, upper, prediction)


def usual_horizon(oldest: float) -> float:
    """About a quarter of the time watched so far."""
    return float(f"{oldest / 4:.1g}")


def horizon_of(post: Posterior, request: Request) -> float:
    return request.horizon or usual_horizon(units_at_risk(post.data).ages.max())


def total_forecast(by_period: FleetForecast, data: Sample, level: float) -> Forecast:
    """The failures by the end of the last period."""
    median, lower, upper = (int(counts[-1]) for counts in by_period.in_all(level))
    period = float(by_period.ends[-1])
    return Forecast(count_label(data, period), median, lower, upper, None, by_period.notes, period)


def _of_count(post: Posterior, request: Request, by_period: FleetForecast | None) -> Forecast:
    if by_period is not None and count_is_simulated(post.data):  # a second simulation could disagree with the first
        return total_forecast(by_period, post.data, request.level)
    period = horizon_of(post, request)
    count = post.predict_count(period, seed=request.seed)
    lower, upper = count.interval(request.level)
    return Forecast(count.label, count.median(), lower, upper, None, count.notes, period)


_Question = Callable[[], Forecast]


def _about_units(post: Posterior, level: float, count: _Question) -> Iterator[_Question]:
    if len(still_watched(post.data).ages):
        yield count
    yield lambda: forecast_of(post.predict_life(), level)


def _about_records(post: Posterior, level: float, count: _Question) -> Iterator[_Question]:
    yield lambda: forecast_of(post.predict_record(), level)


def _about_repairs(post: Posterior, level: float, count: _Question) -> Iterator[_Question]:
    if post.data.units == 1:
        yield lambda: forecast_of(post.predict_failure(), level)
    yield count


def forecasts(
    post: Posterior, request: Request, by_period: FleetForecast | None, causes: list[str]
) -> tuple[Forecast, ...]:
    """What comes next, as far as the scheme lets one ask."""
    about = entry_for(post.data, {Records: _about_records, Repairs: _about_repairs}, _about_units)
    questions = about(post, request.level, partial(_of_count, post, request, by_period))
    return tuple(filter(None, (attempt(question, causes) for question in questions)))


def fleet_forecast(post: Posterior, request: Request, causes: list[str]) -> FleetForecast | None:
    """The failures to come, period by period. If nothing is left to fail, that is said only to one who asked."""
    if not post.data.timed:
        return None
    if not len(still_watched(post.data).ages):
        if request.horizon is not None:
            causes.append(Note("none-running", "No unit is still running, so there are no failures to forecast."))
        return None
    return attempt(lambda: post.predict_periods(horizon_of(post, request), seed=request.seed), causes)
