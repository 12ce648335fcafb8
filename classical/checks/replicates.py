"""An experiment repeated as it was run and as it was written down: the same design, and the same rounding."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from classical.checks.rounding import Rounding, infer_rounding
from classical.model.family import Family
from classical.model.samples import Lifetimes, Repairs, Sample
from classical.model.samples.base import Design, Steps
from classical.model.samples.empirical import process_steps
from classical.model.samples.fleet import FleetDesign, pooled
from classical.model.samples.records import Records
from classical.numerics.arrays import Array, Term, quiet

S = TypeVar("S", bound=Sample)

#: Rounding matters above this value of √events × the chance of a step. It shifts √n·KS, whose spread is near 0.15,
#: by half as much.
_NOTICEABLE = 0.02
#: Records cannot tie. Their rounding matters if the step is this share of their median gap.
_COARSE_BESIDE_GAP = 0.25
#: A system watched to a failure is drawn by itself, at about the cost of this many rows.
_ROWS_PER_CLOSED_SYSTEM = 3


@dataclass(frozen=True)
class Experiment:
    """How to replicate `data`. The `rounding` is None where it cannot matter."""

    data: Sample
    design: Design
    rounding: Rounding | None

    @property
    def is_fleet(self) -> bool:
        return isinstance(self.design, FleetDesign)

    @property
    def rows(self) -> int:
        """About how many rows one replicate costs."""
        data = self.data
        if isinstance(data, Repairs):
            return data.events + data.units + _ROWS_PER_CLOSED_SYSTEM * int(data.closing.sum())
        return self.design.size

    @property
    def notes(self) -> tuple[str, ...]:
        if self.rounding is None:
            return ()
        return (f"The data look rounded to {self.rounding}, so the simulated samples are rounded in the same way.",)

    def draw(self, family: Family, shape: Term, log_rate: Term, rng: np.random.Generator, size: int) -> Sample:
        """A batch of replicates. The parameters are numbers, or one for each."""
        if self.rounding is None:
            return self.design.draw(family, shape, log_rate, rng, size)
        if isinstance(self.data, Records):
            return _rounded_records(self.data, self.rounding, family, shape, log_rate, rng, size)
        batch = self.design.draw(family, shape, log_rate, rng, size)
        values = self.rounding(batch.values, rng)
        if family.positive:
            values = np.where(values > 0, values, _smallest_recorded(self.data, self.rounding, batch.values))
        if isinstance(batch, Repairs):
            ends = batch.ends.copy()
            np.put_along_axis(ends, batch.owner[:, batch.closing], values[:, batch.closing], -1)
            return _changed(batch, values=np.minimum(values, np.take_along_axis(ends, batch.owner, -1)), ends=ends)
        if isinstance(batch, Lifetimes):  # the ages of running units are the data's own, and so rounded already
            values = np.where(batch.failed, values, batch.values)
        return _changed(batch, values=values)

    def steps(self, sample: Sample, family: Family, shape: Term, log_rate: Term) -> Steps:
        """The empirical distribution function of the data, or of a batch of their replicates, against a fit."""
        if isinstance(sample, Repairs) and self.rounding:
            return _rounded_repair_steps(sample, self.rounding, family, shape, log_rate)
        return sample.steps(family, shape, log_rate)


def _changed(sample: S, **columns: Array) -> S:
    return sample._trusted(**(vars(sample) | columns))


def _smallest_recorded(data: Sample, rounding: Rounding, x: Array) -> Array:
    """What the data have in place of values that would round to 0: the nearest of their finer values, or one step."""
    events = np.unique(data.exposure().events)
    first_step = rounding.offset % rounding.step
    if first_step < rounding.place / 2:
        first_step += rounding.step
    finer = events[events < first_step - rounding.place]
    if not len(finer):
        return np.minimum(rounding.written(np.array(first_step)), events[0])
    return finer[np.searchsorted(np.sqrt(finer[:-1] * finer[1:]), x)]


def _rounded_records(
    data: Records, rounding: Rounding, family: Family, shape: Term, log_rate: Term, rng: np.random.Generator, size: int
) -> Sample:
    """A value that rounds to the standing record is no record, so each one starts from the far edge of the last."""
    way = 1 if data.upper else -1
    hazard, records = np.zeros(size), []
    for _ in range(data.units):
        hazard = hazard + rng.standard_exponential(size) / data.k
        exact = family.from_axis(family.axis_at_hazard(np.log(hazard), shape, log_rate, data.upper))
        point = rounding.on_grid(exact)
        record, edge = rounding.written(point), point + way * rounding.step_at(exact) / 2
        if family.positive:  # next to 0, a record can only have been written more finely
            too_fine = (record <= 0) | (edge <= 0)
            record, edge = np.where(too_fine, exact, record), np.where(too_fine, exact, edge)
        records.append(record)
        hazard = np.exp(family.log_hazard_to(edge, shape, log_rate, data.upper))
    return data._trusted(values=np.column_stack(records), k=data.k)


def _rounded_repair_steps(sample: Repairs, rounding: Rounding, family: Family, shape: Term, log_rate: Term) -> Steps:
    """Only the failures before the step in which their system's watch ended.

    In that step, a failure that ended the watch cannot be told from one that did not.
    """
    ends = sample.own_ends
    last_edges = rounding.on_grid(ends) - rounding.step_at(ends) / 2
    earlier = sample.values < last_edges
    counts = np.where(earlier, sample.present, 0.0)
    return process_steps(sample.values, np.where(earlier, last_edges, ends), counts, family, shape, log_rate)


def _step_chance(events: Array, step: Term, data: Sample, family: Family, shape: float, log_rate: float) -> Array:
    """For each event, the chance that another falls in the same step."""
    low = np.maximum(events - step / 2, events / 2) if family.positive else events - step / 2
    edges = np.stack([low, events + step / 2])
    hazards = np.exp(family.log_hazard_to(edges, shape, log_rate))
    reached = hazards if data.counts_events else -np.expm1(-hazards)
    return (reached[1] - reached[0]) / reached[1].max()


@quiet
def _rounding_that_matters(data: Sample, family: Family, shape: float, log_rate: float) -> Rounding | None:
    exposure = data.exposure()
    events, group = np.unique(exposure.events, return_inverse=True)
    counts = np.bincount(group, exposure.counts, len(events))
    if len(events) < 2:
        return None
    if isinstance(data, Records):
        rounding = infer_rounding(events, counts)
        steps_in_gaps = np.diff(events) / rounding.step_at(events[:-1])
        coarse = rounding.share > 0.5 and np.median(steps_in_gaps) <= 1 / _COARSE_BESIDE_GAP
        return replace(rounding, share=1.0) if coarse else None
    if counts.max() == 1:
        return None
    rounding = infer_rounding(events, counts)
    if family.positive:  # values that would have rounded to 0 are finer of necessity
        ordinary = rounding.on_grid(events) > rounding.place / 2
        if 3 <= ordinary.sum() < len(events):
            rounding = infer_rounding(events[ordinary], counts[ordinary])
    if isinstance(data, Repairs) and (data.values == data.own_ends)[~data.closing].any():
        return rounding
    chance = np.average(_step_chance(events, rounding.step_at(events), data, family, shape, log_rate), weights=counts)
    return rounding if np.sqrt(counts.sum()) * chance > _NOTICEABLE else None


def _is_fleet(data: Sample) -> bool:
    """Whether most units are still running, and were stopped by the clock and not at the last failure."""
    return isinstance(data, Lifetimes) and data.units > 2 * data.events and data.stages(upper=True) is None


def rows_by_unit(data: Sample) -> int:
    """The size of the data's own design, which draws every unit that the clock may stop."""
    return int(data.spells().counts.sum()) if _is_fleet(data) else data.plan().size


def experiment_of(data: Sample, family: Family, shape: float, log_rate: float, *, by_unit: bool) -> Experiment:
    """How to replicate data that these parameters fit. Unless `by_unit`, a fleet's survivors are kept as counts."""
    rounding = _rounding_that_matters(data, family, shape, log_rate)
    if isinstance(data, Lifetimes) and _is_fleet(data) and not by_unit:
        fleet = pooled(data)
        return Experiment(fleet, FleetDesign(fleet), rounding)
    if isinstance(data, Repairs) and rounding:
        # A failure at an age at which the clock stopped other systems was rounded to that age, and stopped nothing.
        clock_ends = np.delete(data.ends, data.owner[data.closing])
        data = _changed(data, closing=data.closing & ~np.isin(data.values, clock_ends))
    return Experiment(data, data.plan(), rounding)
