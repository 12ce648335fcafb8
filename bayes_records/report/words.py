"""An analysis in plain words, for the top of the summary and of the report."""

from collections.abc import Iterable, Mapping
from functools import singledispatch
from typing import NamedTuple

from bayes_records.analysis.answers import Answer
from bayes_records.analysis.phrases import digits_for, figure, span
from bayes_records.analysis.result import Analysis, answers, design_life_of, weibull_answers
from bayes_records.analysis.summaries import Forecast
from bayes_records.prediction.forecasts import coming
from bayes_records.priors import Prior
from classical.model.families import GUMBEL
from classical.model.family import is_location_scale
from classical.model.names import name_of, with_unit
from classical.model.results import percent
from classical.model.samples import Accelerated, Sample, in_words, tail_of

FAR, CALIBRATED = "†", "‡"


def _a_chance(level: float) -> str:
    """With its article, as it is spoken: "a 95% chance", but "an 80% chance"."""
    number = percent(level)
    starts_with_vowel = number.startswith("8") or number.rstrip("%").split(".")[0] in ("11", "18")
    return f"{'an' if starts_with_vowel else 'a'} {number} chance"


def what_was_read(data: Sample) -> list[str]:
    text = in_words(data)
    if data.values.size:
        text += with_unit(f", from {data.values.min():,.10g} to {data.values.max():,.10g}", data)
    scheme = f" (scheme: {data.scheme})" if data.source.lines is None else ""  # a file's notes name it
    return [f"{text}{scheme}.", *data.source.notes]


class AnswerRow(NamedTuple):
    name: str
    estimate: str
    interval: str


def rows_of(found: Iterable[Answer], analysis: Analysis, renamed: Mapping[str, str]) -> list[AnswerRow]:
    rows = []
    part = analysis.classical
    for quantity, value, lower, upper, method, beyond in found:
        name = renamed.get(quantity.label) or name_of(quantity, part.data)
        estimate = figure(value, digits_for(lower, upper, 3))
        ends = span(lower, upper, 3, part.request.side) + (f" {CALIBRATED}" if method == "calibrated" else "")
        if quantity.label == "shape" and lower is not None and lower == upper:
            ends = "given"
        rows.append(AnswerRow(f"{name} {FAR}" if beyond else name, estimate, ends))
    return rows


@singledispatch
def answer_rows(analysis: Analysis, *, brief: bool = False) -> list[AnswerRow]:
    found = answers(analysis)
    if brief and any(each.quantity.label == "scale" for each in found):  # which says the same in the data's unit
        found = tuple(each for each in found if each.quantity.label not in ("rate", "log_rate"))
    renamed = {"shape": "Chen's shape", "rate": "Chen's rate"} if weibull_answers(analysis) else {}
    return rows_of(found, analysis, renamed)


def weibull_rows(analysis: Analysis) -> list[AnswerRow]:
    return rows_of(weibull_answers(analysis), analysis, {"shape": "Weibull's shape"})


def footnote(analysis: Analysis) -> str:
    shown = (*answers(analysis), *weibull_answers(analysis))
    notes = [f"{FAR} Far beyond the data."] if any(answer.beyond for answer in shown) else []
    if any(answer.method == "calibrated" for answer in shown):
        notes.append(f"{CALIBRATED} Confidence limits, calibrated by simulation for so few events.")
    return " ".join(notes)


def on_the_sign(analysis: Analysis) -> list[str]:
    """What ξ means, since its sign differs from one book to the next."""
    xi = next((each for each in answers(analysis) if each.quantity.label == "xi"), None)
    if xi is None:
        return []
    tail = tail_of(analysis.classical.data)
    text = (
        f"With ξ above 0 the {tail} tail is heavy, with ξ below 0 it has an end, and ξ = 0 is Gumbel's law"
        f"{'' if tail == 'upper' else ', mirrored for minima'}. SciPy's c and Hosking's k are -ξ."
    )
    if xi.lower is not None and xi.upper is not None and xi.lower < xi.upper:
        found = "The interval allows either sign."
        if xi.lower > 0 or xi.upper < 0:
            found = f"Here the tail {'is heavy' if xi.lower > 0 else 'has an end'}."
        text += f" {found}"
    return [text]


def on_parameters(analysis: Analysis) -> list[str]:
    if {"shape", "rate"} <= {each.quantity.label for each in answers(analysis)}:
        return ["The shape and the rate are the family's two parameters; everything else follows from them."]
    if analysis.classical.family == GUMBEL:
        return ["In the plots, Gumbel's shape is 1/scale, and its log rate is location/scale."]
    return on_the_sign(analysis)


def how_estimated(analysis: Analysis, prior: Prior | None, *, ranked: bool) -> str:
    """`prior` is that of the posterior, if there is one. `ranked` says that a ranking chose the family."""
    part = analysis.classical
    model = f"The model is the {part.family.name} family{', by default' if weibull_answers(analysis) else ''}."
    if ranked and part.data.timed and not is_location_scale(part.family):
        model += " Its shape is not Weibull's: one below 1 does not rule out wear-out."
    limits = f"{percent(part.level)} confidence {'intervals' if part.request.side is None else 'bounds'}"
    if prior is not None:
        return f"{model} Estimates are posterior medians. Prior: {prior}."
    if part.fit is None:
        return f"{model} No unit failed, so there are only {limits}. They are exact at the given shape."
    return f"{model} Estimates are by maximum likelihood, with {limits}."


@singledispatch
def basis(analysis: Analysis) -> str:
    prior = analysis.posterior.prior if analysis.posterior else None
    return how_estimated(analysis, prior, ranked=analysis.comparison is not None)


def on_the_posterior(analysis: Analysis) -> str:
    if not any(each.method == "posterior" for each in answers(analysis)):
        return ""
    part = analysis.classical
    place = {None: "in the interval", "lower": "above the bound", "upper": "below the bound"}[part.request.side]
    return (
        f"The truth is as likely above a posterior median as below, and has {_a_chance(part.level)} of lying {place}."
    )


def as_chance(chance: float) -> str:
    """In percent. Nothing that rests on a fitted tail is called certain or impossible."""
    if not 1e-4 <= chance <= 0.999:
        return "under 0.01%" if chance < 0.5 else "over 99.9%"
    return f"{100 * chance:.1f}%" if chance > 0.99 else f"{100 * chance:.2g}%"


def _within_the_design_life(analysis: Analysis) -> list[str]:
    data, life = analysis.classical.data, design_life_of(analysis)
    if life is None:
        return []
    side = "above" if tail_of(data) == "upper" else "below"
    within = f"in {coming(life.horizon, data)}"
    sentences = [
        f"The chance of a value {side} {with_unit(f'{value:,.10g}', data)} {within} is {as_chance(chance)}."
        for value, chance in life.asked
    ]
    if life.record is not None:
        record = with_unit(f"{life.record.value:,.10g}", data)
        text = f"The chance of a new record, {side} {record}, {within} is {as_chance(life.record.chance)}."
        if life.record_by_count is not None:
            text += f" Judged only by the number of values so far, it is {as_chance(life.record_by_count)}."
        sentences.append(text)
    return sentences


def _failures_to_come(forecast: Forecast, data: Sample, level: float) -> str:
    units = "systems" if data.counts_events else "surviving units"
    who = "the system" if data.counts_events and data.units == 1 else f"the {units}"
    if forecast.group is not None:
        who += f" of group {forecast.group}"
    if isinstance(data, Accelerated):
        who += ", each at its own test stress,"
    return (
        f"Over the next {forecast.period:,.10g} {data.source.unit or 'time units'}, {who} should have about "
        f"{forecast.median:,} failure{'' if forecast.median == 1 else 's'}, with {_a_chance(level)} of "
        f"{forecast.lower:,} to {forecast.upper:,}."
    )


def _value_to_come(forecast: Forecast, data: Sample, level: float) -> str:
    lower, upper = forecast.lower, forecast.upper
    median = with_unit(figure(forecast.median, digits_for(lower, upper, 3)), data)
    return f"The {forecast.label} should be about {median}, with {_a_chance(level)} of {span(lower, upper, 3)}."


def what_comes_next(analysis: Analysis) -> list[str]:
    part, life = analysis.classical, design_life_of(analysis)
    sentences = [
        (_value_to_come if forecast.period is None else _failures_to_come)(forecast, part.data, part.level)
        for forecast in (*analysis.forecasts, *([life.extreme] if life else []))
    ]
    return sentences + _within_the_design_life(analysis)
