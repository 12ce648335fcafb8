"""Models for several samples at once: groups, failure modes, and stresses. Importing this gives `mle` and `interval`
their rules.
"""

from classical.several import fit, intervals

__all__ = ["fit", "intervals"]
