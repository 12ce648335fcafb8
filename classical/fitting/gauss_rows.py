"""A large sample's rows, replaced by a few that give the same sums.

A posterior with no closed form needs the likelihood at about 100,000 pairs of parameters, each a pass over the rows.
But a term is a smooth function of a row's value, so a run of neighbouring rows can be replaced by the Gauss rule of
their own distribution: k points that have their first 2k moments. Each rule is checked against the true rows, at
parameters near the maximum and at shapes far above it, and its run is halved until it passes. The rows that remain grow
only as the log of the sample's size.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.polynomial import chebyshev

from classical.model.likelihood import GeneralLikelihood, Rows, terms
from classical.model.likelihood.general import TIMED, Contribution
from classical.numerics.arrays import Array

_POINTS = 12
#: A rule saves little on a run that is hardly longer than it is.
_SHORTEST_RUN = _POINTS + _POINTS // 3
#: The shapes at which rules are checked, as multiples of the MLE. Terms only get smoother below it.
_SHAPE_RATIOS = np.array([1, 1.5, 2.5, 5, 20, 200])
#: The log rates at which they are checked, in standard errors from the best one at each shape.
_RATE_STEPS = np.array([-5.0, 0.0, 5.0])[:, None]
#: The error allowed in one run's log-likelihood. It grows with the shape, as the posterior's weight there falls.
_ALLOWED = np.minimum(1e-10 * _SHAPE_RATIOS**4, 1e-6)
#: The rounding in a sum over many rows, as a share of the sum of their sizes.
_ROUNDING = 1e-13

#: The functions that are summed over one kind of row. Each takes values with axes (row, rate, shape).
Summands = list[Callable[[Array], Array]]


def gauss_rule(z: Array, weights: Array) -> Rows:
    """The Gauss rule of the distribution of some sorted values, by the method of Golub and Welsch."""
    middle, half = (z[-1] + z[0]) / 2, (z[-1] - z[0]) / 2
    x = (z - middle) / half
    # The columns of Q are the distribution's orthonormal polynomials, times the roots of the weights.
    Q, _ = np.linalg.qr(np.sqrt(weights)[:, None] * chebyshev.chebvander(x, _POINTS - 1))
    nodes, vectors = np.linalg.eigh(Q.T @ (x[:, None] * Q))
    return Rows(middle + half * nodes, weights.sum() * vectors[0] ** 2)


def _agrees(rule: Rows, rows: Rows, summands: Summands, probes: Array) -> bool:
    for summand in summands:
        true = rows.sum(summand, probes)
        error = np.abs(rule.sum(summand, probes) - true) - _ROUNDING * np.abs(true)
        if (error > _ALLOWED).any():  # where the true sum overflows, the error is NaN, and there is nothing to match
            return False
    return True


def _rules(z: Array, weights: Array, summands: Summands, probes: Array) -> Iterator[Rows]:
    rows = Rows(z, weights)
    if len(z) <= _SHORTEST_RUN:
        yield rows
    elif _agrees(rule := gauss_rule(z, weights), rows, summands, probes):
        yield rule
    else:
        lower = z < (z[0] + z[-1]) / 2
        yield from _rules(z[lower], weights[lower], summands, probes)
        yield from _rules(z[~lower], weights[~lower], summands, probes)


def _condensed(rows: Rows, top: float, summands: Summands, probes: Array) -> Rows:
    z, group = np.unique(rows.z, return_inverse=True)
    weights = np.bincount(group, rows.weights, len(z)) * 1.0
    z, weights = z[weights > 0], weights[weights > 0]
    # At the far shapes that decide whether a mean exists, each term is straight or nil on either side of the leading
    # value, and the row at that value outweighs the rest. So it stays as it is, and no run crosses it.
    sides = (z < top, z == top, z > top)
    rules = [rule for side in sides for rule in _rules(z[side], weights[side], summands, probes)]
    return Rows(np.concatenate([rule.z for rule in rules]), np.concatenate([rule.weights for rule in rules]))


def with_gauss_rows(likelihood: GeneralLikelihood, best_shape: float) -> tuple[Contribution, ...]:
    """Contributions that give the same likelihood from few rows. Rows that span a range are only pooled."""
    shape = best_shape * _SHAPE_RATIOS
    offset = likelihood.offset(shape)
    _, log_rate, information = likelihood.profile(shape)
    w = log_rate + offset + _RATE_STEPS / np.sqrt(information)

    def summands(term: Callable[..., Array]) -> Summands:
        # The matching prior sums the survival of every unit, and each timed event has its factor g.
        found = [likelihood.row_terms(each, shape, w, offset) for each in dict.fromkeys((term, terms.right))]
        if term in TIMED:
            found.append(lambda z: likelihood.family.log_g(z, shape, np) - offset + 0 * w)
        return found

    return tuple(
        Contribution(term, _condensed(rows, likelihood.top, summands(term), w) if rows.start is None else rows.pooled())
        for term, rows in likelihood.contributions
    )
