"""The likelihood as the plain sum of its terms, for any sample under any family.

The rate has no closed form here. But each term is concave in the log rate, so its best value at a shape is the one root
of a falling score.
"""

import copy
from collections.abc import Callable, Iterator
from functools import reduce
from typing import NamedTuple, Self

import numpy as np

from classical.model.family import Family, has_exponential_tail, law_of
from classical.model.likelihood import terms
from classical.model.likelihood.base import Likelihood, Profile
from classical.model.likelihood.rows import Rows
from classical.model.samples.base import Sample, watches_upper
from classical.model.samples.observations import Observations, bracketed_events, last_seen, late_entries
from classical.numerics import jets
from classical.numerics.arrays import Array, Term
from classical.numerics.floats import HUGE, LOG_HUGE, TINY
from classical.numerics.jets import Jet, value_of
from classical.numerics.roots import find_root


class Contribution(NamedTuple):
    """One of the `terms`, and the rows that contribute it."""

    term: Callable[..., Term]
    rows: Rows


#: The terms of events whose values are known. Each also has the factor rate·g.
TIMED = (terms.exact, terms.recurrent_upward, terms.recurrent_downward)
#: The terms that are already ± the cumulative hazard of their units, and those of units that failed.
_SURVIVAL = (terms.right, terms.entry)
_FAILURE = (terms.exact, terms.left, terms.interval)
#: Newton's method squares the error, so a step this small, beside 1 + |w|, leaves next to none.
_NEWTON_STEPS, _LAST_STEP = 12, 1e-6
#: Under a law like the normal, terms are about w²/2. Past this w their changes have lost half their digits, and
#: rounding could pass for a peak or for a mean that diverges.
_FURTHEST_PEAK = 1e4


def _contributions(seen: Observations, family: Family, upper: bool) -> Iterator[Contribution]:
    if (late := seen.interval) is not None and late.entry is not None and has_exponential_tail(family, upper=True):
        sizes = late.when_found.sizes
        at_once = np.where(late.lower <= late.entry, sizes, 0.0)
        yield Contribution(terms.failed_since_entry, Rows.of(family, late.upper, at_once, late.lower))
        seen = seen._replace(interval=late._replace(counts=sizes - at_once))
    at_one_value = {
        terms.exact: seen.exact,
        terms.right: seen.right,
        terms.left: seen.left,
        terms.entry: late_entries(last_seen(seen)),
        terms.recurrent_upward if upper else terms.recurrent_downward: seen.recurrent,
    }
    for term, units in at_one_value.items():
        if units is not None and units.values.shape[-1]:
            yield Contribution(term, Rows.of(family, units.values, units.counts))
    if (brackets := seen.interval) is not None:
        yield Contribution(terms.interval, Rows.of(family, brackets.upper, brackets.counts, brackets.lower))


def _seen_working(seen: Observations, family: Family) -> Rows | None:
    if (brackets := seen.interval) is None:
        return None
    found = brackets.when_found
    return Rows.of(family, brackets.lower, np.where(brackets.lower <= found.starts, 0.0, found.sizes))


def _by_newton(concave: Callable[[Jet], Jet], w: Array) -> Array:
    """The peak of a function that is nearly a parabola; NaN where a few steps do not reach it."""
    for _ in range(_NEWTON_STEPS):
        here = concave(Jet(w))
        step = here.first / -here.second
        w = w + step
        settled = (np.abs(step) < _LAST_STEP * (1 + np.abs(w))) & (here.second < 0)
        if np.all(settled | np.isnan(w)):
            break
    return np.where(settled, w, np.nan)


def drift_and_bend(in_shape: Term, in_w: Term, in_both: Term) -> tuple[Term, Term]:
    """How fast the best w moves with the shape, and the second derivative of the profile, which that flattens.

    The arguments are second derivatives along the shape, along w, and along both at once. The mixed derivative is half
    of what the last adds to the other two.
    """
    drift = (in_shape + in_w - in_both) / (2 * in_w)
    return drift, in_shape - drift * drift * in_w


class GeneralLikelihood(Likelihood):
    cost = 20

    def __init__(self, sample: Sample, seen: Observations, family: Family) -> None:
        super().__init__(sample, seen, family)
        found = (
            Contribution(term, rows.occupied()) for term, rows in _contributions(seen, family, watches_upper(sample))
        )
        self.contributions = tuple(each for each in found if len(each.rows.z))
        #: The power of the rate in the likelihood: the number of events whose values are known.
        self.rate_power: Term = self.events.total
        bracketed = bracketed_events(seen, watches_upper(sample))
        self._bracketed = Rows.of(family, bracketed.values, bracketed.counts).occupied()
        #: The lower ends of the brackets. One that is a unit's entry age shows no survival, and counts for nothing.
        self._seen_working = _seen_working(seen, family)
        self.m = self.rate_power + self._bracketed.total
        # An event's term vanishes fastest where G is greatest, so that event keeps w of order one. A bracket's G is
        # known only roughly, so brackets lead only where no event is timed.
        self.top = self.with_greatest_G(next(iter(self._every_event), self.exposed))

    def take(self, members: Term) -> Self:
        part = super().take(members)
        part.contributions = tuple(Contribution(term, rows.take(members)) for term, rows in self.contributions)
        part.rate_power = part.events.total
        return part

    def with_rows(self, contributions: tuple[Contribution, ...]) -> Self:
        """The same likelihood, from fewer rows that give the same sums."""
        short = copy.copy(self)
        # The fewer rows give the sums, but not the extremes from which the spread is found.
        vars(short).update(spread=self.spread, contributions=contributions)
        if timed := [rows for term, rows in contributions if term in TIMED]:
            weights = [np.ones(rows.z.shape) if rows.weights is None else rows.weights for rows in timed]
            short.events = Rows(np.concatenate([rows.z for rows in timed]), np.concatenate(weights))
        return short

    @property
    def _every_event(self) -> list[Rows]:
        return [rows for rows in (self.events, self._bracketed) if len(rows.z)]

    def _distance_of_events(self) -> Term:
        furthest = (np.maximum if watches_upper(self.sample) else np.minimum).reduce(self.exposed.z)
        distance = np.abs(sum(rows.sum(lambda z: z - furthest, furthest) for rows in self._every_event))
        if not self._has_brackets:
            return distance
        # If one value lies in every bracket, the law can shrink to that point, however wide the brackets are.
        return distance * (self._latest_survival() > self._earliest_failure())

    @property
    def _has_brackets(self) -> bool:
        return watches_upper(self.sample) and len(self._bracketed.z) > 0

    def _latest_survival(self) -> Term:
        """The greatest value that some unit is known to have reached while it was watched."""
        kinds = [
            rows for term, rows in self.contributions if term not in (terms.left, terms.entry) and rows.start is None
        ]
        reached = (rows.greatest(rows.z) for rows in (*kinds, self._seen_working) if rows is not None)
        return reduce(np.maximum, reached, -np.inf)

    def _earliest_failure(self) -> Term:
        """The least value by which some event is known to have happened."""
        by = (-rows.greatest(-rows.z) for term, rows in self.contributions if term not in _SURVIVAL)
        return reduce(np.minimum, by, np.inf)

    def why_no_spread(self) -> str:
        return "Every unit could have failed at one and the same age" if self._has_brackets else super().why_no_spread()

    def bounds_rate(self) -> Term:
        return not self._has_brackets or self._latest_survival() > -np.inf

    def offset(self, shape: Term) -> Term:
        """The log of the leading G."""
        return self.family.log_G(self.top, shape, jets)

    def mean_log_G_of_events(self, shape: Term) -> Term:
        log_G = self.family.log_G
        return sum(rows.sum(lambda z: log_G(z, shape, jets), shape) for rows in self._every_event) / self.m

    def shape_terms(self, shape: Term, offset: Term) -> Term:
        """The part of the log-likelihood that does not depend on w."""
        return (self.log_v(shape) if len(self.events.z) else self.log_constant) - offset * self.rate_power

    def row_terms(self, term: Callable[..., Term], shape: Term, w: Term, offset: Term) -> Callable[..., Term]:
        """A term at log rate ``w - offset``, as a function of a row's values."""
        family = self.family
        return lambda *values: term(family, jets, *(w + (family.log_G(z, shape, jets) - offset) for z in values))

    def rate_terms(self, shape: Term, w: Term, offset: Term, hazard_power: Term = None) -> Term:
        """The rest of the log-likelihood, at log rate ``w - offset``.

        With `hazard_power`, the likelihood is multiplied by the units' summed cumulative hazard to that power.
        """
        parameters = value_of(w) + value_of(offset)
        has_many_rates = np.ndim(parameters) > np.ndim(value_of(offset))

        def total(term: Callable[..., Term], rows: Rows) -> Term:
            if term is terms.exact and law_of(self.family).conjugate:
                # This term is -rate·G, so one pass over the rows serves every w.
                return rows.sum(self.row_terms(term, shape, 0.0, offset), offset) * jets.exp(w)
            if term in _SURVIVAL and has_many_rates and has_exponential_tail(self.family, upper=True):
                # So are these. They can lie far beyond the leading G, so each is taken as a share of its greatest.
                lead = self.family.log_G(rows.greatest(rows.z), shape, jets)
                return rows.sum(self.row_terms(term, shape, 0.0, lead), offset) * jets.exp(w + (lead - offset))
            return rows.sum(self.row_terms(term, shape, w, offset), parameters)

        sums = {term: total(term, rows) for term, rows in self.contributions}
        loglik = sum(sums.values(), w * self.rate_power)
        if hazard_power is None:
            return loglik
        log_survival = sum(sums[term] for term in _SURVIVAL if term in sums)
        for term, rows in self.contributions:
            if term in _FAILURE:
                log_survival = log_survival + total(terms.right, Rows(rows.z, rows.weights))
            elif term is terms.failed_since_entry:
                log_survival = log_survival + total(terms.lasted_since_entry, rows)
        # The hazard of a unit that failed can overflow while the likelihood is only tiny. The product is still nil.
        log_hazard = jets.log(jets.minimum(-log_survival, HUGE))
        if has_many_rates and type(log_hazard) is not Jet and np.any(lost := -log_survival < TINY):
            # Where the sum underflows, the oldest unit's hazard stands in. A tail that stopped short there would hide
            # a mean that diverges.
            oldest = reduce(np.maximum, (rows.greatest(rows.z) for _, rows in self.contributions))
            at_oldest = w + (self.family.log_G(oldest, shape, np) - offset)
            log_hazard[lost] = np.minimum(self.family.log_cumulative_hazard(at_oldest[lost], upper=True), np.log(TINY))
        return loglik + log_hazard * hazard_power

    def peak(self, concave: Callable[[Jet], Jet], like: Term) -> tuple[Array, Jet]:
        """The w that maximises a concave function such as `rate_terms`, and the function there."""
        size = np.maximum(self.m, 1.0)
        start = np.zeros(np.shape(like))
        w = _by_newton(concave, start) if law_of(self.family).nearly_quadratic else start * np.nan
        if (unsettled := np.isnan(w)).any():
            # The score can be exponential in w. Its arcsinh is nearly straight, which suits secant steps.
            start = np.where(unsettled, start, np.nan)
            root = find_root(lambda w: np.arcsinh(-concave(Jet(w)).first / size), start, reach=LOG_HUGE)
            w = np.where(unsettled, root, w)
        if law_of(self.family).nearly_quadratic:
            w = np.where(np.abs(w) > _FURTHEST_PEAK, w * np.inf, w)
        return w, concave(Jet(w))

    def at(self, shape: Term, log_rate: Term) -> Term:
        offset = self.offset(shape)
        return self.shape_terms(shape, offset) + self.rate_terms(shape, offset + log_rate, offset)

    def profile(self, shape: Term) -> Profile:
        offset = self.offset(shape)
        base = self.shape_terms(shape, offset)
        plain_shape, plain_offset = value_of(shape), value_of(offset)
        w, in_w = self.peak(lambda w: self.rate_terms(plain_shape, w, plain_offset), plain_offset)
        if type(shape) is not Jet:
            return Profile(base + in_w.value, w - offset, -in_w.second)
        in_shape, in_both = self.rate_terms(shape, w, offset), self.rate_terms(shape, Jet(w), offset)
        drift, bend = drift_and_bend(in_shape.second, in_w.second, in_both.second)
        best = Jet(in_shape.value, in_shape.first, bend)
        return Profile(base + best, Jet(w, drift) - offset, -in_w.second)

    def drop(self, shape: Term, log_rate: Term) -> Callable[[Term], Term]:
        offset = self.offset(shape)
        best = self.rate_terms(shape, log_rate + offset, offset)
        return lambda move: best - self.rate_terms(shape, log_rate + offset + move, offset)
