"""Samples of lives, parted and pooled by their rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayes_records.files.tables.parts import with_account
from bayes_records.files.tables.table import Table
from classical.model.samples import Inspections, Lifetimes, Sample
from classical.numerics.arrays import Array


def some_rows(sample: Lifetimes | Inspections, rows: Array) -> Sample:
    source = replace(sample.source, lines=np.asarray(sample.source.lines)[rows])
    entry = None if sample.entry is None else sample.entry[rows]
    if isinstance(sample, Inspections):
        return Inspections(sample.lower[rows], sample.upper[rows], sample.counts[rows], entry, source=source)
    return Lifetimes(sample.times[rows], sample.failed[rows], sample.counts[rows], entry, source=source)


def _columns(sample: Sample) -> tuple[Array, ...]:
    assert isinstance(sample, Lifetimes | Inspections)
    entry = np.zeros(len(sample.counts)) if sample.entry is None else sample.entry
    if isinstance(sample, Inspections):
        lower, upper = sample.lower, sample.upper
    else:
        lower, upper = sample.times, np.where(sample.failed, sample.times, np.inf)
    return lower, upper, sample.counts, entry, np.asarray(sample.source.lines)


def pooled(table: Table, samples: Sequence[Sample]) -> Sample:
    """The samples of a table's parts as one, whose lines still say which part each row is from."""
    lower, upper, counts, entry, lines = map(np.concatenate, zip(*map(_columns, samples), strict=True))
    source = with_account(samples[0].source, table, lines)
    if any(isinstance(sample, Inspections) for sample in samples):
        return Inspections(lower, upper, counts, entry, source=source)
    return Lifetimes(lower, upper < np.inf, counts, entry, source=source)
