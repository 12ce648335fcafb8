"""Kaplan-Meier with late entry, and Turnbull's estimate."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import classical
from classical import Inspections, Lifetimes
from classical.checks import innermost
from classical.model import limits

INF = np.inf
REGISTER = Lifetimes(
    [3, 5, 4, 4, 8, 6, 9, 7, 9, 11, 2, 10],
    failed=[1, 0, 1, 1, 1, 0, 1, 1, 0, 1, 1, 0],
    entry=[0, 0, 1, 2, 2, 3, 4, 4, 5, 6, 0, 7],
)


def reliability_at(estimate, ages):
    return np.append(1.0, estimate.reliability)[np.searchsorted(estimate.upper, ages, side="right")]


def test_late_entry_is_as_in_r():
    """summary(survfit(Surv(entry, time, failed) ~ 1)) in survival 3.5.3, and the same with start.time = 3.5."""
    whole, later = classical.kaplan_meier(REGISTER), classical.kaplan_meier(REGISTER, given=3.5)
    assert whole.times.tolist() == [2, 3, 4, 7, 8, 9, 11] and not whole.notes
    assert whole.reliability == approx([0.75, 0.6, 0.36, 0.288, 0.2304, 0.1728, 0])
    assert later.reliability == approx([0.6, 0.48, 0.384, 0.288, 0])
    assert [note.code for note in later.notes] == ["conditional"] and "3.5" in later.notes[0]
    assert classical.turnbull(REGISTER).reliability == approx(whole.reliability)
    with pytest.raises(classical.DataError, match="no unit was seen past age 11"):
        classical.kaplan_meier(REGISTER, given=11)


@pytest.mark.parametrize(
    ("times", "failed", "counts", "words"),
    [
        ([1, 8, 9], [1, 1, 0], [1, 1, 30], "falls to 0 at age 1"),
        ([1, 6, 8, 9], [1, 0, 1, 0], [1, 1, 1, 30], "At age 1 only 1 of the units"),
        ([1, 2, 8, 9], [1, 0, 1, 0], [1, 20, 1, 30], "No unit was watched from age 2 to 5"),
    ],
)
def test_a_thin_risk_set_is_noted(times, failed, counts, words):
    data = Lifetimes(times, failed, counts, entry=np.where(np.array(times) > 7, 5, 0))
    for estimate in (classical.kaplan_meier(data), classical.turnbull(data)):
        assert any(note.code == "few-at-risk" and words in note for note in estimate.notes)


def test_current_status_is_isotonic_regression():
    rng = np.random.default_rng(1)
    ages, counts = np.sort(rng.uniform(0, 2, 3000)), rng.integers(1, 9, 3000)
    failed = rng.weibull(2, 3000) < ages
    estimate = classical.turnbull(Inspections(np.where(failed, 0, ages), np.where(failed, ages, INF), counts))
    assert 1 - reliability_at(estimate, ages) == approx(
        optimize.isotonic_regression(failed, weights=counts).x, abs=1e-8
    )


def test_equal_fractions_leave_no_interval_between_them():
    estimate = classical.turnbull(Inspections([0, 1, 0, 2, 0, 3], [1, INF, 2, INF, 3, INF], [1, 9, 21, 15, 21, 15]))
    assert estimate.lower.tolist() == [0, 1] and estimate.reliability == approx([0.9, 15 / 36])


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_no_law_on_a_fine_grid_is_more_likely(seed, late):
    """Ends are whole numbers, so every law is matched by one with its mass on the whole numbers and the halves."""
    rng = np.random.default_rng(seed)
    entry = rng.integers(0, 4, 25) * late
    lower = entry + rng.integers(0, 4, 25)
    upper = lower + rng.choice([0, 1, 2, 4, INF], 25, p=[0.15, 0.2, 0.25, 0.2, 0.2])
    upper = np.where(upper == entry, upper + 1, upper)
    lower = np.where((upper == INF) & (lower == entry), lower + 1, lower)
    counts, grid = rng.integers(1, 5, 25), np.arange(0.5, 12, 0.5)
    inside = (grid <= upper[:, None]) & ((grid > lower[:, None]) | (grid == upper[:, None]))

    def loglik(mass):
        return counts @ np.log(inside @ mass / ((grid > entry[:, None]) @ mass))

    best = optimize.minimize(lambda x: -loglik(x**2 + 1e-300), np.ones(len(grid)), method="BFGS", tol=1e-9)
    estimate = classical.turnbull(Inspections(lower, upper, counts, entry))
    mass = -np.diff([1, *reliability_at(estimate, grid[:-1]), 0])
    assert loglik(mass) == approx(-best.fun, abs=1e-6)


def test_counts_of_very_different_sizes_do_not_stall_it():
    """The billions fix the fraction failed by 3. The five others then share it among the first three ages."""
    data = Inspections([0, 3, 0, 1, 2], [3, INF, 1, 2, 3], [3e9, 1e9, 1, 3, 1])
    assert classical.turnbull(data).reliability == approx([0.85, 0.4, 0.25], abs=1e-5)


def test_an_estimate_that_is_unsettled_or_too_large_is_refused(monkeypatch):
    data = Inspections([0, 0, 1, 2, 3, 1], [2, 3, 4, INF, 5, 2], [3, 1, 4, 2, 5, 1])
    monkeypatch.setattr(innermost, "_MOST_ROUNDS", 1)
    with pytest.raises(classical.NotComputed, match="did not settle"):
        classical.turnbull(data)
    monkeypatch.setattr(limits, "TURNBULL_BRACKETS", 1)
    with pytest.raises(classical.TooLarge, match="different brackets"):
        classical.turnbull(data)


def test_records_are_refused():
    with pytest.raises(classical.NoEstimate, match="units that fail once"):
        classical.turnbull(classical.UpperRecords([1, 2, 4]))
