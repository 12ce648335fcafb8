"""What the user asks of the main job, besides the data, the family and the prior."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from classical.exact.best import Choice
from classical.model.errors import number, several, whole
from classical.model.quantities import Hazard, Quantile, Quantity, Reliability
from classical.model.sides import misses


@dataclass(frozen=True)
class Request:
    #: Those to estimate beside the scheme's usual ones.
    quantities: tuple[Quantity, ...] = ()
    level: float = 0.95
    #: "lower" or "upper" for one-sided bounds.
    side: str | None = None
    #: The period of the forecast of failures. By default it follows from the ages in the data.
    horizon: float | None = None
    seed: int = 1

    @classmethod
    def of(
        cls,
        *,
        at: Sequence[float] = (),
        quantiles: Sequence[float] = (),
        level: float = 0.95,
        side: str | None = None,
        horizon: float | None = None,
        seed: int = 1,
    ) -> Self:
        """Checked, so that a slip is refused before any work."""
        misses(level, side)
        wanted: list[Quantity] = [kind(t) for t in several(at) for kind in (Reliability, Hazard)]
        wanted += [Quantile(number("quantile", p, above=0, below=1)) for p in several(quantiles)]
        period = None if horizon is None else number("horizon", horizon, above=0)
        return cls(tuple(wanted), level, side, period, whole("seed", seed, least=0))

    def by(self, method: str) -> Choice:
        """How a classical interval is to be made."""
        return Choice(method, self.level, self.side, self.seed)
