"""The classical half of the main job, which is all that `bayes-records fit` runs."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import cast

import classical
from bayes_records.analysis.cautious import attempt, code_of
from bayes_records.analysis.estimates import ClassicalEstimate, bounds_with_no_failure, estimate_of, with_calibration
from bayes_records.analysis.request import Request
from bayes_records.analysis.thinning import affordable_fit_tests
from bayes_records.streams import now_doing
from classical import Blue, Fit, Interval, JointRegion, LocationFit, TestResult, WaldEllipse
from classical.checks.systems import systems_alike
from classical.extremes.fit import ON_THE_SIGN
from classical.model import limits
from classical.model.errors import NoEstimate
from classical.model.families import INVERSE_WEIBULL, as_family
from classical.model.family import Family, is_location_scale
from classical.model.gev import is_gev
from classical.model.notes import Note
from classical.model.quantities import NAMED, Hazard, Quantity, Reliability, ReturnLevel
from classical.model.results import percent
from classical.model.samples import (
    LowerRecords,
    Sample,
    Series,
    default_family,
    series_of,
    still_watched,
    tail_of,
    usual_quantities,
)
from classical.model.samples.base import as_sample
from classical.model.samples.records import Records
from classical.numerics.floats import LOG_UNWIELDY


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
    request: Request = field(default_factory=Request)


def _parameters_of(family: Family, fit: Fit | None) -> list[str]:
    if is_gev(family):
        return ["location", "scale", "xi"]
    names = ["shape", "rate"]
    if fit and abs(fit.log_rate) > LOG_UNWIELDY:
        names.append("log_rate")
    if _has_location(family):
        names.append("location")
    if family.log_scale:
        names.append("scale")
    if known_by_mu_and_sigma(family):
        names += ["mu", "sigma"]
    return names


def quantities_for(data: Sample, family: Family, request: Request, fit: Fit | None) -> tuple[Quantity, ...]:
    usual = usual_quantities(data, family)
    wanted = [each for each in request.quantities if each not in usual]
    if is_gev(family):  # it has no hazard beyond its end point
        wanted = [each for each in wanted if not isinstance(each, Hazard)]
    chosen = [NAMED[name] for name in _parameters_of(family, fit)] + wanted + usual
    for quantity in chosen:
        attempt(partial(quantity.check, family))  # a negative time is refused now, not after minutes of work
    return tuple(dict.fromkeys(chosen))


def known_by_mu_and_sigma(family: Family) -> bool:
    return family.law != "extreme-value" and is_location_scale(family)


def _has_location(family: Family) -> bool:
    if is_gev(family):
        return True
    return not family.positive and is_location_scale(family) and not known_by_mu_and_sigma(family)


def location_of(fit: Fit) -> float | None:
    return fit.estimate("location") if _has_location(fit.family) else None


def _unspoken(part: ClassicalPart) -> tuple[str, ...]:
    """The parameters that mean nothing to a family's users, or say again what others do."""
    if known_by_mu_and_sigma(part.family):
        return "rate", "log_rate", "scale"
    # Gumbel's shape is 1/scale, and would be taken for ξ.
    return ("shape", "rate", "log_rate") if _has_location(part.family) and not part.data.timed else ()


def asked(part: ClassicalPart) -> tuple[Quantity, ...]:
    """The quantities that make up the answer. Programs find the rest in the JSON."""
    tail, unspoken = tail_of(part.data), _unspoken(part)
    in_watched_tail = (each for each in part.quantities if not isinstance(each, ReturnLevel) or each.tail == tail)
    spoken = (each for each in in_watched_tail if each.label not in unspoken)
    if isinstance(part.data, Series) and tail == "lower":  # the return period gives the chance of a lower value
        spoken = (each for each in spoken if not isinstance(each, Reliability))
    return tuple(each for each in spoken if has_hazard(part.data) or not isinstance(each, Hazard))


def has_hazard(data: Sample) -> bool:
    """Whether a hazard is worth showing. For a series, the return period of a value takes its place."""
    return data.timed or data.counts_events


def intervals_by_method(part: ClassicalPart, quantity: Quantity) -> list[Interval]:
    """One interval for each classical method, the best first."""
    found: list[Interval] = list(part.pivots) if quantity.label == "shape" else []
    for each in part.estimates:
        if each.quantity == quantity:
            found += filter(None, (each.best, each.profile, each.wald))
    return list({interval.method: interval for interval in found}.values())


def sultan_interval(result: Blue | LocationFit, request: Request) -> Interval | None:
    """The exact interval for the scale, which only the BLUE with a known location has."""
    has_one = isinstance(result, Blue) and result.location is None
    return cast(Blue, result).interval(request.level, side=request.side) if has_one else None


def _with_pivots(part: ClassicalPart) -> ClassicalPart:
    data, family, level = part.data, part.family, part.level
    by_pivot = partial(classical.shape_interval, data, family, level=level, side=part.request.side)
    chi2 = attempt(by_pivot)
    if chi2 is None:  # the shape's profile interval says why
        return part
    others = []
    if part.request.other_pivots and data.events <= limits.OTHER_PIVOT_EVENTS:
        others.append(attempt(lambda: by_pivot(pivot="mean-ratio")))
        if middle := data.events // 2:
            others.append(attempt(lambda: by_pivot(pivot="f", j=middle)))
    region = attempt(lambda: classical.joint_region(data, family, level=level))
    return replace(part, pivots=(chi2, *filter(None, others)), region=region, warnings=part.warnings + chi2.notes)


def _with_goodness(part: ClassicalPart, fit: Fit) -> ClassicalPart:
    now_doing("Testing the fit")
    causes: list[str] = []
    seed = part.request.seed
    goodness = attempt(lambda: affordable_fit_tests(fit, seed), causes) or ()
    alike = None
    if len(still_watched(part.data).systems) > 1:
        alike = attempt(lambda: systems_alike(fit, seed=seed), causes)
    return replace(part, goodness=goodness, systems_alike=alike, warnings=part.warnings + tuple(causes))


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
    if series is None and isinstance(part.data, Records) and (part.data.length or 0) > 1:
        records = classical.trend_test(part.data)
        return replace(part, trend=records, tail_trend=records)
    if series is None or len(series.values) < 2:
        return part
    # Programs read `trend`, which counts a whole series' upper records even if it is one of minima.
    counted = "upper" if series is part.data else tail_of(part.data)
    records = classical.trend_test(series, tail=counted)
    tail = tail_of(part.data)
    in_tail = records if tail == counted else classical.trend_test(series, tail=tail)
    return replace(part, trend=records, tail_trend=in_tail, mann_kendall=classical.mann_kendall(series))


def _with_series(part: ClassicalPart, shape: float | None) -> ClassicalPart:
    series = series_of(part.data)
    if series is None or series.units == part.data.units or (part.family.positive and series.values.min() <= 0):
        return part
    causes: list[str] = []
    fit = attempt(lambda: classical.mle(series, part.family, shape=shape), causes)
    if fit is not None:
        estimates = tuple(estimate_of(fit, quantity, part.request, []) for quantity in part.quantities)
        goodness = attempt(lambda: affordable_fit_tests(fit, part.request.seed), causes) or ()
        part = replace(part, series_fit=fit, series_estimates=estimates, series_goodness=goodness)
    return replace(part, warnings=part.warnings + tuple(causes))


def _with_sultan(part: ClassicalPart, shape: float | None) -> ClassicalPart:
    data = part.data
    if not isinstance(data, LowerRecords) or part.family != INVERSE_WEIBULL or data.positions is not None:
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
        f"The rows are {step}s, so a return period is in {step}s, not years: the 1-in-100 level is passed once in "
        f"100 {step}s. The rows are taken to be independent, with no seasons. For a 100-year level, give one value a "
        "year."
    )
    return [Note("not-yearly", text)]


def _undated_notes(data: Sample) -> list[str]:
    if not isinstance(data, Records) or data.positions is not None or data.k > 1:
        return []
    text = (
        "The records' dates are not used. They would say how many values failed to beat each record, which is most of "
        "the evidence on a return period, and would allow a test for a trend. If you know when each was set, add "
        "--dated, or give positions and length."
    )
    return [Note("undated", text)]


def _with_no_failure(data: Sample, family: Family, request: Request, shape: float, notes: list[str]) -> ClassicalPart:
    quantities = quantities_for(data, family, request, None)
    bounds = bounds_with_no_failure(data, family, quantities, shape, request, notes)
    if not any(each.best and each.mle is None for each in bounds):
        raise NoEstimate(notes[-1], code="no-bound")
    text = "With no failure there is no estimate or test of fit, only a bound. It rests wholly on the given shape."
    if request.side is None:
        text += f" Its other end is open, so --side lower gives a closer bound on the life at {percent(request.level)}."
    warnings = (*notes, Note("no-failure", text))
    return ClassicalPart(data, family, request.level, quantities, warnings, estimates=bounds, request=request)


def classical_part(
    data: Sample, family: str | Family | None, request: Request, *, shape: float | None = None, needs_fit: bool = False
) -> ClassicalPart:
    """If there is no MLE a warning says why; or, with `needs_fit`, the refusal is raised."""
    now_doing("Fitting")
    data = as_sample(data)
    request.refuse_use()
    request = request.of_extremes(data)
    family = default_family(data) if family is None else as_family(family)
    notes = [*data.source.warnings, *_step_notes(data), *_undated_notes(data)]
    if shape is not None and data.events == 0:
        return _with_no_failure(data, family, request, shape, notes)
    if needs_fit:
        fit: Fit | None = classical.mle(data, family, shape=shape)
    else:
        fit = attempt(lambda: classical.mle(data, family, shape=shape), notes)
    quantities = quantities_for(data, family, request, fit)
    part = ClassicalPart(data, family, request.level, quantities, tuple(notes), request=request)
    if fit is None:
        return _with_series(with_trend(part), shape)
    notes += [note for note in fit.notes if code_of(note) not in ON_THE_SIGN]
    estimates = with_calibration(fit, [estimate_of(fit, each, request, notes) for each in quantities], request, notes)
    part = replace(part, fit=fit, estimates=estimates, warnings=tuple(notes))
    if shape is None and not is_gev(family):
        part = _with_pivots(replace(part, ellipse=attempt(lambda: fit.ellipse(request.level))))
    part = _with_goodness(part, fit)
    part = with_trend(part)
    part = _with_series(part, shape)
    return _with_sultan(part, shape)
