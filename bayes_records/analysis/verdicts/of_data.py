"""Verdicts on the data: whether all of them were used, whether they trend, and how far they reach."""

from bayes_records.analysis.classical_part import ClassicalPart
from bayes_records.analysis.phrases import figure, span
from bayes_records.analysis.result import Analysis, Verdict, answers
from bayes_records.analysis.verdicts.significance import on_sharing, p_of, rejects
from classical.checks.trend import expected_records
from classical.model.names import name_of
from classical.model.notes import Note
from classical.model.samples import length_of, series_of, tail_of
from classical.model.samples.base import counted

#: With fewer values, no order of them fails a test: four that only rise have p = 1/12.
_LEAST_FOR_TREND = 5
#: With fewer values a test for a trend has little power.
_SHORT = 20


def _only_records(part: ClassicalPart) -> list[str]:
    data = part.data
    series = series_of(data)
    if series is None or series.units == data.units:
        return []
    sentences = [
        f"The answer uses only {counted(data.units, 'record')}, and throws away "
        f"{'' if data.counts_events else 'the sizes of '}"
        f"{counted(series.units - data.units, 'other value')}. The whole series is the better guide: add --whole "
        "to analyse it."
    ]
    if part.series_estimates and (last := part.series_estimates[-1]).best:
        ends = span(last.best.lower, last.best.upper, 3)
        sentences.append(f'It puts "{name_of(last.quantity, data)}" at {figure(last.mle, 3)} ({ends}).')
    return sentences


def data_verdict(analysis: Analysis) -> Verdict:
    part = analysis.classical
    source = part.data.source
    if cautions := [*source.cautions, *_only_records(part)]:
        return Verdict("Data", False, Note("verdict-data", " ".join(cautions)), source.cautions)
    if source.lines is None:
        return Verdict("Data", None, "The sample was not read from a table, so there were no other columns to check.")
    text = "No column that was left aside looks as if it could change the answer."
    return Verdict("Data", True, f"{text} The warnings say what was assumed in reading." if source.warnings else text)


def trend_of(part: ClassicalPart) -> Verdict:
    series, records = series_of(part.data), part.tail_trend
    length = length_of(part.data) if series is None else len(series.values)
    if records is None or length is None:
        text = "The model assumes no trend, and only a whole series, or the dates of its records, can show one."
        return Verdict("Trend", None, text)
    count = counted(int(records.statistic), f"{tail_of(part.data)} record")
    found = (
        f"{count} in {length:,} values, where {expected_records(length):.1f} are expected "
        f"with no trend ({p_of(records)})."
    )
    tests = [records]
    if kendall := part.mann_kendall:
        tests.append(kendall)
        found = f"Mann-Kendall's tau is {kendall.statistic:.2f} ({p_of(kendall)}), with {found}"
    if any(rejects(test, tests) for test in tests):
        harm = (
            "The model assumes none, so its return levels do not hold, and nor do its other estimates and predictions."
        )
        return Verdict("Trend", False, Note("verdict-trend", f"The series has a trend: {found} {harm}"))
    if length < _LEAST_FOR_TREND:
        return Verdict("Trend", None, f"The model assumes no trend, and {counted(length, 'value')} cannot show one.")
    weak = [] if kendall else ["The number of records can show only a strong trend."]
    if kendall and length < _SHORT:
        weak = ["So few values can show only a strong trend."]
    return Verdict("Trend", True, " ".join([f"No trend shows: {found}", *weak, *on_sharing(tests)]))


def trend_verdict(analysis: Analysis) -> Verdict | None:
    return None if analysis.classical.data.timed else trend_of(analysis.classical)


def range_verdict(analysis: Analysis) -> Verdict:
    by_landmark: dict[str, list[tuple[str, str]]] = {}
    for answer in answers(analysis):
        if answer.beyond:
            name = name_of(answer.quantity, analysis.classical.data)
            by_landmark.setdefault(answer.beyond.landmark, []).append((name, answer.beyond.how_far))
    if not by_landmark:
        return Verdict("Range", True, "No estimate lies far beyond the data.")
    places = [
        f'"{first}" lies {where} {landmark}' + "".join(f', "{name}" {how_far} it' for name, how_far in rest) + "."
        for landmark, ((first, where), *rest) in by_landmark.items()
    ]
    harm = "Out there the family's formula speaks, not the data, and no interval allows for its being wrong."
    return Verdict("Range", False, Note("verdict-range", " ".join([*places, harm])))
