"""The PyMC model of a GEV: the plain likelihood in the location, the scale and ξ.

The end point moves with the parameters, and NUTS diverges where it meets a value. So the sampler's variables are ξ, and
log(-log F) at the lowest and the highest value. Any of those put the end point outside the data.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pymc
import pytensor.tensor as pt

from bayes_records.inference.extremes.posterior import GevPosterior, gev_mixture
from bayes_records.priors.life_belief import LifeBelief
from bayes_records.sampling.gev_draws import log_likelihood_terms
from bayes_records.sampling.layout import Both, believed, laid_out
from classical.model.gev import Parameters, nonzero
from classical.numerics.arrays import MathModule, Term, quiet

#: Draws from the quadrature that lay out the coordinates.
_TREND_DRAWS = 4000


def _rough_log_exposure(log_span: Term, values: float, xp: MathModule) -> Term:
    """About minus the log rate, but for a straight line. It levels off at both ends, as the log rate does."""
    return xp.log1p(values * xp.exp(-xp.exp(log_span) / 2))


@quiet
def build(reference: GevPosterior) -> Any:
    """The quadrature only places and stretches the coordinates, which cannot change the law that is sampled."""
    mixture = gev_mixture(reference)
    likelihood, law = mixture.likelihood, mixture.law
    drawn, values = mixture.draw(_TREND_DRAWS, np.random.default_rng(0)), float(reference.data.units)
    # The table that gives a belief about a life its gradient serves any law between two walls.
    belief = LifeBelief(np.nan, SimpleNamespace(logpdf=law.log_density), law.low, law.high)
    even = Both(0.0, np.zeros(_TREND_DRAWS))
    with pymc.Model() as model:
        drawn_xi, log_prior = believed("xi_coordinate", belief, drawn.xi[None], even, ())
        xi = Both(drawn_xi[0], drawn.xi)
        log_span, span_jacobian = laid_out("span_coordinate", drawn.log_span[None], xi, [xi])
        exposure = Both(_rough_log_exposure(log_span[0], values, pt), _rough_log_exposure(drawn.log_span, values, np))
        at_low, rate_jacobian = laid_out("rate_coordinate", drawn.log_rate[None], even, [xi, exposure])

        # A value with log(-log F) = w lies (exp(-ξ·w) - 1) / ξ scales past the location.
        bend, span, w, width = nonzero(xi.term), pt.exp(log_span[0]), at_low[0], float(likelihood.high - likelihood.low)
        log_scale = np.log(width) + bend * w - pt.log(pt.expm1(bend * span) / bend)
        location = likelihood.way * (float(likelihood.low) - pt.exp(log_scale) * pt.expm1(-bend * w) / bend)
        parameters = Parameters(location, pt.exp(log_scale), xi.term)
        for name, value in (parameters._asdict() | {"log_scale": log_scale}).items():
            pymc.Deterministic(name, value)
        # The prior is flat in the location and the log scale. This is the Jacobian from the two w's to those.
        log_jacobian = 2 * log_scale - bend * (2 * w - span) - np.log(width)
        pymc.Potential("prior", log_prior + log_jacobian + log_span[0] + span_jacobian + rate_jacobian)
        terms, counts = log_likelihood_terms(reference.data, parameters, pt)
        pymc.Potential("likelihood", pt.sum(counts * terms))
    return model
