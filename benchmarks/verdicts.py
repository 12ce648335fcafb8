"""How often each verdict fails, on data where it should not and on data where it should.

    python benchmarks/verdicts.py [SAMPLES [WORDS]]

With WORDS, only the cases whose names hold them are run. unused_columns.py does the same for the Data verdict.
"""

import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from scipy import stats

import bayes_records as br
import classical
from bayes_records.analysis.main_job import classical_analysis
from bayes_records.analysis.verdicts.significance import deciding, rejects
from classical.checks.goodness import fit_tests

WEIBULL = stats.weibull_min(2, scale=1000)


def complete(law, units, rng):
    return br.Lifetimes(law.rvs(units, rng))


def by_the_clock(law, units, failures, rng):
    """Units that are all stopped at the age by which that many fail on average."""
    count = rng.binomial(units, failures / units)
    times = np.append(law.ppf(rng.random(count) * failures / units), law.ppf(failures / units))
    return br.Lifetimes(times, np.arange(count + 1) < count, [1] * count + [units - count])


def two_modes(rng):
    """A fleet with about 15 early failures and 15 from wear-out."""
    early, late = (rng.random(rng.poisson(15)) ** (1 / shape) for shape in (0.5, 6))
    times = 1000 * np.concatenate([early, late, [1]])
    return br.Lifetimes(times, times < 1000, np.where(times < 1000, 1, 100_000))


def inspected(law, units, rng):
    """Five inspections, at the ages by which 10, 30, 50, 70 and 90% fail."""
    edges = np.array([0, *law.ppf([0.1, 0.3, 0.5, 0.7, 0.9]), np.inf])
    return br.Inspections(edges[:-1], edges[1:], np.histogram(law.rvs(units, rng), edges)[0])


def inspected_once(law, units, rng):
    ages = law.ppf(rng.uniform(0.02, 0.98, units))
    failed = law.rvs(units, rng) <= ages
    return br.Inspections(np.where(failed, 0, ages), np.where(failed, ages, np.inf))


def inspected_unevenly(law, units, rng):
    """Each unit has four inspections at random gaps of its own, which the schedule inferred from its rows is not."""
    ages = np.cumsum(rng.uniform(0.1, 0.7, (units, 4)), axis=1) * law.ppf(0.5)
    lives = law.rvs(units, rng)[:, None]
    return br.Inspections(np.where(ages < lives, ages, 0).max(1), np.where(ages >= lives, ages, np.inf).min(1))


def entering_late(law, units, rng, step=None):
    """A register that takes in working units of any age up to the median life, and watches each for as long again."""
    entry = rng.uniform(0, law.ppf(0.5), units)
    entry = step * np.round(entry / step) if step else entry
    lives, stop = law.ppf(rng.uniform(law.cdf(entry), 1)), entry + law.ppf(0.5)
    times = np.minimum(lives, stop)
    return br.Lifetimes(step * np.ceil(times / step) if step else times, lives <= stop, entry=entry)


class WeakUnits:
    """A fifth of the units fail early, and the rest wear out."""

    ages = np.linspace(0, 2000, 4001)
    chances = 0.2 * stats.weibull_min(1.5, scale=200).cdf(ages) + 0.8 * stats.weibull_min(4, scale=1000).cdf(ages)

    def cdf(self, ages):
        return np.interp(ages, self.ages, self.chances)

    def ppf(self, chances):
        return np.interp(chances, self.chances, self.ages)

    def rvs(self, units, rng):
        return self.ppf(rng.random(units))


def repaired(spread, rng):
    """Ten systems with about five failures each, whose rates vary by this share of their mean."""
    counts = rng.poisson(5 * (rng.gamma(spread**-2, spread**2, 10) if spread else np.ones(10)))
    times = np.concatenate([np.sort(1000 * rng.random(count) ** (1 / 1.5)) for count in counts])
    return br.Repairs(times, np.repeat(np.arange(10), counts), dict.fromkeys(range(10), 1000))


def whole_degrees(rng):
    return br.Series(np.rint(stats.gumbel_r(60, 2).rvs(90, rng)))


def drifting(change, rng):
    """35 values whose level moves by this many standard deviations from first to last."""
    law = stats.gumbel_r(60, 2)
    return br.Series(law.rvs(35, rng) + np.linspace(0, change * law.std(), 35))


def records_of(law, rng):
    return br.UpperRecords.from_series(law.rvs(50, rng))


def classical_job(family):
    return partial(classical_analysis, family=family, at=(), level=0.95, shape=None, seed=1)


def fit_alone(data):
    """The Fit verdict's test, with 199 replicates and without the rest of the job."""
    test = deciding(fit_tests(classical.mle(data, "weibull"), seed=1, replications=199))
    return SimpleNamespace(verdicts=[SimpleNamespace(topic="Fit", passed=not rejects(test, [test]))])


def main_job(family, prior=None, **options):
    return partial(br.analyze, family=family, prior=prior, mcmc=False, **options)


def belief(low, high):
    return br.MatchingPrior(br.shape_between(low, high))


class Case(NamedTuple):
    name: str
    simulate: Callable
    job: Callable
    #: The verdicts that should pass, and those that should fail.
    sound: tuple[str, ...] = ()
    unsound: tuple[str, ...] = ()


FIT, TREND, BAYES = ("Fit",), ("Trend",), ("Family", "Range", "Prior")
AS_WEIBULL, AS_GUMBEL = classical_job("weibull"), classical_job("gumbel")
THIRTY, TEN_OF_100 = partial(complete, WEIBULL, 30), partial(by_the_clock, WEIBULL, 100, 10)
CASES = [
    Case("30 lives", THIRTY, main_job("weibull"), (*FIT, *BAYES)),
    Case("8 lives", partial(complete, WEIBULL, 8), main_job("weibull"), (*FIT, *BAYES)),
    Case("10 of 100 by the clock", TEN_OF_100, main_job("weibull"), (*FIT, "Prior"), ("Family", "Range")),
    Case("30 of 100,000 by the clock", partial(by_the_clock, WEIBULL, 100_000, 30), AS_WEIBULL, FIT, ("Range",)),
    Case("90 Gumbel values in whole degrees", whole_degrees, AS_GUMBEL, (*FIT, *TREND)),
    Case("the records of 50 values", partial(records_of, WEIBULL), AS_WEIBULL, (*FIT, *TREND)),
    Case("10 like systems", partial(repaired, 0), AS_WEIBULL, FIT),
    Case("30 lives, with a belief of 1 to 4", THIRTY, main_job("weibull", belief(1, 4)), ("Prior",)),
    Case("50 lognormal lives", partial(complete, stats.lognorm(1), 50), AS_WEIBULL, (), FIT),
    Case("30 inverse Weibull lives", partial(complete, stats.invweibull(3), 30), AS_WEIBULL, (), (*FIT, "Family")),
    Case("30 of 100,000, from two modes", two_modes, AS_WEIBULL, (), FIT),
    Case("the records of 50 lognormal values", partial(records_of, stats.lognorm(1)), AS_WEIBULL, (), FIT),
    Case("10 systems whose rates vary by 70%", partial(repaired, 0.7), AS_WEIBULL, (), FIT),
    Case("35 Gumbel values that rise by 2 s.d.", partial(drifting, 2), AS_GUMBEL, (), TREND),
    Case("35 that fall by 2 s.d.", partial(drifting, -2), AS_GUMBEL, (), TREND),
    Case("30 lives, with no family named", THIRTY, classical_job(None), (), ("Family",)),
    Case("10 of 100, with a belief of 0.5 to 1", TEN_OF_100, main_job("weibull", belief(0.5, 1)), (), ("Prior",)),
    Case(
        "30 lives, with a rate believed 5 times too high",
        THIRTY,
        main_job("weibull", br.SolandPrior.known_shape(2, a=20, b=4e6)),
        (),
        ("Prior",),
    ),
    Case("100 units, five inspections", partial(inspected, WEIBULL, 100), fit_alone, FIT),
    Case("20 units, five inspections", partial(inspected, WEIBULL, 20), fit_alone, FIT),
    Case("200 units, one inspection each", partial(inspected_once, WEIBULL, 200), fit_alone, FIT),
    Case("100 units, uneven inspections", partial(inspected_unevenly, WEIBULL, 100), fit_alone, FIT),
    Case("100 units, late entry", partial(entering_late, WEIBULL, 100), fit_alone, FIT),
    Case(
        "100 units, late entry, ages rounded up to 100s", partial(entering_late, WEIBULL, 100, step=100), fit_alone, FIT
    ),
    Case("100 units, five inspections, a fifth weak", partial(inspected, WeakUnits(), 100), fit_alone, (), FIT),
    Case("200 lognormal units, five inspections", partial(inspected, stats.lognorm(1), 200), fit_alone, (), FIT),
    Case("200 units, one inspection each, a fifth weak", partial(inspected_once, WeakUnits(), 200), fit_alone, (), FIT),
    Case("100 units, late entry, a fifth weak", partial(entering_late, WeakUnits(), 100), fit_alone, (), FIT),
    Case("200 lognormal units, late entry", partial(entering_late, stats.lognorm(0.5), 200), fit_alone, (), FIT),
]


def rates(number, samples):
    """Rows of (verdict, whether it should fail, data, percent failed), over the samples that get an analysis."""
    case, rng, failed = CASES[number], np.random.default_rng(number), []
    for _ in range(samples):
        try:
            analysis = case.job(case.simulate(rng))
        except br.NoEstimate:
            continue
        failed.append({verdict.topic: verdict.passed is False for verdict in analysis.verdicts})
    return [
        (topic, topic in case.unsound, case.name, 100 * np.mean([each[topic] for each in failed]))
        for topic in (*case.sound, *case.unsound)
    ]


def cross_checks(samples):
    """NUTS under the matching prior, against the right posterior and against two that are slightly wrong."""
    rng, failed = np.random.default_rng(0), []
    for seed in range(samples):
        data = TEN_OF_100(rng)
        draws = br.mcmc(data, "weibull", br.MatchingPrior(), seed=seed, progress=False)
        short = br.Lifetimes(data.times[1:], data.failed[1:], data.counts[1:])
        posteriors = [(data, br.MatchingPrior()), (data, None), (short, br.MatchingPrior())]
        failed.append([not br.cross_check(br.posterior(d, "weibull", prior), draws).agrees for d, prior in posteriors])
    names = ("10 of 100 by the clock", "the same, against the default prior", "the same, less one failure")
    return [("Cross-check", i > 0, names[i], 100 * share) for i, share in enumerate(np.mean(failed, axis=0))]


def main(samples, words):
    warnings.simplefilter("ignore", br.InferenceWarning)
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(rates, number, samples) for number, case in enumerate(CASES) if words in case.name]
        if not words:
            jobs.append(pool.submit(cross_checks, max(samples // 10, 1)))
        rows = [row for job in jobs for row in job.result()]
    order = ["Fit", "Trend", "Family", "Range", "Prior", "Cross-check"]
    print("| verdict | data | false alarms | power |\n|---|---|--:|--:|")
    for topic, unsound, name, percent in sorted(rows, key=lambda row: (order.index(row[0]), row[1])):
        print(f"| {topic} | {name} | {f'| {percent:.0f}' if unsound else f'{percent:.1f} |'} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300, " ".join(sys.argv[2:]))
