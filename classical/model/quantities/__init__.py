"""What can be estimated. A quantity means the same to every method."""

from classical.model.errors import DataError
from classical.model.family import Family
from classical.model.quantities.at_time import Hazard, Reliability
from classical.model.quantities.base import Quantity, range_at
from classical.model.quantities.levels import MeanLife, Quantile, ReturnLevel
from classical.model.quantities.parameters import LogRate, Mu, Rate, Scale, Shape, Sigma

__all__ = [
    "NAMED",
    "Hazard",
    "MeanLife",
    "Quantile",
    "Quantity",
    "Reliability",
    "ReturnLevel",
    "Scale",
    "Shape",
    "as_quantity",
    "range_at",
]

#: The quantities that may be given by name.
NAMED: dict[str, Quantity] = {
    each.label: each for each in (Shape(), Rate(), LogRate(), Scale(), Mu(), Sigma(), MeanLife())
}


def as_quantity(quantity: str | Quantity, family: Family) -> Quantity:
    if not isinstance(quantity, Quantity):
        if not isinstance(quantity, str) or quantity not in NAMED:
            raise DataError(
                f"{quantity!r} is not a quantity. Give 'shape', 'rate', 'log_rate', 'scale', 'mu', 'sigma', "
                "Reliability(t), Hazard(t), Quantile(p), MeanLife() or ReturnLevel(period)."
            )
        quantity = NAMED[quantity]
    quantity.check(family)
    return quantity
