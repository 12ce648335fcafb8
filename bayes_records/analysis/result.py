"""The result of the main job."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bayes_records.analysis.answers import Answer
from bayes_records.analysis.classical_part import ClassicalPart
from bayes_records.analysis.levels import DesignLife
from bayes_records.analysis.robustness import Robustness
from bayes_records.analysis.summaries import Forecast, Summary
from bayes_records.checks.comparison import Comparison
from bayes_records.checks.predictive import PredictiveCheck
from bayes_records.inference.posteriors import Posterior
from bayes_records.prediction.fleet import FleetForecast
from bayes_records.sampling.check import CrossCheck
from bayes_records.sampling.sampler import Draws
from classical import Fit
from classical.model.results import Readable


@dataclass(frozen=True)
class Verdict:
    """One check on whether to trust the answer.

    Attributes
    ----------
    topic : {"Data", "Fit", "Family", "Trend", "Range", "Prior", "Cross-check"}
    passed : bool or None
        None if it could not be checked.
    text : str
        If the check failed, this is among the warnings too, and has a ``code``.
    """

    topic: str
    passed: bool | None
    text: str
    #: The warnings that the text repeats.
    _repeats: tuple[str, ...] = field(default=(), repr=False)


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
    linex : tuple of float
        The LINEX constants in the summaries.
    forecasts : tuple of Forecast
    fleet_forecast : FleetForecast or None
        The failures to come, period by period.
    robustness : Robustness or None
        How far the answer moves under other priors.
    predictive_check : PredictiveCheck or None
    comparison : Comparison or None
        The ranking, if the command line's ``--family all`` chose the family.
    seed : int
    verdicts : tuple of Verdict
        Each has a ``topic``, ``passed`` (None if it could not be checked) and a ``text``.
    warnings : tuple of str
        Each has a ``code`` for programs. They include what each failed verdict says.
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
    verdicts: tuple[Verdict, ...] = ()
    fleet_forecast: FleetForecast | None = None
    _answers: tuple[Answer, ...] = ()
    #: For a series or records: the table of return levels, and what a design life may bring.
    _levels: tuple[Answer, ...] = ()
    _design_life: DesignLife | None = None
    #: The fits of the other families, best first.
    _rivals: tuple[Fit, ...] = ()
    #: The same on the whole series, if the sample is only its records.
    _series_rivals: tuple[Fit, ...] = ()
    #: If the family is Chen's and nobody chose it: Weibull's answer, which is empty if there is none.
    _weibull: tuple[Answer, ...] | None = None
    _linex_asked: bool = False

    @property
    def headline(self) -> Mapping[str, Summary]:
        """The summaries under the prior as it was stated."""
        return self.summaries.get("soland" if self.posterior is self.soland else "continuous", {})

    def summary(self, *, verbose: bool = False) -> str:
        """The answer and the verdicts, which is what printing shows. With `verbose`, every table comes before them."""
        from bayes_records.report.text import as_text

        return as_text(self, verbose=verbose)

    def __str__(self) -> str:
        return self.summary()


def answers(analysis: Analysis) -> tuple[Answer, ...]:
    return analysis._answers


def level_answers(analysis: Analysis) -> tuple[Answer, ...]:
    """The table of return levels; empty for lives."""
    return analysis._levels


def design_life_of(analysis: Analysis) -> DesignLife | None:
    return analysis._design_life


def asked_for_linex(analysis: Analysis) -> bool:
    return analysis._linex_asked


def weibull_answers(analysis: Analysis) -> tuple[Answer, ...]:
    """Weibull's answer, where Chen's family was used only as the default."""
    return analysis._weibull or ()


def chen_by_default(analysis: Analysis) -> bool:
    """Whether the family is Chen's, and nobody chose it."""
    return analysis._weibull is not None


def rival_fits(analysis: Analysis) -> tuple[Fit, ...]:
    """The fits of the other families, best first."""
    return analysis._rivals


def series_rival_fits(analysis: Analysis) -> tuple[Fit, ...]:
    """The fits of the other families to the whole series that records came from, best first."""
    return analysis._series_rivals


def other_warnings(analysis: Analysis) -> list[str]:
    """The warnings that no verdict gives."""
    given = {each for verdict in analysis.verdicts for each in (verdict.text, *verdict._repeats)}
    return [each for each in analysis.warnings if each not in given]
