"""Pointwise bands, for plots: about a curve, from the posterior or the likelihood, and about replicated events."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from bayes_records.checks.predictive import PredictiveCheck
from bayes_records.inference.estimates import Estimates, cloud_of, marginal_of
from bayes_records.inference.extremes.estimates import GevEstimates, cloud_values
from bayes_records.inference.extremes.posterior import GevPosterior
from classical import Fit, GevFit
from classical.extremes.likelihood import way_of
from classical.fitting.contour import contour
from classical.integration.marginal import ROUGH
from classical.integration.replies import settled
from classical.model.errors import number, tails
from classical.model.gev import Parameters
from classical.model.quantities import NAMED, Hazard, Quantile, Quantity, Reliability
from classical.numerics.arrays import Array, quiet


def _nearest_quantiles(values: Array, probabilities: Sequence[float]) -> Array:
    """As `np.nanquantile` with the method "nearest", which takes several times longer than this sort."""
    known = np.sort(values[~np.isnan(values)])
    if not len(known):
        return np.full(len(probabilities), np.nan)
    return known[np.round(np.multiply(probabilities, len(known) - 1)).astype(int)]


@quiet
def posterior_band(post: Estimates, quantities: Sequence[Quantity], probabilities: Sequence[float]) -> Array:
    """Posterior quantiles from draws, since a plot needs many of them but few digits. Axes: (probability, quantity)."""
    if isinstance(post, GevEstimates):
        values = (cloud_values(post, each) for each in quantities)
    else:
        values = (each.value(post.family, *cloud_of(post)) for each in quantities)
    return np.column_stack([_nearest_quantiles(each, probabilities) for each in values])


@quiet
def at_mle(fit: Fit, quantities: Sequence[Quantity]) -> Array:
    """A curve of the fit. Unlike its estimates, it may be infinite."""
    if isinstance(fit, GevFit):
        law = Parameters(fit.location, fit.scale, fit.xi).as_family(way_of(fit.data))
        return np.array([each.value(*law) for each in quantities])
    return np.array([each.value(fit.family, fit.shape, fit.log_rate) for each in quantities])


@quiet
def posterior_density(post: Estimates, variable: str, edges: Array) -> Array:
    """The mean density of a parameter between each pair of edges."""
    law = replace(marginal_of(post, NAMED[variable]), error=ROUGH)
    return np.diff(settled(law.cdf(edges)[:, 0], "posterior density")) / np.diff(edges)


def prior_of_xi(post: GevPosterior, xi: Array) -> Array:
    """The prior's density at even steps across its whole range."""
    heights = np.exp(post.prior.law.log_density(xi))
    return heights / (heights.sum() * (xi[1] - xi[0]))


@quiet
def hazard_band(fit: Fit, post: Estimates | None, ages: Array, level: float) -> Array:
    """The log cumulative hazard's two ends at each age: the posterior's, or without one the profile likelihood's."""
    probabilities = tails(level)
    if post is None:
        on_contour = fit.family.log_hazard_to(ages[:, None], *contour(fit, level))
        return np.array([np.nanmin(on_contour, -1), np.nanmax(on_contour, -1)])
    drawn = (post.family.log_hazard_to(ages[[i]], *cloud_of(post)) for i in range(len(ages)))
    return np.column_stack([_nearest_quantiles(each, probabilities) for each in drawn])


@quiet
def ages_asked(at: float | Iterable[float | Quantity], fit: Fit | None, post: Estimates | None) -> Array:
    """The ages that a curve must reach: those given, those of reliabilities and hazards, and the estimated B-lives."""
    ages: list[float] = []
    for each in at if isinstance(at, Iterable) else [at]:
        if isinstance(each, Reliability | Hazard):
            ages.append(each.t)
        elif isinstance(each, Quantile):
            ages += [at_mle(fit, [each]).item()] if fit else []
            ages += [posterior_band(post, [each], [0.5]).item()] if post else []
        elif not isinstance(each, Quantity):
            ages.append(number("at", each))
    return np.array([age for age in ages if np.isfinite(age)])


def replicate_band(check: PredictiveCheck, probabilities: Sequence[float]) -> Array:
    """Quantiles of the replicates' first event, second event, and so on. Axes: (probability, event)."""
    events = check.replicated[:, : len(check.observed)]
    # A replicate that stopped short of an event would have had it later than any that did not.
    return np.quantile(np.where(np.isnan(events), np.inf, events), probabilities, axis=0, method="nearest")
