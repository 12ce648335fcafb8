"""What a GEV posterior shares with the MCMC draws that check it."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from bayes_records.inference.draws import Group, draw_group
from bayes_records.inference.estimates import Estimates
from classical.extremes.likelihood import way_of
from classical.extremes.quantities import gev_quantity, link_at, value_of
from classical.model.gev import Parameters, two_parameters_only
from classical.model.quantities import Quantity
from classical.numerics.arrays import Array, quiet

#: Draws for plots.
_CLOUD = 20_000


class GevEstimates(Estimates):
    _DIGITS = 5

    @abstractmethod
    def _parameters(self, size: int, rng: np.random.Generator) -> Parameters:
        """Draws of the location, the scale and ξ."""

    def _quantity(self, quantity: str | Quantity) -> Quantity:
        return gev_quantity(quantity)

    def _draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        raise two_parameters_only()

    @cached_property
    def _gev_cloud(self) -> Parameters:
        return self._parameters(_CLOUD, np.random.default_rng(0))

    def _printed_parameters(self) -> tuple[str, ...]:
        return Parameters._fields


def gev_draws(source: GevEstimates, size: int, rng: np.random.Generator) -> Parameters:
    """Independent draws of the location, the scale and ξ."""
    return source._parameters(size, rng)


def gev_cloud(source: GevEstimates) -> Parameters:
    """Draws for plots, which need many quantiles but few digits. They are the same at every call."""
    return source._gev_cloud


@quiet
def cloud_values(source: GevEstimates, quantity: str | Quantity) -> Array:
    """A quantity at each draw of the `gev_cloud`."""
    quantity, way = gev_quantity(quantity), way_of(source.data)
    return value_of(quantity, link_at(quantity, source._gev_cloud, way), way)


def gev_group(drawn: Parameters) -> Group:
    """The posterior group, from draws with axes (chain, draw)."""
    return draw_group(drawn._asdict() | {"log_scale": np.log(drawn.scale)})
