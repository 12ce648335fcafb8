"""Which estimates for several samples lie far beyond the data: in age, or in stress."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, cast

import numpy as np

from bayes_records.analysis.answers import Answer, Beyond
from bayes_records.analysis.beyond import marked
from bayes_records.analysis.phrases import figure
from bayes_records.analysis.several.result import SeveralAnalysis, law_at
from classical import Distribution
from classical.model.family import Family
from classical.model.quantities import Given, Hazard, Ratio, Reliability, Share, Without
from classical.model.quantities.compound import place_in_words, plain_of
from classical.model.samples import Accelerated, Groups, Modes, Sample
from classical.model.samples.accelerated import level_terms, terms_at
from classical.numerics.arrays import log1mexp, quiet

#: A stress is far out if it lies this share of their span beyond the levels at which units failed.
_FAR = 0.1
#: The weight that holds a mixture of levels to a sum of 1, in a least-squares search for the nearest.
_STIFF = 1e4


@dataclass(frozen=True)
class _System:
    """The tails of a system of modes, which are all that the rules for ages ask of a law."""

    family: Family
    laws: tuple[Distribution, ...]

    def logsf(self, age: float) -> float:
        return sum(law.logsf(age) for law in self.laws)

    def logcdf(self, age: float) -> float:
        return float(log1mexp(np.float64(self.logsf(age))))


def _in_sample(answer: Answer, sample: Sample, law: Any) -> Beyond | None:
    """By the rules for one sample."""
    plain = answer._replace(quantity=plain_of(answer.quantity))
    return None if law is None else marked([plain], sample, law)[0].beyond


def _failing(data: Accelerated) -> list[bool]:
    """The levels that say something of the law: those at which units failed, if any did."""
    return [sample.events > 0 or not data.events for sample in data.samples]


def spans_outside(data: Accelerated, use: Mapping[str, float]) -> float:
    """How far a stress lies from the levels at which units failed, or any between them, in multiples of their span."""
    from scipy.optimize import nnls

    terms = level_terms(data)[_failing(data)]
    spans = np.where(np.ptp(terms, axis=0) > 0, np.ptp(terms, axis=0), np.ptp(level_terms(data), axis=0))
    offsets = ((terms - terms_at(data, use)) / spans).T
    return float(nnls(np.vstack([offsets, np.full(len(terms), _STIFF)]), np.append(0 * spans, _STIFF))[1])


def failing_levels(data: Accelerated) -> str:
    levels = [level for level, failed in zip(data.levels, _failing(data), strict=True) if failed]
    ends = {name: sorted({f(level[name] for level in levels) for f in (min, max)}) for name in data.stresses}
    listed = ", ".join(f"{name} {' to '.join(f'{x:g}' for x in each)}" for name, each in ends.items())
    return f"the levels {'at which units failed' if data.events else 'tested'} ({listed})"


def in_spans(spans: float, data: Accelerated) -> str:
    whose = "their span" if np.ptp(level_terms(data)[_failing(data)], axis=0).all() else "the span of the test"
    return f"{spans:.0%} of {whose}" if spans < 1 else f"{figure(spans, 2)} times {whose}"


def beyond_the_levels(data: Accelerated, use: Mapping[str, float]) -> Beyond | None:
    spans = spans_outside(data, use)
    return Beyond(f"{in_spans(spans, data)} beyond", failing_levels(data)) if spans > _FAR else None


def _stretched(answer: Answer, factor: float) -> Answer:
    """An answer whose age is multiplied by a factor."""
    plain = plain_of(answer.quantity)
    if isinstance(plain, Reliability | Hazard):
        return answer._replace(quantity=type(plain)(plain.t * factor))
    return answer._replace(estimate=answer.estimate and answer.estimate * factor)


def _under_stress(answer: Answer, data: Accelerated, use: Mapping[str, float], law_of: Any) -> Beyond | None:
    """Among the levels, an age is far out only if its equivalent is so at every one of them."""
    if not isinstance(answer.quantity, Given | Ratio):
        return None
    if (found := beyond_the_levels(data, use)) or isinstance(answer.quantity, Ratio):
        return found
    at_use, marks = law_of(Given("shape", use).place), []
    for level, sample, failed in zip(data.levels, data.samples, _failing(data), strict=True):
        law = law_of(Given("shape", level).place)
        if failed and law and at_use:
            factor = law.median() / at_use.median()
            if (mark := _in_sample(_stretched(answer, factor), sample, law)) is None:
                return None
            marks.append((abs(np.log(factor)), mark, level))
    if not marks:
        return None
    _, nearest, level = min(marks, key=lambda each: each[0])
    return nearest._replace(landmark=f"{nearest.landmark}, once it is carried to {place_in_words(level)}")


def _of_modes(answer: Answer, data: Modes, law_of: Any) -> Beyond | None:
    quantity = answer.quantity
    if isinstance(quantity, Given):
        return _in_sample(answer, data.samples[quantity.place], law_of(quantity.place))
    laws = [law_of(name) for name in data.names if not (isinstance(quantity, Without) and name == quantity.mode)]
    if isinstance(quantity, Share):
        answer = answer._replace(quantity=Reliability(quantity.t))
    return None if None in laws else _in_sample(answer, data.system, _System(laws[0].family, tuple(laws)))


def _of_a_group(answer: Answer, data: Groups, law_of: Any) -> Beyond | None:
    """A ratio has no age: under one shape it is the same at all."""
    if not isinstance(answer.quantity, Given):
        return None
    name = answer.quantity.place
    return _in_sample(answer, data.groups[name], law_of(name))


@quiet
def marked_for_several(answers: Iterable[Answer], analysis: SeveralAnalysis) -> tuple[Answer, ...]:
    data, law_of = analysis.classical.data, cache(partial(law_at, analysis))

    def where(answer: Answer) -> Beyond | None:
        if isinstance(data, Accelerated):
            return _under_stress(answer, data, analysis.classical.use or {}, law_of)
        return (
            _of_modes(answer, data, law_of)
            if isinstance(data, Modes)
            else _of_a_group(answer, cast(Groups, data), law_of)
        )

    return tuple(answer._replace(beyond=where(answer)) for answer in answers)
