"""The data, and the fit against them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

import classical
from bayes_records.report import style
from bayes_records.report.plots import scales
from bayes_records.report.schemes import look_of
from classical import Fit
from classical.checks.lives import require_lives
from classical.checks.nonparametric import mean_cumulative_repairs
from classical.checks.positions import Empirical, empirical
from classical.model.errors import one_of
from classical.model.samples import Repairs, Sample, Series, values_seen
from classical.model.samples.records import Records
from classical.numerics.arrays import Array, quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def thinned(size: int, most: int = 2000) -> Array:
    """Positions of as many points as a plot can show."""
    return np.unique(np.linspace(0, size - 1, min(size, most)).astype(int))


def _times_of(series: Series) -> tuple[Array, str]:
    """Where each value stands along a plot, and the name of that axis."""
    if series.labels is not None and series.labels.dtype.kind in "if":
        return series.labels, "Year"
    return np.arange(1, len(series.values) + 1), "Position in the series"


def _series(sample: Series, fit: Fit | None, ax: "Axes") -> "Axes":
    from matplotlib.ticker import MaxNLocator

    times, xlabel = _times_of(sample)
    shown = thinned(len(times))
    ax.plot(times[shown], sample.values[shown], "o", color=style.BLUE, ms=4 if len(times) < 200 else 2, label="Values")
    if fit:
        ax.axhline(
            fit.distribution.median(), color=style.ORANGE, ls="--", label=f"Median of the fitted {fit.family.name}"
        )
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.margins(y=0.12)
    return style.finish(ax, xlabel, style.value_label(sample))


def _records(sample: Records, fit: Fit | None, ax: "Axes") -> "Axes":
    from matplotlib.ticker import MaxNLocator

    series = sample.series
    xlabel = "Record number"
    when = ends = np.arange(1, sample.units + 1)
    if sample.positions is not None and sample.length is not None:
        when, ends, xlabel = sample.positions, np.array([sample.length]), "Position in the series"
    if series is not None:
        ends, xlabel = _times_of(series)
        when = ends[series.record_positions(sample.upper, sample.k)[0]]
        shown = thinned(len(series.values))
        ax.plot(ends[shown], series.values[shown], ".", color=style.GREY, ms=4, label="Whole series")
    ax.step(np.append(when, ends[-1]), np.append(sample.values, sample.values[-1]), where="post", color=style.BLUE)
    ax.plot(when, sample.values, "o", color=style.BLUE, ms=5, label="Records")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return style.finish(ax, xlabel, style.value_label(sample), legend=series is not None)


def _repairs(sample: Repairs, fit: Fit | None, ax: "Axes") -> "Axes":
    times, mean = mean_cumulative_repairs(sample)
    last = sample.ends.max()
    shown = thinned(len(times))
    heights = np.append(0, mean[shown])
    ax.step([0, *times[shown], last], [*heights, heights[-1]], where="post", color=style.BLUE, label="Observed")
    if fit:
        ages = np.linspace(0, last, 200)
        ax.plot(ages, -fit.distribution.logsf(ages), color=style.ORANGE, ls="--", label=f"Fitted {fit.family.name}")
    return style.finish(ax, style.value_label(sample), "Failures so far, per system")


def _falls(estimate: Empirical, start: float, last: float, label: str, ax: "Axes") -> None:
    """The estimate where it is known. Across an interval it is not, and a box shows what it could be."""
    lower, upper, _, _ = estimate.intervals
    shown = thinned(len(upper))
    lower, upper = np.maximum(lower[shown], start), upper[shown]
    heights = np.append(1.0, np.exp(-estimate.hazard_by(upper)))
    ages = np.concatenate([[start], np.ravel([lower, upper], "F"), [last]])
    if estimate.timed:
        ax.plot(ages, np.repeat(heights, 2), color=style.BLUE, label=label)
        return
    wide = lower < upper
    breaks = 2 + 2 * np.flatnonzero(wide)
    ax.plot(*(np.insert(x, breaks, np.nan) for x in (ages, np.repeat(heights, 2))), color=style.BLUE)
    ax.plot(upper[wide], heights[1:][wide], "o", color=style.BLUE, ms=4 if wide.sum() < 40 else 1.5, label=label)
    boxes = upper[wide] - lower[wide], heights[1:][wide]
    drops = -np.diff(heights)[wide]
    bars = ax.bar(lower[wide], drops, *boxes, align="edge", color=style.SKY, alpha=0.3, label="Where it falls")
    for bar in bars:  # or the axis would end at the lowest box
        bar.sticky_edges.y.clear()


def _survival(sample: Sample, fit: Fit | None, ax: "Axes") -> "Axes":
    require_lives(sample, "A curve of survival")
    estimate = empirical(sample)
    seen = values_seen(sample)
    first, last = seen.min(), seen.max()
    start, ylabel = first, "Fraction surviving" if sample.timed else "Fraction of higher values"
    if estimate.given > -np.inf:
        start, ylabel = estimate.given, f"Fraction surviving from age {estimate.given:,.6g}"
    elif sample.timed:  # from age 0, unless that would squeeze the data into a corner
        start = max(2 * first - last, 0) if first < last and estimate.timed else 0
    name = "Kaplan-Meier" if estimate.timed else "Turnbull"
    _falls(estimate, start, last, name if sample.timed else "Observed", ax)
    ages = np.unique(sample.running()[0])
    ages = ages[ages >= start]
    if 0 < len(ages) <= 200:
        heights = np.exp(-estimate.hazard_by(ages))
        ax.plot(ages, heights, "|", color=style.INK, ms=9 if len(ages) < 40 else 5, label="Withdrawn or still running")
    if fit:
        times = np.linspace(start, last, 300)
        fitted = np.exp(fit.distribution.logsf(times) + estimate.hazard_unseen(times, fit))
        ax.plot(times, fitted, color=style.ORANGE, ls="--", label=f"Fitted {fit.family.name}")
    ax.ticklabel_format(axis="y", useOffset=False)
    return style.finish(ax, style.value_label(sample), ylabel)


_PICTURES: dict[str, Callable[..., "Axes"]] = {
    "survival": _survival,
    "records": _records,
    "repairs": _repairs,
    "series": _series,
}


def data(sample: Sample, fit: Fit | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """The data: a series, record steps, Kaplan and Meier's or Turnbull's curve, or the mean number of repairs so far.

    Where every unit entered late, both the estimate and the fit are for units that reach the first entry.

    Parameters
    ----------
    sample : Sample
    fit : Fit, optional
        Adds the fitted curve, except to records.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> ax = br.plots.data(br.Lifetimes([3, 5, 8, 9], failed=[1, 1, 0, 1]), ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['Kaplan-Meier', 'Withdrawn or still running']
    """
    return _PICTURES[look_of(sample).picture](sample, fit, style.axes(ax))


@quiet
def probability(fit: Fit, kind: str = "qq", *, ax: "Axes | None" = None) -> "Axes":
    """A probability plot. Where the family fits, the points follow the line.

    Parameters
    ----------
    fit : Fit
    kind : {"qq", "pp"}
        Values against their fitted quantiles, or observed probabilities against fitted ones.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> import classical
    >>> fit = classical.mle(br.example("insulating-fluid"), "weibull")
    >>> ax = br.plots.probability(fit, ax=Figure().subplots())
    >>> ax.get_xlabel()
    'Expected under the fitted weibull'
    """
    points = classical.plot_points(fit)
    name = style.value_label(fit.data)
    x, y, labels = points.expected, points.values, (f"Expected under the fitted {fit.family.name}", name)
    if one_of("kind", kind, ("qq", "pp")) == "pp":
        x, y, labels = points.fitted, points.empirical, ("Fitted probability", "Observed probability")
    ax = style.axes(ax)
    shown = thinned(len(x))
    ends = np.array([min(x.min(), y.min()), max(x.max(), y.max())])
    ax.plot(ends, ends, color=style.GREY, lw=1)
    ax.plot(x[shown], y[shown], "o", color=style.BLUE, ms=5 if len(x) < 100 else 2)
    if kind == "qq":
        scales.log_if_wide(ax, "x", ends)
        scales.log_if_wide(ax, "y", ends)
    return style.finish(ax, *labels)
