"""`analyze`: the main job.

It runs in four steps: the classical part; the posterior, with its counterpart, MCMC and checks; the answer, and what
other families make of it; and the verdicts. A step that is refused leaves a warning, and the job goes on without it.
Groups, modes and stresses register their own steps, in `several`.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import singledispatch

from bayes_records.analysis.answers import Answer, answers_from, best_law
from bayes_records.analysis.beside import weibull_beside
from bayes_records.analysis.beyond import marked
from bayes_records.analysis.cautious import attempt, code_of
from bayes_records.analysis.classical_part import ON_THE_SIGN, ClassicalPart, asked, classical_part, whole_series_part
from bayes_records.analysis.levels import design_life, return_levels
from bayes_records.analysis.request import Request
from bayes_records.analysis.result import Analysis, asked_for_linex
from bayes_records.analysis.rivals import rivals_of
from bayes_records.analysis.robustness import robustness
from bayes_records.analysis.summaries import fleet_forecast, forecasts, summarise, takes_linex
from bayes_records.analysis.vague import vague_posterior
from bayes_records.analysis.verdicts import judged
from bayes_records.analysis.xi_priors import xi_robustness
from bayes_records.checks.comparison import Comparison
from bayes_records.checks.predictive import predictive_check
from bayes_records.inference.estimates import Estimates
from bayes_records.inference.extremes.posterior import GevPosterior
from bayes_records.inference.posteriors import Posterior, grid_and_continuous, silent_posterior
from bayes_records.losses import Linex
from bayes_records.priors import Prior
from bayes_records.sampling import sampler
from bayes_records.sampling.check import cross_check
from bayes_records.sampling.sampler import Draws
from bayes_records.streams import now_doing, showing_steps
from classical.model import limits
from classical.model.errors import InferenceWarning, TooLarge, several
from classical.model.families import CHEN
from classical.model.family import Family
from classical.model.likelihood import Pointwise
from classical.model.notes import Note
from classical.model.samples import Sample, Several, cells_of

USUAL_LINEX = (-1.0, 1.0)


def posterior_for(part: ClassicalPart, prior: Prior | None) -> Posterior:
    now_doing("Computing the posterior")
    if prior is None:
        return vague_posterior(part.data, part.family)
    return silent_posterior(part.data, part.family, prior)


def sampled(continuous: Posterior, seed: int, progress: bool) -> Draws:
    samples = cells_of(continuous.data) if isinstance(continuous.data, Several) else [continuous.data]
    if sum(len(Pointwise(each, continuous.family).counts) for each in samples) > limits.MCMC_ROWS:
        raise TooLarge(
            f"MCMC and the cross-check are left out above {limits.MCMC_ROWS:,} distinct rows, for their cost.",
            code="left-out",
        )
    now_doing("Building the PyMC model")
    draws = sampler.sample_posterior(continuous, seed=seed, progress=progress)
    if draws.diagnostics.passed:
        return draws
    draws = sampler.sample_posterior(continuous, seed=seed, progress=progress, draws=2000, target_accept=0.99)
    note = Note(
        "mcmc-repeated",
        "The first MCMC run failed its diagnostics, so it was repeated with smaller steps and twice the draws.",
    )
    return replace(draws, notes=(*draws.notes, note))


def _with_summaries(analysis: Analysis) -> Analysis:
    part = analysis.classical
    sources: dict[str, Estimates | None] = {
        "soland": analysis.soland,
        "continuous": analysis.continuous,
        "mcmc": analysis.draws,
    }
    summaries = {
        name: {q.label: summarise(source, q, part.request, analysis.linex) for q in part.quantities}
        for name, source in sources.items()
        if source is not None
    }
    return replace(analysis, summaries=summaries)


def missing_estimates(analysis: Analysis) -> list[str]:
    """Why some Bayes estimates do not exist. A LINEX estimate earns a warning only if the user asked for it."""
    summaries = [analysis.headline[q.label] for q in analysis.classical.quantities if takes_linex(q)]
    linex_asked = asked_for_linex(analysis)
    if linex_asked and not summaries:
        text = "LINEX is only for a shape, a rate, a reliability or a hazard, and this answer has none."
        return [Note("left-out", text)]
    return [cause for each in summaries for cause in each.missing if linex_asked or cause not in each._missing_linex]


def _with_checks(analysis: Analysis, post: Posterior, notes: list[str]) -> Analysis:
    now_doing("Trying other priors")
    part = analysis.classical
    moving = [q for q in asked(part) if analysis.headline[q.label].median is not None]
    moving = [q for q in moving if q.constant(part.family) is None]
    if isinstance(post, GevPosterior):
        moved = xi_robustness(post, moving, part.level)
    else:
        moved = robustness(post, moving, part.level)
    check = None
    if max(part.data.units, part.data.events) > limits.POINTWISE_UNITS:
        notes.append(
            Note("left-out", f"The predictive check is left out above {limits.POINTWISE_UNITS:,} units, for its cost.")
        )
    else:
        check = attempt(lambda: predictive_check(post, seed=analysis.seed), notes)
    if check and check.misfits:
        misfits = ", ".join(check.misfits)
        notes.append(
            Note("predictive-misfit", f"Samples replicated from the posterior rarely look like the data in: {misfits}.")
        )
    return replace(analysis, robustness=moved, predictive_check=check)


def _grid_and_continuous(post: Posterior, notes: list[str]) -> tuple[Posterior | None, Posterior | None]:
    if isinstance(post, GevPosterior):  # a grid of its inner shapes would mean nothing to a user
        return None, post
    return attempt(lambda: grid_and_continuous(post), notes) or (post, None)


def _bayesian_part(
    part: ClassicalPart, prior: Prior | None, linex: tuple[float, ...], mcmc: bool, progress: bool
) -> Analysis:
    notes, request, seed = list(part.warnings), part.request, part.request.seed
    # With no MLE either there is nothing to report, so the posterior's refusal ends the job.
    post = posterior_for(part, prior) if part.fit is None else attempt(lambda: posterior_for(part, prior), notes)
    if post is None:
        return Analysis(replace(part, warnings=tuple(notes)), seed, tuple(notes))
    notes += post.notes
    soland, continuous = _grid_and_continuous(post, notes)
    analysis = Analysis(part, seed, (), linex or USUAL_LINEX, post, soland, continuous, _linex_asked=bool(linex))
    if mcmc and continuous and (draws := attempt(lambda: sampled(continuous, seed, progress), notes)):
        notes += draws.notes
        analysis = replace(analysis, draws=draws, cross_check=cross_check(post, draws))
    now_doing("Estimating and forecasting")
    by_period = fleet_forecast(post, request, notes)
    coming = forecasts(post, request, by_period, notes)
    analysis = replace(_with_summaries(analysis), forecasts=coming, fleet_forecast=by_period)
    notes += missing_estimates(analysis)
    analysis = _with_checks(analysis, post, notes)
    return replace(analysis, warnings=tuple(note for note in notes if code_of(note) not in ON_THE_SIGN))


def _with_levels(analysis: Analysis, answers: tuple[Answer, ...]) -> Analysis:
    part, post, notes = analysis.classical, analysis.posterior, list(analysis.warnings)
    if part.data.timed:
        return analysis
    levels = marked(return_levels(part, post, answers, notes), part.data, best_law(part, post))
    life = None if post is None else attempt(lambda: design_life(part, post, levels), notes)
    return replace(analysis, _levels=levels, _design_life=life, warnings=tuple(notes))


def _concluded(analysis: Analysis, comparison: Comparison | None, *, chosen: bool, bayesian: bool) -> Analysis:
    """With the answer, what other families make of it, and the verdicts. `chosen` says that a family was named."""
    now_doing("Trying other families")
    part, post = analysis.classical, analysis.posterior
    if comparison is not None:
        analysis = replace(analysis, comparison=comparison, warnings=analysis.warnings + comparison.notes)
    answers = marked(answers_from(part, analysis.headline, post), part.data, best_law(part, post))
    analysis = _with_levels(analysis, answers)
    weibull = None if chosen or part.family != CHEN else weibull_beside(part, post)
    series = whole_series_part(part)
    analysis = replace(analysis, _rivals=rivals_of(part), _series_rivals=rivals_of(series) if series else ())
    return judged(replace(analysis, _answers=answers, _weibull=weibull), bayesian=bayesian)


@singledispatch
def classical_analysis(
    data: Sample,
    family: str | Family | None,
    request: Request,
    *,
    shape: float | None,
    comparison: Comparison | None = None,
) -> Analysis:
    """The main job without its Bayesian half. `comparison` is the ranking that chose the family, if one did."""
    part = classical_part(data, family, request, shape=shape, needs_fit=True)
    return _concluded(
        Analysis(part, request.seed, part.warnings), comparison, chosen=family is not None, bayesian=False
    )


def linex_constants(linex: Sequence[float]) -> tuple[float, ...]:
    return tuple(dict.fromkeys(Linex(c).c for c in several(linex)))


@singledispatch
def full_analysis(
    data: Sample,
    family: str | Family | None,
    prior: Prior | None,
    request: Request,
    *,
    linex: Sequence[float],
    mcmc: bool,
    progress: bool = True,
    comparison: Comparison | None = None,
) -> Analysis:
    """What `analyze` runs. `comparison` is the ranking that chose the family, if one did."""
    constants = linex_constants(linex)
    part = classical_part(data, family, request)
    with warnings.catch_warnings(action="ignore", category=InferenceWarning):  # they are in the notes
        analysis = _bayesian_part(part, prior, constants, mcmc, progress)
        return _concluded(analysis, comparison, chosen=family is not None, bayesian=True)


def analyze(
    data: Sample,
    family: str | Family | None = None,
    prior: Prior | None = None,
    *,
    at: Sequence[float] = (),
    quantiles: Sequence[float] = (),
    return_periods: Sequence[float] = (),
    use: Mapping[str, float] | float | None = None,
    horizon: float | None = None,
    side: str | None = None,
    linex: Sequence[float] = (),
    level: float = 0.95,
    mcmc: bool = True,
    seed: int = 1,
    progress: bool = True,
) -> Analysis:
    """The main job: classical estimates, three posteriors and their cross-check, predictions and verdicts.

    Parameters
    ----------
    data : Sample
    family : str or Family, optional
        By default "chen", with Weibull's answer beside it; "inverse-weibull" for lower records; and "weibull" for
        inspections, late entry, `Groups`, `Modes`, `Accelerated`, or a scheme of your own. For maxima "gev", for dated
        record highs "gumbel", and for minima and dated record lows "weibull".
    prior : Prior, optional
        By default ``MatchingPrior()``.
    at : list of float
        Times at which to estimate the reliability and the hazard. For a series or records, values whose return period
        is wanted.
    quantiles : list of float
        Fractions failed, for B-lives beside B10 and the median.
    return_periods : list of float
        For a series or records: the periods of return levels to put in the answer, beside 100.
    use : dict, optional
        For `Accelerated` data, the stress at which lives are wanted, as in ``{"heat": 40}``. By default the mildest
        level tested.
    horizon : float, optional
        How far ahead failures are forecast, in the unit of the data. By default about a quarter of the oldest age.
        For a series it is the design life, by default 50 values; for records, 10.
    side : {"lower", "upper"}, optional
        Give each estimate a one-sided bound in place of its interval. Forecasts keep both ends.
    linex : list of float
        LINEX constants; by default -1 and 1.
    level : float
        The level of every interval.
    mcmc : bool
        Whether to run PyMC and the cross-check.
    seed : int
        The seed of every simulation.
    progress : bool
        Show the progress of MCMC, and of a job that runs long, on standard error.

    Returns
    -------
    Analysis
        Print it, or pass it to `write_report`.

    Raises
    ------
    NoEstimate
        If there is neither an MLE nor a posterior. Anything else that is missing goes into the warnings.

    Examples
    --------
    >>> import bayes_records as br
    >>> analysis = br.analyze(br.example("insulating-fluid"), "weibull", mcmc=False)
    >>> round(analysis.classical.fit.shape, 2)
    0.97
    >>> {verdict.topic: verdict.passed for verdict in analysis.verdicts}["Fit"]
    True
    """
    request = Request.of(
        at=at,
        quantiles=quantiles,
        return_periods=return_periods,
        level=level,
        side=side,
        horizon=horizon,
        seed=seed,
        use=use,
    )
    with showing_steps(progress):
        return full_analysis(data, family, prior, request, linex=linex, mcmc=mcmc, progress=progress)
