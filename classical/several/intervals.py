"""The choice among the classical intervals, for groups, modes and stresses."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from classical.exact import best
from classical.exact.calibrated import SampleTest, calibrated_ends, cost_of_row, moves_with_the_data
from classical.exact.calibration import side_missed
from classical.exact.pivots import pivot_interval
from classical.exact.refusals import PivotRefusal
from classical.fitting.fit import fit_of
from classical.integration.marginal import Marginal
from classical.model import limits
from classical.model.errors import NoEstimate, TooLarge, tails
from classical.model.family import Family
from classical.model.likelihood import ClosedFormLikelihood
from classical.model.names import called
from classical.model.notes import Note
from classical.model.quantities import Quantity
from classical.model.results import Interval
from classical.model.samples import Several
from classical.model.sides import sided
from classical.numerics.arrays import quiet
from classical.several.competing import Competing
from classical.several.fit import JointFit, fit_of_mode, interval_of, model_of, relabelled, without_rate
from classical.several.grouped import Grouped
from classical.several.joint import Joint, Target
from classical.several.mixtures import JointLaw
from classical.several.pivots import added_pivot, conditional_law, generalised_law, has_conditional_law
from classical.several.roots import JointTest, cell_designs
from classical.several.targets import joint_of, target_of

#: Beside one sample's, a row costs about this many times more: for the differences, and for a search in each rate.
_BY_DIFFERENCES, _WITH_A_SEARCH = 3, 6


def work_of(joint: Joint) -> int:
    """About what one replicate costs, in rows of one sample whose likelihood has a closed form."""
    total = 0
    for cell, design in zip(joint.cells, cell_designs(joint), strict=True):
        searched = isinstance(joint, Grouped) and not isinstance(cell, ClosedFormLikelihood)
        total += design.size * cost_of_row(cell) * (_WITH_A_SEARCH if searched else _BY_DIFFERENCES)
    return total


def _is_exact(joint: Joint, target: Target) -> bool:
    return has_conditional_law(joint) and target.plain is not None and moves_with_the_data(target.plain)


def _from_law(law: JointLaw, joint: Joint, target: Target, method: str, level: float) -> Interval:
    assert target.plain is not None
    links = Marginal(law.mixture(target.places), joint.family, target.plain).link_quantile(np.array(tails(level)))[:, 0]
    exact = method == "conditional" or joint.known_shape is not None
    return interval_of(links, target.quantity, joint, level, method, exact=exact)


def _generalised(fit: JointFit, target: Target, level: float) -> Interval:
    joint = model_of(fit)[0]
    if target.plain is None:
        cause = Note(
            "no-pivot", f"Under the {joint.family.name} family, {called(target.quantity, fit.data)} has no pivot."
        )
        raise PivotRefusal.because(cause, "Use method='calibrated'.")
    if target.places:
        return _from_law(_kept(fit, generalised_law), joint, target, "generalised", level)
    found = pivot_interval(added_pivot(joint), level)
    lower, upper = sorted(target.plain.value(joint.family, np.array(tuple(found)), 0.0).tolist())
    return replace(found, lower=lower, upper=upper, quantity=target.quantity.label)


def _best_available(fit: JointFit, target: Target, level: float) -> Interval:
    """An exact interval if there is one, then a generalised one, then the profile's."""
    joint = model_of(fit)[0]
    methods: list[Callable[[], Interval]] = [partial(_generalised, fit, target, level)]
    if _is_exact(joint, target):
        # The shape has its simple pivot, if that holds. For the rest the conditional interval is the exact one.
        methods.insert(
            0 if target.places else 1,
            lambda: _from_law(_kept(fit, conditional_law), joint, target, "conditional", level),
        )
    cause = ""
    for method in methods:
        try:
            return method()
        except (NoEstimate, TooLarge) as refusal:
            cause = refusal.cause if isinstance(refusal, PivotRefusal) else str(refusal)
    found = fit.interval(target.quantity, level=level)
    if isinstance(joint, Grouped):
        few = fit.data.events < limits.FEW_EVENTS * len(joint.cells)
    else:
        few, cause = fit.data.events < limits.FEW_EVENTS, "No exact interval holds here."
    better = "the posterior" if isinstance(joint, Competing) else "method='calibrated'"
    advice = f" On so few events, {better} is better." if few else ""
    note = Note("approximate", f"{cause} This profile-likelihood interval is approximate.{advice}")
    return replace(found, notes=(note, *found.notes))


def _kept(fit: JointFit, law: Callable[[Joint], JointLaw]) -> JointLaw:
    """A law is kept with the fit, since the main job asks it about many quantities."""
    laws = vars(fit).setdefault("_laws", {})
    if law not in laws:
        laws[law] = law(model_of(fit)[0])
    return laws[law]


def _root_test(fit: JointFit, target: Target) -> JointTest:
    joint, maximum = model_of(fit)
    if isinstance(joint, Competing):
        raise NoEstimate(
            f"Every mode's parameters enter {called(target.quantity, fit.data)}, which is too many to calibrate. Use "
            "the posterior under MatchingPrior(), or method='profile'.",
            code="wrong-scheme",
        )
    fit.estimate(target.quantity)  # one that is infinite at the MLE has no root
    return JointTest(joint, maximum, target)


@quiet
def calibrated_side(fit: JointFit, quantity: Quantity, link: float, level: float, rng: np.random.Generator) -> int:
    """-1 if the calibrated interval lies below this link, 1 if above, and 0 if it holds it. It needs no search."""
    joint = model_of(fit)[0]
    target = target_of(joint, quantity)
    if quantity.constant(fit.family) is not None:
        return 0
    if without_rate(joint, target.places):
        lower, upper = fit.interval(quantity, level=level)
        value = quantity.unlink(fit.family, link).value
        return int(lower > value) - int(upper < value)
    if isinstance(joint, Competing) and target.plain is not None:
        return side_missed(SampleTest(fit_of_mode(fit, target.places[0]), target.plain), link, tails(level)[0], rng)
    return side_missed(_root_test(fit, target), link, tails(level)[0], rng)


def _calibrated(fit: JointFit, target: Target, level: float, side: str | None, seed: int) -> Interval:
    joint = model_of(fit)[0]
    links, notes = calibrated_ends(_root_test(fit, target), work_of(joint), level, side, seed)
    exact = _is_exact(joint, target)
    return interval_of(
        links, target.quantity, model_of(fit)[0], level, "calibrated", exact=exact, notes=notes, side=side
    )


def _of_one_mode(joint: Joint, target: Target, choice: best.Choice) -> Interval:
    """A mode is an ordinary sample, and needs no fit of the others."""
    cell = joint.cells[target.places[0]]
    assert target.plain is not None
    return relabelled(
        best.interval_of(cell.sample, joint.family, target.plain, joint.known_shape, choice), target.quantity
    )


@quiet
def joint_interval(fit: JointFit, quantity: str | Quantity, choice: best.Choice) -> Interval:
    joint = model_of(fit)[0]
    target, (method, level, side, seed) = target_of(joint, quantity), choice
    if isinstance(joint, Competing) and target.plain is not None:
        return _of_one_mode(joint, target, choice)
    certain = target.quantity.constant(fit.family) is not None or (fit.known_shape and not target.places)
    if method in ("profile", "wald") or certain or without_rate(joint, target.places):
        return fit.interval(quantity, "wald" if method == "wald" else "profile", level=level, side=side)
    if method == "calibrated":
        return _calibrated(fit, target, level, side, seed)
    equal_tailed = (
        partial(_generalised, fit, target) if method == "generalised" else partial(_best_available, fit, target)
    )
    return sided(equal_tailed, level, side, target.quantity.bounds(fit.family))


@best.interval_of.register
def _interval_of_several(
    data: Several, family: str | Family, quantity: str | Quantity, shape: float | None, choice: best.Choice
) -> Interval:
    joint = joint_of(data, family, shape)
    target = target_of(joint, quantity)  # a quantity that makes no sense is refused before any fit
    if isinstance(joint, Competing) and target.plain is not None:
        return _of_one_mode(joint, target, choice)
    return joint_interval(cast(JointFit, fit_of(data, family, shape)), quantity, choice)
