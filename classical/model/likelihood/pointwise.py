"""The log-likelihood one observation at a time, for NumPy or PyTensor.

It makes no use of the closed form or of the offset, so MCMC on it is an independent check. Each observation is taken
given those before it, which is what leave-one-out needs of records and repairs.
"""

import numpy as np

from classical.model.family import Family
from classical.model.likelihood import terms
from classical.model.samples.base import Sample, observations_of, watches_upper
from classical.model.samples.observations import Units, last_seen, late_entries
from classical.numerics.arrays import Array, MathModule, Term


class Pointwise:
    """The terms of a single sample: first its `spells`, then any failures that are left- or interval-censored.

    The parameters that the methods take are numbers, or arrays that end in an axis of length 1.
    """

    def __init__(self, sample: Sample, family: Family) -> None:
        self.family, self.upper, self.spells = family, watches_upper(sample), sample.spells()
        self._seen = observations_of(sample)
        # Where the lower tail is watched, the units that are left in it are among the spells.
        self._failed_before = self._seen.left if self.upper else None
        self._failed_between = self._seen.interval

    @property
    def has_brackets(self) -> bool:
        """Whether some failures have no known time, so that the spells are not the whole sample."""
        return self._failed_before is not None or self._failed_between is not None

    @property
    def counts(self) -> Array:
        """The number of units that contribute each term."""
        bracketed = (self._failed_before, self._failed_between and self._failed_between.when_found)
        return np.concatenate([self.spells.counts, *(units.sizes for units in bracketed if units is not None)])

    def _w(self, values: Array, shape: Term, log_rate: Term, xp: MathModule) -> Term:
        return log_rate + self.family.log_G(self.family.argument(values), shape, xp)

    def _of_spells(self, shape: Term, log_rate: Term, xp: MathModule) -> Term:
        """The hazard at each event, and the chance of getting through each spell with none."""
        family, spells, size = self.family, self.spells, len(self.spells.end)
        late = ~np.isnan(spells.start)
        # Most starts are the end of an earlier spell. Reusing its tail keeps the graph that PyMC compiles small.
        values = np.concatenate([spells.end, np.setdiff1d(spells.start[late], spells.end)])
        w = self._w(values, shape, log_rate, xp)
        survived = tails = family.log_tail(w, self.upper, xp)
        if len(values) > size:
            w, survived = w[..., :size], tails[..., :size]
        if late.any():
            order = np.argsort(values)
            at_start = order[np.searchsorted(values[order], np.where(late, spells.start, spells.end))]
            survived = survived - late.astype(float) * tails[..., at_start]
        log_g = family.log_g(family.argument(spells.end), shape, xp)
        log_hazard = log_rate + log_g + family.log_hazard_factor(w, self.upper, xp) + np.log(spells.at_risk)
        return spells.event.astype(float) * log_hazard + spells.at_risk * survived

    def _of_entry(self, units: Units, shape: Term, log_rate: Term, xp: MathModule) -> Term:
        entries = late_entries(units._replace(counts=None))
        if entries is None:
            return 0.0
        return entries.sizes * terms.entry(self.family, xp, self._w(entries.values, shape, log_rate, xp))

    def terms(self, shape: Term, log_rate: Term, xp: MathModule = np) -> Term:
        """The log-likelihood of one unit of each row, along a last axis."""
        parts = [self._of_spells(shape, log_rate, xp)] if len(self.spells.end) else []
        if self._failed_before is not None:
            parts.append(terms.left(self.family, xp, self._w(self._failed_before.values, shape, log_rate, xp)))
        if (brackets := self._failed_between) is not None:
            ends = (self._w(end, shape, log_rate, xp) for end in (brackets.upper, brackets.lower))
            parts.append(
                terms.interval(self.family, xp, *ends) + self._of_entry(brackets.when_found, shape, log_rate, xp)
            )
        return parts[0] if len(parts) == 1 else xp.concatenate(parts, axis=-1)

    def log_total_hazard(self, shape: Term, log_rate: Term, xp: MathModule = np) -> Term:
        """The log of Λ: the cumulative hazard summed over all units, each from its entry to its last age."""
        watched = last_seen(self._seen)
        survived = terms.right(self.family, xp, self._w(watched.values, shape, log_rate, xp))
        survived = survived + self._of_entry(watched, shape, log_rate, xp)
        return xp.log(-xp.sum(watched.sizes * survived, axis=-1))
