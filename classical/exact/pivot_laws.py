"""The laws of the shape pivots: quantiles and both tails."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np
from scipy import special

from classical.model import limits
from classical.model.errors import NoEstimate, TooLarge
from classical.numerics.arrays import Array, Floats, running_sum

#: The simulated law is kept as this many quantiles, evenly spaced in normal scores.
_SCORES = np.linspace(-5.5, 5.5, 2201)
#: The tail that the number of draws is set for. A thinner one gets more draws in proportion.
_USUAL_TAIL = 0.025
#: Just under the tail of level 0.995. A thinner one would need more than the most draws that fit in memory.
_THINNEST_TAIL, _MOST_DRAWS = 0.00249, 4e7


class Law(Protocol):
    """A pivot's law. `tails` gives the probabilities below and above a value, each to full relative accuracy."""

    def quantile(self, p: float) -> Floats: ...

    def tails(self, statistic: Array) -> tuple[Array, Array]: ...


@dataclass(frozen=True)
class ChiSquare:
    degrees: Floats

    def quantile(self, p: float) -> Floats:
        return 2 * special.gammaincinv(self.degrees / 2, p)

    def tails(self, statistic: Array) -> tuple[Array, Array]:
        return special.chdtr(self.degrees, statistic), special.chdtrc(self.degrees, statistic)


@dataclass(frozen=True)
class FRatio:
    numerator: float
    denominator: float

    def quantile(self, p: float) -> Floats:
        return special.fdtri(self.numerator, self.denominator, p)

    def tails(self, statistic: Array) -> tuple[Array, Array]:
        degrees = self.numerator, self.denominator
        return special.fdtr(*degrees, statistic), special.fdtrc(*degrees, statistic)


def log_mean_ratio(log_values: Array, weights: Array) -> Array:
    """The log of a weighted arithmetic mean over the geometric one, for values on the first axis, largest last."""
    centred = log_values - log_values[-1]
    return np.log1p(np.add.reduce(weights * np.expm1(centred))) - np.add.reduce(weights * centred)


@lru_cache(maxsize=128)
def _simulated_quantiles(at_risk: tuple[float, ...], weights: tuple[float, ...], draws: int) -> Array:
    rng = np.random.default_rng(20110315)  # fixed, so that an interval does not change between runs
    risk = np.array(at_risk)[:, None]
    step = max(2**18 // len(risk), 1)
    statistics = np.empty(draws, dtype=np.float32)
    for start in range(0, draws, step):
        # This is `log_mean_ratio` of the running sums of scaled gaps. It is most of the time of a small analysis, so it
        # is worked in place, and from the sums themselves, which are of ordinary size.
        sums = rng.standard_exponential((len(risk), min(step, draws - start)))
        sums /= risk
        sums = running_sum(sums)
        log_mean = np.log(np.einsum("i,ij->j", weights, sums))
        statistics[start : start + step] = log_mean - np.einsum("i,ij->j", weights, np.log(sums, out=sums))
    statistics.sort()
    ranks = np.clip(np.rint(special.ndtr(_SCORES) * (draws + 1)).astype(int) - 1, 0, draws - 1)
    return statistics[ranks].astype(float)


@dataclass(frozen=True)
class SimulatedMeanRatio:
    """The law of the log of the mean ratio, simulated once for each design."""

    at_risk: tuple[float, ...]
    weights: tuple[float, ...]

    @staticmethod
    def require_size(events: int) -> None:
        if events > limits.MEAN_RATIO_EVENTS:
            raise TooLarge(f"The mean-ratio pivot takes up to {limits.MEAN_RATIO_EVENTS:,} events. Use pivot='chi2'.")

    def _table(self, tail: float) -> Array:
        # These sizes hold the standard error of an interval's end near 0.15%. It grows as the events get fewer and
        # as the tail gets thinner.
        m = len(self.at_risk)
        draws = max(2e7 / (m - 1) ** 1.6, 4e6 / m, 4000) * max(round(_USUAL_TAIL / tail), 1)
        if tail < _THINNEST_TAIL:
            raise NoEstimate(
                "The mean-ratio pivot's simulated law is not accurate beyond level 0.995. Use pivot='chi2'.",
                code="level-too-high",
            )
        return _simulated_quantiles(self.at_risk, self.weights, int(min(draws, _MOST_DRAWS)))

    def quantile(self, p: float) -> Floats:
        return np.interp(special.ndtri(p), _SCORES, self._table(min(p, 1 - p)))

    def tails(self, statistic: Array) -> tuple[Array, Array]:
        # Beyond the most extreme draw, the tail is that of one draw.
        table = self._table(_USUAL_TAIL)
        values, first = np.unique(table, return_index=True)
        scores = _SCORES[first]
        scores[0] = _SCORES[first[1] - 1]
        score = np.interp(statistic, values, scores)
        return special.ndtr(score), special.ndtr(-score)
