"""The maximum of the likelihood, and its curvature there, for each sample of a batch.

Newton's method settles nearly every sample in a few passes over the data. The rest get a bracketed search of the
profile likelihood, which is slow but sure. A maximum must be a peak: a profile that only levels off has none.
"""

from functools import singledispatch
from typing import NamedTuple

import numpy as np

from classical.fitting.ascent import GREATEST_FACTOR, SHORT_STEP, ascend, is_linear_in_shape
from classical.model.errors import NoEstimate, with_way_out
from classical.model.likelihood import ClosedFormLikelihood, GeneralLikelihood, Likelihood
from classical.model.likelihood.rows import FEW_ROWS
from classical.numerics.arrays import Array, AsGiven, Floats, Mask, nan_as_lowest, pick, quiet
from classical.numerics.jets import Jet
from classical.numerics.roots import find_root

#: Less curvature than this in the log shape, for each event, is rounding on a flat profile, not a maximum.
_FLAT = 1e-8
#: Newton's method on the profile takes two to four steps from a family's guess. More are a sign of no maximum.
_MOST_NEWTON_STEPS = 9
#: On more events than the first, a fit to about the second saves most of the passes over them all.
_MANY_EVENTS, _THINNED_EVENTS = 50_000, 10_000
#: This far from the first guess, in the log shape, a profile with no peak has shown which way it climbs.
_FAR = 8.0
_RUNGS = 9
#: Steps in the log shape, among which a search takes its start: fine near a guess, and reaching a factor of 800.
LOG_SHAPE_SCAN = np.sinh(np.linspace(-2.6, 2.6, 27))


class Maximum(NamedTuple):
    """A maximum, as numbers for one sample and arrays for a batch, with NaN for a sample that has none."""

    shape: AsGiven
    log_rate: AsGiven
    loglik: AsGiven


class Curvature(NamedTuple):
    """The normal approximation, as two independent parts, which no correlation near 1 can make singular.

    ``log rate = drift·shape + rest``; `shape_variance` and `rest_variance` are the variances of the two.
    """

    shape_variance: AsGiven
    drift: AsGiven
    rest_variance: AsGiven


def _scanned(likelihood: Likelihood) -> Floats:
    """The best of a ladder of log shapes about the first guess, for a profile that may have several peaks."""
    grid = np.add.outer(LOG_SHAPE_SCAN, likelihood.first_guess())
    return pick(grid, np.nan_to_num(likelihood.profile(np.exp(grid)).loglik, nan=-np.inf, posinf=-np.inf).argmax(0))


def _is_peaked(likelihood: Likelihood, bend: Floats, shape: Floats) -> AsGiven:
    return bend * shape * shape < -_FLAT * likelihood.m


def _newton(likelihood: Likelihood, log_shape: Floats) -> tuple[Maximum, Mask]:
    """Newton's method on the profile, in 1/shape, in which the score is nearly linear."""
    shape = np.exp(log_shape)
    for _ in range(_MOST_NEWTON_STEPS):
        loglik, log_rate, _ = likelihood.profile(Jet(shape))
        step = loglik.first / (shape * loglik.second)
        moving = abs(step) > SHORT_STEP
        if not np.count_nonzero(moving):
            break
        shape = shape / (1 + np.minimum(np.maximum(step, 1 / GREATEST_FACTOR - 1), GREATEST_FACTOR - 1))
    # So short a last step needs no pass over the data.
    move = -shape * step / (1 + step)
    settled = ~moving & _is_peaked(likelihood, loglik.second, shape)
    return Maximum(shape + move, log_rate.after(move), loglik.after(move)), settled


def _weibull_start(likelihood: ClosedFormLikelihood) -> Floats:
    """A log shape from Weibull's textbook equation, which inverse Weibull and Gumbel share, for one small sample.

    The equation is ``1/shape = spread - mean``, where each unit's distance from the top is weighted by its G. A step
    here costs a fifth of one with jets, and `_newton` then has only to confirm the result, or to allow for late entry.
    """
    z, counts, _ = likelihood.exposed
    distance = np.abs(z - likelihood.top)
    powers = distance ** np.arange(3)[:, None] * (1.0 if counts is None else counts)
    inverse_shape = spread = likelihood.spread
    for _ in range(_MOST_NEWTON_STEPS):
        total, first, second = powers.dot(np.exp(distance / -inverse_shape))
        mean = first / total
        step = (inverse_shape + mean - spread) / (1 + (second / total - mean * mean) / inverse_shape**2)
        inverse_shape = max(inverse_shape - step, inverse_shape / GREATEST_FACTOR)
        if not (step / inverse_shape) ** 2 > SHORT_STEP:
            break
    return -np.log(inverse_shape) if 0 < inverse_shape < np.inf else 0.0


@singledispatch
def _quick_maximum(likelihood: Likelihood) -> tuple[Maximum, Mask]:
    """Newton's method, from the best start that each form of the likelihood can offer. Also says where it settled."""
    raise TypeError(f"There is no rule for a {type(likelihood).__name__}.")


@_quick_maximum.register
def _in_closed_form(likelihood: ClosedFormLikelihood) -> tuple[Maximum, Mask]:
    if len(likelihood.events.z) > _MANY_EVENTS and np.ndim(likelihood.top) == 0:
        rough = maximise(likelihood.thinned(len(likelihood.events.z) // _THINNED_EVENTS)).shape
        if rough > 0:
            return _newton(likelihood, np.log(rough))
    if not likelihood.family.guess:
        return _newton(likelihood, _scanned(likelihood))
    if np.ndim(likelihood.top) == 0 and likelihood.rows < FEW_ROWS and is_linear_in_shape(likelihood):
        return _newton(likelihood, _weibull_start(likelihood))
    return _newton(likelihood, likelihood.first_guess())


@_quick_maximum.register
def _in_both_parameters(likelihood: GeneralLikelihood) -> tuple[Maximum, Mask]:
    if not is_linear_in_shape(likelihood):
        return _newton(likelihood, _scanned(likelihood))
    shape, log_rate, loglik, bend, settled = ascend(likelihood)
    return Maximum(shape, log_rate, loglik), settled & _is_peaked(likelihood, bend, shape)


def _searched(likelihood: Likelihood) -> Array:
    """The slow, sure way to the shape. NaN if the profile climbs for ever."""

    def falling_score(log_shape: Array) -> Array:
        shape = np.exp(log_shape)
        return np.arcsinh(-shape * likelihood.profile(Jet(shape)).loglik.first / likelihood.m)

    # From a mere guess, the search could stride past a peak near shape 0, to where the score is only rounding.
    start = np.where(likelihood.spread > 0, _scanned(likelihood), np.nan)
    shape = np.exp(find_root(falling_score, start))
    return np.where(_is_peaked(likelihood, likelihood.profile(Jet(shape)).loglik.second, shape), shape, np.nan)


def _at(likelihood: Likelihood, shape: Floats) -> Maximum:
    loglik, log_rate, _ = likelihood.profile(shape)
    lacking = np.where(np.isfinite(loglik) & likelihood.bounds_rate(), 0.0, np.nan)
    return Maximum(shape + lacking, log_rate + lacking, loglik + lacking)


@quiet
def maximise(likelihood: Likelihood, shape: Floats | None = None) -> Maximum:
    """The MLE of each sample in a batch, or that of the rate alone at a known shape."""
    if shape is not None:
        return _at(likelihood, shape)
    best, settled = _quick_maximum(likelihood)
    hard = ~(settled & (likelihood.spread > 0))
    if not np.count_nonzero(hard):
        return best
    single = np.ndim(hard) == 0
    part = likelihood if single else likelihood.take(hard)
    found = _at(part, _searched(part)[()])
    if single:
        return found
    for column, values in zip(best, found, strict=True):
        column[hard] = values
    return best


def climbs_with_shape(likelihood: Likelihood) -> Mask:
    """Whether a profile that has no peak is highest at large shapes, and not at small ones."""
    ladder = np.add.outer(np.linspace(-_FAR, _FAR, _RUNGS), likelihood.first_guess())
    # The far rungs may overflow, so the best of those that do not decides.
    best = nan_as_lowest(likelihood.profile(np.exp(ladder)).loglik).argmax(0)
    return (best > _RUNGS // 2) | (likelihood.spread == 0)


@quiet
def why_no_maximum(likelihood: Likelihood, known_shape: float | None = None) -> NoEstimate:
    name = likelihood.family.name
    if likelihood.m == 0:
        cause = NoEstimate("There is no failure, so the likelihood has no maximum.", code="no-failure")
        way_out = (
            "A known shape gives bounds (fit --shape, or classical.interval with shape), and a belief about the shape "
            "gives a posterior."
        )
    elif not likelihood.bounds_rate():
        cause = NoEstimate(
            "Every unit had failed by its first inspection, so nothing bounds the rate.", code="no-maximum"
        )
        way_out = "Only a proper prior gives estimates."
    elif known_shape is not None:
        cause = NoEstimate(f"At shape {known_shape:g} the {name} likelihood overflows.", code="overflow")
        way_out = "Check the shape and the unit."
    elif likelihood.spread == 0:
        cause = NoEstimate(f"{likelihood.why_no_spread()}, so the likelihood has no maximum.", code="no-spread")
        way_out = "Only a known shape, or a proper prior, gives estimates."
    else:
        limit = "grows without bound" if climbs_with_shape(likelihood) else "falls to 0"
        cause = NoEstimate(f"The {name} likelihood has no maximum: it climbs as the shape {limit}.", code="no-maximum")
        way_out = "Try another family, or state the shape or a belief about it."
    return with_way_out(cause, way_out)


@quiet
def curvature(likelihood: Likelihood, maximum: Maximum, known_shape: bool = False) -> Curvature:
    loglik, log_rate, information = likelihood.profile(Jet(maximum.shape))
    return Curvature(0.0 if known_shape else -1 / loglik.second, log_rate.first, 1 / information)
