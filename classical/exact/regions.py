"""Exact joint confidence regions: a shape pivot and the independent rate pivot, each at the root of the level."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from classical.exact.pivot_statistics import require_rate_pivot, shape_pivot
from classical.exact.pivots import pivot_interval
from classical.model.errors import NoEstimate, tails
from classical.model.family import Family
from classical.model.likelihood import Likelihood, likelihood_of
from classical.model.notes import Note
from classical.model.results import Interval, Readable, percent, with_notes
from classical.model.samples import Sample
from classical.numerics import panels
from classical.numerics.arrays import Array, AsGiven, Floats, quiet

_COARSE, _FINE = (np.polynomial.legendre.leggauss(order) for order in (7, 11))
#: Four more Gauss points gain about four digits, so this gap between the rules leaves the finer one good to eight.
_RULES_AGREE = 3e-6
#: Regions that share one careful integral, which has many nodes.
_AT_ONCE = 256
#: An unbounded region is integrated this many times further than its lower end. Its area is taken as infinite unless
#: the integrand there is this far below the integral, in the log.
_FAR, _DECAYED = 1e4, 20


def rate_band(likelihood: Likelihood, level: float) -> Array:
    """The accepted range of rate·T, which is Gamma(m)."""
    return gammaincinv(np.max(likelihood.m), tails(level**0.5))


def inside(likelihood: Likelihood, ends: Array, level: float, shape: Array, log_rate: Floats) -> Array:
    """Whether both pivots accept the parameters. `ends` is the shape's interval."""
    low, high = np.log(rate_band(likelihood, level))
    w = log_rate + likelihood.offset(shape)
    return (ends[0] <= shape) & (shape <= ends[1]) & (low <= w) & (w <= high)


def _log_integral(likelihood: Likelihood, shapes: Array, weights: Array) -> Array:
    log_terms = -likelihood.offset(shapes)
    log_terms = np.where(np.isnan(log_terms), -np.inf, log_terms).reshape(-1, shapes.shape[-1])
    peak = log_terms.max(0)
    return peak + np.log((np.exp(log_terms - peak) * weights.reshape(log_terms.shape)).sum(0))


def _careful_log_integral(likelihood: Likelihood, low: Array, high: Array) -> Array:
    """By panels that shrink toward both ends, where 1/T can change by hundreds of orders of magnitude."""
    shrinking = 0.5 * 4.0 ** -np.arange(9)
    edges = low + np.multiply.outer(np.concatenate([[0], shrinking[::-1], 1 - shrinking[1:], [1]]), high - low)
    return _log_integral(likelihood, panels.nodes(edges[:-1], edges[1:]), panels.weights(edges[:-1], edges[1:]))


@quiet
def region_area(likelihood: Likelihood, ends: Array, level: float) -> Array:
    """The area of each region in a batch: the width of the rate's band, times the integral of 1/T."""
    low, high = np.atleast_1d(*ends)
    unbounded = high == np.inf
    high = np.where(unbounded, (low + 1) * _FAR, high)
    half = (high - low) / 2
    coarse, log_integral = (
        _log_integral(likelihood, low + np.multiply.outer(x + 1, half), np.multiply.outer(weights, half))
        for x, weights in (_COARSE, _FINE)
    )
    rough = np.flatnonzero(np.abs(coarse - log_integral) > _RULES_AGREE)
    for start in range(0, len(rough), _AT_ONCE):
        part = rough[start : start + _AT_ONCE]
        log_integral[part] = _careful_log_integral(likelihood.take(part), low[part], high[part])
    if unbounded.any():
        open_ended = np.log(high) - likelihood.offset(high) > log_integral - _DECAYED
        log_integral = np.where(unbounded & open_ended, np.inf, log_integral)
    return np.diff(rate_band(likelihood, level))[0] * np.exp(log_integral)


@dataclass(frozen=True, repr=False, eq=False)
class JointRegion(Readable):
    """An exact confidence region for (shape, rate).

    Attributes
    ----------
    shape : Interval
        Its extent in the shape, at the square root of `level`.
    area : float
    level : float
    method : str
        The shape pivot.
    """

    shape: Interval
    area: float
    level: float
    method: str
    _likelihood: Likelihood

    @property
    def exact(self) -> bool:
        """Whether its coverage is `level` at every sample size. If not, `notes` says why."""
        return self.shape.exact

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions on the shape's interval, and on an area that a float cannot hold."""
        if self.area == 0 or (self.area == np.inf and self.shape.upper < np.inf):
            return (
                *self.shape.notes,
                Note("float-range", "The area is beyond the range of a float, as are the rates."),
            )
        return self.shape.notes

    @quiet
    def contains(self, shape: ArrayLike, rate: ArrayLike) -> AsGiven:
        """Whether each (shape, rate) is in the region."""
        result = inside(
            self._likelihood, np.array(tuple(self.shape)), self.level, np.asarray(shape, dtype=float), np.log(rate)
        )
        return result if result.ndim else bool(result)

    @quiet
    def boundary(self, points: int = 200, *, log_rate: bool = False) -> tuple[Array, Array]:
        """The shapes and rates (or log rates) of a closed outline."""
        if self.shape.upper == np.inf:
            raise NoEstimate(
                "The region is unbounded in the shape, so it has no closed outline. Use contains.", code="infinite"
            )
        shapes = np.linspace(max(self.shape.lower, 1e-9 * self.shape.upper), self.shape.upper, max(points // 2, 2))
        low, high = np.log(rate_band(self._likelihood, self.level))[:, None] - self._likelihood.offset(shapes)
        outline = np.concatenate([low, high[::-1], low[:1]])
        return np.concatenate([shapes, shapes[::-1], shapes[:1]]), outline if log_rate else np.exp(outline)

    def __str__(self) -> str:
        extent = f"shape {self.shape.lower:.6g} to {self.shape.upper:.6g}, area {self.area:.6g}"
        kind = f"{self.method}, {'exact' if self.exact else 'approximate'}"
        return with_notes(f"{percent(self.level)} region for (shape, rate): {extent} ({kind})", self.notes)


def joint_region(data: Sample, family: str | Family, *, j: int | None = None, level: float = 0.95) -> JointRegion:
    """An exact joint confidence region for the shape and the rate.

    Parameters
    ----------
    data : Sample
    family : str or Family
    j : int, optional
        Use the F pivot at this event for the shape. Without it the pivot is chi2.
    level : float

    Returns
    -------
    JointRegion

    Raises
    ------
    NoEstimate
        If the scheme does not justify the rate's pivot. `Fit.ellipse` is then the approximate choice.

    References
    ----------
    Asgharzadeh, Abdi and Wu (2015). Interval estimation for the two-parameter bathtub-shaped lifetime
    distribution based on records. Hacettepe Journal of Mathematics and Statistics.

    Wu, Wu, Chou and Lin (2011). Statistical inferences of a two-parameter distribution with the bathtub shape
    based on progressive censored sample. Journal of Statistical Computation and Simulation 81, 315–329.

    Examples
    --------
    >>> import classical
    >>> records = classical.UpperRecords([8.18, 18.79, 20.44, 22.0, 27.47, 33.44, 37.96])
    >>> region = classical.joint_region(records, "chen", j=1)
    >>> round(region.area, 4), region.contains(0.43, 0.05)
    (0.1545, True)
    """
    likelihood = likelihood_of(data, family)
    tails(level)
    pivot = shape_pivot(likelihood, "chi2" if j is None else "f", j)
    require_rate_pivot(likelihood)
    extent = pivot_interval(pivot, level**0.5)
    area = region_area(likelihood, np.array(tuple(extent)), level)
    return JointRegion(extent, float(area[0]), level, pivot.name, likelihood)
