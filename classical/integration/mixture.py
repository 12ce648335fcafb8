"""The mixture behind every posterior and generalised interval: a law for the shape, and one for the rate given it.

The shape's law is a set of nodes with weights. At each node a slice holds the law of the rate (see `slices`). So
anything about the two parameters is worked out in each slice, and then averaged over the nodes:

- a mean is the average of the slices' means (`expect`), if it exists (see `existence`);
- a probability is the average of the slices' probabilities (`probability`);
- a quantile is the root of such a probability (`quantile`).

On a `GridMixture` the shape takes finitely many values, and the average is exact. On a `Quadrature` it is an integral,
and nodes that suit the density may be too coarse for what is averaged. So each result is worked out again on finer
nodes until its own integrand is smooth (`_until_smooth`). One that never gets there is NaN.

A mixture holds a batch of such laws, and a single analysis is a batch of one. Arrays on the nodes have axes
(node, panel, batch), after an axis for the values or probabilities asked for, if there is one.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

import numpy as np
from scipy.special import ndtri

from classical.integration import existence
from classical.integration.slices import Slices
from classical.numerics.arrays import Array, Bools, Floats, Indices, Mask, Signed, pick, unit_sign
from classical.numerics.floats import HUGE
from classical.numerics.panels import at_ends, flat, total
from classical.numerics.roots import find_root

#: The mean, in each slice, of whatever is being averaged.
Conditional = Callable[[Slices], Signed]
#: The probability, in each slice, that a variable is at most the given value.
Distribution = Callable[[Slices, Array], Array]
#: A likely value of a variable in each slice, at the given w.
Typical = Callable[[Slices, Array], Floats]

T = TypeVar("T")

# The errors allowed on each panel. They limit an estimate of the error, and the true error is far smaller.
#: In a mean, as a share of the mean of the absolute value. A node that adds less than this does not matter.
_MEAN_ERROR = 1e-9
#: If the slices whose means are unknown have this much weight, no finer nodes will save the result.
_HOPELESS_WEIGHT = 1e-6
#: In a probability, as a share of it; and in the probability behind a quantile, as a share of its tail.
TAIL_ERROR = 3e-8
#: A smaller probability is allowed the same absolute error as this one, since the far tails of slices are not exact.
_LEAST_TAIL = 1e-5
#: A slice with less weight than this cannot move a probability by the error allowed, whatever its own may be.
_NO_WEIGHT = 1e-13
#: The last step in the search for a quantile, in units of the variable's spread. It leaves an error near 1e-9.
_QUANTILE_STEP = 1e-6

#: Noise would split panels for ever, so one result may add only this many.
_MOST_NEW_PANELS = 150
#: Each value may need panels of its own, so only a few share a mixture.
_AT_ONCE = 4
#: The median, and the probabilities one standard deviation to each side of a normal law's.
_MIDDLE_PROBABILITIES = np.array([[0.16], [0.5], [0.84]])
#: A shape this close below one of a grid's is that shape, after rounding.
_SHAPE_ROUNDING = 1e-14


class _Accuracy(NamedTuple):
    """The integrand behind a result, and the error allowed in its integral, in the same units."""

    integrand: Array
    allowed: Floats


def _in_parts(compute: Callable[[Array], Array], values: Array) -> Array:
    return np.concatenate([compute(part) for part in np.array_split(values, -(-len(values) // _AT_ONCE))])


class Mixture(ABC):
    """A batch of joint laws for the shape and the rate.

    The defaults of `refined`, `beyond`, `runs_away` and `tallest` are for nodes that are all the shapes there are.
    """

    slices: Slices
    #: Each node's quadrature weight.
    rule: Floats
    #: Whether the prior leaves the shape unbounded, below and above.
    open_ends: Bools = False

    @cached_property
    def _peak(self) -> Array:
        """The highest log density."""
        return flat(self.slices.log_density).max(0)

    @cached_property
    def _heights(self) -> Array:
        """The density, scaled to a peak of 1."""
        return np.exp(self.slices.log_density - self._peak)

    @cached_property
    def _mass(self) -> Array:
        """The integral of the heights."""
        return total(self._heights * self.rule)

    @cached_property
    def weights(self) -> Array:
        """Each node's share of the probability."""
        return self._heights * self.rule / self._mass

    @property
    def log_normaliser(self) -> Array:
        """The log of the integral of the slices' density."""
        return self._peak + np.log(self._mass)

    @cached_property
    def _heaviest_node(self) -> Indices:
        return flat(self.slices.log_density).argmax(0)

    def heaviest(self, values: Array) -> Array:
        """Of values at every node, those at each law's most probable shape."""
        return pick(flat(values), self._heaviest_node)

    @property
    def mode(self) -> tuple[Array, Array]:
        """The most probable shape, and the most probable log rate there."""
        slices = self.slices
        return self.heaviest(slices.shape), self.heaviest(slices.centre - slices.offset)

    @property
    def unresolved(self) -> Array:
        """The probability of the slices that were tabulated on too few points."""
        return total(self.weights * np.logical_not(self.slices.resolved))

    @property
    def too_coarse(self) -> Bools:
        """Whether some slice that has weight was tabulated on too few points."""
        return flat((self.weights > _NO_WEIGHT) & np.logical_not(self.slices.resolved)).any(0)

    def _at_every_node(self, values: Floats) -> Array:
        return values + np.zeros(self.slices.offset.shape)

    @abstractmethod
    def shape_quantile(self, p: Array) -> Array:
        """Quantiles of the shape, with axes (probability, batch)."""

    @abstractmethod
    def shape_cdf(self, shape: Array) -> Array:
        """The probability of each shape or less, with axes (shape, batch)."""

    @abstractmethod
    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Independent draws of the shape and the log rate, with axes (draw, batch)."""

    def refined(self, values: Array, allowed: Floats) -> tuple[Self | None, Bools]:
        """A finer mixture for the integral of `values`, and the laws whose error on this one may be more than allowed.

        The mixture is None if none is needed, or if none would help.
        """
        return None, False

    def beyond(self, log_terms: Array) -> tuple[Mask, Array]:
        """For each end: whether an integral diverges there, and the log of what lies past it."""
        return np.zeros((2, 1), dtype=bool), np.full((2, 1), -np.inf)

    def runs_away(self, log_values: Array) -> Bools:
        """For each end: whether some values are set to outgrow the density, out where they cannot be evaluated."""
        return False

    def tallest(self, function: Callable[[Slices], Array]) -> Array:
        """The greatest value of a function over every shape that the law allows."""
        return np.fmax.reduce(flat(function(self.slices) + np.zeros(self._heights.shape)))

    def _until_smooth(self, attempt: Callable[["Mixture"], tuple[T, _Accuracy]]) -> tuple[T, Bools]:
        """Repeat an attempt on ever finer mixtures. Returns its last result, and the laws for which that is rough."""
        most_panels = self.weights.shape[1] + _MOST_NEW_PANELS
        mixture: Mixture = self
        while True:
            result, accuracy = attempt(mixture)
            finer, rough = mixture.refined(accuracy.integrand, accuracy.allowed)
            if finer is None or finer.weights.shape[1] > most_panels:
                return result, rough
            mixture = finer

    def expect(self, conditional: Conditional, causes: list[str], exists: Bools = False) -> Signed:
        """A mean over the whole law. Its log is +inf where it does not exist, and NaN where it would not settle.

        The reason why it does not exist is added to `causes`. A mean that is only too large for a float is +inf too,
        and adds none. `exists` marks the members of the batch whose mean a bound has already shown to be finite.
        """
        (mean, infinite), rough = self._until_smooth(lambda mixture: mixture._mean(conditional, causes, exists))
        log = np.where(rough, np.nan, mean.log)
        return Signed(np.where(infinite, np.inf, log), np.where(infinite, 1.0, mean.sign))

    def _mean(
        self, conditional: Conditional, causes: list[str], exists: Bools
    ) -> tuple[tuple[Signed, Bools], _Accuracy]:
        """One attempt at a mean: its value on these nodes, and where it is infinite."""
        log_density = self.slices.log_density
        values = conditional(self.slices)
        sign = unit_sign(values.sign)
        log_values = self._at_every_node(values.log)
        # In a mean that is known to exist, an infinite value is only one that could not be computed.
        log_values = np.where(exists & (log_values == np.inf), np.nan, log_values)

        # Infinite and unknown terms are left out of the sum, and answered for separately.
        log_terms = log_density + log_values
        log_terms = np.where(log_terms < np.inf, log_terms, -np.inf)
        diverges, log_rest = self.beyond(log_terms)
        infinite = self._is_infinite(log_values, diverges, causes, exists)

        log_unit = np.maximum(flat(log_terms).max(0), -HUGE)  # finite, even if every term is 0
        sizes = np.exp(log_terms - log_unit)
        integrand = sizes * sign
        end_signs = at_ends(sign) if sign.shape == sizes.shape else sign.ravel()[0]
        rest_below, rest_above = np.exp(log_rest - log_unit) * end_signs
        integral = Signed.of(total(integrand * self.rule) + rest_below + rest_above)
        log_mean = integral.log + (log_unit - self._peak) - np.log(self._mass)

        unknown = np.isnan(log_values) & (log_density > -np.inf)
        if unknown.any():
            log_mean = np.where(self._matters(unknown, sizes), np.nan, log_mean)
        hopeless = infinite | (total(unknown * self.weights) > _HOPELESS_WEIGHT)
        allowed = np.where(hopeless, np.inf, _MEAN_ERROR * total(sizes * self.rule))
        return (Signed(log_mean, integral.sign), infinite), _Accuracy(integrand, allowed)

    def _is_infinite(self, log_values: Array, diverges: Mask, causes: list[str], exists: Bools) -> Bools:
        """Whether a mean is infinite in any of the three ways that `existence` lists. The cause is noted."""
        at_shapes = (log_values == np.inf) & np.isfinite(self.slices.offset)  # where T overflows, nothing is known
        past_ends = (diverges | self.runs_away(log_values)) & np.logical_not(exists)
        # Up to a prior's bound an integrand can grow past every float, but its integral is still finite.
        past_open_ends = past_ends & self.open_ends
        if at_shapes.any() or past_open_ends.any():
            causes.append(existence.cause(self.slices, at_shapes, past_open_ends))
        return flat(at_shapes).any(0) | past_ends.any(0)

    def _matters(self, unknown: Mask, sizes: Array) -> Mask:
        """Whether some node that could not be computed has weight, or lies beside one that adds to the integral."""
        has_weight = total(unknown * self.weights) > _MEAN_ERROR
        # With the panel axis first, the nodes are in rising order.
        gap = flat(unknown.swapaxes(0, 1))
        adds = flat(sizes.swapaxes(0, 1)) > _MEAN_ERROR
        is_beside = (gap[1:] & adds[:-1]) | (gap[:-1] & adds[1:])
        return has_weight | is_beside.any(0)

    def _in_each_slice(self, distribution: Distribution, value: Array) -> Array:
        """The probability in each slice. One that cannot be computed counts as 0 only if the slice has no weight."""
        return np.fmax(distribution(self.slices, value[:, None, None]), self._if_unknown)

    @cached_property
    def _if_unknown(self) -> Array:
        return np.where(self.weights > _NO_WEIGHT, np.nan, 0.0)

    def probability(self, distribution: Distribution, value: Array, error: float = TAIL_ERROR) -> Array:
        """A variable's distribution function, with axes (value, batch). It is NaN where it would not settle."""
        if len(value) > _AT_ONCE:
            return _in_parts(lambda part: self.probability(distribution, part, error), value)

        def attempt(mixture: Mixture) -> tuple[Array, _Accuracy]:
            in_slices = mixture._in_each_slice(distribution, value)
            probability = total(in_slices * mixture.weights)
            allowed = error * np.maximum(probability, _LEAST_TAIL) * mixture._mass
            return probability, _Accuracy(in_slices * mixture._heights, allowed)

        probability, rough = self._until_smooth(attempt)
        return np.where(rough, np.nan, np.clip(probability, 0, 1))

    def quantile(self, distribution: Distribution, p: Array, typical: Typical, error: float = TAIL_ERROR) -> Array:
        """A variable's quantiles, with axes (probability, batch). They are NaN where they would not settle.

        The search is in x, where the variable is centre + scale·sinh(x), so that it reaches far into a heavy tail.
        `typical` only sets that centre and scale.
        """
        if len(p) > _AT_ONCE:
            return _in_parts(lambda part: self.quantile(distribution, part, typical, error), p)
        p = p.reshape(len(p), -1)
        z = ndtri(p)
        tail = np.minimum(p, 1 - p)
        centre, scale = self._centre_and_scale(typical)
        x = np.arcsinh(z) + np.zeros(centre.shape)  # the answer for a normal law; later attempts start from the last

        def variable(x: Array) -> Array:
            return centre + scale * np.sinh(x)

        def attempt(mixture: Mixture) -> tuple[Array, _Accuracy]:
            nonlocal x
            x, in_slices = mixture._search(distribution, variable, z, start=np.where(np.isfinite(x), x, 0.0))
            quantile = np.where(np.isnan(total(in_slices)), np.nan, variable(x))
            allowed = error * np.where(np.isfinite(x), tail, 1) * mixture._mass
            return quantile, _Accuracy(in_slices * mixture._heights, allowed)

        quantile, rough = self._until_smooth(attempt)
        return np.where(rough, np.nan, quantile)

    def _search(
        self, distribution: Distribution, variable: Callable[[Array], Array], z: Array, start: Array
    ) -> tuple[Array, Array]:
        """The x at which a variable's probability has the normal score z, and the slices' probabilities next to it.

        Normal scores are nearly straight where probabilities flatten out. For a normal law the score is sinh(x), which
        gives the slope for the first step.
        """
        in_slices = np.zeros(())

        def gap(x: Array) -> Array:
            nonlocal in_slices
            finished = np.isnan(x)[:, None, None]
            in_slices = np.where(finished, in_slices, self._in_each_slice(distribution, variable(x)))
            return ndtri(np.minimum(total(in_slices * self.weights), 1.0)) - z

        x = find_root(gap, start, slope=np.hypot(1, z), tolerance=_QUANTILE_STEP)
        return x, in_slices

    def _centre_and_scale(self, typical: Typical) -> tuple[Array, Array]:
        """A variable's rough centre and spread, from quantiles, since its moments may not exist."""
        slices = self.slices
        mode = np.asarray(slices.centre)
        at_mode = flat(self._at_every_node(typical(slices, mode)))
        one_spread_up = flat(self._at_every_node(typical(slices, mode + slices.spread)))

        # Weighted quantiles of the value at each slice's mode.
        weights = np.where(np.isfinite(at_mode), flat(self.weights), 0.0)
        order = np.argsort(at_mode, axis=0)
        batch = np.arange(at_mode.shape[1])
        running = np.cumsum(weights[order, batch], axis=0)
        ranks = (running[:, None] < _MIDDLE_PROBABILITIES * running[-1]).sum(0)
        nodes = order[ranks, batch]
        low, centre, high = at_mode[nodes, batch]

        between_slices = (high - low) / 2
        within_a_slice = one_spread_up[nodes[1], batch] - centre
        scale = np.hypot(between_slices, within_a_slice)
        return np.where(np.isfinite(centre), centre, 0.0), np.where((scale > 0) & (scale < np.inf), scale, 1.0)


class GridMixture(Mixture):
    """Finitely many shapes, in rising order: one panel whose nodes are the grid."""

    rule = 1.0

    def __init__(self, slices: Slices) -> None:
        self.slices = slices

    @cached_property
    def _shapes(self) -> Array:
        return flat(self.slices.shape + np.zeros(self.weights.shape))

    def _node_at(self, p: Array) -> Array:
        """The first node at which the running probability reaches each p."""
        running = np.cumsum(flat(self.weights), axis=0)
        p = p + np.zeros(running.shape[1])
        found = np.stack([np.searchsorted(column, p[:, law]) for law, column in enumerate(running.T)], axis=-1)
        return np.minimum(found, len(running) - 1)  # the running sum can round to just under 1

    def shape_quantile(self, p: Array) -> Array:
        return np.take_along_axis(self._shapes, self._node_at(p[:, None]), 0)

    def shape_cdf(self, shape: Array) -> Array:
        counted = self._shapes <= shape[:, None] * (1 + _SHAPE_ROUNDING)
        return np.minimum((counted * flat(self.weights)).sum(1), 1.0)

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        node = self._node_at(rng.random((size, self.weights.shape[-1])))
        batch = np.arange(node.shape[1])

        def at_drawn_nodes(array: Array, _: Array) -> Array:
            return np.broadcast_to(array, array.shape[:-3] + self.weights.shape)[..., node, 0, batch]

        drawn = self.slices.merged(self.slices, at_drawn_nodes)
        return drawn.shape, drawn.draw(rng) - drawn.offset
