"""The densities and moments of record values (Sultan, section 1)."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, poch, xlogy

from classical.model.distributions import Distribution, log_limit
from classical.model.errors import NoEstimate, number, whole
from classical.numerics.arrays import Array, AsGiven, quiet
from classical.numerics.floats import TINY


def _log_arrival(
    distribution: Distribution, x: ArrayLike, since: Array | float, steps: int, lower: bool, k: int
) -> Array:
    """The log density of a record `steps` after a level whose cumulative hazard is `since`."""
    hazard = _hazard(distribution, x, lower)
    gap = k * (hazard - since)
    log_density = np.log(k) + distribution.logpdf(x) + hazard + xlogy(steps - 1, gap) - gap - gammaln(steps)
    return np.where((gap >= 0) & (gap < np.inf), log_density, np.where(np.isnan(x), np.nan, -np.inf))


def _hazard(distribution: Distribution, x: ArrayLike, lower: bool) -> Array:
    return -(distribution.logcdf(x) if lower else distribution.logsf(x))


@quiet
def record_pdf(distribution: Distribution, x: ArrayLike, m: int, *, lower: bool = False, k: int = 1) -> AsGiven:
    """The density of the m-th upper (or lower) k-record of a distribution.

    Parameters
    ----------
    distribution : Distribution
        The law of the series that the records come from.
    x : array_like
    m : int
        The record's number, from 1.
    lower : bool
        Lower records, in place of upper.
    k : int
        Records of the k-th largest (or smallest) value so far.

    Returns
    -------
    float or ndarray

    References
    ----------
    Sultan (2010). Record values from the inverse Weibull lifetime model: different methods of estimation.

    Examples
    --------
    The second record of a unit exponential is Gamma(2), whose density at 1 is 1/e.

    >>> import classical
    >>> exponential = classical.distribution("weibull", shape=1, rate=1)
    >>> round(float(classical.record_pdf(exponential, 1.0, 2)), 4)
    0.3679
    """
    log_density = partial(_log_arrival, distribution, since=0.0, steps=whole("m", m), lower=lower, k=whole("k", k))
    at_zero = (np.asarray(x) == 0) & distribution.family.positive
    return np.exp(np.where(at_zero, log_limit(log_density, TINY), log_density(x)))[()]


@quiet
def record_joint_pdf(
    distribution: Distribution, x: ArrayLike, y: ArrayLike, m: int, n: int, *, lower: bool = False, k: int = 1
) -> AsGiven:
    """The joint density of the m-th record at x and a later one, the n-th, at y.

    Parameters
    ----------
    distribution : Distribution
        The law of the series that the records come from.
    x, y : array_like
    m, n : int
        The records' numbers, with m < n.
    lower : bool
        Lower records, in place of upper.
    k : int
        Records of the k-th largest (or smallest) value so far.

    Returns
    -------
    float or ndarray

    References
    ----------
    Sultan (2010). Record values from the inverse Weibull lifetime model: different methods of estimation.

    Examples
    --------
    The first two records of a unit exponential have the density exp(-y), for x < y.

    >>> import classical
    >>> exponential = classical.distribution("weibull", shape=1, rate=1)
    >>> round(float(classical.record_joint_pdf(exponential, 0.5, 2.0, 1, 2)), 4)
    0.1353
    """
    first = record_pdf(distribution, x, m, lower=lower, k=k)
    steps = whole("n", n, least=m + 1) - m
    later = np.exp(_log_arrival(distribution, y, _hazard(distribution, x, lower), steps, lower, k))
    return np.where(first == 0, 0.0, first * later)[()]


def standard_moment(m: Array | float, power: float) -> Array:
    """E[Γ_m^-power], where Γ_m is the m-th arrival of a unit Poisson process."""
    return poch(m, -power)


def record_moment(shape: float, m: int, order: float = 1, *, scale: float = 1.0) -> float:
    """E[X_m^order] for the m-th lower record of the inverse Weibull distribution (Sultan 1.8).

    Parameters
    ----------
    shape : float
    m : int
        The record's number, from 1.
    order, scale : float

    Returns
    -------
    float

    Raises
    ------
    NoEstimate
        Unless ``order < m * shape``.

    References
    ----------
    Sultan (2010). Record values from the inverse Weibull lifetime model: different methods of estimation.

    Examples
    --------
    >>> import classical
    >>> round(classical.record_moment(2, 1), 4)  # the square root of π
    1.7725
    """
    power = number("order", order) / number("shape", shape, above=0)
    if whole("m", m) <= power:
        raise NoEstimate(
            f"Record {m} has no moment of order {order:g}: that needs order < m·shape = {m * shape:g}.",
            code="does-not-exist",
        )
    return float(number("scale", scale, above=0) ** order * standard_moment(m, power))


def record_product_moment(
    shape: float, m: int, n: int, orders: tuple[float, float] = (1, 1), *, scale: float = 1.0
) -> float:
    """E[X_m^i · X_n^j] for lower records m < n of the inverse Weibull distribution (Sultan 1.9).

    Parameters
    ----------
    shape : float
    m, n : int
        The records' numbers.
    orders : pair of float
        The powers i and j.
    scale : float

    Returns
    -------
    float

    Raises
    ------
    NoEstimate
        Unless ``i < m * shape`` and ``i + j < n * shape``.

    References
    ----------
    Sultan (2010). Record values from the inverse Weibull lifetime model: different methods of estimation.

    Examples
    --------
    >>> import classical
    >>> round(classical.record_product_moment(2, 1, 2), 4)
    2.0
    """
    i, j = orders
    # X_m / X_n is independent of X_n.
    ratio = record_moment(shape, m, i) / record_moment(shape, whole("n", n, least=m + 1), i)
    return ratio * record_moment(shape, n, i + j, scale=scale)
