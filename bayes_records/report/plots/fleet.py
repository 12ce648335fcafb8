"""The forecast of failures in a fleet."""

from typing import TYPE_CHECKING

import numpy as np

from bayes_records.prediction.fleet import FleetForecast
from bayes_records.report import style
from classical.model.results import percent
from classical.model.samples import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def coming_failures(forecast: FleetForecast, data: Sample, level: float, ax: "Axes | None") -> "Axes":
    from matplotlib.ticker import MaxNLocator

    ax = style.axes(ax)
    ends = np.append(0.0, forecast.ends)
    median, lower, upper = (np.append(0.0, each) for each in forecast.in_all(level))
    ax.fill_between(ends, lower, upper, color=style.SKY, alpha=0.35, lw=0, label=f"{percent(level)} band")
    ax.plot(ends, median, "o-", color=style.BLUE, ms=4, label="Median")
    if forecast.expected is not None:
        ax.plot(ends, np.append(0.0, np.cumsum(forecast.expected)), color=style.ORANGE, ls="--", label="Mean")
    ax.set(xlim=(0, ends[-1] * 1.02), ylim=(0, max(upper[-1], 1) * 1.05))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    unit = data.source.unit[:20]
    return style.finish(ax, f"Time ahead{f' ({unit})' if unit else ''}", "Failures from now on, in all")
