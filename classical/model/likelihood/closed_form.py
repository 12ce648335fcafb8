"""The likelihood when every term is in the tail ``exp(-rate·G)``.

The terms then add up to ``log L = m·log rate + log v(shape) - rate·T(shape)``. Here v is the product of g over the m
events, and the exposure T is the sum over all units of G where the watch ended, less G at any late entry. The best rate
at a shape is m/T, and a gamma prior on the rate is conjugate.
"""

from collections.abc import Callable
from typing import Self

import numpy as np

from classical.model.family import Family
from classical.model.likelihood.base import Likelihood, Profile
from classical.model.likelihood.rows import Rows
from classical.model.samples.base import Sample
from classical.model.samples.observations import Observations, last_seen, late_entries
from classical.numerics import jets
from classical.numerics.arrays import Term


class ClosedFormLikelihood(Likelihood):
    cost = 1
    #: The units watched from new, and those that entered late, each with its entry as its start.
    _from_new: Rows | None = None
    _late: Rows | None = None

    def __init__(self, sample: Sample, seen: Observations, family: Family) -> None:
        super().__init__(sample, seen, family)
        self.m = self.events.total
        self.top = self.with_greatest_G(self.exposed)
        if any(units is not None and units.entry is not None for units in (seen.exact, seen.right)):
            watched = last_seen(seen)
            entries = late_entries(watched)
            assert entries is not None
            self._from_new = Rows.of(family, watched.values, watched.sizes - entries.sizes)
            self._late = Rows.of(family, watched.values, entries.sizes, entries.values)

    def thinned(self, step: int) -> Self:
        """A rough likelihood from every step-th row of a single sample."""
        part = self._with_each_rows(lambda rows: rows.mapped(lambda column: column[::step].copy()))
        part.m = part.events.total
        return part

    def _distance_of_events(self) -> Term:
        return np.abs(self.events.sum(lambda z: z - self.top, self.top))

    def offset(self, shape: Term) -> Term:
        """log T, with each G taken as a share of the greatest so that none overflows."""
        log_G = self.family.log_G
        lead = log_G(self.top, shape, jets)

        def since_new(z: Term) -> Term:
            return jets.exp(log_G(z, shape, jets) - lead)

        def since_entry(z: Term, entry: Term) -> Term:
            # Two separate sums would cancel as the shape falls to 0, and hide a posterior that is improper there.
            return since_new(z) * -jets.expm1(log_G(entry, shape, jets) - log_G(z, shape, jets))

        if self._from_new and self._late:
            return lead + jets.log(self._from_new.sum(since_new, shape) + self._late.sum(since_entry, shape))
        return lead + jets.log(self.exposed.sum(since_new, shape))

    def at(self, shape: Term, log_rate: Term) -> Term:
        return self.log_v(shape) + log_rate * self.m - jets.exp(self.offset(shape) + log_rate)

    def shape_terms(self, shape: Term, offset: Term) -> Term:
        return self.log_v(shape) - offset * self.m

    def rate_terms(self, shape: Term, w: Term, offset: Term) -> Term:
        return w * self.m - jets.exp(w)

    def total_hazard(self, shape: Term, log_rate: Term) -> Term:
        return np.exp(self.offset(shape) + log_rate) if self.family.upper else super().total_hazard(shape, log_rate)

    def profile(self, shape: Term) -> Profile:
        log_T, m = self.offset(shape), self.m
        log_m = np.log(m)
        return Profile(self.shape_terms(shape, log_T) + m * (log_m - 1), log_m - log_T, m)

    def drop(self, shape: Term, log_rate: Term) -> Callable[[Term], Term]:
        return lambda move: self.m * (np.expm1(move) - move)
