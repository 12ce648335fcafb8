"""Integrals of one smooth bump over the whole real line, for many integrands at once.

Each integrand comes with a rough centre and spread, and gives its values as logs, so its size does not matter.

1. Substitute x = centre + spread·sinh(t). Equal steps in t are fine near the centre and grow geometrically away from
   it, so a slow exponential tail takes only a few.
2. `locate` scans t for the span outside which the integrand is negligible, and notices one that does not decay.
3. Apply the trapezoid rule on that span. The integrand vanishes at both ends, so it is as good as periodic, and the
   rule converges geometrically (Trefethen and Weideman, SIAM Review 56, 2014). `integrate` halves the step until two
   sums agree.

A density that is needed many times is sampled once, by `tabulate`. Its distribution function (`running_share`) and
the means of smooth functions (`reweighted`) then come from those samples.

The integrands have any axes, with the batch last. The points at which they are evaluated go on a new first axis.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from classical.numerics.arrays import Array, Bools, Floats, Mask, Signed, bracket, nan_as_lowest, pick, quiet, unit_sign
from classical.numerics.floats import LOG_SAFE_IN_PRODUCTS, SAFE_TO_SQUARE

Integrand = Callable[[Array], Signed]

# Finding the span.
#: The first scan covers this much of t on each side: sinh(15) is 1.6 million spreads.
_REACH = 15.0
#: Where a scan looks, as fractions of its span. There is an odd number, so that the first scan includes the centre.
_SCAN = np.linspace(0, 1, 41)
#: A span that is this many steps of its scan wide is mostly bump. A narrower one is scanned again, a few times at most.
_LEAST_STEPS_ACROSS = 6
_MOST_SCANS = 3
#: The span ends where the log of the integrand is this far below its peak: exp(-34) is 2e-15.
_NEGLIGIBLE_DROP = 34.0

# Finding a peak.
#: Each zoom lays these points from the highest point toward each of its neighbours.
_ZOOM = np.linspace(0, 1, 5)
#: The peak is seen well once neither neighbour is further below it than this, in logs, or they are roundings apart.
_GENTLE_DROP, _ROUNDINGS_APART = 1.0, 1e-12
_MOST_ZOOMS = 24

# Telling whether the integral diverges.
#: An integrand has not decayed while its log is within this of its peak: exp(-20) is 2e-9, which shows in a result.
UNDECAYED_DROP = 20.0
#: A log this large is rounded by 1e-4, so it has too few digits left to show the form of the bump. The peak alone then
#: gives the log of the integral to about ten digits.
_ALL_ROUNDING = 1e12
#: Even in such a log, a rise of this share of its size is no rounding.
_REAL_RISE = 1e-3
#: A distance, in spreads, far outside any bump, at which a formula that fails at the very furthest probe still works.
_MODERATELY_FAR = 1e5

# Telling whether the sum has settled. Errors are relative to the integral of the absolute value.
_FIRST_POINTS = 32
#: Stop when the sums on two interleaved sets of nodes differ by less than this. Halving the step about squares the
#: error, so their mean is far better than their gap.
_SETTLED_GAP = 1e-7
#: When the points run out, a gap up to this is still accepted, for the same reason. A greater one gives NaN.
_ACCEPTABLE_GAP = 1e-5
#: The relative rounding in a computed log. It becomes noise in the integrand, which no number of points removes.
_LOG_ROUNDING = 1e-14
#: A tabulated density is resolved if its last few harmonics, which estimate the error in a probability, are this small.
_RESOLVED_HARMONIC = 1e-9
_LAST_HARMONICS = 3
#: What lies outside a stored span is taken to be at most this many times the term at its end.
_TAIL_TERMS = 1e3


@dataclass(frozen=True)
class Span:
    """The stretch of t, from `low` to `high`, that holds each integrand."""

    centre: Floats
    spread: Floats
    low: Array
    high: Array

    def at(self, fractions: Array) -> Array:
        """The t at fractions of the span, along a new first axis."""
        return self.low + np.multiply.outer(fractions, self.high - self.low)

    def x_at(self, t: Array) -> Array:
        """The substitution."""
        return self.centre + self.spread * np.sinh(t)

    def fraction(self, x: Floats) -> Array:
        """How far along the span each x lies."""
        return (np.arcsinh((x - self.centre) / self.spread) - self.low) / (self.high - self.low)

    def sample(self, integrand: Integrand, fractions: Array) -> Signed:
        """The integrand per unit of t, at fractions of the span. NaN is overflow far in a tail, and counts as 0."""
        t = self.at(fractions)
        log, sign = integrand(self.x_at(t))
        return Signed(nan_as_lowest(log + np.log(self.spread * np.cosh(t))), unit_sign(sign))


def _nodes(points: int) -> Array:
    """The trapezoid rule's fractions. The two ends count half each and both are negligible, so one stands for both."""
    return np.arange(points) / points


def summit(log_height: Callable[[Array], Array], scan: Array) -> tuple[Array, Array, Array]:
    """A centre and a spread for a bump that has no derivatives, and its log there. `scan` holds rising points."""
    spread, seen = np.array(np.nan), np.array(False)
    for zooms in range(_MOST_ZOOMS + 1):
        heights = nan_as_lowest(log_height(scan))
        best = heights.argmax(0)
        centre, peak = pick(scan, best), pick(heights, best)
        # A point may be in the scan twice, so the neighbours are found by value.
        sides = [np.maximum((scan < centre).sum(0) - 1, 0), np.minimum((scan <= centre).sum(0), len(scan) - 1)]
        steps = np.array([pick(scan, side) - centre for side in sides])
        drops = np.array([peak - pick(heights, side) for side in sides])
        is_steep = (drops > _GENTLE_DROP) & (np.abs(steps) > _ROUNDINGS_APART * (1 + np.abs(centre)))
        # The parabola through the three points gives the spread, before further zooms leave only rounding.
        spread = np.where(seen, spread, np.sqrt((steps[1] - steps[0]) / (2 * np.abs(drops / steps).sum(0))))
        seen = seen | (~is_steep.any(0) & (zooms > 0))
        if np.all(seen):
            break
        scan = centre + np.concatenate([np.multiply.outer(_ZOOM[:0:-1], steps[0]), np.multiply.outer(_ZOOM, steps[1])])
    return centre, spread, peak


def far_probes(centre: Floats, spread: Floats) -> Array:
    """Points as far out as arithmetic allows, to catch a growth that is only just faster than a density falls.

    The variable is the log of a rate. To the left its log density is a straight line, which can be followed almost
    without end. To the right it holds exp(x), which soon overflows.
    """
    return np.array(
        [centre - SAFE_TO_SQUARE * spread, centre - _MODERATELY_FAR * spread, centre + LOG_SAFE_IN_PRODUCTS]
    )


def _diverges(log_scan: Array, log_far: Array) -> Mask:
    """Whether each integral is infinite, from the integrand's log on the widest scan and its highest far probe."""
    peak = log_scan.max(0)
    has_digits = np.abs(peak) < _ALL_ROUNDING

    # It is still of some size where the scan ends, or has come back up to its peak further out.
    undecayed = np.maximum(log_scan[0], log_scan[-1]) >= peak - UNDECAYED_DROP
    returns = (log_far >= peak) & has_digits

    # A huge constant in the log rounds any bump flat, which looks like no decay. So a huge log is believed only if it
    # has really risen from the centre. A hugely negative one is an integral of nothing.
    has_risen = peak - log_scan[len(log_scan) // 2] > _REAL_RISE * np.abs(peak)
    believable = has_digits | (has_risen & (peak > 0))

    return (peak == np.inf) | ((undecayed | returns) & believable)


def _narrowed(integrand: Integrand, span: Span, log_scan: Array, skipped: Bools) -> Span:
    """The part of a scanned span that holds the integrand. It is scanned again while it is too thin to be seen well."""
    for scans in range(1, _MOST_SCANS + 1):
        first, last = bracket(log_scan >= log_scan.max(0) - _NEGLIGIBLE_DROP)
        width = span.high - span.low
        span = Span(span.centre, span.spread, span.low + width * _SCAN[first], span.low + width * _SCAN[last])
        if scans == _MOST_SCANS or ((last - first >= _LEAST_STEPS_ACROSS) | skipped).all():
            break
        log_scan = span.sample(integrand, _SCAN).log
    return span


def _widest_span(centre: Floats, spread: Floats) -> Span:
    reach = np.full(np.broadcast(centre, spread).shape, _REACH)
    return Span(centre, spread, -reach, reach)


def locate(integrand: Integrand, centre: Floats, spread: Floats, converges: bool = False) -> tuple[Span, Mask]:
    """Each integrand's span, and whether its integral diverges. That is not asked of one that `converges`."""
    span = _widest_span(centre, spread)
    log_scan = span.sample(integrand, _SCAN).log
    if converges:
        diverges = np.zeros(log_scan.shape[1:], dtype=bool)
    else:
        probes = far_probes(centre + np.zeros(span.low.shape), spread)
        diverges = _diverges(log_scan, np.fmax.reduce(integrand(probes).log))
    return _narrowed(integrand, span, log_scan, skipped=np.isnan(centre)), diverges


def _error_that_matters(error: Array, summed: Mask, peak: Array, log_weight: Floats | None) -> Array:
    """Relative errors, less their rounding, as shares of the largest term of the weighted sum that they go into.

    Only integrals that are `summed` have an error. The others are infinite, or are given by their peak.
    """
    error = np.where(summed, error - _LOG_ROUNDING * np.abs(peak), 0.0)
    if log_weight is None:
        return error
    log_term = np.where(summed & (log_weight > -np.inf), log_weight + peak, -np.inf)
    log_largest = log_term.reshape(-1, log_term.shape[-1]).max(0)
    return np.nan_to_num(error * np.exp(log_term - log_largest))


class _Average(NamedTuple):
    """The mean of an integrand over some nodes, and that of its absolute value. Both are in units of exp(peak)."""

    peak: Array
    signed: Array
    absolute: Array

    @classmethod
    def of(cls, samples: Signed, peak: Array) -> "_Average":
        sizes = np.exp(samples.log - peak)
        return cls(peak, np.mean(samples.sign * sizes, 0), sizes.mean(0))

    def with_midpoints(self, samples: Signed) -> tuple["_Average", Array]:
        """The average over twice the nodes, and the relative gap between the old nodes' and the new ones'."""
        new = _Average.of(samples, np.maximum(self.peak, samples.log.max(0)))
        to_new_unit = np.exp(self.peak - new.peak)
        old_signed = self.signed * to_new_unit
        absolute = (self.absolute * to_new_unit + new.absolute) / 2
        gap = np.abs(new.signed - old_signed) / absolute
        return _Average(new.peak, (old_signed + new.signed) / 2, absolute), gap


@quiet
def integrate(
    integrand: Integrand,
    centre: Floats,
    spread: Floats,
    *,
    log_weight: Floats | None = None,
    most_points: int = 2048,
    converges: bool = False,
    known: Signed | None = None,
) -> Signed:
    """The integral of each integrand over the real line.

    Parameters
    ----------
    integrand : callable
        Takes points along a new first axis, and returns a `Signed`.
    centre, spread : float or array
        Roughly where each bump is, and how wide.
    log_weight : array, optional
        Says that the results are terms of one weighted sum for each position on the last axis. They then need only be
        accurate beside the largest term.
    most_points : int
        The step is not halved again once there are this many nodes.
    converges : bool
        Says that the integrand is a density times a bounded function. Such a one can still be rising where the scan
        ends, but only where the density, and so the whole integral, is nil.
    known : Signed, optional
        The integrals that are already known, and NaN for the rest. With it, an integrand that is known or has settled
        is passed NaN, which it may skip, and only the rest are refined.

    Returns
    -------
    Signed
        Its log is +inf where the integral diverges, and NaN where it did not settle.
    """
    is_known = np.False_ if known is None else ~np.isnan(known.log)
    span, diverges = locate(integrand, np.where(is_known, np.nan, centre), spread, converges)
    if known is not None and log_weight is not None:
        infinite = diverges & (log_weight > -np.inf)
        if infinite.reshape(-1, infinite.shape[-1]).any(0).all():  # so is every sum, whatever its other terms
            return Signed(np.where(diverges, np.inf, known.log), known.sign)
    points = _FIRST_POINTS
    samples = span.sample(integrand, _nodes(points))
    average = _Average.of(samples, samples.log.max(0))
    if known is not None:
        average = average._replace(peak=np.where(is_known, known.log, average.peak))
    done, gap = np.asarray(is_known), np.zeros(())
    while True:
        wanted = replace(span, centre=np.where(done, np.nan, span.centre))
        finer, new_gap = average.with_midpoints(wanted.sample(integrand, (np.arange(points) + 0.5) / points))
        average = _Average(*(np.where(done, old, new) for old, new in zip(average, finer, strict=True)))
        gap = np.where(done, gap, new_gap)
        points *= 2
        summed = ~diverges & (np.abs(average.peak) < _ALL_ROUNDING)
        error = _error_that_matters(gap, summed, average.peak, log_weight)
        if points >= most_points or (error < _SETTLED_GAP).all():
            break
        if known is not None:
            done = done | (error < _SETTLED_GAP)
    log = np.where(summed, average.peak + np.log(np.abs(average.signed) * (span.high - span.low)), average.peak)
    log = np.where(diverges, np.inf, np.where(error < _ACCEPTABLE_GAP, log, np.nan))
    sign = unit_sign(average.signed)
    if known is None:
        return Signed(log, sign)
    return Signed(np.where(is_known, known.log, log), np.where(is_known, known.sign, sign))


class Table(NamedTuple):
    """A density, sampled at equal steps over its span."""

    span: Span
    #: The log of the density's integral.
    log_total: Array
    #: The Fourier coefficients of the distribution function, for `running_share`. NaN if the points were too few.
    harmonics: Array
    #: The log of each node's share of the probability, for `reweighted`.
    samples: Array


def tabulate(density: Integrand, centre: Floats, spread: Floats, points: int) -> Table:
    """Sample a density, which need not be normalised, at a fixed and even number of points."""
    span = _widest_span(centre, spread)
    log_scan = span.sample(density, _SCAN).log
    # No further scan would find the form of a bump that is all rounding.
    span = _narrowed(density, span, log_scan, skipped=~(np.abs(log_scan.max(0)) < _ALL_ROUNDING))
    log = span.sample(density, _nodes(points)).log
    peak = log.max(0)
    series = np.fft.rfft(np.exp(log - peak), axis=0)
    total = series[0].real
    log_total = peak + np.log(total / points * (span.high - span.low))
    # Integrating the wave of order k divides it by 2πik, and its mirror image of order -k doubles it.
    orders = np.arange(1, len(series) - 1).reshape(-1, *[1] * peak.ndim)
    harmonics = series[1:-1] / (total * 1j * np.pi * orders)
    resolved = np.abs(harmonics[-_LAST_HARMONICS:]).max(0) < _RESOLVED_HARMONIC
    return Table(span, log_total, np.where(resolved, harmonics, np.nan), log - peak - np.log(total))


def running_share(span: Span, harmonics: Array, x: Floats) -> Array:
    """A tabulated density's probability up to x.

    At the fraction f of the span it is f + Re Σ h_k·(exp(2πikf) - 1). The sum is taken by Horner's rule.
    """
    fraction = np.clip(span.fraction(x), 0, 1)
    turn = np.exp(2j * np.pi * fraction)
    wave = np.zeros(turn.shape, dtype=complex)
    for harmonic in harmonics[::-1]:
        wave = (wave + harmonic) * turn
    return np.clip(fraction + wave.real - harmonics.sum(0).real, 0, 1)


def reweighted(span: Span, samples: Array, function: Integrand, beyond: Array, log_weight: Floats | None) -> Signed:
    """A function's mean on a tabulated density's own nodes. It is NaN where `integrate` must be used.

    `beyond` is the highest log of function times density at the `far_probes`. `log_weight` is as for `integrate`.
    """
    log, sign = function(span.x_at(span.at(_nodes(len(samples)))))
    log = nan_as_lowest(log + samples)
    peak = log.max(0)
    terms = unit_sign(sign) * np.exp(log - peak)
    total = terms.sum(0)
    summed = np.abs(peak) < _ALL_ROUNDING

    # The nodes may be too coarse for the function, or the function may move the bump toward an end of the span.
    coarseness = np.abs(2 * terms[::2].sum(0) - total)
    cut_off = _TAIL_TERMS * np.abs(terms[[0, -1]]).max(0)
    error = np.maximum(coarseness, cut_off) / np.abs(terms).sum(0)

    # The mean may not exist if the integrand is huge here, or if far out it is above 1 and not far below its peak.
    returns = summed & (beyond > peak - UNDECAYED_DROP) & (beyond > 0)
    may_diverge = returns | (peak >= _ALL_ROUNDING)

    log_mean = np.where(summed, peak + np.log(np.abs(total)), peak)
    if may_diverge.any() or (_error_that_matters(error, summed, peak, log_weight) > _SETTLED_GAP).any():
        # Whether the whole mean exists may then turn on terms of no weight, so each must be right by itself.
        is_rough = ~(_error_that_matters(error, summed, peak, None) <= _SETTLED_GAP)
        log_mean = np.where(may_diverge | is_rough | ~summed, np.nan, log_mean)
    return Signed(log_mean, unit_sign(total))
