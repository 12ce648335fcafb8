"""The GEV by maximum likelihood. Importing this gives `mle`, `interval` and the checks of fit their rules for it."""

from classical.extremes import fit, goodness, intervals

__all__ = ["fit", "goodness", "intervals"]
