"""The methods that a study can measure on groups, modes and stresses. Each takes one sample at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from bayes_records.inference.posteriors import silent_posterior
from bayes_records.priors import MatchingPrior
from bayes_records.simulation.methods import Bayes, Outcomes
from bayes_records.simulation.outcomes import of_estimates, of_intervals
from bayes_records.simulation.tally import Outcome
from classical.exact.best import Choice
from classical.exact.pivots import pivot_interval
from classical.fitting.fit import fit_of
from classical.model.errors import DataError, NoEstimate, tails
from classical.model.family import Family
from classical.model.quantities import NAMED, Quantity
from classical.model.samples import Sample
from classical.model.samples.several import SeveralDesign
from classical.numerics.arrays import Array
from classical.several.intervals import calibrated_side, joint_interval
from classical.several.pivots import added_pivot
from classical.several.targets import joint_of
from classical.several.truths import true_link

#: Each sample takes milliseconds or more, so a chunk of this many keeps the workers, the bar and the checkpoint moving.
SAMPLES_IN_A_CHUNK = 50
#: Refusals that, if every sample meets them, show that the method does not suit the design.
_UNSUITED = ("no-pivot", "wrong-scheme", "bad-input")


@dataclass(frozen=True)
class JointTrial:
    """A batch of simulated samples, and the truth behind them."""

    batch: Sample
    family: Family
    shape: float
    log_rate: float
    quantities: tuple[Quantity, ...]
    level: float
    null_shape: float | None
    design: SeveralDesign
    seed: int
    #: Only a study's first chunk, which is its largest, may decide that a method does not suit the design.
    is_first: bool

    @cached_property
    def samples(self) -> list[Sample | Exception]:
        members = (self.batch.part(np.array([member])) for member in range(len(self.batch.values)))
        return self.each(self.design.first, list(members))

    @cached_property
    def fits(self) -> list[Any]:
        return self.each(lambda data: fit_of(data, self.family, None), self.samples)

    def each(self, compute: Callable[[Any], Any], inputs: Sequence[Any]) -> list[Any]:
        """A result for each member, or the refusal that it or its input met."""
        results = []
        for given in inputs:
            try:
                results.append(given if isinstance(given, Exception) else compute(given))
            except (DataError, NoEstimate) as refusal:
                results.append(refusal.with_traceback(None))
        return results

    def numbers(self, compute: Callable[[Any], Any], inputs: Sequence[Any], width: int) -> Array:
        """The same with axes (number, member), and NaN for a refusal."""
        results = self.each(compute, inputs)
        if self.is_first and all(getattr(each, "code", "") in _UNSUITED for each in results):
            raise results[0]
        return np.array([np.full(width, np.nan if isinstance(x, Exception) else x, dtype=float) for x in results]).T

    def link(self, quantity: Quantity) -> float:
        return true_link(self.design, self.family, self.shape, self.log_rate, quantity)

    def truth(self, quantity: Quantity) -> float:
        constant = quantity.constant(self.family)
        return float(quantity.unlink(self.family, self.link(quantity)).value) if constant is None else constant

    def bounded(self, quantity: Quantity, interval: Callable[[Any], Any], inputs: Sequence[Any]) -> Outcome:
        ends = self.numbers(lambda given: tuple(interval(given)), inputs, 2)
        return of_intervals(ends, self.truth(quantity), self.null_shape if quantity.label == "shape" else None)


def _mle(trial: JointTrial, quantity: Quantity) -> Outcome:
    estimates = trial.numbers(lambda fit: fit.estimate(quantity), trial.fits, 1)[0]
    return of_estimates(estimates, trial.truth(quantity), None)


def _interval(method: str, trial: JointTrial, quantity: Quantity) -> Outcome:
    choice = Choice(method, trial.level, None, trial.seed)
    return trial.bounded(quantity, lambda fit: joint_interval(fit, quantity, choice), trial.fits)


def _calibrated(trial: JointTrial, quantity: Quantity) -> Outcome:
    link, rng = trial.link(quantity), np.random.default_rng(trial.seed)
    covered = trial.numbers(lambda fit: calibrated_side(fit, quantity, link, trial.level, rng) == 0, trial.fits, 1)
    return {"coverage": covered[0]}


def _chi2(trial: JointTrial) -> Outcomes:
    def interval(data: Any) -> Any:
        return pivot_interval(added_pivot(joint_of(data, trial.family)), trial.level)

    yield "shape", trial.bounded(NAMED["shape"], interval, trial.samples)


def _bayes(method: Bayes, trial: JointTrial) -> Outcomes:
    def answers(data: Sample) -> Iterator[Any]:
        post = silent_posterior(data, trial.family, method.prior)
        for ask in (partial(post.estimate, loss=method.loss), partial(post.quantile, p=tails(trial.level))):
            yield from trial.each(ask, trial.quantities)

    # Only the answers are kept, since a posterior over slopes holds megabytes.
    found = trial.each(lambda data: list(answers(data)), trial.samples)
    columns = [[x if isinstance(x, Exception) else x[k] for x in found] for k in range(2 * len(trial.quantities))]
    for quantity, estimates, ends in zip(trial.quantities, columns, columns[len(trial.quantities) :], strict=False):
        outcome = of_estimates(trial.numbers(float, estimates, 1)[0], trial.truth(quantity), method.loss)
        yield quantity.label, outcome | trial.bounded(quantity, tuple, ends)


def _for_each_quantity(outcome: Callable[[JointTrial, Quantity], Outcome], trial: JointTrial) -> Outcomes:
    return ((quantity.label, outcome(trial, quantity)) for quantity in trial.quantities)


_METHODS: dict[str, Callable[[JointTrial], Outcomes]] = {
    "mle": partial(_for_each_quantity, _mle),
    **{name: partial(_for_each_quantity, partial(_interval, name)) for name in ("wald", "profile", "generalised")},
    "calibrated": partial(_for_each_quantity, _calibrated),
    "chi2": _chi2,
    "bayes": partial(_bayes, Bayes()),
    "matching": partial(_bayes, Bayes(MatchingPrior())),
}


def check_joint_method(method: str | Bayes) -> None:
    if not isinstance(method, Bayes) and method not in _METHODS:
        raise DataError(
            f"The method {method!r} is for one sample. For groups, modes and stresses give Bayes(...), or one of "
            f"{', '.join(_METHODS)}."
        )


def run_joint_method(method: str | Bayes, trial: JointTrial) -> Outcomes:
    return _bayes(method, trial) if isinstance(method, Bayes) else _METHODS[method](trial)
