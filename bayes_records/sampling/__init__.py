"""PyMC and ArviZ. Only `backend` and `model` import them, and only when a sampler or a diagnostic is first needed."""
