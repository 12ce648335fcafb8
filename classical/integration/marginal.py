"""One quantity's law under a mixture: its quantiles, probabilities and means, for a batch at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from classical.integration.mixture import Conditional, Mixture
from classical.integration.slices import Slices
from classical.model.family import Family
from classical.model.quantities import Quantity
from classical.numerics import line
from classical.numerics.arrays import Array, Signed, Term, log1mexp, softplus
from classical.numerics.roots import find_root

_LOG_OF_INFINITY = 710.0
_LARGEST_FLOAT = np.finfo(float).max


def _expm1(exponent: Signed) -> Signed:
    """exp(x) - 1 for an x of any size."""
    x = exponent.value
    return Signed(np.where(exponent.log < -40, exponent.log, np.maximum(x, 0) + log1mexp(-np.abs(x))), exponent.sign)


@dataclass(frozen=True)
class Marginal:
    """Means are `Signed`, with a log of +inf where they do not exist."""

    mixture: Mixture
    family: Family
    quantity: Quantity
    #: Why means were found not to exist.
    causes: list[str] = field(default_factory=list)

    def _average(self, conditional: Conditional, exists: Term = False) -> Signed:
        return self.mixture.expect(conditional, self.causes, exists)

    def _known_bounds(self, function: Callable[[Signed], Signed]) -> tuple[bool, Term]:
        """Whether a function of the quantity is bounded at every shape, and whether that shows its mean to exist.

        The size of the function must be greatest at an end of the quantity's range, as it is for every power,
        exponential and loss. Only where no bound decides is existence judged from how the integrand decays.
        """

        def ceiling(slices: Slices) -> Signed:
            low, high = self.quantity._range_at(self.family, slices.shape)
            return Signed(np.maximum(function(low).log, function(high).log))

        log_ceiling = ceiling(self.mixture.slices).log
        if not np.all(log_ceiling < np.inf):
            return False, False
        if np.ndim(log_ceiling) < self.mixture.weights.ndim:  # one bound serves every shape
            return True, True
        return True, self.mixture.expect(ceiling, []).log < np.inf

    def _link(self, slices: Slices, w: Term) -> Term:
        return self.quantity.link(self.family, slices.shape, w - slices.offset)

    def _value(self, slices: Slices, w: Term) -> Signed:
        return self.quantity.unlink(self.family, self._link(slices, w))

    def _threshold(self, slices: Slices, link: Term) -> Term:
        """The w that gives a link in each slice."""
        log_rate = self.quantity.log_rate_at(self.family, slices.shape, link)
        if log_rate is not None:
            return log_rate + slices.offset
        way = 1 if self.quantity.rises(self.family) else -1

        def w_at(x: Array) -> Array:
            return slices.centre + slices.spread * np.sinh(x)

        start = np.where(slices.weighty, 0.0, np.nan)
        return w_at(find_root(lambda x: way * np.arcsinh(self._link(slices, w_at(x)) - link), start, reach=20))

    def _distribution(self, slices: Slices, link: Array) -> Array:
        below = slices.cdf(self._threshold(slices, link))
        return below if self.quantity.rises(self.family) else 1 - below

    def _rises_with_shape(self) -> bool:
        return bool(np.diff(self.quantity.link(self.family, np.array([0.7, 1.6]), 0.0))[0] > 0)

    def link_quantile(self, p: Array) -> Array:
        """Quantiles of the link, with axes (probability, batch)."""
        if self.quantity.ignores_rate(self.family):
            shapes = self.mixture.shape_quantile(p if self._rises_with_shape() else 1 - p)
            return self.quantity.link(self.family, shapes, 0.0)
        if not (self.quantity.can_be_infinite and self.quantity.positive(self.family)):
            return self.mixture.quantile(self._distribution, p, self._link)
        infinite = p[:, None] >= self.mixture.probability(self._distribution, np.array([[_LOG_OF_INFINITY]]))
        if infinite.all():
            return np.full(infinite.shape, np.inf)
        # An infinite quantile is not searched for: its place is taken by one that is finite.
        stand_in = np.where(infinite, 0.0, p[:, None]).max(0)
        wanted = np.where(infinite, np.where(stand_in > 0, stand_in, 0.5), p[:, None])
        return np.where(infinite, np.inf, self.mixture.quantile(self._distribution, wanted, self._link))

    def quantile(self, p: Array) -> Array:
        if self.quantity.label == "shape":  # a grid's own values, unrounded by a log and an exp
            return self.mixture.shape_quantile(p)
        return self.quantity.unlink(self.family, self.link_quantile(p)).value

    def cdf(self, value: Array) -> Array:
        """The probability of each value or less, with axes (value, batch)."""
        if self.quantity.label == "shape":
            return self.mixture.shape_cdf(np.maximum(value, 0)[:, None])
        link = self.quantity.to_link(self.family, value)[:, None]
        if self.quantity.ignores_rate(self.family):
            return self.mixture.probability(lambda slices, link: (self._link(slices, 0.0) <= link + 1e-14) * 1.0, link)
        ordinary = np.isfinite(link)
        return np.where(ordinary, self.mixture.probability(self._distribution, np.where(ordinary, link, 0.0)), link > 0)

    def expect(self, function: Callable[[Signed], Signed]) -> Signed:
        """The mean of a function of the quantity, whose size is greatest at an end of any range."""
        bounded, exists = self._known_bounds(function)

        def conditional(slices: Slices) -> Signed:
            if self.quantity.ignores_rate(self.family):
                return function(self._value(slices, 0.0))
            return slices.expect(lambda w: function(self._value(slices, w)), slices.log_density, bounded)

        return self._average(conditional, exists)

    def _is_power_law(self) -> bool:
        return self.quantity.power_law(self.family, 1.0) is not None

    def moment(self, order: float) -> Signed:
        if not self._is_power_law():
            return self.expect(lambda value: Signed(order * value.log, value.sign))

        def conditional(slices: Slices) -> Signed:
            log_k, power = self.quantity.power_law(self.family, slices.shape)  # type: ignore[misc]
            # A k that overflows is finite all the same, and must not pass for an integral that diverges.
            return Signed(slices.log_moment(np.minimum(order * log_k, _LARGEST_FLOAT), order * power))

        return self._average(conditional)

    def log_laplace(self, c: float) -> Array:
        """log E[exp(-c·quantity)], to full relative accuracy even when it is tiny."""
        log_c, sign = np.log(abs(c)), np.sign(c)

        def exponent(value: Signed) -> Signed:
            return Signed(value.log + log_c, -sign * value.sign)

        def closed_form(slices: Slices) -> Term | None:
            law = self.quantity.power_law(self.family, slices.shape)
            return slices.log_laplace(law[0] + log_c, sign) if law and np.all(law[1] == 1) else None

        closed = self._is_power_law() and closed_form(self.mixture.slices) is not None

        def mean(of: Callable[[Signed], Signed]) -> Signed:
            if closed:
                return self._average(lambda slices: of(Signed.of(closed_form(slices))), exists=c > 0)
            return self.expect(lambda value: of(exponent(value)))

        excess = mean(_expm1)
        result: Term = np.where(excess.sign > 0, softplus(excess.log), log1mexp(excess.log))
        far_below = (excess.sign < 0) & (excess.log > -0.7) & (excess.log < np.inf)
        if far_below.any():
            result = np.where(far_below, mean(lambda x: Signed(x.value)).log, result)
        diverges = excess.log == np.inf
        if closed and c < 0:  # one shape with η + c·k ≤ 0 is enough, however little weight it has
            beyond = self.mixture.tallest(self._log_share) + log_c >= 0
            diverges = diverges | beyond
            self.causes[:0] = ["c is so far below 0 that η + c·k ≤ 0 at a shape that the prior allows"] * int(
                beyond.any()
            )
        return np.where(diverges, np.inf, result)

    def _log_share(self, slices: Slices) -> Array:
        log_k, _ = self.quantity.power_law(self.family, slices.shape)  # type: ignore[misc]
        return log_k - slices.offset

    def distance_from(self, link: Array) -> Signed:
        """The mean absolute distance from the value with this link."""
        value = self.quantity.unlink(self.family, link)

        def distance(other: Signed) -> Signed:
            return Signed(other.minus(value).log)

        if self.quantity.ignores_rate(self.family):
            return self.expect(distance)
        bounded, exists = self._known_bounds(distance)

        def conditional(slices: Slices) -> Signed:
            # The distance has a corner, so each side of it is a smooth integral of its own.
            corner = np.clip(np.nan_to_num((self._threshold(slices, link) - slices.centre) / slices.spread), -40, 12)

            def side(way: int) -> Term:
                def integrand(t: Array) -> Signed:
                    w = slices.centre + slices.spread * (corner + way * softplus(t))
                    jacobian = np.log(slices.spread) - softplus(-t)
                    return Signed(distance(self._value(slices, w)).log + slices.log_pdf(w) + jacobian)

                centre = np.maximum(-way * corner, 0)
                return line.integrate(integrand, centre, 1.0, log_weight=slices.log_density, converges=bounded).log

            return Signed(np.logaddexp(side(-1), side(1)))

        return self._average(conditional, exists)
