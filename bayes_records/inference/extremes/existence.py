"""Which GEV posteriors, and which of their means, exist. It follows from the tails in the span and the rate.

Those are powers, whatever the data. So the answer is exact, and a lattice, which sees only the bulk, is not asked.
"""

import numpy as np

from bayes_records.priors.xi import XiLaw
from classical.extremes.likelihood import GevLikelihood
from classical.extremes.quantities import is_level, pin_of
from classical.model.errors import NotComputed
from classical.model.gev import GEV, GevRefusal, gev_at
from classical.model.quantities import MeanLife, Quantity, Scale

#: A density that falls more slowly than this in the span, for each unit of |ξ|, reaches beyond the range of a float.
_SLOWEST_FALL = 0.1


def _fall_in_span(likelihood: GevLikelihood, xi: float) -> float:
    """At large spans the posterior density is about exp(-this·span)."""
    ties, others = likelihood.ties(at_low=xi > 0)
    return float(others - abs(xi) * (ties - 1))


def require_proper(likelihood: GevLikelihood, law: XiLaw) -> None:
    for xi, end in zip((law.high, law.low), ("smallest", "largest")[:: likelihood.way], strict=True):
        at_low = xi == law.high
        if (xi > 0) != at_low or (fall := _fall_in_span(likelihood, xi)) > _SLOWEST_FALL * abs(xi):
            continue
        ties, others = map(int, likelihood.ties(at_low))
        limit = np.sign(xi) * others / (ties - 1)
        cause = (
            f"{ties:,} values tie for the {end}, and from ξ = {limit:.3g} {'up' if at_low else 'down'} the law can "
            f"collapse on to them. The prior reaches {xi:.3g}."
        )
        way_out = (
            "If they stand for values beyond a bound, such as dry years, give them as a bounded row, or in a file as "
            "<0.01. Or keep ξ well short of that with a prior file or MatchingPrior(xi=...), or use "
            f"{'gumbel' if likelihood.way > 0 else 'weibull'}."
        )
        if fall <= 0:
            raise GevRefusal(f"The gev posterior is improper: {cause} {way_out}", code="improper-posterior")
        raise NotComputed(f"The gev posterior is all but improper: {cause} {way_out}")


def _reaches(law: XiLaw, xi: float, way: int) -> bool:
    """Whether the prior has weight beyond this ξ, or ends there without thinning out."""
    end = law.high if way > 0 else law.low
    near, nearer = law.log_density(end - way * np.array([1e-4, 1e-8]))
    return way * (end - xi) > 0 or (end == xi and nearer > near - 0.1)


def _power_of_rate(likelihood: GevLikelihood) -> float:
    """At small rates the likelihood is about rate to this power."""
    kinds = likelihood.kinds
    return float(likelihood.events - kinds.records.total() + kinds.above.total() + kinds.starts.total())


def why_no_mean(likelihood: GevLikelihood, law: XiLaw, quantity: Quantity, order: float) -> str | None:
    """Why the mean of this power of a quantity diverges, if it does."""
    if order == 0 or quantity.label == "xi":
        return None
    if not is_level(quantity) and not isinstance(quantity, Scale):
        return _why_no_mean_of_chance(likelihood, law, quantity, order)
    if isinstance(quantity, MeanLife) and _reaches(law, 1.0, 1):
        return "the GEV's own mean grows without bound as ξ nears 1, which the prior allows"
    if likelihood.events + likelihood.kinds.starts.total() <= order + 1:
        return f"with fewer than {int(order) + 2} values the scale's tail is too heavy"
    # The scale is rate^ξ / shape.
    if _reaches(law, -_power_of_rate(likelihood) / order, -1 if order > 0 else 1):
        return "so few values, or bare records, leave the scale's tail too heavy at the far end of the prior on ξ"
    if order < 0 < law.high and _fall_in_span(likelihood, law.high) <= -order * law.high:
        return "the law can all but collapse on to the values at one end"
    return None


def _why_no_mean_of_chance(likelihood: GevLikelihood, law: XiLaw, quantity: Quantity, order: float) -> str | None:
    """For a chance or a return period. Only a power that grows as the chance vanishes can diverge."""
    is_period = quantity.bounds(GEV)[1] == np.inf
    if (order > 0) != is_period:
        return None
    way, order = likelihood.way, abs(order)
    value = way * pin_of(quantity, 0.0, way).value
    is_toward_the_extremes = quantity.rises(gev_at(0.0, 0.0, way)) != is_period
    if is_toward_the_extremes:
        ends_short = law.low < 0 and value > likelihood.high
        ends_there = law.low < 0 and value == likelihood.high and _fall_in_span(likelihood, law.low) <= order
        collapses = law.high > 0 and value > likelihood.low and _fall_in_span(likelihood, law.high) <= order
        diverges = ends_short or ends_there or collapses or _power_of_rate(likelihood) <= order
    else:
        diverges = value < likelihood.low or (value == likelihood.low and likelihood.ties(at_low=True)[0] <= order)
    return "the chance of passing that value may be 0, or too near it" if diverges else None
