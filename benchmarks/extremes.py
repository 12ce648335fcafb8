"""The GEV on short series: its fits beside SciPy's, and the coverage of the 100-year level.

python benchmarks/extremes.py [fits] [coverage] [--samples 1000] [--sizes 20 50]
"""

import argparse
import itertools
import time
import warnings
from collections import Counter

import numpy as np
from scipy import optimize, stats

import bayes_records as br
import classical
from classical.exact.calibration import side_missed
from classical.extremes.fit import root_test

CENTURY = br.ReturnLevel(100)
#: Locations and scales: standard, a sea level in metres, a flood in cubic feet a second, a pressure, and tiny.
UNITS = ((0, 1), (3.9, 0.2), (50_000, 15_000), (101_325, 40), (2e-6, 5e-7))
METHODS = ("posterior", "calibrated", "profile", "wald")
MISS = 0.025


def is_local_maximum(values: np.ndarray, c: float, location: float, scale: float) -> bool:
    """Whether a tight search from SciPy's answer stays beside it, and so with ξ above -1."""

    def cost(move: np.ndarray) -> float:
        return stats.genextreme.nnlf((c + move[0], location + scale * move[1], scale * np.exp(move[2])), values)

    simplex = np.vstack([np.zeros(3), 1e-3 * np.eye(3)])
    options = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-10, "maxfev": 2000}
    found = optimize.minimize(cost, np.zeros(3), method="Nelder-Mead", options=options)
    return bool(c + found.x[0] < 1 and found.success and cost(np.zeros(3)) - found.fun < 0.01)


def fits(samples: int) -> None:
    rng, seen = np.random.default_rng(0), Counter()
    for index in range(samples):
        law = stats.genextreme(rng.uniform(-0.4, 0.4), *UNITS[index % len(UNITS)])
        values = law.rvs(rng.integers(15, 31), random_state=rng)
        theirs = stats.genextreme.fit(values)
        their_loglik = stats.genextreme.logpdf(values, *theirs).sum()
        try:
            fit = classical.mle(br.Series(values), "gev")
            loglik = stats.genextreme.logpdf(values, -fit.xi, fit.location, fit.scale).sum()
        except br.NoEstimate:
            loglik = -np.inf
            seen["we say that there is no maximum"] += 1
        seen["SciPy's log-likelihood is lower than ours by over 0.01"] += their_loglik < loglik - 0.01
        seen["by over 2"] += their_loglik < loglik - 2
        if their_loglik > loglik + 1e-6:
            peak = theirs[0] < 1 and is_local_maximum(values, *theirs)
            seen["SciPy's is higher, at no local maximum with ξ above -1"] += not peak
            seen["SciPy's is higher, at such a maximum"] += peak
        interval = br.posterior(br.Series(values), "gev").interval(CENTURY)
        seen["the posterior gives a finite interval"] += bool(np.isfinite(interval.length))
    print(f"| of {samples:,} series | count |\n|---|--:|")
    print("\n".join(f"| {what} | {count} |" for what, count in seen.items()), flush=True)


def misses(data: br.Sample, truth: float, rng: np.random.Generator) -> dict[str, int]:
    """For each method that answers: -1 if its interval lies below the truth, 1 if above, and otherwise 0."""
    below = br.posterior(data, "gev").cdf(CENTURY, truth)
    found = {"posterior": int(below < MISS) - int(below > 1 - MISS)}
    try:
        fit = classical.mle(data, "gev")
        wald, test = fit.interval(CENTURY, "wald"), root_test(fit, CENTURY)
        root = test.observed(truth)
        found["wald"] = int(wald.lower > truth) - int(wald.upper < truth)
        found["profile"] = int(np.sign(root)) * (abs(root) > stats.norm.isf(MISS))
        found["calibrated"] = side_missed(test, truth, MISS, rng)
    except br.NoEstimate:
        pass
    return found


def coverage(samples: int, sizes: list[int]) -> None:
    print("\n| values | ξ | no MLE | " + " | ".join(METHODS) + " |\n|---|--:|--:|" + "---|" * len(METHODS))
    for size, (index, xi) in itertools.product(sizes, enumerate((-0.25, 0.0, 0.25))):
        rng, law = np.random.default_rng([size, index]), stats.genextreme(-xi)
        results = [misses(br.Series(law.rvs(size, random_state=rng)), law.isf(0.01), rng) for _ in range(samples)]
        cells = []
        for method in METHODS:
            sides = np.array([each[method] for each in results if method in each])
            cells.append("{:.1f} ({:.1f} / {:.1f})".format(*(100 * np.mean(sides == side) for side in (0, -1, 1))))
        none = np.mean(["wald" not in each for each in results])
        print(f"| {size} | {xi:g} | {none:.1%} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["fits", "coverage"])
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--sizes", type=int, nargs="+", default=[20, 50])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if "fits" in arguments.parts:
        fits(arguments.samples)
    if "coverage" in arguments.parts:
        coverage(arguments.samples, arguments.sizes)
    print(f"\n{time.process_time():.0f} s of processor time")
