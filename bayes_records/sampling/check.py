"""The cross-check of the grid, the quadrature and NUTS.

NUTS runs on the plain likelihood and shares no integration with the quadrature, so a slip in either shows as a gap
that Monte Carlo error cannot explain. The grid's gap is only reported: it is an approximation that was asked for.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bayes_records.inference.estimates import Estimates, marginal_of
from bayes_records.inference.extremes.posterior import GevPosterior
from bayes_records.inference.posteriors import Posterior, grid_and_continuous
from bayes_records.inference.several.joint_posterior import JointPosterior, joint_continuous_of
from bayes_records.priors.base import known_shape_of
from bayes_records.sampling.diagnostics import Diagnostics
from bayes_records.sampling.gev_draws import GEV_VARIABLES, GevDraws
from bayes_records.sampling.joint_draws import JointDraws, chains_of, checked_variables
from bayes_records.sampling.sampler import Draws
from classical.model.errors import DataError, NoEstimate
from classical.model.quantities import NAMED, Quantity, Slope
from classical.model.results import Readable, with_notes
from classical.model.samples import cell_names
from classical.numerics.arrays import Array, Signed, quiet

#: A gap of this many Monte Carlo standard errors is a disagreement.
LIMIT = 4.0
_PROBABILITIES = (0.05, 0.5, 0.95)


@dataclass(frozen=True)
class Gap:
    """One statistic by all three methods. `mcse` is the Monte Carlo standard error of the `mcmc` value."""

    variable: str
    statistic: str
    grid: float
    quadrature: float
    mcmc: float
    mcse: float

    @property
    def grid_error(self) -> float:
        """The grid's value less the quadrature's."""
        return self.grid - self.quadrature

    @property
    def price(self) -> float:
        """Another name for `grid_error`. @private"""
        return self.grid_error

    @property
    def z(self) -> float:
        """NUTS less the quadrature, in Monte Carlo standard errors."""
        return (self.mcmc - self.quadrature) / self.mcse if self.mcse > 0 else math.inf


@dataclass(frozen=True, repr=False)
class CrossCheck(Readable):
    """It `agrees` when every one of the `gaps` is under 4 standard errors and the `diagnostics` pass."""

    gaps: tuple[Gap, ...]
    diagnostics: Diagnostics

    @property
    def largest_gap(self) -> float:
        """The largest gap between NUTS and the quadrature, in Monte Carlo standard errors."""
        return max(abs(gap.z) for gap in self.gaps)

    @property
    def agrees(self) -> bool:
        """Whether every gap is under 4 standard errors, and the diagnostics pass."""
        return self.largest_gap < LIMIT and self.diagnostics.passed

    def __str__(self) -> str:
        rows = [f"Cross-check: {'agrees' if self.agrees else 'DISAGREES'}"]
        width = max(18, *(len(gap.variable) + 6 for gap in self.gaps))
        rows.append(f"  {'':<{width}}{'quadrature':>12}{'grid - quad':>13}{'NUTS - quad':>13}{'in MCSE':>9}")
        for gap in self.gaps:
            numbers = f"{gap.quadrature:>12.5g}{gap.grid_error:>13.2g}{gap.mcmc - gap.quadrature:>13.2g}{gap.z:>9.1f}"
            rows.append(f"  {f'{gap.variable} {gap.statistic}':<{width}}{numbers}")
        return with_notes("\n".join(rows), self.diagnostics.problems)


def _statistics(post: Estimates, quantity: Quantity) -> list[float]:
    """The mean and quantiles of the log shape or log rate. The plain rate is so skewed that perfect draws miss it."""
    law = marginal_of(post, quantity)
    # A slope's tails are as heavy as Student's, so the mean of its draws may have no standard error. So are a
    # location's. Neither they nor ξ has a log.
    signed = isinstance(quantity, Slope) or quantity.label in ("location", "xi")
    mean = math.nan if signed else law.expect(lambda value: Signed.of(value.log)).value[0]
    return [float(mean), *law.link_quantile(np.array(_PROBABILITIES))[:, 0].tolist()]


def _gaps(grid: Estimates, quadrature: Estimates, chains: Array, variable: str, quantity: Quantity) -> Iterator[Gap]:
    from bayes_records.sampling import backend

    for p, on_grid, exact in zip(
        (None, *_PROBABILITIES), _statistics(grid, quantity), _statistics(quadrature, quantity), strict=True
    ):
        if p is None and not math.isfinite(exact):
            continue
        if math.isnan(exact):
            raise NoEstimate(
                f"The quadrature did not settle on a quantile of {variable}, so there is no cross-check.",
                code="not-computed",
            )
        drawn = float(chains.mean() if p is None else np.quantile(chains, p))
        yield Gap(variable, "mean" if p is None else f"{p:.0%}", on_grid, exact, drawn, backend.mcse(chains, p))


def _of_several(post: JointPosterior, draws: JointDraws) -> CrossCheck:
    if (post.data.scheme, cell_names(post.data)) != (draws.data.scheme, cell_names(draws.data)):
        raise DataError("The draws are of other groups, modes or levels than the posterior. Sample the same data.")
    grid, quadrature = post.on_grid(), joint_continuous_of(post)
    gaps = (
        _gaps(grid, quadrature, chains_of(draws, quantity), label, quantity)
        for label, quantity in checked_variables(quadrature).items()
    )
    return CrossCheck(tuple(itertools.chain(*gaps)), draws.diagnostics)


def _of_gev(post: GevPosterior, draws: GevDraws) -> CrossCheck:
    gaps = (
        _gaps(post, post, draws.idata["posterior"][name].values, name, NAMED[name.removeprefix("log_")])
        for name in GEV_VARIABLES
    )
    return CrossCheck(tuple(itertools.chain(*gaps)), draws.diagnostics)


@quiet
def cross_check(post: Posterior | JointPosterior | GevPosterior, draws: Draws | JointDraws | GevDraws) -> CrossCheck:
    """Check NUTS draws against the quadrature, and measure the grid's error against it.

    It compares what it is given: draws made from other data, another family or another prior disagree.

    Parameters
    ----------
    post : Posterior, JointPosterior or GevPosterior
        Of several samples, every shape and slope is checked, and at most ten rates. A GEV has no grid to check.
    draws : Draws, JointDraws or GevDraws

    Returns
    -------
    CrossCheck

    Examples
    --------
    >>> import bayes_records as br
    >>> data = br.example("insulating-fluid")
    >>> draws = br.mcmc(data, "weibull", seed=1, progress=False)
    >>> br.cross_check(br.posterior(data, "weibull"), draws).agrees
    True
    """
    if isinstance(post, JointPosterior) and isinstance(draws, JointDraws):
        return _of_several(post, draws)
    if isinstance(post, GevPosterior) and isinstance(draws, GevDraws):
        return _of_gev(post, draws)
    if not isinstance(post, Posterior) or not isinstance(draws, Draws):
        raise DataError("cross_check takes the result of posterior, and then the result of mcmc.")
    grid, quadrature = grid_and_continuous(post)
    known = known_shape_of(quadrature.prior)
    same_known_shape = known is not None and known == known_shape_of(draws.prior)
    variables = ("log_rate",) if same_known_shape else ("log_shape", "log_rate")
    gaps = (
        _gaps(grid, quadrature, draws.idata["posterior"][name].values, name, NAMED[name.removeprefix("log_")])
        for name in variables
    )
    return CrossCheck(tuple(itertools.chain(*gaps)), draws.diagnostics)
