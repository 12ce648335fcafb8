"""The methods that a study can measure. Each runs the product's own kernels on a batch of samples."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from bayes_records.inference.kinds import kind_of
from bayes_records.inference.mixtures import posterior_mixture
from bayes_records.inference.posteriors import as_prior
from bayes_records.inference.propriety import may_be_proper
from bayes_records.losses import Loss, as_loss
from bayes_records.priors import MatchingPrior, Prior
from bayes_records.priors.matching import matched
from bayes_records.simulation.outcomes import known, of_estimates, of_intervals
from bayes_records.simulation.tally import Outcome
from classical.exact import regions
from classical.exact.calibrated import SampleTest
from classical.exact.calibration import side_missed
from classical.exact.generalised import pivotal_mixture
from classical.exact.pivot_statistics import Pivot, require_rate_pivot, shape_pivot
from classical.exact.pivots import pvalue
from classical.fitting import maximum_likelihood
from classical.fitting.fit import mle
from classical.fitting.intervals import profile_links, wald_ends
from classical.fitting.wald_ellipse import WaldEllipse
from classical.integration.marginal import Marginal
from classical.model.errors import DataError, NoEstimate, tails
from classical.model.family import Family
from classical.model.likelihood import Likelihood, likelihood_of
from classical.model.quantities import NAMED, Quantity
from classical.model.samples import Design, Sample
from classical.numerics.arrays import Array
from classical.records import linear_estimators, location

REGION = "shape, rate"
Outcomes = Iterator[tuple[str, Outcome]]
#: Nodes in one part of a batch, over all its members, where the likelihood has a closed form. It bounds the memory.
_NODES_AT_ONCE = 40_000
#: About how many nodes one member needs, for a profile interval and for a generalised one.
_PROFILE_NODES, _GENERALISED_NODES = 34, 330
#: A Bayes method holds this many arrays of nodes at a time: for the estimate and for two ends.
_ANSWERS = 3


@dataclass(frozen=True)
class Bayes:
    """A Bayes estimate and its equal-tailed interval, as a method in a study.

    Parameters
    ----------
    prior : Prior, optional
        By default the default prior.
    loss : Loss, optional
        By default squared error, whose estimate is the posterior mean.
    name : str
        The label of its rows.
    """

    prior: Prior | None = None
    loss: Loss | None = None
    name: str = ""

    def __str__(self) -> str:
        return self.name or ("bayes" if self.loss is None else f"bayes-{as_loss(self.loss).label}")


@dataclass(frozen=True)
class Trial:
    """A batch of simulated samples, the truth behind them, and the fits that several methods share."""

    batch: Sample
    family: Family
    shape: float
    log_rate: float
    quantities: tuple[Quantity, ...]
    level: float
    null_shape: float | None
    design: Design
    #: For a method that simulates in its turn.
    seed: int

    @cached_property
    def likelihood(self) -> Likelihood:
        return likelihood_of(self.batch, self.family)

    @cached_property
    def maximum(self) -> maximum_likelihood.Maximum:
        return maximum_likelihood.maximise(self.likelihood)

    @cached_property
    def curvature(self) -> maximum_likelihood.Curvature:
        return maximum_likelihood.curvature(self.likelihood, self.maximum)

    def truth(self, quantity: Quantity) -> float:
        return float(quantity.value(self.family, self.shape, self.log_rate))

    def estimated(self, quantity: Quantity, estimate: Array, loss: Loss | None = None) -> Outcome:
        return of_estimates(estimate, self.truth(quantity), loss)

    def bounded(self, quantity: Quantity, ends: Array) -> Outcome:
        return of_intervals(ends, self.truth(quantity), self.null_shape if quantity.label == "shape" else None)

    def in_parts(self, compute: Callable[[Likelihood], Array], usable: Array, *, nodes: int) -> Array:
        """A result with members on its last axis, a few members at a time, since each needs many nodes."""
        step = max(_NODES_AT_ONCE // (nodes * self.likelihood.cost), 1)
        members = np.flatnonzero(usable) if usable.any() else np.zeros(1, dtype=int)
        parts = np.array_split(members, -(-len(members) // step))
        found = np.concatenate([compute(likelihood_of(self.batch.part(part), self.family)) for part in parts], axis=-1)
        result = np.full((*found.shape[:-1], len(usable)), np.nan)
        result[..., members] = found
        return np.where(usable, result, np.nan)


def _mle(trial: Trial, known_shape: bool = False) -> Outcomes:
    shapes = np.full(len(trial.batch.values), trial.shape)
    shape, log_rate, _ = maximum_likelihood.maximise(trial.likelihood, shapes) if known_shape else trial.maximum
    for quantity in trial.quantities:
        if not (known_shape and quantity.ignores_rate(trial.family)):
            yield quantity.label, trial.estimated(quantity, quantity.value(trial.family, shape, log_rate))


def _wald(trial: Trial) -> Outcomes:
    for quantity in trial.quantities:
        ends = wald_ends(trial.likelihood, trial.maximum, trial.curvature, quantity, trial.level)
        yield quantity.label, trial.bounded(quantity, ends)


def _profile(trial: Trial) -> Outcomes:
    def links(likelihood: Likelihood) -> Array:
        maximum = maximum_likelihood.maximise(likelihood)
        fit = likelihood, maximum, maximum_likelihood.curvature(likelihood, maximum)
        return np.array([profile_links(*fit, each, trial.level) for each in trial.quantities])

    found = trial.in_parts(links, np.isfinite(trial.maximum.loglik), nodes=_PROFILE_NODES)
    for quantity, ends in zip(trial.quantities, found, strict=True):
        yield quantity.label, trial.bounded(quantity, quantity.unlink(trial.family, ends).value)


def _calibrated(trial: Trial) -> Outcomes:
    """An interval holds the truth if the test of the truth accepts it, so none is computed, and there is no length."""
    covered = np.full((len(trial.batch.values), len(trial.quantities)), np.nan)
    for member in np.flatnonzero(np.isfinite(trial.maximum.loglik)):
        rng = np.random.default_rng([trial.seed, int(member)])
        with suppress(NoEstimate):
            fit = mle(trial.design.first(trial.batch.part(np.array([member]))), trial.family)
            for column, quantity in enumerate(trial.quantities):
                truth = float(quantity.link(trial.family, trial.shape, trial.log_rate))
                covered[member, column] = side_missed(SampleTest(fit, quantity), truth, (1 - trial.level) / 2, rng) == 0
    for quantity, coverage in zip(trial.quantities, covered.T, strict=True):
        yield quantity.label, {"coverage": coverage}


def _ellipse(trial: Trial) -> Outcomes:
    ellipse = WaldEllipse(trial.maximum, trial.curvature, trial.level)
    covered = ellipse.contains(trial.shape, np.exp(trial.log_rate))
    yield REGION, {"coverage": known(covered, ellipse.area), "area": ellipse.area}


def _generalised(trial: Trial) -> Outcomes:
    def ends(likelihood: Likelihood) -> Array:
        mixture, has_roots = pivotal_mixture(likelihood, shape_pivot(likelihood))
        laws = (Marginal(mixture, trial.family, quantity) for quantity in trial.quantities)
        return np.where(has_roots, [law.quantile(np.array(tails(trial.level))) for law in laws], np.nan)

    found = trial.in_parts(ends, trial.likelihood.spread > 0, nodes=_GENERALISED_NODES)
    for quantity, pair in zip(trial.quantities, found, strict=True):
        yield quantity.label, trial.bounded(quantity, pair)


def _bayes(method: Bayes, trial: Trial) -> Outcomes:
    prior = as_prior(method.prior, trial.family)
    loss = as_loss(method.loss)

    def answers(likelihood: Likelihood) -> Array:
        mixture, proper = posterior_mixture(likelihood, [matched(prior, likelihood)])
        laws = (Marginal(mixture, trial.family, quantity) for quantity in trial.quantities)
        rows = [[loss.estimate(law), *law.quantile(np.array(tails(trial.level)))] for law in laws]
        return np.where(proper, rows, np.nan)

    usable = np.isfinite(trial.likelihood.top) & may_be_proper(trial.likelihood, prior)
    found = trial.in_parts(answers, usable, nodes=_ANSWERS * kind_of(prior).nodes)
    for quantity, (estimate, *ends) in zip(trial.quantities, found, strict=True):
        yield quantity.label, trial.estimated(quantity, estimate, loss) | trial.bounded(quantity, np.array(ends))


def _interval(pivot: Pivot, trial: Trial) -> Outcomes:
    yield "shape", trial.bounded(NAMED["shape"], pivot.ends(trial.level))


def _test(pivot: Pivot, trial: Trial) -> Outcomes:
    if trial.null_shape is None:
        raise DataError("A test needs the shape under its null hypothesis. Give null_shape.")
    p = pvalue(pivot, pivot.statistic(np.full(len(trial.batch.values), trial.null_shape)), "two-sided")
    yield "shape", {"power": known(p < 1 - trial.level, p)}


def _region(pivot: Pivot, trial: Trial) -> Outcomes:
    require_rate_pivot(trial.likelihood)
    ends = pivot.ends(trial.level**0.5)
    covered = regions.inside(trial.likelihood, ends, trial.level, np.full(ends.shape[1], trial.shape), trial.log_rate)
    area = regions.region_area(trial.likelihood, ends, trial.level)
    yield REGION, {"coverage": known(covered, *ends), "area": known(area, *ends)}


def _percentiles(trial: Trial) -> Outcomes:
    pivot = shape_pivot(trial.likelihood, "mean-ratio")
    yield "mean ratio", {"log_statistic": pivot.statistic(np.full(len(trial.batch.values), trial.shape))}


def _located(trial: Trial, shift: Array, scale: Array) -> Outcomes:
    yield "location", {"error": shift, "risk": shift**2}  # the true location is 0
    yield "scale", trial.estimated(NAMED["scale"], scale)


def _blue(trial: Trial) -> Outcomes:
    records = linear_estimators.sultan_records(trial.batch, trial.family)
    scale = NAMED["scale"]
    design = records.units, trial.shape, records.k
    last = records.values[:, -1]
    estimate = linear_estimators.scale_weights(*design)[0][0, -1] * last
    ends = linear_estimators.scale_interval_ends(last, *design, trial.level)
    yield "scale", trial.estimated(scale, estimate) | trial.bounded(scale, ends)


def _blue_location(trial: Trial) -> Outcomes:
    records = linear_estimators.sultan_records(trial.batch, trial.family)
    weights, _ = linear_estimators.location_scale_weights(records.units, trial.shape, records.k)
    yield from _located(trial, *np.einsum("ki,bi->kb", weights, records.values))


def _mle_location(trial: Trial, known_shape: bool = True) -> Outcomes:
    records = linear_estimators.sultan_records(trial.batch, trial.family)
    if known_shape:
        location.require_location_maximum(records.units, trial.shape)
    fit = location.locate(records.values, records.k, trial.shape if known_shape else None)
    yield from _located(trial, fit.location, fit.scale)
    if not known_shape:
        yield "shape", trial.estimated(NAMED["shape"], fit.shape)


_PLAIN: dict[str, Callable[[Trial], Outcomes]] = {
    "mle": _mle,
    "mle-known-shape": partial(_mle, known_shape=True),
    "wald": _wald,
    "wald-ellipse": _ellipse,
    "profile": _profile,
    "generalised": _generalised,
    "calibrated": _calibrated,
    "bayes": partial(_bayes, Bayes()),
    "matching": partial(_bayes, Bayes(MatchingPrior())),
    "blue": _blue,
    "blue-location": _blue_location,
    "mle-location": _mle_location,
    "mle-three-parameter": partial(_mle_location, known_shape=False),
    "mean-ratio-percentiles": _percentiles,
}
_PIVOTAL = re.compile(r"(region-|test-)?(chi2|mean-ratio|f)((?<=f)[1-9]\d{0,8})?")


def check_method(method: object) -> None:
    if not isinstance(method, Bayes) and not (
        isinstance(method, str) and (method in _PLAIN or _PIVOTAL.fullmatch(method))
    ):
        raise DataError(
            f"{method!r:.80} is not a method. Give Bayes(...), one of {', '.join(_PLAIN)}, or a pivot: chi2, "
            "mean-ratio, f1, f2, … (f for every j), alone or after region- or test-."
        )


def expand(methods: tuple[str | Bayes, ...], design: Design) -> Iterator[str | Bayes]:
    """The methods, with a bare F pivot written out for each j."""
    for method in methods:
        if method in ("f", "region-f", "test-f"):
            yield from (f"{method}{j}" for j in range(1, max(design.size, 2)))
        else:
            yield method


def run_method(method: str | Bayes, trial: Trial) -> Outcomes:
    if isinstance(method, Bayes):
        return _bayes(method, trial)
    if (parts := _PIVOTAL.fullmatch(method)) is None:
        return _PLAIN[method](trial)
    use, name, j = parts.groups()
    pivot = shape_pivot(trial.likelihood, name, int(j) if j else None)
    return {None: _interval, "test-": _test, "region-": _region}[use](pivot, trial)
