"""The peaks of the GEV likelihood: free, at a known ξ, or with a quantity held at a value.

The likelihood is unbounded below ξ = -1, and above a limit that the ties at the low end set. So the MLE is a local
maximum between the two, and there may be none. It is found by a scan of the profile in ξ, which needs no start.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from classical.extremes.likelihood import GevLikelihood, Point
from classical.extremes.quantities import pin_of
from classical.model.errors import NoEstimate
from classical.model.gev import Parameters, nonzero
from classical.model.quantities import MeanLife, Quantity, Scale
from classical.numerics.arrays import Array, Floats, Indices, Mask, nan_as_lowest, quiet
from classical.numerics.summit import climb

#: No ξ above this is tried. A sample of 20 from such a law spreads over a dozen powers of ten.
GREATEST_XI = 10.0
#: What may be left to gain at the end of a climb: in the data, and in a replicate. The last step takes most of it.
IN_THE_DATA, ROUGHLY = 1e-7, 2e-3
#: A peak this near a limit of ξ is the limit itself.
AT_THE_LIMIT = 1e-3
#: The first scan. If it shows no peak, the second looks for a shallow one, and further up. With each goes
#: the gain, for each event, at which its climbs take their last step.
_LADDERS = (
    (np.array([-0.97, *np.arange(-9, 9) / 10, 1.0, 1.25, 1.6]), 4e-3),
    (np.concatenate([np.arange(-199, 200) / 200, np.geomspace(1, GREATEST_XI, 120)]), 1e-8),
)
#: Near ξ = 0, a move of 1 in a climb changes ξ by twice this.
_XI_STRIDE = 0.1
#: A start gives log(rate·G) no more than this at the low end, and the span no less than the second.
_HIGHEST_START, _LEAST_START = 3.0, 0.1
#: Where a start's support ends short of the high value, log(rate·G) is put at this there.
_AT_THE_END_POINT = -12.0

#: The log span and the log rate, from ξ and a climb's other variables, for the likelihood of the members climbing. A
#: log rate of None is the best one, which the conjugate likelihood has in closed form.
Chart = Callable[[GevLikelihood, Array, Array], tuple[Array, Array | None]]


class Peak(NamedTuple):
    """Where climbs ended, with the log-likelihood in the data's own unit."""

    likelihood: GevLikelihood
    point: Point
    loglik: Array
    settled: Mask

    @property
    @quiet
    def parameters(self) -> Parameters:
        return self.likelihood.parameters(self.point)


def xi_limit(likelihood: GevLikelihood) -> Array:
    """The ξ above which the likelihood is unbounded, as the law collapses on to the values at the low end."""
    ties, others = likelihood.ties(at_low=True)
    return np.minimum(others / np.maximum(ties, others / GREATEST_XI), GREATEST_XI)


def _climb(
    likelihood: GevLikelihood, chart: Chart, start: list[Array], xi: Floats, top: Floats | None, last_gain: float
) -> Peak:
    """Climb with ξ held, or if there is a `top`, with ξ free between -1 and that.

    ξ is then a sine of the first variable, so that a supremum at either limit is an ordinary peak.
    """
    xi, *start = np.broadcast_arrays(np.atleast_1d(xi), *start)
    reach = np.broadcast_to(1.0 if top is None else top + 1, xi.shape)
    pace = _XI_STRIDE / np.sqrt(reach)
    if top is not None:
        start = [np.arcsin(np.sqrt(np.clip((xi + 1) / reach, AT_THE_LIMIT, 1 - AT_THE_LIMIT))) / pace, *start]

    def charted(part: GevLikelihood, variables: Array, members: Indices) -> Point:
        own_xi = xi[members] if top is None else reach[members] * np.sin(pace[members] * variables[0]) ** 2 - 1
        return Point(own_xi, *chart(part, own_xi, variables if top is None else variables[1:]))

    def heights(variables: Array, members: Indices) -> Array:
        part = likelihood.take(members)
        own_xi, log_span, log_rate = charted(part, variables, members)
        section = part.slice(own_xi, log_span)
        return section.at_best_rate() if log_rate is None else section.at(log_rate)

    summit = climb(heights, np.array(start), last_gain)
    point = charted(likelihood, summit.point, np.arange(len(xi)))
    return Peak(likelihood, point, summit.height + likelihood.log_unit, summit.settled)


def _plain(likelihood: GevLikelihood, xi: Array, variables: Array) -> tuple[Array, Array | None]:
    return variables[0], None if likelihood.is_conjugate else variables[1]


def _free_from(likelihood: GevLikelihood, start: Point, top: Floats | None, last_gain: float) -> Peak:
    variables = [start.log_span] if likelihood.is_conjugate else [start.log_span, start.log_rate]
    return _climb(likelihood, _plain, variables, start.xi, top, last_gain)


def _ends_under(likelihood: GevLikelihood, start: Parameters) -> tuple[Array, Array]:
    """log(rate·G) at the low and the high value under some parameters, drawn in to where a climb can start."""
    family, shape, _ = start.as_family(likelihood.way)
    low, high = (family.log_G(likelihood.way * end, shape, np) for end in (likelihood.low, likelihood.high))
    return np.clip(low, _AT_THE_END_POINT, _HIGHEST_START), np.where(high > -np.inf, high, _AT_THE_END_POINT)


def _log_span(at_low: Floats, at_high: Floats) -> Array:
    return np.log(np.maximum(at_low - at_high, _LEAST_START))


@quiet
def supremum(likelihood: GevLikelihood, start: Parameters, known_xi: bool, last_gain: float) -> Peak:
    """The top that is reached from a start, for each member. It may lie at a limit of ξ."""
    at_low, at_high = _ends_under(likelihood, start)
    point = Point(start.xi, _log_span(at_low, at_high), at_low)
    return _free_from(likelihood, point, None if known_xi else xi_limit(likelihood), last_gain)


@quiet
def held(
    likelihood: GevLikelihood, quantity: Quantity, link: float, start: Parameters, known_xi: bool, last_gain: float
) -> Peak:
    """The same with a quantity other than ξ held at a link. The support holds the data, and the quantity's level."""
    top = None if known_xi else np.minimum(xi_limit(likelihood), 1.0 if isinstance(quantity, MeanLife) else np.inf)
    if isinstance(quantity, Scale):

        def with_scale(part: GevLikelihood, xi: Array, variables: Array) -> tuple[Array, Array]:
            # The variable is the mean of log(rate·G) at the two ends, which leaves one span for every scale.
            xi, middle = nonzero(xi), variables[0]
            span = 2 / xi * np.arcsinh(xi / 2 * (part.high - part.low) * np.exp(xi * middle - link))
            return np.log(span), middle + span / 2

        return _climb(likelihood, with_scale, [np.add(*_ends_under(likelihood, start)) / 2], start.xi, top, last_gain)

    pin = pin_of(quantity, link, likelihood.way)

    def through_pin(part: GevLikelihood, xi: Array, variables: Array) -> tuple[Array, Array]:
        return variables[0], pin.w_at(xi) - part.log_G(pin.value, xi, variables[0])

    wider = likelihood.holding(pin.value)
    (at_low, at_high), value = _ends_under(wider, start), likelihood.way * pin.value
    w = pin.w_at(np.minimum(start.xi, 0.9))  # the mean has none from ξ = 1 up
    log_span = _log_span(np.where(value == wider.low, w, at_low), np.where(value == wider.high, w, at_high))
    return _climb(wider, through_pin, [log_span], start.xi, top, last_gain)


@quiet
def profile(likelihood: GevLikelihood, xi: Floats, last_gain: float) -> Peak:
    """The best span and rate at each ξ, from a start that depends only on the sample's size."""
    log_span = likelihood.usual_log_span + np.zeros(np.shape(xi))
    log_rate = 0.0 if likelihood.is_conjugate else likelihood.slice(xi, log_span).usual_log_rate
    return _free_from(likelihood, Point(xi, log_span, log_rate), None, last_gain)


def member(peak: Peak, index: int) -> Peak:
    """One of several climbs on one sample."""
    point = Point(*(None if each is None else float(each[index]) for each in peak.point))
    return Peak(peak.likelihood, peak.likelihood.completed(point), peak.loglik[index], peak.settled[index])


def inside_limits(peak: Peak, top: Floats) -> Mask:
    return peak.settled & (peak.point.xi > -1 + AT_THE_LIMIT) & (peak.point.xi < top - AT_THE_LIMIT)


def _between_rungs(scan: Peak, rungs: Indices) -> Point:
    """The top of the parabola through each of these rungs and its neighbours, which saves the climb a step."""
    xi, slopes = scan.point.xi, np.diff(scan.loglik) / np.diff(scan.point.xi)
    share = np.nan_to_num(slopes[rungs - 1] / (slopes[rungs - 1] - slopes[rungs]), nan=0.5)
    top = (xi[rungs - 1] + xi[rungs] + share * (xi[rungs + 1] - xi[rungs - 1])) / 2
    return Point(top, *(None if each is None else np.interp(top, xi, each) for each in scan.point[1:]))


@quiet
def local_maximum(likelihood: GevLikelihood) -> Peak:
    """The highest peak of one sample's likelihood between the limits of ξ, or a refusal."""
    top = float(xi_limit(likelihood))
    for ladder, last_gain in _LADDERS:
        scan = profile(likelihood, ladder[ladder < top], last_gain * float(likelihood.events))
        heights = nan_as_lowest(scan.loglik)
        rungs = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
        if len(rungs):
            peaks = _free_from(likelihood, _between_rungs(scan, rungs), top, IN_THE_DATA)
            if (found := inside_limits(peaks, top)).any():
                return member(peaks, int(np.where(found, peaks.loglik, -np.inf).argmax()))
    raise _why_no_peak(likelihood, heights, top)


def _why_no_peak(likelihood: GevLikelihood, heights: Array, top: float) -> NoEstimate:
    near, far = ("smallest", "largest")[:: likelihood.way]
    ties = int(likelihood.ties(at_low=True)[0])
    mirrored = "" if likelihood.way > 0 else ", mirrored for minima"
    ways = []
    if heights[0] >= heights[1]:
        ways.append(f"as ξ falls to -1, where the end point meets the {far} value")
    if heights[-1] > heights[-2] or not ways:
        tied = f", as the law collapses on to the {ties:,} values that tie for the {near}" if ties > 1 else ""
        ways.append(f"as ξ rises to {top:.3g}{tied}")
    return NoEstimate(
        f"The gev likelihood has no maximum: it climbs {', and '.join(ways)}. That is common on few values. Use the "
        f"posterior (analyze), or a known ξ (--shape, or shape=), such as 0 for Gumbel's law{mirrored}.",
        code="no-maximum",
    )


@quiet
def at_known_xi(likelihood: GevLikelihood, xi: float) -> Peak:
    top = float(xi_limit(likelihood))
    peak = member(profile(likelihood, np.array([xi]), IN_THE_DATA), 0) if -1 < xi < top else None
    if peak is None or not (peak.settled and np.isfinite(peak.loglik)):
        raise NoEstimate(
            f"At ξ = {xi:g} the gev likelihood has no maximum. For these data give a shape above -1 and well below "
            f"{top:.3g}. SciPy's c is -ξ.",
            code="no-maximum",
        )
    return peak
