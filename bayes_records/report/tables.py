"""The tables of an analysis, as text cells that the summary and the report lay out alike."""

import math
from collections.abc import Iterator
from functools import singledispatch
from typing import NamedTuple, cast

from bayes_records.analysis.cautious import code_of
from bayes_records.analysis.classical_part import (
    ClassicalPart,
    asked,
    intervals_by_method,
    sultan_interval,
)
from bayes_records.analysis.estimates import ClassicalEstimate
from bayes_records.analysis.phrases import digits_for, figure, interval_heading, span
from bayes_records.analysis.result import Analysis, asked_for_linex, design_life_of, level_answers
from bayes_records.analysis.summaries import Summary, grid_errors
from bayes_records.prediction.fleet import PeriodCounts
from bayes_records.report.words import CALIBRATED, FAR, as_chance
from classical import Blue, Interval, TestResult
from classical.model.gev import is_gev
from classical.model.names import name_of, steps_of, with_unit
from classical.model.quantities import Quantity, ReturnLevel
from classical.model.results import percent
from classical.model.samples import tail_of

POSTERIOR_NAMES = {"soland": "Soland grid", "continuous": "Continuous prior", "mcmc": "MCMC (NUTS)"}
_CHARACTERS_ON_A_PHONE = 33


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: tuple[str, ...] = ()

    @property
    def is_wide(self) -> bool:
        """Whether a phone has no room for its columns side by side."""
        longest_row = max(len("".join(row)) for row in self.rows)
        return len(self.header) > 4 or (len(self.header) == 4 and longest_row > _CHARACTERS_ON_A_PHONE)


def posterior_name(analysis: Analysis, key: str) -> str:
    """The GEV has no grid for a continuous prior to be told from."""
    return "Posterior" if key == "continuous" and is_gev(analysis.classical.family) else POSTERIOR_NAMES[key]


def kind_of(interval: Interval) -> str:
    return f"{interval.method}, {'exact' if interval.exact else 'approximate'}"


def _notes_on(
    analysis: Analysis, quantity: Quantity, intervals: list[Interval], summaries: dict[str, Summary]
) -> tuple[str, ...]:
    """What the first and last intervals and the posteriors have to say, unless a warning says it."""
    notes = [note for each in (*intervals[:1], *intervals[-1:]) for note in each.notes]
    if intervals and intervals[0].method == "calibrated":  # the profile's advice to use it is then idle
        notes = [note for note in notes if code_of(note) != "approximate"]
    if quantity.label != "shape":  # where there are no pivots, the shape's table says why, once for all
        notes = [note for note in notes if code_of(note) != "approximate"]
    notes += [cause for summary in summaries.values() for cause in summary.missing]
    notes = [note for note in dict.fromkeys(notes) if note not in analysis.warnings]
    if "soland" in summaries and "continuous" in summaries:
        errors = grid_errors(summaries["soland"], summaries["continuous"])
        if listed := ", ".join(f"{name} {error:+.2g}" for name, error in errors.items()):
            notes.append(f"Error of the grid (grid less continuous): {listed}.")
    return tuple(notes)


def side_by_side(analysis: Analysis, quantity: Quantity) -> Table:
    part, side = analysis.classical, analysis.classical.request.side
    summaries = {name: each[quantity.label] for name, each in analysis.summaries.items() if quantity.label in each}
    constants = list(next(iter(summaries.values())).linex) if summaries else []
    intervals = intervals_by_method(part, quantity)
    ends = [tuple(interval) for interval in intervals] + [(s.lower, s.upper) for s in summaries.values()]
    digits = digits_for(ends[0][0], ends[0][1], 4) if ends else 4
    mle = next((each.mle for each in part.estimates if each.quantity == quantity), None)
    padding = [""] * (len(constants) + 1) if summaries else []
    rows = [
        [kind_of(interval), "", *padding, span(interval.lower, interval.upper, digits, side)] for interval in intervals
    ]
    if rows and mle is not None:  # the MLE stands once, beside the best interval
        rows[0][:2] = f"MLE; {rows[0][0]}", figure(mle, digits)
    for name, summary in summaries.items():
        numbers = (summary.mean, summary.median, *summary.linex.values())
        cells = [figure(x, digits) for x in numbers]
        rows.append([posterior_name(analysis, name), *cells, span(summary.lower, summary.upper, digits, side)])
    middle = ["MLE or mean", "Median", *(f"LINEX {c:g}" for c in constants)] if summaries else ["MLE"]
    header = ["Method", *middle, interval_heading(part.request)]
    return Table(name_of(quantity, part.data), header, rows, _notes_on(analysis, quantity, intervals, summaries))


@singledispatch
def estimate_tables(analysis: Analysis) -> list[Table]:
    tables = (side_by_side(analysis, quantity) for quantity in asked(analysis.classical))
    return [table for table in tables if table.rows]


@singledispatch
def linex_tables(analysis: Analysis) -> list[Table]:
    """Empty unless LINEX constants were asked for."""
    if not asked_for_linex(analysis):
        return []
    part = analysis.classical
    summaries = {each: analysis.headline[each.label] for each in asked(part) if each.label in analysis.headline}
    rows = [
        [name_of(quantity, part.data), *map(figure, (summary.mean, *summary.linex.values()))]
        for quantity, summary in summaries.items()
        if summary.linex
    ]
    header = ["", "Posterior mean", *(f"c = {c:g}" for c in analysis.linex)]
    return [Table("Under LINEX loss", header, rows)] if rows else []


@singledispatch
def forecast_tables(analysis: Analysis) -> list[Table]:
    forecast, part = analysis.fleet_forecast, analysis.classical
    if forecast is None:
        return []

    def cells(counts: PeriodCounts) -> list[str]:
        return [f"{median:,.0f} ({lower:,.0f} to {upper:,.0f})" for median, lower, upper in zip(*counts, strict=True)]

    columns = {with_unit("Time ahead", part.data, brackets=True): [f"{end:,.6g}" for end in forecast.ends]}
    if forecast.expected is not None:
        columns["Expected"] = [figure(mean, 3) for mean in forecast.expected]
    columns |= {"In the period": cells(forecast.in_each(part.level)), "In all": cells(forecast.in_all(part.level))}
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    notes = (f"Medians, with {percent(part.level)} intervals.", *forecast.notes)
    return [Table("Failures to come", list(columns), rows, (" ".join(notes),))]


def level_tables(analysis: Analysis) -> list[Table]:
    part, levels, life = analysis.classical, level_answers(analysis), design_life_of(analysis)
    if not levels:
        return []
    digits = max(digits_for(each.lower, each.upper, 3) for each in levels)
    way = "High" if tail_of(part.data) == "upper" else "Low"
    header = [
        f"Period ({steps_of(part.data)})",
        with_unit(way, part.data, brackets=True),
        interval_heading(part.request),
    ]
    rows = [
        [
            f"{cast(ReturnLevel, level).period:,g}{f' {FAR}' if beyond else ''}",
            figure(estimate, digits),
            span(lower, upper, digits, part.request.side) + (f" {CALIBRATED}" if method == "calibrated" else ""),
        ]
        for level, estimate, lower, upper, method, beyond in levels
    ]
    notes = [f"{FAR} Far beyond the data."] if any(each.beyond for each in levels) else []
    if any(each.method == "calibrated" for each in levels):
        notes.append(f"{CALIBRATED} Calibrated by simulation.")
    if any(each.method == "profile" for each in levels):
        notes.append("Unmarked intervals are by profile likelihood, and approximate.")
    if life is not None:
        header.append(f"Passed in {life.horizon:,g} {steps_of(part.data)}")
        rows = [[*row, as_chance(each.chance)] for row, each in zip(rows, life.levels, strict=True)]
        notes.append("The chance of passing each estimate at least once allows for the doubt about the parameters.")
    if any(verdict.topic == "Trend" and verdict.passed is False for verdict in analysis.verdicts):
        notes.insert(0, "The series has a trend, so these levels do not hold.")
    return [Table("Return levels", header, rows, (" ".join(notes),) if notes else ())]


def fit_table(part: ClassicalPart, *more_tests: TestResult | None) -> Iterator[Table]:
    if part.fit is None:
        return
    rows = [
        [name, figure(value, 7)]
        for name, value in (("Log-likelihood", part.fit.loglik), ("AIC", part.fit.aic), ("BIC", part.fit.bic))
    ]
    tests = [(test.method, test) for test in (*part.goodness, part.systems_alike, *more_tests) if test]
    tests += [(f"Whole series: {test.method}", test) for test in part.series_goodness]
    rows += [[name, f"{test.statistic:.4g}, p = {test.pvalue:.3g}"] for name, test in tests]
    if part.region and part.region.area > 0:
        rows.append(
            [f"Area of the {percent(part.level)} joint region ({kind_of(part.region.shape)})", figure(part.region.area)]
        )
    if part.ellipse:
        rows.append([f"Area of the {percent(part.level)} Wald ellipse (approximate)", figure(part.ellipse.area)])
    yield Table("The fit", ["Measure", "Value"], rows, tuple(dict.fromkeys(n for _, t in tests for n in t.notes)))


def _series_table(part: ClassicalPart) -> Iterator[Table]:
    def cells(each: ClassicalEstimate) -> list[str]:
        return [figure(each.mle), span(each.best.lower, each.best.upper, 4, part.request.side) if each.best else "none"]

    if part.estimates and part.series_estimates:
        pairs = zip(part.estimates, part.series_estimates, strict=True)
        rows = [[name_of(few.quantity, part.data), *cells(few), *cells(every)] for few, every in pairs]
        interval = f"Its {interval_heading(part.request)}"
        header = ["Quantity", "MLE from the records", interval, "From the whole series", interval]
        yield Table("Records against the whole series", header, rows)


def sultan_table(part: ClassicalPart) -> Iterator[Table]:
    rows = []
    for result in part.sultan:
        if isinstance(result, Blue):
            name = "BLUE"
        elif result.local:
            name = "MLE, a local maximum"
        else:
            name = "MLE"
        interval = sultan_interval(result, part.request)
        location = "0 (known)" if result.location is None else figure(result.location)
        ends = "" if interval is None else span(interval.lower, interval.upper)
        rows.append([name, location, figure(result.scale), figure(result.shape), ends])
    if rows or part.sultan_notes:
        yield Table(
            "Sultan's estimators",
            ["Method", "Location", "Scale", "Shape", "Interval for the scale"],
            rows,
            part.sultan_notes,
        )


def comparison_table(analysis: Analysis) -> Iterator[Table]:
    if analysis.comparison is None:
        return
    table = analysis.comparison.table.dropna(axis=1, how="all")
    titles = {"rank": "Rank", "aic": "AIC", "bic": "BIC", "log_evidence": "Log evidence", "elpd_loo": "LOO"}
    columns = [name for name in titles if name in table]
    rows = [
        [name, *("" if math.isnan(row[c]) else f"{row[c]:.{0 if c == 'rank' else 2}f}" for c in columns)]
        for name, row in table.iterrows()
    ]
    notes = tuple(f"{name}: {note}" for name, note in table["note"].items() if note)
    by = "AIC; a gap under 2 means little" if analysis.comparison.by == "aic" else analysis.comparison.by
    yield Table(f"Families, ranked by {by}", ["Family", *(titles[c] for c in columns)], rows, notes)


@singledispatch
def fit_tables(analysis: Analysis) -> list[Table]:
    part = analysis.classical
    tables = [*comparison_table(analysis), *fit_table(part), *_series_table(part), *sultan_table(part)]
    if (check := analysis.predictive_check) and check.pvalues:
        rows = [[name.capitalize(), f"{p:.2f}"] for name, p in check.pvalues.items()]
        header = ["Statistic", "Share of replicates above the data"]
        tables.append(Table("Posterior predictive check", header, rows, ("A share near 0 or 1 is a misfit.",)))
    return tables


def _spoken(variable: str) -> str:
    """What stands in brackets is a user's name, and keeps its underscores."""
    name, *rest = variable.partition("[")
    return "".join([name.replace("_", " "), *rest])


@singledispatch
def sampler_tables(analysis: Analysis) -> list[Table]:
    check = analysis.cross_check
    if check is None:
        return []
    gaps = [
        [
            f"{_spoken(gap.variable)}, {gap.statistic}",
            figure(gap.quadrature, 6),
            f"{gap.grid_error:+.2g}",
            f"{gap.mcmc - gap.quadrature:+.2g}",
            f"{gap.z:+.1f}",
        ]
        for gap in check.gaps
    ]
    found = check.diagnostics
    rows = [
        [
            _spoken(name),
            f"{rhat:.3f}",
            f"{found.ess_bulk[name]:,.0f}",
            f"{found.ess_tail[name]:,.0f}",
            f"{found.mcse[name]:.2g}",
        ]
        for name, rhat in found.rhat.items()
    ]
    header = ["Statistic", "Quadrature", "Grid less it", "NUTS less it", "In standard errors"]
    if is_gev(analysis.classical.family):  # it has no grid
        header, *gaps = ([*row[:2], *row[3:]] for row in (header, *gaps))
    note = f"{found.divergences} divergences. Energy BFMI {found.bfmi:.2f} in the worst chain."
    return [
        Table(f"Cross-check: {'agrees' if check.agrees else 'disagrees'}", header, gaps),
        Table(
            "Sampler diagnostics", ["Variable", "R-hat", "Bulk ESS", "Tail ESS", "MCSE"], rows, (note, *found.problems)
        ),
    ]
