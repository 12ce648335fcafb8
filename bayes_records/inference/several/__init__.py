"""Posteriors for groups, failure modes and stresses. Importing this gives `posterior` their rules."""

from bayes_records.inference.several.competing import ModePosteriors
from bayes_records.inference.several.joint_posterior import JointPosterior
from bayes_records.inference.several.sharing import SharedShape

__all__ = ["JointPosterior", "ModePosteriors", "SharedShape"]
