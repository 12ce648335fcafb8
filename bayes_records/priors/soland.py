"""Soland's prior, with a discrete shape, and its two bridges to the continuous priors."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from bayes_records.priors.base import Prior, PriorTerms
from bayes_records.priors.beliefs import Beliefs
from classical.model import limits
from classical.model.errors import DataError, whole
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.samples import Source
from classical.numerics.arrays import Array, frozen, quiet
from classical.numerics.floats import LOG_HUGE

_PRIOR = Source("The prior")


def _positive(name: str, values: ArrayLike, size: int | None = None, *, zero: bool = False) -> Array:
    column = _PRIOR.numbers(name, [values] * (size or 1) if np.isscalar(values) else values)
    if size is not None and len(column) != size:
        raise DataError(f"The prior has {len(column)} values of {name} for {size} shapes. Give one, or one for each.")
    rule = "0 or more" if zero else "above 0"
    _PRIOR.require(column >= 0 if zero else column > 0, lambda i: f"{name} has {column[i]:g}, but each must be {rule}.")
    return column


class SolandPrior(Prior):
    """Soland's prior: finitely many shapes, with ``rate | shape ~ Gamma(a, rate=b)``.

    Parameters
    ----------
    shapes : array_like
        In rising order.
    a, b : float or array_like
        One value, or one for each shape.
    weights : array_like, optional
        The prior probability of each shape, up to a constant. By default they are equal.

    References
    ----------
    Selim (2012). Bayesian estimations from the two-parameter bathtub-shaped lifetime distribution based on
    record values.

    Examples
    --------
    >>> import bayes_records as br
    >>> br.SolandPrior([1, 2, 3], a=2, b=100, weights=[1, 2, 1]).weights.tolist()
    [0.25, 0.5, 0.25]
    """

    grid: Array
    a: Array
    log_b: Array
    weights: Array

    def __init__(self, shapes: ArrayLike, a: ArrayLike, b: ArrayLike, weights: ArrayLike | None = None) -> None:
        grid = _positive("shapes", shapes)
        size = whole("The number of shapes", len(grid), most=limits.GRID_POINTS)
        _PRIOR.require(
            np.diff(grid) > 0,
            lambda i: f"the shape {grid[i]:g} is not above the one before, {grid[i - 1]:g}. List them in rising order.",
            offset=1,
        )
        masses = _positive("weights", 1.0 if weights is None else weights, size, zero=True)
        if not masses.any():
            raise DataError("The prior's weights are all 0. Give at least one shape a positive weight.")
        masses = masses / masses.max()
        vars(self).update(grid=grid, a=_positive("a", a, size), weights=frozen(masses / masses.sum()))
        vars(self).update(_b=_positive("b", b, size))
        vars(self).update(log_b=frozen(np.log(self.b)))

    @classmethod
    def known_shape(cls, shape: float, a: float, b: float) -> "SolandPrior":
        """A known shape, with ``rate ~ Gamma(a, rate=b)`` (Selim 3.1)."""
        return cls([shape], a, b)

    @classmethod
    def from_reliability(
        cls,
        family: str | Family,
        shapes: ArrayLike,
        beliefs: Sequence[tuple[float, float]],
        weights: ArrayLike | None = None,
    ) -> "SolandPrior":
        """The prior under which, at each shape, two reliabilities ``[(t1, R1), (t2, R2)]`` have the believed means."""
        stated = Beliefs.of(as_family(family), beliefs)
        prior = cls(shapes, 1, 1, weights)
        stated.require_feasible(prior.grid, "start the grid above that")
        a, log_b = stated.gamma_at(prior.grid)
        _PRIOR.require(
            np.isfinite(log_b) & (a > 0),
            lambda i: f"at shape {prior.grid[i]:g} the family overflows at the beliefs' times. Use smaller shapes.",
        )
        vars(prior).update(a=frozen(a), log_b=frozen(log_b), _b=None, family=stated.family, notes=stated.notes)
        return prior

    @property
    def shapes(self) -> Array:
        """The shapes, in rising order."""
        return self.grid

    @property
    @quiet
    def b(self) -> Array:
        """The rate parameter of the gamma at each shape. Where it is too large for a float, use `log_b`."""
        stated = vars(self)["_b"]
        return frozen(np.exp(self.log_b)) if stated is None else stated

    @quiet
    def terms(self, shape: Array) -> PriorTerms:
        """The probability of each of its shapes, and the gamma law of the rate there. @private"""
        index = np.minimum(np.searchsorted(self.grid, shape), len(self.grid) - 1)
        return PriorTerms(np.log(self.weights[index]), self.a[index], self.log_b[index])

    def shape_quantile(self, p: Array) -> Array:
        """The quantiles of the shape at an array of probabilities. Each is one of `shapes`."""
        return self.grid[np.minimum(np.searchsorted(np.cumsum(self.weights), p), len(self.grid) - 1)]

    def continuous(self) -> Prior:
        """The prior with each shape's probability spread to the midpoints beside it. A known shape stays as it is."""
        return self if len(self.grid) == 1 else SpreadGrid(self)

    def __str__(self) -> str:
        def span(values: Array) -> str:
            return f"{values[0]:.4g}" if np.ptp(values) == 0 else f"{values[0]:.4g} to {values[-1]:.4g}"

        b = f"b={span(self.b)}" if np.abs(self.log_b).max() < LOG_HUGE else f"log b={span(self.log_b)}"
        shape = "known shape" if len(self.grid) == 1 else f"{len(self.grid)} shapes from"
        return f"{shape} {span(self.grid)}; rate ~ Gamma(a={span(self.a)}, {b})"


class SpreadGrid(Prior):
    """A Soland prior's continuous counterpart.

    Each mass is spread evenly between the midpoints to its neighbours, and log a and log b are interpolated. An end
    cell reaches as far outward as inward, though never below half its shape, and keeps its own a and b out there.
    """

    edges: Array
    #: The probability below each edge.
    below: Array
    origin: SolandPrior

    def __init__(self, origin: SolandPrior) -> None:
        grid = origin.grid
        whole("The number of shapes to spread into a continuous prior", len(grid), most=limits.SPREAD_GRID_POINTS)
        middles = (grid[1:] + grid[:-1]) / 2
        edges = np.concatenate([[max(2 * grid[0] - middles[0], grid[0] / 2)], middles, [2 * grid[-1] - middles[-1]]])
        first, last = np.flatnonzero(origin.weights)[[0, -1]]
        vars(self).update(origin=origin, edges=edges, below=np.append(0.0, np.cumsum(origin.weights)))
        vars(self).update(bounds=(edges[first], edges[last + 1]), breaks=np.concatenate([middles, grid]))
        vars(self).update(family=origin.family, notes=origin.notes)

    def terms(self, shape: Array) -> PriorTerms:
        """The density of each shape, and the gamma law of the rate there. @private"""
        origin = self.origin
        cell = np.searchsorted(self.edges[1:-1], shape)
        log_a, log_b = (np.interp(shape, origin.grid, column) for column in (np.log(origin.a), origin.log_b))
        return PriorTerms(np.log(origin.weights / np.diff(self.edges))[cell], np.exp(log_a), log_b)

    def shape_quantile(self, p: Array) -> Array:
        return np.interp(p, self.below, self.edges)

    def __str__(self) -> str:
        return f"the continuous counterpart of {self.origin}"


class LaidGrid(Prior):
    """A continuous prior on a grid that is chosen for the user: even in the square root, to suit a skewed law."""

    grid: Array
    origin: Prior
    step: float

    def __init__(self, origin: Prior, low: float, high: float, points: int) -> None:
        edges = np.linspace(np.sqrt(low), np.sqrt(high), points + 1)
        vars(self).update(origin=origin, grid=((edges[1:] + edges[:-1]) / 2) ** 2, step=edges[1] - edges[0])
        vars(self).update(proper=origin.proper, family=origin.family, notes=origin.notes)

    def terms(self, shape: Array) -> PriorTerms:
        """The probability of each shape's cell, and the gamma law of the rate there. @private"""
        log_density, a, log_b = self.origin.terms(shape)
        return PriorTerms(log_density + self.log_cell(shape), a, log_b)

    def log_cell(self, shape: Array) -> Array:
        """The log of the width of each shape's cell."""
        return np.log(2 * np.sqrt(shape) * self.step)

    def continuous(self) -> Prior:
        return self.origin

    def __str__(self) -> str:
        return f"{len(self.grid)} shapes from {self.grid[0]:.4g} to {self.grid[-1]:.4g}, under {self.origin}"
