"""An experiment repeated as it was run and as it was written down: the same design, and the same rounding.

A scheme's design draws exact values. If the data look rounded, `Experiment` rounds the replicates' values too. Some
schemes need more than that, and `_kind_of` gives each its own subclass.
"""

from dataclasses import dataclass, replace
from typing import Self, cast

import numpy as np

from classical.checks.distances import Distances, anderson_darling, kolmogorov_smirnov
from classical.checks.residuals import greatest_gap, tally, weighted_gap
from classical.checks.rounding import Rounding, infer_rounding
from classical.model.distributions import Distribution
from classical.model.family import Family
from classical.model.notes import Note
from classical.model.samples import (
    Inspections,
    Lifetimes,
    Repairs,
    Sample,
    entry_for,
    has_plain_rows,
    observations_of,
    quick_plan,
    unchecked,
    with_columns,
)
from classical.model.samples.dated import Dated
from classical.model.samples.design import Design
from classical.model.samples.empirical import Steps, process_steps
from classical.model.samples.lifetimes import FleetDesign, pooled
from classical.model.samples.progressive import ProgressiveDesign
from classical.model.samples.records import Records
from classical.numerics.arrays import Array, Floats, quiet

#: Rounding matters above this value of √events × the chance of a step. It shifts √n·KS, whose spread is near 0.15,
#: by half as much.
_NOTICEABLE = 0.02
#: Records cannot tie. Their rounding matters if the step is this share of their median gap.
_COARSE_BESIDE_GAP = 0.25
#: Past this many different ages, a fleet's running units are pooled.
_MOST_AGES = 400
#: A system watched to a failure is drawn by itself, at about the cost of this many rows.
_ROWS_PER_CLOSED_SYSTEM = 3


@dataclass(frozen=True)
class Experiment:
    """How to replicate `data`. The `rounding` is None where it cannot matter."""

    data: Sample
    design: Design
    rounding: Rounding | None

    @classmethod
    def of(cls, data: Sample, rounding: Rounding | None, by_unit: bool) -> Self:
        return cls(data, data.plan(), rounding)

    @staticmethod
    def rows_by_unit(data: Sample) -> int:
        return data.plan().size

    @classmethod
    def rounding_of(cls, data: Sample, events: Array, counts: Array, law: Distribution) -> Rounding | None:
        """The rounding of these distinct events, if it would show in a test of the fitted `law`."""
        rounding = _rounding_of_ties(events, counts, law.family)
        if rounding is None:
            return None
        chance = np.average(_step_chance(events, rounding.step_at(events), data, law), weights=counts)
        return rounding if np.sqrt(counts.sum()) * chance > _NOTICEABLE else None

    @property
    def is_fleet(self) -> bool:
        """Whether the replicates keep their survivors as counts."""
        return isinstance(self.design, FleetDesign)

    @property
    def rows(self) -> int:
        """About how many rows one replicate costs."""
        return self.design.size

    @property
    def notes(self) -> tuple[str, ...]:
        if self.rounding is None:
            return ()
        text = f"The data look rounded to {self.rounding}, so the simulated samples are rounded in the same way."
        return (Note("rounded", text),)

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        """A batch of replicates. The parameters are numbers, or one for each."""
        batch = self.design.draw(family, shape, log_rate, rng, size)
        if self.rounding is None:
            return batch
        values = self.rounding(batch.values, rng)
        if family.positive:
            values = np.where(values > 0, values, _smallest_recorded(self.data, self.rounding, batch.values))
        return self._written_down(batch, values)

    def _written_down(self, batch: Sample, rounded: Array) -> Sample:
        """The batch with its values rounded."""
        return with_columns(batch, values=rounded)

    def steps(self, sample: Sample, family: Family, shape: Floats, log_rate: Floats) -> Steps:
        """The empirical distribution function of the data, or of a batch of their replicates, against a fit."""
        return sample.steps(family, shape, log_rate)

    def distances(self, sample: Sample, family: Family, shape: Floats, log_rate: Floats) -> Distances:
        """How far the data, or each of a batch of their replicates, are from a fit."""
        steps = self.steps(sample, family, shape, log_rate)
        return Distances(anderson_darling(steps), kolmogorov_smirnov(steps), steps.size)


class _LifeTest(Experiment):
    @classmethod
    def of(cls, data: Sample, rounding: Rounding | None, by_unit: bool) -> Self:
        if by_unit or not _mostly_running(data):
            return super().of(data, rounding, by_unit)
        fleet = pooled(cast(Lifetimes, data), _MOST_AGES)
        return cls(fleet, quick_plan(fleet, 2 * _MOST_AGES), rounding)

    @staticmethod
    def rows_by_unit(data: Sample) -> int:
        # A large fleet's own design would be refused for its size.
        return int(data.spells().counts.sum()) if _mostly_running(data) else data.plan().size

    def _written_down(self, batch: Sample, rounded: Array) -> Sample:
        """Only failures are rounded. The ages of running units are the data's own, and so rounded already."""
        if isinstance(self.design, ProgressiveDesign):  # it lists failures alone
            return super()._written_down(batch, rounded)
        return with_columns(batch, values=np.where(cast(Lifetimes, batch).failed, rounded, batch.values))


class _FieldStudy(Experiment):
    """Inspections or late entry. Their empirical law is too slow to find for every replicate, and often too rough."""

    @classmethod
    def of(cls, data: Sample, rounding: Rounding | None, by_unit: bool) -> Self:
        return cls(data, quick_plan(data, 2 * _MOST_AGES), rounding)

    @staticmethod
    def rows_by_unit(data: Sample) -> int:
        return quick_plan(data, 2 * _MOST_AGES).size

    def _written_down(self, batch: Sample, rounded: Array) -> Sample:
        """Only timed failures are rounded, and never back to their entry, where they could not have been recorded."""
        if not isinstance(batch, Lifetimes | Inspections):
            return super()._written_down(batch, rounded)
        if batch.entry is not None and self.rounding:
            next_step = self.rounding.written(self.rounding.on_grid(batch.entry + self.rounding.step_at(batch.values)))
            rounded = np.where(rounded > batch.entry, rounded, next_step)
        if isinstance(batch, Lifetimes):
            return with_columns(batch, values=np.where(batch.failed, rounded, batch.values))
        timed = batch.lower == batch.upper
        columns = {name: np.where(timed, rounded, getattr(batch, name)) for name in ("values", "lower", "upper")}
        return with_columns(batch, **columns)

    def distances(self, sample: Sample, family: Family, shape: Floats, log_rate: Floats) -> Distances:
        counts = tally(observations_of(sample), family, shape, log_rate)
        return Distances(weighted_gap(counts), greatest_gap(counts), counts.after[..., -1])


class _RecordSearch(Experiment):
    data: Records

    @classmethod
    def rounding_of(cls, data: Sample, events: Array, counts: Array, law: Distribution) -> Rounding | None:
        rounding = infer_rounding(events, counts)
        steps_in_gaps = np.diff(events) / rounding.step_at(events[:-1])
        coarse = rounding.share > 0.5 and np.median(steps_in_gaps) <= 1 / _COARSE_BESIDE_GAP
        return replace(rounding, share=1.0) if coarse else None

    def draw(self, family: Family, shape: Floats, log_rate: Floats, rng: np.random.Generator, size: int) -> Sample:
        if self.rounding is None:
            return super().draw(family, shape, log_rate, rng, size)
        return _rounded_records(self.data, self.rounding, family, shape, log_rate, rng, size)


class _RepairLog(Experiment):
    data: Repairs

    @classmethod
    def of(cls, data: Sample, rounding: Rounding | None, by_unit: bool) -> Self:
        repairs = cast(Repairs, data)
        if rounding:
            # A failure at an age at which the clock stopped other systems was rounded to it, and stopped nothing.
            clock_ends = np.delete(repairs.ends, repairs.owner[repairs.closing])
            repairs = with_columns(repairs, closing=repairs.closing & ~np.isin(repairs.values, clock_ends))
        return super().of(repairs, rounding, by_unit)

    @classmethod
    def rounding_of(cls, data: Sample, events: Array, counts: Array, law: Distribution) -> Rounding | None:
        repairs = cast(Repairs, data)
        if (repairs.values == repairs.own_ends)[~repairs.closing].any():  # one tie with an end would decide the test
            return _rounding_of_ties(events, counts, law.family)
        return super().rounding_of(data, events, counts, law)

    @property
    def rows(self) -> int:
        return self.data.events + self.data.units + _ROWS_PER_CLOSED_SYSTEM * int(self.data.closing.sum())

    def _written_down(self, batch: Sample, rounded: Array) -> Sample:
        """A watch that a failure ended now ends at the rounded failure, and no failure is after its system's end."""
        repairs = cast(Repairs, batch)
        ends = repairs.ends.copy()
        np.put_along_axis(ends, repairs.owner[:, repairs.closing], rounded[:, repairs.closing], -1)
        return with_columns(batch, values=np.minimum(rounded, np.take_along_axis(ends, repairs.owner, -1)), ends=ends)

    def steps(self, sample: Sample, family: Family, shape: Floats, log_rate: Floats) -> Steps:
        if self.rounding is None:
            return super().steps(sample, family, shape, log_rate)
        return _rounded_repair_steps(cast(Repairs, sample), self.rounding, family, shape, log_rate)


_KINDS: dict[type[Sample], type[Experiment]] = {
    Lifetimes: _LifeTest,
    Dated: Experiment,
    Records: _RecordSearch,
    Repairs: _RepairLog,
}


def _kind_of(data: Sample) -> type[Experiment]:
    return entry_for(data, _KINDS, Experiment) if has_plain_rows(data) else _FieldStudy


def _in_simplest_form(data: Sample) -> Sample:
    """Inspections in which every failure is timed are lifetimes, and are replicated as such."""
    if isinstance(data, Inspections) and has_plain_rows(data):
        held = data.counts > 0
        return Lifetimes(data.values[held], data.upper[held] < np.inf, data.counts[held])
    return data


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
    data: Records,
    rounding: Rounding,
    family: Family,
    shape: Floats,
    log_rate: Floats,
    rng: np.random.Generator,
    size: int,
) -> Sample:
    """A value that rounds to the standing record is no record, so each one starts from the far edge of the last."""
    way = 1 if data.upper else -1
    hazard = np.zeros(size)
    records = []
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
    return unchecked(type(data), values=np.column_stack(records), k=data.k)


def _rounded_repair_steps(
    sample: Repairs, rounding: Rounding, family: Family, shape: Floats, log_rate: Floats
) -> Steps:
    """Only the failures before the step in which their system's watch ended.

    In that step, a failure that ended the watch cannot be told from one that did not.
    """
    ends = sample.own_ends
    last_edges = rounding.on_grid(ends) - rounding.step_at(ends) / 2
    earlier = sample.values < last_edges
    counts = np.where(earlier, sample.present, 0.0)
    return process_steps(sample.values, np.where(earlier, last_edges, ends), counts, family, shape, log_rate)


def _step_chance(events: Array, step: Floats, data: Sample, law: Distribution) -> Array:
    """For each event, the chance that another falls in the same step."""
    low = np.maximum(events - step / 2, events / 2) if law.family.positive else events - step / 2
    edges = np.stack([low, events + step / 2])
    hazards = np.exp(law.family.log_hazard_to(edges, law.shape, law.log_rate))
    reached = hazards if data.counts_events else -np.expm1(-hazards)
    return (reached[1] - reached[0]) / reached[1].max()


def _rounding_of_ties(events: Array, counts: Array, family: Family) -> Rounding | None:
    """The rounding that explains tied events, or None if there is no tie."""
    if counts.max() == 1:
        return None
    rounding = infer_rounding(events, counts)
    if family.positive:  # values that would have rounded to 0 are finer of necessity
        ordinary = rounding.on_grid(events) > rounding.place / 2
        if 3 <= ordinary.sum() < len(events):
            return infer_rounding(events[ordinary], counts[ordinary])
    return rounding


def _mostly_running(data: Sample) -> bool:
    """Whether most units are still running, and were stopped by the clock and not at the last failure."""
    return data.units > 2 * data.events and data.stages(upper=True) is None


def rows_by_unit(data: Sample) -> int:
    """The size of the data's own design, which draws every unit that the clock may stop."""
    data = _in_simplest_form(data)
    return _kind_of(data).rows_by_unit(data)


@quiet
def experiment_of(data: Sample, family: Family, shape: float, log_rate: float, *, by_unit: bool) -> Experiment:
    """How to replicate data that these parameters fit. Unless `by_unit`, a fleet's survivors are kept as counts."""
    data = _in_simplest_form(data)
    kind = _kind_of(data)
    exposure = data.exposure()
    events, group = np.unique(exposure.events, return_inverse=True)
    counts = np.bincount(group, exposure.counts, len(events))
    law = Distribution(family, shape, log_rate)
    rounding = kind.rounding_of(data, events, counts, law) if len(events) > 1 else None
    return kind.of(data, rounding, by_unit)
