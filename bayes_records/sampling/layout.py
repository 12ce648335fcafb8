"""Coordinates in which a joint posterior is about a standard normal law, laid out from draws of it.

Each parameter is a trend in those before it, plus a multiple of its own coordinate. So the Jacobian is triangular, and
the draws cannot change the law that is sampled: poor ones would only slow NUTS down.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pymc
import pytensor.tensor as pt

from bayes_records.priors.life_belief import LifeBelief
from bayes_records.sampling.model import looked_up
from bayes_records.sampling.prior_table import LANDMARKS, life_pieces, unskewed
from classical.numerics.arrays import Array, Term
from classical.numerics.floats import TINY


class Both(NamedTuple):
    """One value, in the model and at each of the draws."""

    term: Term
    drawn: Array


def _trend(drawn: Array, predictors: Array, log_shape: Array) -> tuple[Array, float, Array]:
    """Its coefficients; the power of the shape to which the scatter about it is proportional; and its landmarks."""
    power = 0.0
    for _ in range(3):
        spread = np.exp(power * log_shape)
        coefficients = np.linalg.lstsq(predictors / spread[:, None], drawn / spread, rcond=1e-10)[0]
        scatter = (drawn - predictors @ coefficients) / spread
        fitted = power
        if np.ptp(log_shape) > 0:
            power = float(np.clip(power + np.polyfit(log_shape, np.log(np.abs(scatter) + TINY), 1)[0], -1, 1))
    return coefficients, fitted, np.quantile(scatter, LANDMARKS)


def laid_out(name: str, drawn: Array, log_shape: Both, predictors: Sequence[Both] = ()) -> tuple[Term, Term]:
    """A vector that is `drawn` along the last axis, from a new free variable; and the log of the Jacobian."""
    middle = float(np.median(log_shape.drawn))
    columns = np.column_stack([np.ones(drawn.shape[1]), *(each.drawn for each in predictors)])
    trends = (_trend(row, columns, log_shape.drawn - middle) for row in drawn)
    coefficients, powers, landmarks = (np.array(each).T for each in zip(*trends, strict=True))
    scatter, log_slope = unskewed(pymc.Flat(name, shape=len(drawn)), landmarks, pt)
    log_spread = powers * (log_shape.term - middle)
    trend = coefficients[0] + sum(each.term * row for each, row in zip(predictors, coefficients[1:], strict=True))
    return trend + pt.exp(log_spread) * scatter, pt.sum(log_spread + log_slope)


def believed(
    name: str, belief: LifeBelief, drawn: Array, log_shape: Both, predictors: Sequence[Both]
) -> tuple[Term, Term]:
    """The same for values that each have a stated law, perhaps between walls; and the log of their prior density."""
    coordinates = belief.coordinate(belief.inside(drawn))
    v, log_jacobian = laid_out(name, coordinates, log_shape, predictors)
    centre, spread = float(coordinates.mean()), float(coordinates.std())
    log_density, wall = looked_up(life_pieces(belief, centre, spread), (v - centre) / spread)
    return belief.life(v, pt), log_jacobian + pt.sum(log_density + wall)
