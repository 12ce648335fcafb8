"""Bayesian inference from record values and censored life tests, cross-checked and set beside exact methods."""

import importlib
import typing

from bayes_records.checks.comparison import compare
from bayes_records.checks.power import power_scaling, power_sensitivity
from bayes_records.checks.predictive import predictive_check
from bayes_records.checks.sweeps import sensitivity
from bayes_records.files.examples import example, example_prior
from bayes_records.files.prior_file import read_prior
from bayes_records.inference.draws import prior_predictive
from bayes_records.inference.extremes.posterior import GevPosterior
from bayes_records.inference.posteriors import Posterior, posterior
from bayes_records.inference.several import JointPosterior
from bayes_records.losses import AbsoluteError, GeneralEntropy, Linex, Loss, SquaredError
from bayes_records.prediction.arrivals import CountPrediction, Prediction
from bayes_records.prediction.fleet import FleetForecast
from bayes_records.priors import (
    ContinuousPrior,
    MatchingPrior,
    Prior,
    QuantilePrior,
    SolandPrior,
    StressPrior,
    life_between,
    plotting_position_beliefs,
    shape_between,
)
from bayes_records.sampling.check import CrossCheck, cross_check
from bayes_records.sampling.gev_draws import GevDraws
from bayes_records.sampling.joint_draws import JointDraws
from bayes_records.sampling.sampler import Draws, mcmc
from bayes_records.simulation.methods import Bayes
from bayes_records.simulation.plan_file import read_plan
from bayes_records.simulation.planning import rank_plans
from bayes_records.simulation.studies import Study, study
from classical.exact.demonstration import demonstration
from classical.model.errors import DataError, InferenceWarning, NoEstimate, NotComputed, TooLarge
from classical.model.families import FAMILIES
from classical.model.family import Family
from classical.model.quantities import (
    Given,
    Hazard,
    MeanLife,
    Quantile,
    Quantity,
    Ratio,
    Reliability,
    ReturnLevel,
    ReturnPeriod,
    Share,
    Slope,
    Without,
)
from classical.model.results import Interval
from classical.model.samples import (
    Accelerated,
    Arrhenius,
    Design,
    Groups,
    Inspections,
    Lifetimes,
    LogLinear,
    LowerRecords,
    Modes,
    PowerLaw,
    Progressive,
    Repairs,
    Sample,
    Series,
    UpperRecords,
)

if typing.TYPE_CHECKING:
    from bayes_records.analysis.main_job import analyze
    from bayes_records.analysis.result import Analysis
    from bayes_records.files.reading import read
    from bayes_records.report import plots
    from bayes_records.report.files import write_report

#: The main job, its report and the file reader are half of the time of an import, so each loads when first used.
_LOADED_ON_USE = {
    "Analysis": "analysis.result",
    "analyze": "analysis.main_job",
    "plots": "report",
    "read": "files.reading",
    "write_report": "report.files",
}


def _loaded(name: str) -> object:
    if name in ("analysis", "report"):
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"{__name__}.{_LOADED_ON_USE[name]}"), name)
    return globals()[name]


if not typing.TYPE_CHECKING:  # a type checker would then accept any name
    __getattr__ = _loaded


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


__all__ = [
    "FAMILIES",
    "AbsoluteError",
    "Accelerated",
    "Analysis",
    "Arrhenius",
    "Bayes",
    "ContinuousPrior",
    "CountPrediction",
    "CrossCheck",
    "DataError",
    "Design",
    "Draws",
    "Family",
    "FleetForecast",
    "GeneralEntropy",
    "GevDraws",
    "GevPosterior",
    "Given",
    "Groups",
    "Hazard",
    "InferenceWarning",
    "Inspections",
    "Interval",
    "JointDraws",
    "JointPosterior",
    "Lifetimes",
    "Linex",
    "LogLinear",
    "Loss",
    "LowerRecords",
    "MatchingPrior",
    "MeanLife",
    "Modes",
    "NoEstimate",
    "NotComputed",
    "Posterior",
    "PowerLaw",
    "Prediction",
    "Prior",
    "Progressive",
    "Quantile",
    "QuantilePrior",
    "Quantity",
    "Ratio",
    "Reliability",
    "Repairs",
    "ReturnLevel",
    "ReturnPeriod",
    "Sample",
    "Series",
    "Share",
    "Slope",
    "SolandPrior",
    "SquaredError",
    "StressPrior",
    "Study",
    "TooLarge",
    "UpperRecords",
    "Without",
    "analyze",
    "compare",
    "cross_check",
    "demonstration",
    "example",
    "example_prior",
    "life_between",
    "mcmc",
    "plots",
    "plotting_position_beliefs",
    "posterior",
    "power_scaling",
    "power_sensitivity",
    "predictive_check",
    "prior_predictive",
    "rank_plans",
    "read",
    "read_plan",
    "read_prior",
    "sensitivity",
    "shape_between",
    "study",
    "write_report",
]
