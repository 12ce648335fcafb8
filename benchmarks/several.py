"""How often each end of a 95% interval misses, for groups, stresses and modes.

    python benchmarks/several.py METHOD [SAMPLES] [DESIGN ...]

METHOD is matching, wald or calibrated; or tests, for the false alarms of same_shape_test and stress_law_test. Sample i
of a design is the same for all. Samples that a method refuses are left out, and the table says how many remain.
"""

import sys
import time
import warnings

import numpy as np

import bayes_records as br
import classical
from bayes_records.inference.several import joint_posterior
from classical.model.families import as_family
from classical.model.quantities import NAMED
from classical.several.intervals import calibrated_side
from classical.several.truths import true_link

FAMILY, SHAPE = as_family("weibull"), 2.0
B10, _plan = br.Quantile(0.1), br.Lifetimes.design
RATIO = br.Ratio(B10, "new", "old")
_MODES = {"a": (0.5, 1.0), "b": (0.75, 1.0), "c": (1.0, 1.0), "d": (1.5, 1.0), "e": (2.0, 1.0)}
#: The design, the rate of its first cell, and the quantities.
DESIGNS = {
    # Each group stops at its fifth failure of ten.
    "count": (
        br.Groups.design(dict.fromkeys(("old", "new"), _plan(10, failures=5)), rates={"new": 0.25}),
        1.0,
        [RATIO],
    ),
    # Five failures are expected in each group: of 10 old units, and of 20 new ones.
    "clock": (
        br.Groups.design({"old": _plan(10, end=1), "new": _plan(20, end=1)}, rates={"new": 0.415}),
        0.693,
        [RATIO],
    ),
    # About 2, 4 and 6 failures are expected.
    "stress": (
        br.Accelerated.design(
            [_plan(20, end=1), _plan(10, end=1), _plan(7, end=1)],
            slopes={"heat": 0.4},
            heat=br.Arrhenius([60, 80, 100]),
        ),
        0.105,
        [br.Given(B10, {"heat": 30}), br.Slope("heat")],
    ),
    # Three failures are expected in each of 20 groups of six.
    "many": (br.Groups.design(dict.fromkeys(range(20), _plan(6, end=1))), 0.693, [NAMED["shape"]]),
    # 25 failures are expected among 60 units.
    "modes": (br.Modes.design(60, _MODES, end=1), 0.108, [br.Reliability(0.5)]),
}


def side(lower, upper, truth):
    return int(lower > truth) - int(upper < truth)


def by_matching(data, quantities, links, rng):
    post = br.posterior(data, FAMILY, br.MatchingPrior())
    below = [post.cdf(q, q.unlink(FAMILY, link).value) for q, link in zip(quantities, links, strict=True)]
    return [side(0.025, 0.975, each) for each in below]


def by_wald(data, quantities, links, rng):
    fit = classical.mle(data, FAMILY)
    pairs = zip(quantities, links, strict=True)
    return [side(*fit.interval(q, "wald"), q.unlink(FAMILY, link).value) for q, link in pairs]


def by_calibration(data, quantities, links, rng):
    fit = classical.mle(data, FAMILY)
    return [calibrated_side(fit, q, link, 0.95, rng) for q, link in zip(quantities, links, strict=True)]


METHODS = {"matching": by_matching, "wald": by_wald, "calibrated": by_calibration}


def answers(name, samples, ask):
    design, rate, _ = DESIGNS[name]
    found = []
    for index in range(samples):
        rng = np.random.default_rng([list(DESIGNS).index(name), index])
        try:
            found.append(ask(design.simulate(FAMILY, shape=SHAPE, rate=rate, seed=rng), rng))
        except br.NoEstimate:
            continue
    return np.array(found)


def coverage(method, name, samples):
    design, rate, quantities = DESIGNS[name]
    links = [true_link(design, FAMILY, SHAPE, np.log(rate), each) for each in quantities]
    sides = answers(name, samples, lambda data, rng: METHODS[method](data, quantities, links, rng))
    for quantity, each in zip(quantities, sides.T, strict=False):
        below, above, covered = (100 * np.mean(each == value) for value in (-1, 1, 0))
        yield f"| {name} | {quantity} | {method} | {len(each):,} | {below:.1f} / {above:.1f} | {covered:.1f} |"


def false_alarms(name, samples):
    tests = [classical.same_shape_test, *([classical.stress_law_test] if name == "stress" else [])]
    for test in tests:

        def pvalue(data, rng, test=test):
            return test(data, FAMILY, replications=199, seed=int(rng.integers(2**31))).pvalue

        found = answers(name, samples, pvalue)
        yield f"| {name} | {test.__name__} | {len(found):,} | {100 * np.mean(found <= 0.05):.1f} |"


def main(method, samples="2000", *names):
    warnings.simplefilter("ignore")
    # A system's draws take most of the time. Fewer add noise to each answer, but hardly change how often it misses.
    joint_posterior.DRAWS = 1000
    for name in names or [each for each in DESIGNS if each != "modes" or method in ("matching", "wald")]:
        start = time.process_time()
        rows = false_alarms(name, int(samples)) if method == "tests" else coverage(method, name, int(samples))
        print(*rows, sep="\n", flush=True)
        print(f"<!-- {time.process_time() - start:.1f} s -->", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
