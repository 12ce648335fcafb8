"""What can be estimated. A quantity means the same to every method."""

from classical.model.family import Family
from classical.model.quantities.at_time import Hazard, Reliability, ReturnPeriod
from classical.model.quantities.base import Quantity, range_at
from classical.model.quantities.compound import Compound, Given, Ratio, Share, Slope, Without
from classical.model.quantities.levels import MeanLife, Quantile, ReturnLevel
from classical.model.quantities.named import NAMED, plain_quantity
from classical.model.quantities.parameters import Scale, Shape

__all__ = [
    "NAMED",
    "Compound",
    "Given",
    "Hazard",
    "MeanLife",
    "Quantile",
    "Quantity",
    "Ratio",
    "Reliability",
    "ReturnLevel",
    "ReturnPeriod",
    "Scale",
    "Shape",
    "Share",
    "Slope",
    "Without",
    "as_quantity",
    "plain_quantity",
    "range_at",
]


def as_quantity(quantity: str | Quantity, family: Family) -> Quantity:
    """A quantity of one sample, checked against the family."""
    quantity = plain_quantity(quantity)
    if isinstance(quantity, Compound):
        raise quantity.refusal()
    quantity.check(family)
    return quantity
