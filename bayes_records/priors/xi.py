"""Beliefs about the GEV's ξ: the default, the one for floods, and a user's own."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_records.priors.shape_laws import describe, log_density, quantile, support_of
from classical.model.errors import DataError
from classical.numerics.arrays import Array, quiet

_DEFAULT_DEVIATION = 0.3
#: A law with no end is cut where this much of it is left, and no law may reach further from 0 than the second.
_LEFT_OUT, _FURTHEST = 1e-9, 5.0


@dataclass(frozen=True)
class XiLaw:
    """A law for ξ between two ends. `source` is None, "floods" or a distribution."""

    source: Any
    low: float
    high: float
    words: str

    @quiet
    def log_density(self, xi: Array) -> Array:
        """Up to a constant."""
        if self.source is None:
            inside = -0.5 * (xi / _DEFAULT_DEVIATION) ** 2
        elif isinstance(self.source, str):
            inside = 5 * np.log(0.5 - xi) + 8 * np.log(0.5 + xi)
        else:
            inside = log_density(self.source, xi)
        return np.where((xi >= self.low) & (xi <= self.high), inside, -np.inf)


def xi_law(source: Any) -> XiLaw:
    if source is None:
        return XiLaw(None, -1.0, 1.0, f"normal(0, {_DEFAULT_DEVIATION}), cut to (-1, 1)")
    if isinstance(source, str):
        if source != "floods":
            raise DataError(f"xi is {source!r:.80}. Give 'floods', or a distribution such as stats.uniform(-0.5, 1).")
        return XiLaw(source, -0.5, 0.5, "Martins and Stedinger's law for floods, in which 0.5 - ξ is beta(6, 9)")
    ends = np.array(support_of(source, "ξ"))
    low, high = np.where(np.isinf(ends), quantile(source, np.array([_LEFT_OUT, 1 - _LEFT_OUT])), ends).tolist()
    if max(-low, high) > _FURTHEST:
        raise DataError(
            f"The ξ prior {describe(source)} runs from {low:.3g} to {high:.3g}, and the limit is {_FURTHEST:g} either "
            "side of 0. Real extremes have ξ within (-1, 1): for a flat prior give stats.uniform(-1, 2)."
        )
    cut = f", cut to ({low:.3g}, {high:.3g})" if np.isinf(ends).any() else ""
    return XiLaw(source, low, high, describe(source) + cut)
