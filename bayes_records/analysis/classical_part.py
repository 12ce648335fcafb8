"""The classical half of the main job, which is all that `bayes-records fit` runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import classical
from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.thinning import affordable_fit_tests
from classical import Blue, Fit, Interval, JointRegion, LocationFit, TestResult, WaldEllipse
from classical.checks.systems import systems_alike
from classical.exact.best import interval_from_fit
from classical.model import limits
from classical.model.errors import several, tails
from classical.model.families import INVERSE_WEIBULL, as_family
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.quantities import NAMED, Hazard, Quantity, Reliability, ReturnLevel
from classical.model.results import range_notes
from classical.model.samples import (
    LowerRecords,
    Sample,
    default_family,
    series_of,
    still_watched,
    tail_of,
    usual_quantities,
    watches_upper,
)
from classical.model.samples.base import as_sample
from classical.numerics.floats import LOG_UNWIELDY


@dataclass(frozen=True)
class ClassicalEstimate:
    """A quantity at the MLE, with the `best` interval that the scheme allows and the two approximate ones."""

    quantity: Quantity
    mle: float | None
    best: Interval | None
    profile: Interval | None
    wald: Interval | None


@dataclass(frozen=True)
class ClassicalPart:
    """The classical results of an analysis. None marks what does not exist or does not apply."""

    data: Sample
    family: Family
    level: float
    quantities: tuple[Quantity, ...]
    warnings: tuple[str, ...] = ()
    fit: Fit | None = None
    estimates: tuple[ClassicalEstimate, ...] = ()
    #: Exact intervals for the shape, the default first.
    pivots: tuple[Interval, ...] = ()
    region: JointRegion | None = None
    ellipse: WaldEllipse | None = None
    goodness: tuple[TestResult, ...] = ()
    trend: TestResult | None = None
    #: The fit to the whole series that records were taken from, and its estimates of the same quantities.
    series_fit: Fit | None = None
    series_estimates: tuple[ClassicalEstimate, ...] = ()
    sultan: tuple[Blue | LocationFit, ...] = ()
    sultan_notes: tuple[str, ...] = ()
    #: It stands beside `trend`, which is the test on the count of records.
    mann_kendall: TestResult | None = None
    #: The tests of `series_fit`.
    series_goodness: tuple[TestResult, ...] = ()
    systems_alike: TestResult | None = None
    #: The count of records in the tail that matters. It differs from `trend` only for a whole series of minima.
    tail_trend: TestResult | None = None


def quantities_for(data: Sample, family: Family, at: Sequence[float], fit: Fit | None) -> tuple[Quantity, ...]:
    names = ["shape", "rate"]
    if fit and abs(fit.log_rate) > LOG_UNWIELDY:
        names.append("log_rate")
    if family.log_scale:
        names.append("scale")
    chosen = [NAMED[name] for name in names] + [kind(t) for t in several(at) for kind in (Reliability, Hazard)]
    chosen += usual_quantities(data, family)
    for quantity in chosen:
        attempt(partial(quantity.check, family))  # a negative time is refused now, not after minutes of work
    return tuple(dict.fromkeys(chosen))


def asked(part: ClassicalPart) -> tuple[Quantity, ...]:
    """The quantities that make up the answer: all but the return level of the tail that the data do not watch."""
    tail = tail_of(part.data)
    return tuple(each for each in part.quantities if not isinstance(each, ReturnLevel) or each.tail == tail)


def estimate_of(fit: Fit, quantity: Quantity, level: float, causes: list[str]) -> ClassicalEstimate:
    value = attempt(lambda: fit.estimate(quantity), causes)
    if quantity.label == "rate" and range_notes("rate", fit.log_rate):
        return ClassicalEstimate(quantity, None, None, None, None)
    best = attempt(lambda: interval_from_fit(fit, quantity, level=level), causes)
    reuse = best is not None and best.method == "profile"
    profile = best if reuse else attempt(lambda: fit.interval(quantity, level=level))
    return ClassicalEstimate(
        quantity, value, best, profile, attempt(lambda: fit.interval(quantity, "wald", level=level))
    )


def intervals_by_method(part: ClassicalPart, quantity: Quantity) -> list[Interval]:
    """One interval for each classical method, the best first."""
    found: list[Interval] = list(part.pivots) if quantity.label == "shape" else []
    for each in part.estimates:
        if each.quantity == quantity:
            found += filter(None, (each.best, each.profile, each.wald))
    return list({interval.method: interval for interval in found}.values())


def sultan_interval(result: Blue | LocationFit, level: float) -> Interval | None:
    """The exact interval for the scale, which only the BLUE with a known location has."""
    return result.interval(level) if isinstance(result, Blue) and result.location is None else None


def _with_pivots(part: ClassicalPart) -> ClassicalPart:
    data, family, level = part.data, part.family, part.level
    chi2 = attempt(lambda: classical.shape_interval(data, family, level=level))
    if chi2 is None:  # the shape's profile interval says why
        return part
    others = []
    if data.events <= limits.OTHER_PIVOT_EVENTS:
        others.append(attempt(lambda: classical.shape_interval(data, family, pivot="mean-ratio", level=level)))
        if middle := data.events // 2:
            others.append(attempt(lambda: classical.shape_interval(data, family, pivot="f", j=middle, level=level)))
    region = attempt(lambda: classical.joint_region(data, family, level=level))
    return replace(part, pivots=(chi2, *filter(None, others)), region=region, warnings=part.warnings + chi2.notes)


def _with_goodness(part: ClassicalPart, fit: Fit, seed: int) -> ClassicalPart:
    causes: list[str] = []
    goodness = attempt(lambda: affordable_fit_tests(fit, seed), causes) or ()
    alike = None
    if len(still_watched(part.data).systems) > 1:
        alike = attempt(lambda: systems_alike(fit, seed=seed), causes)
    return replace(part, goodness=goodness, systems_alike=alike, warnings=part.warnings + tuple(causes))


def records_tail(data: Sample) -> str:
    """Whether the records that matter are "upper" or "lower"."""
    if series_of(data) is data:
        return tail_of(data)
    return "upper" if watches_upper(data) else "lower"


def whole_series_part(part: ClassicalPart) -> ClassicalPart | None:
    """The same family on the whole series, if the sample is only its records."""
    series = series_of(part.data)
    if series is None or series.units == part.data.units:
        return None
    return ClassicalPart(
        series, part.family, part.level, part.quantities, fit=part.series_fit, estimates=part.series_estimates
    )


def with_trend(part: ClassicalPart) -> ClassicalPart:
    series = series_of(part.data)
    if series is None or series.units < 2:
        return part
    # Programs read `trend`, which counts a whole series' upper records even if it is one of minima.
    counted = "upper" if watches_upper(part.data) else "lower"
    records = classical.trend_test(series, tail=counted)
    tail = records_tail(part.data)
    in_tail = records if tail == counted else classical.trend_test(series, tail=tail)
    return replace(part, trend=records, tail_trend=in_tail, mann_kendall=classical.mann_kendall(series))


def _with_series(part: ClassicalPart, shape: float | None, seed: int) -> ClassicalPart:
    series = series_of(part.data)
    if series is None or series.units == part.data.units or (part.family.positive and series.values.min() <= 0):
        return part
    causes: list[str] = []
    fit = attempt(lambda: classical.mle(series, part.family, shape=shape), causes)
    if fit is not None:
        estimates = tuple(estimate_of(fit, quantity, part.level, []) for quantity in part.quantities)
        goodness = attempt(lambda: affordable_fit_tests(fit, seed), causes) or ()
        part = replace(part, series_fit=fit, series_estimates=estimates, series_goodness=goodness)
    return replace(part, warnings=part.warnings + tuple(causes))


def _with_sultan(part: ClassicalPart, shape: float | None) -> ClassicalPart:
    data = part.data
    if not isinstance(data, LowerRecords) or part.family != INVERSE_WEIBULL:
        return part
    causes: list[str] = []
    results: list[Blue | LocationFit | None] = []
    if shape is not None:
        results.append(attempt(lambda: classical.blue(data, shape=shape), causes))
        results.append(attempt(lambda: classical.blue(data, shape=shape, location=True), causes))
    results.append(attempt(lambda: classical.mle(data, part.family, shape=shape, location=True), causes))
    return replace(part, sultan=tuple(filter(None, results)), sultan_notes=tuple(causes))


def _step_notes(data: Sample) -> list[str]:
    step = data.source.step
    if data.timed or step in ("", "year"):
        return []
    text = (
        f"The rows are {step}s, so a return period is in {step}s, not years: return_level(100) is passed once in 100 "
        f"{step}s. The rows are taken to be independent, with no seasons. For a 100-year level, give one value a year."
    )
    return [Note("not-yearly", text)]


def classical_part(
    data: Sample,
    family: str | Family | None,
    *,
    at: Sequence[float] = (),
    level: float = 0.95,
    shape: float | None = None,
    seed: int = 1,
    needs_fit: bool = False,
) -> ClassicalPart:
    """If there is no MLE a warning says why; or, with `needs_fit`, the refusal is raised."""
    data = as_sample(data)
    family = default_family(data) if family is None else as_family(family)
    tails(level)  # a bad level is refused before any work
    notes = [*data.source.warnings, *_step_notes(data)]
    if needs_fit:
        fit: Fit | None = classical.mle(data, family, shape=shape)
    else:
        fit = attempt(lambda: classical.mle(data, family, shape=shape), notes)
    part = ClassicalPart(data, family, level, quantities_for(data, family, at, fit), tuple(notes))
    if fit is None:
        return _with_series(with_trend(part), shape, seed)
    notes += fit.notes
    estimates = tuple(estimate_of(fit, quantity, level, notes) for quantity in part.quantities)
    part = replace(
        part, fit=fit, estimates=estimates, ellipse=attempt(lambda: fit.ellipse(level)), warnings=tuple(notes)
    )
    if shape is None:
        part = _with_pivots(part)
    part = _with_goodness(part, fit, seed)
    part = with_trend(part)
    part = _with_series(part, shape, seed)
    return _with_sultan(part, shape)
