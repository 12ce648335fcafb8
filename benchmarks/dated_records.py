"""How often the 100-year level's 95% interval misses, from dated records.

    python benchmarks/dated_records.py gumbel|gev [SAMPLES]

SciPy draws whole series of 50 values, and only their records and positions are kept. A posterior is asked for the
probability below the true level, which says as much as its interval. Samples that a method refuses are left out.
"""

import sys
import warnings

import numpy as np
from scipy import stats

import bayes_records as br
import classical

LENGTH, LEVEL = 50, br.ReturnLevel(100)


def by_posterior(records, family, truth):
    """1 if the interval lies wholly below the truth, -1 if above, and 0 if it holds it."""
    below = br.posterior(records, family).cdf(LEVEL, truth)
    return int(below > 0.975) - int(below < 0.025)


def by_likelihood(method):
    def side(records, family, truth):
        lower, upper = classical.interval(records, family, LEVEL, method=method)
        return int(upper < truth) - int(lower > truth)

    return side


GUMBEL_METHODS = {
    "default posterior": by_posterior,
    "profile": by_likelihood("profile"),
    "Wald": by_likelihood("wald"),
}
#: For each family: the true values of ξ, and the methods.
SETTINGS = {
    "gumbel": ([0.0], GUMBEL_METHODS),
    "gev": ([-0.25, 0.0, 0.25], {"default posterior": by_posterior}),
}


def main(family: str, samples: int) -> None:
    warnings.simplefilter("ignore", br.InferenceWarning)
    truths, methods = SETTINGS[family]
    print("| family | true ξ | method | answered | covers | too low | too high |")
    print("|---|--:|---|--:|--:|--:|--:|")
    for seed, xi in enumerate(truths):
        law = stats.genextreme(-xi, 100, 30)
        series = law.rvs((samples, LENGTH), random_state=np.random.default_rng(seed))
        for name, method in methods.items():
            sides = []
            for values in series:
                try:
                    sides.append(method(br.UpperRecords.from_series(values, dated=True), family, law.isf(0.01)))
                except br.NoEstimate:
                    continue
            shares = " | ".join(f"{100 * np.mean(np.array(sides) == side):.1f}" for side in (0, 1, -1))
            print(f"| {family} | {xi:g} | {name} | {len(sides):,} of {len(series):,} | {shares} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 2000)
