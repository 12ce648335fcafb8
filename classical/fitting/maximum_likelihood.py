"""The maximum of the likelihood, and the intervals that come from its shape nearby. All kernels take a batch."""

from functools import singledispatch
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtri

from classical.fitting.ascent import SHORT_STEP, ascend, is_linear_in_shape
from classical.model.errors import NoEstimate
from classical.model.likelihood import NO_SPREAD, ClosedFormLikelihood, GeneralLikelihood, Likelihood
from classical.model.quantities import Quantity
from classical.numerics.arrays import Array, Term, pick, quiet
from classical.numerics.jets import Jet
from classical.numerics.roots import find_root, highest

#: Less curvature than this in the log shape is rounding on a flat profile, not a maximum.
_FLAT = 1e-8
#: Newton's method on the profile takes two to four steps from a family's guess. More are a sign of no maximum.
_MOST_NEWTON_STEPS = 9
#: One step may multiply or divide the shape by this.
_GREATEST_FACTOR = 4.0
#: On more events than the first, a fit to about the second saves most of the passes over them all.
_MANY_EVENTS, _THINNED_EVENTS = 50_000, 10_000
_STENCIL = (-2, -1, 1, 2)
#: Steps in the log shape, fine near the guess and reaching a factor of 800 either way.
_SCAN = np.sinh(np.linspace(-2.6, 2.6, 27))


class Maximum(NamedTuple):
    """A maximum, with NaN for a sample that has none."""

    shape: Term
    log_rate: Term
    loglik: Term


class Curvature(NamedTuple):
    """The normal approximation, as two independent parts, which no correlation near 1 can make singular.

    ``log rate = drift·shape + rest``; `shape_variance` and `rest_variance` are the variances of the two.
    """

    shape_variance: Term
    drift: Term
    rest_variance: Term


def _scanned(likelihood: Likelihood) -> Term:
    """The best of a ladder of log shapes about the first guess, for a profile that may have several peaks."""
    grid = np.add.outer(_SCAN, likelihood.first_guess())
    return pick(grid, np.nan_to_num(likelihood.profile(np.exp(grid)).loglik, nan=-np.inf, posinf=-np.inf).argmax(0))


def _is_peaked(bend: Term, shape: Term) -> Term:
    return bend * shape * shape < -_FLAT


def _newton(likelihood: Likelihood, log_shape: Term) -> tuple[Maximum, Term]:
    """Newton's method on the profile, in 1/shape, in which the score is nearly linear. Also says where it settled."""
    shape = np.exp(log_shape)
    for _ in range(_MOST_NEWTON_STEPS):
        loglik, log_rate, _ = likelihood.profile(Jet(shape))
        step = loglik.first / (shape * loglik.second)
        moving = abs(step) > SHORT_STEP
        if not np.count_nonzero(moving):
            break
        shape = shape / (1 + np.minimum(np.maximum(step, 1 / _GREATEST_FACTOR - 1), _GREATEST_FACTOR - 1))
    # So short a last step needs no pass over the data.
    move = -shape * step / (1 + step)
    settled = ~moving & _is_peaked(loglik.second, shape)
    return Maximum(shape + move, log_rate.after(move), loglik.after(move)), settled


@singledispatch
def _quick_maximum(likelihood: ClosedFormLikelihood) -> tuple[Maximum, Term, Term]:
    """The maximum by Newton's method, the samples for which it settled, and a log shape to search from for the rest."""
    if len(likelihood.events.z) > _MANY_EVENTS and np.ndim(likelihood.top) == 0:
        rough = maximise(likelihood.thinned(len(likelihood.events.z) // _THINNED_EVENTS)).shape
        if rough > 0:
            return *_newton(likelihood, np.log(rough)), np.log(rough)
    start = likelihood.first_guess() if likelihood.family.guess else _scanned(likelihood)
    return *_newton(likelihood, start), start


@_quick_maximum.register
def _(likelihood: GeneralLikelihood) -> tuple[Maximum, Term, Term]:
    if not is_linear_in_shape(likelihood):
        start = _scanned(likelihood)
        return *_newton(likelihood, start), start
    shape, log_rate, loglik, bend, settled = ascend(likelihood)
    return Maximum(shape, log_rate, loglik), settled & _is_peaked(bend, shape), likelihood.first_guess()


def _searched(likelihood: Likelihood, start: Term) -> Term:
    """The slow, sure way to the shape. NaN if the profile climbs for ever."""

    def falling_score(log_shape: Array) -> Array:
        shape = np.exp(log_shape)
        return np.arcsinh(-shape * likelihood.profile(Jet(shape)).loglik.first / likelihood.m)

    shape = np.exp(find_root(falling_score, np.where(likelihood.spread > 0, start, np.nan)))
    return np.where(_is_peaked(likelihood.profile(Jet(shape)).loglik.second, shape), shape, np.nan)


def _at(likelihood: Likelihood, shape: Term) -> Maximum:
    loglik, log_rate, _ = likelihood.profile(shape)
    lacking = 0 * loglik  # NaN unless the log-likelihood is finite
    return Maximum(shape + lacking, log_rate + lacking, loglik + lacking)


@quiet
def maximise(likelihood: Likelihood, shape: Term = None) -> Maximum:
    """The MLE of each sample in a batch, or that of the rate alone at a known shape."""
    if shape is not None:
        return _at(likelihood, shape)
    best, settled, start = _quick_maximum(likelihood)
    hard = ~(settled & (likelihood.spread > 0))
    if not np.count_nonzero(hard):
        return best
    single = np.ndim(hard) == 0
    part = likelihood if single else likelihood.take(hard)
    found = _at(part, _searched(part, start if single else start[hard])[()])
    if single:
        return found
    for column, values in zip(best, found, strict=True):
        column[hard] = values
    return best


@quiet
def why_no_maximum(likelihood: Likelihood, known_shape: float | None = None) -> NoEstimate:
    way_out = "Only a known shape, or a proper prior, gives estimates."
    name = likelihood.family.name
    if likelihood.m == 0:
        return NoEstimate("There is no failure, so the likelihood has no maximum. Only a proper prior gives estimates.")
    if known_shape is not None:
        return NoEstimate(f"At shape {known_shape:g} the {name} likelihood overflows. Check the shape and the unit.")
    if likelihood.spread == 0:
        return NoEstimate(f"{NO_SPREAD}, so the likelihood has no maximum. {way_out}")
    low, high = likelihood.profile(np.exp(likelihood.first_guess() + np.array([-8.0, 8.0]))).loglik
    limit = "grows without bound" if high > low else "falls to 0"
    return NoEstimate(f"The {name} likelihood has no maximum: it climbs as the shape {limit}. Try another family.")


@quiet
def curvature(likelihood: Likelihood, maximum: Maximum, known_shape: bool = False) -> Curvature:
    loglik, log_rate, information = likelihood.profile(Jet(maximum.shape))
    return Curvature(0.0 if known_shape else -1 / loglik.second, log_rate.first, 1 / information)


@quiet
def wald_ends(likelihood: Likelihood, maximum: Maximum, bend: Curvature, quantity: Quantity, level: float) -> Array:
    """Estimate ± z·standard error, by the delta method on the quantity's own scale, cut to its range."""
    family, (shape, log_rate, _) = likelihood.family, maximum

    def slope(along_shape: Term, along_log_rate: Term) -> Term:
        """The change in the link over one such step, by a fourth-order difference."""
        h = 1e-3 / (1 + np.abs(along_shape / shape))
        link = [quantity.link(family, shape + k * h * along_shape, log_rate + k * h * along_log_rate) for k in _STENCIL]
        return (link[0] - 8 * link[1] + 8 * link[2] - link[3]) / (12 * h)

    shape_error = np.sqrt(bend.shape_variance)
    link_error = np.hypot(slope(shape_error, bend.drift * shape_error), slope(0.0, np.sqrt(bend.rest_variance)))
    link = quantity.link(family, shape, log_rate)
    value = quantity.unlink(family, link).value
    half = ndtri((1 + level) / 2) * link_error * quantity.stretch(family, link)
    return np.clip([value - half, value + half], *quantity.bounds(family))


@quiet
def profile_shape_ends(likelihood: Likelihood, maximum: Maximum, bend: Curvature, level: float) -> Array:
    """The log shapes at which the profile has fallen by half the chi-square quantile."""
    centre, z = np.log(maximum.shape), np.sqrt(chdtri(1, 1 - level))
    error = np.minimum(np.sqrt(bend.shape_variance) / maximum.shape, 1.0)
    sides = np.multiply.outer([-1.0, 1.0], np.ones(np.shape(centre)))

    def signed_root(x: Array) -> Array:
        fall = maximum.loglik - likelihood.profile(np.exp(centre + error * x)).loglik
        return np.sign(x) * np.sqrt(2 * np.maximum(fall, 0)) - sides * z

    return centre + error * find_root(signed_root, sides * z, reach=60.0)


@quiet
def profile_links(likelihood: Likelihood, maximum: Maximum, bend: Curvature, quantity: Quantity, level: float) -> Array:
    """The ends of a profile interval, on the link scale: the quantity's extremes on the likelihood's contour."""
    family, allowance = likelihood.family, chdtri(1, 1 - level) / 2
    if np.all(bend.shape_variance == 0):
        low = high = np.log(maximum.shape)
    else:
        low, high = profile_shape_ends(likelihood, maximum, bend, level)
    if quantity.ignores_rate(family):
        return np.sort(quantity.link(family, np.exp([low, high]), 0.0), axis=0)
    unbounded = np.array([low == -np.inf, high == np.inf])
    low, high = np.maximum(low, np.log(maximum.shape) - 25), np.minimum(high, np.log(maximum.shape) + 25)
    sides = np.multiply.outer([-1.0, 1.0], np.ones(np.shape(low)))
    way = sides if quantity.rises(family) else -sides

    def outward(log_shape: Array) -> Array:
        shape = np.exp(log_shape)
        loglik, log_rate, information = likelihood.profile(shape)
        room = np.sqrt(2 * np.maximum(allowance - (maximum.loglik - loglik), 0))
        drop, error = likelihood.drop(shape, log_rate), information**-0.5
        move = find_root(lambda x: np.sign(x) * np.sqrt(2 * np.abs(drop(error * x))) - way * room, way * room)
        return sides * quantity.link(family, shape, log_rate + error * move)

    # In this angle the contour is smooth at the ends of the shape's interval too.
    ends = highest(lambda angle: outward(low + (high - low) * (1 - np.cos(angle)) / 2), 0 * sides, np.pi + 0 * sides)
    for open_side, edge, inward in zip(unbounded, (low, high), (5, -5), strict=True):
        if open_side.any():  # a quantity still on the move out there has no bound
            moving = outward(edge + 0 * sides) - outward(edge + inward + 0 * sides) > 1e-3
            ends = np.where(open_side & moving, np.inf, ends)
    return sides * ends + 0 * maximum.shape
