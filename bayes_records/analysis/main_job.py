"""`analyze`, and the result that it returns."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from bayes_records.analysis.cautious import attempt
from bayes_records.analysis.classical_part import ClassicalPart, classical_part
from bayes_records.analysis.robustness import Robustness, robustness
from bayes_records.analysis.summaries import Forecast, Summary, forecasts, summarise, takes_linex
from bayes_records.conjugate.estimates import Estimates
from bayes_records.conjugate.posteriors import Posterior, as_prior, silent_posterior
from bayes_records.losses import Linex
from bayes_records.priors import Prior
from bayes_records.sampling import sampler
from bayes_records.sampling.check import CrossCheck, cross_check, legs
from bayes_records.sampling.sampler import Draws
from bayes_records.studies.checking import PredictiveCheck, predictive_check
from bayes_records.studies.comparison import Comparison
from classical.model import limits
from classical.model.errors import InferenceWarning, NoEstimate, TooLarge, several, whole
from classical.model.family import Family
from classical.model.likelihood import Likelihood
from classical.model.results import Readable
from classical.model.samples import Sample

_MOST_ROWS_TO_SAMPLE = 20_000
_MOST_NESTED_ROWS = 500


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Readable):
    """Everything that the main job found. None marks what does not exist or was left out, and `warnings` says why.

    Attributes
    ----------
    classical : ClassicalPart
        ``.fit``, ``.estimates``, ``.pivots``, ``.region``, ``.goodness`` and more.
    posterior : Posterior or None
        Under the prior as it was stated. It is one of `soland` and `continuous`.
    soland, continuous : Posterior or None
    draws : Draws or None
    cross_check : CrossCheck or None
    summaries : mapping
        By "soland", "continuous" and "mcmc", then by quantity.
    forecasts : tuple of Forecast
    warnings : tuple of str
    """

    classical: ClassicalPart
    seed: int
    warnings: tuple[str, ...]
    linex: tuple[float, ...] = ()
    posterior: Posterior | None = None
    soland: Posterior | None = None
    continuous: Posterior | None = None
    draws: Draws | None = None
    cross_check: CrossCheck | None = None
    summaries: Mapping[str, Mapping[str, Summary]] = field(default_factory=dict)
    forecasts: tuple[Forecast, ...] = ()
    robustness: Robustness | None = None
    predictive_check: PredictiveCheck | None = None
    comparison: Comparison | None = None

    @property
    def headline(self) -> Mapping[str, Summary]:
        """The summaries under the prior as it was stated."""
        return self.summaries.get("soland" if self.posterior is self.soland else "continuous", {})

    def __str__(self) -> str:
        from bayes_records.report.text import as_text

        return as_text(self)


def classical_only(part: ClassicalPart, seed: int) -> Analysis:
    if part.fit is None:
        raise NoEstimate(part.warnings[-1])
    return Analysis(part, seed, tuple(dict.fromkeys(part.warnings)))


def _posterior(data: Sample, family: Family, prior: Prior) -> Posterior:
    likelihood = Likelihood(data, family)
    if not likelihood.conjugate and likelihood.rows > _MOST_NESTED_ROWS:
        raise TooLarge(
            f"The posterior is left out for its cost: the {family.name} family has no closed form under this scheme, "
            f"and there are more than {_MOST_NESTED_ROWS} rows. Merge equal rows, or call posterior from Python."
        )
    return silent_posterior(data, family, prior)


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
    check = cross_check(post, draws)
    notes += draws.notes
    if not check.agrees:
        gap = f"NUTS is up to {check.largest_gap:.1f} standard errors from the quadrature."
        notes.append(" ".join(["The cross-check disagrees.", gap, *check.diagnostics.problems]))
    return replace(analysis, draws=draws, cross_check=check)


def _with_checks(analysis: Analysis, post: Posterior, notes: list[str]) -> Analysis:
    part = analysis.classical
    # The rate is no conclusion by itself: its unit changes with the shape.
    moving = [q for q in part.quantities if q.label in ("shape", "quantile(0.5)") or hasattr(q, "t")]
    moving = [q for q in moving if analysis.headline[q.label].median is not None and q.constant(part.family) is None]
    moved = robustness(post, moving, part.level)
    if moved and moved.sensitive:
        notes.append("The conclusions rest on the prior. Use one that you can defend, and report it with the results.")
    check = None
    if max(part.data.units, part.data.events) > limits.POINTWISE_UNITS:
        notes.append(f"The predictive check is left out above {limits.POINTWISE_UNITS:,} units, for its cost.")
    elif (check := attempt(lambda: predictive_check(post, seed=analysis.seed), notes)) and check.misfits:
        notes.append(f"Samples replicated from the posterior rarely look like the data in: {', '.join(check.misfits)}.")
    return replace(analysis, robustness=moved, predictive_check=check)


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
    """The main job: classical estimates, three posteriors and their cross-check, predictions and checks.

    Parameters
    ----------
    data : Sample
    family : str or Family, optional
        By default "chen", or "inverse-weibull" for lower records.
    prior : SolandPrior or ContinuousPrior, optional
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
    stated, notes = as_prior(prior, Likelihood(data, part.family)), list(part.warnings)
    post = attempt(lambda: _posterior(data, part.family, stated), notes)
    if post is None:
        if part.fit is None:
            raise NoEstimate(notes[-1])
        return classical_only(replace(part, warnings=tuple(notes)), seed)
    notes += post.notes
    with warnings.catch_warnings(action="ignore", category=InferenceWarning):  # they are in the notes
        soland, continuous = attempt(lambda: legs(post), notes) or (post, None)
        analysis = Analysis(part, seed, (), constants or (-1.0, 1.0), post, soland, continuous)
        analysis = _with_mcmc(analysis, post, progress, notes) if mcmc and continuous else analysis
        sources: dict[str, Estimates | None] = {"soland": soland, "continuous": continuous, "mcmc": analysis.draws}
        summaries = {
            name: {q.label: summarise(source, q, level, analysis.linex) for q in part.quantities}
            for name, source in sources.items()
            if source is not None
        }
        analysis = replace(analysis, summaries=summaries, forecasts=forecasts(post, level, seed, notes))
        for quantity in filter(takes_linex, part.quantities):  # only what the user asked for earns a warning
            notes += [cause for cause in analysis.headline[quantity.label].missing if constants or "linex" not in cause]
        analysis = _with_checks(analysis, post, notes)
    return replace(analysis, warnings=tuple(dict.fromkeys(notes)))
