"""Life against stress, on axes that make the law a straight line."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_records.analysis.several.curves import carried_lives, life_band
from bayes_records.inference.several.joint_estimates import JointEstimates
from bayes_records.plain_text import printable
from bayes_records.report import style
from bayes_records.report.plots.joint_paper import require_kind
from bayes_records.report.plots.samples import thinned
from bayes_records.report.plots.scales import decades, log_axis, set_ticks, spaced
from classical.model.errors import one_of, tails
from classical.model.quantities import Given, Quantile
from classical.model.quantities.compound import place_in_words
from classical.model.results import percent
from classical.model.samples import Accelerated
from classical.model.samples.accelerated import terms_at
from classical.model.samples.stresses import Stress
from classical.numerics.arrays import Array, quiet
from classical.several.fit import JointFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Stresses at which the band is found. It is smooth, and without a posterior each costs a profile.
_STRESSES = 15
#: The lines reach this share of the stresses' range beyond it.
_MARGIN = 0.04
#: The most marks of one kind at one level.
_MOST_MARKS = 200
_SCALE_NAMES = {"arrhenius": "Arrhenius scale", "power": "log scale", "linear": "linear scale"}


def _rule(ax: "Axes", law: Stress, across: Array) -> None:
    """The x axis is the stress's term, turned to rise with the stress. Its inverse is only needed in view."""
    from matplotlib.ticker import MaxNLocator

    fine = np.interp(np.linspace(0, 1, 400), np.linspace(0, 1, len(across)), across)
    way = np.sign(np.diff(law.term(across[[0, -1]])))[0]
    forward = quiet(lambda x: way * law.term(np.asarray(x, dtype=float)))
    ax.set_xscale("function", functions=(forward, lambda y: np.interp(y, forward(fine), fine)))
    ax.set_xlim(across[0], across[-1])
    log_axis(ax, "y")

    def stresses() -> list[float]:
        wide = law.law == "power" and across[-1] > 6 * across[0]
        wanted = (
            decades(ax.xaxis, (1, 2, 5)) if wide else MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(*ax.get_xlim())
        )
        return spaced(ax.xaxis, wanted, 0.07)

    set_ticks(ax.xaxis, stresses, list)
    ax.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")


def _across(law: Stress, values: list[float]) -> Array:
    """Stresses from a little below these to a little above, and never to an impossible one."""
    low, high = min(values), max(values)
    if law.law == "power":
        return np.geomspace(low / (high / low) ** _MARGIN, high * (high / low) ** _MARGIN, _STRESSES)
    start = low - _MARGIN * (high - low)
    possible = np.isfinite(law.term(np.float64(start))) and law.term(start) * law.term(low) > 0
    return np.linspace(start if possible or law.law == "linear" else low, high + _MARGIN * (high - low), _STRESSES)


def _draw_units(ax: "Axes", fit: JointFit, stress: str, held: Mapping[str, float]) -> None:
    marks: dict[str, list[tuple[float, float]]] = {"Failed": [], "Found failed": [], "Still running": []}
    for value, rows in carried_lives(fit, stress, held):
        timed = rows.lower == rows.upper
        for name, kept in zip(marks, (timed, rows.failed & ~timed, ~rows.failed), strict=True):
            ages = np.unique(rows.last_seen[kept & (rows.last_seen > 0)])
            marks[name] += [(value, age) for age in ages[thinned(len(ages), _MOST_MARKS)]] if len(ages) else []
    looks: list[dict[str, Any]] = [
        {"marker": "o", "color": style.VERMILION, "ms": 3.5},
        {"marker": "v", "color": style.VERMILION, "ms": 4},
        {"marker": "^", "color": style.INK, "mfc": "none", "ms": 5, "mew": 0.8},
    ]
    for (name, points), look in zip(marks.items(), looks, strict=True):
        if points:
            ax.plot(*zip(*points, strict=True), ls="", label=name, zorder=3, **look)


@quiet
def life_stress(
    fit: JointFit,
    post: JointEstimates | None = None,
    *,
    use: Mapping[str, float] | None = None,
    stress: str | None = None,
    p: float = 0.1,
    level: float = 0.95,
    ax: "Axes | None" = None,
) -> "Axes":
    """Life against a stress: the units, the median life, and a B-life with its band, out to the stress in use.

    Parameters
    ----------
    fit : JointFit
        Of `Accelerated` data.
    post : JointPosterior, optional
        It gives the band. Without it the band is the profile likelihood's, which runs short on few failures.
    use : dict, optional
        A stress that the lines must reach.
    stress : str, optional
        The one along the x axis; by default the first. Any other is held at `use`, or at its lowest level, and the
        units' ages are carried there by the fit.
    p : float
        The fraction failed at the B-life.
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
    >>> import classical
    >>> lives = br.Lifetimes([40, 64, 100, 10, 16, 25])
    >>> data = br.Accelerated(lives, volts=br.PowerLaw([5, 5, 5, 10, 10, 10]))
    >>> ax = br.plots.life_stress(classical.mle(data, "weibull"), use={"volts": 3}, ax=Figure().subplots())
    >>> ax.get_xlabel()
    'volts (log scale)'
    """
    require_kind(fit, post, (Accelerated,), "life_stress")
    tails(level)  # a bad level is refused before anything is drawn
    data, life = fit.data, Quantile(p)
    assert isinstance(data, Accelerated)
    name = next(iter(data.stresses)) if stress is None else one_of("stress", stress, data.stresses)
    held = {each: min(x[each] for x in data.levels) for each in data.stresses}
    if use is not None:
        terms_at(data, use)  # it refuses a stress that is unknown, missing or impossible
        held = dict(use) if isinstance(use, Mapping) else {name: use}
    law = data.stresses[name]
    across = _across(law, [held[name], *(each[name] for each in data.levels)])
    stresses = [held | {name: float(value)} for value in across]
    band = np.clip(life_band(fit, post, life, stresses, level), 1 / style.DRAWABLE, style.DRAWABLE)
    lines = {each: [fit.estimate(Given(each, at)) for at in stresses] for each in (Quantile(0.5), life)}

    ax = style.axes(ax)
    _rule(ax, law, across)
    _draw_units(ax, fit, name, held)
    ax.plot(across, lines[Quantile(0.5)], color=style.GREY, lw=1.2, ls="--", label="Median life", scalex=False)
    if life != Quantile(0.5):
        ax.plot(across, lines[life], color=style.BLUE, lw=1.6, label=f"B{100 * p:g} life", scalex=False)
    low, high = ax.get_ylim()  # a band that is all but open would squeeze the units into a line
    ax.set_ylim(min(low, max(band.min() / 1.3, low / 100)), max(high, min(band.max() * 1.3, high * 100)))
    ax.fill_between(across, *band, color=style.SKY, alpha=0.3, lw=0, label=f"Its {percent(level)} band")
    if use is not None:
        ax.axvline(held[name], color=style.INK, lw=0.9, ls=":", label="Use")
    others = {each: value for each, value in held.items() if each != name}
    if others:
        ax.set_title(printable(f"Ages carried to {place_in_words(others)[:50]}"), fontsize="small", parse_math=False)
    return style.finish(ax, f"{name[:40]} ({_SCALE_NAMES[law.law]})", style.value_label(data), corner="beside")
