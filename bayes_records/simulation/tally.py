"""Sums that stand in for replications, so that a study's memory does not grow with them, and the measures they give."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from classical.numerics.arrays import Array, quiet

#: For one method and quantity, each replication's error, loss, coverage, length, area or rejection; NaN for none.
Outcome = dict[str, Array]

#: Medians are read from counts in bins this wide in the log, which is far finer than their Monte Carlo error.
_BIN = 1e-3
_EDGE = 800_000  # the bin of infinity, and minus that of 0
#: A complex step cancels nothing, so it can be this small a share of the mean, and the gradient exact to rounding.
_COMPLEX_STEP = 1e-20
_MEANS = ("risk", "coverage", "length", "area", "power")


def _products(*columns: Array) -> Array:
    """The sums of products of (1, *columns), over replications that have every column."""
    table = np.stack([np.ones(len(columns[0])), *columns])
    missing = np.isnan(table)
    table = table[:, ~missing.any(0)] if missing.any() else table
    return np.einsum("ir,jr->ij", table, table)


def _binned(bins: Array, counts: Array | None = None) -> Array:
    distinct, group = np.unique(bins, return_inverse=True)
    return np.stack([distinct, np.bincount(group, counts, len(distinct))])


@dataclass(frozen=True)
class Tally:
    replications: int
    failures: int
    sums: dict[str, Array]
    #: For each measure that has a median: a row of bins, and a row of their counts.
    bins: dict[str, Array]

    @classmethod
    def of(cls, outcome: Outcome, baseline: Array | None) -> "Tally":
        """`baseline` holds the errors of the estimator that efficiency is measured against."""
        missing = np.logical_or.reduce([np.isnan(values) for values in outcome.values()])
        sums = {name: _products(outcome[name]) for name in _MEANS if name in outcome}
        if "error" in outcome and baseline is not None:
            error = outcome["error"]
            sums["error"] = _products(error, error**2)
            sums["pair"] = _products(error, error**2, baseline, baseline**2)
        bins: dict[str, Array] = {}
        for name in ("length", "area", "log_statistic"):
            if name in outcome:
                values = outcome[name][~np.isnan(outcome[name])]
                bins[name] = _binned(np.clip(np.floor(np.log(np.maximum(values, 0)) / _BIN), -_EDGE, _EDGE))
        return cls(len(missing), int(missing.sum()), sums, bins)

    def __add__(self, other: "Tally") -> "Tally":
        sums = {name: value + other.sums[name] for name, value in self.sums.items()}
        bins = {name: _binned(*np.hstack([value, other.bins[name]])) for name, value in self.bins.items()}
        return Tally(self.replications + other.replications, self.failures + other.failures, sums, bins)

    def to_plain(self) -> dict[str, Any]:
        arrays = {
            part: {name: value.tolist() for name, value in getattr(self, part).items()} for part in ("sums", "bins")
        }
        return {"replications": self.replications, "failures": self.failures, **arrays}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Tally":
        sums, bins = (
            {name: np.array(value, dtype=float) for name, value in plain[part].items()} for part in ("sums", "bins")
        )
        return cls(int(plain["replications"]), int(plain["failures"]), sums, bins)

    @quiet
    def quantile(self, name: str, p: float) -> tuple[float, float]:
        """A quantile, and its standard error from the spread of the neighbouring order statistics."""
        bins, counts = self.bins[name]
        if not len(bins):
            return np.nan, np.nan
        running = np.cumsum(counts)
        size = counts.sum()
        ranks = np.clip(size * p + np.array([-2, 0, 2]) * np.sqrt(size * p * (1 - p)), 0, size)
        index = np.searchsorted(running, ranks)
        low, value, high = np.exp(_BIN * (bins[index] + 1 - (running[index] - ranks) / counts[index]))
        return value, (high - low) / 4

    @quiet
    def measures(self) -> dict[str, float]:
        """Each measure, with its Monte Carlo standard error under the same name and "_se"."""
        found = {name: _delta(self.sums[name], lambda mean: mean[0]) for name in _MEANS if name in self.sums}
        found |= {f"median_{name}": self.quantile(name, 0.5) for name in ("length", "area") if name in self.bins}
        if "error" in self.sums:
            found |= {name: _delta(self.sums[sums], formula) for name, (sums, formula) in _OF_ERRORS.items()}
        row = {name + suffix: float(pair[i]) for name, pair in found.items() for i, suffix in enumerate(("", "_se"))}
        return row | {"failures": self.failures, "replications": self.replications}


_OF_ERRORS: dict[str, tuple[str, Callable[[Array], Any]]] = {
    "bias": ("error", lambda mean: mean[0]),
    "rmse": ("error", lambda mean: mean[1] ** 0.5),
    "variance": ("error", lambda mean: mean[1] - mean[0] ** 2),
    "efficiency": ("pair", lambda mean: mean[3] / mean[1]),
    "variance_ratio": ("pair", lambda mean: (mean[3] - mean[2] ** 2) / (mean[1] - mean[0] ** 2)),
}


def _delta(products: Array, formula: Callable[[Array], Any]) -> tuple[float, float]:
    """A function of means, and its standard error by the delta method, with the gradient from a complex step."""
    size = products[0, 0]
    mean = products[0, 1:] / size
    covariance = (products[1:, 1:] / size - np.outer(mean, mean)) / (size - 1)
    steps = _COMPLEX_STEP * np.where(mean == 0, 1.0, np.abs(mean))
    gradient = np.array([np.imag(formula(mean + 1j * step)) for step in np.diag(steps)]) / steps
    used = gradient != 0
    return formula(mean), np.sqrt(np.maximum(gradient[used] @ covariance[np.ix_(used, used)] @ gradient[used], 0))
