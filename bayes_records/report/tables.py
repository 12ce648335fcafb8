"""The tables of an analysis, as text cells that the summary and the report lay out alike."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from bayes_records.analysis.classical_part import ClassicalEstimate, ClassicalPart, asked
from bayes_records.analysis.phrases import digits_for, figure, name_of, span
from bayes_records.analysis.result import Analysis
from bayes_records.analysis.summaries import Summary
from classical import Blue, Interval
from classical.model.quantities import Quantity
from classical.model.results import percent

LEGS = {"soland": "Soland grid", "continuous": "Continuous prior", "mcmc": "MCMC (NUTS)"}


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: tuple[str, ...] = ()


def kind_of(interval: Interval) -> str:
    return f"{interval.method}, {'exact' if interval.exact else 'approximate'}"


def classical_intervals(part: ClassicalPart, quantity: Quantity) -> list[Interval]:
    """One interval for each method, the best first."""
    found = [
        i for each in part.estimates if each.quantity == quantity for i in (each.best, each.profile, each.wald) if i
    ]
    pivots = part.pivots if quantity.label == "shape" else ()
    return list({interval.method: interval for interval in (*pivots, *found)}.values())


def _price(grid: Summary, exact: Summary) -> str:
    pairs = {"mean": (grid.mean, exact.mean), "median": (grid.median, exact.median)}
    pairs |= {f"LINEX {c:g}": (value, exact.linex[c]) for c, value in grid.linex.items()}
    gaps = [
        f"{name} {a - b:+.2g}"
        for name, (a, b) in pairs.items()
        if a is not None and b is not None and math.isfinite(a - b)
    ]
    return f"Price of the grid (grid less continuous): {', '.join(gaps)}." if gaps else ""


def _side_by_side(analysis: Analysis, quantity: Quantity) -> Table:
    part = analysis.classical
    summaries = {name: leg[quantity.label] for name, leg in analysis.summaries.items()}
    constants = list(next(iter(summaries.values())).linex) if summaries else []
    intervals = classical_intervals(part, quantity)
    ends = [tuple(interval) for interval in intervals] + [(s.lower, s.upper) for s in summaries.values()]
    digits = digits_for(ends[0][0], ends[0][1], 4) if ends else 4
    mle = next((each.mle for each in part.estimates if each.quantity == quantity), None)
    padding = [""] * (len(constants) + 1) if summaries else []
    rows = [
        [
            "MLE; " * (index == 0) + kind_of(interval),
            figure(mle, digits) * (index == 0),
            *padding,
            span(interval.lower, interval.upper, digits),
        ]
        for index, interval in enumerate(intervals)
    ]
    for name, summary in summaries.items():
        numbers = (summary.mean, summary.median, *summary.linex.values())
        rows.append([LEGS[name], *(figure(x, digits) for x in numbers), span(summary.lower, summary.upper, digits)])
    notes = [
        note
        for each in (*intervals[:1], *intervals[-1:])
        for note in each.notes
        if quantity.label == "shape" or "approximate" not in note
    ]
    notes += [cause for summary in summaries.values() for cause in summary.missing]
    notes = [note for note in notes if note not in analysis.warnings]
    if "soland" in summaries and "continuous" in summaries:
        notes.append(_price(summaries["soland"], summaries["continuous"]))
    middle = ["MLE or mean", "Median", *(f"LINEX {c:g}" for c in constants)] if summaries else ["MLE"]
    header = ["Method", *middle, f"{percent(part.level)} interval"]
    return Table(name_of(quantity, part.data), header, rows, tuple(filter(None, dict.fromkeys(notes))))


def estimate_tables(analysis: Analysis) -> list[Table]:
    tables = (_side_by_side(analysis, quantity) for quantity in asked(analysis.classical))
    return [table for table in tables if table.rows]


def _fit_table(part: ClassicalPart) -> Iterator[Table]:
    if part.fit is None:
        return
    rows = [
        [name, figure(value, 7)]
        for name, value in (("Log-likelihood", part.fit.loglik), ("AIC", part.fit.aic), ("BIC", part.fit.bic))
    ]
    tests = [(test.method, test) for test in (*part.goodness, part.systems_alike) if test]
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
        return [figure(each.mle), span(each.best.lower, each.best.upper) if each.best else "none"]

    if part.series_estimates:
        pairs = zip(part.estimates, part.series_estimates, strict=True)
        rows = [[name_of(few.quantity, part.data), *cells(few), *cells(every)] for few, every in pairs]
        interval = f"Its {percent(part.level)} interval"
        header = ["Quantity", "MLE from the records", interval, "From the whole series", interval]
        yield Table("Records against the whole series", header, rows)


def _sultan_table(part: ClassicalPart) -> Iterator[Table]:
    rows = []
    for result in part.sultan:
        name = "BLUE" if isinstance(result, Blue) else "MLE, a local maximum" if result.local else "MLE"
        exact = isinstance(result, Blue) and result.location is None
        ends = span(*result.interval(part.level)) if exact else ""  # type: ignore[union-attr]
        rows.append(
            [name, "0 (known)" if exact else figure(result.location), figure(result.scale), figure(result.shape), ends]
        )
    if rows or part.sultan_notes:
        yield Table(
            "Sultan's estimators",
            ["Method", "Location", "Scale", "Shape", "Interval for the scale"],
            rows,
            part.sultan_notes,
        )


def _comparison_table(analysis: Analysis) -> Iterator[Table]:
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


def fit_tables(analysis: Analysis) -> list[Table]:
    part = analysis.classical
    tables = [*_comparison_table(analysis), *_fit_table(part), *_series_table(part), *_sultan_table(part)]
    if check := analysis.predictive_check:
        rows = [[name.capitalize(), f"{p:.2f}"] for name, p in check.pvalues.items()]
        note = "A share near 0 or 1 is a misfit."
        tables += [
            Table("Posterior predictive check", ["Statistic", "Share of replicates above the data"], rows, (note,))
        ] * bool(rows)
    return tables


def sampler_tables(analysis: Analysis) -> list[Table]:
    check = analysis.cross_check
    if check is None:
        return []
    gaps = [
        [
            f"{gap.variable.replace('_', ' ')}, {gap.statistic}",
            figure(gap.quadrature, 6),
            f"{gap.price:+.2g}",
            f"{gap.mcmc - gap.quadrature:+.2g}",
            f"{gap.z:+.1f}",
        ]
        for gap in check.gaps
    ]
    found = check.diagnostics
    rows = [
        [
            name.replace("_", " "),
            f"{rhat:.3f}",
            f"{found.ess_bulk[name]:,.0f}",
            f"{found.ess_tail[name]:,.0f}",
            f"{found.mcse[name]:.2g}",
        ]
        for name, rhat in found.rhat.items()
    ]
    header = ["Statistic", "Quadrature", "Grid less it", "NUTS less it", "In standard errors"]
    note = f"{found.divergences} divergences. Energy BFMI {found.bfmi:.2f} in the worst chain."
    return [
        Table(f"Cross-check: {'agrees' if check.agrees else 'disagrees'}", header, gaps),
        Table(
            "Sampler diagnostics", ["Variable", "R-hat", "Bulk ESS", "Tail ESS", "MCSE"], rows, (note, *found.problems)
        ),
    ]
