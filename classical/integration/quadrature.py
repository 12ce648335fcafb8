"""A mixture over a continuous shape, integrated on panels in the log shape that split where an integrand needs it.

`Quadrature.of` builds one in three steps:

1. Scan the log shape, ever more finely, for the bulk of the probability.
2. Cover the bulk with three panels on each side of its peak. Add an outer panel on each side, out to the prior's bound
   or to `_REACH`. The outer panels hold next to no probability, but a mean can come from there, and their nodes are
   how `existence` catches an integrand that fails to decay.
3. Split the panels on which the density is rough, until there are none.

Each mean or probability then repeats the last step for its own integrand, on a copy (`refined`).

All the laws in a batch have the same number of panels, but each has its own edges.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from classical.integration import existence
from classical.integration.mixture import Mixture
from classical.integration.rate_table import RateTable
from classical.integration.slices import Slices
from classical.integration.tabulated_slices import TabulatedSlices
from classical.numerics import panels
from classical.numerics.arrays import Array, Bools, Floats, Indices, Mask, bracket, nan_as_lowest, pick
from classical.numerics.panels import flat
from classical.numerics.roots import find_root

#: Slices at given log shapes, with their density per unit of log shape.
Evaluate = Callable[[Array], Slices]

# Finding the bulk.
#: How far the range goes from the guess, in log shape. A factor of 2e17 shows the limits at 0 and at infinity.
_REACH = 40.0
#: The first scan, about the guess. Its steps grow from 0.08 in the middle to 8 at the ends.
_FIRST_SCAN = _REACH * np.sinh(np.linspace(-5.5, 5.5, 49))[:, None] / np.sinh(5.5)
#: The bulk ends where the log density is this far below its peak: exp(-28) is 7e-13.
_NEGLIGIBLE_DROP = 28.0
#: The bulk has been seen well enough once it is about half a scan wide.
_SCAN_POINTS = 25
_LEAST_STEPS_ACROSS = 12
#: A backstop. Each scan of a narrow peak is 12 times finer than the last.
_MOST_SCANS = 12
#: The first edges, as fractions of the way from the peak to an end of the bulk. Panels are narrowest at the peak.
_EDGE_FRACTIONS = np.array([0.2, 0.5, 1.0])[:, None]
#: An end of the range that is this close to the prior's bound is that bound, less its inset.
_AT_THE_BOUND = 1e-9

# Splitting panels.
#: The error allowed in the density's integral on each panel, as a share of the total.
_MASS_ERROR = 1e-10
#: A rough panel is cut into this many. Fewer would need more rounds, and each round has a fixed cost.
_PIECES = 4
_CUTS = np.linspace(0, 1, _PIECES + 1)[:, None, None]
#: A narrower panel has nodes that are only a few roundings apart. It holds a jump, which no splitting would smooth.
_LEAST_WIDTH = 1e-12
#: A backstop on time and memory.
_MOST_PANELS = 2500
#: Roughness measures the error of the polynomial, and that of its integral is far less. So where no more can be split,
#: an error estimated at up to this many times the allowance is accepted.
_ACCEPTABLE_EXCESS = 1e3
#: The relative rounding in a term of the log density: about ten units in the last place.
_TERM_ROUNDING = 2e-15

#: `tallest` scans the nodes and then twice more, between the best point's second neighbours, each time 8 times finer.
_TALLEST_SCANS = 3
_TALLEST_POINTS = 33
#: Each draw needs a slice of its own, so they are made in blocks to bound the memory.
_DRAWS_AT_ONCE = 2000
#: From between two nodes, Newton's method reaches a quantile in two or three steps. The error that the last one leaves
#: is about its square.
_MOST_NEWTON_STEPS, _SHORT_STEP = 3, 1e-6


class _Panel(NamedTuple):
    """A density on the standard panel: its integral from -1 to each node, and the Chebyshev series of both."""

    running: Array
    integral: Array
    density: Array


def _first_scan(guess: Array, floor: Array, ceiling: Array) -> Array:
    """Log shapes about the guess. Those beyond a bound are moved inside, so that a narrow range is scanned too."""
    scan = guess + _FIRST_SCAN
    evenly = np.linspace(floor, ceiling, len(scan)).reshape(len(scan), -1)
    return np.sort(np.where((scan < floor) | (scan > ceiling), evenly, scan), axis=0)


def _bulk(evaluate: Evaluate, scan: Array) -> tuple[Array, Array, Array]:
    """The lower end, the peak and the upper end of the range that holds the probability."""
    for _ in range(_MOST_SCANS):
        log_density = evaluate(scan[:, None]).log_density[:, 0]
        scan = scan + np.zeros(log_density.shape)
        first, last = bracket(log_density >= log_density.max(0) - _NEGLIGIBLE_DROP)
        low, peak, high = (pick(scan, index) for index in (first, log_density.argmax(0), last))
        if (last - first >= _LEAST_STEPS_ACROSS).all():
            break
        scan = np.linspace(low, high, _SCAN_POINTS)
    return low, peak, high


def _first_edges(bulk: tuple[Array, Array, Array], ends: Array, breaks: Array | None) -> Array:
    """The edges of the first panels, in rising order, with axes (edge, batch)."""
    low, peak, high = bulk
    edges = [ends, peak[None], peak + (low - peak) * _EDGE_FRACTIONS, peak + (high - peak) * _EDGE_FRACTIONS]
    if breaks is not None:
        edges.append(np.clip(breaks, ends[:1], ends[1:]))
    return np.sort(np.concatenate(edges), axis=0)


class Quadrature(Mixture):
    """Panels from `left` to `right`, in rising order. `open_ends` marks the sides that the prior does not bound."""

    open_ends: Mask

    def __init__(self, evaluate: Evaluate, left: Array, right: Array, slices: Slices, open_ends: Mask) -> None:
        self.evaluate = evaluate
        self.left, self.right = left, right
        self.slices = slices
        self.open_ends = open_ends
        self.rule = panels.weights(left, right)

    @classmethod
    def of(
        cls,
        evaluate: Evaluate,
        guess: Floats,
        bounds: tuple[Floats, Floats] = (-np.inf, np.inf),
        breaks: Array | None = None,
    ) -> Self:
        """Find a law's range from a guess at its log shape, and lay panels on which its density is smooth.

        `bounds` are the prior's, in log shape. `breaks` are log shapes at which the density jumps, with axes
        (break, batch).
        """
        lower, upper = bounds
        start = np.minimum(np.maximum(guess, lower), upper)
        floor = np.maximum(lower + panels.inset(start), start - _REACH)
        ceiling = np.minimum(upper - panels.inset(start), start + _REACH)
        bulk = _bulk(evaluate, _first_scan(start, floor, ceiling))

        ends = np.empty((2, len(bulk[0])))
        ends[0], ends[1] = floor, ceiling
        open_ends = np.array([ends[0] > lower + _AT_THE_BOUND, ends[1] < upper - _AT_THE_BOUND])
        edges = _first_edges(bulk, ends, breaks)
        left, right = edges[:-1], edges[1:]

        mixture = cls(evaluate, left, right, evaluate(panels.nodes(left, right)), open_ends)
        while True:
            allowed = np.where(mixture.improper, np.inf, _MASS_ERROR * mixture._mass)
            finer, _ = mixture.refined(mixture._heights, allowed)
            if finer is None:
                return mixture
            mixture = finer

    @cached_property
    def improper(self) -> Mask:
        """Whether the density fails to decay at an open end, or vanishes everywhere."""
        undecayed = existence.undecayed_where_seen(self.slices.log_density, self.open_ends)
        return undecayed.any(0) | existence.cut_short_below(self.slices) | ~np.isfinite(self._peak)

    def beyond(self, log_terms: Array) -> tuple[Mask, Array]:
        return existence.beyond(log_terms, self.slices.shape, self.open_ends)

    def runs_away(self, log_values: Array) -> Mask:
        log_density = self.slices.log_density - self._peak
        return existence.runs_away(self.slices, log_density, log_values - self.heaviest(log_values), self.open_ends)

    def tallest(self, function: Callable[[Slices], Array]) -> Array:
        log_shapes = np.sort(flat(np.log(self.slices.shape)), axis=0)
        tallest = np.full(log_shapes.shape[1], -np.inf)
        for _ in range(_TALLEST_SCANS):
            values = nan_as_lowest(function(self.evaluate(log_shapes[:, None]))[:, 0])
            tallest = np.maximum(tallest, values.max(0))
            # Two points to each side, since neighbouring panels both have a node at their common edge.
            best = np.clip(values.argmax(0), 2, len(values) - 3)
            log_shapes = np.linspace(pick(log_shapes, best - 2), pick(log_shapes, best + 2), _TALLEST_POINTS)
        return tallest

    @cached_property
    def _rounding(self) -> Array:
        """The relative noise in the density. With many events its log is a difference of large numbers.

        The largest is the number of events, which is about 1/spread², times the offset.
        """
        sizes = (np.abs(self.slices.offset) + 1) / self.slices.spread**2 + np.abs(self.slices.log_density)
        return _TERM_ROUNDING * self.heaviest(sizes)

    def _excess_error(self, values: Array, allowed: Floats) -> Array:
        """Each panel's error as a multiple of what is allowed: the worst, if there are several integrands."""
        width = self.right - self.left
        values = values.swapaxes(-3, 0)  # the nodes go first, before any axis of integrands
        noise = self._rounding * np.abs(values).max(0)  # splitting would not reduce this part
        excess = (panels.roughness(values) - noise) * width / np.asarray(allowed)[..., None, :]
        return np.fmax.reduce(excess.reshape(-1, *width.shape), initial=0.0)

    def refined(self, values: Array, allowed: Floats) -> tuple[Self | None, Bools]:
        excess = self._excess_error(values, allowed)
        reducible = np.where(self.right - self.left > _LEAST_WIDTH, excess, 0.0)
        count = int((reducible > 1).sum(0).max())
        if count == 0 or len(self.left) > _MOST_PANELS:
            return None, (excess > _ACCEPTABLE_EXCESS).any(0)
        # The arrays stay rectangular: each law splits its worst panels, as many as the roughest law needs.
        worst_first = np.argsort(-reducible, axis=0, kind="stable")
        return self._split(worst_first[:count], kept=worst_first[count:]), (excess > 1).any(0)

    def _split(self, chosen: Indices, kept: Indices) -> Self:
        """A mixture with the chosen panels cut in pieces. Only the pieces are evaluated."""
        batch = np.arange(self.left.shape[1])
        left, right = self.left[chosen, batch], self.right[chosen, batch]
        cuts = left + _CUTS * (right - left)
        cuts[-1] = right  # exactly, so that rounding opens no gap
        left, right = flat(cuts[:-1]), flat(cuts[1:])

        # Number the pieces after the old panels, and put the kept panels and the pieces in rising order.
        pieces = np.broadcast_to(len(self.left) + np.arange(len(left))[:, None], left.shape)
        survivors = np.concatenate([kept, pieces])
        twice_middles = np.concatenate([self.left + self.right, left + right])[survivors, batch]
        order = survivors[np.argsort(twice_middles, axis=0, kind="stable"), batch]

        def join(old: Array, new: Array) -> Array:
            return np.concatenate([old, new], axis=-2)[..., order, batch]

        slices = self.slices.merged(self.evaluate(panels.nodes(left, right)), join)
        return type(self)(self.evaluate, join(self.left, left), join(self.right, right), slices, self.open_ends)

    @cached_property
    def _probability_before(self) -> Array:
        """The probability to the left of each panel."""
        masses = np.add.reduce(self.weights)
        return np.cumsum(masses, axis=0) - masses

    @cached_property
    def _standard_density(self) -> Array:
        """The normalised density, with each panel stretched to the standard one."""
        return self._heights * ((self.right - self.left) / 2 / self._mass)

    @cached_property
    def _within_panels(self) -> _Panel:
        density = self._standard_density
        return _Panel(panels.running_integral(density), panels.integral_series(density), panels.series(density))

    def _place_of(self, p: Array) -> tuple[Indices, Array, Array]:
        """Quantiles of the log shape, after their panels and their places on the standard one. It needs no slice."""
        before = self._probability_before
        batch = np.arange(before.shape[1])
        panel = np.maximum((before[:, None] < p).sum(0) - 1, 0)
        x = _where_integral_reaches(
            p - before[panel, batch], _Panel(*(each[:, panel, batch] for each in self._within_panels))
        )
        left, right = self.left[panel, batch], self.right[panel, batch]
        return panel, x, left + (right - left) * (x + 1) / 2

    def shape_quantile(self, p: Array) -> Array:
        _, _, log_shape = self._place_of(p[:, None])
        return np.exp(log_shape)

    def shape_cdf(self, shape: Array) -> Array:
        log_shape = np.log(shape)
        batch = np.arange(self.left.shape[1])
        panel = np.maximum((self.left[:, None] <= log_shape).sum(0) - 1, 0)
        left, right = self.left[panel, batch], self.right[panel, batch]
        x = np.nan_to_num((2 * log_shape - left - right) / (right - left))  # a panel may have no width
        within = panels.series_at(self._within_panels.integral[:, panel, batch], x)
        return np.clip(self._probability_before[panel, batch] + within, 0, 1)

    @cached_property
    def _rate_table(self) -> RateTable | None:
        """None if the slices are so quick to build that each draw can have its own."""
        return RateTable.of(self.slices) if isinstance(self.slices, TabulatedSlices) else None

    def _draw_log_rates(self, panel: Indices, x: Array, log_shape: Array, rng: np.random.Generator) -> Array:
        if self._rate_table is None:
            slices = self.evaluate(log_shape)
            return slices.draw(rng) - slices.offset
        share = rng.random(x.shape)
        log_rate = self._rate_table.log_rate(panel, x, share)
        if (missed := np.isnan(log_rate).any(-1)).any():
            slices = self.evaluate(log_shape[missed])
            assert isinstance(slices, TabulatedSlices)
            log_rate[missed] = slices.quantile(share[missed]) - slices.offset
        return log_rate

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        shapes, log_rates = [], []
        for done in range(0, size, _DRAWS_AT_ONCE):
            p = rng.random((min(size - done, _DRAWS_AT_ONCE), self.left.shape[1]))
            panel, x, log_shape = self._place_of(p)
            shapes.append(np.exp(log_shape))
            log_rates.append(self._draw_log_rates(panel, x, log_shape, rng))
        return np.concatenate(shapes), np.concatenate(log_rates)


def _where_integral_reaches(target: Array, panel: _Panel) -> Array:
    """The point of the standard panel up to which its density has this integral."""
    # Start from a straight line between the two nodes that enclose it.
    node = np.minimum(np.maximum((panel.running < target).sum(0), 1), panels.NODES - 1)
    low, high = pick(panel.running, node - 1), pick(panel.running, node)
    step = panels.POINTS[node] - panels.POINTS[node - 1]
    x = start = panels.POINTS[node - 1] + step * np.fmin(np.fmax((target - low) / (high - low), 0), 1)

    def excess(x: Array) -> Array:
        return panels.series_at(panel.integral, x) - target

    for _ in range(_MOST_NEWTON_STEPS):
        move = excess(x) / panels.series_at(panel.density, x)
        x = x - move
        if (settled := np.abs(move) < _SHORT_STEP).all():
            break
    else:  # where the density all but vanishes, only a bracketed search is sure
        panel_width = 2.0
        searched = find_root(excess, np.where(settled, np.nan, start), slope=(high - low) / step, reach=panel_width)
        x = np.where(settled, x, searched)
    return np.minimum(np.maximum(x, -1), 1)  # rounding can put the target just outside the panel
