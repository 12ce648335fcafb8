"""The normal law's upper tail and hazard, in logs, for floats, jets and PyTensor alike."""

import numpy as np
from scipy.special import erfcx, log_ndtr

from classical.numerics import jets
from classical.numerics.arrays import Array, Floats, MathModule, Term

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
#: Past this w, hazard - w has lost four digits, and three terms of its series in 1/w² are good to ten.
_FAR = 100.0
#: Up to this w, the logs of the density and the tail are small enough for their difference to keep 14 digits.
_NEAR = 8.0


def log_density(w: Term) -> Term:
    return w * w * -0.5 - LOG_ROOT_TWO_PI


def _hazard(w: Floats) -> Array:
    return np.sqrt(2 / np.pi) / erfcx(w / np.sqrt(2))


def log_hazard(w: Floats) -> Array:
    """The log of density over upper tail. Far to the right the two logs are huge, and their difference would cancel."""
    return np.where(w > 0, np.log(_hazard(w)), log_density(w) - log_ndtr(-w))


def hazard_excess(w: Floats, hazard: Floats) -> Array:
    """hazard - w, which is also the slope of the log hazard."""
    if not np.any(w > _FAR):
        return np.subtract(hazard, w)
    inverse_square = 1 / (w * w)
    return np.where(w > _FAR, (1 - (2 - 10 * inverse_square) * inverse_square) / w, hazard - w)


def _symbolic_log_tail(w: Term, xp: MathModule) -> Term:
    """Each side's formula sees only its own side, since an overflow on the other would spoil the gradient."""
    right, left = xp.maximum(w, 0.0) / np.sqrt(2), xp.minimum(w, 0.0) / np.sqrt(2)
    return xp.where(w > 0, xp.log(xp.erfcx(right) / 2) - right * right, xp.log1p(-xp.erfc(-left) / 2))


def log_upper_tail(w: Term, xp: MathModule = np) -> Term:
    if isinstance(w, jets.Jet):
        log_tail = log_ndtr(-w.value)
        hazard = _hazard(w.value) if np.any(w.value > _NEAR) else np.exp(log_density(w.value) - log_tail)
        return w.chain(log_tail, -hazard, -hazard * hazard_excess(w.value, hazard))
    return log_ndtr(-w) if xp is np or xp is jets else _symbolic_log_tail(w, xp)
