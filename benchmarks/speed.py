"""Our speed as ratios to peers, in one run: make benchmark.

Every timed call builds its sample from fresh data, so no cache can answer. Answers are compared before any timing.
"""

import itertools
import os
import platform
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from importlib import metadata

import numpy as np
from peers import PEERS, surpyval_lognormal, surpyval_lognormal_posterior, surpyval_posterior
from scipy import stats
from speed_belief import belief_rows
from speed_extremes import extremes_rows
from speed_field import field_rows
from speed_jobs import job_rows, launch_rows
from speed_r import r_rows
from speed_stress import stress_rows
from timing import fresh, row, seconds, shown

import bayes_records as br
import classical

FLUID = br.example("insulating-fluid")
REMOVED = FLUID.removed.astype(int)
_seeds = itertools.count()


def fluid_rows() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    times, withdrawn = fresh(FLUID.times), REMOVED > 0
    counts = np.concatenate([np.ones(len(times), dtype=int), REMOVED[withdrawn]])
    return np.concatenate([times, times[withdrawn]]), np.arange(len(counts)) < len(times), counts


def fastest_peer(rows: Callable[[], tuple], ours: classical.Fit) -> tuple[str, float]:
    timings = {}
    for name, fit in PEERS.items():
        start = time.perf_counter()
        np.testing.assert_allclose(fit(*rows()), [ours.shape, ours.scale], rtol=1e-3, err_msg=name)
        first = time.perf_counter() - start
        # A peer that is far behind on its first run is not run again.
        hopeless = first > 5 and first > 2 * min(timings.values(), default=np.inf)
        timings[name] = first if hopeless else seconds(lambda fit=fit: fit(*rows()))
    print("<!-- " + ", ".join(f"{name} {shown(value)}" for name, value in timings.items()) + " -->", file=sys.stderr)
    return min(timings.items(), key=lambda item: item[1])


def both(call: Callable[[str], object], per: int = 1) -> dict[str, float]:
    call("weibull"), call("chen")
    return {family: seconds(partial(call, family)) / per for family in ("weibull", "chen")}


def peak_megabytes(call: Callable[[], object]) -> float:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def small_fit(family: str) -> classical.Fit:
    return classical.mle(br.Progressive(fresh(FLUID.times), REMOVED), family)


def summary(family: str, prior: br.Prior | None = None) -> list[tuple[float, br.Interval]]:
    post = br.posterior(br.Progressive(fresh(FLUID.times), REMOVED), family, prior)
    return [(post.estimate(name), post.interval(name)) for name in ("shape", "rate")]


def study(family: str, replications: int = 100_000) -> br.Study:
    design = br.Progressive.design(REMOVED)
    return br.study(design, family, shape=1, rate=0.1, replications=replications, seed=next(_seeds), progress=False)


def sweep() -> object:
    def prior(spread: float, b: float) -> br.ContinuousPrior:
        return br.ContinuousPrior(stats.lognorm(spread, scale=0.5), a=1, b=b)

    data = br.UpperRecords(fresh(br.example("rainfall").values))
    return br.sensitivity(data, "chen", prior, over={"spread": np.linspace(0.1, 1, 25), "b": np.geomspace(1, 100, 40)})


def warm_pymc(data: br.Progressive, family: str) -> float:
    sample = partial(br.mcmc, data, family, seed=1, progress=False)
    if not br.cross_check(br.posterior(data, family), sample()).agrees:
        raise SystemExit("PyMC does not agree with the quadrature.")
    return seconds(sample)


def censored(rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Times and failure flags, with staggered ages. A little over half fail."""
    rng = np.random.default_rng(0)
    lives, stops = 100 * rng.weibull(1.5, rows), rng.uniform(0, 200, rows)
    return np.minimum(lives, stops), lives < stops


def without_closed_form() -> list[bool]:
    """The inverse Weibull family on censored lives."""

    def fit(times: np.ndarray, failed: np.ndarray) -> classical.Fit:
        return classical.mle(br.Lifetimes(fresh(times), failed), "inverse-weibull")

    def posterior(times: np.ndarray, failed: np.ndarray) -> br.Interval:
        return br.posterior(br.Lifetimes(fresh(times), failed), "inverse-weibull").interval("shape")

    times, failed = censored(70)
    shape, _, scale = stats.invweibull.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)
    np.testing.assert_allclose([fit(times, failed).shape, fit(times, failed).scale], [shape, scale], rtol=1e-3)
    print("\n| job | inverse Weibull | against | ratio | floor |\n|---|--:|---|--:|--:|")
    met = []
    for job, rows, ours, peer, theirs, floor in (
        ("MLE, 70 censored rows", 70, fit, "SurPyval's lognormal fit", surpyval_lognormal, 15),
        ("posterior and one interval, 500 rows", 500, posterior, "its grid posterior", surpyval_lognormal_posterior, 3),
    ):
        own, other = (seconds(partial(call, *censored(rows))) for call in (ours, theirs))
        met.append(row(job, {"inverse-weibull": own}, peer, other, floor, columns=("inverse-weibull",)))
    growth = {rows: seconds(partial(posterior, *censored(rows))) for rows in (50, 501, 2001, 10_000, 100_000)}
    print("That posterior on " + ", ".join(f"{rows:,} rows {shown(value)}" for rows, value in growth.items()))
    post = br.posterior(br.Lifetimes(*censored(500)), "inverse-weibull")
    print(f"A thousand draws from it on 500 rows: {shown(seconds(partial(post.sample, 250)))}")
    return met


def main() -> bool:
    warnings.simplefilter("ignore")
    packages = ("numpy", "scipy", "pymc", "surpyval", "lifelines", "reliability")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(f"{name} {metadata.version(name)}" for name in packages))
    print("| job | Weibull | Chen | against | ratio | floor |\n|---|--:|--:|---|--:|--:|")
    peer = fastest_peer(fluid_rows, small_fit("weibull"))
    met = [row("MLE, insulating fluid", both(small_fit), *peer, 50)]

    times, failed = censored(10**6)

    def big_fit(family: str) -> classical.Fit:
        return classical.mle(br.Lifetimes(fresh(times), failed), family)

    big_peer = fastest_peer(lambda: (fresh(times), failed, None), big_fit("weibull"))
    met.append(row("MLE, a million censored rows", both(big_fit), *big_peer, 15))

    np.testing.assert_allclose(surpyval_posterior(*fluid_rows()), tuple(summary("weibull")[0][1]), rtol=2e-3)
    ours, grid = both(summary), seconds(lambda: surpyval_posterior(*fluid_rows()))
    met.append(row("posterior means and intervals", ours, "SurPyval's grid", grid, 50))
    met.append(row("the same", ours, "warm PyMC", warm_pymc(FLUID, "weibull"), 500))
    met.append(row("one study replication", both(study, per=100_000), *peer, 2000))
    met.append(
        row(
            "1,000 priors, rainfall",
            {"chen": seconds(sweep)},
            "warm PyMC",
            warm_pymc(br.example("rainfall"), "chen"),
            1,
        )
    )
    met += launch_rows()

    met += belief_rows(fluid_rows, summary)
    met += r_rows((fluid_rows, small_fit), (lambda: (times, failed, None), big_fit))
    met += job_rows()
    met += without_closed_form()
    met += field_rows()
    met += stress_rows()
    met += extremes_rows()

    memory = {family: peak_megabytes(partial(big_fit, family)) for family in ("weibull", "chen")}
    print(f"Peak allocation of a million-row fit: Weibull {memory['weibull']:.0f} MB, Chen {memory['chen']:.0f} MB")
    short, long = (peak_megabytes(partial(study, "weibull", count)) for count in (20_000, 1_000_000))
    print(f"Peak allocation of a study: {short:.1f} MB at 20,000 replications, {long:.1f} MB at 1,000,000")
    return all(met) and max(memory.values()) < 300 and long < 1.5 * short


if __name__ == "__main__":
    sys.exit(not main())
