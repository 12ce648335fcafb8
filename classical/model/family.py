"""A family is a monotone function G, and a standard law for ``w = log(rate·G(X; shape))``.

All else follows from those two. Quantities, predictions, simulation and the PyMC model reach the law only through here.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from classical.model.errors import DataError, one_of
from classical.model.laws import LAWS, Law
from classical.numerics import jets
from classical.numerics.arrays import Array, Floats, MathModule, Term, quiet
from classical.numerics.floats import HUGE, LOG_HUGE
from classical.numerics.roots import find_root

Formula = Callable[[Term, Term, MathModule], Term]


@dataclass(frozen=True, repr=False)
class Family:
    """A two-parameter family, in which ``log(rate * G(X; shape))`` has a standard law.

    Under the default law, one tail is ``exp(-rate * G(x; shape))``.

    Parameters
    ----------
    name : str
    log_G, log_g : callable ``(x, shape, xp)``
        The logs of G and of ``g = |dG/dx|``. They compute with arithmetic and with ``xp.exp``, ``log``, ``log1p``,
        ``expm1``, ``sqrt``, ``maximum`` and ``minimum``, so that they serve NumPy, PyTensor and differentiation alike.
    tail : {"upper", "lower"}
        "upper" if G rises with x, so that ``exp(-rate * G)`` is the reliability; "lower" if G falls.
    support : {"positive", "real"}
    takes_log : bool
        Every formula takes, and `inverse` returns, log x in place of x. The logs are then taken once per sample.
    inverse : callable ``(log_G, shape)``, optional
        The x at which G has that log. Without it the equation is solved numerically.
    log_scale : callable ``(shape, log_rate)``, optional
        The log of the scale parameter, if there is one. It must be linear in the log rate.
    mean : callable ``(shape, log_rate)``, optional
        The log of the mean, or for a real family the mean itself. Without it the mean is integrated numerically.
    guess : callable ``(spread, extreme)``, optional
        A first guess at the shape, from the value with the greatest G and the events' mean distance from it. Give one
        only if the profile likelihood has a single peak. Without it the profile is scanned.
    default_prior_power : float
        The default prior is ``1 / (shape**default_prior_power * rate)``.
    caution : str
        A sentence that goes with every fit.
    law : {"extreme-value", "normal", "logistic"}
        The law of ``log(rate * G)``. With ``G = x**shape`` they give Weibull's family, the lognormal and the
        log-logistic. Only the first has closed forms and pivots.

    Examples
    --------
    >>> import classical
    >>> def log_G(x, shape, xp):
    ...     return shape * xp.log(x)
    >>> def log_g(x, shape, xp):
    ...     return xp.log(shape) + (shape - 1) * xp.log(x)
    >>> own = classical.Family("my-weibull", log_G, log_g)
    >>> round(classical.mle(classical.UpperRecords([1, 2, 4]), own).shape, 4)
    1.4427
    """

    name: str
    log_G: Formula
    log_g: Formula
    _: KW_ONLY
    tail: Literal["upper", "lower"] = "upper"
    support: Literal["positive", "real"] = "positive"
    takes_log: bool = False
    inverse: Callable[[Term, Term], Term] | None = None
    log_scale: Callable[[Term, Term], Term] | None = None
    mean: Callable[[Term, Term], Term] | None = None
    guess: Callable[[Term, Term], Term] | None = None
    default_prior_power: float = 2.0
    caution: str = ""
    law: Literal["extreme-value", "normal", "logistic"] = "extreme-value"

    def __post_init__(self) -> None:
        one_of("tail", self.tail, ("upper", "lower"))
        one_of("support", self.support, ("positive", "real"))
        one_of("law", self.law, LAWS)
        if self.takes_log and not self.positive:
            raise DataError(f"Family {self.name!r}: takes_log needs positive values. Drop it, or support='real'.")
        self._check_formulas()

    @quiet
    def _check_formulas(self) -> None:
        """A slip in one formula would give plausible, wrong fits, so each is checked against the others."""
        x, shape = np.array([0.4, 0.9, 1.7]), np.array([[0.7], [1.6]])
        log_G = self.log_G(jets.log(jets.Jet(x)) if self.takes_log else jets.Jet(x), shape, jets)
        slope = np.exp(log_G.value) * log_G.first * (1 if self.upper else -1)
        if not (slope > 0).all():
            way = "rise" if self.upper else "fall"
            raise DataError(
                f"Family {self.name!r}: with tail={self.tail!r}, G must {way} with x. Check tail and log_G."
            )
        z = self.argument(x)
        if not np.allclose(self.log_g(z, shape, np), np.log(slope), rtol=0, atol=1e-8):
            raise DataError(f"Family {self.name!r}: log_g is not the log of |dG/dx|. Check it against log_G.")
        if self.inverse and not np.allclose(self.inverse(log_G.value, shape), z, rtol=0, atol=1e-8):
            raise DataError(f"Family {self.name!r}: inverse does not undo log_G. Mend it, or leave it out.")
        if self.log_scale and not np.allclose(np.diff([self.log_scale(shape, r) for r in (0.0, 1.0, 2.0)], 2, 0), 0):
            raise DataError(f"Family {self.name!r}: log_scale is not linear in the log rate. Mend it, or leave it out.")

    def __repr__(self) -> str:
        return f"Family({self.name!r})"

    @property
    def _law(self) -> Law:
        return LAWS[self.law]

    @property
    def upper(self) -> bool:
        """Whether G rises with x."""
        return self.tail == "upper"

    @property
    def positive(self) -> bool:
        """Whether the family takes positive values only."""
        return self.support == "positive"

    def argument(self, x: Floats) -> Term:
        """What the formulas take for x. @private"""
        return np.log(x) if self.takes_log else x

    # The axis is log x for a positive family and x for a real one: unbounded, and free of overflow.

    def to_axis(self, x: Floats) -> Term:
        """The position of a value on the axis. @private"""
        return np.log(x) if self.positive else x

    def from_axis(self, position: Floats) -> Term:
        """The value at a position on the axis. @private"""
        return np.exp(position) if self.positive else position

    def log_G_on_axis(self, position: Floats, shape: Floats) -> Array:
        """log G at a position on the axis. @private"""
        return self.log_G(position if self.takes_log else self.from_axis(position), shape, np)

    @quiet
    def axis_at(self, log_G: Floats, shape: Floats) -> Array:
        """The position at which G has this log. @private"""
        if self.inverse:
            z = self.inverse(log_G, shape)
            return z if self.takes_log else self.to_axis(z)
        target, shapes = np.broadcast_arrays(log_G, shape)
        position = self._axis_beyond_floats(target, shapes)
        way = 1 if self.upper else -1

        # Both the position and log G can be of any size, so the search runs on the arcsinh of each.
        def gap(t: Array) -> Array:
            result, active = np.full(t.shape, np.nan), ~np.isnan(t)
            found = self.log_G_on_axis(np.sinh(t[active]), shapes[active])
            result[active] = way * (np.arcsinh(found) - np.arcsinh(target[active]))
            return result

        searched = np.isnan(position) & ~np.isnan(target + shapes)
        return np.where(searched, np.sinh(find_root(gap, np.where(searched, 0.0, np.nan), reach=LOG_HUGE)), position)

    def _axis_beyond_floats(self, log_G: Array, shape: Array) -> Array:
        """The positions that no float can evaluate, and NaN for the rest.

        Out there log G is taken to go on in a straight line, as it does for a power of x.
        """
        way = 1 if self.upper else -1
        edge = LOG_HUGE if self.positive and not self.takes_log else HUGE
        position = np.full(log_G.shape, np.nan)
        for end in (-edge, edge):
            inward = 0.01 * end
            last, before = self.log_G_on_axis(end, shape), self.log_G_on_axis(end - inward, shape)
            beyond = way * np.sign(end) * (log_G - last) > 0
            position = np.where(beyond, end + inward * ((log_G - last) / (last - before)), position)
        return position

    # Below, w is log(rate·G), and `upper` says which tail is meant: the reliability or the distribution function.
    # That is the law's tail above w if G rises toward it.

    def log_tail(self, w: Term, upper: bool, xp: MathModule = np) -> Term:
        """The log of a tail. @private"""
        return self._law.log_tail(w, upper == self.upper, xp)

    def log_hazard_factor(self, w: Term, upper: bool, xp: MathModule = np) -> Term:
        """The log of density / tail, less the log of rate·g. @private"""
        return self._law.log_hazard_factor(w, upper == self.upper, xp)

    def log_cumulative_hazard(self, w: Floats, upper: bool) -> Array:
        """log(-log tail), accurate where the tail is near 0 or near 1. @private"""
        return self._law.log_cumulative_hazard(w, upper == self.upper)

    def axis_at_hazard(self, log_hazard: Floats, shape: Floats, log_rate: Floats, upper: bool) -> Array:
        """The position at which -log tail has this log. @private"""
        return self.axis_at(w_at_hazard(self, log_hazard, upper) - log_rate, shape)

    def log_hazard_to(self, x: Floats, shape: Floats, log_rate: Floats, upper: bool = True) -> Array:
        """The log of the cumulative hazard at x. @private"""
        return self.log_cumulative_hazard(log_rate + self.log_G(self.argument(x), shape, np), upper)


def law_of(family: Family) -> Law:
    """For the likelihood's terms, and the rest of this package. Other packages ask the family."""
    return family._law


def has_exponential_tail(family: Family, upper: bool) -> bool:
    """Whether that tail is ``exp(-rate·G)``, so that its hazard is proportional to the rate."""
    return family._law.conjugate and upper == family.upper


@quiet
def is_location_scale(family: Family) -> bool:
    """Whether log G is ±shape times the axis, so that x, or log x, has a location and the spread 1/shape."""
    position, shape = np.array([-1.3, 0.4, 2.2]), np.array([[0.7], [1.6]])
    return np.allclose(family.log_G_on_axis(position, shape), shape * position * (1 if family.upper else -1))


def w_at_hazard(family: Family, log_cumulative_hazard: Floats, upper: bool) -> Array:
    """The inverse of `Family.log_cumulative_hazard`."""
    return family._law.w_at_hazard(log_cumulative_hazard, upper == family.upper)


def log_g_over_G(family: Family, z: Floats, shape: Floats) -> Array:
    """log(g / G), taken as the slope of log G, since far from the data the two logs are huge and cancel."""
    slope = family.log_G(jets.Jet(z), shape, jets).first
    return np.log(np.abs(slope)) - (z if family.takes_log else 0.0)


def log_hazard(family: Family, z: Floats, shape: Floats, log_rate: Floats) -> Array:
    """The log of density over reliability, at the value for which the formulas take z."""
    if has_exponential_tail(family, upper=True):
        return log_rate + family.log_g(z, shape, np)
    w = log_rate + family.log_G(z, shape, np)
    return log_g_over_G(family, z, shape) + family._law.log_hazard(w, above=family.upper)
