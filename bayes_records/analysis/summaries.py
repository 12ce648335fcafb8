"""Posteriors and predictions boiled down to the numbers that a report shows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bayes_records.analysis.cautious import attempt
from bayes_records.inference.estimates import Estimates
from bayes_records.inference.posteriors import Posterior
from bayes_records.losses import Linex
from bayes_records.prediction.arrivals import Prediction
from classical.model.errors import tails
from classical.model.quantities import Hazard, Quantity, Reliability
from classical.model.samples import Repairs, entry_for, still_watched
from classical.model.samples.records import Records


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
    return quantity.label in ("shape", "rate") or isinstance(quantity, Reliability | Hazard)


def summarise(post: Estimates, quantity: Quantity, level: float, linex: Sequence[float]) -> Summary:
    missing: list[str] = []
    low, high = tails(level)
    found = attempt(lambda: post.quantile(quantity, [0.5, low, high]), missing)
    numbers: list[float | None] = [None] * 3 if found is None else found.tolist()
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


def _of_value(prediction: Prediction, level: float) -> Forecast:
    median, lower, upper = prediction.quantile([0.5, *tails(level)]).tolist()
    return Forecast(prediction.label, median, lower, upper, prediction)


def _of_count(post: Posterior, level: float, seed: int) -> Forecast:
    """Over about a quarter of the time watched so far."""
    oldest = still_watched(post.data).ages.max()
    count = post.predict_count(float(f"{oldest / 4:.1g}"), seed=seed)
    lower, upper = count.interval(level)
    return Forecast(count.label, count.median(), lower, upper, None, count.notes)


_Question = Callable[[], Forecast]


def _about_units(post: Posterior, level: float, seed: int) -> Iterator[_Question]:
    if len(still_watched(post.data).ages):
        yield lambda: _of_count(post, level, seed)
    yield lambda: _of_value(post.predict_life(), level)


def _about_records(post: Posterior, level: float, seed: int) -> Iterator[_Question]:
    yield lambda: _of_value(post.predict_record(), level)


def _about_repairs(post: Posterior, level: float, seed: int) -> Iterator[_Question]:
    if post.data.units == 1:
        yield lambda: _of_value(post.predict_failure(), level)
    yield lambda: _of_count(post, level, seed)


def forecasts(post: Posterior, level: float, seed: int, causes: list[str]) -> tuple[Forecast, ...]:
    """What comes next, as far as the scheme lets one ask."""
    questions = entry_for(post.data, {Records: _about_records, Repairs: _about_repairs}, _about_units)
    return tuple(filter(None, (attempt(question, causes) for question in questions(post, level, seed))))
