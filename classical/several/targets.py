"""From the data to their model, and from a user's quantity to a function of that model's parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from classical.fitting.suprema import log_rate_with
from classical.model.errors import DataError, NoEstimate
from classical.model.families import as_family
from classical.model.family import Family, has_exponential_tail, is_location_scale
from classical.model.likelihood import likelihood_of
from classical.model.quantities import NAMED, Hazard, MeanLife, Quantile, Quantity, ReturnLevel, Scale, plain_quantity
from classical.model.quantities.compound import Given, Ratio, Share, Slope, Without
from classical.model.quantities.parameters import Mu
from classical.model.samples import Accelerated, Groups, Modes, Several, cell_noun, cells_of
from classical.model.samples.several import position_of
from classical.numerics.arrays import Array, Floats
from classical.several.competing import Competing
from classical.several.grouped import Grouped
from classical.several.joint import Joint, Target
from classical.several.stressed import Stressed
from classical.several.system import OF_A_SYSTEM, share_link, system_link

LIVES = (Quantile, ReturnLevel, MeanLife, Scale)


@dataclass(frozen=True)
class _MuPerUnit(Mu):
    """The change in the log life between two stresses whose terms are `step` apart, for each unit of that step."""

    step: float

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        return super().link(family, shape, log_rate) / self.step

    def log_rate_at(self, family: Family, shape: Floats, link: Floats) -> Floats:
        return super().log_rate_at(family, shape, link * self.step)


def joint_of(data: Several, family: str | Family, known_shape: float | None = None) -> Joint:
    family = as_family(family)
    data.check_support(family)
    cells = tuple(likelihood_of(cell, family) for cell in cells_of(data))
    if isinstance(data, Accelerated):
        return Stressed.of(data, family, cells, known_shape)
    if isinstance(data, Modes):
        return Competing(data, family, cells, known_shape)
    assert isinstance(data, Groups)
    return Grouped(data, family, cells, known_shape, tuple(float(cell.top) for cell in cells))


def _solver(index: int, straight: Callable[[Array], Array], wanted: Callable[[Array, float], Array]) -> Any:
    """Finds the parameter at `index` for which `straight`, a straight line in it, has the value that a link needs."""

    def solve(point: Array, link: float) -> Array:
        point = point.copy()
        point[index] = 1.0
        at_one = straight(point)
        point[index] = 0.0
        at_zero = straight(point)
        return (wanted(point, link) - at_zero) / (at_one - at_zero)

    return solve


def _of_the_shape(joint: Joint, quantity: Quantity, plain: Quantity) -> Target:
    def link(point: Array) -> Array:
        return plain.link(joint.family, np.exp(point[0]), 0.0)

    return Target(quantity, link, (), plain, 0, _solver(0, link, lambda _, value: np.asarray(value)))


def _at(joint: Joint, quantity: Quantity, plain: Quantity, place: Any) -> Target:
    def wanted(point: Array, link: float) -> Array:
        shape, near = joint.law_at(point, place)
        return log_rate_with(plain, joint.family, shape, link, near)

    def link(point: Array) -> Array:
        return plain.link(joint.family, *joint.law_at(point, place))

    if isinstance(joint, Competing):
        return Target(quantity, link, (place,), plain)
    index = 1 + place if isinstance(joint, Grouped) else 1
    return Target(quantity, link, (place,), plain, index, _solver(index, lambda x: joint.law_at(x, place)[1], wanted))


def _of_a_difference(joint: Joint, quantity: Quantity, plain: Quantity, first: Any, second: Any) -> Target:
    """A quantity that is `plain` at the shared shape, and at the difference of two log rates."""

    def difference(point: Array) -> Array:
        return joint.law_at(point, first)[1] - joint.law_at(point, second)[1]

    def wanted(point: Array, link: float) -> Array:
        return log_rate_with(plain, joint.family, np.exp(point[0]), link, 0.0)

    def link(point: Array) -> Array:
        return plain.link(joint.family, np.exp(point[0]), difference(point))

    index = 2 + int(np.abs((first - second) * joint.slope_units).argmax()) if isinstance(joint, Stressed) else 1 + first
    return Target(quantity, link, (first, second), plain, index, _solver(index, difference, wanted))


def _slope(joint: Stressed, slope: Slope) -> Target:
    """It is measured over a step of the test's own size. Beside pascals or hertz, a step of 1 is lost in rounding."""
    index = position_of(slope.stress, tuple(joint.data.stresses), "stress")
    step = np.eye(len(joint.centre))[index] / joint.slope_units
    return _of_a_difference(joint, slope, _MuPerUnit(float(step[index])), joint.centre + step, joint.centre)


def _stands_for_ratio(quantity: Quantity, family: Family) -> Quantity | None:
    """With a shared shape, most ratios depend on the rates only through theirs. This is then the ratio's formula."""
    if isinstance(quantity, LIVES) and family.positive and is_location_scale(family):
        return NAMED["scale"]
    if quantity == NAMED["rate"] or (isinstance(quantity, Hazard) and has_exponential_tail(family, upper=True)):
        return NAMED["rate"]
    return None


def _ratio(joint: Joint, ratio: Ratio) -> Target:
    family, inner, noun = joint.family, ratio.quantity, cell_noun(joint.data)
    first, second = joint.place_of(ratio.numerator), joint.place_of(ratio.denominator)
    shares_shape = not isinstance(joint, Competing)
    if np.array_equal(first, second) or inner.constant(family) is not None:
        raise DataError(f"{ratio} is 1 whatever the data. Compare two different {noun}s, at an age above 0.")
    if shares_shape and inner.ignores_rate(family):
        raise DataError(f"The {noun}s share one shape, so {ratio} is 1. To question that, use same_shape_test.")
    if shares_shape and (plain := _stands_for_ratio(inner, family)) is not None:
        return _of_a_difference(joint, ratio, plain, first, second)
    if isinstance(joint, Stressed):
        raise DataError(f"Between stresses there is no {ratio}. Ask for the ratio of a life, or for each with Given.")

    def log_value(point: Array, place: int) -> Array:
        return inner.unlink(family, inner.link(family, *joint.law_at(point, place))).log

    def wanted(point: Array, link: float) -> Array:
        shape, near = joint.law_at(point, first)
        return log_rate_with(inner, family, shape, inner.to_link(family, np.exp(log_value(point, second) + link)), near)

    target = Target(ratio, lambda point: log_value(point, first) - log_value(point, second), (first, second))
    if not shares_shape:
        return target
    return target._replace(solved=1 + first, solve=_solver(1 + first, lambda x: joint.law_at(x, first)[1], wanted))


def _of_the_system(joint: Competing, quantity: Quantity) -> Target:
    family, modes = joint.family, joint.cell_places

    def laws(point: Array) -> list[tuple[Array, Array]]:
        return [joint.law_at(point, place) for place in modes]

    if isinstance(quantity, Share | Without):
        mode = joint.place_of(quantity.mode)
        if len(modes) == 1:
            raise NoEstimate(f"There is only one mode, so {quantity} says nothing.", code="undefined")
        if isinstance(quantity, Share):
            return Target(quantity, lambda point: share_link(family, laws(point), mode, quantity.t), tuple(modes))
        modes.remove(mode)
    inner = quantity.quantity if isinstance(quantity, Without) else quantity
    if not isinstance(inner, OF_A_SYSTEM):
        raise DataError(f"Each mode has its own {inner}. Name one, as in Given('{inner}', {joint.data.names[0]!r}).")
    if isinstance(quantity, Without) and len(modes) == 1:  # what is left is an ordinary sample
        return _at(joint, quantity, inner, modes[0])
    return Target(quantity, lambda point: system_link(inner, family, laws(point)), tuple(modes))


def target_of(joint: Joint, given: str | Quantity) -> Target:
    """A pairing that makes no sense is refused, with what to ask for instead."""
    quantity, data = plain_quantity(given), joint.data
    quantity.check(joint.family)
    if isinstance(quantity, Ratio):
        return _ratio(joint, quantity)
    if isinstance(quantity, Slope):
        if not isinstance(joint, Stressed):
            raise DataError(f"These data have no stress, and so no {quantity}. Compare {data.scheme} with Ratio.")
        return _slope(joint, quantity)
    if isinstance(joint, Competing):
        if isinstance(quantity, Given):
            return _at(joint, quantity, quantity.quantity, joint.place_of(quantity.place))
        return _of_the_system(joint, quantity)
    if isinstance(quantity, Share | Without):
        raise DataError(f"{quantity} is for failure modes, and these data have none. Give them as Modes.")
    plain = quantity.quantity if isinstance(quantity, Given) else quantity
    place = joint.place_of(quantity.place) if isinstance(quantity, Given) else None
    if plain.ignores_rate(joint.family):
        return _of_the_shape(joint, quantity, plain)
    if place is None:
        example = joint.data.levels[0] if isinstance(joint, Stressed) else joint.data.names[0]  # type: ignore[attr-defined]
        raise DataError(
            f"Each {cell_noun(data)} has its own {quantity}. Name one, as in Given(quantity, {example!r}); or compare "
            "two with Ratio."
        )
    return _at(joint, quantity, plain, place)
