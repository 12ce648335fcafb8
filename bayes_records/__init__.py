"""Bayesian inference from record values and censored life tests, cross-checked and set beside exact methods."""
