"""Which plots the report shows, and what it says of each."""

from collections.abc import Callable, Iterator
from functools import partial, singledispatch
from typing import Any, NamedTuple

from bayes_records.analysis.classical_part import has_hazard
from bayes_records.analysis.estimates import key_quantity
from bayes_records.analysis.result import Analysis, design_life_of
from bayes_records.inference.extremes.posterior import GevPosterior
from bayes_records.inference.posteriors import Posterior
from bayes_records.priors.base import known_shape_of
from bayes_records.report import plots
from bayes_records.report.plots import extremes
from bayes_records.report.rendering import Png, rendered
from bayes_records.report.schemes import look_of
from classical.model.errors import NoEstimate, TooLarge
from classical.model.gev import is_gev
from classical.model.samples import Sample, Series, tail_of, watched_from


class Planned(NamedTuple):
    section: str
    title: str
    caption: str
    draw: Callable[..., Any]


class Picture(NamedTuple):
    title: str
    caption: str
    #: None if the plot does not exist, and the caption then says why.
    png: Png | None


def _on_the_paper(data: Sample) -> str:
    caption = "Where the family fits, the points follow the line. The band is for the line, and points may lie outside."
    if watched_from(data) is None:
        return caption
    return f"{caption} No unit was watched from new, so the points take the fit's word for the earliest ages."


def _of_the_data(analysis: Analysis) -> Iterator[Planned]:
    part = analysis.classical
    on_paper = part.data.timed and not part.data.counts_events
    if part.fit and on_paper:
        draw = partial(plots.paper, part.fit, analysis.posterior, level=part.level, at=part.quantities)
        yield Planned("data", "Probability plot", _on_the_paper(part.data), draw)
    yield Planned("data", "The data", look_of(part.data).caption, partial(plots.data, part.data, part.fit))
    # Floods known only within ranges have no quantiles of their own. The return levels show them.
    if part.fit and not (isinstance(part.data, Series) and part.data.bounded):
        title = "Quantile plot" if on_paper else "Probability plot"
        caption = "Where the family fits, the points follow the line."
        yield Planned("data", title, caption, partial(plots.probability, part.fit))
    if analysis.predictive_check:
        caption = "The same experiment, repeated under the posterior. The data should look like one of the replicates."
        yield Planned("data", "Predictive check", caption, partial(plots.predictive, analysis.predictive_check))
    caption = "Exact intervals keep their level at any sample size. Approximate ones run short on few events."
    if is_gev(part.family):
        caption = "The prior on ξ draws the posterior toward its own middle. The classical intervals use none."
        yield Planned("methods", "Every interval for ξ", caption, partial(plots.forest, analysis, "xi"))
    else:
        yield Planned("methods", "Every interval for the shape", caption, partial(plots.forest, analysis))
    last = key_quantity(part.quantities)
    caption = "Dots are the MLE, or the posterior median. An arrowhead is an end beyond the scale."
    yield Planned("methods", "The same for a practical quantity", caption, partial(plots.forest, analysis, last))


def _of_the_posterior(analysis: Analysis) -> Iterator[Planned]:
    part, post = analysis.classical, analysis.posterior
    if post is None:
        return
    curve: dict[str, Any] = {"post": post, "fit": part.fit, "level": part.level}
    if not part.data.timed:
        step = part.data.source.step
        way = "high" if tail_of(part.data) == "upper" else "low"
        unit = f"The period is in {step}s." if step else "The period counts values: for annual data, years."
        caption = f"The {way} passed once in each period, on average. {unit}"
        yield Planned("curves", "Return levels", caption, partial(plots.return_levels, **curve))
    curve["at"] = part.quantities
    title = "Reliability" if part.data.timed else "Exceedance"
    if tail_of(part.data) == "upper":  # for lows, the return levels show the tail that matters
        yield Planned("curves", title, "The chance of exceeding each value.", partial(plots.reliability, **curve))
    if has_hazard(part.data) and not is_gev(part.family):
        caption = "The risk of an event at each value, given none so far. For lifetimes, a rising hazard is wear-out."
        yield Planned("curves", "Hazard", caption, partial(plots.hazard, **curve))
    if analysis.fleet_forecast:
        caption = "It allows for chance, and for the doubt about both parameters."
        yield Planned("curves", "Failures to come", caption, partial(analysis.fleet_forecast.plot, level=part.level))
    life = design_life_of(analysis)
    for forecast in (*analysis.forecasts, *([life.extreme] if life else [])):
        if forecast.prediction:
            draw = partial(plots.prediction, forecast.prediction, part.data, level=part.level)
            caption = "It allows for the doubt about the parameters."
            yield Planned("curves", f"Prediction: {forecast.label}", caption, draw)
    yield from _of_the_gev(analysis, post) if isinstance(post, GevPosterior) else _of_shape_and_rate(analysis, post)


def _of_the_gev(analysis: Analysis, post: GevPosterior) -> Iterator[Planned]:
    caption = "What the data changed about ξ, on which the far levels depend most."
    yield Planned("prior", "Prior against posterior", caption, partial(extremes.xi_against_its_prior, post))
    if analysis.robustness:
        level = key_quantity(analysis.classical.quantities)
        caption = "The level with more belief about ξ, and with less."
        yield Planned("prior", "Under other priors", caption, partial(plots.sensitivity, analysis, level))
    for variable, name in (("location", "the location"), ("scale", "the scale"), ("xi", "ξ")):
        caption = "The two methods should lie on one another." if analysis.draws else ""
        draw = partial(extremes.parameter, post, analysis.draws, variable)
        yield Planned("methods", f"Posterior of {name}", caption, draw)


def _of_shape_and_rate(analysis: Analysis, post: Posterior) -> Iterator[Planned]:
    part = analysis.classical
    yield Planned(
        "prior",
        "Prior against posterior",
        "What the data changed about the shape.",
        partial(plots.prior_posterior, post),
    )
    if analysis.robustness:
        caption = "A power below 1 weakens the prior, and one above 1 strengthens it."
        yield Planned("prior", "Under other priors", caption, partial(plots.sensitivity, analysis))
    known = known_shape_of(post.prior) is not None
    caption = "How the best estimate shifts when an error in one direction costs more than in the other."
    yield Planned("prior", "Under LINEX loss", caption, partial(plots.linex, post, "rate" if known else "shape"))
    for variable in ("log_rate",) if known else ("shape", "log_rate"):
        draw = partial(plots.posteriors, analysis.soland, analysis.continuous, analysis.draws, variable)
        yield Planned(
            "methods",
            f"Posteriors of the {variable.replace('_', ' ')}",
            "The methods should lie on one another. Any ripple comes from the gaps in the grid.",
            draw,
        )
    caption = "The Wald ellipse is bent by the log scale, and runs off the bottom where it reaches negative rates."
    draw = partial(plots.joint, analysis.continuous or post, part.region, part.ellipse)
    yield Planned("methods", "Both parameters together", caption if part.ellipse else "", draw)


def _of_the_sampler(analysis: Analysis) -> Iterator[Planned]:
    if draws := analysis.draws:
        for variable in draws.diagnostics.rhat:
            name = variable.replace("_", " ")
            yield Planned(
                "sampler",
                f"Trace of the {name}",
                "Healthy chains overlap like noise.",
                partial(plots.trace, draws, variable),
            )
            yield Planned(
                "sampler", f"Ranks of the {name}", "Healthy chains are flat.", partial(plots.rank, draws, variable)
            )
        yield Planned("sampler", "Energy", "In a healthy run the two are about as wide.", partial(plots.energy, draws))


def _picture(planned: Planned) -> Picture:
    try:
        return Picture(planned.title, planned.caption, rendered(planned.draw))
    except (NoEstimate, TooLarge) as refusal:
        return Picture(planned.title, str(refusal), None)


@singledispatch
def planned_for(analysis: Analysis) -> Iterator[Planned]:
    yield from (*_of_the_data(analysis), *_of_the_posterior(analysis), *_of_the_sampler(analysis))


def pictures(analysis: Analysis) -> dict[str, list[Picture]]:
    """By section of the report."""
    sections: dict[str, list[Picture]] = {}
    for planned in planned_for(analysis):
        sections.setdefault(planned.section, []).append(_picture(planned))
    return sections
