"""The maximum-likelihood fit of a GEV, with its profile and Wald intervals."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtri

from classical.exact.calibration import link_at_root
from classical.extremes.distribution import GevDistribution
from classical.extremes.likelihood import GevLikelihood, gev_likelihood
from classical.extremes.maximum import Peak, at_known_xi, local_maximum
from classical.extremes.quantities import PARAMETERS, gev_quantity, link_at, value_of
from classical.extremes.roots import GevTest, link_slopes, standard_moves
from classical.fitting.fit import WALD_CUT, fit_in
from classical.fitting.intervals import PROFILE_TOLERANCE
from classical.fitting.maximised import Maximised
from classical.model.errors import DataError, NoEstimate, NotComputed, number, one_of
from classical.model.family import Family
from classical.model.gev import GEV, Gev, GevRefusal, Parameters, gev_at
from classical.model.names import called
from classical.model.notes import Note
from classical.model.quantities import MeanLife, Quantity
from classical.model.results import Interval
from classical.model.samples import Sample, tail_of
from classical.model.sides import sided
from classical.numerics.arrays import Array, frozen, quiet

#: Below this ξ the MLE is not asymptotically normal (Smith, 1985).
_IRREGULAR_BELOW = -0.5

_OF_MAXIMA = Note(
    "gev-maxima",
    "This is the GEV for maxima. Its shape is ξ: above 0 the upper tail is heavy, and below 0 it ends. "
    "SciPy's c is -ξ.",
)
_OF_MINIMA = Note(
    "gev-minima",
    "This is the GEV for minima, in which minus the values follow the usual law; the location and the levels are in "
    "the data's own sign. Its shape is ξ: above 0 the lower tail is heavy, and below 0 it ends, as Weibull's does.",
)
#: The codes of those two. They are no warning: an answer explains the sign of ξ itself.
ON_THE_SIGN = (_OF_MAXIMA.code, _OF_MINIMA.code)
_IRREGULAR = Note(
    "irregular-xi",
    "With ξ below -0.5 the Wald and profile intervals lose their theory. Use the posterior, or method='calibrated'.",
)
_OPEN_END = Note("unbounded", "At this level the likelihood rejects no value on one side, so that end is open.")
_ON_THE_LIMIT = Note(
    "xi-limit",
    "At one end ξ is at a limit past which the likelihood is unbounded, so that end rests on the limit. "
    "Use the posterior.",
)


def way_note(way: int) -> Note:
    """Which way round the law stands, and what the sign of ξ means."""
    return _OF_MAXIMA if way > 0 else _OF_MINIMA


@dataclass(frozen=True, repr=False, eq=False)
class GevFit(Maximised):
    """A maximum-likelihood fit of the "gev" family: the highest local maximum with ξ above -1. `mle` makes one.

    For maxima, ``F(x) = exp(-(1 + xi·(x - location)/scale)^(-1/xi))``. For minima and record lows, the same with
    ``location - x`` is the chance of a value above x.

    Attributes
    ----------
    data : Sample
    known_shape : bool
        Whether ξ was given. It then has no variance, and does not count in AIC or BIC.

    Examples
    --------
    >>> import classical
    >>> fit = classical.mle(classical.Series([31, 18, 44, 27, 23, 35, 29, 62, 25, 38, 21, 33]), "gev")
    >>> print(f"{fit.location:.1f} {fit.scale:.1f} {fit.xi:.2f}")
    26.6 7.5 0.15
    """

    data: Sample
    known_shape: bool
    _likelihood: GevLikelihood
    _peak: Peak

    @cached_property
    def _fitted(self) -> Parameters:
        return Parameters(*map(float, self._peak.parameters))

    @property
    def family(self) -> Family:
        """The gev family."""
        return GEV

    @property
    def location(self) -> float:
        """The value that a maximum stays below, or a minimum above, with chance 1/e."""
        return self._fitted.location

    @property
    def scale(self) -> float:
        """The scale, in the unit of the data."""
        return self._fitted.scale

    @property
    def xi(self) -> float:
        """ξ. Above 0 the tail is heavy, and below 0 it ends. SciPy's c is -ξ."""
        return self._fitted.xi

    @property
    def shape(self) -> float:
        """Another name for `xi`."""
        return self.xi

    @property
    def loglik(self) -> float:
        """The log-likelihood at the fit."""
        return float(self._peak.loglik)

    @property
    def parameters(self) -> int:
        """The number of free parameters."""
        return 2 if self.known_shape else 3

    @property
    def notes(self) -> tuple[str, ...]:
        """Which way round the law stands, and any caution."""
        return (way_note(self._likelihood.way), *([_IRREGULAR] if self.xi < _IRREGULAR_BELOW else []))

    @property
    def distribution(self) -> GevDistribution:
        """The GEV at the fitted parameters."""
        return GevDistribution(*self._fitted, tail_of(self.data))

    @cached_property
    def _moves(self) -> Array:
        return standard_moves(self._likelihood, self._peak.point, self.known_shape)

    def _slopes(self, quantity: Quantity) -> Array:
        """The change in the quantity itself over each independent move of one standard error."""
        way = self._likelihood.way
        stretch = quantity.stretch(gev_at(self.xi, 0.0, way), link_at(quantity, self._fitted, way))
        return stretch * link_slopes(self._likelihood, self._peak.point, self._moves, quantity)

    @property
    def covariance(self) -> Array:
        """The asymptotic covariance of (location, scale, xi): the inverse of the observed information."""
        slopes = np.array([self._slopes(each) for each in PARAMETERS])
        return frozen(slopes @ slopes.T)

    @quiet
    def estimate(self, quantity: str | Quantity) -> float:
        """Any quantity at the MLE."""
        quantity, way = gev_quantity(quantity), self._likelihood.way
        value = float(value_of(quantity, link_at(quantity, self._fitted, way), way))
        if not math.isfinite(value):
            raise NoEstimate(
                f"At the fitted ξ, {self.xi:.4g}, {called(quantity, self.data)} is infinite.", code="infinite"
            )
        return value

    def interval(
        self, quantity: str | Quantity, method: str = "profile", *, level: float = 0.95, side: str | None = None
    ) -> Interval:
        """An approximate interval, by "profile" likelihood or by "wald" on the quantity's own scale.

        For a return level Wald's is far too low at the top. A `side` of "lower" or "upper" gives a one-sided bound.
        """
        quantity = gev_quantity(quantity)
        one_of("method", method, ("profile", "wald"))
        equal_tailed = self._wald if method == "wald" else self._profile
        return sided(partial(equal_tailed, quantity), level, side, quantity.bounds(GEV))

    @quiet
    def _wald(self, quantity: Quantity, level: float) -> Interval:
        half = ndtri((1 + level) / 2) * np.linalg.norm(self._slopes(quantity))
        ends = np.clip(self.estimate(quantity) + np.array([-half, half]), *quantity.bounds(GEV))
        if np.isnan(ends).any():
            raise NotComputed(
                f"At the fit's end point, {called(quantity, self.data)} has no standard error. Use method='profile'."
            )
        notes = (WALD_CUT,) if np.isin(ends, quantity.bounds(GEV)).any() else ()
        return Interval(float(ends[0]), float(ends[1]), level, "wald", False, quantity.label, notes + self.notes[1:])

    @quiet
    def _profile(self, quantity: Quantity, level: float) -> Interval:
        if self.known_shape and quantity.label == "xi":
            return Interval(self.xi, self.xi, level, "profile", False, quantity.label)
        test = root_test(self, quantity)
        links = np.array([link_at_root(test, way, ndtri((1 + level) / 2), PROFILE_TOLERANCE) for way in (1, -1)])
        notes = ((_OPEN_END,) if np.isinf(links).any() else ()) + self.notes[1:]
        return interval_between(self, test, links, Interval(0.0, 0.0, level, "profile", False, quantity.label, notes))

    def __str__(self) -> str:
        rows = [
            ("location", self.location),
            ("scale", self.scale),
            ("xi (known)" if self.known_shape else "xi", self.xi),
        ]
        return self._text([(name, f"{value:.7g}") for name, value in rows])


def likelihood_and_peak(fit: GevFit) -> tuple[GevLikelihood, Peak]:
    return fit._likelihood, fit._peak


@quiet
def root_test(fit: GevFit, quantity: Quantity) -> GevTest:
    if isinstance(quantity, MeanLife):
        fit.estimate(quantity)  # a mean that is infinite at the MLE has no root
    return GevTest(fit.data, fit._likelihood, fit._peak, fit._moves, quantity)


def interval_between(fit: GevFit, test: GevTest, links: Array, blank: Interval) -> Interval:
    """`blank`, with the ends that have these links."""
    quantity = test.quantity
    if np.isnan(links).any():
        name = called(quantity, fit.data)
        raise NotComputed(f"The {blank.method} interval for {name} could not be computed. Use the posterior.")
    ends = np.where(np.isinf(links), quantity.bounds(GEV), value_of(quantity, links, fit._likelihood.way))
    on_limit = any(test.rests_on_limit(link) for link in links[np.isfinite(links)])
    notes = (*blank.notes, *([_ON_THE_LIMIT] if on_limit else []))
    return replace(blank, lower=float(ends[0]), upper=float(ends[1]), notes=notes)


def require_spread(likelihood: GevLikelihood) -> None:
    """Refuse data that leave the scale free to be 0, or of any size."""
    if not likelihood.high > likelihood.low or likelihood.events + likelihood.kinds.starts.total() < 2:
        raise GevRefusal(
            "The gev family needs at least two different values, and these data have fewer. Give a longer series.",
            code="no-spread",
        )
    if not np.isfinite(likelihood.high - likelihood.low):
        raise NotComputed("The range of the values is too large for a float. Change their unit.")


@fit_in.register
@quiet
def _fit_of_gev(family: Gev, data: Sample, shape: float | None, location: bool) -> GevFit:
    if location:
        raise DataError("The gev family always has a location. Leave out location=True, which is for Sultan's model.")
    likelihood = gev_likelihood(data)
    require_spread(likelihood)
    peak = local_maximum(likelihood) if shape is None else at_known_xi(likelihood, number("shape", shape))
    return GevFit(data, shape is not None, likelihood, peak)
