"""The classical half of the main job, for several samples."""

from dataclasses import replace
from functools import partial
from typing import cast

import classical
from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.estimates import OVERHEAD, ClassicalEstimate, calibrated_in_turn, has_only_a_profile
from bayes_records.analysis.request import Request
from bayes_records.analysis.several.questions import questions_for
from bayes_records.analysis.several.result import SeveralPart
from bayes_records.analysis.thinning import affordable_fit_tests
from bayes_records.analysis.verdicts.significance import deciding, rejects
from bayes_records.streams import now_doing
from classical import TestResult
from classical.exact import calibrated
from classical.model import limits
from classical.model.families import WEIBULL, as_family
from classical.model.family import Family
from classical.model.quantities import Quantity
from classical.model.samples import Accelerated, Groups, Modes, Several, cells_of
from classical.several import goodness, intervals
from classical.several.fit import JointFit, fit_of_mode, model_of, without_rate
from classical.several.many_groups import for_many_intervals
from classical.several.targets import target_of

#: A joint calibration has this fixed cost, in rows of one replicate; and two of its rows cost one of a single sample's.
_JOINT_OVERHEAD, _ROWS_TO_ONE = 200, 2
#: From this many groups, the errors of the profile and of the matching prior add up to a bias in the shape.
_MANY_GROUPS = 12


def _estimate_of(fit: JointFit, quantity: Quantity, request: Request, causes: list[str]) -> ClassicalEstimate:
    joint = model_of(fit)[0]
    best = attempt(lambda: intervals.joint_interval(fit, quantity, request.by("auto")), causes)
    if without_rate(joint, target_of(joint, quantity).places):  # the fit's own note says that there is only a bound
        return ClassicalEstimate(quantity, attempt(lambda: fit.estimate(quantity)), best, None, None)
    by_method = partial(fit.interval, quantity, level=request.level, side=request.side)
    profile = best if best and best.method == "profile" else attempt(by_method)
    value = attempt(lambda: fit.estimate(quantity), causes)
    return ClassicalEstimate(quantity, value, best, profile, attempt(lambda: by_method(method="wald")))


def _events_behind(fit: JointFit, quantity: Quantity) -> float:
    """The events that a quantity's interval has to go on."""
    joint = model_of(fit)[0]
    if isinstance(fit.data, Accelerated):
        return fit.data.events
    places = target_of(joint, quantity).places
    if not places:  # the shape's bias is that of one group of the average size
        return fit.data.events / len(joint.cells)
    return min(float(joint.cells[place].m) for place in places)


def _cost_of(fit: JointFit, quantity: Quantity, joint_work: int) -> int:
    joint = model_of(fit)[0]
    places = target_of(joint, quantity).places
    if isinstance(fit.data, Modes):
        return 2 * OVERHEAD + calibrated.work_of(fit_of_mode(fit, places[0]))
    if isinstance(fit.data, Groups) and not places and len(joint.cells) >= _MANY_GROUPS:
        return 0  # no other interval for their shape will do, so only the method's own limit holds
    return _JOINT_OVERHEAD + joint_work // _ROWS_TO_ONE


def _with_calibration(part: SeveralPart, fit: JointFit, wanted: list[Quantity]) -> SeveralPart:
    found, request, causes = {each.quantity: each for each in part.estimates}, part.request, list(part.warnings)
    needy = [q for q in wanted if has_only_a_profile(found[q]) and _events_behind(fit, q) < limits.FEW_EVENTS]
    if not needy:
        return part
    work = intervals.work_of(model_of(fit)[0])
    costs = {each: _cost_of(fit, each, work) for each in needy}
    interval = partial(intervals.joint_interval, fit, choice=request.by("calibrated"))
    estimates = calibrated_in_turn(fit.data, found, costs, interval, request.calibration_work, causes)
    return replace(part, estimates=estimates, warnings=tuple(causes))


def _fit_tests(fit: JointFit, seed: int) -> tuple[TestResult, ...]:
    if isinstance(fit.data, Modes):
        return tuple(goodness.tests_by_mode(fit, partial(affordable_fit_tests, seed=seed)).values())
    return tuple(goodness.routine_pooled_tests(fit, seed).values())


def _with_tests(part: SeveralPart, fit: JointFit) -> SeveralPart:
    data, family, seed = part.data, part.family, part.request.seed
    untested: list[str] = []
    tests = attempt(lambda: _fit_tests(fit, seed), untested) or ()
    same_shape = stress_law = None
    if isinstance(data, Modes):
        untested += goodness.on_untested_modes(tests[0]) if tests else ()
    else:
        same_shape = attempt(lambda: classical.same_shape_test(data, family, seed=seed), untested)
    if isinstance(data, Accelerated):
        stress_law = attempt(lambda: classical.stress_law_test(data, family, seed=seed), untested)
    part = replace(part, goodness=tests, same_shape=same_shape, stress_law=stress_law, untested=tuple(untested))
    return replace(part, warnings=part.warnings + part.untested)


def tests_run(part: SeveralPart) -> list[TestResult]:
    """Those that share the Fit verdict's chance of a false alarm."""
    of_family = deciding(part.goodness) if part.goodness else None
    return [test for test in (of_family, part.same_shape, part.stress_law) if test]


def needs_own_shapes(part: SeveralPart) -> bool:
    """Whether these are groups whose shapes differ, and nobody stated the shape."""
    if not isinstance(part.data, Groups) or part.same_shape is None or part.fit is None or part.fit.known_shape:
        return False
    return rejects(part.same_shape, tests_run(part))


def several_part(
    data: Several, family: str | Family | None, request: Request, *, shape: float | None = None, needs_fit: bool = False
) -> SeveralPart:
    """If there is no MLE a warning says why; or, with `needs_fit`, the refusal is raised."""
    now_doing("Fitting")
    if not isinstance(data, Accelerated):
        request.refuse_use()
    request = request.of_extremes(cells_of(data)[0])
    family = WEIBULL if family is None else as_family(family)
    notes = list(data.source.warnings)
    fitted = partial(classical.mle, data, family, shape=shape)
    fit = cast(JointFit | None, fitted() if needs_fit else attempt(fitted, notes))
    quantities, leading, to_calibrate, on_them, reference, use = questions_for(data, family, fit, request)
    notes += on_them
    part = SeveralPart(
        data, family, request.level, tuple(quantities), tuple(notes), request=request, reference=reference, use=use
    )
    part = replace(part, leading=tuple(leading))
    if fit is None:
        return part
    notes += fit.notes
    quick = for_many_intervals(fit)
    estimates = tuple(_estimate_of(quick, each, request, notes) for each in quantities)
    part = replace(part, fit=fit, estimates=estimates, warnings=tuple(notes))
    by_pivots = partial(classical.shape_interval, data, family, level=request.level, side=request.side)
    if isinstance(data, Groups) and shape is None and (chi2 := attempt(by_pivots)):
        part = replace(part, pivots=(chi2,), warnings=part.warnings + chi2.notes)
    part = _with_tests(part, fit)
    return part if needs_own_shapes(part) else _with_calibration(part, fit, to_calibrate)
