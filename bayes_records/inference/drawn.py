"""A quantity's law among draws, which answers as one under a mixture does."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from classical.integration.marginal import Marginal
from classical.integration.mixture import GridMixture
from classical.integration.slices import Slices
from classical.model.family import Family
from classical.model.quantities import Compound, Given, Quantity
from classical.numerics.arrays import Array, Floats, Signed


@dataclass(frozen=True)
class _Points(Slices):
    """Draws as slices: in each, the rate is certain."""

    centre = spread = np.zeros(())

    def expect(self, function: Callable[[Array], Signed], log_weight: object = None, bounded: bool = False) -> Signed:
        return function(np.zeros(self.shape.shape))

    def log_pdf(self, w: Floats) -> Array:
        return np.where(w == 0, np.inf, -np.inf)

    def cdf(self, w: Floats) -> Array:
        return np.where(w >= 0, 1.0, 0.0)

    def draw(self, rng: np.random.Generator) -> Array:
        return np.zeros(self.shape.shape)


class DrawnLaw(Marginal):
    """A quantity's law among draws, whose quantiles are found by sorting."""

    def _links(self) -> Array:
        return np.ravel(self._link(self.mixture.slices, 0.0))

    def values(self) -> Array:
        return self.quantity.unlink(self.family, self._links()).value

    def link_quantile(self, p: Array) -> Array:
        return np.quantile(self._links(), p, method="inverted_cdf")[:, None]

    def quantile(self, p: Array) -> Array:
        return self.quantity.unlink(self.family, self.link_quantile(p)).value

    def cdf(self, value: Array) -> Array:
        values = np.sort(self.values())
        return (np.searchsorted(values, value, side="right") / len(values))[:, None]

    def distance_from(self, link: Array) -> Signed:
        return Signed.of(np.abs(self.values() - self.quantity.unlink(self.family, link).value).mean(keepdims=True))


class _DrawnLinks(DrawnLaw):
    """Each point holds the quantity's link where a log rate would be."""

    def _link(self, slices: Slices, w: Floats) -> Array:
        return w - slices.offset


def _points(shape: Array, log_rate: Array) -> GridMixture:
    return GridMixture(_Points(shape.reshape(-1, 1, 1), np.zeros((shape.size, 1, 1)), -log_rate.reshape(-1, 1, 1)))


def law_of_parameters(quantity: Quantity, family: Family, shape: Array, log_rate: Array) -> DrawnLaw:
    return DrawnLaw(_points(shape, log_rate), family, quantity)


def law_of_links(quantity: Quantity, family: Family, links: Array) -> DrawnLaw:
    """For a quantity of more parameters than two. A mean life too large to integrate counts as infinite."""
    # Wrapped, a system's hazard is not taken for one law's, which has closed forms.
    opaque = quantity if isinstance(quantity, Compound) else Given(quantity, "system")
    known = np.where(np.isnan(links) & quantity.can_be_infinite, np.inf, links)
    return _DrawnLinks(_points(np.ones(links.shape), known), family, opaque)
