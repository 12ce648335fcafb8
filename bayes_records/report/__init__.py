"""Text, JSON, HTML and plots. They draw results and compute none."""

from bayes_records.report import several

__all__ = ["several"]
