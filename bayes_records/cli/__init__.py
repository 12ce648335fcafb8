"""Arguments in, exit code out."""

from bayes_records.cli.commands import main

__all__ = ["main"]
