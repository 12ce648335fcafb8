"""The summary for a terminal: the answer and the verdicts. Any tables come first, so that the eye lands on those."""

import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from bayes_records.analysis.phrases import figure, interval_heading
from bayes_records.analysis.result import Analysis, answers, other_warnings
from bayes_records.inference.cautions import only_informs
from bayes_records.plain_text import printable
from bayes_records.report import tables, words
from bayes_records.report.tables import Table

WIDTH = 100
_MARKS = {True: "ok", False: "CAUTION", None: "not checked"}
#: The short summary names this many of the ranked families.
_RANKED = 4


class _Block(NamedTuple):
    """A heading, a table if there is one, and paragraphs, each of which starts with the bullet."""

    table: Table
    bullet: str = ""


def _laid_out(block: _Block, width: int) -> Iterator[str]:
    table = block.table
    yield printable(table.title)
    rows = [[printable(cell) for cell in row] for row in (table.header, *table.rows)] if table.rows else []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *rest in rows:
        yield "  " + "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
    first = f"  {block.bullet}"
    wrapper = textwrap.TextWrapper(width, first, " " * len(first), break_on_hyphens=False)
    for note in table.notes:
        yield from wrapper.wrap(printable(note))


def _every_table(analysis: Analysis) -> list[Table]:
    return [
        *tables.estimate_tables(analysis),
        *tables.linex_tables(analysis),
        *tables.fit_tables(analysis),
        *tables.sampler_tables(analysis),
        *tables.forecast_tables(analysis),
        *tables.level_tables(analysis),
    ]


def _tables_asked_for(analysis: Analysis) -> list[Table]:
    """Those that an option such as --linex or --shape is given for."""
    part = analysis.classical
    found = tables.linex_tables(analysis)
    found += tables.sultan_table(part) if part.fit and part.fit.known_shape else []
    return [table for table in found if table.rows]


def _on_the_fit(analysis: Analysis) -> list[str]:
    """In place of the tables of the fit: the ranking that chose the family, or else the MLE's log-likelihood."""
    if (ranking := analysis.comparison) is not None:
        column, name = ("aic", "AIC") if ranking.by == "aic" else ("log_evidence", "log evidence")
        best = ranking.table[column].dropna()[:_RANKED]
        return [f"The best by {name}: {', '.join(f'{family} {value:.1f}' for family, value in best.items())}."]
    fit = analysis.classical.fit
    if fit is None or any(each.method == "posterior" for each in answers(analysis)):
        return []
    return [f"The log-likelihood is {figure(fit.loglik, 7)}."]


def _the_answer(analysis: Analysis, verbose: bool) -> Iterator[Table]:
    header = ["", "Estimate", interval_heading(analysis.classical.request)]
    rows = [list(row) for row in words.answer_rows(analysis, brief=not verbose)]
    basis = " ".join([words.basis(analysis), *([] if verbose else _on_the_fit(analysis))])
    notes, footnote = (basis, *words.on_the_sign(analysis)), words.footnote(analysis)
    if weibull := words.weibull_rows(analysis):
        yield Table("The answer", header, rows, notes)
        yield Table("Weibull's answer, to compare", header, [list(row) for row in weibull], (footnote,))
    else:
        yield Table("The answer", header, rows, (footnote, *notes))


def as_text(analysis: Analysis, *, verbose: bool = False, width: int = WIDTH) -> str:
    part = analysis.classical
    title = f"{part.data.source.name or 'Data'}: {part.family.name} family"
    blocks = [_Block(Table(title, [], [], (" ".join(words.what_was_read(part.data)),)))]
    blocks += [_Block(table, "* ") for table in (_every_table if verbose else _tables_asked_for)(analysis)]
    blocks += map(_Block, _the_answer(analysis, verbose))
    verdicts = [f"{each.topic}: {_MARKS[each.passed]}. {each.text}" for each in analysis.verdicts]
    closing = {
        "What comes next": words.what_comes_next(analysis),
        "Whether to trust it": verdicts,
        "Warnings": [each for each in other_warnings(analysis) if verbose or not only_informs(each)],
    }
    blocks += [_Block(Table(heading, [], [], tuple(lines)), "- ") for heading, lines in closing.items() if lines]
    return "\n\n".join("\n".join(_laid_out(block, width)) for block in blocks)
