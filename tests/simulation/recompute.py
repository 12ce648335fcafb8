"""Recompute the corrected entries in test_paper_plans.py from the papers' formulas, without the package.

Run it as a script. It prints each value and its Monte Carlo standard error.
"""

import json
from pathlib import Path

import numpy as np
from scipy import stats


def bisect(rising, low, high, steps=22):
    for _ in range(steps):
        middle = (low + high) / 2
        above = ~(rising(middle) <= 0)  # an overflow is above too
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2


def show(name, values):
    print(f"{name}: {values.mean():.4f} ± {stats.sem(values):.4f}")


def shapes_at(statistic, points):
    """The shapes at which a rising pivot reaches each point."""
    return [np.exp(bisect(lambda u, point=point: statistic(np.exp(u)) - point, -5.0, 4.0, 16)) for point in points]


def wus_lengths(rng, runs=100_000):
    """Wu's Table 5: Chen at shape 0.6 and rate 1, with 2 of 10 units withdrawn at the first of 8 failures."""
    at_risk = np.array([10, 7, 6, 5, 4, 3, 2, 1])[:, None]
    x = np.log1p(np.cumsum(rng.exponential(size=(8, runs)) / at_risk, axis=0)) ** (1 / 0.6)
    weights = np.array([3, 1, 1, 1, 1, 1, 1, 1]) / 10

    def exposures(shape):
        return np.cumsum(at_risk * np.diff(np.expm1(x**shape), axis=0, prepend=0), axis=0)

    def mean_ratio(shape):
        G = np.expm1(x**shape)
        return weights @ G / np.exp(weights @ np.log(G))

    def chi2(shape):
        S = exposures(shape)
        return 2 * np.log(S[-1] / S).sum(axis=0)

    def length(statistic, points):
        lower, upper = shapes_at(statistic, points)
        return upper - lower

    def f_length(j):
        def statistic(shape):
            S = exposures(shape)
            return j / (8 - j) * (S[-1] / S[j - 1] - 1)

        return length(statistic, stats.f(2 * (8 - j), 2 * j).ppf([0.025, 0.975]))

    show("mean-ratio", length(mean_ratio, [1.222931, 6.270279]))  # the points of his Table 1
    show("f1", f_length(1))
    show("f2", f_length(2))
    show("chi2", length(chi2, stats.chi2(14).ppf([0.025, 0.975])))
    print(f"f7, median: {np.median(f_length(7)):.4f}")


def asgharzadehs_area(rng, runs=100_000):
    """His Table 3: Chen at shape 0.5 and rate 0.02, 7 records, and the region from T₁."""
    first, last = np.log1p(np.cumsum(rng.exponential(size=(7, runs)), axis=0)[[0, -1]] / 0.02) ** 2
    tails = (1 + np.array([-1, 1]) * 0.95**0.5) / 2
    low, high = shapes_at(lambda s: (np.expm1(last**s) / np.expm1(first**s) - 1) / 6, stats.f(12, 2).ppf(tails))
    nodes, weights = np.polynomial.legendre.leggauss(40)
    shapes = low + np.outer(nodes + 1, high - low) / 2
    show("area", np.ptp(stats.gamma(7).ppf(tails)) * (high - low) / 2 * (weights @ (1 / np.expm1(last**shapes))))


def asgharzadehs_runs(rng, runs=500_000):
    """How many runs would leave as much noise as his Table 1 has? An entry's true tail has variance p(1 - p)/runs."""
    printed = json.loads((Path(__file__).parents[1] / "data" / "printed_tables.json").read_text())
    tails = np.array(printed["asgharzadeh table 1: upper tails"])
    arrivals, squares = np.cumsum(rng.exponential(size=(20, runs)), axis=0), []
    sums, log_sums = np.cumsum(arrivals, axis=0), np.cumsum(np.log(arrivals), axis=0)
    for m, row in enumerate(printed["asgharzadeh table 1: m = 2 to 20"], start=2):
        if m >= 4:  # below this, the lower points are so near 1 that their rounding is most of the error
            ratio = sums[m - 1] / m / np.exp(log_sums[m - 1] / m)
            squares.append(([np.mean(ratio > point) for point in row] - tails) ** 2 / (tails * (1 - tails)))
    print(f"Table 1 is as from {1 / (np.mean(squares) - 1 / runs):,.0f} runs")


def sultans_errors(rng, n, runs=1_000_000):
    """His Table 4: n lower records at shape 3, location 0 and scale 1. The scale is profiled out."""
    y = np.cumsum(rng.exponential(size=(n, runs)), axis=0) ** (-1 / 3)
    above_last = y - y[-1]
    # With d = last record - location, the score is 0 where 4·Σ d/(y - location) = 3n.
    d = np.exp(bisect(lambda u: 4 * (1 / (1 + above_last / np.exp(u))).sum(axis=0) - 3 * n, -12.0, 8.0))
    for name, error in [("location", y[-1] - d), ("scale", n ** (1 / 3) * d - 1)]:
        show(f"n = {n}, bias of the {name}", error)
        show(f"n = {n}, variance of the {name}", (error - error.mean()) ** 2)


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        wus_lengths(np.random.default_rng(1))
        asgharzadehs_area(np.random.default_rng(2))
    asgharzadehs_runs(np.random.default_rng(3))
    for records in (4, 7):
        sultans_errors(np.random.default_rng(records), records)
