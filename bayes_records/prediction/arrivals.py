"""Predictions: what has not been seen yet, averaged over the posterior.

Each one is an arrival. On the scale of cumulative hazard, the distance to the s-th next record or repair is Gamma(s),
and that to the j-th failure among r units is an order statistic of r unit exponentials.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaln, expit, gammainc

from classical.integration.gamma_slices import GammaSlices
from classical.integration.mixture import Mixture
from classical.integration.replies import like, numbers, probabilities, settled
from classical.integration.slices import Slices
from classical.model.errors import tails
from classical.model.family import Family, has_exponential_tail
from classical.model.results import Interval, Readable, with_notes
from classical.model.sides import sided
from classical.numerics.arrays import Array, AsGiven, Floats, Signed, log1mexp, quiet
from classical.numerics.floats import HUGE, LOG_SAFE_IN_PRODUCTS

#: A count whose quantile is above this is called infinite.
_HUGE_COUNT = 2**40


def _beta_prime_cdf(order: int, n: Array, log_odds: Array) -> Array:
    """Worked from the nearer end. A small n leaves much probability where 1 + odds has rounded, or overflowed."""
    # Where 1 / (1 + odds) is about to underflow, the tail's leading term is exact in its place.
    beyond = np.where(
        log_odds > LOG_SAFE_IN_PRODUCTS,
        np.exp(-n * log_odds - betaln(n, order)) / n,
        betainc(n, order, expit(-log_odds)),
    )
    return np.where(log_odds < 0, betainc(order, n, expit(log_odds)), 1 - beyond)


def log_increase(log_before: Floats, log_after: Floats) -> Array:
    """The log of what a cumulative hazard gains, from its logs before and after."""
    ratio = np.minimum(log_before - log_after, 0)
    return np.where(np.isinf(log_after), log_after, log_after + log1mexp(ratio))


@dataclass(frozen=True)
class Arrival:
    """The `order`-th event among `units`: units that stay at risk after an event if `replaced`, or else leave."""

    family: Family
    upper: bool
    order: int
    units: float
    replaced: bool

    def log_hazard(self, position: Floats, shape: Floats, log_rate: Floats) -> Floats:
        return self.family.log_cumulative_hazard(log_rate + self.family.log_G_on_axis(position, shape), self.upper)

    def log_hazard_between(self, start: Floats | None, end: Floats, shape: Floats, log_rate: Floats) -> Floats:
        """The log of the hazard met between two positions on the axis. No start means from new."""
        at_end = self.log_hazard(end, shape, log_rate)
        if start is None:
            return at_end
        return log_increase(self.log_hazard(start, shape, log_rate), at_end)

    def chance(self, slices: Slices, log_hazard: Callable[[Floats], Floats]) -> Array:
        """The probability, in each slice, of arriving within a hazard given as a function of the log rate."""
        gamma_distance = self.replaced or self.order == 1
        if isinstance(slices, GammaSlices) and has_exponential_tail(self.family, self.upper) and gamma_distance:
            odds = log_hazard(-slices.offset) + np.log(self.units)  # exposure over η, which is BetaPrime
            return _beta_prime_cdf(self.order, slices.n, odds)

        def given(w: Array) -> Signed:
            hazard = np.exp(log_hazard(w - slices.offset))
            if gamma_distance:
                return Signed(np.log(gammainc(self.order, self.units * hazard)))
            return Signed(np.log(betainc(self.order, self.units - self.order + 1, -np.expm1(-hazard))))

        return np.minimum(slices.expect(given, slices.log_density, bounded=True).value, 1.0)


@dataclass(frozen=True, repr=False, eq=False)
class Prediction(Readable):
    """The predictive law of a future value. It has quantiles and probabilities, but often no mean.

    `Posterior.predict_life`, `predict_record` and `predict_failure` return one.

    Attributes
    ----------
    label : str
        What is predicted.

    Examples
    --------
    >>> import bayes_records as br
    >>> record = br.posterior(br.example("rainfall"), "weibull").predict_record()
    >>> round(record.sf(record.median()), 3)
    0.5
    """

    label: str
    _mixture: Mixture
    _arrival: Arrival
    #: The position on the family's axis that the value is known to lie beyond.
    _start: float | None

    @property
    def _way(self) -> int:
        return 1 if self._arrival.upper else -1

    def _position(self, link: Floats) -> AsGiven:
        """The link is the log of the distance from the start, so that it is unbounded."""
        return self._way * link if self._start is None else self._start + self._way * np.exp(link)

    def _arrived_by(self, slices: Slices, position: Array) -> Array:
        arrival = self._arrival
        if position.shape[0] > 1:  # one value at a time, since the inner integral has an axis of its own
            return np.concatenate([self._arrived_by(slices, position[i : i + 1]) for i in range(len(position))])
        chance = arrival.chance(slices, lambda r: arrival.log_hazard_between(self._start, position[0], slices.shape, r))
        return chance[None]

    def _typical(self, slices: Slices, w: Array) -> Floats:
        arrival = self._arrival
        log_rate = w - slices.offset
        # The spread of the arrival itself is at least that of one exponential.
        log_hazard = np.log(arrival.order / arrival.units) + (w - slices.centre) / slices.spread
        if self._start is not None:
            log_hazard = np.logaddexp(log_hazard, arrival.log_hazard(self._start, slices.shape, log_rate))
        position = arrival.family.axis_at_hazard(log_hazard, slices.shape, slices.centre - slices.offset, arrival.upper)
        return self._way * position if self._start is None else np.log(np.abs(position - self._start))

    @quiet
    def quantile(self, p: ArrayLike) -> AsGiven:
        """The value that is not exceeded with probability p, or one for each of a list of probabilities."""
        levels = probabilities(p)
        links = self._mixture.quantile(
            lambda slices, link: self._arrived_by(slices, self._position(link)),
            levels if self._arrival.upper else 1 - levels,
            self._typical,
        )
        return like(self._arrival.family.from_axis(self._position(settled(links[:, 0], self.label))), p)

    def median(self) -> float:
        """The value that is as likely to be exceeded as not."""
        return self.quantile(0.5)

    def interval(self, level: float = 0.95, *, side: str | None = None) -> Interval:
        """The equal-tailed prediction interval, or its "lower" or "upper" bound."""

        def equal_tailed(level: float) -> Interval:
            lower, upper = self.quantile(tails(level)).tolist()
            return Interval(lower, upper, level, "posterior predictive", False, self.label)

        ends = (self._way * -np.inf if self._start is None else self._start, self._way * np.inf)
        lowest, highest = self._arrival.family.from_axis(np.sort(ends)).tolist()
        return sided(equal_tailed, level, side, (lowest, highest))

    @quiet
    def _chance(self, x: ArrayLike, *, below: bool) -> AsGiven:
        values = numbers("x", x)
        family = self._arrival.family
        positions = family.to_axis(np.maximum(values, 0) if family.positive else values)
        arrived = self._mixture.probability(self._arrived_by, np.clip(positions, -HUGE, HUGE)[:, None])[:, 0]
        return like(settled(arrived if self._arrival.upper == below else 1 - arrived, self.label), x)

    def cdf(self, x: ArrayLike) -> AsGiven:
        """The probability that the value is at most x."""
        return self._chance(x, below=True)

    def sf(self, x: ArrayLike) -> AsGiven:
        """The probability that the value is above x."""
        return self._chance(x, below=False)

    def __str__(self) -> str:
        lower, median, upper = self.quantile([0.025, 0.5, 0.975])
        return f"{self.label.capitalize()}: median {median:.6g}, 95% interval {lower:.6g} to {upper:.6g}"


@dataclass(frozen=True, repr=False, eq=False)
class CountPrediction(Readable):
    """The predictive law of a number of failures. `Posterior.predict_count` returns one.

    Attributes
    ----------
    label : str
        What is predicted.
    notes : tuple of str
        They say so if the law was simulated.

    Examples
    --------
    >>> import bayes_records as br
    >>> test = br.Lifetimes([2, 3, 5, 6, 6], failed=[1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 10])
    >>> br.posterior(test, "weibull").predict_count(2).cdf(10)  # only ten units are left
    1.0
    """

    label: str
    _at_least: Callable[[int], float]
    _most: float
    notes: tuple[str, ...] = ()

    def sf(self, count: float) -> float:
        """The probability of more than `count`."""
        if count < 0:
            return 1.0
        return 0.0 if count >= self._most else self._at_least(int(count) + 1)

    def cdf(self, count: float) -> float:
        """The probability of `count` or fewer."""
        return 1 - self.sf(count)

    def quantile(self, p: float) -> float:
        """The least count whose `cdf` reaches p; infinite if that is above 2**40."""
        (level,) = probabilities(p)
        low, high = -1, 0
        while self.cdf(high) < level:
            low, high = high, 4 * high + 1
            if high > _HUGE_COUNT:
                return np.inf
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.cdf(middle) < level else (low, middle)
        return high

    def median(self) -> float:
        """The least count that is not exceeded with probability a half."""
        return self.quantile(0.5)

    def interval(self, level: float = 0.95, *, side: str | None = None) -> Interval:
        """An equal-tailed interval, or a "lower" or "upper" bound. Counts are whole, so it holds at least `level`."""

        def equal_tailed(level: float) -> Interval:
            lower, upper = map(self.quantile, tails(level))
            return Interval(lower, upper, level, "posterior predictive", False, self.label, self.notes)

        return sided(equal_tailed, level, side, (0, self._most))

    def __str__(self) -> str:
        lower, upper = self.interval()
        return with_notes(
            f"{self.label.capitalize()}: median {self.median()}, 95% interval {lower} to {upper}", self.notes
        )


@quiet
def chance_within(mixture: Mixture, arrival: Arrival, ages: Array, period: float) -> float:
    """The probability of an arrival while units of these ages, pooled, run for a further period."""
    distinct, counts = np.unique(ages, return_counts=True)
    starts, ends = arrival.family.to_axis(distinct), arrival.family.to_axis(distinct + period)

    def conditional(slices: Slices, _: Array) -> Array:
        def log_hazard(log_rate: Floats) -> Floats:
            total = -np.inf
            for start, end, count in zip(starts, ends, counts, strict=True):
                total = np.logaddexp(
                    total, arrival.log_hazard_between(start, end, slices.shape, log_rate) + np.log(count)
                )
            return total

        return arrival.chance(slices, log_hazard)[None]

    return float(settled(mixture.probability(conditional, np.zeros((1, 1))), "chance of failures")[0, 0])
