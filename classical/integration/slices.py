"""The law of the rate at each of many shapes: gamma where the likelihood has a closed form, and tabulated where not.

Soland's idea is to cut the posterior into slices, one for each shape. Within a slice the rate can be integrated out,
which leaves the slice's weight. `update` is Bayes' rule for a set of slices, and a mixture then adds them up.

The variable is ``w = log(rate) + offset``, which is of order one however large or small the rate is.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property, singledispatch
from typing import Any, Self

import numpy as np
from scipy.special import betaln, gammainc, gammaln, ndtri, poch

from classical.model.likelihood import ClosedFormLikelihood, GeneralLikelihood, Likelihood
from classical.numerics import jets, line
from classical.numerics.arrays import Array, Bools, Floats, Indices, Signed, Term, softplus
from classical.numerics.floats import LOG_BELOW_ROUNDING, LOG_HUGE
from classical.numerics.roots import find_root

#: Nodes that tabulate the law of w. They give its distribution function to nine digits even from one event.
_POINTS = 160
#: From this many events the law is close to normal, and these fewer nodes do as well.
_MANY_EVENTS, _POINTS_WITH_MANY_EVENTS = 50, 96
#: With no event the law can be a long plateau between two walls.
_POINTS_WITH_NO_EVENT = 1280
#: A backstop on time and memory, when a table is made finer.
_MOST_POINTS = 5120
#: A slice has no weight outside these numbers of spreads from its mode. Its left tail is the longer, being exponential.
_SLICE_EXTENT = (-40, 12)
#: A scan reaches a million spreads, so this share of a long tail's length keeps all of it in reach and the wall
#: resolved.
_SHARE_OF_TAIL = 1e-4
#: Above this n, two terms of Stirling's series are exact to rounding.
_STIRLING = 1e3


def log_gamma_draws(n: Array, rng: np.random.Generator) -> Array:
    """A gamma variate with n far below 1 underflows; this product does not."""
    return np.log(rng.standard_gamma(n + 1)) - rng.standard_exponential(n.shape) / n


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


@dataclass(frozen=True)
class GammaSlices(Slices):
    """rate | shape ~ Gamma(n, η), with offset = log η."""

    n: Array

    @property
    def centre(self) -> Array:
        return np.log(self.n)

    @property
    def spread(self) -> Array:
        # Below n = 1 the law is a wall of unit width beside a tail of length 1/n.
        return np.where(self.n < 1, np.maximum(1, _SHARE_OF_TAIL / self.n), self.n**-0.5)

    def log_pdf(self, w: Floats) -> Array:
        # Taken about the mode, with Stirling's series for large n, so that a million events lose no digits.
        n, move = self.n, w - self.centre
        peak = np.where(n > _STIRLING, 0.5 * np.log(n / (2 * np.pi)) - 1 / (12 * n), n * (np.log(n) - 1) - gammaln(n))
        return peak - n * (np.expm1(move) - move)

    def cdf(self, w: Floats) -> Array:
        # This is where a quantile's time goes, so the other slices are skipped.
        probability = gammainc(self.n, np.where(self.has_weight, np.exp(w), 0.0))
        if self.n.min() < 1:  # much of such a law lies where exp(w) underflows
            return np.where(w < LOG_BELOW_ROUNDING, np.exp(self.n * w - gammaln(self.n + 1)), probability)
        return probability

    def draw(self, rng: np.random.Generator) -> Array:
        return log_gamma_draws(self.n, rng)

    def log_moment(self, log_k: Floats, power: Floats) -> Array:
        ratio = np.log(poch(self.n, power))
        ratio = np.where(np.isfinite(ratio), ratio, gammaln(self.n + power) - gammaln(self.n))
        return np.where(self.n + power > 0, ratio + log_k - power * self.offset, np.inf)

    def log_laplace(self, log_k: Floats, sign: float) -> Array:
        share = log_k - self.offset
        if sign > 0:
            return -self.n * np.logaddexp(0, share)
        return np.where(share >= 0, np.inf, -self.n * np.log1p(-np.exp(share)))


@dataclass(frozen=True)
class TabulatedSlices(Slices):
    """Laws with no closed form, each held as a `line.Table` of x about its mode."""

    mode: Array
    width: Array
    log_total: Array
    low: Array
    high: Array
    harmonics: Array
    #: The log density per unit of t at the nodes of the span.
    samples: Array

    @property
    def resolved(self) -> Bools:
        return ~np.isnan(self.harmonics[0])

    @property
    def _bump(self) -> tuple[Array, Array]:
        return self.mode, self.width

    @property
    def _span(self) -> line.Span:
        return line.Span(self.mode, self.width, self.low, self.high)

    @cached_property
    def _far(self) -> tuple[Array, Array]:
        """The far probes, and the log density there."""
        far = line.far_probes(self.mode, self.width)
        return far, self.log_pdf(far)

    @abstractmethod
    def _log_kernel(self, x: Floats) -> Array:
        """The log density of x, but for `log_total`."""

    @abstractmethod
    def _with_samples(self, members: Indices | list[int]) -> Self:
        """These slices, with the likelihood of some members of the batch."""

    def log_pdf(self, x: Floats) -> Array:
        """Slices whose every x is NaN are skipped."""
        layout = self.mode.shape
        if np.shape(x)[1:] != layout or (wanted := ~np.isnan(x).all(0)).all():
            return self._log_kernel(x) - self.log_total
        log_pdf = np.full(np.shape(x), np.nan)
        if wanted.any():  # they become one flat batch
            some = self.merged(self, lambda array, _: np.broadcast_to(array, array.shape[:-3] + layout)[..., wanted])
            some = some._with_samples(np.nonzero(wanted)[-1])
            log_pdf[:, wanted] = some._log_kernel(np.asarray(x)[:, wanted]) - some.log_total
        return log_pdf

    def cdf(self, w: Floats) -> Array:
        return line.running_share(self._span, self.harmonics, self._x_at(w))

    def expect(
        self, function: Callable[[Array], Signed], log_weight: Floats | None = None, bounded: bool = False
    ) -> Signed:
        """The density costs a pass over the data at every node, so its stored nodes are tried first."""
        far, log_far = self._far
        beyond = np.fmax.reduce(function(self._w_at(far)).log + log_far)
        stored = line.reweighted(self._span, self.samples, lambda x: function(self._w_at(x)), beyond, log_weight)
        if not np.isnan(stored.log).any():
            return stored
        integrand = self._times_density(function)
        return line.integrate(integrand, *self._bump, log_weight=log_weight, converges=bounded, known=stored)

    def quantile(self, share: Array) -> Array:
        """The w below which each slice has this share."""

        def gap(steps: Array) -> Array:
            return ndtri(line.running_share(self._span, self.harmonics, self.mode + self.width * steps)) - score

        score = ndtri(share)  # on this scale the distribution function is nearly straight
        return self._w_at(self.mode + self.width * find_root(gap, score))

    def draw(self, rng: np.random.Generator) -> Array:
        return self.quantile(rng.random(self.mode.shape))


def tabulated(
    kernel: Callable[[Array], Array], mode: Array, width: Array, at_mode: Array, points: int, log_factor: Floats
) -> dict[str, Any]:
    """The table's fields of `TabulatedSlices`, and their log density: the kernel's integral, times a factor."""
    span, log_total, harmonics, samples = line.tabulate(lambda x: Signed(kernel(x)), mode, width, points)
    # A slice that has a peak but no table must keep about its weight, so that what depends on it is refused. With none
    # it would be left out in silence.
    log_total = np.where(log_total < np.inf, log_total, at_mode + np.log(width * np.sqrt(2 * np.pi)))
    return {
        "log_density": _usable(log_factor + log_total),
        "mode": mode,
        "width": width,
        "log_total": log_total,
        "low": span.low,
        "high": span.high,
        "harmonics": harmonics,
        "samples": samples,
    }


@dataclass(frozen=True)
class NumericalSlices(TabulatedSlices):
    """The rate's law for a pair with no closed form: ``exp(power·rate_terms + a·w - b·e^w)``, normalised."""

    likelihood: GeneralLikelihood
    power: float
    #: The power of Λ in the prior, if it has one.
    hazard_power: Array | None
    a: Array
    #: The log of the prior's b, in the unit of exp(w).
    log_scaled_b: Array

    @property
    def centre(self) -> Array:
        return self.mode

    @property
    def spread(self) -> Array:
        return self.width

    def _with_samples(self, members: Indices | list[int]) -> Self:
        return replace(self, likelihood=self.likelihood.take(members))

    def _log_kernel(self, x: Floats) -> Array:
        kernel = _kernel(
            self.likelihood, self.power, self.hazard_power, self.shape, self.offset, self.a, self.log_scaled_b
        )
        return kernel(x)


def _kernel(
    likelihood: GeneralLikelihood,
    power: float,
    hazard_power: Array | None,
    shape: Array,
    offset: Array,
    a: Array,
    log_scaled_b: Array,
) -> Callable[[Term], Term]:
    """The log density of w, up to a constant: the likelihood's terms in w, and those of the rate's prior."""
    inside = None if hazard_power is None else hazard_power / power
    is_vague = not np.any(a)

    def kernel(w: Term) -> Term:
        terms = likelihood.rate_terms(shape, w, offset, inside) * power
        if is_vague:
            return terms
        # Far to the right b·e^w overflows, long after the density has vanished. A likelihood can be level out there,
        # so the cap must be on the product: one on e^w alone would let the density climb again under a tiny b.
        return terms + w * a - jets.exp(jets.minimum(w + log_scaled_b, LOG_HUGE))

    return kernel


def points_for(events: float, fineness: int) -> int:
    usual = _POINTS_WITH_MANY_EVENTS if events >= _MANY_EVENTS else _POINTS if events > 0 else _POINTS_WITH_NO_EVENT
    return min(usual * fineness, _MOST_POINTS)


def _with_rate_prior(lead: Array, a: Floats, log_b: Floats) -> tuple[Array, Array]:
    """The offset log(b + exp(lead)), and the log of b^a over its a-th power, formed so that a huge a cannot cancel."""
    offset = np.logaddexp(lead, log_b)
    return offset, -a * np.where(log_b > -np.inf, np.logaddexp(0, lead - log_b), offset)


@singledispatch
def update(
    likelihood: Likelihood,
    shape: Array,
    log_prior: Floats,
    a: Floats,
    log_b: Floats,
    power: float = 1.0,
    hazard_power: Floats = 0.0,
    fineness: int = 1,
) -> Slices:
    """Bayes' rule at each shape, for a rate that is Gamma(a, b) a priori, with the likelihood raised to `power`.

    `log_prior` is the log of the shape's prior weight. With b = 0 the rate's prior is the improper ``rate**(a - 1)``,
    times ``Λ**hazard_power``, where Λ is the units' summed cumulative hazard. A table has `fineness` times its usual
    points.
    """
    raise TypeError(f"There is no rule for a {type(likelihood).__name__}.")


@update.register
def _in_closed_form(
    likelihood: ClosedFormLikelihood,
    shape: Array,
    log_prior: Floats,
    a: Floats,
    log_b: Floats,
    power: float = 1.0,
    hazard_power: Floats = 0.0,
    fineness: int = 1,
) -> Slices:
    """The rate is Gamma(m + a, b + T), and integrates out."""
    m = likelihood.m * power
    offset, prior_share = _with_rate_prior(likelihood.offset(shape) + np.log(power), a, log_b)
    n = m + a + hazard_power  # Λ is rate·T, whose power adds to the gamma's and leaves the shape's weight alone
    # Γ(n)/Γ(a), through the beta function, which keeps its digits for a huge a.
    gammas = np.where(log_b > -np.inf, np.where(m > 0, gammaln(m) - betaln(a, m), 0.0), gammaln(n))
    log_density = log_prior + power * likelihood.log_v(shape) - m * offset + prior_share + gammas
    return GammaSlices(shape, _usable(log_density), offset, n + np.zeros(offset.shape))


@update.register
def _numerically(
    likelihood: GeneralLikelihood,
    shape: Array,
    log_prior: Floats,
    a: Floats,
    log_b: Floats,
    power: float = 1.0,
    hazard_power: Floats = 0.0,
    fineness: int = 1,
) -> Slices:
    """The law of w is tabulated about its mode."""
    offset, prior_share = _with_rate_prior(likelihood.offset(shape), a, log_b)
    zeros = np.zeros(offset.shape)
    in_prior = hazard_power + zeros if np.any(hazard_power) else None
    log_scaled_b = log_b - offset
    kernel = _kernel(likelihood, power, in_prior, shape, offset, a + zeros, log_scaled_b)
    mode, at_mode = likelihood.peak(kernel, offset)
    width = (-at_mode.second) ** -0.5
    # A narrow law can sit anywhere in a wide bracket. That is a plateau, whose curvature says nothing of its width.
    width = np.where(likelihood.m > 0, np.minimum(width, LOG_HUGE), width)
    points = points_for(np.min(likelihood.m * power), fineness)
    rest = log_prior + power * likelihood.shape_terms(shape, offset) + prior_share
    rest = rest - np.where(log_b > -np.inf, gammaln(a), 0.0)
    return NumericalSlices(
        shape=shape,
        offset=offset,
        likelihood=likelihood,
        power=power,
        hazard_power=in_prior,
        a=a + zeros,
        log_scaled_b=log_scaled_b,
        **tabulated(kernel, mode, width, at_mode.value, points, rest),
    )


def _usable(log_density: Array) -> Array:
    """Shapes at which G overflows get no weight. `Quadrature.improper` checks that the density fell away first."""
    return np.where(log_density < np.inf, log_density, -np.inf)
