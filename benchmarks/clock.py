"""How often the matching posterior misses when the clock ends the data: python benchmarks/clock.py [SAMPLES].

The main job's answer is the posterior under the matching prior. An interval lies below the truth when the posterior
puts over 97.5% below it, so no interval need be computed. Samples on which the main job has no posterior are left out.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import optimize

import bayes_records as br
import classical

#: The age of each unit, as a share of the oldest's.
DESIGNS = {"100 units, one age": np.ones(100), "60 units, staggered": np.repeat(np.arange(1, 13) / 12, 5)}
#: The family, its true shape, the oldest age, and the prior.
CASES = {
    "weibull": ("weibull", 2.0, 1.0, br.MatchingPrior()),
    "chen": ("chen", 0.5, 20.0, br.MatchingPrior()),
    "inverse-weibull": ("inverse-weibull", 2.0, 1.0, br.MatchingPrior()),
    "burr12": ("burr12", 2.0, 1.5, br.MatchingPrior()),
    "gompertz, shape·τ = 3": ("gompertz", 3.0, 1.0, br.MatchingPrior()),
    "gompertz, shape·τ = 1": ("gompertz", 1.0, 1.0, br.MatchingPrior()),
    "weibull, default prior": ("weibull", 2.0, 1.0, None),
}


def law_with(failures, family, shape, ages):
    """The distribution under which units of these ages have that many failures on average."""

    def excess(log_rate):
        return classical.distribution(family, shape, log_rate=log_rate).cdf(ages).sum() - failures

    return classical.distribution(family, shape, log_rate=optimize.brentq(excess, -20, 20))


def simulate(law, ages, rng):
    lives = law.rvs(len(ages), rng)
    failures = lives[lives <= ages]
    running, counts = np.unique(ages[lives > ages], return_counts=True)
    failed = np.arange(len(failures) + len(running)) < len(failures)
    return br.Lifetimes(np.append(failures, running), failed, np.append(np.ones(len(failures)), counts))


def misses(case, design, failures, samples):
    """The share of samples with an answer, and for each quantity the percent of intervals below and above the truth."""
    family, shape, oldest, prior = CASES[case]
    ages, rng = oldest * DESIGNS[design], np.random.default_rng(failures)
    law = law_with(failures, family, shape, ages)
    truths = {
        "shape": shape,
        br.Quantile(0.1): law.ppf(0.1),
        br.Quantile(0.5): law.ppf(0.5),
        br.Reliability(oldest / 2): law.sf(oldest / 2),
    }
    below_truth = []
    for _ in range(samples):
        data = simulate(law, ages, rng)
        try:
            with warnings.catch_warnings(action="ignore", category=br.InferenceWarning):
                post = br.posterior(data, family, prior)
        except br.NoEstimate:
            continue
        below_truth.append([post.cdf(quantity, truth) for quantity, truth in truths.items()])
    below_truth = np.array(below_truth)
    return len(below_truth) / samples, 100 * (below_truth > 0.975).mean(0), 100 * (below_truth < 0.025).mean(0)


def row(setting):
    case, design, failures, _ = setting
    answered, below, above = misses(*setting)
    cells = []
    for low, high in zip(below.round(1), above.round(1), strict=True):
        short = failures >= 5 and (max(low, high) > 4 or not 3.5 <= round(low + high, 1) <= 6)
        cells.append(f"**{low} / {high}**" if short else f"{low} / {high}")
    return f"| {case} | {design} | {failures} | {100 * answered:.0f} | {' | '.join(cells)} |"


def main(samples):
    print("| family | design | failures | answered | shape | B10 | median | R(τ/2) |")
    print("|---|---|" + "--:|" * 6)
    settings = [(case, design, failures, samples) for case in CASES for design in DESIGNS for failures in (3, 5, 10)]
    with ProcessPoolExecutor() as pool:
        for line in pool.map(row, settings):
            print(line, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 4000)
