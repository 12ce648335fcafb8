"""Signs that an answer rests on the prior more than the user may know."""

import numpy as np
from scipy.special import chdtri

from bayes_records.inference.kinds import kind_of
from bayes_records.priors import DefaultPrior, MatchingPrior, Prior, SolandPrior
from bayes_records.priors.matching import cut_of, proper_in_shape
from bayes_records.priors.rates import drop_from_peak
from classical.extremes.fit import ON_THE_SIGN
from classical.fitting.maximum_likelihood import maximise
from classical.integration.mixture import Mixture, flat
from classical.model.families import GOMPERTZ
from classical.model.likelihood import Likelihood
from classical.model.notes import Note
from classical.model.samples.base import stopped_by_clock
from classical.numerics.arrays import quiet
from classical.numerics.floats import BLURRED_LOG

#: An end of the grid with this share of the top weight cuts off a real part of the posterior.
_EDGE_SHARE = 0.2
#: Less probability than this, at shapes that cannot be computed well, does not show in the digits that are printed.
_BLURRED_SHARE = 1e-6
#: The chance of a false alarm of conflict.
_CONFLICT_LEVEL = 0.01
#: Moves in the log rate that reach a likelihood's limit on either side.
_TO_THE_PLATEAUS = np.array([[-30.0], [30.0]])
#: From about this many failures the default prior's 95% intervals miss under 4% of the time on either side.
_ENOUGH_FAILURES = 30
#: Below this shape × oldest age, Gompertz's hazard has grown too little to keep the shape clear of its boundary at 0.
_CLEAR_GROWTH = 3.0
#: If this much probability lies between the cut and twice it, a lower cut would add enough to move an interval's end.
_SHARE_AT_CUT = 1e-3
#: The codes of a posterior's notes that say nothing of its prior.
NOT_OF_THE_PRIOR = ("independent-modes", "simulated", "four-digits", *ON_THE_SIGN)

CLOCK_BIAS = Note(
    "clock-bias",
    "The clock ended these data, and on few failures the default prior then puts the shape too low, and lives beyond "
    "the data too long. MatchingPrior() (--prior matching) corrects that.",
)


def only_informs(note: str) -> bool:
    """Whether a note says what was done, and is no sign that the answer rests on it."""
    return getattr(note, "code", None) in ("prior-cut", *NOT_OF_THE_PRIOR)


def is_warning(note: str) -> bool:
    return note is not CLOCK_BIAS and not only_informs(note)


def shape_cut(prior: Prior, mixture: Mixture, member: int = 0) -> tuple[Note, ...]:
    """A note if the matching prior had to be cut, which is a warning if the posterior reaches down to the cut."""
    if not (cut := cut_of(prior)):
        return ()
    text = f"These data cannot rule out a shape near 0 for certain, so the matching prior is cut at shape {cut:.3g}."
    share = mixture.shape_cdf(np.array([[2 * cut]]))[0, member]
    if share < _SHARE_AT_CUT:
        return (Note("prior-cut", f"{text} The posterior has next to no weight near the cut."),)
    text += (
        f" The posterior has {share:.1%} of its weight below {2 * cut:.3g}, so the intervals depend on the cut. State "
        "a belief about the shape."
    )
    return (Note("cut-matters", text),)


def clock_bias(prior: Prior, likelihood: Likelihood) -> tuple[Note, ...]:
    """A note if the default prior meets few failures in a test that the clock ended."""
    if not isinstance(prior, DefaultPrior) or likelihood.m >= _ENOUGH_FAILURES:
        return ()
    return () if stopped_by_clock(likelihood.sample) is None else (CLOCK_BIAS,)


def gompertz_boundary(prior: Prior, likelihood: Likelihood, mixture: Mixture) -> tuple[Note, ...]:
    """A note if the matching prior's posterior for Gompertz's shape comes near 0, where no prior matches."""
    if not isinstance(prior, MatchingPrior) or prior.shape is not None or likelihood.family != GOMPERTZ:
        return ()
    least_likely_shape = mixture.shape_quantile(np.array([0.025]))[0, 0]
    if prior.kappa == 0 or least_likely_shape * likelihood.exposed.z.max() >= _CLEAR_GROWTH:
        return ()
    text = (
        "The hazard may hardly have grown yet, and Gompertz's shape cannot fall below 0. The intervals then overstate "
        "the wear-out more often than their level says: one end of a 95% interval can miss 6% of the time or "
        "more. Compare with the Weibull family."
    )
    return (Note("shape-near-boundary", text),)


def grid_edge(prior: Prior, mixture: Mixture, member: int = 0) -> tuple[Note, ...]:
    """A note if a stated grid ends where the posterior has not yet fallen away."""
    weights = flat(mixture.weights)[:, member]
    shapes = flat(mixture.slices.shape)[:, member]
    if not isinstance(prior, SolandPrior) or len(shapes) < 2:
        return ()
    piled = [f"{weights[i]:.1%} at {shapes[i]:.4g}" for i in (0, -1) if weights[i] > _EDGE_SHARE * weights.max()]
    if not piled:
        return ()
    advice = "The grid, not the data, is bounding the shape: widen it, or use a continuous prior."
    return (Note("grid-edge", f"Posterior mass piles up at the edge of the grid ({' and '.join(piled)}). {advice}"),)


def lost_digits(likelihood: Likelihood, mixture: Mixture) -> tuple[Note, ...]:
    """A note if the posterior has weight at shapes so steep that the rate is lost in the rounding of log G."""
    if not mixture.weights[np.abs(mixture.slices.offset) > BLURRED_LOG].sum() > _BLURRED_SHARE:
        return ()
    text = (
        f"At some shapes that the prior allows, the {likelihood.family.name} law is too steep for a float to follow, "
        "so estimates at ages in the data can be wrong. Check the prior's range against the unit of the data."
    )
    return (Note("too-steep", text),)


@quiet
def conflict(prior: Prior, likelihood: Likelihood, mixture: Mixture) -> tuple[Note, ...]:
    """Whether even the best compromise, the posterior's peak, is far down both the likelihood and the prior.

    Twice the two drops in log density, added, is about χ² when the data come from the prior, with a degree of freedom
    for each parameter that the prior has a belief about.
    """
    if not proper_in_shape(prior) or likelihood.m == 0:
        return ()
    shape, log_rate = mixture.mode
    at_shape = likelihood.profile(shape)
    best = np.fmax(maximise(likelihood).loglik, at_shape.loglik)
    if not np.isfinite(at_shape.log_rate).all():  # the likelihood has no peak in the rate, and levels off instead
        best = np.fmax(best, np.fmax.reduce(likelihood.at(shape, log_rate + _TO_THE_PLATEAUS)))
    shapes = np.append(shape, prior.shape_quantile(np.array([0.25, 0.5, 0.75])))
    log_weight = kind_of(prior).log_weight(shapes)
    drop = log_weight.max() - log_weight[0]
    if prior.proper:  # it has a belief about the rate too
        drop = drop + best - likelihood.at(shape, log_rate) + drop_from_peak(prior, likelihood.family, shape, log_rate)
        degrees = 2
    else:
        drop = drop + best - at_shape.loglik
        degrees = 1
    if not 2 * drop[0] > chdtri(degrees, _CONFLICT_LEVEL):
        return ()
    text = (
        "The prior and the data conflict: no parameters are plausible under both, and the posterior is a compromise "
        "that neither supports. Check the prior and the unit of the data."
    )
    return (Note("prior-conflict", text),)
