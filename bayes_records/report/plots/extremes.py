"""The posterior of the GEV's parameters."""

from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_records.analysis.bands import posterior_density, prior_of_xi
from bayes_records.inference.extremes.posterior import GevPosterior
from bayes_records.report import style
from classical.model.names import name_of
from classical.model.quantities import NAMED

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def parameter(post: GevPosterior, draws: Any, variable: str, *, ax: "Axes | None" = None) -> "Axes":
    """The posterior of the location, the scale or ξ, over any MCMC draws."""
    ax = style.axes(ax)
    low, high = post.quantile(variable, [0.001, 0.999])
    edges = np.linspace(low, high, 41)
    if draws:
        values = draws.idata["posterior"][variable].values.ravel()
        heights = np.histogram(values, edges)[0] / len(values) / np.diff(edges)
        ax.stairs(heights, edges, fill=True, color=style.SKY, alpha=0.4, label="MCMC draws")
    density = posterior_density(post, variable, edges)
    ax.plot((edges[1:] + edges[:-1]) / 2, density, color=style.BLUE, lw=2, label="Quadrature")
    ax.set_ylim(0, 1.25 * ax.get_ylim()[1])
    return style.finish(ax, name_of(NAMED[variable], post.data), "Posterior density")


def xi_against_its_prior(post: GevPosterior, *, ax: "Axes | None" = None) -> "Axes":
    ax = style.axes(ax)
    edges = np.linspace(post.prior.law.low, post.prior.law.high, 301)
    xi, density = (edges[1:] + edges[:-1]) / 2, posterior_density(post, "xi", edges)
    ax.axvline(0, color=style.GREY, lw=1, ls=":", label="Gumbel")
    ax.plot(xi, prior_of_xi(post, xi), color=style.ORANGE, ls="--", label="Prior")
    ax.fill_between(xi, density, color=style.SKY, alpha=0.35, lw=0)
    ax.plot(xi, density, color=style.BLUE, label="Posterior")
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    return style.finish(ax, "ξ: below 0 the tail ends, and above 0 it is heavy", "Density")
