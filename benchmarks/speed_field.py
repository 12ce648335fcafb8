"""The speed of inspected fits and calibrated intervals, beside SurPyval's fit. `speed.py` runs it too."""

import sys
import warnings
from functools import partial

import numpy as np
import surpyval
from timing import fresh, in_turn, row, seconds

import bayes_records as br
import classical

#: 167 parts at eight inspections, much as in Nelson's data on cracks. The counts are simulated.
INSPECTED = br.Inspections.design(167, np.linspace(240, 1920, 8)).simulate("weibull", shape=1.5, rate=1e-5, seed=1)
#: Five failures, and the age of the survivors.
AGES = np.array([410.0, 820, 1100, 1350, 1400, 1500])
FAILED = AGES < 1500


def inspected_fit() -> tuple[float, float]:
    lower, upper = fresh(np.array([INSPECTED.lower, INSPECTED.upper]))
    fit = classical.mle(br.Inspections(lower, upper, INSPECTED.counts), "weibull")
    return fit.shape, fit.scale


def inspected_by_surpyval() -> tuple[float, float]:
    codes = np.select([np.isinf(INSPECTED.upper), INSPECTED.lower == 0], [1, -1], 2)
    ends = np.column_stack([np.where(codes == 2, INSPECTED.lower, INSPECTED.values), INSPECTED.values])
    scale, shape = surpyval.Weibull.fit(fresh(ends), codes, INSPECTED.counts.astype(int)).params
    return shape, scale


def calibrated(survivors: int) -> br.Interval:
    data = br.Lifetimes(fresh(AGES), FAILED, np.where(FAILED, 1, survivors))
    return classical.interval(data, "weibull", br.Quantile(0.1), method="calibrated", seed=1)


def clocked_by_surpyval() -> object:
    return surpyval.Weibull.fit(fresh(AGES), (~FAILED).astype(int), np.where(FAILED, 1, 15)).params


def field_rows() -> list[bool]:
    np.testing.assert_allclose(inspected_fit(), inspected_by_surpyval(), rtol=1e-3)
    print("\n| job | Weibull | against | ratio | floor |\n|---|--:|---|--:|--:|")
    table = partial(row, columns=("weibull",))
    ours, theirs = in_turn(inspected_fit, inspected_by_surpyval)
    met = [table("MLE, eight inspections", {"weibull": ours}, "SurPyval", theirs, 15)]
    twenty_fits = 20 * seconds(clocked_by_surpyval)
    for job, survivors in (("calibrated B10, 20 units", 15), ("the same, a million survivors", 10**6)):
        met.append(table(job, {"weibull": seconds(partial(calibrated, survivors))}, "20 SurPyval fits", twenty_fits, 1))
    return met


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.exit(not all(field_rows()))
