"""Which arrival answers each question that a user can ask of a scheme."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from bayes_records.prediction.arrivals import Arrival, CountPrediction, Prediction, chance_within
from classical.integration.gamma_slices import GammaSlices
from classical.integration.mixture import Mixture
from classical.model import limits
from classical.model.errors import DataError, NoEstimate, TooLarge, number, one_of, whole
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.samples import Sample, Watched, still_watched, tail_of
from classical.model.samples.records import Records
from classical.numerics.arrays import Array, quiet

#: Binomial counts drawn for one forecast: about a second. Within that, there are 10,000 to 100,000 posterior draws.
_BINOMIAL_DRAWS = 2e7
#: An age that the user gives matches one in the data up to this relative rounding error.
_SAME_AGE = 1e-12


def _next(order: int, noun: str) -> str:
    return f"next {noun}" if order == 1 else f"{noun} {order} ahead"


def next_record(mixture: Mixture, family: Family, data: Sample, ahead: int) -> Prediction:
    if not isinstance(data, Records):
        raise NoEstimate(
            "These data are not records. Use predict_failure, predict_count or predict_life.", code="wrong-scheme"
        )
    arrival = Arrival(family, data.upper, whole("ahead", ahead), data.k, replaced=True)
    return Prediction(_next(ahead, "record"), mixture, arrival, family.to_axis(data.values[-1]))


def new_life(mixture: Mixture, family: Family, data: Sample) -> Prediction:
    label = "life of a new unit" if data.timed else "next value"
    return Prediction(label, mixture, Arrival(family, family.upper, 1, 1, replaced=True), None)


def is_of_highs(data: Sample, tail: str | None) -> bool:
    """Whether the highs are meant: by default, if they are the sample's own extremes."""
    return one_of("tail", tail or tail_of(data), ("upper", "lower")) == "upper"


def coming(horizon: float, data: Sample) -> str:
    step = data.source.step or "observation"
    return f"the next {step}" if horizon == 1 else f"the next {horizon:,g} {step}s"


def extreme_label(data: Sample, horizon: float, highs: bool) -> str:
    return f"{'highest' if highs else 'lowest'} value in {coming(horizon, data)}"


def extreme_within(mixture: Mixture, family: Family, data: Sample, horizon: float, tail: str | None) -> Prediction:
    """The highest of so many values is the first that is met on the way down."""
    horizon, highs = number("horizon", horizon, above=0), is_of_highs(data, tail)
    arrival = Arrival(family, not highs, 1, horizon, replaced=True)
    return Prediction(extreme_label(data, horizon, highs), mixture, arrival, None)


def units_at_risk(data: Sample) -> Watched:
    watched = still_watched(data)
    if not len(watched.ages):
        raise NoEstimate(
            "No unit in these data was withdrawn or is still running. Use predict_life or predict_record.",
            code="none-running",
        )
    return watched


def _next_repair(
    mixture: Mixture, family: Family, watched: Watched, order: int, age: float | None, system: Hashable | None
) -> Prediction:
    systems = watched.systems
    if system is None and len(systems) == 1:
        system = systems[0]
    if age is not None or system not in systems:
        raise DataError(f"Name one system to predict for, and no age. The first few are {systems[:5]}.")
    end = watched.ages[systems.index(system)]
    arrival = Arrival(family, True, whole("order", order), 1, replaced=True)
    return Prediction(f"age at the {_next(order, 'failure')}", mixture, arrival, family.to_axis(end))


def next_failure(
    mixture: Mixture, family: Family, data: Sample, order: int, age: float | None, system: Hashable | None
) -> Prediction:
    watched = units_at_risk(data)
    if watched.systems:
        return _next_repair(mixture, family, watched, order, age, system)
    ages = watched.ages
    match = np.isclose(ages, ages[-1] if age is None else number("age", age), rtol=_SAME_AGE, atol=0)
    if system is not None or not match.any():
        raise DataError(f"Give an age at which units were last seen, and no system. The last few are {ages[-5:]}.")
    age = float(ages[match][0])
    units = int(watched.counts[match][0])
    arrival = Arrival(family, True, whole("order", order, most=units), units, replaced=False)
    return Prediction(f"failure {order} of the {units} last seen at {age:g}", mixture, arrival, family.to_axis(age))


@quiet
def _simulated_counts(mixture: Mixture, family: Family, ages: Array, counts: Array, period: float, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    size = int(np.clip(_BINOMIAL_DRAWS // len(ages), 10_000, 100_000))
    shape, log_rate = (
        draws[:, 0] for draws in mixture.draw(size if isinstance(mixture.slices, GammaSlices) else 10_000, rng)
    )
    arrival = Arrival(family, True, 1, 1, replaced=False)
    failures = np.zeros(len(shape))
    for age, count in zip(ages, counts, strict=True):
        log_hazard = arrival.log_hazard_between(family.to_axis(age), family.to_axis(age + period), shape, log_rate)
        failures += rng.binomial(int(count), -np.expm1(-np.exp(log_hazard)))
    return failures


def _chance_of(mixture: Mixture, arrival: Arrival, ages: Array, period: float, count: int) -> float:
    return chance_within(mixture, replace(arrival, order=count), ages, period)


def share_with(failures: Array, count: int) -> float:
    return float(np.mean(failures >= count))


def count_label(data: Sample, period: float, group: str | None = None) -> str:
    among = "" if group is None else f" in group {group}"
    return f"number of failures{among} in a further {period:g} {data.source.unit}".rstrip()


def count_is_simulated(data: Sample) -> bool:
    """Survivors of several ages fail with different chances, and such a sum of binomials has no closed form."""
    ages, _, systems = still_watched(data)
    return len(ages) > 1 and not systems


def coming_count(mixture: Mixture, family: Family, data: Sample, period: float, seed: int) -> CountPrediction:
    period = number("period", period, above=0)
    label = count_label(data, period)
    ages, counts, systems = units_at_risk(data)
    if len(np.unique(ages)) > limits.FORECAST_AGES:
        raise TooLarge(
            f"The coming failures are not predicted from over {limits.FORECAST_AGES:,} different ages. Round the ages."
        )
    if count_is_simulated(data):
        failures = _simulated_counts(mixture, family, ages, counts, period, seed)
        note = f"From {len(failures):,} seeded draws, so a probability is good to about ±{len(failures) ** -0.5:.3f}."
        return CountPrediction(label, partial(share_with, failures), counts.sum(), (Note("simulated", note),))
    if systems:  # they stay at risk, so their failures pool into one process
        arrival = Arrival(family, True, 1, 1.0, replaced=True)
        return CountPrediction(label, partial(_chance_of, mixture, arrival, ages, period), np.inf)
    arrival = Arrival(family, True, 1, counts[0], replaced=False)
    return CountPrediction(label, partial(_chance_of, mixture, arrival, ages, period), counts[0])
