"""The DataTree groups that ArviZ's LOO, power-scaling and predictive plots read. PyMC leaves potentials out of them."""

from typing import Any

import numpy as np
from scipy.special import gammaln

from bayes_records.conjugate.estimates import Estimates
from classical.model import limits
from classical.model.likelihood import pointwise
from classical.model.samples import Repairs
from classical.numerics.arrays import quiet


@quiet
def add_groups(tree: Any, source: Estimates, rng: np.random.Generator) -> tuple[str, ...]:
    """Add the groups to a tree of draws. Returns a note on any that are left out for size."""
    import xarray

    data, family, draws = source.data, source.family, tree["posterior"].to_dataset()
    shape, log_rate = draws["shape"].values, draws["log_rate"].values

    def add(group: str, name: str, values: Any, *dims: str) -> None:
        variables = {name: (("chain", "draw", *dims), values)}
        tree[group] = xarray.Dataset(variables, {"chain": draws["chain"], "draw": draws["draw"]})

    log_weight, a, log_b = source.prior.terms(shape)
    gamma = a * (log_rate + log_b) - gammaln(a) - np.exp(log_rate + log_b) if source.prior.proper else 0.0
    add("log_prior", "log_shape_and_log_rate", log_weight + np.log(shape) + gamma)
    spells = data.spells()
    if spells.counts.sum() > limits.POINTWISE_UNITS or spells.counts.sum() * shape.size > 2 * limits.DRAWS:
        return ("The pointwise log-likelihood and the replicated data are left out of the draws, for their size.",)
    terms = pointwise(spells, family, data.upper, shape[..., None], log_rate[..., None])
    add("log_likelihood", "observations", np.repeat(terms, spells.counts.astype(int), axis=-1), "observation")
    if isinstance(data, Repairs) and data.closing.sum() < data.units:  # replicates by the clock have no fixed length
        return ()
    replicates = data.plan().draw(family, shape.ravel(), log_rate.ravel(), rng, shape.size).values
    observed = np.repeat(spells.end, spells.counts.astype(int))
    if replicates.shape[1] != len(observed):  # the design lists failures alone
        observed = np.repeat(spells.end, (spells.counts * spells.event).astype(int))
    way = 1 if data.upper else -1
    add("posterior_predictive", "values", way * np.sort(way * replicates).reshape(*shape.shape, -1), "rank")
    tree["observed_data"] = xarray.Dataset({"values": ("rank", way * np.sort(way * observed))})
    return ()
