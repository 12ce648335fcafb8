"""Curves with pointwise bands, and predictions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr, ndtri

from bayes_records.analysis.bands import ages_asked, at_mle, posterior_band
from bayes_records.inference.estimates import Estimates
from bayes_records.prediction.arrivals import Prediction
from bayes_records.report import style
from bayes_records.report.plots import scales
from bayes_records.report.plots.samples import thinned
from classical import Fit
from classical.checks.exceedances import Exceedances, exceedances
from classical.model.errors import tails
from classical.model.names import steps_of
from classical.model.quantities import Hazard, Quantile, Quantity, Reliability, ReturnLevel
from classical.model.results import percent
from classical.model.samples import Sample, series_of, tail_of, values_seen
from classical.numerics.arrays import Array, quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A curve that reaches this many times as far as the data would squeeze them into a corner of a linear axis.
_FAR = 20
#: The normal scores at which a prediction is drawn: from 1% to 99%.
_SCORES = np.linspace(-2.3, 2.3, 26)


def _times(post: Estimates) -> Array:
    """The range of the data, and a little beyond."""
    values = values_seen(post.data)
    low, high = values.min(), values.max()
    width = high - low or abs(high) or 1.0
    if not post.family.positive:
        return np.linspace(max(low - 0.3 * width, 0.0 if low > 0 else -np.inf), high + 0.1 * width, 80)
    start = low - 0.5 * width if low > 0.8 * high and low < high else min(low, high / 100)
    return np.linspace(start, high + 0.1 * width, 80)


def _reaching(ax: "Axes", times: Array, post: Estimates, fit: Fit | None, at: Sequence[float | Quantity]) -> Array:
    """These times, stretched to the ages asked about. A line then marks where the data end."""
    asked = ages_asked(at, fit, post)
    asked = asked[(np.abs(asked) < style.DRAWABLE) & ((asked > 0) | (not post.family.positive))]
    low, high = asked.min(initial=times[0]), asked.max(initial=times[-1])
    if (low, high) == (times[0], times[-1]):
        return times
    last = values_seen(post.data).max()
    if times[-1] < high and last < high:
        ax.axvline(last, color=style.GREY, lw=1, ls=":", label="End of the data")
    if low > 0 and high > _FAR * times[-1]:
        scales.log_axis(ax, "x")
        return np.geomspace(low, high, 2 * len(times))
    return np.union1d(times, np.linspace(low, high, len(times)))


@quiet
def _band(
    ax: "Axes", post: Estimates, fit: Fit | None, x: Array, quantities: Sequence[Quantity], level: float
) -> Array:
    lower, upper, median = np.clip(
        posterior_band(post, quantities, [*tails(level), 0.5]), -style.DRAWABLE, style.DRAWABLE
    )
    ax.fill_between(x, lower, upper, color=style.SKY, alpha=0.35, lw=0, label=f"{percent(level)} band")
    ax.plot(x, median, color=style.BLUE, label="Posterior median")
    if fit:
        fitted = np.clip(at_mle(fit, quantities), -style.DRAWABLE, style.DRAWABLE)
        ax.plot(x, fitted, color=style.ORANGE, ls="--", label="MLE")
    return np.array([lower, median, upper])


def _fit_view(ax: "Axes", band: Array) -> None:
    """A log axis for a wide band, which may not squeeze the median out of sight."""
    lower, median, upper = band
    if median.min() >= 0 and upper.max() > 30 * median.min() and median.max() > 0:
        scales.log_axis(ax, "y")
        floor = max(lower.min(), median.min() / 30, median.max() / 1e4)
        ax.set_ylim(floor / 1.3, min(upper.max(), median.max() * 30) * 1.3)


def _keep_in_view(ax: "Axes", band: Array, values: Array) -> None:
    """A wide band may leave the view by as much as the median and the observations span, and so never flatten them."""
    central = np.append(band[1], values)
    spread = np.ptp(central) or 1.0
    low = max(min(band[0].min(), central.min()), central.min() - spread)
    high = min(max(band[2].max(), central.max()), central.max() + spread)
    ax.set_ylim(low - 0.04 * (high - low), high + 0.04 * (high - low))


@quiet
def reliability(
    post: Estimates,
    fit: Fit | None = None,
    *,
    level: float = 0.95,
    at: Sequence[float | Quantity] = (),
    ax: "Axes | None" = None,
) -> "Axes":
    """The reliability over the range of the data, with a pointwise band.

    Parameters
    ----------
    post : Posterior or Draws
    fit : Fit, optional
        Adds the MLE's curve.
    level : float
        The level of the band.
    at : list of float or Quantity
        Ages that the curve must reach. A `Reliability`, `Hazard` or `Quantile` stands for its age.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> post = br.posterior(br.example("insulating-fluid"), "weibull")
    >>> ax = br.plots.reliability(post, ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['95% band', 'Posterior median']
    """
    ax = style.axes(ax)
    times = _times(post)
    spent = posterior_band(post, [Quantile(0.99)], [0.9]).item()
    if times[0] < spent < times[-1] / 2:  # repairs go on long after a first failure is certain
        times = np.linspace(min(times[0], spent / 100), spent, len(times))
    times = _reaching(ax, times, post, fit, at)
    _band(ax, post, fit, times, [Reliability(t) for t in times], level)
    ax.ticklabel_format(axis="y", useOffset=False)
    return style.finish(
        ax, style.value_label(post.data), "Reliability" if post.data.timed else "Chance of a higher value"
    )


def hazard(
    post: Estimates,
    fit: Fit | None = None,
    *,
    level: float = 0.95,
    at: Sequence[float | Quantity] = (),
    ax: "Axes | None" = None,
) -> "Axes":
    """The hazard over the range of the data, with a pointwise band.

    Parameters
    ----------
    post : Posterior or Draws
    fit : Fit, optional
        Adds the MLE's curve.
    level : float
        The level of the band.
    at : list of float or Quantity
        Ages that the curve must reach. A `Reliability`, `Hazard` or `Quantile` stands for its age.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> post = br.posterior(br.example("insulating-fluid"), "weibull")
    >>> ax = br.plots.hazard(post, level=0.9, ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['90% band', 'Posterior median']
    """
    ax = style.axes(ax)
    times = _reaching(ax, _times(post), post, fit, at)
    unit = post.data.source.unit[:20]
    _fit_view(ax, _band(ax, post, fit, times, [Hazard(t) for t in times], level))
    return style.finish(ax, style.value_label(post.data), f"Hazard (1/{unit})" if unit else "Hazard")


def _observed(data: Sample) -> tuple[Exceedances, str] | None:
    """Records with no dates have no return periods of their own, but the series that they came from has."""
    if data.timed:
        return None
    if not data.counts_events:
        return exceedances(data), "Observed" if series_of(data) is data else "Records"
    series = series_of(data)
    return None if series is None else (exceedances(series), "Whole series")


def _draw_observed(ax: "Axes", seen: Exceedances, label: str) -> None:
    known = np.flatnonzero(seen.lower == seen.upper)
    known = np.union1d(known[:200], known[thinned(len(known))])  # the most extreme are all kept
    ax.plot(seen.periods[known], seen.values[known], "o", color=style.INK, ms=3.5, label=label)
    if (ranged := seen.lower < seen.upper).any():
        periods, values, lower, upper = (column[ranged] for column in seen)
        ax.vlines(
            periods, *np.where(np.isfinite([lower, upper]), [lower, upper], values), color=style.VERMILION, lw=1.2
        )
        for marker, shown, name in (
            ("s", np.isfinite(upper - lower), "Known within a range"),
            ("^", np.isinf(upper), "At least"),
            ("v", np.isinf(lower), "At most"),
        ):
            if shown.any():
                ax.plot(periods[shown], values[shown], marker, color=style.VERMILION, ms=4, label=name)


def return_levels(post: Estimates, fit: Fit | None = None, *, level: float = 0.95, ax: "Axes | None" = None) -> "Axes":
    """The value passed once in each period on average, toward the tail that the data watch.

    A series, or dated records, are drawn at their plotting positions, which allow for historical years and for the
    values that set no record. The axis is Gumbel's, so for maxima that family is a straight line.

    Parameters
    ----------
    post : Posterior or Draws
    fit : Fit, optional
        Adds the MLE's curve.
    level : float
        The level of the band.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> post = br.posterior(br.example("rainfall"), "weibull")
    >>> ax = br.plots.return_levels(post, ax=Figure().subplots())
    >>> [label.get_text() for label in ax.get_xticklabels()]
    ['2', '10', '100', '1,000']
    """
    ax = style.axes(ax)
    observed = _observed(post.data)
    reached = np.append(observed[0].periods if observed else [], [2, 1000])
    periods = 1 + np.geomspace(reached.min() - 1, reached.max() - 1, 60)
    band = _band(ax, post, fit, periods, [ReturnLevel(p, tail_of(post.data)) for p in periods], level)
    if observed:
        _draw_observed(ax, *observed)
        _keep_in_view(ax, band, observed[0].values)
    else:
        _fit_view(ax, band)
    scales.return_periods(ax, periods[0], periods[-1])
    corner = "upper left" if tail_of(post.data) == "upper" else "upper right"
    return style.finish(ax, f"Return period ({steps_of(post.data)})", style.value_label(post.data), corner=corner)


@quiet
def _along(predicted: Prediction, marked: Array) -> tuple[Array, Array]:
    """Points of a distribution function, in order, which include the `marked` probabilities.

    A quantile costs several probabilities. So a few quantiles only show where to ask for those.
    """
    knots = np.union1d(marked, ndtr(_SCORES[[0, -1]]))
    at_knots = predicted.quantile(knots)
    if at_knots[0] > 0:
        between = np.exp(np.interp(_SCORES[1:-1], ndtri(knots), np.log(at_knots)))
    else:
        between = np.interp(_SCORES[1:-1], ndtri(knots), at_knots)
    between = between[np.isfinite(between)]
    values, p = np.append(at_knots, between), np.append(knots, predicted.cdf(between) if len(between) else [])
    order = np.lexsort((p, values))
    return values[order], p[order]


def prediction(
    predicted: Prediction, sample: Sample | None = None, *, level: float = 0.95, ax: "Axes | None" = None
) -> "Axes":
    """The chance that a future value is above each level.

    Parameters
    ----------
    predicted : Prediction
    sample : Sample, optional
        It names the axis. For lower records the plot shows the chance of a lower value.
    level : float
        The level of the shaded interval.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> post = br.posterior(br.example("insulating-fluid"), "weibull")
    >>> ax = br.plots.prediction(post.predict_life(), ax=Figure().subplots())
    >>> ax.get_xlabel()
    'Life of a new unit'
    """
    ax = style.axes(ax)
    low, high = tails(level)
    upward = sample is None or tail_of(sample) == "upper"
    values, p = _along(predicted, np.array([low, 0.5, high]))
    chance = 1 - p if upward else p
    ax.plot(values, chance, color=style.BLUE)
    inside = (p >= low) & (p <= high)
    ax.fill_between(
        values[inside], chance[inside], color=style.SKY, alpha=0.35, lw=0, label=f"{percent(level)} interval"
    )
    ax.plot(values[np.abs(p - 0.5).argmin()], 0.5, "o", color=style.BLUE, label="Median")
    ax.set_ylim(0, 1)
    scales.log_if_wide(ax, "x", values)
    xlabel = f"{style.value_label(sample)}: {predicted.label}" if sample else predicted.label.capitalize()
    return style.finish(ax, xlabel, f"Chance of a {'higher' if upward else 'lower'} value")
