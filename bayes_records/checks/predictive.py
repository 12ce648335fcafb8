"""Posterior predictive checks that repeat the experiment as it was run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayes_records.inference.estimates import Estimates, parameter_draws
from bayes_records.inference.extremes.estimates import GevEstimates, gev_draws
from classical.checks.replicates import Experiment, experiment_of, rows_by_unit
from classical.checks.simulated import block_sizes
from classical.extremes.likelihood import way_of
from classical.model import limits
from classical.model.errors import NoEstimate, whole
from classical.model.family import Family
from classical.model.gev import gev_at
from classical.model.results import Readable, ReadOnly, with_notes
from classical.model.samples import Sample, Series, Several, cell_noun, has_plain_rows, watches_upper
from classical.model.samples.questions import failure_ages
from classical.model.samples.records import Records
from classical.numerics.arrays import Array, frozen, quiet

_DISTANCE = "distance from the model"
#: A statistic this far into a tail of its replicates is a misfit.
_TAIL = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class PredictiveCheck(Readable):
    """How the data compare with experiments replicated from the posterior.

    Attributes
    ----------
    pvalues : mapping
        For each statistic, the share of replicates in which it is greater than in the data. A value near 0 or 1 is a
        misfit. Such p-values cluster about a half, so they understate it.
    observed : ndarray
        The events, in the order met. For inspections, the ages at which failures were found.
    replicated : ndarray
        The same for each replicate, padded with NaN.
    notes : tuple of str
    """

    data: Sample
    pvalues: Mapping[str, float]
    observed: Array
    replicated: Array
    notes: tuple[str, ...] = ()

    @property
    def misfits(self) -> tuple[str, ...]:
        """The statistics beyond the middle 98% of their replicates. A distance can only be too large."""
        return tuple(name for name, p in self.pvalues.items() if p < _TAIL or (p > 1 - _TAIL and name != _DISTANCE))

    def __str__(self) -> str:
        rows = (f"  {name:<28}{p:.3f}" for name, p in self.pvalues.items())
        return with_notes("\n".join([f"Share of {len(self.replicated)} replicates above the data", *rows]), self.notes)


def _ordered_events(sample: Sample) -> Array:
    events, counts, *_ = sample.exposure()
    if counts is not None:
        events = np.repeat(events, counts.astype(int)) if events.ndim == 1 else np.where(counts > 0, events, np.nan)
    rising = sample.upper if isinstance(sample, Records) else watches_upper(sample)
    way = 1 if rising else -1
    return way * np.sort(way * events)


def _gauged_values(sample: Sample) -> Array:
    """Years below a threshold have no order. They count in the distance from the model."""
    return np.sort(sample.values)


def _statistics(events: Array) -> dict[str, Array]:
    count = (~np.isnan(events)).sum(-1, keepdims=True)
    places = {"first event": 0 * count, "middle event": (count - 1) // 2, "last event": count - 1}
    found = (
        {name: np.take_along_axis(events, place, -1)[..., 0] for name, place in places.items()} if events.size else {}
    )
    return found | {"number of events": count[..., 0]}


#: The family of the draws at an index. The GEV's differs from draw to draw, and takes the index's axes.
_Families = Callable[[Any], Family]


def _drawn_laws(post: Estimates, size: int, rng: np.random.Generator) -> tuple[_Families, Array, Array]:
    if not isinstance(post, GevEstimates):
        return lambda _: post.family, *parameter_draws(post, size, rng)
    location, scale, xi = gev_draws(post, size, rng)
    return lambda index: gev_at(xi[index], location[index], way_of(post.data)), 1 / scale, np.zeros(size)


def _distances(experiment: Experiment, batch: Sample, families: _Families, shape: Array, log_rate: Array) -> Array:
    """The data's distance from the model at each draw, and each replicate's. Blocks of draws bound the memory."""
    sizes = block_sizes(len(shape), max(experiment.rows, len(experiment.data.values)))
    blocks = [slice(end - size, end) for size, end in zip(sizes, np.cumsum(sizes), strict=True)]
    pairs = ((draws, (experiment.data, batch.part(draws))) for draws in blocks)
    return np.hstack(
        [
            [experiment.distances(each, families((draws, None)), shape[draws], log_rate[draws]).ad for each in pair]
            for draws, pair in pairs
        ]
    )


@quiet
def predictive_check(post: Estimates, *, draws: int = 1000, seed: int = 0) -> PredictiveCheck:
    """Compare the data with replicates drawn under the same scheme, from a `Posterior` or from `Draws`.

    If the data are rounded enough to matter, so are the replicates. Of a large fleet only the failures are drawn.

    Parameters
    ----------
    post : Posterior or Draws
    draws : int
        The number of replicates.
    seed : int

    Returns
    -------
    PredictiveCheck

    Examples
    --------
    >>> import bayes_records as br
    >>> br.predictive_check(br.posterior(br.example("insulating-fluid"), "weibull")).misfits
    ()
    """
    data = post.data
    if isinstance(data, Several):
        raise NoEstimate(
            f"A predictive check repeats one experiment. Give it post.given(...), for a {cell_noun(data)} that was "
            "tested; or check them all with analyze.",
            code="wrong-scheme",
        )
    rng = np.random.default_rng(seed)
    size = whole("draws", draws, least=20, most=limits.DRAWS)
    families, shape, log_rate = _drawn_laws(post, size, rng)
    by_unit = size * max(rows_by_unit(data), len(data.values)) <= limits.DRAWS
    central = np.argsort(shape)[size // 2]
    experiment = experiment_of(data, families(central), shape[central], log_rate[central], by_unit=by_unit)
    if not by_unit:
        whole("draws", draws, most=limits.DRAWS // experiment.rows)
    batch = experiment.draw(families(slice(None)), shape, log_rate, rng, size)
    listed = _ordered_events if has_plain_rows(data) and not experiment.is_fleet else failure_ages
    if isinstance(data, Series) and data.bounded:
        listed = _gauged_values
    observed, replicated = listed(data), listed(batch)
    seen, repeated = _statistics(observed), _statistics(replicated)
    if data.events > 1:
        seen[_DISTANCE], repeated[_DISTANCE] = _distances(experiment, batch, families, shape, log_rate)
    pvalues = {}
    for name, value in seen.items():
        gap = repeated[name] - value
        if np.nan_to_num(gap).any():  # a statistic that the design fixes says nothing
            pvalues[name] = float(np.nanmean((np.sign(gap) + 1) / 2))
    return PredictiveCheck(data, ReadOnly(pvalues), frozen(observed), frozen(replicated), experiment.notes)
