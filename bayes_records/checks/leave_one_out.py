"""Leave-one-out prediction, by Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry, 2017).

Dividing each posterior draw's weight by an observation's likelihood gives the posterior without that observation. The
largest of those weights are noisy, so they are replaced by quantiles of a generalised Pareto law fitted to them.

It gives the numbers of ArviZ 0.23's `loo`. That takes seconds to load, and fits the units one by one. Here equal units
share a row, and the rows are fitted together.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from bayes_records.inference.draws import USUAL_LAYOUT
from bayes_records.inference.extremes.posterior import GevPosterior, gev_drawn_from
from bayes_records.inference.posteriors import Posterior, drawn_from
from bayes_records.sampling.gev_draws import log_likelihood_terms
from classical.model.gev import Parameters
from classical.model.likelihood import Pointwise
from classical.numerics.arrays import Array, quiet

#: Rows, and draws, that are worked on at once. The arrays then stay in the processor's cache.
_ROWS_AT_ONCE, _DRAWS_AT_ONCE = 50, 200
#: The paper draws each k toward 0.5, with the weight of this many draws.
_PRIOR_K, _PRIOR_DRAWS = 0.5, 10


class LeaveOneOut(NamedTuple):
    """For one unit of each row: the log of its predictive density given all other units, and the Pareto k behind it."""

    log_density: Array
    pareto_k: Array
    counts: Array

    @property
    def total(self) -> float:
        """The expected log predictive density."""
        return float(self.counts @ self.log_density)

    @property
    def standard_error(self) -> float:
        return float(np.sqrt(self.counts @ (self.log_density - self.total / self.counts.sum()) ** 2))


def _pareto_fit(excess: Array) -> tuple[Array, Array]:
    """The k and the scale of a generalised Pareto law for each sorted row, by Zhang and Stephens's (2009) method.

    At each θ = -k/scale the best k has a closed form. θ is averaged over a grid, weighted by that profile likelihood.
    """
    size = excess.shape[1]
    points = 30 + int(size**0.5)
    quartile, largest = excess[:, [int(size / 4 + 0.5) - 1]], excess[:, [-1]]
    grid = 1 / largest + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * quartile)

    def best_k(theta: Array) -> Array:
        return np.log1p(-theta[..., None] * excess[:, None]).mean(-1)

    on_grid = best_k(grid)
    theta = (grid * softmax(size * (np.log(-grid / on_grid) - on_grid - 1), axis=1)).sum(1, keepdims=True)
    k = best_k(theta)
    return (size * k + _PRIOR_DRAWS * _PRIOR_K) / (size + _PRIOR_DRAWS), -k / theta


def smoothed(loglik: Array) -> tuple[Array, Array]:
    """The leave-one-out log density and the Pareto k of each row, from log-likelihoods with axes (row, draw)."""
    draws = loglik.shape[1]
    size = int(np.ceil(min(draws / 5, 3 * draws**0.5)))  # of the tail
    loglik = np.sort(loglik)[:, ::-1]  # so that the weights rise
    log_weights = loglik[:, [-1]] - loglik
    threshold = np.exp(log_weights[:, [-size - 1]])
    k, scale = _pareto_fit(np.exp(log_weights[:, -size:]) - threshold)
    quantiles = scale * np.expm1(-k * np.log1p(-(np.arange(size) + 0.5) / size)) / k
    tail = np.minimum(np.log(threshold + quantiles), 0)  # none may pass the greatest raw weight
    # A tail that cannot be fitted, as when its weights are tied or overflow, stays as it is and is called unreliable.
    fitted = np.isfinite(tail).all(1)
    log_gains = np.where(fitted[:, None], tail - log_weights[:, -size:], 0.0)
    log_weights[:, -size:] += log_gains
    # A raw weight times its likelihood is the same at every draw, so only the tail needs a sum.
    log_sum = np.logaddexp(np.log(draws - size), logsumexp(log_gains, axis=1))
    log_density = loglik[:, -1] + log_sum - np.log(np.exp(log_weights).sum(1))
    return log_density, np.where(fitted, k[:, 0], np.inf)


def _terms_at_draws(post: Posterior | GevPosterior, seed: int) -> Array:
    """The log-likelihood of one unit of each row, with axes (row, draw)."""
    layout = (math.prod(USUAL_LAYOUT) // _DRAWS_AT_ONCE, _DRAWS_AT_ONCE)
    if isinstance(post, GevPosterior):
        blocks = np.stack(gev_drawn_from(post, layout, seed), 1)[..., None]
        terms = [log_likelihood_terms(post.data, Parameters(*block), np)[0] for block in blocks]
    else:
        pointwise, blocks = Pointwise(post.data, post.family), np.stack(drawn_from(post, layout, seed), 1)[..., None]
        terms = [pointwise.terms(*block) for block in blocks]
    return np.concatenate(terms).T


@quiet
def leave_one_out(post: Posterior | GevPosterior, seed: int) -> LeaveOneOut:
    """From the draws that ``post.sample(seed=seed)`` gives."""
    terms = _terms_at_draws(post, seed)
    parts = [smoothed(terms[start : start + _ROWS_AT_ONCE].copy()) for start in range(0, len(terms), _ROWS_AT_ONCE)]
    log_density, pareto_k = np.concatenate(parts, axis=1)
    return LeaveOneOut(log_density, pareto_k, Pointwise(post.data, post.family).counts)
