"""ArviZ's diagnostic plots, drawn from the DataTree onto one Axes. Its own functions differ between its versions."""

from typing import TYPE_CHECKING

import numpy as np

from bayes_records.analysis.bands import replicate_band
from bayes_records.checks.predictive import PredictiveCheck
from bayes_records.report import style
from bayes_records.report.plots import scales
from bayes_records.report.schemes import look_of
from bayes_records.sampling.sampler import Draws
from classical.model.errors import NoEstimate, one_of
from classical.model.gev import is_gev
from classical.numerics.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _chains(draws: Draws, variable: str) -> Array:
    names = ("shape", "rate", "log_shape", "log_rate")
    known = ("location", "scale", "log_scale", "xi") if is_gev(draws.family) else names
    return draws.idata["posterior"][one_of("variable", variable, known)].values


def _colour(chain: int) -> str:
    return style.COLOURS[chain % len(style.COLOURS)]


def trace(draws: Draws, variable: str = "log_shape", *, ax: "Axes | None" = None) -> "Axes":
    """Each chain's draws in order, with any divergences marked. Healthy chains overlap like noise.

    Parameters
    ----------
    draws : Draws
    variable : {"log_shape", "log_rate", "shape", "rate"}
        For "gev": "location", "scale", "log_scale" or "xi".
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> draws = br.mcmc(br.example("insulating-fluid"), "weibull", seed=1, progress=False)
    >>> ax = br.plots.trace(draws, ax=Figure().subplots())
    >>> ax.get_xlabel()
    'Draw, in each of 4 chains'
    """
    chains = _chains(draws, variable)
    ax = style.axes(ax)
    for chain, values in enumerate(chains):
        ax.plot(values, color=_colour(chain), lw=0.4, alpha=0.7)
    diverging = draws.idata["sample_stats"]["diverging"].values
    if diverging.any():
        ax.plot(np.nonzero(diverging)[1], chains[diverging], "x", color=style.INK, label="Divergence")
    return style.finish(ax, f"Draw, in each of {len(chains)} chains", variable.replace("_", " ").capitalize())


def rank(draws: Draws, variable: str = "log_shape", *, ax: "Axes | None" = None) -> "Axes":
    """Where each chain's draws rank among all of them. Healthy chains are flat.

    Parameters
    ----------
    draws : Draws
    variable : {"log_shape", "log_rate", "shape", "rate"}
        For "gev": "location", "scale", "log_scale" or "xi".
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> draws = br.mcmc(br.example("insulating-fluid"), "weibull", seed=1, progress=False)
    >>> ax = br.plots.rank(draws, ax=Figure().subplots())
    >>> ax.get_xlabel()
    'Rank of log shape among all draws'
    """
    chains = _chains(draws, variable)
    ax = style.axes(ax)
    ranks = chains.ravel().argsort().argsort().reshape(chains.shape)
    edges = np.linspace(0, chains.size, 21)
    counts = np.array([np.histogram(own, edges)[0] for own in ranks])
    scale = 0.9 / counts.max()
    for chain, heights in enumerate(counts, start=1):
        ax.stairs(chain + scale * heights, edges, baseline=chain, fill=True, color=_colour(chain - 1), alpha=0.75)
        ax.hlines(chain + scale * counts.mean(), 0, chains.size, color=style.INK, ls="--", lw=0.8)
    ax.set_yticks(np.arange(len(chains)) + 1.4, [str(chain + 1) for chain in range(len(chains))])
    ax.grid(False)
    return style.finish(ax, f"Rank of {variable.replace('_', ' ')} among all draws", "Chain")


def energy(draws: Draws, *, ax: "Axes | None" = None) -> "Axes":
    """The energy's spread against that of its steps. Healthy steps are about as wide.

    Parameters
    ----------
    draws : Draws
    ax : matplotlib.axes.Axes, optional
        By default a new figure's.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bayes_records as br
    >>> from matplotlib.figure import Figure
    >>> draws = br.mcmc(br.example("insulating-fluid"), "weibull", seed=1, progress=False)
    >>> ax = br.plots.energy(draws, ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['Energy', 'Change in energy']
    """
    ax = style.axes(ax)
    energies = draws.idata["sample_stats"]["energy"].values
    levels = (energies - energies.mean()).ravel()
    steps = np.diff(energies).ravel()
    low, high = np.quantile(np.append(levels, steps), [0.001, 0.999])
    edges = np.linspace(low, high, 41).tolist()
    ax.hist(levels, edges, density=True, color=style.SKY, alpha=0.6, label="Energy")
    ax.hist(steps, edges, density=True, color=style.VERMILION, histtype="step", lw=1.5, label="Change in energy")
    return style.finish(ax, f"Energy about its mean (BFMI {draws.diagnostics.bfmi:.2f})", "Density")


def predictive(check: PredictiveCheck, *, ax: "Axes | None" = None) -> "Axes":
    """The observed events, in order, among those of experiments replicated from the posterior.

    Parameters
    ----------
    check : PredictiveCheck
        The result of `predictive_check`.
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
    >>> ax = br.plots.predictive(br.predictive_check(post), ax=Figure().subplots())
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['95% of replicates', '50% of replicates', 'Observed']
    """
    from matplotlib.ticker import MaxNLocator

    size = min(len(check.observed), check.replicated.shape[1])
    if not size:
        raise NoEstimate("There is no event to compare with the replicates.", code="too-few-events")
    ax = style.axes(ax)
    order = np.arange(1, size + 1)
    low, lower, upper, high = replicate_band(check, [0.025, 0.25, 0.75, 0.975])
    ceiling = np.nanmax(check.replicated[np.isfinite(check.replicated)], initial=check.observed.max())
    for bottom, top, alpha, label in ((low, high, 0.3, "95% of replicates"), (lower, upper, 0.6, "50% of replicates")):
        ax.fill_between(
            order,
            np.minimum(bottom, ceiling),
            np.minimum(top, ceiling),
            color=style.SKY,
            alpha=alpha,
            lw=0,
            label=label,
        )
    ax.plot(
        np.arange(len(check.observed)) + 1,
        check.observed,
        "o-",
        color=style.INK,
        ms=4 if size < 40 else 0,
        lw=1,
        label="Observed",
    )
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    if check.observed.min() > 0 and np.minimum(high, ceiling).max() > 8 * check.observed.max():
        scales.log_axis(ax, "y")
        ax.set_ylim(
            max(low.min(), check.observed.min() / 100) / 1.5, min(ceiling, high.max(), 1e3 * check.observed.max()) * 1.5
        )
    return style.finish(ax, look_of(check.data).order_label, style.value_label(check.data))
