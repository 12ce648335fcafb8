"""Loss functions. Each gives its Bayes estimate and posterior risk, which are infinite where they do not exist."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from classical.integration.marginal import Marginal
from classical.model.errors import DataError, NoEstimate, number
from classical.numerics.arrays import Array, Floats, Signed

HALF = np.array([0.5])
#: LINEX's risk is c·(mean - estimate). Closer together than this share of the mean, the two have too few digits left.
_CANCELS = 1e-4
#: Below this size exp(x) - x - 1 cancels, and three terms of its series are the more accurate.
_SERIES_BELOW = 1e-3
#: To rounding, exp(x) - x - 1 is exp(x) above the first of these, and -x below the second.
_ALL_EXPONENTIAL, _ALL_LINEAR = 40, -1e17


class Loss(ABC):
    """The cost of an estimate's missing the truth.

    It is the type of `SquaredError`, `Linex`, `GeneralEntropy` and `AbsoluteError`, for annotations and `isinstance`.
    It promises `label` and `cost`. Subclassing is not supported, since the other members work on internal objects that
    may change. Pass a loss to a posterior's `estimate` or `risk`.
    """

    @property
    @abstractmethod
    def label(self) -> str:
        """The name of its Bayes estimate."""

    @abstractmethod
    def cost(self, estimate: Floats, truth: Floats) -> Floats:
        """The loss of an estimate, or of each in an array, given the truth."""

    @abstractmethod
    def estimate(self, law: Marginal) -> Array:
        """The Bayes estimate under each law of a batch. @private"""

    @abstractmethod
    def risk(self, law: Marginal, estimate: Array) -> Array:
        """The mean loss at that estimate. @private"""


def _nonzero(name: str, value: float, limit: str) -> float:
    if number(name, value) == 0:
        raise DataError(f"{name} is 0, at which this loss is undefined. {limit}")
    return float(value)


@dataclass(frozen=True)
class SquaredError(Loss):
    """(estimate - truth)². Its estimate is the posterior mean, and its risk the posterior variance."""

    label = "mean"

    def cost(self, estimate: Floats, truth: Floats) -> Floats:
        """The loss of an estimate, or of each in an array, given the truth."""
        return (estimate - truth) ** 2

    def estimate(self, law: Marginal) -> Array:
        """The Bayes estimate under each law of a batch. @private"""
        return law.moment(1).value

    def risk(self, law: Marginal, estimate: Array) -> Array:
        """The mean loss at that estimate. @private"""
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
        """The name of its Bayes estimate."""
        return f"linex({self.c:g})"

    def cost(self, estimate: Floats, truth: Floats) -> Floats:
        """The loss of an estimate, or of each in an array, given the truth."""
        return _excess(self.c * (estimate - truth))

    def estimate(self, law: Marginal) -> Array:
        """The Bayes estimate under each law of a batch. @private"""
        return -law.log_laplace(self.c) / self.c

    def risk(self, law: Marginal, estimate: Array) -> Array:
        """The mean loss at that estimate. @private"""
        mean = law.moment(1).value
        risk = self.c * (mean - estimate)
        cancels = np.abs(mean - estimate) < _CANCELS * np.abs(mean)
        if cancels.any():  # the loss itself is then small everywhere, and safe to integrate
            risk = np.where(cancels, law.expect(lambda value: _log_excess(self.c, estimate, value)).value, risk)
        return risk


def _excess(x: Floats) -> Array:
    """exp(x) - x - 1."""
    return np.where(np.abs(x) < _SERIES_BELOW, x * x * (0.5 + x * (1 / 6 + x / 24)), np.expm1(x) - x)


def _log_excess(c: float, estimate: Array, value: Signed) -> Signed:
    """The LINEX loss, for a value that may be too large for a float."""
    gap = Signed.of(estimate).minus(value)
    x = c * gap.value
    return Signed(
        np.where(x > _ALL_EXPONENTIAL, x, np.where(x < _ALL_LINEAR, gap.log + np.log(abs(c)), np.log(_excess(x))))
    )


@dataclass(frozen=True)
class GeneralEntropy(Loss):
    """r^q - q·log r - 1, for r = estimate / truth. With q > 0 an overestimate costs more; q = -1 gives the mean."""

    q: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "q", _nonzero("The entropy constant q", self.q, "Choose a small q instead."))

    @property
    def label(self) -> str:
        """The name of its Bayes estimate."""
        return f"entropy({self.q:g})"

    def cost(self, estimate: Floats, truth: Floats) -> Floats:
        """The loss of an estimate, or of each in an array, given the truth."""
        return _excess(self.q * np.log(estimate / truth))

    def estimate(self, law: Marginal) -> Array:
        """The Bayes estimate under each law of a batch. @private"""
        if not law.quantity.positive(law.family):
            raise NoEstimate(
                f"The entropy loss is for positive quantities, and the {law.quantity} can be negative.",
                code="undefined",
            )
        log_moment = law.moment(-self.q).log
        return np.where(log_moment == np.inf, np.inf, np.exp(-log_moment / self.q))

    def risk(self, law: Marginal, estimate: Array) -> Array:
        """The mean loss at that estimate. @private"""
        return self.q * law.expect(lambda value: Signed.of(value.log - np.log(estimate))).value


@dataclass(frozen=True)
class AbsoluteError(Loss):
    """|estimate - truth|. Its estimate is the posterior median."""

    label = "median"

    def cost(self, estimate: Floats, truth: Floats) -> Floats:
        """The loss of an estimate, or of each in an array, given the truth."""
        return np.abs(estimate - truth)

    def estimate(self, law: Marginal) -> Array:
        """The Bayes estimate under each law of a batch. @private"""
        return law.quantile(HALF)[0]

    def risk(self, law: Marginal, estimate: Array) -> Array:
        """The mean loss at that estimate. @private"""
        return law.distance_from(law.link_quantile(HALF)[0]).value


def as_loss(loss: Loss | None) -> Loss:
    if loss is not None and not isinstance(loss, Loss):
        raise DataError(f"{loss!r} is not a loss. Give SquaredError(), Linex(c), GeneralEntropy(q) or AbsoluteError().")
    return loss or SquaredError()
