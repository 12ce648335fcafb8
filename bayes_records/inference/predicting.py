"""What the posterior of one law can predict, when it is held as a mixture."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayes_records.inference.estimates import Estimates
from bayes_records.prediction import forecasts
from bayes_records.prediction.arrivals import CountPrediction, Prediction
from bayes_records.prediction.fleet import Fleet, FleetForecast, by_period
from classical.integration.marginal import Marginal
from classical.integration.mixture import Mixture
from classical.model.quantities import Quantity
from classical.numerics.arrays import Array, AsGiven, quiet


class PredictingValues(Estimates):
    """The next values of a series or of its records, under any family."""

    _mixture: Any

    def _predicted(self, question: Callable[..., Prediction], *details: Any) -> Prediction:
        return question(self._mixture, self.family, self.data, *details)

    def predict_record(self, ahead: int = 1) -> Prediction:
        """The next record, or a later one. ``.sf(x)`` is the chance that it is above x, and ``.cdf(x)`` below."""
        return self._predicted(forecasts.next_record, ahead)

    def predict_life(self) -> Prediction:
        """The life of a new unit, or one more value of a series."""
        return self._predicted(forecasts.new_life)

    def predict_extreme(self, horizon: float, *, tail: str | None = None) -> Prediction:
        """The highest of the next `horizon` values; for minima, record lows or a "lower" `tail`, the lowest."""
        return self._predicted(forecasts.extreme_within, horizon, tail)

    def chance_of_passing(self, value: ArrayLike, horizon: float, *, tail: str | None = None) -> AsGiven:
        """The chance that a value is passed at least once in the next `horizon` values, such as a design life in years.

        It allows for the doubt about the parameters. The `tail` is as in `predict_extreme`.
        """
        extreme = self.predict_extreme(horizon, tail=tail)
        return extreme.sf(value) if forecasts.is_of_highs(self.data, tail) else extreme.cdf(value)


class Predicting(PredictingValues):
    """A law with one shape and one rate, which can also predict the failures of running units."""

    _mixture: Mixture

    def _law(self, quantity: Quantity) -> Marginal:
        return Marginal(self._mixture, self.family, quantity)

    @quiet
    def _draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        shape, log_rate = self._mixture.draw(size, rng)
        return shape[:, 0], log_rate[:, 0]

    def predict_failure(
        self, order: int = 1, *, age: float | None = None, system: Hashable | None = None
    ) -> Prediction:
        """The time of the `order`-th failure among the units withdrawn or last seen at `age` (by default the latest).

        For repairs, the age at a `system`'s `order`-th next failure.
        """
        return forecasts.next_failure(self._mixture, self.family, self.data, order, age, system)

    def predict_count(self, period: float, *, seed: int = 0) -> CountPrediction:
        """The number of failures if every surviving unit, or every repaired system, runs for a further `period`.

        Survivors of several different ages are simulated, with `seed`, and the result says so.
        """
        return forecasts.coming_count(self._mixture, self.family, self.data, period, seed)

    def predict_periods(self, horizon: float, *, periods: int | None = None, seed: int = 0) -> FleetForecast:
        """The same over a `horizon`, in equal `periods`: by default up to twelve round ones. It is simulated."""
        fleet = Fleet(forecasts.units_at_risk(self.data), (0,))
        return by_period(self.data, self.family, [fleet], lambda *how: [self._draw(*how)], horizon, periods, seed)
