"""The law of the rate at each of many shapes.

Soland's idea is to cut the posterior into slices, one for each shape. Within a slice the rate can be integrated out,
which leaves the slice's weight, and a mixture then adds them up. The rate's law is in `gamma_slices` where the
likelihood has a closed form, and in `tabulated_slices` where not. `updating` is Bayes' rule, which makes either.

The variable is ``w = log(rate) + offset``, which is of order one however large or small the rate is.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from classical.numerics import line
from classical.numerics.arrays import Array, Bools, Floats, Signed, softplus
from classical.numerics.floats import LOG_BELOW_ROUNDING

#: A slice has no weight outside these numbers of spreads from its mode. Its left tail is the longer, being exponential.
_SLICE_EXTENT = (-40, 12)


@dataclass(frozen=True)
class Slices(ABC):
    """Shapes, the log of their unnormalised density, and the rate's law at each. Axes: (node, panel, batch).

    Integrals over a slice run in x, which is w itself unless a subclass warps it.
    """

    shape: Array
    log_density: Array
    offset: Array

    @property
    @abstractmethod
    def centre(self) -> Array:
        """The mode of w."""

    @property
    @abstractmethod
    def spread(self) -> Array:
        """About the standard deviation of w."""

    @property
    def resolved(self) -> Bools:
        """The slices whose distribution function is known."""
        return True

    @property
    def _bump(self) -> tuple[Array, Array]:
        """The centre and the spread of x."""
        return self.centre, self.spread

    def _w_at(self, x: Array) -> Array:
        return x

    def _x_at(self, w: Floats) -> Floats:
        return w

    @abstractmethod
    def log_pdf(self, x: Floats, /) -> Array: ...

    @abstractmethod
    def cdf(self, w: Floats) -> Array: ...

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Array:
        """One w from each slice."""

    @cached_property
    def has_weight(self) -> Array:
        """The slices that have any weight to speak of."""
        return self.log_density > self.log_density.reshape(-1, self.log_density.shape[-1]).max(0) + LOG_BELOW_ROUNDING

    def merged(self, other: Self, join: Callable[[Array, Array], Array]) -> Self:
        """Combine each array with its counterpart in another set of slices."""
        arrays = {
            each.name: value for each in fields(self) if isinstance(value := getattr(self, each.name), np.ndarray)
        }
        return replace(self, **{name: join(value, getattr(other, name)) for name, value in arrays.items()})

    def expect(
        self, function: Callable[[Array], Signed], log_weight: Floats | None = None, bounded: bool = False
    ) -> Signed:
        """The mean of a function of w in each slice. That of a `bounded` function is never found to diverge."""
        return line.integrate(self._times_density(function), *self._bump, log_weight=log_weight, converges=bounded)

    def _times_density(self, function: Callable[[Array], Signed]) -> line.Integrand:
        def integrand(x: Array) -> Signed:
            log, sign = function(self._w_at(x))
            return Signed(log + self.log_pdf(x), sign)

        return integrand

    def expect_about(self, function: Callable[[Array], Signed], corner: Array, bounded: bool) -> Signed:
        """The mean in each slice of a positive function of w that has a corner.

        The trapezoid rule needs a smooth integrand, so each side is an integral of its own. Its half line is stretched
        to a whole one by taking the distance from the corner, in spreads, as softplus(t).
        """
        centre, spread = self._bump
        # A corner where the slice has no weight does no harm, so the cut can be made nearer.
        cut = np.clip(np.nan_to_num((self._x_at(corner) - centre) / spread), *_SLICE_EXTENT)

        def log_side(direction: int) -> Array:
            def integrand(t: Array) -> Signed:
                x = centre + spread * (cut + direction * softplus(t))
                log_jacobian = np.log(spread) - softplus(-t)
                return Signed(function(self._w_at(x)).log + self.log_pdf(x) + log_jacobian)

            start = np.maximum(-direction * cut, 0)  # about the slice's mode, if that is on this side
            return line.integrate(integrand, start, 1.0, log_weight=self.log_density, converges=bounded).log

        return Signed(np.logaddexp(log_side(-1), log_side(1)))

    def log_moment(self, log_k: Floats, power: Floats) -> Array:
        """log E[k·rate^power]; +inf where that diverges."""
        if not np.any(power):
            return np.asarray(log_k)
        constant = log_k - power * self.offset
        return self.expect(lambda w: Signed(power * w), self.log_density + constant).log + constant

    def log_laplace(self, log_k: Floats, sign: float) -> Floats | None:
        """log E[exp(-sign·k·rate)], if it has a closed form; +inf where it diverges."""
        return None


def usable(log_density: Array) -> Array:
    """Shapes at which G overflows get no weight. `Quadrature.improper` checks that the density fell away first."""
    return np.where(log_density < np.inf, log_density, -np.inf)
