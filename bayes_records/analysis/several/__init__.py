"""The main job for groups, failure modes and stresses. Importing this gives `analyze` and `fit` their rules."""

from bayes_records.analysis.several import job

__all__ = ["job"]
