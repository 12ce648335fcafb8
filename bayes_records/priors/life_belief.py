"""A belief about a B-life, and the law that it gives the rate at each shape of a family."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from bayes_records.priors.shape_laws import describe, log_density, quantile, support_of
from classical.integration.warped import RateLaw
from classical.model.errors import DataError
from classical.model.family import Family, log_g_over_G, w_at_hazard
from classical.model.quantities import Quantile
from classical.numerics import line
from classical.numerics.arrays import Array, Floats, MathModule, Signed, Term, quiet, softplus
from classical.numerics.floats import LOG_HUGE, TINY

#: A law with no corner is resolved by this many points, and its integral is then 1 to within this.
_CHECK_POINTS, _CHECK_ERROR = 320, 1e-7


@dataclass(frozen=True)
class LifeBelief:
    """The law of the age by which a share `p` has failed.

    Its coordinate v takes the ends of its range to infinity: a log for one end, and a logit for two.
    """

    p: float
    law: Any
    low: float
    high: float

    @classmethod
    @quiet
    def of(cls, p: float, law: Any) -> "LifeBelief":
        belief = cls(p, law, *support_of(law, "life"))
        table = line.tabulate(lambda v: Signed(belief.log_density(v)), *belief.centre_and_spread, _CHECK_POINTS)
        if np.isnan(table.harmonics).any() or not abs(table.log_total) < _CHECK_ERROR:
            raise DataError(
                f"The life prior {describe(law)} has a corner, a jump or a spike, and cannot be integrated to full "
                "accuracy. Give a smooth law: life_between(low, high), or a uniform, beta or truncated normal one."
            )
        return belief

    @cached_property
    def centre_and_spread(self) -> tuple[float, float]:
        """Of v."""
        below, centre, above = self.coordinate(quantile(self.law, ndtr(np.array([-1.0, 0.0, 1.0]))))
        return centre, (above - below) / 2

    def coordinate(self, life: Floats) -> Array:
        """The v of a life. It is infinite at an end of the range, and beyond."""
        life = np.clip(life, self.low, self.high)
        if np.isinf([self.low, self.high]).all():
            return np.arcsinh(life)
        above_low = np.log(life - self.low) if self.low > -np.inf else 0.0
        below_high = np.log(self.high - life) if self.high < np.inf else 0.0
        return np.asarray(above_low - below_high)

    def life(self, v: Term, xp: MathModule = np) -> Term:
        """The inverse of `coordinate`."""
        if self.high == np.inf:
            return xp.sinh(v) if self.low == -np.inf else self.low + xp.exp(v)
        if self.low == -np.inf:
            return self.high - xp.exp(-v)
        return self.low + (self.high - self.low) * xp.exp(-softplus(-v, xp))

    def log_stretch(self, v: Floats) -> Floats:
        """The log of the derivative of `life`."""
        if self.high == np.inf:
            return np.log(np.cosh(v)) if self.low == -np.inf else v
        if self.low == -np.inf:
            return -v
        return np.log(self.high - self.low) - softplus(v) - softplus(-v)

    def inside(self, life: Floats) -> Array:
        """A life that has rounded onto a wall, where the density may be 0 or infinite, moved just off it."""
        rounding = 2 * np.spacing(max((abs(end) for end in (self.low, self.high) if np.isfinite(end)), default=0.0))
        return np.clip(life, self.low + (rounding if self.low else TINY), self.high - rounding)

    def log_density(self, v: Floats) -> Array:
        """Per unit of v. It is nil where a float cannot hold the life."""
        in_reach = np.abs(v) < LOG_HUGE
        v = np.where(in_reach, v, 0.0)
        return np.where(in_reach, log_density(self.law, self.inside(self.life(v))) + self.log_stretch(v), -np.inf)

    def log_rate(self, family: Family, shape: Term, life: Term, xp: MathModule = np) -> Term:
        """The log rate at which a shape has this B-life."""
        w = float(w_at_hazard(family, np.log(-np.log(self.p)), upper=False))
        return w - family.log_G(xp.log(life) if family.takes_log else life, shape, xp)

    def life_at(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        """The inverse of `log_rate`."""
        return family.from_axis(Quantile(self.p).link(family, shape, log_rate))

    def log_steepness(self, family: Family, shape: Floats, life: Floats) -> Array:
        """The log of how fast the log rate changes with the life."""
        return log_g_over_G(family, family.argument(life), shape)

    def __str__(self) -> str:
        return f"B{100 * self.p:.6g} life ~ {describe(self.law)}"


class RateFromLife(RateLaw):
    """A belief about a life, in one family. Where G rises with age a longer life is a lower rate, so x is -v."""

    def __init__(self, belief: LifeBelief, family: Family) -> None:
        self.belief, self.family = belief, family
        self.way = -1.0 if family.upper else 1.0
        centre, self.spread = belief.centre_and_spread
        self.centre = self.way * centre

    def log_density(self, x: Floats) -> Array:
        return self.belief.log_density(self.way * x)

    def log_rate(self, shape: Floats, x: Floats) -> Array:
        return self.belief.log_rate(self.family, shape, self.belief.life(self.way * x))

    def coordinate(self, shape: Floats, log_rate: Floats) -> Array:
        return self.way * self.belief.coordinate(self.belief.life_at(self.family, shape, log_rate))

    def log_slope(self, shape: Floats, x: Floats) -> Array:
        v = self.way * x
        return self.belief.log_steepness(self.family, shape, self.belief.life(v)) + self.belief.log_stretch(v)
