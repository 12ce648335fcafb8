"""What every scheme provides. Arrays have rows on their last axis, and a simulated batch adds a leading one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from classical.model.errors import DataError, NoEstimate, number
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.samples.empirical import Steps, lifetime_steps
from classical.model.samples.observations import Observations, Units, bracketed_events, joined, last_seen, timed_events
from classical.model.samples.source import UNNAMED, Source
from classical.numerics.arrays import Array, Term, quiet, running_sum


class Exposure(NamedTuple):
    """The likelihood is ``exp(log_constant) · Π hazard(events)^counts · Π tail(exposed)^weights``. None is all ones."""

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
    values: Array
    source: Source = UNNAMED

    @classmethod
    def _trusted(cls, **fields: Any) -> Self:
        """A sample, or a batch of them, that needs no checks."""
        sample = cls.__new__(cls)
        vars(sample).update(fields)
        return sample

    def part(self, members: Term) -> Self:
        """Some members of a batch."""
        fields = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return self._trusted(**{k: v[members] if getattr(v, "ndim", 0) == 2 else v for k, v in fields.items()})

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

    @property
    def units(self) -> int:
        return int(last_seen(self._observations()).sizes.sum())

    @property
    def events(self) -> int:
        seen = self._observations()
        return int(timed_events(seen).sizes.sum() + bracketed_events(seen, self.upper).sizes.sum())

    def exposure(self) -> Exposure:
        seen = self._observations()
        events, watched = timed_events(seen), last_seen(seen)
        return Exposure(events.values, events.counts, watched.values, watched.counts, seen.log_constant)

    def spells(self) -> Spells:
        seen = self._observations()
        failed, running = joined(seen.exact), joined(seen.right)
        event = np.arange(len(failed.values) + len(running.values)) < len(failed.values)
        start, end, counts = (
            np.concatenate([getattr(failed, name), getattr(running, name)]) for name in ("starts", "values", "sizes")
        )
        return Spells(*(column[counts > 0] for column in (start, end, event, counts)))

    def steps(self, family: Family, shape: Term, log_rate: Term) -> Steps:
        seen = self._observations()
        watched = last_seen(seen)
        if seen.left is not None or seen.interval is not None or watched.entry is not None:
            raise NoEstimate(
                "The fit is not checked against the data: that needs exact or right-censored times, watched from new.",
                code="wrong-scheme",
            )
        failures = joined(seen.exact, seen.right and seen.right._replace(counts=0 * seen.right.sizes)).sizes
        return lifetime_steps(watched.values, failures, watched.sizes, family, shape, log_rate)

    def stages(self, upper: bool) -> Stages | None:
        """The stages met from one end, or None if the exact pivots do not hold for a family with that tail."""
        return None

    def running(self) -> tuple[Array, Array]:
        """The ages and numbers of the units that had not failed when last seen."""
        running = joined(None if self.counts_events else self._observations().right)
        return running.values[running.sizes > 0], running.sizes[running.sizes > 0]

    def _stopped_by_clock(self) -> Units | None:
        """The units whose watch the clock ended, and not an event. By default, all that were still running."""
        return self._observations().right

    def check_support(self, family: Family) -> None:
        """Life data are positive already, so only records and series have anything to check."""
        return


def observations_of(sample: Sample) -> Observations:
    return sample._observations()


def stopped_by_clock(sample: Sample) -> Units | None:
    """The units whose watch the clock ended, or None if it ended none."""
    stopped = sample._stopped_by_clock()
    return stopped if stopped is not None and stopped.sizes.any() else None


def require_support(sample: Sample, family: Family) -> None:
    if family.positive and sample.values.ndim == 1:
        sample.source.require(
            sample.values > 0,
            lambda i: (
                f"{sample.values[i]:.15g} is not positive, and the {family.name} family takes positive values only. "
                "Use a family on the whole line, such as gumbel."
            ),
        )


def as_sample(data: Any) -> Sample:
    if not isinstance(data, Sample):
        raise DataError(
            f"The data are a {type(data).__name__}, which does not say how they were sampled. "
            "Wrap them in UpperRecords, LowerRecords, Progressive, Lifetimes or Repairs."
        )
    return data


def log_rate_from(rate: float | None, log_rate: float | None) -> float:
    if (rate is None) == (log_rate is None):
        raise DataError("Give either rate or log_rate.")
    return number("log_rate", log_rate) if rate is None else float(np.log(number("rate", rate, above=0)))


@dataclass(frozen=True)
class Design(ABC):
    """A plan for an experiment, from which samples are simulated."""

    @property
    @abstractmethod
    def size(self) -> int:
        """About how many rows one sample has."""

    @abstractmethod
    def draw(self, family: Family, shape: Term, log_rate: Term, rng: np.random.Generator, size: int) -> Sample:
        """A batch of samples. The parameters are numbers, or one for each sample."""

    @abstractmethod
    def first(self, batch: Any) -> Sample:
        """The first sample of a batch, checked."""

    @quiet
    def simulate(
        self,
        family: str | Family,
        *,
        shape: float,
        rate: float | None = None,
        log_rate: float | None = None,
        seed: int | np.random.Generator | None = None,
    ) -> Sample:
        """Draw one sample from a family, at a shape and a rate (or its log)."""
        shape, rng = number("shape", shape, above=0), np.random.default_rng(seed)
        return self.first(self.draw(as_family(family), shape, log_rate_from(rate, log_rate), rng, 1))


def arrivals(
    family: Family, shape: Term, log_rate: Term, rng: np.random.Generator, size: int, at_risk: Array, upper: bool = True
) -> Array:
    """Successive events among `at_risk` units: on the scale of cumulative hazard the gaps are exponential."""
    hazard = running_sum(rng.standard_exponential((len(at_risk), size)) / at_risk[:, None])
    return family.from_axis(family.axis_at_hazard(np.log(hazard), shape, log_rate, upper)).T
