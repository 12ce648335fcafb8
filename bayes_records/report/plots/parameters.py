"""The posterior of the shape and the rate."""

from typing import TYPE_CHECKING

import numpy as np

from bayes_records.analysis.bands import posterior_density
from bayes_records.inference.estimates import cloud_of
from bayes_records.inference.posteriors import Posterior
from bayes_records.priors.matching import proper_in_shape
from bayes_records.report import style
from bayes_records.sampling.sampler import Draws
from classical import JointRegion, WaldEllipse
from classical.model.errors import one_of
from classical.numerics.arrays import Array, quiet
from classical.numerics.floats import TINY

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMES = {"shape": "Shape", "log_rate": "Log rate"}


def _edges(post: Posterior, variable: str, bins: int = 60) -> Array:
    low, high = post.quantile(variable, [0.001, 0.999])
    margin = 0.08 * (high - low) or 0.1 * abs(high)
    return np.linspace(max(low - margin, low / 2) if variable == "shape" else low - margin, high + margin, bins + 1)


def _density(post: Posterior, variable: str, edges: Array) -> tuple[Array, Array]:
    return (edges[1:] + edges[:-1]) / 2, posterior_density(post, variable, edges)


def _stems(ax: "Axes", shapes: Array, heights: Array, colour: str, label: str) -> None:
    ax.vlines(shapes, 0, heights, color=colour, lw=1)
    ax.plot(shapes, heights, "o", color=colour, ms=4, label=label)


def posteriors(
    soland: Posterior | None,
    continuous: Posterior | None,
    draws: Draws | None = None,
    variable: str = "shape",
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """The three posteriors of one parameter, overlaid. The grid's weights are scaled to a density.

    Parameters
    ----------
    soland, continuous : Posterior or None
        The posterior on a grid, and the continuous one.
    draws : Draws, optional
    variable : {"shape", "log_rate"}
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
    >>> ax = br.plots.posteriors(post.on_grid(), post, ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['Continuous prior', 'Soland grid']
    """
    ax = style.axes(ax)
    name = _NAMES[one_of("variable", variable, _NAMES)]
    edges = _edges(continuous or soland or draws, variable)  # type: ignore[arg-type]
    if draws:
        values = draws.idata["posterior"][variable].values.ravel()
        heights = np.histogram(values, edges[::2])[0] / len(values) / np.diff(edges[::2])
        ax.stairs(heights, edges[::2], fill=True, color=style.SKY, alpha=0.4, label="MCMC draws")
    if continuous:
        ax.plot(*_density(continuous, variable, edges), color=style.BLUE, lw=2, label="Continuous prior")
    if soland and variable == "shape":
        widths = np.gradient(soland.shapes) if len(soland.shapes) > 1 else 1.0
        _stems(ax, soland.shapes, soland.weights / widths, style.VERMILION, "Soland grid")
    elif soland:
        ax.plot(*_density(soland, variable, edges), color=style.VERMILION, ls="--", label="Soland grid")
    ax.set(xlim=edges[[0, -1]], ylim=(0, 1.3 * ax.get_ylim()[1]))
    return style.finish(ax, name, "Posterior density")


@quiet
def prior_posterior(post: Posterior, *, ax: "Axes | None" = None) -> "Axes":
    """The shape's prior against its posterior. An improper prior is drawn to an arbitrary scale.

    Parameters
    ----------
    post : Posterior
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
    >>> ax = br.plots.prior_posterior(post, ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['Prior (improper; any scale)', 'Posterior']
    """
    ax = style.axes(ax)
    prior = post.prior
    if prior.grid is not None:
        masses = np.exp(prior.terms(prior.grid).log_weight)
        ax.plot(prior.grid, masses / masses.sum(), "s--", color=style.ORANGE, ms=4, label="Prior")
        _stems(ax, post.shapes, post.weights, style.BLUE, "Posterior")
        ax.set_ylim(bottom=0)
        return style.finish(ax, "Shape", "Probability")
    edges = _edges(post, "shape", 150)
    x, density = _density(post, "shape", edges)
    wide = np.linspace(x[0], x[-1], 300)
    believed = proper_in_shape(prior)
    if believed:  # widen the view toward the prior's bulk, but keep the posterior visible
        low, high = prior.shape_quantile(np.array([0.02, 0.9]))
        reach = 3 * (x[-1] - x[0])
        wide = np.linspace(max(min(low, x[0]), x[0] - reach), min(max(high, x[-1]), x[-1] + reach), 300)
    heights = np.exp(prior.terms(wide).log_weight)
    heights = heights if believed else heights / heights[density.argmax() * 2] * density.max() / 4
    ax.plot(wide, heights, color=style.ORANGE, ls="--", label="Prior" if believed else "Prior (improper; any scale)")
    ax.fill_between(x, density, color=style.SKY, alpha=0.35, lw=0)
    ax.plot(x, density, color=style.BLUE, label="Posterior")
    top = np.clip(heights.max(), density.max(), 3 * density.max()) if believed else density.max()
    ax.set_ylim(0, 1.3 * top)
    return style.finish(ax, "Shape", "Density")


@quiet
def joint(
    post: Posterior | Draws,
    region: JointRegion | None = None,
    ellipse: WaldEllipse | None = None,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Posterior draws of both parameters, with the exact region and the Wald ellipse.

    The rate's axis is logarithmic, so the ellipse looks bent, and runs off the bottom where it reaches negative rates.

    Parameters
    ----------
    post : Posterior or Draws
    region : JointRegion, optional
    ellipse : WaldEllipse, optional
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
    >>> post = br.posterior(br.example("insulating-fluid"), "weibull")
    >>> ax = br.plots.joint(post, classical.joint_region(post.data, "weibull"), ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['Posterior draws', 'Exact region']
    """
    ax = style.axes(ax)
    shapes, log_rates = (part[:2000] for part in cloud_of(post))
    ax.plot(shapes, log_rates, ".", color=style.BLUE, ms=3.5, alpha=0.45, mew=0, label="Posterior draws")
    shown = [np.quantile([shapes, log_rates], [0.002, 0.998], axis=1)]
    if region and region.shape.upper < np.inf:
        outline = region.boundary(log_rate=True)
        ax.plot(*outline, color=style.GREEN, lw=1.6, label="Exact region" if region.exact else "Pivots' region")
        shown.append(np.transpose(outline))
    low, high = np.vstack(shown).min(0), np.vstack(shown).max(0)
    margin = 0.06 * np.where(high > low, high - low, 1.0)
    if ellipse:
        x, rates = ellipse.boundary(3000)
        ax.plot(x, np.log(np.maximum(rates, TINY)), color=style.VERMILION, ls="--", lw=1.4, label="Wald ellipse")
    ax.set(xlim=(low[0] - margin[0], high[0] + margin[0]), ylim=(low[1] - margin[1], high[1] + margin[1]))
    return style.finish(ax, "Shape", "Log rate")
