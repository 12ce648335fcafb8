"""`analyze`: the main job."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from bayes_records.analysis.answers import answers_from, best_law
from bayes_records.analysis.beside import weibull_beside
from bayes_records.analysis.beyond import marked
from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.classical_part import ClassicalPart, asked, classical_part
from bayes_records.analysis.result import Analysis
from bayes_records.analysis.rivals import rivals_of
from bayes_records.analysis.robustness import robustness
from bayes_records.analysis.summaries import forecasts, summarise, takes_linex
from bayes_records.analysis.vague import vague_posterior
from bayes_records.analysis.verdicts import judged
from bayes_records.checks.comparison import Comparison
from bayes_records.checks.predictive import predictive_check
from bayes_records.inference.estimates import Estimates
from bayes_records.inference.posteriors import Posterior, silent_posterior
from bayes_records.losses import Linex
from bayes_records.priors import Prior
from bayes_records.sampling import sampler
from bayes_records.sampling.check import cross_check, legs
from bayes_records.sampling.sampler import Draws
from classical.model import limits
from classical.model.errors import InferenceWarning, NoEstimate, TooLarge, several, whole
from classical.model.families import CHEN
from classical.model.family import Family
from classical.model.likelihood import likelihood_of
from classical.model.samples import Sample

_MOST_ROWS_TO_SAMPLE = 20_000
_MOST_NESTED_ROWS = 500


def _posterior(data: Sample, family: Family, prior: Prior | None) -> Posterior:
    likelihood = likelihood_of(data, family)
    if not likelihood.conjugate and likelihood.rows > _MOST_NESTED_ROWS:
        raise TooLarge(
            f"The posterior is left out for its cost: the {family.name} family has no closed form under this scheme, "
            f"and there are more than {_MOST_NESTED_ROWS} rows. Merge equal rows, or call posterior from Python."
        )
    return vague_posterior(data, family) if prior is None else silent_posterior(data, family, prior)


def _sample(post: Posterior, seed: int, progress: bool) -> Draws:
    if len(post.data.spells().end) > _MOST_ROWS_TO_SAMPLE:
        raise TooLarge(
            f"MCMC and the cross-check are left out above {_MOST_ROWS_TO_SAMPLE:,} distinct rows, for their cost."
        )
    draws = sampler.mcmc(post.data, post.family, post.prior, seed=seed, progress=progress)
    if draws.diagnostics.passed:
        return draws
    draws = sampler.mcmc(
        post.data, post.family, post.prior, seed=seed, progress=progress, draws=2000, target_accept=0.99
    )
    note = "The first MCMC run failed its diagnostics, so it was repeated with smaller steps and twice the draws."
    return replace(draws, notes=(*draws.notes, note))


def _with_mcmc(analysis: Analysis, post: Posterior, progress: bool, notes: list[str]) -> Analysis:
    draws = attempt(lambda: _sample(post, analysis.seed, progress), notes)
    if draws is None:
        return analysis
    draws = replace(draws, _reference=analysis.continuous or draws._reference)  # the same law, and its answers are kept
    notes += draws.notes
    return replace(analysis, draws=draws, cross_check=cross_check(post, draws))


def _with_checks(analysis: Analysis, post: Posterior, notes: list[str]) -> Analysis:
    part = analysis.classical
    moving = [q for q in asked(part) if analysis.headline[q.label].median is not None]
    moved = robustness(post, [q for q in moving if q.constant(part.family) is None], part.level)
    check = None
    if max(part.data.units, part.data.events) > limits.POINTWISE_UNITS:
        notes.append(f"The predictive check is left out above {limits.POINTWISE_UNITS:,} units, for its cost.")
    elif (check := attempt(lambda: predictive_check(post, seed=analysis.seed), notes)) and check.misfits:
        notes.append(f"Samples replicated from the posterior rarely look like the data in: {', '.join(check.misfits)}.")
    return replace(analysis, robustness=moved, predictive_check=check)


def _bayesian_part(
    part: ClassicalPart, prior: Prior | None, linex: tuple[float, ...], mcmc: bool, seed: int, progress: bool
) -> Analysis:
    notes = list(part.warnings)
    post = attempt(lambda: _posterior(part.data, part.family, prior), notes)
    if post is None:
        if part.fit is None:
            raise NoEstimate(notes[-1])
        return Analysis(replace(part, warnings=tuple(notes)), seed, tuple(notes))
    notes += post.notes
    soland, continuous = attempt(lambda: legs(post), notes) or (post, None)
    analysis = Analysis(part, seed, (), linex or (-1.0, 1.0), post, soland, continuous)
    analysis = _with_mcmc(analysis, post, progress, notes) if mcmc and continuous else analysis
    sources: dict[str, Estimates | None] = {"soland": soland, "continuous": continuous, "mcmc": analysis.draws}
    summaries = {
        name: {q.label: summarise(source, q, part.level, analysis.linex) for q in part.quantities}
        for name, source in sources.items()
        if source is not None
    }
    analysis = replace(analysis, summaries=summaries, forecasts=forecasts(post, part.level, seed, notes))
    for quantity in filter(takes_linex, part.quantities):  # only what the user asked for earns a warning
        notes += [cause for cause in analysis.headline[quantity.label].missing if linex or "linex" not in cause]
    return replace(_with_checks(analysis, post, notes), warnings=tuple(notes))


def _concluded(analysis: Analysis, at: Sequence[float], *, chosen: bool, bayesian: bool) -> Analysis:
    """With the answer, what other families make of it, and the verdicts. `chosen` says that the user named a family."""
    part, post = analysis.classical, analysis.posterior
    answers = marked(answers_from(part, analysis.headline), part.data, best_law(part.fit, post))
    weibull = None if chosen or part.family != CHEN else weibull_beside(part, post, at)
    return judged(replace(analysis, _answers=answers, _rivals=rivals_of(part), _weibull=weibull), bayesian=bayesian)


def classical_analysis(
    data: Sample, family: str | Family | None, *, at: Sequence[float], level: float, shape: float | None, seed: int
) -> Analysis:
    """The main job without its Bayesian half."""
    part = classical_part(data, family, at=at, level=level, shape=shape, seed=seed)
    if part.fit is None:
        raise NoEstimate(part.warnings[-1])
    return _concluded(Analysis(part, seed, part.warnings), at, chosen=family is not None, bayesian=False)


def with_comparison(analysis: Analysis, comparison: Comparison) -> Analysis:
    """The analysis of the family that a comparison ranked best, with the comparison and what it warns of."""
    earlier = {verdict.text for verdict in analysis.verdicts}
    notes = (*(note for note in analysis.warnings if note not in earlier), *comparison.notes)
    bayesian = any(verdict.topic == "Prior" for verdict in analysis.verdicts)
    return judged(replace(analysis, comparison=comparison, warnings=notes), bayesian=bayesian)


def analyze(
    data: Sample,
    family: str | Family | None = None,
    prior: Prior | None = None,
    *,
    at: Sequence[float] = (),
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
        By default "chen", with Weibull's answer beside it; or "inverse-weibull" for lower records.
    prior : MatchingPrior, SolandPrior or ContinuousPrior, optional
        By default ``MatchingPrior()``.
    at : list of float
        Times at which to estimate the reliability and the hazard.
    linex : list of float
        LINEX constants; by default -1 and 1.
    level : float
    mcmc : bool
    seed : int
    progress : bool

    Returns
    -------
    Analysis
        Print it, or pass it to `write_report`.

    Raises
    ------
    NoEstimate
        If there is neither an MLE nor a posterior. Anything else that is missing goes into the warnings.
    """
    constants, seed = tuple(dict.fromkeys(Linex(c).c for c in several(linex))), whole("seed", seed, least=0)
    part = classical_part(data, family, at=at, level=level, seed=seed)
    with warnings.catch_warnings(action="ignore", category=InferenceWarning):  # they are in the notes
        analysis = _bayesian_part(part, prior, constants, mcmc, seed, progress)
        return _concluded(analysis, at, chosen=family is not None, bayesian=True)
