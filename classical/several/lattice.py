"""The posterior of an accelerated test: at each shape, a lattice over the slopes and w.

At a fixed shape the likelihood is log-concave in w and in shape × slope, with tails that fall at least exponentially.
The lattice lies in those coordinates, about their mode, stretched and sheared by their curvature there. Every quantity
depends on them through one straight line, the log rate at some stress, whose law `CosineSlices` finds from the points.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy.special import ndtr

from classical.integration.mixture import Mixture
from classical.model import limits
from classical.model.errors import NoEstimate, NotComputed, TooLarge
from classical.numerics import panels
from classical.numerics.arrays import Array, Indices, bracket, nan_as_lowest
from classical.numerics.summit import climb, derivatives
from classical.several.cosine_slices import CosineGrid, CosineQuadrature, CosineSlices
from classical.several.joint import COVARIANCE_STEP, FLAT
from classical.several.mixtures import JointLaw, ShapeRange
from classical.several.stressed import SLOPE_BELIEF, Stressed

#: The lattice reaches to where the density is this far below its peak, in logs: about one part in a million.
_DROP = 14.0
#: The shapes in a scan, and how many of them must hold weight before it is fine enough.
_SCANNED, _ACROSS = 21, 9
#: A posterior that still has weight this far from the first guess, in the log shape, is taken to be improper.
_FURTHEST_SHAPE = 25.0
#: The same for the other coordinates, in standard errors.
_FURTHEST = 400.0
#: The lattice's points to a standard error. Between a prior's walls there is a set number, on Chebyshev's points.
_PER_ERROR, _BETWEEN_WALLS = 2.0, 48
#: A lattice that is too coarse is made finer by these factors in turn.
_FINENESS = (1.0, 1.5, 2.25, 3.4, 5.0)
#: Two lattices, one with three quarters of the other's points each way, must agree on a weight as closely as this.
_AGREEMENT = 1e-4
#: Each question asks first for the same shapes, so lattices are kept, until they hold this many points.
_ENOUGH_KEPT = 4_000_000
#: Rounds in which the scan of the shape, or the box, may be widened.
_MOST_ROUNDS = 30
#: Draws are proposed this many at a time, and at most this many times.
_PROPOSALS, _MOST_PROPOSALS = 20_000, 3_000
#: The degrees of freedom of the proposals, whose tails are then heavier than the posterior's.
_FREEDOM = 4


@dataclass(frozen=True)
class StressBelief:
    """A prior, in the form that the lattice needs. Its functions of a point give densities in w and the slopes."""

    shapes: ShapeRange
    #: The log of a shape's probability on a grid, or else of its density.
    of_shape: Callable[[Array], Array]
    of_rest: Callable[[Array], Array]
    #: A smooth stand-in for `of_rest`, with no walls. It only places the lattice.
    roughly: Callable[[Array], Array]
    #: The least and the greatest value of each slope. Axes: (stress, end).
    walls: Array


def improper(joint: Stressed) -> NoEstimate:
    if (cause := joint.why_no_slope()) is not None:
        way_out = f"State {SLOPE_BELIEF}. A belief about the shape may be needed too, but cannot stand in for it."
    else:
        cause = "The failures are too few to bound the shape and the slope"
        way_out = f"State a belief about the shape; or {SLOPE_BELIEF}."
    return NoEstimate(f"{cause}, and this prior gives no posterior. {way_out}", code="improper-posterior")


def _sum_of(first: Callable[[Array], Array], second: Callable[[Array], Array], shape: Array) -> Array:
    return first(shape) + second(shape)


def _rule(points: int, walled: bool) -> tuple[Array, Array]:
    """Places from 0 to 1, and their weights: the trapezoid rule, or where the density stops short, Clenshaw-Curtis."""
    if not walled:
        return np.linspace(0, 1, points), np.full(points, 1 / (points - 1))
    places = -np.cos(np.linspace(0, np.pi, points))
    orders = np.arange(points)
    integrals = np.where(orders % 2 == 0, 2 / (1 - np.where(orders == 1, 0, orders) ** 2), 0.0)
    weights = np.linalg.solve(np.polynomial.chebyshev.chebvander(places, points - 1).T, integrals)
    return (places * (1 - 1e-9) + 1) / 2, weights / 2


class Lattice(JointLaw):
    """Its own coordinates are each slope times the shape, then w. They run along a first axis."""

    def __init__(self, joint: Stressed, belief: StressBelief) -> None:
        self.joint, self.belief = joint, belief
        self._walled = [bool(np.isfinite(ends).any()) for ends in belief.walls] + [False]
        self._kept: dict[tuple[bytes, float], tuple[Any, Array]] = {}
        self._mixtures: dict[bytes, Mixture] = {}
        if belief.shapes.grid is None:
            self._find_the_shapes()
        else:
            self._place(belief.shapes.grid)
        self._find_the_box()
        self._choose_the_fineness()

    def _stretch(self, shape: Array) -> Array:
        return shape / np.exp(self.joint.start[0])

    def _point(self, shape: Array, coordinates: Any) -> list[Array]:
        """A point as a list, whose entries broadcast. The shape then stays small, which saves most of the work."""
        return [np.log(shape), coordinates[-1], *(each / self._stretch(shape) for each in coordinates[:-1])]

    def _log_density(self, shape: Array, coordinates: Any, prior: Callable[[Any], Array]) -> Array:
        """Per unit of the coordinates and of log shape; or on a grid, for each shape."""
        point: Any = self._point(shape, coordinates)
        units = self.joint.slope_units
        of_shape = self.belief.of_shape(shape) + np.log(units).sum() - len(units) * np.log(self._stretch(shape))
        if self.belief.shapes.grid is None:
            of_shape = of_shape + np.log(shape)
        return nan_as_lowest(self.joint.at(point) + prior(point) + of_shape)

    def _place(self, shapes: Array) -> Array:
        """Find the mode and the curvature at each shape. Returns Laplace's estimate of each shape's log weight."""

        def heights(coordinates: Array, members: Indices) -> Array:
            point: Any = self._point(shapes[members], coordinates)
            return self.joint.at(point) + self.belief.roughly(point)

        start = np.array(
            [*np.outer(self.joint.start[2:], self._stretch(shapes)), np.full(len(shapes), self.joint.start[1])]
        )
        modes = climb(heights, start, 1e-6).point
        *_, hessian = derivatives(heights, modes, np.arange(len(shapes)), COVARIANCE_STEP)
        bends, ways = np.linalg.eigh(np.nan_to_num(-hessian, posinf=0, neginf=0))
        bends = np.abs(bends)
        usable = bends.min(1) > FLAT * 1e-2
        if not usable.any():
            raise improper(self.joint)
        covariance = np.einsum("nik,nk,njk->nij", ways[usable], 1 / bends[usable], ways[usable])
        self._shapes, self._modes, self._shears = shapes[usable], modes[:, usable], np.linalg.cholesky(covariance)
        log_weight = self._log_density(shapes, modes, self.belief.roughly) - np.log(bends).sum(1) / 2
        self._laplace = log_weight[usable]
        # A shape at which the rest has no peak must have no weight either, or the posterior is improper there.
        if (np.where(usable, -np.inf, log_weight) > self._laplace.max() - _DROP).any():
            raise improper(self.joint)
        return np.where(usable, log_weight, -np.inf)

    def _find_the_shapes(self) -> None:
        """Widen and narrow a scan of the log shape until it just spans the bulk."""
        guess = self.joint.start[0]
        floor, ceiling = np.log(self.belief.shapes.bounds)
        floor, ceiling = floor + panels.inset(guess), ceiling - panels.inset(guess)
        middle, error = np.clip(guess, floor, ceiling), max(self.joint.data.events, 1) ** -0.5
        low, high = max(middle - 8 * error, floor), min(middle + 5 * error, ceiling)
        for _ in range(_MOST_ROUNDS):
            scan = np.linspace(low, high, _SCANNED)
            log_weight = self._place(np.exp(scan))
            held = log_weight > log_weight.max() - _DROP
            first, last = bracket(held)
            short_below, short_above = held[0] and low > floor, held[-1] and high < ceiling
            if not (short_below or short_above) and last - first >= _ACROSS:
                self._edges = scan[np.array([first, np.clip(log_weight.argmax(), first + 1, last - 1), last])]
                self._open_ends = np.array([[self._edges[0] > floor], [self._edges[-1] < ceiling]])
                return
            if abs(scan[log_weight.argmax()] - middle) > _FURTHEST_SHAPE or high - low > 2 * _FURTHEST_SHAPE:
                break
            width = high - low
            low = max(low - width, floor) if short_below else scan[first]
            high = min(high + width / 4, ceiling) if short_above else scan[last]
        raise improper(self.joint)

    def _coordinates(self, shape: Array, box: Array, rules: list[tuple[Array, Array]]) -> tuple[list[Array], Array]:
        """The lattice at each shape, with an axis for the shape and one for each coordinate; and its log weights."""

        def at_shape(values: Array) -> Array:
            return np.interp(shape, self._shapes, values)

        scores: list[Array] = []
        coordinates, log_weight = [], np.zeros(())
        for axis, (places, weights) in enumerate(rules):
            along = [-1 if each == axis else 1 for each in range(len(rules))]
            middle = at_shape(self._modes[axis]) + sum(
                at_shape(self._shears[:, axis, i]) * z for i, z in enumerate(scores)
            )
            error = at_shape(self._shears[:, axis, axis])
            low, high = middle + error * box[axis, 0], middle + error * box[axis, 1]
            if self._walled[axis]:
                walls = (wall / self.joint.slope_units[axis] * self._stretch(shape) for wall in self.belief.walls[axis])
                low, high = np.clip([low, high], *walls)
            coordinates.append(low + (high - low) * places.reshape(along))
            scores.append((coordinates[-1] - middle) / error)
            log_weight = log_weight + np.log((high - low) * weights.reshape(along))
        return coordinates, log_weight

    def _weighed(self, shapes: Array, box: Array, rules: list[tuple[Array, Array]]) -> tuple[list[Array], Array]:
        shape = shapes.reshape(-1, *[1] * len(rules))
        coordinates, log_weight = self._coordinates(shape, box, rules)
        return self._point(shape, coordinates), nan_as_lowest(
            log_weight + self._log_density(shape, coordinates, self.belief.of_rest)
        )

    @property
    def _telling_shapes(self) -> Array:
        """A few shapes across the bulk, the likeliest among them."""
        held = np.flatnonzero(self._laplace > self._laplace.max() - _DROP)
        return self._shapes[np.union1d(held[:: -(-len(held) // 6)], self._laplace.argmax())]

    def _find_the_box(self) -> None:
        """How many standard errors the lattice must reach, each way along each coordinate."""
        box = np.tile([-6.0, 6.0], (len(self._walled), 1))
        rules = [_rule(13, False)] * len(box)
        for _ in range(_MOST_ROUNDS):
            _, log_weight = self._weighed(self._telling_shapes, box, rules)
            short = np.zeros(box.shape, dtype=bool)
            for axis, end in np.ndindex(*box.shape):
                face = np.take(log_weight, -end, axis=1 + axis)
                if self._walled[axis]:  # a face that lies on a wall has weight, and can go no further
                    face = np.where(self._on_a_wall(box, rules, axis, end), -np.inf, face)
                short[axis, end] = face.max() > log_weight.max() - _DROP
            if not short.any() and np.isfinite(log_weight.max()):
                self._box = box
                return
            box = np.where(short | ~np.isfinite(log_weight.max()), 1.3 * box, box)
            if np.abs(box).max() > _FURTHEST:
                break
        raise improper(self.joint)

    def _on_a_wall(self, box: Array, rules: list[tuple[Array, Array]], axis: int, end: int) -> Array:
        shape = self._telling_shapes.reshape(-1, *[1] * len(rules))
        slope = self._point(shape, self._coordinates(shape, box, rules)[0])[2 + axis] * self.joint.slope_units[axis]
        return np.take(np.isclose(slope, self.belief.walls[axis, end], rtol=1e-9, atol=1e-12), -end, axis=1 + axis)

    def _rules(self, fineness: float) -> list[tuple[Array, Array]]:
        points = np.where(self._walled, _BETWEEN_WALLS, _PER_ERROR * np.ptp(self._box, axis=1))
        return [_rule(round(each * fineness) + 1, walled) for each, walled in zip(points, self._walled, strict=True)]

    def _require_room(self, shapes: int, fineness: float) -> None:
        points = shapes * reduce(lambda total, rule: total * len(rule[0]), self._rules(fineness), 1)
        if points > limits.LATTICE_POINTS:
            raise TooLarge(
                f"The posterior over the slopes would need {points:,} points, and the limit is "
                f"{limits.LATTICE_POINTS:,}. State a belief about a slope, or use fewer shapes or one stress."
            )

    def _choose_the_fineness(self) -> None:
        def log_weights(fineness: float) -> Array:
            self._require_room(len(self._telling_shapes), fineness)
            log_weight = self._weighed(self._telling_shapes, self._box, self._rules(fineness))[1]
            return np.logaddexp.reduce(log_weight.reshape(len(log_weight), -1), axis=1)

        for self._fineness in _FINENESS:
            coarse, fine = log_weights(0.75 * self._fineness), log_weights(self._fineness)
            self._peak = fine.max()
            if np.abs(np.exp(coarse - self._peak) - np.exp(fine - self._peak)).max() < _AGREEMENT:
                return
        raise self._unresolved()

    @staticmethod
    def _unresolved() -> NotComputed:
        return NotComputed(
            "The posterior over the slopes could not be computed to four digits. Use a smoother belief about the "
            "slope, or classical.interval."
        )

    def _slices(self, places: tuple[Any, ...], fineness: float, terms: int | None, shape: Array) -> CosineSlices | None:
        self._require_room(shape.size, fineness)
        key = shape.tobytes(), fineness
        point: Any
        point, log_weight = self._kept.get(key) or self._weighed(shape.ravel(), self._box, self._rules(fineness))
        if sum(kept.size for _, kept in self._kept.values()) < _ENOUGH_KEPT:
            self._kept[key] = point, log_weight
        log_rates = [self.joint.law_at(point, place)[1] for place in places]
        log_rate = np.broadcast_to(log_rates[0] - sum(log_rates[1:]), log_weight.shape)
        by_shape = (*shape.shape, -1)
        return CosineSlices.of(shape, log_rate.reshape(by_shape), log_weight.reshape(by_shape), self._peak, terms)

    def _at_log(self, places: tuple[Any, ...], fineness: float, terms: int, log_shape: Array) -> Any:
        return self._slices(places, fineness, terms, np.exp(log_shape))

    def _panels(self) -> tuple[Array, Array]:
        low, peak, high = self._edges
        long_tail = [peak - 1.5 * (high - peak)] if peak - low > 2.5 * (high - peak) else []
        edges = np.union1d([*self._edges, *long_tail], np.clip(np.log(self.belief.shapes.breaks), low, high))[:, None]
        return edges[:-1], edges[1:]

    def _mixture(self, places: tuple[Any, ...]) -> Mixture:
        grid = self.belief.shapes.grid
        shape = np.exp(panels.nodes(*self._panels())) if grid is None else grid[:, None, None]
        for fineness in (each for each in _FINENESS if each >= self._fineness):
            if (slices := self._slices(places, fineness, None, shape)) is None:
                continue
            if grid is not None:
                return CosineGrid(slices)
            evaluate = partial(self._at_log, places, fineness, len(slices.terms))
            mixture = CosineQuadrature(evaluate, *self._panels(), slices, self._open_ends)
            while (
                finer := mixture.refined(np.exp(mixture.slices.log_density - mixture.slices.log_density.max()), 0.0)[0]
            ) is not None:
                mixture = finer
            return mixture
        raise self._unresolved()

    def mixture(self, places: tuple[Any, ...]) -> Mixture:
        places = places or (self.joint.centre,)
        key = np.array(places).tobytes()
        if key not in self._mixtures:
            self._mixtures[key] = self._mixture(places)
        return self._mixtures[key]

    def on_grid(self, grid: Array, log_cell: Callable[[Array], Array]) -> "Lattice":
        of_shape = partial(_sum_of, self.belief.of_shape, log_cell)
        return Lattice(self.joint, replace(self.belief, shapes=ShapeRange(grid), of_shape=of_shape))

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """By rejection, from Student's law about each mode. The envelope is the greatest ratio among the proposals."""
        mixture = self.mixture(())
        nodes = np.sort(mixture.slices.shape.ravel())
        points: list[Array] = []
        ratios: list[Array] = []
        envelope = -np.inf
        while sum(int(np.sum(each > envelope)) for each in ratios) < size:
            if len(ratios) > _MOST_PROPOSALS:
                raise self._unresolved()
            shape, log_chance = self._proposed_shapes(mixture, nodes, rng)
            coordinates, log_fall = self._proposed_coordinates(shape, rng)
            log_chance -= log_fall
            ratio = self._log_density(shape, coordinates, self.belief.of_rest) - log_chance
            envelope = max(envelope, ratio.max())
            points.append(np.array(self._point(shape, coordinates)))
            ratios.append(ratio + rng.standard_exponential(len(shape)))
        return np.hstack(points)[:, np.concatenate(ratios) > envelope][:, :size]

    def _proposed_coordinates(self, shape: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """A draw from Student's law about each shape's mode, and minus its log density, but for a constant."""
        dimensions = len(self._walled)

        def at_shape(values: Array) -> Array:
            return np.interp(shape, self._shapes, values)

        normal = rng.standard_normal((dimensions, len(shape)))
        scores = normal / np.sqrt(rng.chisquare(_FREEDOM, len(shape)) / _FREEDOM)
        shears = np.array([[at_shape(self._shears[:, i, j]) for j in range(dimensions)] for i in range(dimensions)])
        coordinates = np.einsum("ijn,jn->in", shears, scores) + [at_shape(mode) for mode in self._modes]
        log_determinant = np.log(np.einsum("iin->in", shears)).sum(0)
        return coordinates, (_FREEDOM + dimensions) / 2 * np.log1p((scores**2).sum(0) / _FREEDOM) + log_determinant

    def _proposed_shapes(self, mixture: Mixture, nodes: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Shapes from about their posterior law, and the log of the chance or the density with which each came."""
        if self.belief.shapes.grid is not None:
            chances = mixture.weights.ravel()
            chosen = rng.choice(len(chances), _PROPOSALS, p=chances)
            return nodes[chosen], np.log(chances[chosen])
        # The law is taken as even between neighbouring quantiles, with a small share that is even throughout.
        levels = ndtr(np.linspace(-4, 4, 41))
        edges = np.log([nodes[0], *mixture.shape_quantile(levels)[:, 0], nodes[-1]])
        chances = np.diff([0, *levels, 1]) + 0.02 * np.diff(edges) / np.ptp(edges)
        cell = rng.choice(len(chances), _PROPOSALS, p=chances / chances.sum())
        log_shape = edges[cell] + np.diff(edges)[cell] * rng.random(_PROPOSALS)
        return np.exp(log_shape), np.log(chances / np.diff(edges))[cell]
