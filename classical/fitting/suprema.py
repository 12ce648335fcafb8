"""The supremum of each likelihood in a batch, free or with a quantity held at a value.

A likelihood ratio needs only the height, to a few decimals, and needs it even where the likelihood has no peak and
climbs to a limit. So these climbs stop when no more height is promised, wherever that is. They start near the answer,
and drop each member of the batch as it finishes.
"""

from collections.abc import Callable
from functools import partial, singledispatch
from typing import NamedTuple

import numpy as np

from classical.fitting.ascent import GREATEST_CUT, GREATEST_FACTOR, LONGEST_MOVE_IN_W, along_three_ways
from classical.fitting.maximum_likelihood import LOG_SHAPE_SCAN, Maximum
from classical.model.family import Family
from classical.model.likelihood import ClosedFormLikelihood, GeneralLikelihood, Likelihood
from classical.model.likelihood.general import drift_and_bend
from classical.model.quantities import Quantity
from classical.numerics.arrays import Array, Floats, nan_as_lowest, pick
from classical.numerics.jets import Jet
from classical.numerics.roots import find_root

#: The last step, which is not checked, may promise this much. At a peak the error that it leaves is far less.
_LAST_GAIN = 1e-3
#: Toward a limit each pass gains a steady share of what is left, so this many reach it from any sensible start.
_MOST_PASSES = 60
#: A shape that has grown or shrunk by this factor is at its limit.
_AT_THE_LIMIT = 1e6
#: The step of the differences that give a constraint's slope, as a share of the shape.
_DIFFERENCE = 1e-4


class _Outlook(NamedTuple):
    """The log-likelihood at a point, the step to take from there, and the gain that it promises."""

    loglik: Array
    step_in_shape: Array
    step_in_w: Array
    gain: Array


Look = Callable[[Likelihood, Array, Array], _Outlook]


def _step_in_shape(shape: Array, slope: Array, bend: Array) -> Array:
    """Newton's step, kept to a modest factor. Where the curve is not concave, it is the longest step uphill."""
    step = np.where(bend < 0, -slope / bend, np.sign(slope) * np.inf)
    return np.clip(step, -GREATEST_CUT * shape, (GREATEST_FACTOR - 1) * shape)


def _along_a_curve(loglik: Jet, shape: Array) -> _Outlook:
    """The step when the shape is the only free parameter."""
    step = _step_in_shape(shape, loglik.first, loglik.second)
    return _Outlook(loglik.value, step, 0 * step, loglik.after(step) - loglik.value)


def _on_the_profile(likelihood: ClosedFormLikelihood, shape: Array, w: Array) -> _Outlook:
    return _along_a_curve(likelihood.profile(Jet(shape)).loglik, shape)


def _in_both(likelihood: GeneralLikelihood, shape: Array, w: Array) -> _Outlook:
    loglik = along_three_ways(likelihood, shape, w)
    slope_in_shape, slope_in_w, _ = loglik.first
    bend_in_shape, bend_in_w, bend_in_both = loglik.second
    # Late entry can make the likelihood convex in w. Turning the bend over keeps the step uphill.
    turned = -np.abs(bend_in_w)
    drift, bend = drift_and_bend(bend_in_shape, turned, bend_in_both + turned - bend_in_w)
    slope = slope_in_shape + drift * slope_in_w
    step = _step_in_shape(shape, slope, bend)
    lift = -slope_in_w / turned
    return _Outlook(
        loglik.value[0], step, drift * step + lift, step * (slope + bend * step / 2) + slope_in_w * lift / 2
    )


def _in_w(likelihood: GeneralLikelihood, shape: Array, w: Array) -> _Outlook:
    loglik = likelihood.at(shape, Jet(w) - likelihood.offset(shape))
    lift = loglik.first / np.abs(loglik.second)
    return _Outlook(loglik.value, 0 * lift, lift, loglik.first * lift / 2)


def _climb(look: Look, likelihood: Likelihood, start: Array, w: Array) -> tuple[Array, Array, Array]:
    """The shape, w and log-likelihood at which each member stops. A step that does not rise is halved.

    `ascend` stops at a short step, which never comes on the way to a limit, so this stops at a small gain. `climb`
    does so too, but by differences, and knows nothing of a shape that must stay positive.
    """
    found = np.empty((3, len(start)))
    members = np.arange(len(start))
    state = np.array([start, w, *look(likelihood, start, w)])
    share = np.ones(len(start))
    for passes_left in range(_MOST_PASSES, -1, -1):
        shape, w, loglik, step_in_shape, step_in_w, gain = state
        # At a tiny shape any step gains little, however much there is to gain further up.
        striding_up = step_in_shape >= (GREATEST_FACTOR - 1) * shape
        within_limits = np.abs(np.log(shape / start[members])) < np.log(_AT_THE_LIMIT)
        worth_a_step = (share * gain > _LAST_GAIN) | (striding_up & (share == 1))
        going = worth_a_step & within_limits & (passes_left > 0)
        if not going.all():
            # A last step that promises so little is taken on trust.
            last = (gain <= _LAST_GAIN) & (np.abs(step_in_w) < LONGEST_MOVE_IN_W)
            ends = np.where(last, [shape + step_in_shape, w + step_in_w, loglik + gain], state[:3])
            found[:, members[~going]] = ends[:, ~going]
            if not going.any():
                break
            members, state, share, likelihood = members[going], state[:, going], share[going], likelihood.take(going)
            shape, w, loglik, step_in_shape, step_in_w, gain = state
        length = share / np.maximum(np.abs(step_in_w) / LONGEST_MOVE_IN_W, 1.0)
        trial_shape, trial_w = shape + length * step_in_shape, w + length * step_in_w
        trial = np.array([trial_shape, trial_w, *look(likelihood, trial_shape, trial_w)])
        rose = trial[2] >= loglik
        state, share = np.where(rose, trial, state), np.where(rose, 1.0, share / 2)
    return found[0], found[1], found[2]


@singledispatch
def supremum(likelihood: Likelihood, shape: Array, log_rate: Floats, known_shape: bool = False) -> Maximum:
    """The highest point that is reached from these parameters, for each member. A known shape stays as it is."""
    raise TypeError(f"There is no rule for a {type(likelihood).__name__}.")


@supremum.register
def _in_closed_form(
    likelihood: ClosedFormLikelihood, shape: Array, log_rate: Floats, known_shape: bool = False
) -> Maximum:
    if not known_shape:
        shape, _, _ = _climb(_on_the_profile, likelihood, shape, 0 * shape)  # type: ignore[arg-type]
    loglik, best_log_rate, _ = likelihood.profile(shape)
    return Maximum(shape, best_log_rate, loglik)


@supremum.register
def _numerically(likelihood: GeneralLikelihood, shape: Array, log_rate: Floats, known_shape: bool = False) -> Maximum:
    look = _in_w if known_shape else _in_both
    shape, w, loglik = _climb(look, likelihood, shape, log_rate + likelihood.offset(shape))  # type: ignore[arg-type]
    return Maximum(shape, w - likelihood.offset(shape), loglik)


def log_rate_with(quantity: Quantity, family: Family, shape: Array, link: Floats, near: Floats) -> Array:
    """The log rate at which a quantity has this link, at each shape. Any search for it starts at `near`."""
    log_rate = quantity.log_rate_at(family, shape, link)
    if log_rate is not None:
        return log_rate + np.zeros(shape.shape)
    way = 1 if quantity.rises(family) else -1

    def gap(move: Array) -> Array:  # the log rate can be of any size, so the search runs on its arcsinh
        return way * np.arcsinh(quantity.link(family, shape, near + np.sinh(move)) - link)

    return near + np.sinh(find_root(gap, np.zeros(shape.shape), reach=20.0, tolerance=1e-10))


def _on_a_constraint(log_rate_at: Callable[[Array], Array], likelihood: Likelihood, shape: Array, w: Array) -> _Outlook:
    step = _DIFFERENCE * shape
    below, here, above = log_rate_at(np.array([shape - step, shape, shape + step]))
    log_rate = Jet(here, (above - below) / (2 * step), (above - 2 * here + below) / step**2)
    return _along_a_curve(likelihood.at(Jet(shape), log_rate), shape)


def constrained(
    likelihood: Likelihood, log_rate_at: Callable[[Array], Array], shape: Array, *, from_afar: bool = False
) -> Maximum:
    """The highest point on the curve that gives the log rate at each shape. `from_afar` first scans for a start."""
    if from_afar:
        ladder = np.multiply.outer(np.exp(LOG_SHAPE_SCAN), shape)
        shape = pick(ladder, nan_as_lowest(likelihood.at(ladder, log_rate_at(ladder))).argmax(0))
    shape, _, loglik = _climb(partial(_on_a_constraint, log_rate_at), likelihood, shape, 0 * shape)
    return Maximum(shape, log_rate_at(shape), loglik)
