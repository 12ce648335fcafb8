"""The tables for several samples. Those for the terminal stay short however many the samples are."""

from collections.abc import Callable

from bayes_records.analysis.classical_part import known_by_mu_and_sigma
from bayes_records.analysis.phrases import figure, interval_heading, span
from bayes_records.analysis.result import Analysis, answers
from bayes_records.analysis.several.cells import CellFit, cell_fits
from bayes_records.analysis.several.result import SeveralAnalysis
from bayes_records.report import tables, words
from bayes_records.report.several.words import MOST_LISTED, listed_names
from bayes_records.report.tables import Table
from classical.model.names import name_of, with_unit
from classical.model.samples import Accelerated, Modes, cell_noun, cells_of

#: The rows of a table of the sampler's.
_MOST_ROWS = 24


def _cell_table(analysis: SeveralAnalysis, cells: list[CellFit]) -> Table:
    data, family = analysis.classical.data, analysis.classical.family
    noun, every = cell_noun(data), len(cells_of(data))
    size = with_unit("Scale", data, brackets=True) if family.log_scale else "Log rate"
    shape = "Shape (1/sigma)" if known_by_mu_and_sigma(family) else "Shape"
    header = [noun.capitalize(), "Units", "Failures" if data.timed else "Events", shape, size]
    rows = [
        [x.name, f"{x.units:,}", f"{x.events:,}", figure(x.shape), figure(x.scale if family.log_scale else x.log_rate)]
        for x in cells
    ]
    how = "" if isinstance(data, Modes) else ", with one shape"
    title = f"{'The' if len(cells) == every else f'{len(cells)} of the {every}'} {noun}s"
    if analysis.classical.fit is None or analysis.alone:
        return Table(title, header[:3], [row[:3] for row in rows])
    return Table(f"{title}: maximum likelihood{how}", header, rows)


def _listed_cells(analysis: SeveralAnalysis) -> list[CellFit]:
    cells = cell_fits(analysis)
    if isinstance(analysis.classical.data, Accelerated):
        return cells if len(cells) <= MOST_LISTED else cells[: MOST_LISTED // 2] + cells[-MOST_LISTED // 2 :]
    by_name = {each.name: each for each in cells}
    return [by_name[str(name)] for name in listed_names(analysis)]


def _of_each_alone(analysis: SeveralAnalysis, tables_of: Callable[[Analysis], list[Table]]) -> list[Table]:
    listed = (name for name in listed_names(analysis) if name in analysis.alone)
    return [each._replace(title=f"{name}: {each.title}") for name in listed for each in tables_of(analysis.alone[name])]


@tables.estimate_tables.register
def _estimate_tables(analysis: SeveralAnalysis) -> list[Table]:
    found = [] if analysis.alone else [tables.side_by_side(analysis, each) for each in analysis.classical.leading]
    return [table for table in found if table.rows]


@tables.fit_tables.register
def _fit_tables(analysis: SeveralAnalysis) -> list[Table]:
    part = analysis.classical
    fit = [
        each._replace(
            title="The fit with one shape" if analysis.alone else each.title,
            notes=tuple(note for note in each.notes if note not in part.untested),
        )
        for each in tables.fit_table(part, part.same_shape, part.stress_law)
    ]
    return [*tables.comparison_table(analysis), _cell_table(analysis, _listed_cells(analysis)), *fit]


@tables.forecast_tables.register
def _forecast_tables(analysis: SeveralAnalysis) -> list[Table]:
    usual = tables.forecast_tables.dispatch(object)
    if not analysis.alone:
        return usual(analysis)
    return _of_each_alone(analysis, usual) if analysis.classical.request.horizon else []


@tables.linex_tables.register
def _linex_tables(analysis: SeveralAnalysis) -> list[Table]:
    usual = tables.linex_tables.dispatch(object)
    return _of_each_alone(analysis, usual) if analysis.alone else usual(analysis)


@tables.sampler_tables.register
def _sampler_tables(analysis: SeveralAnalysis) -> list[Table]:
    usual = tables.sampler_tables.dispatch(object)
    return [
        each._replace(rows=each.rows[:_MOST_ROWS], notes=(*each.notes, f"The JSON has all {len(each.rows)} rows."))
        if each.rows[_MOST_ROWS:]
        else each
        for each in (_of_each_alone(analysis, usual) if analysis.alone else usual(analysis))
    ]


def _every_estimate(analysis: SeveralAnalysis) -> Table:
    part, found = analysis.classical, answers(analysis)
    heading = interval_heading(part.request)
    header = ["Quantity", "Estimate", heading]
    rows = [list(row) for row in words.rows_of(found, analysis, {})]
    if analysis.alone or not part.estimates:
        return Table("Every estimate", header, rows)
    classical = {each.quantity: each for each in part.estimates}
    for row, answer in zip(rows, found, strict=True):
        own = classical[answer.quantity]
        row[0] = name_of(answer.quantity, part.data)
        row += [figure(own.mle, 3), "none", ""]
        if own.best:
            row[-2:] = span(own.best.lower, own.best.upper, 3, part.request.side), tables.kind_of(own.best)
    return Table("Every estimate", [*header, "MLE", f"Classical {heading}", "Its method"], rows)


def full_tables(analysis: Analysis) -> list[Table]:
    """Those that are too long or too wide for a terminal. One sample has none."""
    if not isinstance(analysis, SeveralAnalysis):
        return []
    cells = cell_fits(analysis)
    return [_every_estimate(analysis), *([_cell_table(analysis, cells)] if cells[MOST_LISTED:] else [])]
