"""The likelihood of any sample under any family.

Samples keep their batch axis first. Here it is moved last and the rows first, so that a parameter array of shape
(..., batch) broadcasts against the data, and sums over a few rows run along whole batches at a time.
"""

import copy
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from classical.model.families import as_family
from classical.model.family import Family
from classical.model.samples.base import Sample, Spells, as_sample
from classical.numerics import jets
from classical.numerics.arrays import BLOCK, Array, Term
from classical.numerics.jets import Jet, value_of
from classical.numerics.roots import find_root

NO_SPREAD = "Every event is at one value, the last in the data (the largest time, in a life test)"


class Rows(NamedTuple):
    """Values as the family's formulas take them, with their weights. Axes: (row,) or (row, batch)."""

    z: Array
    weights: Array | None

    @classmethod
    def of(cls, family: Family, values: Array, weights: Array | None) -> "Rows":
        return cls(family.argument(np.ascontiguousarray(values.T)), None if weights is None else weights.T)

    @property
    def total(self) -> Term:
        return float(len(self.z)) if self.weights is None else np.add.reduce(self.weights)

    def take(self, members: Term) -> "Rows":
        return Rows(*(c if c is None or c.ndim == 1 else np.ascontiguousarray(c[:, members]) for c in self))  # type: ignore[arg-type]

    def against(self, parameter: Term) -> "Rows":
        """The rows with enough axes to broadcast against a parameter."""
        axes = 1 + max(getattr(value_of(parameter), "ndim", 0), self.z.ndim - 1)
        if axes == 1:
            return self
        spaced = (c if c is None else c.reshape(len(c), *[1] * (axes - c.ndim), *c.shape[1:]) for c in self)
        return Rows(*spaced)  # type: ignore[arg-type]

    def sum(self, term: Callable[[Array], Term], parameter: Term) -> Term:
        """Σ weight·term(z), a block of rows at a time, so that no array has both many rows and many parameters."""
        parameter = value_of(parameter)
        z, weights = self.against(parameter)
        step = BLOCK // (getattr(parameter, "size", 1) or 1) or 1
        if len(z) <= step:
            return _weighted_sum(term(z), weights, z)
        total = 0.0
        for start in range(0, len(z), step):
            block = z[start : start + step]
            total = total + _weighted_sum(
                term(block), None if weights is None else weights[start : start + step], block
            )
        return total


def _weighted_sum(terms: Term, weights: Array | None, z: Array) -> Term:
    def add(part: Term) -> Term:
        if weights is not None:
            # On a few rows a dot product has a third of the overhead. On many, BLAS would start threads.
            few = z.ndim == 1 and len(z) < 1000 and getattr(part, "ndim", 0) == 1
            return weights.dot(part) if few else np.add.reduce(part * weights)
        return np.add.reduce(part) if getattr(part, "ndim", 0) == z.ndim else part * len(z)

    return jets.linear(add, terms)


class Profile(NamedTuple):
    """The greatest log-likelihood at a shape, the log rate that gives it, and the information on that log rate."""

    loglik: Term
    log_rate: Term
    information: Term


class Likelihood:
    """``log L = m·log rate + log v(shape) - rate·T(shape)``, or the plain likelihood for a pair that has no T.

    Methods take a shape as an array, or as a `Jet` to get derivatives too. The log rate is handled as ``w - offset``,
    with w of order one, because the offset alone can be in the thousands.
    """

    def __init__(self, sample: Sample, family: str | Family) -> None:
        self.sample, self.family = as_sample(sample), as_family(family)
        sample.check_support(self.family)
        exposure = sample.exposure()
        self.conjugate = sample.complete or sample.upper == self.family.upper
        self.events = Rows.of(self.family, exposure.events, exposure.counts)
        if exposure.exposed is exposure.events:
            self.exposed = Rows(self.events.z, None if exposure.weights is None else exposure.weights.T)
        else:
            self.exposed = Rows.of(self.family, exposure.exposed, exposure.weights)
        self.log_constant = exposure.log_constant
        self.m: Term = self.events.total
        extreme = np.maximum if self.family.upper else np.minimum
        #: The value whose G leads the likelihood.
        self.top: Term = extreme.reduce(self.exposed.z)
        if not self.conjugate and len(self.events.z):
            self.top = extreme.reduce(self.events.z)

    @property
    def cost(self) -> int:
        return 1 if self.conjugate else 20

    @property
    def rows(self) -> int:
        return max(len(self.events.z), len(self.exposed.z))

    def take(self, members: Term) -> "Likelihood":
        """The likelihood of some members of a batch."""
        part = copy.copy(self)
        vars(part).pop("spread", None)
        part.events, part.exposed = self.events.take(members), self.exposed.take(members)
        part.m, part.top = (value[members] if np.ndim(value) else value for value in (self.m, self.top))
        return part

    def thinned(self, step: int) -> "Likelihood":
        """A rough likelihood from every step-th row of a single sample."""
        part = copy.copy(self)
        part.events, part.exposed = (
            Rows(rows.z[::step].copy(), None if rows.weights is None else rows.weights[::step])
            for rows in (self.events, self.exposed)
        )
        part.m = part.events.total
        return part

    @cached_property
    def spread(self) -> Term:
        """The events' mean distance from the furthest exposure. At 0 the likelihood grows with the shape for ever."""
        upper = self.family.upper if self.conjugate else self.sample.upper
        last = self.top if self.conjugate else (np.maximum if upper else np.minimum).reduce(self.exposed.z)
        return np.abs(self.events.sum(lambda z: z - last, last)) / self.m

    def first_guess(self) -> Term:
        """A log shape of about the right size."""
        spread = self.spread
        guess = np.log(self.family.guess(spread, self.top) if self.family.guess else 1 / spread)
        return np.where(np.isfinite(guess), guess, 0.0)[()]

    def log_v(self, shape: Term) -> Term:
        log_g = self.family.log_g
        return self.events.sum(lambda z: log_g(z, shape, jets), shape) + self.log_constant

    def offset(self, shape: Term) -> Term:
        """log T; for a pair that has no T, the log of the leading G."""
        log_G = self.family.log_G
        lead = log_G(self.top, shape, jets)
        if not self.conjugate:
            return lead
        return lead + jets.log(self.exposed.sum(lambda z: jets.exp(log_G(z, shape, jets) - lead), shape))

    def rate_terms(self, shape: Term, w: Term, offset: Term, hazard_power: Term = None) -> Term:
        """The log-likelihood at log rate ``w - offset``, less ``log v - m·offset``, for a pair that has no T.

        With `hazard_power`, the likelihood is multiplied by the units' summed cumulative hazard to that power.
        """
        family, upper = self.family, self.sample.upper
        like = value_of(w) + value_of(offset)

        def total(rows: Rows, term: Callable[[Term, bool, Any], Term]) -> Term:
            return rows.sum(lambda z: term(w + (family.log_G(z, shape, jets) - offset), upper, jets), like)

        log_survival = total(self.exposed, family.log_tail)
        terms = w * self.m + total(self.events, family.log_hazard_factor) + log_survival
        return terms if hazard_power is None else terms + jets.log(-log_survival) * hazard_power

    def peak(self, terms: Callable[[Jet], Jet], like: Term) -> tuple[Array, Jet]:
        """The w that maximises terms that are concave in it, and the terms there."""
        size = np.maximum(self.m, 1.0)
        w = find_root(lambda w: np.arcsinh(-terms(Jet(w)).first / size), np.zeros(np.shape(like)), reach=700)
        return w, terms(Jet(w))

    def profile(self, shape: Term) -> Profile:
        offset, m = self.offset(shape), self.m
        base = self.log_v(shape) - offset * m
        if self.conjugate:
            log_m = np.log(m)
            return Profile(base + m * (log_m - 1), log_m - offset, m)
        plain_shape, plain_offset = value_of(shape), value_of(offset)
        w, in_w = self.peak(lambda w: self.rate_terms(plain_shape, w, plain_offset), plain_offset)
        if type(shape) is not Jet:
            return Profile(base + in_w.value, w - offset, -in_w.second)
        # The mixed derivative is what a step in both parameters adds to steps in each alone.
        in_shape, in_both = self.rate_terms(shape, w, offset), self.rate_terms(shape, Jet(w), offset)
        drift = (in_shape.second + in_w.second - in_both.second) / (2 * in_w.second)
        best = Jet(in_shape.value, in_shape.first, in_shape.second - drift**2 * in_w.second)
        return Profile(base + best, Jet(w, drift) - offset, -in_w.second)

    def drop(self, shape: Term, log_rate: Term) -> Callable[[Term], Term]:
        """How far the log-likelihood falls as the log rate moves from `log_rate`, its best value at `shape`."""
        if self.conjugate:
            return lambda move: self.m * (np.expm1(move) - move)
        offset = self.offset(shape)
        best = self.rate_terms(shape, log_rate + offset, offset)
        return lambda move: best - self.rate_terms(shape, log_rate + offset + move, offset)


def log_survival(spells: Spells, family: Family, upper: bool, shape: Term, log_rate: Term, xp: Any = np) -> Term:
    """The log of the chance of getting through each spell with no event, along a last axis."""
    fresh = np.isnan(spells.start)
    survived = family.log_tail(log_rate + family.log_G(family.argument(spells.end), shape, xp), upper, xp)
    if not fresh.all():  # each start is an earlier spell's end
        order = np.argsort(spells.end)
        earlier = order[np.searchsorted(spells.end[order], np.where(fresh, spells.end, spells.start))]
        survived = survived - ~fresh * 1.0 * survived[..., earlier]
    return spells.at_risk * survived


def log_total_hazard(spells: Spells, family: Family, upper: bool, shape: Term, log_rate: Term, xp: Any = np) -> Term:
    """The log of Λ, the cumulative hazard summed over all units. The parameters end in an axis of length 1, if any."""
    return xp.log(-xp.sum(spells.counts * log_survival(spells, family, upper, shape, log_rate, xp), axis=-1))


def pointwise(spells: Spells, family: Family, upper: bool, shape: Term, log_rate: Term, xp: Any = np) -> Term:
    """The log-likelihood of each observation given those before it, along a last axis. It makes no use of T."""
    end = family.argument(spells.end)
    w = log_rate + family.log_G(end, shape, xp)
    log_hazard = log_rate + family.log_g(end, shape, xp) + family.log_hazard_factor(w, upper, xp)
    event_terms = spells.event * 1.0 * (log_hazard + np.log(spells.at_risk))
    return event_terms + log_survival(spells, family, upper, shape, log_rate, xp)


def likelihood_of(sample: Sample, family: str | Family) -> Likelihood:
    return Likelihood(sample, family)
