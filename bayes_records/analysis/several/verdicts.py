"""Whether to trust the answer for several samples. The topics are those of one sample."""

from collections.abc import Iterator
from dataclasses import replace

from bayes_records.analysis.answers import outside_their_intervals
from bayes_records.analysis.cautious import code_of
from bayes_records.analysis.phrases import figure
from bayes_records.analysis.result import Verdict, answers
from bayes_records.analysis.several.apart import in_a_list
from bayes_records.analysis.several.beyond import beyond_the_levels, failing_levels, in_spans, spans_outside
from bayes_records.analysis.several.classical_part import tests_run
from bayes_records.analysis.several.result import SeveralAnalysis
from bayes_records.analysis.verdicts import with_verdicts
from bayes_records.analysis.verdicts.of_data import data_verdict, range_verdict
from bayes_records.analysis.verdicts.of_model import (
    FEW_EVENTS,
    against_rivals,
    on_stray_estimates,
    on_the_stated_shape,
    way_out,
)
from bayes_records.analysis.verdicts.of_posterior import cross_check_verdict, prior_verdict
from bayes_records.analysis.verdicts.significance import deciding, named_p_of, on_sharing, p_of, rejects
from classical import TestResult
from classical.model.notes import Note
from classical.model.quantities import Ratio
from classical.model.quantities.compound import place_in_words
from classical.model.samples import Accelerated, Groups, Modes, cell_noun, cells_of
from classical.several.goodness import worst_mode

#: A verdict quotes those of this many groups.
_QUOTED = 3
#: A smaller distance from the levels, as a share of their span, would be written as 0%.
_ON_THE_EDGE = 0.005


def _findings(analysis: SeveralAnalysis) -> Iterator[tuple[TestResult, str, str]]:
    """Each test that was run, with what it tested and what it means to fail."""
    part = analysis.classical
    family, noun = part.family.name, cell_noun(part.data)
    if part.goodness:
        test = deciding(part.goodness)
        what = f" mode {worst_mode(test)!r}" if isinstance(part.data, Modes) else ""
        failure = f"The {family} family fits{what} poorly ({named_p_of(part.goodness)}), and the answer assumes it."
        yield test, f"the {family} family", f"{failure} {way_out(analysis, whole_series=False)}"
    if shapes := part.same_shape:
        advice = "Leave out the stated shape, to see each group with its own."
        if isinstance(part.data, Accelerated):
            advice = "The way of failing may change with the stress: try leaving out the harshest level, with --where."
        failure = f"The {noun}s do not share one shape ({p_of(shapes)}), and the answer assumes that they do. {advice}"
        yield shapes, f"one shape for all {noun}s", failure
    if law := part.stress_law:
        failure = (
            f"Life does not follow the law of stress ({p_of(law)}), so no life at another stress can be trusted. Try "
            "another law, or leave out the levels furthest from use."
        )
        yield law, "the law of stress", failure


def _on_strays(analysis: SeveralAnalysis) -> list[str]:
    """Each group's own scale takes up some of its spread, which the MLE of the shape does not allow for."""
    part = analysis.classical
    strays = [each.quantity for each in outside_their_intervals(answers(analysis))]
    if isinstance(part.data, Groups) and analysis.posterior is None and part.leading[0] in strays:
        return [
            f"The MLE of the {part.leading[0]} lies outside its own interval. In many small groups it understates the "
            "spread, and the other estimates share its bias. Use analyze, whose estimates allow for that."
        ]
    return on_stray_estimates(analysis)


def _fit_verdict(analysis: SeveralAnalysis) -> Verdict:
    part, findings = analysis.classical, list(_findings(analysis))
    tests = tests_run(part)
    failures = [failure for test, _, failure in findings if rejects(test, tests)] + _on_strays(analysis)
    failures += on_the_stated_shape(part)
    if failures:
        return Verdict("Fit", False, Note("verdict-fit", " ".join([*failures, *part.untested])), part.untested)
    if not findings:
        return Verdict(
            "Fit", None, " ".join(part.untested) or "The fit was not tested; see the warnings.", part.untested
        )
    passed = [f"Nothing speaks against {', or '.join(f'{what} ({p_of(test)})' for test, what, _ in findings)}."]
    fewest = min(cell.events for cell in cells_of(part.data)) if isinstance(part.data, Modes) else part.data.events
    if fewest < FEW_EVENTS:
        passed.append("So few events can show only a gross misfit.")
    passed += on_sharing(tests)
    partial = (note for test in tests for note in test.notes if code_of(note) in ("left-out", "too-few-events"))
    passed += [note for note in partial if note not in part.untested]
    return Verdict("Fit", None if part.untested else True, " ".join([*part.untested, *passed]), part.untested)


def _fit_of_groups_apart(analysis: SeveralAnalysis) -> Verdict:
    part = analysis.classical
    assert part.same_shape is not None
    sentences = [
        f"The groups do not share one shape ({p_of(part.same_shape)}), so each is answered alone, with its own. Which "
        "is the better then depends on the age."
    ]
    own = {name: deciding(each.classical.goodness) for name, each in analysis.alone.items() if each.classical.goodness}
    if poor := [name for name, test in own.items() if rejects(test, list(own.values()))]:
        sentences.append(f"{in_a_list(poor)}: even so, the {part.family.name} family fits poorly.")
    elif own:
        least = min(own.values(), key=lambda test: test.pvalue)
        sentences.append(f"Taken so, nothing speaks against the {part.family.name} family (at worst {p_of(least)}).")
    if untested := [name for name in analysis.alone if name not in own]:
        sentences.append(f"{in_a_list(untested)}: the fit could not be tested.")
    return Verdict("Fit", False, Note("verdict-fit", " ".join(sentences)))


def _of_each_group(analysis: SeveralAnalysis, topic: str, code: str) -> Verdict:
    """The worst of the groups' own verdicts."""
    own = {name: next(v for v in each.verdicts if v.topic == topic) for name, each in analysis.alone.items()}
    passed = next((mark for mark in (False, None, True) if any(v.passed is mark for v in own.values())), None)
    names = [name for name, verdict in own.items() if verdict.passed is passed]
    if len(names) == len(own) and len(texts := {own[name].text for name in names}) == 1:
        text = texts.pop()
    else:
        text = " ".join(f"{in_a_list([name])}: {own[name].text}" for name in names[:_QUOTED])
        text += f" {in_a_list(names[_QUOTED:])}: the same verdict." if names[_QUOTED:] else ""
    return Verdict(topic, passed, Note(code, text) if passed is False else text)


def _family_verdict(analysis: SeveralAnalysis) -> Verdict:
    passed, text = against_rivals(analysis)
    on_the_ranking = () if analysis.comparison is None else analysis.comparison.notes
    if cautions := [*on_the_ranking, *([text] if passed is False else [])]:
        return Verdict("Family", False, Note("verdict-family", " ".join(cautions)), on_the_ranking)
    return Verdict("Family", passed, text)


def _range_verdict(analysis: SeveralAnalysis) -> Verdict:
    data, use = analysis.classical.data, analysis.classical.use
    if not isinstance(data, Accelerated) or use is None:
        return range_verdict(analysis)
    spans, place = spans_outside(data, use), f"The stress of the answer, {place_in_words(use)}, lies"
    if spans < _ON_THE_EDGE:
        where = f"{place} within {failing_levels(data)}."
    else:
        where = f"{place} outside {failing_levels(data)}, by {in_spans(spans, data)}."
    if not beyond_the_levels(data, use):
        ages = range_verdict(analysis)
        text = f"{where} {ages.text}"
        return replace(ages, text=text if ages.passed else Note("verdict-range", text))
    factors = [each.estimate for each in answers(analysis) if isinstance(each.quantity, Ratio) and each.estimate]
    longest = (
        f" Life there is up to {figure(max(factors), 2)} times that on test." if max(factors, default=0) > 1 else ""
    )
    harm = (
        "Out there the law of stress speaks, not the data, and no interval allows for its being wrong, or for another "
        "way of failing."
    )
    return Verdict("Range", False, Note("verdict-range", f"{where}{longest} {harm}"))


def judged_for_several(analysis: SeveralAnalysis, *, bayesian: bool) -> SeveralAnalysis:
    verdicts = [data_verdict(analysis)]
    if analysis.alone:
        topics = ["Family", "Range", *(["Prior", "Cross-check"] if bayesian else [])]
        verdicts.append(_fit_of_groups_apart(analysis))
        verdicts += [_of_each_group(analysis, topic, f"verdict-{topic.lower()}") for topic in topics]
    else:
        verdicts += [_fit_verdict(analysis), _family_verdict(analysis), _range_verdict(analysis)]
        verdicts += [prior_verdict(analysis), cross_check_verdict(analysis)] if bayesian else []
    if not analysis.classical.data.timed:
        text = "The model assumes no trend in any group, and that was not tested. Analyse a group alone to test it."
        verdicts.insert(3, Verdict("Trend", None, text))
    return with_verdicts(analysis, verdicts)
