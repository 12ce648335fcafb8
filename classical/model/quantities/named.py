"""The quantities that may be given by name."""

from classical.model.errors import DataError
from classical.model.quantities.base import Quantity
from classical.model.quantities.levels import MeanLife
from classical.model.quantities.parameters import Location, LogRate, Mu, Rate, Scale, Shape, Sigma, Xi

NAMED: dict[str, Quantity] = {
    each.label: each for each in (Shape(), Rate(), LogRate(), Scale(), Mu(), Sigma(), Location(), Xi(), MeanLife())
}


def plain_quantity(quantity: str | Quantity) -> Quantity:
    if isinstance(quantity, Quantity):
        return quantity
    if not isinstance(quantity, str) or quantity not in NAMED:
        raise DataError(
            f"{quantity!r} is not a quantity. Give 'shape', 'rate', 'log_rate', 'scale', 'mu', 'sigma', "
            "'location', 'xi', Reliability(t), Hazard(t), Quantile(p), MeanLife(), ReturnLevel(period) "
            "or ReturnPeriod(t)."
        )
    return NAMED[quantity]
