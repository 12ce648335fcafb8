"""Columns to samples. `readers.READERS` maps the name of each scheme to the function that reads it."""
