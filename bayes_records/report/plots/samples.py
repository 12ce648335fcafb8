"""The data, and the fit against them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

import classical
from bayes_records.report import style
from bayes_records.report.schemes import look_of
from classical import Fit
from classical.checks.nonparametric import mean_cumulative_repairs
from classical.model.errors import one_of
from classical.model.samples import Repairs, Sample, values_seen
from classical.model.samples.records import Records
from classical.numerics.arrays import Array, quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def thinned(size: int, most: int = 2000) -> Array:
    """Positions of as many points as a plot can show."""
    return np.unique(np.linspace(0, size - 1, min(size, most)).astype(int))


def _records(sample: Records, fit: Fit | None, ax: "Axes") -> "Axes":
    from matplotlib.ticker import MaxNLocator

    series = sample.series
    xlabel = "Record number"
    when = ends = np.arange(1, sample.units + 1)
    if series is not None:
        years = series.labels is not None and series.labels.dtype.kind in "if"
        ends = series.labels if years and series.labels is not None else np.arange(1, series.units + 1)
        when = ends[series.record_positions(sample.upper, sample.k)[0]]
        xlabel = "Year" if years else "Position in the series"
        shown = thinned(series.units)
        ax.plot(ends[shown], series.values[shown], ".", color=style.GREY, ms=4, label="Whole series")
    ax.step(np.append(when, ends[-1]), np.append(sample.values, sample.values[-1]), where="post", color=style.BLUE)
    ax.plot(when, sample.values, "o", color=style.BLUE, ms=5, label="Records")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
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


def _survival(sample: Sample, fit: Fit | None, ax: "Axes") -> "Axes":
    estimate = classical.kaplan_meier(sample)
    ages, _ = sample.running()
    seen = values_seen(sample)
    first, last = seen.min(), seen.max()
    start = first
    if sample.timed:  # from age 0, unless that would squeeze the data into a corner
        start = max(2 * first - last, 0) if first < last else 0
    shown = thinned(len(estimate.times))
    heights = np.append(1.0, estimate.reliability[shown])
    ax.step(
        [start, *estimate.times[shown], last],
        [*heights, heights[-1]],
        where="post",
        color=style.BLUE,
        label="Kaplan-Meier" if sample.timed else "Observed",
    )
    if 0 < len(ages) <= 200:
        at_ages = np.append(1.0, estimate.reliability)[np.searchsorted(estimate.times, ages, side="right")]
        ax.plot(ages, at_ages, "|", color=style.INK, ms=9, label="Withdrawn or still running")
    if fit:
        times = np.linspace(start, last, 300)
        ax.plot(times, fit.distribution.sf(times), color=style.ORANGE, ls="--", label=f"Fitted {fit.family.name}")
    ax.ticklabel_format(axis="y", useOffset=False)
    return style.finish(
        ax, style.value_label(sample), "Fraction surviving" if sample.timed else "Fraction of higher values"
    )


_PICTURES: dict[str, Callable[..., "Axes"]] = {"survival": _survival, "records": _records, "repairs": _repairs}


def data(sample: Sample, fit: Fit | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """The data: record steps, a Kaplan-Meier curve, or the mean number of repairs so far.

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
        style.log_if_wide(ax, "x", ends)
        style.log_if_wide(ax, "y", ends)
    return style.finish(ax, *labels)
