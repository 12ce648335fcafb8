"""The questions that any posterior answers, whether it is held as a mixture or as draws."""

import copy
import math
import warnings
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property, partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from bayes_records.losses import AbsoluteError, Loss, as_loss
from bayes_records.priors import Prior
from classical.integration.marginal import Marginal
from classical.integration.replies import like, numbers, probabilities, settled
from classical.model import limits
from classical.model.errors import DataError, InferenceWarning, NoEstimate, NotComputed, one_of, tails, whole
from classical.model.family import Family
from classical.model.likelihood import likelihood_of
from classical.model.names import called
from classical.model.quantities import Quantity, as_quantity
from classical.model.results import Interval, Readable, range_notes, with_notes
from classical.model.samples import Sample
from classical.model.sides import sided
from classical.numerics.arrays import Array, AsGiven, quiet
from classical.numerics.floats import LOG_HUGE

#: A log rate that no float can hold the rate of, to ask `range_notes` for its note.
_OUT_OF_RANGE = -1e3
#: Draws for plots where they are cheap, and the fewest that still give a smooth band.
_CLOUD, _SMALLEST_CLOUD = 20_000, 2_000


class Estimates(Readable, ABC):
    """What `Posterior` and `Draws` share. Each supplies a quantity's law, and the answers follow from that."""

    data: Sample
    family: Family
    prior: Prior
    notes: tuple[str, ...]
    #: The significant digits that are printed.
    _DIGITS: ClassVar[int] = 6

    @abstractmethod
    def _law(self, quantity: Quantity) -> Marginal: ...

    @abstractmethod
    def _shortest(self, law: Marginal, level: float) -> tuple[float, float]: ...

    @abstractmethod
    def _draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draws of the shape and the log rate."""

    def _quantity(self, quantity: str | Quantity) -> Quantity:
        """A user's quantity, or its refusal."""
        return as_quantity(quantity, self.family)

    def _judge_of_existence(self) -> "Estimates":
        """The posterior that decides whether a mean exists. A finite grid or a set of draws cannot."""
        return self

    @cached_property
    def _decided(self) -> dict[tuple[Quantity, Loss, bool], float | NoEstimate]:
        """Answers and refusals so far. A grid and a set of draws both ask their judge the same questions."""
        return {}

    def _decide(self, quantity: Quantity, loss: Loss, risk: bool) -> float:
        key = quantity, loss, risk
        if key not in self._decided:
            try:
                self._decided[key] = self._compute(quantity, loss, risk)
            except NoEstimate as refusal:
                # A copy keeps the class and the code, and drops the traceback, which holds large arrays.
                self._decided[key] = copy.copy(refusal)
        if isinstance(answer := self._decided[key], NoEstimate):
            raise copy.copy(answer)
        if answer == 0 and quantity.label == "rate":
            warnings.warn(range_notes("rate", _OUT_OF_RANGE)[0], InferenceWarning, stacklevel=4)
        return answer

    def _compute(self, quantity: Quantity, loss: Loss, risk: bool) -> float:
        judge = self._judge_of_existence()
        if judge is not self and not is_median(loss, risk):
            judge._decide(quantity, loss, risk)
        law = self._law(quantity)
        value = loss.estimate(law)
        what = f"posterior {loss.label} of {called(quantity, self.data)}"
        if risk and np.isfinite(value).all():
            value = loss.risk(law, value)
            what = f"risk of the {what}"
        result = float(settled(value, what)[0])
        if not math.isinf(result):
            return result
        if law.causes:
            raise NoEstimate(
                f"The {what} does not exist: {law.causes[0]}. Use the median and the interval.", code="does-not-exist"
            )
        if quantity.can_be_infinite:
            raise NoEstimate(f"The {what} is infinite, or too large for a float.", code="infinite")
        hint = " Ask for 'log_rate'." if quantity.label == "rate" else ""
        raise NotComputed(f"The {what} could not be computed: it is too large for a float.{hint}", code="float-range")

    @quiet
    def estimate(self, quantity: str | Quantity, loss: Loss | None = None) -> float:
        """The Bayes estimate of a quantity: by default under squared-error loss, the posterior mean.

        Parameters
        ----------
        quantity : str or Quantity
        loss : Loss, optional

        Returns
        -------
        float

        Raises
        ------
        NoEstimate
            If the estimate does not exist. If it may exist but could not be computed, this is a `NotComputed`.
        """
        quantity = self._quantity(quantity)
        loss = as_loss(loss)
        constant = quantity.constant(self.family)
        return self._decide(quantity, loss, risk=False) if constant is None else constant

    @quiet
    def risk(self, quantity: str | Quantity, loss: Loss | None = None) -> float:
        """The posterior mean of the loss at the Bayes estimate: by default the posterior variance."""
        quantity = self._quantity(quantity)
        loss = as_loss(loss)
        return self._decide(quantity, loss, risk=True) if quantity.constant(self.family) is None else 0.0

    def median(self, quantity: str | Quantity) -> float:
        """The posterior median of a quantity. Unlike the mean, it always exists."""
        return self.estimate(quantity, AbsoluteError())

    @quiet
    def quantile(self, quantity: str | Quantity, p: ArrayLike) -> AsGiven:
        """Posterior quantiles of a quantity, at a probability or a list of them."""
        quantity = self._quantity(quantity)
        levels = probabilities(p)
        if (constant := quantity.constant(self.family)) is not None:
            return like(np.full(len(levels), constant), p)
        return like(
            settled(self._law(quantity).quantile(levels)[:, 0], f"quantile of {called(quantity, self.data)}"), p
        )

    @quiet
    def cdf(self, quantity: str | Quantity, value: ArrayLike) -> AsGiven:
        """The posterior probability that a quantity is at most a value, or each of a list."""
        quantity = self._quantity(quantity)
        values = numbers("value", value)
        if (constant := quantity.constant(self.family)) is not None:
            return like(np.where(values >= constant, 1.0, 0.0), value)
        return like(
            settled(self._law(quantity).cdf(values)[:, 0], f"probability for {called(quantity, self.data)}"), value
        )

    def interval(
        self, quantity: str | Quantity, level: float = 0.95, *, kind: str = "equal-tailed", side: str | None = None
    ) -> Interval:
        """A credible interval: "equal-tailed", or "hdi", the shortest that holds this probability.

        A `side` of "lower" or "upper" gives a one-sided bound.
        """
        quantity = self._quantity(quantity)
        if one_of("kind", kind, ("equal-tailed", "hdi")) == "hdi" and side is not None:
            raise DataError("A one-sided bound has no shortest form. Give kind='hdi' or side, not both.")
        found = sided(partial(self._interval, quantity, kind), level, side, quantity.bounds(self.family))
        return found if side is None else replace(found, method="posterior")

    @quiet
    def _interval(self, quantity: Quantity, kind: str, level: float) -> Interval:
        ends = tails(level)
        if kind == "hdi" and quantity.constant(self.family) is None:
            lower, upper = self._shortest(self._law(quantity), level)
        else:
            lower, upper = self.quantile(quantity, ends).tolist()
        notes = range_notes(quantity.label, _OUT_OF_RANGE) if lower == 0 or upper == math.inf else ()
        return Interval(lower, upper, level, f"posterior, {kind}", False, quantity.label, notes)

    @cached_property
    def _cloud(self) -> tuple[Array, Array]:
        """Draws for plots, which need many quantiles but few digits."""
        size = max(_CLOUD // likelihood_of(self.data, self.family).cost, _SMALLEST_CLOUD)
        return self._draw(size, np.random.default_rng(0))

    def _printed_parameters(self) -> tuple[str, ...]:
        return "shape", "rate" if abs(self.median("log_rate")) < LOG_HUGE else "log_rate"

    def _table(self) -> list[str]:
        rows = [f"  {'':<10}{'mean':>13}{'median':>13}{'95% interval':>28}"]
        form = f".{self._DIGITS}g"
        with warnings.catch_warnings(action="ignore", category=InferenceWarning):
            for name in self._printed_parameters():
                try:
                    mean = format(self.estimate(name), form)
                except NoEstimate:
                    mean = "none"
                lower, median, upper = (format(each, form) for each in self.quantile(name, [0.025, 0.5, 0.975]))
                rows.append(f"  {name:<10}{mean:>13}{median:>13}{f'{lower} to {upper}':>28}")
        return rows

    def _text(self, title: str, *footer: str) -> str:
        return with_notes("\n".join([title, f"  Prior: {self.prior}", *self._table(), *footer]), self.notes)

    def __str__(self) -> str:
        return self._text(f"Posterior: {self.family.name}, {self.data.scheme}, {self.data.events} events")


def is_median(loss: Loss, risk: bool) -> bool:
    """Whether the question is for the median, the one answer that needs no mean and so always exists."""
    return isinstance(loss, AbsoluteError) and not risk


def sample_layout(draws: int, chains: int, parameters: int = 1) -> tuple[int, int]:
    """A user's number of chains, and of draws in each, checked against the limit on memory."""
    chains = whole("chains", chains, most=limits.DRAWS)
    return chains, whole("draws", draws, most=limits.DRAWS // (chains * parameters))


def marginal_of(source: Estimates, quantity: Quantity) -> Marginal:
    """The posterior law of one quantity."""
    return source._law(quantity)


def parameter_draws(source: Estimates, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Independent draws of the shape and the log rate."""
    return source._draw(size, rng)


def cloud_of(source: Estimates) -> tuple[Array, Array]:
    """Draws of the shape and the log rate for plots. They are the same at every call."""
    return source._cloud
