"""What a posterior for several samples shares with the MCMC draws that check it."""

from abc import abstractmethod
from functools import partial
from typing import Any

import numpy as np

from bayes_records.inference.estimates import Estimates
from bayes_records.prediction.arrivals import CountPrediction
from bayes_records.prediction.fleet import Fleet, FleetForecast, by_period, total_of
from bayes_records.prediction.forecasts import count_label, share_with, units_at_risk
from classical.model.errors import DataError, NoEstimate
from classical.model.quantities import NAMED, Given, Quantity, Slope
from classical.model.samples import Accelerated, Modes, Several, cell_noun, cells_of, still_watched
from classical.numerics.arrays import Array, quiet
from classical.several.joint import Joint
from classical.several.targets import target_of

#: A printed posterior lists this many groups or modes.
_LISTED = 12


class JointEstimates(Estimates):
    data: Several
    _joint: Joint

    @abstractmethod
    def _points(self, size: int, rng: np.random.Generator) -> Array:
        """Draws of all the parameters, with axes (parameter, draw). For modes, those that suit the system."""

    def _quantity(self, quantity: str | Quantity) -> Quantity:
        return target_of(self._joint, quantity).quantity

    def _draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        noun = cell_noun(self.data)
        raise DataError(f"This needs one shape and one rate, and each {noun} has its own. Give it post.given(...).")

    def _laws(self, size: int, rng: np.random.Generator) -> list[tuple[Array, Array]]:
        points = self._points(size, rng)
        return [self._joint.law_at(points, place) for place in self._joint.cell_places]

    def _fleets(self) -> list[Fleet]:
        if isinstance(self.data, Modes):
            return [Fleet(units_at_risk(self.data), tuple(range(len(self.data.names))))]
        every = [Fleet(still_watched(cell), (place,)) for place, cell in enumerate(cells_of(self.data))]
        return [fleet for fleet in every if len(fleet.watched.ages)] or [
            Fleet(units_at_risk(cells_of(self.data)[0]), ())
        ]

    @quiet
    def predict_periods(self, horizon: float, *, periods: int | None = None, seed: int = 0) -> FleetForecast:
        """The failures to come among all the surviving units, each in its own group or at its own stress."""

        def laws(size: int, rng: np.random.Generator) -> list[tuple[Array, Array]]:
            found = self._laws(size, rng)
            if any(np.isnan(log_rate).all() for _, log_rate in found):
                raise no_rate()
            return found

        return by_period(self.data, self.family, self._fleets(), laws, horizon, periods, seed)

    def predict_count(self, period: float, *, seed: int = 0) -> CountPrediction:
        """The same as one number, for a further `period` of running. It is simulated."""
        forecast = self.predict_periods(period, periods=1, seed=seed)
        fleets = [fleet.watched for fleet in self._fleets()]
        most = np.inf if any(each.systems for each in fleets) else sum(each.counts.sum() for each in fleets)
        return CountPrediction(
            count_label(self.data, period), partial(share_with, total_of(forecast)), most, forecast.notes
        )

    def _table(self) -> list[str]:
        quantities = parameters_of(self.data, scaled=self.family.log_scale is not None and self.family.positive)
        width = max(len(each.label) for each in quantities) + 2
        rows = [f"  {'':<{width}}{'median':>13}{'95% interval':>28}"]
        for quantity in quantities:
            try:
                lower, median, upper = self.quantile(quantity, [0.025, 0.5, 0.975])
            except NoEstimate:
                rows.append(f"  {quantity.label:<{width}}{'none':>13}")
                continue
            rows.append(f"  {quantity.label:<{width}}{median:>13.5g}{f'{lower:.5g} to {upper:.5g}':>28}")
        return rows


def parameters_of(data: Any, *, scaled: bool) -> list[Quantity]:
    """The parameters, as a user would name them: for the first dozen groups or modes."""
    size = "scale" if scaled else "log_rate"
    if isinstance(data, Accelerated):
        return [NAMED["shape"], *map(Slope, data.stresses), Given(size, data.levels[0])]
    if isinstance(data, Modes):
        return [Given(each, name) for name in data.names[:_LISTED] for each in ("shape", size)]
    return [NAMED["shape"], *(Given(size, name) for name in data.names[:_LISTED])]


def no_rate() -> NoEstimate:
    return NoEstimate(
        "A group with no failure, or with no unit known to have lasted, has no posterior for its rate under this "
        "prior. Use MatchingPrior() or a proper prior, or take its bound from classical.interval.",
        code="improper-posterior",
    )


def joint_behind(source: JointEstimates) -> Joint:
    return source._joint


def point_draws(source: JointEstimates, size: int, rng: np.random.Generator) -> Array:
    """Independent draws of all the parameters, from which `target_of(...).link` gives those of any quantity."""
    return source._points(size, rng)
