"""Tests of what a joint model assumes: that the cells share a shape, and that the levels follow the stress's law.

Each is a likelihood ratio, whose law is simulated from the fit of the smaller model.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from classical.checks.simulated import FEWEST_AFFORDED, FEWEST_REPLICATES, block_sizes, simulated_test
from classical.fitting.fit import fit_of
from classical.fitting.maximum_likelihood import maximise
from classical.fitting.suprema import supremum
from classical.model import limits
from classical.model.errors import DataError, NoEstimate, whole
from classical.model.families import as_family
from classical.model.family import Family
from classical.model.likelihood import likelihood_of
from classical.model.notes import Note
from classical.model.results import TestResult
from classical.model.samples import Accelerated, Groups, Sample, cell_names, cell_noun, cells_of, draw_with_events
from classical.model.samples.accelerated import level_terms, with_terms
from classical.numerics.arrays import Array, quiet
from classical.several.fit import JointFit, model_of
from classical.several.grouped import Grouped
from classical.several.intervals import work_of
from classical.several.joint import Joint
from classical.several.roots import IN_A_REPLICATE, cell_designs, finite, replicates_of
from classical.several.targets import joint_of

#: With more levels than this, few units are at each, and the law is tested against one that may bend.
_MOST_FREE_LEVELS = 12
#: With this many events in each cell, or a simulation past its budget, the ratio is taken to be chi2.
_MANY_EVENTS = 100
#: Rows that one test may simulate: a second or two. To reach the fewest replicates it may go up to the second.
_WORK, _MOST_WORK = 1_500_000, 15_000_000


def _as_groups(data: Groups | Accelerated, kept: list[int]) -> Groups:
    return Groups({place: cells_of(data)[place] for place in kept})


def _tested(
    name: str, observed: float, degrees: int, joint: Joint, ratios: Callable[[int], Array], replications: int
) -> TestResult:
    work = work_of(joint)
    afforded = min(replications, max(_WORK // work, FEWEST_AFFORDED))
    if min(cell.m for cell in joint.cells) >= _MANY_EVENTS or work * afforded > _MOST_WORK:
        note = Note("approximate", "The data are too many to simulate, so the p-value is from the chi2 law.")
        return TestResult(observed, float(chdtrc(degrees, observed)), f"{name}, chi2", False, (note,))
    return simulated_test(name, observed, np.concatenate([ratios(size) for size in block_sizes(afforded, work)]))


def _with_own_shape(data: Groups | Accelerated, family: Family) -> dict[int, float]:
    """The greatest log-likelihood of each cell that has two events and a fit of its own."""
    cells = (likelihood_of(cell, family) for cell in cells_of(data))
    alone = {place: float(maximise(cell).loglik) for place, cell in enumerate(cells) if cell.m >= 2}
    return {place: loglik for place, loglik in alone.items() if np.isfinite(loglik)}


@quiet
def same_shape_test(data: Sample, family: str | Family, *, replications: int = 999, seed: int = 0) -> TestResult:
    """Test that groups, or the levels of a stress, have one shape.

    Parameters
    ----------
    data : Groups or Accelerated
        Each group or level keeps its own rate. Those with under two events, or no fit of their own, take no part.
    family : str or Family
    replications : int
        The samples that are simulated with one shape, and fitted again. Large data get fewer.
    seed : int

    Returns
    -------
    TestResult
        Its statistic is twice the log of the likelihood ratio.

    Raises
    ------
    NoEstimate
        If fewer than two groups have a shape of their own.

    Examples
    --------
    >>> import classical
    >>> tight, loose = classical.Lifetimes([98, 99, 101, 103]), classical.Lifetimes([5, 40, 160, 900])
    >>> classical.same_shape_test(classical.Groups({"a": tight, "b": loose}), "weibull").pvalue < 0.01
    True
    """
    if not isinstance(data, Groups | Accelerated):
        raise DataError("Only Groups and Accelerated data share a shape. For one sample, use shape_test.")
    family, rng = as_family(family), np.random.default_rng(seed)
    replications = whole("replications", replications, least=FEWEST_REPLICATES, most=limits.DRAWS)
    alone = _with_own_shape(data, family)
    if len(alone) < 2:
        raise NoEstimate(
            f"The shapes cannot be compared: that needs two {cell_noun(data)}s with two different failures each.",
            code="too-few-events",
        )
    joint = joint_of(_as_groups(data, list(alone)), family)
    point, loglik, _ = joint.best()
    designs, laws = cell_designs(joint), [joint.law_at(point, place) for place in joint.cell_places]

    def ratios(size: int) -> Array:
        drawn = (
            draw_with_events(design, family, *law, rng, size, 2) for design, law in zip(designs, laws, strict=True)
        )
        replicates = replace(joint, cells=tuple(likelihood_of(batch, family) for batch in drawn))
        shared = replicates.supremum(np.repeat(point[:, None], size, axis=1), IN_A_REPLICATE).height
        apart = sum(
            np.where(cell.m >= 2, supremum(cell, np.full(size, shape), log_rate).loglik, np.nan)
            for cell, (shape, log_rate) in zip(replicates.cells, laws, strict=True)
        )
        return 2 * (apart - shared)

    observed = max(2 * (sum(alone.values()) - loglik), 0.0)
    found = _tested("Likelihood ratio for one shape", observed, len(alone) - 1, joint, ratios, replications)
    if left := [name for place, name in enumerate(cell_names(data)) if place not in alone]:
        listed = "; ".join(left[:5]) + ("; …" if left[5:] else "")
        found = replace(
            found, notes=(Note("too-few-events", f"Too few failures to take part: {listed}."), *found.notes)
        )
    return found


def _larger_model(fit: JointFit) -> tuple[Joint, int, str]:
    """A model that holds the law, its further parameters, and what it allows."""
    joint, data = model_of(fit)[0], fit.data
    assert isinstance(data, Accelerated)
    terms = level_terms(data)
    if len(terms) <= _MOST_FREE_LEVELS:
        failing = sum(cell.m > 0 for cell in joint.cells)
        larger = joint_of(_as_groups(data, list(range(len(terms)))), fit.family, joint.known_shape)
        return larger, failing - terms.shape[1] - 1, "a scale for each level"
    scaled = (terms - terms.mean(0)) / terms.std(0)
    products = [scaled[:, i] * scaled[:, j] for i in range(terms.shape[1]) for j in range(i + 1)]
    columns = scaled
    for product in products:  # a stress at two levels has no square of its own
        wider = np.column_stack([columns, product])
        columns = wider if np.linalg.matrix_rank(wider - wider.mean(0), tol=1e-6) == wider.shape[1] else columns
    larger = joint_of(with_terms(data, columns), fit.family, joint.known_shape)
    return larger, columns.shape[1] - terms.shape[1], "a law that bends"


@quiet
def stress_law_test(data: Sample, family: str | Family, *, replications: int = 999, seed: int = 0) -> TestResult:
    """Test that life follows the stress's law: against a free scale at each level, or past 12 levels, a quadratic.

    Parameters
    ----------
    data : Accelerated
    family : str or Family
    replications : int
        The samples that are simulated under the law, and fitted again. Large data get fewer.
    seed : int

    Returns
    -------
    TestResult
        Its statistic is twice the log of the likelihood ratio.

    Raises
    ------
    NoEstimate
        If units failed at so few levels that the law must fit them.

    Examples
    --------
    >>> import classical
    >>> lives = classical.Lifetimes([90, 100, 110, 80, 85, 95, 9, 10, 11])
    >>> data = classical.Accelerated(lives, load=classical.LogLinear([1, 1, 1, 2, 2, 2, 3, 3, 3]))
    >>> classical.stress_law_test(data, "lognormal").pvalue < 0.01
    True
    """
    if not isinstance(data, Accelerated):
        raise DataError("Only Accelerated data have a law of stress. For one sample, use goodness_of_fit.")
    rng = np.random.default_rng(seed)
    replications = whole("replications", replications, least=FEWEST_REPLICATES, most=limits.DRAWS)
    fit = fit_of(data, family, None)
    joint, best = model_of(fit)
    larger, degrees, allows = _larger_model(fit)
    if degrees < 1:
        raise NoEstimate(
            "The law cannot be tested: units failed at no more levels than it has coefficients, so it must fit them.",
            code="too-few-levels",
        )
    start = np.zeros(larger.size) if isinstance(larger, Grouped) else larger.start.copy()  # type: ignore[attr-defined]
    start[0] = best.point[0]
    start, loglik, _ = larger.supremum(start[:, None], IN_A_REPLICATE / 100)
    start = finite(start)
    designs = cell_designs(joint)

    def ratios(size: int) -> Array:
        replicates = replicates_of(joint, designs, best.point, rng, size)
        by_law = replicates.supremum(np.repeat(best.point[:, None], size, axis=1), IN_A_REPLICATE).height
        freer = replace(larger, cells=replicates.cells).supremum(np.repeat(start, size, axis=1), IN_A_REPLICATE).height
        return 2 * (freer - by_law)

    observed = max(2 * (float(loglik[0]) - fit.loglik), 0.0)
    return _tested(f"Likelihood ratio for the law, against {allows}", observed, degrees, joint, ratios, replications)
