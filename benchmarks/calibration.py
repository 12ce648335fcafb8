"""Simulation-based calibration: python benchmarks/calibration.py [--mcmc RUNS]

Parameters are drawn from the prior, and a sample from each. If the posterior is right, the posterior probability below
the true value is uniform. Each cell is the smaller of the shape's and the rate's Kolmogorov-Smirnov p-values.
"""

import argparse

import numpy as np
from scipy import stats

import bayes_records as br
from bayes_records.inference.mixtures import posterior_mixture
from classical.model.families import TWO_PARAMETER_FAMILIES
from classical.model.likelihood import likelihood_of

PRIOR = br.ContinuousPrior(stats.lognorm(0.3, scale=1.2), a=6, b=6)
DESIGNS = {
    "upper records": br.UpperRecords.design(4),
    "lower 2-records": br.LowerRecords.design(4, k=2),
    "progressive": br.Progressive.design([2, 0, 1, 1]),
    "time-censored": br.Lifetimes.design(6, end=1.3),
    "repairs": br.Repairs.design(end=1.3, systems=2),
}
PAIRS = [
    (family, scheme)
    for family in TWO_PARAMETER_FAMILIES
    for scheme in DESIGNS
    if (family, scheme) != ("gumbel", "repairs")
]


def has_closed_form(family: str, scheme: str) -> bool:
    return br.FAMILIES[family].law == "extreme-value" and br.FAMILIES[family].upper != scheme.startswith("lower")


def truths(size: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    return PRIOR.shape.rvs(size, random_state=rng), np.log(rng.gamma(6, 1 / 6, size))


@np.errstate(all="ignore")
def exact_ranks(family: str, scheme: str, size: int, seed: int, prior: br.ContinuousPrior = PRIOR) -> np.ndarray:
    """The posterior probabilities below the true shapes and the true rates, as two rows."""
    rng, ranks = np.random.default_rng(seed), []
    for _ in range(size // 10):
        shape, log_rate = truths(10, rng)
        batch = DESIGNS[scheme].draw(br.FAMILIES[family], shape, log_rate, rng, 10)
        mixture, _ = posterior_mixture(likelihood_of(batch, family), [prior])
        of_rate = mixture.probability(lambda slices, value: slices.cdf(value + slices.offset), log_rate[None])
        ranks.append([mixture.shape_cdf(shape[None])[0], of_rate[0]])
    return np.hstack(ranks)


def sampled_ranks(runs: int, seed: int) -> np.ndarray:
    """The same from NUTS, taking the pairs in turn. Gumbel is given records alone, since its values can be negative."""
    rng, ranks = np.random.default_rng(seed), []
    pairs = [pair for pair in PAIRS if pair[0] != "gumbel" or "records" in pair[1]]
    for run, (shape, log_rate) in enumerate(zip(*truths(runs, rng), strict=True)):
        family, scheme = pairs[run * len(pairs) // runs]
        data = DESIGNS[scheme].simulate(family, shape=shape, log_rate=log_rate, seed=rng)
        draws = br.mcmc(data, family, PRIOR, seed=run, chains=2, tune=300, draws=600, progress=False)
        ranks.append([draws.cdf("shape", shape), draws.cdf("log_rate", log_rate)])
    return np.transpose(ranks)


def uniformity(ranks: np.ndarray) -> float:
    return min(stats.kstest(row, "uniform").pvalue for row in ranks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=500, help="samples for each pair; a fifth if it has no closed form")
    parser.add_argument("--mcmc", type=int, default=54, metavar="RUNS")
    options = parser.parse_args()
    if options.size:
        print(f"| family | {' | '.join(DESIGNS)} |\n|---|{'--:|' * len(DESIGNS)}")
        sizes = {pair: options.size // (1 if has_closed_form(*pair) else 5) for pair in PAIRS}
        found = {pair: uniformity(exact_ranks(*pair, sizes[pair], seed)) for seed, pair in enumerate(PAIRS)}
        for family in TWO_PARAMETER_FAMILIES:
            cells = [f"{found[family, scheme]:.3f}" if (family, scheme) in found else "" for scheme in DESIGNS]
            print(f"| {family} | {' | '.join(cells)} |", flush=True)
    if options.mcmc:
        print(f"NUTS, {options.mcmc} runs pooled: p = {uniformity(sampled_ranks(options.mcmc, seed=0)):.3f}")


if __name__ == "__main__":
    main()
