"""Make every run of the tests the same, whatever the machine's speed and however they fall to workers."""

import pytest
from hypothesis.internal.conjecture import providers

from bayes_records import streams

# Even when derandomised, Hypothesis mixes in constants from whichever of our modules are loaded. It has no setting to
# turn that off.
if hasattr(providers, "_get_local_constants") and hasattr(providers, "_local_constants"):
    providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(autouse=True)
def no_steps_on_a_slow_machine(monkeypatch):
    monkeypatch.setattr(streams, "_PATIENCE_IN_A_LOG", 3600)
