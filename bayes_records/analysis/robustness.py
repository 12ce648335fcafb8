"""How far the main job's conclusions move under other priors."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bayes_records.analysis.cautious import attempt
from bayes_records.conjugate.posteriors import Posterior, silent_posterior
from bayes_records.studies.power import scaled_mixture
from classical.model.errors import tails
from classical.model.marginal import Marginal
from classical.model.quantities import Quantity
from classical.numerics.arrays import quiet

STATED = "the prior used"
#: A median that moves by this share of its interval's width has moved by about a standard deviation.
_LARGE = 0.25


@dataclass(frozen=True)
class Robustness:
    """Each quantity's (median, lower, upper) under each prior, and the largest move of a median."""

    results: Mapping[str, Mapping[str, tuple[float, float, float]]]
    quantity: str
    prior: str
    #: As a share of the interval's width, on the quantity's log-like scale.
    shift: float
    #: Whether the data are too few for a posterior under the default prior.
    needed: bool

    @property
    def sensitive(self) -> bool:
        return self.needed or self.shift >= _LARGE


@quiet
def robustness(post: Posterior, quantities: list[Quantity], level: float) -> Robustness | None:
    powers = (0.5, 2.0)
    mixtures = {STATED: post._mixture} | {
        f"the prior to the power {p:g}": scaled_mixture(post, "prior", p) for p in powers
    }
    if post.prior.proper:
        default = attempt(lambda: silent_posterior(post.data, post.family, None))
        mixtures["the default prior"] = default._mixture if default else None
    results: dict[str, dict[str, tuple[float, float, float]]] = {}
    shifts = []
    for quantity in quantities:
        links = {
            name: Marginal(mixture, post.family, quantity).link_quantile(np.array([0.5, *tails(level)]))[:, 0]
            for name, mixture in mixtures.items()
            if mixture is not None
        }
        median, lower, upper = links[STATED]
        results[quantity.label] = {
            name: tuple(quantity.unlink(post.family, x).value.tolist()) for name, x in links.items()
        }
        moves = (
            (abs(x[0] - median) / (upper - lower), quantity.label, name) for name, x in links.items() if name != STATED
        )
        shifts += [move for move in moves if np.isfinite(move[0])]
    if not shifts:
        return None
    shift, label, name = max(shifts)
    return Robustness(results, label, name, float(shift), post.prior.proper and mixtures["the default prior"] is None)
