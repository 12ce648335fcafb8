"""What simulated tests share: a budget of work, blocks that bound the memory, and the p-value."""

import math

import numpy as np

from classical.model import limits
from classical.model.errors import NoEstimate, TooLarge
from classical.model.notes import Note
from classical.model.results import TestResult
from classical.numerics.arrays import Array

#: With fewer replicates than this, a p-value near 0.05 is too rough for a verdict.
FEWEST_AFFORDED = 199
#: With fewer replicates than this, no p-value reaches 0.05.
FEWEST_REPLICATES = 19


def affordable_replications(wanted: int, rows: int) -> int:
    """As many replicates of so many rows as the budget allows, up to the number wanted."""
    affordable = limits.ROUTINE_TEST_ROWS // rows
    if affordable < min(wanted, FEWEST_AFFORDED):
        raise TooLarge(
            f"Each simulated sample would have {rows:,} rows, and the limit for a routine check is "
            f"{limits.ROUTINE_TEST_ROWS // FEWEST_AFFORDED:,}. Test a random part of the data."
        )
    return min(wanted, affordable)


def block_sizes(replications: int, rows: int, block_rows: int = 2**18) -> list[int]:
    """The replicates in each batch, so that a batch has about `block_rows` rows in all."""
    step = max(block_rows // rows, 1)
    return [min(step, replications - start) for start in range(0, replications, step)]


def equal_block_sizes(replications: int, rows: int, block_rows: int) -> list[int]:
    """The same in batches of one size, which may add up to a few more replicates."""
    blocks = math.ceil(replications * rows / block_rows)
    return [math.ceil(replications / blocks)] * blocks


def simulated_test(name: str, observed: float, simulated: Array) -> TestResult:
    """The test of a statistic against its replicates, in which NaN marks a sample that could not be fitted."""
    fitted = simulated[~np.isnan(simulated)]
    if len(fitted) < FEWEST_REPLICATES:
        raise NoEstimate(
            f"Only {len(fitted)} simulated samples could be fitted, too few for a p-value.", code="too-few-replicates"
        )
    notes: tuple[str, ...] = ()
    if lost := len(simulated) - len(fitted):
        notes = (
            Note("replicates-lost", f"{lost} of {len(simulated)} simulated samples had no fit, and are left out."),
        )
    pvalue = (1 + np.count_nonzero(fitted >= observed)) / (1 + len(fitted))
    return TestResult(float(observed), float(pvalue), f"{name}, {len(fitted)} simulated refits", False, notes)
