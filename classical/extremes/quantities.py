"""What can be asked of a GEV, and what holding a quantity at one value does to the parameters."""

from typing import NamedTuple

import numpy as np

from classical.model.errors import NoEstimate
from classical.model.gev import GEV, Parameters, gev_at, w_at_mean
from classical.model.quantities import (
    NAMED,
    Hazard,
    MeanLife,
    Quantile,
    Quantity,
    ReturnLevel,
    as_quantity,
    plain_quantity,
)
from classical.model.quantities.parameters import Location, LogRate, Rate
from classical.numerics.arrays import Array, Floats

PARAMETERS = tuple(NAMED[name] for name in Parameters._fields)
_OTHER_NAMES = {NAMED["shape"]: NAMED["xi"], NAMED["mu"]: NAMED["location"], NAMED["sigma"]: NAMED["scale"]}
#: A shape at which the value swamps w in ``w + shape·value``. A power of two, so that nothing is rounded.
_STEEP = 2.0**150


def gev_quantity(quantity: str | Quantity) -> Quantity:
    """A user's quantity, or its refusal. The shape of a GEV is ξ."""
    quantity = plain_quantity(quantity)
    if isinstance(quantity, Rate | LogRate):
        raise NoEstimate("The gev family has no rate. Ask for 'location', 'scale' or 'xi'.", code="undefined")
    if isinstance(quantity, Hazard):
        raise NoEstimate(
            f"The gev family gives no {quantity}, which is undefined beyond its end point. Ask for "
            f"Reliability({quantity.t:g}), the chance that a value is above that level.",
            code="undefined",
        )
    return as_quantity(next((new for old, new in _OTHER_NAMES.items() if old == quantity), quantity), GEV)


def is_level(quantity: Quantity) -> bool:
    """Whether it is a value of the variable itself."""
    return isinstance(quantity, Quantile | ReturnLevel | Location | MeanLife)


def link_at(quantity: Quantity, parameters: Parameters, way: int) -> Array:
    return np.asarray(quantity.link(*parameters.as_family(way)))


def value_of(quantity: Quantity, link: Floats, way: int) -> Array:
    """A quantity from its link. A chance's link depends on which way the law stands."""
    if not quantity.positive(GEV):
        return np.asarray(link)  # unrounded by a log and an exp
    return quantity.unlink(gev_at(0.0, 0.0, way), link).value


class Pin(NamedTuple):
    """A level, or a chance at a level, says that log(rate·G) is `w` at one `value`. For the mean, w depends on ξ."""

    value: float
    w: float | None

    def w_at(self, xi: Floats) -> Floats:
        return w_at_mean(xi) if self.w is None else self.w


def pin_of(quantity: Quantity, link: float, way: int) -> Pin:
    """For any quantity but the scale and ξ. It is read from Gumbel's law, whose log rate is then w ± shape·value."""
    if isinstance(quantity, MeanLife):
        return Pin(link, None)
    flat, steep = np.asarray(quantity.log_rate_at(gev_at(0.0, 0.0, way), np.array([0.0, _STEEP]), link))
    return Pin(float(way * (steep - flat) / _STEEP), float(flat))
