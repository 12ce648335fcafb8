"""Priors: plain, printable values. Each gives a weight to the shape, and a gamma law to the rate given the shape."""

from bayes_records.priors.base import Prior
from bayes_records.priors.beliefs import plotting_position_beliefs
from bayes_records.priors.continuous import ContinuousPrior, DefaultPrior, shape_between
from bayes_records.priors.soland import SolandPrior

__all__ = ["ContinuousPrior", "DefaultPrior", "Prior", "SolandPrior", "plotting_position_beliefs", "shape_between"]
