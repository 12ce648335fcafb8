"""Groups whose shapes differ. Each is analysed alone, and the answer is made of theirs."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from bayes_records.analysis.answers import Answer
from bayes_records.analysis.cautious import attempt, code_of
from bayes_records.analysis.request import Request
from bayes_records.analysis.result import Analysis, answers, other_warnings
from bayes_records.analysis.several.questions import of_each_group, spread_of
from bayes_records.analysis.several.result import SeveralAnalysis
from bayes_records.analysis.summaries import Forecast
from bayes_records.inference.estimates import parameter_draws
from bayes_records.inference.several.joint_posterior import DRAWS
from bayes_records.prediction.forecasts import count_label
from classical.model.notes import Note
from classical.model.quantities import Given, Quantity, Ratio
from classical.model.results import ReadOnly
from classical.model.samples import Groups, Sample
from classical.model.sides import misses
from classical.numerics.arrays import Array, quiet

#: A sentence names this many groups.
_NAMED = 5


def in_a_list(names: list[Hashable]) -> str:
    more = f" and {len(names) - _NAMED} more" if names[_NAMED:] else ""
    return f"{'Groups' if names[1:] else 'Group'} {', '.join(repr(str(name)) for name in names[:_NAMED])}{more}"


def _warnings(alone: Mapping[Hashable, Analysis], given: tuple[str, ...]) -> Iterator[str]:
    """One for each code, so that many groups do not flood the page."""
    by_code: dict[str | None, list[tuple[Hashable, str]]] = {}
    for name, own in alone.items():
        for note in other_warnings(own):
            if note not in given:
                by_code.setdefault(code_of(note), []).append((name, note))
    for code, found in by_code.items():
        for name, note in found[:2]:
            yield Note(code or "left-out", f"{in_a_list([name])}: {note}")
        if rest := list(dict.fromkeys(name for name, _ in found[2:])):
            yield Note(code or "left-out", f"{in_a_list(rest)}: more warnings of that kind are in the JSON.")


@quiet
def _log_draws(own: Analysis, life: Quantity, rng: np.random.Generator) -> Array | None:
    if (post := own.posterior) is None:
        return None
    return life.unlink(post.family, life.link(post.family, *parameter_draws(post, DRAWS, rng))).log


def _ratios(analysis: SeveralAnalysis, found: Mapping[Quantity, Answer]) -> Iterator[tuple[Answer, float]]:
    """Each ratio, from the groups' independent posteriors, with the chance that it is above 1."""
    part, rng = analysis.classical, np.random.default_rng(analysis.seed)
    wanted = [each for each in part.quantities if isinstance(each, Ratio) and each.numerator in analysis.alone]
    if not wanted or (under := _log_draws(analysis.alone[part.reference], wanted[0].quantity, rng)) is None:
        return
    below, above = misses(part.level, part.request.side)
    for ratio in wanted:
        if (over := _log_draws(analysis.alone[ratio.numerator], ratio.quantity, rng)) is not None:
            median, lower, upper = np.exp(np.quantile(over - under, [0.5, below, 1 - above])).tolist()
            lives = (found.get(Given(ratio.quantity, name)) for name in (ratio.numerator, ratio.denominator))
            beyond = next((life.beyond for life in lives if life and life.beyond), None)
            answer = Answer(ratio, median, lower if below else 0.0, upper if above else np.inf, "posterior", beyond)
            yield answer, float(np.mean(over > under))


def _in_group(forecast: Forecast, name: Hashable, data: Sample) -> Forecast:
    if forecast.period is None:
        return replace(forecast, label=f"{forecast.label} in group {name}")
    return replace(forecast, label=count_label(data, forecast.period, str(name)), group=str(name))


def group_by_group(analysis: SeveralAnalysis, job: Callable[[Sample, Request], Analysis]) -> SeveralAnalysis:
    """The analysis with each group's own in `alone`, and its answer made of theirs. `job` analyses one sample."""
    part = analysis.classical
    data = cast(Groups, part.data)
    request = replace(part.request, calibration_work=part.request.calibration_work // len(data.names))
    tried = {name: attempt(partial(job, sample, request)) for name, sample in data.groups.items()}
    alone = {name: own for name, own in tried.items() if own is not None}
    notes = [*analysis.warnings, *_warnings(alone, analysis.warnings)]
    if lacking := [name for name in data.names if name not in alone]:
        text = (
            f"{in_a_list(lacking)}: too few failures for a shape of its own, and so no answer. Analyse it alone, at "
            "a shape that you can defend: --where with --shape or --shape-between."
        )
        notes = [note for note in notes if code_of(note) != "no-failure" or note not in analysis.warnings]
        notes.append(Note("too-few-events", text))  # the bound at the shared shape is no longer offered
    wanted = [spread_of(part.family), *of_each_group(data, part.family, request)]
    found: dict[Quantity, Answer] = {}
    for name, own in alone.items():
        by_quantity = {answer.quantity: answer for answer in answers(own)}
        given = (by_quantity[each]._replace(quantity=Given(each, name)) for each in wanted if each in by_quantity)
        found |= {answer.quantity: answer for answer in given}
    analysis = replace(analysis, alone=ReadOnly(alone))
    ratios = list(_ratios(analysis, found)) if part.reference in alone else []
    checks = [own.cross_check for own in alone.values() if own.cross_check]
    return replace(
        analysis,
        warnings=tuple(notes),
        chances=ReadOnly({cast(Ratio, answer.quantity).numerator: chance for answer, chance in ratios}),
        cross_check=max(checks, key=lambda check: (not check.agrees, check.largest_gap), default=None),
        forecasts=tuple(
            _in_group(each, name, data) for name, own in alone.items() for each in own.forecasts if len(alone) <= _NAMED
        ),
        _answers=(*found.values(), *(answer for answer, _ in ratios)),
    )
