"""Models for several samples at once: groups, failure modes, and stresses. Importing this gives `mle`, `interval` and
`goodness_of_fit` their rules.
"""

from classical.several import fit, goodness, intervals

__all__ = ["fit", "goodness", "intervals"]
