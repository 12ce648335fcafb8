"""The probability plot on Weibull, lognormal or a family's own paper."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_records.analysis.bands import ages_asked, hazard_band
from bayes_records.inference.estimates import Estimates
from bayes_records.report import style
from bayes_records.report.plots import scales
from bayes_records.report.plots.samples import thinned
from classical import Fit
from classical.checks.lives import require_lives
from classical.checks.positions import plotting_positions
from classical.model.errors import DataError, tails
from classical.model.families import WEIBULL, as_family
from classical.model.family import Family, is_location_scale
from classical.model.quantities import Quantity
from classical.model.results import percent
from classical.model.samples import values_seen
from classical.numerics.arrays import Array, quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: It marks the fitted lines, so that a sheet knows how many samples it holds.
_LINE = "fitted-line"
#: The line is followed this far beyond the points, in percent. Further out it would squeeze them into a corner.
_LEAST_SHOWN, _MOST_SHOWN = 1e-12, 99.9
#: A sheet has about this many places along each axis that the eye can tell apart.
_PLACES = 400
#: More marks for running units than this would merge into a bar.
_MOST_MARKS = 80


def _paper_for(fit: Fit, paper: str | Family | None) -> Family:
    if paper is None:
        return fit.family if is_location_scale(fit.family) or not fit.family.positive else WEIBULL
    chosen = as_family(paper)
    if chosen != fit.family and not is_location_scale(chosen):
        raise DataError(
            f"The {chosen.name} family's paper depends on its shape, and this fit is {fit.family.name}. "
            'Use paper="weibull" or "lognormal", or fit that family.'
        )
    if chosen.positive and values_seen(fit.data).min() <= 0:
        raise DataError(f'{chosen.name.capitalize()} paper has no place for values of 0 or less. Use paper="gumbel".')
    return chosen


def _rule(ax: "Axes", paper: Family, shape: float) -> None:
    if not is_location_scale(paper):
        scales.own_ages(ax, paper, shape)
    elif paper.positive:
        scales.log_axis(ax, "x", ruled=True)
    scales.percent_failed(ax, paper)
    ax.grid(which="minor", color="#F2F2F2", linewidth=0.5)


def _ages_across(paper: Family, ages: Array) -> Array:
    """Ages for the line, from a little before the first of these to a little after the last."""
    low, high = paper.to_axis(ages.min()), paper.to_axis(ages.max())
    margin = 0.05 * (high - low) or 0.5
    return paper.from_axis(np.linspace(low - margin, high + margin, 120))


def _percent(log_hazard: Array) -> Array:
    return np.minimum(-100 * np.expm1(-np.exp(log_hazard)), scales.TOP_PERCENT)


def _widen(ax: "Axes", ages: Array, percents: Array, *, fresh: bool) -> None:
    """Bring these into view, with what the sheet already shows."""
    scale = ax.yaxis.get_transform()
    low, high = scale.transform(np.array([percents.min(), percents.max()]))
    margin = max(0.06 * (high - low), 0.3)  # and more below, where the running units are marked
    heights = scale.inverted().transform(np.array([low - 1.5 * margin, high + margin]))
    if not fresh:
        ages, heights = np.append(ages, ax.get_xlim()), np.append(heights, ax.get_ylim())
    ax.set(xlim=(ages.min(), ages.max()), ylim=(heights.min(), min(heights.max(), scales.TOP_PERCENT)))


def _distinguishable(ax: "Axes", ages: Array, percents: Array) -> Array:
    """The first of the points at each place on the sheet. Every point of a sparse tail is kept."""
    places = (ax.transData + ax.transAxes.inverted()).transform(np.column_stack([ages, percents]))
    return np.unique(np.round(places * _PLACES) @ [1, 1j], return_index=True)[1]


def _draw_units(
    ax: "Axes", fit: Fit, ages: Array, percents: Array, index: int, label: str | None, *, running: bool = True
) -> None:
    """The failures as points, and the running units along the foot of the sheet."""
    look = style.line_style(index, joined=False)
    inside = percents < 100
    shown = _distinguishable(ax, ages[inside], percents[inside])
    look["ms"] = 4.5 if len(shown) < 40 else 2.5
    name = style.legend_name(label) if label else "Failures" if fit.data.timed else "Values"
    ax.plot(ages[inside][shown], percents[inside][shown], **look, label=name, zorder=3)
    edge: dict[str, Any] = {"ls": "", "transform": ax.get_xaxis_transform(), "scalex": False, "scaley": False}
    if not inside.all():  # the paper has no place for 100%
        name = "" if label else "All had failed"
        ax.plot(ages[~inside][:1], [0.98], marker="^", ms=5, color=look["color"], mfc="none", label=name, **edge)
    marked = np.unique(fit.data.running()[0])
    marked = marked[marked >= ax.get_xlim()[0]]
    if running and len(marked):
        marked = marked[thinned(len(marked), _MOST_MARKS)]
        colour, name = (look["color"], "") if label else (style.GREY, "Still running")
        height = np.full(len(marked), 0.02 + 0.03 * index)
        ax.plot(marked, height, marker="|", ms=6, mew=0.7, color=colour, label=name, **edge)


@quiet
def paper(
    fit: Fit,
    post: Estimates | None = None,
    *,
    paper: str | Family | None = None,
    level: float = 0.95,
    at: Sequence[float | Quantity] = (),
    label: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The probability plot: percent failed against age, with the fitted line and a pointwise band.

    The points are Kaplan and Meier's estimate in the middle of each jump, or Turnbull's at each age at which failures
    were found. With late entry, the fit supplies the hazard at ages when no unit was watched.

    Parameters
    ----------
    fit : Fit
        Of units that fail once.
    post : Posterior or Draws, optional
        It gives the band. Without it the band is the profile likelihood's, which runs short on few failures.
    paper : str or Family, optional
        The family that is straight on the sheet, such as "weibull" or "lognormal". By default the fit's own, or
        Weibull's if its own would depend on the fitted shape, as Chen's does.
    level : float
        The level of the band.
    at : list of float or Quantity
        Ages that the line must reach. A `Reliability`, `Hazard` or `Quantile` stands for its age.
    label : str, optional
        The sample's name. To put several samples on one sheet, give each a label and the same `ax`.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's. Its y values are percents.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    NoEstimate
        For records and repairs.

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> import classical
    >>> fit = classical.mle(br.Lifetimes([230, 334, 423, 990, 1200], [1, 1, 1, 1, 0], [1, 1, 1, 1, 50]), "weibull")
    >>> ax = br.plots.paper(fit, at=[br.Quantile(0.5)], ax=Figure().subplots())
    >>> ax.get_ylabel()
    'Percent failed (weibull paper)'
    """
    require_lives(fit.data, "Probability paper")
    tails(level)  # a bad level is refused before anything is drawn
    if post is not None and post.family != fit.family:
        raise DataError(f"The fit is {fit.family.name} and the posterior {post.family.name}. Give both of one family.")
    sheet = _paper_for(fit, paper)
    ages, failed = plotting_positions(fit)
    asked = ages_asked(at, fit, post)
    asked = asked[(np.abs(asked) < style.DRAWABLE) & ((asked > 1 / style.DRAWABLE) | (not sheet.positive))]
    reached = np.append(asked, values_seen(fit.data).max())
    across = _ages_across(sheet, np.append(ages, reached))
    # A positive family has nothing below 0, where Gumbel's paper may reach.
    across = across[across > 0] if fit.family.positive else across
    line, at_reached = (_percent(fit.family.log_hazard_to(x, fit.shape, fit.log_rate)) for x in (across, reached))
    band = _percent(hazard_band(fit, post, across, level))

    ax = style.axes(ax)
    index = sum(each.get_gid() == _LINE for each in ax.lines)
    if not index:
        _rule(ax, sheet, fit.shape)
    heights = np.append(100 * failed[(failed > 0) & (failed < 1)], np.clip(at_reached, _LEAST_SHOWN, _MOST_SHOWN))
    _widen(ax, across, heights, fresh=not index)
    _draw_units(ax, fit, ages, 100 * failed, index, label)
    colour = style.line_style(index)["color"]
    name = "" if label else f"Fitted {fit.family.name}"
    ax.plot(across, line, color=colour if label else style.INK, lw=1.3, label=name, gid=_LINE)
    name = "" if label else f"{percent(level)} band ({'likelihood' if post is None else 'posterior'})"
    ax.fill_between(across, *band, color=colour if label else style.SKY, alpha=0.15 if label else 0.3, lw=0, label=name)
    what = "failed" if fit.data.timed else "at or below"
    return style.finish(ax, style.value_label(fit.data), f"Percent {what} ({sheet.name} paper)", corner="upper left")
