"""Generalised intervals for any quantity, where the pivots allow.

The shape's pivot and the rate's are independent, with known laws. Solved for the parameters at the observed data,
they give the parameters a law, and the generalised interval is read from that law as a credible interval is from a
posterior. It is integrated, not simulated.
"""

from dataclasses import replace
from typing import cast

import numpy as np
from scipy.special import xlogy

from classical.exact.pivot_laws import ChiSquare
from classical.exact.pivot_statistics import Pivot, require_rate_pivot, shape_pivot
from classical.exact.pivots import pivot_interval, pivot_notes
from classical.integration.gamma_slices import GammaSlices
from classical.integration.marginal import Marginal
from classical.integration.mixture import GridMixture, Mixture
from classical.integration.quadrature import Quadrature
from classical.integration.slices import Slices
from classical.model.errors import NoEstimate, NotComputed, tails
from classical.model.likelihood import Likelihood
from classical.model.names import called
from classical.model.quantities import Quantity
from classical.model.results import Interval, range_notes
from classical.model.samples.records import inexact_notes
from classical.numerics.arrays import Array, Floats, quiet
from classical.numerics.jets import Jet

#: The pivot's probabilities between which its law is integrated. Beyond them its slope is lost in rounding.
_LOWEST, _HIGHEST = 1e-9, 1 - 1e-13


def rate_pivot(likelihood: Likelihood, shape: Array, log_density: Floats) -> Slices:
    """Given the shape, rate·T is Gamma(m)."""
    offset = likelihood.offset(shape)
    zeros = np.zeros(offset.shape)
    return GammaSlices(
        shape, np.where(np.isfinite(log_density + offset), log_density, -np.inf), offset, likelihood.m + zeros
    )


def pivot_log_density(pivot: Pivot, shape: Array) -> Array:
    """Up to a constant, the density of a chi2 pivot times its slope: the law that it gives the shape."""
    half_degrees = cast(ChiSquare, pivot.law).degrees / 2
    statistic = pivot.statistic(Jet(shape))
    q = statistic.value / (2 * half_degrees)
    return xlogy(half_degrees - 1, q) - half_degrees * (q - 1) + np.log(statistic.first)


def pivot_range(pivot: Pivot) -> tuple[Array, Array]:
    """The log shapes between which that law is integrated."""
    return np.log(pivot.shape_at(_LOWEST)), np.log(pivot.shape_at(_HIGHEST))


@quiet
def pivotal_mixture(likelihood: Likelihood, pivot: Pivot) -> tuple[Mixture, Array]:
    """The law that the pivots give the parameters, and whether it has all its probability.

    Averaging over the roots of ``chi2(shape) = q`` is integrating the pivot's density times its slope over the shape.
    If some q has no root the law lacks its weight, which is never spread over the rest.
    """
    require_rate_pivot(likelihood)

    def evaluate(log_shape: Array) -> Slices:
        shape = np.exp(log_shape)
        return rate_pivot(likelihood, shape, pivot_log_density(pivot, shape) + log_shape)

    guess = np.atleast_1d(pivot.guess)
    low, high = pivot_range(pivot)
    has_roots = np.atleast_1d(np.isfinite(low) & np.isfinite(high))
    bounds = np.where(has_roots, low, guess - 1), np.where(has_roots, high, guess + 1)
    return Quadrature.of(evaluate, guess, bounds), has_roots


@quiet
def generalised_interval(likelihood: Likelihood, quantity: Quantity, shape: float | None, level: float) -> Interval:
    family = likelihood.family
    if shape is not None:
        require_rate_pivot(likelihood)
        mixture: Mixture = GridMixture(rate_pivot(likelihood, np.full((1, 1, 1), shape), 0.0))
        method = "gamma pivot"
        notes = inexact_notes(likelihood.sample)
    else:
        pivot = shape_pivot(likelihood)
        if quantity.ignores_rate(family):
            found = pivot_interval(pivot, level)
            lower, upper = sorted(quantity.value(family, np.array(tuple(found)), 0.0).tolist())
            return replace(found, lower=lower, upper=upper, quantity=quantity.label)
        mixture, has_roots = pivotal_mixture(likelihood, pivot)
        if not has_roots[0]:
            raise NoEstimate(
                "The chi2 pivot does not reach all its quantiles, so there is no generalised interval.",
                code="pivot-unbounded",
            )
        method = "generalised"
        notes = pivot_notes(pivot)
    links = Marginal(mixture, family, quantity).link_quantile(np.array(tails(level)))[:, 0]
    if np.isnan(links).any():
        name = called(quantity, likelihood.sample)
        raise NotComputed(f"The generalised interval for {name} could not be computed to full accuracy.")
    lower, upper = quantity.unlink(family, links).value.tolist()
    exact = shape is not None and not notes
    return Interval(lower, upper, level, method, exact, quantity.label, notes + range_notes(quantity.label, *links))
