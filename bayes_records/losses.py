"""Loss functions. Each gives its Bayes estimate and posterior risk, which are infinite where they do not exist."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from classical.integration.marginal import Marginal
from classical.model.errors import DataError, NoEstimate, number
from classical.numerics.arrays import Array, Signed, Term

HALF = np.array([0.5])


class Loss(ABC):
    """The cost of an estimate's missing the truth."""

    @property
    @abstractmethod
    def label(self) -> str:
        """The name of its Bayes estimate."""

    @abstractmethod
    def cost(self, estimate: Term, truth: Term) -> Term: ...

    @abstractmethod
    def estimate(self, law: Marginal) -> Array: ...

    @abstractmethod
    def risk(self, law: Marginal, estimate: Array) -> Array: ...


def _nonzero(name: str, value: float, limit: str) -> float:
    if number(name, value) == 0:
        raise DataError(f"{name} is 0, at which this loss is undefined. {limit}")
    return float(value)


@dataclass(frozen=True)
class SquaredError(Loss):
    """(estimate - truth)². Its estimate is the posterior mean, and its risk the posterior variance."""

    label = "mean"

    def cost(self, estimate: Term, truth: Term) -> Term:
        return (estimate - truth) ** 2

    def estimate(self, law: Marginal) -> Array:
        return law.moment(1).value

    def risk(self, law: Marginal, estimate: Array) -> Array:
        mean = Signed.of(estimate)
        return law.expect(lambda value: Signed(2 * value.minus(mean).log)).value


@dataclass(frozen=True)
class Linex(Loss):
    """exp(c·d) - c·d - 1, for d = estimate - truth. With c > 0 an overestimate costs more; with c < 0, less."""

    c: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "c", _nonzero("The LINEX constant c", self.c, "Its limit is the posterior mean."))

    @property
    def label(self) -> str:
        return f"linex({self.c:g})"

    def cost(self, estimate: Term, truth: Term) -> Term:
        return _excess(self.c * (estimate - truth))

    def estimate(self, law: Marginal) -> Array:
        return -law.log_laplace(self.c) / self.c

    def risk(self, law: Marginal, estimate: Array) -> Array:
        mean = law.moment(1).value
        risk = self.c * (mean - estimate)
        cancels = np.abs(mean - estimate) < 1e-4 * np.abs(mean)
        if cancels.any():  # the loss itself is then small everywhere, and safe to integrate
            risk = np.where(cancels, law.expect(lambda value: _log_excess(self.c, estimate, value)).value, risk)
        return risk


def _excess(x: Term) -> Term:
    return np.where(np.abs(x) < 1e-3, x * x * (0.5 + x * (1 / 6 + x / 24)), np.expm1(x) - x)


def _log_excess(c: float, estimate: Array, value: Signed) -> Signed:
    gap = Signed.of(estimate).minus(value)
    x = c * gap.value
    return Signed(np.where(x > 40, x, np.where(x < -1e17, gap.log + np.log(abs(c)), np.log(_excess(x)))))


@dataclass(frozen=True)
class GeneralEntropy(Loss):
    """r^q - q·log r - 1, for r = estimate / truth. With q > 0 an overestimate costs more; q = -1 gives the mean."""

    q: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "q", _nonzero("The entropy constant q", self.q, "Choose a small q instead."))

    @property
    def label(self) -> str:
        return f"entropy({self.q:g})"

    def cost(self, estimate: Term, truth: Term) -> Term:
        return _excess(self.q * np.log(estimate / truth))

    def estimate(self, law: Marginal) -> Array:
        if not law.quantity.positive(law.family):
            raise NoEstimate(f"The entropy loss is for positive quantities, and the {law.quantity} can be negative.")
        log_moment = law.moment(-self.q).log
        return np.where(log_moment == np.inf, np.inf, np.exp(-log_moment / self.q))

    def risk(self, law: Marginal, estimate: Array) -> Array:
        return self.q * law.expect(lambda value: Signed.of(value.log - np.log(estimate))).value


@dataclass(frozen=True)
class AbsoluteError(Loss):
    """|estimate - truth|. Its estimate is the posterior median."""

    label = "median"

    def cost(self, estimate: Term, truth: Term) -> Term:
        return np.abs(estimate - truth)

    def estimate(self, law: Marginal) -> Array:
        return law.quantile(HALF)[0]

    def risk(self, law: Marginal, estimate: Array) -> Array:
        return law.distance_from(law.link_quantile(HALF)[0]).value


def as_loss(loss: Loss | None) -> Loss:
    if loss is not None and not isinstance(loss, Loss):
        raise DataError(f"{loss!r} is not a loss. Give SquaredError(), Linex(c), GeneralEntropy(q) or AbsoluteError().")
    return loss or SquaredError()
