"""Each group, mode or level in a line: its size, and its fitted parameters."""

from functools import partial
from typing import NamedTuple

from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.several.result import SeveralAnalysis, places_of
from classical.model.quantities import Given
from classical.model.samples import cell_names, cells_of


class CellFit(NamedTuple):
    """The parameters are those of the joint MLE. None marks one that does not exist."""

    name: str
    #: For a level, the value of each stress.
    stress: dict[str, float] | None
    units: int
    events: int
    shape: float | None
    log_rate: float | None
    scale: float | None


def cell_fits(analysis: SeveralAnalysis) -> list[CellFit]:
    data, fit = analysis.classical.data, analysis.classical.fit

    def estimate(parameter: str, place: object) -> float | None:
        if fit is None or (parameter == "scale" and not fit.family.log_scale):
            return None
        return attempt(partial(fit.estimate, Given(parameter, place)))

    return [
        CellFit(
            name,
            place if isinstance(place, dict) else None,
            cell.units,
            cell.events,
            *(estimate(parameter, place) for parameter in ("shape", "log_rate", "scale")),
        )
        for name, place, cell in zip(cell_names(data), places_of(data), cells_of(data), strict=True)
    ]
