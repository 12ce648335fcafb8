"""What the user asks of the main job, besides the data, the family and the prior."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from classical.exact.best import Choice
from classical.model import limits
from classical.model.errors import DataError, number, several, whole
from classical.model.quantities import Hazard, Quantile, Quantity, Reliability, ReturnLevel, ReturnPeriod
from classical.model.samples import Sample, tail_of
from classical.model.sides import misses


def _refuse_namesakes(quantities: Sequence[Quantity]) -> None:
    """Results are filed under their labels, which have six digits. Two with one label would get one answer."""
    first: dict[str, Quantity] = {}
    for quantity in quantities:
        if first.setdefault(quantity.label, quantity) != quantity:
            raise DataError(
                f"Two of the values asked about agree to six digits, so both would be reported as {quantity.label}. "
                "Ask for them in separate runs."
            )


@dataclass(frozen=True)
class Request:
    #: Those to estimate beside the scheme's usual ones.
    quantities: tuple[Quantity, ...] = ()
    level: float = 0.95
    #: "lower" or "upper" for one-sided bounds.
    side: str | None = None
    #: The period of the forecast of failures. By default it follows from the ages in the data.
    #: For a series or records, the design life.
    horizon: float | None = None
    seed: int = 1
    #: For an accelerated test, the stress at which lives are wanted. Only the data can check it.
    use: Mapping[str, float] | float | None = None
    #: The budget for calibrated intervals. Samples that are analysed one by one share it.
    calibration_work: int = field(default_factory=lambda: limits.ROUTINE_CALIBRATION_WORK)
    #: Whether the papers' other pivots for the shape will be shown. One takes longer than all the rest of a fit.
    other_pivots: bool = True

    @classmethod
    def of(
        cls,
        *,
        at: Sequence[float] = (),
        quantiles: Sequence[float] = (),
        return_periods: Sequence[float] = (),
        level: float = 0.95,
        side: str | None = None,
        horizon: float | None = None,
        seed: int = 1,
        use: Mapping[str, float] | float | None = None,
    ) -> Self:
        """Checked, so that a slip is refused before any work."""
        misses(level, side)
        wanted: list[Quantity] = [kind(t) for t in several(at) for kind in (Reliability, Hazard)]
        wanted += [Quantile(number("quantile", p, above=0, below=1)) for p in several(quantiles)]
        wanted += [ReturnLevel(number("return period", t, above=1)) for t in several(return_periods)]
        _refuse_namesakes(wanted)
        period = None if horizon is None else number("horizon", horizon, above=0)
        return cls(tuple(wanted), level, side, period, whole("seed", seed, least=0), use)

    def refuse_use(self) -> None:
        """For data that have no stress."""
        if self.use is not None:
            raise DataError(
                "A use stress is for an accelerated test, and these data have no stress. Add --stress COLUMN=LAW, or "
                "give them as Accelerated."
            )

    def of_extremes(self, data: Sample) -> Self:
        """For a series or records: the levels are in their own tail, and each value asked about has a return period."""
        if data.timed:
            if any(isinstance(each, ReturnLevel) for each in self.quantities):
                raise DataError(
                    "A return period is for a series or its records, and these data are lives. Add --scheme maxima, "
                    "or use Series.maxima; or for a B-life, ask for a quantile."
                )
            return self
        wanted: list[Quantity] = []
        for each in self.quantities:
            wanted.append(replace(each, tail=tail_of(data)) if isinstance(each, ReturnLevel) else each)
            if isinstance(each, Reliability):
                wanted.append(ReturnPeriod(each.t, tail_of(data)))
        return replace(self, quantities=tuple(dict.fromkeys(wanted)))

    def by(self, method: str) -> Choice:
        """How a classical interval is to be made."""
        return Choice(method, self.level, self.side, self.seed)
