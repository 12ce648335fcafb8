"""Signs that an answer rests on the prior more than the user may know."""

import numpy as np
from scipy.special import chdtri

from bayes_records.priors import Prior, SolandPrior
from classical.maximum_likelihood import maximise
from classical.model.likelihood import Likelihood
from classical.model.mixture import Mixture, flat
from classical.numerics.arrays import quiet

#: An end of the grid with this share of the top weight cuts off a real part of the posterior.
_EDGE_SHARE = 0.2
_CONFLICT = chdtri(2, 0.01)


def grid_edge(prior: Prior, mixture: Mixture, member: int = 0) -> tuple[str, ...]:
    weights, shapes = flat(mixture.weights)[:, member], flat(mixture.slices.shape)[:, member]
    if not isinstance(prior, SolandPrior) or len(shapes) < 2:
        return ()
    piled = [f"{weights[i]:.1%} at {shapes[i]:.4g}" for i in (0, -1) if weights[i] > _EDGE_SHARE * weights.max()]
    advice = "The grid, not the data, is bounding the shape: widen it, or use a continuous prior."
    return (f"Posterior mass piles up at the edge of the grid ({' and '.join(piled)}). {advice}",) * bool(piled)


@quiet
def conflict(prior: Prior, likelihood: Likelihood, mixture: Mixture) -> tuple[str, ...]:
    """Whether even the best compromise, the posterior's peak, is far down both the likelihood and the prior.

    Twice the two drops in log density, added, is about χ²(2) when the data come from the prior.
    """
    if not prior.proper or likelihood.m == 0:
        return ()
    slices = mixture.slices
    shape, log_rate = mixture.heaviest(slices.shape), mixture.heaviest(slices.centre - slices.offset)
    at_shape = likelihood.profile(shape)
    best = np.fmax(maximise(likelihood).loglik, at_shape.loglik)
    strain = best - at_shape.loglik + likelihood.drop(shape, at_shape.log_rate)(log_rate - at_shape.log_rate)
    shapes = np.append(shape, prior.shape_quantile(np.array([0.25, 0.5, 0.75])))
    log_weight, a, log_b = (np.broadcast_to(part, 4) for part in prior.terms(shapes))
    log_weight = log_weight + (np.log(shapes) if prior.grid is None else 0.0)
    move = log_rate + log_b[0] - np.log(a[0])
    strain = strain + log_weight.max() - log_weight[0] + a[0] * (np.expm1(move) - move)
    message = (
        "The prior and the data conflict: no parameters are plausible under both, and the posterior is a compromise "
        "that neither supports. Check the prior and the unit of the data."
    )
    return (message,) * bool(2 * strain[0] > _CONFLICT)
