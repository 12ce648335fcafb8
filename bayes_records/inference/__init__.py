"""Bayes' rule, posteriors, and estimates under a loss."""
