"""Each quantity's classical estimate, with the best interval that the main job can afford."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import classical
from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.request import Request
from bayes_records.streams import now_doing
from classical import Fit, GevFit, Interval
from classical.exact.best import Choice, interval_from_fit
from classical.exact.calibrated import work_of
from classical.extremes import intervals as of_gev
from classical.model import limits
from classical.model.errors import NoEstimate, NotComputed, TooLarge
from classical.model.family import Family
from classical.model.names import called
from classical.model.notes import Note
from classical.model.quantities import NAMED, Hazard, Quantile, Quantity
from classical.model.results import range_notes
from classical.model.samples import Sample

#: A calibrated interval's fixed cost, as rows of one replicate.
OVERHEAD = 15
#: A warning lists this many quantities.
_LISTED = 8


@dataclass(frozen=True)
class ClassicalEstimate:
    """A quantity at the MLE, with the `best` interval that the scheme allows and the two approximate ones."""

    quantity: Quantity
    mle: float | None
    best: Interval | None
    profile: Interval | None
    wald: Interval | None


def interval_by(fit: Fit, quantity: Quantity, choice: Choice) -> Interval:
    """A classical interval from a fit of any family, which is not made again."""
    if isinstance(fit, GevFit):
        return of_gev.gev_interval(fit, quantity, choice)
    return interval_from_fit(fit, quantity, choice)


def _work_of(fit: Fit) -> int:
    return of_gev.work_of(fit) if isinstance(fit, GevFit) else work_of(fit)


def estimate_of(fit: Fit, quantity: Quantity, request: Request, causes: list[str]) -> ClassicalEstimate:
    level, side = request.level, request.side
    value = attempt(lambda: fit.estimate(quantity), causes)
    if quantity.label == "rate" and range_notes("rate", fit.log_rate):
        return ClassicalEstimate(quantity, None, None, None, None)
    best = attempt(lambda: interval_by(fit, quantity, request.by("auto")), causes)
    reuse = best is not None and best.method == "profile"
    profile = best if reuse else attempt(lambda: fit.interval(quantity, level=level, side=side))
    wald = attempt(lambda: fit.interval(quantity, "wald", level=level, side=side))
    return ClassicalEstimate(quantity, value, best, profile, wald)


def key_quantity(quantities: Sequence[Quantity]) -> Quantity:
    """The B10 life; or where there is none, the scheme's own practical quantity, which is listed last."""
    return Quantile(0.1) if Quantile(0.1) in quantities else quantities[-1]


def _in_order_of_need(quantities: Sequence[Quantity], request: Request) -> list[Quantity]:
    """A hazard comes with each reliability that is asked for, wanted or not, so hazards wait."""
    hazards = [each for each in request.quantities if isinstance(each, Hazard)]
    asked = [each for each in request.quantities if each not in hazards]
    shapes = [NAMED[name] for name in ("shape", "sigma", "xi")]
    return list(dict.fromkeys([*asked, key_quantity(quantities), *shapes, *hazards]))


def has_only_a_profile(estimate: ClassicalEstimate) -> bool:
    return estimate.best is not None and estimate.best.method == "profile" and estimate.best.length > 0


def calibrated_in_turn(
    data: Sample,
    estimates: Mapping[Quantity, ClassicalEstimate],
    costs: Mapping[Quantity, int],
    calibrated: Callable[[Quantity], Interval],
    budget: int,
    causes: list[str],
) -> tuple[ClassicalEstimate, ...]:
    """The estimates, with a calibrated interval for each quantity in `costs` that the budget still allows."""
    now_doing("Calibrating intervals")
    found, left = dict(estimates), []
    for quantity, cost in costs.items():
        name = called(quantity, data)
        if cost > budget:
            left.append(name)
            continue
        budget -= cost
        try:
            found[quantity] = replace(found[quantity], best=calibrated(quantity))
        except NotComputed:  # its own advice, to use another method, is already taken
            text = f"The calibrated interval for {name} could not be computed, so the other intervals stand."
            causes.append(Note("not-computed", text))
        except (NoEstimate, TooLarge) as refusal:
            causes.append(Note.of(refusal))
    if left:
        listed = ", ".join(left[:_LISTED]) + (f" and {len(left) - _LISTED} more" if left[_LISTED:] else "")
        text = (
            f"To save time, these have no calibrated interval: {listed}. "
            "In Python, classical.interval(..., method='calibrated') gives one."
        )
        causes.append(Note("left-out", text))
    return tuple(found.values())


def with_calibration(
    fit: Fit, estimates: Iterable[ClassicalEstimate], request: Request, causes: list[str]
) -> tuple[ClassicalEstimate, ...]:
    """On few events, calibrated intervals in place of the profile's, for as many quantities as the budget allows."""
    found = {each.quantity: each for each in estimates}
    needy = [q for q in _in_order_of_need(list(found), request) if q in found and has_only_a_profile(found[q])]
    if not needy or fit.data.events >= limits.FEW_EVENTS:
        return tuple(found.values())
    costs = dict.fromkeys(needy, OVERHEAD + _work_of(fit))
    calibrated = partial(interval_by, fit, choice=request.by("calibrated"))
    return calibrated_in_turn(fit.data, found, costs, calibrated, request.calibration_work, causes)


def bounds_with_no_failure(
    data: Sample, family: Family, quantities: Iterable[Quantity], shape: float, request: Request, causes: list[str]
) -> tuple[ClassicalEstimate, ...]:
    """At a known shape there is no estimate of anything else, but there is a bound."""
    bound = partial(classical.interval, data, family, shape=shape, level=request.level, side=request.side)
    return tuple(
        ClassicalEstimate(
            quantity,
            float(quantity.value(family, shape, 0.0)) if quantity.ignores_rate(family) else None,
            attempt(partial(bound, quantity), causes),
            None,
            None,
        )
        for quantity in quantities
    )
