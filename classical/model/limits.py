"""Limits on size, all well above real use. docs/input.md gives the reason for each."""

ROWS = 10_000_000
UNITS = 10**12
GRID_POINTS = 100_000
#: Grid points of a Soland prior whose continuous counterpart is wanted; each becomes a panel of the quadrature.
SPREAD_GRID_POINTS = 1_000
DRAWS = 10_000_000
#: Rows of a pair with no closed form, whose posterior integrates over both parameters.
NESTED_ROWS = 5_000
#: Events for which the mean-ratio pivot's law is simulated.
MEAN_RATIO_EVENTS = 10_000
#: Observations for which draws keep a pointwise log-likelihood and replicated data.
POINTWISE_UNITS = 1_000
#: Units in one simulated sample.
SIMULATED_UNITS = 1_000_000
