"""Wald and profile intervals, which come from the likelihood's form about its maximum. All kernels take a batch."""

import numpy as np
from scipy.special import chdtri, ndtri

from classical.fitting.maximum_likelihood import Curvature, Maximum
from classical.model.family import Family
from classical.model.likelihood import Likelihood
from classical.model.quantities import Quantity
from classical.numerics.arrays import Array, Floats, quiet
from classical.numerics.roots import find_root, highest

#: The steps of a fourth-order difference, and their size as a share of a standard error. Its error is then near 1e-12.
_STENCIL = (-2, -1, 1, 2)
_STEP = 1e-3
#: A profile that has not fallen far enough within this many standard errors never will.
_REACH = 60.0
#: Where the shape is unbounded, the contour is followed this far in the log shape.
_OPEN_REACH = 25.0
#: A link that moves by more than the first over the contour's last stretch, of the second, has no bound either.
_STILL_MOVING, _LAST_STRETCH = 1e-3, 5.0
#: For a model of more than two parameters: the last step in the search for a profile's limit, in standard errors.
PROFILE_TOLERANCE = 1e-6


@quiet
def link_error(family: Family, maximum: Maximum, bend: Curvature, quantity: Quantity) -> Array:
    """The standard error of a quantity's link, by the delta method."""
    shape, log_rate, _ = maximum

    def slope(along_shape: Floats, along_log_rate: Floats) -> Floats:
        """The change in the link over one such step, by a fourth-order difference."""
        h = _STEP / (1 + np.abs(along_shape / shape))
        link = [quantity.link(family, shape + k * h * along_shape, log_rate + k * h * along_log_rate) for k in _STENCIL]
        return (link[0] - 8 * link[1] + 8 * link[2] - link[3]) / (12 * h)

    shape_error = np.sqrt(bend.shape_variance)
    return np.hypot(slope(shape_error, bend.drift * shape_error), slope(0.0, np.sqrt(bend.rest_variance)))


@quiet
def wald_ends(likelihood: Likelihood, maximum: Maximum, bend: Curvature, quantity: Quantity, level: float) -> Array:
    """Estimate ± z·standard error, on the quantity's own scale, cut to its range."""
    family, (shape, log_rate, _) = likelihood.family, maximum
    link = quantity.link(family, shape, log_rate)
    value = quantity.unlink(family, link).value
    half = ndtri((1 + level) / 2) * link_error(family, maximum, bend, quantity) * quantity.stretch(family, link)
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

    return centre + error * find_root(signed_root, sides * z, reach=_REACH)


def log_rate_on_contour(likelihood: Likelihood, maximum: Maximum, level: float, shape: Array, way: Array) -> Array:
    """The log rate at which the likelihood's contour crosses each shape: the higher if `way` is 1, the lower if -1."""
    loglik, log_rate, information = likelihood.profile(shape)
    room = np.sqrt(2 * np.maximum(chdtri(1, 1 - level) / 2 - (maximum.loglik - loglik), 0))
    drop, error = likelihood.drop(shape, log_rate), information**-0.5
    move = find_root(lambda x: np.sign(x) * np.sqrt(2 * np.abs(drop(error * x))) - way * room, way * room)
    return log_rate + error * move


@quiet
def profile_links(likelihood: Likelihood, maximum: Maximum, bend: Curvature, quantity: Quantity, level: float) -> Array:
    """The ends of a profile interval, on the link scale: the quantity's extremes on the likelihood's contour."""
    family = likelihood.family
    if np.all(bend.shape_variance == 0):
        low = high = np.log(maximum.shape)
    else:
        low, high = profile_shape_ends(likelihood, maximum, bend, level)
    if quantity.ignores_rate(family):
        return np.sort(quantity.link(family, np.exp([low, high]), 0.0), axis=0)
    unbounded = np.array([low == -np.inf, high == np.inf])
    low = np.maximum(low, np.log(maximum.shape) - _OPEN_REACH)
    high = np.minimum(high, np.log(maximum.shape) + _OPEN_REACH)
    sides = np.multiply.outer([-1.0, 1.0], np.ones(np.shape(low)))
    way = sides if quantity.rises(family) else -sides

    def outward(log_shape: Array) -> Array:
        """The link on the contour at these shapes, turned so that each end of the interval is a maximum."""
        shape = np.exp(log_shape)
        return sides * quantity.link(family, shape, log_rate_on_contour(likelihood, maximum, level, shape, way))

    # In this angle the contour is smooth at the ends of the shape's interval too.
    ends = highest(lambda angle: outward(low + (high - low) * (1 - np.cos(angle)) / 2), 0 * sides, np.pi + 0 * sides)
    for open_side, edge, inward in zip(unbounded, (low, high), (_LAST_STRETCH, -_LAST_STRETCH), strict=True):
        if open_side.any():  # a quantity still on the move out there has no bound
            moving = outward(edge + 0 * sides) - outward(edge + inward + 0 * sides) > _STILL_MOVING
            ends = np.where(open_side & moving, np.inf, ends)
    return np.where(np.isnan(maximum.shape), np.nan, sides * ends)
