"""The summary for a terminal. The detail comes first and the answer last, where the eye lands."""

import textwrap
from collections.abc import Iterable, Iterator

from bayes_records.analysis.phrases import interval_heading
from bayes_records.analysis.request import Request
from bayes_records.analysis.result import Analysis, other_warnings
from bayes_records.plain_text import printable
from bayes_records.report import tables, words

_MARKS = {True: "ok", False: "CAUTION", None: "not checked"}


def _wrapped(sentences: Iterable[str], bullet: str = "") -> Iterator[str]:
    for sentence in sentences:
        yield from textwrap.wrap(printable(sentence), 100, initial_indent=f"  {bullet}", subsequent_indent="    ")


def _laid_out(table: tables.Table) -> Iterator[str]:
    yield printable(table.title)
    rows = [[printable(cell) for cell in row] for row in (table.header, *table.rows)] if table.rows else []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        yield "  " + "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
    yield from _wrapped(table.notes, "* ")


def _answer_table(title: str, rows: list[words.AnswerRow], request: Request) -> Iterator[str]:
    return _laid_out(tables.Table(title, ["", "Estimate", interval_heading(request)], [list(row) for row in rows]))


def as_text(analysis: Analysis) -> str:
    part = analysis.classical
    title = f"{part.data.source.name or 'Data'}: {part.family.name} family"
    blocks = [[printable(title), *_wrapped(words.what_was_read(part.data))]]
    details = tables.estimate_tables(analysis) + tables.fit_tables(analysis) + tables.sampler_tables(analysis)
    details += tables.forecast_tables(analysis) + tables.level_tables(analysis)
    blocks += [list(_laid_out(table)) for table in details]
    blocks.append(
        [*_answer_table("The answer", words.answer_rows(analysis), part.request), *_wrapped([words.basis(analysis)])]
    )
    blocks[-1] += _wrapped(words.on_the_sign(analysis))
    if weibull := words.weibull_rows(analysis):
        blocks.append(list(_answer_table("Weibull's answer, to compare", weibull, part.request)))
    blocks[-1] += _wrapped([words.footnote(analysis)])
    verdicts = [f"{each.topic}: {_MARKS[each.passed]}. {each.text}" for each in analysis.verdicts]
    closing = {
        "What comes next": words.what_comes_next(analysis),
        "Whether to trust it": verdicts,
        "Warnings": other_warnings(analysis),
    }
    blocks += [[heading, *_wrapped(sentences, "- ")] for heading, sentences in closing.items() if sentences]
    return "\n\n".join("\n".join(block) for block in blocks)
