"""One sample questioned: predictive checks, comparison of families, and sensitivity to the prior."""
