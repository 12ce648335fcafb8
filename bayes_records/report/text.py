"""The summary for a terminal. The detail comes first and the answer last, where the eye lands."""

import textwrap
from collections.abc import Iterable, Iterator

from bayes_records.analysis.main_job import Analysis
from bayes_records.plain_text import printable
from bayes_records.report import tables, words
from classical.model.results import percent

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


def as_text(analysis: Analysis) -> str:
    part = analysis.classical
    title = f"{part.data.source.name or 'Data'}: {part.family.name} family"
    blocks = [[printable(title), *_wrapped(words.what_was_read(part.data))]]
    details = tables.estimate_tables(analysis) + tables.fit_tables(analysis) + tables.sampler_tables(analysis)
    blocks += [list(_laid_out(table)) for table in details]
    header, rows = ["", "Estimate", f"{percent(part.level)} interval"], [list(row) for row in words.answers(analysis)]
    blocks.append([*_laid_out(tables.Table("The answer", header, rows)), *_wrapped([words.basis(analysis)])])
    verdicts = [f"{each.topic}: {_MARKS[each.passed]}. {each.text}" for each in words.whether_to_trust(analysis)]
    closing = {
        "What comes next": words.what_comes_next(analysis),
        "Whether to trust it": verdicts,
        "Warnings": analysis.warnings,
    }
    blocks += [[heading, *_wrapped(sentences, "- ")] for heading, sentences in closing.items() if sentences]
    return "\n\n".join("\n".join(block) for block in blocks)
