"""Make Hypothesis's examples the same on every run.

Even when derandomised, it mixes in constants from whichever of our modules are loaded, which depends on how the tests
fall to workers. It has no setting to turn that off.
"""

from hypothesis.internal.conjecture import providers

if hasattr(providers, "_get_local_constants") and hasattr(providers, "_local_constants"):
    providers._get_local_constants = lambda: providers._local_constants
