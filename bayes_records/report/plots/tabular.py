"""How the tables of studies draw themselves."""

from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_records.plain_text import printable
from bayes_records.report import style
from bayes_records.report.plots import scales
from classical.model.errors import one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: More lines than this cannot be told apart.
_MOST_LINES = 14
#: Up to this many, each line of a sweep has a colour, a name and its intervals.
_MOST_NAMED_LINES = 8


def _positions(ax: "Axes", rows: Any, column: str) -> Any:
    """Numbers stand at their values, and anything else in order of appearance."""
    values = rows[column]
    if values.dtype.kind in "if":
        if values.min() > 0 and values.max() > 50 * values.min():
            scales.log_axis(ax, "x")
        return values
    codes, names = values.astype(str).factorize()
    if len(names) <= 25:
        labels = [printable(name)[:40] for name in names]
        ax.set_xticks(range(len(names)), labels, rotation=30, ha="right", fontsize="small", parse_math=False)
    return codes


def _lines(rows: Any, columns: list[str]) -> list[tuple[str, Any]]:
    if not columns:
        return [("", rows)]
    groups = rows.groupby([rows[column].astype(str) for column in columns], sort=False)

    def label(key: tuple[str, ...]) -> str:
        return ", ".join(
            v if c in ("method", "design", "loss", "quantity") else f"{c} {v}"
            for c, v in zip(columns, key, strict=True)
        )

    return [(label(key), group) for key, group in groups]


def study_plot(table: Any, level: float, measure: str | None, quantity: str | None, ax: "Axes | None") -> "Axes":
    measured = [name for name in table.dropna(axis=1, how="all") if f"{name}_se" in table]
    if not measured:  # every replication failed
        return style.finish(style.axes(ax), "No replication gave a result", "")
    preferred = next((name for name in ("power", "coverage", "rmse", *measured) if name in measured), "")
    measure = one_of("measure", measure or preferred, measured)
    rows = table.reset_index().dropna(subset=measure)
    if measure != "percentile" or quantity:
        quantity = one_of("quantity", str(quantity or rows["quantity"].iloc[0]), rows["quantity"].unique().tolist())
        rows = rows[rows["quantity"] == quantity]
    order = ("shape", "design", "rate") if measure == "power" else ("design", "shape", "rate")
    varied = [name for name in (*order, "method", "quantity") if name in rows and rows[name].nunique() > 1] or [
        "method"
    ]
    if len(_lines(rows, varied[1:])) > _MOST_LINES and rows["method"].nunique() > 1 and measure != "power":
        varied.sort(key=lambda name: name != "method")  # with many methods, each setting gets a line
    across, *apart = varied
    ax = style.axes(ax)
    lines = _lines(rows.assign(x=_positions(ax, rows, across)), apart)
    if len(lines) > _MOST_LINES:
        ax.set_title(f"The first {_MOST_LINES} of {len(lines)} series", fontsize="small", loc="left")
        lines = lines[:_MOST_LINES]
    for index, (label, group) in enumerate(lines):
        group = group.sort_values("x")
        look = style.line_style(index, joined=across != "method")
        values = group[measure].where(np.isfinite(group[measure]))
        # Side by side, or the error bars would hide each other.
        apart_by = 0.6 * ((index + 0.5) / len(lines) - 0.5) if across == "method" else 0.0
        ax.errorbar(group["x"] + apart_by, values, 2 * group[f"{measure}_se"].fillna(0), label=label, lw=1.2, **look)
    if measure in ("coverage", "power"):
        ax.axhline(level if measure == "coverage" else 1 - level, color=style.GREY, lw=1, ls="--")
    name = ("RMSE" if measure == "rmse" else measure.replace("_", " ").capitalize()) + (
        f" for {quantity}" if quantity else ""
    )
    xlabel = {"shape": "True shape", "rate": "True rate"}.get(across, across.capitalize())
    return style.finish(ax, xlabel, f"{name} (±2 s.e.)")


def sweep_plot(table: Any, settings: tuple[str, ...], quantity: str | None, ax: "Axes | None") -> "Axes":
    quantity = one_of("quantity", str(quantity or table["quantity"].iloc[0]), table["quantity"].unique().tolist())
    rows = table[table["quantity"] == quantity]
    varied = [name for name in (*settings, "loss") if rows[name].astype(str).nunique() > 1]
    across, *apart = varied or [settings[0]]
    ax = style.axes(ax)
    lines = _lines(rows.assign(x=_positions(ax, rows, across)), apart)
    crowded = len(lines) > _MOST_NAMED_LINES
    for index, (label, group) in enumerate(lines):
        group = group.sort_values("x")
        look = style.line_style(index, joined=rows[across].dtype.kind in "if")
        if crowded:
            look = {"color": style.BLUE, "alpha": 0.4, "ls": "-" if look["ls"] else ""}
        else:
            ax.vlines(group["x"], group["lower"], group["upper"], color=look["color"], alpha=0.25, lw=4)
        ax.plot(group["x"], group["estimate"], label=label, lw=1.2, **look)
    ylabel = f"Estimate of {quantity}" if crowded else f"Estimate of {quantity}, with its interval"
    return style.finish(ax, across, ylabel, legend=not crowded)


def plans_plot(table: Any, ax: "Axes | None") -> "Axes":
    ax = style.axes(ax)
    best = table[table["efficient"]].sort_values("duration")
    ax.plot(table["duration"], table["length"], "o", ms=4, color=style.GREY, label="Removal scheme")
    ax.plot(best["duration"], best["length"], "s-", ms=5, color=style.BLUE, label="None is both quicker and sharper")
    return style.finish(ax, "Expected duration", "Expected length of the shape's interval")
