"""The plain likelihood of many cells as a few long sums, so that PyMC's graph does not grow with their number."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pytensor.tensor as pt

from classical.model.family import Family
from classical.model.likelihood import terms
from classical.model.samples import Sample, observations_of, watches_upper
from classical.model.samples.observations import Units, last_seen, late_entries
from classical.numerics.arrays import Array, Indices, Term


class _Rows(NamedTuple):
    values: Array
    #: Negative where a term divides the likelihood, as the chance of reaching an entry age does.
    weights: Array
    cell: Indices


#: Some values of one cell, and their weights.
_Part = tuple[Array, Array]


def _stack(cells: Iterable[Iterable[_Part]]) -> _Rows:
    parts = [(np.empty(0), np.empty(0), np.empty(0, dtype=int))]
    for place, cell in enumerate(cells):
        parts += [(x[n != 0], n[n != 0].astype(float), np.full(np.count_nonzero(n), place)) for x, n in cell]
    return _Rows(*map(np.concatenate, zip(*parts, strict=True)))


def _entries(units: Units) -> Iterator[_Part]:
    if (late := late_entries(units)) is not None:
        yield late.values, -late.sizes


def _events(cell: Sample, upper: bool) -> Iterator[_Part]:
    if watches_upper(cell) == upper:
        spells = cell.spells()
        yield spells.end, np.where(spells.event, spells.counts, 0)


def _tails(cell: Sample, upper: bool) -> Iterator[_Part]:
    seen = observations_of(cell)
    if watches_upper(cell) == upper:
        start, end, _, counts, at_risk = cell.spells()
        yield end, at_risk * counts
        yield start, np.where(np.isnan(start), 0, -at_risk * counts)
    if upper and seen.interval is not None:
        yield from _entries(seen.interval.when_found)
    if not upper and seen.left is not None and watches_upper(cell):  # otherwise they are among the spells
        yield seen.left.values, seen.left.sizes


def _brackets(cell: Sample, end: str) -> Iterator[_Part]:
    if (brackets := observations_of(cell).interval) is not None:
        yield getattr(brackets, end), brackets.when_found.sizes


def _watches(cell: Sample) -> Iterator[_Part]:
    watched = last_seen(observations_of(cell))
    yield watched.values, watched.sizes
    yield from _entries(watched)


def _w(family: Family, rows: _Rows, shape: Term, log_rates: Term) -> Term:
    return log_rates[rows.cell] + family.log_G(family.argument(rows.values), shape, pt)


def log_likelihood(cells: Sequence[Sample], family: Family, shape: Term, log_rates: Term) -> Term:
    """The sum of every cell's `Pointwise` terms, but for a constant."""
    total = pt.zeros(())
    for upper in (True, False):
        if len((rows := _stack(_events(cell, upper) for cell in cells)).values):
            log_g = family.log_g(family.argument(rows.values), shape, pt)
            factor = family.log_hazard_factor(_w(family, rows, shape, log_rates), upper, pt)
            total += pt.sum(rows.weights * (log_rates[rows.cell] + log_g + factor))
        if len((rows := _stack(_tails(cell, upper) for cell in cells)).values):
            total += pt.sum(rows.weights * family.log_tail(_w(family, rows, shape, log_rates), upper, pt))
    ends = [_stack(_brackets(cell, end) for cell in cells) for end in ("upper", "lower")]
    if len(ends[0].values):
        ws = (_w(family, rows, shape, log_rates) for rows in ends)
        total += pt.sum(ends[0].weights * terms.interval(family, pt, *ws))
    return total


def total_hazards(cells: Sequence[Sample], family: Family, shape: Term, log_rates: Term) -> Term:
    """Each cell's Λ: the cumulative hazard summed over its units, each from its entry to its last age."""
    rows = _stack(map(_watches, cells))
    hazards = -rows.weights * terms.right(family, pt, _w(family, rows, shape, log_rates))
    return pt.inc_subtensor(pt.zeros(len(cells))[rows.cell], hazards)
