"""Plots. Each takes an optional `ax` and returns it, and changes no global Matplotlib setting."""

from bayes_records.report.plots.chains import energy, predictive, rank, trace
from bayes_records.report.plots.comparisons import forest, linex, sensitivity
from bayes_records.report.plots.curves import hazard, prediction, reliability, return_levels
from bayes_records.report.plots.joint_paper import joint_paper, modes
from bayes_records.report.plots.life_stress import life_stress
from bayes_records.report.plots.parameters import joint, posteriors, prior_posterior
from bayes_records.report.plots.probability_paper import paper
from bayes_records.report.plots.samples import data, probability

__all__ = [
    "data",
    "energy",
    "forest",
    "hazard",
    "joint",
    "joint_paper",
    "life_stress",
    "linex",
    "modes",
    "paper",
    "posteriors",
    "prediction",
    "predictive",
    "prior_posterior",
    "probability",
    "rank",
    "reliability",
    "return_levels",
    "sensitivity",
    "trace",
]
