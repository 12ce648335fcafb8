"""Guesses at whether a sample, though read as written, may mislead. No guess changes the sample.

Most are about the columns that were not used: `unused` gives the account of them, `suspects` has one test for each kind
of column, and `evidence` and `association` supply what the tests weigh. The rest are about the rows: `dropped`, `gaps`
and `inspections`. docs/validation.md gives the false-alarm rates, so measure them again after changing a threshold.
"""
