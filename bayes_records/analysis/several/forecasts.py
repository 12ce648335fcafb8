"""What comes next for several samples: the failures among the survivors, and the life of a new unit."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.several.result import SeveralAnalysis
from bayes_records.analysis.summaries import Forecast, forecast_of, total_forecast, usual_horizon
from bayes_records.inference.several import JointPosterior
from classical.model.quantities.compound import place_in_words
from classical.model.samples import Accelerated, Groups, Modes, cells_of, still_watched

#: With more groups than this, a sentence for each would bury the answer.
_FEW_GROUPS = 5


def _lives_to_predict(analysis: SeveralAnalysis) -> list[tuple[Hashable, str]]:
    """Each place, and the words that follow the label of its prediction."""
    data, use = analysis.classical.data, analysis.classical.use
    if isinstance(data, Modes):
        return [(None, "")]
    if not isinstance(data, Groups):
        return [(use, f" at {place_in_words(use)}")]
    if len(data.names) > _FEW_GROUPS:
        return []
    with_lives = (name for name, each in data.groups.items() if each.timed and each.events and not each.counts_events)
    return [(name, f" in group {name}") for name in with_lives]


def _of_a_life(post: JointPosterior, place: Hashable, where: str, level: float) -> Forecast:
    found = forecast_of(post.predict_life(place), level)
    return replace(found, label=found.label + where)


def with_forecasts(analysis: SeveralAnalysis, post: JointPosterior, causes: list[str]) -> SeveralAnalysis:
    """The units left on an accelerated test are seldom run on, so their failures are forecast only on request."""
    data, request = post.data, analysis.classical.request
    ages = [ages.max() for cell in cells_of(data) if len(ages := still_watched(cell).ages)]
    if isinstance(data, Modes):  # for one mode, the others' failures look like running units
        ages = list(still_watched(data).ages[-1:])
    found, by_period = [], None
    if request.horizon is not None or (ages and not isinstance(data, Accelerated)):
        period = request.horizon or usual_horizon(max(ages))
        by_period = attempt(lambda: post.predict_periods(period, seed=request.seed), causes)
        found.append(total_forecast(by_period, data, request.level) if by_period else None)
    found += [attempt(partial(_of_a_life, post, *each, request.level), causes) for each in _lives_to_predict(analysis)]
    return replace(analysis, forecasts=tuple(filter(None, found)), fleet_forecast=by_period)
