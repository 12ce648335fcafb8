"""Test planning: which units to withdraw, and when."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bayes_records.files.tabular import Tabular
from classical.exact.pivot_statistics import shape_pivot
from classical.model import limits
from classical.model.errors import DataError, number, whole
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.likelihood import likelihood_of
from classical.model.samples import Progressive
from classical.numerics.arrays import quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Where not every scheme is tried: how many stages, and how many splits between the first and the last, are.
_SINGLE_STAGES, _SPLITS = 30, 21


@dataclass(frozen=True, repr=False, eq=False)
class PlanRanking(Tabular):
    """Removal schemes, sharpest first.

    The `table` gives the mean and median `length` of the exact shape interval and `duration` of the test, each mean's
    Monte Carlo error and rank, and whether a scheme is `efficient`: no other is both sharper and quicker.
    """

    _table: Any

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Each scheme's mean length of interval against its mean duration."""
        from bayes_records.report.plots.tabular import plans_plot

        return plans_plot(self._table, ax)


def _candidates(spare: int, stages: int) -> list[tuple[int, ...]]:
    if math.comb(spare + stages - 1, spare) <= limits.PLANS_RANKED_IN_FULL:
        bars = itertools.combinations(range(spare + stages - 1), stages - 1)
        return [tuple((np.diff([-1, *each, spare + stages - 1]) - 1).tolist()) for each in bars]
    one_stage = np.eye(stages, dtype=int)[np.unique(np.linspace(0, stages - 1, _SINGLE_STAGES).astype(int))]
    early = np.unique(np.linspace(0, spare, _SPLITS).astype(int))
    even = np.diff(np.linspace(0, spare, stages + 1).astype(int))
    schemes = [*(spare * one_stage), *(np.outer(early, one_stage[0]) + np.outer(spare - early, one_stage[-1])), even]
    return list(dict.fromkeys(tuple(scheme.tolist()) for scheme in schemes))


@quiet
def rank_plans(
    units: int,
    failures: int,
    family: str | Family,
    *,
    shape: float,
    rate: float,
    removals: Sequence[Sequence[int]] | None = None,
    level: float = 0.95,
    replications: int = 4000,
    seed: int = 0,
) -> PlanRanking:
    """Rank progressive removal schemes for a test of `units` that ends after `failures`, at a guessed shape and rate.

    Without `removals`, every scheme is tried if there are up to 300. Otherwise the candidates withdraw all spare
    units at one failure, split them between the first and the last, or spread them evenly. All schemes share their
    random numbers, so differences between them are far more precise than the standard errors suggest.

    Parameters
    ----------
    units, failures : int
    family : str or Family
    shape, rate : float
    removals : list of lists of int, optional
        The schemes to rank. Each gives the number of units withdrawn at each failure.
    level : float
        Of the exact interval for the shape.
    replications, seed : int

    Returns
    -------
    PlanRanking
        Its `table` is indexed by scheme, with the shortest mean interval first.

    References
    ----------
    Wu, Wu, Chou and Lin (2011). Statistical inferences of a two-parameter distribution with the bathtub shape
    based on progressive censored sample. Journal of Statistical Computation and Simulation 81, 315–329.

    Examples
    --------
    Withdrawing every spare unit at the last failure gives the quickest test.

    >>> import bayes_records as br
    >>> ranking = br.rank_plans(6, 4, "weibull", shape=1, rate=0.1, replications=500)
    >>> ranking.table["duration"].idxmin()
    '0, 0, 0, 2'
    """
    import pandas

    family = as_family(family)
    units = whole("units", units, least=2, most=limits.SIMULATED_UNITS)
    failures = whole("failures", failures, least=2, most=min(units, limits.PLAN_FAILURES))
    size = whole("replications", replications, least=2, most=limits.DRAWS // failures)
    truth = number("shape", shape, above=0), np.log(number("rate", rate, above=0))
    rows = {}
    for removed in _candidates(units - failures, failures) if removals is None else removals:
        design = Progressive.design(removed)
        if len(removed) != failures or sum(removed) != units - failures:
            raise DataError(f"The scheme {removed} must have {failures} entries that add up to {units - failures}.")
        batch = design.draw(family, *truth, np.random.default_rng(seed), size)
        lower, upper = shape_pivot(likelihood_of(batch, family)).ends(level)
        row: dict[str, float] = {}
        for name, values in (("length", upper - lower), ("duration", batch.values[:, -1])):
            values = pandas.Series(values)
            row |= {name: values.mean(), f"{name}_se": values.sem(), f"median_{name}": values.median()}
        rows[", ".join(map(str, removed))] = row | {"failures": int(np.isnan(lower).sum())}
    table = pandas.DataFrame.from_dict(rows, orient="index").rename_axis("removed").sort_values(["length", "duration"])
    for name in ("length", "duration"):
        table[f"{name}_rank"] = table[name].rank(method="min", na_option="bottom").astype(int)
    table["efficient"] = table["duration"] == table["duration"].cummin()
    return PlanRanking(table)
