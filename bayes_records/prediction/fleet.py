"""The failures to come in a fleet, period by period."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bayes_records.prediction.arrivals import Arrival, log_increase
from classical.model import limits
from classical.model.errors import number, tails, whole
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.results import Readable, with_notes
from classical.model.samples import Sample, Watched
from classical.model.samples.cohorts import merged
from classical.numerics.arrays import Array, frozen, quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Units of nearly the same age are pooled, down to this many ages.
_MOST_AGES = 100
#: Counts drawn for one forecast: a fifth of a second. Within that, there are 4,000 to 20,000 posterior draws.
_WORK, _FEWEST_DRAWS, _MOST_DRAWS = 1_000_000, 4_000, 20_000
#: NumPy draws no Poisson count with a greater mean.
_GREATEST_MEAN = 1e18


#: Draws so many times, and gives the shapes and the log rates of each of several laws.
DrawLaws = Callable[[int, np.random.Generator], Sequence[tuple[Array, Array]]]


class Fleet(NamedTuple):
    """Units that are still running, and the laws whose hazards they all meet."""

    watched: Watched
    laws: tuple[int, ...]


class PeriodCounts(NamedTuple):
    """For each period: a median count, and the ends of its interval."""

    median: Array
    lower: Array
    upper: Array


@dataclass(frozen=True, repr=False, eq=False)
class FleetForecast(Readable):
    """The numbers of failures in each coming period. `Posterior.predict_periods` returns one.

    Attributes
    ----------
    ends : ndarray
        The further running time at the end of each period.
    expected : ndarray or None
        The mean number in each period. It is None for repaired systems, where it may be infinite.
    notes : tuple of str

    Examples
    --------
    >>> import bayes_records as br
    >>> fleet = br.Lifetimes([420, 710, 880, 1000], failed=[1, 1, 1, 0], counts=[1, 1, 1, 97])
    >>> forecast = br.posterior(fleet, "weibull", br.MatchingPrior()).predict_periods(300, periods=3)
    >>> forecast.ends.tolist(), forecast.in_all().median.tolist()
    ([100.0, 200.0, 300.0], [0.0, 1.0, 2.0])
    """

    ends: Array
    expected: Array | None
    notes: tuple[str, ...]
    _data: Sample
    #: Axes: (period, draw).
    _counts: Array

    @staticmethod
    def _summary(counts: Array, level: float) -> PeriodCounts:
        return PeriodCounts(*np.quantile(counts, [0.5, *tails(level)], axis=1, method="inverted_cdf"))

    def in_each(self, level: float = 0.95) -> PeriodCounts:
        """The `median`, `lower` and `upper` number of failures within each period."""
        return self._summary(self._counts, level)

    def in_all(self, level: float = 0.95) -> PeriodCounts:
        """The same from now to the end of each period."""
        return self._summary(np.cumsum(self._counts, axis=0), level)

    def table(self, level: float = 0.95) -> Any:
        """A pandas table with a row for each period: the counts within it, and the totals by its end."""
        import pandas

        columns = {} if self.expected is None else {"expected": self.expected}
        columns |= self.in_each(level)._asdict()
        columns |= {f"total_{name}": values for name, values in self.in_all(level)._asdict().items()}
        return pandas.DataFrame(columns, index=pandas.Index(self.ends, name="end"))

    def plot(self, *, level: float = 0.95, ax: "Axes | None" = None) -> "Axes":
        """The total by the end of each period, with its band."""
        from bayes_records.report.plots.fleet import coming_failures

        return coming_failures(self, self._data, level, ax)

    def __str__(self) -> str:
        table = self.table().to_string(float_format="{:.6g}".format)
        return with_notes(f"Failures to come, with 95% intervals\n{table}", self.notes)


def round_periods(horizon: float) -> int:
    """A number of periods, up to a dozen, that have a round length."""
    if horizon in range(3, 13):
        return int(horizon)
    for digits in (1, 2):
        for periods in (12, 10, 8, 6, 5, 9, 7, 4):
            if np.isclose(float(f"{horizon / periods:.{digits}g}") * periods, horizon, rtol=1e-9, atol=0):
                return periods
    return 10


def _one_age(hazards: Array, at_risk: int, repaired: bool, rng: np.random.Generator) -> tuple[Array, Array]:
    """The counts in each period and draw, and their means, for units of one age that meet these hazards."""
    if repaired:  # a repaired system stays at risk
        return rng.poisson(np.minimum(at_risk * hazards, _GREATEST_MEAN)), np.full(len(hazards), np.nan)
    counts, left = np.empty(hazards.shape), np.full(hazards.shape[1], at_risk)
    for period, chance in enumerate(-np.expm1(-hazards)):
        counts[period] = failed = rng.binomial(left, chance)
        left = left - failed
    return counts, np.diff(-at_risk * np.expm1(-np.cumsum(hazards, axis=0)).mean(1), prepend=0.0)


@quiet
def by_period(
    data: Sample,
    family: Family,
    fleets: Sequence[Fleet],
    draw: DrawLaws,
    horizon: float,
    periods: int | None,
    seed: int,
) -> FleetForecast:
    """Each posterior draw runs every fleet on, so the periods' counts depend on one another as they should."""
    horizon = number("horizon", horizon, above=0)
    periods = round_periods(horizon) if periods is None else whole("periods", periods, most=limits.FORECAST_PERIODS)
    edges = np.linspace(0, horizon, periods + 1)
    pools = [merged(np.zeros(len(ages)), ages, units, _MOST_AGES)[1:] for (ages, units, _), _ in fleets]
    size = int(np.clip(_WORK // (sum(len(ages) for ages, _ in pools) * periods), _FEWEST_DRAWS, _MOST_DRAWS))
    rng = np.random.default_rng(seed)
    laws = draw(size, rng)
    arrival = Arrival(family, True, 1, 1, replaced=False)
    counts, expected = np.zeros((periods, size)), np.zeros(periods)
    for fleet, (ages, units) in zip(fleets, pools, strict=True):
        for age, at_risk in zip(ages, units, strict=True):
            positions = family.to_axis(age + edges)[:, None]
            at_edges = [np.asarray(arrival.log_hazard(positions, *laws[k])) for k in fleet.laws]
            hazards = sum(np.exp(log_increase(each[:-1], each[1:])) for each in at_edges)
            more, mean = _one_age(np.asarray(hazards), int(at_risk), bool(fleet.watched.systems), rng)
            counts, expected = counts + more, expected + mean
    text = f"From {size:,} seeded draws, so a probability is good to about ±{size**-0.5:.3f}."
    repaired = any(fleet.watched.systems for fleet in fleets)
    if not repaired:
        text += " Every surviving unit runs on, and a failed one is not replaced."
    return FleetForecast(
        frozen(edges[1:]), None if repaired else frozen(expected), (Note("simulated", text),), data, counts
    )


def total_of(forecast: FleetForecast) -> Array:
    """The number of failures by the horizon, in each draw."""
    return forecast._counts.sum(0)
