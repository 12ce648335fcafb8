"""The mixture behind every posterior and generalised interval: a law for the shape, and one for the rate given it.

A mixture holds a batch of such laws, on the last axis. A single analysis is a batch of one.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Self, TypeVar

import numpy as np
from scipy.special import ndtri

from classical.integration.slices import Slices
from classical.numerics.arrays import Array, Signed, Term, pick
from classical.numerics.roots import find_root

#: The mean, in each slice, of whatever is being averaged.
Conditional = Callable[[Slices], Signed]
#: The probability, in each slice, that a variable is at most the given value.
Distribution = Callable[[Slices, Array], Array]

T = TypeVar("T")

#: The error allowed in a probability, as a share of its tail. The true error is far below this bound.
_TAIL_ERROR = 3e-8
_MOST_NEW_PANELS = 150
#: Each value may need panels of its own, so only a few share a mixture.
_AT_ONCE = 4


def _parts(values: Array) -> list[Array]:
    return np.array_split(values, -(-len(values) // _AT_ONCE))


def total(values: Array) -> Array:
    """The sum over nodes and panels."""
    return np.add.reduce(values, axis=(-3, -2))


def flat(values: Array) -> Array:
    """Nodes and panels on one axis."""
    return values.reshape(-1, values.shape[-1])


def _cause(slices: Slices, at_shapes: Array, at_ends: Array) -> str:
    if not at_shapes.any():
        return f"its integrand does not decay as the shape {'falls to 0' if at_ends[0].any() else 'grows'}"
    shapes = np.broadcast_to(slices.shape, at_shapes.shape)
    bad, known = shapes[at_shapes], shapes[np.isfinite(slices.offset)]
    if bad.max() < 1e-5 * known.max() and bad.max() < 1e-5:  # the peak in the rate has only run out of reach
        return "its integrand does not decay as the shape falls to 0"
    if bad.min() == known.min():
        where = "every shape" if bad.max() == known.max() else f"shapes up to about {bad.max():.2g}"
    else:
        where = f"some shapes from about {bad.min():.2g} up"
    return f"its integrand is infinite at {where} that the prior allows"


class Mixture(ABC):
    slices: Slices
    #: Each node's quadrature weight.
    rule: Term
    #: Whether the prior leaves the shape unbounded, below and above.
    open_ends: Term = False

    @cached_property
    def _peak(self) -> Array:
        return flat(self.slices.log_density).max(0)

    @cached_property
    def _heights(self) -> Array:
        return np.exp(self.slices.log_density - self._peak)

    @cached_property
    def _mass(self) -> Array:
        return total(self._heights * self.rule)

    @cached_property
    def weights(self) -> Array:
        """Each node's share of the probability."""
        return self._heights * self.rule / self._mass

    @property
    def log_normaliser(self) -> Array:
        return self._peak + np.log(self._mass)

    def heaviest(self, values: Array) -> Array:
        """Of values at every node, those at each law's most probable shape."""
        return pick(flat(values), flat(self.slices.log_density).argmax(0))

    @property
    def mode(self) -> tuple[Array, Array]:
        """The most probable shape, and the most probable log rate there."""
        slices = self.slices
        return self.heaviest(slices.shape), self.heaviest(slices.centre - slices.offset)

    @abstractmethod
    def shape_quantile(self, p: Array) -> Array:
        """Quantiles of the shape, with axes (probability, batch)."""

    @abstractmethod
    def shape_cdf(self, shape: Array) -> Array:
        """The probability of each shape or less, with axes (shape, batch)."""

    @abstractmethod
    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Independent draws of the shape and the log rate, with axes (draw, batch)."""

    def refined(self, values: Array, allowed: Term) -> tuple[Self | None, Term]:
        """A finer mixture, if the integral of `values` may be in error by more than allowed; and the rows that may."""
        return None, False

    def beyond(self, log_terms: Array) -> tuple[Array, Array]:
        """For each end: whether an integrand fails to decay there, and the log of what lies past it."""
        return np.zeros((2, 1), dtype=bool), np.full((2, 1), -np.inf)

    def runs_away(self, log_values: Array) -> Term:
        """For each end: whether some values are set to outgrow the density, out where they cannot be evaluated."""
        return False

    def tallest(self, function: Callable[[Slices], Array]) -> Array:
        """The greatest value of a function over every shape that the law allows."""
        return np.fmax.reduce(flat(function(self.slices) + np.zeros(self._heights.shape)))

    def _until_smooth(self, step: Callable[["Mixture"], tuple[T, Array, Term]]) -> tuple[T, Term]:
        """Repeat a step on ever finer mixtures. It returns its result, its integrand, and the error allowed in that.

        Also returns which members are still rough. Noise would split panels for ever, so their number is capped.
        """
        mixture: Mixture = self
        while True:
            result, values, allowed = step(mixture)
            finer, rough = mixture.refined(values, allowed)
            if finer is None or finer.weights.shape[1] > self.weights.shape[1] + _MOST_NEW_PANELS:
                return result, rough
            mixture = finer

    def expect(self, conditional: Conditional, causes: list[str], exists: Term = False) -> Signed:
        """A mean over the whole law. Its log is +inf where it does not exist, and NaN where it would not settle.

        The reason why it does not exist is added to `causes`. A mean that is only too large for a float adds none.
        `exists` marks the members of the batch whose mean a bound has already shown to be finite.
        """
        (mean, infinite), rough = self._until_smooth(lambda mixture: mixture._mean(conditional, causes, exists))
        return Signed(np.where(infinite, np.inf, np.where(rough, np.nan, mean.log)), np.where(infinite, 1.0, mean.sign))

    def _mean(
        self, conditional: Conditional, causes: list[str], exists: Term
    ) -> tuple[tuple[Signed, Array], Array, Term]:
        slices = self.slices
        log, sign = conditional(slices)
        log, sign = log + np.zeros(slices.offset.shape), np.where(sign < 0, -1.0, 1.0)
        log = np.where(exists & (log == np.inf), np.nan, log)
        terms = slices.log_density + log
        terms = np.where(terms < np.inf, terms, -np.inf)
        undecayed, log_rest = self.beyond(terms)
        at_shapes = (log == np.inf) & np.isfinite(slices.offset)
        at_ends = (undecayed | self.runs_away(log)) & np.logical_not(exists)
        infinite = flat(at_shapes).any(0) | at_ends.any(0)
        # Up to a prior's bound an integrand can grow past every float, but its integral is still finite.
        if at_shapes.any() or (at_ends & self.open_ends).any():
            causes.append(_cause(slices, at_shapes, at_ends & self.open_ends))
        peak = np.maximum(flat(terms).max(0), -1e300)
        sizes = np.exp(terms - peak)
        rest = np.exp(log_rest - peak) * (sign[[0, -1], [0, -1]] if sign.shape == sizes.shape else sign.ravel()[0])
        integral = Signed.of(total(sizes * sign * self.rule) + rest[0] + rest[1])
        log_mean = integral.log + (peak - self._peak) - np.log(self._mass)
        if (unknown := np.isnan(log) & (slices.log_density > -np.inf)).any():
            log_mean = np.where(self._matters(unknown, sizes), np.nan, log_mean)
        allowed = np.where(infinite, np.inf, 1e-9 * total(sizes * self.rule))
        return (Signed(log_mean, integral.sign), infinite), sizes * sign, allowed

    def _matters(self, unknown: Array, sizes: Array) -> Array:
        """Whether some node that could not be computed has weight, or lies beside one that adds to the integral."""
        gaps, sizes = (flat(each.swapaxes(0, 1)) for each in (unknown, sizes))
        beside = (gaps[1:] & (sizes[:-1] > 1e-9)) | (gaps[:-1] & (sizes[1:] > 1e-9))
        return beside.any(0) | (total(unknown * self.weights) > 1e-9)

    def _conditional(self, distribution: Distribution, value: Array) -> Array:
        """The probability in each slice. One that cannot be computed counts as 0 only if the slice has no weight."""
        probability = distribution(self.slices, value[:, None, None])
        return np.fmax(probability, self._if_unknown)

    @cached_property
    def _if_unknown(self) -> Array:
        return np.where(self.weights > 1e-13, np.nan, 0.0)

    def probability(self, distribution: Distribution, value: Array) -> Array:
        """A variable's distribution function, with axes (value, batch)."""
        if len(value) > _AT_ONCE:
            return np.concatenate([self.probability(distribution, part) for part in _parts(value)])

        def step(mixture: Mixture) -> tuple[Array, Array, Term]:
            conditional = mixture._conditional(distribution, value)
            result = total(conditional * mixture.weights)
            return result, conditional * mixture._heights, _TAIL_ERROR * np.maximum(result, 1e-5) * mixture._mass

        result, rough = self._until_smooth(step)
        return np.where(rough, np.nan, np.clip(result, 0, 1))

    def quantile(self, distribution: Distribution, p: Array, typical: Callable[[Slices, Array], Term]) -> Array:
        """A variable's quantiles, with axes (probability, batch).

        `typical(slices, w)` is a likely value of the variable at that w. It only sets where the search starts.
        """
        if len(p) > _AT_ONCE:
            return np.concatenate([self.quantile(distribution, part, typical) for part in _parts(p)])
        p = p.reshape(len(p), -1)
        z, tail = ndtri(p), np.minimum(p, 1 - p)
        centre, scale = self._bulk(typical)
        x = np.arcsinh(z) + np.zeros(centre.shape)

        def step(mixture: Mixture) -> tuple[Array, Array, Term]:
            nonlocal x
            conditional: Term = 0.0

            def gap(x: Array) -> Array:
                nonlocal conditional
                latest = mixture._conditional(distribution, centre + scale * np.sinh(x))
                conditional = np.where(np.isnan(x)[:, None, None], conditional, latest)  # finished ones keep theirs
                return ndtri(np.minimum(total(conditional * mixture.weights), 1.0)) - z

            x = find_root(gap, np.where(np.isfinite(x), x, 0.0), slope=np.hypot(1, z), tolerance=1e-6)
            found = np.where(np.isnan(total(conditional)), np.nan, centre + scale * np.sinh(x))
            return (
                found,
                conditional * mixture._heights,
                _TAIL_ERROR * np.where(np.isfinite(x), tail, 1) * mixture._mass,
            )

        result, rough = self._until_smooth(step)
        return np.where(rough, np.nan, result)

    def _bulk(self, typical: Callable[[Slices, Array], Term]) -> tuple[Array, Array]:
        """A variable's rough centre and spread, from quantiles, since its moments may not exist."""
        slices, weights = self.slices, flat(self.weights)
        values = flat(typical(slices, slices.centre) + np.zeros(slices.offset.shape))
        moved = flat(typical(slices, slices.centre + slices.spread) + np.zeros(slices.offset.shape))
        weights = np.where(np.isfinite(values), weights, 0.0)
        order = np.argsort(values, axis=0)
        batch = np.arange(values.shape[1])
        running = np.cumsum(weights[order, batch], axis=0)
        ranks = (running[:, None] < np.array([[0.16], [0.5], [0.84]]) * running[-1]).sum(0)
        nodes = order[ranks, batch]
        low, centre, high = values[nodes, batch]
        scale = np.hypot((high - low) / 2, moved[nodes[1], batch] - centre)
        return np.where(np.isfinite(centre), centre, 0.0), np.where((scale > 0) & (scale < np.inf), scale, 1.0)


class GridMixture(Mixture):
    """Finitely many shapes, in rising order: one panel whose nodes are the grid."""

    rule = 1.0

    def __init__(self, slices: Slices) -> None:
        self.slices = slices

    @cached_property
    def _shapes(self) -> Array:
        return flat(self.slices.shape + np.zeros(self.weights.shape))

    def _index(self, p: Array) -> Array:
        running = np.cumsum(flat(self.weights), axis=0)
        p = p + np.zeros(running.shape[1])
        found = np.stack([np.searchsorted(column, p[:, row]) for row, column in enumerate(running.T)], axis=-1)
        return np.minimum(found, len(running) - 1)

    def shape_quantile(self, p: Array) -> Array:
        return np.take_along_axis(self._shapes, self._index(p[:, None]), 0)

    def shape_cdf(self, shape: Array) -> Array:
        return np.minimum(((self._shapes <= shape[:, None] * (1 + 1e-14)) * flat(self.weights)).sum(1), 1.0)

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        index = self._index(rng.random((size, self.weights.shape[-1])))
        batch = np.arange(index.shape[1])
        full = self.weights.shape

        def choose(array: Array, _: Array) -> Array:
            return np.broadcast_to(array, array.shape[:-3] + full)[..., index, 0, batch]

        chosen = self.slices.merged(self.slices, choose)
        return chosen.shape, chosen.draw(rng) - chosen.offset
