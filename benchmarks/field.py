"""How often each end of a 95% interval misses on field data: python benchmarks/field.py METHOD [SAMPLES] [WORKERS].

METHOD is calibrated, matching or surpyval, the last for SurPyval's default interval. Sample i is the same for all
three. No interval is computed where a test of the true value says as much. Samples with under two failures are drawn
again, and those that a method refuses are left out.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import optimize

import bayes_records as br
import classical
from classical.exact.calibrated import SampleTest
from classical.exact.calibration import side_missed
from classical.model.quantities import NAMED

SHAPE = 2.0
QUANTITIES = (NAMED["shape"], br.Quantile(0.1), br.Quantile(0.5))
_MONTHS, _ENTRIES = np.arange(1, 13) / 12, np.arange(6) / 5
#: The expected number of failures, the units, and the ages to which the units are dealt.
DESIGNS = {
    "5 of 1,000 by the clock": (5, 1000, {"end": [1.0]}),
    "8 of 10 by the clock": (8, 10, {"end": [1.0]}),
    "6 of 60, staggered ages": (6, 60, {"end": _MONTHS}),
    "8 of 30, late entry": (8, 30, {"entry": _ENTRIES, "end": _ENTRIES + 0.5}),
    "10 of 20, five inspections": (10, 20, {"at": np.arange(1, 6) / 5, "end": [1.0]}),
}


def law_with(family, failures, units, ages):
    """The distribution under which the design has that many failures on average."""

    def excess(log_rate):
        law = classical.distribution(family, SHAPE, log_rate=log_rate)
        return units * np.mean(1 - law.sf(ages["end"]) / law.sf(ages.get("entry", 0.0))) - failures

    return classical.distribution(family, SHAPE, log_rate=optimize.brentq(excess, -12, 4))


def by_calibration(data, law, rng):
    fit = classical.mle(data, law.family)
    truths = (float(each.link(law.family, law.shape, law.log_rate)) for each in QUANTITIES)
    return [side_missed(SampleTest(fit, q), truth, 0.025, rng) for q, truth in zip(QUANTITIES, truths, strict=True)]


def by_matching(data, law, rng):
    post = br.posterior(data, law.family, br.MatchingPrior())
    below = np.array([post.cdf(each, each.value(law.family, law.shape, law.log_rate)) for each in QUANTITIES])
    return np.select([below > 0.975, below < 0.025], [-1, 1])


def by_surpyval(data, law, rng):
    """Its bounds on a B-life are those on the reliability, read the other way."""
    import surpyval

    if isinstance(data, br.Inspections):
        running = np.isinf(data.upper)
        codes = np.select([running, data.lower == 0], [1, -1], 2)
        ends = np.column_stack([np.where(codes == 2, data.lower, data.values), data.values])
        rows = {"x": ends, "c": codes}
    else:
        rows = {"x": data.times, "c": (~data.failed).astype(int)} | ({} if data.entry is None else {"tl": data.entry})
    classical.mle(data, law.family)  # it would report a fit where there is no maximum
    weibull = law.family.name == "weibull"
    model = (surpyval.Weibull if weibull else surpyval.LogNormal).fit(**rows, n=data.counts.astype(int))
    ends = [np.sort(model.param_cb("beta") if weibull else 1 / model.param_cb("sigma"))]
    truths = [SHAPE]
    for quantity in QUANTITIES[1:]:
        ends.append(np.sort(np.ravel(model.cb([law.ppf(quantity.p)], on="R"))))
        truths.append(1 - quantity.p)
    if np.isnan(ends).any():
        raise br.NoEstimate("SurPyval gives no interval.")
    return [-1 if high < truth else 1 if low > truth else 0 for (low, high), truth in zip(ends, truths, strict=True)]


METHODS = {"calibrated": by_calibration, "matching": by_matching, "surpyval": by_surpyval}


def row(setting):
    method, family, name, samples = setting
    failures, units, ages = DESIGNS[name]
    law = law_with(family, failures, units, ages)
    design = (br.Inspections if "at" in ages else br.Lifetimes).design(units, **ages)
    warnings.simplefilter("ignore")
    sides = []
    for index in range(samples):
        rng = np.random.default_rng([list(DESIGNS).index(name), index])
        while (data := design.simulate(family, shape=SHAPE, log_rate=law.log_rate, seed=rng)).events < 2:
            pass
        try:
            sides.append(METHODS[method](data, law, rng))
        except br.NoEstimate:
            continue
    cells = [f"{100 * np.mean(each < 0):.1f} / {100 * np.mean(each > 0):.1f}" for each in np.transpose(sides)]
    return f"| {family} | {name} | {method} | {len(sides):,} | {' | '.join(cells)} |"


def main(method, samples="5000", workers="2"):
    print("| family | design | method | samples | shape | B10 | median |\n|---|---|---|" + "--:|" * 4)
    settings = [(method, family, name, int(samples)) for family in ("weibull", "lognormal") for name in DESIGNS]
    with ProcessPoolExecutor(int(workers)) as pool:
        for line in pool.map(row, settings):
            print(line, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
