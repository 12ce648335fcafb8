"""A mixture over a continuous shape, integrated on panels in the log shape that split where an integrand needs it.

The outer panels reach 40 units of log shape from the data, or the prior's bounds. Their nodes are how an integrand
that fails to decay is caught.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Self

import numpy as np

from classical.integration.mixture import Mixture, flat
from classical.integration.slices import Slices
from classical.numerics import panels
from classical.numerics.arrays import Array, Term, bracket, pick
from classical.numerics.roots import find_root

#: Slices at given log shapes, with their density per unit of log shape.
Evaluate = Callable[[Array], Slices]

_REACH = 40.0
_LADDER = _REACH * np.sinh(np.linspace(-5.5, 5.5, 49))[:, None] / np.sinh(5.5)
_NEGLIGIBLE = 28.0  # a drop in the log density
_FRACTIONS = np.array([0.0, 0.2, 0.5, 1.0])[:, None]
_QUARTERS = np.linspace(0, 1, 5)[:, None, None]
_MOST_PANELS = 2500
_LAST_TELLING_NODE = panels.NODES - 5  # those beyond it are too close together to show a trend
_SIDES = np.arange(2)[:, None]
_THREE = np.arange(-2, 1)[:, None, None]


def _bulk(evaluate: Evaluate, grid: Array) -> tuple[Array, Array, Array]:
    """The ends of the range that holds the probability, and its peak, by ever finer scans."""
    for _ in range(12):
        density = evaluate(grid[:, None]).log_density[:, 0]
        grid = grid + np.zeros(density.shape)
        first, last = bracket(density >= density.max(0) - _NEGLIGIBLE)
        low, peak, high = pick(grid, first), pick(grid, density.argmax(0)), pick(grid, last)
        if (last - first >= 12).all():
            break
        grid = np.linspace(low, high, 25)
    return low, peak, high


class Quadrature(Mixture):
    """Panels from `left` to `right`, in rising order. `open_ends` marks the sides that the prior does not bound."""

    def __init__(self, evaluate: Evaluate, left: Array, right: Array, slices: Slices, open_ends: Array) -> None:
        self.evaluate, self.left, self.right, self.slices, self.open_ends = evaluate, left, right, slices, open_ends
        self.rule = panels.weights(left, right)

    @classmethod
    def of(
        cls, evaluate: Evaluate, guess: Term, bounds: tuple[Term, Term] = (-np.inf, np.inf), breaks: Array | None = None
    ) -> Self:
        """Find a law's range from a guess at its log shape. `breaks` are log shapes at which its density jumps."""
        guess = np.minimum(np.maximum(guess, bounds[0]), bounds[1])
        floor = np.maximum(bounds[0] + 4e-15 * (1 + np.abs(guess)), guess - _REACH)
        ceiling = np.minimum(bounds[1] - 4e-15 * (1 + np.abs(guess)), guess + _REACH)
        ladder = guess + _LADDER
        # Rungs beyond a bound are moved inside, so that a narrow range is scanned too.
        even = np.linspace(floor, ceiling, len(ladder)).reshape(len(ladder), -1)
        ladder = np.sort(np.where((ladder < floor) | (ladder > ceiling), even, ladder), axis=0)
        low, peak, high = _bulk(evaluate, ladder)
        zero = np.zeros((1, len(peak)))
        parts = [
            floor + zero,
            peak + (low - peak) * _FRACTIONS[:0:-1],
            peak + (high - peak) * _FRACTIONS,
            ceiling + zero,
        ]
        if breaks is not None:
            parts.append(np.clip(breaks, floor, ceiling) + zero)
        edges = np.sort(np.concatenate(parts), axis=0)
        left, right = edges[:-1], edges[1:]
        open_ends = np.concatenate([floor + zero > bounds[0] + 1e-9, ceiling + zero < bounds[1] - 1e-9])
        mixture = cls(evaluate, left, right, evaluate(panels.nodes(left, right)), open_ends)
        while True:
            allowed = np.where(mixture.improper, np.inf, 1e-10 * mixture._mass)
            finer, _ = mixture.refined(mixture._heights, allowed)
            if finer is None:
                return mixture
            mixture = finer

    @cached_property
    def improper(self) -> Array:
        """Whether the density fails to decay at an open end, or vanishes everywhere."""
        return self.undecayed(self.slices.log_density).any(0) | ~np.isfinite(self._peak)

    def undecayed(self, log_terms: Array) -> Array:
        """Whether an integrand is still of some size at the lower and at the upper open end."""
        return self.open_ends & (log_terms[[0, -1], [0, -1]] > flat(log_terms).max(0) - 20)

    def _outward(self, values: Array) -> Array:
        """The nodes of the two outer panels, walking outward. Axes: (node, side, batch)."""
        return np.stack([values[::-1, 0], values[:, -1]], axis=1)

    def beyond(self, log_terms: Array) -> tuple[Array, Array]:
        undecayed = self.undecayed(log_terms)
        if not undecayed.any():
            return undecayed, np.full(undecayed.shape, -np.inf)
        nodes = [panels.NODES // 2, 3 * panels.NODES // 4, -1]
        terms, u = self._outward(log_terms)[nodes], self._outward(np.log(self.slices.shape))[nodes]
        inner, outer = -np.diff(terms, axis=0) / np.abs(np.diff(u, axis=0))
        # A power of the shape is a straight line here, and the rest of its integral is known.
        # A line that is only nearly straight will do where that rest is a small part of the whole.
        doubt = np.abs(inner - outer) * np.exp(terms[-1] - flat(log_terms).max(0))
        rest = np.where(doubt < 1e-8 * outer, terms[-1] - np.log(outer), np.nan)
        return undecayed & ~(outer > 1e-3), np.where(undecayed, rest, -np.inf)

    def runs_away(self, log_values: Array) -> Term:
        density = self.slices.log_density - self._peak
        gain = log_values - self.heaviest(log_values)
        usable = self._outward(np.isfinite(density) & (log_values < np.inf))
        whole = usable.all(0)
        last = np.minimum(np.where(whole, panels.NODES, usable.argmin(0)) - 1, _LAST_TELLING_NODE)
        index = np.maximum(last + _THREE, 0)  # the last three nodes that can be trusted
        at = index, _SIDES, np.arange(len(self._peak))
        density, gain, offset, shape = (
            self._outward(x)[at] for x in (density, gain, self.slices.offset, self.slices.shape)
        )
        climbing = density[2] + gain[2] > density[1] + gain[1] + 1e-3
        # A value that wins only beyond the last shape that can be evaluated shows in its share of the density's fall:
        # that share rises, and does not level off. Where T is about to overflow, the fall is a multiple of log T.
        overflowing = offset[2] > 1e30
        share, x = gain / np.where(overflowing, offset, -density), np.where(overflowing, shape, panels.POINTS[index])
        slope = (share[1:] - share[:-1]) / (x[1:] - x[:-1])
        gaining = (share[2] > 1e-9) & (share[2] > 1.001 * share[1]) & (slope[1] >= (1 - 1e-6) * slope[0])
        unseen = (self.open_ends | ~whole) & (last >= 2)
        return unseen & ((climbing & (density[2] < -40)) | (gaining & (density[2] < -1e3)))

    def tallest(self, function: Callable[[Slices], Array]) -> Array:
        log_shapes = np.sort(flat(np.log(self.slices.shape)), axis=0)
        best = np.full(log_shapes.shape[1], -np.inf)
        for _ in range(3):
            values = function(self.evaluate(log_shapes[:, None]))[:, 0]
            values = np.where(np.isnan(values), -np.inf, values)
            best, at = np.maximum(best, values.max(0)), np.clip(values.argmax(0), 2, len(values) - 3)
            log_shapes = np.linspace(pick(log_shapes, at - 2), pick(log_shapes, at + 2), 33)
        return best

    @cached_property
    def _rounding(self) -> Array:
        """The relative noise in the density. With many events it is a difference of large numbers."""
        sizes = (np.abs(self.slices.offset) + 1) / self.slices.spread**2 + np.abs(self.slices.log_density)
        return 2e-15 * self.heaviest(sizes)

    def refined(self, values: Array, allowed: Term) -> tuple[Self | None, Term]:
        width = self.right - self.left
        values = np.moveaxis(values, -3, 0)
        noise = self._rounding * np.abs(values).max(0)
        excess = (panels.roughness(values) - noise) * width / np.asarray(allowed)[..., None, :]
        excess = np.fmax.reduce(excess.reshape(-1, *width.shape), initial=0.0)
        splittable = np.where(width > 1e-12, excess, 0.0)
        count = int((splittable > 1).sum(0).max())
        if count == 0 or len(width) > _MOST_PANELS:
            return None, (excess > 1e3).any(0)
        batch = np.arange(width.shape[1])
        ranked = np.argsort(-splittable, axis=0, kind="stable")
        split, kept = ranked[:count], ranked[count:]
        cuts = self.left[split, batch] + _QUARTERS * width[split, batch]
        cuts[-1] = self.right[split, batch]
        left, right = flat(cuts[:-1]), flat(cuts[1:])
        survivors = np.concatenate([kept, len(width) + np.arange(4 * count)[:, None] + 0 * batch])
        middles = np.concatenate([self.left + self.right, left + right])[survivors, batch]
        order = survivors[np.argsort(middles, axis=0, kind="stable"), batch]

        def join(old: Array, new: Array) -> Array:
            return np.concatenate([old, new], axis=-2)[..., order, batch]

        slices = self.slices.merged(self.evaluate(panels.nodes(left, right)), join)
        finer = type(self)(self.evaluate, join(self.left, left), join(self.right, right), slices, self.open_ends)
        return finer, (excess > 1).any(0)

    @cached_property
    def _panel_masses(self) -> tuple[Array, Array]:
        """The probability before each panel, and the density on each standard panel."""
        masses = np.add.reduce(self.weights)
        return np.cumsum(masses, axis=0) - masses, self._heights * ((self.right - self.left) / 2 / self._mass)

    def _log_shape_at(self, p: Array) -> Array:
        before, density = self._panel_masses
        batch = np.arange(before.shape[1])
        panel = np.maximum((before[:, None] < p).sum(0) - 1, 0)
        values, within = density[:, panel, batch], p - before[panel, batch]
        running = panels.running_integral(values)
        node = np.minimum(np.maximum((running < within).sum(0), 1), panels.NODES - 1)
        low, high = pick(running, node - 1), pick(running, node)
        step = panels.POINTS[node] - panels.POINTS[node - 1]
        start = panels.POINTS[node - 1] + step * np.fmin(np.fmax((within - low) / (high - low), 0), 1)
        series = panels.integral_series(values)
        x = find_root(lambda x: panels.series_at(series, x) - within, start, slope=(high - low) / step, reach=2)
        left, right = self.left[panel, batch], self.right[panel, batch]
        return left + (right - left) * (np.clip(x, -1, 1) + 1) / 2

    def shape_quantile(self, p: Array) -> Array:
        return np.exp(self._log_shape_at(p[:, None]))

    def shape_cdf(self, shape: Array) -> Array:
        before, density = self._panel_masses
        u, batch = np.log(shape), np.arange(before.shape[1])
        panel = np.maximum((self.left[:, None] <= u).sum(0) - 1, 0)
        left, right = self.left[panel, batch], self.right[panel, batch]
        x = np.nan_to_num((2 * u - left - right) / (right - left))
        within = panels.series_at(panels.integral_series(density[:, panel, batch]), x)
        return np.clip(before[panel, batch] + within, 0, 1)

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        shapes, log_rates = [], []
        for start in range(0, size, 2000):
            p = rng.random((min(size - start, 2000), self.left.shape[1]))
            slices = self.evaluate(self._log_shape_at(p))
            shapes.append(slices.shape)
            log_rates.append(slices.draw(rng) - slices.offset)
        return np.concatenate(shapes), np.concatenate(log_rates)
