"""Logarithmic axes and probability paper. Ticks follow the view, so a sheet can be zoomed or given more samples."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Literal

import numpy as np

from classical.model.family import Family, w_at_hazard
from classical.numerics.arrays import Array, quiet
from classical.numerics.floats import TINY

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

#: The most that paper can show. It has no place for 100%.
TOP_PERCENT = 100 - 1e-10
#: Labelled ticks stay these shares of their axis apart.
_PERCENT_ROOM, _AGE_ROOM, _UPRIGHT_ROOM = 0.052, 0.125, 0.07
#: A period of 1 is infinitely far to the left.
_SHORTEST_PERIOD = 1 + 1e-12
#: Outside this range a plain number is too long for a tick.
_PLAIN = 1e-4, 1e7


def _plain(value: float, _: object = None) -> str:
    if _PLAIN[0] <= value < _PLAIN[1]:
        return f"{value:,.12f}".rstrip("0").rstrip(".") if value < 1 else f"{value:,.10g}"
    mantissa, exponent = f"{value:.3e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def spaced(axis: "Axis", wanted: Iterable[float], room: float) -> list[float]:
    """The values in view, in order of preference, less any that would crowd a better one."""
    low, high = sorted(axis.get_view_interval())
    values = np.array([value for value in wanted if low <= value <= high])
    start, end, *places = axis.get_transform().transform(np.append([low, high], values))
    kept: dict[float, float] = {}
    for value, place in zip(values, places, strict=True):
        if all(abs(place - other) >= room * (end - start) for other in kept.values()):
            kept[value] = place
    return sorted(kept)


def decades(axis: "Axis", multiples: Iterable[float]) -> list[float]:
    """Multiples of the powers of ten in view, the highest power first."""
    low, high = np.log10(np.maximum(sorted(axis.get_view_interval()), TINY))
    return [multiple * 10.0**power for multiple in multiples for power in range(int(high) + 1, int(low) - 2, -1)]


def set_ticks(axis: "Axis", labelled: Callable[[], list[float]], ruled: Callable[[], list[float]]) -> None:
    from matplotlib.ticker import FuncFormatter, Locator, NullFormatter

    class Following(Locator):
        def __init__(self, ticks: Callable[[], list[float]]) -> None:
            self.ticks = ticks

        def __call__(self) -> list[float]:
            return self.ticks()

    axis.set_major_locator(Following(labelled))
    axis.set_minor_locator(Following(ruled))
    axis.set_major_formatter(FuncFormatter(_plain))
    axis.set_minor_formatter(NullFormatter())


def log_axis(ax: "Axes", which: Literal["x", "y"], *, ruled: bool = False) -> None:
    """A logarithmic axis with plain numbers. If `ruled`, each digit of a decade has a minor tick."""
    from matplotlib.ticker import MaxNLocator

    (ax.set_xscale if which == "x" else ax.set_yscale)("log")
    axis, room = (ax.xaxis, _AGE_ROOM) if which == "x" else (ax.yaxis, _UPRIGHT_ROOM)

    def labelled() -> list[float]:
        low, high = sorted(axis.get_view_interval())
        if high < 6 * low:  # too narrow for 1, 2 and 5
            return spaced(axis, MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high), room)
        multiples = (1, 2, 5, 3, 7) if high < 15 * low else (1, 2, 5) if high < 400 * low else (1,)
        return spaced(axis, decades(axis, multiples), room)

    def digits() -> list[float]:
        low, high = sorted(axis.get_view_interval())
        return spaced(axis, decades(axis, range(1, 10)), 0.0) if 6 * low <= high < 1e7 * low else []

    set_ticks(axis, labelled, digits if ruled else list)


def log_if_wide(ax: "Axes", which: Literal["x", "y"], values: Array) -> bool:
    """Make an axis logarithmic if positive values span more than two orders of magnitude."""
    wide = bool(min(values) > 0 and max(values) > 100 * min(values))
    if wide:
        log_axis(ax, which)
    return wide


def return_periods(ax: "Axes", shortest: float, longest: float) -> None:
    """An x axis of return periods, spaced as Gumbel's reduced variate."""
    forward = quiet(lambda period: -np.log(-np.log1p(-1 / np.maximum(period, _SHORTEST_PERIOD))))
    inverse = quiet(lambda variate: -1 / np.expm1(-np.exp(-variate)))
    ax.set_xscale("function", functions=(forward, inverse))
    ax.set_xlim(*inverse(forward(np.array([shortest, longest])) + np.array([-0.15, 0.15])))
    ticks = spaced(ax.xaxis, [100, 2, 10, 1000, 1.1, 1e4, 1e5, 1e6], _AGE_ROOM / 2)
    ax.set_xticks(ticks, [_plain(tick) for tick in ticks])


def own_ages(ax: "Axes", family: Family, shape: float) -> None:
    """The x axis on which a family with this shape is straight: log G."""
    way = 1 if family.upper else -1

    @quiet
    def forward(ages: Array) -> Array:
        return way * family.log_G(family.argument(np.maximum(ages, TINY) if family.positive else ages), shape, np)

    ax.set_xscale("function", functions=(forward, quiet(lambda x: family.from_axis(family.axis_at(way * x, shape)))))
    if family.positive:
        set_ticks(
            ax.xaxis,
            lambda: spaced(ax.xaxis, decades(ax.xaxis, (1, 5, 2, 3, 7, 4, 1.5, 6, 8, 9, 1.2)), _AGE_ROOM),
            list,
        )


def percent_failed(ax: "Axes", paper: Family) -> None:
    """The y axis of a family's paper, in percent."""
    way = 1 if paper.upper else -1

    @quiet
    def forward(percent: Array) -> Array:
        return way * w_at_hazard(paper, np.log(-np.log1p(-np.clip(percent, TINY, TOP_PERCENT) / 100)), upper=True)

    ax.set_yscale("function", functions=(forward, quiet(lambda y: 100 * np.exp(paper.log_tail(way * y, upper=False)))))
    # On Weibull paper the line crosses 63.2% at the scale.
    at_scale = [63.2] if paper.law == "extreme-value" and paper.upper else []

    def labelled() -> list[float]:
        small = [value for value in decades(ax.yaxis, (1, 5, 2)) if value < 10]
        wanted = [10, *at_scale, 50, 90, 99, *small, 20, 30, 99.9, 80, 70, 40, 95, 99.99, 99.999]
        return spaced(ax.yaxis, wanted, _PERCENT_ROOM)

    set_ticks(ax.yaxis, labelled, lambda: spaced(ax.yaxis, [50], 0.0))
