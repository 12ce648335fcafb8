"""What a family is, and all that follows from its two formulas."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np

from classical.model.errors import DataError, one_of
from classical.numerics import jets
from classical.numerics.arrays import Array, Term, log1mexp, log_extreme_cdf, quiet
from classical.numerics.roots import find_root

Formula = Callable[[Term, Term, Any], Term]


@dataclass(frozen=True, repr=False)
class Family:
    """A two-parameter family with one tail equal to ``exp(-rate * G(x; shape))``.

    Parameters
    ----------
    name : str
    log_G, log_g : callable ``(x, shape, xp)``
        The logs of G and of ``g = |dG/dx|``. They compute with arithmetic and with ``xp.exp``, ``log``, ``log1p``,
        ``expm1``, ``sqrt``, ``maximum`` and ``minimum``, so that they serve NumPy, PyTensor and differentiation alike.
    tail : {"upper", "lower"}
        "upper" if ``exp(-rate * G)`` is the reliability, so that G rises; "lower" if it is the distribution function.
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

    def __post_init__(self) -> None:
        one_of("tail", self.tail, ("upper", "lower"))
        one_of("support", self.support, ("positive", "real"))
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
    def upper(self) -> bool:
        return self.tail == "upper"

    @property
    def positive(self) -> bool:
        return self.support == "positive"

    def argument(self, x: Term) -> Term:
        """What the formulas take for x."""
        return np.log(x) if self.takes_log else x

    # The axis is log x for a positive family and x for a real one: unbounded, and free of overflow.

    def to_axis(self, x: Term) -> Term:
        return np.log(x) if self.positive else x

    def from_axis(self, position: Term) -> Term:
        return np.exp(position) if self.positive else position

    def log_G_on_axis(self, position: Term, shape: Term) -> Term:
        return self.log_G(position if self.takes_log else self.from_axis(position), shape, np)

    @quiet
    def axis_at(self, log_G: Term, shape: Term) -> Term:
        """The position at which G has this log."""
        if self.inverse:
            z = self.inverse(log_G, shape)
            return z if self.takes_log else self.to_axis(z)
        target, shape = np.broadcast_arrays(log_G, shape)
        way, edge = 1 if self.upper else -1, 700.0 if self.positive and not self.takes_log else 1e300
        # Beyond the range of a float, log G is taken to go on in a straight line, as it does for a power of x.
        position = np.full(target.shape, np.nan)
        for end in (-edge, edge):
            last, before = self.log_G_on_axis(end, shape), self.log_G_on_axis(0.99 * end, shape)
            beyond = way * np.sign(end) * (target - last) > 0
            position = np.where(beyond, end * (1 + 0.01 * (target - last) / (last - before)), position)

        def gap(t: Array) -> Array:
            result, active = np.full(t.shape, np.nan), ~np.isnan(t)
            found = self.log_G_on_axis(np.sinh(t[active]), shape[active])
            result[active] = way * (np.arcsinh(found) - np.arcsinh(target[active]))
            return result

        searched = np.isnan(position) & ~np.isnan(target + shape)
        return np.where(searched, np.sinh(find_root(gap, np.where(searched, 0.0, np.nan), reach=700)), position)

    # Below, w is log(rate·G), and `upper` says which tail is meant: the reliability or the distribution function.

    def log_tail(self, w: Term, upper: bool, xp: Any = np) -> Term:
        return -xp.exp(w) if upper == self.upper else log_extreme_cdf(w, xp)

    def log_hazard_factor(self, w: Term, upper: bool, xp: Any = np) -> Term:
        """The log of density / tail, less the log of rate·g."""
        return 0.0 if upper == self.upper else -xp.exp(w) - log_extreme_cdf(w, xp)

    def log_cumulative_hazard(self, w: Term, upper: bool) -> Term:
        """log(-log tail), accurate where the tail is near 0 or near 1."""
        if upper == self.upper:
            return w
        y = np.exp(w)
        return np.where(w < -30, np.log(-w), np.where(y > 40, -y, np.log(-log1mexp(-y))))

    def axis_at_hazard(self, log_hazard: Term, shape: Term, log_rate: Term, upper: bool) -> Term:
        """The position at which -log tail has this log. The map between the two tails is its own inverse."""
        return self.axis_at(self.log_cumulative_hazard(log_hazard, upper) - log_rate, shape)

    def log_hazard_to(self, x: Term, shape: Term, log_rate: Term, upper: bool = True) -> Term:
        """The log of the cumulative hazard at x."""
        return self.log_cumulative_hazard(log_rate + self.log_G(self.argument(x), shape, np), upper)


def log_g_over_G(family: Family, z: Term, shape: Term) -> Term:
    """log(g / G), taken as the slope of log G, since far from the data the two logs are huge and cancel."""
    slope = family.log_G(jets.Jet(z), shape, jets).first
    return np.log(np.abs(slope)) - (z if family.takes_log else 0.0)


def log_hazard(family: Family, z: Term, shape: Term, log_rate: Term) -> Term:
    """The log of density over reliability, at the value for which the formulas take z."""
    if family.upper:
        return log_rate + family.log_g(z, shape, np)
    # The hazard is (g/G)·y/expm1(y), for y = rate·G. The second factor is 1 to rounding once log y is below -40.
    w = np.maximum(log_rate + family.log_G(z, shape, np), -40.0)
    return log_g_over_G(family, z, shape) + w + family.log_hazard_factor(w, upper=True)
