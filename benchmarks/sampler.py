"""NUTS over many seeds on the three main examples: python benchmarks/sampler.py [SEEDS]. Run it on each PyMC stack."""

import sys
from importlib import metadata

import bayes_records as br

EXAMPLES = {"rainfall": "chen", "insulating-fluid": "chen", "sultan": "inverse-weibull"}


def main(seeds: int) -> bool:
    print(f"PyMC {metadata.version('pymc')}, ArviZ {metadata.version('arviz')}, {seeds} seeds of 4,000 draws")
    print("| example | divergences | least bulk ESS | largest gap | agree |\n|---|--:|--:|--:|--:|")
    passed = True
    for name, family in EXAMPLES.items():
        data = br.example(name)
        post = br.posterior(data, family)
        checks = [br.cross_check(post, br.mcmc(data, family, seed=seed, progress=False)) for seed in range(seeds)]
        divergences = sum(check.diagnostics.divergences for check in checks)
        ess = min(min(check.diagnostics.ess_bulk.values()) for check in checks)
        gap, agreed = max(check.largest_gap for check in checks), sum(check.agrees for check in checks)
        print(f"| {name} | {divergences} | {ess:,.0f} | {gap:.1f} | {agreed} of {seeds} |", flush=True)
        passed &= divergences == 0 and ess >= 2000 and agreed == seeds
    return passed


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if len(sys.argv) > 1 else 20))
