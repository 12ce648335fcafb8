"""The steps of the main job, for several samples. They are those of `main_job`, whose entry points lead here."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from bayes_records.analysis.answers import Answer, answers_from
from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.main_job import (
    USUAL_LINEX,
    classical_analysis,
    full_analysis,
    linex_constants,
    missing_estimates,
    posterior_for,
    sampled,
)
from bayes_records.analysis.request import Request
from bayes_records.analysis.result import Analysis, answers
from bayes_records.analysis.rivals import rivals_of
from bayes_records.analysis.several.apart import group_by_group
from bayes_records.analysis.several.beyond import marked_for_several
from bayes_records.analysis.several.classical_part import needs_own_shapes, several_part
from bayes_records.analysis.several.forecasts import with_forecasts
from bayes_records.analysis.several.result import SeveralAnalysis, SeveralPart
from bayes_records.analysis.several.robustness import joint_robustness
from bayes_records.analysis.several.verdicts import judged_for_several
from bayes_records.analysis.summaries import summarise
from bayes_records.checks.comparison import Comparison
from bayes_records.inference.several import JointPosterior
from bayes_records.inference.several.joint_posterior import joint_continuous_of
from bayes_records.priors import Prior
from bayes_records.sampling.check import cross_check
from bayes_records.streams import now_doing
from classical.model.errors import InferenceWarning
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.quantities import Given, Quantity, Ratio, Without
from classical.model.results import ReadOnly
from classical.model.samples import Groups, Modes, Sample, Several, cells_of

#: Groups that are analysed one by one each need a sampler's run, so they get it only if they are this few.
_SAMPLED_ALONE = 4


def _with_posterior(part: SeveralPart, prior: Prior | None, linex: tuple[float, ...]) -> SeveralAnalysis:
    notes, seed = list(part.warnings), part.request.seed
    # With no MLE either there is nothing to report, so the posterior's refusal ends the job.
    post: Any = posterior_for(part, prior) if part.fit is None else attempt(lambda: posterior_for(part, prior), notes)
    if post is None:
        return SeveralAnalysis(part, seed, tuple(notes))
    notes += post.notes
    pair = attempt(lambda: (post.on_grid(), joint_continuous_of(post)), notes)
    soland, continuous = cast(Any, pair or (None, post))
    if continuous is post:  # modes make a new posterior of a grid even if they are on one
        return SeveralAnalysis(part, seed, tuple(notes), linex or USUAL_LINEX, post, soland, post)
    return SeveralAnalysis(part, seed, tuple(notes), linex or USUAL_LINEX, post, post, continuous)


def _with_summaries(analysis: SeveralAnalysis) -> SeveralAnalysis:
    """The posterior's counterpart only shows the grid's error, for which the leading quantities are enough."""
    now_doing("Estimating and forecasting")
    part, summaries = analysis.classical, {}
    # A system's quantities are drawn from the continuous posteriors, and so have no such error.
    on_the_grid = tuple(q for q in part.leading if isinstance(q, Given) or not isinstance(part.data, Modes))
    for name, source in (("soland", analysis.soland), ("continuous", analysis.continuous), ("mcmc", analysis.draws)):
        if source is not None:
            wanted = part.quantities if source is analysis.posterior or source is analysis.draws else on_the_grid
            summaries[name] = {q.label: summarise(source, q, part.request, analysis.linex) for q in wanted}
    return replace(analysis, summaries=summaries)


def _of_the_other_mode(found: tuple[Answer, ...], data: Sample) -> tuple[Answer, ...]:
    """Without one of two modes, the system is the other. One quantity must not show two intervals."""
    if not isinstance(data, Modes) or len(data.names) != 2:
        return found
    other = dict(zip(data.names, reversed(data.names), strict=True))
    twins: dict[Quantity, Answer] = {
        Without(each.quantity.quantity, other[each.quantity.place]): each
        for each in found
        if isinstance(each.quantity, Given)
    }
    return tuple(twins.get(each.quantity, each)._replace(quantity=each.quantity) for each in found)


def _ratios_without_failures(part: SeveralPart) -> set[str]:
    if not isinstance(part.data, Groups):
        return set()
    groups, ratios = part.data.groups, (each for each in part.quantities if isinstance(each, Ratio))
    return {each.label for each in ratios if not (groups[each.numerator].events and groups[each.denominator].events)}


def _with_answers(analysis: SeveralAnalysis) -> SeveralAnalysis:
    """Under a vague rate, a group with no failure keeps its classical bound. The posterior's misses too often."""
    part, post = analysis.classical, analysis.posterior
    bounded = {each.quantity.label for each in part.estimates if each.best and each.best.method == "no failure"}
    bounded |= _ratios_without_failures(part)  # with no fit, they have no classical bound to go by
    summaries = {
        label: summary
        for label, summary in analysis.headline.items()
        if summary.median is not None and (label not in bounded or (post and post.prior.proper))
    }
    found = _of_the_other_mode(answers_from(part, summaries, post), part.data)
    return replace(analysis, _answers=marked_for_several(found, analysis))


def _from_the_posterior(analysis: SeveralAnalysis) -> list[Quantity]:
    """The quantities in the answer whose estimates are the posterior's."""
    summaries, family = analysis.headline, analysis.classical.family
    found = (each.quantity for each in answers(analysis) if each.estimate is not None)
    return [each for each in found if summaries[each.label].median is not None and each.constant(family) is None]


def _bayesian_part(analysis: SeveralAnalysis, post: JointPosterior, *, mcmc: bool, progress: bool) -> SeveralAnalysis:
    notes, continuous = list(analysis.warnings), analysis.continuous
    if mcmc and continuous and (draws := attempt(lambda: sampled(continuous, analysis.seed, progress), notes)):
        notes += draws.notes
        analysis = replace(analysis, draws=draws, cross_check=cross_check(post, draws))
    analysis = with_forecasts(_with_answers(_with_summaries(analysis)), post, notes)
    moving = _from_the_posterior(analysis)
    ratios = [each for each in moving if isinstance(each, Ratio) and isinstance(post.data, Groups)]
    below = {each.numerator: attempt(lambda each=each: post.cdf(each, 1.0), notes) for each in ratios}  # type: ignore[misc]
    chances = ReadOnly({name: 1 - chance for name, chance in below.items() if chance is not None})
    now_doing("Trying other priors")
    moved = attempt(lambda: joint_robustness(post, moving, analysis.classical.level), notes)
    return replace(analysis, chances=chances, robustness=moved, warnings=tuple(notes))


def _concluded(analysis: SeveralAnalysis, comparison: Comparison | None, *, bayesian: bool) -> Analysis:
    if comparison is not None:
        analysis = replace(analysis, comparison=comparison, warnings=analysis.warnings + comparison.notes)
    now_doing("Trying other families")
    if not analysis.alone:
        analysis = replace(analysis, _rivals=rivals_of(analysis.classical))
    return judged_for_several(analysis, bayesian=bayesian)


@classical_analysis.register
def _classical_analysis(
    data: Several,
    family: str | Family | None,
    request: Request,
    *,
    shape: float | None,
    comparison: Comparison | None = None,
) -> Analysis:
    part = several_part(data, family, request, shape=shape, needs_fit=True)
    analysis = SeveralAnalysis(part, request.seed, part.warnings)
    if needs_own_shapes(part):
        analysis = group_by_group(
            analysis, lambda sample, own: classical_analysis(sample, part.family, own, shape=None)
        )
    else:
        analysis = _with_answers(analysis)
    return _concluded(analysis, comparison, bayesian=False)


@full_analysis.register
def _full_analysis(
    data: Several,
    family: str | Family | None,
    prior: Prior | None,
    request: Request,
    *,
    linex: Sequence[float],
    mcmc: bool,
    progress: bool = True,
    comparison: Comparison | None = None,
) -> Analysis:
    constants = linex_constants(linex)
    part = several_part(data, family, request)
    affordable = len(cells_of(data)) <= _SAMPLED_ALONE

    def alone(sample: Sample, own: Request) -> Analysis:
        return full_analysis(sample, part.family, prior, own, linex=linex, mcmc=mcmc and affordable, progress=progress)

    with warnings.catch_warnings(action="ignore", category=InferenceWarning):  # they are in the notes
        analysis = _with_posterior(part, prior, constants)
        if needs_own_shapes(part):
            text = f"MCMC is left out for more than {_SAMPLED_ALONE} groups with a shape each, for its cost."
            left_out = (Note("left-out", text),) if mcmc and not affordable else ()
            analysis = group_by_group(replace(_with_summaries(analysis), warnings=part.warnings + left_out), alone)
        elif analysis.posterior is None:
            analysis = _with_answers(analysis)
        else:
            analysis = _bayesian_part(analysis, analysis.posterior, mcmc=mcmc, progress=progress)
            if constants:
                analysis = replace(analysis, _linex_asked=True)
                analysis = replace(analysis, warnings=(*analysis.warnings, *missing_estimates(analysis)))
        return _concluded(analysis, comparison, bayesian=True)
