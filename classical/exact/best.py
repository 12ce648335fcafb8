"""`interval`: the choice among the classical methods."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, singledispatch
from typing import NamedTuple

from classical.exact.calibrated import calibrated_interval
from classical.exact.demonstration import no_failure_bound
from classical.exact.generalised import generalised_interval
from classical.exact.refusals import PivotRefusal
from classical.fitting.fit import Fit, likelihood_behind, mle
from classical.model import limits
from classical.model.errors import NoEstimate, number, one_of, whole
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.likelihood import Likelihood, likelihood_of
from classical.model.notes import Note
from classical.model.quantities import Quantity, as_quantity
from classical.model.results import Interval
from classical.model.samples import Sample
from classical.model.sides import misses, sided

_METHODS = ("auto", "generalised", "calibrated", "profile", "wald")


class Choice(NamedTuple):
    """How an interval is to be made."""

    method: str
    level: float
    side: str | None
    seed: int


def _by_pivots_or_profile(
    likelihood: Likelihood, fitted: Callable[[], Fit], quantity: Quantity, shape: float | None, level: float
) -> Interval:
    needs_quadrature = shape is None and not quantity.ignores_rate(likelihood.family)
    if needs_quadrature and likelihood.rows > limits.GENERALISED_ROWS:
        cause = f"With more than {limits.GENERALISED_ROWS:,} rows the generalised interval is left out for its cost."
    else:
        try:
            return generalised_interval(likelihood, quantity, shape, level)
        except PivotRefusal as refusal:
            cause = refusal.cause
        except NoEstimate as refusal:
            cause = str(refusal)
    found = fitted().interval(quantity, level=level)
    better = " On so few events, method='calibrated' is better." if likelihood.m < limits.FEW_EVENTS else ""
    note = Note("approximate", f"{cause} This profile-likelihood interval is approximate.{better}")
    return replace(found, notes=(note, *found.notes))


def _by_method(
    likelihood: Likelihood, fitted: Callable[[], Fit], quantity: str | Quantity, shape: float | None, choice: Choice
) -> Interval:
    """`fitted` is called only if the method needs a fit: the pivots can answer where the likelihood has no maximum."""
    method, level, side, seed = choice
    quantity = as_quantity(quantity, likelihood.family)
    bounds = quantity.bounds(likelihood.family)
    if (constant := quantity.constant(likelihood.family)) is not None:
        return sided(
            lambda at: Interval(constant, constant, at, "by definition", True, quantity.label), level, side, bounds
        )
    if method in ("profile", "wald"):
        return fitted().interval(quantity, method, level=level, side=side)
    if shape is not None and likelihood.m == 0:
        return no_failure_bound(likelihood, quantity, shape, level, side)
    if method == "calibrated":
        return calibrated_interval(fitted(), quantity, level, side, seed)
    if method == "generalised":
        return sided(partial(generalised_interval, likelihood, quantity, shape), level, side, bounds)
    return sided(partial(_by_pivots_or_profile, likelihood, fitted, quantity, shape), level, side, bounds)


@singledispatch
def interval_of(
    data: Sample, family: str | Family, quantity: str | Quantity, shape: float | None, choice: Choice
) -> Interval:
    """Groups, modes and stresses register their own, in `classical.several`."""
    return _by_method(likelihood_of(data, family), partial(mle, data, family, shape=shape), quantity, shape, choice)


def interval(
    data: Sample,
    family: str | Family,
    quantity: str | Quantity,
    *,
    level: float = 0.95,
    method: str = "auto",
    shape: float | None = None,
    side: str | None = None,
    seed: int = 0,
) -> Interval:
    """The best classical interval for any quantity.

    Parameters
    ----------
    data : Sample
    family : str or Family
    quantity : str or Quantity
    level : float
    method : {"auto", "generalised", "calibrated", "profile", "wald"}
        "auto" gives the exact interval for the shape and generalised ones for the rest. Where the scheme has no
        pivots it gives the profile-likelihood interval, and a note says why. "calibrated" serves every family and
        scheme, and keeps its level on a handful of events. It simulates, and takes from 0.1 to a few seconds.
    shape : float, optional
        A known shape. The rate's pivot then makes every interval exact, and a test with no failure gives a bound.
        For "gev" it is ξ, which may be 0 or negative.
    side : {"lower", "upper"}, optional
        Give a one-sided bound at `level`. The other end is that of the quantity's range.
    seed : int
        For "calibrated".

    Returns
    -------
    Interval
        Its `method` names the one used, and `exact` says whether its coverage is `level` at every sample size.

    Raises
    ------
    NoEstimate
        If the method asked for does not apply, or none does.

    Examples
    --------
    >>> import classical
    >>> records = classical.UpperRecords([8.18, 18.79, 20.44, 22.0, 27.47, 33.44, 37.96])
    >>> found = classical.interval(records, "weibull", classical.Quantile(0.5))
    >>> found.method, round(found.lower, 1), round(found.upper, 1)
    ('generalised', 0.6, 19.8)

    If 29 units all last a mission, its reliability is above 90%, with 95% confidence:

    >>> passed = classical.Lifetimes([1000], failed=[0], counts=[29])
    >>> round(classical.interval(passed, "weibull", classical.Reliability(1000), shape=2, side="lower").lower, 4)
    0.9019
    """
    misses(level, side)  # refuses a bad level or side
    choice = Choice(one_of("method", method, _METHODS), level, side, whole("seed", seed, least=0))
    return interval_in(as_family(family), data, quantity, shape, choice)


@singledispatch
def interval_in(
    family: Family, data: Sample, quantity: str | Quantity, shape: float | None, choice: Choice
) -> Interval:
    """The GEV registers its own, in `classical.extremes`."""
    return interval_of(data, family, quantity, None if shape is None else number("shape", shape, above=0), choice)


def interval_from_fit(fit: Fit, quantity: Quantity, choice: Choice) -> Interval:
    """`interval` for the data, the family and any known shape of a fit, which is not made again."""
    return _by_method(likelihood_behind(fit), lambda: fit, quantity, fit.shape if fit.known_shape else None, choice)
