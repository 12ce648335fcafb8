"""What both forms of the likelihood provide.

The log rate is handled as ``w - offset(shape)``. The offset can be in the thousands, and is chosen so that w is of
order one at every shape. Methods take a shape as an array, or as a `Jet` to get derivatives too.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from classical.model.family import Family
from classical.model.likelihood.rows import Rows
from classical.model.samples.base import Sample, observations_of, stopped_by_clock
from classical.model.samples.observations import Observations, Units, last_seen, late_entries, timed_events
from classical.numerics import jets
from classical.numerics.arrays import Term


class Profile(NamedTuple):
    """The greatest log-likelihood at a shape, the log rate that gives it, and the information on that log rate."""

    loglik: Term
    log_rate: Term
    information: Term


class Likelihood(ABC):
    """The likelihood of one sample, or of each sample in a batch."""

    #: About how much more work a row takes than in the closed form, for budgets and block sizes.
    cost: ClassVar[int]
    #: The number of events.
    m: Term
    #: The value whose G leads the likelihood, as the formulas take it.
    top: Term

    def __init__(self, sample: Sample, seen: Observations, family: Family) -> None:
        self.sample = sample
        self.family = family
        self.log_constant = seen.log_constant
        events = timed_events(seen)
        watched = last_seen(seen)
        #: The events whose values are known.
        self.events = Rows.of(family, events.values, events.counts)
        #: Every unit, where its watch ended.
        if watched.values is events.values:  # the logs need not be taken twice
            self.exposed = Rows(self.events.z, None if watched.counts is None else watched.counts.T)
        else:
            self.exposed = Rows.of(family, watched.values, watched.counts)

    @property
    def rows(self) -> int:
        return max(len(self.events.z), len(self.exposed.z))

    def with_greatest_G(self, rows: Rows) -> Term:
        return (np.maximum if self.family.upper else np.minimum).reduce(rows.z)

    def _with_each_rows(self, change: Callable[[Rows], Rows]) -> Self:
        """A copy with one change made to every set of rows. The caller sees to the totals that follow from them."""
        changed = copy.copy(self)
        vars(changed).update({name: change(rows) for name, rows in vars(self).items() if isinstance(rows, Rows)})
        return changed

    def take(self, members: Term) -> Self:
        """The likelihood of some members of a batch."""
        part = self._with_each_rows(lambda rows: rows.take(members))
        vars(part).pop("spread", None)
        part.m, part.top = (value[members] if np.ndim(value) else value for value in (self.m, self.top))
        return part

    @cached_property
    def spread(self) -> Term:
        """The events' mean distance from the furthest value watched. At 0, a greater shape is always more likely."""
        return np.divide(self._distance_of_events(), self.m)

    def why_no_spread(self) -> str:
        """What a `spread` of 0 means, for a refusal."""
        return "Every event is at one value, the last in the data (the largest time, in a life test)"

    def bounds_rate(self) -> Term:
        """Whether some unit is known to have lasted a while. If none is, a greater rate is always more likely."""
        return True

    def first_guess(self) -> Term:
        """A log shape of about the right size."""
        spread = self.spread
        guess = np.log(self.family.guess(spread, self.top) if self.family.guess else 1 / spread)
        return np.where(np.isfinite(guess), guess, 0.0)[()]

    def log_v(self, shape: Term) -> Term:
        """Σ log g over the events whose values are known, with the likelihood's constant."""
        log_g = self.family.log_g
        return self.events.sum(lambda z: log_g(z, shape, jets), shape) + self.log_constant

    def _hazard_met(self, units: Units | None, shape: Term, log_rate: Term) -> Term:
        """The cumulative hazard of some units, each from its entry to its last age."""
        family = self.family

        def hazard_to(units: Units | None) -> Term:
            if units is None:
                return 0.0
            rows = Rows.of(family, units.values, units.counts)
            return rows.sum(lambda z: -family.log_tail(log_rate + family.log_G(z, shape, np), True), shape + log_rate)

        return hazard_to(units) - hazard_to(units and late_entries(units))

    def total_hazard(self, shape: Term, log_rate: Term) -> Term:
        """Λ: the cumulative hazard summed over all units."""
        return self._hazard_met(last_seen(observations_of(self.sample)), shape, log_rate)

    def clock_hazard(self, shape: Term, log_rate: Term) -> Term:
        """The part of Λ that is held by units whose watch the clock ended."""
        return self._hazard_met(stopped_by_clock(self.sample), shape, log_rate)

    def clock_share(self, shape: Term) -> Term:
        """That part's share, at a shape and its best rate."""
        log_rate = self.profile(shape).log_rate
        return self.clock_hazard(shape, log_rate) / self.total_hazard(shape, log_rate)

    @abstractmethod
    def _distance_of_events(self) -> Term:
        """The sum of which `spread` is the mean."""

    @abstractmethod
    def offset(self, shape: Term) -> Term: ...

    @abstractmethod
    def at(self, shape: Term, log_rate: Term) -> Term:
        """The log-likelihood."""

    @abstractmethod
    def shape_terms(self, shape: Term, offset: Term) -> Term:
        """The part of the log-likelihood that does not depend on w."""

    @abstractmethod
    def rate_terms(self, shape: Term, w: Term, offset: Term) -> Term:
        """The rest of it, at log rate ``w - offset(shape)``."""

    @abstractmethod
    def profile(self, shape: Term) -> Profile: ...

    @abstractmethod
    def drop(self, shape: Term, log_rate: Term) -> Callable[[Term], Term]:
        """How far the log-likelihood falls as the log rate moves from `log_rate`, its best value at `shape`."""
