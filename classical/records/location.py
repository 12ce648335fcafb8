"""Sultan's maximum-likelihood fits with a location, from inverse Weibull lower records.

The unknown is the gap d between the location and the last record. With δ the records' heights above the last,
``(shape + 1)·Σ d/(δ + d) = m·shape`` at a maximum.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from classical.model import limits
from classical.model.errors import NoEstimate, number, whole
from classical.model.families import INVERSE_WEIBULL
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.results import Readable, with_notes
from classical.model.samples import LowerRecords, Sample
from classical.numerics.arrays import Array, Floats, pick, quiet
from classical.numerics.roots import find_root
from classical.records.linear_estimators import location_scale_weights, sultan_records

#: Log gaps, from the records' range. Beyond the top the family is Gumbel to rounding.
_SCAN = np.linspace(-25, 14, 391)


class Located(NamedTuple):
    """NaN for a sample that has no maximum."""

    location: Array
    scale: Array
    shape: Array
    loglik: Array


def require_location_maximum(m: int, shape: float) -> None:
    if (m - 1) * shape <= 1:
        raise NoEstimate(
            f"With {m} records at shape {shape:g} the likelihood is greatest as the location reaches the last record. "
            "A location MLE needs a shape above 1/(m - 1).",
            code="no-maximum",
        )


@quiet
def locate(values: Array, k: int, known_shape: float | None = None) -> Located:
    """The fit to each sample in a batch. With no known shape it is the first local maximum, if there is one."""
    last = values[..., -1]
    heights = values.T - last
    m = values.shape[-1]
    unit = np.log(heights[0])

    def shape_at(gap: Array) -> Floats:
        return m / np.log1p(heights / gap).sum(0) if known_shape is None else known_shape

    def falling_score(log_gap: Array) -> Array:
        gap = np.exp(unit + log_gap)
        share = (heights / (heights + gap)).sum(0)
        return m - (shape_at(gap) + 1) * share

    if known_shape is None:
        scores = np.array([falling_score(log_gap) for log_gap in _SCAN])
        crossing = (scores[:-1] < 0) & (scores[1:] >= 0)
        low = np.where(crossing.any(0), pick(np.add.outer(_SCAN, 0 * last), crossing.argmax(0)), np.nan)
        step = _SCAN[1] - _SCAN[0]
        log_gap = low + step * find_root(lambda x: falling_score(low + step * np.clip(x, 0, 1)), 0.5 + 0 * low)
    else:
        log_gap = find_root(falling_score, 0 * last, reach=200)
    gap = np.exp(unit + np.where(np.isfinite(log_gap), log_gap, np.nan))
    shape = shape_at(gap) + 0 * gap
    loglik = m * (np.log(shape * m / gap) - 1) - (shape + 1) * np.log1p(heights / gap).sum(0)
    return Located(last - gap, gap * (m / k) ** (1 / shape), shape, loglik)


@dataclass(frozen=True, repr=False)
class LocationFit(Readable):
    """A fit of ``F(x) = exp(-(scale / (x - location))**shape)``.

    `local` is true when the shape was fitted too: that likelihood is unbounded, and this is only a local maximum.
    """

    location: float
    scale: float
    shape: float
    loglik: float
    local: bool

    @property
    def notes(self) -> tuple[str, ...]:
        """A caution, if the maximum is only local."""
        if not self.local:
            return ()
        return (Note("local-maximum", "This is a local maximum. The three-parameter likelihood is unbounded."),)

    def __str__(self) -> str:
        rows = (f"  {name:<10}{getattr(self, name):.7g}" for name in ("location", "scale", "shape", "loglik"))
        return with_notes("\n".join(["Maximum likelihood: inverse-weibull with a location", *rows]), self.notes)


def location_mle(data: Sample, family: str | Family, shape: float | None) -> LocationFit:
    records = sultan_records(data, family)
    if shape is not None:
        require_location_maximum(records.units, shape)
    fit = locate(records.values, records.k, shape)
    if np.isnan(fit.loglik):
        raise NoEstimate(
            "The three-parameter likelihood is unbounded, and for these records has no local maximum either. "
            "Give a known shape, or leave the location out.",
            code="no-maximum",
        )
    return LocationFit(float(fit.location), float(fit.scale), float(fit.shape), float(fit.loglik), shape is None)


@dataclass(frozen=True, repr=False)
class RelativeEfficiency(Readable):
    """The BLUE's variance over the MLE's, each with its Monte Carlo error. Above 1, the MLE varies less."""

    location: float
    scale: float
    location_se: float
    scale_se: float

    def __str__(self) -> str:
        return (
            f"Variance of the BLUE over that of the MLE: location {self.location:.3f} ± {self.location_se:.3f}, "
            f"scale {self.scale:.3f} ± {self.scale_se:.3f}"
        )


@quiet
def relative_efficiency(m: int, shape: float, *, replications: int = 100_000, seed: int = 0) -> RelativeEfficiency:
    """Sultan's relative efficiency (section 4) for m records at a known shape. The MLE's variance is simulated.

    Parameters
    ----------
    m : int
        The number of lower records, 2 or more.
    shape : float
        Above 2, so that the BLUEs have variances.
    replications, seed : int

    Returns
    -------
    RelativeEfficiency

    References
    ----------
    Sultan (2010). Record values from the inverse Weibull lifetime model: different methods of estimation.

    Examples
    --------
    >>> import classical
    >>> round(classical.relative_efficiency(5, 5, replications=20_000).scale, 1)
    1.6
    """
    m = whole("m", m)
    shape = number("shape", shape, above=0)
    size = whole("replications", replications, least=2, most=limits.DRAWS // m)
    exact = np.diag(location_scale_weights(m, shape)[1])
    batch = LowerRecords.design(m).draw(INVERSE_WEIBULL, shape, 0.0, np.random.default_rng(seed), size)
    estimates = np.array(locate(batch.values, 1, shape)[:2])
    squares = (estimates - estimates.mean(1, keepdims=True)) ** 2
    ratio = exact / squares.mean(1)
    return RelativeEfficiency(*ratio.tolist(), *(ratio * squares.std(1) / squares.mean(1) / size**0.5).tolist())
