"""The matching prior, whose intervals keep their level when the clock ends a test.

The default prior is exact for an experiment that stops at an event. When the clock stops it, that prior acts as if one
event were lost: the shape comes out low, and lives beyond the data too long. The factor ``(shape·√Λ)^κ`` gives the
event back. Λ is the cumulative hazard summed over all units, and κ the share of it that the clock ended.

`terms` holds the part that depends on the shape alone. Bayes' rule adds the power of Λ, from `hazard_power`.
"""

import copy
from typing import Any

import numpy as np

from bayes_records.priors.base import Prior, PriorTerms, origin_of
from bayes_records.priors.continuous import DefaultPrior
from bayes_records.priors.shape_laws import checked_support, describe, log_density, quantile
from bayes_records.priors.xi import XiLaw, xi_law
from classical.fitting.maximum_likelihood import climbs_with_shape, maximise
from classical.model.errors import DataError
from classical.model.families import BURR12, GOMPERTZ
from classical.model.family import Family
from classical.model.gev import is_gev
from classical.model.likelihood import Likelihood
from classical.model.likelihood.plateaus import levels_off_at_shape_zero
from classical.model.samples import Sample, observations_of
from classical.model.samples.base import stopped_by_clock
from classical.model.samples.observations import found_failed
from classical.numerics.arrays import Array, Bools, Floats, quiet

#: This far from the first guess, in the log shape, a likelihood that has no maximum is at its limit to rounding.
_TO_THE_LIMIT = 20.0
#: Where the prior is cut, if it must be. A Weibull law of this shape spreads 80% of its lives over 13 powers of ten.
_CUT = 0.1


class MatchingPrior(Prior):
    """A vague prior whose credible intervals are nearly confidence intervals, however the experiment was stopped.

    It is ``(shape·√Λ)^κ`` times the default prior, where Λ is the cumulative hazard summed over all units, and κ the
    share of Λ, at the MLE, that is held by units whose watch the clock ended. Where an event ends the experiment κ is
    0, and nothing changes. Since κ comes from the data, this is a device and not a belief: it is improper, and has no
    evidence. Where the likelihood levels off at shape 0, as when each unit is inspected once or every unit entered
    late, the prior is cut at shape 0.1, and a note says so. docs/priors.md has the details.

    Parameters
    ----------
    shape : distribution, optional
        A belief about the shape alone: a frozen, continuous SciPy or PreliZ distribution on positive values, such as
        `shape_between` gives. The prior is then ``shape's law · Λ^(κ/2) / rate``, which needs no failure.
    xi : distribution or "floods", optional
        For "gev", whose prior is flat in the location and the log scale: a belief about ξ, which may be flat on a
        range. By default ξ is normal(0, 0.3), cut to (-1, 1). "floods" is Martins and Stedinger's prior, with mean 0.1.

    Attributes
    ----------
    shape : distribution or None
    xi : distribution, "floods" or None
    kappa : float or None
        κ, in the prior that a posterior holds. It is None until the prior has met data.

    Examples
    --------
    >>> import bayes_records as br
    >>> fleet = br.Lifetimes([420, 710, 880, 1000], failed=[1, 1, 1, 0], counts=[1, 1, 1, 97])
    >>> post = br.posterior(fleet, "weibull", br.MatchingPrior(shape=br.shape_between(1.5, 3)))
    >>> round(post.prior.kappa, 2), round(post.median("shape"), 1)
    (0.99, 2.1)
    """

    proper = False
    shape: Any = None
    xi: Any = None
    kappa: Floats | None = None
    _default = DefaultPrior()
    #: The power of the shape: κ, but for Burr XII at its Pareto limit.
    _shape_power: Floats = 0.0
    #: For Gompertz, the age to which the oldest unit was watched.
    _oldest: Floats | None = None
    #: The number of modes among which the power of Λ is shared.
    _sharers = 1
    #: The sample and the family that κ was found for.
    _fitted_to: tuple[Sample, Family] | None = None

    def __init__(self, shape: Any = None, *, xi: Any = None) -> None:
        if shape is not None and xi is not None:
            raise DataError("Give xi for the gev family, or shape for any other, and not both.")
        if shape is not None:
            vars(self).update(shape=shape, bounds=checked_support(shape))
        if xi is not None:
            vars(self).update(xi=xi_law(xi).source)

    def for_family(self, family: Family) -> Prior:
        """This prior as it applies to a family, which it may refuse. @private"""
        if is_gev(family):
            return gev_prior(self)
        if self.xi is not None:
            raise DataError(f"Only the gev family has ξ. For {family.name}, give MatchingPrior() or its shape.")
        return self

    def __getstate__(self) -> dict[str, Any]:
        # A prior that is stored, or sent to a worker, does not take the data with it.
        return vars(self) | {"_fitted_to": None}

    def terms(self, shape: Array) -> PriorTerms:
        """The part of the prior that depends on the shape alone, and the vague law of the rate. @private"""
        if self.shape is not None:
            return PriorTerms(log_density(self.shape, shape), 0.0, -np.inf)
        log_weight, a, log_b = self._default.terms(shape)
        # Gompertz's default prior is flat, and its likelihood does not vanish at shape 0. Its factor is 1/shape^κ
        # where the hazard clearly grows, and levels off where the data cannot tell the shape from 0.
        log_factor = np.log(shape) if self._oldest is None else -np.log(np.hypot(shape, np.sqrt(12) / self._oldest))
        return PriorTerms(log_weight + self._shape_power * log_factor, a, log_b)

    def shape_quantile(self, p: Array) -> Array:
        """The quantiles of the belief about the shape, at an array of probabilities. A vague shape has none."""
        return super().shape_quantile(p) if self.shape is None else quantile(self.shape, p)

    def __str__(self) -> str:
        belief = ""
        if self.shape is not None:
            low, high = quantile(self.shape, np.array([0.025, 0.975]))
            belief = f", with shape ~ {describe(self.shape)}, 95% between {low:.3g} and {high:.3g}"
        belief += "" if self.xi is None else f", with ξ ~ {xi_law(self.xi).words}"
        if self.kappa is None or np.ndim(self.kappa):
            return f"the matching prior{belief}"
        if cut := cut_of(self):
            return f"the matching prior (κ = {self.kappa:.3g}), cut at shape {cut:.3g}"
        if self.kappa == 0 and self.shape is None:
            return f"the matching prior, which here is {self._default}"
        return f"the matching prior (κ = {self.kappa:.3g}){belief}"


class GevPrior(MatchingPrior):
    """A matching prior as a GEV's posterior holds it. No series or record is stopped by a clock, so κ is 0."""

    kappa = 0.0
    law: XiLaw

    def __init__(self, *, xi: Any = None) -> None:
        vars(self).update(xi=xi, law=xi_law(xi))

    def __str__(self) -> str:
        return f"flat in the location and the log scale, with ξ ~ {self.law.words}"


def gev_prior(prior: Prior | None) -> GevPrior:
    """A user's prior as it applies to the GEV, or its refusal."""
    if prior is None or isinstance(prior, DefaultPrior):
        return GevPrior()
    if not isinstance(prior, MatchingPrior) or prior.shape is not None:
        given = "a belief about a positive shape" if isinstance(prior, MatchingPrior) else f"a {type(prior).__name__}"
        raise DataError(
            f"The gev family has a location, a scale and ξ, and cannot take {given}. Give None, "
            "MatchingPrior(xi='floods'), or MatchingPrior(xi=law) with a SciPy distribution.",
            code="wrong-family",
        )
    return GevPrior(xi=prior.xi)


def needs_cut(likelihood: Likelihood) -> Bools:
    """Whether a vague posterior is improper at small shapes. Gompertz's default prior allows for a level likelihood."""
    return levels_off_at_shape_zero(likelihood) & (likelihood.family.default_prior_power >= 1)


@quiet
def _cut(likelihood: Likelihood) -> Floats:
    """The least shape that the prior allows. In a family on the whole line, the shape has the unit of 1/x."""
    span = 1.0 if likelihood.family.positive else np.ptp(likelihood.exposed.z, axis=0)
    cut = np.where(needs_cut(likelihood) & (span > 0), _CUT / span, 0.0)
    return cut if cut.ndim else float(cut)


def _best_shape(likelihood: Likelihood, belief: Any) -> Array:
    """The MLE of the shape. Without one: the belief's median, or else the limit that the likelihood climbs to."""
    shape = maximise(likelihood).shape
    if not np.isnan(shape).any():
        return shape
    if belief is not None:
        return np.where(np.isnan(shape), quantile(belief, np.array(0.5)), shape)
    limit = np.exp(likelihood.first_guess() + np.where(climbs_with_shape(likelihood), _TO_THE_LIMIT, -_TO_THE_LIMIT))
    return np.where(np.isnan(shape), np.maximum(limit, _cut(likelihood)), shape)


@quiet
def _kappa(likelihood: Likelihood, belief: Any, shape: float | None) -> Floats:
    """The share of the summed cumulative hazard that is held by units whose watch the clock ended."""
    if stopped_by_clock(likelihood.sample) is None:
        return 0.0
    if not np.any(likelihood.m):
        return 1.0
    share = likelihood.clock_share(_best_shape(likelihood, belief) if shape is None else np.float64(shape))
    share = np.where(likelihood.m > 0, share, 1.0)
    return share if share.ndim else float(share)


def _every_failure_above_one(likelihood: Likelihood) -> Bools:
    """Whether no unit is known to have failed by age 1."""
    failed = found_failed(observations_of(likelihood.sample))
    padding = failed.sizes == 0
    return ((failed.values > 1) | padding).all(-1)


def matched(prior: Prior, likelihood: Likelihood, shape: float | None = None) -> Prior:
    """A matching prior as it applies to one sample, or to each of a batch. Any other prior is left as it is.

    κ is taken at the sample's own MLE, or at the `shape` that it shares with others.
    """
    if not isinstance(prior, MatchingPrior):
        return prior
    sample, family = likelihood.sample, likelihood.family
    if (
        shape is None
        and prior._fitted_to is not None
        and prior._fitted_to[0] is sample
        and prior._fitted_to[1] == family
    ):
        return prior
    kappa = _kappa(likelihood, prior.shape, shape)
    result = MatchingPrior()  # any belief has been checked already
    vars(result).update(shape=prior.shape, bounds=prior.bounds, _fitted_to=(sample, family))
    vars(result).update(kappa=kappa, _shape_power=kappa, _default=DefaultPrior().for_family(family))
    if prior.shape is None:
        vars(result).update(bounds=(_cut(likelihood), np.inf))
    if family == GOMPERTZ:
        vars(result).update(_oldest=likelihood.exposed.z.max(0))
    if family == BURR12:  # the likelihood then levels off as the shape grows, and the factor would leave no posterior
        vars(result).update(_shape_power=np.where(_every_failure_above_one(likelihood), 0.0, kappa))
    return result


def matching_behind(prior: Prior) -> MatchingPrior | None:
    """The matching prior that this one is, or is a grid over."""
    origin = origin_of(prior)
    return origin if isinstance(origin, MatchingPrior) else None


def cut_of(prior: Prior) -> float:
    """The shape at which one sample's matching prior is cut; 0 if it is not, or is another prior."""
    matching = matching_behind(prior)
    return 0.0 if matching is None or matching.shape is not None else matching.bounds[0]


def cut_at(prior: Prior, shape: float) -> Prior:
    """A `matched` prior with its cut moved."""
    moved = copy.copy(prior.continuous())
    vars(moved).update(bounds=(shape, np.inf))
    return moved


def hazard_power(prior: Prior) -> Floats:
    """The power of Λ in a prior that has been `matched`."""
    matching = matching_behind(prior)
    if matching is None:
        return 0.0
    assert matching.kappa is not None
    return matching.kappa / (2 * matching._sharers)


def shared_among(prior: Prior, modes: int) -> Prior:
    """A `matched` prior for one of several modes. Together they give the system back one event, not one each."""
    shared = copy.copy(prior)
    vars(shared).update(_sharers=modes)
    return shared


def of_several(prior: Prior, kappa: Floats, cut: bool) -> Prior:
    """A matching prior as a joint posterior holds it: with its κ, which groups have one each of, and any cut."""
    assert isinstance(prior, MatchingPrior)
    result = MatchingPrior(prior.shape)
    vars(result).update(kappa=kappa, bounds=(_CUT, np.inf) if cut else prior.bounds if prior.shape else (0.0, np.inf))
    return result


def proper_in_shape(prior: Prior) -> bool:
    """Whether the prior states a belief about the shape, so that the data need not bound it."""
    matching = matching_behind(prior)
    return prior.proper or (matching is not None and matching.shape is not None)
