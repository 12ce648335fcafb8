"""Draws that need no sampler: parameters as a DataTree, and whole samples from the prior or the posterior."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_records.priors import Prior
from bayes_records.priors.base import NO_DRAWS
from bayes_records.priors.rates import log_rate_draws
from classical.model import limits
from classical.model.errors import DataError, NoEstimate, whole
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.results import Readable
from classical.model.samples import Design, padded_values
from classical.model.samples.several import SeveralDesign
from classical.numerics.arrays import Array, frozen, quiet

#: One group of a tree of draws, as plain arrays: by name, the axes and the values.
Group = dict[str, tuple[tuple[str, ...], Array]]
DRAW_AXES = ("chain", "draw")
#: The chains and the draws in each that `sample` gives by default.
USUAL_LAYOUT = (4, 1000)


@quiet
def draw_group(variables: dict[str, Array]) -> Group:
    """A group in which every variable has the axes (chain, draw)."""
    return {name: (DRAW_AXES, values) for name, values in variables.items()}


def parameter_group(shape: Array, log_rate: Array) -> Group:
    """The posterior group, from draws with axes (chain, draw)."""
    return draw_group({"shape": shape, "rate": np.exp(log_rate), "log_shape": np.log(shape), "log_rate": log_rate})


def axes_of(group: Group) -> dict[str, Array]:
    """Each axis of a group, numbered from 0."""
    return {
        axis: np.arange(size) for axes, values in group.values() for axis, size in zip(axes, values.shape, strict=True)
    }


def dataset_of(group: Group) -> Any:
    import xarray

    return xarray.Dataset(group, axes_of(group))


def tree_of(groups: dict[str, Group]) -> Any:
    """An ArviZ DataTree."""
    import xarray

    return xarray.DataTree.from_dict({name: dataset_of(group) for name, group in groups.items()})


@dataclass(frozen=True, repr=False, eq=False)
class Replicates(Readable):
    """Simulated experiments.

    Attributes
    ----------
    shape, log_rate : ndarray
        The parameters of each.
    values : ndarray
        One row of records or times for each. For inspections, staggered ages, late entry, and a test that stops at a
        count or a time, it holds only the ages at which failures were timed or found. Those rows, and rows of
        repairs, are padded with NaN.
    """

    shape: Array
    log_rate: Array
    values: Array

    @property
    @quiet
    def rate(self) -> Array:
        """The rate of each."""
        return np.exp(self.log_rate)

    def __str__(self) -> str:
        text = f"{len(self.values):,} simulated samples"
        empty = np.isnan(self.values).all(1)
        if empty.all():
            return f"{text}, none of which has a failure"
        if empty.any():
            text += f", of which {empty.sum():,} had no failure"
        low, median, high = np.quantile(np.nanmax(self.values[~empty], axis=1), [0.05, 0.5, 0.95], method="nearest")
        return f"{text}. Largest value: median {median:.4g}, 90% from {low:.4g} to {high:.4g}"


@quiet
def prior_predictive(
    prior: Prior, family: str | Family, design: Design, *, draws: int = 1000, seed: int | None = 0
) -> Replicates:
    """Draw parameters from a proper prior, and one sample of a design from each, to see what the prior expects.

    Parameters
    ----------
    prior : QuantilePrior, SolandPrior or ContinuousPrior
    family : str or Family
    design : Design
    draws : int
        The number of samples.
    seed : int or None

    Returns
    -------
    Replicates
        With `shape`, `rate` and a row of `values` for each sample.

    Examples
    --------
    >>> import bayes_records as br
    >>> prior = br.SolandPrior([1, 2, 3], a=2, b=100)
    >>> br.prior_predictive(prior, "weibull", br.UpperRecords.design(6), draws=200).values.shape
    (200, 6)
    """
    family = as_family(family)
    rng = np.random.default_rng(seed)
    if isinstance(design, SeveralDesign):
        raise NoEstimate(
            "Each group, mode or level has parameters of its own. Give prior_predictive the design of one of them.",
            code="wrong-scheme",
        )
    if not prior.proper:
        raise DataError(NO_DRAWS, code="improper-prior")
    size = whole("draws", draws, most=limits.DRAWS // design.size)
    shape = prior.for_family(family).shape_quantile(rng.random(size))
    log_rate = log_rate_draws(prior, family, shape, rng)
    batch = design.draw(family, shape, log_rate, rng, size)
    return Replicates(frozen(shape), frozen(log_rate), frozen(padded_values(batch)))
