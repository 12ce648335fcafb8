"""The answer for several samples, in plain words."""

from collections.abc import Hashable

from bayes_records.analysis.answers import Answer
from bayes_records.analysis.result import answers
from bayes_records.analysis.several.result import SeveralAnalysis
from bayes_records.report import words
from classical.model.names import name_of
from classical.model.quantities import Compound, Given, Ratio, Share, Without
from classical.model.samples import Accelerated, Groups, Modes

#: The groups or modes that the answer lists. The JSON and the report's last table have them all.
MOST_LISTED = 8
_LAWS = {"arrhenius": "Arrhenius's law", "power": "a power law", "linear": "a log-linear law"}


def _about(answer: Answer) -> Hashable | None:
    """The group or mode that an answer belongs to."""
    quantity = answer.quantity
    if isinstance(quantity, Share | Without):
        return quantity.mode
    if isinstance(quantity, Ratio):
        return quantity.numerator
    return quantity.place if isinstance(quantity, Given) else None


def listed_names(analysis: SeveralAnalysis) -> list[Hashable]:
    """Of too many: the commonest modes; or the reference group, and those with the shortest and the longest lives."""
    part, data = analysis.classical, analysis.classical.data
    if isinstance(data, Modes):
        return sorted(data.names, key=lambda name: -data.samples[name].events)[:MOST_LISTED]
    assert isinstance(data, Groups)
    if len(data.names) <= MOST_LISTED:
        return list(data.names)
    key = next(each.quantity for each in part.quantities if isinstance(each, Given))
    lives = {
        each.quantity.place: each.estimate or each.bound or 0.0
        for each in answers(analysis)
        if isinstance(each.quantity, Given) and each.quantity.quantity == key and each.quantity.place != part.reference
    }
    ranked = sorted(lives, key=lambda name: lives[name])
    return list(dict.fromkeys([part.reference, *ranked[: MOST_LISTED // 2], *ranked[1 - MOST_LISTED // 2 :]]))


def _chance_row(analysis: SeveralAnalysis, answer: Answer) -> list[words.AnswerRow]:
    ratio, data = answer.quantity, analysis.classical.data
    if not isinstance(ratio, Ratio) or (chance := analysis.chances.get(ratio.numerator)) is None:
        return []
    better = "lasts longer than" if data.timed else "is higher than"
    if analysis.alone:  # with a shape each, it may not be so at other ages
        better = f"has a {'longer B10 life' if data.timed else 'higher median'} than"
    return [words.AnswerRow(f"Chance that {ratio.numerator} {better} {ratio.denominator}", words.as_chance(chance), "")]


@words.answer_rows.register
def _answer_rows(analysis: SeveralAnalysis, *, brief: bool = False) -> list[words.AnswerRow]:
    data, found = analysis.classical.data, answers(analysis)
    if isinstance(data, Accelerated):
        return words.rows_of(found, analysis, {})
    order = {name: rank for rank, name in enumerate([None, *listed_names(analysis)])}
    shown = sorted((each for each in found if _about(each) in order), key=lambda each: order[_about(each)])
    whole = (each.quantity for each in shown if isinstance(data, Modes) and not isinstance(each.quantity, Compound))
    renamed = {each.label: f"System: {name_of(each, data)}" for each in whole}
    return [row for each in shown for row in (*words.rows_of([each], analysis, renamed), *_chance_row(analysis, each))]


def _model(analysis: SeveralAnalysis) -> str:
    data = analysis.classical.data
    if isinstance(data, Accelerated):
        laws = " and ".join(f"{_LAWS[stress.law]} in {name}" for name, stress in data.stresses.items())
        where = "in use" if analysis.classical.request.use is not None else "at the mildest level tested"
        return (
            f"The levels share one shape, and life follows {laws}. The lives are those {where}, and an acceleration "
            "factor is the life there over the life at a level."
        )
    if isinstance(data, Modes):
        return "The modes are assumed to be independent. A mode's own life is what it would be with no other mode."
    if analysis.alone:
        return "Each group has both parameters of its own, since the data reject one shape for all."
    return "The groups share one shape, and have a scale each."


def _on_the_methods(analysis: SeveralAnalysis) -> list[str]:
    methods = {each.method for each in answers(analysis)}
    sentences = []
    if "no failure" in methods:
        sentences.append("A group with no failure has no estimate, only a confidence limit on one side.")
    if "profile" in methods:
        sentences.append(
            "Where no exact method holds, an unmarked one is by profile likelihood, and runs short on few failures."
        )
    return sentences[::-1]


@words.basis.register
def _basis(analysis: SeveralAnalysis) -> str:
    data = analysis.classical.data
    # With a shape each, the groups' priors differ only in their κs.
    source = next(iter(analysis.alone.values()), analysis)
    post = (analysis.posterior or source.posterior) if source.posterior else None
    usual = words.how_estimated(source, post.prior if post else None, ranked=analysis.comparison is not None)
    sentences = [usual, *_on_the_methods(analysis), _model(analysis)]
    if isinstance(data, Groups | Modes) and len(data.names) > MOST_LISTED:
        which = "commonest modes" if isinstance(data, Modes) else "reference group, the weakest and the strongest"
        sentences.append(f"Of {len(data.names)}, only the {which} are listed here. The JSON has them all.")
    return " ".join(sentences)
