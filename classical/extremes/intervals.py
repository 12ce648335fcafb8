"""The choice among the classical intervals for a GEV. It has no pivots."""

from dataclasses import replace

from classical.exact.best import Choice, interval_in
from classical.exact.calibrated import calibrated_ends
from classical.extremes.fit import GevFit, interval_between, likelihood_and_peak, root_test
from classical.extremes.likelihood import gev_likelihood
from classical.extremes.quantities import gev_quantity
from classical.fitting.fit import fit_in
from classical.model.errors import NoEstimate
from classical.model.gev import Gev
from classical.model.notes import Note
from classical.model.quantities import Quantity
from classical.model.results import Interval
from classical.model.samples import Sample
from classical.numerics.arrays import quiet

#: A row costs about this many rows of a two-parameter closed form; and this many where the rate is searched for too.
_COST, _GENERAL_COST = 6, 20
_STANDS_IN = Note(
    "approximate",
    "The gev family has no exact pivots. This profile-likelihood interval is approximate: on a short record, "
    "method='calibrated' or the posterior keeps its level better.",
)


def work_of(fit: GevFit) -> int:
    """About what one replicate costs, in rows of a two-parameter likelihood that has a closed form."""
    return fit.data.plan().size * (_COST if likelihood_and_peak(fit)[0].is_conjugate else _GENERAL_COST)


@quiet
def gev_interval(fit: GevFit, quantity: str | Quantity, choice: Choice) -> Interval:
    """`interval` for the data and any known ξ of a fit, which is not made again."""
    quantity, (method, level, side, seed) = gev_quantity(quantity), choice
    if method == "generalised":
        raise NoEstimate("The gev family has no exact pivots. Use method='calibrated'.", code="no-pivot")
    if method in ("profile", "wald") or (fit.known_shape and quantity.label == "xi"):
        return fit.interval(quantity, "wald" if method == "wald" else "profile", level=level, side=side)
    if method == "auto":
        found = fit.interval(quantity, level=level, side=side)
        return replace(found, notes=(_STANDS_IN, *found.notes))
    test = root_test(fit, quantity)
    links, notes = calibrated_ends(test, work_of(fit), level, side, seed)
    return interval_between(fit, test, links, Interval(0.0, 0.0, level, method, False, quantity.label, notes, side))


@interval_in.register
def _interval_of_gev(
    family: Gev, data: Sample, quantity: str | Quantity, shape: float | None, choice: Choice
) -> Interval:
    gev_likelihood(data)  # data, and then a quantity, that make no sense are refused before any fit
    quantity = gev_quantity(quantity)
    return gev_interval(fit_in(family, data, shape, False), quantity, choice)
