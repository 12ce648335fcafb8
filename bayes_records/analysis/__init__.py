"""The main job: one sample or several in, one `Analysis` out."""

from bayes_records.analysis import several

__all__ = ["several"]
