"""From two beliefs about reliability to a gamma prior for the rate (Selim 4.1 and 4.2).

Under ``rate ~ Gamma(a, b)`` the mean of ``exp(-rate·G(t))`` is ``(1 + G(t)/b)^-a``. Two beliefs give two such
equations. The ratio of their logs is free of a, which leaves one root to find, in b.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from classical.model.errors import DataError, InferenceWarning, number, whole
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.samples import Sample
from classical.model.samples.records import Records
from classical.numerics.arrays import Array, log_softplus, quiet, softplus
from classical.numerics.floats import HUGE, LOG_HUGE, LOG_SAFE_IN_PRODUCTS, TINY
from classical.numerics.roots import find_root

USED_TWICE = Note(
    "data-used-twice",
    "These beliefs were read from the data, so the posterior uses the data twice and is too sure of itself.",
)
#: How far the log of a belief may be missed by a gamma prior that is said to meet it.
_MET = 1e-8


class BeliefsFromData(tuple[tuple[float, float], ...]):
    """Beliefs that remember where they came from, so that a prior built on them can say so."""


def plotting_position_beliefs(data: Sample, positions: tuple[int, int] | None = None) -> Sequence[tuple[float, float]]:
    """Selim's beliefs: ``R(x_i) = (m - i + 0.625) / (m + 0.25)`` at two of m records.

    Parameters
    ----------
    data : UpperRecords or LowerRecords
    positions : pair of int, optional
        The two records, counted from 1. By default his choice, 2 and m - 2; with under five, the first and the last.

    Returns
    -------
    two pairs (t, R)
        For `from_reliability`.

    Warns
    -----
    InferenceWarning
        Always, since a posterior from these beliefs uses the data twice.

    References
    ----------
    Selim (2012). Bayesian estimations from the two-parameter bathtub-shaped lifetime distribution based on
    record values.

    Examples
    --------
    >>> import warnings
    >>> import bayes_records as br
    >>> with warnings.catch_warnings(action="ignore"):
    ...     br.plotting_position_beliefs(br.UpperRecords([3, 5, 8, 9, 12, 14]))
    ((5.0, 0.74), (9.0, 0.42))
    """
    if not isinstance(data, Records) or data.units < 2:
        raise DataError("Plotting-position beliefs need two or more records. State two beliefs (t, R) instead.")
    m = data.units
    beliefs = []
    for position in positions or ((2, m - 2) if m >= 5 else (1, m)):
        i = whole("A record's position", position, most=m)
        beyond = (m - i + 0.625) / (m + 0.25)
        beliefs.append((float(data.values[i - 1]), beyond if data.upper else 1 - beyond))
    warnings.warn(USED_TWICE, InferenceWarning, stacklevel=2)
    return BeliefsFromData(beliefs)


@dataclass(frozen=True)
class Beliefs:
    """Two expected reliabilities, as (t, R) in rising t."""

    family: Family
    pairs: tuple[tuple[float, float], ...]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, family: Family, beliefs: Sequence[tuple[float, float]]) -> "Beliefs":
        try:
            (t1, r1), (t2, r2) = beliefs
        except (TypeError, ValueError):
            raise DataError(f"beliefs is {beliefs!r}, but it must be two pairs, [(t1, R1), (t2, R2)].") from None
        least = 0 if family.positive else -np.inf
        early, late = sorted(
            (number("A belief's time", t, above=least), number("A belief's reliability", r, above=0, below=1))
            for t, r in ((t1, r1), (t2, r2))
        )
        if not (early[0] < late[0] and early[1] > late[1]):
            raise DataError(
                f"The beliefs are R({early[0]:g}) = {early[1]:g} and R({late[0]:g}) = {late[1]:g}, but reliability "
                "must fall with time. Give two times, with the lower R at the later one."
            )
        return cls(family, (early, late), (USED_TWICE,) if isinstance(beliefs, BeliefsFromData) else ())

    def __str__(self) -> str:
        return " and ".join(f"R({t:g}) = {r:g}" for t, r in self.pairs)

    def _in_rising_G(self, shape: Array) -> tuple[list[Array], Array]:
        """log G at the two times, and minus the log of the believed mean of exp(-rate·G) at each."""
        times, reliabilities = np.array(self.pairs if self.family.upper else self.pairs[::-1]).T
        log_G = [self.family.log_G(z, shape, np) for z in self.family.argument(times)]
        return log_G, -(np.log(reliabilities) if self.family.upper else np.log1p(-reliabilities))

    def _room(self, shape: Array) -> Array:
        """A gamma prior fits where this is positive: mixing over the rate can only flatten the family's own curve."""
        (low, high), (near, far) = self._in_rising_G(shape)
        return high - low - np.log(far / near)

    @quiet
    def require_feasible(self, shapes: Array, way_out: str) -> None:
        bad = self._room(np.clip(shapes, TINY, HUGE)) <= 0
        if bad.any():
            least = np.exp(find_root(lambda log_shape: self._room(np.exp(log_shape)), 0.0))
            works = f"Shapes above {least:.4g} would work" if np.isfinite(least) else "No shape would work"
            raise DataError(
                f"No gamma prior gives {self} at shape {shapes[bad][0]:.4g} of the {self.family.name} family. "
                f"{works}: {way_out}, or bring the two reliabilities closer."
            )

    @quiet
    def gamma_at(self, shape: Array) -> tuple[Array, Array]:
        """The (a, log b) with ``(1 + G(t)/b)^-a`` as believed, at each shape."""
        (low, high), (near, far) = self._in_rising_G(shape)

        def gap(x: Array) -> Array:
            return log_softplus(high - low - np.sinh(x)) - log_softplus(-np.sinh(x)) - np.log(far / near)

        lead = np.sinh(find_root(gap, np.zeros(np.shape(low)), reach=LOG_SAFE_IN_PRODUCTS))
        return near / softplus(-lead), low + lead

    @quiet
    def gamma_on_average(self, shapes: Array, weights: Array) -> tuple[float, float]:
        """The one (a, log b) that gives the beliefs when averaged over the shapes."""
        log_G, targets = self._in_rising_G(shapes)

        def miss(which: int, log_a: Array, log_b: Array) -> Array:
            return -np.log(weights @ np.exp(-np.exp(log_a + log_softplus(log_G[which] - log_b)))) - targets[which]

        def log_a_at(log_b: Array) -> Array:
            return find_root(lambda log_a: miss(0, log_a, log_b), 0.0)

        start = np.median(log_G[0])
        log_b = find_root(lambda log_b: miss(1, log_a_at(log_b), log_b), start, slope=0.1, reach=500)
        if not (abs(miss(1, log_a_at(log_b), log_b)) < _MET and abs(log_b) < LOG_HUGE):
            raise DataError(
                f"No single gamma prior gives {self} on average over this shape prior. "
                "One rate cannot suit many shapes when the times are far from 1. Measure time in a unit near the "
                "beliefs' times, narrow the shape prior, or bound it and leave out averaged."
            )
        return float(np.exp(log_a_at(log_b))), float(log_b)
