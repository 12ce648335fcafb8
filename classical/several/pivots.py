"""Exact laws for groups and stresses, where an event stops the experiment in every cell."""

from functools import partial
from typing import cast

import numpy as np

from classical.exact.generalised import pivot_log_density, pivot_range, rate_pivot
from classical.exact.pivot_laws import ChiSquare
from classical.exact.pivot_statistics import Pivot, require_rate_pivot, shape_pivot
from classical.exact.pivots import pivot_of
from classical.exact.refusals import USE_PROFILE, PivotRefusal
from classical.integration.slices import Slices
from classical.integration.updating import update
from classical.model.family import Family, is_location_scale
from classical.model.notes import Note
from classical.model.samples import Several, cell_names, stops_at_events
from classical.numerics.arrays import Array, Term
from classical.several.grouped import Grouped
from classical.several.joint import Joint
from classical.several.lattice import Lattice, StressBelief
from classical.several.mixtures import GroupLaw, JointLaw, ShapeRange
from classical.several.stressed import Stressed
from classical.several.targets import joint_of


def _no_pivot(cause: str) -> PivotRefusal:
    return PivotRefusal.because(Note("no-pivot", cause), USE_PROFILE)


def _added(pivots: list[Pivot], shape: Term) -> Term:
    return sum((pivot.statistic(shape) for pivot in pivots[1:]), pivots[0].statistic(shape))


def added_pivot(joint: Joint) -> Pivot:
    """The groups' chi2 pivots are independent, so they add, and so do their degrees of freedom."""
    if not isinstance(joint, Grouped):
        raise _no_pivot(f"The chi2 pivots add only for groups, and these data are {joint.data.scheme}.")
    pivots = []
    for name, cell in zip(cell_names(joint.data), joint.cells, strict=True):
        if cell.m == 1 and stops_at_events(cell.sample):  # it says nothing of the shape
            continue
        try:
            pivots.append(shape_pivot(cell))
        except PivotRefusal as refusal:
            raise _no_pivot(f"Group {name!r} has no pivot. {refusal.cause}") from None
    if not pivots:
        raise _no_pivot("No group has two events, so there is no pivot.")
    return Pivot(
        "chi2",
        partial(_added, pivots),
        ChiSquare(sum(cast(ChiSquare, pivot.law).degrees for pivot in pivots)),
        joint.first_guess(),
        tied=any(pivot.tied for pivot in pivots),
        inexact=tuple(dict.fromkeys(note for pivot in pivots for note in pivot.inexact)),
    )


@pivot_of.register
def _pivot_of_several(data: Several, family: str | Family, name: str, j: int | None) -> Pivot:
    if name != "chi2" or j is not None:
        raise _no_pivot("Of the pivots, only chi2 adds over groups.")
    return added_pivot(joint_of(data, family))


def _shapes(joint: Joint, bounds: tuple[float, float] = (0.0, np.inf)) -> ShapeRange:
    return ShapeRange(None if joint.known_shape is None else np.array([joint.known_shape]), bounds)


def generalised_law(joint: Joint) -> JointLaw:
    """The law that the added pivot gives the shape, and each group's own pivot gives its rate."""
    if not isinstance(joint, Grouped):
        raise _no_pivot(f"Generalised intervals are for one sample or for groups, not for {joint.data.scheme} data.")
    for cell in joint.cells:
        require_rate_pivot(cell)
    pivot = added_pivot(joint) if joint.known_shape is None else None
    low, high = (0.0, 0.0) if pivot is None else pivot_range(pivot)
    if not np.isfinite(low + high):
        raise _no_pivot("The chi2 pivot does not reach all its quantiles, so there is no generalised interval.")

    def rule(shape: Array) -> tuple[Array, list[Slices | None]]:
        log_weight = 0 * shape if pivot is None else pivot_log_density(pivot, shape)
        return log_weight, [rate_pivot(cell, shape, log_weight) for cell in joint.cells]

    return GroupLaw(joint, rule, _shapes(joint, (float(np.exp(low)), float(np.exp(high)))))


def has_conditional_law(joint: Joint) -> bool:
    stopped = all(stops_at_events(cell.sample) for cell in joint.cells)
    return stopped and is_location_scale(joint.family) and isinstance(joint, Grouped | Stressed)


def conditional_law(joint: Joint) -> JointLaw:
    """The likelihood, as a density in the locations and the log shape. Its intervals are exact confidence intervals.

    For complete lognormal samples they are Student's and those of least squares. See Lawless (1982), appendix G.
    """
    if isinstance(joint, Stressed):
        walls = np.tile([-np.inf, np.inf], (len(joint.centre), 1))

        def flat(point: Array) -> Array:
            return np.zeros(())

        return Lattice(joint, StressBelief(_shapes(joint), lambda shape: -2 * np.log(shape), flat, flat, walls))
    assert isinstance(joint, Grouped)

    def rule(shape: Array) -> tuple[Array, list[Slices | None]]:
        slices = [update(cell, shape, -np.log(shape), 0.0, -np.inf) for cell in joint.cells]
        return sum(each.log_density for each in slices) - np.log(shape), [*slices]

    return GroupLaw(joint, rule, _shapes(joint))
