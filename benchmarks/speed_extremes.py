"""The speed of a GEV's fit and posterior. `speed.py` runs it too."""

import sys
import warnings
from functools import partial

import numpy as np
from scipy import stats
from timing import fresh, row, seconds

import bayes_records as br
import classical

#: 65 simulated sea levels in metres, written to the centimetre, like those of Port Pirie.
LEVELS = stats.genextreme(0.05, 3.87, 0.2).rvs(65, random_state=0).round(2)


def ours() -> tuple[float, float, float]:
    fit = classical.mle(br.Series(fresh(LEVELS)), "gev")
    return -fit.xi, fit.location, fit.scale


def by_scipy() -> tuple[float, float, float]:
    return stats.genextreme.fit(fresh(LEVELS))


def posterior() -> br.Interval:
    return br.posterior(br.Series(fresh(LEVELS)), "gev").interval(br.ReturnLevel(100))


def extremes_rows() -> list[bool]:
    np.testing.assert_allclose(by_scipy(), ours(), atol=1e-3)
    nuts = partial(br.mcmc, br.Series(LEVELS), "gev", seed=1, progress=False)
    if not br.cross_check(br.posterior(br.Series(LEVELS), "gev"), nuts()).agrees:
        raise SystemExit("PyMC does not agree with the quadrature.")
    print("\n| job | GEV | against | ratio | floor |\n|---|--:|---|--:|--:|")
    one = ("gev",)
    return [
        row("MLE, 65 annual maxima", {"gev": seconds(ours)}, "SciPy's genextreme", seconds(by_scipy), 10, one),
        row("its posterior and one interval", {"gev": seconds(posterior)}, "warm PyMC", seconds(nuts), 30, one),
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.exit(not all(extremes_rows()))
