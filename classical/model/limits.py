"""Limits on size, all well above real use. docs/input.md lists them for users."""

#: Rows of a sample. Time and memory are linear in them.
ROWS = 10_000_000
#: Units in one count, which must stay exact in a float.
UNITS = 10**12
#: Shapes of a Soland prior. Each costs a pass over the data.
GRID_POINTS = 100_000
#: Grid points of a Soland prior whose continuous counterpart is wanted; each becomes a panel of the quadrature.
SPREAD_GRID_POINTS = 1_000
#: Draws, or values in replicated samples, which are held in memory.
DRAWS = 10_000_000
#: Events for which the mean-ratio pivot's law is simulated.
MEAN_RATIO_EVENTS = 10_000
#: Observations for which draws keep a pointwise log-likelihood and replicated data.
POINTWISE_UNITS = 1_000
#: Units in one simulated sample.
SIMULATED_UNITS = 1_000_000
#: Rows for which `interval` chooses the generalised interval. Past it the profile agrees closely, and costs far less.
GENERALISED_ROWS = 20_000
#: Chains of one sampler run. They run one after another.
CHAINS = 1_000
#: Priors in one sensitivity sweep, each of which has rows in its table.
SWEEP_PRIORS = 1_000_000
#: Settings (design, shape, rate) in one study, each of which has its tallies in memory and in the checkpoint.
STUDY_SETTINGS = 100_000
#: Replications of one setting. Their number is summed in floats, which count exactly well past this.
STUDY_REPLICATIONS = 10**12
#: Failures in a plan that is ranked, since each candidate lists a removal for every one.
PLAN_FAILURES = 1_000
#: Removal schemes up to which all are ranked. Each is simulated, so past it only the likely winners are.
PLANS_RANKED_IN_FULL = 300
#: Distinct rows for which the main job runs MCMC. Every step of the sampler sums over them all.
MCMC_ROWS = 20_000
#: Events for which the main job adds the mean-ratio and F intervals. The first one's law is simulated.
OTHER_PIVOT_EVENTS = 200
#: Different ages from which coming failures are counted. Each is a pass over every posterior draw.
FORECAST_AGES = 5_000
#: Rows simulated by one call of `goodness_of_fit`: about half a minute.
FIT_TEST_ROWS = 50_000_000
#: Rows that the main job simulates for one test: a few seconds. A count, so that no result depends on the clock.
ROUTINE_TEST_ROWS = 3_000_000
#: Different brackets of failures in Turnbull's estimate, each round of which passes over them all.
TURNBULL_BRACKETS = 100_000
#: Simulated samples behind one end of a calibrated interval. They allow a chance of missing down to 1 in 2,000.
CALIBRATION_REPLICATES = 200_000
#: Rows simulated in one round of a calibrated interval, which has three to six: about a minute in all.
CALIBRATION_WORK = 50_000_000
#: Events below which the profile interval's tails are noticeably off, and the calibrated one is preferred.
FEW_EVENTS = 50
#: The main job's budget for calibrated intervals, in rows of one replicate, summed over them: a few seconds.
ROUTINE_CALIBRATION_WORK = 800
#: Periods in a forecast of failures.
FORECAST_PERIODS = 240
#: Groups, failure modes, and different levels of the stresses. Time and memory are linear in each.
GROUPS, MODES, STRESS_LEVELS = 1_000, 50, 1_000
#: Points of the lattice behind a posterior over slopes, which are held in memory.
LATTICE_POINTS = 20_000_000
#: Values under the gev family, each of which is summed at some thousands of points of its posterior; and records or
#: ranges, each of which is held at every such point.
GEV_ROWS, GEV_GAP_ROWS = 200_000, 1_000
#: Local processes for one study. More is a slip of the keyboard, and would exhaust the machine.
WORKERS = 1_024
#: Observations times draws in the pointwise log-likelihood. It and the replicates are each an array of that size.
POINTWISE_VALUES = 2 * DRAWS
#: Bytes in a data file, which is held in memory while it is decoded.
FILE_BYTES = 500_000_000
#: Characters on a line of a data file, which is split whole.
LINE_CHARACTERS = 1_000_000
#: Columns of a table: the width of an Excel sheet.
COLUMNS = 16_384
#: Cells of a table, each of which takes at least 16 bytes.
CELLS = 50_000_000
#: Bytes in an unpacked workbook, since a small archive can unpack to any size.
WORKBOOK_BYTES = 250_000_000
#: Rows of a sheet: the height of one in Excel.
SHEET_ROWS = 1_048_576
#: Rows in which a table's header and first number are sought. Every separator is tried on each.
HEAD_ROWS = 500
#: Bytes in a prior or plan file, which is parsed whole.
TOML_BYTES = 16 * 2**20
