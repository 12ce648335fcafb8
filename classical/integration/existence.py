"""Whether a mean exists, judged from its integrand on the nodes of a mixture.

A mean is the integral, over the log shape, of the shape's density times the mean at that shape. A sum over nodes is
finite whether or not that integral is, so each way of diverging has to be looked for:

1. The mean at some shape is itself infinite. The slices say so, from a closed form or from `line.integrate`.
2. The integrand is still of some size at an end of the range, and is not falling: `beyond`. If it does fall, like a
   power of the shape, the mean exists and the missing part of the integral is added.
3. The integrand looks negligible at the last shape that can be evaluated, but is set to come back: `runs_away`.

The last two extrapolate, so they are evidence and not proof. Where a bound shows that the mean exists, they are
overruled (see `Marginal`).

Arrays on the nodes have axes (node, panel, batch). Results have axes (side, batch), with the small shapes first.
`open_ends` marks the sides on which the prior does not bound the shape. T is the exposure that multiplies the rate in
the likelihood, and a slice's `offset` is about its log.
"""

from typing import NamedTuple

import numpy as np

from classical.integration.slices import Slices
from classical.numerics import panels
from classical.numerics.arrays import Array, Indices, Mask, pick
from classical.numerics.floats import LOG_BELOW_ROUNDING
from classical.numerics.line import UNDECAYED_DROP

_OUTER_PANELS = np.array([0, -1])
_OUTWARD_NODES = np.column_stack([np.arange(panels.NODES)[::-1], np.arange(panels.NODES)])

# The integrand at the ends of the range.
#: Three well-spaced nodes in the outer half of an outer panel, from which two rates of decay are measured.
_SPACED_NODES = [panels.NODES // 2, 3 * panels.NODES // 4, panels.NODES - 1]
#: A log integrand that falls by less than this for each unit of log shape is taken to be level, and so to diverge.
_LEAST_DECAY = 1e-3
#: The error allowed in the extrapolated rest of an integral, from the gap between the two rates of decay.
_EXTRAPOLATION_ERROR = 1e-8

# The trend at the last nodes that can be evaluated.
#: Chebyshev nodes crowd toward a panel's end. Those beyond this one are too close together to show a trend.
_LAST_TELLING_NODE = panels.NODES - 5
#: Three nodes show a slope and a bend. These are their positions relative to the last.
_LAST_THREE = np.arange(-2, 1)[:, None, None]
_SIDES = np.arange(2)[:, None]
#: From one node to the next, a rise of 0.1% is a trend. Less may be a share that has all but reached its limit, as
#: that of a Weibull hazard has.
_LEAST_RISE = 1e-3
#: A share below this may be the rounding of two huge logs that cancel. A true gain that small goes unseen.
_LEAST_SHARE = 1e-9
#: A slope that loses no more than this part of itself from one interval to the next is not levelling off.
_SLOPE_ROUNDING = 1e-6
#: Only where the log density is this far below its peak do the fastest-growing terms alone set the share's trend.
_DEEP_IN_THE_TAIL = -1e3
#: A log T above this is itself growing exponentially with the shape, as Chen's does, and is soon to overflow.
_EXPLOSIVE_OFFSET = 1e30

#: At a smaller shape the two ends of an inspection are a few roundings apart in w. A slice that has no table there is
#: noise, in which a trend could be seen that is not there.
_BLURRED_SHAPE = 1e-9
#: A shape below this, and below this share of the greatest shape, stands for the limit at 0.
_VANISHING_SHAPE = 1e-5


def _outward(values: Array) -> Array:
    """The nodes of the two outer panels, walking outward. Axes: (node, side, batch)."""
    return values[_OUTWARD_NODES, _OUTER_PANELS]


def undecayed(log_terms: Array, open_ends: Mask) -> Mask:
    """Whether an integrand is still of some size, beside its peak, at each open end."""
    return open_ends & (panels.at_ends(log_terms) > panels.flat(log_terms).max(0) - UNDECAYED_DROP)


def undecayed_where_seen(log_density: Array, open_ends: Mask) -> Mask:
    """The same at the outermost nodes that could be evaluated, so that an overflow does not pass for decay."""
    rising = panels.flat(log_density.swapaxes(0, 1))
    outermost = np.array([pick(nodes, np.isfinite(nodes).argmax(0)) for nodes in (rising, rising[::-1])])
    return open_ends & (outermost > rising.max(0) - UNDECAYED_DROP)


def cut_short_below(slices: Slices) -> Mask:
    """Whether the density is still of some size just above a shape at which the rate's peak is out of reach."""
    if not np.isinf(slices.centre).any():
        return np.zeros(slices.log_density.shape[-1], dtype=bool)
    log_density, centre = (
        panels.flat(np.broadcast_to(each, slices.log_density.shape).swapaxes(0, 1))
        for each in (slices.log_density, slices.centre)
    )
    return (np.isinf(centre[:-1]) & (log_density[1:] > log_density.max(0) - UNDECAYED_DROP)).any(0)


def beyond(log_terms: Array, shape: Array, open_ends: Mask) -> tuple[Mask, Array]:
    """Whether an integral diverges past each end, and the log of what lies there: -inf if nothing, NaN if unknown.

    A power of the shape is a straight line in these logs. If it falls at the rate r from the height h, then the rest
    of its integral is h/r.
    """
    has_rest = undecayed(log_terms, open_ends)
    if not has_rest.any():
        return has_rest, np.full(has_rest.shape, -np.inf)
    terms = _outward(log_terms)[_SPACED_NODES]
    log_shapes = np.log(_outward(shape)[_SPACED_NODES])
    inner_decay, outer_decay = -np.diff(terms, axis=0) / np.abs(np.diff(log_shapes, axis=0))
    decays = outer_decay > _LEAST_DECAY

    # A line that is only nearly straight will do where the rest is a small part of the integral.
    end_height = np.exp(terms[-1] - panels.flat(log_terms).max(0))
    straight_enough = np.abs(inner_decay - outer_decay) * end_height < _EXTRAPOLATION_ERROR * outer_decay
    log_rest = np.where(straight_enough, terms[-1] - np.log(outer_decay), np.nan)
    return has_rest & ~decays, np.where(has_rest, log_rest, -np.inf)


class _Frontier(NamedTuple):
    """The last three nodes that can be trusted on each side, walking outward. Axes: (node, side, batch)."""

    #: Their positions in the outer panel.
    node: Indices
    #: The log of the density, and the log of the value, each less its log at the most probable shape.
    log_density: Array
    log_value: Array
    shape: Array
    offset: Array


def _is_climbing(frontier: _Frontier) -> Mask:
    """The integrand is rising outward, at shapes to which the density alone gives no weight."""
    _, before, last = frontier.log_density + frontier.log_value
    return (last > before + _LEAST_RISE) & (frontier.log_density[-1] < LOG_BELOW_ROUNDING)


def _is_catching_up(frontier: _Frontier) -> Mask:
    """The integrand may still be falling, but the value makes up an ever greater share of the density's fall.

    The share is the rise of the log value over the fall of the log density, and the integrand comes back when it
    passes 1. One that rises and does not level off will get there. Chen's hazard at a t just above the last record x
    is the example: its log grows as t^shape - x^shape, and the log density falls as a multiple of x^shape, so the
    share goes as (t/x)^shape - 1. That reaches 1 long after x^shape has overflowed.
    """
    # Where log T explodes, two things change. The share is taken of log T itself: the fall only tends to a multiple
    # of that, slowly if a record is close to the last one, and its drift would hide a real gain. And the share is
    # followed against the shape: 1 - (t/x)^shape levels off, but overflow comes before it is seen to in the log shape.
    explosive = frontier.offset[-1] > _EXPLOSIVE_OFFSET
    share = frontier.log_value / np.where(explosive, frontier.offset, -frontier.log_density)
    position = np.where(explosive, frontier.shape, panels.POINTS[frontier.node])
    inner_slope, outer_slope = (share[1:] - share[:-1]) / (position[1:] - position[:-1])

    rising = (share[-1] > _LEAST_SHARE) & (share[-1] > (1 + _LEAST_RISE) * share[-2])
    not_levelling_off = outer_slope >= (1 - _SLOPE_ROUNDING) * inner_slope
    return rising & not_levelling_off & (frontier.log_density[-1] < _DEEP_IN_THE_TAIL)


def runs_away(slices: Slices, log_density: Array, log_value: Array, open_ends: Mask) -> Mask:
    """Whether a value is set to outgrow the density, at shapes past the last that can be evaluated.

    `log_density` and `log_value` are each relative to the most probable shape.
    """
    blurred = (slices.shape < _BLURRED_SHAPE) & np.logical_not(slices.resolved)
    usable = _outward(np.isfinite(log_density) & (log_value < np.inf) & ~blurred)
    overflows = ~usable.all(0)
    usable_nodes = np.where(overflows, usable.argmin(0), panels.NODES)
    last = np.minimum(usable_nodes - 1, _LAST_TELLING_NODE)
    index = np.maximum(last + _LAST_THREE, 0)
    at = _OUTWARD_NODES[index, _SIDES], _OUTER_PANELS[_SIDES], np.arange(usable.shape[-1])
    frontier = _Frontier(index, *(each[at] for each in (log_density, log_value, slices.shape, slices.offset)))

    # If the nodes reach the prior's bound, then every shape has been seen and nothing is left to foretell.
    has_unseen_shapes = open_ends | overflows
    has_three_nodes = last >= 2
    return has_unseen_shapes & has_three_nodes & (_is_climbing(frontier) | _is_catching_up(frontier))


def cause(slices: Slices, at_shapes: Mask, at_ends: Mask) -> str:
    """Why a mean does not exist, from the nodes at which it is infinite and the ends at which it does not decay."""
    if not at_shapes.any():
        return f"its integrand does not decay as the shape {'falls to 0' if at_ends[0].any() else 'grows'}"
    shapes = np.broadcast_to(slices.shape, at_shapes.shape)
    infinite = shapes[at_shapes]
    evaluated = shapes[np.isfinite(slices.offset)]
    # At such shapes the integral over the rate may be finite, with a peak that has only run out of reach.
    if infinite.max() < _VANISHING_SHAPE * min(evaluated.max(), 1.0):
        return "its integrand does not decay as the shape falls to 0"
    if infinite.min() > evaluated.min():
        where = f"some shapes from about {infinite.min():.2g} up"
    elif infinite.max() < evaluated.max():
        where = f"shapes up to about {infinite.max():.2g}"
    else:
        where = "every shape"
    return f"its integrand is infinite at {where} that the prior allows"
