"""How a sample's values were rounded, inferred from the values themselves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from classical.numerics.arrays import Array, Floats, quiet

#: The log-likelihood ratio that a grid needs, against values that fall anywhere at their last decimal place.
_EVIDENCE = 4.0
#: Where only some values are on a grid, they must outnumber those beside it by this many standard errors.
_HEAP_ERRORS = 3.0
#: A grid is fitted to this many of the most frequent values, and judged on this many.
_FITTED_VALUES = 40
_JUDGED_VALUES = 1000
#: Values converted to another unit stray from their grid by half a decimal place, and the fitted grid errs a little.
_STRAY = 0.6
#: Months counted in days stray from their grid by up to this share of a step.
_CALENDAR_STRAY = 0.1
_FEWEST_MONTHS = 6
#: The least share of the values that a grid of free step and offset must explain.
_LEAST_FITTED_SHARE = 0.8


@dataclass(frozen=True)
class Rounding:
    """A `share` of the values is rounded to ``offset + k·step``, and then all are written to the decimal `place`.

    With `digits`, the step grows with the value, to keep that many significant digits.
    """

    place: float
    step: float
    offset: float = 0.0
    digits: int | None = None
    share: float = 1.0

    def step_at(self, x: Array) -> Floats:
        if self.digits is None:
            return self.step
        return np.maximum(self.step, 10.0 ** (np.floor(np.log10(np.abs(x))) + 1 - self.digits))

    def on_grid(self, x: Array) -> Array:
        """The nearest point of the grid."""
        step = self.step_at(x)
        return self.offset + step * np.round((x - self.offset) / step)

    def written(self, x: Array) -> Array:
        """The nearest number with no decimals beyond the place, as the very float that a reader would make of it."""
        return np.round(x, -round(math.log10(self.place)))

    def __call__(self, x: Array, rng: np.random.Generator) -> Array:
        if self.share == 1:
            return self.written(self.on_grid(x))
        return self.written(np.where(rng.random(x.shape) < self.share, self.on_grid(x), x))

    def __str__(self) -> str:
        rule = f"steps of {self.step:.4g}" if self.digits is None else f"{self.digits} significant digits"
        if self.digits == 1:
            rule = "one significant digit"
        return rule if self.share > 0.995 else f"{rule}, for {self.share:.0%} of the values"


def _last_place(values: Array) -> float:
    """The last decimal place in use. Single precision and arithmetic leave dust beyond the sixth digit or so."""
    top = math.floor(math.log10(np.abs(values).max()))
    for power in range(top, top - 12, -1):
        units = values / 10.0**power
        if (np.abs(units - np.round(units)) <= np.minimum(2e-7 * np.abs(units), 0.01) + 1e-9).all():
            return 10.0**power
    return 10.0 ** (top - 12)


def _round_grids(values: Array, place: float) -> Iterator[Rounding]:
    """The grids that people choose: steps of 1, 2, 2.5 or 5 times a power of ten, and significant digits."""
    top = math.floor(math.log10(np.abs(values).max()))
    for power in range(round(math.log10(place)), top + 1):
        for step in np.array([1, 2, 2.5, 5]) * 10.0**power:
            if step > place and abs(step / place - round(step / place)) < 1e-3:
                yield Rounding(place, float(step))
    for digits in range(1, 6):
        yield Rounding(place, place, digits=digits)


def _polished(grid: Rounding, values: Array, counts: Array) -> Iterator[Rounding]:
    """The grid refitted by least squares to the values near it, again and again as "near" narrows."""
    for share_of_step in (0.3, 0.2, 0.1, 0.03, 1e-2, 1e-3, 1e-4, 1e-6):
        cells = np.round((values - grid.offset) / grid.step)
        near = np.abs(values - grid.on_grid(values)) <= max(share_of_step * grid.step, _STRAY * grid.place)
        if len(np.unique(cells[near])) < 3:
            return
        step, offset = np.polyfit(cells[near], values[near], 1, w=np.sqrt(counts[near]))
        grid = replace(grid, step=float(step), offset=float(offset))
        yield grid
        if share_of_step * grid.step < _STRAY * grid.place:
            return


def _fitted_grids(values: Array, counts: Array, place: float) -> Iterator[Rounding]:
    """Grids of any step and offset, from the peaks of the periodogram of the most frequent values."""
    frequent, weights = values[:_FITTED_VALUES], counts[:_FITTED_VALUES]
    span, gap = np.ptp(frequent), np.median(np.diff(np.sort(frequent)))
    finest = max(gap / 8, 1.5 * place, span / 500)
    frequencies = np.arange(1.5 / span, 1 / finest + 1 / span, 1 / (10 * span))
    waves = (np.exp(2j * np.pi * np.outer(frequencies, frequent - frequent[0])) * weights).sum(-1)
    power = np.abs(waves)
    peaks = 1 + np.flatnonzero((power[1:-1] >= power[:-2]) & (power[1:-1] > power[2:]))
    # A grid's halves and thirds peak as high as it does, so the coarsest of the high peaks come first.
    for peak in peaks[power[peaks] > 0.8 * power[peaks].max(initial=0.0)][:4]:
        step = float(1 / frequencies[peak])
        offset = float(frequent[0] + step * np.angle(waves[peak]) / (2 * np.pi))
        yield from _polished(Rounding(place, step, offset), values, counts)


def _judged(grid: Rounding, on: Array, width: float, values: Array, counts: Array) -> tuple[float, Rounding]:
    """The log-likelihood ratio for a grid whose points are `width` wide and hold the values `on`; and its share."""
    chance = np.minimum(width / grid.step_at(values), np.ones(len(values)))
    telling = on & (chance < 0.99)
    if len(np.unique(grid.on_grid(values[telling]))) < (3 if grid.digits is None else 2):
        return -math.inf, grid
    share = 1.0
    if not on.all():
        # A peak in the density favours whatever grid lies on it. So the other heaps must stand above their neighbours.
        points = grid.on_grid(values)
        others = np.where(points == points[telling][0], 0, counts)
        heaped = others[telling].sum()
        beside = max(others[~on & (np.abs(values - points - side * width) <= width / 2)].sum() for side in (-1, 1))
        if heaped - beside < _HEAP_ERRORS * math.sqrt(heaped + beside):
            return -math.inf, grid
        share = max(float(np.sum(counts * (on - chance)) / np.sum(counts * (1 - chance))), 0.0)
    # One or two heaps are a misfit and not a grid, so they weigh no more than the third largest.
    weights = np.minimum(counts, counts[2])
    return float(np.sum(weights * np.log(share * on / chance + 1 - share))), replace(grid, share=share)


def _judged_fitted(grid: Rounding, values: Array, counts: Array) -> Iterator[tuple[float, Rounding]]:
    """A fitted grid, as a change of unit and as a calendar. So free a grid must hold most of the values."""
    points = grid.on_grid(values)
    # A converted grid point is always written alike, so only the most frequent value near it counts.
    leading = np.isin(np.arange(len(values)), np.unique(points, return_index=True)[1])
    converted = _STRAY * grid.place, leading, 3
    calendar = _CALENDAR_STRAY * grid.step, True, _FEWEST_MONTHS
    for stray, eligible, fewest_points in (converted, calendar):
        on = eligible & (np.abs(values - points) <= stray)
        if stray < _STRAY * grid.place or len(np.unique(points[on])) < max(fewest_points, int(np.sum(~on))):
            continue
        evidence, found = _judged(grid, on, 2 * stray, values, counts)
        if found.share >= _LEAST_FITTED_SHARE:
            # The step and the offset can put any two values on the grid.
            yield evidence - 2 * math.log(grid.step / (2 * stray)), found


@quiet
def infer_rounding(values: Array, counts: Array) -> Rounding:
    """The rounding that best explains distinct values with these counts: at the least, their last decimal place."""
    place = _last_place(values)
    plain = Rounding(place, place)
    if len(values) < 3:
        return plain
    # The most frequent first, and of those the most central.
    order = np.lexsort((np.abs(values - np.median(values)), -counts))[:_JUDGED_VALUES]
    values, counts = values[order], counts[order]
    judged = [(_EVIDENCE, plain)]
    for grid in _round_grids(values, place):
        judged.append(_judged(grid, np.abs(values - grid.on_grid(values)) < place / 2, place, values, counts))
    for grid in _fitted_grids(values, counts, place):
        judged.extend(_judged_fitted(grid, values, counts))
    return max(judged, key=lambda pair: pair[0])[1]
