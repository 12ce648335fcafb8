"""`mle`, and the fit that it returns."""

import math
from dataclasses import dataclass
from functools import cached_property, partial, singledispatch
from typing import Any, Literal, overload

import numpy as np

from classical.fitting import maximum_likelihood as kernels
from classical.fitting.condensed import condensed
from classical.fitting.intervals import link_error, profile_links, wald_ends
from classical.fitting.maximised import Maximised, family_notes
from classical.fitting.wald_ellipse import WaldEllipse
from classical.model.distributions import Distribution
from classical.model.errors import NoEstimate, NotComputed, number, one_of, tails
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.likelihood import Likelihood, likelihood_of
from classical.model.names import called
from classical.model.notes import Note
from classical.model.quantities import Quantity, as_quantity
from classical.model.results import Interval, range_notes
from classical.model.samples import Sample
from classical.model.sides import sided
from classical.numerics.arrays import Array, frozen, quiet
from classical.numerics.floats import LOG_SAFE_TO_SQUARE
from classical.records.location import LocationFit, location_mle

WALD_CUT = Note("wald-cut", "The Wald interval was cut at the quantity's bound, a sign that it is unreliable here.")


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Maximised):
    """A maximum-likelihood fit.

    Attributes
    ----------
    shape, log_rate, loglik : float
    known_shape : bool
        Whether the shape was given. It then has no variance, and does not count in AIC or BIC.
    """

    shape: float
    log_rate: float
    loglik: float
    known_shape: bool
    _likelihood: Likelihood

    @property
    def data(self) -> Sample:
        """The sample that was fitted."""
        return self._likelihood.sample

    @property
    def family(self) -> Family:
        """The family that was fitted."""
        return self._likelihood.family

    @property
    @quiet
    def rate(self) -> float:
        """The rate. If it is beyond the range of a float, `notes` says so; use `log_rate` or `scale`."""
        return float(np.exp(self.log_rate))

    @property
    def scale(self) -> float | None:
        """The scale, or None for a family that has none."""
        return self.estimate("scale") if self.family.log_scale else None

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions that go with the fit."""
        return family_notes(self.family) + range_notes("rate", self.log_rate)

    @property
    def parameters(self) -> int:
        """The number of free parameters."""
        return 1 if self.known_shape else 2

    @property
    def distribution(self) -> Distribution:
        """The family at the fitted parameters."""
        return Distribution(self.family, self.shape, self.log_rate)

    @property
    def _maximum(self) -> kernels.Maximum:
        return kernels.Maximum(np.float64(self.shape), self.log_rate, self.loglik)

    @cached_property
    def _curvature(self) -> kernels.Curvature:
        return kernels.curvature(self._likelihood, self._maximum, self.known_shape)

    @cached_property
    def _condensed(self) -> Likelihood:
        return self._likelihood if self.known_shape else condensed(self._likelihood)

    def _require_rate_variance(self) -> None:
        if abs(self.log_rate) > LOG_SAFE_TO_SQUARE:
            raise NotComputed("The rate's variance is beyond the range of a float. Use log_covariance instead.")

    def _rescaled(self, matrix: list[list[float]], power: int) -> Array:
        self._require_rate_variance()
        unit = np.array([1.0, self.rate**power])
        return frozen(np.array(matrix) * np.outer(unit, unit))

    @property
    def log_covariance(self) -> Array:
        """The asymptotic covariance of (shape, log rate)."""
        variance, drift, rest = self._curvature
        return frozen([[variance, drift * variance], [drift * variance, drift**2 * variance + rest]])

    @property
    def covariance(self) -> Array:
        """The asymptotic covariance of (shape, rate): the inverse of the observed information."""
        return self._rescaled(self.log_covariance.tolist(), 1)

    @property
    def information(self) -> Array:
        """The observed information on (shape, rate). A known shape has infinite information."""
        variance, drift, rest = self._curvature
        on_shape = math.inf if self.known_shape else 1 / variance + drift**2 / rest
        return self._rescaled([[on_shape, -drift / rest], [-drift / rest, 1 / rest]], -1)

    @quiet
    def estimate(self, quantity: str | Quantity) -> float:
        """Any quantity at the MLE."""
        quantity = as_quantity(quantity, self.family)
        if (constant := quantity.constant(self.family)) is not None:
            return constant
        link = float(quantity.link(self.family, self.shape, self.log_rate))
        value = float(quantity.value(self.family, self.shape, self.log_rate))
        if math.isnan(value) or (math.isinf(value) and not range_notes(quantity.label, link)):
            raise NoEstimate(
                f"At the fitted shape, {self.shape:.4g}, {called(quantity, self.data)} is infinite or too large to "
                "hold.",
                code="infinite",
            )
        return value

    def interval(
        self, quantity: str | Quantity, method: str = "profile", *, level: float = 0.95, side: str | None = None
    ) -> Interval:
        """An approximate interval, by "profile" likelihood or by "wald" on the quantity's own scale.

        On a handful of events both cover less than `level`, Wald much less. `classical.interval` does better.
        A `side` of "lower" or "upper" gives a one-sided bound.
        """
        quantity = as_quantity(quantity, self.family)
        one_of("method", method, ("profile", "wald"))
        return sided(partial(self._interval, quantity, method), level, side, quantity.bounds(self.family))

    @quiet
    def _interval(self, quantity: Quantity, method: str, level: float) -> Interval:
        arguments = self._likelihood, self._maximum, self._curvature, quantity, level
        notes: tuple[str, ...] = ()
        if quantity.constant(self.family) is not None or (self.known_shape and quantity.ignores_rate(self.family)):
            ends = np.full(2, self.estimate(quantity))
        elif method == "wald":
            self.estimate(quantity)
            ends = wald_ends(*arguments)
            notes = range_notes(quantity.label, self.log_rate)
            if not notes and np.isin(ends, quantity.bounds(self.family)).any():
                notes = (WALD_CUT,)
        else:
            links = profile_links(self._condensed, *arguments[1:])
            ends, notes = quantity.unlink(self.family, links).value, range_notes(quantity.label, *links)
        if np.isnan(ends).any():
            raise NotComputed(
                f"The {method} interval for {called(quantity, self.data)} overflows. Ask for 'log_rate' or a Quantile."
            )
        return Interval(float(ends[0]), float(ends[1]), level, method, False, quantity.label, notes)

    def ellipse(self, level: float = 0.95) -> WaldEllipse:
        """The Wald confidence ellipse for (shape, rate)."""
        tails(level)
        if self.known_shape:
            raise NoEstimate("With a known shape there is no region. Use interval('rate').", code="undefined")
        self._require_rate_variance()
        return WaldEllipse(self._maximum, self._curvature, level)

    def __str__(self) -> str:
        rows = [("shape (known)" if self.known_shape else "shape", self.shape)]
        rows += [("log rate", self.log_rate) if range_notes("rate", self.log_rate) else ("rate", self.rate)]
        rows += [("scale", self.scale)] if self.scale is not None else []
        return self._text([(name, f"{value:.7g}") for name, value in rows])


def likelihood_behind(fit: Fit) -> Likelihood:
    """The likelihood that a fit maximised."""
    return fit._likelihood


def error_of_link(fit: Fit, quantity: Quantity) -> float:
    """The standard error of a quantity's link."""
    return float(link_error(fit.family, fit._maximum, fit._curvature, quantity))


@overload
def mle(data: Sample, family: str | Family, *, shape: float | None = None, location: Literal[False] = False) -> Fit: ...
@overload
def mle(data: Sample, family: str | Family, *, shape: float | None = None, location: Literal[True]) -> LocationFit: ...
def mle(data: Sample, family: str | Family, *, shape: float | None = None, location: bool = False) -> Fit | LocationFit:
    """Fit a family by maximum likelihood.

    Parameters
    ----------
    data : Sample
    family : str or Family
    shape : float, optional
        A known shape. Only the rate is then fitted. For "gev" it is ξ, which may be 0 or negative.
    location : bool
        Fit Sultan's location too. It needs lower records and the inverse Weibull family.

    Returns
    -------
    Fit
        For `Groups`, `Modes` and `Accelerated` a `JointFit`, for "gev" a `GevFit`, and with a location a `LocationFit`.

    Raises
    ------
    NoEstimate
        If the likelihood has no maximum.

    Examples
    --------
    >>> import classical
    >>> data = classical.Lifetimes([1, 2, 3, 4, 5, 6], failed=[1, 1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 1, 100])
    >>> fit = classical.mle(data, "weibull")
    >>> print(f"{fit.shape:.4f} {fit.scale:.2f}")
    1.2155 71.83
    """
    return fit_in(as_family(family), data, shape, location)


@singledispatch
def fit_in(family: Family, data: Sample, shape: float | None, location: bool) -> Any:
    """The GEV registers its own, in `classical.extremes`."""
    known = None if shape is None else np.float64(number("shape", shape, above=0))
    if location:
        return location_mle(data, family, known)
    return fit_of(data, family, known)


@singledispatch
def fit_of(data: Sample, family: str | Family, known: float | None) -> Any:
    """Groups, modes and stresses register their own, in `classical.several`."""
    likelihood = likelihood_of(data, family)
    best = kernels.maximise(likelihood, known) if likelihood.m else None
    if best is None or math.isnan(best.loglik):
        raise kernels.why_no_maximum(likelihood, known)
    return Fit(float(best.shape), float(best.log_rate), float(best.loglik), known is not None, likelihood)
