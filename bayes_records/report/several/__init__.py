"""How groups, failure modes and stresses are shown. Importing this gives the words, tables and figures their rules."""

from bayes_records.report.several import figures, tables, words

__all__ = ["figures", "tables", "words"]
