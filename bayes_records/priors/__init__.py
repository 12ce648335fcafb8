"""Priors: plain, printable values. Each gives a weight to the shape, and a law to the rate given the shape."""

from bayes_records.priors.base import Prior
from bayes_records.priors.beliefs import plotting_position_beliefs
from bayes_records.priors.continuous import ContinuousPrior, DefaultPrior
from bayes_records.priors.matching import MatchingPrior
from bayes_records.priors.quantile import QuantilePrior
from bayes_records.priors.shape_laws import life_between, shape_between
from bayes_records.priors.soland import SolandPrior
from bayes_records.priors.stress import StressPrior

__all__ = [
    "ContinuousPrior",
    "DefaultPrior",
    "MatchingPrior",
    "Prior",
    "QuantilePrior",
    "SolandPrior",
    "StressPrior",
    "life_between",
    "plotting_position_beliefs",
    "shape_between",
]
