"""Goodness of fit for several samples.

Under the right model each unit's cumulative hazard at failure is standard exponential, whatever its group or stress.
So the cells pool these residuals, and the distance is calibrated by repeating every cell and fitting them all again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from classical.checks.goodness import STATISTICS, TIED, require_freedom, require_spare_events, tests_of
from classical.checks.lives import lives_of
from classical.checks.replicates import Experiment, experiment_of
from classical.checks.residuals import greatest_gap, measured_chances, pooled_tally, weighted_gap
from classical.checks.simulated import FEWEST_AFFORDED, affordable_replications, block_sizes, simulated_test
from classical.fitting.fit import Fit
from classical.model import limits
from classical.model.errors import NoEstimate, TooLarge
from classical.model.family import Family
from classical.model.likelihood import likelihood_of
from classical.model.notes import Note
from classical.model.results import TestResult
from classical.model.samples import Modes, Sample, cell_names, observations_of
from classical.numerics.arrays import Array, Floats, quiet
from classical.several.fit import JointFit, fit_of_mode, model_of, without_rate
from classical.several.grouped import Grouped
from classical.several.roots import IN_A_REPLICATE

#: The replicates of a routine test. Those of a large one are cut to this many rows in all, as far as they can be.
_ROUTINE, _ROUTINE_ROWS = 999, 400_000


def _distances(
    experiments: Sequence[Experiment], samples: Sequence[Sample], laws: Sequence[tuple[Floats, Floats]], family: Family
) -> Array:
    """Each of the `STATISTICS`. Records and repairs have no residual for each unit, so they add their own distances."""
    lives, found = [], []
    for experiment, sample, law in zip(experiments, samples, laws, strict=True):
        if sample.counts_events:
            own = experiment.distances(sample, family, *law)
            found.append(np.where(own.size > 0, np.array([own.ad, own.ks]), 0.0))
        else:
            lives.append((observations_of(sample), *law))
    if lives:
        counts = pooled_tally(lives, family)
        found.append(np.array([weighted_gap(counts), greatest_gap(counts)]))
    return np.sum(found, axis=0)


def _require_testable(samples: Sequence[Sample], parameters: int) -> None:
    require_spare_events(sum(sample.events for sample in samples), parameters)
    chances = (np.inf if each.counts_events else measured_chances(lives_of(each)) for each in samples if each.events)
    if sum(chances) <= parameters:
        raise NoEstimate(
            "The fit cannot be tested: the inspections measure no more chances of failure than the model has "
            "parameters. A test needs inspections at more ages.",
            code="too-few-ages",
        )


def _pooled_tests(fit: JointFit, afford: Callable[[int], int], seed: int) -> dict[str, TestResult]:
    """`afford` gives the number of replicates, from the rows in one."""
    (joint, best), family, rng = model_of(fit), fit.family, np.random.default_rng(seed)
    start, parameters = best.point, fit.parameters
    if idle := without_rate(joint, tuple(range(len(joint.cells)))):  # they have no residuals, and no say in the shape
        assert isinstance(joint, Grouped)
        kept = [place for place in joint.cell_places if place not in idle]
        joint = replace(joint, cells=tuple(joint.cells[k] for k in kept), anchors=tuple(joint.anchors[k] for k in kept))
        start, parameters = np.append(start[0], start[1:][kept]), parameters - len(idle)
    samples = [cell.sample for cell in joint.cells]
    _require_testable(samples, parameters)
    laws = [joint.law_at(start, place) for place in joint.cell_places]
    experiments = [
        experiment_of(sample, family, float(shape), float(log_rate), by_unit=False)
        for sample, (shape, log_rate) in zip(samples, laws, strict=True)
    ]
    rows = sum(each.rows for each in experiments)
    seen = _distances(experiments, [each.data for each in experiments], laws, family)

    def replicated(size: int) -> Array:
        batches = [each.draw(family, *law, rng, size) for each, law in zip(experiments, laws, strict=True)]
        replicates = replace(joint, cells=tuple(likelihood_of(batch, family) for batch in batches))
        point, height, _ = replicates.supremum(np.repeat(start[:, None], size, axis=1), IN_A_REPLICATE)
        refitted = [replicates.law_at(point, place) for place in joint.cell_places]
        testable = np.isfinite(height) & (sum(cell.m for cell in replicates.cells) > parameters)
        return np.where(testable, _distances(experiments, batches, refitted, family), np.nan)

    simulated = np.hstack([replicated(size) for size in block_sizes(afford(rows), rows)])
    require_freedom(seen[0], simulated[0])
    rounded = tuple(dict.fromkeys(note for each in experiments for note in each.notes))[:1]
    tests = {
        key: simulated_test(f"{name} on pooled residuals", observed, row * (1 + TIED))
        for (key, name), observed, row in zip(STATISTICS.items(), seen, simulated, strict=True)
    }
    return {key: replace(test, notes=rounded + test.notes) for key, test in tests.items()}


@dataclass(frozen=True, repr=False)
class _TestOfWorstMode(TestResult):
    _mode: str = ""


def tests_by_mode(fit: JointFit, test: Callable[[Fit], Sequence[TestResult]]) -> dict[str, TestResult]:
    """For each statistic, the test of the mode that fits worst. The modes share the level, by Bonferroni's rule."""
    found, untested = {}, []
    for place, name in enumerate(cell_names(fit.data)):
        try:
            found[name] = test(fit_of_mode(fit, place))
        except (NoEstimate, TooLarge) as refusal:
            untested.append(Note("mode-untested", f"Mode {name!r} is not tested. {refusal}"))
    if not found:
        raise NoEstimate(f"No mode can be tested. {untested[0]}", code="too-few-events")
    tests: dict[str, TestResult] = {}
    for index, key in enumerate(STATISTICS):
        name, worst = min(((name, own[index]) for name, own in found.items()), key=lambda pair: pair[1].pvalue)
        method = f"{worst.method}; mode {name!r}, the worst of {len(found)}"
        pvalue = min(worst.pvalue * len(found), 1.0)
        tests[key] = _TestOfWorstMode(worst.statistic, pvalue, method, worst.exact, (*untested, *worst.notes), name)
    return tests


def on_untested_modes(test: TestResult) -> list[str]:
    return [note for note in test.notes if isinstance(note, Note) and note.code == "mode-untested"]


def worst_mode(test: TestResult) -> str:
    """The name of the mode that one of the `tests_by_mode` is about."""
    assert isinstance(test, _TestOfWorstMode)
    return test._mode


def _within_limit(replications: int, rows: int) -> int:
    if rows * replications > limits.FIT_TEST_ROWS:
        raise TooLarge(
            f"The test would simulate {rows * replications:,} rows, and the limit is {limits.FIT_TEST_ROWS:,}. Ask for "
            "fewer replications."
        )
    return replications


@tests_of.register
def _tests_of_several(fit: JointFit, replications: int, seed: int) -> dict[str, TestResult]:
    if isinstance(fit.data, Modes):
        return tests_by_mode(fit, lambda own: list(tests_of(own, replications, seed).values()))
    return _pooled_tests(fit, partial(_within_limit, replications), seed)


@quiet
def routine_pooled_tests(fit: JointFit, seed: int) -> dict[str, TestResult]:
    """For groups or levels, within a budget of a few seconds."""

    def afford(rows: int) -> int:
        return affordable_replications(min(max(_ROUTINE_ROWS // rows, FEWEST_AFFORDED), _ROUTINE), rows)

    return _pooled_tests(fit, afford, seed)
