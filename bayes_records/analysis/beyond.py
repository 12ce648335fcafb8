"""Which estimates lie far beyond the data, where only the family's formula speaks."""

from collections.abc import Iterable

import numpy as np

from bayes_records.analysis.answers import Answer, Beyond
from bayes_records.analysis.phrases import figure
from classical import Distribution
from classical.model.names import with_unit
from classical.model.quantities import Hazard, MeanLife, Quantile, Reliability, ReturnLevel, ReturnPeriod, Scale
from classical.model.samples import Sample, first_failure_by, length_of, series_of, values_seen, watched_from

#: A value is far out if it is this many times rarer, under the fit, than the most extreme one seen.
_RARER = 10.0
#: The hydrologists' rule of thumb: a series supports return periods up to about this many times its length.
_LONGER = 3.0


def _place(answer: Answer, law: Distribution) -> float | None:
    """Where an answer stands among the data's values. The shape, the rate and Gumbel's scale stand nowhere."""
    quantity = answer.quantity
    if isinstance(quantity, Reliability | Hazard | ReturnPeriod):
        return None if quantity.constant(law.family) is not None else quantity.t
    if isinstance(quantity, Quantile | ReturnLevel | MeanLife) or (isinstance(quantity, Scale) and law.family.positive):
        return answer.bound if answer.estimate is None else answer.estimate
    return None


def _landmark(name: str, value: float, data: Sample) -> str:
    return f"{name} ({with_unit(f'{value:,.10g}', data)})"


def _much_rarer(log_chance: float, log_chance_of_extreme: float) -> bool:
    return log_chance < log_chance_of_extreme - np.log(_RARER)


def _beyond_the_ages(age: float, data: Sample, law: Distribution) -> Beyond | None:
    oldest = values_seen(data).max()
    first_failure = first_failure_by(data)
    if (entry := watched_from(data)) is not None and age < entry:
        return Beyond("before", _landmark("the earliest age at which a unit was watched", entry, data))
    # A repaired system goes on long after its first failure is certain, so rarity says nothing of its later ages.
    if age > 2 * oldest or (not data.counts_events and _much_rarer(law.logsf(age), law.logsf(oldest))):
        how_far = f"at {figure(age / oldest, 2)} times" if 1.1 <= age / oldest < np.inf else "well beyond"
        return Beyond(how_far, _landmark("the oldest age in the data", oldest, data))
    # Up to the oldest age, units that did not fail are evidence too: the early failures are what they cannot place.
    if data.events and _much_rarer(law.logcdf(age), law.logcdf(first_failure)):
        return Beyond("far before", _landmark("the first failure", first_failure, data))
    return None


def _reach(data: Sample) -> float:
    """The data's range. A single value has none, so its series' stands in; failing that, only rarity can judge."""
    series = series_of(data)
    return float(np.ptp(data.values) or (series is not None and np.ptp(series.values)) or np.inf)


def _beyond_the_values(value: float, data: Sample, law: Distribution) -> Beyond | None:
    seen = values_seen(data)
    lowest, highest = seen.min(), seen.max()
    reach = _reach(data)
    if value > highest + reach or _much_rarer(law.logsf(value), law.logsf(highest)):
        return Beyond("far above", _landmark("the highest value used", highest, data))
    if value < lowest - reach or _much_rarer(law.logcdf(value), law.logcdf(lowest)):
        return Beyond("far below", _landmark("the lowest value used", lowest, data))
    return None


def _beyond_the_series(answer: Answer, data: Sample) -> Beyond | None:
    quantity, length = answer.quantity, length_of(data)
    period = quantity.period if isinstance(quantity, ReturnLevel) else None
    if isinstance(quantity, ReturnPeriod):
        period = answer.estimate
    if length is None or period is None or period <= _LONGER * length:
        return None
    how_far = f"at {figure(period / length, 2)} times" if period < np.inf else "far beyond"
    return Beyond(how_far, "the length of the series")


def _where(answer: Answer, data: Sample, law: Distribution) -> Beyond | None:
    if (place := _place(answer, law)) is None:
        return None
    if data.timed:
        return _beyond_the_ages(place, data, law)
    return _beyond_the_series(answer, data) or _beyond_the_values(place, data, law)


def marked(answers: Iterable[Answer], data: Sample, law: Distribution) -> tuple[Answer, ...]:
    """The answers, with a mark on each that lies far out. `law` is the best single fit."""
    return tuple(answer._replace(beyond=_where(answer, data, law)) for answer in answers)
