"""What is asked of a series or its records: a table of return levels, and the chances within a design life."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from bayes_records.analysis.answers import Answer
from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.classical_part import ClassicalPart
from bayes_records.analysis.estimates import interval_by
from bayes_records.analysis.summaries import Forecast, forecast_of, median_and_ends
from bayes_records.inference.posteriors import Posterior
from classical.model.quantities import ReturnLevel, ReturnPeriod
from classical.model.samples import Series, length_of, standing_record, tail_of

PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
#: The design life if none is given: a structure's for a series, and the coming years for records.
_USUAL_LIFE, _COMING_YEARS = 50, 10


def _level(part: ClassicalPart, post: Posterior | None, level: ReturnLevel, causes: list[str]) -> Answer | None:
    if post is not None:
        return Answer(level, *median_and_ends(post, level, part.request, causes), "posterior")
    if part.fit is None:
        return None
    estimate = attempt(partial(part.fit.estimate, level), causes)
    found = attempt(partial(interval_by, part.fit, level, part.request.by("auto")), causes)
    return Answer(level, estimate, *((found.lower, found.upper, found.method) if found else (None, None, None)))


def return_levels(
    part: ClassicalPart, post: Posterior | None, answered: tuple[Answer, ...], causes: list[str]
) -> tuple[Answer, ...]:
    """The usual periods and those asked for. A level that is in the answer has the same numbers here."""
    found = {each.quantity: each for each in answered if isinstance(each.quantity, ReturnLevel)}
    levels = {ReturnLevel(period, tail_of(part.data)) for period in PERIODS} | set(found)
    rows = (found.get(level) or _level(part, post, level, causes) for level in sorted(levels, key=lambda x: x.period))
    return tuple(row for row in rows if row is not None and row.estimate is not None)


class Chance(NamedTuple):
    """The chance that a value is passed at least once."""

    value: float
    chance: float


@dataclass(frozen=True)
class DesignLife:
    """What the next `horizon` values may bring, allowing for the doubt about the parameters."""

    horizon: float
    extreme: Forecast
    #: For each value that was asked about.
    asked: tuple[Chance, ...]
    #: For the estimate of each return level in the table.
    levels: tuple[Chance, ...]
    #: For the most extreme value so far, if that is known.
    record: Chance | None
    #: The chance of a new record if only the number of values watched is used. None if that is unknown.
    record_by_count: float | None


def _horizon(part: ClassicalPart) -> float:
    return part.request.horizon or (_USUAL_LIFE if isinstance(part.data, Series) else _COMING_YEARS)


def design_life(part: ClassicalPart, post: Posterior, levels: tuple[Answer, ...]) -> DesignLife:
    data, horizon = part.data, _horizon(part)

    def chances(values: list[float]) -> tuple[Chance, ...]:
        return tuple(map(Chance, values, post.chance_of_passing(values, horizon).tolist())) if values else ()

    length = length_of(data)
    return DesignLife(
        horizon,
        forecast_of(post.predict_extreme(horizon), part.level),
        chances([each.t for each in part.quantities if isinstance(each, ReturnPeriod)]),
        chances([each.estimate for each in levels if each.estimate is not None]),
        None if (record := standing_record(data)) is None else chances([record])[0],
        # With no trend, the most extreme of all the values is as likely to be any one as another.
        None if length is None else horizon / (length + horizon),
    )
