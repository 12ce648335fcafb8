"""The two kinds of prior: one with finitely many shapes, and one with a density for the shape.

The first is summed over and the second integrated. All that follows from that is here, and `kind_of` chooses once.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from bayes_records.inference import shortest
from bayes_records.inference.bayes_rule import BayesRule
from bayes_records.priors.base import Prior
from classical.integration.marginal import Marginal
from classical.integration.mixture import GridMixture, Mixture, flat
from classical.integration.quadrature import Quadrature
from classical.numerics.arrays import Array

#: About how many nodes a quadrature starts with, and how many each break in the prior adds.
_QUADRATURE_NODES, _NODES_PER_BREAK = 330, 33
DECILES = np.linspace(0.1, 0.9, 9)


@dataclass(frozen=True)
class Kind(ABC):
    prior: Prior

    @property
    @abstractmethod
    def nodes(self) -> int:
        """About how many shapes a posterior is computed at. Priors of one kind with as many can share a batch."""

    @abstractmethod
    def typical_shapes(self) -> Array:
        """Shapes at which to tell one proper prior from another."""

    @abstractmethod
    def log_weight(self, shape: Array) -> Array:
        """The log of each shape's probability, or of its density per unit of log shape."""

    @staticmethod
    @abstractmethod
    def mixture(rule: BayesRule) -> tuple[Mixture, Array]:
        """The posteriors under priors of this kind, and whether each one's density decays."""

    def shortest_interval(self, law: Marginal, level: float) -> tuple[float, float]:
        return shortest.of_continuous(law, level)


@dataclass(frozen=True)
class Discrete(Kind):
    grid: Array

    @property
    def nodes(self) -> int:
        return len(possible_shapes(self.prior))

    def typical_shapes(self) -> Array:
        return self.grid

    def log_weight(self, shape: Array) -> Array:
        return self.prior.terms(shape).log_weight

    @staticmethod
    def mixture(rule: BayesRule) -> tuple[Mixture, Array]:
        shapes = np.stack([possible_shapes(prior) for prior in rule.priors], axis=-1)
        mixture = GridMixture(rule.at(shapes[:, None] + np.zeros(rule.members)))
        return mixture, np.isfinite(mixture.log_normaliser)

    def shortest_interval(self, law: Marginal, level: float) -> tuple[float, float]:
        if not law.quantity.ignores_rate(law.family):
            return super().shortest_interval(law, level)
        values = law.quantity.value(law.family, self.grid, 0.0)
        return shortest.among_points(values, grid_weights(self.grid, law.mixture), level)


class Continuous(Kind):
    @property
    def nodes(self) -> int:
        return _QUADRATURE_NODES + _NODES_PER_BREAK * len(self.prior.breaks)

    def typical_shapes(self) -> Array:
        return self.prior.shape_quantile(DECILES)

    def log_weight(self, shape: Array) -> Array:
        return self.prior.terms(shape).log_weight + np.log(shape)

    @staticmethod
    def mixture(rule: BayesRule) -> tuple[Mixture, Array]:
        likelihood, priors = rule.likelihood, rule.priors
        # The matching prior of a batch of samples has a lower bound for each.
        low, high = (np.log(np.hstack([prior.bounds[side] for prior in priors])) for side in (0, 1))
        breaks = np.log([prior.breaks for prior in priors]).T
        guess = likelihood.first_guess() + np.zeros(rule.members)
        mixture = Quadrature.of(rule.at_log, guess, (low, high), breaks)
        return mixture, ~mixture.improper


def possible_shapes(prior: Prior) -> Array:
    """A grid's shapes that have weight. One with none must not decide whether an estimate exists."""
    assert prior.grid is not None
    return prior.grid[prior.terms(prior.grid).log_weight > -np.inf]


def grid_of(prior: Prior) -> Array:
    """The grid, for a posterior's `shapes`. A continuous posterior has no such attribute."""
    if prior.grid is None:
        raise AttributeError("A continuous posterior has no grid of shapes and weights. Use on_grid or cdf.")
    return prior.grid


def grid_weights(grid: Array, mixture: Mixture) -> Array:
    """The posterior probability of each shape of a grid, with 0 for those that the prior rules out."""
    weights = np.zeros(len(grid))
    weights[np.searchsorted(grid, mixture.slices.shape.ravel())] = flat(mixture.weights)[:, 0]
    return weights


def kind_of(prior: Prior) -> Kind:
    return Continuous(prior) if prior.grid is None else Discrete(prior, prior.grid)
