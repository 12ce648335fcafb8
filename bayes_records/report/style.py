"""The one look of every plot. It is applied to each Axes, never to Matplotlib's global settings."""

from typing import TYPE_CHECKING, Any

from bayes_records.plain_text import printable
from classical.model.samples import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# The colour-blind-safe palette of Okabe and Ito.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY = "#222222", "#888888"
COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INK)
MARKERS = "osD^vP"
SIZE = (5.2, 3.5)
#: Matplotlib's own arithmetic on an axis overflows well before a float does.
DRAWABLE = 1e200
#: A longer name would push the plot off the figure.
_LONGEST_NAME = 32
_MOST_STEPS, _MOST_STEPS_IF_LONG = 7, 5
#: Numbers in this range, which takes in years, are written as Matplotlib writes them.
_SHORT = 1e-3, 1e4


def axes(ax: "Axes | None") -> "Axes":
    """The given Axes, or a new one, in the house style."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=SIZE, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#E6E6E6", linewidth=0.7)
    ax.set_axisbelow(True)
    return ax


def _plain_ticks(axis: "Axis") -> None:
    """Matplotlib's own ticks crowd when they are long, and put a small number's power of ten where it is missed."""
    from matplotlib.ticker import AutoLocator, ScalarFormatter

    is_long = not _SHORT[0] <= max(map(abs, axis.get_view_interval())) < _SHORT[1]
    if type(locator := axis.get_major_locator()) is AutoLocator:
        locator.set_params(nbins=_MOST_STEPS_IF_LONG if is_long and axis is axis.axes.xaxis else _MOST_STEPS)
    if type(axis.get_major_formatter()) is ScalarFormatter and is_long:
        axis.set_major_formatter("{x:,.9g}")


def finish(ax: "Axes", xlabel: str, ylabel: str, *, legend: bool = True, corner: str = "best") -> "Axes":
    """Label an Axes. A user's text is never parsed as mathematics."""
    ax.set_xlabel(printable(xlabel), parse_math=False, usetex=False)
    ax.set_ylabel(printable(ylabel), parse_math=False, usetex=False)
    _plain_ticks(ax.xaxis)
    _plain_ticks(ax.yaxis)
    handles, labels = ax.get_legend_handles_labels()
    if legend and handles:
        beside: dict[str, Any] = (
            {"loc": "upper left", "bbox_to_anchor": (1, 1)}
            if len(handles) > 8 or corner == "beside"
            else {"loc": corner}
        )
        box = ax.legend(
            handles,
            [printable(label) for label in labels],
            fontsize="small",
            framealpha=0.85,
            edgecolor="none",
            **beside,
        )
        for text in box.get_texts():
            text.set_parse_math(False)
    return ax


def legend_name(name: str) -> str:
    """A user's name as the label of a line. Matplotlib would leave out one that starts with an underscore."""
    short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}"
    return f" {short}" if short.startswith("_") or not short else short


def line_style(index: int, *, joined: bool = True) -> dict[str, Any]:
    """A colour with a marker and a dash of its own, so that lines differ in print too."""
    dash = ("-", "--", ":")[index // len(COLOURS) % 3] if joined else ""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)], "ls": dash, "ms": 4}


def value_label(data: Sample) -> str:
    """The user's own name and unit for the values."""
    name = data.source.column[:40] or ("Time" if data.timed else "Value")
    unit = data.source.unit
    return f"{name} ({unit[:20]})" if unit and unit.lower() != name.lower() else name
