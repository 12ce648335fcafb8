"""The classical half of the main job, which is all that `bayes-records fit` runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import classical
from bayes_records.analysis.cautious import attempt
from classical import Blue, Fit, Interval, JointRegion, LocationFit, TestResult, WaldEllipse
from classical.model.errors import several, tails
from classical.model.families import CHEN, INVERSE_WEIBULL, as_family
from classical.model.family import Family
from classical.model.quantities import NAMED, Hazard, Quantile, Quantity, Reliability, ReturnLevel
from classical.model.results import range_notes
from classical.model.samples import LowerRecords, Repairs, Sample, Series
from classical.model.samples.base import as_sample
from classical.model.samples.records import Records

_MOST_UNITS_TO_RESIMULATE = 2_000
_MOST_EVENTS_FOR_OTHER_PIVOTS = 200
SIGNIFICANT = 0.05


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
    """None marks what does not exist or does not apply."""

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


def default_family(data: Sample) -> Family:
    return INVERSE_WEIBULL if isinstance(data, LowerRecords) else CHEN


def _quantities(data: Sample, family: Family, at: Sequence[float], fit: Fit | None) -> tuple[Quantity, ...]:
    names = (
        ["shape", "rate"] + ["log_rate"] * bool(fit and abs(fit.log_rate) > 230) + ["scale"] * bool(family.log_scale)
    )
    chosen = [NAMED[name] for name in names] + [kind(t) for t in several(at) for kind in (Reliability, Hazard)]
    if not data.timed:
        chosen += [Quantile(0.5), ReturnLevel(100, "upper" if data.upper else "lower")]
    elif isinstance(data, Repairs):
        chosen.append(Hazard(data.ends.max()))  # the rate of failures now
    else:  # an integrated mean would cost more than all the rest
        chosen += [Quantile(0.1), Quantile(0.5)] + [NAMED["mean_life"]] * bool(family.mean)
    for quantity in chosen:
        attempt(partial(quantity.check, family))  # a negative time is refused now, not after minutes of work
    return tuple(dict.fromkeys(chosen))


def _estimate(fit: Fit, quantity: Quantity, level: float, causes: list[str]) -> ClassicalEstimate:
    known = fit.shape if fit.known_shape else None
    value = attempt(lambda: fit.estimate(quantity), causes)
    if quantity.label == "rate" and range_notes("rate", fit.log_rate):
        return ClassicalEstimate(quantity, None, None, None, None)
    best = attempt(lambda: classical.interval(fit.data, fit.family, quantity, level=level, shape=known), causes)
    reuse = best is not None and best.method == "profile"
    profile = best if reuse else attempt(lambda: fit.interval(quantity, level=level))
    return ClassicalEstimate(
        quantity, value, best, profile, attempt(lambda: fit.interval(quantity, "wald", level=level))
    )


def _with_pivots(part: ClassicalPart) -> ClassicalPart:
    data, family, level = part.data, part.family, part.level
    chi2 = attempt(lambda: classical.shape_interval(data, family, level=level))
    if chi2 is None:  # the shape's profile interval says why
        return part
    others = []
    if data.events <= _MOST_EVENTS_FOR_OTHER_PIVOTS:
        others = [
            attempt(lambda: classical.shape_interval(data, family, pivot="mean-ratio", level=level)),
            attempt(lambda: classical.shape_interval(data, family, pivot="f", j=max(data.events // 2, 1), level=level))
            if data.events > 1
            else None,
        ]
    region = attempt(lambda: classical.joint_region(data, family, level=level))
    return replace(part, pivots=(chi2, *filter(None, others)), region=region, warnings=part.warnings + chi2.notes)


def _with_goodness(part: ClassicalPart, shape: float | None, seed: int) -> ClassicalPart:
    if max(part.data.units, part.data.events) > _MOST_UNITS_TO_RESIMULATE:
        note = f"The goodness-of-fit tests are left out above {_MOST_UNITS_TO_RESIMULATE:,} units, for their cost."
        return replace(part, warnings=(*part.warnings, note))
    causes: list[str] = []
    test = partial(classical.goodness_of_fit, part.data, part.family, shape=shape, seed=seed)
    tests = [attempt(partial(test, statistic=name), causes) for name in ("ad", "ks")]
    if tests[0] and tests[0].pvalue < SIGNIFICANT:
        causes.append(
            f"The {part.family.name} family fits poorly (Anderson-Darling p = {tests[0].pvalue:.2g}), and every "
            "estimate assumes it. Try --family all."
        )
    return replace(part, goodness=tuple(filter(None, tests)), warnings=part.warnings + tuple(causes))


def _with_trend(part: ClassicalPart) -> ClassicalPart:
    series = part.data.series if isinstance(part.data, Records) else part.data
    if not isinstance(series, Series) or series.units < 2:
        return part
    trend = classical.trend_test(series, tail="upper" if part.data.upper else "lower")
    note = (
        f"The series has a trend: {trend.method} (p = {trend.pvalue:.2g}). The model assumes none, so its "
        "estimates and predictions do not describe this series."
    )
    return replace(part, trend=trend, warnings=part.warnings + (note,) * (trend.pvalue < SIGNIFICANT))


def _with_series(part: ClassicalPart, shape: float | None) -> ClassicalPart:
    data = part.data
    if not isinstance(data, Records) or data.series is None or data.series.units == data.units:
        return part
    series = data.series
    notes = [
        f"The answer uses only the {data.units} records, and throws away the other {series.units - data.units} "
        "values. The whole series is the better guide: add --whole to analyse it."
    ]
    if part.family.positive and series.values.min() <= 0:
        notes.append(
            f"The whole series has values that are not positive, so the {part.family.name} family cannot fit it."
        )
        return replace(part, warnings=part.warnings + tuple(notes))
    fit = attempt(lambda: classical.mle(series, part.family, shape=shape), notes)
    estimates = tuple(_estimate(fit, quantity, part.level, []) for quantity in part.quantities) if fit else ()
    return replace(part, series_fit=fit, series_estimates=estimates, warnings=part.warnings + tuple(notes))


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


def classical_part(
    data: Sample,
    family: str | Family | None,
    *,
    at: Sequence[float] = (),
    level: float = 0.95,
    shape: float | None = None,
    seed: int = 1,
) -> ClassicalPart:
    """If there is no MLE, the last warning says why."""
    family, _ = default_family(as_sample(data)) if family is None else as_family(family), tails(level)
    notes = list(data.source.warnings)
    fit = attempt(lambda: classical.mle(data, family, shape=shape), notes)
    part = ClassicalPart(data, family, level, _quantities(data, family, at, fit), tuple(notes))
    if fit is None:
        return part
    notes += fit.notes
    estimates = tuple(_estimate(fit, quantity, level, notes) for quantity in part.quantities)
    part = replace(
        part, fit=fit, estimates=estimates, ellipse=attempt(lambda: fit.ellipse(level)), warnings=tuple(notes)
    )
    part = _with_goodness(_with_pivots(part) if shape is None else part, shape, seed)
    return _with_sultan(_with_series(_with_trend(part), shape), shape)
