"""One quantity's law under a mixture: its quantiles, probabilities and means, for a batch at a time.

A mixture averages whatever it is given for each slice. This module supplies that for a quantity.

- Probabilities. At one shape the quantity's link is monotone in the rate. So the probability that it is below a value
  is the probability that w, the slice's variable, is on one side of a threshold.
- Means. A quantity that is k·rate^p at each shape has moments that the slices know. Any other mean is an integral
  over w in each slice.
- A quantity that ignores the rate is a function of the shape alone, and needs neither.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from classical.integration.mixture import TAIL_ERROR, Conditional, Mixture
from classical.integration.slices import Slices
from classical.model.family import Family
from classical.model.quantities import Quantity, Shape, range_at
from classical.numerics.arrays import LOG_HALF, Array, Bools, Floats, Mask, Signed, log1mexp, softplus
from classical.numerics.floats import BLURRED_LOG, LARGEST, LOG_BELOW_ROUNDING, LOG_OVERFLOW
from classical.numerics.roots import find_root

#: A difference below this share of its terms has at most one good digit.
_CANCELLED = 1e-14
#: A function of the quantity. Both may be of any size.
Function = Callable[[Signed], Signed]

#: A threshold is searched for as far as sinh(20), or 240 million, spreads from a slice's mode.
_THRESHOLD_REACH = 20.0
#: Two unremarkable shapes, in rising order, to tell which way a monotone function of the shape goes.
_TWO_SHAPES = np.array([0.7, 1.6])
#: The `error` for what is only drawn, or shown to three digits. It needs far fewer panels.
ROUGH = 1e-4
#: A probability's true error is surely less than this many times the error allowed on each panel.
_SURELY = 20
#: Links this close are equal but for rounding. It matters on a grid, where each shape has a probability of its own.
_LINK_ROUNDING = 1e-14


def _expm1(exponent: Signed) -> Signed:
    """exp(x) - 1 for an x of any size. For a tiny x it is x."""
    x = exponent.value
    log_size = np.maximum(x, 0) + log1mexp(-np.abs(x))
    return Signed(np.where(exponent.log < LOG_BELOW_ROUNDING, exponent.log, log_size), exponent.sign)


def _exp(exponent: Signed) -> Signed:
    return Signed(exponent.value)


class _Bounds(NamedTuple):
    """What the range of a quantity shows about the mean of a function of it."""

    #: The function is bounded at each shape, so its mean in each slice is finite.
    in_each_slice: bool
    #: The bound has a finite mean over the shapes, so the function has too.
    mean_exists: Bools


@dataclass(frozen=True)
class Marginal:
    """Means are `Signed`, with a log of +inf where they do not exist. Whatever would not settle is NaN."""

    mixture: Mixture
    family: Family
    quantity: Quantity
    #: Why means were found not to exist.
    causes: list[str] = field(default_factory=list)
    #: The error allowed on each panel in a probability, as a share of it or of a quantile's tail.
    error: float = field(default=TAIL_ERROR, kw_only=True)

    def _link(self, slices: Slices, w: Floats) -> Array:
        return self.quantity.link(self.family, slices.shape, w - slices.offset)

    def _value(self, slices: Slices, w: Floats) -> Signed:
        return self.quantity.unlink(self.family, self._link(slices, w))

    # Probabilities and quantiles.

    def _threshold(self, slices: Slices, link: Array) -> Array:
        """The w that gives a link in each slice. It is infinite if none does."""
        log_rate = self.quantity.log_rate_at(self.family, slices.shape, link)
        if log_rate is not None:
            return log_rate + slices.offset
        direction = 1 if self.quantity.rises(self.family) else -1

        def w_at(x: Array) -> Array:
            return slices.centre + slices.spread * np.sinh(x)

        def gap(x: Array) -> Array:  # arcsinh undoes the sinh, and keeps the function nearly straight
            return direction * np.arcsinh(self._link(slices, w_at(x)) - link)

        start = np.where(slices.has_weight, 0.0, np.nan)  # the other slices are not searched
        return w_at(find_root(gap, start, reach=_THRESHOLD_REACH))

    def _distribution(self, slices: Slices, link: Array) -> Array:
        """The probability, in each slice, of this link or less."""
        below = slices.cdf(self._threshold(slices, link))
        return below if self.quantity.rises(self.family) else 1 - below

    def _distribution_ignoring_rate(self, slices: Slices, link: Array) -> Array:
        return np.where(self._link(slices, 0.0) <= link + _LINK_ROUNDING, 1.0, 0.0)

    def _rises_with_shape(self) -> bool:
        at_smaller, at_larger = self.quantity.link(self.family, _TWO_SHAPES, 0.0)
        return bool(at_larger > at_smaller)

    def link_quantile(self, p: Array) -> Array:
        """Quantiles of the link, with axes (probability, batch)."""
        if self.quantity.ignores_rate(self.family):
            shapes = self.mixture.shape_quantile(p if self._rises_with_shape() else 1 - p)
            return self.quantity.link(self.family, shapes, 0.0)
        if self.quantity.can_be_infinite and self.quantity.positive(self.family):
            return self._link_quantile_or_infinity(p[:, None])
        return self.mixture.quantile(self._distribution, p, self._link, self.error)

    def _finite_share(self, p: Array) -> Array:
        """The chance that the quantity is finite, well enough to tell on which side of it each p lies.

        Its integrand has a jump, which is slow to place exactly.
        """
        for error in (1e-2, ROUGH, TAIL_ERROR):
            share = self.mixture.probability(self._distribution, np.array([[LOG_OVERFLOW]]), error)
            if (np.abs(p - share) > _SURELY * error).all():
                break
        return share

    def _link_quantile_or_infinity(self, p: Array) -> Array:
        """For a quantity that is infinite with some probability, as a mean life can be. Its link is its log."""
        finite_share = self._finite_share(p)
        infinite = p >= finite_share
        if infinite.all():
            return np.full(infinite.shape, np.inf)
        # An infinite quantile is not searched for: its place is taken by one that is finite, or else by the median.
        greatest_finite = np.where(infinite, 0.0, p).max(0)
        stand_in = np.where(greatest_finite > 0, greatest_finite, 0.5)
        links = self.mixture.quantile(self._distribution, np.where(infinite, stand_in, p), self._link, self.error)
        return np.where(infinite, np.inf, links)

    def quantile(self, p: Array) -> Array:
        """Quantiles, with axes (probability, batch)."""
        if isinstance(self.quantity, Shape):  # a grid's own values, unrounded by a log and an exp
            return self.mixture.shape_quantile(p)
        return self.quantity.unlink(self.family, self.link_quantile(p)).value

    def cdf(self, value: Array) -> Array:
        """The probability of each value or less, with axes (value, batch)."""
        if isinstance(self.quantity, Shape):
            return self.mixture.shape_cdf(np.maximum(value, 0)[:, None])
        link = self.quantity.to_link(self.family, value)[:, None]
        if self.quantity.ignores_rate(self.family):
            return self.mixture.probability(self._distribution_ignoring_rate, link)
        in_range = np.isfinite(link)
        probability = self.mixture.probability(self._distribution, np.where(in_range, link, 0.0), self.error)
        return np.where(in_range, probability, np.where(link > 0, 1.0, 0.0))

    # Means.

    def _average(self, conditional: Conditional, exists: Bools = False) -> Signed:
        return self.mixture.expect(conditional, self.causes, exists)

    def _bounds(self, function: Function) -> _Bounds:
        """Bound a function of the quantity. Only where no bound decides is existence judged from the integrand.

        The size of the function must be greatest at an end of the quantity's range, as it is for every power,
        exponential and loss.
        """

        def ceiling(slices: Slices) -> Signed:
            low, high = range_at(self.quantity, self.family, slices.shape)
            return Signed(np.maximum(function(low).log, function(high).log))

        log_ceiling = ceiling(self.mixture.slices).log
        if not np.all(log_ceiling < np.inf):
            return _Bounds(in_each_slice=False, mean_exists=False)
        if np.ndim(log_ceiling) < self.mixture.weights.ndim:  # one bound serves every shape
            return _Bounds(in_each_slice=True, mean_exists=True)
        return _Bounds(in_each_slice=True, mean_exists=self.mixture.expect(ceiling, causes=[]).log < np.inf)

    def expect(self, function: Function) -> Signed:
        """The mean of a function of the quantity, whose size is greatest at an end of any range."""
        bounds = self._bounds(function)

        def conditional(slices: Slices) -> Signed:
            if self.quantity.ignores_rate(self.family):
                return function(self._value(slices, 0.0))
            return slices.expect(lambda w: function(self._value(slices, w)), slices.log_density, bounds.in_each_slice)

        return self._average(conditional, bounds.mean_exists)

    def _is_power_law(self) -> bool:
        return self.quantity.power_law(self.family, 1.0) is not None

    def _power_law(self, slices: Slices) -> tuple[Floats, Floats]:
        """log k and p in each slice, for a quantity that is k·rate^p."""
        law = self.quantity.power_law(self.family, slices.shape)
        assert law is not None
        return law

    def moment(self, order: float) -> Signed:
        """The mean of a power of the quantity. A negative value keeps its sign, whatever the order."""
        if not self._is_power_law():
            return self.expect(lambda value: Signed(order * value.log, value.sign))

        def conditional(slices: Slices) -> Signed:
            log_k, power = self._power_law(slices)
            # A k that overflows is finite all the same, and must not pass for an integral that diverges.
            log_moment = slices.log_moment(np.minimum(order * log_k, LARGEST), order * power)
            # For the hazard at the greatest age, log k all but cancels the offset, and what is left may be rounding.
            size = np.abs(order * power * slices.offset)
            is_rounding = (size > BLURRED_LOG) & (np.abs(log_moment) < _CANCELLED * size - LOG_BELOW_ROUNDING)
            return Signed(np.where(is_rounding, np.nan, log_moment))

        return self._average(conditional)

    def log_laplace(self, c: float) -> Array:
        """log E[exp(-c·quantity)], to full relative accuracy even when it is tiny. It is +inf where it diverges."""
        closed_form = self._is_power_law() and self._log_laplace_in(self.mixture.slices, c) is not None

        def mean_of(function: Function) -> Signed:
            """The mean of a function of the exponent, or with a closed form, of each slice's own log transform."""
            if closed_form:
                return self._average(lambda slices: function(self._closed_exponent(slices, c)), exists=c > 0)
            return self.expect(lambda value: function(Signed(value.log + np.log(abs(c)), -np.sign(c) * value.sign)))

        # For a small c the mean is close to 1, and all the digits are in its excess over 1.
        excess = mean_of(_expm1)
        log_mean = np.where(excess.sign > 0, softplus(excess.log), log1mexp(excess.log))
        diverges = excess.log == np.inf

        # A mean close to 0 is lost in an excess close to -1, so below a half it is found directly.
        below_half = (excess.sign < 0) & (excess.log > LOG_HALF) & ~diverges
        if below_half.any():
            log_mean = np.where(below_half, mean_of(_exp).log, log_mean)

        if closed_form and c < 0:
            diverges = diverges | self._reaches_pole(c)
        return np.where(diverges, np.inf, log_mean)

    def _log_laplace_in(self, slices: Slices, c: float) -> Floats | None:
        """log E[exp(-c·k·rate)] in each slice, if the quantity is k·rate and the slices have a closed form for it."""
        log_k, power = self._power_law(slices)
        return slices.log_laplace(log_k + np.log(abs(c)), np.sign(c)) if np.all(power == 1) else None

    def _closed_exponent(self, slices: Slices, c: float) -> Signed:
        log_transform = self._log_laplace_in(slices, c)
        assert log_transform is not None
        return Signed.of(log_transform)

    def _reaches_pole(self, c: float) -> Mask:
        """Whether η + c·k ≤ 0 at some shape, for a negative c. If so, that is noted as the first cause.

        For a Gamma(n, η) rate the transform is (1 + c·k/η)^-n. One shape past its pole is enough, however little weight
        it has, so the shapes between the nodes are searched too.
        """
        log_greatest_ratio = self.mixture.tallest(lambda slices: self._power_law(slices)[0] - slices.offset)
        reaches = log_greatest_ratio + np.log(-c) >= 0
        if reaches.any():
            self.causes.insert(0, "c is so far below 0 that η + c·k ≤ 0 at a shape that the prior allows")
        return reaches

    def distance_from(self, link: Array) -> Signed:
        """The mean absolute distance from the value with this link."""
        value = self.quantity.unlink(self.family, link)

        def distance(other: Signed) -> Signed:
            return Signed(other.minus(value).log)

        if self.quantity.ignores_rate(self.family):
            return self.expect(distance)
        bounds = self._bounds(distance)

        def conditional(slices: Slices) -> Signed:
            corner = self._threshold(slices, link)
            return slices.expect_about(lambda w: distance(self._value(slices, w)), corner, bounds.in_each_slice)

        return self._average(conditional, bounds.mean_exists)
