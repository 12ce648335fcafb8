"""Which plots the report shows for several samples, and what it says of each."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from bayes_records.analysis.several.result import SeveralAnalysis
from bayes_records.report import plots
from bayes_records.report.figures import Planned, planned_for
from bayes_records.report.plots.comparisons import group_lives
from bayes_records.report.several.words import listed_names
from classical.model.errors import NoEstimate
from classical.model.names import name_of
from classical.model.samples import Accelerated, Groups, Modes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: More groups than this, each with its own band, cannot be read on one sheet.
_MOST_BANDS = 5


def _each_on_its_own_line(analysis: SeveralAnalysis, *, ax: "Axes") -> None:
    names = [name for name in listed_names(analysis) if name in analysis.alone and analysis.alone[name].classical.fit]
    if not names:
        raise NoEstimate("No group has a maximum-likelihood fit of its own to draw.", code="no-maximum")
    for name in names[:_MOST_BANDS]:
        own = analysis.alone[name]
        assert own.classical.fit is not None
        plots.paper(own.classical.fit, own.posterior, level=own.classical.level, label=str(name), ax=ax)


def _of_the_fit(analysis: SeveralAnalysis) -> Iterator[Planned]:
    part, post = analysis.classical, analysis.posterior
    data, fit, level = part.data, part.fit, part.level
    if analysis.alone:
        caption = f"Each group with its own shape, {_MOST_BANDS} at most. Where lines cross, the better group changes."
        yield Planned("curves", "Probability plot", caption, partial(_each_on_its_own_line, analysis))
    if isinstance(data, Groups):
        caption = "Intervals that overlap can still differ: the ratios in the answer are the comparison."
        yield Planned(
            "curves", "The groups side by side", caption, partial(group_lives, analysis, listed_names(analysis))
        )
    if fit is None:
        return
    if isinstance(data, Modes):
        caption = "Each dashed line is a mode acting alone. The solid line is the system, and the rings its failures."
        yield Planned("curves", "The modes and the system", caption, partial(plots.modes, fit, post, level=level))
        return
    use = part.use if part.request.use is not None else None
    if isinstance(data, Accelerated):
        for name in data.stresses:
            caption = "On these axes the law is a straight line. The band allows for chance, but not for a wrong law."
            draw = partial(plots.life_stress, fit, post, use=use or part.use, stress=name, level=level)
            yield Planned("curves", f"Life against {name}", caption, draw)
    title = "With one shape, which the data reject" if analysis.alone else "Probability plot"
    caption = "The lines share one shape. Where the model fits, each set of points follows its own line."
    draw = partial(plots.joint_paper, fit, None if analysis.alone else post, use=use, level=level)
    yield Planned("data", title, caption, draw)


@planned_for.register
def _planned(analysis: SeveralAnalysis) -> Iterator[Planned]:
    part = analysis.classical
    yield from _of_the_fit(analysis)
    if analysis.alone:
        return
    if analysis.fleet_forecast:
        caption = "It allows for chance, and for the doubt about the parameters."
        yield Planned("curves", "Failures to come", caption, partial(analysis.fleet_forecast.plot, level=part.level))
    for quantity in dict.fromkeys([part.leading[0], part.leading[-1]]):
        caption = "Dots are the MLE, or the posterior median. An arrowhead is an end beyond the scale."
        title = f"Every interval: {name_of(quantity, part.data)}"
        yield Planned("methods", title, caption, partial(plots.forest, analysis, quantity))
    if analysis.robustness:
        caption = "The estimate that moves most. A factor of the shape in the prior is worth one failure to it."
        yield Planned("prior", "Under other priors", caption, partial(plots.sensitivity, analysis))
    if (draws := analysis.draws) and "log_shape" in draws.diagnostics.rhat:
        yield Planned(
            "sampler", "Trace of the log shape", "Healthy chains overlap like noise.", partial(plots.trace, draws)
        )
        yield Planned("sampler", "Energy", "In a healthy run the two are about as wide.", partial(plots.energy, draws))
