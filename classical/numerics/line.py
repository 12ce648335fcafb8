"""Integrals of one smooth bump over the whole real line, for many integrands at once.

The trapezoid rule converges geometrically on such integrands. It runs in t, where x = centre + spread·sinh(t), which
reaches slow exponential tails in a few steps.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from classical.numerics.arrays import Array, Signed, Term, bracket, quiet

Integrand = Callable[[Array], Signed]

_REACH = 15.0  # sinh(15) is 1.6 million spreads
_SCAN_POINTS = 41
_NEGLIGIBLE = 34.0  # a drop in the log of the integrand
_ALL_ROUNDING = 1e12  # a log this large has no digits left for the integrand's form


@dataclass(frozen=True)
class Span:
    """The stretch of t that holds each integrand."""

    centre: Term
    spread: Term
    low: Array
    high: Array

    def at(self, fractions: Array) -> Array:
        return self.low + np.multiply.outer(fractions, self.high - self.low)

    def sample(self, integrand: Integrand, fractions: Array) -> Signed:
        """The integrand per unit of t, at fractions of the span, along a new first axis."""
        t = self.at(fractions)
        log, sign = integrand(self.centre + self.spread * np.sinh(t))
        log = log + np.log(self.spread * np.cosh(t))
        return Signed(np.where(np.isnan(log), -np.inf, log), np.where(sign < 0, -1.0, 1.0))

    def fraction(self, x: Term) -> Array:
        return (np.arcsinh((x - self.centre) / self.spread) - self.low) / (self.high - self.low)


def far_probes(centre: Array, spread: Term) -> Array:
    """Points as far out as arithmetic allows, to catch a growth that is only just faster than a density falls."""
    return np.array([centre - 1e150 * spread, centre - 1e5 * spread, centre + 600])


def locate(integrand: Integrand, centre: Term, spread: Term) -> tuple[Span, Array]:
    """Find each integrand's span, and whether it fails to decay."""
    everywhere = np.full(np.broadcast(centre, spread).shape, _REACH)
    span = Span(centre, spread, -everywhere, everywhere)
    fractions = np.linspace(0, 1, _SCAN_POINTS)
    for zoom in range(3):
        log = span.sample(integrand, fractions).log
        peak = log.max(0)
        if zoom == 0:
            resolved = (np.abs(peak) < _ALL_ROUNDING) | (peak - log[_SCAN_POINTS // 2] > 1e-3 * np.abs(peak))
            open_ended = np.maximum(log[0], log[-1]) >= peak - 20
            far = np.fmax.reduce(integrand(far_probes(centre + 0 * span.low, spread)).log)
            open_ended |= (far >= peak) & (np.abs(peak) < _ALL_ROUNDING)
            diverges = (peak == np.inf) | (open_ended & resolved & (peak > -_ALL_ROUNDING))
        first, last = bracket(log >= peak - _NEGLIGIBLE)
        width = span.high - span.low
        span = Span(centre, spread, span.low + width * fractions[first], span.low + width * fractions[last])
        if (last - first >= 6).all():
            break
    return span, diverges


def _weighted(error: Array, ordinary: Array, peak: Array, log_weight: Term) -> Array:
    """Relative errors, less their rounding, as shares of the largest term of the sum that they go into."""
    error = np.where(ordinary, error - 1e-14 * np.abs(peak), 0.0)
    if log_weight is None:
        return error
    term = np.where(ordinary & (log_weight > -np.inf), log_weight + peak, -np.inf)
    return np.nan_to_num(error * np.exp(term - term.reshape(-1, term.shape[-1]).max(0)))


@quiet
def integrate(
    integrand: Integrand,
    centre: Term,
    spread: Term,
    *,
    log_weight: Term = None,
    most_points: int = 2048,
    converges: bool = False,
) -> Signed:
    """The integral of each integrand; its log is +inf where it diverges, and NaN where it would not settle.

    With `log_weight` the results are terms of one weighted sum for each position on the last axis, and need only be
    accurate beside the largest term.

    `converges` says that the integrand is a density times a bounded function. Such a one can still be rising where the
    scan ends, but only where the density, and so the whole integral, is nil.
    """
    span, diverges = locate(integrand, centre, spread)
    if converges:
        diverges = np.zeros_like(diverges)
    points = 32
    log, sign = span.sample(integrand, np.arange(points) / points)
    peak = log.max(0)
    size = np.exp(log - peak)
    total, magnitude = np.mean(sign * size, 0), size.mean(0)
    while True:
        log, sign = span.sample(integrand, (np.arange(points) + 0.5) / points)
        higher = np.maximum(peak, log.max(0))
        size, kept = np.exp(log - higher), np.exp(peak - higher)
        midpoints, peak, points = np.mean(sign * size, 0), higher, 2 * points
        magnitude = (magnitude * kept + size.mean(0)) / 2
        change = np.abs(midpoints - total * kept) / magnitude
        total = (total * kept + midpoints) / 2
        ordinary = ~diverges & (np.abs(peak) < _ALL_ROUNDING)
        change = _weighted(change, ordinary, peak, log_weight)
        # Halving the step about squares the error, so the finer sum is far better than this gap.
        if points >= most_points or (change < 1e-7).all():
            break
    log = np.where(ordinary, peak + np.log(np.abs(total) * (span.high - span.low)), peak)
    log = np.where(change < 1e-5, log, np.nan)
    return Signed(np.where(diverges, np.inf, log), np.where(total < 0, -1.0, 1.0))


def tabulate(density: Integrand, centre: Term, spread: Term, points: int) -> tuple[Span, Array, Array, Array]:
    """A density's span, the log of its integral, the harmonics for `running_share`, and its normalised log samples."""
    span, _ = locate(density, centre, spread)
    log = span.sample(density, np.arange(points) / points).log
    peak = log.max(0)
    series = np.fft.rfft(np.exp(log - peak), axis=0)
    total = series[0].real
    orders = np.arange(1, len(series) - 1).reshape(-1, *[1] * peak.ndim)
    log_total = peak + np.log(total / points * (span.high - span.low))
    harmonics = series[1:-1] / (total * 1j * np.pi * orders)
    resolved = np.abs(harmonics[-3:]).max(0) < 1e-9
    return span, log_total, np.where(resolved, harmonics, np.nan), log - peak - np.log(total)


def running_share(span: Span, harmonics: Array, x: Term) -> Array:
    """A tabulated density's integral up to x: a Fourier series, since the density vanishes at both ends of its span."""
    fraction = np.clip(span.fraction(x), 0, 1)
    turn = np.exp(2j * np.pi * fraction)
    wave = np.zeros(turn.shape, dtype=complex)
    for harmonic in harmonics[::-1]:
        wave = (wave + harmonic) * turn
    return np.clip(fraction + wave.real - harmonics.sum(0).real, 0, 1)


def reweighted(span: Span, samples: Array, function: Integrand, beyond: Array, log_weight: Term) -> Signed | None:
    """A function's mean on a tabulated density's own nodes, or None if those do not resolve it.

    `beyond` is the log of the integrand far outside the span.
    """
    log, sign = function(span.centre + span.spread * np.sinh(span.at(np.arange(len(samples)) / len(samples))))
    log = np.where(np.isnan(log + samples), -np.inf, log + samples)
    peak = log.max(0)
    terms = np.where(sign < 0, -1.0, 1.0) * np.exp(log - peak)
    total = terms.sum(0)
    error = np.maximum(np.abs(2 * terms[::2].sum(0) - total), 1e3 * np.abs(terms[[0, -1]]).max(0))
    ordinary = np.abs(peak) < _ALL_ROUNDING
    error = _weighted(error / np.abs(terms).sum(0), ordinary, peak, log_weight)
    if (error > 1e-7).any() or (ordinary & (beyond > peak - 20) & (beyond > 0) | (peak >= _ALL_ROUNDING)).any():
        return None
    return Signed(np.where(ordinary, peak + np.log(np.abs(total)), peak), np.where(total < 0, -1.0, 1.0))
