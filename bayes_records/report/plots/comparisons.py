"""One quantity, compared across methods, priors or losses."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.classical_part import intervals_by_method
from bayes_records.analysis.phrases import interval_heading
from bayes_records.analysis.result import Analysis, answers
from bayes_records.analysis.robustness import STATED
from bayes_records.inference.estimates import Estimates
from bayes_records.losses import Linex
from bayes_records.plain_text import printable
from bayes_records.report import style
from bayes_records.report.plots import scales
from bayes_records.report.tables import posterior_name
from classical.model.errors import NoEstimate, one_of
from classical.model.names import name_of
from classical.model.quantities import Given, Quantity, as_quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Bar(NamedTuple):
    label: str
    estimate: float | None
    lower: float | None
    upper: float | None
    colour: str


def _bars(bars: list[_Bar], analysis: Analysis, quantity: Quantity, ax: "Axes | None") -> "Axes":
    """An end that is off the scale, or unbounded, gets an arrowhead."""
    numbers = np.array([bar[1:4] for bar in bars], dtype=float)
    if not np.isfinite(numbers).any():
        raise NoEstimate(f"There is no interval for the {quantity} to draw.", code="does-not-exist")
    ax = style.axes(ax)
    shown = numbers[np.isfinite(numbers)]
    positive = shown[shown > 0]
    if shown.min() >= 0 and len(positive) and scales.log_if_wide(ax, "x", positive):
        left, right = positive.min() / 2, positive.max() * 2
    else:
        margin = 0.06 * (np.ptp(shown) or 1.0)
        left, right = shown.min() - margin, shown.max() + margin
    for row, (bar, (estimate, *ends)) in enumerate(zip(bars, numbers, strict=True)):
        clipped = np.clip(ends, left, right)
        ax.plot(clipped, [row, row], color=bar.colour, lw=2)
        ax.plot(estimate, row, "o", color=bar.colour, ms=6)
        for end, cut, head in zip(ends, clipped, "<>", strict=True):
            if end != cut:
                ax.plot(cut, row, head, color=bar.colour, clip_on=False)
    ax.set(xlim=(left, right), ylim=(len(bars) - 0.5, -0.5))
    ax.set_yticks(range(len(bars)), [printable(bar.label) for bar in bars], fontsize="small", parse_math=False)
    part = analysis.classical
    return style.finish(ax, f"{name_of(quantity, part.data)[:45]}, {interval_heading(part.request)}s", "")


def _among(analysis: Analysis, quantity: str | Quantity) -> Quantity:
    known = {each.label: each for each in analysis.classical.quantities}
    return known[one_of("quantity", str(quantity), known)]


def forest(analysis: Analysis, quantity: str | Quantity = "shape", *, ax: "Axes | None" = None) -> "Axes":
    """Every interval for one of an analysis's quantities. Dots are the MLE, or the posterior median.

    Parameters
    ----------
    analysis : Analysis
    quantity : str or Quantity
        One of those in the analysis.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> analysis = br.analyze(br.example("insulating-fluid"), "weibull", mcmc=False)
    >>> ax = br.plots.forest(analysis, br.Quantile(0.1), ax=Figure().subplots())
    >>> ax.get_yticklabels()[0].get_text()
    'generalised (approx.)'
    """
    quantity = _among(analysis, quantity)
    part = analysis.classical
    mle = next((each.mle for each in part.estimates if each.quantity == quantity), None)
    bars = [
        _Bar(
            f"{i.method} ({'exact' if i.exact else 'approx.'})",
            mle,
            i.lower,
            i.upper,
            style.GREEN if i.exact else style.ORANGE,
        )
        for i in intervals_by_method(part, quantity)
    ]
    label = quantity.label
    summaries = {
        posterior_name(analysis, name): each[label] for name, each in analysis.summaries.items() if label in each
    }
    bars += [_Bar(name, each.median, each.lower, each.upper, style.BLUE) for name, each in summaries.items()]
    return _bars(bars, analysis, quantity, ax)


def group_lives(analysis: Analysis, names: Sequence[Hashable], *, ax: "Axes | None" = None) -> "Axes":
    """The life by which groups are compared, for each of these, as the answer gives it."""
    found = {each.quantity: each for each in answers(analysis)}
    life = next(each.quantity for each in analysis.classical.quantities if isinstance(each, Given))
    shown = {name: found[Given(life, name)] for name in names if Given(life, name) in found}
    bars = [_Bar(style.legend_name(str(name)), *each[1:4], style.BLUE) for name, each in shown.items()]
    return _bars(bars, analysis, life, ax)


def sensitivity(analysis: Analysis, quantity: str | Quantity | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """A quantity under the other priors that the main job tried.

    Parameters
    ----------
    analysis : Analysis
    quantity : str or Quantity, optional
        By default the one that moved most.
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> analysis = br.analyze(br.example("insulating-fluid"), "weibull", mcmc=False)
    >>> ax = br.plots.sensitivity(analysis, "shape", ax=Figure().subplots())
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['Prior used', 'Prior to the power 0.5', 'Prior to the power 2']
    """
    moved = analysis.robustness
    if moved is None:
        raise NoEstimate("This analysis tried no other prior.", code="left-out")
    label = one_of("quantity", str(quantity or moved.quantity), moved.results)
    bars = [
        _Bar(name.removeprefix("the ").capitalize(), *numbers, style.BLUE if name == STATED else style.PURPLE)
        for name, numbers in moved.results[label].items()
    ]
    return _bars(bars, analysis, _among(analysis, label), ax)


def linex(
    post: Estimates,
    quantity: str | Quantity = "shape",
    constants: Sequence[float] | None = None,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """The LINEX estimate against its constant. The curve stops where the estimate does not exist.

    Parameters
    ----------
    post : Posterior or Draws
    quantity : str or Quantity
    constants : list of float, optional
        By default they reach one over the posterior's standard deviation, where the asymmetry starts to matter.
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
    >>> ax = br.plots.linex(post, "shape", [-1, 0, 1], ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['LINEX estimate', 'Posterior mean']
    """
    quantity = as_quantity(quantity, post.family)
    low, high = post.quantile(quantity, [0.16, 0.84])
    if constants is None and not 0 < high - low < np.inf:
        raise NoEstimate(
            f"The {quantity} has no spread to scale the LINEX constant by. Give constants.", code="undefined"
        )
    values = np.linspace(-2, 2, 17) / (high - low) if constants is None else np.sort(constants)
    estimates = [attempt(partial(post.estimate, quantity, Linex(c) if c else None)) for c in values]
    ax = style.axes(ax)
    ax.plot(values, np.array(estimates, dtype=float), "o-", color=style.BLUE, ms=3, label="LINEX estimate")
    if (mean := attempt(lambda: post.estimate(quantity))) is not None:
        ax.axhline(mean, color=style.GREY, ls="--", lw=1, label="Posterior mean")
    ax.set_xlim(values[0] - 0.04 * np.ptp(values) - 1e-12, values[-1] + 0.04 * np.ptp(values) + 1e-12)
    return style.finish(ax, "LINEX constant c (above 0, overestimates cost more)", name_of(quantity, post.data)[:45])
