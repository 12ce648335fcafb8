"""A lattice weighed by a prior on ξ: the posterior as a mixture, which gives probabilities, quantiles and draws."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from bayes_records.inference.extremes.lattice import (
    DROP,
    MOST_SCANS,
    SCAN_NODES,
    Lattice,
    Line,
    Running,
    Survey,
    normalised,
    surveyed,
)
from bayes_records.priors.xi import XiLaw
from classical.extremes.likelihood import GevLikelihood, Point
from classical.model.errors import NotComputed
from classical.numerics.arrays import Array, bracket, nan_as_lowest
from classical.numerics.roots import find_root

#: The nodes of ξ and of the span at first, and how often each may be doubled.
_NODES, _MOST_DOUBLINGS = 40, 3
#: ξ's own law is read from this many cells, in which the prior is exact and the evidence interpolated.
_CELLS = 1024
#: The nodes must give the cells' total, and their mean of ξ, this closely.
_AGREEMENT = 3e-4
#: The odd and the even nodes must agree on a probability p to this times √(p·(1 - p)). That bounds the error where
#: the probability jumps between nodes. Where it is smooth, all the nodes together are far closer.
_HALVES_AGREE = 0.012
#: At the finest lattice, what is still this many times worse is not reported.
_LAST_RESORT = 5.0
#: A quantile is searched for as far as sinh(25), or 36 billion, spreads from the middle.
_REACH = 25.0
#: Probabilities are not told apart beyond this, where the windows end.
_RAREST = 1e-12
_DRAWS_AT_ONCE = 2**15

#: For a mixture and some values: the probability of each value or less, with axes (value, ξ, span), in parts that sum
#: to it. A rule that integrates over the span itself gives that axis the length 1.
Parts = Callable[["GevMixture", Array], Array]


def _angles(count: int) -> Array:
    return (np.arange(count) + 0.5) * np.pi / count


@cache
def _fejer(count: int) -> tuple[Array, Array]:
    """The weights of Fejér's rule on an interval of length 1, and the matrix that takes its nodes to the cells."""
    orders = np.arange(count)
    to_series = np.cos(np.outer(orders, _angles(count))) * np.where(orders == 0, 1, 2)[:, None] / count
    means = np.where(orders % 2, 0.0, 1 / np.where(orders == 1, 1, 1 - orders**2))
    return means @ to_series, np.cos(np.outer(_angles(_CELLS), orders)) @ to_series


def _window(likelihood: GevLikelihood, law: XiLaw) -> Survey:
    """A survey from one end to the other of the range in which ξ has its weight."""
    low, high = law.low, law.high
    for _ in range(MOST_SCANS):
        survey = surveyed(likelihood, np.linspace(low, high, SCAN_NODES))
        # A density may be 0 or infinite at its very ends.
        inset = 1e-3 * (high - low)
        heights = nan_as_lowest(survey.log_evidence + law.log_density(np.clip(survey.xi, low + inset, high - inset)))
        first, last = bracket(heights > heights.max() - DROP)
        if last - first > SCAN_NODES // 2:
            break
        low, high = float(survey.xi[first]), float(survey.xi[last])
    return Survey(*(column[first : last + 1] for column in survey))


@dataclass(frozen=True)
class GevMixture:
    likelihood: GevLikelihood
    law: XiLaw
    survey: Survey
    #: How often the nodes of ξ, and of the span, have been doubled.
    doublings: tuple[int, int] = (0, 0)
    #: Every lattice so far on this survey. Mixtures under other priors share them.
    lattices: dict[tuple[int, int], Lattice] = field(default_factory=dict)

    @classmethod
    def of(cls, likelihood: GevLikelihood, law: XiLaw) -> Self:
        mixture = cls(likelihood, law, _window(likelihood, law))
        while not mixture._follows_prior():
            if mixture.doublings[0] == _MOST_DOUBLINGS:
                raise NotComputed(
                    "The gev posterior could not be computed: its weight over ξ is too rough. Give a smooth prior "
                    "on ξ, within (-1, 1)."
                )
            mixture = mixture._doubled(xi=True, span=False)
        return mixture

    def under(self, law: XiLaw) -> "GevMixture":
        """The same nodes under another prior, if they cover its posterior and can follow it; and otherwise new ones."""
        other = GevMixture(self.likelihood, law, self.survey, self.doublings, self.lattices)
        low, high = self.survey.xi[[0, -1]]
        density = other._cells / np.sin(_angles(_CELLS))
        cut_short = (np.array([law.low < low, law.high > high]) & (density[[0, -1]] > 1e-8 * density.max())).any()
        return other if other._follows_prior() and not cut_short else GevMixture.of(self.likelihood, law)

    def _doubled(self, xi: bool, span: bool) -> Self:
        of_xi, of_span = self.doublings
        doublings = (of_xi + 1 if xi else of_xi), (of_span + 1 if span else of_span)
        return type(self)(self.likelihood, self.law, self.survey, doublings, self.lattices)

    def _xi_at(self, angle: Array) -> Array:
        low, high = self.survey.xi[[0, -1]]
        return low + (high - low) * np.sin(angle / 2) ** 2

    @property
    def lattice(self) -> Lattice:
        if self.doublings not in self.lattices:
            xi_nodes, span_nodes = (_NODES * 2**times for times in self.doublings)
            xi = self._xi_at(_angles(xi_nodes))
            self.lattices[self.doublings] = Lattice.of(self.likelihood, self.survey, xi, span_nodes)
        return self.lattices[self.doublings]

    @cached_property
    def _nodes(self) -> tuple[Array, Array]:
        lattice = self.lattice
        return normalised(lattice.log_evidence + self.law.log_density(lattice.xi) + np.log(_fejer(len(lattice.xi))[0]))

    @cached_property
    def _cells_and_total(self) -> tuple[Array, Array]:
        angles, lattice = _angles(_CELLS), self.lattice
        log_evidence = np.einsum("cn,n->c", _fejer(len(lattice.xi))[1], lattice.log_evidence)
        log_widths = np.log(np.sin(angles) * np.pi / (2 * _CELLS))
        return normalised(log_evidence + self.law.log_density(self._xi_at(angles)) + log_widths)

    @property
    def _cells(self) -> Array:
        return self._cells_and_total[0]

    def _follows_prior(self) -> bool:
        (nodes, by_nodes), (cells, by_cells) = self._nodes, self._cells_and_total
        shift = nodes @ self.lattice.xi - cells @ self._xi_at(_angles(_CELLS))
        return bool(abs(by_nodes - by_cells) < _AGREEMENT and abs(shift) < _AGREEMENT * np.ptp(self.survey.xi))

    @cached_property
    def weights(self) -> Array:
        """The posterior probability of each slice, with axes (ξ, span)."""
        return self._nodes[0][:, None] * self.lattice.span_chances

    @property
    def every_weight(self) -> Array:
        """That of each point, with axes (ξ, span, rate)."""
        return self.weights[..., None] * self.lattice.rate_chances

    @cached_property
    def _xi_law(self) -> tuple[Array, Array]:
        return self._xi_at(np.linspace(0, np.pi, _CELLS + 1)), np.append(0.0, np.cumsum(self._cells))

    def xi_cdf(self, xi: Array) -> Array:
        return np.minimum(np.interp(xi, *self._xi_law), 1.0)

    def xi_quantile(self, p: Array) -> Array:
        return np.interp(p, *self._xi_law[::-1])

    def _roughness(self, parts: Array) -> Array:
        """How far the odd and the even nodes of ξ, and of the span, disagree, as a share of what is allowed."""
        p = np.clip(parts.sum((1, 2)), 0, 1)
        allowed = _HALVES_AGREE * np.sqrt(p * (1 - p)) + 1e-6
        in_xi = np.abs(_half_gap(parts.sum(2), self.weights.sum(1)))
        # The gaps at different ξ are added as independent errors are, so that they cannot cancel by luck.
        in_span = np.linalg.norm(_half_gap(parts, self.weights), axis=1) if parts.shape[2] > 1 else 0 * p
        return (np.array([in_xi, in_span]) / allowed).max(1)

    def _finer(self, parts: Array) -> tuple["GevMixture | None", bool]:
        """The mixture to try next, if these parts are too rough; and whether they may be reported if there is none."""
        roughness = self._roughness(parts)
        wanted = (roughness > 1) & (np.array(self.doublings) < _MOST_DOUBLINGS)
        return self._doubled(*wanted.tolist()) if wanted.any() else None, bool(roughness.max() < _LAST_RESORT)

    def probability(self, rule: Parts, values: Array) -> Array:
        """NaN if the lattice cannot be made fine enough."""
        parts = rule(self, values)
        finer, usable = self._finer(parts)
        if finer is not None:
            return finer.probability(rule, values)
        return np.clip(parts.sum((1, 2)), 0, 1) if usable else np.full(len(values), np.nan)

    def quantile(self, rule: Parts, p: Array, typical: Callable[[Lattice], Array]) -> Array:
        """`typical` gives values with axes (ξ, span, few), which are spread about as the variable is."""
        values = typical(self.lattice)
        weights = np.broadcast_to(self.weights[..., None], values.shape)
        held = np.isfinite(values) & (weights > 1e-6 * weights.max())
        order = np.argsort(values[held])
        values, running = values[held][order], np.cumsum(weights[held][order])
        if not len(values):
            values, running = np.array([-1.0, 1.0]), np.array([0.0, 1.0])
        low, middle, high, *starts = np.interp(np.append(ndtr([-1, 0, 1]), p) * running[-1], running, values)
        spread = (high - low) / 2 or 1.0
        return self._solved(rule, p, middle, spread, np.arcsinh((starts - middle) / spread))

    def _solved(self, rule: Parts, p: Array, middle: float, spread: float, start: Array) -> Array:
        parts = np.zeros((len(p), *self.weights.shape))

        def gap(x: Array) -> Array:
            nonlocal parts
            active = ~np.isnan(x)
            found = rule(self, middle + spread * np.sinh(x[active]))
            parts = parts[..., : found.shape[-1]]
            parts[active] = found
            return ndtri(np.clip(parts.sum((1, 2)), _RAREST, 1 - _RAREST)) - ndtri(p)

        x = find_root(gap, start, reach=_REACH, tolerance=1e-4)
        finer, usable = self._finer(parts)
        if finer is not None:
            return finer._solved(rule, p, middle, spread, np.where(np.isfinite(x), x, start))
        return np.where(usable & (np.minimum(p, 1 - p) > 1e3 * _RAREST), middle + spread * np.sinh(x), np.nan)

    def draw(self, size: int, rng: np.random.Generator) -> Point:
        lattice = self.lattice
        scores = _scores(Running.of(lattice.span_chances)), _scores(lattice.running_rates)
        sizes = np.diff([*range(0, size, _DRAWS_AT_ONCE), size])
        points = [self._drawn(each, rng, *scores) for each in sizes]
        return Point(*np.concatenate(points, axis=1))

    def _drawn(self, size: int, rng: np.random.Generator, span_scores: Array, rate_scores: Array) -> Array:
        """ξ from its own law. The span and then the rate are quantiles, interpolated between the nodes."""
        lattice, xi = self.lattice, self.xi_quantile(rng.random(size))
        of_span, of_rate = rng.standard_normal((2, size))
        log_span, log_rate = np.zeros((2, size))
        rate_scores = np.broadcast_to(rate_scores, (*self.weights.shape, rate_scores.shape[-1]))
        rate_lines = np.broadcast_arrays(*lattice.rates)
        for node, share in _neighbours(np.interp(xi, lattice.xi, np.arange(len(lattice.xi))), len(lattice.xi)):
            place = _place_of(span_scores[node], of_span)
            log_span += share * Line(*(each[node, 0] for each in lattice.spans)).at(place)
            for row, part in _neighbours(place, self.weights.shape[1]):
                line = Line(*(each[node, row, 0] for each in rate_lines))
                log_rate += share * part * line.at(_place_of(rate_scores[node, row], of_rate))
        return np.array([xi, log_span, log_rate])


def _half_gap(parts: Array, weights: Array) -> Array:
    """Half of what the even nodes of the last axis give, less what the odd ones give."""
    even, odd = (parts[..., start::2].sum(-1) / weights[..., start::2].sum(-1) for start in (0, 1))
    return np.nan_to_num(even - odd) / 2 * weights.sum(-1)


def _neighbours(place: Array, nodes: int) -> list[tuple[Array, Array]]:
    left = np.minimum(place.astype(np.intp), nodes - 2)
    return [(left, left + 1 - place), (left + 1, place - left)]


def _scores(running: Running) -> Array:
    """The normal scores of a running integral, which are nearly straight between its nodes."""
    return ndtri(np.clip(np.maximum.accumulate(running.totals, -1), _RAREST, 1 - _RAREST))


def _place_of(scores: Array, score: Array) -> Array:
    right = np.clip((scores < score[:, None]).sum(1), 1, scores.shape[1] - 1)
    below, above = (scores[np.arange(len(score)), each] for each in (right - 1, right))
    return right - 1 + np.clip(np.nan_to_num((score - below) / (above - below)), 0, 1)
