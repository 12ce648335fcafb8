"""The `Sample` that every scheme provides, which says what each unit contributes. Its `Design` simulates it.

All else about a scheme has a default that follows from those two. docs/schemes.md shows how to add one.
Arrays have rows on their last axis, and a simulated batch adds a leading one.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from classical.model.errors import DataError, NoEstimate
from classical.model.family import Family
from classical.model.quantities import NAMED, Quantile, Quantity, ReturnLevel
from classical.model.samples.empirical import Steps, lifetime_steps
from classical.model.samples.observations import Observations, Units, bracketed_events, joined, last_seen, timed_events
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Floats, Indices, Mask

if TYPE_CHECKING:
    from classical.model.samples.design import Design
    from classical.model.samples.series import Series


class Exposure(NamedTuple):
    """The events whose values are known, and where each unit was last seen. None is all ones."""

    events: Array
    counts: Array | None
    exposed: Array
    weights: Array | None
    log_constant: float = 0.0


class Stages(NamedTuple):
    """Events in the order met, with the units at risk before each. The exact pivots need no more."""

    events: Array
    counts: Array
    at_risk: Array


class Spells(NamedTuple):
    """The likelihood, one observation at a time: `at_risk` units watched from `start` (NaN: from new) to `end`."""

    start: Array
    end: Array
    event: Array
    counts: Array
    at_risk: float = 1.0


class Watched(NamedTuple):
    """What could still fail when the data end: `counts` units at each of the `ages`."""

    ages: Array
    counts: Array
    #: If they stay at risk after a failure, as repaired systems do, the name of each.
    systems: tuple[Hashable, ...] = ()


class Processes(NamedTuple):
    """The events of counting processes, each with the end of its own process."""

    values: Array
    ends: Array
    #: 1 where the event is uniform on the scale of cumulative hazard, given that end.
    free: Array


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


class Sample(ABC):
    """Data from one sampling scheme: checked once, then immutable.

    Attributes
    ----------
    scheme : str
    values : ndarray
        The records or times.
    units, events : int
        The numbers of units (systems, for repairs) and of records or failures.
    source : Source

    Examples
    --------
    >>> import classical
    >>> data = classical.Lifetimes([3, 5, 8], failed=[1, 1, 0], counts=[1, 1, 4])
    >>> data.scheme, data.units, data.events
    ('lifetimes', 6, 2)
    >>> data.plan().simulate("weibull", shape=2, rate=0.01, seed=1).units
    6
    """

    scheme: ClassVar[str]
    #: Whether the scheme watches the upper tail, as a life test does, or the lower.
    upper: ClassVar[bool] = True
    #: Whether the events are those of a counting process, as records and repairs are, not of units that fail once.
    counts_events: ClassVar[bool] = False
    #: Whether the values are ages at failure, and not measurements such as annual maxima.
    timed: ClassVar[bool] = True
    #: Whether the likelihood is a plain product of densities.
    complete: bool = False
    #: The attributes, besides the values, that its text shows.
    _details: ClassVar[tuple[str, ...]] = ()
    #: The family that the main job uses when none is named.
    _default_family: ClassVar[str] = "weibull"
    #: When the scheme has exact pivots, for the refusal of a sample that has none.
    _pivot_condition: ClassVar[str] = "This scheme has no exact pivots"
    values: Array
    source: Source = UNNAMED

    @classmethod
    def _trusted(cls, **fields: Any) -> Self:
        """A sample, or a batch of them, that needs no checks."""
        sample = cls.__new__(cls)
        vars(sample).update(fields)
        return sample

    def part(self, members: Mask | Indices | slice) -> Self:
        """Some members of a batch.

        @private
        """
        fields = self._fields()
        return self._trusted(**{k: v[members] if getattr(v, "ndim", 0) == 2 else v for k, v in fields.items()})

    @property
    def _watches_upper_tail(self) -> bool:
        """`upper`, which in `Inspections` is the name of a column."""
        return self.upper

    @property
    def _tail(self) -> Literal["upper", "lower"]:
        """The tail whose extremes matter."""
        return "upper" if self._watches_upper_tail else "lower"

    def _fields(self) -> dict[str, Any]:
        """The attributes, less those that were worked out from the others."""
        kind = type(self)
        return {k: v for k, v in vars(self).items() if not isinstance(getattr(kind, k, None), cached_property)}

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable. Build a new sample.")

    def __repr__(self) -> str:
        def shown(values: Array) -> str:
            return np.array2string(
                values, max_line_width=200, threshold=12, separator=", ", formatter={"float_kind": "{:g}".format}
            )

        details = "".join(f"{name}={shown(np.asarray(getattr(self, name)))}, " for name in self._details)
        return f"{type(self).__name__}({shown(self.values)}, {details}units={self.units}, events={self.events})"

    @abstractmethod
    def _observations(self) -> Observations:
        """What each unit contributes to the likelihood. The defaults below all follow from it."""

    @abstractmethod
    def plan(self) -> "Design":
        """The design that repeats this experiment."""

    def _quick_plan(self, most_cohorts: int) -> "Design":
        """A design like the `plan`, whose cost follows the failures. It may pool units down to so many cohorts."""
        return self.plan()

    @property
    def units(self) -> int:
        """The number of units, or of records or repaired systems."""
        return int(last_seen(self._observations()).sizes.sum())

    @property
    def events(self) -> int:
        """The number of failures or records, whether or not their values are known."""
        seen = self._observations()
        return int(timed_events(seen).sizes.sum() + bracketed_events(seen, self._watches_upper_tail).sizes.sum())

    def exposure(self) -> Exposure:
        """The events whose values are known, and where each unit was last seen.

        @private
        """
        seen = self._observations()
        events, watched = timed_events(seen), last_seen(seen)
        return Exposure(events.values, events.counts, watched.values, watched.counts, seen.log_constant)

    def spells(self) -> Spells:
        """The units with known times, one term of the likelihood each. Left- and interval-censored rows are not here.

        @private
        """
        seen = self._observations()
        # After a recurrent event the watch goes on, so its spell has no length and gives the hazard alone.
        failed = joined(seen.exact, seen.recurrent and seen.recurrent._replace(entry=seen.recurrent.values))
        running = joined(seen.right)
        event = np.arange(len(failed.values) + len(running.values)) < len(failed.values)
        start, end, counts = (
            np.concatenate([getattr(failed, name), getattr(running, name)]) for name in ("starts", "values", "sizes")
        )
        kept = counts > 0
        return Spells(start[kept], end[kept], event[kept], counts[kept])

    def steps(self, family: Family, shape: Floats, log_rate: Floats) -> Steps:
        """The empirical distribution function, against the fitted one at these parameters.

        @private
        """
        require_plain_rows(self, "An empirical distribution function")
        seen = self._observations()
        if seen.recurrent is not None:
            raise NoEstimate(
                f"The fit is not checked: the {self.scheme} scheme gives no empirical law for its recurrent events.",
                code="wrong-scheme",
            )
        watched = last_seen(seen)
        failures = joined(seen.exact, seen.right and seen.right._replace(counts=0 * seen.right.sizes)).sizes
        return lifetime_steps(watched.values, failures, watched.sizes, family, shape, log_rate)

    def stages(self, upper: bool) -> Stages | None:
        """The stages met from one end, or None if the exact pivots do not hold for a family with that tail.

        @private
        """
        return None

    def running(self) -> tuple[Array, Array]:
        """The ages and numbers of the units that had not failed when last seen."""
        running = joined(None if self.counts_events else self._observations().right)
        return running.values[running.sizes > 0], running.sizes[running.sizes > 0]

    def _stopped_by_clock(self) -> Units | None:
        """The units whose watch the clock ended, and not an event. By default, all that were still running."""
        return self._observations().right

    def check_support(self, family: Family) -> None:
        """Refuse a family that cannot take these values. Life data are positive already, so any family can.

        @private
        """
        return

    def _in_words(self) -> str:
        """What was seen, for the top of a report."""
        return self._failures_among_units("still running")

    def _failures_among_units(self, fate_of_the_rest: str) -> str:
        text = f"{counted(self.events, 'failure')} among {counted(self.units, 'unit')}"
        rest = int(self.running()[1].sum())
        return f"{text}, with {rest:,} {fate_of_the_rest}" if rest else text

    def _usual_quantities(self, family: Family) -> list[Quantity]:
        """What the main job estimates, besides the parameters."""
        if not self.timed:
            return [Quantile(0.5), ReturnLevel(100, self._tail)]
        lives: list[Quantity] = [Quantile(0.1), Quantile(0.5)]
        # A mean with no formula would have to be integrated, which costs more than all the rest.
        return [*lives, NAMED["mean_life"]] if family.mean else lives

    def _watched(self) -> Watched:
        """What predictions of coming failures are about. By default the running units, youngest first."""
        ages, counts = self.running()
        distinct, group = np.unique(ages, return_inverse=True)
        return Watched(distinct, np.bincount(group, counts, len(distinct)))

    def _whole_series(self) -> "Series | None":
        """The whole series that the sample is, or was taken from."""
        return None

    def _processes(self) -> Processes | None:
        """For counting processes that have a pivot for the shape even where they have no `stages`."""
        return None


def has_plain_rows(sample: Sample) -> bool:
    """Whether every event has a known value, and every unit was watched from new."""
    seen = sample._observations()
    # A scheme that watches the lower tail leaves its units below a record, which hides no event.
    left_censored = seen.left is not None and watches_upper(sample)
    return not left_censored and seen.interval is None and last_seen(seen).entry is None


def require_plain_rows(sample: Sample, method: str) -> None:
    """Refuse a sample on behalf of a `method` that would otherwise leave out its other rows."""
    if not has_plain_rows(sample) or (sample._observations().left is not None and not sample.counts_events):
        raise NoEstimate(
            f"{method} needs exact or right-censored times, watched from new, and these data have left- or "
            "interval-censored rows, or late entry. Use turnbull or plot_points.",
            code="wrong-scheme",
        )


def watches_upper(sample: Sample) -> bool:
    """Whether a scheme watches the upper tail, as a life test does, or the lower."""
    return sample._watches_upper_tail


def observations_of(sample: Sample) -> Observations:
    return sample._observations()


def stopped_by_clock(sample: Sample) -> Units | None:
    """The units whose watch the clock ended, or None if it ended none."""
    stopped = sample._stopped_by_clock()
    return stopped if stopped is not None and stopped.sizes.any() else None


def require_support(sample: Sample, family: Family, instead: str = "gumbel") -> None:
    if family.positive and sample.values.ndim == 1:
        sample.source.require(
            sample.values > 0,
            lambda i: (
                f"{sample.values[i]:.15g} is not positive, and the {family.name} family takes positive values only. "
                f"Use a family on the whole line, such as {instead}."
            ),
        )


def as_sample(data: Any) -> Sample:
    if not isinstance(data, Sample):
        raise DataError(
            f"The data are a {type(data).__name__}, which does not say how they were sampled. "
            "Wrap them in UpperRecords, LowerRecords, Progressive, Lifetimes, Inspections or Repairs."
        )
    return data
