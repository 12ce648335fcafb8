"""Groups, levels or modes on one sheet of probability paper, with the lines of their joint fit."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bayes_records.analysis.several.curves import as_own_fit, band_draws, hazard_band, hazard_line, system_positions
from bayes_records.analysis.several.result import places_of
from bayes_records.inference.several.joint_estimates import JointEstimates
from bayes_records.report import style
from bayes_records.report.plots.probability_paper import _ages_across, _draw_units, _paper_for, _percent, _rule, _widen
from classical import Fit
from classical.checks.lives import require_lives
from classical.checks.positions import plotting_positions
from classical.model.errors import DataError, tails
from classical.model.family import Family
from classical.model.quantities import Given, Quantile
from classical.model.quantities.compound import place_in_words
from classical.model.results import percent
from classical.model.samples import Accelerated, Groups, Modes, cell_names, cell_noun, cells_of, values_seen
from classical.numerics.arrays import Array, quiet
from classical.several.fit import JointFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: More samples than this cannot be told apart on a sheet; and more bands, or rows of marks, than this hide one another.
_MOST_SAMPLES, _MOST_BANDS = 8, 3
#: The line at the stress in use is shown over these fractions failed.
_IN_USE = (0.01, 0.5)


class _Series(NamedTuple):
    name: str
    place: Any
    #: None for a group that has no rate, and so no line.
    fit: Fit | None
    ages: Array
    percents: Array


def require_kind(fit: JointFit, post: JointEstimates | None, kinds: tuple[type, ...], plot: str) -> None:
    if not isinstance(fit, JointFit) or not isinstance(fit.data, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise DataError(f"plots.{plot} takes the fit of {names} data. For one sample, use plots.paper.")
    if post is None:
        return
    if not isinstance(post, JointEstimates) or (post.family, cell_names(post.data)) != (
        fit.family,
        cell_names(fit.data),
    ):
        raise DataError("The posterior is of another family or other data than the fit. Give both of the same.")


def _series(fit: JointFit) -> list[_Series]:
    """Of too many, those with the most failures."""
    cells, found = cells_of(fit.data), []
    chosen = sorted(np.argsort([-cell.events for cell in cells], kind="stable")[:_MOST_SAMPLES])
    names, places = cell_names(fit.data), places_of(fit.data)
    for index in chosen:
        require_lives(cells[index], "Probability paper")
        own = as_own_fit(cells[index], fit, places[index])
        ages, failed = plotting_positions(own) if own and cells[index].events else (np.empty(0), np.empty(0))
        found.append(_Series(names[index], places[index], own, ages, 100 * failed))
    return found


def _sheet(
    fit: JointFit, shown: list[_Series], paper: str | Family | None, ages: Array, percents: Array, ax: "Axes | None"
) -> tuple["Axes", Family, Array]:
    """Ruled paper that holds every point and these besides, with its family and the ages of a line across it."""
    fits = [each.fit for each in shown if each.fit]
    sheet, *_ = (_paper_for(each, paper) for each in fits)  # each may refuse it
    oldest = max(values_seen(each.data).max() for each in fits)
    across = _ages_across(sheet, np.concatenate([*(each.ages for each in shown), ages, [oldest]]))
    across = across[across > 0] if fit.family.positive else across
    heights = np.concatenate([*(each.percents for each in shown), percents])
    heights = heights[(heights > 0) & (heights < 100)]
    ax = style.axes(ax)
    _rule(ax, sheet, fits[0].shape)
    _widen(ax, across, heights if len(heights) else np.array([1.0, 99.0]), fresh=True)
    return ax, sheet, across


def _draw_series(ax: "Axes", fit: JointFit, shown: list[_Series], across: Array) -> None:
    of_modes = isinstance(fit.data, Modes)
    for index, each in enumerate(shown):
        name = style.legend_name(each.name)
        if each.fit is None:
            ax.plot([], [], ls="", label=f"{name} (only a bound)")
            continue
        line = _percent(hazard_line(fit, [each.place], across))
        label = "" if len(each.ages) else f"{name} (no failure)"
        look = style.line_style(index)
        ax.plot(across, line, color=look["color"], lw=1.2, ls="--" if of_modes else look["ls"], label=label)
        if len(each.ages):
            _draw_units(
                ax,
                each.fit,
                each.ages,
                each.percents,
                index,
                each.name,
                running=not of_modes and len(shown) <= _MOST_BANDS,
            )


def _finish(ax: "Axes", fit: JointFit, sheet: Family) -> "Axes":
    if (every := len(cells_of(fit.data))) > _MOST_SAMPLES:
        title = f"The {_MOST_SAMPLES} of {every} {cell_noun(fit.data)}s with the most failures"
        ax.set_title(title, fontsize="small")
    what = "failed" if fit.data.timed else "at or below"
    corner = "upper left" if every <= _MOST_BANDS and not isinstance(fit.data, Accelerated) else "beside"
    return style.finish(ax, style.value_label(fit.data), f"Percent {what} ({sheet.name} paper)", corner=corner)


def _draw_band(
    ax: "Axes", post: Any, points: Any, places: Sequence[Any], across: Array, level: float, **look: Any
) -> None:
    ax.fill_between(across, *_percent(hazard_band(post, points, places, across, level)), lw=0, alpha=0.15, **look)


@quiet
def joint_paper(
    fit: JointFit,
    post: JointEstimates | None = None,
    *,
    use: Mapping[str, float] | None = None,
    paper: str | Family | None = None,
    level: float = 0.95,
    ax: "Axes | None" = None,
) -> "Axes":
    """Groups, or the levels of a stress, on one sheet of probability paper, with the lines of their joint fit.

    The lines share a shape, so they are parallel. Of more than eight samples, those with the most failures are drawn.

    Parameters
    ----------
    fit : JointFit
        Of `Groups` or `Accelerated` data, whose units fail once.
    post : JointPosterior, optional
        It gives a band to the line at `use`; or with no `use`, to each of up to three lines.
    use : dict, optional
        A stress at which to draw a further line.
    paper : str or Family, optional
        As for `paper`.
    level : float
        The level of the bands.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's. Its y values are percents.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> import classical
    >>> data = br.Groups({"old": br.Lifetimes([3, 5, 8, 9]), "new": br.Lifetimes([7, 11, 16, 21])})
    >>> ax = br.plots.joint_paper(classical.mle(data, "weibull"), ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['old', 'new']
    """
    require_kind(fit, post, (Groups, Accelerated), "joint_paper")
    tails(level)  # a bad level is refused before anything is drawn
    shown = _series(fit)
    fractions = () if use is None else _IN_USE
    reached = np.array([fit.estimate(Given(Quantile(p), use)) for p in fractions])
    ax, sheet, across = _sheet(fit, shown, paper, reached, 100 * np.array(fractions), ax)
    _draw_series(ax, fit, shown, across)
    points = band_draws(post)
    if use is not None:
        name = style.legend_name(f"Use: {place_in_words(use)}")
        ax.plot(across, _percent(hazard_line(fit, [use], across)), color=style.INK, lw=1.5, ls="--", label=name)
        if post is not None:
            _draw_band(ax, post, points, [use], across, level, color=style.INK, label=f"Its {percent(level)} band")
    elif post is not None and len(shown) <= _MOST_BANDS:
        for index, each in enumerate(shown):
            if each.fit is not None:
                _draw_band(ax, post, points, [each.place], across, level, color=style.line_style(index)["color"])
    return _finish(ax, fit, sheet)


@quiet
def modes(
    fit: JointFit,
    post: JointEstimates | None = None,
    *,
    paper: str | Family | None = None,
    level: float = 0.95,
    ax: "Axes | None" = None,
) -> "Axes":
    """Each failure mode on probability paper, as if it acted alone, and the system that they make together.

    Parameters
    ----------
    fit : JointFit
        Of `Modes` data. Of more than eight modes, those with the most failures are drawn.
    post : JointPosterior, optional
        It gives the system's band.
    paper : str or Family, optional
        As for `paper`.
    level : float
        The level of the band.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's. Its y values are percents.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> import classical
    >>> data = br.Modes([2, 3, 5, 6, 8, 9], ["seal", "wear", "seal", "wear", "wear", None])
    >>> ax = br.plots.modes(classical.mle(data, "weibull"), ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['seal', 'wear', 'System']
    """
    require_kind(fit, post, (Modes,), "modes")
    tails(level)
    assert isinstance(fit.data, Modes)
    shown, names = _series(fit), fit.data.names
    ages, failed = system_positions(fit)
    ax, sheet, across = _sheet(fit, shown, paper, ages, 100 * failed, ax)
    _draw_series(ax, fit, shown, across)
    ax.plot(ages[failed < 1], 100 * failed[failed < 1], "o", ms=7, mfc="none", mew=0.6, color=style.GREY, zorder=2)
    ax.plot(across, _percent(hazard_line(fit, names, across)), color=style.INK, lw=1.6, label="System")
    if post is not None:
        label = f"Its {percent(level)} band"
        _draw_band(ax, post, band_draws(post), names, across, level, color=style.INK, label=label)
    return _finish(ax, fit, sheet)
