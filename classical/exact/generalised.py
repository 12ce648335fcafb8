"""Intervals for any quantity: generalised where the pivots allow, and by profile likelihood where they do not."""

from dataclasses import replace

import numpy as np
from scipy.special import xlogy

from classical.exact.pivot_statistics import Pivot, shape_pivot, stages_for, why_no_pivot
from classical.exact.pivots import pivot_interval, pivot_notes
from classical.fitting.fit import mle
from classical.integration.marginal import Marginal
from classical.integration.mixture import GridMixture, Mixture
from classical.integration.quadrature import Quadrature
from classical.integration.slices import GammaSlices, Slices
from classical.model.errors import NoEstimate, NotComputed, number, one_of, tails
from classical.model.family import Family
from classical.model.likelihood import Likelihood, likelihood_of
from classical.model.quantities import Quantity, as_quantity
from classical.model.results import Interval, range_notes
from classical.model.samples import Sample
from classical.model.samples.records import inexact_notes
from classical.numerics.arrays import Array, Term, quiet
from classical.numerics.jets import Jet

#: Past this many rows the generalised and profile intervals agree closely, and the profile costs far less.
_MOST_ROWS = 20_000


def _rate_pivot(likelihood: Likelihood, shape: Array, log_density: Term) -> Slices:
    """Given the shape, rate·T is Gamma(m)."""
    offset = likelihood.offset(shape)
    zeros = np.zeros(offset.shape)
    return GammaSlices(
        shape, np.where(np.isfinite(log_density + offset), log_density, -np.inf), offset, likelihood.m + zeros
    )


@quiet
def pivotal_mixture(likelihood: Likelihood, pivot: Pivot) -> tuple[Mixture, Array]:
    """The law that the pivots give the parameters, and whether it is whole.

    Averaging over the roots of ``chi2(shape) = q`` is integrating the pivot's density times its slope over the shape.
    The law is not whole if some q has no root, and its weight is then never spread over the rest.
    """
    if stages_for(likelihood) is None:
        raise why_no_pivot(likelihood)
    half_degrees = likelihood.m - 1

    def evaluate(log_shape: Array) -> Slices:
        shape = np.exp(log_shape)
        statistic = pivot.statistic(Jet(shape))
        q = statistic.value / (2 * half_degrees)
        log_density = xlogy(half_degrees - 1, q) - half_degrees * (q - 1) + np.log(statistic.first) + log_shape
        return _rate_pivot(likelihood, shape, log_density)

    guess = np.atleast_1d(pivot.guess)
    # Beyond these the pivot's slope is lost in rounding, and the weight left out is below what `whole` allows.
    low, high = (np.log(pivot.shape_at(p)) for p in (1e-9, 1 - 1e-13))
    whole = np.atleast_1d(np.isfinite(low) & np.isfinite(high))
    bounds = np.where(whole, low, guess - 1), np.where(whole, high, guess + 1)
    return Quadrature.of(evaluate, guess, bounds), whole


def _generalised(likelihood: Likelihood, quantity: Quantity, level: float, shape: float | None) -> Interval:
    family = likelihood.family
    if shape is not None:
        if stages_for(likelihood) is None:
            raise why_no_pivot(likelihood)
        mixture: Mixture = GridMixture(_rate_pivot(likelihood, np.full((1, 1, 1), shape), 0.0))
        method, notes = "gamma pivot", inexact_notes(likelihood.sample)
    else:
        pivot = shape_pivot(likelihood)
        if quantity.ignores_rate(family):
            found = pivot_interval(pivot, level)
            lower, upper = sorted(quantity.value(family, np.array(tuple(found)), 0.0).tolist())
            return replace(found, lower=lower, upper=upper, quantity=quantity.label)
        mixture, whole = pivotal_mixture(likelihood, pivot)
        if not whole[0]:
            raise NoEstimate("The chi2 pivot does not reach all its quantiles, so there is no generalised interval.")
        method, notes = "generalised", pivot_notes(pivot)
    links = Marginal(mixture, family, quantity).link_quantile(np.array(tails(level)))[:, 0]
    if np.isnan(links).any():
        raise NotComputed(f"The generalised interval for the {quantity} could not be computed to full accuracy.")
    lower, upper = quantity.unlink(family, links).value.tolist()
    exact = shape is not None and not notes
    return Interval(lower, upper, level, method, exact, quantity.label, notes + range_notes(quantity.label, *links))


@quiet
def interval(
    data: Sample,
    family: str | Family,
    quantity: str | Quantity,
    *,
    level: float = 0.95,
    method: str = "auto",
    shape: float | None = None,
) -> Interval:
    """The best classical interval for any quantity.

    Parameters
    ----------
    data : Sample
    family : str or Family
    quantity : str or Quantity
    level : float
    method : {"auto", "generalised", "profile", "wald"}
        "auto" gives the exact interval for the shape and generalised ones for the rest. Where the scheme has no
        pivots it gives the profile-likelihood interval, and a note says why.
    shape : float, optional
        A known shape. The rate's pivot then makes every interval exact.
    """
    likelihood, _ = likelihood_of(data, family), tails(level)
    quantity = as_quantity(quantity, likelihood.family)
    shape = None if shape is None else number("shape", shape, above=0)
    if (constant := quantity.constant(likelihood.family)) is not None:
        return Interval(constant, constant, level, "by definition", True, quantity.label)
    if one_of("method", method, ("auto", "generalised", "profile", "wald")) in ("profile", "wald"):
        return mle(data, family, shape=shape).interval(quantity, method, level=level)
    cheap = shape is not None or quantity.ignores_rate(likelihood.family) or likelihood.rows <= _MOST_ROWS
    cause = f"With more than {_MOST_ROWS:,} rows the generalised interval is left out for its cost."
    try:
        if cheap or method == "generalised":
            return _generalised(likelihood, quantity, level, shape)
    except NoEstimate as refusal:
        if method == "generalised":
            raise
        cause = str(refusal).split(". ")[0].removesuffix(".") + "."
    found = mle(data, family, shape=shape).interval(quantity, level=level)
    return replace(found, notes=(f"{cause} This profile-likelihood interval is approximate.", *found.notes))
