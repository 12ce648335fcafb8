"""The maximum of a general likelihood, by Newton's method in both parameters at once.

Where log G is linear in the shape, every term but a late entry's is concave in (shape, w). Newton's step then points
uphill from anywhere, and halving it until the likelihood rises makes it safe. That takes a handful of passes over the
data, where the profile likelihood takes a root search in w for each trial shape.
"""

from typing import NamedTuple

import numpy as np

from classical.model.family import w_at_hazard
from classical.model.likelihood import GeneralLikelihood, Likelihood
from classical.model.likelihood.general import drift_and_bend
from classical.model.samples import watches_upper
from classical.numerics import jets
from classical.numerics.arrays import Array, Bools, Floats
from classical.numerics.jets import Jet
from classical.numerics.summit import has_risen

#: The error after a Newton step is about the step's square, so one this short leaves twelve digits.
SHORT_STEP = 2e-6
#: Enough for a start that is wrong by a factor of a thousand, with some halvings. A sample that needs more has no
#: maximum, or is left to the slower search.
_MOST_PASSES = 40
#: A step may multiply or divide the shape by this, which keeps it positive. The second is the share that it may lose.
GREATEST_FACTOR = 4.0
GREATEST_CUT = 1 - 1 / GREATEST_FACTOR
#: Far from the peak a tail is nearly straight in w, and Newton's step is then far too long.
LONGEST_MOVE_IN_W = 5.0
#: Derivatives are taken along the shape, along w, and along both together, which gives the mixed one.
_ALONG_SHAPE, _ALONG_W = np.array([1.0, 0.0, 1.0]), np.array([0.0, 1.0, 1.0])


class Summit(NamedTuple):
    """Where an ascent ended. It holds only for the members of the batch that `settled`."""

    shape: Floats
    log_rate: Floats
    loglik: Floats
    #: The second derivative of the profile log-likelihood in the shape.
    bend: Floats
    settled: Bools


def is_linear_in_shape(likelihood: Likelihood) -> bool:
    log_G = likelihood.family.log_G(likelihood.top, Jet(1.0), jets)
    return log_G.second is None


def _start(likelihood: GeneralLikelihood) -> tuple[Floats, Floats]:
    """A shape and a w from a crude picture of the cumulative hazard.

    At the furthest value watched it is about the events per unit, and at the events' mean about 1/e of that.
    """
    family, upper = likelihood.family, watches_upper(likelihood.sample)
    log_hazard = np.log(likelihood.m / likelihood.exposed.total)
    at_end, at_mean = w_at_hazard(family, np.array([log_hazard, log_hazard - 1]), upper)
    shape = np.abs(at_end - at_mean) / likelihood.spread
    w = at_mean - (likelihood.mean_log_G_of_events(shape) - likelihood.offset(shape))
    return shape, w


def along_three_ways(likelihood: GeneralLikelihood, shape: Floats, w: Floats) -> Jet:
    """The log-likelihood, with a first axis for its derivatives along the shape, along w, and along both."""
    directions = (3, *[1] * np.ndim(shape))
    moving_shape = Jet(np.asarray(shape)[None], _ALONG_SHAPE.reshape(directions))
    moving_w = Jet(np.asarray(w)[None], _ALONG_W.reshape(directions))
    offset = likelihood.offset(moving_shape)
    return likelihood.shape_terms(moving_shape, offset) + likelihood.rate_terms(moving_shape, moving_w, offset)


def _newton_step(likelihood: GeneralLikelihood, shape: Floats, w: Floats) -> tuple[Floats, ...]:
    """The log-likelihood, Newton's step in the shape and in w, the gain that it promises, and the profile's bend."""
    loglik = along_three_ways(likelihood, shape, w)
    slope_in_shape, slope_in_w, _ = loglik.first
    bend_in_shape, bend_in_w, bend_in_both = loglik.second
    drift, bend = drift_and_bend(bend_in_shape, bend_in_w, bend_in_both)
    step_in_shape = -(slope_in_shape + drift * slope_in_w) / bend
    step_in_w = drift * step_in_shape - slope_in_w / bend_in_w
    gain = (slope_in_shape * step_in_shape + slope_in_w * step_in_w) / 2
    return loglik.value[0], step_in_shape, step_in_w, gain, bend


def _shortened(shape: Floats, step_in_shape: Floats, step_in_w: Floats) -> Array:
    """The share of Newton's step that may be tried."""
    too_long = np.maximum(-step_in_shape / (GREATEST_CUT * shape), np.abs(step_in_w) / LONGEST_MOVE_IN_W)
    return 1 / np.maximum(too_long, 1.0)


def ascend(likelihood: GeneralLikelihood) -> Summit:
    """Climb from a crude start, for each sample of a batch.

    An MLE needs the peak's place, so this stops at a short step; the climbs in `suprema` and `summit` need only its
    height. It keeps the whole batch to the end, since on a concave function the members finish nearly together.
    """
    shape, w = _start(likelihood)
    state = np.array([shape, w, *_newton_step(likelihood, shape, w)])
    share = _shortened(shape, state[3], state[4])
    for _ in range(_MOST_PASSES):
        shape, w, loglik, step_in_shape, step_in_w, gain, bend = state
        length = np.maximum(np.abs(step_in_shape / shape), np.abs(step_in_w))
        if not np.count_nonzero(length > SHORT_STEP):  # a NaN does not count, and is left unsettled
            break
        trial_shape, trial_w = shape + share * step_in_shape, w + share * step_in_w
        trial = np.array([trial_shape, trial_w, *_newton_step(likelihood, trial_shape, trial_w)])
        rose = has_risen(loglik, trial[2])
        state = np.where(rose, trial, state)
        share = np.where(rose, _shortened(trial_shape, trial[3], trial[4]), share / 2)
    # So short a last step needs no pass over the data.
    shape = shape + step_in_shape
    return Summit(shape, w + step_in_w - likelihood.offset(shape), loglik + gain, bend, length <= SHORT_STEP)
