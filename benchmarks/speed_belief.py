"""A posterior under a SciPy prior on the shape, against SurPyval's grid. `speed.py` runs it."""

from collections.abc import Callable

import numpy as np
import surpyval
from peers import surpyval_posterior
from scipy import stats
from timing import heading, in_turn, single_row

import bayes_records as br


def belief_rows(rows: Callable[[], tuple], summary: Callable[[str, br.Prior], list]) -> list[bool]:
    """`rows` gives the sample as the peer takes it, and `summary` our means and intervals. Priors are built once."""
    stated = {"beta": surpyval.prior.between(0.5, 2, mass=0.95)}
    # SurPyval is flat in the log scale and we in the log rate. The Jacobian, 1/shape, moves a log-normal's median.
    deviation = br.shape_between(0.5, 2).args[0]
    lognormal = br.MatchingPrior(stats.lognorm(deviation, scale=np.exp(-(deviation**2))))
    gamma = br.MatchingPrior(stats.gamma(8, scale=1 / 8))
    np.testing.assert_allclose(surpyval_posterior(*rows(), stated), tuple(summary("weibull", lognormal)[0][1]), 1e-3)
    same, under_lognormal, vague, under_gamma = in_turn(
        lambda: surpyval_posterior(*rows(), stated),
        lambda: summary("weibull", lognormal),
        lambda: surpyval_posterior(*rows()),
        lambda: summary("weibull", gamma),
        rounds=15,
    )
    heading()
    return [
        single_row("posterior, SciPy's log-normal on the shape", under_lognormal, "SurPyval's grid", vague, 80),
        single_row("the same", under_lognormal, "its grid under that prior", same, None),
        single_row("posterior, SciPy's gamma on the shape", under_gamma, "SurPyval's grid", vague, None),
    ]
