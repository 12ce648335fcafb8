"""Tests with no failure, at a known shape: the bound that one gives, and how to plan one.

The chance that no unit fails is exp(-Λ), where Λ is the cumulative hazard summed over the units. So the rate at which
Λ = -log(1 - level) is the worst that the test does not reject, and every quantity is bounded by its value there.
"""

import math
from dataclasses import dataclass

import numpy as np

from classical.model.errors import DataError, NoEstimate, NotComputed, number, whole
from classical.model.families import as_family
from classical.model.family import Family, w_at_hazard
from classical.model.likelihood import Likelihood
from classical.model.notes import Note
from classical.model.quantities import Quantity
from classical.model.results import Interval, Readable, percent, range_notes
from classical.model.sides import misses
from classical.numerics.arrays import Array, quiet
from classical.numerics.floats import LOG_HUGE
from classical.numerics.roots import find_root

#: A number of units this close above a whole number is that number, after rounding.
_ROUNDING = 1e-9
_ONE_WAY = Note("unbounded", "With no failure the data show only how good the units are at least, so one end is open.")


def _worst_log_rate(likelihood: Likelihood, shape: float, miss: float) -> float:
    """The log rate at which the chance of no failure is `miss`."""
    offset, way = likelihood.offset(shape), 1 if likelihood.family.upper else -1

    def gap(w: Array) -> Array:
        return way * (np.log(-likelihood.at(shape, w - offset)) - np.log(-np.log(miss)))

    w = find_root(gap, 0.0, reach=LOG_HUGE)
    if not np.isfinite(w - offset):
        raise NoEstimate(
            f"At shape {shape:g}, no rate of the {likelihood.family.name} family makes a failure likely among these "
            "units, so they bound nothing. Check the shape and the unit.",
            code="no-bound",
        )
    return float(w - offset)


@quiet
def no_failure_bound(
    likelihood: Likelihood, quantity: Quantity, shape: float, level: float, side: str | None
) -> Interval:
    family, ends = likelihood.family, list(quantity.bounds(likelihood.family))
    chances = misses(level, side)
    notes: tuple[Note, ...] = ()
    if quantity.ignores_rate(family):
        ends = [
            float(quantity.value(family, shape, 0.0)) if miss else end for end, miss in zip(ends, chances, strict=True)
        ]
    else:
        bounded_end = int(quantity.rises(family) == family.upper)  # the end toward which lives grow shorter
        if chances[bounded_end]:
            log_rate = _worst_log_rate(likelihood, shape, chances[bounded_end])
            ends[bounded_end] = float(quantity.value(family, shape, log_rate))
            notes += range_notes(quantity.label, log_rate)
        if chances[1 - bounded_end]:
            notes += (_ONE_WAY,)
    if math.isnan(ends[0]) or math.isnan(ends[1]):
        raise NotComputed(f"The bound on the {quantity} overflows. Ask for a Quantile.")
    return Interval(ends[0], ends[1], level, "no failure", True, quantity.label, notes, side)


@dataclass(frozen=True, repr=False)
class Demonstration(Readable):
    """A test that shows a reliability if no unit fails. `demonstration` plans one.

    Attributes
    ----------
    units : int
    duration : float
        How long each unit must run.
    reliability, at, level, shape : float
        What it shows, and at what shape.
    family : Family
    """

    units: int
    duration: float
    reliability: float
    at: float
    level: float
    shape: float
    family: Family

    def __str__(self) -> str:
        return (
            f"Run {self.units:,} {'unit' if self.units == 1 else 'units'} to an age of {self.duration:.6g}. If none "
            f"fails, the reliability at {self.at:g} is at least {self.reliability:.15g}, with {percent(self.level)} "
            f"confidence ({self.family.name}, shape {self.shape:g})."
        )


@quiet
def demonstration(
    family: str | Family,
    *,
    shape: float,
    reliability: float,
    at: float,
    level: float = 0.95,
    units: int | None = None,
    duration: float | None = None,
) -> Demonstration:
    """Plan a test that shows a reliability if no unit fails: how many units, or for how long.

    Parameters
    ----------
    family : str or Family
    shape : float
        The known shape. It matters only if the test runs to another age than `at`. For a longer test the safe guess
        is a low shape, and for a shorter one a high shape.
    reliability, at : float
        The reliability to show, and the age at which it is required.
    level : float
        The confidence.
    units : int, optional
    duration : float, optional
        Give one, to find the other. With neither, the units run to the age `at`.

    Returns
    -------
    Demonstration

    Examples
    --------
    >>> import classical
    >>> classical.demonstration("weibull", shape=2, reliability=0.9, at=1000).units
    29
    >>> round(classical.demonstration("weibull", shape=2, reliability=0.9, at=1000, units=10).duration)
    1686
    """
    family, shape, at = as_family(family), number("shape", shape, above=0), number("at", at, above=0)
    reliability, level = number("reliability", reliability, above=0, below=1), number("level", level, above=0, below=1)
    if units is not None and duration is not None:
        raise DataError("The units and the duration each follow from the other. Give one of them.")
    # The rate of a design that only just meets the requirement, which must pass with the chance 1 - level.
    log_rate = w_at_hazard(family, np.log(-np.log(reliability)), True) - family.log_G(family.argument(at), shape, np)
    log_hazard_needed = np.log(-np.log1p(-level))
    if units is None:
        duration = at if duration is None else number("duration", duration, above=0)
        needed = np.exp(log_hazard_needed - family.log_hazard_to(duration, shape, log_rate))
    else:
        needed = whole("units", units)
        duration = float(
            family.from_axis(family.axis_at_hazard(log_hazard_needed - np.log(needed), shape, log_rate, True))
        )
    if not (math.isfinite(needed) and 0 < duration < math.inf):
        raise NotComputed(f"At shape {shape:g} the {family.name} plan overflows. Check the shape and the unit.")
    return Demonstration(max(math.ceil(needed - _ROUNDING), 1), duration, reliability, at, level, shape, family)
