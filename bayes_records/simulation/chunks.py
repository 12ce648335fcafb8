"""A study as a list of seeded chunks. Their sizes and seeds depend on the plan alone, never on who runs them."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from bayes_records.simulation.joint_methods import SAMPLES_IN_A_CHUNK, JointTrial, run_joint_method
from bayes_records.simulation.methods import Bayes, Trial, expand, run_method
from bayes_records.simulation.tally import Tally
from classical.model.family import Family
from classical.model.quantities import Quantity
from classical.model.samples import Design
from classical.model.samples.several import SeveralDesign
from classical.numerics.arrays import Array, quiet

#: By (method, quantity).
Tallies = dict[tuple[str, str], Tally]
#: Chunks handed to an executor ahead of the one awaited: enough to keep a cluster busy, and few enough to hold.
_IN_FLIGHT = 128
#: The rows, and the most samples, in a chunk. Changing either changes every table, and needs a new checkpoint format.
_ROWS, _MOST_SAMPLES = 2**15, 4096


class Cell(NamedTuple):
    design: Design
    shape: float
    rate: float


@dataclass(frozen=True)
class Plan:
    family: Family
    cells: tuple[Cell, ...]
    methods: tuple[str | Bayes, ...]
    quantities: tuple[Quantity, ...]
    replications: int
    seed: int
    level: float
    null_shape: float | None


class Chunk(NamedTuple):
    cell: int
    number: int
    size: int


def chunks_of(plan: Plan) -> Iterator[Chunk]:
    for index, cell in enumerate(plan.cells):
        most = SAMPLES_IN_A_CHUNK if isinstance(cell.design, SeveralDesign) else _MOST_SAMPLES
        step = int(np.clip(_ROWS // cell.design.size, 1, most))
        for number, start in enumerate(range(0, plan.replications, step)):
            yield Chunk(index, number, min(step, plan.replications - start))


@quiet
def run_chunk(plan: Plan, cell: Cell, chunk: Chunk) -> Tallies:
    rng = np.random.default_rng(np.random.SeedSequence(plan.seed, spawn_key=(chunk.cell, chunk.number)))
    log_rate = float(np.log(cell.rate))
    batch = cell.design.draw(plan.family, cell.shape, log_rate, rng, chunk.size)
    seed = int(rng.integers(2**63))
    setting = batch, plan.family, cell.shape, log_rate, plan.quantities, plan.level, plan.null_shape
    if isinstance(cell.design, SeveralDesign):
        run = partial(run_joint_method, trial=JointTrial(*setting, cell.design, seed, chunk.number == 0))
    else:
        run = partial(run_method, trial=Trial(*setting, cell.design, seed))
    tallies: Tallies = {}
    baselines: dict[str, Array] = {}
    for method in expand(plan.methods, cell.design):
        for quantity, outcome in run(method):
            baseline = baselines.setdefault(quantity, outcome["error"]) if "error" in outcome else None
            tallies[str(method), quantity] = Tally.of(outcome, baseline)
    return tallies


def run_in_order(plan: Plan, skip: int, executor: Executor | None) -> Iterator[tuple[Chunk, Tallies]]:
    """The chunks after the first `skip`, always in order, so that sums round alike on any executor."""
    waiting = islice(chunks_of(plan), skip, None)
    light = replace(plan, cells=())  # a task is sent only its own cell
    if executor is None:
        yield from ((chunk, run_chunk(light, plan.cells[chunk.cell], chunk)) for chunk in waiting)
        return
    running: deque[tuple[Chunk, Future[Tallies]]] = deque()
    try:
        while True:
            for chunk in islice(waiting, _IN_FLIGHT - len(running)):
                running.append((chunk, executor.submit(run_chunk, light, plan.cells[chunk.cell], chunk)))
            if not running:
                return
            chunk, future = running.popleft()
            yield chunk, future.result()
    finally:
        for _, future in running:
            future.cancel()
