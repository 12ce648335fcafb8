"""The parameters themselves, as quantities. Users name them by their labels."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from classical.model.errors import NoEstimate
from classical.model.family import Family, is_location_scale
from classical.model.gev import GevAt, is_gev
from classical.model.quantities.base import Quantity
from classical.numerics.arrays import Array, Floats, Signed


class _PowerOfRate(Quantity):
    """k·rate^p, where k and p depend on the shape alone."""

    @abstractmethod
    def power_law(self, family: Family, shape: Floats) -> tuple[Floats, Floats]: ...

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        log_k, power = self.power_law(family, shape)
        return np.add(log_k, power * log_rate)

    def rises(self, family: Family) -> bool:
        return bool(self.power_law(family, 1.0)[1] > 0)

    def log_rate_at(self, family: Family, shape: Floats, link: Floats) -> Floats:
        log_k, power = self.power_law(family, shape)
        return (link - log_k) / power


@dataclass(frozen=True)
class Shape(_PowerOfRate):
    label = "shape"

    def power_law(self, family: Family, shape: Floats) -> tuple[Floats, Floats]:
        return np.log(shape), 0.0

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        return np.log(shape)

    def value(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        return np.asarray(shape)  # unrounded by a log and an exp


@dataclass(frozen=True)
class Rate(_PowerOfRate):
    label = "rate"

    def power_law(self, family: Family, shape: Floats) -> tuple[Floats, Floats]:
        return 0.0, 1.0


class _Real(Quantity):
    """A parameter of either sign, which is its own link."""

    def unlink(self, family: Family, link: Floats) -> Signed:
        return Signed.of(link)

    def positive(self, family: Family) -> bool:
        return False


@dataclass(frozen=True)
class LogRate(_Real):
    label = "log_rate"

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        return np.asarray(log_rate)

    def rises(self, family: Family) -> bool:
        return True

    def log_rate_at(self, family: Family, shape: Floats, link: Floats) -> Floats:
        return link


@dataclass(frozen=True)
class Scale(_PowerOfRate):
    label = "scale"

    def check(self, family: Family) -> None:
        if family.log_scale is None:
            raise NoEstimate(
                f"The {family.name} family has no scale. Ask for a Quantile, such as the median life.", code="undefined"
            )

    def power_law(self, family: Family, shape: Floats) -> tuple[Floats, Floats]:
        assert family.log_scale is not None
        log_k = family.log_scale(shape, 0.0)
        return log_k, family.log_scale(shape, 1.0) - log_k


def _require_location_scale(family: Family, label: str) -> None:
    if not is_location_scale(family):
        raise NoEstimate(
            f"The {family.name} family has no {label}: it has no location and spread, even in logs. "
            "Ask for the shape, or a Quantile.",
            code="undefined",
        )


@dataclass(frozen=True)
class Mu(_Real):
    """The location of log x, which is the log of the scale. For a family on the whole line, the location of x."""

    label = "mu"

    def check(self, family: Family) -> None:
        _require_location_scale(family, self.label)

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        return family.axis_at(np.negative(log_rate), shape)

    def log_rate_at(self, family: Family, shape: Floats, link: Floats) -> Floats:
        return -family.log_G_on_axis(link, shape)


@dataclass(frozen=True)
class Location(Mu):
    """The location of a family on the whole line, in the unit of the data."""

    label = "location"

    def check(self, family: Family) -> None:
        if not is_gev(family) and (family.positive or not is_location_scale(family)):
            raise NoEstimate(
                f"The {family.name} family has no location, as gumbel and gev do. Ask for a Quantile.", code="undefined"
            )


@dataclass(frozen=True)
class Xi(_Real):
    """The tail index of the GEV."""

    label = "xi"

    def check(self, family: Family) -> None:
        if not is_gev(family):
            raise NoEstimate(f"Only the gev family has ξ. For {family.name}, ask for 'shape'.", code="undefined")

    def link(self, family: Family, shape: Floats, log_rate: Floats) -> Array:
        assert isinstance(family, GevAt)
        return family.xi + np.zeros(np.broadcast(shape, log_rate).shape)


@dataclass(frozen=True)
class Sigma(_PowerOfRate):
    """The spread that goes with mu: 1/shape."""

    label = "sigma"

    def check(self, family: Family) -> None:
        _require_location_scale(family, self.label)

    def power_law(self, family: Family, shape: Floats) -> tuple[Floats, Floats]:
        return -np.log(shape), 0.0
