"""Sultan's best linear unbiased estimators, from lower records of the inverse Weibull family at a known shape."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from classical.model.errors import NoEstimate, number, tails
from classical.model.families import INVERSE_WEIBULL, as_family
from classical.model.family import Family
from classical.model.results import Interval, Readable
from classical.model.samples import LowerRecords, Sample
from classical.model.samples.base import as_sample
from classical.model.samples.records import inexact_notes
from classical.model.sides import sided
from classical.numerics.arrays import Array, Floats, frozen
from classical.records.laws import standard_moment


def sultan_records(data: Sample, family: str | Family = INVERSE_WEIBULL) -> LowerRecords:
    data = as_sample(data)
    if not isinstance(data, LowerRecords) or as_family(family) != INVERSE_WEIBULL or data.positions is not None:
        raise NoEstimate(
            "Sultan's estimators are for undated lower records of the inverse-weibull family. Use the plain mle.",
            code="wrong-scheme",
        )
    return data


def _moments(m: Array | int, shape: float, k: int) -> tuple[Array, Array]:
    """The mean and mean square of the m-th standard k-record."""
    return k ** (1 / shape) * standard_moment(m, 1 / shape), k ** (2 / shape) * standard_moment(m, 2 / shape)


def scale_weights(m: int, shape: float, k: int = 1) -> tuple[Array, Array]:
    """The scale BLUE's coefficients, and its variance at scale 1. Only the last record counts."""
    if m * shape <= 2:
        raise NoEstimate(
            f"The scale BLUE needs m·shape above 2, for a finite variance; here it is {m * shape:g}.",
            code="does-not-exist",
        )
    mean, square = _moments(m, shape, k)
    return np.append(np.zeros(m - 1), 1 / mean)[None], np.array([[square / mean**2 - 1]])


def location_scale_weights(m: int, shape: float, k: int = 1) -> tuple[Array, Array]:
    """The coefficients of the location and scale BLUEs, and their covariance at scale 1.

    X_i / X_(i+1) is independent of all later records, with mean ρ_i. So the m - 1 terms ``Y_i - ρ_i·Y_(i+1)`` are
    uncorrelated, with means ``location·(1 - ρ_i)``. Their weighted mean is the BLUE, and no matrix is inverted.
    """
    if shape <= 2 or m < 2:
        raise NoEstimate(
            f"The location-scale BLUEs need two records and a shape above 2, for finite variances; here m = {m} and "
            f"the shape is {shape:g}. Use mle(..., location=True).",
            code="does-not-exist",
        )
    i = np.arange(1.0, m)
    excess = 1 / (i * shape - 1)  # ρ - 1
    variance = excess**2 * i * shape / (i * shape - 2) * _moments(i + 1, shape, k)[1]
    location_variance = 1 / np.sum(excess**2 / variance)
    share = -excess / variance * location_variance
    location = np.append(share, 0.0) - np.append(0.0, share * (1 + excess))
    (alone,), [[alone_variance]] = scale_weights(m, shape, k)
    slope = alone[-1]
    covariance = location_variance * np.array([[1, -slope], [-slope, slope**2]]) + np.diag([0, alone_variance])
    return np.array([location, alone - slope * location]), covariance


def scale_interval_ends(last: Floats, m: int, shape: float, k: int, level: float) -> Array:
    """Sultan's (2.7): ``k·(scale / last record)^shape`` is Gamma(m)."""
    return np.multiply.outer((gammaincinv(m, tails(level)) / k) ** (1 / shape), last)


@dataclass(frozen=True, repr=False, eq=False)
class Blue(Readable):
    """Best linear unbiased estimates.

    Attributes
    ----------
    location : float or None
        None if the location was taken as 0.
    scale, shape : float
    coefficients : ndarray
        The weight of each record: one row for the location and one for the scale, or the scale's alone.
    unit_covariance : ndarray
        The covariance of (location, scale), or the 1 × 1 variance of the scale, at scale 1.
    """

    location: float | None
    scale: float
    shape: float
    coefficients: Array
    unit_covariance: Array
    data: LowerRecords

    @property
    def covariance(self) -> Array:
        """`unit_covariance` with the estimated scale plugged in."""
        return frozen(self.unit_covariance * self.scale**2)

    @property
    def variance(self) -> float:
        """The variance of the scale's estimate, with that estimate plugged in."""
        return float(self.covariance[-1, -1])

    def interval(self, level: float = 0.95, *, side: str | None = None) -> Interval:
        """The exact interval for the scale, when the location is 0; or its "lower" or "upper" bound."""
        return sided(self._interval, level, side, (0.0, np.inf))

    def _interval(self, level: float) -> Interval:
        if self.location is not None:
            raise NoEstimate(
                "The exact interval needs a location of 0. With a location, use the covariance.", code="no-pivot"
            )
        lower, upper = scale_interval_ends(self.data.values[-1], self.data.units, self.shape, self.data.k, level)
        notes = inexact_notes(self.data)
        return Interval(float(lower), float(upper), level, "gamma pivot", not notes, "scale", notes)

    def __str__(self) -> str:
        named = [("scale", self.scale)]
        if self.location is not None:
            named.insert(0, ("location", self.location))
        errors = np.sqrt(np.diag(self.covariance))
        rows = (f"  {name:<10}{value:.7g} (s.e. {e:.4g})" for (name, value), e in zip(named, errors, strict=True))
        return "\n".join([f"Best linear unbiased estimates: inverse-weibull, known shape {self.shape:g}", *rows])


def blue(data: Sample, *, shape: float, location: bool = False) -> Blue:
    """Sultan's BLUE of the scale, or of the location and the scale, from inverse Weibull lower records.

    The scale BLUE is also the scale's MLE corrected for its bias.

    Parameters
    ----------
    data : LowerRecords
    shape : float
        The known shape.
    location : bool
        Estimate a location too. Otherwise it is 0.

    Returns
    -------
    Blue

    Raises
    ------
    NoEstimate
        Unless ``m * shape > 2``; with a location, unless ``shape > 2``.

    References
    ----------
    Sultan (2010). Record values from the inverse Weibull lifetime model: different methods of estimation.

    Examples
    --------
    >>> import classical
    >>> records = classical.LowerRecords([2.2, 1.4, 1.1, 0.7, 0.55])
    >>> round(classical.blue(records, shape=3).scale, 3)
    0.897
    """
    records = sultan_records(data)
    shape = number("shape", shape, above=0)
    if not location:
        records.check_support(INVERSE_WEIBULL)
    weights, covariance = (location_scale_weights if location else scale_weights)(records.units, shape, records.k)
    *shift, scale = (weights @ records.values).tolist()
    coefficients = frozen(weights if location else weights[0])
    return Blue(shift[0] if location else None, scale, shape, coefficients, frozen(covariance), records)


def scale_mle_bias(m: int, shape: float) -> float:
    """The exact bias of the scale's MLE from m lower records at a known shape, over the scale (Sultan 3.6).

    Parameters
    ----------
    m : int
        The number of records.
    shape : float

    Returns
    -------
    float

    Raises
    ------
    NoEstimate
        Unless ``m * shape > 1``.

    References
    ----------
    Sultan (2010). Record values from the inverse Weibull lifetime model: different methods of estimation.

    Examples
    --------
    >>> import classical
    >>> round(classical.scale_mle_bias(5, 1), 4)  # 1 / (m - 1) at shape 1
    0.25
    """
    if number("m", m, above=0) * number("shape", shape, above=0) <= 1:
        raise NoEstimate(
            f"The scale's MLE has no mean unless m·shape is above 1; here it is {m * shape:g}.", code="does-not-exist"
        )
    return float(m ** (1 / shape) * standard_moment(m, 1 / shape) - 1)


def unbiased_scale(data: Sample, *, shape: float) -> float:
    """The scale's MLE from m lower records at a known shape, with its bias removed (Sultan 3.7).

    Parameters
    ----------
    data : LowerRecords
    shape : float

    Returns
    -------
    float

    Raises
    ------
    NoEstimate
        Unless ``m * shape > 1``.

    References
    ----------
    Sultan (2010). Record values from the inverse Weibull lifetime model: different methods of estimation.

    Examples
    --------
    >>> import classical
    >>> records = classical.LowerRecords([2.2, 1.4, 1.1, 0.7, 0.55])
    >>> round(classical.unbiased_scale(records, shape=1), 4)  # (m - 1) times the last record
    2.2
    """
    records = sultan_records(data)
    records.check_support(INVERSE_WEIBULL)
    bias = scale_mle_bias(records.units, shape)
    return float((records.units / records.k) ** (1 / shape) * records.values[-1] / (1 + bias))
