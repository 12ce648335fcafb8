"""One quantity's law under a GEV posterior. It answers as a `Marginal` does, so that every loss can use it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_records.inference.extremes.existence import why_no_mean
from bayes_records.inference.extremes.lattice import Lattice, Running
from bayes_records.inference.extremes.mixture import GevMixture
from classical.extremes.quantities import value_of
from classical.integration.marginal import Function, Marginal
from classical.model.gev import w_at_mean
from classical.model.quantities import MeanLife, Scale
from classical.numerics.arrays import Array, Signed, nan_as_lowest
from classical.numerics.floats import LOG_HUGE

#: A mean is not reported if the outermost nodes hold more than this share of it.
_AT_THE_EDGE = 1e-4
#: Logs of two huge values, from which the power that a function grows as is read.
_HUGE_LOGS = np.array([300.0, 600.0])


@dataclass(frozen=True)
class GevMarginal(Marginal):
    """`family` is any member of the GEV that stands the right way round."""

    mixture: Any

    def _links(self, lattice: Lattice, log_rate: Array) -> Array:
        return self.quantity.link(*lattice.family_and_shape, log_rate)

    def _by_rate(self, mixture: GevMixture, links: Array) -> Array:
        """In each slice the link is monotone in the rate, so it is below a value on one side of a threshold."""
        family, shape = mixture.lattice.family_and_shape
        links = links[:, None, None, None]
        if isinstance(self.quantity, MeanLife):
            log_rate = w_at_mean(family.xi) - family.log_G(links, shape, np)
        else:
            log_rate = np.asarray(self.quantity.log_rate_at(family, shape, links))
        below = mixture.lattice.rate_below(log_rate)
        return mixture.weights * (below if self.quantity.rises(family) else 1 - below)

    def _by_span(self, mixture: GevMixture, links: Array) -> Array:
        """The scale hardly depends on the rate, and at ξ = 0 not at all. It falls as the span grows."""
        lines = np.moveaxis(self._links(mixture.lattice, mixture.lattice.log_rates), 1, -1)
        running = Running.of(np.ascontiguousarray(np.moveaxis(mixture.every_weight, 1, -1)))
        parts = []
        for link in links:
            right = np.clip((lines > link).sum(-1, keepdims=True), 1, lines.shape[-1] - 1)
            before, after = (np.take_along_axis(lines, each, -1)[..., 0] for each in (right - 1, right))
            place = right[..., 0] - 1 + np.clip((before - link) / (before - after), 0, 1)
            parts.append((running.chances.sum(-1) - running.at(place)).sum(-1, keepdims=True))
        return np.array(parts).reshape(len(links), len(lines), 1)

    def _parts(self, mixture: GevMixture, links: Array) -> Array:
        return (self._by_span if isinstance(self.quantity, Scale) else self._by_rate)(mixture, links)

    def _typical(self, lattice: Lattice) -> Array:
        return self._links(lattice, lattice.rates.centre + lattice.rates.width * np.array([-0.5, 0.5]))

    def link_quantile(self, p: Array) -> Array:
        if self.quantity.label == "xi":
            return self.mixture.xi_quantile(p)[:, None]
        return self.mixture.quantile(self._parts, p, self._typical)[:, None]

    def quantile(self, p: Array) -> Array:
        return value_of(self.quantity, self.link_quantile(p), self.mixture.likelihood.way)

    def cdf(self, value: Array) -> Array:
        if self.quantity.label == "xi":
            return self.mixture.xi_cdf(value)[:, None]
        low, high = self.quantity.bounds(self.family)
        links = self.quantity.to_link(self.family, value)
        # A chance is exactly 0 wherever the end point falls short of its value. A huge link stands for that.
        found = self.mixture.probability(self._parts, np.where(np.isinf(links), np.sign(links) * LOG_HUGE, links))
        return np.where(value >= high, 1.0, np.where((value < low) | (value == -np.inf), 0.0, found))[:, None]

    def _mean(self, function: Function, cause: str | None, *, bounded: bool = False) -> Signed:
        if cause is not None:
            self.causes.append(cause)
            return Signed(np.array([np.inf]))
        lattice, weights = self.mixture.lattice, self.mixture.every_weight
        log, sign = function(self.quantity.unlink(self.family, self._links(lattice, lattice.log_rates)))
        logs = np.where(weights > 0, nan_as_lowest(log) + np.log(weights), -np.inf)
        top = logs.max()
        if top == -np.inf:
            return Signed(np.array([top]))
        sizes = np.exp(logs - top)
        at_edge = sizes[:, [0, -1]].sum() + sizes[..., [0, -1]].sum()
        total = np.nansum(sizes * sign) if bounded or at_edge < _AT_THE_EDGE * sizes.sum() else np.nan
        return Signed(np.array([top + np.log(np.abs(total))]), np.sign(total))

    def _mean_of_power(self, function: Function, order: float) -> Signed:
        cause = why_no_mean(self.mixture.likelihood, self.mixture.law, self.quantity, order)
        return self._mean(function, cause, bounded=order > 0 and self.quantity.bounds(self.family)[1] < np.inf)

    def expect(self, function: Function) -> Signed:
        growth = np.diff(function(Signed(_HUGE_LOGS)).log) / np.diff(_HUGE_LOGS)
        return self._mean_of_power(function, float(np.nan_to_num(growth[0]).round(1)))

    def moment(self, order: float) -> Signed:
        return self._mean_of_power(lambda value: Signed(order * value.log, value.sign), order)

    def log_laplace(self, c: float) -> Array:
        unbounded = np.isinf(self.quantity.bounds(self.family)[int(c < 0)]) and self.quantity.label != "xi"
        cause = "its tail falls only as a power" if unbounded else None
        return self._mean(lambda value: Signed(-c * value.value), cause).log

    def distance_from(self, link: Array) -> Signed:
        centre = self.quantity.unlink(self.family, link)
        return self._mean_of_power(lambda value: Signed(value.minus(centre).log), 1.0)
