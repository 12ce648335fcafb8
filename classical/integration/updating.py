"""Bayes' rule at each of many shapes, for a rate that is gamma or vague a priori. `warped` has it for any other."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Self

import numpy as np
from scipy.special import betaln, gammaln

from classical.integration.gamma_slices import GammaSlices
from classical.integration.slices import Slices, usable
from classical.integration.tabulated_slices import TabulatedSlices, points_for, tabulated
from classical.model.likelihood import ClosedFormLikelihood, GeneralLikelihood, Likelihood
from classical.numerics import jets
from classical.numerics.arrays import Array, Floats, Indices, Term
from classical.numerics.floats import LOG_HUGE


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


def _with_rate_prior(lead: Array, a: Floats, log_b: Floats) -> tuple[Array, Array]:
    """The offset log(b + exp(lead)), and the log of b^a over its a-th power, formed so that a huge a cannot cancel."""
    if np.ndim(log_b) == 0 and log_b == -np.inf:
        return lead, -a * lead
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
    return GammaSlices(shape, usable(log_density), offset, n + np.zeros(offset.shape))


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
